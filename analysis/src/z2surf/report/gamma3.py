"""γ3, the first correction to the Nambu–Goto energy of the closed string in D = 3."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from z2surf.output.document import Plot, Section
from z2surf.output.tables import Table
from z2surf.physics import tension_fits
from z2surf.physics.leastsquares import Floats, Varied
from z2surf.plots import string_energies as plots
from z2surf.report import closed_strings, tension_at_beta
from z2surf.report.findings import Finding, describe, trial_header, trial_rows, varied_results

CONVENTION = "Ẽ0 = √(σ² L0² − πσ/3) − 32π⁶ γ3/(225 σ³ L0⁷)"
PUBLISHED = "−0.00048(4) in arXiv:2306.06966, and −0.82(15)/768 = −0.00107(20) in arXiv:2510.15206"

# Published values are about a tenth of this, so a larger error leaves nothing to headline.
LARGEST_ERROR = 0.005


@dataclass(frozen=True)
class Study:
    closed: closed_strings.Study
    fits: tension_fits.Gamma3
    way: tension_at_beta.Way
    notes: list[str]


def analyse(study: tension_at_beta.Study) -> Study | None:
    closed, notes = study.closed, list[str]()
    if study.modes != (1,):
        return None
    found, way = tension_at_beta.fit_wide_and_sound(
        "γ3",
        closed.points,
        partial(tension_at_beta.has_narrow_plane, closed),
        lambda lengths: tension_fits.gamma3(np.array(lengths, float), closed.data(lengths)),
        lambda fits: fits.either,
        notes,
    )
    return Study(closed, found, way, way.doubts + notes) if found else None


def findings(study: Study) -> list[Finding]:
    either, resummed = study.fits.either, study.fits.forms.get("resummed")
    statement = f"{either.estimate} from L0 ≥ {either.chosen.first}"
    if resummed and not resummed.chosen.goodness.poor and either.chosen.form != "resummed":
        statement += f", and {resummed.estimate} with its higher orders resummed"
    finding = Finding(f"γ3 at β = {study.closed.beta}", statement, study.way.doubts)
    return [finding] if either.estimate.error < LARGEST_ERROR else []


def results(study: Study) -> dict[str, Any]:
    either = study.fits.either
    return {
        "dimension": study.closed.dimension,
        "beta": study.closed.beta,
        "gamma3": either.estimate,
        **varied_results(either),
        **{form: found.estimate for form, found in study.fits.forms.items()},
        "convention": CONVENTION,
        "runs": study.way.runs,
        "warnings": study.way.doubts,
    }


def _energies(found: Varied, share: float, lengths: Floats) -> Floats:
    """Those of the chosen fit, with a share of its γ3."""
    parameters = found.chosen.fit.parameters * [1, share, 1]
    return tension_fits.gamma3_model(lengths, found.chosen.form, parameters)


def section(study: Study) -> Section:
    closed, either = study.closed, study.fits.either
    page = Section(f"γ3 at β = {closed.beta}", notes=study.notes)
    forms = [f"{found.estimate} ({form})" for form, found in study.fits.forms.items()]
    page.text = [
        f"γ3 = {either.estimate}, with {describe(either, 'L0')}.",
        f"The convention is {CONVENTION}, and the fit has a lattice term k/L0³ too. The leading "
        "form is just that; the resummed form adds all higher orders that are proportional to γ3. "
        f"They give {' and '.join(forms)}.",
        f"Published: {PUBLISHED}.",
    ]
    if either.estimate.error >= LARGEST_ERROR:
        page.folded = True
        page.text.append("These data hardly constrain γ3. It needs precise Ẽ0 near σ L0² = 2 to 5.")
    header = trial_header("L0", "gamma3", "γ3")
    page.tables.append(
        Table(f"gamma3-{closed.name}", "The fits of γ3.", header, trial_rows(either))
    )
    draw = partial(
        plots.beyond_nambu_goto,
        energies=closed.energies,
        fitted=[
            n
            for n, p in closed.points.items()
            if n >= either.chosen.first and p.runs[0] in study.way.runs
        ],
        base=partial(_energies, either, 0),
        fits={
            rf"{form}, $\gamma_3$ = {found.estimate}": partial(_energies, found, 1)
            for form, found in study.fits.forms.items()
        },
    )
    caption = (
        "What is left of Ẽ0 beyond the Nambu–Goto string and the lattice term of the chosen fit, "
        "beside the fits of γ3. Triangles mark points off the scale."
    )
    page.plots.append(Plot(f"gamma3-{closed.name}", caption, draw))
    return page
