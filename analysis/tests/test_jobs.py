"""The scripts that end in a report, and the examples of the manual."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from z2surf import cli

ROOT = Path(__file__).parents[2]
REPRODUCE, SCALING = ROOT / "jobs/reproduce.sh", ROOT / "jobs/scaling.sh"


@pytest.fixture
def recorded(simulator, tmp_path, monkeypatch):
    """Stands in for z2surf-analyze, whose start is slow, and returns the words that it got."""
    stand_in = tmp_path / "analyze"
    stand_in.write_text('#!/bin/sh\nprintf "%s\\n" "$@" >"$0.words"\n')
    stand_in.chmod(0o755)
    monkeypatch.setenv("Z2SURF_ANALYZE", str(stand_in))
    monkeypatch.chdir(tmp_path)
    return lambda: (tmp_path / "analyze.words").read_text().splitlines()


def call(*words, expect=0):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def summary(output, name):
    return json.loads(Path(output, "runs", name, "summary.json").read_text())


def test_reproduce_extends_its_runs_and_never_shortens_them(recorded, monkeypatch):
    def iterations(effort):
        call(REPRODUCE, "--output", "my runs", "--only", "tau-*-8", *options, "--effort", effort)
        return summary("my runs", "tau-cluster-8")["iterations"]

    options = ["--autocorrelation", "--cores", 2]
    first = iterations(0.01)
    assert iterations(0.02) == 2 * first
    assert iterations(0.01) == 2 * first
    monkeypatch.chdir("my runs")
    assert cli.main([*recorded(), "--no-run-figures"]) == 0
    runs = json.loads(Path("report/results.json").read_text())["runs"]
    assert [run["status"] for run in runs] == ["used", "used"]


def test_reproduce_stops_on_a_signal_and_starts_nothing_more(recorded):
    words = [REPRODUCE, "--output", "out", "--only", "string-*", "--cores", "1", "--effort", "100"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, start_new_session=True) as script:
        try:
            deadline = time.monotonic() + 60
            while not list(Path().glob("out/runs/*/checkpoint.h5")):
                assert script.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.05)
            script.terminate()
            assert script.wait(60) == 3
        finally:
            if script.poll() is None:
                os.killpg(script.pid, signal.SIGKILL)
    (run,) = Path("out/runs").iterdir()
    assert summary("out", run.name)["complete"] is False


def test_reproduce_names_a_failed_run(recorded):
    Path("out/runs").mkdir(parents=True)
    Path("out/runs/critical-6").write_text("in the way")
    done = call(REPRODUCE, "--output", "out", "--only", "critical-6", expect=1)
    assert "critical-6 failed" in done.stderr


@pytest.mark.parametrize(
    "words",
    [
        [REPRODUCE, "--effort", "0,5"],
        [REPRODUCE, "--cores", "0"],
        [REPRODUCE, "--only", "torelon"],
        [REPRODUCE, "--effort"],
        [SCALING, "--ranks", "1,x"],
        [SCALING, "--block", "64x64x64"],
        [SCALING, "--rank", "2"],
    ],
)
def test_a_wrong_call_writes_nothing(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert words[0].name in call(*words, expect=2).stderr
    assert not list(tmp_path.iterdir())


def test_scaling_measures_both_curves(recorded, analyze, monkeypatch):
    monkeypatch.setenv("Z2SURF_LAUNCHER", "mpirun --oversubscribe --bind-to none")
    monkeypatch.setenv("OMPI_ALLOW_RUN_AS_ROOT", "1")
    monkeypatch.setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")
    call(
        SCALING, "--ranks", "1,2", "--extent", "16,16,16", "--block", "16,16,16", "--seconds", 0.05
    )
    strong, weak = analyze(*recorded()[:-2])["curves"]
    assert [point["extent"] for point in strong["points"]] == [[16, 16, 16]] * 2
    assert [point["extent"] for point in weak["points"]] == [[16, 16, 16], [16, 16, 32]]


def test_the_manuals_examples_run(torelon, snakes, tmp_path, monkeypatch, capsys):
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs/torelon").symlink_to(torelon)
    (tmp_path / "runs/snake").symlink_to(snakes("reach"))
    monkeypatch.chdir(tmp_path)
    blocks, names = {"python": "", "sh": "", "": ""}, {}
    for kind, text in re.findall(
        r"```(\w*)\n(.*?)```", (ROOT / "docs/analysis.md").read_text(), re.S
    ):
        blocks[kind] += text
    exec(blocks["python"], names)
    assert names["rises"][0].value < 0
    energy = summary(".", "torelon")["E0"]
    assert names["energy"].value == pytest.approx(energy["value"], abs=4 * names["energy"].dvalue)

    program = f"{shlex.quote(sys.executable)} -m z2surf"
    call("sh", "-c", blocks["sh"].strip().replace("z2surf-analyze", program) + " --no-run-figures")
    assert "runs/torelon" in Path("report/index.html").read_text()
