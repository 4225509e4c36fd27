"""Critical slowing down: τ_int of Θ against L for each algorithm, and the exponent z."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from z2surf.estimate import Estimate
from z2surf.output.document import Plot, Section
from z2surf.output.tables import Cell, Table
from z2surf.physics import line_fits
from z2surf.plots import finite_size as plots
from z2surf.report.selection import Entry, combine, grouped, warned_on


@dataclass(frozen=True)
class Curve:
    label: str
    times: dict[int, Estimate]  # by L
    bounds: dict[int, Estimate]  # where the bins are too long to show τ_int
    line: line_fits.Line | None


@dataclass(frozen=True)
class Study:
    dimension: int
    beta: float
    curves: list[Curve]
    notes: list[str]


def _size(entry: Entry) -> int:
    return entry.settings.extent[0]


def _label(entry: Entry, keys: tuple[str, ...]) -> str:
    if entry.settings.is_snake:  # it chooses its patches itself
        keys = tuple(key for key in keys if key != "patch")
    values = {key: entry.settings.get(f"update.{key}") for key in keys}
    parts = [f"{key} {value}" for key, value in values.items() if value is not None]
    return ", ".join([entry.settings.algorithm, *parts])


def _by_schedule(entries: list[Entry]) -> dict[str, list[Entry]]:
    """Defaults may vary with L, so sweeps and shifts split a curve only if they do at one L."""
    full = partial(_label, keys=("patch", "sweeps", "shifts"))
    curves: dict[str, list[Entry]] = {}
    for label, own in grouped(entries, partial(_label, keys=("patch",))).items():
        schedules = grouped(own, full)
        clash = any(len(grouped(same, full)) > 1 for same in grouped(own, _size).values())
        curves |= schedules if clash or len(schedules) == 1 else {f"{label}, mixed schedules": own}
    return curves


def _curve(label: str, entries: list[Entry], notes: list[str]) -> Curve:
    times, bounds = {}, {}
    for size, own in grouped(entries, _size).items():
        resolved = [entry for entry in own if entry.summary.tau_resolved]
        limits = [tau for entry in own if (tau := entry.summary.tau_theta)]
        if point := combine(
            resolved, "τ_int", lambda summary: summary.tau_theta, warned_on("theta"), notes
        ):
            times[size] = point.estimate
        elif limits:
            bounds[size] = min(limits, key=lambda tau: tau.value)
    if bounds:
        notes.append(
            f"{label}: at L = {', '.join(map(str, bounds))} the bins are too long to show τ_int, "
            "so it is an upper bound and not fitted. A smaller run.bin would show it."
        )
    return Curve(label, times, bounds, line_fits.fit_power(times))


def analyse(entries: list[Entry]) -> list[Study]:
    cubic = [entry for entry in entries if entry.settings.hypercubic and entry.summary.tau_theta]
    cubic = [entry for entry in cubic if not entry.settings.get("weight.wrap")]
    studies = []
    for key, group in grouped(cubic, lambda e: (e.settings.dimension, e.settings.beta)).items():
        notes: list[str] = []
        curves = [_curve(label, own, notes) for label, own in _by_schedule(group).items()]
        if any(len(curve.times) + len(curve.bounds) > 1 for curve in curves):
            studies.append(Study(*key, curves, notes))
    return studies


def results(study: Study) -> list[dict[str, Any]]:
    return [
        {
            "dimension": study.dimension,
            "beta": study.beta,
            "update": curve.label,
            "points": [
                {"L": size, "tau_int": tau, "resolved": size in curve.times}
                for size, tau in sorted((curve.times | curve.bounds).items())
            ],
            "z": curve.line and curve.line.slope,
            **(vars(curve.line.goodness) if curve.line else {}),
        }
        for curve in study.curves
    ]


def section(study: Study) -> Section:
    name = f"tau-int-d{study.dimension}-beta{study.beta}"
    page = Section(f"Autocorrelation at β = {study.beta}, D = {study.dimension}", notes=study.notes)
    page.text = [
        f"{curve.label}: τ_int ∝ L^z with z = {curve.line.slope} from L = {min(curve.times)} to "
        f"{max(curve.times)} ({curve.line.goodness})."
        for curve in study.curves
        if curve.line
    ]
    rows: list[list[Cell]] = [
        [curve.label, size, tau, "measured" if size in curve.times else "upper bound"]
        for curve in study.curves
        for size, tau in sorted((curve.times | curve.bounds).items())
    ]
    header = {"update": "update", "L": "L", "tau_int_theta": "τ_int", "kind": "kind"}
    caption = "The integrated autocorrelation time of Θ, in iterations."
    page.tables.append(Table(name, caption, header, rows))
    # A curve of upper bounds alone would show the bin sizes.
    if curves := [(c.label, c.times, c.bounds, c.line) for c in study.curves if c.times]:
        draw = partial(plots.autocorrelation, curves=curves)
        page.plots.append(Plot(name, f"{caption} Arrows, if any, are upper bounds.", draw))
    return page
