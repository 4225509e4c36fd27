"""`z2surf-analyze scaling`: strong and weak scaling from the outputs of `z2surf bench --json`."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from z2surf.errors import RunError, check_format
from z2surf.output import document
from z2surf.output.document import Plot, Section
from z2surf.output.tables import Cell, Table
from z2surf.plots import speed_up as plots
from z2surf.report.selection import grouped

BENCH_FORMAT = 1


@dataclass(frozen=True)
class Timing:
    """One kernel of one benchmark. Timings of equal `job` differ only in ranks and lattice."""

    job: str
    simulated: bool
    ranks: int
    extent: tuple[int, ...]
    seconds: float  # a round
    flips: float  # a second
    phases: dict[str, float]

    @property
    def lattice(self) -> str:
        return "×".join(map(str, self.extent))

    @property
    def sites_per_rank(self) -> float:
        return math.prod(self.extent) / self.ranks


def _timing(bench: Any, kernel: Any) -> Timing:
    simulated = bool(bench.get("simulated"))
    parts = [bench["algorithm"], kernel["kernel"], f"β = {bench['beta']}"]
    parts += [f"{key} {bench[key]}" for key in ("patch", "sweeps", "shifts") if key in bench]
    timing = Timing(
        ", ".join(map(str, parts)),
        simulated,
        int(bench["ranks"]),
        tuple(int(size) for size in bench["extent"]),
        float(kernel["seconds_per_round"]),
        float(kernel["flips_per_second"]),
        {name: float(time) for name, time in kernel["phases"].items() if time is not None},
    )
    positive = (timing.ranks, timing.seconds, min(timing.extent))
    if not all(0 < x < math.inf for x in positive):
        raise ValueError("ranks, extents and times must be positive")
    if not all(0 <= x < math.inf for x in (timing.flips, *timing.phases.values())):
        raise ValueError("a rate or a phase is negative or not finite")
    return timing


def read_bench(path: Path) -> list[Timing]:
    try:
        bench = json.loads(path.read_bytes())
        check_format(int(bench["format"]), BENCH_FORMAT, str(path))
        return [_timing(bench, kernel) for kernel in bench["kernels"]]
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise RunError(f"{path} is not an output of z2surf bench --json ({error!r})") from error


@dataclass(frozen=True)
class Curve:
    kind: str  # "strong" or "weak"
    size: str
    repeats: list[list[Timing]]  # by rising ranks, each from the fastest to the slowest

    @property
    def timings(self) -> list[Timing]:
        return [own[(len(own) - 1) // 2] for own in self.repeats]

    @property
    def label(self) -> str:
        first = self.timings[0]
        return f"{'SIMULATED: ' if first.simulated else ''}{self.size}, {first.job}"

    def speed_up(self, timing: Timing) -> float:
        """Over the smallest rank count; for weak scaling, of the work done in a given time."""
        base = self.timings[0]
        return base.seconds / timing.seconds * math.prod(timing.extent) / math.prod(base.extent)

    def efficiency(self, timing: Timing) -> float:
        return self.speed_up(timing) * self.timings[0].ranks / timing.ranks


def _curves(timings: list[Timing], kind: str, size: Callable[[Timing], str]) -> list[Curve]:
    curves = []
    ordered = sorted(timings, key=lambda timing: (timing.ranks, timing.seconds))
    for key, own in grouped(
        ordered, lambda t: (size(t), t.job, t.simulated, len(t.extent))
    ).items():
        repeats = list(grouped(own, lambda timing: timing.ranks).values())
        if len(repeats) > 1:
            curves.append(Curve(kind, key[0], repeats))
    return curves


def find_curves(timings: list[Timing]) -> list[Curve]:
    strong = _curves(timings, "strong", lambda timing: timing.lattice)
    return strong + _curves(timings, "weak", lambda t: f"{t.sites_per_rank:.0f} sites a rank")


def _points(curve: Curve) -> list[dict[str, Any]]:
    return [
        {
            "ranks": timing.ranks,
            "extent": timing.extent,
            "repeats": len(own),
            "seconds_per_round": timing.seconds,
            "flips_per_second": timing.flips,
            "speed_up": curve.speed_up(timing),
            "efficiency": curve.efficiency(timing),
            "efficiency_range": [curve.efficiency(own[-1]), curve.efficiency(own[0])],
            "phases": timing.phases,
        }
        for timing, own in zip(curve.timings, curve.repeats, strict=True)
    ]


def _split(name: str, label: str, timings: list[Timing]) -> Plot:
    caption = f"The split of a round, with its duration above each bar. {label}."
    bars = [(timing.ranks, timing.seconds, timing.phases) for timing in timings]
    return Plot(name, caption, partial(plots.split, title=label, bars=bars))


def _section(kind: str, curves: list[Curve]) -> Section:
    header = {name: name for name in ("curve", "ranks", "lattice", "repeats")}
    header |= {"seconds_per_round": "seconds a round", "flips_per_second": "flips a second"}
    header |= {"speed_up": "speed-up", "efficiency": "efficiency"}
    rows: list[list[Cell]] = [
        [
            *(curve.label, timing.ranks, timing.lattice, len(own), timing.seconds, timing.flips),
            *(curve.speed_up(timing), curve.efficiency(timing)),
        ]
        for curve in curves
        for timing, own in zip(curve.timings, curve.repeats, strict=True)
    ]
    caption = (
        "Relative to each curve's fewest ranks. Of repeated benchmarks, the (lower) median time."
    )
    table = Table(kind, caption, header, rows)
    lines = [(curve.label, curve.timings[0].simulated, _points(curve)) for curve in curves]
    height = 3.4 + 0.2 * len(curves)
    caption = f"{kind.capitalize()} scaling. Bars span repeats, and dashed curves are simulated."
    figures = [Plot(kind, caption, partial(plots.speed_up, curves=lines), (7.6, height))]
    figures += [_split(f"{kind}-split{n}", c.label, c.timings) for n, c in enumerate(curves, 1)]
    return Section(f"{kind.capitalize()} scaling", tables=[table], plots=figures)


def write_scaling(paths: Sequence[Path], output: Path) -> tuple[list[str], list[str]]:
    """Writes the page, and returns its main findings and its notes."""
    timings = [timing for path in dict.fromkeys(paths) for timing in read_bench(path)]
    if not timings:
        raise RunError("the benchmarks hold no timing")
    curves = find_curves(timings)
    sections = [_section(*pair) for pair in grouped(curves, lambda curve: curve.kind).items()]
    placed = [timing for curve in curves for own in curve.repeats for timing in own]
    alone = Section("Single benchmarks")
    for n, timing in enumerate((timing for timing in timings if timing not in placed), 1):
        label = Curve("strong", timing.lattice, [[timing]]).label
        alone.notes.append(f"On no curve, for want of another rank count: {label}.")
        alone.plots.append(_split(f"single-split{n}", label, [timing]))
    results = [
        {
            "kind": c.kind,
            "label": c.label,
            "simulated": c.timings[0].simulated,
            "points": _points(c),
        }
        for c in curves
    ]
    sections += [alone] if alone.plots else []
    document.write(output, "z2surf scaling", sections, {"curves": results, "notes": alone.notes})
    findings = [
        f"{curve.kind.capitalize()} scaling, {curve.label}: {curve.efficiency(last):.0%} "
        f"efficient on {last.ranks} ranks, relative to {curve.timings[0].ranks}."
        for curve in curves
        for last in curve.timings[-1:]
    ]
    return findings, alone.notes
