"""How often the lines along direction 0, and those of their family, had each separation."""

from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from z2surf.errors import RunError
from z2surf.runs.checkpoint import layout_of, newest, settings_of
from z2surf.runs.hdf import Floats, numbers


@dataclass(frozen=True)
class Histogram:
    """Replicas are summed, and mirror images averaged."""

    visits: Floats  # by the distances
    across: tuple[int, ...]  # the lattice direction of each axis
    wrap: int | None  # the direction along which a distance goes on to the whole extent

    def plane(self) -> "Histogram":
        """Two axes, among them that of `wrap`, at distance 0 along any other."""
        shown = sorted(self.across, key=lambda mu: mu != self.wrap)[:2]
        index = tuple(slice(None) if mu in shown else 0 for mu in self.across)
        across = tuple(mu for mu in self.across if mu in shown)
        return Histogram(self.visits[index], across, self.wrap)


def _histogram(checkpoint: h5py.File) -> Histogram | None:
    lines = layout_of(checkpoint).lines.get(0)
    if not lines or not (part := lines.separations):
        return None
    measuring = numbers(checkpoint, "replicas/iterations") > 0
    visits = sum(numbers(checkpoint, f"replicas/{n}") for n in ("histogram", "open_visits"))
    own = np.asarray(visits)[measuring, part.first : part.first + np.prod(part.shape)]
    folded = own.sum(axis=0).reshape(part.shape)
    for distance, ring in zip(np.indices(part.shape, sparse=True), part.ring, strict=True):
        folded /= np.where((distance == 0) | (2 * distance == ring), 1, 2)
    extent, rings = settings_of(checkpoint).extent, zip(lines.stored_as, part.ring, strict=True)
    wrap = next((mu for mu, ring in rings if ring > extent[mu]), None)
    return Histogram(folded, tuple(lines.stored_as), wrap)


def find_histogram(directory: Path) -> Histogram | None:
    """None if the run's kind of chain keeps none."""
    return newest(directory, _histogram)[0]


def read_histogram(directory: Path) -> Floats:
    if not (found := find_histogram(directory)):
        raise RunError("this run has no histogram of separations")
    return found.visits
