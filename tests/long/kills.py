"""Kills a run at random moments, on changing ranks, and compares it with an undisturbed one.

Z2SURF=build/z2surf .venv/bin/python tests/long/kills.py [KILLS] [SEED]
"""

import contextlib
import os
import random
import signal
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "program"))

from harness import Program, wait_until
from stored import CURRENT, contents, datasets, leftovers, settings

# Each job is asked for this many more iterations, so that none finishes before its kill.
AHEAD = 200_000


def given(iterations, interval):
    return settings(
        iterations,
        lattice__extent=[12, 20, 18],
        run__thermalization=3000,
        run__bin=50,
        run__replicas=2,
        job__checkpoint_every=interval,
    )


def drafts(run: Path) -> set[Path]:
    return {*run.glob("checkpoint.*.tmp"), *run.glob("series/segment.*.tmp")}


def kill(job, chance):
    """Kills everything, one rank, or only the launcher, whose ranks then live on for a while."""
    victims = chance.choice(["all", "all", "rank", "launcher"])
    if victims == "all":
        job.kill()
        return
    with contextlib.suppress(ProcessLookupError):
        pid = job.process.pid if victims == "launcher" else chance.choice(job.pids("z2surf"))
        os.kill(pid, signal.SIGKILL)
    if victims == "rank":
        job.wait(expect=None)


def disturb(z2surf, kills, chance):
    """Returns how many kills left a commit unfinished, and the iterations that the run wants."""
    run = z2surf.directory / "run"
    interrupted, last, iterations = 0, None, AHEAD
    for _ in range(kills):
        if (run / CURRENT).exists():
            iterations = int(datasets(run / CURRENT)["replicas/iterations"].max()) + AHEAD
        config = z2surf.write(given(iterations, "0.02s"))
        earlier = drafts(run)
        job = z2surf.start("run", config, ranks=chance.choice([1, 1, 2, 2, 3, 4]))

        def writing(job=job, earlier=earlier):
            assert job.returncode is None, job.stderr
            return drafts(run) - earlier

        # Most jobs get as far as a commit. The others die while they start or load.
        if chance.random() < 0.85:
            wait_until(writing)
        else:
            wait_until(lambda job=job: job.pids("z2surf"))
        time.sleep(chance.uniform(0, 0.15))
        if chance.random() < 0.3:
            wait_until(writing)
        kill(job, chance)
        interrupted += bool(drafts(run) - earlier)
        assert "damaged" not in job.stderr, job.stderr
        if last:
            last.kill()
        last = job
    last.kill()
    return interrupted, iterations


def main(kills=1000, seed=1):
    with tempfile.TemporaryDirectory() as directory, Program(directory) as z2surf:
        run = z2surf.directory / "run"
        interrupted, iterations = disturb(z2surf, kills, random.Random(seed))
        disturbed = z2surf.run(given(iterations, "1s"))
        undisturbed = z2surf.run(given(iterations, "10m"), "undisturbed")
        z2surf("verify", run)
        assert disturbed["state_checksum"] == undisturbed["state_checksum"]
        assert contents(run) == contents(z2surf.directory / "undisturbed")
        assert not leftovers(run)
        stored = datasets(run / CURRENT)
        print(
            f"{kills} kills, {interrupted} of them inside a commit; {len(stored['jobs/ranks'])}"
            f" jobs stored {len(stored['segments/file'])} segments. State and series are identical"
            f" to the undisturbed run's: {disturbed['state_checksum']}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
