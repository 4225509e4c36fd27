"""Analysis of z2surf runs. `load` gives a run's observables as pyerrors objects."""

from z2surf.errors import RunError
from z2surf.observables import Run, load

__all__ = ["Run", "RunError", "load"]
