"""Imports matplotlib whatever MPLBACKEND says. Nothing in this package opens a window."""

import os
import sys
from contextlib import suppress


def import_matplotlib() -> None:
    """A notebook hands its backend to the commands that it starts, which may not have it.

    matplotlib then refuses to be imported. A backend that it knows stays the caller's.
    """
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend
