"""D = 3: the sum of t^area over all surfaces that differ from a given one by cube flips.

Put a spin on each cube, down if it is flipped. A plaquette is then occupied where the given surface
disagrees with the two spins that share it, which makes an Ising model with some inverted bonds. Its
transfer matrix runs along the longest direction, and has only positive entries, so that even tiny
correlators keep their relative precision. A cross-section of 10 cubes takes a second or so.
"""

import functools
import itertools

import numpy as np

from oracle.surfaces import across


def layers(surface):
    """For each layer of cubes: the plaquettes below it, and those before its cubes in the layer."""
    extent = surface[0, 1].shape
    along = int(np.argmax(extent))
    faces = [surface[tuple(across(extent, mu))] for mu in (along, *across(extent, along))]
    return np.moveaxis(np.array(faces), along + 1, 0)


def layer_weights(layer, t):
    """t^area of the plaquettes within a layer, for each state of its spins."""
    shape = layer.shape[1:]
    size = layer[0].size
    spins = (np.arange(2**size)[:, None] >> np.arange(size) & 1).reshape(-1, *shape)
    area = sum((spins ^ np.roll(spins, 1, axis) ^ layer[axis]).sum((1, 2)) for axis in (1, 2))
    return t**area


def bonds(floor, t):
    """t^area of some plaquettes between two layers, by the states of the spins on both sides."""
    plain = np.array([[1, t], [t, 1]])
    return functools.reduce(np.kron, [plain[::-1] if n else plain for n in floor[::-1]])


def log_sum(surface, t):
    """The logarithm of the sum, up to a constant that depends only on the extents."""
    stack = layers(surface)
    size = stack[0, 0].size
    # Inverting all spins is a symmetry, so half of the starting states suffice.
    product = np.eye(2 ** (size - 1), 2**size)
    log_scale = 0.0
    for _, run in itertools.groupby(stack, key=np.ndarray.tobytes):
        equal = list(run)
        floor, weights = equal[0][0].ravel(), layer_weights(equal[0], t)
        low, high = bonds(floor[: size // 2], t), bonds(floor[size // 2 :], t)
        for _ in equal:
            product = high @ (product.reshape(-1, len(low)) @ low).reshape(-1, len(high), len(low))
            product = product.reshape(-1, 2**size)
            scale = product[0] @ weights
            product *= weights / scale
            log_scale += np.log(scale)
    return log_scale + np.log(np.trace(product))
