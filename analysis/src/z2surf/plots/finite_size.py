"""Figures of finite-size scaling: wrapping probabilities and autocorrelation times."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from z2surf.estimate import Estimate
from z2surf.physics.line_fits import Line
from z2surf.plots.common import MARKERS, band, label_ticks, plain, points, series_style

BySize = Mapping[int, Estimate]


def limits(
    figure: Figure,
    values: Sequence[BySize],
    published: Sequence[BySize],
    lines: Mapping[int, Line],
    l_min: int,
    omega: float,
) -> None:
    reach = 1.08 * min(size for own in values for size in own) ** -omega
    panels = figure.subplots(2, 2, sharex=True)
    for n, axes in enumerate(panels.flat):
        # Shifted a little, so that both error bars can be seen.
        theirs = {size**-omega + reach / 80: y for size, y in published[n].items()}
        points(axes, theirs, fmt="s", color="0.6", markersize=3, label="published (shifted)")
        fitted = {size**-omega: y for size, y in values[n].items() if size >= l_min}
        others = {size**-omega: y for size, y in values[n].items() if size < l_min}
        points(axes, fitted, label="z2surf")
        points(axes, others, hollow=True)
        if n in lines:
            band(axes, lines[n], reach, rf"fit to $L \geq {l_min}$")
            axes.set_title(f"$R_{n}^*$ = {lines[n].intercept}")
        axes.set(xlim=(0, reach), ylabel=f"$R_{n}$")
    for axes in panels[1]:
        axes.set_xlabel(rf"$L^{{-\omega}}$, $\omega = {omega}$")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)


def probabilities(figure: Figure, values: Sequence[BySize]) -> None:
    axes = figure.subplots()
    for n, own in enumerate(values):
        points(axes, own, fmt=f"{MARKERS[n]}:", color=f"C{n}", label=f"$R_{n}$")
    axes.set(xscale="log", xlabel="$L$", ylabel="$R_n$")
    label_ticks(axes.xaxis, (size for own in values for size in own))
    figure.legend(loc="outside right upper")


def autocorrelation(
    figure: Figure, curves: Sequence[tuple[str, BySize, BySize, Line | None]]
) -> None:
    """Each curve is a label, measured times, upper bounds and a fit of the logarithms."""
    axes = figure.subplots()
    for i, (name, times, bounds, line) in enumerate(curves):
        label = plain(name) + (f": $z$ = {line.slope}" if line else "")
        style = series_style(i)
        points(axes, times, hollow=False, label=label, **style)
        arrows = {size: Estimate(tau.value, 0.3 * tau.value) for size, tau in bounds.items()}
        points(axes, arrows, hollow=True, uplims=True, **style)
        if line:
            ends = [min(times), max(times)]
            axes.plot(ends, [math.exp(line.at(math.log(L)).value) for L in ends], color=f"C{i}")
    axes.set(xscale="log", yscale="log", xlabel="$L$")
    axes.set_ylabel(r"$\tau_{\mathrm{int}}$ of $\Theta$ (iterations)")
    label_ticks(axes.xaxis, (size for _, times, bounds, _ in curves for size in (*times, *bounds)))
    figure.legend(loc="outside upper center")
