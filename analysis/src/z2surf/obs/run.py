"""A loaded run, and all that can be asked of it."""

import copy
import functools
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from pyerrors import Corr, Obs

from z2surf.errors import RunError
from z2surf.obs import potential
from z2surf.obs.blocks import LOG_SMALLEST, MIN_BINS, Blocks
from z2surf.obs.energies import Energies, Plateaus
from z2surf.obs.ensembles import enrol, ensemble_name, warn_without_raising
from z2surf.runs.correlators import Correlator, correlators_of
from z2surf.runs.hdf import Floats
from z2surf.runs.series import Series, read_series
from z2surf.runs.stations import Stations

READINGS = 3  # of a live run, which may commit between the reading of its bins and its summary


def load(directory: str | os.PathLike[str], *, discard: int | None = None) -> "Run":
    """Reads the run as of its last checkpoint. It may be unfinished, or running.

    `discard` takes the place of the run's analysis.discard.
    """
    if discard is not None and discard < 0:
        raise ValueError(f"discard is {discard}, and cannot be negative")
    try:
        path = Path(directory).absolute()
        for _ in range(READINGS):
            series = read_series(path, discard=discard)
            if not (plateaus := Plateaus.of(series)).moved_on:
                break
        return Run(series, plateaus)
    except RunError as error:
        raise RunError(f"{directory}: {error}") from error


class Run:
    """Observables of one run. Call `gamma_method()` on what you derive from them.

    It is a snapshot, and reads no file after it is made.

    Attributes:
        settings: the resolved settings, nested by group.
        ensemble: the pyerrors ensemble, the same for runs with one seed whose bins line up.
        replicas: the numbers of the replicas in the observables.
        columns: the names of the stored columns.
        blocks: the shape of each block of columns, by name. An identifier is also a method.
        observables: the names of the scalar observables. Each is also a method.
        bin: iterations a bin. pyerrors gives τ_int in bins.
    """

    def __init__(self, series: Series, plateaus: Plateaus | None = None) -> None:
        self._adopt(series, plateaus or Plateaus.of(series))
        for notice in (series.notice, enrol(series, self._blocks.names[0])):
            if notice:
                warnings.warn(notice, stacklevel=3)
        short = [r for r, own in enumerate(series.bins) if 0 < len(own) < MIN_BINS]
        if short:
            message = f"replicas {short} have fewer than {MIN_BINS} bins and are left out"
            warnings.warn(message, stacklevel=3)

    def _adopt(self, series: Series, plateaus: Plateaus) -> None:
        self._series, self._plateaus, self._blocks = series, plateaus, Blocks(series)
        self._extent = series.settings.extent
        self._correlators = correlators_of(series, self._blocks.replicas)
        # These are the caller's, so no result depends on them.
        self.settings: dict[str, Any] = copy.deepcopy(series.settings.nested)
        self.columns: list[str] = self._blocks.columns
        stored = set(self.columns)
        self.blocks: dict[str, tuple[int, ...]] = {
            name: block.shape
            for name, block in series.layout.blocks.items()
            if stored.issuperset(block.columns)
        }
        self.observables: list[str] = [
            name
            for name, scalar in series.scalars.items()
            if {scalar.numerator, scalar.denominator} <= stored
        ] + list(self._correlators.scalars())
        self.bin: int = series.bin
        self.ensemble: str = ensemble_name(series)
        self.replicas: list[int] = list(self._blocks.replicas)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_blocks" not in state:  # an earlier release pickled it, without its plateaus
            self._adopt(self._series, _plateaus_if_unchanged(self._series))
            warn_without_raising(enrol(self._series, self._blocks.names[0]))

    @property
    def stations(self) -> Stations | None:
        """The snake's stations and links, by which its blocks are numbered; else None."""
        return copy.deepcopy(self._series.layout.stations)

    def bins(self, column: str) -> list[Floats]:
        """The stored sums of a column, one array for each of `replicas`, without `log_scale`."""
        return [own.copy() for own in self._blocks.stored(column)]

    def block(self, name: str, *, log: bool = False) -> Any:
        """One of `blocks` over its denominator, or its total if it has none; or the logarithm.

        That is an Obs, or an array of them of the block's shape. An entry is None if it has no
        logarithm, or, without `log`, is below 1e-143 and not 0.
        """
        return self._blocks.block(name, log)

    def coarsened(self, obs: Obs) -> Obs:
        """The same Obs, with the fluctuations within each coarse bin averaged out.

        Coarse blocks lack those. So apply it to what combines them with other data, and to each
        Obs of a covariance matrix, where their correlation is strong.
        """
        return self._blocks.coarsened(obs)

    def observable(self, name: str) -> Obs:
        """One of `observables`, named as in summary.json."""
        if name in (weighted := self._correlators.scalars()):
            if not (found := weighted[name]):
                raise RunError(f"the links between the vacua have too few data for {name}")
            return self._blocks.of(found)
        if name not in self._series.scalars:
            raise RunError(f"this run has no observable {name!r}; it has {self.observables}")
        scalar = self._series.scalars[name]
        ratio = self._blocks.ratio(self._blocks.sums(scalar.numerator)[0], scalar.denominator)
        return scalar.offset + scalar.slope * ratio

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if not name.startswith("_"):
            if name in self._series.scalars:
                return functools.partial(self.observable, name)
            if name in self._series.layout.blocks:
                return functools.partial(self.block, name)
        raise AttributeError(f"a Run has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        methods = filter(str.isidentifier, [*self.observables, *self.blocks])
        return sorted({*super().__dir__(), *methods})

    def theta(self) -> Obs:
        """Θ, the occupied fraction of plaquettes in the vacuum."""
        return self.observable("theta")

    def plaquette(self) -> Obs:
        return self.observable("plaquette")

    def R(self) -> list[Obs]:
        """R_n, the probability that n planes are wrapped."""
        planes = len(self._series.settings.planes)
        return [
            self._over_sectors({s: 1 for s in range(2**planes) if s.bit_count() == n})
            for n in range(planes + 1)
        ]

    def twist(self) -> dict[str, Obs]:
        """Z_γ/Z, keyed by the twisted planes as in summary.json."""
        planes = self._series.settings.planes
        sectors = range(2 ** len(planes))
        ratios = {}
        for twisted in sectors[1:]:
            key = ",".join(plane for p, plane in enumerate(planes) if twisted >> p & 1)
            ratios[key] = self._over_sectors(
                {s: (-1) ** (s & twisted).bit_count() for s in sectors}
            )
        return ratios

    def G(self, axis: int = 1, *, lines: int = 0, log: bool = False) -> Corr:
        """G(x), or ln G, for x = 0 … L − 1 along `axis`, with the lines in direction `lines`."""
        return self._periodic(self._correlators.on_axis(axis, lines), axis, log)

    def G_diagonal(self, *, lines: int = 0, log: bool = False) -> Corr:
        """G(x, x, …), or its logarithm, out to half the smallest transverse extent."""
        return _corr(self._entries(self._correlators.on_diagonal(lines), log))

    def C(self, axis: int = 1, *, lines: int = 0, log: bool = False) -> Corr:
        """C(y), or ln C, for y = 0 … L − 1: a whole period, as pyerrors expects.

        An entry of C or G is None if it was not measured, or, without `log`, is below 1e-143.
        """
        return self._periodic(self._correlators.of_slices(axis, lines), axis, log)

    def effective_mass(self, axis: int = 1, *, lines: int = 0) -> Corr:
        """The cosh mass between y and y + 1 for y < L/2, or None where C does not fall."""
        return _corr(Energies(self._blocks, self._plateaus, axis, lines).effective_masses())

    def E0(self, axis: int = 1, *, lines: int = 0, plateau: Sequence[int] | None = None) -> Obs:
        """Ẽ0 as in the summary, or from the effective masses m(from) … m(to) of `plateau`.

        Where the summary widens the error for excited states, so does this.
        """
        return Energies(self._blocks, self._plateaus, axis, lines).result("E0", plateau)

    def v0(self, axis: int = 1, *, lines: int = 0, plateau: Sequence[int] | None = None) -> Obs:
        """|v0|, the amplitude that goes with `E0`."""
        return Energies(self._blocks, self._plateaus, axis, lines).result("v0", plateau)

    def potential(self, axis: int = 1, *, lines: int = 0) -> Corr:
        """V(r) = −ln G(r) / L0 for r = 0 … L/2 along `axis`."""
        return _corr(potential.potential(self._logs(axis, lines), self._extent[lines]))

    def force(self, axis: int = 1, *, lines: int = 0) -> Corr:
        """V(r + 1) − V(r) for r < L/2."""
        return _corr(potential.force(self._logs(axis, lines), self._extent[lines]))

    def luscher(self, axis: int = 1, *, lines: int = 0) -> Corr:
        """c(r) = r³ (V(r + 1) − 2 V(r) + V(r − 1)) / 2 for 0 < r < L/2."""
        return _corr(potential.luscher(self._logs(axis, lines), self._extent[lines]))

    def interface(self) -> Obs:
        """F = −ln(Z(only the plane of direction 0 and `weight.wrap` wraps) / Z(nothing wraps))."""
        return self._blocks.of(self._correlators.interface())

    def _over_sectors(self, weights: Mapping[int, int]) -> Obs:
        if self._series.layout.stations:
            raise RunError(
                "the snake never changes its wrapping sector, so it has no R_n and no twist "
                'ratios; "A2" and "cluster" measure them'
            )
        if not any(changes.any() for changes in self._blocks.stored("sector_changes")):
            raise RunError("the run never changed its wrapping sector")
        return self._blocks.weighted("sector", weights)

    def _logs(self, axis: int, lines: int) -> list[Obs | None]:
        """ln G up to a common term."""
        return [log and self._blocks.of(log) for log in self._correlators.on_axis(axis, lines).logs]

    def _periodic(self, correlator: Correlator, axis: int, log: bool) -> Corr:
        half, size = self._entries(correlator, log), self._extent[axis]
        return _corr([half[min(x, size - x)] for x in range(size)])

    def _entries(self, correlator: Correlator, log: bool) -> list[Obs | None]:
        logs: list[Any] = [each and self._blocks.of(each) for each in correlator.normalised()]
        if log:
            return logs
        return [None if x is None or x.value <= LOG_SMALLEST else np.exp(x) for x in logs]


def _plateaus_if_unchanged(series: Series) -> Plateaus:
    with suppress(RunError):
        now = read_series(series.directory, discard=series.discarded)
        same = len(now.bins) == len(series.bins) and all(map(np.array_equal, now.bins, series.bins))
        if same and not now.settings.differences(series.settings):
            return Plateaus.of(now)
    return Plateaus.unknown(RunError(f"{series.directory} no longer holds the pickled run"))


def _corr(entries: list[Obs | None]) -> Corr:
    if all(entry is None for entry in entries):
        raise RunError("the data support no entry of this correlator")
    return Corr(entries)
