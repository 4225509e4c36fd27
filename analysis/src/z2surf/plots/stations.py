"""The figure of a snake's stations."""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from z2surf.plots.common import MARKERS, describe, whole_numbers
from z2surf.runs.hdf import Floats
from z2surf.runs.settings import Settings
from z2surf.runs.stations import Stations


def lanes_and_overlaps(
    figure: Figure, settings: Settings, stations: Stations, overlaps: Floats
) -> None:
    """A map of the stations, and below it each link at the middle of its two."""
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    positions = stations.positions
    order = np.argsort(stations.lanes)  # where stations coincide, the one with most lanes shows
    along, across = positions[order, 0], np.linalg.norm(positions[order, 1:], axis=1)
    size = np.clip(170 / (1 + positions.max()) / (1 + stations.level.max()), 2, 7) ** 2
    scale = LogNorm(1, max(2, stations.lanes.max()))
    dots = top.scatter(along, across, size, stations.lanes[order], marker="s", norm=scale, lw=0)
    height = max(across.max(), 1)
    top.set_ylim(-0.06 * height, 1.4 * height)  # with room for the scale of colours
    bar = figure.colorbar(dots, top.inset_axes((0.2, 0.9, 0.7, 0.04)), orientation="horizontal")
    bar.set_ticks(LogLocator(subs=(1, 2, 5)))
    bar.ax.xaxis.set_major_formatter("{x:g}")
    bar.ax.xaxis.set_minor_formatter(NullFormatter())
    top.text(0.18, 0.92, "lanes", ha="right", va="center", transform=top.transAxes)
    top.set_ylabel("$x_2$" if settings.dimension == 3 else r"$\sqrt{x_2^2 + x_3^2}$")
    top.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    top.set_title(describe(settings))

    near, far = positions[stations.near], positions[stations.far]
    middles, directions = (near + far)[:, 0] / 2, 1 + np.argmax(far - near, axis=1)
    for mu in np.unique(directions):
        own = directions == mu
        style = {"color": f"C{mu - 1}", "ms": 2.5, "mfc": "none", "mew": 0.6}
        bottom.plot(middles[own], overlaps[own], MARKERS[mu - 1], label=f"along $x_{mu}$", **style)
    bottom.axhline(0.5, color="k", linewidth=0.6, linestyle=":")
    bottom.set(ylabel="overlap", ylim=(0, 0.7))
    bottom.legend(loc="upper right", ncols=3)
    whole_numbers(bottom, "$x_1$")
