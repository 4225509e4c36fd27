"""Nested patches, steps along a row, and the schedule that patch = "auto" chooses."""

import json

import pytest

from agreement import (
    along_zero,
    assert_agreement,
    estimates,
    exact,
    run_settings,
    simulated_links,
    simulated_surfaces,
)

CASES = [
    ((3, 11, 3), 0.7, "A1", "axis", {"patch": 2, "patches": 3, "span": 8}),
    ((5, 3, 3), 0.73107, "A2", "adaptive", {"patch": 2, "patches": 2, "span": 3}),
    ((2, 5, 9), 0.68, "A1", "bessel", {"patch": 2, "patches": 2, "span": 4}),
    ((2, 4, 6), 0.7, "A2", "constant", {"patch": 2, "patches": 3, "levels": 2}),
    ((3, 2, 9), 0.65, "A1nr", "adaptive", {"patch": 2, "patches": 3}),
    ((66, 2, 4), 1.2, "A1", "adaptive", {"patch": 2, "span": 4}),
    ((3, 3, 10), 0.7, "A1", "adaptive", {"patch": "auto"}),
]


@pytest.mark.parametrize("generator", ["philox", "ars"])
@pytest.mark.parametrize(("extent", "beta", "algorithm", "weight", "update"), CASES)
def test_exact_values(z2surf, extent, beta, algorithm, weight, update, generator):
    settings = run_settings(extent, beta, algorithm, None, weight, 40_000)
    settings |= {f"update.{key}": value for key, value in update.items()}
    summary = z2surf.run(settings | {"run.generator": generator})
    assert_agreement(estimates(summary), exact(extent, beta, algorithm), theta_error=1.2e-3)


def test_nested_patches_inside_a_wider_lattice(z2surf):
    extent, beta = (4, 9, 10), 0.68
    settings = run_settings(extent, beta, "A1", 2, "adaptive", 20_000)
    summary = z2surf.run(settings | {"update.patches": 3, "update.span": 6})
    reference = simulated_surfaces(extent, beta, "A1", 30_000, c=0.3)
    assert_agreement(along_zero(estimates(summary)), reference, theta_error=1.5e-3)


def test_four_dimensions(z2surf):
    extent, beta = (2, 3, 4, 3), 0.36
    settings = run_settings(extent, beta, "A2", 2, "adaptive", 40_000)
    summary = z2surf.run(settings | {"update.patches": 2, "update.span": 3})
    links = simulated_links(extent, beta, "A2", 100_000)
    assert_agreement(along_zero(estimates(summary)), links, theta_error=2e-3)


AUTO = {"lattice.extent": [12, 32, 32], "lattice.beta": 0.73107, "update.patch": "auto"}


def test_the_choice_is_stored_and_spelling_it_out_gives_the_same_chain(z2surf):
    settings = AUTO | {"run.thermalization": 20, "run.replicas": 3, "run.bin": 4}
    z2surf.run(settings | {"run.iterations": 15}, ranks=2)
    resumed = z2surf.run(settings | {"run.iterations": 40}, ranks=3)
    update = resumed["settings"]["update"]
    assert update["patch"] > 0
    assert update["patches"] > 1
    spelt = settings | {f"update.{key}": value for key, value in update.items()}
    other = z2surf.run(spelt | {"run.iterations": 40}, "spelt")
    assert (other["state_checksum"], other["C"]) == (resumed["state_checksum"], resumed["C"])


@pytest.mark.parametrize(
    "change",
    [
        {"update.algorithm": "cluster"},
        {"update.algorithm": "CF"},
        {"job.grid": [1, 1, 2]},
        {"lattice.extent": [32, 32, 32], "lattice.beta": 0.7614, "update.algorithm": "A2"},
    ],
    ids=json.dumps,
)
def test_whole_sweeps_are_chosen_where_they_are_best(z2surf, change):
    path = z2surf.write(AUTO | change | {"run.iterations": 1})
    assert z2surf("check", path, "--ranks", 2, "--get", "update.patch").stdout == "all\n"


@pytest.mark.parametrize(
    "change",
    [
        {"update.algorithm": "A1nr"},
        {"update.levels": 2},
        {"weight.wrap": 1},
        {"weight.reach": 5},
        {"lattice.beta": 0.001},
    ],
    ids=json.dumps,
)
def test_rows_are_refused_where_they_cannot_work_and_never_chosen(z2surf, change):
    settings = AUTO | change | {"run.iterations": 1}
    job = z2surf("check", z2surf.write(settings | {"update.span": 4}), expect=2)
    assert "update.span: more than 1 needs" in job.stderr
    assert z2surf("check", z2surf.write(settings), "--get", "update.span").stdout == "1\n"
