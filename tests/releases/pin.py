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
from pathlib import Path

from harness import settings_text
from releases.interface import describe


def case(extent, beta, algorithm, stop=22, **more):
    """`stop` is where the stored run stands: at that iteration, or for None in thermalisation."""
    settings = {"lattice.extent": extent, "lattice.beta": beta, "update.algorithm": algorithm}
    settings |= {"run.thermalization": 40, "run.iterations": 240, "run.bin": 4, "run.replicas": 1}
    return settings | {key.replace("_", ".", 1): value for key, value in more.items()}, stop


AXIS = {"weight_form": "axis", "weight_string_tension": 0.044}
BESSEL = {"weight_form": "bessel", "weight_mass": 0.3}
DEFAULTS = dict.fromkeys(["run_thermalization", "run_bin", "run_replicas"])
CASES = {
    "a1-defaults": case([4, 8, 6], 0.72, None, **DEFAULTS),
    "a1-all-axis": case([6, 12, 12], 0.73107, "A1", stop=20, **AXIS),
    "a1-all-long-lines": case([70, 4, 6], 0.9, "A1", weight_c=0.5),
    "a1-all-narrow-window": case([3, 70, 9], 0.7, "A1", update_shifts=100, update_sweeps=2),
    "a1-patch8-replicas": case([12, 16, 16], 0.73107, "A1", update_patch=8, run_replicas=3, **AXIS),
    "a1-patch4-odd": case([5, 9, 7], 0.7, "A1", update_patch=4, **BESSEL),
    "a1-patch6-two-words": case([66, 8, 8], 0.8, "A1", update_patch=6, run_seed=2**64 - 5),
    "a1-patch8-thermalising": case(
        [26, 10, 10], 0.74, "A1", stop=None, update_patch=8, run_thermalization=12000
    ),
    "a2-all-replicas": case([4, 6, 5], 0.74, "A2", run_seed=2013, run_replicas=2),
    "a2-all-thermalising": case([4, 4, 6], 0.74, "A2", stop=None, run_thermalization=30000),
    "a2-patch2-constant": case([6, 6, 6], 0.76141346, "A2", update_patch=2, weight_c=1.7778),
    "a1nr-all-bessel": case([4, 8, 8], 0.7, "A1nr", **BESSEL),
    "a1nr-patch4": case([8, 6, 10], 0.72, "A1nr", update_patch=4),
    "a2nr-all-axis": case([3, 4, 5], 0.73, "A2nr", **AXIS),
    "a2nr-patch2": case([4, 4, 4], 0.76141346, "A2nr", update_patch=2, weight_form="constant"),
    "cf-lazy": case([5, 6, 7], 2.0, "CF"),
    "cluster-replicas": case([6, 5, 8], 0.76141346, "cluster", run_replicas=2),
    "four-a1-patch2": case([4, 4, 4, 6], 0.42, "A1", update_patch=2, **BESSEL),
    "four-a2-all": case([3, 4, 4, 3], 0.46, "A2"),
    "four-cf": case([4, 3, 5, 4], 0.5, "CF"),
}


def pin_run(program, settings, stop, folder):
    folder.mkdir(parents=True)
    (folder / "run.cfg").write_text(settings_text(settings))
    with tempfile.TemporaryDirectory() as work:

        def run(output, *overrides):
            words = [word for each in overrides for word in ("--set", each)]
            command = [program, "run", folder / "run.cfg", "--set", f"run.output={output}", *words]
            subprocess.run(command, cwd=work, check=True, stdout=subprocess.DEVNULL)
            return json.loads(Path(work, output, "summary.json").read_text())

        if stop is None:
            assert run("run", "job.walltime=0.05s")["iterations"] == 0
        else:
            run("run", f"run.iterations={stop // 2}")
            run("run", f"run.iterations={stop}")
        shutil.copytree(
            Path(work, "run"), folder / "run", ignore=shutil.ignore_patterns(".lock", "run.log")
        )
        final = run("undisturbed")
        assert run("run")["state_checksum"] == final["state_checksum"]
    (folder / "final.json").write_text(json.dumps(final, separators=(",", ":")) + "\n")


def main(checkout, target):
    program = checkout / "build" / "z2surf"
    shutil.rmtree(target, ignore_errors=True)
    for name, (settings, stop) in CASES.items():
        pin_run(program, settings, stop, target / name)
    environment = os.environ | {"PYTHONPATH": str(checkout / "analysis" / "src")}
    with tempfile.TemporaryDirectory() as work:
        interface = describe(checkout, program, Path(work), environment)
    (target / "interface.json").write_text(json.dumps(interface, indent=1) + "\n")


if __name__ == "__main__":
    main(*(Path(word).resolve() for word in sys.argv[1:]))
