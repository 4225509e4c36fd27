"""The oracle against the definition of the model: a sum over all values of the gauge links."""

import functools
import itertools
import math

import numpy as np
import pytest

from oracle import slab, transfer
from oracle.ensemble import Ensemble, open_planes, twist_ratios
from oracle.surfaces import across, bit_mask, coboundary, independent, wrapped, xor_span


class LinkSum:
    """All link fields, up to the changes that leave every plaquette and pair of loops as it is."""

    def __init__(self, extent, beta):
        self.extent, self.beta = extent, beta
        links = list(itertools.product(range(3), np.ndindex(extent)))
        stars = [bit_mask(coboundary(extent, *link).values()) for link in links]
        free = independent(stars)
        self.links = [links[i] for i in free]
        self.negative = xor_span(stars[i] for i in free)

    def plaquette(self, twists):
        stacks = wrapped(self.extent, 0)
        for bit, (plane, array) in enumerate(stacks.items()):
            array[tuple(0 if mu in plane else slice(None) for mu in range(3))] = twists >> bit & 1
        negative = np.bitwise_count(self.negative ^ np.uint64(bit_mask(stacks.values())))
        return 1 - negative * (2 / (3 * math.prod(self.extent)))

    def weight(self, twists):
        return np.exp(self.beta * 3 * math.prod(self.extent) * self.plaquette(twists))

    def loops(self, direction, separation):
        """The product of the two Polyakov loops."""
        on_a_loop = [
            mu == direction
            and tuple(site[nu] for nu in across(self.extent, mu)) in ((0, 0), separation)
            for mu, site in self.links
        ]
        return 1 - 2.0 * xor_span(on_a_loop)


@pytest.mark.parametrize(
    ("extent", "beta", "algorithm"),
    [
        ((2, 2, 2), 0.76, "CF"),
        ((2, 2, 2), 0.4, "A1"),
        ((2, 3, 2), 0.7, "A1"),
        ((2, 2, 3), 0.6, "A2"),
    ],
)
def test_transfer_matrix_equals_the_sum_over_links(extent, beta, algorithm):
    exact, direct = Ensemble(extent, beta, algorithm), LinkSum(extent, beta)
    summed = [twists for twists in range(8) if not twists & open_planes(3, algorithm)]
    close = functools.partial(pytest.approx, abs=1e-8)

    weight = sum(direct.weight(twists) for twists in summed)
    total = weight.sum()
    plaquette = sum(direct.weight(twists) @ direct.plaquette(twists) for twists in summed) / total
    assert exact.plaquette == close(plaquette)

    sums = [direct.weight(twists).sum() for twists in range(8)]
    ratios = [sum(sums[twists ^ other] for other in summed) / total for twists in range(8)]
    assert twist_ratios(exact.sectors) == close(ratios)

    for direction in range({"CF": 0, "A1": 1, "A2": 3}[algorithm]):
        for separation in (0, 1), (1, 0), (1, 1):
            expected = weight @ direct.loops(direction, separation) / total
            assert exact.correlator(separation, direction) == close(expected)


@pytest.mark.parametrize("extent", [(2, 3, 3), (2, 2, 5)])
def test_the_method_for_four_dimensions_equals_the_transfer_matrix_in_three(extent):
    first, second = (Ensemble(extent, 0.7, "A2", method) for method in (slab, transfer))
    assert first.theta == pytest.approx(second.theta, abs=1e-8)
    assert first.sectors == pytest.approx(second.sectors, abs=1e-10)
    for separation in np.ndindex(extent[1:]):
        assert first.correlator(separation) == pytest.approx(second.correlator(separation))


def test_four_dimensions_are_exactly_self_dual():
    """Duality exchanges the sum over all twists with the sum over all wrappings."""
    beta = 0.38
    dual = -0.5 * math.log(math.tanh(beta))
    periodic, twisted = Ensemble([2] * 4, beta, "A2"), Ensemble([2] * 4, dual, "CF")
    assert periodic.theta == pytest.approx((1 - twisted.plaquette) / 2, abs=1e-8)
