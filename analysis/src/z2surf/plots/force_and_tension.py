"""Figures of the string tension: its fits, the force and c(r), and its course in β."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from z2surf import paper
from z2surf.estimate import Estimate
from z2surf.physics import effective_string, tension_fits
from z2surf.physics.leastsquares import Floats, Varied
from z2surf.plots.common import level, points, series_style, small_numbers, whole_numbers, zoom
from z2surf.runs.summary import AtDistance, Summary

SYMBOLS = {"Ẽ0": r"$\tilde E_0$", "L0": "$L_0$", "r": "$r$", "L": "$L$"}
LARGEST_ERROR_OF_C = 0.1  # c(r) itself is near −0.13, and its error grows like r³


def ways(figure: Figure, found: Mapping[tuple[str, str], Varied]) -> None:
    """The keys name the source and the length whose range is varied."""
    widths = [len(own.trials) + 2 for own in found.values()]
    panels = figure.subplots(1, len(found), sharey=True, squeeze=False, width_ratios=widths)[0]
    totals = [own.estimate for own in found.values()]
    scale = [Estimate(total.value, 1.5 * total.error) for total in totals]
    for axes, ((source, length), own) in zip(panels, found.items(), strict=True):
        level(axes, own.estimate)
        for poor in (False, True):
            kind = {n: t.estimate for n, t in enumerate(own.trials) if t.goodness.poor == poor}
            points(axes, kind, hollow=poor)
        zoom(axes, {n: trial.estimate for n, trial in enumerate(own.trials)}, scale)
        labels = [f"{trial.first}–{trial.last}" for trial in own.trials]
        axes.set_xticks(range(len(labels)), labels, rotation=90, fontsize=8)
        axes.set(xlim=(-0.7, len(labels) - 0.3), xlabel=f"range of {SYMBOLS[length]}")
        axes.set_title(f"{SYMBOLS.get(source, source)}\n{own.estimate}", fontsize=9)
    panels[0].set_ylabel(r"$\sigma$")


def _by_run(
    axes: Axes, runs: Sequence[Summary], values: Sequence[Mapping[int, AtDistance]]
) -> dict[int, Estimate]:
    """Returns the unspoilt values."""
    for i, (summary, own) in enumerate(zip(runs, values, strict=True)):
        style = series_style(2 * (i > 0) + max(i - 1, 0))  # the second colour is the string's
        sound = {r: y for r, y in own.items() if not y.spoilt_by}
        points(axes, sound, label=summary.settings.lattice, **style)
        points(axes, {r: y for r, y in own.items() if y.spoilt_by}, hollow=True, **style)
    return {r: y for own in values for r, y in own.items() if not y.spoilt_by}


def _free_force(sigma: float, r: Floats, length: int, modes: int) -> Floats:
    near, far = (effective_string.free_potential(sigma, at, length, modes) for at in (r, r + 1))
    return far - near


def _shown(values: Mapping[int, AtDistance], summary: Summary) -> dict[int, AtDistance]:
    return {r: y for r, y in values.items() if 1 <= r < summary.settings.extent[0] // 2}


def force(figure: Figure, summaries: Sequence[Summary], found: Varied | None, modes: int) -> None:
    panels = figure.subplots(2 if found else 1, sharex=True, squeeze=False)[:, 0]
    forces = [_shown(summary.force, summary) for summary in summaries]
    _by_run(panels[0], summaries, forces)
    panels[0].set_ylabel("$V(r + 1) - V(r)$")
    whole_numbers(panels[-1], "$r$")
    if found:
        sigma, longest = found.estimate.value, max(s.settings.extent[0] for s in summaries)
        grid = np.linspace(1, max(map(max, forces)), 200)
        name = "free string" if modes else "pinned string"
        free = _free_force(sigma, grid, longest, modes)
        panels[0].plot(grid, free, color="C1", label=rf"{name}, $\sigma$ = {found.estimate}")
        rest = []
        for summary, own in zip(summaries, forces, strict=True):
            at = _free_force(sigma, np.array(list(own), float), summary.settings.extent[0], modes)
            pairs = zip(own.items(), at, strict=True)
            rest.append({r: AtDistance(y.value - f, y.error, y.spoilt_by) for (r, y), f in pairs})
        sound = _by_run(panels[1], summaries, rest)
        fitted = grid >= found.chosen.first
        curve = tension_fits.force_model(
            grid[fitted], grid[fitted] * 0 + longest, modes, found.chosen.fit.parameters
        )
        panels[1].axhline(0, color="C1")
        panels[1].legend(panels[1].plot(grid[fitted], curve - free[fitted], "k--"), ["fit"])
        zoom(panels[1], sound, [y for r, y in sound.items() if r >= 0.7 * found.chosen.first])
        small_numbers(panels[1], f"force − {name}")
    panels[0].legend()
    panels[0].set_xlim(0, None)


def luscher(figure: Figure, summaries: Sequence[Summary], found: Varied | None, modes: int) -> None:
    axes = figure.subplots()
    every = [_shown(summary.luscher, summary) for summary in summaries]
    least = min((y.error for own in every for y in own.values()), default=0)
    limit = max(LARGEST_ERROR_OF_C, 3 * least)
    values = [{r: y for r, y in own.items() if y.error <= limit} for own in every]
    sound = _by_run(axes, summaries, values)
    longest = max(summary.settings.extent[0] for summary in summaries)
    r = np.linspace(2, max([3, *(r for own in values for r in own)]) + 0.5, 200)

    def curve(potential: Callable[[float, Floats, float, int], Floats], sigma: float) -> Floats:
        near, here, far = (potential(sigma, r + step, longest, modes) for step in (-1, 0, 1))
        return r**3 / 2 * (near - 2 * here + far)

    asymptote = Estimate(-np.pi * modes / 24, 0.03)
    axes.axhline(
        asymptote.value, color="0.4", linestyle=":", label=r"$-\pi(D - 2)/24$" if modes else None
    )
    if modes:
        axes.plot(r, curve(effective_string.free_potential, 0), color="C1", label="free string")
    if modes and found:
        nambu_goto = curve(effective_string.open_potential, found.estimate.value)
        axes.plot(r, nambu_goto, "k--", label="Nambu–Goto")
    zoom(axes, sound, [asymptote, *sound.values()])
    axes.set(ylabel="$c(r)$", xlim=(0, r[-1]))
    whole_numbers(axes, "$r$")
    figure.legend(loc="outside upper center", ncols=4, columnspacing=1)


def scaling(
    figure: Figure,
    tensions: Mapping[float, Estimate],
    scaled: Mapping[float, Estimate],
    exponent: float,
    law: Callable[[Floats], Floats] | None,
) -> None:
    upper, lower = figure.subplots(2, sharex=True)
    points(upper, tensions)
    points(lower, scaled)
    if law:
        betas = np.linspace(max(min(tensions), 0.66), paper.CRITICAL_BETA, 300)
        distances = paper.CRITICAL_BETA - betas
        upper.plot(betas, law(distances) * distances**exponent, color="C1", label="fit")
        lower.plot(betas, law(distances), color="C1")
        upper.legend()
    upper.set(ylabel=r"$\sigma$", ylim=(0, None))
    lower.set(xlabel=r"$\beta$", ylabel=r"$\sigma/(\beta_c - \beta)^{2\nu}$")


def temperatures(figure: Figure, ratios: Mapping[int, Estimate]) -> None:
    axes = figure.subplots()
    points(axes, ratios)
    axes.set(ylabel=r"$T_c/\sqrt{\sigma}$", xlim=(0, 1.2 * max(ratios)))
    whole_numbers(axes, "$L_0$")
