"""Settings through the whole program, and their page in the manual."""

import re

import pytest

from harness import ROOT

MANUAL = (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")

CLEAN = """\
lattice = { extent = [4, 4, 6]; beta = 0.75; };
update = { algorithm = "A2"; };
run = { seed = 4294967297L; thermalization = 10; iterations = 100; };
"""

TYPED = """\
# β near the transition
lattice = { extent = [4, 4.0, 6,];\u00a0beta = 75e\u22122; };
update = { algorithm = \u201ca2\u201d; };
run = { seed = 4294967297; thermalization = 010; iterations = 1e2; output = "my runs/β"; };
# the end"""


def save(z2surf, text, name="run.cfg"):
    path = z2surf.directory / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def test_a_file_from_windows_gives_the_clean_result(z2surf):
    clean = save(z2surf, CLEAN, "clean.cfg")
    z2surf("run", clean)
    z2surf("run", save(z2surf, TYPED.replace("\n", "\r\n").encode("utf-16"), "my files/a b.cfg"))
    z2surf("run", clean, "--set", "run.seed=1", "--set", "run.output=wrapped")
    checksum = z2surf.summary("runs/clean")["state_checksum"]
    assert z2surf.summary("my runs/β")["state_checksum"] == checksum
    assert z2surf.summary("wrapped")["state_checksum"] != checksum


def test_a_bad_setting_is_reported_once_and_nothing_is_written(z2surf):
    path = save(z2surf, CLEAN.replace("algorithm", "algoritm"))
    job = z2surf("run", path.name, ranks=2, expect=2)
    assert job.stderr.count("run.cfg:2: update.algoritm") == 1
    assert "update.algorithm" in job.stderr
    assert list(z2surf.directory.iterdir()) == [path]


def test_the_largest_seed_is_stored_and_compared(z2surf):
    path, seed = save(z2surf, CLEAN), 2**64 - 1
    z2surf("run", path, "--set", f"run.seed={seed}")
    assert int(z2surf.summary("runs/run")["settings"]["run"]["seed"]) == seed
    z2surf("run", path, "--set", f"run.seed={seed:#x}", "--set", "run.iterations=120")
    message = z2surf("run", path, "--set", f"run.seed={seed - 1}", expect=2).stderr
    assert str(seed) in message
    assert str(seed - 1) in message
    assert z2surf.summary("runs/run")["iterations"] == 120


def test_the_manuals_example_reads_back_from_check(z2surf):
    example = MANUAL.split("```")[1]
    printed = z2surf("check", save(z2surf, example), "--ranks", 4).stdout
    again = z2surf("check", save(z2surf, printed, "again.cfg")).stdout
    settings = re.findall(r"^\w.*", printed, re.MULTILINE)
    assert re.findall(r"^\w.*", again, re.MULTILINE) == settings
    assert "replicas = 4;" in printed


def test_the_manual_has_the_programs_table(z2surf):
    entry = r"^ +(\w+\.\w+) +(.+)\n +values: (.+)\n +default: (.+)$"
    table = re.findall(entry, z2surf("run", "--help").stdout, re.MULTILINE)
    rows = re.findall(r"^\| `([\w.]+)` \| (.+) \| (.+) \| (.+) \|$", MANUAL, re.MULTILINE)
    assert table
    assert rows == table


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ("Bytes in a file", CLEAN + " " * 2**20),
        ("Names, values", CLEAN + "job = " + "(" * 5000),
        ("Depth of", '@include "1"'),
        ("Bytes in a path", 'run = { output = "' + "x" * 5000),
        ("Sites of", CLEAN.replace("4, 4, 6", "8192, 8192, 8192")),
    ],
    ids=["bytes", "tokens", "depth", "path", "sites"],
)
def test_the_manual_has_the_programs_limits(z2surf, row, text):
    for depth in range(1, 20):
        save(z2surf, f'@include "{depth + 1}"', str(depth))
    limit = re.search(rf"^\| {row}.*\| (\d+)", MANUAL, re.MULTILINE)[1]
    message = z2surf("check", save(z2surf, text).name, expect=2).stderr
    assert re.search(rf"limit (of|is) {limit}\b", message)
