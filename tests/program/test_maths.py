"""A new run has the same bits whatever the processor and its maths library."""

import hashlib
import os
import subprocess
from pathlib import Path

import pytest

from harness import SANITIZED
from stored import contents, segments, settings


def case(algorithm, extent=(4, 8, 8), **more):
    """glibc's tanh of this beta depends on the processor."""
    usual = {"lattice__beta": 0.7626, "lattice__extent": list(extent), "run__thermalization": 40}
    usual |= {"update__sweeps": 1, "update__shifts": 16, "update__levels": 1}
    return settings(60, update__algorithm=algorithm, **usual | more)


CASES = {
    "adaptive": case("A1", run__thermalization=400),
    "constant": case("A2nr", weight__c=0.3),
    "bessel": case("A1", weight__form="bessel", weight__mass=0.3),
    "axis": case("A1", weight__form="axis", weight__mass=0.3, update__patch=4, update__span=4),
    "levels": case("A1", (12, 8, 8), update__levels=3),
    "wrap": case("A1", (4, 4, 4), weight__wrap=1),
    "tuned": case("A1", (70, 8, 8), lattice__beta=0.7, update__patch="auto", weight__reach=3)
    | {"update.shifts": None, "update.levels": None},
    "four": case("A2", (3, 4, 4, 4), lattice__beta=0.41, weight__form="bessel", weight__mass=1),
    "CF": case("CF"),
    "cluster": case("cluster", (5, 6, 7)),
}
SNAKE = case("snake", (4, 4, 4), run__thermalization=8, run__iterations=12, update__levels=None)
# Of the bins. "tuned" and the snake rest on defaults, which may change.
DIGESTS = {
    "adaptive": "69b9ce6f322dc75c",
    "constant": "06b5ce4ce2a5a945",
    "bessel": "c2c87e78ecfae4e1",
    "axis": "2c6bb43bece377db",
    "levels": "736dc3d3976cd923",
    "wrap": "758a990cfe2639da",
    "four": "73e74bf0395c1e3a",
    "CF": "bdc7d4af16a2e354",
    "cluster": "e6a5ce2ada946e54",
}


def digest(run):
    held = contents(run)
    series = b"".join(held[name] for name in sorted(held) if name.startswith("series"))
    return hashlib.sha256(series).hexdigest()[:16]


@pytest.fixture(scope="module")
def skewed(tmp_path_factory):
    library = tmp_path_factory.mktemp("libm") / "skewed.so"
    source = Path(__file__).with_name("skewed_libm.c")
    compiler = os.environ.get("CC", "cc")
    subprocess.run([compiler, "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return {"LD_PRELOAD": str(library), "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4"}


def outcome(z2surf, given, name, env=None):
    z2surf("run", z2surf.write(given, name), env=env)
    run = z2surf.directory / name
    return contents(run), [path.name for path in segments(run)]


@pytest.mark.skipif(SANITIZED, reason="the sanitizer must be the first library")
@pytest.mark.parametrize("name", [*CASES, "snake"])
def test_another_maths_library_changes_nothing(z2surf, skewed, name):
    given = CASES.get(name, SNAKE)
    assert outcome(z2surf, given, "usual") == outcome(z2surf, given, "skewed", skewed)


@pytest.mark.skipif(SANITIZED, reason="the sanitizer must be the first library")
def test_the_system_maths_follow_the_library(z2surf, skewed):
    given = CASES["levels"] | {"run.maths": "system"}
    assert outcome(z2surf, given, "usual") != outcome(z2surf, given, "skewed", skewed)


@pytest.mark.parametrize("name", DIGESTS)
def test_the_bins_are_those_of_any_machine(z2surf, name):
    z2surf("run", z2surf.write(CASES[name]))
    assert digest(z2surf.directory / "run") == DIGESTS[name]
