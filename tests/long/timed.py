"""One run on one core, with the processor time that it took."""

import json
import math
import resource
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyerrors

sys.path[:0] = [str(Path(__file__).resolve().parents[1] / "program")]

from harness import BINARY, Program
from stored import CURRENT, datasets, segments


@dataclass
class TimedRun:
    summary: dict
    seconds: float
    columns: list

    @property
    def measuring(self):
        """The seconds without thermalisation."""
        run = self.summary["settings"]["run"]
        return self.seconds * run["iterations"] / (run["iterations"] + run["thermalization"])


def column(directory, name):
    index = [text.decode() for text in datasets(directory / CURRENT)["columns"]].index(name)
    return np.concatenate([datasets(path)["bins"][:, index] for path in segments(directory)])


def timed_run(settings, binary=None, keep=()):
    """`keep` names columns of the series."""
    with tempfile.TemporaryDirectory() as directory, Program(directory) as z2surf:
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        z2surf.spawn([binary or BINARY, "run", z2surf.write(settings)]).wait(timeout=36_000)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        run = Path(directory) / "run"
        summary = json.loads((run / "summary.json").read_text())
        return TimedRun(summary, seconds, [column(run, name) for name in keep])


def log_ratio_error(above, below):
    """Of two columns, by the Γ-method."""
    if not (above.any() and below.any()):
        return math.inf
    difference = pyerrors.Obs([above / above.mean() - below / below.mean()], ["run"])
    difference.gamma_method()
    return difference.dvalue
