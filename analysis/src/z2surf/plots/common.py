"""What several figures draw alike."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, NullLocator

from z2surf.estimate import Estimate
from z2surf.output.tables import printable
from z2surf.physics.line_fits import Line
from z2surf.runs.settings import Settings

X = TypeVar("X", int, float)

MARKERS = "osD^v<>p"


def plain(text: str) -> str:
    """Text from a file as a label: not mathematics, and only of glyphs that the font has."""
    safe = (c if c.isascii() or c in "×β" else "?" for c in printable(text)[:120])
    return "".join(safe).replace("$", r"\$")


def describe(settings: Settings) -> str:
    return f"{settings.lattice}, β = {settings.beta}"


def points(axes: Axes, values: Mapping[X, Estimate], *, hollow: bool = False, **style: Any) -> None:
    if values:
        style = {"fmt": "o", "color": "C0", **style} | ({"mfc": "white"} if hollow else {})
        y, error = [v.value for v in values.values()], [v.error for v in values.values()]
        axes.errorbar(list(values), y, error, **style)


def band(axes: Axes, line: Line, reach: float, label: str, centred: bool = False) -> None:
    """A fitted line and its error from x = 0 to `reach`; if `centred`, minus the line."""
    x = [reach * step / 60 for step in range(61)]
    at = [Estimate(0, line.at(each).error) if centred else line.at(each) for each in x]
    low, high = [y.value - y.error for y in at], [y.value + y.error for y in at]
    axes.fill_between(x, low, high, color="C1", alpha=0.2, linewidth=0)
    axes.plot(x, [y.value for y in at], color="C1", label=label)


def zoom(axes: Axes, values: Mapping[X, Estimate], inside: Iterable[Estimate]) -> None:
    """Scales the y axis to `inside`, and marks on its edges the values that then lie outside."""
    ends = [each.value + side * each.error for each in inside for side in (-1, 1)]
    margin = 0.25 * (max(ends) - min(ends)) or 1e-3
    low, high = min(ends) - margin, max(ends) + margin
    axes.set_ylim(low, high)
    for x, y in values.items():
        if not low <= y.value <= high:
            place, marker = (0.96, "^") if y.value > high else (0.04, "v")
            axes.plot([x], [place], marker, color="0.45", transform=axes.get_xaxis_transform())


def whole_numbers(axes: Axes, label: str) -> None:
    """Labels an x axis of lattice lengths."""
    axes.set_xlabel(label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 10]))


def small_numbers(axes: Axes, label: str) -> None:
    """Labels a y axis whose common power of ten stands above it."""
    axes.set_ylabel(label)
    axes.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)


def level(axes: Axes, estimate: Estimate, label: str | None = None) -> None:
    """A result and its error, across the whole panel."""
    low, high = estimate.value - estimate.error, estimate.value + estimate.error
    axes.axhspan(low, high, color="C1", alpha=0.2, linewidth=0, label=label)


def series_style(number: int) -> dict[str, Any]:
    return {"fmt": MARKERS[number % len(MARKERS)], "color": f"C{number}"}


def label_ticks(axis: Axis, values: Iterable[int], most: int = 18) -> None:
    """Plain numbers on a logarithmic axis, thinned where they would touch."""
    wanted = sorted(set(values))
    gap = (wanted[-1] / wanted[0]) ** (1 / most)
    ticks = wanted[:1]
    for value in wanted[1:]:
        if value >= ticks[-1] * gap:
            ticks.append(value)
    axis.set_ticks(ticks, [str(tick) for tick in ticks])
    axis.set_minor_locator(NullLocator())
