"""A lost segment costs its bins and nothing else."""

import json
import os
import shutil
import signal
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyerrors
import pytest

import z2surf as package
from harness import ROOT, SANITIZED, Program, wait_until
from stored import (
    CURRENT,
    PREVIOUS,
    contents,
    datasets,
    fault,
    flip_bit,
    manual,
    segments,
    settings,
    snapshot,
    steps,
    truncate,
)


def given(iterations: int) -> dict[str, object]:
    return settings(iterations, run__replicas=2)


@pytest.fixture(scope="module")
def original(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Four segments, each with 20 bins of each replica."""
    with Program(tmp_path_factory.mktemp("original")) as z2surf:
        for iterations in (60, 120, 180, 241):
            z2surf("run", z2surf.write(given(iterations)))
        return z2surf.directory / "run"


@pytest.fixture
def run(z2surf: Program, original: Path) -> Path:
    z2surf.write(given(241))
    return shutil.copytree(original, z2surf.directory / "run")


@pytest.mark.parametrize(("deleted", "truncated"), [(0, 2), (1, 3)])
def test_the_results_are_those_of_the_remaining_bins(
    z2surf: Program, run: Path, deleted: int, truncated: int
) -> None:
    files = segments(run)
    files[deleted].unlink()
    truncate(files[truncated])
    assert "z2surf repair" in z2surf("run", "run.cfg", expect=1).stderr
    before = snapshot(run, "**/*.h5")

    said = z2surf("repair", run, ranks=2).stdout
    assert all(said.count(words) == 1 for words in ("is missing", "is damaged", "Lost: 80 bins"))
    assert all(files[i].name in said for i in (deleted, truncated))
    assert set(before.values()) < set(snapshot(run, "**/*.h5").values())
    assert "lost before a repair: 80" in z2surf("verify", run).stdout
    assert "80 bins lost" in z2surf("status", run).stdout
    assert json.loads((run / "summary.json").read_text()) == z2surf.summary()

    summary, whole = z2surf.run(given(400), ranks=3), z2surf.run(given(400), "whole")
    assert summary["state_checksum"] == whole["state_checksum"]
    assert (summary["lost_bins"], whole["lost_bins"]) == (80, 0)
    assert any("lost 80 of its bins" in text for text in summary["warnings"])
    gone = [20 * segment + i for segment in (deleted, truncated) for i in range(20)]
    remaining = []
    for replica in range(2):
        names, bins = manual.read_series(z2surf.directory / "whole", replica)
        remaining.append(np.delete(bins, gone, axis=0))
        assert np.array_equal(manual.read_series(run, replica)[1], remaining[-1])
    area, visits = (
        pyerrors.Obs([own[:, names.index(name)] for own in remaining], ["e|r0", "e|r1"])
        for name in ("vacuum_area", "vacuum")
    )
    found = pytest.approx((summary["theta"]["value"], summary["theta"]["error"]), rel=1e-9)
    for theta in (area / visits, package.load(run).theta()):
        theta.gamma_method(S=2)
        assert (theta.value, theta.dvalue) == found
    assert summary["theta"]["value"] != whole["theta"]["value"]
    z2surf("verify", run)


def test_a_sound_run_is_left_alone(z2surf: Program, run: Path) -> None:
    before = snapshot(run)
    assert "is sound" in z2surf("repair", run).stdout
    assert snapshot(run) == before


def test_losses_add_up_until_the_whole_series_is_gone(z2surf: Program, run: Path) -> None:
    flip_bit(segments(run)[1], "bins")
    assert "Lost: 40 bins" in z2surf("repair", run).stdout
    shutil.rmtree(run / "series")
    assert "Lost: 120 bins" in z2surf("repair", run).stdout
    assert z2surf.summary()["lost_bins"] == 160
    summary = z2surf.run(given(300))
    assert summary["state_checksum"] == z2surf.run(given(300), "whole")["state_checksum"]
    assert len(manual.read_series(run, 1)[1]) == 20


def test_a_damaged_checkpoint_beside_a_lost_segment(z2surf: Program, run: Path) -> None:
    segments(run)[0].unlink()
    flip_bit(run / CURRENT, "field")
    assert "Falling back" in z2surf("repair", run).stdout
    assert z2surf.run(given(241))["lost_bins"] == 40
    z2surf("verify", run)


def test_without_a_sound_checkpoint_nothing_changes(z2surf: Program, run: Path) -> None:
    for name in (CURRENT, PREVIOUS):
        truncate(run / name)
    before = snapshot(run)
    assert "no sound checkpoint" in z2surf("repair", run, expect=1).stderr
    assert snapshot(run) == before
    assert "not a run directory" in z2surf("repair", ".", expect=1).stderr
    assert not (z2surf.directory / ".lock").exists()


def test_a_repair_that_is_killed_can_be_repeated(z2surf: Program, run: Path) -> None:
    truncate(segments(run)[1])
    broken = shutil.copytree(run, z2surf.directory / "broken")
    count = len(steps(z2surf("repair", run, env=fault(run, "none"))))
    expected = contents(run)
    for step in range(1, count + 1, 3 if SANITIZED else 1):
        shutil.rmtree(run)
        shutil.copytree(broken, run)
        z2surf("repair", run, env=fault(run, "kill", step), expect=-9)
        z2surf("repair", run)
        assert contents(run) == expected
        assert set(snapshot(broken, "**/*.h5").values()) < set(snapshot(run).values())


def test_a_run_of_format_1_is_repaired(z2surf: Program) -> None:
    pinned = ROOT / "tests" / "releases" / "format1" / "a1-patch8-replicas"
    run = shutil.copytree(pinned / "run", z2surf.directory / "run")
    first = segments(run)[0]
    rows = len(datasets(first)["bin"])
    first.unlink()
    z2surf("repair", run)
    z2surf("run", pinned / "run.cfg", "--set", "run.output=run")
    summary, final = z2surf.summary(), json.loads((pinned / "final.json").read_text())
    assert (summary["lost_bins"], summary["state_checksum"]) == (rows, final["state_checksum"])


HARM: dict[str, Callable[[Path], object]] = {
    "deleted": os.unlink,
    "truncated": truncate,
    "a flipped bit": lambda path: flip_bit(path, "bins"),
    "all moved away": lambda path: path.parent.rename(path.parents[2] / "elsewhere"),
}


@pytest.mark.parametrize("harm", HARM)
def test_a_live_job_notices_and_saves_its_work(z2surf: Program, harm: str) -> None:
    run = z2surf.directory / "run"
    endless = settings(10**9, run__bin=20)
    z2surf.run(endless | {"run.iterations": 2000})
    before, path = z2surf.summary()["iterations"], segments(run)[0]
    job = z2surf.start("run", z2surf.write(endless), ranks=2)
    wait_until(lambda: " left\n" in job.stdout or job.returncode is not None)
    if harm == "deleted":
        assert "another job is running" in z2surf("repair", run, expect=1).stderr
    HARM[harm](path)
    job.process.send_signal(signal.SIGUSR1)
    job.wait(1)
    assert all(words in job.stderr for words in (str(path), "z2surf repair"))
    z2surf("repair", run)
    assert z2surf.summary()["iterations"] > before
