"""Compares a run's results with exact or independently simulated ones.

An observable is a label such as ("R", 2) or ("G", direction, separation). A truth is a function
from a label to a value and its error.
"""

import functools
import math
import subprocess

import numpy as np

from harness import BINARY, SANITIZED, TIMEOUT
from oracle.ensemble import Ensemble, open_planes, twist_ratios, wrapping_counts
from oracle.surfaces import across, planes

# The suite makes a few thousand comparisons, with errors that are themselves uncertain.
MAX_PULL = 5.0
# A sector this improbable is visited too seldom to have a Gaussian error.
RARE = 0.003
# The sanitizers look for faults, not for precision.
EFFORT = 0.1 if SANITIZED else 1
BINS = 200


def observable(ensemble, label):
    match label:
        case ("theta",):
            return ensemble.theta
        case ("plaquette",):
            return ensemble.plaquette
        case ("R", n):
            return wrapping_counts(ensemble.sectors)[n]
        case ("twist", mask):
            return twist_ratios(ensemble.sectors)[mask]
        case ("F", direction):
            return math.log(ensemble.sectors[0] / ensemble.sectors[2 ** (direction - 1)])
        case ("G", direction, separation):
            return ensemble.correlator(separation, direction)
        case ("C", direction, axis, y):
            others = across(ensemble.extent, direction)
            points = np.ndindex(*(ensemble.extent[mu] for mu in others))
            return sum(
                ensemble.correlator(x, direction) for x in points if x[others.index(axis)] == y
            )
    raise KeyError(label)


def estimates(summary):
    """All of a summary's observables, by label. One that is missing is an error."""
    extent = summary["settings"]["lattice"]["extent"]
    algorithm = summary["settings"]["update"]["algorithm"]
    found = {(key,): summary[key] for key in ("theta", "plaquette")}
    if algorithm not in ("CF", "snake"):
        assert summary["R"] is not None, summary["warnings"]
        names = [f"{mu}{nu}" for mu, nu in planes(len(extent))]
        for n in range(len(names) + 1):
            found["R", n] = summary["R"][n]
        for mask in range(1, 2 ** len(names)):
            key = ",".join(name for bit, name in enumerate(names) if mask >> bit & 1)
            found["twist", mask] = summary["twist"][key]
    if algorithm.startswith("A") or algorithm == "snake":
        families = [summary | {"direction": 0}, *summary["other_lines"]]
        wraps = "wrap" in summary["settings"].get("weight", {})
        lengths = 1 + len(set(extent[1:])) if wraps else len(set(extent))
        assert len(families) == (lengths if algorithm.startswith("A2") else 1)
        for lines in families:
            for entry in lines["G"]:
                found["G", lines["direction"], tuple(entry["x"])] = entry
            for slices in [lines, *lines["other_axes"]]:
                for y, entry in enumerate(slices["C"]):
                    found["C", lines["direction"], slices["axis"], y] = entry
    return {label: (e["value"], e["error"]) if e else (None, None) for label, e in found.items()}


def exact(extent, beta, algorithm):
    ensemble = Ensemble(extent, beta, algorithm)
    return lambda label: (observable(ensemble, label), 0.0)


def potential_pulls(summary, ensemble):
    """The deviations of F, and of V, the force and c by key, axis and r. The oracle's logarithms
    keep them exact where G and the sectors' probabilities underflow."""
    length, *widths = ensemble.extent
    wrap = summary["settings"].get("weight", {}).get("wrap")
    result = {}
    for lines in [summary, *summary["other_axes"]]:
        axis = lines["axis"]

        def v(r, axis=axis):
            separation = tuple(r * (mu == axis) for mu in range(1, len(widths) + 1))
            return -ensemble.log_correlator(separation) / length

        truths = {
            "potential": v,
            "force": lambda r, v=v: v(r + 1) - v(r),
            "luscher": lambda r, v=v: r**3 * (v(r + 1) - 2 * v(r) + v(r - 1)) / 2,
        }
        assert wrap not in (None, axis) or lines["force"][0], summary["warnings"]
        for key, truth in truths.items():
            for e in lines[key]:
                if e and e["error"]:
                    result[key, axis, e["r"]] = (e["value"] - truth(e["r"])) / e["error"]
    if wrap:
        found = summary["interface"]
        result["F", wrap] = (found["value"] - ensemble.interface(wrap)) / found["error"]
    return result


def counts_rare_events(label, value):
    match label[0]:
        case "R":
            return value < RARE
        case "twist":
            return 1 - value < 2 * RARE
    return False


def pulls(measured, truth):
    """The deviations in units of their errors. What has no error must be equal."""
    result = {}
    for label, (value, error) in measured.items():
        expected, expected_error = truth(label)
        if label[0] == "R" and expected == 0 == expected_error:
            assert not value, f"{label} is {value} in an ensemble that excludes it"
        if all(counts_rare_events(label, x) for x in (expected, value or expected)):
            continue
        assert value is not None, f"{label} was not estimated"
        combined = math.hypot(error, expected_error)
        if combined < 1e-12:
            assert math.isclose(value, expected, abs_tol=1e-9), f"{label}: {value} != {expected}"
        else:
            result[label] = (value - expected) / combined
    return result


def assert_agreement(measured, truth, theta_error):
    """Large errors would agree with anything, so that of Θ must be below `theta_error`."""
    far = {label: pull for label, pull in pulls(measured, truth).items() if abs(pull) > MAX_PULL}
    assert not far, f"deviations in units of the error: {far}"
    error = math.hypot(measured["theta",][1], truth(("theta",))[1])
    assert SANITIZED or error < theta_error


class SurfaceSums:
    """The observables in a row of tests/reference/surfaces."""

    def __init__(self, extent, beta, row):
        t = math.tanh(beta)
        self.extent, self._row = extent, row
        self.theta = row[1] / row[0]
        self.plaquette = t + (1 / t - t) * self.theta
        self.sectors = row[2:10] / row[0]

    def correlator(self, separation, direction):
        assert direction == 0
        return self._row[11:].reshape(self.extent[1:])[separation] / self._row[11]


class LinkSums:
    """The observables in a row of tests/reference/links, and one with all twists summed over."""

    def __init__(self, extent, beta, algorithm, row):
        t = math.tanh(beta)
        count = 2 ** len(planes(len(extent)))
        row, twisted = row.reshape(2, -1)
        self.extent = extent
        self.plaquette = row[0]
        self.theta = (row[0] - t) / (1 / t - t)
        self._correlator = row[2 + count :].reshape(extent[1:])
        weights = twist_ratios(twisted[2 : 2 + count])
        weights[open_planes(len(extent), algorithm) + 1 :] = 0
        self.sectors = weights / weights.sum()

    def correlator(self, separation, direction):
        assert direction == 0
        return self._correlator[separation]


def jackknife(rows, make):
    """The truth in binned data, where make(mean row) has the observables."""
    means = (rows.sum(0) - rows) / (len(rows) - 1)
    whole, samples = make(rows.mean(0)), [make(mean) for mean in means]

    def truth(label):
        spread = np.std([observable(sample, label) for sample in samples])
        return observable(whole, label), spread * math.sqrt(len(rows) - 1)

    return truth


def reference_rows(name, *arguments):
    command = [BINARY.parent / "tests" / "reference" / name, *map(str, arguments)]
    output = subprocess.run(command, capture_output=True, text=True, check=True, timeout=TIMEOUT)
    return np.loadtxt(output.stdout.splitlines())


def simulated_surfaces(extent, beta, algorithm, iterations, c=1, seed=1):
    rows = reference_rows(
        "surfaces", algorithm, *extent, beta, c, BINS, int(iterations * EFFORT / BINS), seed
    )
    return jackknife(rows, lambda row: SurfaceSums(extent, beta, row))


@functools.cache
def link_rows(extent, beta, summed, sweeps, seed):
    length = int(sweeps * EFFORT / BINS)
    rows = reference_rows("links", beta, summed, BINS, length, seed, *extent)
    if summed:
        changes = rows[:, 1].sum() * length
        assert changes > 1000 * EFFORT, "the twists change too seldom to be summed over"
    return rows


def along_zero(measured):
    """Without lines in other directions, which the reference programs do not measure."""
    return {label: pair for label, pair in measured.items() if label[0] not in "GC" or not label[1]}


def run_settings(extent, beta, algorithm, patch, weight, iterations):
    settings = {
        "lattice.extent": extent,
        "lattice.beta": beta,
        "update.algorithm": algorithm,
        "run.iterations": int(iterations * EFFORT),
        "run.replicas": 1,
    }
    if algorithm.startswith("A"):
        parameter = {"constant": {"weight.c": 0.7}, "adaptive": {}}.get(
            weight, {"weight.mass": 0.4}
        )
        settings |= {"update.patch": patch, "weight.form": weight} | parameter
    return settings


def simulated_links(extent, beta, algorithm, sweeps, seed=1):
    everything = 2 ** len(planes(len(extent))) - 1
    summed = everything & ~open_planes(len(extent), algorithm)
    rows = [link_rows(tuple(extent), beta, mask, sweeps, seed) for mask in (summed, everything)]
    return jackknife(np.hstack(rows), lambda row: LinkSums(extent, beta, algorithm, row))
