"""Runs that end on their error. tests/long/targets.py has their time, and more seeds."""

import os
import random
import re
import shutil
import statistics
import time

import pytest

from grades import CRITICAL, known_values, lattice, warnings_of
from harness import SANITIZED, wait_until
from stored import CURRENT, PREVIOUS, contents, segments, snapshot, truncate

STRING = lattice([4, 12, 12], 0.68, relative_error=0.02, replicas=3, thermalization=100)
STRING |= {"run.max_thermalization": 6400}
CUBES = lattice([6, 6, 6], 0.7, "CF", relative_error=1e-3)
CASES = {
    "E0": STRING,
    "theta": CUBES,
    "R.0": lattice([4, 4, 4], CRITICAL, "cluster", relative_error=0.03),
    "interface": lattice([4, 4, 4], 0.68, relative_error=0.03) | {"weight.wrap": 1},
    "force.2": STRING | {"run.target": "force.2", "run.relative_error": 0.05},
    "twist.01": lattice([4, 4, 4], 0.72, "A2", relative_error=0.03, target="twist.01"),
    "G.3": STRING | {"run.target": "G.3", "run.relative_error": 0.1},
}


def at_path(summary, path):
    key, _, index = path.partition(".")
    entry = summary[key]
    return entry[int(index) if isinstance(entry, list) else index] if index else entry


@pytest.mark.parametrize("path", CASES)
def test_it_ends_at_the_first_review_with_that_error(z2surf, path):
    wanted = CASES[path]["run.relative_error"]
    summary = z2surf.run(CASES[path])
    result, target = at_path(summary, path), summary["target"]
    assert summary["complete"]
    assert target["reached"]
    assert target["name"] == path
    assert (target["value"], target["error"]) == (result["value"], result["error"])
    assert 0.7 * wanted < result["error"] / abs(result["value"]) <= wanted
    assert not [each for each in warnings_of(summary) if path.split(".")[0] in each["affects"]]
    assert z2surf("summary", "run").stdout.splitlines()[1].startswith(f"{path} = ")

    length = summary["iterations"]
    before = length - 2 ** ((length - 1).bit_length() - 4)
    capped = z2surf.run(CASES[path] | {"run.iterations": before}, "capped")
    assert capped["complete"]
    assert not capped["target"]["reached"]
    fixed = {"run.relative_error": None, "run.iterations": length}
    assert z2surf.run(CASES[path] | fixed, "capped")["state_checksum"] == summary["state_checksum"]


@pytest.mark.parametrize(("ranks", "replicas"), [(2, 3), (3, 3), (2, 1), (4, 2)])
def test_the_end_is_the_same_on_any_ranks(z2surf, ranks, replicas):
    settings = STRING | {"run.replicas": replicas, "run.relative_error": 0.05}
    assert (
        z2surf.run(settings, "alone")["iterations"]
        == z2surf.run(settings, ranks=ranks)["iterations"]
    )
    assert contents(z2surf.directory / "run") == contents(z2surf.directory / "alone")


def test_the_end_is_the_same_after_kills(z2surf):
    settings = STRING | {"run.relative_error": 0.02 if SANITIZED else 0.004, "update.patch": 4}
    length = z2surf.run(settings, "calm")["iterations"]
    config = z2surf.write(settings | {"job.checkpoint_every": "0.002s"})
    checkpoint, chance = z2surf.directory / "run" / CURRENT, random.Random(1)

    def stamp():
        return checkpoint.stat().st_mtime_ns if checkpoint.exists() else 0

    for kill in range(9):
        # The cap keeps the run unfinished, however late a kill comes.
        cap = f"run.iterations={length * (kill + 1) // 10}"
        before, job = stamp(), z2surf.start("run", config, "--set", cap, ranks=1 + kill % 3)
        wait_until(lambda: stamp() != before or job.returncode is not None)  # noqa: B023
        time.sleep(chance.uniform(0, 0.05))
        job.kill()
    assert z2surf.summary()["iterations"] < length
    z2surf.run(settings, ranks=2)
    assert contents(z2surf.directory / "run") == contents(z2surf.directory / "calm")


def test_a_tighter_target_continues_the_run_and_a_looser_one_does_nothing(z2surf):
    loose = z2surf.run(CUBES | {"run.relative_error": 3e-3})
    first = snapshot(z2surf.directory / "run" / "series")
    assert "to be extended" in z2surf("check", z2surf.write(CUBES)).stdout
    tight = z2surf.run(CUBES)
    assert tight["iterations"] > 4 * loose["iterations"]
    assert first.items() < snapshot(z2surf.directory / "run" / "series").items()
    assert tight["theta"] == z2surf.run(CUBES, "direct")["theta"]
    again = z2surf.run(CUBES | {"run.relative_error": 3e-3})
    assert again["complete"]
    assert again["state_checksum"] == tight["state_checksum"]


def test_a_run_of_fixed_length_is_judged_where_it_stands(z2surf):
    z2surf.run(CUBES | {"run.relative_error": None, "run.iterations": 5001})
    summary = z2surf.run(CUBES | {"run.relative_error": 0.01})
    assert summary["complete"]
    assert summary["iterations"] == 5001


def test_added_replicas_catch_up_before_a_review(z2surf):
    length = z2surf.run(CUBES)["iterations"]
    summary = z2surf.run(CUBES | {"run.replicas": 3}, ranks=2)
    assert summary["complete"]
    assert summary["replica_iterations"] == [length] * 3


def test_a_small_error_is_not_enough(z2surf):
    """Theta has its error at once, but the slow surface needs much longer."""
    summary = z2surf.run(lattice([16] * 3, CRITICAL, "CF", relative_error=0.5))
    assert summary["iterations"] >= 200 * summary["theta"]["tau_int"] > 500


def test_a_repair_reopens_the_run(z2surf):
    z2surf.run(CUBES | {"run.relative_error": 2e-3})
    z2surf.run(CUBES | {"run.relative_error": 1.5e-3})
    length = z2surf.run(CUBES)["iterations"]
    segments(z2surf.directory / "run")[1].unlink()
    z2surf("repair", "run")
    z2surf("status", "run", expect=3)
    summary = z2surf.run(CUBES)
    assert summary["target"]["reached"]
    assert summary["iterations"] > length


def shown_target(z2surf):
    line = z2surf("status", "run", expect=None).stdout
    return re.search(r"theta = \S+, error (\S+)%", line)


@pytest.mark.parametrize("lost", [slice(0, 1), slice(1, 2), slice(None)], ids=str)
def test_after_a_repair_status_shows_what_the_summary_has(z2surf, lost):
    for iterations in (100, 300):
        z2surf.run(CUBES | {"run.iterations": iterations, "run.replicas": 2})
    for path in segments(z2surf.directory / "run")[lost]:
        path.unlink()
    shutil.copy(z2surf.directory / "run" / CURRENT, z2surf.directory / "run" / PREVIOUS)
    z2surf("repair", "run")
    shown, error = shown_target(z2surf), z2surf.summary()["target"]["relative_error"]
    assert (shown and shown[1]) == (error and f"{100 * error:.3g}")
    assert (error is None) == (lost == slice(None))


def test_status_notices_a_segment_that_was_overwritten(z2surf):
    for error in (3e-3, 2e-3, 1e-3):
        z2surf.run(CUBES | {"run.relative_error": error})
    first = segments(z2surf.directory / "run")[0]
    truncate(first)
    later = (z2surf.directory / "run" / CURRENT).stat().st_mtime + 1
    os.utime(first, (later, later))
    z2surf("summary", "run", expect=1)
    assert "unreadable" in z2surf("status", "run", expect=3).stdout


@pytest.mark.parametrize(
    "more", [{"analysis.discard": 131000}, {"analysis.discard": 70001, "run.bin": 999}]
)
def test_patience_begins_where_the_discard_ends(z2surf, more):
    settings = lattice([2, 2, 2], 0.7, "CF", relative_error=0.05, thermalization=10) | more
    assert "unreachable" not in z2surf("run", z2surf.write(settings)).stderr
    assert z2surf.summary()["target"]["reached"]


def test_an_endless_discard_is_given_up(z2surf):
    job = z2surf("run", z2surf.write(CUBES | {"analysis.discard": 10**16}))
    assert re.search("is unreachable: .*years away", job.stderr)


@pytest.mark.parametrize(("extent", "beta"), [([8, 8, 8], 0.53), ([6, 8, 4], 0.43)])
def test_a_rare_interface_gives_twists_without_rounding_noise(z2surf, extent, beta):
    settings = lattice(extent, beta, iterations=3000, replicas=2, seed=2)
    summary = z2surf.run(settings | {"weight.wrap": 1, "update.patch": "auto"})
    assert summary["interface"]["value"] > 30
    assert not [each for each in summary["warnings"] if "disagree" in each]
    twist, wrapped = summary["twist"]["01"], summary["R"][1]
    assert twist["error"] == pytest.approx(2 * wrapped["error"], rel=1e-3, abs=0)


DECONFINED = lattice([4, 8, 8, 8], 0.4407, relative_error=0.01)


@pytest.mark.parametrize("algorithm", ["A1", "A2", "snake", "auto"])
@pytest.mark.parametrize("target", [None, "v0"])
def test_a_new_run_for_a_string_beyond_the_transition_is_refused(z2surf, algorithm, target):
    config = z2surf.write(DECONFINED | {"update.algorithm": algorithm, "run.target": target})
    for words in (["check", config], ["run", config], ["scan", config, "beta", "0.4", "0.6"]):
        assert "no string" in z2surf(*words, expect=2).stderr
    assert list(z2surf.directory.iterdir()) == [config]


def test_a_stored_run_beyond_the_transition_goes_on(z2surf):
    settings = DECONFINED | {"run.thermalization": 2, "run.iterations": 4}
    z2surf.run(settings | {"run.target": "theta"})
    assert z2surf.run(settings | {"run.iterations": 8})["iterations"] == 8
    z2surf("check", "run.cfg")
    z2surf("check", "run.cfg", "--get", "run.output")


def test_progress_and_status_show_the_target(z2surf):
    job = z2surf.start(
        "run", z2surf.write(CUBES | {"run.relative_error": 2e-6, "run.iterations": 10**12})
    )
    shown = r"theta = 0\.\d+\(\d+\), error [\d.]+% \(wanted 0.0002%\), needs about \S+ core-"
    wait_until(lambda: re.search(shown, job.stdout))
    (z2surf.directory / "run" / "STOP").touch()
    job.wait()
    line = z2surf("status", "run", expect=3).stdout
    target = z2surf.summary()["target"]
    assert re.search(shown, line)
    assert f"error {100 * target['relative_error']:.3g}%" in line


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (CUBES | {"run.relative_error": 1e-12}, "years away"),
        (lattice([2, 6, 6], 0.74, relative_error=0.01), "no value"),
        (lattice([4, 4, 4], 1.5, "cluster", relative_error=0.01, target="twist.01"), "zero"),
        (STRING | {"lattice.extent": [12, 12, 12], "analysis.plateau": [0, 2]}, "too early"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreachable_target_ends_the_job_and_not_the_run(z2surf, settings, words):
    job = z2surf("run", z2surf.write(settings))
    assert re.search(f"is unreachable: .*{words}", job.stderr)
    assert (z2surf.directory / "run" / "STOPPED").exists()
    z2surf("status", "run", expect=3)
    length = z2surf.summary()["iterations"]
    capped = z2surf.run(settings | {"run.iterations": length + 100})
    assert capped["complete"]
    assert capped["iterations"] == length + 100


@pytest.mark.skipif(SANITIZED, reason="it needs many runs")
def test_stopping_has_no_bias(z2surf):
    """Three standard deviations of 60 seeds are 0.39 in the mean and 0.27 in the width."""
    settings, exact = known_values()["theta"]
    found = [z2surf.run(settings | {"run.seed": s}, f"r{s}")["theta"] for s in range(1, 61)]
    pulls = [(each["value"] - exact) / each["error"] for each in found]
    assert abs(statistics.mean(pulls)) < 0.39
    assert abs(statistics.stdev(pulls) - 1) < 0.27
