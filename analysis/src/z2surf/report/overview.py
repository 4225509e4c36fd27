"""One row a run: the report's table of runs, and `z2surf-analyze table`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from z2surf.output.tables import Cell, Table
from z2surf.report.selection import Entry
from z2surf.report.single import excess_free_energy

SCALARS = ("theta", "plaquette", "R", "E0", "v0", "interface")


def _row(entry: Entry, dimension: int) -> dict[str, Cell]:
    settings, summary = entry.settings, entry.summary
    warned = [key for key in SCALARS if getattr(summary, key) and summary.doubts(key)]
    return {
        "run": entry.name,
        "status": entry.status,
        **{f"L{mu}": size for mu, size in enumerate(settings.extent)},
        "beta": str(settings.beta),
        "algorithm": settings.algorithm,
        "seed": settings.get("run.seed"),
        "iterations": summary.iterations,
        **{key: getattr(summary, key) for key in SCALARS if key != "R"},
        **{f"R_{n}": summary.R.get(n) for n in range(math.comb(dimension, 2) + 1)},
        "warnings": sum(each.is_warning for each in summary.diagnostics),
        "warnings_on": " ".join(warned) or None,
    }


def table(entries: Sequence[Entry], unreadable: Mapping[str, str]) -> Table:
    dimension = max(entry.settings.dimension for entry in entries)
    results = {"theta": "Θ", "plaquette": "plaquette", "E0": "Ẽ0", "v0": "|v0|", "interface": "F"}
    results |= {f"R_{n}": f"R_{n}" for n in range(math.comb(dimension, 2) + 1)}
    header = {name: name for name in ("run", "status", *(f"L{mu}" for mu in range(dimension)))}
    header |= {"beta": "β", "algorithm": "algorithm", "seed": "seed", "iterations": "iterations"}
    header |= results | {"warnings": "warnings", "warnings_on": "warnings on"}
    rows = [_row(entry, dimension) for entry in entries]
    rows += [{"run": name, "status": "unreadable"} for name in unreadable]
    caption = "The given runs. Iterations are summed over replicas."
    cells = [[row.get(name) for name in header] for row in rows]
    return Table("runs", caption, header, cells, estimates=results)


def _results(entry: Entry) -> dict[str, Any]:
    summary = entry.summary
    energies = {key: excess_free_energy(ratio) for key, ratio in summary.twist.items()}
    return {
        "directory": entry.name,
        "status": entry.status,
        "remarks": entry.remarks,
        "extent": entry.settings.extent,
        "beta": entry.settings.beta,
        "algorithm": entry.settings.algorithm,
        "iterations": summary.iterations,
        "complete": summary.complete,
        "theta": summary.theta,
        "E0": summary.E0,
        "interface": summary.interface,
        "twist_free_energy": {
            key: {"lower_bound": F} if isinstance(F, float) else F for key, F in energies.items()
        },
        "warnings": summary.warnings,
    }


def results(entries: Sequence[Entry], unreadable: Mapping[str, str]) -> list[dict[str, Any]]:
    return [_results(entry) for entry in entries] + [
        {"directory": name, "status": "unreadable", "remarks": [reason]}
        for name, reason in unreadable.items()
    ]
