"""The report of real runs, and what its figures are drawn from."""

import itertools
import math
import os
import shutil

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure

from z2surf.plots.correlator import log_bessel_form
from z2surf.report import Options, selection, single
from z2surf.runs.configuration import read_configuration
from z2surf.runs.histogram import read_histogram
from z2surf.runs.series import read_series


def test_one_run_gives_every_figure_of_a_run(torelon, analyze):
    results = analyze("report", torelon, figures=True)
    kinds = {name.split("-")[-1] for name in results["files"] if name.endswith(".pdf")}
    expected = ["configuration", "correlator", "histogram", "history", "mass", "twists"]
    assert kinds == {f"{kind}.pdf" for kind in expected}
    assert results["string_tension"] is None
    assert results["nambu_goto"][0]["points"][0]["E0"] == results["runs"][0]["E0"]


@pytest.mark.parametrize(("name", "count"), [("uneven", 6), ("critical", 3), ("four", 6)])
def test_other_kinds_of_run_have_labelled_figures(name, count, request):
    (entry,), _ = selection.select([request.getfixturevalue(name)], Options())
    plots = single.section(entry, 1, figures=True).plots
    assert len(plots) == count
    for plot in plots:
        figure = Figure()
        plot.draw(figure)
        assert all(axes.get_ylabel() for axes in figure.axes)
        assert any(axes.get_xlabel() for axes in figure.axes)


def test_a_damaged_checkpoint_is_named_and_the_summary_still_serves(torelon, analyze, tmp_path):
    copy = shutil.copytree(torelon, tmp_path / "copy")
    os.truncate(copy / "checkpoint.h5", 1000)
    results = analyze("report", copy)
    assert results["runs"][0]["E0"]
    assert "checkpoint.h5 cannot be read" in (tmp_path / "page/index.html").read_text()


def test_the_histogram_holds_every_visit_once(torelon):
    folded = read_histogram(torelon)
    distance = np.minimum(np.arange(16), 16 - np.arange(16))
    series = read_series(torelon)
    total = {
        name: sum(series.column(name, r).sum() for r in range(3)) for name in ("vacuum", "ps_tried")
    }
    assert folded[0, 0] == total["vacuum"]
    assert folded[np.ix_(distance, distance)].sum() == total["ps_tried"]


@pytest.mark.parametrize(
    ("extent", "algorithm", "seed"),
    [([5, 6, 4], "A2", 1), ([5, 6, 4], "A2", 2), ([4, 70, 9], "A1", 1), ([70, 8, 7], "A2", 1)],
)
def test_the_drawn_surface_ends_on_the_drawn_lines(extent, algorithm, seed, simulator):
    settings = {"update_algorithm": algorithm, "run_seed": seed, "run_iterations": 5}
    name = f"box{extent[0]}-{seed}"
    box = read_configuration(simulator.run(name, extent, 0.76, **settings), 6)
    assert box.in_vacuum or box.lines
    assert 0.1 < box.plaquettes.mean() < 0.6
    boundary = np.zeros_like(box.plaquettes)
    for plane, (a, b) in zip(box.plaquettes, itertools.combinations(range(3), 2), strict=True):
        boundary[a] ^= plane ^ np.roll(plane, 1, b)
        boundary[b] ^= plane ^ np.roll(plane, 1, a)
    for line in box.lines:
        boundary[
            (box.along, *(slice(None) if mu == box.along else line[mu] for mu in range(3)))
        ] ^= 1
    # On a cut face of the box, some plaquettes of a link are not drawn.
    assert not boundary[(slice(None), *(slice(int(size > 6), None) for size in extent))].any()


def test_the_slices_of_four_dimensions_hold_their_share_of_the_bits(four):
    box = read_configuration(four, 6)
    with h5py.File(four / "checkpoint.h5") as file:
        packing, u = file["packing"][:], file["replicas/u"][0]
        planes = list(itertools.combinations(range(4), 2))
        for p, plane in enumerate(itertools.combinations(box.directions, 2)):
            for site in np.ndindex(box.plaquettes.shape[1:]):
                x = u.copy()
                x[list(box.directions)] = site
                bit, lane, row, slab = x[packing]
                word = int(file["field"][0, planes.index(plane), slab, row, 0, lane])
                assert box.plaquettes[p][site] == word >> int(bit) & 1


@pytest.mark.parametrize("across", [(24, 20), (24, 12, 14)])
def test_the_bessel_form_sums_to_the_cosh(across):
    energy, amplitude, y = 0.3, 0.7, 7
    rest = itertools.product(*map(range, across[1:]))
    C = sum(math.exp(log_bessel_form((y, *x), across, energy, amplitude)) for x in rest)
    expected = amplitude**2 * (math.exp(-energy * y) + math.exp(-energy * (across[0] - y)))
    windings = 1 / (1 - math.exp(-energy * across[0]))
    assert C / (expected * windings) == pytest.approx(1, rel=2e-5)
