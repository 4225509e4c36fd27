"""The fits across runs. Each is a weighted straight line through its points.

A `correlation` is that between all the given points, in their order; None if they are independent.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from z2surf.estimate import Estimate, Goodness
from z2surf.physics.leastsquares import Data, Floats, propagate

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


def fit_line(x: Sequence[float], data: Data) -> Line | None:
    slopes = np.column_stack([np.ones(len(x)), x]) / data.errors[:, np.newaxis]
    best = np.polyfit(x, data.values, 1, w=1 / data.errors)[::-1]
    found = propagate(best, slopes, slopes @ best - data.values / data.errors, data.correlation)
    if not found:
        return None
    correlation = float(found.covariance[0, 1] / (found[0].error * found[1].error))
    return Line(found[0], found[1], correlation, found.goodness)


@dataclass(frozen=True)
class NambuGoto:
    """Ẽ0²/L0² = c0 − c1/L0² for L0 ≥ l0_min. The Nambu–Goto string has c0 = σ², and 1 for r."""

    l0_min: int
    line: Line
    sqrt_c0: Estimate
    c1: Estimate
    r: Estimate
    correlation: float  # of c0 and c1


def tension_squared(length: int, energy: Estimate) -> Estimate:
    """Ẽ0²/L0², the left side of the Nambu–Goto fit."""
    return Estimate((energy.value / length) ** 2, 2 * energy.value * energy.error / length**2)


def fit_nambu_goto(
    energies: Mapping[int, Estimate],
    l0_min: int,
    dimension: int = 3,
    correlation: Floats | None = None,
) -> NambuGoto | None:
    """None for too few points, or if they give no positive string tension."""
    lengths = [length for length in energies if length >= l0_min]
    if len(lengths) < MIN_POINTS:
        return None
    squares = Data.of([tension_squared(*point) for point in energies.items()], correlation)
    line = fit_line([n**-2.0 for n in lengths], squares.take(np.array(list(energies)) >= l0_min))
    if not line or line.intercept.value <= line.intercept.error:
        return None
    c0, c1 = line.intercept, Estimate(-line.slope.value, line.slope.error)
    factor = (3 / (math.pi * (dimension - 2))) ** 2
    ratio = factor * c1.value**2 / c0.value
    a, b = -ratio * c0.error / c0.value, 2 * factor * c1.value * c1.error / c0.value
    error = math.sqrt(a * a + b * b - 2 * line.correlation * a * b)
    root = Estimate(math.sqrt(c0.value), c0.error / (2 * math.sqrt(c0.value)))
    return NambuGoto(min(lengths), line, root, c1, Estimate(ratio, error), -line.correlation)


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


def extrapolate(
    values: Mapping[int, Estimate], l_min: int, omega: float, correlation: Floats | None = None
) -> Line | None:
    """R(L) = R* + α L^(−ω) for L ≥ l_min."""
    sizes = [size for size in values if size >= l_min]
    if len(sizes) < MIN_POINTS:
        return None
    data = Data.of(list(values.values()), correlation).take(np.array(list(values)) >= l_min)
    return fit_line([size**-omega for size in sizes], data)


def fit_power(values: Mapping[int, Estimate]) -> Line | None:
    """ln τ against ln L. The slope is the exponent."""
    if len(values) < MIN_POINTS:
        return None
    logs = [Estimate(math.log(tau.value), tau.error / tau.value) for tau in values.values()]
    return fit_line([math.log(size) for size in values], Data.of(logs))
