"""Closed strings: Ẽ0 against L0 at one β, and the Nambu–Goto fits."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from z2surf import fits, paper
from z2surf.document import Cell, Plot, Section, Table
from z2surf.estimate import Estimate, Goodness
from z2surf.plots import strings as plots
from z2surf.report.selection import Entry, Options, Point, combine, grouped, names


@dataclass
class Study:
    dimension: int
    beta: float
    entries: list[Entry]
    points: dict[int, Point] = field(default_factory=dict)  # by L0
    planes: dict[int, tuple[int, ...]] = field(default_factory=dict)
    all_fits: list[fits.NambuGoto] = field(default_factory=list)
    chosen: fits.NambuGoto | None = None
    notes: list[str] = field(default_factory=list)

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
        elif point := combine(by_plane[plane], "Ẽ0", lambda summary: summary.E0, study.notes):
            study.points[length], study.planes[length] = point, plane


def _fit(study: Study, l0_min: int | None) -> None:
    tried = (fits.fit_nambu_goto(study.energies, n, study.dimension) for n in study.points)
    study.all_fits = [fit for fit in tried if fit]
    if l0_min is not None:
        study.chosen = fits.fit_nambu_goto(study.energies, l0_min, study.dimension)
        if study.all_fits and not study.chosen:
            study.notes.append(f"No fit is possible from --l0-min {l0_min} up.")
    elif study.all_fits:
        study.chosen = fits.choose_nambu_goto(study.all_fits)
    if study.chosen and study.chosen.line.goodness.poor:
        study.notes.append(f"The fit is poor ({study.chosen.line.goodness}); distrust its errors.")
    if study.chosen and not fits.is_long(study.chosen):
        study.notes.append(
            f"The fit includes short strings (σ L0² < {fits.LONG_STRING:g}), for which the "
            "expansion in 1/L0 may fail. Its errors do not cover that."
        )
    if study.chosen and len(set(study.planes.values())) > 1:
        study.notes.append("The lattices differ in their transverse extents; see the table.")


def analyse(entries: list[Entry], options: Options) -> list[Study]:
    """One study for each β in the confined phase."""
    confined = [entry for entry in entries if entry.settings.has_lines and entry.settings.confined]
    studies = []
    for key, group in grouped(confined, lambda e: (e.settings.dimension, e.settings.beta)).items():
        study = Study(*key, group)
        for length, own in grouped(group, lambda entry: entry.settings.extent[0]).items():
            _collect(study, length, own)
        _fit(study, options.l0_min)
        studies.append(study)
    return studies


def headline(studies: list[Study], beta: float | None) -> Study | None:
    """The study that gives the report's string tension: the one asked for, or the largest."""
    fitted = [s for s in studies if s.chosen and (beta is None or paper.same_beta(s.beta, beta))]
    return max(fitted, key=lambda study: len(study.points), default=None)


def _fit_results(fit: fits.NambuGoto) -> dict[str, Any]:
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
    }


def _energy_table(study: Study) -> Table:
    header = ["L0", "plane", "runs", "Ẽ0"]
    caption = "Closed-string energies. Runs of one lattice are averaged with weights 1/error²."
    if study.published:
        header += ["published", "difference/σ", "error ratio"]
        caption += f" Against the paper's Table 1: {study.agreement}."
    rows = []
    for length, point in study.points.items():
        ours = point.estimate
        row: list[Cell] = [length, "×".join(map(str, study.planes[length])), len(point.runs), ours]
        if theirs := study.published.get(length):
            row += [theirs, ours.pull(theirs), ours.error / theirs.error]
        rows.append(row + [None] * (len(header) - len(row)))
    return Table(f"energies-{study.name}", caption, header, rows)


def _fit_table(study: Study) -> Table:
    header = ["L0,min", "χ²", "dof", "Q", "√c0", "c1", "r", "corr(c0, c1)"]
    if study.published:
        header += ["published √c0", "published c1", "published r"]
    rows = []
    for fit in study.all_fits:
        row: list[Cell] = [fit.l0_min, *vars(fit.line.goodness).values()]
        row += [fit.sqrt_c0, fit.c1, fit.r, fit.correlation]
        if study.published and fit.l0_min in paper.NAMBU_GOTO:
            r, sqrt_c0, c1 = paper.NAMBU_GOTO[fit.l0_min]
            row += [sqrt_c0, c1, r]
        rows.append(row + [None] * (len(header) - len(row)))
    caption = (
        "Fits of Ẽ0²/L0² = c0 − c1/L0² to L0 ≥ L0,min. The Nambu–Goto string has σ = √c0 and "
        f"r = 9 c1²/({'' if study.dimension == 3 else '4 '}π² c0) = 1."
    )
    return Table(f"nambu-goto-{study.name}", caption, header, rows)


def _add_fit_details(page: Section, study: Study, fit: fits.NambuGoto) -> None:
    terms = {n: fits.expansion_terms(fit.sqrt_c0.value, n, study.dimension) for n in study.points}
    caption = "Sizes of the terms of Ẽ0 = σ L0 − …/L0 − …/L0³ − …, beside the error of Ẽ0."
    header = ["L0", "error", "σ L0", "1/L0", "1/L0³", "1/L0⁵", "1/L0⁷"]
    header += ["error / (1/L0⁵ term)", "error / (1/L0⁷ term)"]
    rows = [
        [n, energy.error, *terms[n], energy.error / terms[n][3], energy.error / terms[n][4]]
        for n, energy in study.energies.items()
    ]
    page.tables.append(Table(f"expansion-{study.name}", caption, header, rows))
    page.plots += [
        Plot(
            f"nambu-goto-{study.name}",
            f"The fit to L0 ≥ {fit.l0_min}. Open points are not fitted.",
            partial(plots.fit, energies=study.energies, result=fit),
        ),
        Plot(
            f"residuals-{study.name}",
            "Data minus fit, with the fit's error band. Triangles mark points off the scale.",
            partial(plots.residuals, energies=study.energies, result=fit),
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


def section(study: Study) -> Section:
    page = Section(f"Closed strings at β = {study.beta}, D = {study.dimension}", notes=study.notes)
    if study.points:
        page.tables.append(_energy_table(study))
    if study.all_fits:
        page.tables.append(_fit_table(study))
    else:
        page.text.append(
            f"No Nambu–Goto fit: it needs Ẽ0 at {fits.MIN_POINTS} or more L0, precise enough to "
            "give a string tension."
        )
    if fit := study.chosen:
        page.text.append(
            f"From L0 ≥ {fit.l0_min}: σ = {fit.sqrt_c0} and r = {fit.r}, with {fit.line.goodness}."
        )
        _add_fit_details(page, study, fit)
    if len(study.published) > 1:
        page.plots.append(
            Plot(
                f"energies-published-{study.name}",
                "Ẽ0 minus the published value. Grey bars are the published errors.",
                partial(plots.against_published, ours=study.energies, theirs=study.published),
            )
        )
    return page
