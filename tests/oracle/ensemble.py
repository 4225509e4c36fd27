"""The observables of each algorithm's ensemble, from sums over surfaces."""

import functools
import math

import numpy as np

from oracle import slab, transfer
from oracle.surfaces import across, planes, spanned


def open_planes(dimension, algorithm):
    """The mask of planes that an algorithm lets wrap. It sums over the twists of the others."""
    if algorithm == "CF":
        return 0
    if algorithm in ("A1", "A1nr"):
        return 2 ** (dimension - 1) - 1
    return 2 ** len(planes(dimension)) - 1


@functools.cache
def log_weight(method, extent, t, sector, direction=0, separation=None):
    separation = separation or (0,) * (len(extent) - 1)
    return method.log_sum(spanned(extent, sector, direction, separation), t)


class Ensemble:
    """Exact Θ, E, sector probabilities, G and F."""

    def __init__(self, extent, beta, algorithm, method=None, closed=0):
        """`closed` is a mask of planes that a reach keeps from wrapping."""
        self.extent = tuple(extent)
        self.t = math.tanh(beta)
        self._method = method or (transfer if len(extent) == 3 else slab)
        self._allowed = [
            w for w in range(open_planes(len(extent), algorithm) + 1) if not w & closed
        ]
        self._planes = len(planes(len(extent)))

    def _log_weights(self, t, *lines):
        return np.array(
            [log_weight(self._method, self.extent, t, w, *lines) for w in self._allowed]
        )

    def _log_total(self, t, *lines):
        return np.logaddexp.reduce(self._log_weights(t, *lines))

    @property
    def theta(self):
        """The mean area is d ln Z / d ln t. The difference quotient is good to about 1e-9."""
        step = 1e-5
        up, down = (self._log_total(self.t * math.exp(sign * step)) for sign in (1, -1))
        return (up - down) / (2 * step * self._planes * math.prod(self.extent))

    @property
    def plaquette(self):
        return self.t + (1 / self.t - self.t) * self.theta

    @property
    def sectors(self):
        probabilities = np.zeros(2**self._planes)
        probabilities[self._allowed] = np.exp(self._log_weights(self.t) - self._log_total(self.t))
        return probabilities

    def interface(self, direction):
        """F of the plane of direction 0 and this one."""
        weights = self._log_weights(self.t)
        return weights[0] - weights[2 ** (direction - 1)]

    def correlator(self, separation, direction=0):
        return math.exp(self.log_correlator(separation, direction))

    def log_correlator(self, separation, direction=0):
        """ln G of lines along `direction`; the separation lists the other directions in order."""
        widths = [self.extent[mu] for mu in across(self.extent, direction)]
        folded = tuple(min(x, width - x) for x, width in zip(separation, widths, strict=True))
        if not any(folded):
            return 0.0
        return self._log_total(self.t, direction, folded) - self._log_total(self.t)


def wrapping_counts(sectors):
    """R_n from the probabilities of the sectors."""
    return np.bincount(np.bitwise_count(np.arange(len(sectors))), weights=sectors)


def twist_ratios(sectors):
    """Z_γ/Z for each mask of twisted planes."""
    return slab.walsh(np.asarray(sectors))
