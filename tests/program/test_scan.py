"""`z2surf scan` at work: teams, stops, failures, kills, and several jobs on one scan."""

import json
import os
import random
import signal

import pytest

from harness import wait_until
from scans import SMALL, bits, directories, jobs_of, kill_often, stamps

ENDLESS = SMALL | {"run.iterations": 10**12}


def folder(z2surf, name):
    (z2surf.directory / name).mkdir()
    return z2surf.directory / name


def summary(run):
    return json.loads((run / "summary.json").read_text())


def started(job, *runs):
    wait_until(
        lambda: all((run / "run.log").exists() for run in runs) or job.returncode is not None
    )
    assert job.returncode is None, job.stderr


def test_a_large_lattice_comes_first_and_gets_the_ranks_and_no_bit_depends_on_that(z2surf):
    config = z2surf.write(SMALL | {"run.thermalization": 1, "run.iterations": 2})
    words = ["scan", config, "L", 4, 160, 6, "update.patch", "all"]
    alone, shared = folder(z2surf, "alone"), folder(z2surf, "shared")
    lines = z2surf(*words, cwd=alone).stdout.splitlines()
    order = [line.split()[0] for line in lines if " is complete" in line]
    assert order == [f"out-L_{size}-patch_all" for size in (160, 6, 4)]
    assert [line.split()[:2] for line in lines[-3:]] == [
        [f"out-L_{size}-patch_all", "complete"] for size in (4, 160, 6)
    ]
    z2surf(*words, ranks=3, cwd=shared)
    assert [jobs_of(run) for run in directories(shared)] == [[3], [1], [1]]
    assert bits(shared) == bits(alone)
    assert sorted(shared.iterdir()) == directories(shared)


@pytest.mark.parametrize(("options", "replicas"), [([], 1), (["--per-point"], 2)])
def test_the_ranks_give_the_replicas_only_on_request(z2surf, options, replicas):
    job = z2surf("scan", z2surf.write(SMALL), "update.patch", 2, 4, *options, ranks=2)
    for run in directories(z2surf.directory):
        assert summary(run)["settings"]["run"]["replicas"] == replicas
        assert (f"Starting {run.name}" in job.stdout) == bool(options)


def test_a_point_that_fails_or_gives_up_costs_only_itself(z2surf):
    aim = {"run.iterations": None, "run.target": "theta", "update.algorithm": "CF"}
    words = ["scan", z2surf.write(SMALL | aim | {"run.relative_error": 0.1}), "run.relative_error"]
    (z2surf.directory / "out-relative_error_0.2").write_text("in the way")
    job = z2surf(*words, 0.2, 0.1, 1e-12, ranks=2, expect=1)
    assert "out-relative_error_0.2 failed: " in job.stderr
    assert "warning: out-relative_error_1e-12: The target theta is unreachable" in job.stderr
    assert "1 of 3 points complete, 1 given up on, 1 failed" in job.stdout

    hopeless = z2surf.directory / "out-relative_error_1e-12"
    first = summary(hopeless)["iterations"]
    z2surf(*words, 0.1, 1e-12, "--chain", 2, expect=3)
    assert summary(hopeless)["iterations"] == first
    z2surf(*words, 0.1, 1e-12, expect=3)
    assert summary(hopeless)["iterations"] > first


def test_points_that_the_job_cannot_hold_leave_nothing(z2surf):
    config = z2surf.write(SMALL | {"job.grid": [1, 1, 2]})
    assert "Use 2 ranks" in z2surf("scan", config, "L0", 2, 3, expect=2).stderr
    assert list(z2surf.directory.iterdir()) == [config]
    huge = [config, "run.output=out-huge", "lattice.extent=4096x4096x4096", "run.replicas=10000"]
    job = z2surf("scan", "--runs", *huge, config, ranks=3, expect=1)
    assert "of memory" in job.stderr
    assert [jobs_of(run) for run in z2surf.directory.glob("out*")] == [[2]]


def test_a_finished_scan_is_left_alone_until_it_is_asked_for_more(z2surf):
    words = ["scan", z2surf.write(SMALL), "L0", 2, 3]
    z2surf(*words, "--status", expect=3)
    z2surf(*words)
    before, (first, second) = stamps(z2surf.directory), directories(z2surf.directory)
    early = (first / "summary.json").read_text()
    assert "2 complete already" in z2surf(*words).stdout
    assert z2surf(*words, "--status").stdout.count(" complete ") == 2
    assert stamps(z2surf.directory) == before

    words += ["--set", "run.iterations=30"]
    z2surf(*words, "--status", expect=3)
    z2surf(*words)
    # As after a kill between the last checkpoint and the summary.
    (first / "summary.json").write_text(early)
    (second / "summary.json").unlink()
    z2surf(*words)
    assert [summary(run)["iterations"] for run in (first, second)] == [30, 30]
    assert "cannot change" in z2surf(*words, "--set", "lattice.beta=0.6", expect=2).stderr


@pytest.mark.parametrize("cause", ["job.walltime", "Slurm's end time"])
def test_the_time_limit_is_that_of_the_whole_scan(z2surf, cause):
    limit = {"job.walltime": "0.01s"} if cause == "job.walltime" else {}
    env = {} if limit else {"SLURM_JOB_END_TIME": "1"}
    job = z2surf("scan", z2surf.write(ENDLESS | limit), "L0", "2:9", ranks=2, env=env, expect=3)
    assert f"Stopped by {cause}. 0 of 8 points complete, 6 waiting, 2 out of time" in job.stdout
    assert [summary(run)["complete"] for run in directories(z2surf.directory)] == [False] * 2


def test_each_point_can_have_the_time_for_itself(z2surf):
    config = z2surf.write(ENDLESS | {"job.walltime": "0.01s"})
    assert "3 out of time" in z2surf("scan", config, "L0", "2:4", "--per-point", expect=3).stdout


@pytest.mark.parametrize(("points", "victim"), [(4, 0), (4, 2), (1, 2)])
def test_a_signal_to_any_rank_stops_the_scan(z2surf, points, victim):
    job = z2surf.start("scan", z2surf.write(ENDLESS), "run.seed", f"1:{points}", ranks=3)
    runs = [z2surf.directory / f"out-seed_{n + 1}" for n in range(min(points, 3))]
    started(job, *runs)
    os.kill(job.pids("z2surf")[victim], signal.SIGUSR1)
    assert "Stopped by SIGUSR1" in job.wait(3).stdout
    assert directories(z2surf.directory) == runs
    assert not any(summary(run)["complete"] for run in runs)


def test_a_long_point_takes_in_the_ranks_that_fall_free(z2surf):
    config = z2surf.write(ENDLESS | {"update.patch": 2, "run.replicas": 2})
    job = z2surf.start("scan", config, "run.seed", 1, 2, ranks=2)
    stopped, lasting = (z2surf.directory / f"out-seed_{n}" for n in (1, 2))
    started(job, stopped, lasting)
    (stopped / "STOP").touch()
    wait_until(lambda: "2 ranks: 2 teams" in (lasting / "run.log").read_text())
    wait_until(lambda: "0 of 2 points complete, 1 running" in job.stdout)
    (lasting / "STOP").touch()
    assert "2 stopped by a file" in job.wait(3).stdout
    assert "Stopped by its scan" in (lasting / "run.log").read_text()


def test_a_point_waits_for_the_one_that_it_starts_from(z2surf):
    z2surf.write(SMALL | {"run.output": "first"}, "first")
    z2surf.write(SMALL | {"run.output": "second", "run.start": "first"}, "second")
    z2surf("scan", "--runs", "second.cfg", "run.iterations=99", "first.cfg", ranks=2)
    first, second = (summary(z2surf.directory / name) for name in ("first", "second"))
    assert int(second["settings"]["run"]["start_checksum"]) == int(first["state_checksum"], 16)
    assert (first["iterations"], second["iterations"]) == (20, 99)


def test_kills_change_no_bit(z2surf):
    settings = {"run.iterations": 3000, "run.bin": 50, "run.replicas": 2}
    config = z2surf.write(SMALL | settings | {"job.checkpoint_every": "0.01s"})
    words = [config, "L0", 4, 12, "update.patch", "all", 4]
    calm, disturbed = folder(z2surf, "calm"), folder(z2surf, "disturbed")
    z2surf("scan", *words, "--set", "job.checkpoint_every=1h", cwd=calm)
    kill_often(z2surf, words, disturbed, 4, random.Random(2), 0.03)
    assert bits(disturbed) == bits(calm)
    assert not list(disturbed.glob(".*"))


def test_jobs_share_a_scan_even_if_they_spell_it_differently(z2surf):
    config = z2surf.write(SMALL)
    (calm, shared) = folder(z2surf, "calm"), folder(z2surf, "shared")
    words = ["scan", config, "beta", "0.60:0.79:0.01"]
    z2surf(*words, cwd=calm)
    first = z2surf.start(*words, cwd=shared)
    wait_until(lambda: directories(shared) or first.returncode is not None)
    jobs = [first, z2surf.start(*words[:3], "0.600:0.790:0.010", cwd=shared)]
    jobs.append(z2surf.start(*words, cwd=shared))
    # One that runs out of patience with a slow other has 3.
    assert {job.wait(None).returncode for job in jobs} in ({0}, {0, 3})
    assert bits(shared) == bits(calm)
    assert [jobs_of(run) for run in directories(shared)] == [[1]] * 20


def test_a_point_that_another_job_holds_is_passed_over_and_taken_up_later(z2surf):
    held, free = (z2surf.directory / f"out-seed_{n}" for n in (1, 2))
    other = z2surf.start("run", z2surf.write(ENDLESS | {"run.output": held}, "other"))
    started(other, held)
    other.process.send_signal(signal.SIGSTOP)
    z2surf.write(SMALL)
    z2surf.write(ENDLESS | {"run.output": "busy"}, "busy")
    runs = [["run.cfg", f"run.output={run}", f"run.seed={run.name[-1]}"] for run in (held, free)]
    job = z2surf.start("scan", "--runs", *runs[0], *runs[1], "busy.cfg", ranks=2)
    wait_until(lambda: (free / "summary.json").exists() or job.returncode is not None)
    assert jobs_of(held) == [1]
    other.kill()
    wait_until(lambda: (held / "summary.json").exists() or job.returncode is not None)
    (z2surf.directory / "busy" / "STOP").touch()
    assert "2 of 3 points complete" in job.wait(3).stdout
