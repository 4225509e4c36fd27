"""Runs that a release stored resume to its bits, and scripts written against it still work."""

import json
import os
import shlex
import shutil
from pathlib import Path

import pytest

import z2surf as package
from harness import BINARY, LAUNCHER, ROOT, SANITIZED
from releases.interface import describe
from stored import CURRENT, datasets

HERE = Path(__file__).parent
PINNED = sorted(path.parent for path in HERE.glob("format*/*/run.cfg"))
# The values of later keys that give the chain of a release without them.
BEFORE = {"run.generator": "philox", "run.maths": "system", "update.levels": 1}
each_pinned = pytest.mark.parametrize("pinned", PINNED, ids=lambda p: f"{p.parent.name}/{p.name}")


def assert_holds(found, expected, path="summary"):
    """Later versions may add keys, and their libm may round the last digits in another way."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in found, f"{path} lacks {key}"
            assert_holds(found[key], value, f"{path}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), path
        for i, value in enumerate(expected):
            assert_holds(found[i], value, f"{path}[{i}]")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-13), path
    else:
        assert found == expected, path


def concerns(summary, keys):
    """The grade of each diagnostic, and which of `keys` it affects. One may concern only others."""
    return sorted(
        (each["severity"], affected)
        for each in summary["diagnostics"]
        if (affected := sorted(keys & set(each["affects"]))) or not each["affects"]
    )


def assert_same_results(found, expected):
    """The wording and the order of the diagnostics are free."""
    assert_holds(found, {key: expected[key] for key in expected if key != "diagnostics"})
    if "diagnostics" in expected:
        assert concerns(found, set(expected)) == concerns(expected, set(expected))


def unpack(pinned, directory):
    """The stored run, and the one that it started from."""
    shutil.copytree(pinned, directory, dirs_exist_ok=True)
    return directory / "run"


def results(path):
    """Of a summary: not the wording of its warnings, and not where and how it was run."""
    summary = json.loads(path.read_text())
    del summary["warnings"], summary["settings"]["job"], summary["settings"]["run"]["output"]
    return summary


def test_there_are_pinned_runs_of_every_kind():
    settings = [results(pinned / "final.json")["settings"] for pinned in PINNED]
    assert len({each["update"]["algorithm"] for each in settings}) == 6
    assert len({each["weight"]["form"] for each in settings if "weight" in each}) == 4


@each_pinned
def test_a_stored_run_opens_whole(z2surf, pinned):
    unpack(pinned, z2surf.directory)
    z2surf("verify", "run")
    stored = results(pinned / "run" / "summary.json")
    assert_same_results(z2surf.summary(), stored)
    if stored["iterations"] > 0:
        assert package.load(z2surf.directory / "run").observables[:2] == ["theta", "plaquette"]


@each_pinned
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_stored_run_resumes_to_the_same_bits(z2surf, pinned, ranks):
    run = unpack(pinned, z2surf.directory)
    z2surf("run", pinned / "run.cfg", "--set", "run.output=run", ranks=ranks)
    assert_same_results(z2surf.summary(), results(pinned / "final.json"))
    before, after = (datasets(each / CURRENT)["jobs/ranks"] for each in (pinned / "run", run))
    target = results(pinned / "run" / "summary.json").get("target") or {}
    assert after.tolist() == ([*before] if target.get("reached") else [*before, ranks])
    z2surf("verify", "run")


@each_pinned
def test_a_new_run_with_the_same_settings_has_the_same_chain(z2surf, pinned):
    final = results(pinned / "final.json")
    groups = final["settings"]
    settings = {f"{group}.{key}": value for group in groups for key, value in groups[group].items()}
    shutil.rmtree(unpack(pinned, z2surf.directory))
    found = z2surf.run(BEFORE | settings)
    final.pop("identity", None)  # a new run's covers more settings
    if final.get("lost_bins"):
        assert found["state_checksum"] == final["state_checksum"]
    else:
        assert_same_results(found, final)


@pytest.mark.parametrize(
    "pinned", sorted(HERE.glob("format*/scan")), ids=lambda path: path.parent.name
)
def test_a_half_finished_scan_goes_on(z2surf, pinned):
    unpack(pinned, z2surf.directory)
    final = json.loads((pinned / "final.json").read_text())
    scan = [ROOT / "jobs" / "scan.sh", "scan.cfg", *final["words"]]
    assert z2surf.spawn([*scan, "--list"]).wait().stdout == final["list"]
    z2surf.spawn(scan, {"Z2SURF_RANKS": "2", "Z2SURF_LAUNCHER": shlex.join(LAUNCHER)}).wait()
    runs = (z2surf.directory / "runs").iterdir()
    found = {run.name: results(run / "summary.json")["state_checksum"] for run in runs}
    assert found == final["checksums"]


@pytest.mark.skipif(SANITIZED, reason="it looks at names only")
def test_no_released_name_is_lost(tmp_path):
    offered = describe(ROOT, BINARY, tmp_path, dict(os.environ))
    for pinned in HERE.glob("format*/interface.json"):
        for kind, names in json.loads(pinned.read_text()).items():
            assert not set(names) - set(offered[kind]), kind
