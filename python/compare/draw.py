"""Random numbers that are short enough to read in a problem file."""

import math
import random
from collections.abc import Sequence
from typing import TypeVar

from scipy.constants import Boltzmann, hbar

from .description import Number

T = TypeVar("T")
MHZ = 2e-3 * math.pi


class Draw:
    """Uses only `random.random`, whose sequence Python promises to keep."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed).random
        self.has_units = True

    def real(self, low: float, high: float) -> float:
        return float(f"{low + (high - low) * self._random():.4g}")

    def whole(self, low: int, high: int) -> int:
        return low + int((high - low + 1) * self._random())

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def one_of(self, options: Sequence[T]) -> T:
        return options[self.whole(0, len(options) - 1)]

    def phasor(self, size: float) -> tuple[str, complex]:
        re, im = (self.real(-size, size) for _ in range(2))
        return f"({re} + {im} * i)", complex(re, im)

    def frequency(self, low: float, high: float | None = None) -> Number:
        """Between two values in rad/ns, or next to one."""
        value = low if high is None else self.real(low, high)
        size, unit = (MHZ, " MHz") if self.has_units else (1, "")
        written = float(f"{value / size:.6g}")
        return Number(f"{written}{unit}" if written >= 0 else f"({written}{unit})", written * size)

    def time(self, low: float, high: float | None = None) -> Number:
        value = low if high is None else self.real(low, high)
        return Number(f"{value!r} ns" if self.has_units else repr(value), value)

    def temperature(self, low: float, high: float) -> Number:
        """Between two thermal energies in rad/ns."""
        millikelvin = 1e-12 * Boltzmann / hbar
        written = self.real(low / millikelvin, high / millikelvin)
        return Number(f"{written} mK", written * millikelvin)
