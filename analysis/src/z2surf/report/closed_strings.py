"""Closed strings: Ẽ0 against L0 at one β, and the Nambu–Goto fits."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from z2surf import paper
from z2surf.estimate import Estimate, Goodness
from z2surf.output.document import Plot, Section
from z2surf.output.tables import COMPARISON, GOODNESS, Cell, Table
from z2surf.physics import line_fits
from z2surf.physics.leastsquares import Data, Floats, Varied
from z2surf.plots import string_energies as plots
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
from z2surf.runs.correlators import correlators_of
from z2surf.runs.series import Series

POWERS = {1: "", 3: "³", 5: "⁵", 7: "⁷"}


@dataclass
class Study:
    dimension: int
    beta: float
    entries: list[Entry]
    points: dict[int, Point] = field(default_factory=dict)  # by L0
    planes: dict[int, tuple[int, ...]] = field(default_factory=dict)
    correlation: Floats | None = None  # of the points
    usable: list[int] = field(default_factory=list)  # the L0 that the fits may take
    all_fits: list[line_fits.NambuGoto] = field(default_factory=list)
    chosen: line_fits.NambuGoto | None = None
    doubts: list[str] = field(default_factory=list)  # of the chosen fit
    notes: list[str] = field(default_factory=list)

    def data(self, lengths: list[int]) -> Data:
        """The energies at some of the L0, which are in the order of `points`."""
        every = Data.of(list(self.energies.values()), self.correlation)
        return every.take(np.isin(list(self.points), lengths))

    @property
    def energies(self) -> dict[int, Estimate]:
        return {length: point.estimate for length, point in self.points.items()}

    @property
    def published(self) -> dict[int, Estimate]:
        if not paper.same_beta(self.beta, paper.STRING_BETA):
            return {}
        same = [length for length, plane in self.planes.items() if plane == paper.STRING_PLANE]
        return {length: paper.E0[length] for length in same if length in paper.E0}

    @property
    def agreement(self) -> Goodness | None:
        pulls = [self.points[n].estimate.pull(value) for n, value in self.published.items()]
        return Goodness.of(pulls) if pulls else None

    @property
    def name(self) -> str:
        return f"d{self.dimension}-beta{self.beta}"


def _collect(study: Study, length: int, entries: list[Entry]) -> None:
    """Of several transverse sizes, the widest has the smallest finite-size effect."""
    by_plane = grouped(entries, lambda entry: entry.settings.extent[1:])
    for plane in sorted(by_plane, key=sorted, reverse=True):
        if length in study.points:
            study.notes.append(
                f"Left out, for another plane at L0 = {length} is wider: {names(by_plane[plane])}."
            )
        elif point := combine(by_plane[plane], "Ẽ0", lambda s: s.E0, warned_on("E0"), study.notes):
            study.points[length], study.planes[length] = point, plane


def energy_fluctuation(entry: Entry, series: Series) -> Floats:
    """Of the mean of the plateau's drops of ln C, which is near enough to that of Ẽ0."""
    first, last = entry.summary.plateau or (0, 0)
    masses, factors = entry.summary.effective_mass, dict.fromkeys(range(first, last + 2), 0.0)
    for y in range(first, last + 1):
        if y in masses and masses[y].error > 0:
            slope = np.tanh(masses[y].value * (entry.settings.extent[1] / 2 - y - 0.5))
            factors[y] += masses[y].error ** -2 / slope
            factors[y + 1] -= masses[y].error ** -2 / slope
    return fluctuations.of_logarithms(
        series, correlators_of(series).of_slices(1, 0).slopes(factors)
    )


def _nambu_goto(study: Study, lengths: list[int], l0_min: int) -> line_fits.NambuGoto | None:
    energies = {length: study.points[length].estimate for length in lengths}
    return line_fits.fit_nambu_goto(
        energies, l0_min, study.dimension, study.data(lengths).correlation
    )


def _fit(study: Study, l0_min: int | None) -> None:
    points = study.points
    study.correlation = correlated.of_points(list(points.values()), energy_fluctuation, study.notes)
    first = partial(_nambu_goto, study, l0_min=l0_min or 0)
    study.usable = sound_first(list(points), lambda length: points[length].warned, first)[1]
    study.all_fits = [fit for n in study.usable if (fit := _nambu_goto(study, study.usable, n))]
    if l0_min is not None:
        study.chosen = first(study.usable)
        if study.all_fits and not study.chosen:
            study.notes.append(f"No fit is possible from --l0-min {l0_min} up.")
    elif study.all_fits:
        study.chosen = line_fits.choose_nambu_goto(study.all_fits)
    if not (chosen := study.chosen):
        return
    used = [points[length] for length in study.usable if length >= chosen.l0_min]
    unused = [point for length, point in points.items() if length not in study.usable]
    study.doubts = doubts_of("the Nambu–Goto fit", chosen.line.goodness, used, unused, study.notes)
    if not line_fits.is_long(chosen):
        study.doubts.append(
            f"The fit includes short strings (σ L0² < {line_fits.LONG_STRING:g}), for which the "
            "expansion in 1/L0 may fail. Its errors do not cover that."
        )
    study.notes += study.doubts
    if len(set(study.planes.values())) > 1:
        study.notes.append("The lattices differ in their transverse extents; see the table.")


def _is_for_energies(entry: Entry) -> bool:
    """An interface's lattice is too narrow for Ẽ0, which would also be correlated with its F."""
    settings = entry.settings
    lacks_rows = settings.is_snake and settings.get("update.rows") == [0, 0]
    cut = (settings.get("weight.reach") or lacks_rows) and not entry.summary.E0
    return not cut and not settings.get("weight.wrap")


def analyse(entries: list[Entry], options: Options) -> list[Study]:
    """One study for each β in the confined phase that has runs with lines."""
    confined = [entry for entry in entries if entry.settings.has_lines and entry.settings.confined]
    studies = []
    for key, group in grouped(confined, lambda e: (e.settings.dimension, e.settings.beta)).items():
        study = Study(*key, group)
        closed = filter(_is_for_energies, group)
        for length, own in grouped(closed, lambda entry: entry.settings.extent[0]).items():
            _collect(study, length, own)
        _fit(study, options.l0_min)
        studies.append(study)
    return studies


def findings(study: Study) -> list[Finding]:
    if not (fit := study.chosen):
        return []
    statement = (
        f"σ = {fit.sqrt_c0}, with the Nambu–Goto ratio r_NG = {fit.r} left free, from "
        f"L0 ≥ {fit.l0_min} ({fit.line.goodness})"
    )
    return [Finding(f"Nambu–Goto fit at β = {study.beta}", statement, study.doubts)]


def headline(studies: list[Study], beta: float | None) -> Study | None:
    """The study that gives the report's string tension: the one asked for, or the largest."""
    fitted = [s for s in studies if s.chosen and (beta is None or paper.same_beta(s.beta, beta))]
    return max(fitted, key=lambda study: len(study.points), default=None)


def _fit_results(fit: line_fits.NambuGoto) -> dict[str, Any]:
    return {
        "l0_min": fit.l0_min,
        **vars(fit.line.goodness),
        "c0": fit.line.intercept,
        "sqrt_c0": fit.sqrt_c0,
        "c1": fit.c1,
        "r": fit.r,
        "correlation": fit.correlation,
    }


def results(study: Study) -> dict[str, Any]:
    points = [
        {
            "extent": [length, *study.planes[length]],
            "E0": point.estimate,
            "published": study.published.get(length),
            "runs": point.runs,
        }
        for length, point in study.points.items()
    ]
    return {
        "dimension": study.dimension,
        "beta": study.beta,
        "points": points,
        "against_published": study.agreement,
        "fits": [_fit_results(fit) for fit in study.all_fits],
        "l0_min": study.chosen.l0_min if study.chosen else None,
        "warnings": study.doubts,
    }


def _energy_table(study: Study) -> Table:
    header = {"L0": "L0", "plane": "plane", "runs": "runs", "E0": "Ẽ0"}
    caption = "Closed-string energies. Runs of one lattice are averaged with weights 1/error²."
    if study.published:
        header |= {"E0_published": "published", **COMPARISON}
        caption += f" Against the paper's Table 1: {study.agreement}."
    rows = []
    for length, point in study.points.items():
        ours = point.estimate
        row: list[Cell] = [length, "x".join(map(str, study.planes[length])), len(point.runs), ours]
        if theirs := study.published.get(length):
            row += [theirs, ours.pull(theirs), ours.error / theirs.error]
        rows.append(row + [None] * (len(header) - len(row)))
    return Table(f"energies-{study.name}", caption, header, rows)


def _fit_table(study: Study) -> Table:
    header = {"L0_min": "smallest L0", **GOODNESS, "sqrt_c0": "√c0", "c1": "c1", "r_NG": "r_NG"}
    header["correlation_c0_c1"] = "corr(c0, c1)"
    if study.published:
        fitted = ("sqrt_c0", "c1", "r_NG")
        header |= {f"{name}_published": f"published {header[name]}" for name in fitted}
    rows = []
    for fit in study.all_fits:
        row: list[Cell] = [fit.l0_min, *vars(fit.line.goodness).values()]
        row += [fit.sqrt_c0, fit.c1, fit.r, fit.correlation]
        if study.published and fit.l0_min in paper.NAMBU_GOTO:
            r, sqrt_c0, c1 = paper.NAMBU_GOTO[fit.l0_min]
            row += [sqrt_c0, c1, r]
        rows.append(row + [None] * (len(header) - len(row)))
    caption = (
        "Fits of Ẽ0²/L0² = c0 − c1/L0² from a smallest L0 on. The Nambu–Goto string has σ = √c0 "
        f"and r_NG = 9 c1²/({'' if study.dimension == 3 else '4 '}π² c0) = 1."
    )
    return Table(f"nambu-goto-{study.name}", caption, header, rows)


def _add_fit_details(
    page: Section, study: Study, fit: line_fits.NambuGoto, fitted: list[int]
) -> None:
    terms = {
        n: line_fits.expansion_terms(fit.sqrt_c0.value, n, study.dimension) for n in study.points
    }
    caption = "Sizes of the terms of Ẽ0 = σ L0 − …/L0 − …/L0³ − …, beside the error of Ẽ0."
    header = {"L0": "L0", "E0_error": "error", "term_L0": "σ L0"}
    header |= {f"term_L0_to_minus_{n}": f"1/L0{power}" for n, power in POWERS.items()}
    header |= {f"error_over_term_{n}": f"error / (1/L0{POWERS[n]} term)" for n in (5, 7)}
    rows = [
        [n, energy.error, *terms[n], energy.error / terms[n][3], energy.error / terms[n][4]]
        for n, energy in study.energies.items()
    ]
    page.tables.append(Table(f"expansion-{study.name}", caption, header, rows))
    page.plots += [
        Plot(
            f"residuals-{study.name}",
            "Ẽ0 minus the fit with a free r_NG, and the fit's error band. Triangles mark points "
            "off the scale.",
            partial(plots.residuals, energies=study.energies, fitted=fitted, result=fit),
        ),
        Plot(
            f"l0-min-{study.name}",
            "The fitted parameters against the shortest string in the fit. The band is the "
            "chosen fit; poor fits (Q < 0.01) are open, or triangles if off the scale.",
            partial(plots.stability, results=study.all_fits, chosen=fit),
        ),
        Plot(
            f"expansion-{study.name}",
            f"{caption} The data are sensitive to the terms above their errors.",
            partial(plots.expansion, energies=study.energies, terms=terms),
        ),
    ]


def _energy_plot(study: Study, fitted: list[int], tension: Estimate, pinned: bool) -> Plot:
    curve = "σ L0, as for a string that the lattice pins" if pinned else "the Nambu–Goto string"
    caption = (
        f"The closed string's energy against its length. The curve is {curve}, which the lower "
        "panel subtracts. Triangles mark points off the scale."
    )
    modes = 0 if pinned else study.dimension - 2
    draw = partial(
        plots.energy,
        energies=study.energies,
        fitted=fitted,
        tension=tension,
        modes=modes,
        title=f"$D$ = {study.dimension}, $\\beta$ = {study.beta}",
    )
    return Plot(f"nambu-goto-{study.name}", caption, draw, (5.2, 4.6))


def section(study: Study, tension: Varied | None) -> Section:
    """`tension` is the fit with r_NG = 1."""
    page = Section(f"Closed strings at β = {study.beta}, D = {study.dimension}", notes=study.notes)
    if study.points:
        page.tables.append(_energy_table(study))
    if study.all_fits:
        page.tables.append(_fit_table(study))
    else:
        page.text.append(
            f"No fit with a free r_NG: it needs Ẽ0 at {line_fits.MIN_POINTS} or more L0, precise "
            "enough to give a string tension."
        )
    if tension and len(study.points) > 1:
        fitted = [length for length in study.usable if length >= tension.chosen.first]
        pinned = tension.chosen.form == "pinned"
        page.plots.append(_energy_plot(study, fitted, tension.estimate, pinned))
    elif study.chosen:
        page.plots.append(_energy_plot(study, study.usable, study.chosen.sqrt_c0, pinned=False))
    if fit := study.chosen:
        page.text += [finding.sentence for finding in findings(study)]
        fitted = [length for length in study.usable if length >= fit.l0_min]
        _add_fit_details(page, study, fit, fitted)
    if len(study.published) > 1:
        page.plots.append(
            Plot(
                f"energies-published-{study.name}",
                "Ẽ0 minus the published value. Grey bars are the published errors.",
                partial(plots.against_published, ours=study.energies, theirs=study.published),
            )
        )
    return page
