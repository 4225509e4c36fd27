"""Compares runs of a minute or so with arXiv:1212.2875, and measures what docs/validation.md says.

Z2SURF=build/z2surf .venv/bin/python tests/long/published.py [PART...]

The parts are lines, weights and wide. Exits with 1 beyond 4 errors.
"""

import math
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "program"))

from harness import Program
from z2surf import paper

deviations = []


def run(program, settings):
    """Each run has the seed of its settings' checksum, whichever parts are asked for."""
    seed = sum((i + 1) * byte for i, byte in enumerate(repr(sorted(settings.items())).encode()))
    return program.run({"run.seed": seed} | settings, str(seed), timeout=None)


def critical(size, iterations, **update):
    settings = {"lattice.extent": [size] * 3, "lattice.beta": paper.CRITICAL_BETA}
    return settings | {"run.iterations": iterations} | {f"update.{k}": v for k, v in update.items()}


def string(extent, iterations, patch, form):
    return {
        "lattice.extent": extent,
        "lattice.beta": paper.STRING_BETA,
        "update.patch": patch,
        "weight.form": form,
        "weight.string_tension": 0.044,
        "run.iterations": iterations,
    }


def compare(label, ours, published):
    """Prints a list of estimates beside the published ones."""
    cells = []
    for estimate, other in zip(ours, published, strict=True):
        pull = (estimate["value"] - other.value) / math.hypot(estimate["error"], other.error)
        deviations.append(pull)
        cells.append(f"{estimate['value']:.6f} +- {estimate['error']:.6f} ({pull:+.1f})")
    print(f"{label:26}", "  ".join(cells), flush=True)


def lines(program):
    for size, iterations in ((6, 2_000_000), (8, 1_500_000)):
        summary = run(program, critical(size, iterations, algorithm="A2"))
        compare(f"A2, L = {size}: R_n", summary["R"], paper.R[size])
    weight = {"weight.form": "constant", "weight.c": (8 / 6) ** 2}
    summary = run(program, critical(6, 300_000, algorithm="A2nr", patch=2) | weight)
    compare("A2nr, patch 2, L = 6: R_n", summary["R"], paper.R[6])
    compare("  Theta", [summary["theta"]], [paper.THETA[6]])
    print(f"  out of the vacuum: {summary['acceptance']['vacuum_exit']:.4f}")
    summary = run(program, string([8, 64, 64], 600_000, "all", "adaptive"))
    compare("A1, 8 x 64^2: E0", [summary["E0"]], [paper.E0[8]])


def weights(program):
    """One fixed range, so that only the weight differs."""
    for form in ("axis", "adaptive", "bessel"):
        settings = string([24, 64, 64], 40_000, 8, form) | {"analysis.plateau": [10, 31]}
        energy = run(program, settings | {"run.bin": 10})["E0"]
        compare(f"{form}: E0", [energy], [paper.E0[24]])
        print(f"  error^2 x iterations: {energy['error'] ** 2 * 40_000:.4f}")


def wide(program):
    settings = string([24, 2048, 2048], 120, 8, "axis") | {"run.thermalization": 8}
    # A mass a little too large draws the line to the far end, where ln G is about -1000.
    summary = run(program, settings | {"weight.string_tension": None, "weight.mass": 1.036})
    masses = [mass for mass in summary["effective_mass"] if mass]
    logs = [entry["log_value"] for entry in summary["G"] or [] if entry["log_value"] is not None]
    print(f"masses out to y = {masses[-1]['y']}; ln G down to {min(logs, default=None)}")
    compare("24 x 2048^2: E0", [summary["E0"]], [paper.E0[24]])


def main():
    parts = {part.__name__: part for part in (lines, weights, wide)}
    with tempfile.TemporaryDirectory() as directory, Program(directory) as program:
        for name in sys.argv[1:] or parts:
            parts[name](program)
    print(f"chi^2 = {sum(pull**2 for pull in deviations):.1f} for {len(deviations)} values")
    return int(any(abs(pull) > 4 for pull in deviations))


if __name__ == "__main__":
    sys.exit(main())
