"""Blocks by name, from the stored layout: real ones, and made-up ones with known statistics."""

import json
import shutil

import h5py
import numpy as np
import pyerrors
import pytest
from scipy.signal import lfilter

import z2surf
from conftest import put
from z2surf.runs import older_layouts
from z2surf.runs.checkpoint import settings_of
from z2surf.runs.hdf import texts
from z2surf.runs.layout import Block
from z2surf.runs.series import read_series


def test_real_blocks_are_the_runs_results(torelon):
    run = z2surf.load(torelon)
    assert (run.blocks["sector"], run.blocks["lines0/C1"], run.blocks["area"]) == ((8,), (9,), ())
    assert {"sector", "area", "theta"} <= set(dir(run))
    assert (run.vacuum_area() - run.theta()).is_zero()
    assert (run.sector()[[1, 2, 4]].sum() - run.R()[1]).is_zero()
    assert run.sector()[7].value == 0
    assert run.sector(log=True)[7] is None
    for log in (False, True):
        assert (run.block("lines0/C1", log=log)[6] - run.C(log=log)[6]).is_zero()
    summary = json.loads((torelon / "summary.json").read_text())
    assert run.round_trips().value == pytest.approx(summary["round_trips"])
    assert run.cf_taken().value == pytest.approx(summary["acceptance"]["cf"])
    with pytest.raises(z2surf.RunError, match="no block 'sectors'"):
        run.block("sectors")
    assert not hasattr(run, "sectors")


def block(name, shape, denominator, coarse):
    prefix = f"{name}." if shape else name
    return vars(Block(name, shape, prefix, denominator, coarse))


def plant(source, directory, fine, coarse, lost=()):
    """A copy of a run of one replica and one segment, with further blocks.

    `fine` becomes the block "fine" of shape [2, 3], and `coarse` the coarse block "slow" of shape
    [2]. Each has a row for each stored bin, the open one too. The coarse bins `lost` are left out.
    """
    shutil.copytree(source, directory)
    with h5py.File(directory / "checkpoint.h5", "r+") as file:
        names, (name,) = texts(file, "columns"), texts(file, "segments/file")
        layout = older_layouts.layout(settings_of(file), names)
        layout["blocks"] += [block("fine", [2, 3], "rounds", False)]
        layout["blocks"] += [block("slow", [2], "coarse_rounds", True)]
        layout["blocks"] += [block("coarse_rounds", [], None, True)]
        with h5py.File(directory / name, "r+") as segment:
            rows = np.vstack([segment["bins"][()], file["replicas/open_bin"][()]])
            rounds = rows[:, [names.index("rounds")]]
            rows = np.hstack([(rounds * fine)[:, ::-1], rows])
            put(segment, "bins", rows[:-1])
            starts = np.arange(0, len(rows), 16)
            slow = np.add.reduceat(np.hstack([rounds * coarse, rounds]), starts)
            kept = np.setdiff1d(np.arange(len(slow) - 1), lost).astype(np.int64)
            put(segment, "coarse_bins", slow[kept])
            put(segment, "coarse_bin", kept)
            put(segment, "coarse_replica", 0 * kept)
            total = sum(int(segment[each].attrs["checksum"]) for each in segment) % 2**64
        file.attrs["format"] = 3
        put(file, "segments/checksum", np.array([total], np.uint64))
        put(file, "layout", np.bytes_(json.dumps(layout)))
        put(file, "columns", np.array([f"fine.{i}" for i in range(6)][::-1] + names, "S"))
        put(file, "coarse_columns", np.array(["slow.0", "slow.1", "coarse_rounds"], "S"))
        put(file, "replicas/open_bin", rows[-1:])
        put(file, "replicas/coarse_open_bin", slow[-1:])
        put(file, "replicas/log_scale", [[*np.log([6.0, 5, 4, 3, 2, 1]), *[0.0] * len(names)]])
    return rounds[:, 0]


def cubes(simulator, name, iterations, **more):
    given = {"update_algorithm": "CF", "run_iterations": iterations, "run_seed": 61} | more
    directory = simulator.run(name, [2, 2, 2], 0.6, **given)
    with h5py.File(directory / "checkpoint.h5") as file:
        return directory, int(file["replicas/bins"][0]) + 1


def error(obs):
    obs.gamma_method()
    return obs.dvalue


@pytest.mark.parametrize(("discard", "first"), [(0, 0), (33, 48)])
def test_a_new_block_appears_with_its_shape_and_its_bins(discard, first, simulator, tmp_path):
    """Bins of 1, 2 and 4 iterations, the last one open, and a gap among the coarse ones."""
    source, count = cubes(simulator, "growing", 2403, run_bin=1, run_binning="growing")
    values = np.random.default_rng(1).normal(size=(count, 8))
    rounds = plant(source, tmp_path / "run", values[:, :6], values[:, 6:], lost=[70, 71, 80])
    run = z2surf.load(tmp_path / "run", discard=discard)
    assert (run.blocks["fine"], run.blocks["slow"], run.bin) == ((2, 3), (2,), 4)

    fine = np.average(values[discard:, :6], 0, rounds[discard:]) * np.arange(1, 7)
    assert [[x.value for x in row] for row in run.fine()] == pytest.approx(fine.reshape(2, 3))
    rounds[:first] = 0
    rounds[np.isin(np.arange(count) // 16, [70, 71, 80])] = 0
    assert [x.value for x in run.slow()] == pytest.approx(np.average(values[:, 6:], 0, rounds))
    assert run.coarse_rounds().value == pytest.approx(rounds.sum())

    # Bins 1120 to 1151 hold the iterations 1216 to 1279, and 1280 to 1295 half of those from 1536.
    expected = [64 - first, *[64] * 18, *[64] * 4, 32, *[64] * 12, 35]
    series = read_series(tmp_path / "run", discard=discard)
    assert (run.bins("coarse_rounds")[0] / series.rounds_per_iteration).tolist() == expected


def test_too_few_coarse_bins_are_refused(simulator, tmp_path):
    source, count = cubes(simulator, "few", 121, run_bin=2, run_binning="fixed")
    plant(source, tmp_path / "run", np.ones((count, 6)), np.ones((count, 2)))
    with pytest.raises(z2surf.RunError, match="5 coarse bins"):
        z2surf.load(tmp_path / "run").slow()


def test_coarse_blocks_keep_their_correlation_with_ordinary_ones(simulator, tmp_path):
    """x and z are independent autoregressive series, and the coarse block is x and 0.8 x + 0.6 z.

    2500 coarse bins give an error to about 3%. Independence would be off by 25% at the least.
    """
    source, count = cubes(simulator, "long", 80001, run_bin=2, run_binning="fixed")
    x, z = lfilter([1], [1, -0.5], np.random.default_rng(2).normal(size=(2, count)))
    unit = 1 / (1 - 0.5) / np.sqrt(count)  # the error of the mean of either
    plant(source, tmp_path / "run", np.tile(x, (6, 1)).T, np.array([x, 0.8 * x + 0.6 * z]).T)
    run = z2surf.load(tmp_path / "run")
    fine, (same, similar) = run.fine()[0, 0], run.slow()

    assert error(similar) == pytest.approx(unit, rel=0.1)
    assert error(fine + same) == pytest.approx(2 * unit, rel=0.1)
    assert error(fine + similar) == pytest.approx(np.sqrt(3.6) * unit, rel=0.1)
    assert 0.9 * np.sqrt(0.4) * unit < error(fine - similar) < unit
    assert error(run.coarsened(fine - similar)) == pytest.approx(np.sqrt(0.4) * unit, rel=0.1)
    assert error(run.coarsened(fine - same)) < 1e-9 * unit
    pair = [run.coarsened(fine), similar]
    assert min(map(error, pair)) > 0
    assert pyerrors.covariance(pair, correlation=True)[0, 1] == pytest.approx(0.8, abs=0.03)
