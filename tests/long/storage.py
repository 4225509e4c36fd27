"""Measures what storage costs, and fills a real disk.

Z2SURF=build/z2surf .venv/bin/python tests/long/storage.py [PART...]

The parts are checkpoint, memory, replicas, summary, failure and disk. The last needs root, to mount
a tmpfs.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "program"))

from harness import BINARY, LAUNCHER, Program
from stored import CURRENT, checksum, contents, datasets, leftovers, segments, settings, snapshot
from trial import Trial

DEFAULT_INTERVAL = 600


def large(extent, iterations):
    return {
        "lattice.extent": [extent] * 3,
        "lattice.beta": 0.76141346,
        "run.thermalization": 0,
        "run.iterations": iterations,
        "run.bin": 1,
    }


def timed(action):
    start = time.monotonic()
    action()
    return time.monotonic() - start


def commit_seconds(z2surf, given, ranks):
    """A job that only changes an analysis setting loads, commits and summarises. Without the
    change it does the same but for the commit. Medians of five."""
    z2surf("run", z2surf.write(given), ranks=ranks)
    pairs = []
    for s_tau in range(3, 8):
        config = z2surf.write(given | {"analysis.s_tau": s_tau})
        pairs.append([timed(lambda c=config: z2surf("run", c, ranks=ranks)) for _ in range(2)])
    changed, unchanged = np.median(pairs, axis=0)
    return changed - unchanged


def checkpoint(z2surf):
    for ranks in (1, 2):
        seconds = commit_seconds(z2surf, large(512, 1), ranks)
        share = seconds / DEFAULT_INTERVAL
        print(f"512^3 on {ranks} ranks: {seconds:.2f} s a checkpoint, {share:.3%} of the run")
        assert share < 0.01
        shutil.rmtree(z2surf.directory / "run")


def replicas(z2surf):
    seconds = commit_seconds(z2surf, settings(3, run__replicas=4096, update__patch=2), 2)
    print(f"4096 replicas of 4x6x5 on 2 ranks: {seconds:.2f} s a checkpoint")


# Runs a rank, and prints its peak resident size in KiB.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def memory(z2surf):
    for iterations, ranks in enumerate((1, 2, 1), 1):
        run = [sys.executable, "-c", PEAK, BINARY, "run", z2surf.write(large(1024, iterations))]
        job = z2surf.spawn([*LAUNCHER, "-n", ranks, *run]).wait()
        megabytes = sum(map(int, job.stdout.split())) * 1024 / 1e6
        print(f"1024^3, job {iterations} on {ranks} ranks: peaks add up to {megabytes:.0f} MB")
        assert megabytes < 600


def put(file, name, values):
    """Writes a dataset as the program does, and returns its checksum."""
    file.pop(name, None)
    elements = values
    if values.dtype.kind == "S":
        elements = np.frombuffer(values.tobytes(), np.uint8).astype(np.uint64)
        text = h5py.h5t.C_S1.copy()
        text.set_size(values.itemsize)
        text.set_cset(h5py.h5t.CSET_UTF8)
        file.create_dataset(name, values.shape, h5py.Datatype(text))[...] = values
    else:
        file[name] = values
    file[name].attrs["checksum"] = checksum(elements)
    return int(checksum(elements))


def split_series(run, bins_each):
    """Gives a run the many segments that weeks of checkpoints would."""
    parts = [datasets(path) for path in segments(run)]
    rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    names, sums = [], []
    for first in range(0, len(rows["bin"]), bins_each):
        names.append(f"series/split{first}.h5")
        with h5py.File(run / names[-1], "w", libver=("v108", "v108")) as file:
            file.attrs["format"] = 1
            sums.append(sum(put(file, k, v[first : first + bins_each]) for k, v in rows.items()))
    with h5py.File(run / CURRENT, "r+") as file:
        put(file, "segments/file", np.array(names, dtype=file["segments/file"].dtype))
        put(file, "segments/checksum", np.array([s % 2**64 for s in sums], dtype=np.uint64))


def summary(z2surf):
    seconds = []
    for bins in (1000, 10_000):
        name = f"bins{bins}"
        given = {"lattice.extent": [8, 32, 32], "lattice.beta": 0.73107, "run.bin": 10}
        whole = z2surf.run(given | {"run.iterations": 10 * bins}, name)
        split_series(z2surf.directory / name, 2)
        assert json.dumps(z2surf.summary(name)) == json.dumps(whole)
        seconds.append(min(timed(lambda n=name: z2surf.summary(n)) for _ in range(5)))
        print(f"summary of {bins} bins in {bins // 2} segments: {seconds[-1]:.2f} s")
    print(f"ten times the data take {seconds[1] / seconds[0]:.1f} times as long")


def disk(z2surf):
    """Leaves less and less room, from enough for a job down to none."""
    small = z2surf.directory / "small"
    small.mkdir()
    z2surf("run", z2surf.write(large(128, 4), "undisturbed"))
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=4m", "none", small], check=True)
    try:
        run, filler = small / "run", small / "filler"
        z2surf("run", z2surf.write(large(128, 2) | {"run.output": run}))
        config = z2surf.write(large(128, 4) | {"run.output": run})
        before = snapshot(run, "**/*.h5")
        for room in (800_000, 400_000, 40_000, 8192, 0):
            filler.unlink(missing_ok=True)
            filler.write_bytes(bytes(shutil.disk_usage(small).free - room))
            for ranks in (1, 2, 3):
                job = z2surf("run", config, ranks=ranks, expect=1)
                assert job.stderr.count("No space left on device") == 1, job.stderr
                assert snapshot(run, "**/*.h5") == before
                assert not leftovers(run)
        filler.unlink()
        z2surf("run", config, ranks=2)
        assert contents(run) == contents(z2surf.directory / "undisturbed")
        print("15 jobs on a full disk failed clearly and changed nothing; the run then finished")
    finally:
        subprocess.run(["umount", small], check=True)


def failure(z2surf: Program) -> None:
    """How long a job of two replicas lasts whose write fails on one rank."""
    for library in ("ompio", "^ompio"):
        for rank in (0, 1):
            trial = Trial(z2surf, 20, 2, rank, {"OMPI_MCA_io": library}, run__replicas=2)
            writes = [
                n for n, step in enumerate(trial.steps, 1) if step == "write ./checkpoint.tmp"
            ]
            start = time.monotonic()
            job = trial.job("full", writes[-1], expect=1)
            seconds = time.monotonic() - start
            (said, *_) = [line for line in job.stderr.splitlines() if line.startswith("z2surf: ")]
            print(f"OMPI_MCA_io={library}, rank {rank}: {seconds:.1f} s;", said)
            assert seconds < 30
            trial.finish()
            for name in ("saved", "undisturbed"):
                shutil.rmtree(z2surf.directory / name)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (checkpoint, memory, replicas, summary, failure, disk)}
    for chosen in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as directory, Program(directory) as program:
            parts[chosen](program)
