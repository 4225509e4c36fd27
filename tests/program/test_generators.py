"""Each generator against exact values, by each way in which the kernel spends its bits."""

import pytest

from agreement import (
    along_zero,
    assert_agreement,
    estimates,
    exact,
    run_settings,
    simulated_links,
)

each_generator = pytest.mark.parametrize("generator", ["ars", "philox"])


@each_generator
@pytest.mark.parametrize(
    ("extent", "beta", "algorithm", "patch"),
    [
        ((4, 3, 3), 0.73107, "A1", "all"),
        ((2, 4, 4), 0.7, "A1", 2),
        ((2, 5, 6), 0.68, "A1", 4),
        ((5, 3, 3), 0.76, "A1", 2),
        ((67, 3, 3), 1.2, "A1", 2),
        ((3, 3, 4), 0.76, "cluster", None),
    ],
    ids=str,
)
def test_three_dimensions(z2surf, extent, beta, algorithm, patch, generator):
    settings = run_settings(extent, beta, algorithm, patch, patch and "adaptive", 40_000)
    summary = z2surf.run(settings | {"run.generator": generator})
    assert_agreement(estimates(summary), exact(extent, beta, algorithm), theta_error=1e-3)


@each_generator
def test_a_patch_in_four_dimensions(z2surf, generator):
    extent, beta = (3, 3, 4, 3), 0.39
    settings = run_settings(extent, beta, "A1", 2, "adaptive", 20_000)
    measured = along_zero(estimates(z2surf.run(settings | {"run.generator": generator})))
    assert_agreement(measured, simulated_links(extent, beta, "A1", 20_000), theta_error=2e-3)


def test_new_runs_take_ars_and_the_generators_give_different_chains(z2surf):
    settings = run_settings((8, 8, 8), 0.73107, "A1", "all", "constant", 200)
    default = z2surf.run(settings)
    other = z2surf.run(settings | {"run.generator": "philox"}, "other")
    assert default["settings"]["run"]["generator"] == "ars"
    assert default["state_checksum"] != other["state_checksum"]
