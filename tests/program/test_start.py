"""What would fail at the first checkpoint fails before any work, with its true cause."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

from harness import BINARY, LAUNCHER, Job, Program
from stored import CURRENT, contents, fault, segments, settings, snapshot, truncate

# Root is as bound by permissions as anybody, without these capabilities.
UNPRIVILEGED = (
    ["setpriv", "--bounding-set=-dac_override,-dac_read_search,-fowner"]
    if os.geteuid() == 0
    else []
)


@pytest.fixture
def run(z2surf: Program) -> Path:
    """A run with work left, which run.cfg continues."""
    z2surf.run(settings(20))
    z2surf.run(settings(10**9, job__walltime="0.000001s"))
    return z2surf.directory / "run"


def refused(job: Job, *words: str) -> None:
    job.wait(1)
    assert "Continuing" not in job.stdout
    assert "Starting" not in job.stdout
    (line,) = [line for line in job.stderr.splitlines() if line.startswith("z2surf: ")]
    assert all(word in line for word in words), line
    assert "may be full" not in line
    assert "/proc/" not in line


@pytest.fixture
def other_disk(tmp_path: Path) -> Iterator[Path]:
    memory = Path("/dev/shm")
    if not os.access(memory, os.W_OK) or memory.stat().st_dev == tmp_path.stat().st_dev:
        pytest.skip("there is no second file system")
    with tempfile.TemporaryDirectory(dir=memory) as directory:
        yield Path(directory)


def test_the_series_may_be_on_another_file_system(z2surf: Program, other_disk: Path) -> None:
    run = z2surf.directory / "run"
    run.mkdir()
    (run / "series").symlink_to(other_disk)
    z2surf.run(settings(20))
    z2surf.run(settings(40), ranks=2)
    z2surf.run(settings(40), "plain")
    assert contents(run) == contents(z2surf.directory / "plain")
    damaged = segments(run)[0]
    truncate(damaged)
    z2surf("repair", run)
    assert (other_disk / "replaced" / damaged.name).exists()


@pytest.mark.parametrize("stored", [False, True])
def test_a_link_to_a_disk_that_is_not_there(z2surf: Program, stored: bool) -> None:
    run = z2surf.directory / "run"
    if stored:
        z2surf.run(settings(20))
        shutil.rmtree(run / "series")
    run.mkdir(exist_ok=True)
    (run / "series").symlink_to("/nowhere/scratch")
    before = snapshot(run, "*.h5")
    refused(z2surf.start("run", z2surf.write(settings(40))), "series is a link to /nowhere/scratch")
    if stored:
        refused(z2surf.start("repair", run), "series is a link", "nothing was changed")
    assert snapshot(run, "*.h5") == before


@pytest.mark.parametrize("second_node", ["nothing", "an empty directory", "a copy"])
@pytest.mark.parametrize("stored", [False, True])
def test_a_rank_that_sees_another_directory(
    z2surf: Program, second_node: str, stored: bool
) -> None:
    nodes = [z2surf.directory / name for name in ("node1", "node2")]
    for node in nodes:
        node.mkdir()
    config = z2surf.write(settings(20, run__output="run"))
    if stored:
        z2surf("run", config, cwd=nodes[0])
    if second_node == "a copy":
        z2surf("run", config, cwd=nodes[1])
    elif second_node != "nothing":
        (nodes[1] / "run").mkdir()
    before = snapshot(z2surf.directory, "**/*.h5")
    config = z2surf.write(settings(40, run__output="run"))
    first, second = (["-n", 1, "-wdir", node, BINARY, "run", config] for node in nodes)
    refused(z2surf.spawn([*LAUNCHER, *first, ":", *second]), "rank 1 on ", "all nodes share")
    assert snapshot(z2surf.directory, "**/*.h5") == before


@pytest.mark.parametrize(("name", "mode"), [(".lock", 0o444), (CURRENT, 0), ("series/*", 0)])
def test_a_file_that_is_closed_to_the_user(
    z2surf: Program, run: Path, name: str, mode: int
) -> None:
    """It is not damaged, so nothing falls back, and repair gives nothing up."""
    path = max(run.glob(name))
    before = snapshot(run)
    path.chmod(mode)
    for command in (["run", "run.cfg"], ["repair", run]):
        refused(z2surf.spawn([*UNPRIVILEGED, BINARY, *command]), path.name, "Permission denied")
    path.chmod(0o644)
    assert snapshot(run) == before


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be two users")
def test_a_colleague_continues_a_run_unless_the_directory_is_sticky(z2surf: Program) -> None:
    with tempfile.TemporaryDirectory() as name:
        shared = Path(name)
        shared.chmod(0o777)
        shutil.copy(BINARY, shared)

        def start(user: int, iterations: int) -> Job:
            config = shutil.copy(z2surf.write(settings(iterations, run__output="run")), shared)
            become = ["setpriv", f"--reuid={user}", "--regid=5000", "--clear-groups"]
            command = ["sh", "-c", 'umask 002; exec "$@"', "sh", "./z2surf", "run", config]
            scratch = ("HOME", "TMPDIR", "OMPI_MCA_orte_tmpdir_base")
            return z2surf.spawn([*become, *command], dict.fromkeys(scratch, name), shared)

        if subprocess.run(["setpriv", "--reuid=5001", "true"], check=False).returncode != 0:
            pytest.skip("this machine has no other users")
        start(5001, 20).wait()
        start(5002, 40).wait()
        (shared / "run").chmod(0o1775)
        refused(start(5003, 60), CURRENT, "sticky")


def test_no_room_for_a_checkpoint(z2surf: Program, run: Path) -> None:
    before = snapshot(run, "**/*.h5")
    refused(z2surf.start("run", "run.cfg", env=fault(run, "full")), "no room", "No space left")
    assert snapshot(run, "**/*.h5") == before
    assert not list(run.glob("**/*.tmp"))
