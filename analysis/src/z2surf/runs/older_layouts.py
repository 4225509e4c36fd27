"""What runs of formats 1 and 2 do not store, as format 3 would store it.

This file is frozen: it describes files that exist, and follows no change of the program.
"""

import math
from collections.abc import Collection, Iterator
from typing import Any

from z2surf.runs.layout import Block
from z2surf.runs.settings import Settings

LAST_FORMAT = 2

_DENOMINATORS = {
    "rounds": None,
    "area": "rounds",
    "cf_tried": None,
    "cf_taken": "cf_tried",
    "ps_tried": None,
    "ps_taken": "ps_tried",
    "vacuum": None,
    "vacuum_area": "vacuum",
    "sector_changes": "vacuum",
    "exits": "vacuum",
    "round_trips": None,
}


def observables(settings: Settings) -> dict[str, dict[str, Any]]:
    """Of format 1."""
    t = math.tanh(settings.beta)
    theta = {"numerator": "vacuum_area", "denominator": "vacuum"}
    return {"theta": theta, "plaquette": {**theta, "offset": t, "slope": 1 / t - t}}


def _lines(settings: Settings) -> list[dict[str, Any]]:
    extent, wrap = settings.extent, settings.get("weight.wrap") or None
    reach = settings.get("weight.reach") or max(extent)
    directions = {"A1": 1, "A1nr": 1, "A2": len(extent), "A2nr": len(extent)}
    found: list[dict[str, Any]] = []
    first = 0
    for direction in range(directions.get(settings.algorithm, 0)):
        # With an interface, lines along direction 0 are a family of their own.
        family = extent.index(extent[direction], bool(direction and wrap))
        axes = [mu for mu in range(len(extent)) if mu != family]
        if family < direction:
            across = [family if mu == direction else mu for mu in axes]
            found.append(found[family] | {"direction": direction, "across": across})
            continue
        kinds = [(extent[mu], family == 0 and mu == wrap) for mu in axes]
        shape = [1 + (size if wraps else min(size // 2, reach)) for size, wraps in kinds]
        ring = [2 * size if wraps else size for size, wraps in kinds]
        own = {"direction": direction, "family": family, "across": axes}
        own["stored_as"] = [axes[kinds.index(kind)] for kind in kinds]
        own["separations"] = {"first": first, "shape": shape, "ring": ring}
        found.append(own)
        first += math.prod(shape)
    return found


def _blocks(settings: Settings, lines: list[dict[str, Any]]) -> Iterator[Block]:
    """With some that the settings rule out, such as C(y) under a reach."""
    for name, denominator in _DENOMINATORS.items():
        yield Block(name, (), name, denominator, False)
    yield Block("sector", (2 ** math.comb(settings.dimension, 2),), "sector_", "vacuum", False)
    yield Block("interface", (2,), "interface/", None, False)
    for own in (each for each in lines if each["direction"] == each["family"]):
        vacuum = f"lines{own['family']}/vacuum"
        yield Block(vacuum, (), vacuum, None, False)
        counts = {
            mu: min(count, settings.extent[mu] // 2 + 1)
            for mu, count in zip(own["stored_as"], own["separations"]["shape"], strict=True)
        }
        sizes = {f"{kind}{mu}": count for mu, count in counts.items() for kind in ("G_axis", "C")}
        for kind, count in (sizes | {"G_diagonal": min(counts.values())}).items():
            name = f"lines{own['family']}/{kind}"
            yield Block(name, (count,), f"{name}/", vacuum, False)


def layout(settings: Settings, columns: Collection[str]) -> dict[str, Any]:
    lines, stored = _lines(settings), set(columns)
    blocks = [block for block in _blocks(settings, lines) if stored.intersection(block.columns)]
    entries = [vars(block) | {"shape": list(block.shape)} for block in blocks]
    return {"coarseness": 16, "blocks": entries, "lines": lines}
