"""The package works in a notebook's environment, and in any locale."""

import io
import json
import os
import shutil
import subprocess
import sys

import pytest

from conftest import PINNED
from z2surf import cli

RUN = PINNED / "format2/a1-target-ahead/run"
NOTEBOOK = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
ASCII = {"LC_ALL": "POSIX", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def python(*words, **environment):
    command = [sys.executable, *words]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_report_in_a_notebook_and_an_ascii_locale_is_the_same(tmp_path, analyze):
    run, page = shutil.copytree(RUN, tmp_path / "β=0.7"), tmp_path / "Θ"
    # Any text file that the package opens in the locale's encoding is an error.
    strict = ("-X", "warn_default_encoding", "-W", "error::EncodingWarning:z2surf.output.document")
    said = python(*strict, "-m", "z2surf", "report", run, "-o", page, **NOTEBOOK, **ASCII)
    assert rb"\u03b2=0.7" in said
    assert json.loads((page / "results.json").read_bytes()) == analyze("report", run)
    assert "β=0.7" in (page / "index.html").read_text("utf-8")
    assert (page / "tables/runs.csv").read_bytes() == (
        tmp_path / "page/tables/runs.csv"
    ).read_bytes()
    assert len(list(page.glob("figures/*.png"))) >= 5


@pytest.mark.parametrize("encoding", ["ascii", "latin-1", "utf-8"])
@pytest.mark.parametrize("command", [["report", "--help"], ["table", "é×β"]], ids=lambda c: c[0])
def test_all_that_is_printed_fits_the_encoding(encoding, command, monkeypatch, tmp_path):
    shutil.copytree(RUN, tmp_path / "é×β")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    with pytest.raises(SystemExit, match="0"):
        sys.exit(cli.main(command))
    assert "β".encode(encoding, "backslashreplace") in sys.stdout.buffer.getvalue()


def test_the_api_takes_any_backend():
    script = f"import z2surf; print(z2surf.load({str(RUN)!r}).bin)"
    assert python("-c", script, MPLBACKEND="not-installed", **ASCII).split() == [b"8"]


def test_a_backend_that_works_stays_the_callers():
    script = (
        "import os, z2surf.plots, matplotlib as m; print(m.get_backend(), os.getenv('MPLBACKEND'))"
    )
    assert python("-c", script, MPLBACKEND="svg").split() == [b"svg", b"svg"]
