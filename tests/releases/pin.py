"""Pins a release: small run directories made by it, their final results, and its interface.

    PYTHONPATH=tests:tests/program python tests/releases/pin.py CHECKOUT FOLDER

CHECKOUT is the release's source, built in CHECKOUT/build. Users' runs and scripts are like these,
so when a test of them fails, mend the program and not the data.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import mpi_environment, settings_text
from releases.interface import describe


@dataclass
class Case:
    settings: dict
    stop: int | str | None  # an iteration; "thermalising"; or None for the run's own end
    origin: dict | None  # the settings of the run whose surface it starts from
    repaired: bool  # it has lost its first segment


def case(extent, beta, algorithm, stop=22, origin=None, repaired=False, **more):
    """Write run_seed for run.seed. None leaves a key out."""
    settings = {"lattice.extent": extent, "lattice.beta": beta, "update.algorithm": algorithm}
    settings |= {"run.thermalization": 40, "run.iterations": 240, "run.bin": 4, "run.replicas": 1}
    settings |= {key.replace("_", ".", 1): value for key, value in more.items()}
    if origin:
        settings["run.start"] = "origin"
    return Case(settings, stop, origin and origin.settings, repaired)


AXIS = {"weight_form": "axis", "weight_string_tension": 0.044}
GROWING = {"run_bin": None, "run_iterations": 2600}
SETTLING = {"run_thermalization": 16, "run_max_thermalization": 4096}
TARGET = {"run_iterations": None, "run_bin": 8}
CASES = {
    "a1-defaults": case([4, 8, 6], 0.72, None, update_patch="auto", run_thermalization=None),
    "a1-levels-reach": case(
        [24, 12, 12], 0.73107, "A1", update_patch=4, update_levels=4, weight_reach=4, **SETTLING
    ),
    "a1-levels-all-philox": case(
        [12, 6, 8], 0.73107, "A1", update_levels=3, run_generator="philox", **AXIS
    ),
    "a1-nested-span": case(
        [6, 20, 20], 0.73107, "A1", update_patch=4, update_patches=3, update_span=4, run_replicas=2
    ),
    "a1-long-lines-auto": case([70, 10, 10], 0.72, "A1", update_patch="auto", weight_reach=3),
    "a1-levels-thermalising": case(
        [16, 8, 8], 0.72, "A1", "thermalising", update_patch=4, update_levels=4, **SETTLING
    ),
    "a1-wrap1": case([6, 6, 6], 0.72, "A1", update_patch=4, update_levels=2, weight_wrap=1),
    "a1-wrap2-reach": case([4, 8, 5], 0.72, "A1", weight_wrap=2, weight_reach=2, run_replicas=2),
    "a1-growing-discard": case([4, 6, 6], 0.7, "A1", update_patch=2, analysis_discard=9, **GROWING),
    "a1-target-ahead": case(
        [4, 12, 12], 0.68, "A1", 600, update_patch=4, run_relative_error=0.02, **TARGET
    ),
    "a1nr-from-a2": case(
        [4, 6, 5], 0.7, "A1nr", origin=case([4, 6, 5], 0.78, "A2", run_iterations=8), run_replicas=2
    ),
    "a2-unequal-hot": case([3, 4, 6], 0.74, "A2", run_start="hot", run_replicas=2, **SETTLING),
    "a2nr-repaired": case([4, 4, 4], 0.76141346, "A2nr", 46, update_patch=2, repaired=True),
    "cf-grown": case([4, 4, 6], 0.7, "CF", 1101, **GROWING),
    "cluster-target-reached": case(
        [6, 5, 4], 0.76141346, "cluster", None, run_relative_error=0.1, run_replicas=2, **TARGET
    ),
    "four-a1-levels": case([6, 4, 4, 4], 0.42, "A1", update_patch=2, update_levels=2),
    "four-a2-hot": case([3, 4, 4, 3], 0.46, "A2", run_start="hot"),
}


def pin_run(program, case, folder):
    folder.mkdir(parents=True)
    (folder / "run.cfg").write_text(settings_text(case.settings))
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)

        def call(*words):
            subprocess.run([program, *words], cwd=work, check=True, stdout=subprocess.DEVNULL)

        def run(output, *overrides, config=folder / "run.cfg"):
            words = [word for each in overrides for word in ("--set", each)]
            call("run", config, "--set", f"run.output={output}", *words)
            return json.loads((work / output / "summary.json").read_text())

        def keep(output, *left_out):
            ignore = shutil.ignore_patterns(".lock", "run.log", "replaced", *left_out)
            shutil.copytree(work / output, folder / output, ignore=ignore)

        if case.origin:
            (work / "origin.cfg").write_text(settings_text(case.origin))
            run("origin", config="origin.cfg")
            keep("origin", "checkpoint.previous.h5", "summary.json")
        if case.stop == "thermalising":
            assert run("run", "job.walltime=1e-9s")["iterations"] == 0
        elif case.stop is None:
            assert run("run")["complete"]
        else:
            run("run", f"run.iterations={case.stop // 2}")
            run("run", f"run.iterations={case.stop}")
        if case.repaired:
            min((work / "run" / "series").iterdir()).unlink()
            call("repair", "run")
            assert run("run", f"run.iterations={case.stop + 1}")["lost_bins"] > 0
        keep("run")
        final = run("run")
        assert final["complete"]
        assert run("undisturbed")["state_checksum"] == final["state_checksum"]
    (folder / "final.json").write_text(json.dumps(final, separators=(",", ":")) + "\n")


# Begun on two ranks, which give it its replicas.
SCAN = case([4, 6, 6], 0.7, "A1", update_patch=2, run_replicas=None, run_output="runs/s")
SCAN_WORDS = ["L0", "4", "6", "beta", "0.70:0.71:0.01"]


def pin_scan(checkout, program, folder):
    """A scan with a complete point, a half-finished one, and two that were never started."""
    folder.mkdir(parents=True)
    (folder / "scan.cfg").write_text(settings_text(SCAN.settings))
    environment = mpi_environment() | os.environ | {"Z2SURF": str(program), "Z2SURF_RANKS": "2"}
    with tempfile.TemporaryDirectory() as work:
        runs = Path(work, "runs")

        def scan(*words):
            command = [checkout / "jobs" / "scan.sh", folder / "scan.cfg", *words]
            options = {"cwd": work, "env": environment, "stdout": subprocess.PIPE, "text": True}
            return subprocess.run(command, check=True, **options).stdout

        scan("L0", "4", "beta", "0.70")
        scan("L0", "4", "beta", "0.71", "--set", "run.iterations=22")
        ignore = shutil.ignore_patterns(".lock", "run.log", "checkpoint.previous.h5")
        shutil.copytree(runs, folder / "runs", ignore=ignore)
        final = {"words": SCAN_WORDS, "list": scan(*SCAN_WORDS, "--list")}
        shutil.rmtree(runs)
        scan(*SCAN_WORDS)
        final["checksums"] = {
            run.name: json.loads((run / "summary.json").read_text())["state_checksum"]
            for run in sorted(runs.iterdir())
        }
    (folder / "final.json").write_text(json.dumps(final, indent=1) + "\n")


def main(checkout, target):
    program = checkout / "build" / "z2surf"
    shutil.rmtree(target, ignore_errors=True)
    for name, each in CASES.items():
        pin_run(program, each, target / name)
    pin_scan(checkout, program, target / "scan")
    environment = os.environ | {"PYTHONPATH": str(checkout / "analysis" / "src")}
    with tempfile.TemporaryDirectory() as work:
        interface = describe(checkout, program, Path(work), environment)
    (target / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")


if __name__ == "__main__":
    main(*(Path(word).resolve() for word in sys.argv[1:]))
