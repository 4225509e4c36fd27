"""Error² × time of Ẽ0 with patch = "auto", on one core and with a fixed plateau.

    Z2SURF=build/z2surf .venv/bin/python tests/long/strings.py PART... [--other Z2SURF]

other     beside the best setting of another build, such as that of format 1
baseline  beside the paper's schedule, at the pace of the step-by-step reference
by_hand   beside settings near the automatic one, on further lattices

Settings that are compared take turns, seed by seed.
"""

import argparse
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
from timed import BINARY, timed_run

AUTO = {"update.patch": "auto"}


def case(extent, beta, tension, plateau, iterations):
    return {
        "lattice.extent": extent,
        "lattice.beta": beta,
        "weight.form": "axis",
        "weight.string_tension": tension,
        "analysis.plateau": [plateau, extent[1] // 2 - 1],
        "run.iterations": iterations,
        "run.thermalization": 300,
    }


# With the patch and shifts at which format 1 is best.
CASES = [
    (case([6, 64, 64], 0.73107, 0.044, 8, 8000), 8, 56),
    (case([24, 64, 64], 0.73107, 0.044, 10, 10_000), 8, 24),
    (case([12, 128, 128], 0.7518, 0.01053, 16, 5000), 16, 72),
    (case([48, 128, 128], 0.7518, 0.01053, 20, 8000), 8, 16),
]

FURTHER = [
    case([15, 33, 35], 0.73107, 0.044, 5, 20_000),
    case([8, 24, 24], 0.65, 0.24, 3, 30_000),
    case([96, 24, 24], 0.7, 0.109, 5, 30_000),
    case([32, 64, 64], 0.758, 0.0029, 10, 10_000),
    case([6, 12, 12, 12], 0.42, 0.68, 2, 10_000),
    case([63, 41, 41], 0.7518, 0.01053, 8, 20_000),
]
FURTHER[2] |= {"weight.form": "adaptive", "weight.string_tension": None, "run.thermalization": 5000}


def cost(run):
    energy = run.summary["E0"]
    return energy["error"] ** 2 * run.measuring if energy else math.inf


def race(entrants, seeds):
    """The mean cost of each (settings, binary), and its relative error."""
    costs = np.array(
        [
            [cost(timed_run(settings | {"run.seed": n}, binary)) for settings, binary in entrants]
            for n in range(1, seeds + 1)
        ]
    )
    return costs.mean(0), costs.std(0, ddof=1) / math.sqrt(seeds) / costs.mean(0)


def label(settings):
    return "×".join(map(str, settings["lattice.extent"])) + f" at {settings['lattice.beta']}"


def other(options):
    for settings, patch, shifts in CASES:
        best = settings | {"update.patch": patch, "update.shifts": shifts}
        costs, errors = race([(settings | AUTO, None), (best, options.other)], options.seeds)
        gain = costs[1] / costs[0]
        print(f"{label(settings)}: {costs[0]:.3g} s, {gain:.2f} ± {gain * math.hypot(*errors):.2f}")


def baseline(options):
    for settings, *_ in CASES:
        extent, beta = settings["lattice.extent"], settings["lattice.beta"]
        paper = settings | {"update.patch": 2, "update.levels": 1, "weight.form": "bessel"}
        paper["run.iterations"] //= 2
        error = timed_run(paper).summary["E0"]["error"]
        # So small a constant keeps the reference's lines apart, as the paper's weight does.
        words = [BINARY.parent / "tests/reference/surfaces", "A1", *extent, beta, 1e-4, 1, 30, 1]
        timing = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True)
        slow = error**2 * paper["run.iterations"] * float(timing.stderr.split()[-1])
        (fast,), _ = race([(settings | AUTO, None)], options.seeds)
        print(f"{label(settings)}: the baseline has {slow:.3g} s, {slow / fast:.1f} times more")


def neighbours(chosen):
    """Settings that each differ from the chosen one in one way."""
    patch, patches, shifts = chosen["patch"], chosen["patches"], chosen["shifts"]
    changes = [
        {"shifts": max(1, shifts // 2)},
        {"shifts": 2 * shifts},
        {"patch": 2 * patch, "patches": max(1, patches - 1), "shifts": 2 * shifts},
        {"patches": patches + 1},
    ]
    if patches > 1:
        changes.append({"patches": patches - 1})
    if patch > 2:
        changes.append({"patch": patch // 2, "patches": patches + 1, "shifts": (shifts + 1) // 2})
    if chosen["span"] > 1:
        changes.append({"span": 1, "shifts": 4 * shifts})
        changes.append({"span": 4 if chosen["span"] > 4 else 6})
    return [{}, *changes]


def by_hand(options):
    for settings in FURTHER:
        brief = settings | AUTO | {"run.iterations": 1, "run.thermalization": 0}
        chosen = timed_run(brief).summary["settings"]["update"]
        changes = neighbours(chosen)
        updates = [{f"update.{k}": v for k, v in (chosen | each).items()} for each in changes]
        costs, errors = race([(settings | update, None) for update in updates], options.seeds)
        print(f"{label(settings)}: {chosen}; over the best: {costs[0] / costs.min():.2f}")
        for change, value, error in zip(changes, costs, errors, strict=True):
            print(f"  {value / costs[0]:.2f} ± {error * value / costs[0]:.2f} with {change}")


PARTS = {part.__name__: part for part in (other, baseline, by_hand)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--other", type=Path, help="another build of z2surf")
    parser.add_argument("--seeds", type=int, default=8)
    arguments = parser.parse_args()
    if "other" in arguments.parts and not arguments.other:
        parser.error("the part 'other' needs --other")
    sys.stdout.reconfigure(line_buffering=True)
    for name in arguments.parts:
        PARTS[name](arguments)
