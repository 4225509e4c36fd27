"""No failure leaves ranks waiting, and a launcher's mistakes are named."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import BINARY, LAUNCHER, Program
from stored import leftovers, preload, settings, snapshot
from trial import Trial

# Open MPI has two implementations of MPI-IO. Other MPIs ignore the variable.
LIBRARIES = {"OMPIO": "ompio", "ROMIO": "^ompio"}


@pytest.mark.parametrize("rank", [0, 1])
@pytest.mark.parametrize("library", LIBRARIES)
def test_a_write_that_fails_on_one_rank_ends_the_job(
    z2surf: Program, library: str, rank: int
) -> None:
    env = {"OMPI_MCA_io": LIBRARIES[library]}
    trial = Trial(z2surf, 20, ranks=2, rank=rank, env=env, run__replicas=2)
    writes = [n for n, step in enumerate(trial.steps, 1) if step == "write ./checkpoint.tmp"]
    if not writes:
        pytest.skip("this MPI-IO lets the other rank do all writing")
    job = trial.job("full", writes[-1], expect=1)
    assert re.search("z2surf: the checkpoint failed: .*may be full.* is intact", job.stderr)
    assert snapshot(trial.run, "**/*.h5") == snapshot(trial.saved, "**/*.h5")
    assert not leftovers(trial.run)
    trial.finish(ranks=2)


# Fails on rank 1, after taking its part in the collective call.
FAILING_WRITE = """#include <mpi.h>
int MPI_File_write_at_all(MPI_File file, MPI_Offset offset, const void *data, int count,
                          MPI_Datatype type, MPI_Status *status) {
  int rank, result = PMPI_File_write_at_all(file, offset, data, count, type, status);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank == 1 ? MPI_ERR_IO : result;
}
"""


def preloaded(z2surf: Program, source: str) -> dict[str, str]:
    wrapper = Path(shutil.which(LAUNCHER[0]) or "")
    wrapper = wrapper.with_name(wrapper.name.replace("mpirun", "mpicc"))
    if "mpicc" not in wrapper.name or not wrapper.exists():
        pytest.skip("the launcher has no mpicc beside it")
    failing = z2surf.directory / "failing.so"
    compiler = [wrapper, "-shared", "-fPIC", "-xc", "-", "-o", failing]
    subprocess.run(compiler, input=source, text=True, check=True)
    return preload(failing)


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_collective_call_that_fails_on_one_rank(z2surf: Program, library: str) -> None:
    z2surf.run(settings(20, run__replicas=2))
    run = z2surf.directory / "run"
    before = snapshot(run, "**/*.h5")
    env = preloaded(z2surf, FAILING_WRITE) | {"OMPI_MCA_io": LIBRARIES[library]}
    job = z2surf("run", z2surf.write(settings(40, run__replicas=2)), ranks=2, env=env, expect=1)
    assert re.search("z2surf: the checkpoint failed: .*may be full.* is intact", job.stderr)
    assert snapshot(run, "**/*.h5") == before
    assert not leftovers(run)


# It reports a failure and then hangs, as inside MPI-IO. MPI seems to grant the thread LEVEL.
HANGING_WRITE = """#include <mpi.h>
#include <stdio.h>
#include <unistd.h>
int MPI_File_write_at_all(MPI_File file, MPI_Offset offset, const void *data, int count,
                          MPI_Datatype type, MPI_Status *status) {
  MPI_File_call_errhandler(file, MPI_ERR_IO);
  for (;;)
    pause();
}
int MPI_Query_thread(int *level) { return *level = LEVEL, MPI_SUCCESS; }
int MPI_Abort(MPI_Comm comm, int status) { return fputs("MPI_Abort was called\\n", stderr); }
"""


@pytest.mark.parametrize("level", ["SERIALIZED", "MULTIPLE"])
def test_the_watchdog_keeps_to_the_thread_level(z2surf: Program, level: str) -> None:
    env = preloaded(z2surf, HANGING_WRITE.replace("LEVEL", f"MPI_THREAD_{level}"))
    job = z2surf("run", z2surf.write(settings(5, run__replicas=2)), ranks=2, env=env, expect=1)
    assert "z2surf: the checkpoint failed" in job.stderr
    assert ("MPI_Abort was called" in job.stderr) == (level == "MULTIPLE")


def test_the_program_leaves_the_mpi_calls_to_profilers() -> None:
    listing = subprocess.run(["nm", "-P", BINARY], capture_output=True, text=True, check=True)
    kinds = {line.split()[1] for line in listing.stdout.splitlines() if re.match("P?MPI_", line)}
    assert kinds == {"U"}


@pytest.mark.parametrize("size", ["SLURM_STEP_NUM_TASKS", "PMI_SIZE"])
@pytest.mark.parametrize("task", ["0", "1"])
def test_tasks_that_became_separate_jobs_are_refused(z2surf: Program, size: str, task: str) -> None:
    config = z2surf.write(settings(5))
    job = z2surf("run", config, env={size: "2", "SLURM_PROCID": task}, expect=2)
    assert "2 tasks" in job.stderr
    assert "--mpi=pmix" in job.stderr
    assert list(z2surf.directory.iterdir()) == [config]


def test_one_task_and_an_mpirun_within_a_step_are_no_mistake(z2surf: Program) -> None:
    z2surf.run(settings(5), env={"SLURM_STEP_NUM_TASKS": "1"})
    assert z2surf.run(settings(9), ranks=2, env={"SLURM_STEP_NUM_TASKS": "7"})["complete"]


@pytest.mark.parametrize("variable", ["PMIX_RANK", "PMI_RANK", "SLURM_PROCID"])
def test_a_task_of_srun_is_a_command_of_its_own(z2surf: Program, variable: str) -> None:
    env = {variable: "1"}
    assert " absent " in z2surf("status", "nonexistent", env=env, expect=3).stdout
    assert "nonexistent" in z2surf("summary", "nonexistent", env=env, expect=1).stderr
    assert z2surf("check", z2surf.write(settings(5)), "--get", "run.bin", env=env).stdout == "3\n"


def test_a_silent_rank_of_mpirun_still_fails(z2surf: Program) -> None:
    job = z2surf("status", "nonexistent", env={"OMPI_COMM_WORLD_RANK": "1"}, expect=3)
    assert job.stdout + job.stderr == ""
    assert z2surf("status", "nonexistent", ranks=2, expect=3).stdout.count(" absent ") == 1
