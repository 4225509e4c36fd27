"""A kill or a failing disk at any step of a commit loses nothing and doubles nothing."""

import re

import pytest

from stored import CURRENT, PREVIOUS, contents, leftovers, snapshot
from trial import Trial


def test_files_reach_the_disk_before_their_names(z2surf):
    taken = Trial(z2surf, start=20).steps
    order = [
        "write ./series/segment.tmp",
        "sync ./series/segment.tmp",
        "reserve ./checkpoint.tmp",
        "write ./checkpoint.tmp",
        "sync ./checkpoint.tmp",
        "rename ./series/000002.h5",
        "sync ./series",
        f"rename ./{CURRENT}",
        f"rename ./{PREVIOUS}",
        "sync .",
    ]
    remaining = iter(taken)
    assert all(step in remaining for step in order), taken
    assert not [step for step in taken if step.startswith("write") and not step.endswith(".tmp")]


def test_kill_at_each_step_of_a_commit(z2surf):
    trial = Trial(z2surf, start=20)
    committed = snapshot(trial.saved / "series")
    for step in trial.numbers(""):
        assert trial.job("kill", step).returncode == -9
        assert (trial.run / CURRENT).exists()
        trial.finish(ranks=2 if step % 5 == 0 else 1)
        assert committed.items() < snapshot(trial.run / "series").items()


def test_kill_at_each_step_of_the_first_commit(z2surf):
    trial = Trial(z2surf, start=None)
    last = trial.steps.index(f"rename ./{CURRENT}") + 2
    for step in [number for number in trial.numbers("") if number <= last]:
        assert trial.job("kill", step).returncode == -9
        trial.finish()


def test_kill_of_one_rank_in_the_collective_write(z2surf):
    trial = Trial(z2surf, start=20, ranks=2, rank=1)
    assert trial.job("kill", trial.numbers("")[0]).returncode != 0
    assert list(trial.run.glob("checkpoint.*.tmp"))
    trial.finish(ranks=3)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("kind", ["full", "lose"])
def test_full_disk_leaves_the_last_good_state(z2surf, kind, ranks):
    trial = Trial(z2surf, start=20, ranks=ranks)
    prefixes = ["write ./series/segment", "write ./checkpoint"]
    if kind == "full" and ranks == 1:
        prefixes += ["reserve", "sync ./series/segment", "sync ./checkpoint"]
    numbers = trial.numbers(*prefixes)
    for step in numbers if ranks == 1 else numbers[-1:]:
        job = trial.job(kind, step, expect=1)
        assert job.stderr.count("z2surf: ") == 1
        assert re.search("(failed|checkpoint): .*(No space left|may be full)", job.stderr)
        assert "HDF5-DIAG" not in job.stderr
        assert not leftovers(trial.run)
        assert snapshot(trial.run, "**/*.h5") == snapshot(trial.saved, "**/*.h5")
    trial.finish()


def test_without_hard_links(z2surf):
    trial = Trial(z2surf, start=20)
    trial.job("no-links", 1, expect=0)
    assert contents(trial.run) == trial.expected
    assert (trial.run / PREVIOUS).read_bytes() == (trial.saved / CURRENT).read_bytes()
