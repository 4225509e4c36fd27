"""Every algorithm, patch and weight against exact values, or in D = 4 against link variables.

    Z2SURF=build/z2surf .venv/bin/python tests/long/matrix.py three four [--levels] [--iterations N]

Each run has its own seed, so the deviations of one observable are independent and give a χ².
"""

import argparse
import collections
import functools
import itertools
import math
import sys
import tempfile
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(TESTS), str(TESTS / "program")]

import agreement  # noqa: E402
from harness import Program  # noqa: E402

WITH_LINES = itertools.product(
    ["A1", "A2", "A1nr", "A2nr"], [2, 8, "all"], ["constant", "bessel", "axis", "adaptive"]
)
UPDATES = [*WITH_LINES, ("CF", None, None), ("cluster", None, None)]

# Levels, and the direction of weight.wrap.
IN_LEVELS = [
    (algorithm, patch, "adaptive", levels, wrap)
    for algorithm, patch, levels, wrap in itertools.product(
        ["A1", "A2"], [2, 8, "all"], [2, 3, 8], [None, 1]
    )
]

LATTICES = {
    "three": [((5, 3, 3), 0.73107), ((2, 4, 9), 0.68), ((66, 2, 4), 1.2)],
    "four": [((3, 3, 4, 3), 0.39), ((3, 3, 2, 3), 0.47)],
}


def applies(extent, algorithm):
    # Short lines on the wide planes of a long lattice seldom meet, and so seldom turn.
    if algorithm.startswith("A2") and max(extent) > 30:
        return False
    return algorithm != "cluster" or len(extent) == 3


@functools.cache
def truth_for(extent, beta, algorithm, iterations):
    if len(extent) == 3:
        return functools.cache(agreement.exact(extent, beta, algorithm)), True
    # Its error is shared by all runs, so it must be small beside theirs.
    return functools.cache(
        agreement.simulated_links(extent, beta, algorithm, 20 * iterations)
    ), False


def deviations(lattice, update, iterations, seed):
    settings = agreement.run_settings(*lattice, *update[:3], iterations) | {"run.seed": seed}
    levels, wrap = update[3:] or (1, None)
    with tempfile.TemporaryDirectory() as directory, Program(directory) as z2surf:
        summary = z2surf.run(settings | {"update.levels": levels, "weight.wrap": wrap})
    measured = agreement.estimates(summary)
    if wrap:  # the weight is for one axis, and G far along another may have no estimate
        measured = {label: pair for label, pair in measured.items() if pair[0] is not None}
    if wrap and len(lattice[0]) == 3:  # the links cannot resolve so rare a sector
        measured["F", wrap] = summary["interface"]["value"], summary["interface"]["error"]
    truth, has_all_lines = truth_for(*lattice, update[0].removesuffix("nr"), iterations)
    return agreement.pulls(measured if has_all_lines else agreement.along_zero(measured), truth)


def report(runs, dependent):
    """Prints χ² for the first observable of each kind in each run. True if all is well."""
    by_kind = collections.defaultdict(list)
    for pulls in runs:
        first = {label[0]: pull for label, pull in reversed(pulls.items())}
        for kind, pull in first.items():
            by_kind[kind].append(pull)
    for kind in dependent:
        del by_kind[kind]
    ok = True
    for kind, pulls in sorted(by_kind.items()):
        chi2, count = sum(pull**2 for pull in pulls), len(pulls)
        print(f"{kind:6} χ²/dof = {chi2:.1f}/{count}, mean deviation {sum(pulls) / count:+.2f}")
        ok &= chi2 < count + agreement.MAX_PULL * math.sqrt(2 * count)
    everything = [abs(pull) for pulls in runs for pull in pulls.values()]
    rms = math.sqrt(sum(pull**2 for pull in everything) / len(everything))
    print(f"{len(everything)} comparisons: rms {rms:.2f}, largest {max(everything):.2f}")
    return ok and max(everything) < agreement.MAX_PULL


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("dimensions", nargs="+", choices=LATTICES)
    parser.add_argument("--iterations", type=int, default=100_000)
    parser.add_argument("--levels", action="store_true", help="shifts in levels, and interfaces")
    options = parser.parse_args()
    updates = IN_LEVELS if options.levels else UPDATES
    ok = True
    for dimension in options.dimensions:
        runs = []
        for lattice, update in itertools.product(LATTICES[dimension], updates):
            if not applies(lattice[0], update[0]):
                continue
            runs.append(deviations(lattice, update, options.iterations, seed=len(runs) + 1))
            label, pull = max(runs[-1].items(), key=lambda item: abs(item[1]))
            print(*lattice, *update, f"largest deviation {pull:+.2f} in", *label, flush=True)
        # E is a function of Θ. The links' error of the sectors is large, and common to all runs.
        ok &= report(runs, ["plaquette"] + (["R", "twist"] if dimension == "four" else []))
    return 0 if ok else 1


if __name__ == "__main__":
    sys.exit(main())
