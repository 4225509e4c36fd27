#!/usr/bin/env python3
"""Checks over many seeds that the automatic plateau is unbiased and that its error is honest.

    tests/long/plateau.py DIRECTORY [--length 24] [--seeds 30] [--iterations 5000]

Runs A1 on LENGTH x 64^2 at beta = 0.73107 and compares E0 with Table 1 of arXiv:1212.2875. Runs in
DIRECTORY are continued or reused. Z2SURF is the binary. Exits with 1 if a check fails.
"""

import argparse
import math
import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "program"))

from harness import Program

PUBLISHED = {
    6: (0.160286, 0.000015),
    8: (0.279241, 0.000021),
    12: (0.482528, 0.000036),
    16: (0.670782, 0.000060),
    24: (1.03480, 0.00014),
    28: (1.21429, 0.00019),
}


def measure(program, length, iterations, patch, seed):
    settings = {
        "lattice.extent": [length, 64, 64],
        "lattice.beta": 0.73107,
        "update.patch": patch,
        "weight.form": "axis",
        "weight.string_tension": 0.044,
        "run.seed": seed,
        "run.thermalization": 500,
        "run.iterations": iterations,
    }
    name = f"{length}-{iterations}-{patch}-{seed}"
    program("run", program.write(settings, name), timeout=None)
    energy = program.summary(name)["E0"]
    if energy is None:
        sys.exit(f"seed {seed} gave no E0")
    print(f"seed {seed}: {energy['value']:.6f} +- {energy['error']:.6f} {energy['range']}")
    return energy


def judge(energies, published, published_error):
    """Prints the bias and the scatter, and returns whether both are within three errors."""
    count = len(energies)
    values = [energy["value"] for energy in energies]
    quoted = math.sqrt(statistics.fmean(energy["error"] ** 2 for energy in energies))
    mean, mean_error = statistics.fmean(values), quoted / math.sqrt(count)
    bias, bias_error = mean - published, math.hypot(mean_error, published_error)
    ratio, ratio_error = statistics.stdev(values) / quoted, 1 / math.sqrt(2 * (count - 1))
    print(f"mean {mean:.6f} +- {mean_error:.6f}, published {published} +- {published_error:.6f}")
    print(f"quoted error {quoted:.6f}")
    print(f"bias / quoted error {bias / quoted:.2f} +- {bias_error / quoted:.2f}")
    print(f"scatter / quoted error {ratio:.2f} +- {ratio_error:.2f}")
    return abs(bias) < 3 * bias_error and abs(ratio - 1) < 3 * ratio_error


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("directory", type=Path)
    parser.add_argument("--length", type=int, choices=PUBLISHED, default=24)
    parser.add_argument("--patch", default="8", help="a width, all or auto")
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--iterations", type=int, default=5000)
    arguments = parser.parse_args()
    arguments.directory.mkdir(parents=True, exist_ok=True)
    patch = int(arguments.patch) if arguments.patch.isdigit() else arguments.patch
    with Program(arguments.directory.resolve()) as program:
        energies = [
            measure(program, arguments.length, arguments.iterations, patch, seed)
            for seed in range(1, arguments.seeds + 1)
        ]
    return 0 if judge(energies, *PUBLISHED[arguments.length]) else 1


if __name__ == "__main__":
    sys.exit(main())
