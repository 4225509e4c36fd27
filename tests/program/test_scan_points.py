"""The points of `z2surf scan`: their values, names and seeds, and their earlier runs."""

import hashlib
import json

import pytest

from harness import BINARY, SANITIZED
from scans import SMALL


@pytest.fixture
def scan(z2surf):
    z2surf.write(SMALL)

    def call(words, **options):
        return z2surf("scan", "run.cfg", *words.split(" "), **options)

    return call


def listed(scan, words):
    return dict(line.split("\t") for line in scan(f"{words} --list").stdout.splitlines())


def stored(z2surf, name):
    return json.loads((z2surf.directory / name / "summary.json").read_text())


def runs(z2surf):
    return sorted(path.name for path in z2surf.directory.iterdir() if path.name != "run.cfg")


@pytest.mark.parametrize(
    ("words", "extents"),
    [
        ("L 3", {"L_3": [3, 3, 3]}),
        ("Ls 3 L0 2 5", {"Ls_3-L0_2": [2, 3, 3], "Ls_3-L0_5": [5, 3, 3]}),
        ("L 3:5:2 L0 2", {"L_3-L0_2": [2, 3, 3], "L_5-L0_2": [2, 5, 5]}),
        ("lattice.extent 2x3x4x2 L0 3", {"extent_2x3x4x2-L0_3": [3, 3, 4, 2]}),
    ],
)
def test_variables_combine(z2surf, scan, words, extents):
    scan(words)
    found = {name[4:]: stored(z2surf, name)["settings"]["lattice"] for name in runs(z2surf)}
    assert found == {name: {"extent": extent, "beta": 0.7} for name, extent in extents.items()}


@pytest.mark.parametrize(
    ("words", "values"),
    [
        ("beta 0.7606:0.7614:0.0004", ["0.7606", "0.7610", "0.7614"]),
        ("L0 2\n3 8:9", ["2", "3", "8", "9"]),
        ("job.walltime 1:30:00", ["1:30:00"]),
        ("run.relative_error 1e-3:2e-3:1e-3", ["0.001", "0.002"]),
        ("update.algorithm CF A1 weight.c 1 2", ["1", "2", "1", "2"]),
    ],
)
def test_values_keep_their_spelling(scan, words, values):
    assert [name.rpartition("_")[2] for name in listed(scan, words)] == values


def test_seeds_alone_are_the_seeds_themselves(scan):
    seeds = listed(scan, f"run.seed {2**53}:{2**53 + 1} {2**64 - 3}:{2**64 - 2} -1 0x10").values()
    assert list(map(int, seeds)) == [2**53, 2**53 + 1, 2**64 - 3, 2**64 - 2, 2**64 - 1, 16]


@pytest.mark.parametrize(
    ("beta", "printed"), [(0.7, "0.69999999999999996"), (2, "2.0"), (1e-7, "9.9999999999999995e-8")]
)
def test_a_seed_is_a_hash_of_the_file_and_the_directory(scan, beta, printed):
    """The names' lengths pass over the ends of the hash's blocks."""
    outputs = " ".join("x" * length for length in range(1, 140))
    seeds = listed(scan, f"run.output {outputs} --set lattice.beta={beta} --set run.seed=-1")
    assert len(seeds) == 139
    for name, seed in seeds.items():
        line = f"{2**64 - 1} [4, 6, 6] {printed} {name}\n"
        assert int(seed) == int(hashlib.sha256(line.encode()).hexdigest()[:13], 16)


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ("L9 4", "cannot scan over 'L9'"),
        ("L0 4 update.pach 4", "Did you mean 'update.patch'?"),
        ("L0 4 beta", "beta needs at least one value"),
        ("L0 4 ", "empty value"),
        ("L0 6:4", "must rise"),
        ("L0 4 1", "at L0 1: lattice.extent: 1 is out of range"),
        ("L0 4.5", "not a whole number"),
        ("L0 4,5", "without a comma"),
        ("L0 4 beta 0.5 -1", "at L0 4, beta -1: lattice.beta"),
        ("beta 0,7", "decimal comma"),
        ("update.patch 2:4", "3 is odd"),
        (f"run.seed {2**64 - 1}:{2**64}", "out of range"),
        ("run.max_thermalization 9 2", "below run.thermalization"),
        ("L0 4 3:5", "given twice"),
        ("L0 4 04", "same settings"),
        ("beta 0.7 7e-1", "same settings"),
        ("beta 0.7:0.70000000000000002:1e-17", "same settings"),
        ("update.algorithm A2 a2", "same settings"),
        ("run.seed 255 0xff L0 2", "same settings"),
        ("lattice.extent 4x6x6 5x6x6 L0 3", "same settings"),
        ("weight.c 1 2 --set update.algorithm=CF", "ignore weight.c"),
        ("L0 4 L0 5", "given twice"),
        ("L0 4 L 8", "collide"),
        ("Ls 4 beta 0.7 L 8", "collide"),
        ("L 8 L0 4 Ls 6", "collide"),
        ("L0 4 lattice.extent 8x8x8", "collide"),
        ("beta 0.7 lattice.beta 0.8", "collide"),
        ("run.output a b L0 2 3", "same directory"),
        ("L0 2:200 Ls 2:200", "more than 10000 points"),
        ("L0 4 --parts 2 --part 2", "from 0 to 1"),
        ("--words absent", "cannot read absent"),
    ],
)
def test_a_bad_scan_is_refused_by_name(scan, words, hint):
    job = scan(f"{words} --list", expect=2)
    assert hint in job.stderr
    assert job.stdout == ""


def test_a_bad_scan_starts_nothing(z2surf, scan):
    job = scan("L0 4 1 --set run.output=deep/out", ranks=2, expect=2)
    assert job.stderr.count("z2surf: ") == 1
    assert runs(z2surf) == []


@pytest.mark.skipif(SANITIZED, reason="the sanitizer reserves terabytes of address space")
def test_the_largest_scan_and_any_larger_need_little_memory(z2surf, scan):
    def limited(*words):
        command = [BINARY, "scan", "run.cfg", *words, "--list"]
        return z2surf.spawn(["sh", "-c", 'ulimit -v 500000; exec "$@"', "sh", *command])

    assert len(limited("L0", "2:101", "Ls", "2:101").wait().stdout.splitlines()) == 10000
    assert "more than 10000" in limited("run.seed", *["1:10000"] * 5000).wait(2).stderr
    assert "at most 10000" in limited("run.seed", f"0:{2**64 - 1}").wait(2).stderr


def test_a_point_is_known_by_its_settings(z2surf, scan):
    scan("L 4 beta 0.75 update.algorithm A2")
    scan("L0 3 --set lattice.beta=0.6")
    scan("L0 5 run.seed 7")
    scan("run.start ./out-L0_3 L0 3")
    homes = runs(z2surf)
    same = {
        "update.algorithm a2 lattice.beta 7.50e-1 L 04": homes[2],
        "lattice.extent [4,4,4] beta .75 --set update.algorithm=A2": homes[2],
        "Ls 4 beta 0.75 update.algorithm A2 run.generator ars": homes[2],
        "beta 0.6 L0 3": "out-L0_3",
        "run.seed 0x7 L0 5": "out-L0_5-seed_7",
        "L0 3 run.start ./out-L0_3/": "out-start_./out-L0_3-L0_3",
    }
    for words, home in same.items():
        assert listed(scan, words) == {home: str(stored(z2surf, home)["settings"]["run"]["seed"])}
    others = ["L0 03", "L0 5 run.seed 8", "L0 5", "run.seed 7 --set lattice.extent=5x6x6"]
    others += ["L0 3 --set run.output=ou --set lattice.beta=0.6", "L 4 beta 0.75"]
    for words in others:
        (name,) = listed(scan, words)
        assert not (z2surf.directory / name).exists(), words

    job = scan("beta 0.600:0.605:0.005 L0 3")
    assert "out-L0_3 has the settings of out-beta_0.600-L0_3" in job.stderr
    assert runs(z2surf) == sorted([*homes, "out-beta_0.605-L0_3"])


def test_two_spellings_that_both_have_runs_go_on(z2surf, scan):
    for name in ("out-beta_0.6", "out-beta_0.60"):
        z2surf("run", "run.cfg", "--set", f"run.output={name}", "--set", "lattice.beta=0.6")
    assert list(listed(scan, "beta 0.6 0.60")) == runs(z2surf)


def test_a_stored_run_keeps_its_seed(z2surf, scan):
    z2surf("run", "run.cfg", "--set", "run.output=out-L0_4", "--set", "run.seed=3141592653")
    assert "keeps its seed" in scan("L0 4 5 --set run.iterations=30").stderr
    summary = stored(z2surf, "out-L0_4")
    assert (summary["settings"]["run"]["seed"], summary["iterations"]) == (3141592653, 30)
