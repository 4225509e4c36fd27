"""`z2surf-analyze report`: selects and groups runs, fits them, and assembles the page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from z2surf import document, paper
from z2surf.document import Cell, Section, Table
from z2surf.errors import RunError
from z2surf.report import dynamics, single, strings, wrapping
from z2surf.report.selection import Entry, Options, grouped, names, seed_notes, select

__all__ = ["Options", "write_report"]


def _run_table(entries: list[Entry], unreadable: dict[str, str]) -> Table:
    header = ["run", "status", "lattice", "β", "algorithm", "seed", "iterations", "Θ", "Ẽ0"]
    header.append("warnings")
    rows: list[list[Cell]] = [
        [
            entry.name,
            entry.status,
            entry.settings.lattice,
            str(entry.settings.beta),
            entry.settings.algorithm,
            entry.settings.get("run.seed"),
            entry.summary.iterations,
            entry.summary.theta,
            entry.summary.E0,
            len(entry.summary.warnings),
        ]
        for entry in entries
    ]
    rows += [[name, "unreadable", *[None] * (len(header) - 2)] for name in unreadable]
    return Table("runs", "The given runs. Iterations are summed over replicas.", header, rows)


def _run_results(entry: Entry) -> dict[str, Any]:
    summary = entry.summary
    energies = {key: single.excess_free_energy(ratio) for key, ratio in summary.twist.items()}
    return {
        "directory": entry.name,
        "status": entry.status,
        "remarks": entry.remarks,
        "extent": entry.settings.extent,
        "beta": entry.settings.beta,
        "algorithm": entry.settings.algorithm,
        "iterations": summary.iterations,
        "complete": summary.complete,
        "theta": summary.theta,
        "E0": summary.E0,
        "twist_free_energy": {
            key: {"lower_bound": F} if isinstance(F, float) else F for key, F in energies.items()
        },
        "warnings": summary.warnings,
    }


def _notes(
    entries: list[Entry], unreadable: dict[str, str], main: strings.Study | None
) -> list[str]:
    notes = [f"{name} is left out: {reason}." for name, reason in unreadable.items()]
    notes += [f"{entry.name}: {remark}" for entry in entries for remark in entry.remarks]
    used = [entry for entry in entries if entry.status == "used"]
    if warned := [entry for entry in used if entry.summary.warnings]:
        notes.append(f"Used in spite of warnings, which their sections list: {names(warned)}.")
    notes += seed_notes(used)
    groups = grouped(used, lambda entry: (entry.settings.dimension, entry.settings.beta))
    if len(groups) > 1:
        notes += [
            f"Analysed apart from runs of another β or D, at β = {beta} in D = {dimension}: "
            f"{names(own)}."
            for (dimension, beta), own in groups.items()
            if not main or (dimension, beta) != (main.dimension, main.beta)
        ]
    return notes


def _findings(main: strings.Study | None, wrappings: list[wrapping.Study]) -> list[str]:
    findings = []
    if main and (fit := main.chosen):
        findings.append(
            f"String tension at β = {main.beta}: σ = {fit.sqrt_c0}, with the Nambu–Goto ratio "
            f"r = {fit.r}, from L0 ≥ {fit.l0_min} ({fit.line.goodness})."
        )
    for study in wrappings:
        if study.limits:
            limits = ", ".join(f"R_{n}* = {line.intercept}" for n, line in study.limits.items())
            findings.append(f"Limits at β = {study.beta}, from L ≥ {study.l_min}: {limits}.")
    return findings or ["These runs allow no fit of the string tension or of R_n*."]


def write_report(
    directories: Sequence[Path], output: Path, options: Options
) -> tuple[list[str], list[str]]:
    """Writes the report, and returns its main findings and all its notes."""
    entries, unreadable = select(directories, options)
    if not entries:
        reasons = "".join(f"\n  {name}: {reason}" for name, reason in unreadable.items())
        raise RunError(f"no run can be read:{reasons}")
    used = [entry for entry in entries if entry.status == "used"]
    tensions = strings.analyse(used, options)
    wrappings = wrapping.analyse(used, options)
    times = dynamics.analyse(used)
    main = strings.headline(tensions, options.beta)

    findings = _findings(main, wrappings)
    overview = Section("Overview", findings, _notes(entries, unreadable, main))
    if options.beta is not None and not main:
        overview.notes.append(f"There is no Nambu–Goto fit at --beta {options.beta}.")
    overview.tables.append(_run_table(entries, unreadable))
    sections = [overview, *map(strings.section, tensions), *map(wrapping.section, wrappings)]
    sections += map(dynamics.section, times)
    notes = [note for section in sections for note in section.notes]
    sections.append(Section("Source", [f"The method and all published values: {paper.CREDIT}."]))

    shown = [entry for entry in entries if entry.status != "duplicate"]
    runs = [single.section(entry, n, options.run_figures) for n, entry in enumerate(shown, 1)]
    if len(runs) > 1:
        for run in runs:
            run.folded = True
        runs.insert(0, Section("Single runs"))
    sections[-1:-1] = runs

    fit = main.chosen if main else None
    results = {
        "string_tension": fit and fit.sqrt_c0,
        "nambu_goto_ratio": fit and fit.r,
        "beta": main and main.beta,
        "l0_min": fit and fit.l0_min,
        "nambu_goto": [strings.results(study) for study in tensions],
        "wrapping": [wrapping.results(study) for study in wrappings],
        "autocorrelation": [curve for study in times for curve in dynamics.results(study)],
        "runs": [_run_results(entry) for entry in entries]
        + [
            {"directory": name, "status": "unreadable", "remarks": [reason]}
            for name, reason in unreadable.items()
        ],
        "notes": notes,
    }
    document.write(output, "z2surf report", sections, results)
    return findings, notes
