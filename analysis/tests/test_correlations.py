"""Correlations that the report measures from the bins, against pyerrors and against many seeds."""

import json
import shutil

import numpy as np
import pyerrors
import pytest

import z2surf
from z2surf.report import Options, closed_strings, selection
from z2surf.runs import fluctuations
from z2surf.runs.checkpoint import read_record
from z2surf.runs.series import read_series


def trace(directory, shares):
    series = read_series(directory)
    iterations = read_record(directory)[0].iterations
    return fluctuations.Trace.of(series, iterations, [share(series) for share in shares])


def area(series):
    return fluctuations.of_logarithms(series, {"area": 1, "rounds": -1})


def test_runs_of_one_seed_are_compared_round_by_round(simulator):
    def run(name, beta, **more):
        given = {"update_algorithm": "CF", "run_iterations": 20000, "run_bin": 20} | more
        return simulator.run(f"rounds-{name}", [8, 8, 8], beta, **given)

    first, second = run("first", 0.6), run("second", 0.601)
    a, b = (z2surf.load(each).bins("area")[0] for each in (first, second))
    expected = np.corrcoef(a, b)[0, 1]
    assert expected > 0.7

    def measured(other):
        return fluctuations.correlation(trace(first, [area]), trace(other, [area]))[0, 0]

    assert measured(run("rebinned", 0.601, run_bin=7)) == pytest.approx(expected, abs=0.1)
    half = run("later", 0.601, run_thermalization=10200)
    assert measured(half) == pytest.approx(expected / 2, abs=0.15)
    assert measured(run("after", 0.601, run_thermalization=20200)) == 0


def test_correlations_between_distances_are_those_of_pyerrors(torelon):
    def potential(r):
        columns = {"lines0/G_axis1/0": 1, f"lines0/G_axis1/{r}": -1}
        return lambda series: fluctuations.of_logarithms(series, columns)

    own = trace(torelon, [potential(r) for r in (1, 4, 5)])
    theirs = [z2surf.load(torelon).potential()[r] for r in (1, 4, 5)]
    for each in theirs:
        each.gamma_method()
    expected = pyerrors.covariance(theirs, correlation=True)
    assert fluctuations.correlation(own, own) == pytest.approx(expected, abs=0.2)
    assert expected[1, 2] > 0.6


def test_the_fluctuation_of_the_energy_is_that_of_its_obs(torelon):
    (entry,), _ = selection.select([torelon], Options())
    ours = closed_strings.energy_fluctuation(entry, read_series(torelon))
    theirs = np.concatenate(list(z2surf.load(torelon).E0().deltas.values()))
    assert np.corrcoef(ours, theirs)[0, 1] > 0.95


def test_a_fit_across_runs_of_one_seed_has_their_correlation(simulator, analyze, tmp_path):
    """With one seed, two chains at nearly one β are nearly one chain, and count as such."""
    tiny = 1e-11  # none of the 1e8 decisions of a run is likely to change
    given = {"update_algorithm": "cluster", "run_iterations": 3000, "run_bin": 3}
    runs = [
        simulator.run(f"locked{size}-{beta}", [size] * 3, beta, run_seed=size + seed, **given)
        for size in (6, 12)
        for beta, seed in ((0.757, 100), (0.757 + tiny, 100), (0.765, 200), (0.765 + tiny, 200))
    ]
    without_bins = [
        shutil.copytree(run, tmp_path / run.name, ignore=shutil.ignore_patterns("*.h5"))
        for run in runs
    ]
    measured, assumed = (
        analyze("report", *own, "--no-run-figures")["transitions"][0]["crossings"][0]["beta"]
        for own in (runs, without_bins)
    )
    assert measured["value"] == assumed["value"]

    # The unknown curvature adds the same to both variances. Taking each pair as independent halves
    # the rest, which is that of two straight lines through the logits, crossing near the middle.
    wrapping = [json.loads((run / "summary.json").read_text())["R"][0] for run in runs[::2]]
    ratios = np.array([(8 * each["value"] - 1) / 7 for each in wrapping])
    errors = np.array([8 / 7 * each["error"] for each in wrapping]) / (ratios * (1 - ratios))
    slope = np.log(ratios / (1 - ratios)) @ [1, -1, -1, 1] / 0.008
    variance = np.sum((errors / 2) ** 2) / slope**2
    assert measured["error"] ** 2 - assumed["error"] ** 2 == pytest.approx(variance / 2, rel=0.25)
