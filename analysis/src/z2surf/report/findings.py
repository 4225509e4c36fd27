"""Results for the top of the report, and the doubts that keep a number from standing there."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from z2surf.estimate import Goodness
from z2surf.output.tables import GOODNESS, Cell
from z2surf.physics.leastsquares import Trial, Varied
from z2surf.report.selection import Point


@dataclass(frozen=True)
class Finding:
    subject: str
    statement: str  # with the numbers
    doubts: Sequence[str]

    @property
    def sentence(self) -> str:
        return f"{self.subject}: {self.statement}."


def _names(points: Iterable[Point]) -> str:
    return ", ".join(name for point in points for name in point.runs)


def doubts_of(
    what: str, goodness: Goodness, used: Sequence[Point], offered: Iterable[Point], notes: list[str]
) -> list[str]:
    """Those that any fit can have. Offered points that it has left out go into `notes`."""
    if left_out := _names(point for point in offered if point.warned and point not in used):
        notes.append(f"Left out of {what} for their warnings: {left_out}.")
    doubts = []
    if warned := _names(point for point in used if point.warned):
        doubts.append(f"Runs with warnings are in {what}, as too few have none: {warned}.")
    if goodness.poor:
        doubts.append(f"The fit is poor ({goodness}); distrust the errors of {what}.")
    return doubts


def describe(varied: Varied, length: str) -> str:
    """The range and the parts of the error, for a sentence."""
    chosen, total = varied.chosen, varied.estimate
    span = str(chosen.first) if chosen.first == chosen.last else f"{chosen.first} to {chosen.last}"
    goodness = f", {chosen.goodness}" if chosen.goodness.dof else ""
    errors = f"{total.fit_error:.1e} from the fit and {total.systematic_error:.1e} from varying it"
    return f"{length} = {span}{goodness}; the error has {errors}"


def _trial_results(trial: Trial) -> dict[str, Any]:
    return {"range": [trial.first, trial.last], "form": trial.form, **vars(trial.goodness)}


def varied_results(varied: Varied) -> dict[str, Any]:
    """All but the estimate itself."""
    return {
        "fit_error": varied.estimate.fit_error,
        "systematic_error": varied.estimate.systematic_error,
        **_trial_results(varied.chosen),
        "fits": [{"estimate": trial.estimate, **_trial_results(trial)} for trial in varied.trials],
    }


def trial_header(length: str, name: str, label: str) -> dict[str, str]:
    ends = {f"{length}_min": f"smallest {length}", f"{length}_max": f"largest {length}"}
    return {**ends, "form": "form", name: label, **GOODNESS, "chosen": "chosen"}


def trial_rows(varied: Varied) -> list[list[Cell]]:
    return [
        [t.first, t.last, t.form, t.estimate, *vars(t.goodness).values(), int(t is varied.chosen)]
        for t in varied.trials
    ]
