"""The snake's stations and the links between them, as a run's layout lists them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from z2surf.runs.hdf import Floats

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class StationSum:
    """Σ factor × Z(station), which is one entry of G or C."""

    stations: tuple[int, ...]
    factors: tuple[int, ...]
    direct: int  # of a row: so many of the first terms are not its image at L − y
    continued: bool  # whether that image has no stations, and is to follow from the decay

    @classmethod
    def parse(cls, entry: Any) -> "StationSum":
        terms = tuple(entry["stations"]), tuple(entry["factors"])
        return cls(*terms, int(entry["direct"]), bool(entry["continued"]))

    def without_image(self) -> "StationSum":
        count = self.direct
        return StationSum(self.stations[:count], self.factors[:count], count, False)


@dataclass(frozen=True, eq=False)
class Stations:
    """Line u is at the origin and v at −x, on a torus of twice the size: x = L is wrapped."""

    x: Integers  # [station, direction − 1]
    axis: Integers  # by station: the direction along which u is on its way, above level 0
    level: Integers
    lanes: Integers  # by station, which have their lanes in turn
    near: Integers  # by link: its two stations
    far: Integers
    weights: Floats  # of the links, in the fit of ln Z
    focus: tuple[int, int]  # the distances that have most lanes
    sums: dict[str, list[StationSum | None]]  # by the name of the worm's block, and by distance

    @classmethod
    def parse(cls, stored: Any) -> "Stations":
        names = ("x", "axis", "level", "lanes", "near", "far")
        first, last = map(int, stored["focus"])
        return cls(
            **{name: np.array(stored[name], np.int64) for name in names},
            weights=np.array(stored["weights"], np.float64),
            focus=(first, last),
            sums={
                name: [entry and StationSum.parse(entry) for entry in entries]
                for name, entries in stored["sums"].items()
            },
        )

    @property
    def positions(self) -> Floats:
        """`x`, with each level as its fraction of a step."""
        steps = np.eye(self.x.shape[1])[self.axis - 1]
        return np.asarray(self.x + steps * self.level[:, np.newaxis] / (self.level.max() + 1))

    def first_lane(self, station: int) -> int:
        return int(self.lanes[:station].sum())

    def of_lane(self, lane: int) -> int:
        return int(np.searchsorted(np.cumsum(self.lanes), lane, side="right"))
