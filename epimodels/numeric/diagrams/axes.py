"""The range over which a diagram or a map varies a parameter."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Symbol

from checks.errors import InputError

INSET = 1e-6


@dataclass(frozen=True)
class Axis:
    parameter: Symbol
    low: float
    high: float
    open_ends: tuple[bool, bool] = (False, False)
    """Whether the model's assumptions exclude each end itself. Zero is always excluded."""

    def __post_init__(self) -> None:
        if not 0 <= self.low < self.high:
            raise InputError(
                f"the range of {self.parameter} must be positive and rising:"
                f" {self.low} to {self.high}"
            )

    @property
    def logarithmic(self) -> bool:
        return self.high > 50 * self.low > 0

    @property
    def start(self) -> float:
        """The least value that is used."""
        inset = INSET * (self.low if self.logarithmic else self.high - self.low)
        return self.low + inset * (self.open_ends[0] or not self.low)

    @property
    def stop(self) -> float:
        return self.high - INSET * (self.high - self.low) * self.open_ends[1]

    def share(self, values: Any) -> Any:
        """How far along the drawn axis these values lie, from 0 to 1."""
        if self.logarithmic:
            return np.log(values / self.low) / np.log(self.high / self.low)
        return (values - self.low) / (self.high - self.low)

    def at(self, shares: Any) -> Any:
        """The values that lie this far along it, or the nearest that are used."""
        if self.logarithmic:
            return np.clip(self.low * (self.high / self.low) ** shares, self.start, self.stop)
        return np.clip(self.low + (self.high - self.low) * shares, self.start, self.stop)

    def evenly(self, count: int) -> Any:
        return self.at(np.linspace(0, 1, count))

    def grid(self, count: int) -> Any:
        """Those, and more within the first step if it spans a large factor."""
        values = self.evenly(count)
        octaves = int(np.log2(values[1] / values[0]))
        return np.union1d(values, np.geomspace(values[0], values[1], octaves + 2)[1:-1])
