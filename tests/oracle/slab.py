"""L0 = 2 in any dimension: the same sum as in transfer.py. It reaches 2^4.

The cubes that extend along direction 0 form two layers, c and d, each a set of plaquettes of the
spatial lattice. Their boundaries change the ladders' two rungs, and c + d changes both time slices.
So the sum is one of f(c) g(d) h(c + d), a convolution modulo 2, which the Walsh transform
factorises. In D = 4, h includes the sum over the spatial cubes.
"""

import functools
import itertools

import numpy as np

from oracle.surfaces import bit_mask, coboundary, independent, planes, wrapped, xor_span


def walsh(values):
    for _ in range(len(values).bit_length() - 1):
        values = np.concatenate([values[::2] + values[1::2], values[::2] - values[1::2]])
    return values


def cube_faces(space, site):
    surface = wrapped(space, 0)
    for plane, array in surface.items():
        above = tuple((x + (mu not in plane)) % space[mu] for mu, x in enumerate(site))
        array[site] = array[above] = 1
    return bit_mask(surface.values())


@functools.cache
def chains(space):
    """All flips of spatial cubes, a set of plaquettes from each class under those, its boundary."""
    sites = list(np.ndindex(space))
    cubes = [cube_faces(space, site) for site in sites] if len(space) == 3 else []
    cubes = [cubes[i] for i in independent(cubes)]
    singles = [1 << p for p in range(len(planes(len(space))) * len(sites))]
    free = [singles[i - len(cubes)] for i in independent(cubes + singles)[len(cubes) :]]
    links = itertools.product(range(len(space)), sites)
    stars = [bit_mask(coboundary(space, mu, site).values()) for mu, site in links]
    edges = [sum(bool(star & single) << i for i, star in enumerate(stars)) for single in free]
    return xor_span(cubes), xor_span(free), xor_span(edges)


def area_weights(masks, given, t):
    return (t ** np.arange(65))[np.bitwise_count(masks ^ np.uint64(given))]


@functools.lru_cache(maxsize=32)
def rung_factor(space, rungs, t):
    return walsh(area_weights(chains(space)[2], rungs, t))


@functools.lru_cache(maxsize=32)
def slice_weights(space, plaquettes, t):
    flips, classes, _ = chains(space)
    return sum(area_weights(classes, plaquettes ^ int(flip), t) for flip in flips)


@functools.lru_cache(maxsize=32)
def slice_factor(space, first, second, t):
    return walsh(slice_weights(space, first, t) * slice_weights(space, second, t))


def log_sum(surface, t):
    """The logarithm of the sum, up to a constant that depends only on the extents."""
    length, *rest = surface[0, 1].shape
    assert length == 2
    space = tuple(rest)
    rungs, slices = (
        [
            bit_mask([n[z] for plane, n in surface.items() if (0 in plane) == timelike])
            for z in (0, 1)
        ]
        for timelike in (True, False)
    )
    factors = [rung_factor(space, mask, t) for mask in rungs]
    return np.log((factors[0] * factors[1] * slice_factor(space, *slices, t)).sum())
