"""What the effective string predicts, for a tension σ and a number of massless transverse modes.

A rough string has D − 2 modes. At strong coupling the lattice pins it, and it has none.
"""

import math

import numpy as np

from z2surf.physics.leastsquares import Floats

# Below this coupling the string of D = 3 is pinned: the dual of the Ising model's K_R = 0.4076.
ROUGHENING_BETA = 0.4754

# The S-matrix bootstrap allows no smaller γ3 (arXiv:1906.08098).
GAMMA3_BOUND = -1 / 768

_TERMS = np.arange(1, 40)[:, np.newaxis]  # of the series in q, which is at most e^(−π)


def possible_modes(dimension: int, beta: float) -> tuple[int, ...]:
    """The likelier first. In D = 4 roughening nearly coincides with the end of confinement."""
    return (1,) if dimension == 3 and beta > ROUGHENING_BETA else (0, dimension - 2)


def closed_energy(tension: float, length: Floats, modes: int) -> Floats:
    """The Nambu–Goto ground state of a closed string; NaN where it is too short to have one."""
    with np.errstate(invalid="ignore"):
        return np.sqrt((tension * length) ** 2 - math.pi * modes * tension / 3)


def tension_of_energy(energy: Floats, length: Floats, modes: int) -> Floats:
    """The inverse of `closed_energy`."""
    casimir = math.pi * modes / 6
    return (casimir + np.hypot(casimir, energy * length)) / length**2


def gamma3_term(tension: float, length: Floats) -> Floats:
    """The closed string's energy gains γ3 times this."""
    return -32 * math.pi**6 / (225 * tension**3 * length**7)


def gamma3_term_resummed(tension: float, length: Floats) -> Floats:
    """With all higher orders that are proportional to γ3: 1 + 2π/(3σ L0²) + … times the above.

    The term is a product of two charges of the ground state, each like 1/L0³, over L0. In the
    Nambu–Goto string the charges see the mean of L0 and Ẽ0/σ, and the last factor is Ẽ0/σ.
    """
    shrunk = closed_energy(tension, length, 1) / (tension * length)
    return gamma3_term(tension, length) / (((1 + shrunk) / 2) ** 6 * shrunk)


def _log_euler(q: Floats) -> Floats:
    """ln Π (1 − q^n), which is ln η without its leading power."""
    return np.asarray(np.log1p(-(q**_TERMS)).sum(axis=0))


def free_potential(tension: float, r: Floats, length: Floats | float, modes: int) -> Floats:
    """V(r) of the free string between lines of a length of r or more, up to a constant."""
    excited = _log_euler(np.exp(-math.pi * length / r)) / length
    return tension * r + modes * (excited - math.pi / (24 * r))


def open_potential(tension: float, r: Floats, length: Floats | float, modes: int) -> Floats:
    """The same with the Nambu–Goto ground state; NaN where the string is too short for one."""
    ground = closed_energy(tension, 2 * r, modes) / 2
    free_ground = tension * r - math.pi * modes / (24 * r)
    return free_potential(tension, r, length, modes) - free_ground + ground


def interface_energy(
    tension: float, short: Floats, long: Floats, depth: Floats, modes: int
) -> Floats:
    """F of a short × long interface to two loops. `depth` is the product of the other extents."""
    area, u = short * long, long / short
    classical = tension * area - np.log(depth)
    if not modes:
        return classical
    q = np.exp(-2 * math.pi * u)
    log_eta = _log_euler(q) - math.pi * u / 12
    one_loop = 2 * log_eta + np.log(2 * math.pi * u / tension) / 2
    e2 = math.pi * u / 6 * (1 - 24 * (_TERMS * q**_TERMS / (1 - q**_TERMS)).sum(axis=0))
    two_loops = modes**2 / 2 * (e2 * e2 - e2) + modes * (modes + 2) / 8
    return np.asarray(classical + modes * one_loop - two_loops / (tension * area))
