"""Which of the given runs enter the fits, and how runs of one lattice are combined."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from z2surf import paper
from z2surf.errors import RunError
from z2surf.estimate import Estimate, weighted_mean
from z2surf.output.tables import printable
from z2surf.runs.checkpoint import holds_run
from z2surf.runs.current_summary import read_summary
from z2surf.runs.settings import Settings
from z2surf.runs.summary import Summary

Item = TypeVar("Item")
Result = TypeVar("Result")
Key = TypeVar("Key", bound=Hashable)

# A run with less than this share of another's iterations is taken for a trial.
TRIAL_SHARE = 0.25


@dataclass(frozen=True)
class Options:
    beta: float | None = None  # of the headline fit
    l0_min: int | None = None
    l_min: int | None = None
    omega: float = paper.OMEGA
    include_unfinished: bool = False
    run_figures: bool = True
    vector_run_figures: bool = False


@dataclass(eq=False)
class Entry:
    """A readable run. Its status is "used", "unfinished" or "duplicate"."""

    directory: Path
    summary: Summary
    remarks: list[str] = field(default_factory=list)
    status: str = "used"

    @property
    def name(self) -> str:
        return printable(str(self.directory))

    @property
    def settings(self) -> Settings:
        return self.summary.settings


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """In the order of first appearance."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def names(entries: Iterable[Entry]) -> str:
    return ", ".join(entry.name for entry in entries)


def _mark_unfinished(entry: Entry, include: bool) -> None:
    done = f"It is unfinished, with {entry.summary.iterations} iterations so far, and"
    if include:
        entry.remarks.append(f"{done} enters the fits as it stands.")
    else:
        entry.status = "unfinished"
        entry.remarks.append(
            f"{done} is left out of the fits; --include-unfinished takes it in. "
            "Its run.log says why it stopped."
        )


def _supersedes(repeat: Entry, first: Entry) -> bool:
    """Whether one run is a repetition of another with more thermalisation, and no mere trial."""
    return repeat.summary.thermalization > first.summary.thermalization and (
        not first.summary.thermalised
        or repeat.summary.iterations >= TRIAL_SHARE * first.summary.iterations
    )


def _meant(
    sharing: list[Entry], size: Callable[[Entry], float], word: str
) -> tuple[Entry, dict[Entry, str]]:
    """Of runs with one seed, the one to keep, and for each other one the reason."""
    standing = [entry for entry in sharing if not any(_supersedes(e, entry) for e in sharing)]
    kept = max(standing, key=size)

    def reason(entry: Entry) -> str:
        if kept.summary.thermalization > entry.summary.thermalization:
            counts = (
                f"{kept.summary.thermalization} against {entry.summary.thermalization} iterations"
            )
            return f"has more thermalisation ({counts})"
        return f"is {word}" if size(kept) > size(entry) else "was given first"

    return kept, {entry: reason(entry) for entry in sharing if entry is not kept}


def _mark_duplicates(copies: list[Entry]) -> None:
    kept, reasons = _meant(copies, lambda entry: entry.summary.iterations, "longer")
    for entry, reason in reasons.items():
        entry.status = "duplicate"
        entry.remarks.append(
            f"It is a duplicate of {kept.name} (same seed and settings) and is left out. "
            f"That run is kept, for it {reason}."
        )


def seed_notes(entries: list[Entry]) -> list[str]:
    """On runs of one seed that differ in lattice or β. None of them can stand for the others."""
    notes = []
    for group in grouped(entries, lambda entry: entry.settings.key).values():
        sharing = [a for a in group if any(_overlap(a.settings, b.settings) for b in group)]
        if sharing:
            consequence = (
                "The errors of the fits allow for their correlation, as measured from the bins."
                if all(holds_run(entry.directory) for entry in sharing)
                else "Without their bins that cannot be allowed for, so distrust the errors and χ² "
                "of a fit across them."
            )
            notes.append(
                f"{names(sharing)} have the same seed. They share random numbers and are not "
                f"independent. {consequence} Give each run its own run.seed, as jobs/scan.sh does."
            )
    return notes


def _overlap(a: Settings, b: Settings) -> bool:
    return (a.extent, a.beta) != (b.extent, b.beta) and a.shares_numbers(b)


def select(directories: Sequence[Path], options: Options) -> tuple[list[Entry], dict[str, str]]:
    """The readable runs, sorted by β and lattice, and for each other one the reason."""
    entries, unreadable = [], {}
    for directory in directories:
        try:
            entries.append(Entry(directory, *read_summary(directory)))
        except (OSError, RunError) as error:
            unreadable[printable(str(directory))] = printable(str(error))
    for entry in entries:
        if not entry.summary.complete:
            _mark_unfinished(entry, options.include_unfinished)
    used = [entry for entry in entries if entry.status == "used"]
    for copies in grouped(used, lambda entry: entry.settings.chain).values():
        _mark_duplicates(copies)
    entries.sort(key=lambda e: (e.settings.dimension, e.settings.beta, e.settings.extent))
    return entries, unreadable


@dataclass(frozen=True)
class Point:
    """A mean over runs. The squares of their shares in its error add up to 1."""

    estimate: Estimate
    shares: dict[Entry, float]
    warned: bool

    @property
    def runs(self) -> list[str]:
        return [entry.name for entry in self.shares]


def warned_on(result: str) -> Callable[[Summary], bool]:
    return lambda summary: bool(summary.doubts(result))


def combine(
    entries: Sequence[Entry],
    what: str,
    get: Callable[[Summary], Estimate | None],
    warned: Callable[[Summary], bool],
    notes: list[str],
) -> Point | None:
    """The weighted mean over runs of one lattice and β. What it leaves out goes into `notes`."""
    found = {}
    for entry in entries:
        estimate = get(entry.summary)
        if estimate and estimate.error > 0:
            found[entry] = estimate
        else:
            notes.append(f"{entry.name} has no estimate of {what}; see its warnings.")
    independent = []
    # One seed on one lattice means the same random numbers, which can lock two chains together.
    for sharing in grouped(found, lambda entry: entry.settings.key).values():
        best, reasons = _meant(sharing, lambda entry: -found[entry].error, "more precise")
        independent.append(best)
        notes += [
            f"{other.name} has the seed and lattice of {best.name}, so the two may be "
            f"correlated; {what} is taken from the latter, which {reason}."
            for other, reason in reasons.items()
        ]
    if not independent:
        return None
    sound = [entry for entry in independent if not warned(entry.summary)]
    if sound and (others := [entry for entry in independent if entry not in sound]):
        notes.append(f"Left out of the mean of {what} for their warnings: {names(others)}.")
    kept = sound or independent
    mean, agreement = weighted_mean([found[entry] for entry in kept])
    if agreement.poor:
        notes.append(f"{names(kept)} disagree on {what} ({agreement}); distrust their mean.")
    return Point(mean, {entry: mean.error / found[entry].error for entry in kept}, not sound)


def sound_first(
    items: Sequence[Item],
    doubted: Callable[[Item], bool],
    fit: Callable[[list[Item]], Result | None],
) -> tuple[Result | None, list[Item]]:
    """A fit without the doubted items if that is possible, and else with them; and its items."""
    sound = [item for item in items if not doubted(item)]
    if 0 < len(sound) < len(items) and (result := fit(sound)):
        return result, sound
    return fit(list(items)) if items else None, list(items)
