"""Ẽ0 and |v0| of a loaded run, on the plateaus of the summary of its own bins."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyerrors
from pyerrors import Obs

from z2surf.errors import RunError
from z2surf.obs import plateau as masses
from z2surf.obs.blocks import Blocks
from z2surf.runs.correlators import Correlator, correlators_of
from z2surf.runs.current_summary import MovedOnError, summary_of
from z2surf.runs.series import Series
from z2surf.runs.summary import Plateau


@dataclass(frozen=True)
class Plateaus:
    """The simulator chooses them. They are fetched at once, for its files may change later."""

    found: dict[tuple[int, int], Plateau] = field(default_factory=dict)
    reason: str = ""  # for one that is missing
    moved_on: bool = False  # reading the run again may help

    @classmethod
    def of(cls, series: Series) -> "Plateaus":
        try:
            correlators_of(series).of_slices(1, 0)  # a run without C(y) is spared the summary
            summary = summary_of(series)
        except RunError as error:
            return cls.unknown(error)
        reasons = " ".join(text for text in summary.warnings if "E0" in text)
        return cls(summary.plateaus, f"the summary has no E0 here. {reasons}".strip())

    @classmethod
    def unknown(cls, error: RunError) -> "Plateaus":
        reason = f"no plateau is known, for {error}; give plateau=(from, to)"
        return cls({}, reason, isinstance(error, MovedOnError))


class Energies:
    """Of the lines in one direction, along one axis."""

    def __init__(self, blocks: Blocks, plateaus: Plateaus, axis: int, lines: int) -> None:
        series = blocks.series
        self._blocks, self._plateaus = blocks, plateaus
        self._slices: Correlator = correlators_of(series, blocks.replicas).of_slices(axis, lines)
        self._key = series.layout.stored_as(axis, lines)
        self._extent = series.settings.extent[axis]
        self._s_tau = float(series.settings.get("analysis.s_tau") or 2)
        self._drops = masses.drops([log and blocks.of(log) for log in self._slices.logs])

    def effective_masses(self) -> list[Obs | None]:
        return [
            None if drop is None else masses.fit_mass([drop], np.ones(1), y, self._extent)
            for y, drop in enumerate(self._drops)
        ]

    def result(self, name: str, plateau: Sequence[int] | None) -> Obs:
        """E0 or v0, on the given plateau or else as in the summary."""
        compute = self._energy if name == "E0" else self._amplitude
        if plateau is not None:
            return compute(*plateau)
        if not (stated := self._plateaus.found.get(self._key)):
            raise RunError(self._plateaus.reason)
        return self._widened(compute(stated.first, stated.last), stated, name)

    def _energy(self, first: int, last: int) -> Obs:
        count = len(self._drops)
        if not 0 <= first <= last <= count or first == count:
            raise RunError(f"the plateau {first}:{last} does not lie within 0:{count - 1}")
        return masses.energy(self._drops, first, min(last, count - 1), self._extent, self._s_tau)

    def _amplitude(self, first: int, last: int) -> Obs:
        energy, log = self._energy(first, last), self._slices.normalised()[first]
        return masses.amplitude(log and self._blocks.of(log), energy, first, self._extent)

    def _widened(self, ours: Obs, plateau: Plateau, name: str) -> Obs:
        """Adds what the summary's error has beyond ours, as a source of error of its own."""
        stated = plateau.energy if name == "E0" else plateau.amplitude
        error = masses.error_of(ours, self._s_tau)
        if not stated or stated.error < error * (1 + 1e-6):
            return ours
        source = f"{name} plateau {ours.mc_names[0]} {stated.value!r}"
        with np.errstate(invalid="ignore"):
            wider = ours + pyerrors.cov_Obs(0.0, stated.error**2 - error**2, source)
        masses.error_of(wider, self._s_tau)
        return wider
