"""The static potential and its differences, from ln G by distance up to a common term."""

from collections.abc import Mapping, Sequence

from pyerrors import Obs

Logs = Sequence[Obs | None]


def _combine(logs: Logs, length: int, factors: Mapping[int, float]) -> Obs | None:
    """The sum of factor × ln G(distance), over −length."""
    terms = [(logs[r], factor) for r, factor in factors.items()]
    known = [log * (-factor / length) for log, factor in terms if log is not None]
    return sum(known[1:], known[0]) if len(known) == len(terms) else None


def potential(logs: Logs, length: int) -> list[Obs | None]:
    return [_combine(logs, length, {r: 1, 0: -1} if r else {0: 0}) for r in range(len(logs))]


def force(logs: Logs, length: int) -> list[Obs | None]:
    return [_combine(logs, length, {r + 1: 1, r: -1}) for r in range(len(logs) - 1)]


def luscher(logs: Logs, length: int) -> list[Obs | None]:
    return [
        _combine(logs, length, {r - 1: r**3 / 2, r: -(r**3), r + 1: r**3 / 2}) if r else None
        for r in range(len(logs) - 1)
    ]
