"""Samples the user's Python functions of time, whether they give numbers or operators."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from ._sampling import Grid, Pieces, partition
from ._values import ELEMENT, elements

# An operator takes a hundred times as long to make as a number.
_STEPS_OF_NUMBERS = (2**14, 2**20)
_STEPS_OF_OPERATORS = (2**11, 2**14)
_TIMES_AT_ONCE = 2**15
_MOST_OPERATORS = 256


def sample_number(function: Callable[[Any], Any], grid: Grid) -> Pieces:
    return partition(_Values(function, grid, takes_arrays=None), grid, _STEPS_OF_NUMBERS).pieces()


def sample_operator(function: Callable[[float], Any], grid: Grid) -> list[tuple[np.ndarray, Pieces | None]]:
    """The elements of fixed matrices with their coefficients, which add up to the function's matrix."""
    first = function(float(grid.times[0]))
    columns = first.shape[1]

    def flat(time: float) -> tuple[np.ndarray, np.ndarray]:
        found = elements(function(time))
        return found["row"].astype(np.int64) * columns + found["column"], found["value"]

    # A sum of the elements with unrelated phases has every feature that any of them has.
    def mixed(time: float) -> complex:
        places, values = flat(time)
        return complex(values @ np.exp(1e3j * np.sqrt(places + 1)))

    parts = partition(_Values(mixed, grid, takes_arrays=False), grid, _STEPS_OF_OPERATORS)
    span = _Span(*flat(float(grid.times[0])), np.abs(parts.values).max())
    coordinates = np.zeros((parts.nodes.size, 0))

    # The farthest come first, since a small difference gives its direction poorly.
    for node in np.argsort(-np.abs(parts.values - parts.values[0, 0]), axis=None):
        found = span.coordinates(*flat(float(parts.nodes.flat[node])))
        if found.size > coordinates.shape[1]:
            coordinates = np.pad(coordinates, [(0, 0), (0, 1)])
        coordinates[node] = found

    terms: list[tuple[np.ndarray, Pieces | None]] = [(elements(first), None)]
    for direction, values in zip(span.directions, coordinates.T, strict=True):
        matrix = np.empty(direction.size, ELEMENT)
        (matrix["row"], matrix["column"]), matrix["value"] = np.divmod(span.places, columns), direction
        terms.append((matrix[direction != 0], parts.pieces(values.reshape(parts.nodes.shape))))
    return terms


class _Values:
    """A function's values at many times: in one call, if it gives for an array what it gives for each number."""

    def __init__(self, function: Callable[[Any], Any], grid: Grid, takes_arrays: bool | None) -> None:
        self._function = function
        self._takes_arrays = takes_arrays
        self._middle = (grid.times[0] + grid.times[-1]) / 2
        self._nudge = max(1e-15 * (grid.times[-1] - grid.times[0]), np.spacing(np.abs(grid.times).max()))

    def __call__(self, times: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            chunks = range(0, times.size, _TIMES_AT_ONCE)
            values = np.concatenate([self._many(times[first : first + _TIMES_AT_ONCE]) for first in chunks])

            # The middle of sin(x) / x may lie exactly on a point of ours.
            for index in np.flatnonzero(~np.isfinite(values)):
                time = float(times[index])
                values[index] = self._one(time + float(np.copysign(self._nudge, self._middle - time)))
                if not np.isfinite(values[index]):
                    raise ValueError(f"the function is not finite at t = {time:g}")
        return values if values.imag.any() else values.real

    def _one(self, time: float) -> complex:
        try:
            return complex(self._function(time))
        except ZeroDivisionError:
            return complex("nan")

    def _many(self, times: np.ndarray) -> np.ndarray:
        if self._takes_arrays is not False:
            with contextlib.suppress(Exception):
                values = np.array(self._function(times.copy()), dtype=complex)
                if values.shape == times.shape and (self._takes_arrays or self._agrees(times, values)):
                    self._takes_arrays = True
                    return values
            self._takes_arrays = False
        return np.fromiter(map(self._one, times.tolist()), complex, times.size)

    def _agrees(self, times: np.ndarray, values: np.ndarray) -> bool:
        sizes = np.nan_to_num(np.abs(values))
        tried = [sizes.argmax(), *np.linspace(1, times.size - 2, 12, dtype=int)]
        single = [self._one(float(times[index])) for index in tried]
        return np.allclose(single, values[tried], rtol=0, atol=1e-13 * sizes.max(), equal_nan=True)


class _Span:
    """An orthonormal basis for the differences between some sparse vectors and a first one.

    Coordinates are real, so that Hermitian matrices have a Hermitian basis.
    """

    def __init__(self, places: np.ndarray, values: np.ndarray, size: float) -> None:
        self.places = np.zeros(0, np.int64)
        self.directions = np.zeros((0, 0), complex)
        self._origin = np.zeros(0, complex)
        self._origin = self._dense(places, values)
        self._size = size

    def coordinates(self, places: np.ndarray, values: np.ndarray) -> np.ndarray:
        rest = self._dense(places, values) - self._origin
        found = np.zeros(len(self.directions))
        for _ in range(2):
            along = self.directions.view(float) @ rest.view(float)
            found, rest = found + along, rest - along @ self.directions
        length = np.linalg.norm(rest)
        if length <= 1e-13 * max(self._size, np.linalg.norm(values), np.linalg.norm(self._origin)):
            return found
        if len(found) == _MOST_OPERATORS:
            fix = "write it as a list of operators with coefficients"
            raise ValueError(f"the function is no sum of {_MOST_OPERATORS} fixed operators\n  fix: {fix}")
        self.directions = np.vstack([self.directions, rest / length])
        return np.append(found, length)

    def _dense(self, places: np.ndarray, values: np.ndarray) -> np.ndarray:
        if (new := np.setdiff1d(places, self.places)).size:
            at = np.searchsorted(self.places, new)
            self.places, self._origin = np.insert(self.places, at, new), np.insert(self._origin, at, 0)
            self.directions = np.insert(self.directions, at, 0, axis=1)
        vector = np.zeros(self.places.size, complex)
        np.add.at(vector, np.searchsorted(self.places, places), values)
        return vector
