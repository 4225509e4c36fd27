"""The string tension from closed strings, from the force and from interfaces, and the fit of γ3.

Lengths are compared as σ × length². Each fit is the effective string plus its next corrections,
whose coefficients are held to their natural sizes: those of the continuum in units of σ, and those
of the lattice in units of its spacing. docs/tension.md lists them.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from z2surf.estimate import Total
from z2surf.physics import effective_string as string
from z2surf.physics.leastsquares import Data, Floats, Mask, Trial, Varied, fit, vary

SHORTEST_STRING = 2.0  # deconfinement is near 0.7, and the Nambu–Goto root ends at π/3
PREFERRED_STRING = 4.0
SHORTEST_DISTANCE = 2.25
SHORTEST_REACH = 3.0
SMALLEST_INTERFACE = 4.0  # of its shorter side
FEWEST_FOR_GAMMA3 = 4

MOST_RANGES = 6

CLOSED_SIZES = (1.0, -string.GAMMA3_BOUND)  # of 1/L0³ and of γ3
OPEN_SIZES = (0.1, 0.02)  # of 1/r³ and of the boundary term 1/(σ^(3/2) r⁴)
INTERFACE_SIZES = (1.0, 2.0, 0.3)  # of long/short³, of σ and of the third loop

GAMMA3_FORMS = {"leading": string.gamma3_term, "resummed": string.gamma3_term_resummed}

Model = Callable[[Floats], Floats]


def _ranges(lengths: Floats, allowed: Mask, fewest: int) -> Iterator[Mask]:
    """Ever fewer short lengths, and then the first range without its last third."""
    distinct = np.unique(lengths[allowed])
    starts = distinct[: max(len(distinct) - fewest + 1, 0)]
    if len(starts) > MOST_RANGES:
        places = np.linspace(0, (len(starts) - 1) * 2 / 3, MOST_RANGES).round().astype(int)
        starts = starts[np.unique(places)]
    for start in starts:
        yield allowed & (lengths >= start)
    if len(distinct) >= 3 * fewest:
        yield allowed & (lengths <= distinct[len(distinct) * 2 // 3 - 1])


def _trials(
    model: Model,
    data: Data,
    lengths: Floats,
    ranges: Iterable[Mask],
    start: Sequence[float],
    sizes: Sequence[float],
    form: str,
) -> list[Trial]:
    """The last of the free parameters is the wanted one, and the first is σ."""
    trials = []
    for kept in ranges:
        found = fit(partial(_restricted, model, kept), data.take(kept), start, sizes)
        if found and found[0].value > found[0].error:
            first, last = int(lengths[kept].min()), int(lengths[kept].max())
            trials.append(Trial(first, last, form, found, len(start) - 1))
    return trials


def _restricted(model: Model, kept: Mask, parameters: Floats) -> Floats:
    return model(parameters)[kept]


def _form(modes: int) -> str:
    return "rough" if modes else "pinned"


def _typical(tensions: Floats, data: Data, lengths: Floats) -> float:
    """A first σ from each point's own, by the longer half of the lengths."""
    long = lengths >= np.median(lengths)
    return float(np.average(tensions[long], weights=data.errors[long] ** -2))


def closed_model(lengths: Floats, modes: int, parameters: Floats) -> Floats:
    tension, lattice, gamma3 = parameters
    corrections = lattice / lengths**3 + gamma3 * string.gamma3_term(tension, lengths)
    return np.asarray(string.closed_energy(tension, lengths, modes) + corrections)


def from_energies(lengths: Floats, data: Data, possible_modes: Sequence[int]) -> Varied | None:
    """None if no string is long enough."""
    trials = []
    for modes in possible_modes:
        guess = _typical(string.tension_of_energy(data.values, lengths, modes), data, lengths)
        scaled = guess * lengths**2 / max(modes, 1)
        allowed = scaled >= max(SHORTEST_STRING, min(PREFERRED_STRING, scaled.max()))
        model, ranges = partial(closed_model, lengths, modes), _ranges(lengths, allowed, 1)
        trials += _trials(model, data, lengths, ranges, [guess], CLOSED_SIZES, _form(modes))
    return vary(trials)


def force_model(r: Floats, lines: Floats, modes: int, parameters: Floats) -> Floats:
    """V(r + 1) − V(r) between lines of the lengths `lines`."""
    tension, lattice, boundary = parameters

    def potential(at: Floats) -> Floats:
        corrections = lattice / at**3 + boundary / (tension**1.5 * at**4)
        return np.asarray(string.open_potential(tension, at, lines, modes) + corrections)

    return potential(r + 1) - potential(r)


def from_forces(
    r: Floats, lines: Floats, data: Data, possible_modes: Sequence[int]
) -> Varied | None:
    """From forces at r ≥ 1. None if they do not reach far enough."""
    trials = []
    for modes in possible_modes:
        guess = _typical(data.values - math.pi * modes / (24 * r * (r + 1)), data, r)
        if guess * r.max() ** 2 >= SHORTEST_REACH:
            model = partial(force_model, r, lines, modes)
            ranges = _ranges(r, guess * r**2 >= SHORTEST_DISTANCE, 2)
            trials += _trials(model, data, r, ranges, [guess], OPEN_SIZES, _form(modes))
    return vary(trials)


def _interface_model(shapes: Floats, modes: int, parameters: Floats) -> Floats:
    short, long, depth = shapes.T
    tension, lattice, stiffness, third_loop = parameters
    corrections = (
        lattice * long / short**3
        + stiffness * min(tension, 0.5)
        + third_loop * long / short / (tension * short**2) ** 2
    )
    return np.asarray(string.interface_energy(tension, short, long, depth, modes) + corrections)


def tension_of_interface(shapes: Floats, energies: Floats, modes: int) -> Floats:
    """Each interface's own σ, without corrections. NaN where the formula has no solution."""
    short, long, depth = shapes.T
    area = short * long

    def solve(n: int) -> float:
        own = (short[n : n + 1], long[n : n + 1], depth[n : n + 1], modes)
        tension = float((energies[n] + math.log(depth[n])) / area[n])
        for _ in range(30):
            if not tension * area[n] > 1:
                return math.nan
            tension += float(energies[n] - string.interface_energy(tension, *own)[0]) / area[n]
        return tension

    return np.array([solve(n) for n in range(len(energies))])


def from_interfaces(shapes: Floats, data: Data, possible_modes: Sequence[int]) -> Varied | None:
    """A shape is the shorter side, the longer side and the depth. None if all are too small."""
    trials, sides = [], shapes[:, 0]
    for modes in possible_modes:
        own = tension_of_interface(shapes, data.values, modes)
        allowed = own * sides**2 >= SMALLEST_INTERFACE
        if allowed.any():
            guess = _typical(own[allowed], data.take(allowed), sides[allowed])
            model, ranges = partial(_interface_model, shapes, modes), _ranges(sides, allowed, 1)
            trials += _trials(model, data, sides, ranges, [guess], INTERFACE_SIZES, _form(modes))
    return vary(trials)


def gamma3_model(lengths: Floats, form: str, parameters: Floats) -> Floats:
    tension, gamma3, lattice = parameters
    corrections = lattice / lengths**3 + gamma3 * GAMMA3_FORMS[form](tension, lengths)
    return np.asarray(string.closed_energy(tension, lengths, 1) + corrections)


def _gamma3_in(form: str, lengths: Floats, data: Data) -> Varied | None:
    guess = _typical(string.tension_of_energy(data.values, lengths, 1), data, lengths)
    ranges = _ranges(lengths, guess * lengths**2 >= SHORTEST_STRING, FEWEST_FOR_GAMMA3)
    model = partial(gamma3_model, lengths, form)
    return vary(_trials(model, data, lengths, ranges, [guess, 0], CLOSED_SIZES[:1], form))


@dataclass(frozen=True)
class Gamma3:
    """`either` does not assume a form: where the data allow both, its error spans them."""

    either: Varied
    forms: dict[str, Varied]


def gamma3(lengths: Floats, data: Data) -> Gamma3 | None:
    """Of the rough string in D = 3. None with too few L0."""
    forms = {form: found for form in GAMMA3_FORMS if (found := _gamma3_in(form, lengths, data))}
    if not forms:
        return None
    best = min(forms.values(), key=lambda own: (own.chosen.goodness.poor, own.chosen.first))
    chosen, trials = best.chosen, [trial for own in forms.values() for trial in own.trials]
    shifts = [
        abs(trial.estimate.value - chosen.estimate.value)
        for trial in trials
        if (trial.first, trial.last) == (chosen.first, chosen.last) and not trial.goodness.poor
    ]
    systematic = math.hypot(best.estimate.systematic_error, max(shifts, default=0))
    return Gamma3(Varied(Total.of(chosen.estimate, systematic), chosen, trials), forms)
