"""σ and γ3 from made-up data, whose formulas are written out here apart from the package's."""

import math

import numpy as np
import pytest
from scipy.special import k1

from conftest import warning
from z2surf import paper
from z2surf.estimate import Estimate, Goodness
from z2surf.physics import effective_string, tension_fits
from z2surf.physics.leastsquares import Data, Fit, Trial, vary

SIGMA, BETA = 0.02, 0.745


def energy(length, sigma=SIGMA, gamma3=0.0):
    root = sigma * length * math.sqrt(1 - math.pi / (3 * sigma * length**2))
    return root - 32 * math.pi**6 * gamma3 / (225 * sigma**3 * length**7)


def force(r, sigma=SIGMA):
    return math.sqrt((sigma * (r + 1)) ** 2 - math.pi * sigma / 12) - math.sqrt(
        (sigma * r) ** 2 - math.pi * sigma / 12
    )


def interface(size, depth, sigma=SIGMA):
    area = sigma * size**2
    return area - math.log(depth * math.sqrt(sigma)) + 0.3915 - 1 / (4 * area)


@pytest.fixture
def closed(made_up):
    def write(lengths, error=1e-4, beta=BETA, gamma3=0.0, sigma=SIGMA):
        noise = np.random.default_rng(1)
        values = {n: noise.normal(energy(n, sigma, gamma3), error) for n in lengths}
        return [
            made_up(f"e{n}-{beta}", [n, 96, 96], beta, seed=n, E0=Estimate(value, error))
            for n, value in values.items()
        ]

    return write


def test_the_three_ways_find_one_tension(closed, made_up, analyze, tmp_path):
    forces = [None] * 5 + [
        {"value": force(r), "error": 1e-5, "spoilt_by": []} for r in range(5, 25)
    ]
    forces[24] |= {"value": 1.0, "spoilt_by": ["L0"]}
    luscher = [None] * 6 + [{"value": -0.13, "error": 0.01}] * 4
    lines = {"force": forces, "luscher": luscher, "weight": {"reach": 25}}
    runs = [*closed([16, 20, 24, 32]), made_up("force", [160, 80, 80], BETA, seed=2, **lines)]
    for size in (30, 40):
        wrapped = {
            "interface": {"value": interface(size, 50), "error": 0.02},
            "weight": {"wrap": 2},
        }
        runs.append(
            made_up(
                f"i{size}", [size, 50, size], BETA, seed=size + 1, E0=Estimate(9, 1e-6), **wrapped
            )
        )
    results = analyze("report", *runs, "--no-run-figures", figures=True)
    (found,) = results["string_tensions"]
    for way, tolerance in (("from_E0", 1e-5), ("from_force", 2e-6), ("from_interface", 1e-6)):
        assert found[way]["value"] == pytest.approx(SIGMA, abs=tolerance)
        assert found[way]["error"] < 0.002 * SIGMA
    assert found["details"]["from_force"]["range"] == [11, 23]
    assert "independent" in found["details"]["from_force"]["warnings"][0]
    assert "from the force" not in " ".join(results["headlines"])
    for name in ("force", "luscher", "tension", "nambu-goto"):
        assert (tmp_path / f"page/figures/{name}-d3-beta{BETA}.pdf").exists()


def test_errors_cover_the_scatter_of_correlated_forces():
    r = np.arange(8.0, 26)
    correlation = 0.3 + 0.7 * 0.5 ** abs(r[:, None] - r)
    exact, noise = np.array([force(each) for each in r]), np.random.default_rng(2)
    found = []
    for values in noise.multivariate_normal(exact, 1e-8 * correlation, 60):
        data = Data(values, np.full(len(r), 1e-4), correlation)
        found.append(tension_fits.from_forces(r, r * 0 + 200, data, [1]))
    pulls = [(each.estimate.value - SIGMA) / each.estimate.fit_error for each in found]
    assert np.sqrt(np.mean(np.square(pulls))) == pytest.approx(1, abs=0.3)  # 2.3 if independent
    assert 0.35 < np.mean([each.chosen.goodness.q for each in found]) < 0.65


def test_the_systematic_error_is_the_spread_of_the_good_and_useful_fits():
    def trial(value, error, q):
        return Trial(1, 2, "", Fit(np.array([value]), np.array([[error**2]]), Goodness(1, 1, q)))

    poor, noisy = trial(50, 0.5, 1e-3), trial(90, 9, 0.5)
    found = vary([poor, trial(10, 1, 0.5), trial(15, 2, 0.5), noisy]).estimate
    assert (found.value, found.fit_error) == (10, 1)
    assert (found.systematic_error**2, found.error**2) == pytest.approx((5, 6))
    assert vary([trial(7, 1, 1e-9), poor]).chosen is poor


def test_a_pinned_string_has_no_casimir_term(made_up, analyze):
    runs = [
        made_up(f"e{n}", [n, 12, 12, 12], 0.3, seed=n, E0=Estimate(1.1 * n, 1e-3))
        for n in (4, 6, 8)
    ]
    results = analyze("report", *runs)
    assert results["string_tensions"][0]["from_E0"]["value"] == pytest.approx(1.1, abs=1e-5)
    assert results["gamma3"] == []


def test_what_is_missing_has_a_reason(closed, analyze):
    (found,) = analyze("report", *closed([8, 9]))["string_tensions"]
    assert [found[way] for way in ("from_E0", "from_force", "from_interface")] == [None] * 3
    assert "too short" in found["details"]["from_E0"]["reason"]
    assert "weight.wrap" in found["details"]["from_interface"]["reason"]


def test_runs_with_warnings_or_narrow_planes_enter_only_if_they_must(closed, made_up, analyze):
    wrong = Estimate(1.02 * energy(40), 1e-4)
    warned = made_up("warned", [40, 96, 96], BETA, seed=40, E0=wrong, **warning("E0"))
    narrow = made_up("narrow", [40, 12, 12], BETA, seed=41, E0=wrong)
    sound = closed([18, 24, 32])
    results = analyze("report", warned, *sound)
    assert results["string_tension"]["value"] == pytest.approx(SIGMA, abs=2e-5)
    for odd in (warned, narrow):
        results = analyze("report", odd, *sound)
        assert results["string_tensions"][0]["from_E0"]["value"] == pytest.approx(SIGMA, abs=1e-5)
        assert any("Left out" in note and str(odd) in note for note in results["notes"])
        alone = analyze("report", odd)
        assert alone["string_tensions"][0]["details"]["from_E0"]["warnings"]
        assert not [line for line in alone["headlines"] if "σ" in line]


@pytest.mark.parametrize("planted", [-5e-4, 0, 1e-3])
def test_a_planted_gamma3_is_recovered(planted, closed, analyze):
    runs = closed([11, 12, 13, 14, 16, 18, 22, 28], error=2e-7, gamma3=planted)
    (found,) = analyze("report", *runs)["gamma3"]
    assert found["gamma3"]["value"] == pytest.approx(planted, abs=3 * found["gamma3"]["error"])
    assert found["gamma3"]["error"] < 1e-5
    assert found["range"] == [11, 28]


def test_the_resummed_term_has_its_known_expansion():
    length = np.array([100.0])
    ratio = effective_string.gamma3_term_resummed(1, length) / effective_string.gamma3_term(
        1, length
    )
    assert (ratio[0] - 1 - 2 * math.pi / 3e4) * 1e8 == pytest.approx(5 * math.pi**2 / 16, rel=1e-3)


def test_the_papers_energies_give_the_published_gamma3_once_it_is_resummed():
    found = tension_fits.gamma3(np.array(list(paper.E0), float), Data.of(list(paper.E0.values())))
    published = Estimate(-0.00048, 0.00004)
    assert abs(found.forms["resummed"].estimate.pull(published)) < 2
    assert abs(found.either.estimate.pull(published)) < 2
    assert abs(found.forms["leading"].estimate.pull(published)) > 3


def test_an_oblong_interface_is_a_gas_of_closed_strings():
    """Each state of the Nambu–Goto string, with its momentum across, runs round the long side."""
    sigma, short, long = 0.1, 20.0, 30.0
    total = 0
    for level, states in enumerate([1, 1, 2, 3]):
        for other, others in enumerate([1, 1, 2, 3]):
            twist = (2 * math.pi * (level - other) / short) ** 2
            E = math.sqrt(
                (sigma * short) ** 2 + 4 * math.pi * sigma * (level + other - 1 / 12) + twist
            )
            total += states * others * E * k1(E * long) / math.pi
    ours = effective_string.interface_energy(sigma, *np.array([[short], [long], [1.0]]), 1)
    assert ours[0] == pytest.approx(-math.log(total), abs=2e-4)  # two loops add 6e-3


def test_the_tension_scales_across_beta(closed, analyze):
    def law(beta):
        return 3.7 * (paper.CRITICAL_BETA - beta) ** 1.26

    runs = [run for b in (0.73, 0.74, 0.75) for run in closed([24, 32], beta=b, sigma=law(b))]
    scaling = analyze("report", *runs, "--no-run-figures", figures=True)["tension_scaling"]
    assert scaling["amplitude"]["value"] == pytest.approx(3.7, rel=0.01)
    assert [point["beta"] for point in scaling["points"]] == [0.73, 0.74, 0.75]
