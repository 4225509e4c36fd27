"""Surfaces on the torus. A surface maps each plane (mu, nu) to an array of 0 and 1 over sites."""

import itertools

import numpy as np


def planes(dimension):
    """In lexical order. Bit p of a sector, or of a set of twists, belongs to plane p."""
    return list(itertools.combinations(range(dimension), 2))


def across(extent, direction):
    return [mu for mu in range(len(extent)) if mu != direction]


def wrapped(extent, sector):
    """A closed surface in this sector: one flat sheet for each wrapped plane."""
    surface = {}
    for bit, plane in enumerate(planes(len(extent))):
        surface[plane] = np.zeros(extent, dtype=np.uint8)
        sheet = tuple(slice(None) if mu in plane else 0 for mu in range(len(extent)))
        surface[plane][sheet] = sector >> bit & 1
    return surface


def spanned(extent, sector, direction, separation):
    """The same with a band of ladders added, between two lines at this separation."""
    surface = wrapped(extent, sector)
    line = [0] * len(extent)
    line[direction] = slice(None)
    for mu, distance in zip(across(extent, direction), separation, strict=True):
        for _ in range(distance):
            surface[min(mu, direction), max(mu, direction)][tuple(line)] ^= 1
            line[mu] += 1
    return surface


def xor_span(generators):
    """All sums modulo 2 of these bit masks. Bit i of an index selects generator i."""
    span = np.zeros(1, dtype=np.uint64)
    for generator in generators:
        span = np.concatenate([span, span ^ np.uint64(generator)])
    return span


def independent(masks):
    """The indices of a largest subset of bit masks that is linearly independent modulo 2."""
    basis, chosen = [], []
    for index, mask in enumerate(masks):
        rest = mask
        for vector in basis:
            rest = min(rest, rest ^ vector)
        if rest:
            basis.append(rest)
            chosen.append(index)
    return chosen


def bit_mask(arrays):
    """The entries of some arrays of 0 and 1 as the bits of one integer."""
    bits = np.concatenate([array.ravel() for array in arrays])
    return sum(int(bit) << place for place, bit in enumerate(bits))


def coboundary(extent, mu, site):
    """The plaquettes that contain a link, as a surface."""
    surface = wrapped(extent, 0)
    for nu in across(extent, mu):
        below = tuple((x - (axis == nu)) % extent[axis] for axis, x in enumerate(site))
        surface[min(mu, nu), max(mu, nu)][site] ^= 1
        surface[min(mu, nu), max(mu, nu)][below] ^= 1
    return surface
