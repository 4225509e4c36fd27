"""A run's results, as the simulator states them in summary.json."""

import json
import math
from dataclasses import dataclass
from typing import Any

from z2surf.errors import RunError, check_format
from z2surf.estimate import Estimate
from z2surf.runs.checkpoint import Record
from z2surf.runs.diagnostics import Diagnostic
from z2surf.runs.settings import Settings

SUMMARY = "summary.json"
FORMAT = 1


@dataclass(frozen=True)
class AtDistance(Estimate):
    """An entry of the potential, the force or c(r), and the finite sizes that spoil it."""

    spoilt_by: tuple[str, ...]


@dataclass(frozen=True)
class Plateau:
    first: int
    last: int
    energy: Estimate
    amplitude: Estimate | None


@dataclass(frozen=True)
class Summary:
    """What could not be estimated is None, or absent from its dictionary."""

    record: Record
    iterations: int  # of all replicas together, without lost or discarded ones
    thermalization: int  # the least of any replica, with the discarded iterations
    complete: bool
    theta: Estimate | None
    tau_theta: Estimate | None
    tau_resolved: bool
    plaquette: Estimate | None
    R: dict[int, Estimate]
    twist: dict[str, Estimate]
    log_G: dict[tuple[int, ...], Estimate]
    effective_mass: dict[int, Estimate]
    E0: Estimate | None
    plateau: tuple[int, int] | None
    v0: Estimate | None
    plateaus: dict[tuple[int, int], Plateau]  # by the direction of the lines and the axis
    log_C: dict[int, Estimate]
    potential: dict[int, AtDistance]
    force: dict[int, AtDistance]
    luscher: dict[int, AtDistance]
    interface: Estimate | None
    warnings: list[str]  # the texts of both grades
    diagnostics: list[Diagnostic]
    graded: bool  # by the simulator
    discarded: int = 0  # measured iterations of each replica
    axes: tuple[int, ...] = (1,)  # across lines along direction 0; of equivalent ones the lowest

    @property
    def settings(self) -> Settings:
        return self.record.settings

    @property
    def thermalised(self) -> bool:
        """As far as the warnings tell."""
        remedies = ("run.thermalization", "analysis.discard")
        texts = [each.text for each in self.diagnostics if each.is_warning]
        return not any(remedy in text for text in texts for remedy in remedies)

    def doubts(self, result: str) -> list[str]:
        """The warnings on a result, which is named by its key in summary.json."""
        return [d.text for d in self.diagnostics if d.is_warning and result in d.affects]


def _estimate(entry: Any, value: str = "value", error: str = "error") -> Estimate | None:
    if entry is None or entry.get(value) is None or entry.get(error) is None:
        return None
    found = Estimate(float(entry[value]), float(entry[error]))
    return found if math.isfinite(found.value) and 0 <= found.error < math.inf else None


def _positive(estimate: Estimate | None) -> Estimate | None:
    return estimate if estimate and estimate.value > 0 else None


def _estimates(entries: Any) -> dict[Any, Estimate]:
    items = entries.items() if isinstance(entries, dict) else enumerate(entries or [])
    return {key: found for key, entry in items if (found := _estimate(entry))}


def _by_distance(entries: Any) -> dict[int, AtDistance]:
    return {
        r: AtDistance(found.value, found.error, tuple(map(str, entries[r].get("spoilt_by") or ())))
        for r, found in _estimates(entries).items()
    }


def _plateaus(data: Any) -> dict[tuple[int, int], Plateau]:
    found = {}
    for lines in (data, *(data.get("other_lines") or [])):
        for axis in (lines, *(lines.get("other_axes") or [])):
            if (energy := _positive(_estimate(axis.get("E0")))) and axis["E0"].get("range"):
                first, last = map(int, axis["E0"]["range"])
                key = (int(lines.get("direction", 0)), int(axis.get("axis") or 1))
                found[key] = Plateau(first, last, energy, _positive(_estimate(axis.get("v0"))))
    return found


def _iterations(data: Any, record: Record) -> int:
    if "analysed_iterations" in data:
        return int(data["analysed_iterations"])
    return sum(record.iterations) - record.lost_bins * int(record.settings.get("run.bin") or 0)


def _thermalization(data: Any, settings: Settings) -> int:
    least = (data.get("thermalization") or [settings.get("run.thermalization") or 0])[0]
    return int(least) + int(data.get("discarded") or 0)


def _record(data: Any) -> Record:
    settings = Settings.parse(data["settings"])
    replicas = int(settings.get("run.replicas") or 1)
    counts = data.get("replica_iterations") or [data["iterations"]] * replicas
    marks = (int(data[key], 16) if key in data else None for key in ("identity", "state_checksum"))
    return Record(settings, list(map(int, counts)), int(data.get("lost_bins", 0)), *marks)


def _parse(data: Any) -> Summary:
    check_format(int(data["format"]), FORMAT, SUMMARY)
    record = _record(data)
    settings = record.settings
    theta, energy = data.get("theta") or {}, data.get("E0") or {}
    plateau = energy.get("range")
    warnings = [str(sentence) for sentence in data.get("warnings") or []]
    stated = [Diagnostic.parse(entry) for entry in data.get("diagnostics") or []]
    ungraded = [text for text in warnings if text not in {each.text for each in stated}]
    if any(len(entry["x"]) != settings.dimension - 1 for entry in data.get("G") or []):
        raise ValueError("a separation of G does not fit the lattice")
    return Summary(
        record=record,
        iterations=_iterations(data, record),
        thermalization=_thermalization(data, settings),
        complete=data["complete"] is True,
        theta=_estimate(theta),
        tau_theta=_positive(_estimate(theta, "tau_int", "tau_int_error")),
        tau_resolved=bool(theta.get("tau_int_resolved", True)),
        plaquette=_estimate(data.get("plaquette")),
        R=_estimates(data.get("R")),
        twist={str(key): ratio for key, ratio in _estimates(data.get("twist")).items()},
        log_G={
            tuple(int(x) for x in entry["x"]): found
            for entry in data.get("G") or []
            if (found := _estimate(entry, "log_value", "relative_error"))
        },
        effective_mass={int(y): m for y, m in _estimates(data.get("effective_mass")).items()},
        E0=_positive(_estimate(energy)),
        plateau=(int(plateau[0]), int(plateau[1])) if plateau else None,
        v0=_positive(_estimate(data.get("v0"))),
        plateaus=_plateaus(data),
        log_C={
            y: found
            for y, entry in enumerate(data.get("C") or [])
            if (found := _estimate(entry, "log_value", "relative_error"))
        },
        potential=_by_distance(data.get("potential")),
        force=_by_distance(data.get("force")),
        luscher=_by_distance(data.get("luscher")),
        interface=_estimate(data.get("interface")),
        warnings=list(dict.fromkeys([*warnings, *(each.text for each in stated)])),
        diagnostics=stated + [Diagnostic.grade(text) for text in ungraded],
        graded="diagnostics" in data,
        discarded=int(data.get("discarded") or 0),
        axes=(1, *(int(each["axis"]) for each in data.get("other_axes") or [])),
    )


def parse_summary(text: bytes) -> Summary:
    try:
        return _parse(json.loads(text))
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError) as error:
        raise RunError(f"{SUMMARY} is not a summary of z2surf ({error!r})") from error
    except ValueError as error:
        raise RunError(f"{SUMMARY} is damaged ({error})") from error
