"""β_c from made-up curves of another shape than the fit's, and from real scans."""

import math
import subprocess
from pathlib import Path

import numpy as np
import pytest

from conftest import warning
from z2surf.estimate import Estimate
from z2surf.physics import criticality, reweighting
from z2surf.physics.leastsquares import Data
from z2surf.runs.current_summary import read_summary
from z2surf.runs.series import read_series

SCAN = Path(__file__).parents[2] / "jobs/scan.sh"
BETA_C = 0.746


def mean_twist(size, beta):
    x = 5 * (beta - BETA_C) * size
    return 0.5 * math.erfc(0.3 + x + 0.05 * x * x - 0.3 * (6 / size) ** 2)


@pytest.fixture
def scan(made_up):
    def write(sizes, betas, across=2, **more):
        noise, runs = np.random.default_rng(3), []
        for size in sizes:
            for beta in betas:
                R = [Estimate(noise.normal((1 + 3 * mean_twist(size, beta)) / 4, 1e-3), 1e-3)]
                extent, seed = [6] + [size] * across, int(noise.integers(2**40))
                given = {"algorithm": "cluster", "seed": seed, "R": R} | more
                runs.append(made_up(f"s{size}-{beta}", extent, beta, **given))
        return runs

    return write


AROUND = [0.7435, 0.7445, 0.7455, 0.7465, 0.7475]


def test_the_limit_is_free_of_the_drift_of_the_crossings(scan, analyze):
    results = analyze("report", *scan([24, 36, 54, 81], AROUND))
    (found,) = results["transitions"]
    assert found["l0"] == 6
    assert found["beta_c"]["value"] == pytest.approx(BETA_C, abs=3 * found["beta_c"]["error"])
    assert found["beta_c"]["error"] < 3e-5
    first = found["crossings"][0]
    assert first["L"] == [24, 36]
    drift = -0.3 * (1 / 16 - 1 / 36) / (5 * 12)
    assert first["beta"]["value"] == pytest.approx(BETA_C + drift, abs=3 * first["beta"]["error"])
    assert abs(drift) > 5 * found["beta_c"]["error"]
    assert "β_c = 0.74" in results["headlines"][0]


def test_errors_cover_the_scatter_of_a_coarse_noisy_scan():
    sizes, betas = (x.ravel() for x in np.meshgrid([24.0, 48, 96], np.arange(0.735, 0.76, 0.002)))
    exact = np.array([mean_twist(*place) for place in zip(sizes, betas, strict=True)])
    errors, noise = np.sqrt(exact * (1 - exact) / 2000) + 3e-4, np.random.default_rng(4)
    pulls = []
    for _ in range(25):
        data = Data(noise.normal(exact, errors), errors, np.eye(len(exact)))
        found = criticality.critical_coupling(
            criticality.Scan(sizes, betas, data), criticality.Scaling(1, 2, 6, 24)
        )
        pulls.append((found.estimate.value - BETA_C) / found.estimate.error)
    assert 0.5 < np.sqrt(np.mean(np.square(pulls))) < 1.4


@pytest.mark.parametrize(
    ("sizes", "betas", "across", "reason"),
    [
        ([24, 48], [0.742, 0.743, 0.744], 2, "do not cross within the scan"),
        ([24, 48], [0.77, 0.78, 0.79], 2, "deconfined"),
        ([48], AROUND, 2, "two or more sizes"),
        ([24, 48], AROUND, 3, "D = 4"),
    ],
)
def test_a_scan_without_a_transition_says_why(sizes, betas, across, reason, scan, analyze):
    results = analyze("report", *scan(sizes, betas, across), "--no-run-figures", figures=True)
    (found,) = results["transitions"]
    assert found["beta_c"] is None
    assert reason in found["reason"]
    assert results["headlines"] == []
    assert any("figures/mean-twist" in name for name in results["files"])


def test_a_transition_from_runs_with_warnings_is_not_headlined(scan, analyze):
    results = analyze("report", *scan([24, 48], AROUND, **warning("R")))
    assert results["transitions"][0]["warnings"]
    assert results["headlines"] == []


def test_the_critical_temperature_takes_sigma_to_beta_c(scan, made_up, analyze):
    def sigma(beta):
        return 3.6 * (0.7614 - beta) ** 1.26

    E0 = Estimate(math.sqrt((sigma(0.744) * 40) ** 2 - math.pi * sigma(0.744) / 3), 1e-4)
    string = made_up("string", [40, 64, 64], 0.744, E0=E0)
    (found,) = analyze("report", string, *scan([24, 48], AROUND))["critical_temperatures"]
    ratio = found["tc_over_sqrt_sigma"]
    assert ratio["value"] == pytest.approx(
        1 / (6 * math.sqrt(sigma(BETA_C))), abs=2 * ratio["error"]
    )
    assert ratio["error"] < 0.02


def test_one_real_scan_finds_deconfinement(simulator, analyze, tmp_path):
    config = tmp_path / "scan.cfg"
    config.write_text(
        'lattice = { extent = [4, 8, 8]; beta = 0.7; }; update = { algorithm = "cluster"; };'
        'run = { output = "runs/d"; thermalization = 100; iterations = 2500; bin = 1; };'
    )
    words = [SCAN, config, "Ls", "16", "32", "beta", "0.724:0.740:0.004"]
    subprocess.run(words, check=True, cwd=tmp_path, stdout=subprocess.DEVNULL)
    results = analyze("report", *tmp_path.glob("runs/*"), "--no-run-figures")
    (found,) = results["transitions"]
    assert found["beta_c"]["value"] == pytest.approx(0.731065, abs=3 * found["beta_c"]["error"])
    assert found["beta_c"]["error"] < 1.5e-3
    assert "Deconfinement at L0 = 4" in results["headlines"][0]
    assert "tables/reweighted-d3-L0_4.csv" in results["files"]


def test_reweighted_theta_is_that_of_a_run_at_the_other_beta(simulator, torelon):
    given = {"update_algorithm": "cluster", "run_iterations": 20000}
    here = simulator.run("here", [6, 6, 6], 0.75, run_bin=1, **given)
    there = simulator.run("there", [6, 6, 6], 0.76, run_bin=2, run_seed=2, **given)
    sample, direct = reweighting.Sample.of(read_series(here)), read_summary(there)[0].theta
    assert abs(sample.theta(0.76).pull(direct)) < 3
    assert abs(sample.theta(0.75).pull(direct)) > 20
    assert sample.theta(0.75).error == pytest.approx(read_summary(here)[0].theta.error, rel=0.35)
    assert sample.theta(0.9) is None
    assert reweighting.Sample.of(read_series(there)) is None
    assert reweighting.Sample.of(read_series(torelon)) is None
