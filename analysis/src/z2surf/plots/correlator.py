"""Figures of one run's Polyakov-line correlator."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from scipy.special import kve, logsumexp

from z2surf.estimate import Estimate
from z2surf.plots.common import MARKERS, describe, points, whole_numbers, zoom
from z2surf.runs.summary import Summary

Separation = tuple[int, ...]


def log_bessel_form(x: Separation, across: Sequence[int], energy: float, amplitude: float) -> float:
    """ln G(x) of one string state (Lüscher and Weisz), summed over the torus's images of x."""
    reach = min(math.ceil(12 / (energy * min(across))), 12)
    shifts = np.array(list(itertools.product(range(-reach, reach + 1), repeat=len(x))))
    r = np.linalg.norm(np.array(x) + shifts * np.array(across), axis=1)
    half = len(x) / 2
    terms = np.log(2 * r * (energy / (2 * math.pi * r)) ** half * kve(half - 1, energy * r))
    return float(logsumexp(terms - energy * r)) + 2 * math.log(amplitude)


def rays(summary: Summary) -> dict[str, list[Separation]]:
    """The separations on each axis that is not equivalent to a lower one, and on the diagonal."""
    rays = {}
    for axis in summary.axes:
        label = "axis" if len(summary.axes) == 1 else f"axis {axis}"
        rays[label] = [x for x in summary.log_G if 0 < x[axis - 1] == sum(x)]
    rays["diagonal"] = [x for x in summary.log_G if all(x)]
    return {label: ray for label, ray in rays.items() if ray}


def _decades(axes: Axes, values: Sequence[float]) -> float:
    """Labels the axis of ln G, which may pass the range of a double. Returns its unit."""
    if max(values) - min(values) < 3 * math.log(10):
        axes.set_ylabel(r"$\ln G$")
        return 1
    axes.set_ylabel("$G$")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:.0f}}}$"))
    return math.log(10)


def polyakov(figure: Figure, summary: Summary) -> None:
    G, energy, amplitude = summary.log_G, summary.E0, summary.v0
    heights = [2, 1, 1] if energy and amplitude else [2, 1]
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    unit = _decades(panels[0], [each.value for x, each in G.items() if any(x)])
    quotients: dict[float, Estimate] = {}
    for i, (label, ray) in enumerate(rays(summary).items()):
        r = [math.hypot(*x) for x in ray]
        style = {"fmt": MARKERS[i], "color": f"C{i}", "markersize": 3, "capsize": 0}
        scaled = {math.hypot(*x): Estimate(G[x].value / unit, G[x].error / unit) for x in ray}
        points(panels[0], scaled, hollow=True, label=label, **style)
        panels[-1].plot(r, [100 * G[x].error for x in ray], MARKERS[i], ms=3, mfc="white")
        if energy and amplitude:
            across = summary.settings.extent[1:]
            form = {x: log_bessel_form(x, across, energy.value, amplitude.value) for x in ray}
            curve = [y / unit for y in form.values()]
            panels[0].plot(r, curve, "k", lw=0.6, zorder=1, label=None if i else "Bessel form")
            own = {math.hypot(*x): Estimate(G[x].value - form[x], G[x].error) for x in ray}
            points(panels[1], own, hollow=True, **style)
            quotients |= own
    if quotients:
        far = [y for r, y in quotients.items() if r >= max(quotients) / 6]
        typical = np.median([y.error for y in far])
        panels[1].axhline(0, color="k", linewidth=0.6, zorder=1)
        zoom(panels[1], quotients, [y for y in far if y.error <= 3 * typical])
        panels[1].set_ylabel(r"$\ln(G/G_{\mathrm{Bessel}})$")
    panels[0].set_title(describe(summary.settings))
    panels[0].legend(loc="upper right")
    panels[-1].set(xlabel="$r$", ylabel=r"$\delta G/G$ (%)", xlim=(0, None))
    panels[-1].set_ylim(0, 115 * max(each.error for each in G.values()) or 1)


def enlarges_plateau(summary: Summary) -> bool:
    """Not where a snake has measured little else."""
    first, last = summary.plateau or (0, 0)
    alone = summary.settings.is_snake and all(first <= y <= last for y in summary.effective_mass)
    return bool(summary.E0) and not alone


def effective_mass(figure: Figure, summary: Summary) -> None:
    masses = summary.effective_mass
    energy, plateau = summary.E0, summary.plateau
    panels = figure.subplots(1 + enlarges_plateau(summary), sharex=True, squeeze=False)[:, 0]
    for axes in panels:
        points(axes, masses)
        axes.set_ylabel("$m(y)$")
    if energy:
        ends = [plateau[0] - 0.5, plateau[1] + 0.5] if plateau else [-0.5, max(masses) + 0.5]
        low, high = energy.value - energy.error, energy.value + energy.error
        for axes in panels:
            axes.fill_between(ends, low, high, color="C1", alpha=0.3, linewidth=0)
            axes.plot(ends, [energy.value] * 2, color="C1", label=rf"$\tilde E_0$ = {energy}")
        inside = [mass for y, mass in masses.items() if ends[0] < y < ends[1]]
        # The mass at the middle of the lattice is the noisiest by far.
        shown = inside[:-1] if len(panels) > 1 and len(inside) > 1 else inside
        zoom(panels[-1], masses, [energy, *shown])
        panels[0].legend(loc="upper right")
    panels[0].set_title(describe(summary.settings))
    first = min(masses) if summary.settings.is_snake else 0  # its rows may begin far out
    panels[-1].set(xlabel="$y$", xlim=(first - 0.7, None))
    if first:
        whole_numbers(panels[-1], "$y$")
