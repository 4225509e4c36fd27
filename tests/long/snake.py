"""The snake beside the worm, and whether its errors are right.

    Z2SURF=build/z2surf .venv/bin/python tests/long/snake.py PART... [--worm Z2SURF] [--seeds N]

energies   error² × time of Ẽ0, with plateaus that start at the same y
paper      the same beside the paper's schedule, at the pace of the step-by-step reference
forces     error² × time of four forces, and how it grows with L0
scatter    runs that end on their error: their scatter over seeds, and their mean
ranks      one chain on two ranks, beside two unconnected jobs
automatic  the time to a target with what "auto" takes, and with the other algorithm

The entrants of a race take turns, seed by seed. Keep the machine quiet.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import stats
from timed import BINARY, Program, timed_run

SNAKE = {"update.algorithm": "snake"}
WORM = {"update.algorithm": "A1", "update.patch": "auto"}
COARSE, FINE = 0.73107, 0.7518
TENSIONS = {COARSE: 0.044, FINE: 0.01053}

# The lattice, the plateau's start, and the iterations of the snake and of the worm.
STRINGS = [
    ([24, 64, 64], COARSE, 14, 600, 12_000),
    ([12, 64, 64], COARSE, 14, 500, 16_000),
    ([6, 64, 64], COARSE, 20, 800, 25_000),
    ([24, 128, 128], FINE, 20, 200, 5000),
    ([48, 128, 128], FINE, 20, 160, 5000),
]


def lattice(extent, beta):
    return {"lattice.extent": extent, "lattice.beta": beta}


def label(settings):
    return "×".join(map(str, settings["lattice.extent"])) + f" at {settings['lattice.beta']}"


def lasting(iterations, thermalization):
    return {"run.iterations": iterations, "run.thermalization": thermalization}


def race(entrants, results, seeds):
    """Prints each entrant's mean cost, its scatter over its error, and the last over the first."""
    runs = [
        [timed_run(settings | {"run.seed": seed}, binary) for settings, binary in entrants]
        for seed in range(1, seeds + 1)
    ]
    costs, words = [], []
    for own in zip(*runs, strict=True):
        values, errors = (
            np.array([[each[key] for each in results(run.summary)] for run in own])
            for key in ("value", "error")
        )
        costs.append((errors**2).mean(1) * [run.measuring for run in own])
        scatter = math.sqrt(values.var(0, ddof=1).mean() / (errors**2).mean())
        words.append(f"{costs[-1].mean():.3g} s (scatter/error {scatter:.2f})")
    if len(costs) > 1:
        gain = costs[-1].mean() / costs[0].mean()
        spread = math.hypot(*(stats.sem(cost) / cost.mean() for cost in costs))
        words.append(f"{gain:.1f} ± {gain * spread:.1f} times")
    print(f"{label(entrants[0][0])}:", ", ".join(words))
    return costs[0].mean()


def string_entrants(extent, beta, first, rounds, iterations):
    snake = lattice(extent, beta) | SNAKE | lasting(rounds, 48)
    snake |= {"analysis.plateau": [first, first + 3], "run.bin": 1}
    worm = lattice(extent, beta) | WORM | lasting(iterations, 300)
    worm |= {"weight.form": "axis", "weight.string_tension": TENSIONS[beta]}
    return snake, worm | {"analysis.plateau": [first, extent[1] // 2 - 1]}


def energy(summary):
    return [summary["E0"]]


def energies(options):
    for case in STRINGS:
        snake, worm = string_entrants(*case)
        race([(snake, None), (worm, options.worm)], energy, options.seeds)


def paper(options):
    for extent, beta, *rest in STRINGS[:3]:
        snake, worm = string_entrants(extent, beta, *rest)
        worm |= {"update.patch": 2, "update.levels": 1, "weight.form": "bessel"}
        error = timed_run(worm).summary["E0"]["error"]
        # So small a constant keeps the reference's lines apart, as the paper's weight does.
        words = [BINARY.parent / "tests/reference/surfaces", "A1", *extent, beta, 1e-4, 1, 30, 1]
        timing = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True)
        slow = error**2 * worm["run.iterations"] * float(timing.stderr.split()[-1])
        fast = race([(snake, None)], energy, 2)
        print(f"  the paper's algorithm has {slow:.3g} s, {slow / fast:.0f} times more")


def last_forces(summary):
    reach = summary["settings"]["weight"]["reach"]
    return summary["force"][reach - 4 : reach]


def forces(options):
    def entrants(extent, beta, reach, rounds, iterations):
        common = lattice(extent, beta) | {"weight.reach": reach}
        snake = (common | SNAKE | lasting(rounds, 32) | {"run.bin": 1}, None)
        worm = (common | WORM | lasting(iterations, iterations // 3), options.worm)
        return [snake, worm] if iterations else [snake]

    race(entrants([192, 48, 48], COARSE, 14, 150, 9000), last_forces, options.seeds)
    for length in (24, 48, 96, 384, 768):
        rounds = max(80, 24_000 // length)
        race(entrants([length, 48, 48], COARSE, 14, rounds, 0), last_forces, 2)
    race(entrants([24, 12, 12, 12], 0.43, 5, 100, 15_000), last_forces, 2)


# With the error on which they end, and an independent value.
ENDING = [
    (lattice([12, 48, 48], COARSE), 3e-3, (0.482528, 0.000036)),
    (lattice([48, 32, 32], COARSE) | {"weight.reach": 8}, 3e-3, None),
    (lattice([20, 80, 80], FINE), 1e-2, None),
    (lattice([64, 48, 48], FINE) | {"weight.reach": 8}, 1e-2, None),
]


def target_of(summary):
    reach = summary["settings"].get("weight", {}).get("reach")
    return summary["force"][reach - 1] if isinstance(reach, int) else summary["E0"]


def scatter(options):
    """Where no value is published, the worm gives one."""
    for settings, error, published in ENDING:
        ending = settings | SNAKE | {"run.relative_error": error}
        runs = [timed_run(ending | {"run.seed": seed}) for seed in range(1, 31)]
        found = [target_of(run.summary) for run in runs]
        values = [each["value"] for each in found]
        mean, quoted = statistics.mean(values), statistics.mean(each["error"] for each in found)
        known = published
        if not known:
            worm = target_of(timed_run(settings | WORM | {"run.iterations": 120_000}).summary)
            known = worm["value"], worm["error"]
        pull = (mean - known[0]) / math.hypot(stats.sem(values), known[1])
        print(
            f"{label(settings)}: scatter/error {statistics.stdev(values) / quoted:.2f}; "
            f"{mean:.6f} ± {stats.sem(values):.6f} beside {known[0]:.6f} ± {known[1]:.6f}, "
            f"{pull:+.1f} errors; {statistics.mean(run.seconds for run in runs):.1f} s a run"
        )


def ranks(options):
    words = ["bench", "--algorithm", "snake", "--extent", "192,48,48", "--beta", COARSE]
    words += ["--set", "weight.reach=14", "--set", "run.thermalization=2", "--kernel", "auto"]
    words += ["--no-baseline", "--json", "--seconds", 1]

    def rate(program, count, jobs):
        started = [program.start(*words, ranks=count) for _ in range(jobs)]
        timings = [json.loads(job.wait().stdout)["kernels"][0] for job in started]
        return sum(timing["flips_per_second"] for timing in timings)

    with tempfile.TemporaryDirectory() as directory, Program(directory) as program:
        ratios = [rate(program, 2, 1) / rate(program, 1, 2) for _ in range(options.seeds)]
    print(f"two ranks: {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")


TARGETS = [
    (lattice([8, 24, 24], 0.7), 1e-2),
    (lattice([16, 64, 64], COARSE), 3e-2),
    (lattice([16, 64, 64], COARSE), 3e-3),
    (lattice([96, 32, 32], COARSE) | {"weight.reach": 8}, 1e-2),
    (lattice([24, 128, 128], FINE), 3e-2),
    (lattice([4, 16, 16, 16], 0.4), 3e-3),
]


def automatic(_):
    for settings, error in TARGETS:
        ending = settings | {"run.relative_error": error}
        chosen = timed_run(ending | {"update.algorithm": "auto"})
        name = chosen.summary["settings"]["update"]["algorithm"]
        other = timed_run(ending | (WORM if name == "snake" else SNAKE))
        print(
            f"{label(settings)} to {error}: {name} in {chosen.seconds:.1f} s, "
            f"the other in {other.seconds:.1f} s"
        )


PARTS = {part.__name__: part for part in (energies, paper, forces, scatter, ranks, automatic)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--worm", type=Path, help="another build of z2surf, for the worm")
    parser.add_argument("--seeds", type=int, default=4)
    arguments = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    for part in arguments.parts:
        PARTS[part](arguments)
