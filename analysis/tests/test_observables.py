"""The pyerrors objects of real runs, against `z2surf summary`."""

import json
import math
import shutil
import subprocess
import time

import h5py
import numpy as np
import pytest

import z2surf
from conftest import put
from z2surf.runs.checkpoint import read_progress
from z2surf.runs.series import read_series


def correlator_pairs(run, results, lines):
    """(summary's estimate, our Obs) for the lines of one direction."""
    across = results.get("across") or range(1, len(run.settings["lattice"]["extent"]))
    on_axis = [run.G(axis, lines=lines) for axis in across]
    diagonal = run.G_diagonal(lines=lines)
    for entry in results["G"][1:]:
        x = entry["x"]
        yield entry, (diagonal if all(x) else on_axis[x.index(max(x))])[max(x)]
    for own in (results, *results["other_axes"]):
        C, mass = run.C(own["axis"], lines=lines), run.effective_mass(own["axis"], lines=lines)
        yield from ((entry, C[y]) for y, entry in enumerate(own["C"]))
        yield from ((entry, mass[y]) for y, entry in enumerate(own["effective_mass"]))


def pairs(run, summary):
    yield summary["theta"], run.theta()
    yield summary["plaquette"], run.plaquette()
    yield from zip(summary["R"], run.R(), strict=True)
    twist = run.twist()
    assert list(twist) == list(summary["twist"])
    yield from ((summary["twist"][key], twist[key]) for key in twist)
    if summary["G"]:
        yield from correlator_pairs(run, summary, 0)
    for other in summary["other_lines"]:
        yield from correlator_pairs(run, other, other["direction"])


@pytest.mark.parametrize(
    ("name", "S", "count"),
    [
        ("torelon", 2.0, 45),
        ("torelon", 0.5, 45),
        ("uneven", 1.5, 55),
        ("critical", 4.0, 13),
        ("four", 2.0, 90),
        ("grown", 2.0, 45),
    ],
)
def test_pyerrors_agrees_with_the_summary(name, S, count, simulator, request, record_property):
    directory = request.getfixturevalue(name)
    summary = json.loads(simulator("summary", directory, "--json", "--s-tau", S))
    run = z2surf.load(directory)
    rough = any("wrapping sector" in warning for warning in summary["warnings"])
    widened = [*summary["R"], *summary["twist"].values()] if rough else []
    assert rough == (name in ("torelon", "four", "grown"))
    differences = []
    for theirs, ours in pairs(run, summary):
        if theirs and theirs["value"] in (0, 1):  # never changed: the summary's error is a bound
            assert ours.value == pytest.approx(theirs["value"], abs=1e-15)
        elif theirs and theirs["error"]:
            ours.gamma_method(S=S)
            found = [ours.value, ours.dvalue, ours.e_tauint[run.ensemble] * run.bin]
            expected = [theirs["value"], theirs["error"], theirs["tau_int"]]
            if theirs in widened:  # the summary's error has a floor there
                found[1] = max(found[1], theirs["error"])
            differences.append(abs(np.divide(found, expected) - 1))
    record_property("largest", (len(differences), np.max(differences, axis=0).tolist()))
    assert len(differences) >= count
    assert np.max(differences) < 1e-9


def test_the_runs_have_what_makes_the_comparison_hard(torelon, critical):
    series = read_series(torelon)
    assert len(set(series.log_scale[:, series.columns["lines0/C1/6"]])) == 3
    rounds = series.column("rounds", 2)
    assert rounds[-1] == rounds[0] / 2
    assert json.loads((critical / "summary.json").read_text())["theta"]["tau_int"] > 1


@pytest.mark.parametrize("discard", [0, 2500])
def test_discard_overrides_the_runs_own(grown, simulator, discard):
    theirs = json.loads(simulator("summary", grown, "--json", "--discard", discard))["theta"]
    assert z2surf.load(grown, discard=discard).theta().value == pytest.approx(
        theirs["value"], 1e-12
    )
    assert z2surf.load(grown).theta().value != pytest.approx(theirs["value"], 1e-9)


def test_a_run_from_anothers_field_is_another_ensemble(critical, simulator):
    settings = {"run_iterations": 3000, "run_bin": 1, "run_replicas": 2, "update_sweeps": 0}
    heir = simulator.run(
        "heir", [6] * 3, 0.76141346, update_algorithm="cluster", run_start=critical, **settings
    )
    assert z2surf.load(heir).ensemble != z2surf.load(critical).ensemble


def test_energy_and_amplitude_follow_their_definitions(torelon, simulator):
    summary = json.loads(simulator("summary", torelon, "--json", "--plateau", "4:4"))
    C = z2surf.load(torelon).C()
    energy = C.m_eff("cosh")[4]  # pyerrors' own, which needs the whole period
    amplitude = np.sqrt(C[4] / (np.exp(-4 * energy) + np.exp(-12 * energy)))
    for ours, theirs in ((energy, summary["E0"]), (amplitude, summary["v0"])):
        ours.gamma_method(S=summary["settings"]["analysis"]["s_tau"])
        assert (ours.value, ours.dvalue) == pytest.approx((theirs["value"], theirs["error"]))


@pytest.fixture
def copy(torelon, tmp_path):
    return shutil.copytree(torelon, tmp_path / "copy")


def test_a_correlator_below_the_range_of_a_double_keeps_its_mass(torelon, copy):
    with h5py.File(copy / "checkpoint.h5", "r+") as file:
        put(file, "replicas/log_scale", file["replicas/log_scale"][()] - 2000)
    plain, tiny = z2surf.load(torelon), z2surf.load(copy)
    assert tiny.C(log=True)[5].value == pytest.approx(math.log(plain.C()[5].value) - 2000)
    assert tiny.effective_mass()[5].value == pytest.approx(plain.effective_mass()[5].value)
    with pytest.raises(z2surf.RunError, match="no entry"):
        tiny.C()


def test_a_copy_is_the_same_ensemble_and_another_run_is_not(torelon, copy, critical):
    theta = z2surf.load(torelon).theta()
    assert theta.names == [f"{z2surf.load(copy).ensemble}|r{n}" for n in range(3)]
    assert len((theta - z2surf.load(critical).theta()).e_names) == 2


def test_what_a_run_lacks_is_refused(torelon, critical, simulator, tmp_path):
    short = simulator.run("short", [4, 4, 4], 0.7, run_iterations=4, update_algorithm="CF")
    frozen = simulator.run("frozen", [4, 4, 4], 0.7, run_iterations=50, update_algorithm="CF")
    for call, message in (
        (lambda: z2surf.load(tmp_path), "no checkpoint.h5"),
        (lambda: z2surf.load(short), "5 bins"),
        (lambda: z2surf.load(frozen).R(), "never changed"),
        (lambda: z2surf.load(critical).C(), "no lines"),
        (lambda: z2surf.load(torelon).C(2, lines=1), "no lines"),
        (lambda: z2surf.load(torelon).C(0), "not transverse"),
        (lambda: z2surf.load(torelon).bins("areas"), "no column"),
    ):
        with pytest.raises(z2surf.RunError, match=message):
            call()


def test_damage_and_newer_formats_are_refused(copy):
    segment = next(copy.glob("series/*.h5"))
    with h5py.File(segment, "r+") as file:
        file["bins"][0, 1] = np.nextafter(file["bins"][0, 1], 0)
    with pytest.raises(z2surf.RunError, match="checksum of bins"):
        z2surf.load(copy)
    segment.unlink()
    with pytest.raises(z2surf.RunError, match=segment.name):
        z2surf.load(copy)
    with h5py.File(copy / "checkpoint.h5", "r+") as file:
        file.attrs["format"] = 99
    with pytest.raises(z2surf.RunError, match="format 99"):
        z2surf.load(copy)
    (copy / "checkpoint.h5").write_bytes(b"no HDF5")
    with pytest.raises(z2surf.RunError, match="cannot be read"):
        z2surf.load(copy)


def test_a_live_run_loads_and_is_reported_as_unfinished(simulator, analyze, monkeypatch, torelon):
    settings = {"run_iterations": 10**9, "run_bin": 500, "job_checkpoint_every": "0.05s"}
    command = simulator.command("live", [4, 6, 6], 0.7, **settings)
    directory, seen = simulator.directory / "live", []
    deadline = time.monotonic() + 120
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as job:
        try:
            while len({len(bins) for bins in seen}) < 4:
                assert job.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.02)
                if seen or (
                    (directory / "checkpoint.h5").exists() and read_progress(directory)[1] >= 2500
                ):
                    seen.append(z2surf.load(directory).bins("area")[0][:-1])
        finally:
            job.kill()
    assert all((seen[-1][: len(bins)] == bins).all() for bins in seen)

    (run,) = analyze("report", directory, "--no-run-figures")["runs"]
    assert run["status"] == "unfinished"
    assert run["theta"]["value"] == pytest.approx(z2surf.load(directory).theta().value)
    monkeypatch.setenv("Z2SURF", "no-such-program")
    run = analyze("report", directory, torelon, "--no-run-figures")["runs"][1]
    assert run["status"] == "unreadable"
    assert "$Z2SURF" in run["remarks"][0]
