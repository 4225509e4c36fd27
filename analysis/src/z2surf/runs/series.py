"""A run's bins, joined from its segments and merged to one length."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from z2surf.errors import RunError
from z2surf.runs import older_layouts
from z2surf.runs.binning import Binning
from z2surf.runs.checkpoint import Record, layout_of, lost_bins, newest, record_of
from z2surf.runs.hdf import Floats, numbers, open_file, stored_checksum, texts
from z2surf.runs.layout import Block, Layout
from z2surf.runs.settings import Settings


@dataclass(frozen=True)
class Scalar:
    """An observable that is offset + slope × the ratio of the sums of two columns."""

    numerator: str
    denominator: str
    offset: float = 0
    slope: float = 1


@dataclass(frozen=True)
class Series:
    directory: Path
    settings: Settings
    rounds_per_iteration: int
    columns: dict[str, int]
    scalars: dict[str, Scalar]
    bins: list[Floats]  # by replica, [bin, column]; the first and the last bin may be shorter
    bin: int  # iterations a bin
    thermalization: list[int]  # iterations, by replica
    discarded: int  # measured iterations of each replica before its first bin here
    log_scale: Floats  # [replica, column]
    skipped: list[int]  # by replica: bins that a repair gave up; empty if there are none
    record: Record  # of the checkpoint that was read
    layout: Layout
    places: list[NDArray[np.int64]]  # by replica: each bin begins within this multiple of `bin`
    coarse: "Series | None" = None  # the columns of the coarse blocks
    notice: str | None = None  # on a damaged checkpoint that was passed over

    def column(self, name: str, replica: int) -> Floats:
        if name not in self.columns:
            raise RunError(f"this run has no column {name!r}")
        return self.bins[replica][:, self.columns[name]]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before layouts were stored lacks some members."""
        if "layout" not in state:
            state["layout"] = Layout.parse(
                older_layouts.layout(state["settings"], state["columns"])
            )
            state["record"] = Record(state["settings"], [])
            state["places"] = [np.arange(len(own)) for own in state["bins"]]
        vars(self).update(state)


class _Table:
    """Gathers the rows of one kind of bin. The names of its datasets begin with `prefix`."""

    def __init__(
        self, checkpoint: h5py.File, prefix: str, span: int, wanted: Callable[[str], bool]
    ) -> None:
        self.prefix, self.span = prefix, span
        self.stored = texts(checkpoint, f"{prefix}columns")
        self.keep = [i for i, name in enumerate(self.stored) if wanted(name)]
        self.columns = {self.stored[stored]: i for i, stored in enumerate(self.keep)}
        self.open_bin = numbers(checkpoint, f"replicas/{prefix}open_bin")
        self.rows: list[list[Floats]] = [[np.empty((0, len(self.keep)))] for _ in self.open_bin]
        # Of the ordinary bin with which each row begins.
        self.numbers: list[list[int]] = [[] for _ in self.open_bin]

    def add_segment(self, segment: h5py.File) -> None:
        if self.prefix and f"{self.prefix}bins" not in segment:
            return
        rows, owner, number = (
            numbers(segment, self.prefix + n) for n in ("bins", "replica", "bin")
        )
        for replica in np.unique(owner):
            self.rows[replica].append(rows[owner == replica][:, self.keep])
            self.numbers[replica] += (self.span * number[owner == replica]).tolist()

    def add_open_bins(self, closed: NDArray[np.int64]) -> None:
        rounds = self.open_bin[:, self.stored.index(f"{self.prefix}rounds")]
        for replica in np.flatnonzero(rounds > 0):
            self.rows[replica].append(self.open_bin[replica, self.keep][np.newaxis])
            self.numbers[replica].append(int(closed[replica]) // self.span * self.span)

    def merged(self, binning: Binning, first: int, width: int) -> dict[str, Any]:
        """The members of a Series that differ between the kinds of bin."""
        width *= self.span
        both = zip(self.rows, self.numbers, strict=True)
        return {
            "columns": self.columns,
            "bins": [binning.merge(np.concatenate(rows), own, first, width) for rows, own in both],
            "places": [np.unique(binning.places(own, first, width)) for own in self.numbers],
            "bin": width,
        }


def _fill(tables: list[_Table], directory: Path, checkpoint: h5py.File) -> None:
    listed = texts(checkpoint, "segments/file"), numbers(checkpoint, "segments/checksum")
    for name, total in zip(*listed, strict=True):
        with open_file(directory, name) as segment:
            if sum(stored_checksum(segment, each) for each in segment) % 2**64 != int(total):
                raise ValueError("its checksum is not the one that the checkpoint lists")
            for table in tables:
                table.add_segment(segment)
    closed = numbers(checkpoint, "replicas/bins")
    for replica, count in enumerate(closed - lost_bins(checkpoint)):
        if len(tables[0].numbers[replica]) != count:
            raise RunError(f"the segments do not hold replica {replica}'s bins; try z2surf verify")
    for table in tables:
        table.add_open_bins(closed)


def _scalars(checkpoint: h5py.File, settings: Settings) -> dict[str, Scalar]:
    if checkpoint.attrs["format"] == 1:
        listed = older_layouts.observables(settings)
    else:
        listed = json.loads(texts(checkpoint, "observables")[0])
    return {key: Scalar(**entry) for key, entry in listed.items()}


def _thermalizations(checkpoint: h5py.File, record: Record) -> list[int]:
    if "replicas/thermalization" in checkpoint:
        return [int(each) for each in numbers(checkpoint, "replicas/thermalization")]
    return [int(record.settings.get("run.thermalization"))] * len(record.iterations)


def _read(
    directory: Path, checkpoint: h5py.File, wanted: Callable[[str], bool], discard: int | None
) -> Series:
    record, layout = record_of(checkpoint), layout_of(checkpoint)
    settings, lost = record.settings, lost_bins(checkpoint)
    tables = [_Table(checkpoint, "", 1, wanted)]
    if any(wanted(c) for block in layout.blocks.values() if block.coarse for c in block.columns):
        tables.append(_Table(checkpoint, "coarse_", layout.coarseness, wanted))
    _fill(tables, directory, checkpoint)
    binning = Binning.of(settings)
    width = binning.width(tables[0].numbers)
    first = binning.kept_from(settings.discard if discard is None else discard)
    series = Series(
        directory=directory.absolute(),
        settings=settings,
        rounds_per_iteration=int(numbers(checkpoint, "rounds_per_iteration")),
        scalars=_scalars(checkpoint, settings),
        thermalization=_thermalizations(checkpoint, record),
        discarded=first,
        log_scale=numbers(checkpoint, "replicas/log_scale")[:, tables[0].keep],
        skipped=lost.tolist() if lost.any() else [],
        record=record,
        layout=layout,
        **tables[0].merged(binning, first, width),
    )
    if len(tables) == 1:
        return series
    unscaled = np.zeros((len(lost), len(tables[1].keep)))
    coarse = replace(series, log_scale=unscaled, **tables[1].merged(binning, first, width))
    return replace(series, coarse=coarse)


def read_series(
    directory: Path, wanted: Callable[[str], bool] = lambda _: True, discard: int | None = None
) -> Series:
    """The `wanted` columns. `discard` takes the place of the run's analysis.discard."""
    series, notice = newest(directory, lambda file: _read(directory, file, wanted, discard))
    return replace(series, notice=notice)


def read_blocks(directory: Path, wanted: Callable[[Block], bool]) -> Series:
    blocks = newest(directory, layout_of)[0].blocks.values()
    columns = {column for block in blocks if wanted(block) for column in block.columns}
    return read_series(directory, columns.__contains__)
