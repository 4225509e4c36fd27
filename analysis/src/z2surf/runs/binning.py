"""From stored bins, which may grow, to the equal ones that the summary analyses."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from z2surf.runs.settings import Settings

# Growing bins double in length after twice this many, and again after each further so many.
STRETCH = 512


@dataclass(frozen=True)
class Binning:
    first: int  # iterations in the first bin
    growing: bool

    @classmethod
    def of(cls, settings: Settings) -> "Binning":
        return cls(int(settings.get("run.bin")), settings.get("run.binning") == "growing")

    def _doublings(self, numbers: list[int]) -> NDArray[np.int64]:
        return np.maximum(0, np.array(numbers, np.int64) // STRETCH - 1) * self.growing

    def starts(self, numbers: list[int]) -> NDArray[np.int64]:
        """The measured iterations before the bins with these numbers."""
        doublings = self._doublings(numbers)
        return (np.array(numbers, np.int64) - STRETCH * doublings) * self.first << doublings

    def width(self, numbers: list[list[int]]) -> int:
        """The length of the longest among the bins of all replicas."""
        last = max((own[-1] for own in numbers if own), default=0)
        return self.first << int(self._doublings([last])[0])

    def kept_from(self, discard: int) -> int:
        """Where the first bin begins that holds none of the first `discard` iterations."""
        length = self.first
        while self.growing and discard > 2 * STRETCH * length:
            length *= 2
        return -(-discard // length) * length

    def places(self, numbers: list[int], kept_from: int, width: int) -> NDArray[np.int64]:
        """The merged bin that each kept one goes into."""
        starts = self.starts(numbers)
        return starts[starts >= kept_from] // width

    def merge(
        self, rows: NDArray[np.float64], numbers: list[int], kept_from: int, width: int
    ) -> NDArray[np.float64]:
        places = self.places(numbers, kept_from, width)
        kept = rows[len(rows) - len(places) :]
        return np.add.reduceat(kept, np.unique(places, return_index=True)[1]) if len(kept) else kept
