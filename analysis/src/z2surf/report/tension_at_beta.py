"""The string tension at one β in three ways: from closed strings, the force and interfaces."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np

from z2surf.output.document import Plot, Section
from z2surf.output.tables import GOODNESS, Cell, Table
from z2surf.physics import effective_string, tension_fits
from z2surf.physics.leastsquares import Data, Floats, Varied
from z2surf.plots import force_and_tension as plots
from z2surf.report import closed_strings, correlated
from z2surf.report.findings import (
    Finding,
    describe,
    doubts_of,
    trial_header,
    trial_rows,
    varied_results,
)
from z2surf.report.selection import Entry, Point, combine, grouped, names, sound_first, warned_on
from z2surf.runs import fluctuations
from z2surf.runs.correlators import correlators_of
from z2surf.runs.series import Series
from z2surf.runs.summary import AtDistance

Item = TypeVar("Item")
Result = TypeVar("Result")
Shape = tuple[int, int, tuple[int, ...]]  # an interface's shorter and longer side, and the rest

# For each key of results.json: what the tension is from, and the length whose range is varied.
WAYS = {
    "from_E0": ("Ẽ0", "L0"),
    "from_force": ("the force", "r"),
    "from_interface": ("interfaces", "L"),
}

# A string is about 1/√σ wide, and feels a lattice whose σ L² across it is less than this.
NARROWEST = 9.0

TOLERATED_PULL = 3


@dataclass
class Way:
    """Either a result, or the reason why there is none."""

    result: Varied | None = None
    missing: str = ""
    runs: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


@dataclass
class Study:
    closed: closed_strings.Study
    ways: dict[str, Way] = field(default_factory=dict)
    force_runs: list[Entry] = field(default_factory=list)
    interfaces: dict[Shape, Point] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def modes(self) -> tuple[int, ...]:
        return effective_string.possible_modes(self.closed.dimension, self.closed.beta)

    @property
    def found(self) -> dict[str, Varied]:
        return {key: way.result for key, way in self.ways.items() if way.result}

    @property
    def best(self) -> tuple[str, Varied] | None:
        """The most precise way, of those without doubts if there are any."""
        found = self.found.items()
        return min(
            found, key=lambda w: (bool(self.ways[w[0]].doubts), w[1].estimate.error), default=None
        )


def fit_wide_and_sound(
    what: str,
    points: dict[Item, Point],
    narrow: Callable[[Item], bool],
    fit: Callable[[list[Item]], Result | None],
    chosen: Callable[[Result], Varied],
    notes: list[str],
) -> tuple[Result | None, Way]:
    """Takes runs with warnings, or on narrow lattices, only if the others allow no fit."""
    found, items = sound_first(list(points), lambda i: points[i].warned or narrow(i), fit)
    if not found:
        return None, Way()
    varied, used = chosen(found), [points[item] for item in items]
    doubts = doubts_of(what, varied.chosen.goodness, used, points.values(), notes)
    if tight := ", ".join(name for item in points if narrow(item) for name in points[item].runs):
        sentence = f"narrower than {math.sqrt(NARROWEST):g}/√σ: {tight}."
        if any(map(narrow, items)):
            doubts.append(f"The errors of {what} do not cover lattices {sentence}")
        else:
            notes.append(f"Left out of {what} are lattices {sentence}")
    return found, Way(varied, "", [name for point in used for name in point.runs], doubts)


def _way(
    study: Study,
    key: str,
    points: dict[Item, Point],
    narrow: Callable[[Item], bool],
    fit: Callable[[list[Item]], Varied | None],
    reasons: tuple[str, str],
) -> Way:
    """The reasons are those for no data, and for data that allow no fit."""
    what = f"σ from {WAYS[key][0]}"
    way = study.ways[key] = fit_wide_and_sound(what, points, narrow, fit, lambda v: v, study.notes)[
        1
    ]
    if not way.result:
        way.missing = reasons[bool(points)]
    return way


def has_narrow_plane(closed: closed_strings.Study, length: int) -> bool:
    return (
        closed.points[length].estimate.value / length * min(closed.planes[length]) ** 2 < NARROWEST
    )


def _from_energies(study: Study) -> None:
    closed = study.closed

    def fit(lengths: list[int]) -> Varied | None:
        return tension_fits.from_energies(
            np.array(lengths, float), closed.data(lengths), study.modes
        )

    short = f"the strings are too short; it needs σ L0² ≥ {tension_fits.SHORTEST_STRING:g}"
    narrow = partial(has_narrow_plane, closed)
    way = _way(study, "from_E0", closed.points, narrow, fit, ("no run has an Ẽ0", short))
    if (
        way.result
        and way.result.estimate.value * way.result.chosen.last**2 < tension_fits.PREFERRED_STRING
    ):
        way.doubts.append(
            f"All strings have σ L0² < {tension_fits.PREFERRED_STRING:g}, where the effective "
            "string is rough guidance only. Add a run with a larger L0."
        )


def _forces(entry: Entry) -> dict[int, AtDistance]:
    """Those that no finite size spoils."""
    return {
        r: force
        for r, force in entry.summary.force.items()
        if 1 <= r < entry.settings.extent[0] // 2 and force.error > 0 and not force.spoilt_by
    }


def _force_fluctuations(entry: Entry, series: Series) -> list[Floats]:
    logs = correlators_of(series).on_axis(1, 0)
    slopes = (logs.slopes({r: 1, r + 1: -1}) for r in _forces(entry))
    return [fluctuations.of_logarithms(series, own) for own in slopes]


def _reaches_far(entry: Entry) -> bool:
    return any(
        force.value * r**2 >= tension_fits.SHORTEST_REACH for r, force in _forces(entry).items()
    )


def _from_forces(study: Study) -> None:
    """Runs that were made for the force go first, which keeps it independent of Ẽ0."""
    entries = [entry for entry in study.closed.entries if not entry.settings.get("weight.wrap")]
    made = [entry for entry in entries if entry.settings.get("weight.reach") and _forces(entry)]
    far = list(filter(_reaches_far, made)) or list(filter(_reaches_far, entries))
    study.force_runs = list(dict.fromkeys(made + far))
    unknown: list[Entry] = []

    def fit(runs: list[Entry]) -> Varied | None:
        counts = {entry: len(_forces(entry)) for entry in runs}
        matrix, unknown[:] = correlated.of_runs(counts, _force_fluctuations, study.notes)
        own = [(r, e.settings.extent[0], f) for e in runs for r, f in _forces(e).items()]
        r, lines = np.array([point[:2] for point in own], float).T
        return tension_fits.from_forces(r, lines, Data.of([p[2] for p in own], matrix), study.modes)

    def farthest(entry: Entry) -> AtDistance:
        return _forces(entry)[max(_forces(entry))]

    def narrow(entry: Entry) -> bool:
        return farthest(entry).value * min(entry.settings.extent[1:]) ** 2 < NARROWEST

    points = {e: Point(farthest(e), {e: 1}, bool(e.summary.doubts("force"))) for e in far}
    short = (
        f"no run has unspoilt forces out to σ r² ≥ {tension_fits.SHORTEST_REACH:g}. It needs "
        "long lines and a weight.reach, as in jobs/potential.cfg"
    )
    way = _way(study, "from_force", points, narrow, fit, (short, short))
    if way.result and unknown:
        way.doubts.append(
            f"Without the bins of {names(unknown)}, the forces count as independent, and the error "
            "of σ is too small."
        )


def _shape(entry: Entry) -> Shape:
    extent, wrap = entry.settings.extent, int(entry.settings.get("weight.wrap"))
    rest = sorted(size for mu, size in enumerate(extent) if mu not in (0, wrap))
    return min(extent[0], extent[wrap]), max(extent[0], extent[wrap]), tuple(rest)


def _shapes(shapes: Iterable[Shape]) -> Floats:
    return np.array([(short, long, math.prod(rest)) for short, long, rest in shapes], float)


def _interface_fluctuation(_: Entry, series: Series) -> Floats:
    return fluctuations.of_logarithms(series, correlators_of(series).interface().slopes)


def _from_interfaces(study: Study) -> None:
    wrapping = [entry for entry in study.closed.entries if entry.settings.get("weight.wrap")]
    points, warned = study.interfaces, warned_on("interface")
    for shape, own in sorted(grouped(wrapping, _shape).items()):
        if point := combine(own, "F", lambda summary: summary.interface, warned, study.notes):
            points[shape] = point

    def fit(shapes: list[Shape]) -> Varied | None:
        own = [points[shape] for shape in shapes]
        matrix = correlated.of_points(own, _interface_fluctuation, study.notes)
        data = Data.of([point.estimate for point in own], matrix)
        return tension_fits.from_interfaces(_shapes(shapes), data, study.modes)

    def narrow(shape: Shape) -> bool:
        short, long, rest = shape
        return points[shape].estimate.value / (short * long) * rest[0] ** 2 < NARROWEST

    reasons = (
        "no run has an F. It needs weight.wrap, as in jobs/interface.cfg",
        f"the interfaces are too small; a side needs σ L² ≥ {tension_fits.SMALLEST_INTERFACE:g}",
    )
    _way(study, "from_interface", points, narrow, fit, reasons)


def _compare(study: Study) -> None:
    sound = {key: found for key, found in study.found.items() if not study.ways[key].doubts}
    for (a, first), (b, second) in itertools.combinations(sound.items(), 2):
        if (pull := abs(first.estimate.pull(second.estimate))) > TOLERATED_PULL:
            sentence = f"σ from {WAYS[a][0]} and from {WAYS[b][0]} differ by {pull:.1f} errors."
            study.ways[a].doubts.append(sentence)
            study.ways[b].doubts.append(sentence)


def analyse(closed: closed_strings.Study) -> Study:
    study = Study(closed)
    for step in (_from_energies, _from_forces, _from_interfaces, _compare):
        step(study)
    doubts = [doubt for way in study.ways.values() for doubt in way.doubts]
    study.notes = list(dict.fromkeys(doubts + study.notes))
    return study


def findings(study: Study) -> list[Finding]:
    subject = f"String tension at β = {study.closed.beta}"
    sound = [
        f"{found.estimate} from {WAYS[key][0]}"
        for key, found in study.found.items()
        if not study.ways[key].doubts
    ]
    doubted = [
        Finding(f"{subject} from {WAYS[key][0]}", "", way.doubts)
        for key, way in study.ways.items()
        if way.doubts
    ]
    return [Finding(subject, f"σ = {', '.join(sound)}", []), *doubted] if sound else doubted


def results(study: Study) -> dict[str, Any]:
    return {
        "dimension": study.closed.dimension,
        "beta": study.closed.beta,
        **{key: way.result and way.result.estimate for key, way in study.ways.items()},
        "details": {
            key: {**varied_results(way.result), "runs": way.runs, "warnings": way.doubts}
            if way.result
            else {"reason": way.missing}
            for key, way in study.ways.items()
        },
    }


def _add_force(page: Section, study: Study) -> None:
    found, name = study.found.get("from_force"), study.closed.name
    pinned = found.chosen.form == "pinned" if found else not study.modes[0]
    modes = 0 if pinned else study.closed.dimension - 2
    summaries = [entry.summary for entry in study.force_runs]
    rows: list[list[Cell]] = [
        [entry.name, entry.settings.extent[0], r, force, entry.summary.luscher.get(r)]
        for entry in study.force_runs
        for r, force in _forces(entry).items()
    ]
    header = {"run": "run", "L0": "L0", "r": "r", "force": "force", "luscher": "c(r)"}
    caption = "The force V(r + 1) − V(r) and c(r), where no finite size spoils the force."
    page.tables.append(Table(f"force-{name}", caption, header, rows, on_page=len(rows) < 50))
    spoilt = "Open points are spoilt by a finite size, and triangles mark points off the scale."
    page.plots += [
        Plot(
            f"force-{name}",
            "The force between the lines. "
            + ("The lower panel subtracts that of the free string. " if found else "")
            + spoilt,
            partial(plots.force, summaries=summaries, found=found, modes=modes),
            (5.2, 4.6),
        ),
        Plot(
            f"luscher-{name}",
            f"c(r) = r³ V″(r)/2, which tends to −π(D − 2)/24 for a rough string. {spoilt}",
            partial(plots.luscher, summaries=summaries, found=found, modes=modes),
        ),
    ]


def _interface_table(study: Study) -> Table:
    rows: Sequence[list[Cell]] = [
        [short, long, math.prod(rest), len(point.runs), point.estimate]
        for (short, long, rest), point in study.interfaces.items()
    ]
    header = {"short_side": "shorter side", "long_side": "longer side", "depth": "depth"}
    header |= {"runs": "runs", "interface": "F"}
    return Table(f"interfaces-{study.closed.name}", "The interface free energy F.", header, rows)


def _result_table(study: Study) -> Table:
    rows: list[list[Cell]] = [
        [
            key.removeprefix("from_"),
            found.estimate,
            found.chosen.first,
            found.chosen.last,
            *vars(found.chosen.goodness).values(),
            len(study.ways[key].doubts),
        ]
        for key, found in study.found.items()
    ]
    header = {"way": "from", "sigma": "σ", "length_min": "shortest", "length_max": "longest"}
    header |= GOODNESS | {"warnings": "warnings"}
    caption = "The string tension in each way, with its whole error."
    return Table(f"sigma-{study.closed.name}", caption, header, rows)


def section(study: Study) -> Section:
    closed = study.closed
    page = Section(
        f"String tension at β = {closed.beta}, D = {closed.dimension}", notes=study.notes
    )
    for key, way in study.ways.items():
        source, length = WAYS[key]
        if way.result:
            page.text.append(
                f"From {source}: σ = {way.result.estimate}, with {describe(way.result, length)}."
            )
        else:
            page.text.append(f"Not from {source}: {way.missing}.")
    if study.found:
        page.tables.append(_result_table(study))
        rows: list[list[Cell]] = [
            [key, *row] for key, found in study.found.items() for row in trial_rows(found)
        ]
        header = {"way": "way", **trial_header("length", "sigma", "σ")}
        caption = "The fits of σ. The length is L0, r or the interface's shorter side."
        page.tables.append(Table(f"tension-{closed.name}", caption, header, rows))
    if study.found.keys() - {"from_E0"}:  # the closed strings have figures of their own
        caption = (
            "The string tension from each range of lengths. A band is the result with its whole "
            "error. Poor fits are open, and triangles mark fits off the scale."
        )
        draw = partial(plots.ways, found={WAYS[key]: found for key, found in study.found.items()})
        page.plots.append(Plot(f"tension-{closed.name}", caption, draw))
    if study.force_runs:
        _add_force(page, study)
    if study.interfaces:
        page.tables.append(_interface_table(study))
    return page
