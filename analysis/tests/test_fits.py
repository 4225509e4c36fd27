"""The fits, against the paper's own results and against exact curves."""

import math

import numpy as np
import pytest

from z2surf import paper
from z2surf.estimate import Estimate, weighted_mean
from z2surf.physics import line_fits


@pytest.mark.parametrize("l0_min", paper.NAMBU_GOTO)
def test_table_1_gives_table_2(l0_min):
    fit = line_fits.fit_nambu_goto(paper.E0, l0_min)
    r, sqrt_c0, c1 = paper.NAMBU_GOTO[l0_min]
    for ours, theirs in ((fit.r, r), (fit.sqrt_c0, sqrt_c0), (fit.c1, c1)):
        assert ours.value == pytest.approx(theirs.value, abs=0.4 * theirs.error)
    assert fit.sqrt_c0.error == pytest.approx(sqrt_c0.error, abs=0.5e-7)
    assert fit.c1.error == pytest.approx(c1.error, rel=0.05)
    assert fit.line.goodness.dof == (28 - l0_min) // 2 - 1


@pytest.mark.parametrize("l0_min", paper.NAMBU_GOTO)
def test_what_is_left_of_the_difference_from_table_2(l0_min):
    """The two explanations that docs/validation.md gives."""
    fit = line_fits.fit_nambu_goto(paper.E0 | {20: Estimate(0.853868, 0.000098)}, l0_min)
    r, sqrt_c0, c1 = paper.NAMBU_GOTO[l0_min]
    for ours, theirs in ((fit.r, r), (fit.sqrt_c0, sqrt_c0), (fit.c1, c1)):
        assert ours.value == pytest.approx(theirs.value, abs=0.05 * theirs.error)
    assert fit.r.error * 9 / math.pi**2 == pytest.approx(r.error, abs=0.5e-4)


def test_the_error_of_r_is_its_scatter():
    generator = np.random.default_rng(1)
    lengths = np.arange(12, 30, 2)
    energy, error = np.array([[paper.E0[n].value, paper.E0[n].error] for n in lengths]).T
    samples = (generator.normal(energy, error, (20000, len(lengths))) / lengths) ** 2
    slope, c0 = np.polyfit(lengths**-2.0, samples.T, 1, w=lengths**2 / (energy * error))
    fit = line_fits.fit_nambu_goto(paper.E0, 12)
    assert fit.r.error == pytest.approx(np.std(9 / math.pi**2 * slope**2 / c0), rel=0.015)
    assert fit.correlation == pytest.approx(np.corrcoef(c0, -slope)[0, 1], abs=0.01)


@pytest.mark.parametrize("n", range(4))
def test_the_table_of_R_gives_the_published_limit(n):
    line = line_fits.extrapolate(
        {L: row[n] for L, row in paper.R.items()}, paper.L_MIN, paper.OMEGA
    )
    # Half a printed digit, and a hundredth of that for the rounding of the table.
    assert line.intercept.value == pytest.approx(paper.R_STAR[n].value, abs=0.55e-4)
    assert line.intercept.error == pytest.approx(paper.R_STAR[n].error, abs=0.5e-4)


@pytest.mark.parametrize("dimension", [3, 4])
def test_an_exact_string_has_ratio_one(dimension):
    def energy(n):
        return math.sqrt((0.2 * n) ** 2 - math.pi * (dimension - 2) * 0.2 / 3)

    fit = line_fits.fit_nambu_goto(
        {n: Estimate(energy(n), 1e-4) for n in (6, 7, 9, 12)}, 0, dimension
    )
    assert (fit.sqrt_c0.value, fit.r.value) == pytest.approx((0.2, 1))
    first, *corrections = line_fits.expansion_terms(0.2, 12, dimension)
    assert abs(first - sum(corrections) - energy(12)) < 0.1 * corrections[-1]


@pytest.mark.parametrize(("length", "percent"), [(10, (7, 50)), (12, (24, 236)), (14, (68, 897))])
def test_errors_beside_the_terms_of_the_expansion_are_the_papers(length, percent):
    terms = line_fits.expansion_terms(0.0440334, length)
    for term, printed in zip(terms[3:], percent, strict=True):
        rounding = 0.5 + 100 * 0.5e-6 / term  # of the percentage, and of the error in Table 1
        assert 100 * paper.E0[length].error / term == pytest.approx(printed, abs=rounding)


def test_weighted_mean():
    mean, agreement = weighted_mean([Estimate(1.0, 0.3), Estimate(2.0, 0.4)])
    assert (mean.value, mean.error, agreement.chi2) == pytest.approx((1.36, 0.24, 4))
    assert agreement.q == pytest.approx(math.erfc(math.sqrt(2)))


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.0348, 0.00014, "1.03480(14)"),
        (0.5, 0.00999, "0.500(10)"),
        (-61.3, 5.2, "-61.3(5.2)"),
        (1234.0, 210.0, "1234(210)"),
        (3.21e-20, 4e-22, "3.210(40)e-20"),
        (1.0, 0.0, "1"),
    ],
)
def test_notation(value, error, text):
    assert str(Estimate(value, error)) == text
