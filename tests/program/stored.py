"""Reading, comparing and damaging run directories."""

import functools
import json
import os
import re
import subprocess
import tempfile
import types
from pathlib import Path

import h5py
import numpy as np

from harness import ROOT

CURRENT = "checkpoint.h5"
PREVIOUS = "checkpoint.previous.h5"

# The tests read runs with the manual's own example.
manual = types.ModuleType("manual")
_page = (ROOT / "docs" / "files.md").read_text()
exec(re.search(r"```python\n(.*?)```", _page, re.DOTALL)[1], manual.__dict__)


def settings(iterations, **more):
    """A small run whose bins do not end with its jobs. Write run__seed for run.seed."""
    return {
        "lattice.extent": [4, 6, 5],
        "lattice.beta": 0.74,
        "update.algorithm": "A2",
        "run.thermalization": 8,
        "run.iterations": iterations,
        "run.bin": 3,
        "run.replicas": 1,
    } | {key.replace("__", "."): value for key, value in more.items()}


def datasets(path):
    found = {}

    def take(name, item):
        if isinstance(item, h5py.Dataset):
            found[name] = item[()]

    with h5py.File(path, "r") as file:
        file.visititems(take)
    return found


def contents(run):
    """All state and measurements, without the history of how they came about."""
    found = {
        name: np.asarray(values).tobytes()
        for name, values in datasets(run / CURRENT).items()
        if not name.startswith(("settings", "jobs/", "segments/"))
    }
    for replica in range(len(found["replicas/round"]) // 8):
        found[f"series {replica}"] = manual.read_series(run, replica)[1].tobytes()
    return found


def attributes(path: Path) -> dict[str, int]:
    with h5py.File(path, "r") as file:
        return {name: int(value) for name, value in file.attrs.items()}


def segments(run):
    with h5py.File(run / CURRENT, "r") as checkpoint:
        return [run / name for name in checkpoint["segments/file"].asstr()[:]]


def leftovers(run):
    """Temporary files, and segments that are not listed."""
    return [*run.glob("*.tmp*"), *(set(run.glob("series/*")) - set(segments(run)))]


def snapshot(run, pattern="**/*"):
    files = filter(Path.is_file, run.glob(pattern))
    return {path.relative_to(run): path.read_bytes() for path in files}


def truncate(path: Path) -> None:
    os.truncate(path, path.stat().st_size - 9)


def flip_bit(path, dataset):
    """Flips one bit in the middle of a dataset, behind HDF5's back."""
    with h5py.File(path, "r") as file:
        stored = file[dataset].id
        offset = stored.get_offset() + stored.get_storage_size() // 2
    content = bytearray(path.read_bytes())
    content[offset] ^= 1
    path.write_bytes(content)


def checksum(values):
    """The checksum of a dataset of numbers, as the manual defines it."""
    words = np.ascontiguousarray(values).reshape(-1).view(np.uint64)
    z = words + np.arange(1, words.size + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (z ^ (z >> np.uint64(31))).sum(dtype=np.uint64)


def forge(path, dataset, change):
    """Replaces a dataset's values with change(values), under a checksum that fits them."""
    with h5py.File(path, "r+") as file:
        file[dataset][...] = change(file[dataset][()])
        file[dataset].attrs["checksum"] = checksum(file[dataset][()])


@functools.cache
def _fault_library():
    directory = tempfile.TemporaryDirectory(prefix="z2surf-faults-")
    library = Path(directory.name) / "faults.so"
    source = Path(__file__).with_name("faults.c")
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library, source], check=True)
    return library, directory  # the cache keeps the directory alive


def preload(library: Path) -> dict[str, str]:
    return {
        "LD_PRELOAD": str(library),
        "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
    }


def fault(run, kind, step=1, rank=None):
    """The environment for one of the faults in faults.c."""
    where = {} if rank is None else {"FAULT_RANK": str(rank)}
    where["FAULT_DIRECTORY"] = str(run.resolve())
    return preload(_fault_library()[0]) | where | {"FAULT": kind, "FAULT_STEP": str(step)}


def steps(job):
    """The steps that faults.c has logged, without what varies in their file names."""
    logged = re.findall(r"^step: (.*)$", job.stderr, re.MULTILINE)
    return [re.sub(r"\.[0-9a-f]{16}(?=\.tmp)|-[0-9a-f]{8}(?=\.h5)", "", step) for step in logged]


def replace(path, name, values):
    """Puts a dataset of any shape in another's place, under a checksum that fits it."""
    values = np.asarray(values)
    with h5py.File(path, "r+") as file:
        del file[name]
        elements = values
        if values.dtype.kind == "S":
            elements = np.frombuffer(values.tobytes(), np.uint8).astype(np.uint64)
            kind = h5py.h5t.C_S1.copy()
            kind.set_size(values.itemsize)
            kind.set_cset(h5py.h5t.CSET_UTF8)
            file.create_dataset(name, values.shape, h5py.Datatype(kind))
            file[name].id.write(h5py.h5s.ALL, h5py.h5s.ALL, values, kind)
        else:
            file[name] = values
        file[name].attrs["checksum"] = checksum(elements)


def edit_json(path, name, change):
    value = json.loads(datasets(path)[name])
    change(value)
    text = json.dumps(value).encode()
    replace(path, name, np.array(text, f"S{len(text) + 1}"))


def keep_columns(run, change):
    """Rewrites a run with the columns change(names). A name that it lacked holds zeros."""
    (run / PREVIOUS).unlink()
    stored = datasets(run / CURRENT)
    old = [name.decode() for name in stored["columns"]]
    new = change(old)

    def pick(rows):
        padded = np.pad(rows, ((0, 0), (0, 1)))
        return padded[:, [old.index(name) if name in old else -1 for name in new]]

    totals = []
    for path in segments(run):
        replace(path, "bins", pick(datasets(path)["bins"]))
        with h5py.File(path, "r") as file:
            totals.append(sum(int(each.attrs["checksum"]) for each in file.values()) % 2**64)
    replace(run / CURRENT, "segments/checksum", np.array(totals, np.uint64))
    replace(run / CURRENT, "columns", np.array(new, "S32"))
    for name in ("replicas/open_bin", "replicas/log_scale"):
        replace(run / CURRENT, name, pick(stored[name]))
