"""The figures that depend on where the lines can go: under a reach, a wrap, levels, and in A2."""

import shutil

import h5py
import numpy as np
import pytest
from matplotlib.figure import Figure

from conftest import put
from z2surf.plots import correlator
from z2surf.report import Options, selection, single
from z2surf.runs.configuration import read_configuration
from z2surf.runs.histogram import find_histogram
from z2surf.runs.series import read_series

# The extents, further settings, and the lattice directions and the lengths of the figure's axes.
CASES = {
    "reach": ([6, 12, 7], {"weight_reach": 4}, {1: 5, 2: 4}),
    "wrap1": ([4, 6, 6], {"weight_wrap": 1}, {1: 7, 2: 4}),
    "wrap2": ([4, 6, 6], {"weight_wrap": 2}, {1: 4, 2: 7}),
    "wrap2-reach": ([4, 10, 5], {"weight_wrap": 2, "weight_reach": 2}, {1: 3, 2: 6}),
    "wrap3": ([2, 4, 6, 3], {"weight_wrap": 3}, {1: 3, 3: 4}),
    "a2": ([6, 4, 6], {"update_algorithm": "A2"}, {1: 3, 2: 4}),
    "a2-wrap": ([4, 4, 4], {"update_algorithm": "A2", "weight_wrap": 2}, {1: 3, 2: 5}),
    "levels": ([12, 8, 6], {"update_levels": 3}, {1: 5, 2: 4}),
}


@pytest.fixture(scope="module")
def case(request, simulator):
    extent, more, axes = CASES[request.param]
    beta = 0.73 if len(extent) == 3 else 0.42
    directory = simulator.run(f"lines-{request.param}", extent, beta, run_iterations=400, **more)
    return directory, axes


def section(directory):
    (entry,), _ = selection.select([directory], Options())
    return entry, single.section(entry, 1, figures=True)


@pytest.mark.parametrize("case", CASES, indirect=True)
def test_the_histogram_has_the_visits_that_the_columns_have(case):
    histogram, series = find_histogram(case[0]), read_series(case[0])

    def total(name):
        return [series.column(column, 0).sum() for column in series.layout.block(name).columns]

    for i, mu in enumerate(histogram.across):
        ray = np.moveaxis(histogram.visits, i, -1).reshape(-1, histogram.visits.shape[i])[0]
        if mu == histogram.wrap:
            rho = np.exp(series.log_scale[0, series.columns["interface/1"]])
            assert [ray[0] + rho * ray[-1]] == pytest.approx(total("lines0/vacuum"), rel=1e-12)
            assert ray[-1] > 0
        elif not histogram.wrap:
            assert ray == pytest.approx(total(f"lines0/G_axis{mu}"))


@pytest.mark.parametrize("case", CASES, indirect=True)
def test_the_figure_has_the_right_axes(case):
    directory, expected = case
    page = section(directory)[1]
    assert not [note for note in page.notes if "figures are missing" in note]
    plots = {plot.name.split("-")[-1]: plot for plot in page.plots}
    assert {"history", "configuration"} < set(plots)
    plots["histogram"].draw(figure := Figure())
    axes = figure.axes[0]
    assert list(axes.images[0].get_array().T.shape) == list(expected.values())
    assert [axes.get_xlabel(), axes.get_ylabel()] == [f"$|u_{mu} - v_{mu}|$" for mu in expected]


@pytest.mark.parametrize("case", ["wrap2"], indirect=True)
def test_the_axis_of_a_wrap_is_drawn_beside_one_of_equal_extent(case):
    rays = correlator.rays(section(case[0])[0].summary)
    assert (rays["axis 1"][0], rays["axis 2"][0]) == ((1, 0), (0, 1))


@pytest.mark.parametrize("case", ["levels"], indirect=True)
def test_lines_at_one_site_are_not_the_vacuum_above_level_0(case, tmp_path):
    directory = shutil.copytree(case[0], tmp_path / "run")
    for level in (0, 1):
        with h5py.File(directory / "checkpoint.h5", "r+") as file:
            put(file, "replicas/u", file["replicas/v"][()])
            put(file, "replicas/level", [level])
        assert read_configuration(directory, 6).in_vacuum == (level == 0)
