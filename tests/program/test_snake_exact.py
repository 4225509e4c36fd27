"""The snake against exact values, and in D = 4 against link variables. Its ensemble is A1's."""

import pytest

from agreement import (
    EFFORT,
    MAX_PULL,
    assert_agreement,
    estimates,
    exact,
    potential_pulls,
    simulated_links,
)
from grades import lattice
from harness import SANITIZED
from oracle.ensemble import Ensemble


def snake(extent, beta, iterations, **run):
    return lattice(extent, beta, "snake", iterations=int(iterations * EFFORT), **run)


def name(value):
    return "x".join(map(str, value)) if isinstance(value, tuple) else None


def known(summary):
    """What the snake has stations for. That always includes the first axis."""
    found = {label: pair for label, pair in estimates(summary).items() if pair[0] is not None}
    extent = summary["settings"]["lattice"]["extent"]
    assert ("G", 0, (extent[1] // 2, *[0] * (len(extent) - 2))) in found
    return found


def assert_potential(summary, ensemble):
    pulls = potential_pulls(summary, ensemble)
    assert ("force", 1, 0) in pulls
    assert not {key: pull for key, pull in pulls.items() if abs(pull) > MAX_PULL}


@pytest.mark.parametrize(
    ("extent", "beta", "levels", "more"),
    [
        ((4, 6, 2), 0.7, 1, {}),
        ((2, 2, 2), 0.76, 1, {}),
        ((3, 7, 2), 0.73107, 3, {"run.start": "hot"}),
        ((5, 3, 3), 0.73107, 2, {"run.replicas": 3}),
        ((2, 4, 5), 0.6, 1, {"update.banks": 2, "run.generator": "philox"}),
        ((17, 3, 2), 0.9, 4, {"update.banks": 2}),
    ],
    ids=name,
)
def test_thin_lattices(z2surf, extent, beta, levels, more):
    settings = snake(extent, beta, 3000 // more.get("run.replicas", 1), thermalization=100)
    settings |= {"update.levels": levels, "update.rows": [0, extent[1] // 2]}
    summary = z2surf.run(settings | more)
    measured = known(summary)
    assert all(("C", 0, 1, y) in measured for y in range(extent[1] // 2 + 1))
    assert_agreement(measured, exact(extent, beta, "A1"), theta_error=1.5e-3)
    assert_potential(summary, Ensemble(extent, beta, "A1"))
    assert SANITIZED or summary["G"][1]["relative_error"] < 3e-3


@pytest.mark.parametrize(("extent", "levels"), [((3, 12, 2), 1), ((2, 13, 3), 3)], ids=name)
def test_a_reach_keeps_the_lines_from_going_round(z2surf, extent, levels):
    beta, reach = 0.65, 4
    summary = z2surf.run(
        snake(extent, beta, 2000) | {"weight.reach": reach, "update.levels": levels}
    )
    assert_potential(summary, Ensemble(extent, beta, "A1", closed=1))
    assert SANITIZED or summary["force"][reach - 1]["error"] < 1e-3


@pytest.mark.parametrize(("length", "width", "levels"), [(4, 2, 1), (2, 3, 2)])
def test_the_energy_where_a_row_goes_round_the_torus(z2surf, length, width, levels):
    """A sheet in the plane 01 costs E0 for each further layer, once there are many."""
    beta = 0.66
    shorter, longer = (Ensemble((length, n, width), beta, "A1").interface(1) for n in (200, 201))
    energy = z2surf.run(snake((length, 32, width), beta, 2000) | {"update.levels": levels})["E0"]
    assert abs(energy["value"] - (longer - shorter)) < MAX_PULL * energy["error"]
    assert SANITIZED or energy["error"] < 2e-3


def test_four_dimensions_against_exact_values(z2surf):
    extent, beta = (2, 2, 2, 2), 0.4
    summary = z2surf.run(snake(extent, beta, 2000))
    assert_agreement(known(summary), exact(extent, beta, "A1"), theta_error=1.5e-3)


@pytest.mark.parametrize("levels", [1, 2])
def test_four_dimensions_against_link_variables(z2surf, levels):
    extent, beta = (2, 3, 4, 3), 0.36
    summary = z2surf.run(snake(extent, beta, 1000) | {"update.levels": levels})
    assert_agreement(known(summary), simulated_links(extent, beta, "A1", 50_000), theta_error=2e-3)
