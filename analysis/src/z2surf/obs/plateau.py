"""Masses from a periodic correlator, as the simulator fits them: to the drops of ln C."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import pyerrors
from pyerrors import Obs
from scipy.optimize import brentq

from z2surf.errors import RunError
from z2surf.runs.hdf import Floats

SMOOTHING = 2  # neighbours on either side, over which a drop's error is averaged

Drops = Sequence[Obs | None]


def drops(logs: Sequence[Obs | None]) -> list[Obs | None]:
    """ln C(y) − ln C(y + 1)."""
    with np.errstate(invalid="ignore"):
        return [
            None if near is None or far is None else near - far
            for near, far in itertools.pairwise(logs)
        ]


def error_of(obs: Obs, s_tau: float) -> float:
    """As the simulator finds it, whatever defaults the caller has given pyerrors."""
    obs.gamma_method(S=s_tau, tau_exp=0)
    return float(obs.dvalue)


def _cosh_drop(mass: float, distance: Floats) -> Floats:
    """Of cosh(mass × distance), from `distance` to one less."""
    outer, inner = mass * distance, mass * (distance - 1)
    return np.asarray(np.logaddexp(outer, -outer) - np.logaddexp(inner, -inner))


def _slope(mass: float, distance: Floats) -> Floats:
    return distance * np.tanh(mass * distance) - (distance - 1) * np.tanh(mass * (distance - 1))


def fit_mass(own: Sequence[Obs], weights: Floats, first: int, extent: int) -> Obs | None:
    """The mass that fits the drops from y = `first` on, or None if C does not fall there.

    Corr.m_eff cannot serve: it neither checks its root, nor survives a C that underflows.
    """
    values = np.array([drop.value for drop in own])
    distance = extent / 2 - first - np.arange(len(own), dtype=float)

    def pull(mass: float) -> float:
        return float(weights * _slope(mass, distance) @ (values - _cosh_drop(mass, distance)))

    smallest = 1e-5 / extent
    if pull(smallest) <= 0:
        return None
    mass = brentq(pull, smallest, values.max() + 1, xtol=1e-15)
    slope = _slope(mass, distance)
    shares = weights * slope / (weights @ slope**2)
    with np.errstate(invalid="ignore"):
        return pyerrors.derived_observable(
            lambda x, **_: mass + shares @ (x - values), list(own), man_grad=shares
        )


def _smoothed_weight(errors: Sequence[float], y: int) -> float:
    """A drop's own error is correlated with its value, and as a weight would bias the fit."""
    near = [errors[y]]
    for step in range(1, min(SMOOTHING, y, len(errors) - 1 - y) + 1):
        if not (errors[y - step] > 0 and errors[y + step] > 0):
            break
        near += [errors[y - step], errors[y + step]]
    return math.exp(-2 * np.mean(np.log(near)))


def energy(every: Drops, first: int, last: int, extent: int, s_tau: float) -> Obs:
    """Ẽ0 from the effective masses m(first) … m(last)."""
    errors = [0.0] * len(every)
    for y in range(max(first - SMOOTHING, 0), min(last + SMOOTHING + 1, len(every))):
        if (drop := every[y]) is not None:
            errors[y] = error_of(drop, s_tau)
    if min(errors[first : last + 1]) <= 0:
        raise RunError(f"the plateau {first}:{last} includes masses that were not measured")
    weights = np.array([_smoothed_weight(errors, y) for y in range(first, last + 1)])
    mass = fit_mass(every[first : last + 1], weights / weights.max(), first, extent)
    if mass is None:
        raise RunError(f"C(y) does not fall on the plateau {first}:{last}")
    return mass


def amplitude(log_correlator: Obs, mass: Obs, y: int, extent: int) -> Obs:
    """|v0| from ln C(y) and Ẽ0."""
    with np.errstate(invalid="ignore"):
        return np.exp(
            (log_correlator + mass * y - np.log(1 + np.exp(-mass * (extent - 2 * y)))) / 2
        )
