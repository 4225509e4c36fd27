"""Figures of one run's surface, its twists and its Markov chain."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from z2surf.estimate import Estimate
from z2surf.plots.common import describe, plain, points
from z2surf.runs.configuration import Configuration
from z2surf.runs.hdf import Floats
from z2surf.runs.series import Series

MOST_REPLICAS = 4
MOST_BINS = 1500
HISTORY_BLOCKS = ("rounds", "area", "vacuum", "sector", "sector_changes", "ps_tried")


def twists(
    figure: Figure,
    order: Sequence[str],
    values: Mapping[str, Estimate],
    bounds: Mapping[str, float],
) -> None:
    axes = figure.subplots()
    keys = sorted(order, key=lambda key: (len(key), key))
    points(axes, {keys.index(key): energy for key, energy in values.items()})
    length = 0.08 * max([*bounds.values(), *(energy.value for energy in values.values())], key=abs)
    arrows = {keys.index(key): Estimate(bound, abs(length)) for key, bound in bounds.items()}
    points(axes, arrows, fmt="_", color="C1", lolims=True, markersize=8)
    crowded: dict[str, Any] = {"rotation": 90, "fontsize": 8} if len(keys) > 10 else {}
    axes.set_xticks(range(len(keys)), [plain(key) for key in keys], **crowded)
    axes.set(xlabel="twisted planes", ylabel=r"$-\ln(Z_\gamma/Z)$", xlim=(-0.7, len(keys) - 0.3))


def histogram(figure: Figure, visits: Floats, across: Sequence[int] = (1, 2)) -> None:
    """`across` are the lattice directions of the two axes."""
    axes = figure.subplots()
    logs = np.log(np.where(visits > 0, visits, np.nan))
    # The vacuum and its neighbours would otherwise take up the whole scale.
    apart = logs.flat[1:]
    low, high = np.nanpercentile(logs if np.isnan(apart).all() else apart, [0.5, 99.5])
    square = max(visits.shape) < 3 * min(visits.shape)
    image = axes.imshow(logs.T, origin="lower", vmin=low, vmax=high, interpolation="none")
    figure.colorbar(image, label="ln(visits)", extend="both")
    first, second = (f"$|u_{mu} - v_{mu}|$" for mu in across)
    axes.set(xlabel=first, ylabel=second, aspect="equal" if square else "auto")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def _quotient(above: Floats, below: Floats) -> Floats:
    return above / np.where(below > 0, below, np.nan)


def _histories(series: Series, replica: int) -> dict[str, Floats]:
    """By iteration. Neighbouring bins are joined where there are more than a figure resolves."""
    count = len(series.bins[replica])
    starts = np.arange(0, count, 1 + count // MOST_BINS)

    def column(name: str) -> Floats:
        return np.add.reduceat(series.column(name, replica), starts) if count else np.zeros(0)

    curves = {"iteration": np.cumsum(column("rounds")) / series.rounds_per_iteration}
    curves["occupied fraction"] = _quotient(column("area"), column("rounds"))
    blocks, replicas = series.layout.blocks, range(len(series.bins))
    if "sector" in blocks and any(series.column("sector_changes", r).any() for r in replicas):
        sectors = enumerate(blocks["sector"].columns)
        wrapped = np.sum([sector.bit_count() * column(name) for sector, name in sectors], axis=0)
        curves["wrapped planes"] = _quotient(wrapped, column("vacuum"))
    if series.layout.lines and "ps_tried" in blocks:
        curves["vacuum share"] = _quotient(column("vacuum"), column("ps_tried"))
    return curves


def history(figure: Figure, series: Series) -> None:
    labels = list(_histories(series, 0))[1:]
    panels = figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0]
    for replica in range(min(len(series.bins), MOST_REPLICAS)):
        iterations, *curves = _histories(series, replica).values()
        for axes, values in zip(panels, curves, strict=True):
            axes.plot(iterations, values, ".-" if len(values) < 100 else "-", ms=1, lw=0.4)
    for axes, label in zip(panels, labels, strict=True):
        axes.set_ylabel(label, fontsize=9)
    panels[0].set_title(describe(series.settings))
    panels[-1].set(xlabel="iteration", xlim=(0, None))
    panels[-1].ticklabel_format(axis="x", scilimits=(-3, 4), useMathText=True)


def configuration(figure: Figure, box: Configuration) -> None:
    axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
    order = [
        *(axis for axis in range(3) if axis != box.along),
        box.along,
    ]  # the lines stand upright
    unit = np.eye(3)
    faces, colours = [], []
    for plane, (a, b) in enumerate(itertools.combinations(range(3), 2)):
        square = np.array([0 * unit[a], unit[a], unit[a] + unit[b], unit[b]])
        for corner in np.argwhere(box.plaquettes[plane]):
            faces.append((corner + box.origin + square)[:, order])
            colours.append(("#3f8fc4", "#8cc4e6", "#dcecf7")[plane])
    if faces:
        style = {"edgecolors": "#12324a", "linewidths": 0.3, "alpha": 0.8}
        axes.add_collection3d(Poly3DCollection(faces, facecolors=colours, **style))
    shape = box.plaquettes.shape[1:]
    for line in box.lines:
        ends = np.add(line, box.origin) + np.outer([-0.3, shape[box.along] + 0.3], unit[box.along])
        axes.plot(*ends[:, order].T, color="#d11a1a", linewidth=3.5, zorder=3)
    for letter, axis in zip("xyz", order, strict=True):
        start = box.origin[axis]
        limits = (start, start + shape[axis])
        axes.set(**{f"{letter}lim": limits, f"{letter}label": f"$x_{box.directions[axis]}$"})
        axes.set(**{f"{letter}ticks": range(start + 1, start + shape[axis] + 1, 2)})
    axes.set_box_aspect([shape[axis] for axis in order], zoom=0.92)
    axes.view_init(elev=20, azim=-58)
    axes.grid(False)
