"""Fits whose corrections have a natural size, and their systematic error from varied ranges."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag
from scipy.optimize import least_squares
from scipy.special import chdtrc

from z2surf.estimate import Estimate, Goodness, Total

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# A fit with more than this times the chosen one's error shows its own noise and nothing else.
NOISIEST = 4


@dataclass(frozen=True)
class Data:
    values: Floats
    errors: Floats
    correlation: Floats

    @classmethod
    def of(cls, estimates: Sequence[Estimate], correlation: Floats | None = None) -> "Data":
        """The estimates are independent unless a correlation is given."""
        values, errors = np.array([(e.value, e.error) for e in estimates], float).reshape(-1, 2).T
        return cls(values, errors, np.eye(len(values)) if correlation is None else correlation)

    def take(self, kept: Mask) -> "Data":
        return Data(self.values[kept], self.errors[kept], self.correlation[np.ix_(kept, kept)])


@dataclass(frozen=True)
class Fit:
    parameters: Floats
    covariance: Floats
    goodness: Goodness

    def __getitem__(self, index: int) -> Estimate:
        return Estimate(float(self.parameters[index]), math.sqrt(self.covariance[index, index]))


def propagate(parameters: Floats, slopes: Floats, pulls: Floats, correlation: Floats) -> Fit | None:
    """Errors and Q at a minimum of Σ pulls², whose derivatives by the parameters are `slopes`.

    A measured correlation is too noisy to be inverted. So it stays out of the weights, and enters
    only here: the covariance is that of the fit's linear response to the data, and Q comes from the
    χ² distribution with the same mean and variance as Σ pulls² (Satterthwaite).
    """
    units = np.linalg.norm(slopes, axis=0)
    if not np.all(units > 0) or np.linalg.matrix_rank(slopes / units, 1e-10) < len(parameters):
        return None
    response = np.linalg.pinv(slopes / units) / units[:, np.newaxis]
    covariance = response @ correlation @ response.T
    chi2, dof, q = float(pulls @ pulls), len(pulls) - len(parameters), None
    left = correlation - slopes @ response @ correlation
    mean, half_variance = np.trace(left), np.trace(left @ left)
    if dof > 0 and mean > 1e-9:
        q = float(chdtrc(mean**2 / half_variance, chi2 * mean / half_variance))
    if not np.all(np.diag(covariance) > 0):
        return None
    return Fit(parameters, covariance, Goodness(chi2, dof, q))


def fit(
    model: Callable[[Floats], Floats], data: Data, start: Sequence[float], sizes: Sequence[float]
) -> Fit | None:
    """None if the data do not fix the free parameters, which begin at `start`.

    After them `model` takes one coefficient for each of `sizes`, which is held to 0 ± that size as
    by one more datum. So a correction that the data cannot see still shows in the errors.
    """
    free = len(start)
    if len(data.values) < free:
        return None

    def pulls(parameters: Floats) -> Floats:
        own = (model(parameters) - data.values) / data.errors
        return np.concatenate([own, parameters[free:] / np.array(sizes)])

    first = np.concatenate([start, np.zeros(len(sizes))])
    try:
        with np.errstate(all="ignore"):
            found = least_squares(
                pulls, first, "3-point", x_scale="jac", ftol=1e-12, xtol=1e-14, gtol=1e-12
            )
    except (ValueError, np.linalg.LinAlgError):  # the model is not finite
        return None
    if not found.success or not np.isfinite(found.jac).all():
        return None
    return propagate(
        found.x, found.jac, found.fun, block_diag(data.correlation, np.eye(len(sizes)))
    )


@dataclass(frozen=True)
class Trial:
    """One of the fits that could give a result. `wanted` is the index of its parameter."""

    first: int
    last: int
    form: str
    fit: Fit
    wanted: int = 0

    @property
    def estimate(self) -> Estimate:
        return self.fit[self.wanted]

    @property
    def goodness(self) -> Goodness:
        return self.fit.goodness


@dataclass(frozen=True)
class Varied:
    estimate: Total
    chosen: Trial
    trials: list[Trial]


def vary(trials: Sequence[Trial]) -> Varied | None:
    """The first good one of the trials, or else the least poor, with a systematic error.

    That is the root mean square of the shifts to the other good trials, with weights 1/error².
    """
    if not trials:
        return None
    good = [trial for trial in trials if not trial.goodness.poor]
    chosen = good[0] if good else max(trials, key=lambda trial: trial.goodness.q or 0)
    centre = chosen.estimate
    others = [t.estimate for t in good or trials if t.estimate.error <= NOISIEST * centre.error]
    shifts = [(other.value - centre.value) ** 2 for other in others]
    spread = math.sqrt(np.average(shifts, weights=[other.error**-2 for other in others]))
    return Varied(Total.of(centre, spread), chosen, list(trials))
