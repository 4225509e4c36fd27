"""The critical coupling from the mean twist ratio Y on several sizes L: crossings, and their limit.

Y falls from 1 to 0 across the transition, at both ends exponentially. So its logit, ln(Y/(1 − Y)),
is nearly a straight line in β, and a few terms describe it over a wide range.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit, logit

from z2surf.estimate import Estimate, Goodness
from z2surf.physics.leastsquares import Data, Floats, Mask, Trial, Varied, fit, vary

# The exponent of the correlation length of the Ising model in three dimensions (arXiv:1603.04436).
NU_3D = 0.629971

WINDOWS = {"wide": 2.5, "narrow": 1.25}  # of the logit about its critical value
CLEARANCE = 3  # errors between Y and 0 or 1; nearer to those, errors rest on rare events
SMALLEST_RATIO = 1.5  # of two sizes whose curves cross at a useful angle

_SHAPE_SIZES = (0.3, 0.05, 0.01)  # of the logit's terms of order 2, 3 and 4
_CORRECTION_SIZES = (2.0, 2.0, 3.0, 1.0)  # in the order of `scaling_model`


@dataclass(frozen=True)
class Scaling:
    """The exponents ν and ω. Corrections go in powers of L/unit, and are small from `large` on."""

    nu: float
    omega: float
    unit: int
    large: int


@dataclass(frozen=True)
class Scan:
    sizes: Floats
    betas: Floats
    data: Data

    def take(self, kept: Mask) -> "Scan":
        return Scan(self.sizes[kept], self.betas[kept], self.data.take(kept))

    def is_clear(self, ratios: Floats) -> Mask:
        return np.asarray(np.minimum(ratios, 1 - ratios) > CLEARANCE * self.data.errors)

    @property
    def central(self) -> "Scan":
        """The points whose logit is well measured, and not far out."""
        ratios = self.data.values
        return self.take(self.is_clear(ratios) & (ratios > 0.01) & (ratios < 0.9))

    def sizes_around(self, beta: float) -> int:
        """The number of sizes that have runs on both sides of a coupling."""
        return len(set(self.sizes[self.betas <= beta]) & set(self.sizes[self.betas >= beta]))

    def linear_fit(self, *columns: Floats) -> Floats:
        """Of the logit, by a sum of the columns."""
        ratios = self.data.values
        weights = ratios * (1 - ratios) / self.data.errors
        design = np.column_stack(columns) * weights[:, np.newaxis]
        return np.asarray(np.linalg.lstsq(design, logit(ratios) * weights, rcond=None)[0])


def _shape(u: Floats, terms: Floats) -> Floats:
    return np.asarray(u + terms[0] * u**2 + terms[1] * u**3 + terms[2] * u**4)


@dataclass(frozen=True)
class Crossing:
    sizes: tuple[int, int]
    beta: Estimate
    goodness: Goodness


def _crossing(scan: Scan, small: int, large: int) -> Crossing | None:
    both = scan.take(np.isin(scan.sizes, (small, large)))
    near = both.central
    second = near.sizes == large
    if min(second.sum(), (~second).sum()) < 2:
        return None
    centre = near.betas.mean()
    own = [side * power for side in (~second, second) for power in (1.0, near.betas - centre)]
    a, slope_a, b, slope_b = near.linear_fit(*own)
    if not slope_b < slope_a < 0:
        return None
    offset = (a - b) / (slope_b - slope_a)

    def model(p: Floats) -> Floats:
        u = np.where(second, p[3], p[2]) * (near.betas - p[0])
        return np.asarray(expit(p[1] + np.where(second, _shape(u, p[7:]), _shape(u, p[4:7]))))

    start = [centre + offset, a + slope_a * offset, slope_a, slope_b]
    found = fit(model, near.data, start, _SHAPE_SIZES * 2)
    if not found or both.sizes_around(found[0].value) < 2 or found[0].error > np.ptp(both.betas):
        return None
    return Crossing((small, large), found[0], found.goodness)


def crossings(scan: Scan) -> list[Crossing]:
    """Of each size with the next clearly larger one, if the runs of both enclose the crossing."""
    sizes = sorted({int(size) for size in scan.sizes})
    pairs = [
        (small, next((size for size in sizes if size >= SMALLEST_RATIO * small), sizes[-1]))
        for small in sizes[:-1]
    ]
    return [found for pair in pairs if (found := _crossing(scan, *pair))]


def scaling_model(scaling: Scaling, sizes: Floats, betas: Floats, parameters: Floats) -> Floats:
    """Y as a function of u ∝ (β − β_c) L^(1/ν), with the corrections to scaling."""
    level, (shift, second_shift, tilt, bend) = parameters[1], parameters[3:7]
    growth = (sizes / scaling.unit) ** (1 / scaling.nu)
    correction = (sizes / scaling.unit) ** -scaling.omega
    u = _leading(scaling, sizes, betas, parameters) * (1 + tilt * correction)
    corrections = shift * correction + second_shift * correction**2 + bend * u**2 / growth
    return np.asarray(expit(level + _shape(u, parameters[7:]) + corrections))


def _first_guess(scan: Scan, scaling: Scaling) -> list[float] | None:
    """β_c, the logit there, and its slope, without curvature or corrections."""
    near = scan.central
    if len(near.sizes) < 3 or min(len(set(near.sizes)), len(set(near.betas))) < 2:
        return None
    centre, growth = near.betas.mean(), (near.sizes / scaling.unit) ** (1 / scaling.nu)
    level, slope, offset = near.linear_fit(growth**0, (near.betas - centre) * growth, growth)
    return [centre - offset / slope, level, slope] if slope < 0 else None


def in_window(scaling: Scaling, sizes: Floats, betas: Floats, guess: Floats, window: str) -> Mask:
    """`guess` starts with β_c, the logit there, and its slope."""
    return np.asarray(abs(_leading(scaling, sizes, betas, guess)) <= WINDOWS[window])


def _leading(scaling: Scaling, sizes: Floats, betas: Floats, guess: Floats) -> Floats:
    return np.asarray(guess[2] * (betas - guess[0]) * (sizes / scaling.unit) ** (1 / scaling.nu))


def _ranges(scan: Scan, scaling: Scaling, guess: list[float]) -> Iterator[tuple[str, Mask]]:
    """Points are chosen by where the guess puts them, so that their own noise has no say."""
    where = (scaling, scan.sizes, scan.betas, np.array(guess))
    usable = scan.is_clear(expit(guess[1] + _leading(*where)))
    sizes = np.unique(scan.sizes[usable & in_window(*where, "wide")])
    starts = [size for size in sizes[:-1] if size >= min(scaling.large, sizes[-2])]
    seen = set()
    for start, name in itertools.product(starts, WINDOWS):
        kept = usable & in_window(*where, name) & (scan.sizes >= start)
        if kept.sum() > 3 and len(set(scan.sizes[kept])) > 1 and kept.tobytes() not in seen:
            seen.add(kept.tobytes())
            yield name, kept


def critical_coupling(scan: Scan, scaling: Scaling) -> Varied | str:
    """β_c in the limit of large L, or the reason why the scan does not give it."""
    if len(set(scan.sizes)) < 2:
        return "it needs twist ratios on two or more sizes"
    trials = []
    if guess := _first_guess(scan, scaling):
        for name, kept in _ranges(scan, scaling, guess):
            own = scan.take(kept)
            model = partial(scaling_model, scaling, own.sizes, own.betas)
            found = fit(model, own.data, guess, _CORRECTION_SIZES + _SHAPE_SIZES)
            if found and found[2].value < -CLEARANCE * found[2].error:
                trials.append(Trial(int(own.sizes.min()), int(own.sizes.max()), name, found))
    if not (varied := vary(trials)):
        if scan.data.values.min() > 0.6:
            return "all runs are confined, so the transition lies at a larger β"
        if scan.data.values.max() < 0.05:
            return "all runs are deconfined, so the transition lies at a smaller β"
        return (
            "too few runs show Y falling between 1 and 0. It needs four of them on two sizes, so "
            "take finer steps in β where Y falls, or longer runs"
        )
    beta_c = varied.estimate
    if scan.sizes_around(beta_c.value) < 2:
        return (
            "the curves do not cross within the scan. Extend it on two or more sizes to both "
            f"sides of β ≈ {beta_c.value:.4f}, to which they point"
        )
    if 2 * beta_c.error > np.ptp(scan.betas):
        return "its error would exceed the scan. Take a wider range of β, or longer runs"
    return varied
