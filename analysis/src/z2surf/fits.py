"""The fits across runs. Each is a weighted straight line through independent points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyerrors

from z2surf.estimate import Estimate, Goodness

MIN_POINTS = 3  # fewer leave no χ² to judge a line by

# Strings with σ L0² below this feel the deconfinement transition, which is near σ L0² = 0.7.
LONG_STRING = 6.0


@dataclass(frozen=True)
class Line:
    intercept: Estimate
    slope: Estimate
    correlation: float
    goodness: Goodness

    def at(self, x: float) -> Estimate:
        a, b = self.intercept.error, self.slope.error * x
        variance = a * a + b * b + 2 * self.correlation * a * b
        return Estimate(self.intercept.value + self.slope.value * x, math.sqrt(max(variance, 0)))


def fit_line(x: Sequence[float], y: Sequence[Estimate]) -> Line:
    weights = [1 / point.error for point in y]
    (slope, intercept), covariance = np.polyfit(
        x, [point.value for point in y], 1, w=weights, cov="unscaled"
    )
    slope_error, intercept_error = np.sqrt(np.diag(covariance))
    pulls = [(p.value - intercept - slope * at) / p.error for at, p in zip(x, y, strict=True)]
    return Line(
        Estimate(float(intercept), float(intercept_error)),
        Estimate(float(slope), float(slope_error)),
        float(covariance[0, 1] / (slope_error * intercept_error)),
        Goodness.of(pulls, 2),
    )


@dataclass(frozen=True)
class NambuGoto:
    """Ẽ0²/L0² = c0 − c1/L0² for L0 ≥ l0_min. The Nambu–Goto string has c0 = σ² and r = 1."""

    l0_min: int
    line: Line
    sqrt_c0: Estimate
    c1: Estimate
    r: Estimate
    correlation: float  # of c0 and c1


def tension_squared(length: int, energy: Estimate) -> Estimate:
    """Ẽ0²/L0², the left side of the Nambu–Goto fit."""
    return Estimate((energy.value / length) ** 2, 2 * energy.value * energy.error / length**2)


def _analysed(obs: pyerrors.Obs) -> Estimate:
    obs.gamma_method()
    return Estimate(float(obs.value), float(obs.dvalue))


def fit_nambu_goto(
    energies: Mapping[int, Estimate], l0_min: int, dimension: int = 3
) -> NambuGoto | None:
    """None for too few points, or if they give no positive string tension."""
    lengths = sorted(length for length in energies if length >= l0_min)
    if len(lengths) < MIN_POINTS:
        return None
    line = fit_line(
        [length**-2.0 for length in lengths],
        [tension_squared(length, energies[length]) for length in lengths],
    )
    if line.intercept.value <= line.intercept.error:
        return None
    a, b = line.intercept.error, line.slope.error
    mixed = -line.correlation * a * b
    c0, c1 = pyerrors.cov_Obs(
        [line.intercept.value, -line.slope.value], np.array([[a * a, mixed], [mixed, b * b]]), "fit"
    )
    ratio = (3 / (math.pi * (dimension - 2))) ** 2 * c1**2 / c0
    return NambuGoto(
        lengths[0], line, _analysed(c0**0.5), _analysed(c1), _analysed(ratio), -line.correlation
    )


def is_long(fit: NambuGoto) -> bool:
    return fit.sqrt_c0.value * fit.l0_min**2 >= LONG_STRING


def choose_nambu_goto(fits: Sequence[NambuGoto]) -> NambuGoto:
    """Of fits by rising l0_min, the first good one, of long strings if there is such a one."""
    good = [fit for fit in fits if not fit.line.goodness.poor]
    return ([fit for fit in good if is_long(fit)] or good or [fits[-1]])[0]


def expansion_terms(tension: float, length: float, dimension: int = 3) -> list[float]:
    """The sizes of the terms in L0, 1/L0, … 1/L0⁷ of the Nambu–Goto energy σ L0 √(1 − x)."""
    x = math.pi * (dimension - 2) / (3 * tension * length**2)
    return [tension * length * c * x**n for n, c in enumerate((1, 1 / 2, 1 / 8, 1 / 16, 5 / 128))]


def extrapolate(values: Mapping[int, Estimate], l_min: int, omega: float) -> Line | None:
    """R(L) = R* + α L^(−ω) for L ≥ l_min."""
    sizes = [size for size in values if size >= l_min]
    if len(sizes) < MIN_POINTS:
        return None
    return fit_line([size**-omega for size in sizes], [values[size] for size in sizes])


def fit_power(values: Mapping[int, Estimate]) -> Line | None:
    """ln τ against ln L. The slope is the exponent."""
    if len(values) < MIN_POINTS:
        return None
    logs = [Estimate(math.log(tau.value), tau.error / tau.value) for tau in values.values()]
    return fit_line([math.log(size) for size in values], logs)
