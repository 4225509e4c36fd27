"""The snake's estimator, as in the simulator's src/estimators/network.c.

Each link measures ln Z(far) − ln Z(near) by Bennett's ratio. ln Z at all stations follows by
weighted least squares, and G and C are sums of Z.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve_banded, cholesky_banded

from z2surf.runs.fluctuations import table_in_common_units
from z2surf.runs.hdf import Floats
from z2surf.runs.logarithm import Logarithm
from z2surf.runs.series import Series
from z2surf.runs.stations import Stations, StationSum

LINK_BLOCKS = ("links/near", "links/far")

# A mean is known if so many bins add to it, and it does not rest on fewer than the second.
FEWEST_BINS, FEWEST_EFFECTIVE_BINS = 8, 4

# An unknown link keeps this much of its weight, and spoils what depends on it by more than the
# second. So it does no harm where there is another way round.
UNKNOWN_WEIGHT, HARMLESS_DEPENDENCE = 1e-9, 1e-6
ROUNDING = 1e-12


def _link_columns(series: Series) -> list[list[str]]:
    """Of the near and of the far ends. A snake that has only the vacuum has no links."""
    blocks = series.layout.blocks
    return [blocks[name].columns if name in blocks else [] for name in LINK_BLOCKS]


def overlaps(series: Series) -> Floats:
    """By link, the geometric mean of its two means: 1/2 if its ends are alike."""
    totals = np.concatenate(series.bins).sum(axis=0)
    near, far = (totals[[series.columns[name] for name in end]] for end in _link_columns(series))
    return np.asarray(np.sqrt(near * far) / totals[series.columns["rounds"]])


class Network:
    """Its results are None where they depend on a link that has too few data."""

    def __init__(self, series: Series, stations: Stations, replicas: Sequence[int]) -> None:
        self._series, self._stations, self._replicas = series, stations, replicas
        self._ends = [np.array(names, object) for names in _link_columns(series)]
        (near, near_known), (far, far_known) = (self._log_totals(list(e)) for e in self._ends)
        self._known = near_known & far_known
        self._weights = stations.weights * np.where(self._known, 1, UNKNOWN_WEIGHT)
        self._factor = cholesky_banded(self._laplacian(), lower=True)
        flows = self._weights * np.where(self._known, near - far, 0)
        sources = np.zeros(len(stations.lanes))
        np.add.at(sources, stations.far, flows)
        np.subtract.at(sources, stations.near, flows)
        self._log_z = self._solve(sources)

    def log_sum(self, terms: StationSum) -> Logarithm | None:
        """Of the terms alone. A continued row still needs `with_image`."""
        value, shares = self._shares(terms)
        return self._of_stations(value, terms, shares)

    def with_image(self, row: Logarithm, y: int) -> Logarithm | None:
        """ln C(y) from the direct part of its row, and the row L − y as that cosh has it."""
        if not (mass := self._focus_mass):
            return None
        m, extent = mass.value, self._series.settings.extent[1]
        gap = extent - 2 * y
        mirrors = (1 + math.exp(-2 * m * y)) / (1 + math.exp(-2 * m * (extent - y)))
        image = math.exp(-m * gap) * mirrors
        return row + mass.mapped(math.log1p(image), -gap * image / (1 + image))

    def vacuum_area(self) -> Logarithm | None:
        """Θ: the mean of the occupied fractions of the vacua, weighted by their Z."""
        (vacua,) = self._stations.sums["lines0/vacuum"]
        columns = self._series.layout.block("lanes/vacuum_area").columns
        totals = table_in_common_units(self._series, self._replicas, ["rounds", *columns])[0].sum(0)
        if not vacua or not totals[0]:
            return None
        areas, shares = totals[1:] / totals[0], self._shares(vacua)[1]
        mean = float(shares @ areas)
        slopes = {name: float(s) for name, s in zip(columns, shares * areas, strict=True) if s}
        by_weights = self._of_stations(mean, vacua, shares * (areas - mean))
        return by_weights and by_weights + Logarithm(0, slopes | {"rounds": -mean})

    def _log_totals(self, columns: Sequence[str]) -> tuple[Floats, NDArray[np.bool_]]:
        """And whether each is known."""
        table, units = table_in_common_units(self._series, self._replicas, columns)
        totals, seen = table.sum(axis=0), np.count_nonzero(table, axis=0)
        known = (totals > 0) & (seen >= min(FEWEST_BINS, len(table)))
        known &= totals**2 >= FEWEST_EFFECTIVE_BINS * (table**2).sum(axis=0)
        return np.log(np.where(known, totals, 1)) + units, known

    def _laplacian(self) -> Floats:
        """Its lower band, with station 0 cut loose, for ln Z is 0 there."""
        near, far = self._stations.near, self._stations.far
        band = np.zeros((1 + (far - near).max(initial=0), len(self._stations.lanes)))
        band[0, 0] = 1
        np.add.at(band[0], near, self._weights)
        np.add.at(band[0], far, self._weights)
        np.subtract.at(band, (far - near, near), self._weights * (near > 0))
        return band

    def _solve(self, sources: Floats) -> Floats:
        return np.asarray(cho_solve_banded((self._factor, True), np.r_[0, sources[1:]]))

    def _shares(self, terms: StationSum) -> tuple[float, Floats]:
        """The logarithm of a sum, and each term's share of it."""
        logs = self._log_z[list(terms.stations)] + np.log(terms.factors)
        total = float(np.logaddexp.reduce(logs))
        return total, np.exp(logs - total)

    def _of_stations(
        self, value: float, terms: StationSum, derivatives: Floats
    ) -> Logarithm | None:
        """A function of ln Z at the stations of `terms`, with these derivatives."""
        stations = self._stations
        sources = np.zeros(len(stations.lanes))
        np.add.at(sources, list(terms.stations), derivatives)
        potential = self._solve(sources)
        flows = self._weights * (potential[stations.far] - potential[stations.near])
        used = abs(flows) > np.where(self._known, ROUNDING, HARMLESS_DEPENDENCE)
        if not self._known[used].all():
            return None
        columns = np.concatenate([end[used] for end in self._ends])
        slopes = np.concatenate([flows[used], -flows[used]]).tolist()
        return Logarithm(value, dict(zip(columns, slopes, strict=True)))

    @functools.cached_property
    def _focus_mass(self) -> Logarithm | None:
        """Without its image, the ground state's part of a row is a cosh about y = L.

        This is its mass, from the first and the last row of the focus.
        """
        (first, last), extent = self._stations.focus, self._series.settings.extent[1]
        rows = (self._stations.sums["lines0/C1"][y] for y in (first, last))
        near, far = (row and self.log_sum(row.without_image()) for row in rows)
        if not near or not far or (drop := near - far).value <= 0:
            return None
        mass = drop.value / (last - first)
        for _ in range(20):
            inner, outer = (math.log1p(math.exp(-2 * mass * (extent - y))) for y in (first, last))
            mass = (drop.value + outer - inner) / (last - first)
        return drop.mapped(mass, 1 / (last - first))
