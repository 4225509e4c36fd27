"""No summary is believed for its time or place, and runs of one seed are never independent."""

import json
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import z2surf
from conftest import PINNED
from z2surf.estimate import Estimate

Call = Callable[..., Any]
RELEASED = PINNED / "format1"
FUTURE = (2**32, 2**32)


def spoil(how: str, simulator: Any) -> Path:
    """A run whose summary.json is the newest file, and not that of its checkpoint."""
    name = how.replace(" ", "-")

    def run(suffix: str = "", **more: object) -> Path:
        given = {"run_iterations": 200, "run_bin": 5} | more
        return Path(simulator.run(name + suffix, [4, 4, 4], 0.7, **given))

    wrong = {
        "behind": {"run_iterations": 100},
        "ahead": {"run_iterations": 300},
        "more replicas": {"run_replicas": 2, "run_iterations": 100},
        "another seed": {"run_seed": 2},
        "another thermalisation": {"run_thermalization": 7},
        "another analysis": {"analysis_s_tau": 9},
    }.get(how, {})
    text = (run("-other", **wrong) / "summary.json").read_text()
    if how == "before a repair":
        run(run_iterations=100)
    directory = run()
    if how == "before a repair":
        min(directory.glob("series/*")).unlink()
        simulator("repair", directory)
    (directory / "summary.json").write_text(text[:99] if how == "cut short" else text)
    os.utime(directory / "summary.json", FUTURE)
    return directory


@pytest.mark.parametrize(
    "how",
    [
        "behind",
        "ahead",
        "more replicas",
        "another seed",
        "another thermalisation",
        "another analysis",
        "before a repair",
        "cut short",
    ],
)
def test_a_wrong_summary_is_recomputed_or_refused(
    how: str, simulator: Any, analyze: Call, torelon: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    directory = spoil(how, simulator)
    theta = json.loads(simulator("summary", directory, "--json"))["theta"]
    (run,) = analyze("report", directory, "--no-run-figures")["runs"]
    assert run["theta"] == {"value": theta["value"], "error": theta["error"]}
    assert run["iterations"] == (100 if how == "before a repair" else 200)
    assert "computed anew" in run["remarks"][0]

    monkeypatch.setenv("Z2SURF", "no-such-program")
    sound, refused = analyze("report", directory, torelon, "--no-run-figures")["runs"]
    assert (sound["status"], sound["remarks"], refused["status"]) == ("used", [], "unreadable")
    assert "summary.json" in refused["remarks"][0]


def test_summaries_of_format_1_are_checked_by_their_contents(
    analyze: Call, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("Z2SURF", "no-such-program")
    own, foreign, later = (
        shutil.copytree(RELEASED / "cf-lazy" / "run", tmp_path / name) for name in "abc"
    )
    os.utime(own / "summary.json", (0, 0))
    shutil.copy(RELEASED / "four-cf" / "run" / "summary.json", foreign)
    shutil.copy(RELEASED / "cf-lazy" / "final.json", later / "summary.json")
    runs = analyze("report", own, foreign, later, "--no-run-figures", "--include-unfinished")[
        "runs"
    ]
    assert [run["status"] for run in runs] == ["used", "unreadable", "unreadable"]
    assert "another run's" in runs[1]["remarks"][0]


def test_load_does_not_fall_back_to_another_run(torelon: Path, four: Path, tmp_path: Path) -> None:
    mixed = shutil.copytree(torelon, tmp_path / "mixed")
    shutil.copy(torelon / "checkpoint.h5", mixed / "checkpoint.previous.h5")
    shutil.copy(four / "checkpoint.h5", mixed)
    with pytest.raises(z2surf.RunError, match="there is no series/"):
        z2surf.load(mixed)


WARNED = ["The run is not thermalised. Start a new run with a larger run.thermalization."]


@pytest.mark.parametrize("algorithm", ["A1", "A1nr"])
@pytest.mark.parametrize(
    ("first", "repeat", "kept", "reason"),
    [
        ({}, {"iterations": 1000}, "repeat", "more thermalisation (500 against 9"),
        ({}, {"iterations": 400}, "repeat", "more thermalisation"),
        ({"warnings": WARNED}, {"iterations": 50}, "repeat", "more thermalisation"),
        ({}, {"iterations": 50}, "first", " is "),
    ],
)
def test_of_two_runs_with_one_seed_the_meant_one_is_kept(
    made_up: Call,
    analyze: Call,
    algorithm: str,
    first: dict[str, object],
    repeat: dict[str, object],
    kept: str,
    reason: str,
) -> None:
    lattice = ([8, 16, 16], 0.7)
    runs = [
        made_up("first", *lattice, E0=Estimate(1, 0.01), **first),
        made_up(
            "repeat",
            *lattice,
            E0=Estimate(2, 0.02),
            algorithm=algorithm,
            thermalization=500,
            **repeat,
        ),
    ]
    for order in (runs, runs[::-1]):
        results = analyze("report", *order)
        assert [Path(run).name for run in results["nambu_goto"][0]["points"][0]["runs"]] == [kept]
        assert any(
            reason in note and all(str(run) in note for run in runs) for note in results["notes"]
        )


def test_the_report_names_runs_of_one_seed_on_different_lattices(
    made_up: Call, analyze: Call
) -> None:
    runs = [
        made_up(f"n{n}", [n, 16, 16], beta, seed=seed, E0=Estimate(n, 0.01))
        for n, beta, seed in [(6, 0.7, 1), (8, 0.7, 1), (9, 0.71, 1), (10, 0.7, 2)]
    ]
    (note,) = [note for note in analyze("report", *runs)["notes"] if "not independent" in note]
    assert [str(run) in note for run in runs] == [True, True, True, False]


def cubes(simulator: Any, name: str, extent: int = 8, beta: float = 0.6, **more: object) -> Path:
    given = {"update_algorithm": "CF", "run_iterations": 20000, "run_bin": 20} | more
    return Path(simulator.run(name, [extent, 8, 8], beta, **given))


@pytest.mark.parametrize("change", [{"beta": 0.601}, {"extent": 10}, {"run_seed": 2}], ids=str)
def test_the_error_of_a_difference_holds_the_runs_correlation(
    simulator: Any, change: dict[str, Any]
) -> None:
    """The bins are far longer than τ_int, so the plain error of their differences is right."""
    first = z2surf.load(cubes(simulator, "cubes"))
    second = z2surf.load(cubes(simulator, f"cubes-{next(iter(change))}", **change))
    difference = first.theta() - second.theta()
    difference.gamma_method()
    a, b = (run.bins("vacuum_area")[0] / run.bins("vacuum")[0] for run in (first, second))
    assert difference.dvalue == pytest.approx(np.std(a - b) / np.sqrt(len(a)), rel=0.15)
    assert (np.corrcoef(a, b)[0, 1] > 0.5) == ("run_seed" not in change)


@pytest.mark.parametrize("change", [{"run_thermalization": 2200}, {"run_bin": 10}], ids=str)
def test_runs_whose_bins_do_not_line_up_warn_while_both_are_in_use(
    simulator: Any, change: dict[str, Any]
) -> None:
    other = cubes(simulator, f"cubes-{next(iter(change))}", **change)
    derived = 2 * z2surf.load(cubes(simulator, "cubes")).theta()
    with pytest.warns(UserWarning, match="has the seed of .*cubes,"):
        z2surf.load(other)
    del derived
    assert z2surf.load(other).replicas == [0]  # any warning is an error here
