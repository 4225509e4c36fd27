"""The memory that check states is what a run takes, and a run that does not fit is refused."""

import re
import sys

import pytest

from harness import BINARY, SANITIZED
from stored import settings

pytestmark = pytest.mark.skipif(SANITIZED, reason="the sanitizer takes memory of its own")

UNITS = {"kB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12}
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def case(algorithm, extent, replicas, iterations, **more):
    usual = {"lattice__beta": 0.4, "run__thermalization": 1, "run__bin": None}
    usual |= {"update__algorithm": algorithm, "lattice__extent": extent, "run__replicas": replicas}
    return settings(iterations, **usual | more)


CASES = {
    "many replicas": case("CF", [2, 2, 2], 4000, 4),
    "many columns": case("A2", [2, 2, 2, 2], 200, 150),
    "fixed bins": case("cluster", [2, 2, 2], 1, 100_000, run__bin=1, update__sweeps=0),
    "a target": case("A1", [2, 8, 8], 100, 400, run__relative_error=1e-3),
    "snake": case("snake", [2, 6, 6], 16, 400),
}


def stated(z2surf, given):
    report = z2surf("check", z2surf.write(given), expect=None).stdout
    number, unit = re.search(r"# Memory: +(\S+) (\S+) in all", report).groups()
    return float(number) * UNITS[unit]


def peak(z2surf, given, name):
    command = [sys.executable, "-c", PEAK, BINARY, "run", z2surf.write(given, name)]
    return 1024 * int(z2surf.spawn(command).wait().stdout)


@pytest.mark.parametrize("name", CASES)
def test_check_states_what_a_run_takes(z2surf, name):
    """The libraries' buffers take a few MB more."""
    expected = stated(z2surf, CASES[name])
    taken = peak(z2surf, CASES[name], "run") - peak(z2surf, case("CF", [2, 2, 2], 1, 4), "idle")
    assert expected / 3 < taken < expected + 8e6


@pytest.mark.parametrize(
    "given",
    [
        case("A2", [2, 2, 2, 2], 1000, 2000),
        case("cluster", [2, 2, 2], 1, 10**7, run__bin=1),
        case("snake", [2, 8, 8], 300, None, run__relative_error=1e-4),
    ],
    ids=lambda given: given["update.algorithm"],
)
def test_bins_that_would_not_fit_are_refused_before_any_work(z2surf, given):
    config = z2surf.write(given)
    job = z2surf.spawn(["sh", "-c", 'ulimit -v 600000; exec "$@"', "sh", BINARY, "run", config])
    assert "ulimit -v" in job.wait(2).stderr
    assert list(z2surf.directory.iterdir()) == [config]


def test_a_run_that_is_meant_to_be_stopped_is_accepted(z2surf):
    config = z2surf.write(case("CF", [2, 2, 2], 1, 10**12, run__bin=1))
    assert "more beyond 1024 iterations" in z2surf("check", config).stdout
