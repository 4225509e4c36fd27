"""Checked reading of the datasets of a run's HDF5 files. Safe while a job is writing."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from z2surf.errors import RunError, check_format

FORMAT = 3

Floats = NDArray[np.float64]


@contextmanager
def open_file(directory: Path, name: str) -> Iterator[h5py.File]:
    if not (directory / name).is_file():
        raise RunError(f"there is no {name}")
    try:
        # Committed files never change, and cluster file systems often refuse locks.
        with h5py.File(directory / name, "r", locking=False) as file:
            check_format(int(file.attrs["format"]), FORMAT, name)
            yield file
    except (OSError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise RunError(f"{name} cannot be read ({error}); try z2surf verify") from error


def checksum(array: NDArray[Any]) -> int:
    """Of an array of 64-bit numbers: SplitMix64's finaliser, summed."""
    bits = np.ascontiguousarray(array).reshape(-1).view(np.uint64)
    z = bits + np.arange(1, bits.size + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        z = (z ^ (z >> np.uint64(shift))) * np.uint64(factor)
    return int((z ^ (z >> np.uint64(31))).sum(dtype=np.uint64))


def numbers(file: h5py.File, name: str) -> NDArray[Any]:
    """A whole dataset, of numbers or of strings, if it has its checksum."""
    array = np.asarray(file[name][()], dtype=file[name].dtype)
    text = array.dtype.kind == "S"
    elements = np.frombuffer(array.tobytes(), np.uint8).astype(np.uint64) if text else array
    if checksum(elements) != stored_checksum(file, name):
        raise ValueError(f"the checksum of {name} is wrong")
    return array


def stored_checksum(file: h5py.File, name: str) -> int:
    return int(file[name].attrs["checksum"]) % 2**64


def texts(file: h5py.File, name: str) -> list[str]:
    return [text.decode() for text in numbers(file, name).reshape(-1)]
