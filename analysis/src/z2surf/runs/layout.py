"""A run's layout as it stores it: its blocks of columns, and the directions of its lines."""

import math
from dataclasses import dataclass
from typing import Any

from z2surf.errors import RunError
from z2surf.runs.stations import Stations


@dataclass(frozen=True)
class Block:
    """Its value is exp(log_scale) × its sums / the sums of the block `denominator`."""

    name: str
    shape: tuple[int, ...]
    prefix: str
    denominator: str | None
    coarse: bool

    @classmethod
    def parse(cls, entry: Any) -> "Block":
        shape = tuple(map(int, entry["shape"]))
        return cls(entry["name"], shape, entry["prefix"], entry["denominator"], entry["coarse"])

    @property
    def columns(self) -> list[str]:
        """In C order."""
        if not self.shape:
            return [self.prefix]
        return [f"{self.prefix}{index}" for index in range(math.prod(self.shape))]


@dataclass(frozen=True)
class Separations:
    """A family's part of the histogram: distances from 0 up, each folded on its ring."""

    first: int
    shape: tuple[int, ...]
    ring: tuple[int, ...]


@dataclass(frozen=True)
class Lines:
    """The lines along one direction."""

    family: int  # the F in the names of their blocks
    stored_as: dict[int, int]  # the M in those names, by direction across, in the family's order
    separations: Separations | None

    @classmethod
    def parse(cls, entry: Any) -> "Lines":
        part = entry.get("separations")
        return cls(
            entry["family"],
            dict(zip(entry["across"], entry["stored_as"], strict=True)),
            part and Separations(part["first"], tuple(part["shape"]), tuple(part["ring"])),
        )


@dataclass(frozen=True)
class Layout:
    coarseness: int  # bins in a coarse one
    blocks: dict[str, Block]
    lines: dict[int, Lines]  # by direction
    stations: Stations | None = None  # only the snake has them

    @classmethod
    def parse(cls, stored: Any) -> "Layout":
        return cls(
            int(stored["coarseness"]),
            {entry["name"]: Block.parse(entry) for entry in stored["blocks"]},
            {entry["direction"]: Lines.parse(entry) for entry in stored["lines"]},
            Stations.parse(stored["stations"]) if "stations" in stored else None,
        )

    def block(self, name: str) -> Block:
        if name not in self.blocks:
            raise RunError(f"this run has no block {name!r}; it has {list(self.blocks)}")
        return self.blocks[name]

    def along(self, direction: int) -> Lines:
        if direction not in self.lines:
            raise RunError(f"this run has no lines along direction {direction}")
        return self.lines[direction]

    def stored_as(self, axis: int, lines: int) -> tuple[int, int]:
        """The F and the M under which lines in direction `lines` are stored along `axis`."""
        own = self.along(lines)
        if axis not in own.stored_as:
            raise RunError(f"direction {axis} is not transverse to lines along direction {lines}")
        return own.family, own.stored_as[axis]
