"""What the snake refuses, what "auto" stores, the memory that it states, and its warnings."""

import re
import sys

import pytest

from grades import lattice, warnings_of
from harness import BINARY, SANITIZED
from stored import contents

SMALL = lattice([6, 12, 12], 0.68, "snake", thermalization=2, iterations=8)
ERROR = {"run.relative_error": 0.1}


def limited(z2surf, *arguments):
    """Within a gigabyte, except that the sanitizer reserves terabytes of address space."""
    limit = "" if SANITIZED else "ulimit -v 1000000; "
    return z2surf.spawn(["sh", "-c", limit + 'exec "$@"', "sh", BINARY, *arguments])


@pytest.mark.parametrize(
    ("more", "key", "mend"),
    [
        (ERROR | {"run.target": "R.1"}, "run.target", '"cluster" and "A2"'),
        (ERROR | {"run.target": "twist.01"}, "run.target", '"cluster" and "A2"'),
        (ERROR | {"run.target": "interface"}, "run.target", 'weight.wrap, and "A1"'),
        (
            ERROR | {"run.target": "C.5", "update.rows": [0, 0], "lattice.extent": [6, 64, 64]},
            "run.target",
            "Start a new run",
        ),
        ({"weight.wrap": 1}, "weight.wrap", 'use "A1"'),
        ({"update.banks": 129}, "update.banks", "from 1 to 128"),
        ({"update.levels": 1024}, "update.levels", "Give fewer"),
        ({"update.focus": [5, 2]}, "update.focus", "from <= to <= 6"),
        ({"update.rows": [0, 16384]}, "update.rows", "from <= to <= 6"),
        ({"update.witness": 16384}, "update.witness", "half the lattice"),
        ({"update.rows": [0, 2], "weight.reach": 3}, "update.rows", "or weight.reach"),
        ({"lattice.extent": [2048, 1024, 1024]}, "lattice.extent", "Use more nodes"),
        ({"lattice.extent": [2, 2048, 2048, 2048], "lattice.beta": 0.5}, "algorithm", '"A1"'),
    ],
)
def test_a_refusal_names_the_key_and_the_mend(z2surf, more, key, mend):
    said = limited(z2surf, "check", z2surf.write(SMALL | more)).wait(2, timeout=20).stderr
    assert f"{key}: " in said
    assert mend in said


def test_too_few_banks_are_refused_with_the_number_that_does(z2surf):
    settings = SMALL | {"update.levels": 16, "update.rows": [0, 6]}
    said = z2surf("run", z2surf.write(settings | {"update.banks": 1}), expect=2).stderr
    banks = int(re.search(r"update.banks: .* give at least (\d+)", said)[1])
    assert not (z2surf.directory / "run").exists()
    z2surf("check", z2surf.write(settings | {"update.banks": banks - 1}), expect=2)
    z2surf("check", z2surf.write(settings | {"update.banks": banks}))


def test_a_grid_across_the_lines_is_refused(z2surf):
    config = z2surf.write(SMALL | {"job.grid": [1, 2, 1]})
    assert "only along its lines" in z2surf("check", config, "--ranks", 2, expect=2).stderr


@pytest.mark.parametrize(
    "more",
    [
        {"update.focus": [0, 0], "update.rows": [0, 0], "update.witness": 6},
        {"update.focus": [4, 6], "update.rows": [1, 2]},
        {"update.focus": [6, 6], "update.rows": [0, 0], "run.thermalization": 0},
        {"update.energy": 0, "update.tail": 100000},
        {"update.energy": 1e7, "update.tail": 1},
        {"update.banks": 128, "lattice.extent": [2, 2, 2]},
        {"update.levels": 1024, "lattice.extent": [2, 4, 2], "weight.reach": 1},
        {"lattice.beta": 1e-50},
        {"lattice.beta": 18, "update.levels": 2},
        {"lattice.extent": [32768, 2, 2], "update.levels": 1, "run.iterations": 1},
    ],
)
def test_extreme_values_run(z2surf, more):
    settings = SMALL | {"run.iterations": 24, "run.bin": 1} | more
    said = limited(z2surf, "run", z2surf.write(settings)).wait(timeout=20).stdout
    assert "complete" in said
    assert not re.search(r"\b(nan|inf)\b", said)


@pytest.mark.parametrize(
    ("more", "algorithm"),
    [({}, "snake"), ({"weight.wrap": 1}, "A1"), ({"lattice.beta": 0.8}, "cluster")],
)
def test_auto_is_stored_and_resumes(z2surf, more, algorithm):
    settings = lattice([8, 12, 12], 0.68, "auto", thermalization=4, replicas=1) | more
    z2surf("run", z2surf.write(settings | {"run.iterations": 5}))
    settings |= {"run.iterations": 12}
    assert z2surf.run(settings)["settings"]["update"]["algorithm"] == algorithm
    z2surf("run", z2surf.write(settings, "whole"))
    assert contents(z2surf.directory / "run") == contents(z2surf.directory / "whole")


@pytest.mark.parametrize("algorithm", ["snake", "auto"])
def test_a_new_target_keeps_the_stored_stations(z2surf, algorithm):
    settings = lattice([8, 24, 12], 0.66, algorithm, thermalization=4, iterations=4)
    before = z2surf.run(settings)["settings"]["update"]
    settings |= {"run.iterations": 8, "run.target": "G.2", "run.relative_error": 1e-9}
    assert z2surf.run(settings)["settings"]["update"] == before
    assert z2surf.run(settings, "new")["settings"]["update"] != before
    said = z2surf("run", z2surf.write(settings | {"update.banks": 7}), expect=2).stderr
    assert "update.banks" in said


PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(1024 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def stated_and_peak(z2surf, settings, name):
    config = z2surf.write(settings, name)
    number, unit = re.search(r"Memory: +([\d.]+) (\w)B", z2surf("check", config).stdout).groups()
    peak = z2surf.spawn([sys.executable, "-c", PEAK, BINARY, "run", config]).wait().stdout
    return float(number) * {"k": 1e3, "M": 1e6}[unit], int(peak)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer has memory of its own")
@pytest.mark.parametrize(
    ("extent", "beta", "more"),
    [([2, 512, 512], 0.4, {"update.banks": 2}), ([2, 32, 32, 32], 0.2, {"run.replicas": 2})],
)
def test_check_states_the_memory(z2surf, extent, beta, more):
    """The library's own is what a tiny lattice takes."""
    settings = lattice(extent, beta, "snake", thermalization=0, iterations=1) | {"weight.reach": 1}
    large = stated_and_peak(z2surf, settings | more, "large")
    tiny = stated_and_peak(z2surf, settings | {"lattice.extent": [4] * len(extent)}, "tiny")
    assert large[1] - tiny[1] == pytest.approx(large[0] - tiny[0], rel=0.1)


SMOOTH = lattice([16, 12, 12], 0.3, "snake", thermalization=20, iterations=600) | {
    "weight.reach": 5
}
LONG = lattice([200, 10, 10], 0.66, "snake", iterations=150) | {"weight.reach": 2}
ROWS = lattice([4, 24, 12], 0.66, "snake", iterations=600) | {"analysis.plateau": [5, 8]}


@pytest.mark.parametrize(
    ("healthy", "fault", "words"),
    [
        # A hot start leaves some lanes with sheets that do not anneal.
        (SMOOTH, {"run.start": "hot"}, "lanes of a station disagree"),
        (LONG, {"update.levels": 1, "lattice.beta": 0.72}, "overlap too little"),
        (
            ROWS | {"analysis.plateau": None},
            {"update.energy": 3, "update.tail": 3},
            "rows are too short",
        ),
        (ROWS, {"update.energy": 2, "update.tail": 3}, "rows are too short"),
    ],
)
def test_a_warning_comes_with_its_fault(z2surf, healthy, fault, words):
    def warns(settings, name):
        return any(words in each["text"] for each in warnings_of(z2surf.run(settings, name)))

    assert not warns(healthy, "healthy")
    assert warns(healthy | fault, "faulty")
