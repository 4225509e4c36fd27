"""Clean stops. The runs are far too long to end by themselves."""

import json
import os
import signal
import subprocess
import time

import pytest

from harness import BINARY, Program, wait_until
from stored import preload

ENDLESS = {
    "lattice.extent": [6, 6, 6],
    "lattice.beta": 0.7,
    "run.thermalization": 0,
    "run.iterations": 10**12,
    "run.bin": 1000,
}
SHORT = ENDLESS | {"run.iterations": 100, "run.bin": 10}


def start(z2surf, settings=ENDLESS, **options):
    job = z2surf.start("run", z2surf.write(settings), **options)
    wait_until(lambda: "kernel" in job.stdout or job.returncode is not None)
    return job


def assert_stopped(z2surf, job, cause):
    """The job's last words, its checkpoint and its summary.json must tell the same."""
    output = job.wait().stdout
    summary = z2surf.summary()
    assert output.count(f"Stopped by {cause} at iteration {summary['iterations']} of") == 1
    assert not summary["complete"]
    assert summary == json.loads((z2surf.directory / "run" / "summary.json").read_text())
    return summary


@pytest.mark.parametrize("name", ["SIGUSR1", "SIGUSR2", "SIGTERM", "SIGINT", "SIGXCPU", "SIGHUP"])
def test_a_signal_stops_the_job(z2surf, name):
    # The tests themselves may run under nohup.
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    job = start(z2surf)
    signal.signal(signal.SIGHUP, before)
    job.process.send_signal(getattr(signal, name))
    assert_stopped(z2surf, job, name)


@pytest.mark.parametrize(
    "settings",
    [{}, {"run.replicas": 2}, {"update.patch": 2, "run.replicas": 1}],
    ids=["member of a team", "another team", "idle rank"],
)
def test_a_signal_to_one_rank_stops_all(z2surf, settings):
    job = start(z2surf, ENDLESS | settings, ranks=2)
    os.kill(job.pids("z2surf")[-1], signal.SIGTERM)
    assert_stopped(z2surf, job, "SIGTERM")


# What UCX does when it is loaded.
TAKES_HANG_UPS = """#include <signal.h>
#include <unistd.h>
static void debug(int number) { _exit(number); }
__attribute__((constructor)) static void take(void) { signal(SIGHUP, debug); }
"""


def test_nohup_holds_against_a_library_that_takes_the_signal(z2surf: Program) -> None:
    library = z2surf.directory / "takes.so"
    compiler = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", str(library)]
    subprocess.run(compiler, input=TAKES_HANG_UPS, text=True, check=True)
    preloaded = ["env", *(f"{key}={value}" for key, value in preload(library).items())]
    job = z2surf.spawn(["nohup", *preloaded, BINARY, "run", z2surf.write(ENDLESS)])
    wait_until(lambda: "kernel" in job.stdout or job.returncode is not None)
    job.process.send_signal(signal.SIGHUP)
    wait_until(lambda: " left\n" in job.stdout or job.returncode is not None)
    job.process.send_signal(signal.SIGUSR1)
    assert_stopped(z2surf, job, "SIGUSR1")


def test_the_launcher_forwards_usr1(z2surf):
    job = start(z2surf, ranks=2)
    job.process.send_signal(signal.SIGUSR1)
    assert_stopped(z2surf, job, "SIGUSR1")


def test_a_stop_file_stops_one_job(z2surf):
    run = z2surf.directory / "run"
    job = start(z2surf, ranks=2)
    (run / "STOP").touch()
    first = assert_stopped(z2surf, job, "the stop file")
    assert [path.name for path in run.glob("STOP*")] == ["STOPPED"]

    (run / "stop").touch()
    assert assert_stopped(z2surf, start(z2surf), "the stop file") == first

    job = start(z2surf, ENDLESS | {"job.walltime": "0.2s"})
    assert_stopped(z2surf, job, "job.walltime")
    assert not list(run.glob("STOP*"))


def test_walltime_stops_all_ranks_after_some_work(z2surf):
    job = start(z2surf, ENDLESS | {"job.walltime": "0.01s"}, ranks=2)
    assert_stopped(z2surf, job, "job.walltime")
    assert "iterations/s" in job.stdout


def test_slurms_end_time_comes_before_a_longer_walltime(z2surf):
    env = {"SLURM_JOB_END_TIME": str(int(time.time()) + 1)}
    job = start(z2surf, ENDLESS | {"job.walltime": "12h"}, env=env)
    assert_stopped(z2surf, job, "Slurm's end time")


def with_squeue(z2surf, script):
    path = z2surf.directory / "squeue"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return {"PATH": f"{z2surf.directory}:{os.environ['PATH']}", "SLURM_JOB_ID": "41"}


def test_an_older_slurm_is_asked_about_this_task_of_its_array(z2surf):
    env = with_squeue(z2surf, 'case "$*" in *--jobs=41_3*) echo 0:00;; esac')
    env |= {"SLURM_ARRAY_JOB_ID": "41", "SLURM_ARRAY_TASK_ID": "3"}
    assert_stopped(z2surf, start(z2surf, env=env), "Slurm's end time")


def test_an_unknown_end_time_is_a_warning(z2surf):
    job = z2surf("run", z2surf.write(SHORT), env=with_squeue(z2surf, "exit 1"))
    assert "job.walltime" in job.stderr
    assert z2surf.summary()["complete"]


@pytest.mark.parametrize("redirection", ["| true", ">&- 2>&- <&-", ">/dev/full"])
def test_lost_output_does_not_lose_the_run(z2surf, redirection):
    command = ["bash", "-o", "pipefail", "-c", f'"$@" {redirection}', "bash"]
    z2surf.spawn([*command, BINARY, "run", z2surf.write(SHORT)]).wait()
    assert json.loads((z2surf.directory / "run" / "summary.json").read_text())["complete"]
    z2surf("verify", "run")


def test_a_second_job_is_refused_and_the_first_goes_on(z2surf):
    job = start(z2surf)
    assert "job" in z2surf("run", "run.cfg", expect=1).stderr
    assert "a job is running there" in z2surf("check", "run.cfg").stdout
    wait_until(lambda: " left\n" in job.stdout)
    job.process.send_signal(signal.SIGUSR1)
    assert assert_stopped(z2surf, job, "SIGUSR1")["iterations"] > 0
    assert "\r" not in job.stdout
    log = (z2surf.directory / "run" / "run.log").read_text()
    assert log.count("Starting") == 1
    for words in ("beta = 0.7;", " left\n", "Stopped by SIGUSR1", " I/O "):
        assert words in log
