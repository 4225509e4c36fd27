"""Names of pyerrors ensembles, which keep runs that share random numbers from seeming independent.

A random number depends on the seed, the replica and the round, and not on β or the extents. So runs
of one seed are correlated, also on different lattices. Where their bins cover the same rounds they
are one ensemble, and pyerrors measures the correlation. Where they do not, it cannot.
"""

import gc
import hashlib
import json
import operator
import pydoc
import warnings
import weakref
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from z2surf.runs.series import Series


class _Member(NamedTuple):
    ensemble: str
    directory: str
    streams: frozenset[tuple[str, str]]


class _Call:
    """Pickles as the result of a call."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._reduced = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduced


class ReplicaName(str):
    """Each Obs keeps its replicas' names, so one of these lives while its run is in use.

    It carries what is known of the run into copies, pickles and other processes.
    """

    member: _Member | None = None  # one name of a run is enough to hold it

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.member:
            return str, (str(self),)
        # Stored pickles name `restore` in this module. Where that is not installed they get the
        # plain name, so that an Obs can be sent to anybody who has pyerrors.
        function = _Call(getattr, _Call(pydoc.locate, __name__), "restore", "{}".format)
        return operator.call, (function, str(self), *self.member)


_in_use: weakref.WeakValueDictionary[int, ReplicaName] = weakref.WeakValueDictionary()


def ensemble_name(series: Series) -> str:
    settings = series.settings
    starts = [own + series.discarded for own in series.thermalization]
    # One entry if all replicas agree, so that their number does not matter.
    rounds = [*(starts if len(set(starts)) > 1 else starts[:1]), series.bin]
    key: list[object] = [settings.generator, rounds, series.rounds_per_iteration]
    if origin := settings.get("run.start_checksum"):  # it is part of the random numbers' key
        key.append(origin)
    if settings.is_snake:  # it has streams of its own
        key.append(settings.algorithm)
    if series.skipped:  # its later bins have moved up
        key += [series.skipped, settings.chain]
    digest = hashlib.sha256(json.dumps(key).encode()).hexdigest()[:10]
    return f"seed{settings.get('run.seed')}-{digest}"


def replica_names(series: Series, replicas: Sequence[int]) -> list[ReplicaName]:
    ensemble = ensemble_name(series)
    return [ReplicaName(f"{ensemble}|r{replica}") for replica in replicas]


def _enrolled() -> list[ReplicaName]:
    # valuerefs() is a list, which no other thread changes.
    return [name for ref in _in_use.valuerefs() if (name := ref())]


def _clashes(member: _Member) -> list[str]:
    others = (name.member for name in _enrolled() if name.member)
    return [
        o.directory for o in others if o.ensemble != member.ensemble and o.streams & member.streams
    ]


def _enrol(member: _Member, name: ReplicaName) -> str | None:
    if _clashes(member):
        gc.collect()  # a run that only garbage refers to is not in use
    others = ", ".join(dict.fromkeys(_clashes(member)))
    name.member, _in_use[id(name)] = member, name
    if not others:
        return None
    return (
        f"{member.directory} has the seed of {others}, and so shares random numbers, but their "
        "bins cover different rounds. pyerrors takes them for independent, and the errors of "
        "anything that combines them are wrong. Give each run its own run.seed."
    )


def enrol(series: Series, name: ReplicaName) -> str | None:
    """Notes a run while `name` lives, and returns a warning if it clashes with one in use."""
    member = _Member(ensemble_name(series), str(series.directory), series.settings.streams)
    return _enrol(member, name)


def warn_without_raising(notice: str | None) -> None:
    """For unpickling: a pool of processes hangs if that raises, as warnings can be made to."""
    try:
        if notice:
            warnings.warn(notice, stacklevel=3)
    except UserWarning as warning:
        warnings.showwarning(warning, UserWarning, __file__, 0)


def restore(text: str, *fields: Any) -> ReplicaName:
    """A name from a pickle or a copy. Of a run that is already in use, all has been said."""
    member = _Member(*fields)
    for name in _enrolled():
        if (name, name.member) == (text, member):
            return name
    name = ReplicaName(text)
    warn_without_raising(_enrol(member, name))
    return name
