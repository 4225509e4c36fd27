"""Across β in D = 3: how σ vanishes towards the bulk transition, and T_c/√σ."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from z2surf import paper
from z2surf.estimate import Estimate
from z2surf.output.document import Plot, Section
from z2surf.output.tables import Table
from z2surf.physics import criticality
from z2surf.physics.leastsquares import Data, Fit, Floats, fit
from z2surf.plots import force_and_tension as plots
from z2surf.report import tension_at_beta, transitions
from z2surf.report.findings import Finding

EXPONENT = 2 * criticality.NU_3D
CORRECTION_SIZES = (3.0, 10.0, 30.0)  # of the powers ων, 1 and 1 + ων of β_c − β

# The scaling law holds for σ below this, and carries σ over at most this factor in β_c − β.
LARGEST_TENSION = 0.25
FARTHEST_STEP = 2.0
EXPONENT_ERROR = 0.1  # what the corrections add to the exponent over such a step


@dataclass(frozen=True)
class Tension:
    beta: float
    way: str
    estimate: Estimate

    @property
    def distance(self) -> float:
        return paper.CRITICAL_BETA - self.beta

    @property
    def scaled(self) -> Estimate:
        power = self.distance**EXPONENT
        return Estimate(self.estimate.value / power, self.estimate.error / power)


@dataclass(frozen=True)
class Temperature:
    l0: int
    beta_c: Estimate
    source: Tension
    tension: Estimate  # at β_c

    @property
    def ratio(self) -> Estimate:
        value = 1 / (self.l0 * math.sqrt(self.tension.value))
        return Estimate(value, value * self.tension.error / (2 * self.tension.value))


@dataclass(frozen=True)
class Study:
    points: list[Tension]
    law: Fit | None
    omega: float
    temperatures: list[Temperature]
    notes: list[str]


def _law(omega: float, parameters: Floats, distances: Floats) -> Floats:
    """σ/(β_c − β)^(2ν)."""
    amplitude, a, b, c = parameters
    wegner = distances ** (omega * criticality.NU_3D)
    return np.asarray(amplitude * (1 + a * wegner + (b + c * wegner) * distances))


def _carried(source: Tension, l0: int, beta_c: Estimate) -> Temperature | None:
    distance = paper.CRITICAL_BETA - beta_c.value
    if distance <= 0 or abs(step := math.log(distance / source.distance)) > math.log(FARTHEST_STEP):
        return None
    value = source.estimate.value * math.exp(EXPONENT * step)
    own = source.estimate.error / source.estimate.value
    relative = math.hypot(own, EXPONENT * beta_c.error / distance, EXPONENT_ERROR * step)
    return Temperature(l0, beta_c, source, Estimate(value, value * relative))


def analyse(
    by_beta: list[tension_at_beta.Study], scans: list[transitions.Study], omega: float
) -> Study | None:
    """From the results that are without doubt."""
    points = [
        Tension(study.closed.beta, best[0], best[1].estimate)
        for study in by_beta
        if study.closed.dimension == 3 and (best := study.best) and not study.ways[best[0]].doubts
    ]
    near = [point for point in points if point.estimate.value < LARGEST_TENSION]
    law, temperatures, notes = None, [], []
    if len(near) > 1:
        model = partial(_law, omega, distances=np.array([point.distance for point in near]))
        data = Data.of([point.scaled for point in near])
        law = fit(model, data, [data.values[-1]], CORRECTION_SIZES)
    for scan in scans:
        if points and (l0 := scan.family.l0) and scan.result and not scan.doubts:
            carried = [own for point in near if (own := _carried(point, l0, scan.result.estimate))]
            temperatures += sorted(carried, key=lambda own: own.tension.error)[:1]
            if not carried:
                notes.append(
                    f"T_c/√σ at L0 = {l0} needs σ near β = {scan.result.estimate.value:.5f}."
                )
    return (
        Study(points, law, omega, temperatures, notes)
        if points[1:] or temperatures or notes
        else None
    )


def findings(study: Study) -> list[Finding]:
    ratios = ", ".join(f"{own.ratio} at L0 = {own.l0}" for own in study.temperatures)
    return [Finding("Deconfinement temperature", f"T_c/√σ = {ratios}", [])] if ratios else []


def results(study: Study | None) -> dict[str, Any]:
    points, law = (study.points, study.law) if study else ([], None)
    scaling = {
        "points": [
            {"beta": p.beta, "way": p.way, "sigma": p.estimate, "scaled": p.scaled} for p in points
        ],
        "exponent": EXPONENT,
        "amplitude": law and law[0],
        **(vars(law.goodness) if law else {}),
    }
    return {
        "tension_scaling": scaling if len(points) > 1 else None,
        "critical_temperatures": [
            {"l0": t.l0, "beta_c": t.beta_c, "sigma": t.tension, "tc_over_sqrt_sigma": t.ratio}
            for t in (study.temperatures if study else [])
        ],
    }


def _add_scaling(page: Section, study: Study) -> None:
    if law := study.law:
        page.text.append(
            f"Towards β_c = {paper.CRITICAL_BETA}, σ = σ0 (β_c − β)^(2ν) (1 + corrections) with "
            f"2ν = {EXPONENT:.4f} and σ0 = {law[0]} ({law.goodness})."
        )
    caption = "The most precise string tension at each β, and the same over (β_c − β)^(2ν)."
    header = {"beta": "β", "way": "way", "sigma": "σ", "sigma_scaled": "σ/(β_c − β)^(2ν)"}
    rows = [(str(point.beta), point.way, point.estimate, point.scaled) for point in study.points]
    page.tables.append(Table("tension-scaling", caption, header, rows))
    draw = partial(
        plots.scaling,
        tensions={point.beta: point.estimate for point in study.points},
        scaled={point.beta: point.scaled for point in study.points},
        exponent=EXPONENT,
        law=partial(_law, study.omega, study.law.parameters) if study.law else None,
    )
    page.plots.append(Plot("tension-scaling", caption, draw, (5.2, 4.6)))


def section(study: Study) -> Section:
    page = Section("Across β", [finding.sentence for finding in findings(study)], study.notes)
    if len(study.points) > 1:
        _add_scaling(page, study)
    if study.temperatures:
        caption = "T_c/√σ = 1/(L0 √σ), with σ carried to β_c(L0) by the scaling law."
        header = {"L0": "L0", "beta_c": "β_c", "sigma_from_beta": "σ from β", "sigma": "σ at β_c"}
        header["tc_over_sqrt_sigma"] = "T_c/√σ"
        rows = [
            (t.l0, t.beta_c, str(t.source.beta), t.tension, t.ratio) for t in study.temperatures
        ]
        page.tables.append(Table("critical-temperature", caption, header, rows))
        if len(study.temperatures) > 1:
            draw = partial(plots.temperatures, ratios={t.l0: t.ratio for t in study.temperatures})
            page.plots.append(Plot("critical-temperature", caption, draw))
    return page
