"""Runs of the snake as pyerrors objects: against `z2surf summary`, exact values and the worm."""

import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import z2surf
from z2surf.runs.correlators import correlators_of
from z2surf.runs.series import read_series


def pairs(run, summary):
    """(the summary's entry, ours or None) for every result."""

    def entries(method, *arguments):
        try:
            corr = method(*arguments)
        except z2surf.RunError:
            return lambda _: None
        return lambda x: corr[x]

    yield summary["theta"], run.theta()
    yield summary["plaquette"], run.plaquette()
    across = range(1, len(run.settings["lattice"]["extent"]))
    rays = [*(entries(run.G, axis) for axis in across), entries(run.G_diagonal)]
    for entry in summary["G"][1:]:
        x = entry["x"]
        yield entry, rays[-1 if all(x) else x.index(max(x))](max(x))
    for own in (summary, *summary["other_axes"]):
        for key in ("C", "effective_mass", "potential", "force", "luscher"):
            ours = entries(getattr(run, key), own["axis"])
            yield from ((entry, ours(y)) for y, entry in enumerate(own[key] or []))
        if own["E0"]:
            yield own["E0"], run.E0(own["axis"])
            yield own["v0"], run.v0(own["axis"])


def compare(directory, simulator):
    """Demands the same entries, values and errors, and returns how many it compared."""
    summary = json.loads(simulator("summary", directory, "--json"))
    known = 0
    for theirs, ours in pairs(z2surf.load(directory), summary):
        if not theirs or theirs["value"] is None:
            assert ours is None
        elif theirs["error"]:
            ours.gamma_method(S=2)
            assert ours.value == pytest.approx(theirs["value"], rel=1e-9, abs=0)
            assert ours.dvalue == pytest.approx(theirs["error"], rel=1e-6, abs=0)
            known += 1
    return known


@pytest.mark.parametrize(
    ("name", "count"), [("rows", 30), ("reach", 20), ("four", 40), ("narrow", 20), ("vacuum", 2)]
)
def test_every_result_is_the_summarys(name, count, snakes, simulator):
    assert compare(snakes(name), simulator) >= count


def test_the_runs_have_what_makes_the_comparison_hard(snakes):
    series = read_series(snakes("rows"))
    rows = series.layout.stations.sums["lines0/C1"]
    assert None in rows
    assert any(row.continued for row in rows if row)
    assert (series.log_scale[0] != series.log_scale[1]).any()
    assert z2surf.load(snakes("reach")).stations.level.max() > 0
    assert z2surf.load(snakes("narrow")).blocks["lanes/vacuum_area"][0] > 1
    assert "links/near" not in z2surf.load(snakes("vacuum")).blocks


def enumerated(extent, beta):
    """Θ and G on the first axis, from every surface that does not wrap the plane 12."""

    def plaquettes(plane, sites):
        numbers = (np.ravel_multi_index((plane, *x), (3, *extent), "wrap") for x in sites)
        return np.uint64(sum(1 << int(number) for number in numbers))

    sites, steps = list(np.ndindex(*extent)), np.eye(3, dtype=int)
    moves = [sum(plaquettes(p, [x, x + steps[2 - p]]) for p in range(3)) for x in sites[1:]]
    moves += [plaquettes(p, [x for x in sites if x[2 - p] == 0]) for p in range(2)]
    closed = np.zeros(1, np.uint64)
    for move in moves:
        closed = np.concatenate([closed, closed ^ np.uint64(move)])
    sheets = [plaquettes(0, [x for x in sites if x[1] < r and x[2] == 0]) for r in range(3)]
    bits = np.unpackbits((closed ^ np.array(sheets)[:, np.newaxis]).view(np.uint8), axis=1)
    areas = bits.reshape(3, -1, 64).sum(axis=2)
    weights = math.tanh(beta) ** areas
    Z = weights.sum(axis=1)
    return weights[0] @ areas[0] / Z[0] / (3 * len(sites)), Z / Z[0]


def test_theta_and_g_are_those_of_all_surfaces(simulator):
    settings = {"update_algorithm": "snake", "update_levels": 2, "run_iterations": 20000}
    run = z2surf.load(simulator.run("snake-exact", [2, 4, 2], 0.45, run_seed=10, **settings))
    theta, G = enumerated((2, 4, 2), 0.45)
    for ours, exact in [(run.theta(), theta), (run.G()[1], G[1]), (run.G()[2], G[2])]:
        ours.gamma_method()
        assert abs(ours.value - exact) < 4 * ours.dvalue < 0.01 * exact


def with_links(series, log_z, without=()):
    """The series with links that measure exactly that ln Z, but for some that have no data."""
    stations, blocks = series.layout.stations, series.layout.blocks
    near, far = ([series.columns[c] for c in blocks[f"links/{e}"].columns] for e in ("near", "far"))
    bins, log_scale = [own.copy() for own in series.bins], series.log_scale.copy()
    log_scale[:, near] = log_z[stations.far] - log_z[stations.near]
    for own in bins:
        own[:, near + far] = 1
        own[:, [near[link] for link in without]] = 0
    return replace(series, bins=bins, log_scale=log_scale)


def test_a_missing_image_is_continued_as_the_ground_state_has_it(snakes):
    series, mass, extent = read_series(snakes("rows")), 0.15, 32
    stations = series.layout.stations
    log_z = np.log(np.cosh(mass * (extent - stations.x[:, 0]))) - 50.0 * stations.x[:, 1]
    logs = correlators_of(with_links(series, log_z - log_z[0])).of_slices(1, 0).logs
    continued = [y for y, row in enumerate(stations.sums["lines0/C1"]) if row and row.continued]
    assert len(continued) > 2
    for y in continued:
        exact = (math.cosh(mass * (extent - y)) + math.cosh(mass * y)) / math.cosh(mass * extent)
        assert logs[y].value == pytest.approx(math.log(exact), abs=1e-6)


def test_a_link_without_data_spoils_only_what_has_no_way_round(snakes):
    series = read_series(snakes("narrow"))
    stations = series.layout.stations
    log_z = -30 * np.linalg.norm(stations.positions, axis=1)
    first, *others = np.flatnonzero(stations.near == 0)

    def log_g(without):
        return correlators_of(with_links(series, log_z, without)).on_axis(1, 0).logs

    assert [log.value for log in log_g([first])] == pytest.approx([0, -30, -60, -90], abs=1e-5)
    assert [log is None for log in log_g([first, *others])] == [False, True, True, True]


def test_blocks_are_numbered_by_the_stations_and_correlated_with_the_results(snakes):
    run = z2surf.load(snakes("reach"))
    stations, rises = run.stations, run.block("links/near", log=True)
    rises -= run.block("links/far", log=True)
    steps = stations.positions[stations.far] - stations.positions[stations.near]
    first_step = (stations.positions[stations.far, 0] <= 1) & (steps[:, 0] > 0)
    assert first_step.sum() == 3
    difference = rises[first_step].sum() + 32 * run.force()[0]
    for each in (difference, rises[0]):
        each.gamma_method()
    assert max(abs(difference.value), difference.dvalue) < 1e-6 * rises[0].dvalue
    assert run.block("lanes/pull").shape == (stations.lanes.sum(),) == (1024,)
    assert run.observables == ["theta", "plaquette"]


def test_what_the_snake_does_not_measure_is_refused(snakes):
    rows, reach, vacuum = (z2surf.load(snakes(name)) for name in ("rows", "reach", "vacuum"))
    for call, reason in [
        (rows.R, '"A2" and "cluster" measure them'),
        (rows.twist, '"A2" and "cluster" measure them'),
        (rows.interface, "weight.wrap"),
        (lambda: rows.G(2, lines=1), "no lines along direction 1"),
        (lambda: rows.E0(plateau=(3, 9)), "masses that were not measured"),
        (reach.C, "weight.reach"),
        (reach.E0, "weight.reach"),
        (vacuum.force, "no stations for G_axis1"),
    ]:
        with pytest.raises(z2surf.RunError, match=reason):
            call()


def test_a_pickled_snake_gives_the_same_results(snakes):
    run = z2surf.load(snakes("four"))
    assert (pickle.loads(pickle.dumps(run)).E0() - run.E0()).is_zero()
