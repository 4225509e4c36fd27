"""Whether each generator's errors match the scatter over seeds, and the two agree.

    Z2SURF=build/z2surf .venv/bin/python tests/long/scatter.py [SEEDS]

With right errors, χ² about the mean is near the number of seeds less one.
"""

import math
import statistics
import sys
import tempfile
from pathlib import Path

from scipy import stats

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "program"))

from harness import Program

SETTINGS = {
    "lattice.extent": [8, 24, 24],
    "lattice.beta": 0.73107,
    "weight.form": "axis",
    "weight.string_tension": 0.044,
    "analysis.plateau": [3, 8],
    "run.replicas": 1,
    "run.thermalization": 300,
}
UPDATES = {
    "whole sweeps": {"update.patch": "all", "run.iterations": 30_000},
    "nested patches": {"update.patch": 4, "update.patches": 3, "run.iterations": 15_000},
}
RESULTS = ("theta", "E0")
# For each of the twelve comparisons.
IMPROBABLE = 1e-3


def summary(settings):
    with tempfile.TemporaryDirectory() as directory, Program(directory) as z2surf:
        return z2surf.run(settings)


def scatter(label, estimates):
    """Prints χ², and returns the mean, its error from the scatter, and whether χ² is likely."""
    values = [each["value"] for each in estimates]
    mean, freedom = statistics.mean(values), len(values) - 1
    chi2 = sum(((each["value"] - mean) / each["error"]) ** 2 for each in estimates)
    error = statistics.stdev(values) / math.sqrt(len(values))
    print(f"{label:32}{mean:.6f} +- {error:.6f}   χ²/dof = {chi2:.1f}/{freedom}", flush=True)
    return mean, error, IMPROBABLE / 2 < stats.chi2.cdf(chi2, freedom) < 1 - IMPROBABLE / 2


def main(seeds="30"):
    well = True
    for name, update in UPDATES.items():
        found = {}
        for generator in ("ars", "philox"):
            settings = SETTINGS | update | {"run.generator": generator}
            runs = [summary(settings | {"run.seed": 1 + seed}) for seed in range(int(seeds))]
            for key in RESULTS:
                label = f"{name}, {generator}, {key}"
                found[generator, key] = scatter(label, [run[key] for run in runs])
        for key in RESULTS:
            (a, a_error, a_well), (b, b_error, b_well) = found["ars", key], found["philox", key]
            pull = (a - b) / math.hypot(a_error, b_error)
            print(f"  {key}: the generators differ by {pull:.1f} errors")
            well &= a_well and b_well and abs(pull) < stats.norm.isf(IMPROBABLE / 2)
    return 0 if well else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
