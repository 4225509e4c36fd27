"""Fixtures: made-up summaries for what needs no simulator, and short real runs for the rest."""

import functools
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from z2surf import cli
from z2surf.output import document
from z2surf.runs.hdf import checksum

PINNED = Path(__file__).resolve().parents[2] / "tests" / "releases"


def put(file, name, values):
    """Writes a dataset with its checksum."""
    values = np.asarray(values)
    text = values.dtype.kind == "S"
    elements = np.frombuffer(values.tobytes(), np.uint8).astype(np.uint64) if text else values
    file.pop(name, None)
    file[name] = values
    file[name].attrs["checksum"] = np.uint64(checksum(elements))


def estimate(found, **more):
    return found and {"value": found.value, "error": found.error, "tau_int": 1.0, **more}


def warning(result):
    """The members of a summary that warn of one result."""
    text = f"Something is wrong with {result}."
    diagnostics = [{"text": text, "severity": "warning", "affects": [result]}]
    return {"warnings": [text], "diagnostics": diagnostics}


@pytest.fixture
def made_up(tmp_path):
    """Writes a run directory that holds only a summary with the given results."""

    def write(name, extent, beta, *, algorithm="A1", seed=1, sweeps=1, E0=None, R=None, **more):
        settings = {
            "lattice": {"extent": extent, "beta": beta},
            "update": {"algorithm": algorithm, "patch": "all", "sweeps": sweeps},
            "run": {"seed": seed, "output": name, "thermalization": more.pop("thermalization", 9)},
            "weight": more.pop("weight", {}),
        }
        summary = {"format": 1, "settings": settings, "iterations": 1000, "complete": True}
        summary["theta"] = {"value": 0.3, "error": 0.001, "tau_int": 1.0}
        summary |= {"E0": estimate(E0, range=[4, 9]), "R": R and [estimate(each) for each in R]}
        directory = tmp_path / "runs" / name
        directory.mkdir(parents=True)
        (directory / "summary.json").write_text(json.dumps(summary | more))
        return directory

    return write


@pytest.fixture
def analyze(tmp_path, monkeypatch):
    """Calls the command and returns results.json. Figures are slow, and drawn on request."""

    def call(command, *words, figures=False):
        with monkeypatch.context() as patch:
            if not figures:
                patch.setattr(document, "_write_plot", lambda plot, directory: "")
            assert cli.main([command, *map(str, words), "-o", str(tmp_path / "page")]) == 0
        return json.loads((tmp_path / "page" / "results.json").read_text())

    return call


class Simulator:
    def __init__(self, program, directory):
        self.program, self.directory = program, directory

    def __call__(self, *words):
        done = subprocess.run(
            [self.program, *map(str, words)], capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def command(self, name, extent, beta, **settings):
        """Settings are given as group_key=value."""
        config = self.directory / f"{name}.cfg"
        config.write_text(
            f"lattice = {{ extent = {list(extent)}; beta = {beta}; }};\n"
            f'run = {{ output = "{self.directory / name}"; thermalization = 200; }};\n'
        )
        words = [self.program, "run", config]
        for key, value in settings.items():
            words += ["--set", f"{key.replace('_', '.', 1)}={value}"]
        return words

    def run(self, name, extent, beta, **settings):
        self(*self.command(name, extent, beta, **settings)[1:])
        return self.directory / name


@pytest.fixture(scope="session")
def simulator(tmp_path_factory):
    if not Path(os.environ.get("Z2SURF", "")).is_file():
        pytest.fail(
            "this test needs the simulator: build it and set Z2SURF to its path, "
            "or call tests/run.sh",
            pytrace=False,
        )
    program = os.environ["Z2SURF"] = str(Path(os.environ["Z2SURF"]).resolve())
    return Simulator(program, tmp_path_factory.mktemp("runs"))


@pytest.fixture(scope="session")
def torelon(simulator):
    """Three replicas that each learnt their own weight, with a shorter last bin."""
    settings = {"run_replicas": 3, "run_iterations": 1005, "run_bin": 10, "update_patch": 4}
    return simulator.run("torelon", [6, 16, 16], 0.7, **settings)


@pytest.fixture(scope="session")
def uneven(simulator):
    """Lines of three lengths, odd extents, and bins short enough to show τ_int."""
    settings = {"run_iterations": 6000, "run_bin": 1, "update_algorithm": "A2nr"}
    return simulator.run("uneven", [4, 5, 7], 0.72, **settings)


@pytest.fixture(scope="session")
def critical(simulator):
    settings = {"run_iterations": 3000, "run_bin": 1, "run_replicas": 2, "update_sweeps": 0}
    return simulator.run("critical", [6, 6, 6], 0.76141346, update_algorithm="cluster", **settings)


@pytest.fixture(scope="session")
def four(simulator):
    settings = {"run_iterations": 1500, "run_bin": 5, "update_algorithm": "A2"}
    return simulator.run("four", [2, 3, 4, 4], 0.42, **settings)


@pytest.fixture(scope="session")
def grown(simulator):
    """Bins that have doubled, a discard inside one of them, and an extended thermalisation."""
    settings = {"run_iterations": 5003, "run_replicas": 2, "run_max_thermalization": 3200}
    return simulator.run("grown", [6, 16, 16], 0.7, analysis_discard=301, **settings)


# The extents, β and further settings.
SNAKES = {
    "rows": ([8, 32, 32], 0.7, {"run_replicas": 2, "run_iterations": 101, "update_rows": [7, 14]}),
    "reach": ([32, 16, 16], 0.7, {"weight_reach": 6, "update_banks": 2, "update_levels": 3}),
    "four": ([4, 8, 8, 6], 0.4, {}),
    "narrow": ([4, 7, 5], 0.7, {"update_levels": 2, "run_iterations": 1000}),
    "vacuum": ([6, 32, 32], 0.6, {"run_target": "theta"}),
}


@pytest.fixture(scope="session")
def snakes(simulator):
    """Gives the directory of one of SNAKES, which is run when it is first asked for."""

    @functools.cache
    def run(name):
        extent, beta, settings = SNAKES[name]
        common = {"update_algorithm": "snake", "run_iterations": 200, "run_bin": 2}
        common["run_seed"] = 1 + list(SNAKES).index(name)
        return simulator.run(f"snake-{name}", extent, beta, **common | settings)

    return run
