"""A loaded run depends on nothing that happens later, and on no summary but that of its bins."""

import copy
import json
import pickle
import shutil

import pyerrors
import pytest

import z2surf
from conftest import PINNED
from z2surf.obs import energies

LATTICE = ([6, 16, 16], 0.7)
SETTINGS = {"run_bin": 5, "update_patch": 4, "run_seed": 41}


def energy(run):
    found = run.E0()
    found.gamma_method(S=2, tau_exp=0)
    return found.value, found.dvalue


def stated(text):
    found = json.loads(text)["E0"]
    return pytest.approx((found["value"], found["error"]), rel=1e-8)


@pytest.fixture
def start(simulator, request):
    """Starts or continues the test's own run."""
    name = request.node.name.translate(str.maketrans("[] :", "____"))
    return lambda iterations: simulator.run(name, *LATTICE, run_iterations=iterations, **SETTINGS)


def test_nothing_that_happens_later_changes_a_run(start, simulator, monkeypatch, tmp_path):
    directory = start(600)
    expected = stated(simulator("summary", directory, "--json"))
    monkeypatch.chdir(directory.parent)
    run = z2surf.load(directory.name)
    monkeypatch.chdir(tmp_path)
    assert energy(z2surf.load(start(2000))) != expected
    assert energy(run) == expected

    shutil.rmtree(directory)
    monkeypatch.setenv("Z2SURF", "no-such-program")
    monkeypatch.setattr(pyerrors.Obs, "tau_exp_global", 30.0)
    monkeypatch.setattr(pyerrors.Obs, "S_global", 7.0)
    run.settings["analysis"]["s_tau"] = 9
    run.replicas.clear()
    run.bins("lines0/C1/4")[0][:] = 0
    for own in (run, copy.deepcopy(run), pickle.loads(pickle.dumps(run))):
        assert energy(own) == expected


@pytest.mark.parametrize("option", ["--plateau 1:2", "--s-tau 9", "--discard 300", "stale"])
def test_a_summary_made_otherwise_is_not_used(option, start, simulator, monkeypatch):
    if option == "stale":
        other = simulator("summary", start(300), "--json")
    directory = start(600)
    if option != "stale":
        other = simulator("summary", directory, "--json", *option.split())
    expected = stated(simulator("summary", directory, "--json"))
    (directory / "summary.json").write_text(other)
    assert energy(z2surf.load(directory)) == expected

    monkeypatch.setenv("Z2SURF", "no-such-program")
    run = z2surf.load(directory)
    with pytest.raises(z2surf.RunError, match=r"no plateau is known.*\$Z2SURF"):
        run.E0()
    assert run.E0(plateau=(2, 4)).value > 0


def test_a_discard_has_its_own_plateau_and_error(start, simulator):
    directory = start(3000)
    ranges = set()
    for discard in (0, 1503, 2703, 2850, 2940):
        text = simulator("summary", directory, "--json", "--discard", discard)
        assert energy(z2surf.load(directory, discard=discard)) == stated(text)
        ranges.add(tuple(json.loads(text)["E0"]["range"]))
    assert len(ranges) > 1


def test_a_previous_checkpoint_does_not_get_the_newer_summary(start, simulator):
    expected = stated(simulator("summary", start(600), "--json"))
    directory = start(3000)
    (directory / "checkpoint.h5").write_bytes(b"damaged")
    with pytest.warns(UserWarning, match="Falling back"):
        assert energy(z2surf.load(directory)) == expected


def test_a_commit_during_the_load_is_not_mixed_in(start, simulator, monkeypatch):
    directory, summary_of = start(600), energies.summary_of

    def after_a_commit(series):
        start(1200)
        return summary_of(series)

    monkeypatch.setattr(energies, "summary_of", after_a_commit)
    run = z2surf.load(directory)
    assert len(run.bins("rounds")[0]) == 240
    assert energy(run) == stated(simulator("summary", directory, "--json"))


@pytest.mark.parametrize("name", ["torelon", "critical"])
def test_a_load_starts_no_program_that_it_does_not_need(name, request, monkeypatch):
    directory = request.getfixturevalue(name)
    monkeypatch.setattr("subprocess.run", lambda command, **_: pytest.fail(f"it ran {command}"))
    assert z2surf.load(directory, discard=0 if name == "torelon" else 50).theta().value > 0


def test_format_1_has_its_plateau_without_the_simulator(monkeypatch):
    monkeypatch.setenv("Z2SURF", "no-such-program")
    directory = PINNED / "format1/a1-patch8-replicas/run"
    expected = json.loads((directory / "summary.json").read_text())["E0"]["value"]
    assert z2surf.load(directory).E0().value == pytest.approx(expected, rel=0.05)
    with pytest.raises(z2surf.RunError, match="no plateau is known"):
        z2surf.load(directory, discard=4).E0()
