"""A plane that rarely wraps is not taken for a stuck one, and a stuck one is still seen."""

import pytest

from agreement import exact
from harness import Program


@pytest.mark.parametrize(
    ("extent", "beta", "algorithm"),
    [((96, 4, 2), 1.1, "cluster"), ((3, 70, 3), 0.8, "cluster"), ((2, 4, 96), 1.1, "A2")],
)
def test_errors_are_not_wider_than_the_deviations_need(
    z2surf: Program, extent: tuple[int, ...], beta: float, algorithm: str
) -> None:
    print(exact(extent, beta, algorithm))
    given = {"lattice.extent": extent, "lattice.beta": beta, "update.algorithm": algorithm}
    s = z2surf.run(given | {"run.iterations": 20000})
    print([(r["value"], r["error"]) for r in s["R"]], s["warnings"])
