"""Analysis of z2surf runs. `load` gives a run's observables as pyerrors objects.

Each folder imports only from those above it:

    runs/     reads what a run has stored
    physics/  fits across runs
    obs/      `load` and `Run`
    output/   writes pages and tables
    plots/    draws the figures
    report/   the studies behind z2surf-analyze
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from z2surf import aliases
from z2surf.errors import RunError

if TYPE_CHECKING:
    from z2surf.obs.run import Run, load

__all__ = ["Run", "RunError", "load"]

sys.meta_path.append(aliases.Importer())


def __getattr__(name: str) -> Any:
    """Importing pyerrors takes seconds, which the commands need not spend."""
    if name not in __all__:
        return aliases.submodules(__name__)(name)
    return getattr(importlib.import_module("z2surf.obs.run"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
