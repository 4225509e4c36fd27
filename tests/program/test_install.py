"""An installation works without the source, and packaging leaves the source alone."""

import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from harness import BINARY, ROOT, SANITIZED, Program
from stored import settings, snapshot

pytestmark = pytest.mark.skipif(SANITIZED, reason="it runs no new code of the program")


def test_the_installed_scripts_run_the_installed_program(z2surf: Program) -> None:
    if not (BINARY.parent / "build.ninja").exists():
        pytest.skip("the program is not in a build directory")
    stage = z2surf.directory / "stage"
    z2surf.spawn(
        ["meson", "install", "--no-rebuild", "-C", BINARY.parent, "--destdir", stage]
    ).wait()
    (program,) = stage.glob("**/bin/z2surf")
    share = program.parents[1] / "share"
    jobs = share / "z2surf" / "jobs"
    for source, installed in ((ROOT / "docs", share / "doc/z2surf/docs"), (ROOT / "jobs", jobs)):
        left_out = set(snapshot(source)) - set(snapshot(installed))
        assert set(map(str, left_out)) <= {"z2surf.1", "setup.sh", "simulate.sh"}
    assert (share / "man" / "man1" / "z2surf.1").exists()
    assert all(os.access(jobs / name, os.X_OK) for name in ("demo.sh", "run.sbatch"))

    z2surf.spawn([jobs / "scan.sh", z2surf.write(settings(6)), "L0", 2], {"Z2SURF": ""}).wait()
    assert z2surf.summary("run-L0_2")["complete"]


def test_building_the_wheel_leaves_nothing_in_the_source(tmp_path: Path) -> None:
    source = shutil.copytree(ROOT / "analysis", tmp_path / "analysis")
    before = snapshot(source)
    backend = tomllib.loads((source / "pyproject.toml").read_text())["build-system"]
    build = f"import sys, {backend['build-backend']} as b; b.build_wheel(sys.argv[1])"
    subprocess.run([sys.executable, "-c", build, tmp_path], cwd=source, check=True)
    assert snapshot(source) == before
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {"page.html", "py.typed"} <= {Path(name).name for name in archive.namelist()}
