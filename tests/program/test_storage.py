"""Damage is found and named, nothing sound is overwritten, and only one job holds a directory."""

import os
import shutil

import numpy as np
import pytest

from harness import BINARY, Program, wait_until
from stored import (
    CURRENT,
    PREVIOUS,
    checksum,
    contents,
    datasets,
    fault,
    flip_bit,
    forge,
    leftovers,
    segments,
    settings,
    snapshot,
    steps,
    truncate,
)

ENDLESS = settings(10**9, run__bin=200, job__checkpoint_every="0.05s")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A complete run of two jobs, so each checkpoint lists one more segment."""
    with Program(tmp_path_factory.mktemp("original")) as z2surf:
        for iterations in (20, 40):
            z2surf("run", z2surf.write(settings(iterations, run__replicas=2)))
        return z2surf.directory / "run"


@pytest.fixture
def run(z2surf, original):
    """A copy of that run, which run.cfg continues."""
    z2surf.write(settings(40, run__replicas=2))
    return shutil.copytree(original, z2surf.directory / "run")


# The file to damage, the checkpoint or its newest segment, and how.
DAMAGE = {
    "truncated checkpoint": ("checkpoint", truncate),
    "missing checkpoint": ("checkpoint", os.unlink),
    "bit in the field": ("checkpoint", lambda path: flip_bit(path, "field")),
    "bit in the histogram": ("checkpoint", lambda path: flip_bit(path, "replicas/histogram")),
    "bit in the settings": ("checkpoint", lambda path: flip_bit(path, "settings")),
    "bit in the series": ("segment", lambda path: flip_bit(path, "bins")),
    "missing segment": ("segment", os.unlink),
    "another run's segment": ("segment", lambda path: forge(path, "bins", lambda bins: bins + 1)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_named_and_the_run_falls_back(z2surf, original, run, damage):
    kind, apply = DAMAGE[damage]
    path = run / CURRENT if kind == "checkpoint" else segments(run)[-1]
    apply(path)
    damaged = path.read_bytes() if path.exists() else None
    check = z2surf("verify", run, expect=1)
    assert path.name in check.stderr
    assert f"{PREVIOUS} is sound" in check.stdout

    job = z2surf("run", "run.cfg", ranks=2 if "field" in damage else 1)
    assert job.stderr.count(f"Falling back to {PREVIOUS}") == 1
    assert path.name in job.stderr
    assert "HDF5-DIAG" not in job.stderr
    assert contents(run) == contents(original)
    assert not leftovers(run)
    z2surf("verify", run)
    assert damaged is None or (run / "replaced" / path.name).read_bytes() == damaged


def test_a_damaged_checkpoint_never_replaces_the_sound_one(z2surf, run):
    flip_bit(run / CURRENT, "field")
    sound = (run / PREVIOUS).read_bytes()
    whole = shutil.copytree(run, z2surf.directory / "whole")
    config = z2surf.write(settings(40, run__replicas=2), "whole")
    taken = steps(z2surf("run", config, env=fault(whole, "none")))
    after_first_commit = taken.index("write ./series/segment.tmp") + 1
    z2surf("run", "run.cfg", env=fault(run, "kill", after_first_commit), expect=-9)
    assert (run / PREVIOUS).read_bytes() == sound
    z2surf("verify", run)


@pytest.mark.parametrize("damage", ["both checkpoints", "an old segment", "no checkpoints"])
def test_without_a_sound_checkpoint_nothing_changes(z2surf, run, damage):
    if damage == "both checkpoints":
        named = [run / CURRENT, run / PREVIOUS]
        truncate(run / CURRENT)
        flip_bit(run / PREVIOUS, "field")
    elif damage == "an old segment":
        named = segments(run)[:1]
        flip_bit(named[0], "bins")
    else:
        named = [run / CURRENT]
        for name in (CURRENT, PREVIOUS, "summary.json"):
            (run / name).unlink()
    before = snapshot(run)
    job = z2surf("run", "run.cfg", expect=1)
    assert all(path.name in job.stderr for path in named)
    assert snapshot(run) == before


def test_every_dataset_that_a_summary_reads_is_checked(z2surf, original, run):
    (run / PREVIOUS).unlink()
    unread = ("field", "histogram", "open_visits", "profile", "confidence")
    for path in (run / CURRENT, segments(run)[0]):
        for name in [name for name in datasets(path) if not name.endswith(unread)]:
            flip_bit(path, name)
            assert f"checksum of /{name} is wrong" in z2surf("summary", run, expect=1).stderr
            shutil.copy(original / path.relative_to(run), path)


def test_verify_finds_a_broken_constraint_under_right_checksums(z2surf, run):
    forge(run / CURRENT, "replicas/sector", lambda sector: sector ^ [0, 1])
    job = z2surf("verify", run, ranks=3, expect=1)
    assert job.stderr.count("the surface of replica 1 breaks the constraint") == 1
    assert job.stdout.count(f"{PREVIOUS} is sound") == 1


def test_verify_finds_doubled_bins_under_right_checksums(z2surf, run):
    path = segments(run)[-1]
    forge(path, "bin", lambda number: number - 1)
    total = np.sum([*map(checksum, datasets(path).values())], dtype=np.uint64, keepdims=True)
    forge(run / CURRENT, "segments/checksum", lambda sums: np.concatenate([sums[:-1], total]))
    assert "do not continue the series" in z2surf("verify", run, expect=1).stderr


def test_other_data_is_left_alone(z2surf):
    run = z2surf.directory / "run"
    run.mkdir()
    config = z2surf.write(settings(5))
    for name in ("notes.tmp", "summary.json"):
        (run / name).write_text("mine")
    before = snapshot(run)
    assert "summary.json" in z2surf("run", config, expect=1).stderr
    assert snapshot(run) == before

    (run / "summary.json").unlink()
    z2surf("run", config)
    assert (run / "notes.tmp").read_text() == "mine"


@pytest.mark.parametrize("library", ["ompio", "^ompio"])
def test_paths_that_upset_mpi_io(z2surf, library):
    given = settings(5, run__output="beta:0.74/" + "long name/" * 30)
    assert z2surf.run(given, ranks=2, env={"OMPI_MCA_io": library})["complete"]


@pytest.mark.parametrize("name", ["run", "run/series"])
def test_read_only_directory(z2surf, run, name):
    config = z2surf.write(settings(60, run__replicas=2))
    before = snapshot(run)
    without_privilege = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    (z2surf.directory / name).chmod(0o555)
    job = z2surf.spawn([*without_privilege, BINARY, "run", config]).wait(expect=1)
    assert f"{name}: Permission denied" in job.stderr
    assert snapshot(run) == before
    z2surf.spawn([*without_privilege, BINARY, "status", run]).wait()
    (z2surf.directory / name).chmod(0o755)


def test_a_live_run_can_be_read_and_not_joined(z2surf):
    run = z2surf.directory / "run"
    config = z2surf.write(ENDLESS)
    first = z2surf.start("run", config)
    wait_until(lambda: list(run.glob("series/*")))
    second = z2surf.start("run", config)
    seen = []
    for _ in range(3):
        assert " running " in z2surf("status", run, expect=3).stdout
        seen.append(z2surf.summary()["iterations"])
        z2surf("verify", run)
    assert 0 < seen[0] <= seen[1] <= seen[2]
    assert "another job is running" in second.wait(expect=1).stderr
    assert first.returncode is None

    # The next job is already waiting when the first one dies.
    third = z2surf.start("run", config)
    first.kill()
    wait_until(lambda: len(datasets(run / CURRENT)["jobs/ranks"]) == 2 or third.returncode)
    assert third.returncode is None
    third.kill()
    assert " stopped " in z2surf("status", run, expect=3).stdout


def test_without_locks_the_older_job_gives_way(z2surf):
    run = z2surf.directory / "run"
    config = z2surf.write(ENDLESS)
    first = z2surf.start("run", config, env=fault(run, "no-locks"))
    wait_until(lambda: list(run.glob("series/*")))
    second = z2surf.start("run", config, env=fault(run, "no-locks"))
    assert "another job has taken over" in first.wait(expect=1).stderr
    assert "has no locks" in first.stderr
    wait_until(lambda: len(datasets(run / CURRENT)["jobs/ranks"]) == 2)
    second.kill()
    z2surf("verify", run)


def test_status_gives_each_run_a_line(z2surf, original, run):
    assert z2surf("status", run, original).stdout.count(" complete ") == 2
    truncate(run / CURRENT)
    broken = shutil.copytree(run, z2surf.directory / "broken")
    truncate(broken / PREVIOUS)
    lines = z2surf("status", original, run, broken, "nowhere", expect=3).stdout.splitlines()
    assert [line.split()[1] for line in lines] == ["complete", "damaged", "unreadable", "absent"]
    assert "40/40 iterations" in lines[0]
    assert "20/40 iterations" in lines[1]
    assert "Falling back" in lines[1]


def test_status_sees_a_missing_segment(z2surf, run):
    last = max((run / "series").iterdir())
    last.unlink()
    assert f"{last.name} is missing" in z2surf("status", run, expect=3).stdout
