"""A value with its dependence on the columns, from which its fluctuations follow."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Logarithm:
    """Any function of the columns' totals, to first order in their fluctuations."""

    value: float
    slopes: Mapping[str, float]  # its derivative by the logarithm of each column's total

    def __add__(self, other: "Logarithm") -> "Logarithm":
        slopes = defaultdict(float, self.slopes)
        for column, slope in other.slopes.items():
            slopes[column] += slope
        return Logarithm(self.value + other.value, dict(slopes))

    def __sub__(self, other: "Logarithm") -> "Logarithm":
        return self + other.mapped(-other.value, -1)

    def mapped(self, value: float, derivative: float) -> "Logarithm":
        """A function of this one, which has that value and that derivative here."""
        return Logarithm(value, {name: derivative * slope for name, slope in self.slopes.items()})
