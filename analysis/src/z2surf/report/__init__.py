"""`z2surf-analyze report`: selects and groups runs, fits them, and assembles the page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from z2surf import aliases, paper
from z2surf.errors import RunError
from z2surf.output import document
from z2surf.output.document import Section
from z2surf.output.tables import Table
from z2surf.report import (
    closed_strings,
    continuum,
    dynamics,
    gamma3,
    overview,
    single,
    tension_at_beta,
    transitions,
    wrapping,
)
from z2surf.report.findings import Finding
from z2surf.report.selection import Entry, Options, grouped, names, seed_notes, select

__all__ = ["Options", "run_table", "write_report"]
__getattr__ = aliases.submodules(__name__)

# Of more runs than this, only what follows from several is headlined.
MOST_HEADLINED_RUNS = 2


@dataclass(frozen=True)
class Studies:
    scans: list[transitions.Study]
    by_beta: list[tension_at_beta.Study]
    corrections: list[gamma3.Study]
    across: continuum.Study | None
    wrappings: list[wrapping.Study]
    times: list[dynamics.Study]
    main: closed_strings.Study | None  # the one that gives `string_tension`

    @classmethod
    def of(cls, used: list[Entry], options: Options) -> "Studies":
        scans, closed = transitions.analyse(used, options), closed_strings.analyse(used, options)
        by_beta = [tension_at_beta.analyse(study) for study in closed]
        return cls(
            scans,
            by_beta,
            [found for study in by_beta if (found := gamma3.analyse(study))],
            continuum.analyse(by_beta, scans, options.omega),
            wrapping.analyse(used, options),
            dynamics.analyse(used),
            closed_strings.headline(closed, options.beta),
        )

    @property
    def scanned(self) -> set[Entry]:
        return {entry for scan in self.scans for entry in scan.entries}


def _findings(studies: Studies) -> list[Finding]:
    found = [each for scan in studies.scans for each in transitions.findings(scan)]
    found += [each for study in studies.by_beta for each in tension_at_beta.findings(study)]
    found += closed_strings.findings(studies.main) if studies.main else []
    found += [each for study in studies.corrections for each in gamma3.findings(study)]
    found += continuum.findings(studies.across) if studies.across else []
    for study in studies.wrappings:
        if study.is_published or not studies.scanned.issuperset(study.entries):
            found += wrapping.findings(study)
    return found


def _headlines(findings: list[Finding]) -> Section:
    """A number that has a warning stays in its own section, beside that warning."""
    page = Section("Results", headlines=[each.sentence for each in findings if not each.doubts])
    page.notes = [
        f"{each.subject}: no number here. {' '.join(each.doubts)}"
        for each in findings
        if each.doubts
    ]
    if not findings:
        page.text.append("These runs allow no fit of a transition, the string tension or R_n*.")
    return page


def _sections(studies: Studies) -> list[Section]:
    """Those that have nothing to show are folded."""
    sections = [transitions.section(scan) for scan in studies.scans]
    for study in studies.by_beta:
        own = [
            tension_at_beta.section(study),
            closed_strings.section(study.closed, study.found.get("from_E0")),
        ]
        own = own if study.closed.points or study.closed.notes else own[:1]
        sections += [replace(page, folded=not page.plots and not study.found) for page in own]
        sections += [gamma3.section(c) for c in studies.corrections if c.closed is study.closed]
    sections += [continuum.section(studies.across)] if studies.across else []
    return sections


def _size_sections(studies: Studies) -> list[Section]:
    """Against L at one β. They are folded where they merely list the runs of a scan once more."""
    scanned = {(entry.settings.dimension, entry.settings.beta) for entry in studies.scanned}
    pages = [(own.dimension, own.beta, wrapping.section(own)) for own in studies.wrappings]
    pages += [(own.dimension, own.beta, dynamics.section(own)) for own in studies.times]
    for dimension, beta, page in pages:
        if (dimension, beta) in scanned and not paper.same_beta(beta, paper.CRITICAL_BETA):
            page.folded = True
    return [page for _, _, page in pages]


def _run_sections(entries: list[Entry], options: Options) -> list[Section]:
    pages = [single.section(entry, n, options.run_figures) for n, entry in enumerate(entries, 1)]
    if len(pages) == 1:
        return pages
    for page in pages:
        page.folded = True
        page.plots = [replace(plot, quick=not options.vector_run_figures) for plot in page.plots]
    return [Section("Single runs"), *pages]


def _unreadable_notes(unreadable: dict[str, str]) -> list[str]:
    return [f"{name} is left out: {reason}." for name, reason in unreadable.items()]


def _notes(entries: list[Entry], studies: Studies) -> list[str]:
    notes = [f"{entry.name}: {remark}" for entry in entries for remark in entry.remarks]
    used = [entry for entry in entries if entry.status == "used"]
    if warned := [e for e in used if any(each.is_warning for each in e.summary.diagnostics)]:
        notes.append(f"Runs with warnings, which their sections list: {names(warned)}.")
    notes += seed_notes(used)
    apart = [entry for entry in used if entry not in studies.scanned]
    groups = grouped(apart, lambda entry: (entry.settings.dimension, entry.settings.beta))
    if len(groups) > 1:
        notes += [
            f"Analysed apart from runs of another β or D, at β = {beta} in D = {dimension}: "
            f"{names(own)}."
            for (dimension, beta), own in groups.items()
            if not studies.main or (dimension, beta) != (studies.main.dimension, studies.main.beta)
        ]
    return notes


def _results(studies: Studies) -> dict[str, Any]:
    main, closed = studies.main, [study.closed for study in studies.by_beta]
    fit = main.chosen if main else None
    return {
        "string_tension": fit and fit.sqrt_c0,
        "nambu_goto_ratio": fit and fit.r,
        "beta": main and main.beta,
        "l0_min": fit and fit.l0_min,
        "transitions": [transitions.results(scan) for scan in studies.scans],
        "string_tensions": [tension_at_beta.results(study) for study in studies.by_beta],
        "gamma3": [gamma3.results(study) for study in studies.corrections],
        **continuum.results(studies.across),
        "nambu_goto": [closed_strings.results(study) for study in closed],
        "wrapping": [wrapping.results(study) for study in studies.wrappings],
        "autocorrelation": [curve for study in studies.times for curve in dynamics.results(study)],
    }


def _readable(directories: Sequence[Path], options: Options) -> tuple[list[Entry], dict[str, str]]:
    entries, unreadable = select(directories, options)
    if not entries:
        reasons = "".join(f"\n  {name}: {reason}" for name, reason in unreadable.items())
        raise RunError(f"no run can be read:{reasons}")
    return entries, unreadable


def run_table(directories: Sequence[Path]) -> tuple[Table, list[str]]:
    """One row for each readable run, and notes on the others."""
    entries, unreadable = _readable(directories, Options())
    return overview.table(entries, {}), _unreadable_notes(unreadable)


def write_report(
    directories: Sequence[Path], output: Path, options: Options
) -> tuple[list[str], list[str]]:
    """Writes the report, and returns its main findings and all its notes."""
    entries, unreadable = _readable(directories, options)
    studies = Studies.of([entry for entry in entries if entry.status == "used"], options)
    shown = [entry for entry in entries if entry.status != "duplicate"]
    few = shown if len(shown) <= MOST_HEADLINED_RUNS else []
    top = _headlines(
        [each for entry in few for each in single.findings(entry)] + _findings(studies)
    )
    lines = top.headlines + top.text + top.notes

    given = Section("The runs", notes=_unreadable_notes(unreadable) + _notes(entries, studies))
    used = sum(entry.status == "used" for entry in entries)
    given.text.append(
        f"Runs used: {used} of {len(entries) + len(unreadable)}. The tables list them all."
    )
    given.text.append(f"The method and the published Ẽ0 and R_n: {paper.CREDIT}.")
    if options.beta is not None and not studies.main:
        given.notes.append(f"There is no Nambu–Goto fit at --beta {options.beta}.")
    if given.notes:
        top.text.append("The section “The runs” has notes on the runs that went into this.")
    given.tables.append(overview.table(entries, unreadable))
    fitted, by_size = _sections(studies), _size_sections(studies)
    for page in fitted + by_size:
        page.tables = [replace(table, latex=table.on_page) for table in page.tables]
    noted = [given, *fitted, *(page for page in by_size if not page.folded)]
    notes = list(dict.fromkeys(note for page in noted for note in page.notes))
    folded = [page for page in fitted + by_size if page.folded]
    fitted = [page for page in fitted + by_size if not page.folded]
    fitted += [Section("Further details"), *folded] if folded else []
    singles = _run_sections(shown, options)
    sections = [*singles, *fitted, given] if len(shown) == 1 else [*fitted, given, *singles]
    results = {
        **_results(studies),
        "headlines": top.headlines,
        "runs": overview.results(entries, unreadable),
        "notes": notes,
    }
    document.write(output, "z2surf report", [top, *sections], results)
    return lines, notes
