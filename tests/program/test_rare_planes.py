"""A plane that rarely wraps is not taken for a stuck one."""

import pytest

from agreement import assert_agreement, estimates, exact
from harness import SANITIZED, Program

pytestmark = pytest.mark.skipif(SANITIZED, reason="it needs the statistics of a fast build")


@pytest.mark.parametrize(("extent", "beta"), [((96, 4, 2), 1.1), ((3, 70, 3), 0.8)])
def test_the_cluster_update_on_thin_lattices(
    z2surf: Program, extent: tuple[int, ...], beta: float
) -> None:
    given = {"lattice.extent": extent, "lattice.beta": beta, "update.algorithm": "cluster"}
    summary = z2surf.run(given | {"run.iterations": 20000})
    assert_agreement(estimates(summary), exact(extent, beta, "cluster"), theta_error=1e-3)
    assert max(each["error"] for each in summary["R"]) < 2e-3
    assert not [text for text in summary["warnings"] if "seldom" in text]


def test_a_worm_that_never_wraps_a_plane_which_hardly_can(z2surf: Program) -> None:
    """A stuck plane's twist ratio would have the error 1."""
    given = {"lattice.extent": [2, 4, 96], "lattice.beta": 1.1, "update.algorithm": "A2"}
    twist = z2surf.run(given | {"run.iterations": 5000})["twist"]["12"]
    truth = exact((2, 4, 96), 1.1, "A2")(("twist", 0b100))[0]
    assert abs(twist["value"] - truth) < twist["error"] < 0.3
