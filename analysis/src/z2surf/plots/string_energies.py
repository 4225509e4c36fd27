"""Figures of the closed string's energy against its length."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from z2surf.estimate import Estimate
from z2surf.physics import effective_string
from z2surf.physics.leastsquares import Floats
from z2surf.physics.line_fits import NambuGoto
from z2surf.plots.common import label_ticks, level, points, small_numbers, whole_numbers, zoom

Energies = Mapping[int, Estimate]
Curve = Callable[[Floats], Floats]

LENGTH = "$L_0$"


def _minus(energies: Energies, curve: Curve) -> dict[int, Estimate]:
    """Without the lengths at which the curve has no value."""
    rest = zip(energies.items(), curve(np.array(list(energies), float)), strict=True)
    return {n: Estimate(y.value - at, y.error) for (n, y), at in rest if math.isfinite(at)}


def _points(axes: Axes, values: Energies, fitted: Sequence[int]) -> None:
    points(axes, {n: y for n, y in values.items() if n in fitted}, label="data in the fit")
    others = {n: y for n, y in values.items() if n not in fitted}
    points(axes, others, hollow=True, label="other data")


def _differences(axes: Axes, rest: Energies, fitted: Sequence[int], label: str) -> None:
    """On the scale of the fitted points, and of the others if those are near."""
    _points(axes, rest, fitted)
    inside = [y for n, y in rest.items() if n in fitted] or list(rest.values())
    if inside:
        limit = 3 * max(abs(y.value) + y.error for y in inside)
        zoom(axes, rest, [Estimate(0, 0), *(y for y in rest.values() if abs(y.value) < limit)])
    small_numbers(axes, label)
    whole_numbers(axes, LENGTH)


def energy(
    figure: Figure,
    energies: Energies,
    fitted: Sequence[int],
    tension: Estimate,
    modes: int,
    title: str,
) -> None:
    def string(lengths: Floats) -> Floats:
        return effective_string.closed_energy(tension.value, lengths, modes)

    upper, lower = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    grid = np.linspace(0, 1.08 * max(energies), 800)
    name = r"Nambu–Goto ($r_{\mathrm{NG}} = 1$)" if modes else r"$\sigma L_0$"
    upper.plot(grid, string(grid), color="C1", label=rf"{name}, $\sigma$ = {tension}")
    _points(upper, energies, fitted)
    upper.set(ylabel=r"$\tilde E_0$", xlim=(0, grid[-1]), ylim=(0, None))
    upper.legend(title=title, loc="upper left")
    lower.axhline(0, color="C1")
    _differences(lower, _minus(energies, string), fitted, r"$\tilde E_0$ − curve")


def residuals(figure: Figure, energies: Energies, fitted: Sequence[int], result: NambuGoto) -> None:
    def line(lengths: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.sqrt(result.line.intercept.value * lengths**2 + result.line.slope.value)

    axes = figure.subplots()
    grid = np.linspace(min(fitted) - 0.5, max(energies) + 0.5, 60)
    errors = np.array([result.line.at(n**-2).error for n in grid]) * grid**2 / (2 * line(grid))
    axes.fill_between(grid, -errors, errors, color="C1", alpha=0.2, linewidth=0)
    axes.axhline(0, color="C1", label=rf"fit, $r_{{\mathrm{{NG}}}}$ = {result.r}")
    _differences(axes, _minus(energies, line), fitted, r"$\tilde E_0$ − fit")
    figure.legend(loc="outside upper right", ncols=3)


def beyond_nambu_goto(
    figure: Figure,
    energies: Energies,
    fitted: Sequence[int],
    base: Curve,
    fits: Mapping[str, Curve],
) -> None:
    axes = figure.subplots()
    grid = np.linspace(0.93 * min(fitted), max(energies) + 0.5, 200)
    axes.axhline(0, color="0.3", linewidth=0.6)
    for i, (label, curve) in enumerate(fits.items(), 1):
        axes.plot(grid, curve(grid) - base(grid), "-" if i == 1 else "--", c=f"C{i}", label=label)
    _differences(axes, _minus(energies, base), fitted, r"$\tilde E_0$ − Nambu–Goto − $k/L_0^3$")
    figure.legend(loc="outside upper center", ncols=2)


def stability(figure: Figure, results: Sequence[NambuGoto], chosen: NambuGoto) -> None:
    upper, lower = figure.subplots(2, sharex=True)
    poor = {each.l0_min for each in results if each.line.goodness.poor}
    for axes, values, label in (
        (upper, {each.l0_min: each.sqrt_c0 for each in results}, r"$\sigma = \sqrt{c_0}$"),
        (lower, {each.l0_min: each.r for each in results}, r"$r_{\mathrm{NG}}$"),
    ):
        best = values[chosen.l0_min]
        good = {n: y for n, y in values.items() if n not in poor}
        level(axes, best)
        points(axes, good)
        points(axes, {n: values[n] for n in poor}, hollow=True)
        zoom(axes, values, [best, *(y for y in good.values() if y.error < 5 * best.error)])
        axes.set_ylabel(label)
    lower.axhline(1, color="0.3", linestyle="--")
    lower.set_xlabel(f"smallest {LENGTH} in the fit")
    lower.set_xticks([each.l0_min for each in results][:: 1 + len(results) // 16])


def expansion(figure: Figure, energies: Energies, terms: Mapping[int, Sequence[float]]) -> None:
    axes = figure.subplots()
    for order in range(1, 5):
        sizes = [own[order] for own in terms.values()]
        axes.loglog(list(terms), sizes, label=f"$L_0^{{-{2 * order - 1}}}$")
    errors = [energy.error for energy in energies.values()]
    axes.loglog(list(energies), errors, "ko", label="error")
    axes.set(xlabel=LENGTH, ylabel=r"size of the term in $\tilde E_0$")
    label_ticks(axes.xaxis, energies)
    axes.yaxis.set_minor_locator(NullLocator())
    figure.legend(loc="outside upper right", ncols=5, columnspacing=1)


def against_published(figure: Figure, ours: Energies, theirs: Energies) -> None:
    axes = figure.subplots()
    errors = [each.error for each in theirs.values()]
    bottoms = [-error for error in errors]
    axes.bar(list(theirs), [2 * e for e in errors], 0.8, bottoms, color="0.82", label="published")
    axes.axhline(0, color="0.3")
    rest = {n: Estimate(ours[n].value - each.value, ours[n].error) for n, each in theirs.items()}
    points(axes, rest, label="z2surf")
    axes.use_sticky_edges = False
    small_numbers(axes, r"$\tilde E_0$ − published")
    whole_numbers(axes, LENGTH)
    axes.legend(loc="upper left")
