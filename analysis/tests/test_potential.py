"""The potential and the interface in Python, against the program's summary."""

import json

import pytest

import z2surf
from z2surf import RunError


def summary_of(directory):
    return json.loads((directory / "summary.json").read_text())


def assert_equal(ours, theirs):
    ours.gamma_method()
    assert ours.value == pytest.approx(theirs["value"], rel=1e-9, abs=1e-12)
    assert ours.dvalue == pytest.approx(theirs["error"], rel=0.02, abs=1e-12)


@pytest.fixture(scope="module")
def reaching(simulator):
    """G falls below the range of a double, and the replicas learn different weights."""
    settings = {"run_replicas": 2, "run_iterations": 2000, "run_bin": 10, "weight_reach": 4}
    return simulator.run("reaching", [256, 12, 12], 0.3, update_patch="auto", **settings)


@pytest.fixture(scope="module")
def wrapping(simulator):
    settings = {"run_replicas": 2, "run_iterations": 10_000, "run_bin": 50, "weight_wrap": 2}
    return simulator.run("wrapping", [6, 6, 6], 0.65, update_algorithm="A2", **settings)


def test_the_potential_and_its_differences_agree_with_the_summary(reaching):
    run, summary = z2surf.load(reaching), summary_of(reaching)
    for key in ("potential", "force", "luscher"):
        ours = getattr(run, key)()
        assert [ours[r] is None for r in range(ours.T)] == [e is None for e in summary[key]]
        for entry in filter(None, summary[key]):
            assert_equal(ours[entry["r"]], entry)
    assert run.G(log=True)[4].value < -1000
    assert run.G(log=True)[5] is None


def test_what_a_reach_or_no_wrap_leaves_out_is_refused(reaching):
    run = z2surf.load(reaching)
    with pytest.raises(RunError, match=r"weight\.reach"):
        run.C()
    with pytest.raises(RunError, match=r"weight\.wrap"):
        run.interface()


def test_an_interface_and_its_axis_agree_with_the_summary(wrapping):
    run, summary = z2surf.load(wrapping), summary_of(wrapping)
    assert_equal(run.interface(), summary["interface"])
    assert_equal(run.force(2)[1], summary["other_axes"][0]["force"][1])
    assert_equal(run.force(1)[0], summary["force"][0])
    assert_equal(run.force(0, lines=2)[1], summary["other_lines"][0]["force"][1])
    assert_equal(run.R()[1], summary["R"][1])


def test_the_report_takes_such_runs(analyze, reaching, wrapping, tmp_path):
    analyze("report", reaching, wrapping)
    assert "256×12×12" in (tmp_path / "page" / "index.html").read_text()
