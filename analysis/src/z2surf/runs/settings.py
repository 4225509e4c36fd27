"""What the analysis needs to know of a run's resolved settings."""

import itertools
import json
import math
from dataclasses import dataclass
from typing import Any

from z2surf import paper

# Where confinement ends at zero temperature, by dimension.
TRANSITION_BETA = {3: paper.CRITICAL_BETA, 4: math.log(1 + math.sqrt(2)) / 2}

# A coupling this close to the critical one counts as critical.
CRITICAL_WINDOW = 5e-5


@dataclass(frozen=True)
class Settings:
    extent: tuple[int, ...]
    beta: float
    algorithm: str
    nested: dict[str, Any]

    @classmethod
    def parse(cls, nested: dict[str, Any]) -> "Settings":
        """Raises KeyError, TypeError or ValueError for what no simulation writes."""
        extent = tuple(int(size) for size in nested["lattice"]["extent"])
        beta = float(nested["lattice"]["beta"])
        if len(extent) not in TRANSITION_BETA or min(extent) < 2 or not 0 < beta < math.inf:
            raise ValueError("the lattice is impossible")
        if not all(isinstance(nested.get(group, {}), dict) for group in ("weight", "run")):
            raise TypeError("a group of settings is no object")
        return cls(extent, beta, str(nested["update"]["algorithm"]), nested)

    def get(self, key: str) -> Any:
        """A setting such as "run.seed", or None."""
        group, name = key.split(".")
        return self.nested.get(group, {}).get(name)

    @property
    def dimension(self) -> int:
        return len(self.extent)

    @property
    def planes(self) -> dict[str, tuple[int, int]]:
        """By name, in the order of the field's planes and of the bits of a sector."""
        pairs = itertools.combinations(range(self.dimension), 2)
        return {f"{mu}{nu}": (mu, nu) for mu, nu in pairs}

    @property
    def discard(self) -> int:
        return int(self.get("analysis.discard") or 0)

    @property
    def lattice(self) -> str:
        return "×".join(map(str, self.extent))

    @property
    def hypercubic(self) -> bool:
        return len(set(self.extent)) == 1

    @property
    def confined(self) -> bool:
        return self.beta < TRANSITION_BETA[self.dimension] - CRITICAL_WINDOW

    @property
    def critical(self) -> bool:
        """Never in D = 4, where the transition is of first order."""
        return self.dimension == 3 and abs(self.beta - TRANSITION_BETA[3]) <= CRITICAL_WINDOW

    @property
    def has_lines(self) -> bool:
        return self.algorithm not in ("CF", "cluster")

    @property
    def is_snake(self) -> bool:
        return self.algorithm == "snake"

    @property
    def samples_all_sectors(self) -> bool:
        """Whether the ensemble is the periodic one. A1 and CF sum over twists of some planes."""
        return self.algorithm in ("A2", "A2nr", "cluster")

    @property
    def generator(self) -> str:
        return str(self.get("run.generator") or "philox")

    @property
    def _draws(self) -> set[str]:
        """The kinds of random numbers that a round takes. Each kind has streams of its own."""
        if self.algorithm != "cluster":
            return {"local"}
        return {"bonds"} if self.get("update.sweeps") == 0 else {"bonds", "local"}

    @property
    def key(self) -> str:
        """Of the random numbers. The snake shares none of its streams with another algorithm."""
        key = f"{self.generator} {self.get('run.seed')} {self.get('run.start_checksum') or 0}"
        return f"{key} snake" if self.is_snake else key

    @property
    def streams(self) -> frozenset[tuple[str, str]]:
        return frozenset((self.key, kind) for kind in self._draws)

    def shares_numbers(self, other: "Settings") -> bool:
        return bool(self.streams & other.streams)

    @property
    def chain(self) -> str:
        """Equal for runs whose replicas repeat each other's Markov chains."""
        groups = [self.nested.get(group) for group in ("lattice", "update", "weight")]
        return json.dumps([groups, self.key, self.get("run.start") == "hot"], sort_keys=True)

    def differences(self, other: "Settings") -> set[str]:
        """Among the keys that both have, since a later program writes more of them."""
        return {
            f"{group}.{name}"
            for group, own in self.nested.items()
            if isinstance(own, dict) and isinstance(theirs := other.nested.get(group), dict)
            for name in own.keys() & theirs.keys()
            if own[name] != theirs[name]
        }
