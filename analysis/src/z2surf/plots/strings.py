"""Figures of the closed string's energy against its length."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from z2surf.estimate import Estimate
from z2surf.fits import NambuGoto, tension_squared
from z2surf.plots.common import band, label_ticks, points, zoom

Energies = Mapping[int, Estimate]


def _against_inverse_square(axes: Axes, values: Energies, l0_min: int) -> None:
    fitted = {n**-2.0: y for n, y in values.items() if n >= l0_min}
    others = {n**-2.0: y for n, y in values.items() if n < l0_min}
    points(axes, fitted, label=rf"$L_0 \geq {l0_min}$")
    points(axes, others, hollow=True, label="not fitted")
    axes.set_xlabel("$1/L_0^2$")
    axes.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)


def fit(figure: Figure, energies: Energies, result: NambuGoto) -> None:
    axes = figure.subplots()
    reach = 1.05 / min(energies) ** 2
    band(axes, result.line, reach, rf"$\sqrt{{c_0}}$ = {result.sqrt_c0}, $r$ = {result.r}")
    squares = {n: tension_squared(n, energy) for n, energy in energies.items()}
    _against_inverse_square(axes, squares, result.l0_min)
    axes.set(xlim=(0, reach), ylabel=r"$\tilde E_0^2/L_0^2$")
    axes.legend()


def residuals(figure: Figure, energies: Energies, result: NambuGoto) -> None:
    axes = figure.subplots()
    rest = {}
    for n, energy in energies.items():
        square = tension_squared(n, energy)
        rest[n] = Estimate(square.value - result.line.at(n**-2.0).value, square.error)
    # The two longest strings outside the fit show where it starts to fail.
    shortest = min([n for n in energies if n < result.l0_min][-2:], default=result.l0_min)
    reach = 1.05 / shortest**2
    rest = {n: y for n, y in rest.items() if n >= shortest}
    band(axes, result.line, reach, "fit", centred=True)
    _against_inverse_square(axes, rest, result.l0_min)
    limit = 6 * max(y.error for n, y in rest.items() if n >= result.l0_min)
    near = [y for n, y in rest.items() if n >= result.l0_min or abs(y.value) < limit]
    zoom(axes, {n**-2.0: y for n, y in rest.items()}, near)
    axes.set(xlim=(0, reach), ylabel=r"$\tilde E_0^2/L_0^2 - (c_0 - c_1/L_0^2)$")
    figure.legend(loc="outside upper right", ncols=3)


def stability(figure: Figure, results: Sequence[NambuGoto], chosen: NambuGoto) -> None:
    upper, lower = figure.subplots(2, sharex=True)
    poor = {each.l0_min for each in results if each.line.goodness.poor}
    for axes, values, label in (
        (upper, {each.l0_min: each.sqrt_c0 for each in results}, r"$\sqrt{c_0}$"),
        (lower, {each.l0_min: each.r for each in results}, "$r$"),
    ):
        best = values[chosen.l0_min]
        good = {n: y for n, y in values.items() if n not in poor}
        axes.axhspan(best.value - best.error, best.value + best.error, color="C1", alpha=0.2, lw=0)
        points(axes, good)
        points(axes, {n: values[n] for n in poor}, hollow=True)
        zoom(axes, values, [best, *(y for y in good.values() if y.error < 5 * best.error)])
        axes.set_ylabel(label)
    lower.axhline(1, color="0.3", linestyle="--")
    lower.set_xlabel(r"$L_{0,\min}$")
    lower.set_xticks([each.l0_min for each in results][:: 1 + len(results) // 16])


def expansion(figure: Figure, energies: Energies, terms: Mapping[int, Sequence[float]]) -> None:
    axes = figure.subplots()
    for order in range(1, 5):
        sizes = [own[order] for own in terms.values()]
        axes.loglog(list(terms), sizes, label=f"$L_0^{{-{2 * order - 1}}}$")
    errors = [energy.error for energy in energies.values()]
    axes.loglog(list(energies), errors, "ko", label="error")
    axes.set(xlabel="$L_0$", ylabel=r"size of the term in $\tilde E_0$")
    label_ticks(axes.xaxis, energies)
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
    axes.set(xlabel="$L_0$", ylabel=r"$\tilde E_0 - \tilde E_0^{\mathrm{published}}$")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 10]))
    axes.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
    axes.legend(loc="upper left")
