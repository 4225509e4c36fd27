"""From the columns to ln G, ln C and the interface's free energy.

Only this file and network.py know which blocks hold them. A kind of chain that stores G in another
way gives its own `Correlators` in `correlators_of`, and the API and the report follow.
"""

import functools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from z2surf.errors import RunError
from z2surf.runs.fluctuations import in_common_units
from z2surf.runs.logarithm import Logarithm
from z2surf.runs.network import Network
from z2surf.runs.series import Series
from z2surf.runs.stations import Stations, StationSum

# With an interface, a column that sums to less has seen only its negligible, wrapped part.
FEWEST_VISITS = 4


@dataclass(frozen=True)
class Correlator:
    """Differences of its entries need no vacuum, so that stands apart."""

    logs: list[Logarithm | None]  # by distance out to half the extent; None without data
    vacuum: Logarithm | None  # to be subtracted from each

    def normalised(self) -> list[Logarithm | None]:
        if self.vacuum is None:
            raise RunError("the run never visited the vacuum")
        return [log and log - self.vacuum for log in self.logs]

    def slopes(self, factors: Mapping[int, float]) -> dict[str, float]:
        """Of Σ factor × the entry at a distance, for factors that sum to 0."""
        slopes: dict[str, float] = defaultdict(float)
        for distance, factor in factors.items():
            if (log := self.logs[distance]) is None:
                raise RunError(f"the correlator holds no data at the distance {distance}")
            for column, slope in log.slopes.items():
                slopes[column] += factor * slope
        return slopes


@dataclass(frozen=True)
class Correlators:
    """Those of the worm, which has a column of visits for each entry."""

    series: Series
    replicas: Sequence[int]

    def on_axis(self, axis: int, lines: int) -> Correlator:
        """ln G."""
        name = "lines{}/G_axis{}".format(*self.series.layout.stored_as(axis, lines))
        return self._correlator(name, self.series.settings.extent[axis])

    def on_diagonal(self, lines: int) -> Correlator:
        """ln G."""
        own = self.series.layout.along(lines)
        smallest = min(self.series.settings.extent[mu] for mu in own.stored_as)
        return self._correlator(f"lines{own.family}/G_diagonal", smallest)

    def of_slices(self, axis: int, lines: int) -> Correlator:
        """ln C."""
        name = "lines{}/C{}".format(*self.series.layout.stored_as(axis, lines))
        if not self._holds(name):
            raise RunError("C(y) needs the whole plane, which weight.reach cuts")
        return self._correlator(name, self.series.settings.extent[axis])

    def interface(self) -> Logarithm:
        if not (block := self.series.layout.blocks.get("interface")):
            raise RunError("only a run with weight.wrap has an interface")
        unwrapped, wrapped = map(self._visits, block.columns)
        if unwrapped is None or wrapped is None:
            raise RunError("the lines never went round the lattice and back")
        return unwrapped - wrapped

    def scalars(self) -> dict[str, Logarithm | None]:
        """The observables that are no ratio of two columns, for they need the weights of G."""
        return {}

    def _holds(self, name: str) -> bool:
        return name in self.series.layout.blocks

    def _correlator(self, name: str, extent: int) -> Correlator:
        block = self.series.layout.block(name)
        logs = [self._visits(column) for column in block.columns]
        (below,) = self.series.layout.block(str(block.denominator)).columns
        total = sum(self.series.column(below, replica).sum() for replica in self.replicas)
        vacuum = Logarithm(math.log(total), {below: 1.0}) if total else None
        return Correlator(logs + [None] * (extent // 2 + 1 - len(logs)), vacuum)

    def _visits(self, column: str) -> Logarithm | None:
        found = in_common_units(self.series, self.replicas, column)
        fewest = FEWEST_VISITS if "interface" in self.series.layout.blocks else 0
        if not found or (total := sum(own.sum() for own in found[0])) < fewest:
            return None
        return Logarithm(math.log(total) + found[1], {column: 1.0})


@dataclass(frozen=True)
class SnakeCorrelators(Correlators):
    """Each entry is a sum over stations, which the layout lists under the worm's names."""

    stations: Stations

    @functools.cached_property
    def _network(self) -> Network:
        return Network(self.series, self.stations, self.replicas)

    def scalars(self) -> dict[str, Logarithm | None]:
        theta, t = self._network.vacuum_area(), math.tanh(self.series.settings.beta)
        plaquette = theta and theta.mapped(t + (1 / t - t) * theta.value, 1 / t - t)
        return {"theta": theta, "plaquette": plaquette}

    def _holds(self, name: str) -> bool:
        return name in self.stations.sums

    def _correlator(self, name: str, extent: int) -> Correlator:
        sums = self.stations.sums.get(name, [])
        if not any(sums if name.startswith("lines0/C") else sums[1:]):
            raise RunError(
                f"this snake has no stations for {name.partition('/')[2]}; they are chosen for "
                "run.target when a run starts"
            )
        logs = [self._entry(terms, distance) for distance, terms in enumerate(sums)]
        vacuum = self._entry(self.stations.sums["lines0/vacuum"][0], 0)
        return Correlator(logs + [None] * (extent // 2 + 1 - len(logs)), vacuum)

    def _entry(self, terms: StationSum | None, distance: int) -> Logarithm | None:
        if terms is None:
            return None
        log = self._network.log_sum(terms)
        return self._network.with_image(log, distance) if log and terms.continued else log


def correlators_of(series: Series, replicas: Sequence[int] | None = None) -> Correlators:
    """From some of the replicas, or from all."""
    own = range(len(series.bins)) if replicas is None else replicas
    stations = series.layout.stations
    return SnakeCorrelators(series, own, stations) if stations else Correlators(series, own)
