"""Columns, blocks and functions of them as Obs, with a pyerrors replica for each of the run's."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from pyerrors import Obs

from z2surf.errors import RunError
from z2surf.obs.ensembles import replica_names
from z2surf.runs.fluctuations import in_common_units, of_logarithms
from z2surf.runs.hdf import Floats
from z2surf.runs.logarithm import Logarithm
from z2surf.runs.series import Series

MIN_BINS = 5  # pyerrors refuses shorter replicas

# pyerrors squares the fluctuations, and takes a variance that underflows for 0.
LOG_SMALLEST = -330.0


class Blocks:
    """Every Obs has one sample for each ordinary bin, so that all are of one ensemble.

    A coarse bin's sums are shared among the bins that it spans. The Γ-method sees that as an
    autocorrelation, and so finds both its error and its correlation with other data.
    """

    def __init__(self, series: Series) -> None:
        self.series = series
        self.replicas = [r for r, own in enumerate(series.bins) if len(own) >= MIN_BINS]
        if not self.replicas:
            cause = f": {series.notice}" if series.notice else ""
            raise RunError(f"no replica has {MIN_BINS} bins yet{cause}")
        self.names = replica_names(series, self.replicas)

    @property
    def columns(self) -> list[str]:
        return [*self.series.columns, *(self.series.coarse.columns if self.series.coarse else ())]

    def stored(self, column: str) -> list[Floats]:
        """In the column's own bins, and without `log_scale`."""
        return [(self._coarse(column) or self.series).column(column, r) for r in self.replicas]

    def sums(self, column: str) -> tuple[list[Floats], float]:
        """By ordinary bin, and the logarithm of their unit."""
        if not (coarse := self._coarse(column)):
            return in_common_units(self.series, self.replicas, column) or (self.stored(column), 0)
        if short := [r for r in self.replicas if len(coarse.bins[r]) < MIN_BINS]:
            if short == self.replicas:
                raise RunError(f"no replica has {MIN_BINS} coarse bins yet")
            message = f"replicas {short} have fewer than {MIN_BINS} coarse bins and are left out"
            warnings.warn(f"{message} of the coarse blocks", stacklevel=2)
        return [self._spread(coarse, column, r) * (r not in short) for r in self.replicas], 0

    def ratio(self, sums: list[Floats], denominator: str | None) -> Obs:
        """A ratio of totals, in which a shorter last bin has just its share."""
        if denominator is None:
            return Obs(sums, self.names) * sum(map(len, sums))
        below = self.sums(denominator)[0]
        if not any(own.any() for own in below):
            empty = f"the column {denominator!r} holds no data"
            raise RunError("the run never visited the vacuum" if "vacuum" in denominator else empty)
        with np.errstate(divide="ignore", invalid="ignore"):  # in a single replica's mean
            return Obs(sums, self.names) / Obs(below, self.names)

    def weighted(self, name: str, factors: Mapping[int, float]) -> Obs:
        """Σ factor × the entry of a block that has no `log_scale`."""
        block = self.series.layout.block(name)
        columns = block.columns
        terms = [[f * own for own in self.sums(columns[i])[0]] for i, f in factors.items()]
        sums = [np.sum(own, axis=0) for own in zip(*terms, strict=True)]
        return self.ratio(sums, self._denominators(name)[0])

    def block(self, name: str, log: bool) -> Any:
        block = self.series.layout.block(name)
        entries = np.empty(len(block.columns), object)
        for i, pair in enumerate(zip(block.columns, self._denominators(name), strict=True)):
            entries[i] = self._entry(*pair, log)
        return entries.reshape(block.shape)[()]

    def of(self, log: Logarithm) -> Obs:
        shares = of_logarithms(self.series, log.slopes, self.replicas)
        ends = np.cumsum([len(self.series.bins[replica]) for replica in self.replicas])
        samples = len(shares) * (shares - shares.mean())
        fluctuation = Obs(np.split(samples, ends[:-1]), self.names)
        return fluctuation - fluctuation.value + log.value

    def coarsened(self, obs: Obs) -> Obs:
        result = 1 * obs
        for replica, name in zip(self.replicas, self.names, strict=True):
            groups, shares = self._groups(replica)
            if len(result.deltas.get(name, ())) != len(groups):
                raise ValueError("the Obs does not have this run's bins")
            result.deltas[name] = np.bincount(groups, result.deltas[name])[groups] * shares
        return result

    def _coarse(self, column: str) -> Series | None:
        coarse = self.series.coarse
        return coarse if coarse and column in coarse.columns else None

    def _groups(self, replica: int) -> tuple[Any, Floats]:
        """The coarse bin of each ordinary one, and its share of that."""
        groups = self.series.places[replica] // self.series.layout.coarseness
        rounds = self.series.column("rounds", replica)
        return groups, rounds / np.bincount(groups, rounds)[groups]

    def _spread(self, coarse: Series, column: str, replica: int) -> Floats:
        groups, shares = self._groups(replica)
        # A repair may leave a coarse bin none of its ordinary ones. It then joins a neighbour.
        hosts = groups[np.searchsorted(groups, coarse.places[replica]).clip(max=len(groups) - 1)]
        totals = np.bincount(hosts, coarse.column(column, replica), groups[-1] + 1)
        return np.asarray(totals[groups] * shares)

    def _denominators(self, name: str) -> list[Any]:
        """The column, or None, for each entry of a block."""
        block = self.series.layout.block(name)
        if block.denominator is None:
            return [None] * len(block.columns)
        below = self.series.layout.block(block.denominator)
        names = np.array(below.columns, object).reshape(below.shape)
        return list(np.broadcast_to(names, block.shape).flat)

    def _entry(self, column: str, denominator: str | None, log: bool) -> Obs | None:
        sums, unit = self.sums(column)
        ratio = self.ratio(sums, denominator)
        if log:
            with np.errstate(divide="ignore", invalid="ignore"):  # in a single replica's mean
                return np.log(ratio) + unit if ratio.value > 0 else None
        if ratio.value and math.log(abs(ratio.value)) + unit <= LOG_SMALLEST:
            return None
        return ratio * math.exp(unit)
