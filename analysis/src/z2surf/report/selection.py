"""Which of the given runs enter the fits, and how runs of one lattice are combined."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from z2surf import paper
from z2surf.document import printable
from z2surf.errors import RunError
from z2surf.estimate import Estimate, weighted_mean
from z2surf.settings import Settings
from z2surf.summary import Summary, read_summary

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Options:
    beta: float | None = None  # of the headline fit
    l0_min: int | None = None
    l_min: int | None = None
    omega: float = paper.OMEGA
    include_unfinished: bool = False
    run_figures: bool = True


@dataclass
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
        entry.remarks.append(f"{done} is left out of the fits; --include-unfinished takes it in.")


def _mark_duplicates(copies: list[Entry]) -> None:
    kept = max(copies, key=lambda entry: (entry.status == "used", entry.summary.iterations))
    for entry in copies:
        if entry is not kept and entry.status == "used":
            entry.status = "duplicate"
            entry.remarks.append(
                f"It is a duplicate of {kept.name} (same seed and settings) and is left out."
            )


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
    for copies in grouped(entries, lambda entry: entry.settings.chain).values():
        _mark_duplicates(copies)
    entries.sort(key=lambda e: (e.settings.dimension, e.settings.beta, e.settings.extent))
    return entries, unreadable


@dataclass(frozen=True)
class Point:
    estimate: Estimate
    runs: list[str]


def combine(
    entries: Sequence[Entry], what: str, get: Callable[[Summary], Estimate | None], notes: list[str]
) -> Point | None:
    """The weighted mean over runs of one lattice and β. What it leaves out goes into `notes`."""
    found = []
    for entry in entries:
        estimate = get(entry.summary)
        if estimate and estimate.error > 0:
            found.append((estimate, entry))
        else:
            notes.append(f"{entry.name} has no estimate of {what}; see its warnings.")
    independent = []
    # One seed on one lattice means the same random numbers, which can lock two chains together.
    for sharing in grouped(found, lambda pair: str(pair[1].settings.get("run.seed"))).values():
        best, *others = sorted(sharing, key=lambda pair: pair[0].error)
        independent.append(best)
        notes += [
            f"{other.name} has the seed and lattice of {best[1].name}, so the two may be "
            f"correlated; {what} is taken from the latter, which is more precise."
            for _, other in others
        ]
    if not independent:
        return None
    mean, agreement = weighted_mean([estimate for estimate, _ in independent])
    runs = [entry.name for _, entry in independent]
    if agreement.poor:
        notes.append(f"{', '.join(runs)} disagree on {what} ({agreement}); distrust their mean.")
    return Point(mean, runs)
