"""Runs are copied, moved, linked and mixed up, and no job harms a file that is not its own."""

import json
import os
import shutil
import signal
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

from harness import ROOT, Job, Program, wait_until
from stored import (
    CURRENT,
    PREVIOUS,
    attributes,
    contents,
    datasets,
    segments,
    settings,
    snapshot,
    truncate,
)
from trial import Trial

ENDLESS = settings(10**9, run__bin=200, job__checkpoint_every="0.05s")
RELEASED = ROOT / "tests" / "releases" / "format1"


@pytest.fixture
def run(z2surf: Program) -> Path:
    return z2surf.directory / "run"


@pytest.fixture
def other(z2surf: Program) -> Path:
    z2surf("run", z2surf.write(settings(30, run__seed=9), "other"))
    return z2surf.directory / "other"


def wait_for_pause(job: Job) -> None:
    status = Path(f"/proc/{job.process.pid}/status")
    wait_until(lambda: "State:\tT" in status.read_text())


def paused_job(z2surf: Program) -> Job:
    """A job on the run that has stored segments, and stands still between two commits."""
    run = z2surf.directory / "run"
    job = z2surf.start("run", z2surf.write(ENDLESS))
    wait_until(lambda: len(list(run.glob("series/*.h5"))) > 2)
    while True:
        job.process.send_signal(signal.SIGSTOP)
        wait_for_pause(job)
        if not list(run.glob("**/*.tmp")):
            return job
        job.process.send_signal(signal.SIGCONT)
        wait_until(lambda: not list(run.glob("**/*.tmp")))


def resume(job: Job, expect: int | None = 1) -> Job:
    job.process.send_signal(signal.SIGCONT)
    return job.wait(expect)


def cp(*words: object) -> None:
    subprocess.run(["cp", *map(str, words)], check=True)


def test_each_file_carries_the_identity(z2surf: Program, run: Path, other: Path) -> None:
    first = z2surf.run(settings(20))["identity"]
    assert z2surf.run(settings(40, run__replicas=2), ranks=2)["identity"] == first
    files = list(run.glob("**/*.h5"))
    assert len(files) == 4
    assert {attributes(path)["identity"] for path in files} == {int(first, 16)}
    assert json.loads((run / "summary.json").read_text())["identity"] == first
    assert first in (run / "run.log").read_text()
    longer = z2surf.run(settings(20, run__thermalization=9), "longer")
    assert len({first, z2surf.summary(other)["identity"], longer["identity"]}) == 3


def test_whatever_changes_the_measurements_changes_the_identity(z2surf: Program) -> None:
    changes = [{}, {"run.max_thermalization": 64}, {"run.binning": "growing"}]
    changes += [{"run.maths": "system"}]
    found = [z2surf.run(settings(6) | each, f"r{i}")["identity"] for i, each in enumerate(changes)]
    assert len(set(found)) == len(changes)
    spelt_out = {"run.max_thermalization": 8, "run.binning": "fixed", "analysis.discard": 3}
    assert z2surf.run(settings(9) | spelt_out)["identity"] == found[0]


def test_a_run_of_format_1_gets_an_identity_and_keeps_it(z2surf: Program, run: Path) -> None:
    shutil.copytree(RELEASED / "cf-lazy" / "run", run)
    identity = z2surf.summary()["identity"]
    job = z2surf("run", RELEASED / "cf-lazy" / "run.cfg", "--set", "run.output=run")
    assert attributes(run / CURRENT)["identity"] == int(identity, 16)
    assert job.stderr == ""
    assert not (run / "replaced").exists()
    pinned = list(RELEASED.glob("*/run"))
    assert len({z2surf.summary(each)["identity"] for each in pinned}) == len(pinned)


def test_a_swap_at_any_step_of_a_commit_harms_neither_run(z2surf: Program, other: Path) -> None:
    trial = Trial(z2surf, start=20)
    moved = z2surf.directory / "moved"
    for step in trial.numbers(""):
        job = trial.start("pause", step)
        wait_for_pause(job)
        trial.run.rename(moved)
        shutil.copytree(other, trial.run)
        resume(job, None)
        assert snapshot(trial.run) == snapshot(other)
        assert contents(moved) == trial.expected
        assert job.returncode == 0 or f"was moved to {moved}." in job.stderr
        shutil.rmtree(moved)


@pytest.mark.parametrize("how", ["over", "emptied", "removed", "link"])
def test_another_run_that_takes_a_live_runs_place_stays_whole(
    z2surf: Program, run: Path, other: Path, how: str
) -> None:
    if how == "link":
        (z2surf.directory / "target").mkdir()
        run.symlink_to("target")
    job = paused_job(z2surf)
    if how == "link":
        run.unlink()
        run.symlink_to(other)
    else:
        if how == "removed":
            shutil.rmtree(run)
        elif how == "emptied":
            subprocess.run("rm -r ./*", shell=True, cwd=run, check=True)
        cp("-rT", other, run)
    before = snapshot(run)
    message = {"removed": "was removed", "link": "was moved"}.get(how, "another run's checkpoint")
    assert message in resume(job).stderr
    assert "intact" not in job.stderr or how == "link"
    after = snapshot(run)
    if how == "over":  # the job has its log open, and the copy went into that file
        del before[Path("run.log")], after[Path("run.log")]
    assert after == before
    z2surf("verify", run)


def test_a_live_job_does_not_overwrite_a_copy_that_has_gone_further(
    z2surf: Program, run: Path
) -> None:
    job = paused_job(z2surf)
    copy = shutil.copytree(run, z2surf.directory / "copy")
    z2surf.run(ENDLESS | {"run.replicas": 2, "job.walltime": "0.1s"}, "copy")
    cp("-r", copy / "series", copy / CURRENT, copy / PREVIOUS, run)
    assert "another checkpoint of this run" in resume(job).stderr
    assert (run / CURRENT).read_bytes() == (copy / CURRENT).read_bytes()


@pytest.mark.parametrize("harm", [os.unlink, truncate])
def test_a_live_job_outlasts_harm_to_its_checkpoint(
    z2surf: Program, run: Path, harm: Callable[[Path], None]
) -> None:
    job = paused_job(z2surf)
    harm(run / CURRENT)
    stored = len(list(run.glob("series/*.h5")))
    job.process.send_signal(signal.SIGCONT)
    wait_until(lambda: len(list(run.glob("series/*.h5"))) > stored or job.returncode is not None)
    job.process.send_signal(signal.SIGUSR1)
    job.wait()
    z2surf("verify", run)
    assert (run / "replaced" / CURRENT).exists() == (harm is truncate)


@pytest.mark.parametrize("linked", ["copy", "both"])
def test_copies_that_share_their_series_both_survive(
    z2surf: Program, run: Path, linked: str
) -> None:
    z2surf.run(settings(20))
    copy = shutil.copytree(run, z2surf.directory / "copy", ignore=shutil.ignore_patterns("series"))
    if linked == "both":
        (run / "series").symlink_to((run / "series").rename(z2surf.directory / "scratch"))
    (copy / "series").symlink_to((run / "series").resolve())
    for name, iterations in [("run", 40), ("copy", 30), ("run", 50), ("copy", 70), ("run", 70)]:
        assert z2surf("run", z2surf.write(settings(iterations), name)).stderr == ""
        for each in (run, copy):
            z2surf("verify", each)
    assert contents(run) == contents(copy)


def test_a_copy_made_within_a_commit_leaves_the_shared_segment(z2surf: Program) -> None:
    trial = Trial(z2surf, start=20)
    job = trial.start("pause", trial.steps.index("sync ./series") + 1)
    wait_for_pause(job)
    copy = z2surf.directory / "copy"
    shutil.copytree(trial.run, copy, ignore=shutil.ignore_patterns("series"))
    (copy / "series").symlink_to(trial.run / "series")
    resume(job, 0)
    assert list(copy.glob("checkpoint.*.tmp"))
    z2surf.run(settings(50), "copy")
    z2surf("verify", trial.run)


def test_an_older_checkpoint_from_a_backup_removes_no_later_segment(
    z2surf: Program, run: Path
) -> None:
    z2surf.run(settings(20))
    backup = snapshot(run, "*.h5")
    z2surf.run(settings(40))
    later = snapshot(run, "series/*")
    for name, content in backup.items():
        (run / name).write_bytes(content)
    z2surf.run(settings(30))
    assert later.items() < snapshot(run, "series/*").items()


@pytest.mark.parametrize("option", ["-al", "-as"])
def test_a_copy_of_links_runs_beside_its_original_and_changes_nothing_there(
    z2surf: Program, run: Path, option: str
) -> None:
    job = paused_job(z2surf)
    cp(option, run, z2surf.directory / "copy")
    before = snapshot(run)
    assert " stopped " in z2surf("status", "copy", expect=3).stdout
    assert " running " in z2surf("status", run, expect=3).stdout
    z2surf.run(ENDLESS | {"job.walltime": "0.2s"}, "copy")
    assert snapshot(run) == before
    assert "Starting" in (z2surf.directory / "copy" / "run.log").read_text()
    job.process.send_signal(signal.SIGUSR1)
    resume(job, 0)


@pytest.mark.parametrize("name", [PREVIOUS, "summary.json"])
def test_a_stray_file_of_another_run_is_set_aside(
    z2surf: Program, run: Path, other: Path, name: str
) -> None:
    z2surf.run(settings(20))
    for kept in (name, f"{name}.2"):
        shutil.copy(other / name, run)
        if name == PREVIOUS:
            assert "belongs to another run" in z2surf("verify", run, expect=1).stderr
        iterations = int(datasets(run / CURRENT)["replicas/iterations"][0]) + 10
        assert f"replaced/{kept}." in z2surf("run", z2surf.write(settings(iterations))).stderr
        assert (run / "replaced" / kept).read_bytes() == (other / name).read_bytes()
    z2surf("verify", run)


def test_no_fallback_leads_from_one_run_to_another(z2surf: Program, run: Path, other: Path) -> None:
    z2surf.run(settings(20))
    shutil.copy(other / CURRENT, run)
    before = snapshot(run)
    for command in (["run", "run.cfg"], ["summary", run], ["repair", run]):
        assert "run" in z2surf(*command, expect=1).stderr.partition(" belong")[2]
    assert snapshot(run) == before


def test_a_segment_of_another_run_is_named_so(z2surf: Program, run: Path, other: Path) -> None:
    z2surf.run(settings(20))
    shutil.copy(segments(other)[0], segments(run)[0])
    assert "belongs to another run" in z2surf("verify", run, expect=1).stderr


def test_files_that_only_look_like_litter_stay(z2surf: Program, run: Path, other: Path) -> None:
    z2surf.run(settings(20))
    z2surf.run(settings(60, run__seed=9), "other")
    token = "0123456789abcdef"
    strays = [run / f"notes.{token}.tmp", run / "series" / f"segment.{token}.tmp"]
    strays += [run / "series" / "000002-0123abcd.h5", run / "series" / segments(other)[1].name]
    for path in strays:
        shutil.copy(segments(other)[1], path)
    z2surf.run(settings(40))
    assert all(path.exists() for path in strays)
