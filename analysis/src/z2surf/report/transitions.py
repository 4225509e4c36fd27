"""Scans in β: curves of Θ and the twist ratios, their crossings, and the critical coupling."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from z2surf.errors import RunError
from z2surf.estimate import Estimate
from z2surf.output.document import Plot, Section
from z2surf.output.tables import GOODNESS, Cell, Table
from z2surf.physics import criticality, reweighting
from z2surf.physics.leastsquares import Data, Varied
from z2surf.plots import beta_scan as plots
from z2surf.report import correlated
from z2surf.report.findings import (
    Finding,
    describe,
    doubts_of,
    trial_header,
    trial_rows,
    varied_results,
)
from z2surf.report.selection import Entry, Options, Point, combine, grouped, sound_first, warned_on
from z2surf.runs import fluctuations
from z2surf.runs.series import read_series
from z2surf.runs.settings import Settings
from z2surf.runs.summary import Summary

Place = tuple[int, float]  # L and β

# Where the planes across a thin lattice wrap less often than this, A1 has the periodic ensemble.
NEGLIGIBLE_WRAPPING = 1e-3

REWEIGHTED_POINTS = 41


class Family(NamedTuple):
    """Lattices that differ in their size L alone."""

    dimension: int
    l0: int | None  # None for hypercubes
    aspect: tuple[Fraction, ...]  # the other extents over L, which is the smallest of them
    periodic: bool = True


@dataclass
class Study:
    family: Family
    entries: list[Entry]
    scaling: criticality.Scaling
    name: str = ""
    theta: dict[Place, Point] = field(default_factory=dict)
    twist: dict[Place, Point] = field(default_factory=dict)  # of one plane that wraps at β_c
    mean_twist: dict[Place, Point] = field(default_factory=dict)
    reweighted: dict[Place, Estimate] = field(default_factory=dict)
    crossings: list[criticality.Crossing] = field(default_factory=list)
    result: Varied | None = None
    missing: str = ""
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        dimension, l0, aspect, periodic = self.family
        parts = [f"Deconfinement at L0 = {l0}" if l0 else "The bulk transition"]
        parts += [f"D = {dimension}"] if dimension != 3 else []
        parts += [f"aspect {':'.join(map(str, aspect))}"] if max(aspect) > 1 else []
        return ", ".join(parts if periodic else [*parts, f"with {self._algorithms}"])

    @property
    def _algorithms(self) -> str:
        """Of those that wrap only planes along their lines."""
        kinds = {"the snake" if entry.settings.is_snake else "A1" for entry in self.entries}
        return " and ".join(sorted(kinds))


def _family(entry: Entry) -> Family | None:
    settings = entry.settings
    if settings.get("weight.wrap") or settings.get("weight.reach"):
        return None
    thin, *others = sorted(settings.extent)
    aspect = tuple(Fraction(size, others[0]) for size in others)
    if settings.hypercubic:
        return Family(settings.dimension, None, aspect)
    turned = settings.extent[0] != thin and not settings.samples_all_sectors
    return None if thin == others[0] or turned else Family(settings.dimension, thin, aspect)


def _place(entry: Entry) -> Place:
    return sorted(entry.settings.extent)[1], entry.settings.beta


def _planes(settings: Settings) -> dict[str, bool]:
    """For each plane, whether it holds the shortest direction."""
    extent = settings.extent
    return {name: extent.index(min(extent)) in plane for name, plane in settings.planes.items()}


def _ensembles(family: Family, entries: list[Entry]) -> dict[Family, list[Entry]]:
    """A1 never wraps the planes across its lines. It stands apart where the others do."""
    periodic = [entry for entry in entries if entry.settings.samples_all_sectors]
    paired = [e for e in entries if e.settings.has_lines and not e.settings.samples_all_sectors]
    across = [
        ratio.value
        for entry in periodic
        for plane, thermal in _planes(entry.settings).items()
        if not thermal and (ratio := entry.summary.twist.get(plane))
    ]
    if not paired or (family.l0 and min(across, default=1) > 1 - NEGLIGIBLE_WRAPPING):
        return {family: entries}
    others = [entry for entry in entries if entry not in paired]
    return {family: others, family._replace(periodic=False): paired}


def _is_scan(entries: list[Entry]) -> bool:
    """Two couplings are one only if the lattices feel the transition; strings come in pairs too."""
    places = grouped({_place(entry) for entry in entries}, lambda place: place[0])
    felt = any((R := entry.summary.R.get(0)) and R.value < 0.95 for entry in entries)
    strings = all(entry.summary.E0 for entry in entries)
    most = max(map(len, places.values()), default=0)
    return (felt and most > 1) or (not strings and most > 2)


def _mean_twist(sectors: int, summary: Summary) -> Estimate | None:
    """R_0 is the mean of the ratios of all twists, of which one is no twist at all."""
    R = summary.R.get(0)
    return R and Estimate(
        (sectors * R.value - 1) / (sectors - 1), sectors * R.error / (sectors - 1)
    )


def _one_twist(summary: Summary) -> Estimate | None:
    planes = _planes(summary.settings)
    return summary.twist.get(next(plane for plane, thermal in planes.items() if thermal))


def _collect(study: Study) -> None:
    dimension, l0, _, periodic = study.family
    wrapping = math.comb(dimension, 2) if periodic and not l0 else dimension - 1
    mean_twist = partial(_mean_twist, 2**wrapping)
    for place, own in sorted(grouped(study.entries, _place).items()):
        changing = [entry for entry in own if entry.summary.R]
        for points, entries, what, get, key in (
            (study.theta, own, "Θ", lambda summary: summary.theta, "theta"),
            (study.twist, changing, "the twist ratios", _one_twist, "twist"),
            (study.mean_twist, changing, "the twist ratios", mean_twist, "R"),
        ):
            if point := combine(entries, what, get, warned_on(key), study.notes):
                points[place] = point


def _sample(entry: Entry) -> reweighting.Sample | None:
    if entry.settings.has_lines or entry.summary.doubts("theta"):
        return None
    try:
        series = read_series(entry.directory, reweighting.COLUMNS.__contains__)
    except RunError:  # only a band in a figure is lost
        return None
    return reweighting.Sample.of(series)


def _reweight(study: Study) -> None:
    betas = [entry.settings.beta for entry in study.entries]
    grid = np.linspace(min(betas), max(betas), REWEIGHTED_POINTS).round(12).tolist()
    for size, own in sorted(grouped(study.entries, lambda entry: _place(entry)[0]).items()):
        samples = [sample for entry in own if (sample := _sample(entry))]
        found = {(size, beta): reweighting.theta(samples, beta) for beta in grid}
        study.reweighted |= {place: theta for place, theta in found.items() if theta}


def _locate(study: Study) -> None:
    points = study.mean_twist
    if not points:
        study.missing = "no run has twist ratios; in D = 3 the cluster update gives the best"
        return
    matrix = correlated.of_points(
        list(points.values()), lambda _, series: fluctuations.of_sectors(series, [0]), study.notes
    )
    sizes, betas = np.array(list(points), float).T
    scan = criticality.Scan(sizes, betas, Data.of([p.estimate for p in points.values()], matrix))

    def fit(places: list[Place]) -> Varied | None:
        own = scan.take(np.array([place in places for place in points]))
        study.crossings = criticality.crossings(own)
        found: Varied | str = (
            criticality.critical_coupling(own, study.scaling)
            if study.family.dimension == 3
            else "in D = 4 the transition is of first order or close to one. A chain can stay in "
            "the wrong phase there without a sign in its errors, and the scaling form does not hold"
        )
        study.missing = found if isinstance(found, str) else ""
        return None if isinstance(found, str) else found

    study.result, places = sound_first(list(points), lambda place: points[place].warned, fit)
    if study.result:
        used = [points[place] for place in places]
        chosen = study.result.chosen
        study.doubts = doubts_of("β_c", chosen.goodness, used, points.values(), study.notes)
        if chosen.first < study.scaling.large:
            study.doubts.append(
                f"The fit of β_c includes L < {study.scaling.large}, where its error may not cover "
                "the corrections to scaling. Add larger lattices."
            )


def _scaling(family: Family, options: Options) -> criticality.Scaling:
    """At fixed L0 the transition is that of the Ising model in two dimensions."""
    if family.l0:
        return criticality.Scaling(nu=1, omega=2, unit=family.l0, large=4 * family.l0)
    return criticality.Scaling(nu=criticality.NU_3D, omega=options.omega, unit=1, large=8)


def analyse(entries: list[Entry], options: Options) -> list[Study]:
    families: dict[Family, list[Entry]] = {}
    for family, own in grouped(entries, _family).items():
        families |= _ensembles(family, own) if family else {}
    studies = [Study(f, own, _scaling(f, options)) for f, own in families.items() if _is_scan(own)]
    studies.sort(key=lambda study: (study.family.dimension, study.family.l0 or math.inf))
    for (dimension, l0), alike in grouped(studies, lambda study: study.family[:2]).items():
        for number, study in enumerate(alike, 1):
            study.name = f"d{dimension}-{f'L0_{l0}' if l0 else 'bulk'}{f'-{number}' * (number > 1)}"
    for study in studies:
        for step in (_collect, _reweight, _locate):
            step(study)
        missing = [f"{study.title} has no β_c: {study.missing}."] if study.missing else []
        study.notes = list(dict.fromkeys(missing + study.doubts + study.notes))
    return studies


def findings(study: Study) -> list[Finding]:
    if not study.result:
        return [Finding(study.title, "", [f"There is no β_c: {study.missing}."])]
    chosen = study.result.chosen
    statement = f"β_c = {study.result.estimate}, from L = {chosen.first} to {chosen.last}"
    return [Finding(study.title, f"{statement} ({chosen.goodness})", study.doubts)]


def _critical_twist(result: Varied) -> Estimate:
    logit = result.chosen.fit[1]
    value = 1 / (1 + math.exp(-logit.value))
    return Estimate(value, value * (1 - value) * logit.error)


def _columns(study: Study) -> dict[str, dict[Place, Estimate]]:
    every = {"theta": study.theta, "twist": study.twist, "mean_twist": study.mean_twist}
    return {key: {at: p.estimate for at, p in points.items()} for key, points in every.items()}


def _places(study: Study) -> list[Place]:
    return sorted({*study.theta, *study.mean_twist})


def results(study: Study) -> dict[str, Any]:
    result, columns = study.result, _columns(study)
    return {
        "dimension": study.family.dimension,
        "l0": study.family.l0,
        "periodic": study.family.periodic,
        "beta_c": result and result.estimate,
        "reason": study.missing or None,
        **(varied_results(result) if result else {}),
        "critical_mean_twist": result and _critical_twist(result),
        "crossings": [{"L": c.sizes, "beta": c.beta, **vars(c.goodness)} for c in study.crossings],
        "points": [
            {"L": at[0], "beta": at[1], **{key: own.get(at) for key, own in columns.items()}}
            for at in _places(study)
        ],
        "runs": [entry.name for entry in study.entries],
        "warnings": study.doubts,
    }


def _tables(study: Study) -> list[Table]:
    name, columns, place = study.name, _columns(study), {"L": "L", "beta": "β"}
    points: list[list[Cell]] = [
        [at[0], str(at[1]), *(own.get(at) for own in columns.values())] for at in _places(study)
    ]
    header = place | {"theta": "Θ", "twist_ratio": "Z_γ/Z of one plane", "mean_twist_ratio": "Y"}
    tables = [
        Table(f"transition-{name}", "The scan.", header, points),
        Table(
            f"crossings-{name}",
            "Where the curves of Y on two sizes cross.",
            {"L_small": "L", "L_large": "larger L", "beta_crossing": "β", **GOODNESS},
            [[*c.sizes, c.beta, *vars(c.goodness).values()] for c in study.crossings],
        ),
        Table(
            f"critical-coupling-{name}",
            "The fits of β_c. The form is the window in β.",
            trial_header("L", "beta_c", "β_c"),
            trial_rows(study.result) if study.result else [],
        ),
        Table(
            f"reweighted-{name}",
            "Θ reweighted in β. Neighbouring rows are correlated.",
            place | {"theta": "Θ"},
            [[*at, theta] for at, theta in study.reweighted.items()],
            on_page=False,
        ),
    ]
    return [table for table in tables if table.rows]


def _plots(study: Study) -> list[Plot]:
    name, columns, result = study.name, _columns(study), study.result
    curves = partial(
        plots.curves, sizes=sorted({size for size, _ in _places(study)}), result=result
    )
    band = " The vertical band is β_c." if result else ""
    found = []
    if study.mean_twist:
        caption = "Y, the mean ratio Z_γ/Z over the twists of the planes that wrap at β_c."
        caption += " The curves are the fit, for the sizes in it." if result else ""
        draw = partial(curves, values=columns["mean_twist"], label="$Y$", scaling=study.scaling)
        found.append(Plot(f"mean-twist-{name}", caption + band, draw))
    if study.crossings:
        caption = "The coupling at which Y on L crosses Y on the size beside the point."
        caption += " The band is β_c." if result else ""
        draw = partial(plots.crossings, found=study.crossings, result=result)
        found.append(Plot(f"crossings-{name}", caption, draw))
    if study.twist:
        draw = partial(curves, values=columns["twist"], label=r"$Z_\gamma/Z$")
        found.append(
            Plot(f"twist-{name}", f"The twist ratio of one plane that can wrap.{band}", draw)
        )
    if study.theta:
        caption = "Θ, the occupied fraction of plaquettes."
        caption += " The bands along the points are reweighted." if study.reweighted else ""
        draw = partial(curves, values=columns["theta"], label=r"$\Theta$", bands=study.reweighted)
        found.append(Plot(f"theta-{name}", caption + band, draw))
    return found


def section(study: Study) -> Section:
    page = Section(study.title, notes=study.notes, tables=_tables(study), plots=_plots(study))
    if result := study.result:
        page.text.append(
            f"β_c = {result.estimate} in the limit of large L, with {describe(result, 'L')}. "
            f"The fit takes ν = {study.scaling.nu:g} and ω = {study.scaling.omega:g}, and finds "
            f"Y = {_critical_twist(result)} at β_c."
        )
    return page
