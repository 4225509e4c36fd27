"""Correlations between estimates, from the bins: within a run, and between runs of one seed.

Runs of one seed draw the same random numbers in the same round of the same replica. So each
estimate's fluctuation is laid out along the rounds, whatever its bins are, and two estimates are
compared over batches of rounds.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from z2surf.errors import RunError
from z2surf.runs.hdf import Floats
from z2surf.runs.series import Series


def in_common_units(
    series: Series, replicas: Sequence[int], column: str
) -> tuple[list[Floats], float] | None:
    """A column's sums and the logarithm of their unit; None if it is absent or has no visits."""
    if column not in series.columns:
        return None
    sums = [series.column(column, replica) for replica in replicas]
    visited = [own.any() for own in sums]
    if not any(visited):
        return None
    # Replicas that learnt different weights store their sums in different units.
    scales = series.log_scale[list(replicas), series.columns[column]]
    common = float(scales[visited].max())
    factors = np.exp(np.minimum(scales - common, 0))
    return [a * b for a, b in zip(sums, factors, strict=True)], common


def table_in_common_units(
    series: Series, replicas: Sequence[int], columns: Sequence[str]
) -> tuple[Floats, Floats]:
    """The same for many columns: [bin, column], replica after replica, and each one's unit."""
    if absent := [name for name in columns if name not in series.columns]:
        raise RunError(f"this run has no column {absent[0]!r}")
    numbers = [series.columns[name] for name in columns]
    sums = [series.bins[replica][:, numbers] for replica in replicas]
    scales = series.log_scale[list(replicas)][:, numbers]
    visited = np.array([own.any(axis=0) for own in sums])
    common = np.where(visited, scales, scales.min(axis=0)).max(axis=0)
    factors = np.exp(np.minimum(scales - common, 0))
    return np.concatenate([a * b for a, b in zip(sums, factors, strict=True)]), common


def _joined(series: Series, column: str) -> Floats:
    if not (found := in_common_units(series, range(len(series.bins)), column)):
        raise RunError(f"the column {column} holds no data")
    return np.concatenate(found[0])


def of_logarithms(
    series: Series, factors: Mapping[str, float], replicas: Sequence[int] | None = None
) -> Floats:
    """What each bin adds to the error of Σ factor × ln(column), for factors that sum to 0."""
    columns = list(factors)
    own = range(len(series.bins)) if replicas is None else replicas
    table = table_in_common_units(series, own, columns)[0]
    if not (totals := table.sum(axis=0)).all():
        raise RunError(f"the column {columns[np.argmin(totals != 0)]} holds no data")
    return np.asarray(table / totals @ np.array(list(factors.values()), float))


def of_sectors(series: Series, sectors: Iterable[int]) -> Floats:
    """The same for the probability of a set of wrapping sectors."""
    columns = series.layout.block("sector").columns
    own = [columns[sector] for sector in sectors]
    part = np.concatenate(
        [np.sum([series.column(name, r) for name in own], axis=0) for r in range(len(series.bins))]
    )
    vacuum = _joined(series, "vacuum")
    return np.asarray((part - vacuum * part.sum() / vacuum.sum()) / vacuum.sum())


@dataclass(frozen=True)
class Trace:
    """The running sums of the fluctuations of some estimates of one run, by replica."""

    rounds: list[Floats]  # the edges of the bins
    sums: list[Floats]  # [estimate, edge]

    @classmethod
    def of(cls, series: Series, iterations: Sequence[int], shares: Sequence[Floats]) -> "Trace":
        """`iterations` are the measured ones. Bins count from the end, as the first may be gone."""
        parts = np.split(np.array(shares), np.cumsum([len(own) for own in series.bins])[:-1], 1)
        rounds, sums = [], []
        for replica, (measured, part) in enumerate(zip(iterations, parts, strict=True)):
            edges = np.concatenate([[0], np.cumsum(series.column("rounds", replica))])
            end = float(series.thermalization[replica] + measured) * series.rounds_per_iteration
            rounds.append(edges - edges[-1] + end)
            sums.append(np.pad(np.cumsum(part, axis=1), ((0, 0), (1, 0))))
        return cls(rounds, sums)

    @property
    def batch(self) -> float:
        """In rounds: long against τ_int, and yet one of many."""
        bins = sum(len(edges) - 1 for edges in self.rounds)
        total = sum(edges[-1] - edges[0] for edges in self.rounds)
        return float(total / min(2 * math.sqrt(bins), bins, 200))

    def batches(self, replica: int, edges: Floats) -> Floats:
        """[estimate, batch], for batches that each span two steps of `edges`."""
        at = np.array([np.interp(edges, self.rounds[replica], own) for own in self.sums[replica]])
        return np.asarray(at[:, 2:] - at[:, :-2])


def _covariance(a: Trace, b: Trace) -> Floats:
    """By overlapping batch means, up to a factor."""
    batch = min(a.batch, b.batch)
    total = np.zeros((len(a.sums[0]), len(b.sums[0])))
    for replica, (first, second) in enumerate(zip(a.rounds, b.rounds, strict=False)):
        start, end = max(first[0], second[0]), min(first[-1], second[-1])
        if start < end:
            edges = np.arange(start - batch / 2, end + batch, batch / 2)
            total += a.batches(replica, edges) @ b.batches(replica, edges).T
    return total


def correlation(a: Trace, b: Trace) -> Floats:
    """[estimate of a, estimate of b], for traces of one run or of runs with one seed."""
    spreads = [np.sqrt(np.diag(_covariance(own, own))) for own in (a, b)]
    scale = np.outer(*spreads)
    return np.asarray(np.clip(_covariance(a, b) / np.where(scale > 0, scale, np.inf), -1, 1))


def nearest_valid(matrix: Floats) -> Floats:
    """Correlations measured pair by pair may imply a negative variance. This removes it."""
    values, vectors = np.linalg.eigh(matrix)
    if values.min() > 0:
        return matrix
    mended = (vectors * np.maximum(values, 1e-6)) @ vectors.T
    return np.asarray(mended / np.sqrt(np.outer(np.diag(mended), np.diag(mended))))
