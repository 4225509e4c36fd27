"""The part of the report on one run: its results, and the figures that need no other run."""

import math
from collections.abc import Callable
from functools import partial

from z2surf.errors import RunError
from z2surf.estimate import Estimate
from z2surf.output.document import Plot, Section
from z2surf.output.tables import Cell, Table
from z2surf.plots import correlator, stations, surface
from z2surf.report.findings import Finding
from z2surf.report.selection import Entry
from z2surf.runs.checkpoint import read_record
from z2surf.runs.configuration import read_configuration
from z2surf.runs.histogram import find_histogram
from z2surf.runs.network import LINK_BLOCKS, overlaps
from z2surf.runs.series import read_blocks
from z2surf.runs.summary import Summary

LARGEST_BOX = 6  # a larger piece of a dense surface shows nothing but clutter


def excess_free_energy(ratio: Estimate) -> Estimate | float | None:
    """−ln(Z_γ/Z), or a lower bound at two errors if the ratio is not that far from 0."""
    if ratio.value > 2 * ratio.error:
        return Estimate(0.0 - math.log(ratio.value), ratio.error / ratio.value)
    return -math.log(max(ratio.value, 0) + 2 * ratio.error) if ratio.error > 0 else None


def findings(entry: Entry) -> list[Finding]:
    """The run's own results: those without a warning in one line, and the others in another."""
    summary = entry.summary
    forces = {r: force for r, force in summary.force.items() if not force.spoilt_by}
    farthest = max(forces, default=0) if summary.settings.get("weight.reach") else 0
    results = [
        ("E0", "Ẽ0", summary.E0),
        ("interface", "F", summary.interface),
        ("force", f"V({farthest + 1}) − V({farthest})", forces[farthest] if farthest else None),
        ("theta", "Θ", summary.theta),
        ("plaquette", "plaquette", summary.plaquette),
        *(("R", f"R_{n}", R) for n, R in summary.R.items() if summary.settings.samples_all_sectors),
    ]
    known = [(summary.doubts(key), symbol, value) for key, symbol, value in results if value]
    subject = f"{_title(entry)}{'' if summary.complete else ', unfinished'}"
    found = []
    if sound := [f"{symbol} = {value}" for doubts, symbol, value in known if not doubts]:
        found.append(Finding(subject, ", ".join(sound), []))
    if doubted := ", ".join(symbol for doubts, symbol, _ in known if doubts):
        reasons = dict.fromkeys(text for doubts, _, _ in known for text in doubts)
        found.append(Finding(f"{doubted} of {entry.name}", "", list(reasons)))
    return found


def _title(entry: Entry) -> str:
    settings = entry.settings
    return f"{entry.name} ({settings.lattice}, β = {settings.beta}, {settings.algorithm})"


def _result_table(name: str, summary: Summary) -> Table:
    bound = "" if summary.tau_resolved else "_upper_bound"
    results: list[tuple[str, str, Estimate | None]] = [
        ("theta", "theta", summary.theta),
        ("theta", f"tau_int_theta{bound}", summary.tau_theta),
        ("plaquette", "plaquette", summary.plaquette),
        *(("R", f"R_{n}", value) for n, value in summary.R.items()),
        ("E0", "E0", summary.E0),
        ("v0", "v0", summary.v0),
        ("interface", "interface", summary.interface),
    ]
    rows: list[list[Cell]] = [
        [quantity, value, len(summary.doubts(key))] for key, quantity, value in results if value
    ]
    caption = "Results. τ_int is in iterations."
    if summary.plateau:
        caption += " Ẽ0 is from m({}) … m({}).".format(*summary.plateau)
    header = {name: name for name in ("quantity", "value", "warnings")}
    return Table(f"{name}-results", caption, header, rows)


def _distance_tables(name: str, summary: Summary) -> list[Table]:
    """Of C(y), and of the potential with its differences."""
    slices: list[list[Cell]] = []
    for y, log in summary.log_C.items():
        value = math.exp(min(log.value, 700))
        slices.append([y, Estimate(value, value * log.error), log])
    kinds = (summary.potential, summary.force, summary.luscher)
    distances: list[list[Cell]] = []
    for r in sorted({r for kind in kinds for r in kind}):
        own = [kind.get(r) for kind in kinds]
        distances.append([r, *own, *(" ".join(each.spoilt_by) if each else None for each in own)])
    header = {"r": "r", "potential": "V", "force": "force", "luscher": "c"}
    header |= {f"{key}_spoilt_by": f"{label} spoilt by" for key, label in list(header.items())[1:]}
    tables = [
        Table(
            f"{name}-slices",
            "C(y), the correlator summed over a slice.",
            {"y": "y", "C": "C", "ln_C": "ln C"},
            slices,
            on_page=False,
        ),
        Table(
            f"{name}-potential",
            "The potential V(r), the force V(r + 1) − V(r), and c(r).",
            header,
            distances,
            on_page=False,
        ),
    ]
    return [table for table in tables if table.rows]


def _add_twists(page: Section, name: str, summary: Summary) -> None:
    energies = {key: excess_free_energy(ratio) for key, ratio in summary.twist.items()}
    values = {key: F for key, F in energies.items() if isinstance(F, Estimate)}
    bounds = {key: F for key, F in energies.items() if isinstance(F, float)}
    if not values and not bounds:
        return
    caption = "The excess free energy −ln(Z_γ/Z) of each twist."
    if not summary.settings.samples_all_sectors:
        caption += " This algorithm sums over twists of the planes that it never wraps."
    rows: list[list[Cell]] = [
        [key, ratio, values.get(key), bounds.get(key)] for key, ratio in summary.twist.items()
    ]
    header = {"twisted_planes": "twisted planes", "twist_ratio": "Z_γ/Z"}
    header |= {"free_energy": "−ln(Z_γ/Z)", "free_energy_lower_bound": "its lower bound"}
    page.tables.append(Table(f"{name}-twists", caption, header, rows, on_page=len(rows) < 10))
    page.plots.append(
        Plot(
            f"{name}-twists",
            f"{caption} Arrows are lower bounds, where Z_γ/Z is within two errors of 0.",
            partial(surface.twists, order=list(energies), values=values, bounds=bounds),
            (5.2, 3.7) if len(rows) < 10 else (9.0, 4.6),
        )
    )


def _add_correlator(page: Section, name: str, summary: Summary) -> None:
    if any(any(x) for x in summary.log_G):
        distinct = [x for x in summary.log_G if not any(x)]
        distinct += [x for ray in correlator.rays(summary).values() for x in ray]
        rows: list[list[Cell]] = [[*x, math.hypot(*x), summary.log_G[x]] for x in distinct]
        header = {f"x{mu}": f"x{mu}" for mu in range(1, summary.settings.dimension)}
        header |= {"r": "r", "ln_G": "ln G"}
        caption = "The Polyakov-line correlator on the distinct axes and the diagonal."
        page.tables.append(Table(f"{name}-correlator", caption, header, rows, on_page=False))
        if summary.E0 and summary.v0:
            caption += " The Bessel form is the lightest string alone, with Ẽ0 and |v0| from C(y)."
            caption += " Triangles mark points off the scale."
        draw = partial(correlator.polyakov, summary=summary)
        page.plots.append(Plot(f"{name}-correlator", caption, draw, (5.2, 5.2)))
    if summary.effective_mass:
        rows = [[y, mass] for y, mass in summary.effective_mass.items()]
        caption = "The effective mass between y and y + 1."
        header = {"y": "y", "effective_mass": "m"}
        page.tables.append(Table(f"{name}-mass", caption, header, rows, on_page=False))
        if summary.E0:
            caption += " The band is Ẽ0 over its plateau"
            enlarged = correlator.enlarges_plateau(summary)
            caption += ", which the lower panel enlarges." if enlarged else "."
        draw = partial(correlator.effective_mass, summary=summary)
        page.plots.append(Plot(f"{name}-mass", caption, draw, (5.2, 5.2)))


def _histogram(entry: Entry, name: str) -> Plot | None:
    if not (whole := find_histogram(entry.directory)):
        return None
    shown = whole.plane()
    caption = "Visits of each separation u − v, which go like G/ρ. White is none."
    if entry.settings.samples_all_sectors:
        caption += " The lines are those along direction 0, and along any that is equivalent."
    if whole.wrap:
        caption += f" Along direction {whole.wrap}, the far end is the vacuum with a wrapped plane."
    caption += "".join(f" The slice x{mu} = 0." for mu in whole.across if mu not in shown.across)
    draw = partial(surface.histogram, visits=shown.visits, across=shown.across)
    return Plot(f"{name}-histogram", caption, draw, (5.2, 4.2)) if shown.visits.any() else None


def _stations(entry: Entry, name: str) -> Plot | None:
    if not entry.settings.is_snake:
        return None
    series = read_blocks(entry.directory, lambda block: block.name in ("rounds", *LINK_BLOCKS))
    own = series.layout.stations
    if not own or not len(own.near) or not any(map(len, series.bins)):
        return None
    found = overlaps(series)
    caption = (
        f"The snake's {own.lanes.sum()} lanes at its {len(own.lanes)} stations, and the overlap of "
        "the two ends of each link. That is 1/2 for ends that are alike, and at least "
        f"{found.min():.2g} here."
    )
    if own.level.any():
        caption += " Levels lie between the sites."
    draw = partial(
        stations.lanes_and_overlaps, settings=series.settings, stations=own, overlaps=found
    )
    return Plot(f"{name}-stations", caption, draw, (5.2, 5.2))


def _history(entry: Entry, name: str) -> Plot | None:
    series = read_blocks(entry.directory, lambda block: block.name in surface.HISTORY_BLOCKS)
    if max(map(len, series.bins)) < 2:
        return None
    caption = "Monte Carlo history after thermalisation."
    if entry.settings.is_snake:
        caption += " The fraction is that around the strings, over 512 lanes."
    if len(series.bins) > 1:
        shown = min(len(series.bins), surface.MOST_REPLICAS)
        caption += f" Colours are replicas ({shown} of {len(series.bins)})."
    return Plot(f"{name}-history", caption, partial(surface.history, series=series), (5.2, 4.2))


def _configuration(entry: Entry, name: str) -> Plot:
    box = read_configuration(entry.directory, LARGEST_BOX)
    caption = "The last surface of the first replica"
    if box.lane is not None:
        caption += f"'s lane {box.lane}"
    if box.plaquettes.shape[1:] != entry.settings.extent:
        caption += f", in a box of {'×'.join(map(str, box.plaquettes.shape[1:]))} sites"
    if box.in_vacuum:
        caption += ". It is in the vacuum, without lines."
    else:
        caption += ". The Polyakov lines are red"
        caption += "." if len(box.lines) == 2 else "; the second is outside the box."
    draw = partial(surface.configuration, box=box)
    return Plot(f"{name}-configuration", caption, draw, (5.2, 4.6))


def _add_stored(page: Section, name: str, entry: Entry) -> None:
    """The figures that come from the HDF5 files. A report can do without them."""
    makers: list[Callable[[Entry, str], Plot | None]]
    makers = [_histogram, _stations, _history, _configuration]
    try:
        if not read_record(entry.directory)[0].is_same_run(entry.summary.record):
            raise RunError("the checkpoint is not of the summary's run")
        for make in makers:
            if plot := make(entry, name):
                page.plots.append(plot)
    except RunError as error:
        page.notes.append(f"Some figures are missing: {error}.")


def section(entry: Entry, number: int, figures: bool) -> Section:
    settings, summary = entry.settings, entry.summary
    name = f"run{number}-{'x'.join(map(str, settings.extent))}"
    page = Section(_title(entry))
    page.notes = entry.remarks + [each.text for each in summary.diagnostics if each.is_warning]
    page.text = [each.text for each in summary.diagnostics if not each.is_warning] + [
        "; ".join(
            f"{group}.{key} = {value}"
            for group in ("update", "weight", "run")
            for key, value in settings.nested.get(group, {}).items()
            if value is not None
        )
    ]
    page.tables.append(_result_table(name, summary))
    _add_correlator(page, name, summary)
    page.tables += _distance_tables(name, summary)
    _add_twists(page, name, summary)
    if figures:
        _add_stored(page, name, entry)
    else:
        page.plots.clear()
    return page
