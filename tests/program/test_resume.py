"""A run that is continued, extended or given more replicas equals one that was made at once."""

import h5py
import pytest

from harness import wait_until

SMALL = {
    "lattice.extent": [4, 6, 5],
    "lattice.beta": 0.74,
    "run.thermalization": 20,
    "run.iterations": 100,
    "run.bin": 7,
}


def results(summary):
    return {key: value for key, value in summary.items() if key not in ("settings", "jobs")}


def snapshot(directory):
    files = (path for path in directory.rglob("*") if path.is_file() and path.name != ".lock")
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


@pytest.mark.parametrize("patch", ["all", 2])
def test_growing_in_steps_on_changing_ranks(z2surf, patch):
    settings = SMALL | {"update.patch": patch, "run.replicas": 3}
    whole = z2surf.run(settings, "whole")
    assert whole["complete"]
    z2surf.run(settings | {"run.iterations": 30, "run.replicas": 1}, ranks=2)
    z2surf.run(settings | {"run.iterations": 31})
    assert results(z2surf.run(settings, ranks=2)) == results(whole)


def test_a_chain_of_short_jobs(z2surf):
    settings = SMALL | {"run.thermalization": 1, "run.iterations": 1, "run.replicas": 2}
    settings["update.sweeps"] = 4  # one round an iteration
    whole = z2surf.run(settings, "whole")
    config = z2surf.write(settings | {"job.walltime": "0.000001s"})
    jobs = 0
    while "The run is complete" not in z2surf("run", config).stdout:
        jobs += 1
        assert jobs < 20
    assert jobs > 1
    assert results(z2surf.summary()) == results(whole)


def test_defaults_of_the_first_start_stay(z2surf):
    settings = SMALL | {"update.patch": 6, "run.bin": None}
    first = z2surf.run(settings, ranks=2)["settings"]["run"]
    later = z2surf.run(settings | {"run.iterations": 2500})["settings"]["run"]
    assert first["replicas"] == 2
    assert later == first | {"iterations": 2500}


def test_a_complete_run_is_printed_and_left_alone(z2surf):
    config = z2surf.write(SMALL)
    first = z2surf("run", config).stdout
    before = snapshot(z2surf.directory)
    again = z2surf("run", config, "--set", "job.kernel=portable").stdout
    text = z2surf("summary", "run").stdout
    assert first.endswith(text)
    assert again.endswith(text)
    assert snapshot(z2surf.directory) == before

    # A job may be killed between its last checkpoint and its summary.
    summary = z2surf.directory / "run" / "summary.json"
    summary.unlink()
    z2surf("run", config)
    assert summary.read_bytes() == before[summary][0]


def test_changes_are_refused_with_both_values(z2surf):
    config = z2surf.write(SMALL)
    z2surf("run", config)
    before = snapshot(z2surf.directory)
    for key, old, new in [("lattice.beta", 0.74, 0.75), ("run.bin", 7, 9)]:
        message = z2surf("run", config, "--set", f"{key}={new}", expect=2).stderr
        assert all(str(word) in message for word in (key, old, new))
    assert snapshot(z2surf.directory) == before


def test_a_new_analysis_of_a_complete_run_is_stored(z2surf):
    first = z2surf.run(SMALL)
    later = z2surf.run(SMALL | {"analysis.s_tau": 4})
    assert later["settings"]["analysis"]["s_tau"] == 4
    assert later["state_checksum"] == first["state_checksum"]


def test_an_extension_is_stored_before_any_work(z2surf):
    z2surf.run(SMALL)
    job = z2surf.start("run", z2surf.write(SMALL | {"run.iterations": 10**9}))
    wait_until(lambda: "Continuing" in job.stdout or job.returncode is not None)
    job.kill()
    z2surf("status", "run", expect=3)


def test_replicas_that_take_turns_stay_level(z2surf):
    settings = {"run.iterations": 10**9, "run.bin": 1000, "run.replicas": 3}
    while max(z2surf.run(SMALL | settings | {"job.walltime": "0.3s"})["replica_iterations"]) == 0:
        continue
    with h5py.File(z2surf.directory / "run" / "checkpoint.h5", "r") as checkpoint:
        assert min(checkpoint["replicas/round"]) > 0
