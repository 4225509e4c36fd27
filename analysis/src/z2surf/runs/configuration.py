"""A piece of the surface that a checkpoint holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from z2surf.errors import RunError
from z2surf.runs.checkpoint import layout_of, newest, settings_of
from z2surf.runs.hdf import numbers
from z2surf.runs.lanes import Lane
from z2surf.runs.stations import Integers


@dataclass(frozen=True)
class Configuration:
    """A box of the first replica's surface in three directions, with coordinates from `origin`."""

    directions: tuple[int, ...]
    origin: tuple[int, ...]
    plaquettes: NDArray[np.uint8]  # [plane of the box: 01, 02, 12][x, y, z]
    along: int  # the axis of the box that the lines follow
    lines: list[tuple[int, ...]]  # those inside the box; none in the vacuum
    in_vacuum: bool
    lane: int | None = None  # of the snake


def _read_box(checkpoint: h5py.File, sites: Sequence[NDArray[np.int64]]) -> NDArray[np.uint8]:
    """[plane, x0, x1, x2, x3] at the given coordinates. It reads only the rows that it needs."""
    packing = numbers(checkpoint, "packing")
    bit, lane, row, slab = (sites[direction] for direction in packing)
    rows = np.array([[checkpoint["field"][0, :, s, r] for r in row] for s in slab])
    words = rows[:, :, :, bit // 64][..., lane]  # [slab, row, plane, bit, lane]
    bits = (words.astype(np.uint64) >> (bit % 64).astype(np.uint64)[:, np.newaxis]) & np.uint64(1)
    box: NDArray[np.uint8] = np.moveaxis(bits, [2, 3, 4, 1, 0], [0, *(1 + packing)])
    return box.astype(np.uint8)


def _lane(checkpoint: h5py.File, largest: int, number: int | None) -> Lane | None:
    """By default, the longest string on the first axis that the box shows with a margin."""
    if not (stations := layout_of(checkpoint).stations):
        return None
    if number is not None:
        return Lane.numbered(stations, number)
    return Lane.farthest_within(stations, min(largest - 2, settings_of(checkpoint).extent[1] // 2))


def _lines(checkpoint: h5py.File, lane: Lane | None) -> tuple[Integers, Integers, int]:
    """u, v and the level."""
    if lane:
        v = -np.r_[0, lane.separation] % settings_of(checkpoint).extent
        return np.zeros_like(v), v, lane.level
    u, v = (numbers(checkpoint, f"replicas/{name}")[0] for name in "uv")
    return u, v, numbers(checkpoint, "replicas/level")[0] if "replicas/level" in checkpoint else 0


def _configuration(checkpoint: h5py.File, largest: int, lane: Lane | None) -> Configuration:
    settings = settings_of(checkpoint)
    extent = np.array(settings.extent)
    along = int(numbers(checkpoint, "replicas/direction")[0])
    u, v, level = _lines(checkpoint, lane)
    shown = (0, 1, max(2, along))
    size = np.array([min(n, largest) if mu in shown else 1 for mu, n in enumerate(extent)])
    apart = (v - u + extent // 2) % extent - extent // 2
    reach = np.where((abs(apart) < size).all(), apart, 0)
    origin = np.where(size == extent, 0, (u + (reach + 1) // 2 - size // 2) % extent)
    origin[along] = 0
    sites = [(o + np.arange(s)) % n for o, s, n in zip(origin, size, extent, strict=True)]
    if lane:
        box = lane.read_box(checkpoint, settings.extent, sites)
    else:
        box = _read_box(checkpoint, [*sites, np.zeros(1, np.int64)][:4])
    box = box[[i for i, plane in enumerate(settings.planes.values()) if set(plane) <= set(shown)]]
    # Above level 0, u is on its way to the next site, and the lines count as apart.
    in_vacuum = bool((u == v).all() and level == 0)
    places = [] if in_vacuum else [(line - origin) % extent for line in (u, v)]
    return Configuration(
        shown,
        tuple(int(origin[mu]) for mu in shown),
        box.reshape(3, *(size[mu] for mu in shown)),
        shown.index(along),
        [tuple(int(place[mu]) for mu in shown) for place in places if (place < size).all()],
        in_vacuum,
        lane.number if lane else None,
    )


def read_configuration(directory: Path, largest: int, lane: int | None = None) -> Configuration:
    """At most `largest` sites a direction, around the lines. In D = 4, a slice through line u.

    Of a snake it is one lane.
    """
    box = newest(directory, lambda file: _configuration(file, largest, _lane(file, largest, lane)))
    if lane is not None and box[0].lane is None:
        raise RunError("only the snake has lanes")
    return box[0]
