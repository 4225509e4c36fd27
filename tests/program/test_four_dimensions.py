"""D = 4 against exact values on 2^4, a simulation of the links, and self-duality."""

import math

import pytest

from agreement import (
    EFFORT,
    MAX_PULL,
    along_zero,
    assert_agreement,
    estimates,
    exact,
    run_settings,
    simulated_links,
)

# The transition is at 0.4407. These lattices are small enough to tunnel and to change their twists.
CONFINED = (2, 3, 4, 3), 0.36
DECONFINED = (3, 2, 3, 2), 0.48


def test_exact_values(z2surf):
    extent, beta = (2, 2, 2, 2), 0.38
    for algorithm, patch in ("A2", "all"), ("A1nr", 2):
        settings = run_settings(extent, beta, algorithm, patch, "bessel", 70_000)
        truth = exact(extent, beta, algorithm)
        measured = estimates(z2surf.run(settings, algorithm))
        assert_agreement(measured, truth, theta_error=1.5e-3)
        links = simulated_links(extent, beta, algorithm, 100_000)
        assert_agreement({label: links(label) for label in measured}, truth, theta_error=1.5e-3)


@pytest.mark.parametrize(
    ("phase", "algorithm", "patch", "weight"),
    [
        (CONFINED, "A1", 2, "axis"),
        (CONFINED, "A1nr", "all", "bessel"),
        (CONFINED, "A2", 8, "constant"),
        (CONFINED, "A2nr", 2, "adaptive"),
        (CONFINED, "CF", None, None),
        (DECONFINED, "A1", "all", "adaptive"),
        (DECONFINED, "A1nr", 8, "constant"),
        (DECONFINED, "A2", 2, "bessel"),
        (DECONFINED, "A2nr", "all", "axis"),
        (DECONFINED, "CF", None, None),
    ],
    ids={CONFINED: "confined", DECONFINED: "deconfined"}.get,
)
def test_against_link_variables(z2surf, phase, algorithm, patch, weight):
    effort = 2 if algorithm == "CF" else 1  # its Θ is the noisiest
    summary = z2surf.run(run_settings(*phase, algorithm, patch, weight, 40_000 * effort))
    links = simulated_links(*phase, algorithm, 100_000 * effort)
    assert_agreement(along_zero(estimates(summary)), links, theta_error=2e-3)


def test_self_duality(z2surf):
    """Occupied plaquettes at β are the negative ones at its dual: Θ(β) = (1 - E(β*)) / 2.

    This is exact on any lattice between the sum over all twists and the sum over all wrappings.
    """
    extent, beta = (4, 3, 4, 5), 0.37
    dual = -0.5 * math.log(math.tanh(beta))
    theta = z2surf.run(run_settings(extent, beta, "A2", "all", "adaptive", 20_000))["theta"]
    settings = run_settings(extent, dual, "CF", None, None, 20_000)
    plaquette = z2surf.run(settings, "dual")["plaquette"]
    error = math.hypot(theta["error"], plaquette["error"] / 2)
    assert abs(theta["value"] - (1 - plaquette["value"]) / 2) < MAX_PULL * error
    assert error < 0.02 * theta["value"] / math.sqrt(EFFORT)
