"""The summary that belongs to a run's data: its summary.json if that does, or else a new one."""

import os
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

from z2surf.errors import NewerFormatError, RunError
from z2surf.runs.binning import Binning
from z2surf.runs.checkpoint import CHECKPOINT, Record, holds_run, read_record
from z2surf.runs.series import Series
from z2surf.runs.summary import SUMMARY, Summary, parse_summary


def _from_simulator(directory: Path, *options: str) -> Summary:
    program = shutil.which(os.environ.get("Z2SURF") or "z2surf")
    if program is None:
        raise RunError("z2surf, which would compute them, is neither in $Z2SURF nor on the PATH")
    command = [program, "summary", str(directory.absolute()), "--json", *options]
    done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, check=False)
    if done.returncode != 0:
        raise RunError(f"z2surf summary failed ({done.stderr.decode(errors='replace').strip()})")
    return parse_summary(done.stdout)


def _check_current(stated: Record, stored: Record, newest: bool) -> None:
    """Refuses a summary that is not that of the checkpoint. Times of files prove nothing.

    Unless the checkpoint is the `newest`, the summary may be of the one that is damaged.
    """
    if not stated.is_same_run(stored):
        raise RunError(f"{SUMMARY} is another run's")
    ahead = sum(stored.iterations) > sum(stated.iterations) or stored.lost_bins > stated.lost_bins
    changed = stated.settings.differences(stored.settings) - {"run.output", "analysis.discard"}
    states = {stated.state_checksum, stored.state_checksum} - {None}
    if ahead:
        raise RunError(f"the checkpoint is ahead of {SUMMARY}")
    if newest and (
        (stated.iterations, stated.lost_bins) != (stored.iterations, stored.lost_bins)
        or len(states) > 1
        or any(not key.startswith("job.") for key in changed)
    ):
        raise RunError(f"{SUMMARY} is not that of the checkpoint")


def _check_discard(summary: Summary, discarded: int) -> None:
    if summary.discarded != discarded:
        raise RunError(f"{SUMMARY} discards {summary.discarded} iterations, and not {discarded}")


def _graded(summary: Summary, directory: Path) -> Summary:
    """If an older program wrote the summary, the one at hand may know better."""
    if not summary.graded:
        with suppress(OSError, RunError):
            if (fresh := _from_simulator(directory)).graded:
                return fresh
    return summary


def _from_file(directory: Path) -> tuple[Summary, list[str]]:
    summary = parse_summary((directory / SUMMARY).read_bytes())
    if not holds_run(directory):
        return summary, []
    try:
        stored, notice = read_record(directory)
    except NewerFormatError:
        raise
    except RunError as error:
        return summary, [f"Its {SUMMARY} could not be checked against the checkpoint: {error}."]
    _check_current(summary.record, stored, newest=notice is None)
    if notice:
        return summary, [f"Its {SUMMARY} could be checked only in part: {notice}"]
    _check_discard(summary, Binning.of(stored.settings).kept_from(stored.settings.discard))
    return _graded(summary, directory), []


def read_summary(directory: Path) -> tuple[Summary, list[str]]:
    """The results of the run as it is stored now, and remarks on where they come from."""
    reason, remarks = "it is unfinished and has no results yet", []
    if (directory / SUMMARY).exists():
        try:
            return _from_file(directory)
        except RunError as error:
            if not holds_run(directory):
                raise
            reason, remarks = str(error), [f"Its results were computed anew, for {error}."]
    elif not holds_run(directory):
        raise RunError(f"it holds neither {SUMMARY} nor {CHECKPOINT}")
    try:
        return _from_simulator(directory), remarks
    except RunError as error:
        raise RunError(f"{reason}, and {error}") from error


class MovedOnError(RunError):
    """A job has committed since the series was read."""


def summary_of(series: Series) -> Summary:
    """That of just these bins. No other will do, for each chooses its own plateau."""

    def checked(summary: Summary) -> Summary:
        _check_current(summary.record, series.record, newest=True)
        _check_discard(summary, series.discarded)
        return summary

    with suppress(OSError, RunError):
        stored = checked(parse_summary((series.directory / SUMMARY).read_bytes()))
        return checked(_graded(stored, series.directory))
    try:
        fresh = _from_simulator(series.directory, "--discard", str(series.discarded))
    except (OSError, RunError) as error:
        raise RunError(f"{SUMMARY} does not hold the results of these bins, and {error}") from error
    try:
        return checked(fresh)
    except RunError as error:
        raise MovedOnError("z2surf summary read another checkpoint than load() did") from error
