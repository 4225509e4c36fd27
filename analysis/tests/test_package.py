"""The package's folders, and that scripts and pickles of a release still find their names."""

import ast
import gzip
import importlib
import json
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

import z2surf
from conftest import PINNED

RELEASED = Path(__file__).parent / "released"
PACKAGE = Path(z2surf.__file__).parent


def test_every_released_name_can_be_imported():
    modules = json.loads((RELEASED / "format2.json").read_text())
    assert len(modules) > 40
    for name, members in modules.items():
        module = importlib.import_module(name)
        assert not [member for member in members.split() if not hasattr(module, member)], name
    assert z2surf.observables.Run is z2surf.Run
    assert sys.modules["z2surf.fits"] is sys.modules["z2surf.physics.line_fits"]


def test_the_commands_and_old_names_import_no_more_than_they_need():
    script = """
import sys, z2surf
assert not {"numpy", "matplotlib"} & set(sys.modules)
z2surf.storage.read_series, z2surf.summary.read_summary
assert "matplotlib" not in sys.modules
import z2surf.cli
z2surf.report.tensions.analyse, z2surf.plots.tension.force
assert "pyerrors" not in sys.modules
assert not hasattr(z2surf, "storages")
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_folders_import_only_from_those_above_them():
    order = re.findall(r"^    (\w+)/ ", z2surf.__doc__, re.MULTILINE)
    assert set(order) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    for path in PACKAGE.glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("z2surf."):
                folder = node.module.split(".")[1]
                assert folder not in order[order.index(path.parent.name) + 1 :], path


def released_objects():
    return pickle.loads(gzip.decompress((RELEASED / "format2.pickle.gz").read_bytes()))


def test_a_releases_pickles_load(monkeypatch):
    monkeypatch.chdir(PINNED / "format2/a1-target-ahead")
    old, run = released_objects(), z2surf.load("run")
    assert (old["run"].E0() - old["E0"]).is_zero()
    assert (old["run"].G()[3] - run.G()[3]).is_zero()
    assert old["run"].blocks == run.blocks
    assert old["summary"].E0.value == pytest.approx(old["E0"].value)
    assert old["summary"].settings.extent == (4, 12, 12)
    assert old["box"].plaquettes.shape == (3, 4, 4, 4)


def test_a_releases_pickled_run_takes_no_plateau_from_another(monkeypatch):
    monkeypatch.chdir(PINNED / "format2/a1-nested-span")
    old = released_objects()
    with pytest.raises(z2surf.RunError, match="no longer holds the pickled run"):
        old["run"].E0()
    assert old["run"].E0(plateau=old["summary"].plateau).value == pytest.approx(old["E0"].value)


def test_without_the_simulator_a_test_that_needs_it_fails():
    test = f"{Path(__file__).parent}/test_plateau.py::test_what_has_no_energy_is_refused"
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test]
    done = subprocess.run(
        command, env=os.environ | {"Z2SURF": ""}, capture_output=True, check=False
    )
    assert done.returncode == 1
    assert b"needs the simulator" in done.stdout
