"""Θ at couplings near those of the runs, from bins that each hold a single measurement.

A surface of area A has the weight t^A, so a run at t stands for one at t' if each measurement
counts (t'/t)^A. The twist ratios cannot follow. The cluster update averages them over the sectors
that its bonds allow, and the weight of the bonds depends on their number, which is not stored.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from z2surf.estimate import Estimate, weighted_mean
from z2surf.runs.hdf import Floats
from z2surf.runs.series import Series

COLUMNS = ("rounds", "vacuum", "vacuum_area")
FEWEST_MEASUREMENTS = 200
BLOCKS = 40  # of the jackknife

# A run reaches as far as the shift of ln(weight) scatters by this. It then keeps 1/e of its data.
REACH = 1.0


@dataclass(frozen=True)
class Sample:
    key: str  # of the random numbers
    beta: float
    plaquettes: int
    fractions: Floats  # the occupied one of each measurement, replica after replica

    @classmethod
    def of(cls, series: Series) -> "Sample | None":
        """None unless every bin is one round with one visit to the vacuum."""
        rounds, vacuum, fractions = (
            np.concatenate([series.column(name, r) for r in range(len(series.bins))])
            for name in COLUMNS
        )
        single = not series.settings.has_lines and (rounds == 1).all() and (vacuum == 1).all()
        if not single or len(fractions) < FEWEST_MEASUREMENTS or np.ptp(fractions) == 0:
            return None
        settings = series.settings
        plaquettes = math.prod(settings.extent) * math.comb(settings.dimension, 2)
        return cls(settings.key, settings.beta, plaquettes, fractions)

    def theta(self, beta: float) -> Estimate | None:
        """None beyond the run's reach."""
        step = self.plaquettes * math.log(math.tanh(beta) / math.tanh(self.beta))
        if abs(step) * self.fractions.std() > REACH:
            return None
        exponents = step * self.fractions
        weights = np.exp(exponents - exponents.max())
        starts = np.arange(BLOCKS) * len(weights) // BLOCKS
        above, below = (np.add.reduceat(x, starts) for x in (weights * self.fractions, weights))
        without = (above.sum() - above) / (below.sum() - below)
        return Estimate(float(above.sum() / below.sum()), math.sqrt(BLOCKS - 1) * without.std())


def theta(samples: Sequence[Sample], beta: float) -> Estimate | None:
    """The mean over the runs of one lattice that reach `beta`; of each seed only the best."""
    best: dict[str, Estimate] = {}
    for sample in samples:
        own = sample.theta(beta)
        if own and 0 < own.error < (best[sample.key].error if sample.key in best else math.inf):
            best[sample.key] = own
    return weighted_mean(list(best.values()))[0] if best else None
