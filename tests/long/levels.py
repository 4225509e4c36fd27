"""Long lines and interfaces at β = 0.73107: their values, their errors and their cost.

    Z2SURF=build/z2surf .venv/bin/python tests/long/levels.py PART... [--set KEY=VALUE]

forces, interface  one run of under a minute each, against the effective string
lengths            error² × time of a force, from L0 = 24 to 768
seeds              the scatter over 30 seeds against the quoted errors
ratio              error² × time of ln G(12)/G(8) on 96×64², beside the build that --other names
"""

import argparse
import json
import math
from pathlib import Path

import numpy as np
from timed import log_ratio_error, timed_run

BETA, TENSION = 0.73107, 0.044033
POTENTIAL = {"lattice.beta": BETA, "update.patch": 8, "weight.reach": 14}
INTERFACE = {"lattice.extent": [32, 32, 32], "lattice.beta": BETA, "weight.wrap": 1}
DISTANCES = range(10, 14)


def string_force(r):
    return TENSION + math.pi / (24 * r * (r + 1))


def string_interface(length):
    area = TENSION * length**2
    return area - math.log(length * math.sqrt(TENSION)) + 0.3915 - 1 / (4 * area)


def describe(run):
    update, trips = run.summary["settings"]["update"], run.summary["round_trips"]
    return f"{update['levels']} levels, {trips} round trips, {run.seconds:.1f} s in all"


def forces(options):
    settings = POTENTIAL | {"lattice.extent": [192, 48, 48], "run.iterations": 40_000}
    run = timed_run(settings | options.set)
    print(describe(run))
    for r in DISTANCES:
        force = run.summary["force"][r]
        pull = (force["value"] - string_force(r)) / force["error"]
        print(f"r = {r}: {force['value']:.5f} ± {force['error']:.5f}, {pull:+.1f} from the string")


def interface(options):
    for patch, iterations in ("all", 900_000), (8, 150_000), ("auto", 150_000):
        settings = {"update.patch": patch, "run.iterations": iterations}
        run = timed_run(INTERFACE | settings | options.set)
        found = run.summary["interface"]
        print(f"patch {patch}: F = {found['value']:.3f} ± {found['error']:.3f}; {describe(run)}")
    print(f"the string has {string_interface(32):.3f}")


def lengths(options):
    for length in 24, 48, 96, 192, 384, 768:
        settings = {"lattice.extent": [length, 48, 48], "run.iterations": 20_000 + 30 * length}
        run = timed_run(POTENTIAL | settings | options.set)
        found = [run.summary["force"][r] for r in DISTANCES]
        cost = np.mean([force["error"] ** 2 for force in found]) * run.measuring
        mean = np.mean([force["value"] for force in found])
        print(f"L0 = {length}: mean force {mean:.5f}, {cost:.2g} s; {describe(run)}", flush=True)


def scatter(name, estimates, expected):
    values, errors = (np.array([e[key] for e in estimates]) for key in ("value", "error"))
    spread, count = values.std(ddof=1), len(values)
    ratio = spread / math.sqrt(np.mean(errors**2))
    print(
        f"{name}: scatter / error = {ratio:.2f} ± {ratio / math.sqrt(2 * count - 2):.2f}, mean "
        f"{values.mean():.6g} ± {spread / math.sqrt(count):.2g}, the string has {expected:.6g}",
        flush=True,
    )


def seeds(options):
    def summaries(settings):
        return [timed_run(settings | options.set | {"run.seed": n}).summary for n in range(1, 31)]

    runs = summaries(POTENTIAL | {"lattice.extent": [192, 48, 48], "run.iterations": 10_000})
    for r in DISTANCES:
        scatter(f"force at {r}", [run["force"][r] for run in runs], string_force(r))
    runs = summaries(INTERFACE | {"update.patch": 8, "run.iterations": 30_000})
    scatter("F", [run["interface"] for run in runs], string_interface(32))


def ratio(options):
    lattice = {"lattice.extent": [96, 64, 64], "lattice.beta": BETA, "run.iterations": 15_000}
    candidates = [(None, {"update.patch": patch, "weight.reach": 12}) for patch in (8, "auto")]
    candidates.append((None, {"update.patch": 8}))
    # With a given weight, the other build's lines never get so far.
    for patch, shifts in (4, 16), (8, 16), (8, 64), (8, 256):
        settings = {"update.patch": patch, "update.shifts": shifts, "run.thermalization": 4000}
        candidates.append((options.other, settings))
    for binary, settings in candidates:
        run = timed_run(lattice | settings, binary, keep=("lines0/G_axis1/8", "lines0/G_axis1/12"))
        cost = log_ratio_error(*run.columns) ** 2 * run.measuring
        print("other" if binary else "this ", settings, f"{cost:.3g} s", flush=True)


PARTS = {part.__name__: part for part in (forces, interface, lengths, seeds, ratio)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=JSON")
    parser.add_argument("--other", type=Path, help="another build of z2surf")
    arguments = parser.parse_args()
    if "ratio" in arguments.parts and not arguments.other:
        parser.error("ratio needs --other")
    pairs = (text.split("=", 1) for text in arguments.set)
    arguments.set = {key: json.loads(value) for key, value in pairs}
    for name in arguments.parts:
        PARTS[name](arguments)
