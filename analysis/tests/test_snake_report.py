"""Runs of the snake in the report, alone and beside the worm, and the surfaces of their lanes."""

import itertools
import json

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure

import z2surf
from z2surf.report import Options, correlated, selection, single, tension_at_beta
from z2surf.runs.configuration import read_configuration
from z2surf.runs.series import read_series


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("rows", "correlator mass stations history configuration"),
        ("reach", "correlator stations history configuration"),
        ("four", "correlator mass stations history configuration"),
        ("vacuum", "history configuration"),
    ],
)
def test_a_snake_has_every_figure_that_applies(name, kinds, snakes):
    (entry,), _ = selection.select([snakes(name)], Options())
    page = single.section(entry, 1, figures=True)
    assert not [note for note in page.notes if "figures are missing" in note]
    assert [plot.name.split("-")[-1] for plot in page.plots] == kinds.split()
    for plot in page.plots:
        plot.draw(figure := Figure())
        assert all(axes.get_ylabel() for axes in figure.axes)


def test_the_figure_of_the_stations_shows_every_lane_and_link(snakes):
    (entry,), _ = selection.select([snakes("reach")], Options())
    (plot,) = [p for p in single.section(entry, 1, figures=True).plots if "stations" in p.name]
    plot.draw(figure := Figure())
    (dots,), run = figure.axes[0].collections, z2surf.load(snakes("reach"))
    assert dots.get_array().sum() == 1024
    assert sorted(x for x, y in dots.get_offsets() if y == 0) == pytest.approx(np.arange(19) / 3)
    drawn = np.concatenate([line.get_ydata() for line in figure.axes[1].lines[:-1]])
    links = range(len(run.stations.near))
    near, far = ([run.bins(f"links/{end}/{i}")[0].sum() for i in links] for end in ("near", "far"))
    expected = np.sqrt(np.multiply(near, far)) / run.bins("rounds")[0].sum()
    assert sorted(drawn) == pytest.approx(sorted(expected))
    assert 0.1 < min(drawn) < max(drawn) < 0.5


def test_a_snake_and_a_worm_of_one_seed_are_independent_and_averaged(simulator, analyze):
    settings = {"run_seed": 11, "run_bin": 4, "analysis_plateau": [2, 4]}
    runs = [
        simulator.run(name, [6, 16, 16], 0.7, update_algorithm=name, run_iterations=n, **settings)
        for name, n in (("snake", 400), ("A1", 4000))
    ]
    results = analyze("report", *runs)
    assert [run["algorithm"] for run in results["runs"]] == ["snake", "A1"]
    assert not [note for note in results["notes"] if "seed" in note or "disagree" in note]
    own = [json.loads((run / "summary.json").read_text())["E0"] for run in runs]
    mean = np.average([E0["value"] for E0 in own], weights=[E0["error"] ** -2 for E0 in own])
    assert results["nambu_goto"][0]["points"][0]["E0"]["value"] == pytest.approx(mean, 1e-12)
    snake, worm = map(z2surf.load, runs)
    assert snake.ensemble != worm.ensemble
    difference = snake.G()[3] / worm.G()[3] - 1
    difference.gamma_method()
    assert abs(difference.value) < 4 * difference.dvalue < 0.3


def test_a_snake_without_rows_is_not_missed_among_the_energies(snakes, analyze):
    results = analyze("report", snakes("vacuum"))
    assert results["runs"][0]["theta"]
    assert not [note for note in results["notes"] if "Ẽ0" in note]


def test_the_fit_of_the_forces_has_their_correlations(snakes):
    (entry,), _ = selection.select([snakes("reach")], Options())
    distances, notes = list(tension_at_beta._forces(entry)), []
    counts = {entry: len(distances)}
    matrix, unknown = correlated.of_runs(counts, tension_at_beta._force_fluctuations, notes)
    assert len(distances) > 2
    assert not unknown
    assert not notes
    run = z2surf.load(snakes("reach"))
    force, series = run.force(), read_series(snakes("reach"))
    for r, shares in zip(
        distances, tension_at_beta._force_fluctuations(entry, series), strict=True
    ):
        (deltas,) = force[r].deltas.values()
        assert deltas == pytest.approx(shares * len(shares) / 32, abs=1e-12)
    assert not np.allclose(matrix, np.eye(len(distances)))


@pytest.mark.parametrize("name", ["narrow", "reach", "four"])
def test_the_surface_of_a_lane_ends_on_its_stations_lines(name, snakes):
    series = read_series(snakes(name))
    stations, extent = series.layout.stations, series.settings.extent
    in_plane = np.flatnonzero(~stations.x[:, 2:].any(axis=1))
    for station in in_plane[:: -len(in_plane) // 8]:
        lane = int(stations.lanes[: station + 1].sum()) - 1
        box = read_configuration(snakes(name), 32, lane)
        v = tuple(-stations.x[station, :2] % extent[1:3])
        assert box.lines == ([] if box.in_vacuum else [(0, 0, 0), (0, *v)])
        whole = box.plaquettes
        if len(extent) == 4:  # the box is the slice x3 = 0
            with h5py.File(snakes(name) / "checkpoint.h5") as checkpoint:
                words = checkpoint["field"][0, lane // 512, ..., lane % 512 // 64]
            whole = (words >> np.uint64(lane % 64) & 1).astype(np.uint8).reshape(6, *extent)
            assert np.array_equal(box.plaquettes, whole[[0, 1, 3], ..., 0])
        boundary = np.zeros((len(extent), *extent), np.uint8)
        planes = itertools.combinations(range(len(extent)), 2)
        for plane, (a, b) in zip(whole, planes, strict=True):
            boundary[a] ^= plane ^ np.roll(plane, 1, b)
            boundary[b] ^= plane ^ np.roll(plane, 1, a)
        for line in (0 * stations.x[station], -stations.x[station] % extent[1:]):
            boundary[(0, slice(None), *line)] ^= 1
        assert not boundary.any()
        assert len(extent) == 4 or 0.02 < whole.mean() < 0.5


def test_a_lane_that_does_not_exist_is_refused(snakes, torelon):
    with pytest.raises(z2surf.RunError, match="they are 0 to 1023"):
        read_configuration(snakes("reach"), 6, 1024)
    with pytest.raises(z2surf.RunError, match="only the snake has lanes"):
        read_configuration(torelon, 6, 0)
