"""Wrapping probabilities R_n on hypercubic lattices, and their limits at the critical point."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from z2surf import paper
from z2surf.estimate import Estimate, Goodness
from z2surf.output.document import Plot, Section
from z2surf.output.tables import COMPARISON, GOODNESS, Cell, Table
from z2surf.physics import line_fits
from z2surf.plots import finite_size as plots
from z2surf.report import correlated
from z2surf.report.findings import Finding, doubts_of
from z2surf.report.selection import (
    Entry,
    Options,
    Point,
    combine,
    grouped,
    names,
    sound_first,
    warned_on,
)
from z2surf.runs import fluctuations
from z2surf.runs.summary import Summary


@dataclass
class Study:
    dimension: int
    beta: float
    omega: float
    entries: list[Entry]
    points: list[dict[int, Point]] = field(default_factory=list)  # [n][L]
    theta: dict[int, Point] = field(default_factory=dict)
    l_min: int | None = None
    limits: dict[int, line_fits.Line] = field(default_factory=dict)  # by n
    doubts: list[str] = field(default_factory=list)  # of the limits
    notes: list[str] = field(default_factory=list)

    @property
    def R(self) -> list[dict[int, Estimate]]:
        return [{size: point.estimate for size, point in own.items()} for own in self.points]

    @property
    def sizes(self) -> list[int]:
        return sorted({size for values in self.R for size in values})

    @property
    def is_published(self) -> bool:
        return self.dimension == 3 and paper.same_beta(self.beta, paper.CRITICAL_BETA)

    def published(self, n: int) -> dict[int, Estimate]:
        return {L: paper.R[L][n] for L in self.R[n] if self.is_published and L in paper.R}

    def published_limit(self, n: int) -> Estimate | None:
        return paper.R_STAR[n] if self.is_published and self.omega == paper.OMEGA else None

    def published_theta(self, size: int) -> Estimate | None:
        return paper.THETA.get(size) if self.is_published else None

    def agreement(self, n: int) -> Goodness | None:
        """By n: the R_n of one lattice add up to 1, so their χ² must not be added."""
        pulls = [self.R[n][size].pull(value) for size, value in self.published(n).items()]
        return Goodness.of(pulls) if pulls else None

    @property
    def name(self) -> str:
        return f"d{self.dimension}-beta{self.beta}"


def _probability(n: int, summary: Summary) -> Estimate | None:
    return summary.R.get(n)


def _collect(study: Study) -> None:
    study.points = [{} for _ in range(math.comb(study.dimension, 2) + 1)]
    for size, own in grouped(study.entries, lambda entry: entry.settings.extent[0]).items():
        for n, points in enumerate(study.points):
            get = partial(_probability, n)
            if point := combine(own, "some R_n", get, warned_on("R"), study.notes):
                points[size] = point
        if point := combine(own, "Θ", lambda s: s.theta, warned_on("theta"), study.notes):
            study.theta[size] = point
    study.notes = list(dict.fromkeys(study.notes))


def _limit(study: Study, n: int, l_min: int) -> line_fits.Line | None:
    points = {size: point for size, point in study.points[n].items() if size >= l_min}
    sectors = [s for s in range(2 ** (len(study.points) - 1)) if s.bit_count() == n]

    def fit(sizes: list[int]) -> line_fits.Line | None:
        own = [points[size] for size in sizes]
        matrix = correlated.of_points(
            own, lambda _, series: fluctuations.of_sectors(series, sectors), study.notes
        )
        values = {size: points[size].estimate for size in sizes}
        return line_fits.extrapolate(values, l_min, study.omega, matrix)

    line, sizes = sound_first(list(points), lambda size: points[size].warned, fit)
    if line:
        used = [points[size] for size in sizes]
        study.doubts += doubts_of("the limits", line.goodness, used, points.values(), study.notes)
    return line


def _extrapolate(study: Study, l_min: int | None) -> None:
    if l_min is None:
        if len(study.sizes) < line_fits.MIN_POINTS:
            return
        l_min = min(paper.L_MIN, study.sizes[-line_fits.MIN_POINTS])
    study.limits = {n: line for n in range(len(study.points)) if (line := _limit(study, n, l_min))}
    if not study.limits:
        return
    study.l_min = l_min
    if l_min < paper.L_MIN:
        study.doubts.append(
            f"The fits include L < {paper.L_MIN}, where corrections beyond L^(−ω) matter. Their "
            "errors do not cover that."
        )
    if not study.is_published:
        study.doubts.append(f"The fits take this β for the critical one, {paper.CRITICAL_BETA}.")
    if any(line.goodness.poor for line in study.limits.values()):
        study.notes.append("A larger --l-min may give better fits of R_n.")
    study.doubts = list(dict.fromkeys(study.doubts))
    study.notes = list(dict.fromkeys(study.notes + study.doubts))


def findings(study: Study) -> list[Finding]:
    limits = ", ".join(f"R_{n}* = {line.intercept}" for n, line in study.limits.items())
    subject = f"Limits at β = {study.beta}, from L ≥ {study.l_min}"
    return [Finding(subject, limits, study.doubts)] if limits else []


def analyse(entries: list[Entry], options: Options) -> list[Study]:
    cubic = [entry for entry in entries if entry.settings.hypercubic]
    studies = []
    for key, group in grouped(cubic, lambda e: (e.settings.dimension, e.settings.beta)).items():
        periodic = [entry for entry in group if entry.settings.samples_all_sectors]
        others = [entry for entry in group if not entry.settings.samples_all_sectors]
        critical = group[0].settings.critical
        if not periodic and not critical:
            continue
        study = Study(*key, options.omega, periodic)
        if others:
            study.notes.append(
                "Left out, for A1, A1nr and CF keep some wrapping numbers at 0, and so have "
                f"other R_n: {names(others)}."
            )
        _collect(study)
        if critical:
            _extrapolate(study, options.l_min)
        studies.append(study)
    return studies


def results(study: Study) -> dict[str, Any]:
    limits = [
        {"n": n, "R_star": line.intercept, "slope": line.slope, **vars(line.goodness)}
        for n, line in study.limits.items()
    ]
    return {
        "dimension": study.dimension,
        "beta": study.beta,
        "runs": [entry.name for entry in study.entries],
        "points": [{"L": L, "R": [values.get(L) for values in study.R]} for L in study.sizes],
        "against_published": [study.agreement(n) for n in range(len(study.R))],
        "omega": study.omega,
        "l_min": study.l_min,
        "fits": limits,
        "warnings": study.doubts,
    }


def _value_table(study: Study) -> Table:
    header = {name: name for name in ("L", "algorithm", *(f"R_{n}" for n in range(len(study.R))))}
    header["theta"] = "Θ"
    by_size = grouped(study.entries, lambda entry: entry.settings.extent[0])
    rows: list[list[Cell]] = [
        [
            size,
            ", ".join(sorted({entry.settings.algorithm for entry in by_size[size]})),
            *(values.get(size) for values in study.R),
            study.theta[size].estimate if size in study.theta else None,
            *([study.published_theta(size)] if study.is_published else []),
        ]
        for size in study.sizes
    ]
    header |= {"theta_published": "published Θ"} if study.is_published else {}
    caption = (
        "R_n is the probability that the surface wraps n planes. Runs of one lattice are averaged "
        "with weights 1/error²."
    )
    return Table(f"wrapping-{study.name}", caption, header, rows)


def _published_table(study: Study) -> Table:
    every = range(len(study.R))
    header = {"n": "n", "L": "L", "R_n": "R_n", "R_n_published": "published", **COMPARISON}
    rows: list[list[Cell]] = []
    for n in every:
        for size, theirs in study.published(n).items():
            ours = study.R[n][size]
            rows.append([n, size, ours, theirs, ours.pull(theirs), ours.error / theirs.error])
    each = "; ".join(f"R_{n}: {study.agreement(n)}" for n in every if study.agreement(n))
    caption = f"Against the paper's table. {each}. The R_n of one lattice are correlated."
    return Table(f"wrapping-published-{study.name}", caption, header, rows)


def _limit_table(study: Study) -> Table:
    header = {"n": "n", "R_n_limit": "R_n*", "slope": "α_n", **GOODNESS}
    header["R_n_limit_published"] = "published R_n*"
    rows: list[list[Cell]] = [
        [n, line.intercept, line.slope, *vars(line.goodness).values(), study.published_limit(n)]
        for n, line in study.limits.items()
    ]
    caption = f"Fits of R_n = R_n* + α_n L^(−ω) to L ≥ {study.l_min}, with ω = {study.omega}."
    return Table(f"wrapping-limits-{study.name}", caption, header, rows)


def section(study: Study) -> Section:
    page = Section(f"Wrapping at β = {study.beta}, D = {study.dimension}", notes=study.notes)
    if not study.sizes:
        return page
    page.tables.append(_value_table(study))
    published = [study.published(n) for n in range(len(study.R))]
    if any(published):
        page.tables.append(_published_table(study))
    if study.limits:
        page.text += [finding.sentence for finding in findings(study)]
        page.tables.append(_limit_table(study))
    elif study.entries[0].settings.critical:
        page.text.append(
            f"No extrapolation: it needs {line_fits.MIN_POINTS} or more sizes in the fit."
        )
    else:
        page.text.append("No extrapolation: this is not the critical point of D = 3.")
    if len(study.sizes) > 1 and study.entries[0].settings.critical:
        caption = "R_n against L^(−ω). Where there is a fit, the open circles are not in it."
        draw = partial(
            plots.limits,
            values=study.R,
            published=published,
            lines=study.limits,
            l_min=study.l_min or 0,
            omega=study.omega,
        )
        page.plots.append(Plot(f"wrapping-{study.name}", caption, draw, (7.4, 5.4)))
    elif len(study.sizes) > 1:
        draw = partial(plots.probabilities, values=study.R)
        page.plots.append(Plot(f"wrapping-{study.name}", "R_n against L.", draw))
    return page
