"""Figures of parallel performance."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from z2surf.plots.common import label_ticks, plain, series_style

PHASES = ("cubes", "halo", "reduction", "worm", "broadcast", "labels", "merge", "io")


def speed_up(
    figure: Figure, curves: Sequence[tuple[str, bool, Sequence[Mapping[str, Any]]]]
) -> None:
    """Each curve is a label, whether it is simulated, and its points as in results.json."""
    left, right = figure.subplots(1, 2)
    for i, (label, simulated, points) in enumerate(curves):
        ranks = np.array([point["ranks"] for point in points])
        ideal = ranks / ranks[0]
        efficiency = np.array([point["efficiency"] for point in points])
        spread = abs(np.array([point["efficiency_range"] for point in points]).T - efficiency)
        style = series_style(i)
        style |= {"linestyle": "--", "mfc": "white"} if simulated else {"linestyle": "-"}
        left.plot(ranks, ideal, ":", color="0.4", label=None if i else "ideal")
        left.errorbar(ranks, efficiency * ideal, spread * ideal, label=plain(label), **style)
        right.errorbar(ranks, 100 * efficiency, 100 * spread, **style)
    every = [point["ranks"] for _, _, points in curves for point in points]
    right.axhline(100, linestyle=":", color="0.4")
    left.set(xscale="log", xlabel="MPI ranks", ylabel="speed-up")
    right.set(xscale="log", xlabel="MPI ranks", ylabel="efficiency (%)")
    right.set_ylim(0, max(110, right.get_ylim()[1]))
    left.set_yscale("log", base=2)
    left.yaxis.set_major_formatter("{x:g}")
    for axes in (left, right):
        label_ticks(axes.xaxis, every, most=8)
    figure.legend(loc="outside upper center")


def split(
    figure: Figure, title: str, bars: Sequence[tuple[int, float, Mapping[str, float]]]
) -> None:
    """Each bar is a rank count, the seconds of a round, and those of its phases."""
    axes = figure.subplots()
    places = np.arange(len(bars))
    known = list(dict.fromkeys([*PHASES, *(name for _, _, phases in bars for name in phases)]))
    # Phases are timed apart from the round, so they may add up to a little more.
    totals = np.array([max(seconds, sum(phases.values())) for _, seconds, phases in bars])
    bottom = np.zeros(len(bars))
    for i, name in enumerate(known):
        share = 100 * np.array([phases.get(name, 0) for _, _, phases in bars]) / totals
        if share.any():
            label = "I/O" if name == "io" else plain(name)
            axes.bar(places, share, 0.7, bottom, color=f"C{i}", label=label)
            bottom = bottom + share
    if bottom.min() < 99.5:
        axes.bar(places, np.maximum(100 - bottom, 0), 0.7, bottom, color="0.88", label="other")
    duration = EngFormatter("s", sep="\n" if len(bars) > 6 else " ")
    for place, (_, seconds, _) in enumerate(bars):
        axes.text(place, 101, duration(float(f"{seconds:.3g}")), ha="center", va="bottom", size=8)
    axes.set_xticks(places, [str(ranks) for ranks, _, _ in bars])
    axes.tick_params(axis="x", top=False, labelsize=9)
    axes.set(xlabel="MPI ranks", ylabel="share of a round (%)", ylim=(0, 114))
    axes.set_xlim(-0.7, len(bars) - 0.3)
    axes.set_title(textwrap.fill(plain(title), 60))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
