"""The correlation matrix of a fit's data, measured from the bins of the runs that need it."""

import itertools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from z2surf.errors import RunError
from z2surf.physics.leastsquares import Floats
from z2surf.report.selection import Entry, Point
from z2surf.runs import fluctuations
from z2surf.runs.checkpoint import holds_run
from z2surf.runs.series import Series, read_blocks


def _trace(
    entry: Entry, shares: Callable[[Entry, Series], Sequence[Floats]], notes: list[str]
) -> fluctuations.Trace | None:
    if not holds_run(entry.directory):
        return None
    try:
        series = read_blocks(entry.directory, lambda block: not block.coarse)
        return fluctuations.Trace.of(series, series.record.iterations, shares(entry, series))
    except RunError as error:
        notes.append(f"The correlations of {entry.name} are unknown, and taken as 0: {error}.")
        return None


def of_runs(
    counts: Mapping[Entry, int],
    shares: Callable[[Entry, Series], Sequence[Floats]],
    notes: list[str],
) -> tuple[Floats, list[Entry]]:
    """For so many estimates of each run in turn, whose fluctuations `shares` gives.

    Also the runs for which it could not be measured. They count as independent.
    """
    ends = itertools.accumulate(counts.values())
    places = {
        entry: slice(end - counts[entry], end) for entry, end in zip(counts, ends, strict=True)
    }
    pairs = [
        (a, b)
        for a, b in itertools.combinations_with_replacement(counts, 2)
        if (counts[a] > 1 if a is b else a.settings.shares_numbers(b.settings))
    ]
    traces = {entry: _trace(entry, shares, notes) for entry in dict.fromkeys(sum(pairs, ()))}
    matrix = np.eye(sum(counts.values()))
    for a, b in pairs:
        if (first := traces[a]) and (second := traces[b]):
            block = fluctuations.correlation(first, second)
            matrix[places[a], places[b]], matrix[places[b], places[a]] = block, block.T
    np.fill_diagonal(matrix, 1)
    unknown = [entry for entry, trace in traces.items() if not trace]
    return fluctuations.nearest_valid(matrix) if pairs else matrix, unknown


def of_points(
    points: Sequence[Point], share: Callable[[Entry, Series], Floats], notes: list[str]
) -> Floats:
    """For means over runs, of an estimate whose fluctuation `share` gives."""
    counts = {entry: 1 for point in points for entry in point.shares}
    matrix = of_runs(counts, lambda entry, series: [share(entry, series)], notes)[0]
    weights = np.array([[point.shares.get(entry, 0) for entry in counts] for point in points])
    weights = weights.reshape(len(points), len(counts))
    return np.asarray(weights @ matrix @ weights.T)
