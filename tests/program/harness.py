"""Starts the program under test, alone or on several ranks, and leaves no process behind.

Z2SURF is the binary (default: build/z2surf). Z2SURF_LAUNCHER is the command that is given
"-n RANKS PROGRAM" (default: mpirun).
"""

import contextlib
import json
import os
import shlex
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("Z2SURF", ROOT / "build" / "z2surf")).resolve()
LAUNCHER = shlex.split(os.environ.get("Z2SURF_LAUNCHER", "mpirun"))
SANITIZED = "Z2SURF_SANITIZED" in os.environ

# Seconds. It only has to tell a hang from a slow machine.
TIMEOUT = 300


def mpi_environment():
    lines = (ROOT / "tests" / "mpi.env").read_text().splitlines()
    return dict(line.split("=", 1) for line in lines if line and not line.startswith("#"))


def literal(value):
    """A Python value in the syntax of a settings file."""
    return json.dumps(value, ensure_ascii=False, default=os.fspath)


def settings_text(settings):
    """The file for {"lattice.beta": 0.7, ...}. A value of None leaves its key out."""
    groups = {}
    for name, value in settings.items():
        if value is not None:
            group, key = name.split(".")
            groups.setdefault(group, []).append(f"{key} = {literal(value)};")
    return "".join(f"{group} = {{ {' '.join(keys)} }};\n" for group, keys in groups.items())


def wait_until(condition, timeout=TIMEOUT):
    """Polls until condition() is true, and returns its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


class Process(NamedTuple):
    name: str
    parent: int
    session: int


def live_processes():
    found = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            head, _, tail = (entry / "stat").read_text(errors="replace").rpartition(") ")
            state, parent, _, session = tail.split()[:4]
            if state != "Z":
                found[int(entry.name)] = Process(head.partition(" (")[2], int(parent), int(session))
    return found


class Job:
    """A command in a session of its own, by which its ranks can be found."""

    def __init__(self, command, cwd, env, scratch):
        self.command = [str(word) for word in command]
        self._files = Path(tempfile.mkdtemp(dir=scratch))
        # Jobs that share Open MPI's directory race to create and remove it.
        private = {
            "OMPI_MCA_orte_tmpdir_base": str(self._files),
            "OMPI_MCA_btl_vader_backing_directory": str(self._files),
        }
        with (self._files / "stdout").open("w") as out, (self._files / "stderr").open("w") as err:
            self.process = subprocess.Popen(
                self.command,
                cwd=cwd,
                env=private | env,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                start_new_session=True,
            )
        self._sessions = {self.process.pid}
        self._ended = False

    @property
    def stdout(self):
        """What the job has printed so far."""
        return (self._files / "stdout").read_text(errors="replace")

    @property
    def stderr(self):
        return (self._files / "stderr").read_text(errors="replace")

    @property
    def returncode(self):
        """None while the job runs."""
        return self.process.poll()

    def pids(self, name=None):
        """The job's live processes; with name="z2surf", its ranks."""
        live = live_processes()
        # MPICH starts each rank in a session of its own, which only its parent ties to the job.
        while (
            joined := {
                each.session
                for each in live.values()
                if each.parent in live and live[each.parent].session in self._sessions
            }
            - self._sessions
        ):
            self._sessions |= joined
        self._sessions &= {each.session for each in live.values()}  # their numbers are reused
        ours = {pid: each for pid, each in live.items() if each.session in self._sessions}
        return sorted(pid for pid, each in ours.items() if name in (None, each.name))

    def kill(self):
        """Sends SIGKILL to the launcher and all ranks, and waits until they are gone."""
        while not self._ended and (pids := self.pids()):
            for pid in pids:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            time.sleep(0.005)
        self._ended = True
        self.process.wait()

    def wait(self, expect=0, timeout=TIMEOUT):
        """Waits for the end and checks the exit status, unless `expect` is None."""
        try:
            self.process.wait(timeout)
        except subprocess.TimeoutExpired:
            raise AssertionError(self._describe(f"still ran after {timeout} s")) from None
        finally:
            self.kill()
        # A sanitizer exits with 1, which a test may expect for another reason.
        for report in ("ERROR: AddressSanitizer", "ERROR: LeakSanitizer", ": runtime error: "):
            assert report not in self.stderr, self._describe("upset a sanitizer")
        assert expect in (None, self.returncode), self._describe(f"exited with {self.returncode}")
        return self

    def _describe(self, event):
        return f"{shlex.join(self.command)} {event}\n{self.stdout}\n{self.stderr}"


class Program(contextlib.AbstractContextManager):
    """The program, started in `directory`. Leaving the context kills what still runs."""

    def __init__(self, directory):
        self.directory = Path(directory)
        self._scratch = tempfile.TemporaryDirectory(prefix="z2surf-")
        self._jobs = []

    def __exit__(self, *exception):
        for job in self._jobs:
            job.kill()
        self._scratch.cleanup()

    def spawn(self, command, env=None, cwd=None):
        """Starts any command, such as a job script, in the tests' environment."""
        inherited = {key: value for key, value in os.environ.items() if "SLURM_" not in key}
        environment = mpi_environment() | inherited | {"Z2SURF": str(BINARY)} | (env or {})
        self._jobs.append(Job(command, cwd or self.directory, environment, self._scratch.name))
        return self._jobs[-1]

    def start(self, *arguments, ranks=1, env=None, cwd=None):
        """Starts z2surf and returns at once. One rank runs without the launcher."""
        launcher = [*LAUNCHER, "-n", ranks] if ranks > 1 else []
        return self.spawn([*launcher, BINARY, *arguments], env, cwd)

    def __call__(self, *arguments, expect=0, timeout=TIMEOUT, **options):
        """Runs z2surf to its end, and returns the Job."""
        return self.start(*arguments, **options).wait(expect, timeout)

    def write(self, settings, name="run"):
        """Writes NAME.cfg, whose run directory is NAME unless the settings give one."""
        path = self.directory / f"{name}.cfg"
        path.write_text(settings_text({"run.output": self.directory / name} | settings))
        return path

    def summary(self, run="run", *arguments):
        return json.loads(self("summary", self.directory / run, "--json", *arguments).stdout)

    def run(self, settings, name="run", **options):
        """Starts or continues a run, and returns its summary."""
        self("run", self.write(settings, name), **options)
        return self.summary(settings.get("run.output", name))
