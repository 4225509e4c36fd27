"""One lane of the snake's field, as plaquettes."""

from collections.abc import Sequence
from dataclasses import dataclass

import h5py
import numpy as np
from numpy.typing import NDArray

from z2surf.errors import RunError
from z2surf.runs.stations import Integers, Stations

LANES = 512  # in a bank


@dataclass(frozen=True)
class Lane:
    """Of the first replica. Line u is at the origin, and v at minus the separation."""

    number: int
    separation: Integers  # across the lines
    level: int

    @classmethod
    def numbered(cls, stations: Stations, number: int) -> "Lane":
        if not 0 <= number < stations.lanes.sum():
            raise RunError(f"there is no lane {number}; they are 0 to {stations.lanes.sum() - 1}")
        station = stations.of_lane(number)
        return cls(number, stations.x[station], int(stations.level[station]))

    @classmethod
    def farthest_within(cls, stations: Stations, reach: int) -> "Lane":
        """On the first axis, at level 0."""
        x = stations.x
        fits = (x[:, 0] <= max(reach, 0)) & ~x[:, 1:].any(axis=1) & (stations.level == 0)
        return cls.numbered(stations, stations.first_lane(int(np.argmax(x[:, 0] * fits))))

    def read_box(
        self, checkpoint: h5py.File, extent: Sequence[int], sites: Sequence[Integers]
    ) -> NDArray[np.uint8]:
        """[plane, x0, x1, …] at the given coordinates. It reads only the layers that it needs."""
        layers = np.array([self._plaquettes(checkpoint, extent, int(x0)) for x0 in sites[0]])
        box = layers.swapaxes(0, 1)
        for mu, own in enumerate(sites[1:], 1):
            box = box.take(own, axis=1 + mu)
        return box

    def _layer(self, checkpoint: h5py.File, extent: Sequence[int], x0: int) -> NDArray[np.uint8]:
        """[component, x1, x2, …]"""
        bank, lane = divmod(self.number, LANES)
        words = checkpoint["field"][0, bank, :, x0 % extent[0], :, lane // 64].astype(np.uint64)
        bits = words >> np.uint64(lane % 64) & np.uint64(1)
        return np.asarray(bits, np.uint8).reshape(-1, *extent[1:])

    def _plaquettes(
        self, checkpoint: h5py.File, extent: Sequence[int], x0: int
    ) -> NDArray[np.uint8]:
        """[plane, x1, x2, …]. D = 4 stores them.

        D = 3 stores a spin for each cube. The surface is where they differ, plus a sheet that runs
        from u down direction 1 and then down direction 2 to v.
        """
        layer = self._layer(checkpoint, extent, x0)
        if len(extent) == 4:
            return layer
        spins, below = layer[0], self._layer(checkpoint, extent, x0 - 1)[0]
        planes = spins ^ np.array([np.roll(spins, 1, 1), np.roll(spins, 1, 0), below])
        first, second = self.separation
        planes[0, -np.arange(1, first + 1), 0] ^= 1
        planes[1, -first, -np.arange(1, second + 1)] ^= 1
        return np.asarray(planes)
