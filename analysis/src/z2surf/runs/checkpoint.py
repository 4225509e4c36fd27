"""Which checkpoint of a run is read, and what it says of the run and of its layout."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import h5py
import numpy as np
from numpy.typing import NDArray

from z2surf.errors import NewerFormatError, RunError
from z2surf.runs import older_layouts
from z2surf.runs.hdf import numbers, open_file, texts
from z2surf.runs.layout import Layout
from z2surf.runs.settings import Settings

CHECKPOINT = "checkpoint.h5"
PREVIOUS = "checkpoint.previous.h5"

# The settings that tell runs of format 1 apart.
_FIXED = ("lattice.", "update.", "weight.", "run.seed", "run.thermalization", "run.bin")

T = TypeVar("T")


def holds_run(directory: Path) -> bool:
    return any((directory / name).exists() for name in (CHECKPOINT, PREVIOUS))


@dataclass(frozen=True)
class Record:
    """What a checkpoint, or a summary, says of its run and of how far that has come."""

    settings: Settings
    iterations: list[int]  # measured, by replica
    lost_bins: int = 0
    identity: int | None = None  # format 1 has none
    state_checksum: int | None = None

    def is_same_run(self, other: "Record") -> bool:
        if self.identity and other.identity:
            return self.identity == other.identity
        return not any(key.startswith(_FIXED) for key in self.settings.differences(other.settings))


def record_of(checkpoint: h5py.File) -> Record:
    iterations = numbers(checkpoint, "replicas/iterations").tolist()
    if checkpoint.attrs["format"] == 1:
        return Record(settings_of(checkpoint), iterations)
    marks = (int(checkpoint.attrs[name]) for name in ("identity", "state_checksum"))
    return Record(settings_of(checkpoint), iterations, int(lost_bins(checkpoint).sum()), *marks)


def newest(directory: Path, read: Callable[[h5py.File], T]) -> tuple[T, str | None]:
    """Reads the checkpoint or else the same run's one before, and says why it had to fall back."""
    record = None
    try:
        with open_file(directory, CHECKPOINT) as checkpoint:
            record = record_of(checkpoint)
            return read(checkpoint), None
    except NewerFormatError:
        raise
    except RunError as error:
        with suppress(RunError), open_file(directory, PREVIOUS) as checkpoint:
            if not record or record.is_same_run(record_of(checkpoint)):
                return read(checkpoint), f"{error}. Falling back to {PREVIOUS}."
        raise


def settings_of(checkpoint: h5py.File) -> Settings:
    return Settings.parse(json.loads(texts(checkpoint, "settings")[0]))


def lost_bins(checkpoint: h5py.File) -> NDArray[np.int64]:
    if checkpoint.attrs["format"] == 1:
        return np.zeros_like(numbers(checkpoint, "replicas/bins"))
    return numbers(checkpoint, "replicas/lost_bins")


def layout_of(checkpoint: h5py.File) -> Layout:
    if checkpoint.attrs["format"] <= older_layouts.LAST_FORMAT:
        return Layout.parse(
            older_layouts.layout(settings_of(checkpoint), texts(checkpoint, "columns"))
        )
    return Layout.parse(json.loads(texts(checkpoint, "layout")[0]))


def read_record(directory: Path) -> tuple[Record, str | None]:
    """Of the newest readable checkpoint, and a notice if that is the previous one."""
    return newest(directory, record_of)


def read_progress(directory: Path) -> tuple[Settings, int]:
    """The settings, and the measured iterations of all replicas together."""
    record = read_record(directory)[0]
    return record.settings, sum(record.iterations)
