"""Disturbing a scan, and comparing it with a calm one."""

import contextlib
import json
import os
import signal
import time

from harness import wait_until
from stored import CURRENT, contents, datasets

SMALL = {
    "lattice.extent": [4, 6, 6],
    "lattice.beta": 0.7,
    "run.output": "out",
    "run.thermalization": 5,
    "run.iterations": 20,
}


def directories(folder):
    return sorted(path for path in folder.glob("out-*") if (path / CURRENT).exists())


def bits(folder):
    return {run.name: contents(run) for run in directories(folder)}


def jobs_of(run):
    """The ranks of each job that has stored work."""
    return datasets(run / CURRENT)["jobs/ranks"].tolist()


def stamps(folder):
    return {run.name: (run / CURRENT).stat().st_mtime_ns for run in directories(folder)}


def finished(folder):
    """The stamps of the runs whose summary says that they are complete."""
    summaries = folder.glob("out-*/summary.json")
    names = {path.parent.name for path in summaries if json.loads(path.read_text())["complete"]}
    return {name: stamp for name, stamp in stamps(folder).items() if name in names}


def kill_often(z2surf, words, folder, kills, chance, longest):
    """Kills all ranks, or one, soon after a job's first checkpoint, and then lets a job finish.

    Returns how many of the kills met a live job. No finished point may be touched again.
    """
    hits, done = 0, {}
    for _ in range(kills):
        before = stamps(folder)
        job = z2surf.start("scan", *words, ranks=chance.randint(1, 5), cwd=folder)
        wait_until(lambda: stamps(folder) != before or job.returncode is not None)  # noqa: B023
        time.sleep(chance.uniform(0, longest))
        hits += job.returncode is None
        if chance.random() < 0.3 and (ranks := job.pids("z2surf")):
            with contextlib.suppress(ProcessLookupError):
                os.kill(chance.choice(ranks), signal.SIGKILL)
            job.wait(expect=None)
        job.kill()
        done = finished(folder) | done
    z2surf("scan", *words, ranks=2, cwd=folder)
    assert done.items() <= stamps(folder).items()
    for run in directories(folder):
        assert (run / "run.log").read_text().count("The run is complete") <= 1
    return hits
