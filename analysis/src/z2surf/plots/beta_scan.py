"""Figures of a scan in β. A size has the same colour in all of them."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from z2surf.estimate import Estimate
from z2surf.physics import criticality
from z2surf.physics.leastsquares import Varied
from z2surf.plots.common import label_ticks, level, points, series_style

ByPlace = Mapping[tuple[int, float], Estimate]


def _of_size(values: ByPlace, size: int) -> dict[float, Estimate]:
    return {beta: value for (own, beta), value in values.items() if own == size}


def curves(
    figure: Figure,
    sizes: Sequence[int],
    values: ByPlace,
    label: str,
    result: Varied | None,
    scaling: criticality.Scaling | None = None,
    bands: ByPlace | None = None,
) -> None:
    """With `scaling` the values are Y, and the fit is drawn."""
    axes = figure.subplots()
    for i, size in enumerate(sizes):
        own, style = _of_size(values, size), series_style(i)
        band = _of_size(bands or {}, size)
        if band:
            grid = sorted({beta for _, beta in bands or {}})
            nothing = Estimate(np.nan, 0)
            y, error = np.array(
                [(e.value, e.error) for e in (band.get(b, nothing) for b in grid)]
            ).T
            axes.fill_between(grid, y - error, y + error, color=style["color"], alpha=0.35, lw=0.4)
        fitted = scaling and result and own and result.chosen.first <= size <= result.chosen.last
        if fitted and scaling and result:
            betas, parameters = np.linspace(min(own), max(own), 100), result.chosen.fit.parameters
            inside = criticality.in_window(
                scaling, betas * 0 + size, betas, parameters, result.chosen.form
            )
            curve = criticality.scaling_model(scaling, betas * 0 + size, betas, parameters)
            axes.plot(betas[inside], curve[inside], color=style["color"])
        points(axes, own, label=f"$L$ = {size}", linestyle="" if band or fitted else ":", **style)
    if result:
        beta_c = result.estimate
        axes.axvspan(
            beta_c.value - beta_c.error, beta_c.value + beta_c.error, color="0.75", zorder=0
        )
    axes.set(xlabel=r"$\beta$", ylabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    figure.legend(loc="outside right upper", handletextpad=0.2)


def crossings(figure: Figure, found: Sequence[criticality.Crossing], result: Varied | None) -> None:
    axes = figure.subplots()
    points(axes, {each.sizes[0]: each.beta for each in found})
    for each in found:
        place = (each.sizes[0], each.beta.value)
        axes.annotate(str(each.sizes[1]), place, (5, 3), textcoords="offset points", fontsize=9)
    if result:
        level(axes, result.estimate, rf"$\beta_c$ = {result.estimate}")
        axes.legend()
    sizes = [each.sizes[0] for each in found]
    axes.set(xscale="log", xlabel="$L$", xlim=(min(sizes) / 1.2, max(sizes) * 1.3))
    axes.set_ylabel(r"$\beta$ of the crossing")
    label_ticks(axes.xaxis, sizes)
