"""The settings files and scripts in jobs/. Small scripts stand in for Slurm's commands."""

import os
import shutil
import signal

import pytest

from harness import ROOT, wait_until

JOBS = ROOT / "jobs"
SMALL = {
    "lattice.extent": [4, 6, 6],
    "lattice.beta": 0.7,
    "run.thermalization": 5,
    "run.iterations": 20,
}
ENDLESS = SMALL | {"run.iterations": 10**12}


class Slurm:
    """Runs batch scripts, and records their calls of Slurm's commands."""

    def __init__(self, z2surf):
        self.z2surf = z2surf
        self.folder = z2surf.directory / "slurm"
        self.folder.mkdir()
        self.env = {"PATH": f"{self.folder}:{os.environ['PATH']}", "Z2SURF_LAUNCHER": ""}
        self.define("srun", 'shift 2; exec "$@"')
        self.define("squeue", "echo 1:00:00")
        self.define("scontrol", "")
        self.define("sbatch", 'echo "$Z2SURF_EARLIER_JOBS" >"$0.earlier"')

    def define(self, name, body):
        path = self.folder / name
        path.write_text(f'#!/bin/sh\nprintf "%s\\0" "$@" >"$0.call"\n{body}\n')
        path.chmod(0o755)

    def call(self, name):
        """The arguments of the last call, or None."""
        path = self.folder / f"{name}.call"
        return path.read_text().split("\0")[:-1] if path.exists() else None

    def start(self, *command, **env):
        return self.z2surf.spawn(command, self.env | {"SLURM_JOB_ID": "41"} | env)

    def run(self, settings, **env):
        return self.start(JOBS / "run.sbatch", self.z2surf.write(settings, "a run"), **env)


@pytest.fixture
def slurm(z2surf):
    return Slurm(z2surf)


@pytest.mark.parametrize("config", sorted(JOBS.glob("*.cfg")), ids=lambda path: path.name)
def test_settings_files_need_no_advice(z2surf, config):
    assert "Advice" not in z2surf("check", config).stdout


def test_a_complete_run_is_not_requeued(slurm):
    slurm.run(SMALL, SLURM_NTASKS="5").wait()
    assert slurm.call("srun")[:2] == ["-n", "5"]
    assert slurm.call("scontrol") is None


@pytest.mark.parametrize(("default", "chosen"), [("none", "pmix"), ("cray_shasta", "")])
def test_srun_gets_pmix_unless_the_site_has_a_default(slurm, default, chosen):
    slurm.define("scontrol", f"echo 'MpiDefault      = {default}'")
    slurm.define("srun", '[ "$1" = --mpi=list ] && echo pmix || echo "[$SLURM_MPI_TYPE]"; exit 9')
    assert slurm.run(SMALL).wait(9).stdout == f"[{chosen}]\n"


def test_an_unfinished_run_is_requeued_up_to_a_limit(slurm):
    settings = ENDLESS | {"job.walltime": "0.01s"}
    slurm.run(settings, Z2SURF_MAX_JOBS="3", SLURM_RESTART_COUNT="2").wait(1)
    assert slurm.call("scontrol") is None
    slurm.run(settings, Z2SURF_MAX_JOBS="3", SLURM_RESTART_COUNT="1").wait()
    assert slurm.call("scontrol") == ["requeue", "41"]
    assert slurm.call("sbatch") is None


def test_a_run_is_requeued_until_its_error_unless_that_is_unreachable(slurm):
    settings = SMALL | {"run.iterations": None, "run.target": "theta", "run.relative_error": 0.01}
    slurm.run(settings | {"run.relative_error": 1e-4, "job.walltime": "0.01s"}).wait()
    assert slurm.call("scontrol") == ["requeue", "41"]
    (slurm.folder / "scontrol.call").unlink()
    slurm.run(settings).wait()
    assert "unreachable" in slurm.run(settings | {"run.relative_error": 1e-12}).wait().stdout
    assert slurm.call("scontrol") is None


def test_a_new_job_follows_where_requeueing_is_forbidden(slurm):
    slurm.define("scontrol", "exit 1")
    slurm.run(ENDLESS | {"job.walltime": "0.01s"}, SLURM_NTASKS="5", Z2SURF_EARLIER_JOBS="2").wait()
    words = slurm.call("sbatch")
    assert {"--dependency=afterany:41", "--time=1:00:00", "--ntasks=5"} <= set(words)
    assert words[-2:] == [str(JOBS / "run.sbatch"), str(slurm.z2surf.directory / "a run.cfg")]
    assert (slurm.folder / "sbatch.earlier").read_text() == "3\n"


def test_a_dead_rank_ends_the_step(slurm):
    slurm.define("srun", '[ "$1" = --mpi=list ] || echo "[$SLURM_KILL_BAD_EXIT]"; exit 9')
    assert slurm.run(SMALL).wait(9).stdout == "[1]\n"
    scan = [JOBS / "scan.sh", slurm.z2surf.write(SMALL), "L0", 2]
    assert slurm.start(*scan, Z2SURF_LAUNCHER="srun").wait(9).stdout == "[1]\n"


def test_a_run_that_was_moved_away_is_not_started_anew(slurm):
    slurm.define("srun", '[ "$1" = --mpi=list ] || { shift 2; "$@" && mv "a run" moved; }')
    assert "has left" in slurm.run(ENDLESS | {"job.walltime": "0.01s"}).wait(1).stderr
    assert "requeue" not in (slurm.call("scontrol") or [])


def test_a_failure_is_not_requeued(slurm):
    slurm.run(SMALL | {"lattice.beta": -1}).wait(2)
    slurm.define("srun", "exit 137")
    slurm.run(SMALL).wait(137)
    assert slurm.call("scontrol") is None


@pytest.mark.parametrize(("cause", "requeued"), [("USR1", True), ("TERM", False), ("file", False)])
def test_only_usr1_stops_a_job_and_not_the_chain(slurm, cause, requeued):
    job = slurm.run(ENDLESS)
    wait_until(lambda: "kernel" in job.stdout or job.returncode is not None)
    if cause == "file":
        (slurm.z2surf.directory / "a run" / "STOP").touch()
    else:
        job.process.send_signal(getattr(signal, f"SIG{cause}"))
    assert "Stopped by" in job.wait().stdout
    assert (slurm.call("scontrol") is not None) == requeued


def test_a_scan_gives_the_same_runs_with_and_without_slurm(z2surf, slurm):
    scan = [JOBS / "scan.sh", z2surf.write(SMALL, "here now"), "L0", 2, 3]
    z2surf.spawn(scan).wait()
    here = [z2surf.summary(f"here now-L0_{length}") for length in (2, 3)]
    assert [run["settings"]["lattice"]["extent"] for run in here] == [[2, 6, 6], [3, 6, 6]]
    assert here[0]["settings"]["run"]["seed"] != here[1]["settings"]["run"]["seed"]

    for length in (2, 3):
        shutil.rmtree(z2surf.directory / f"here now-L0_{length}")
    scan[1:1] = ["--slurm", "--ntasks=1 --time=5"]
    z2surf.spawn(scan, slurm.env).wait()
    words = slurm.call("sbatch")
    assert words[:3] == ["--array=0-1", "--ntasks=1", "--time=5"]
    slurm.start(*words[3:], SLURM_ARRAY_JOB_ID="40", SLURM_ARRAY_TASK_ID="1").wait()
    assert z2surf.summary("here now-L0_3")["state_checksum"] == here[1]["state_checksum"]
    assert not (z2surf.directory / "here now-L0_2").exists()


def submit(slurm, settings, options, *words, before=(), expect=0, **env):
    """Returns sbatch's options, and the script with its arguments."""
    config = slurm.z2surf.write(settings)
    command = [JOBS / "scan.sh", "--slurm", options, *before, config, *words]
    slurm.z2surf.spawn(command, slurm.env | env).wait(expect)
    called = slurm.call("sbatch") or [str(JOBS / "run.sbatch")]
    script = called.index(str(JOBS / "run.sbatch"))
    return called[:script], called[script:]


def task(number):
    return {"SLURM_ARRAY_JOB_ID": "40", "SLURM_ARRAY_TASK_ID": str(number)}


@pytest.mark.parametrize(
    ("limit", "before", "jobs"), [(2, [], 2), (0, [], 1), (1001, ["--jobs", 1], 1)]
)
def test_fewer_jobs_than_points_cover_them_all(z2surf, slurm, limit, before, jobs):
    slurm.define("scontrol", f"echo 'MaxArraySize            = {limit}'")
    options, script = submit(slurm, SMALL, "", "L0", "2:6", before=before)
    assert options == ([f"--array=0-{jobs - 1}"] if limit else [])
    for number in range(jobs):
        slurm.start(*script, **(task(number) if limit else {})).wait()
    assert len(list(z2surf.directory.glob("run-L0_*/summary.json"))) == 5
    assert slurm.call("scontrol")[0] != "requeue"


def test_the_largest_scan_fits_slurms_limits(z2surf, slurm):
    seeds = range(2**63, 2**63 + 10000)
    options, script = submit(slurm, SMALL, "", "run.seed", *seeds, "--set", "run.iterations=3")
    assert options == ["--array=0-1000"]
    assert len(" ".join(script)) < 2000
    slurm.start(*script, **task(1000)).wait()
    done = [z2surf.summary(run) for run in sorted(z2surf.directory.glob("run-seed_*"))]
    assert [int(run["settings"]["run"]["seed"]) for run in done] == list(seeds[1000::1001])
    assert done[0]["iterations"] == 3


def test_a_scan_goes_on_with_its_options_and_without_its_environment(z2surf, slurm):
    quoted = """--export NONE --comment="it's  $HOME *" -J 'a "b"' -C a\\ b --wait"""
    intact = ["--comment=it's  $HOME *", "-J", 'a "b"', "-C", "a b"]
    settings = ENDLESS | {"job.walltime": "0.01s"}
    (z2surf.directory / "run-L0_4").write_text("in the way")
    options, script = submit(
        slurm, settings, quoted, "L0", "2:4", before=["--jobs", 1], Z2SURF_MAX_JOBS="2"
    )
    assert options == ["--array=0-0", "--export", "NONE", *intact, "--wait"]

    slurm.define("srun", '[ "$SLURM_EXPORT_ENV" = ALL ] && shift 2 && exec "$@"')
    bare = task(0) | {"Z2SURF": "", "SLURM_EXPORT_ENV": "NONE"}
    slurm.start(*script, **bare).wait()
    assert slurm.call("scontrol") == ["requeue", "40_0"]
    assert "Z2SURF_MAX_JOBS" in slurm.start(*script, **bare, SLURM_RESTART_COUNT="1").wait(1).stderr
    slurm.define("scontrol", "exit 1")
    slurm.start(*script, **bare).wait()
    successor = slurm.call("sbatch")
    assert successor[: len(intact) + 1] == [*intact, "--dependency=afterany:41"]
    assert {"--export=ALL", "--array=0"} <= set(successor)
    assert successor[-len(script) :] == script


def test_a_scan_with_nothing_left_to_gain_is_not_requeued(z2surf, slurm):
    script = [JOBS / "run.sbatch", z2surf.write(SMALL), "--set", "run.bin=2", "L0", 2, 3]
    (z2surf.directory / "run-L0_2").mkdir()
    (z2surf.directory / "run-L0_2" / "STOP").touch()
    assert "no job follows" in slurm.start(*script).wait().stdout
    (z2surf.directory / "run-L0_4").write_text("in the way")
    assert "no job follows" in slurm.start(*script, 4).wait(1).stderr
    assert z2surf.summary("run-L0_2")["complete"]
    assert slurm.call("scontrol") is None


@pytest.mark.parametrize(("options", "value"), [("--comment='open", 4), ("--time=5", 1)])
def test_a_bad_scan_is_not_submitted(slurm, options, value):
    assert submit(slurm, SMALL, options, "L0", value, expect=2)[0] == []
    assert slurm.call("sbatch") is None


def test_the_script_gives_each_point_its_time(z2surf):
    config = z2surf.write(ENDLESS | {"job.walltime": "0.01s"})
    output = z2surf.spawn([JOBS / "scan.sh", config, "L0", 2, 3]).wait(3).stdout
    assert [line.split()[1] for line in output.splitlines()[-2:]] == ["stopped"] * 2


def test_a_signal_ends_the_whole_scan(z2surf):
    job = z2surf.spawn([JOBS / "scan.sh", z2surf.write(ENDLESS), "L0", 2, 3])
    wait_until(lambda: (z2surf.directory / "run-L0_3").exists() or job.returncode is not None)
    job.process.terminate()
    assert "Stopped by" in job.wait(3).stdout
    assert not (z2surf.directory / "run-L0_2").exists()


@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda"])
def test_a_failed_conda_set_up_shows_its_cause(z2surf, slurm, tool):
    """The stand-ins behave as the real ones: silent under --quiet, and mamba asks."""
    for name in ("bash", "dirname", "realpath", "tail"):
        (slurm.folder / name).symlink_to(shutil.which(name))
    asks = 'case "$*" in *--yes*) ;; *) exit 1 ;; esac\n' if "mamba" in tool else ""
    slurm.define(tool, f'{asks}case "$*" in *--quiet*) ;; *) echo "no such gsl" ;; esac; exit 1')
    env = {"PATH": str(slurm.folder), "Z2SURF_CONDA": str(z2surf.directory / "conda")}
    job = z2surf.spawn([JOBS / "setup.sh", "--to-run"], env | {"MAMBA_EXE": "", "CONDA_EXE": ""})
    assert "no such gsl" in job.wait(1).stderr
