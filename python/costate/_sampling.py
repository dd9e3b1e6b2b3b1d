"""Turns a function of time into polynomials on pieces, which the tool can evaluate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

Function = Callable[[np.ndarray], np.ndarray]
"""Gives a finite value for each of some times."""

MOST_PIECES = 100_000

_TERMS = 16
_NODES = (1 + chebyshev.chebpts2(_TERMS)) / 2
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, _TERMS - 1)).T
_TO_POWERS = np.array(
    [np.pad(Chebyshev.basis(k, [0, 1]).convert(kind=Polynomial).coef, (0, _TERMS - 1 - k)) for k in range(_TERMS)]
)

# Shares of the function's size: its rounding, and what single precision or a kink may leave in a short piece.
_ROUNDING = 2e-14
_ROUGHNESS = 1e-6

# Shares of the run.
_SHORTEST_PIECE = 1e-13
_RESTING = 0.99


@dataclass(frozen=True, eq=False)
class Pieces:
    """From `edges[k]` to `edges[k + 1]` the function is Σ coefficients[k, n]·xⁿ, where x goes from 0 to 1."""

    edges: np.ndarray
    coefficients: np.ndarray

    error: float = 0.0
    """An estimate of ∫|function - pieces| dt."""

    step: float = 0.0
    """The longest time over which the function was not looked at."""

    def conj(self) -> "Pieces":
        return replace(self, coefficients=self.coefficients.conj())


@dataclass(frozen=True, eq=False)
class Grid:
    """Where a function is to be sampled, and how well."""

    times: np.ndarray
    """In rising order. It is looked at there too, and nowhere beyond them."""

    accuracy: float
    """The error allowed, as a share of how much the function varies."""

    longest_step: float = math.inf


@dataclass(frozen=True, eq=False)
class Partition:
    """Pieces on which one polynomial follows a function, which has `values` at each one's `nodes`."""

    nodes: np.ndarray
    values: np.ndarray
    error: float
    step: float

    def pieces(self, values: np.ndarray | None = None) -> Pieces:
        """Those of the function, or of another with the same features and these values at the nodes."""
        values = self.values if values is None else values
        series = (values - values[:, :1]) @ _TO_CHEBYSHEV
        series[:, 0] += values[:, 0]
        return Pieces(np.append(self.nodes[:, 0], self.nodes[-1, -1]), series @ _TO_POWERS, self.error, self.step)


def partition(function: Function, grid: Grid, steps: tuple[int, int]) -> Partition:
    """Halves pieces, or cuts them at a jump, until each one's polynomial meets every point of a fine scan.

    The scan has the first number of `steps`, or the second if the function mostly rests, as beside short pulses.
    """
    begin, end = grid.times[0], grid.times[-1]
    scan, seen, step = _scan(function, grid, steps)
    size, spread = np.abs(seen).max(), np.abs(seen - seen[0]).max()
    shortest = max(_SHORTEST_PIECE * (end - begin), 8 * np.spacing(max(abs(begin), abs(end))))

    done: list[tuple[np.ndarray, np.ndarray]] = []
    starts, ends, error = np.array([begin]), np.array([end]), 0.0
    while starts.size:
        if starts.size + sum(len(nodes) for nodes, _ in done) > MOST_PIECES:
            fix = "make it depend on time alone, give fast carriers a rotating frame, or solve a shorter time"
            raise ValueError(f"the function is too rough or too fast for {MOST_PIECES} pieces\n  fix: {fix}")
        widths = ends - starts
        nodes = starts[:, None] + widths[:, None] * _NODES
        nodes[:, -1] = ends
        values = function(nodes.ravel()).reshape(nodes.shape)
        size, spread = max(size, np.abs(values).max()), max(spread, np.abs(values - seen[0]).max())

        series = values @ _TO_CHEBYSHEV
        misses = np.abs(series[:, -2:]).sum(axis=1)
        is_rough = (widths <= step) & (misses > np.abs(series[:, -6:-4]).sum(axis=1) / 10)
        allowed = np.where(is_rough, _ROUGHNESS * size, max(grid.accuracy * spread, _ROUNDING * size))
        for piece in np.flatnonzero((misses <= allowed) & (widths > shortest) & (spread > 0)):
            inside = slice(*np.searchsorted(scan, [starts[piece], ends[piece]]))
            found = _chebyshev(series[piece], (scan[inside] - starts[piece]) / widths[piece], _ROUNDING * size / 8)
            misses[piece] = np.abs(found - seen[inside]).max(initial=misses[piece])

        good = (misses <= allowed) | (widths <= shortest)
        done.append((nodes[good], values[good]))
        error += float(misses[good] @ widths[good]) if spread > 0 else 0
        before, after = _cuts(function, nodes[~good], values[~good])
        starts, ends = np.concatenate([starts[~good], after]), np.concatenate([before, ends[~good]])
        starts, ends = starts[starts < ends], ends[starts < ends]

    nodes, values = (np.concatenate(each) for each in zip(*done, strict=True))
    order = np.argsort(nodes[:, 0])
    nodes[order[0], 0], nodes[order[-1], -1] = begin, end
    return Partition(nodes[order], values[order], error, step)


def _scan(function: Function, grid: Grid, steps: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, float]:
    begin, end = grid.times[0], grid.times[-1]
    for count in steps:
        count = max(count, math.ceil((end - begin) / grid.longest_step))
        even = np.linspace(begin, end, count + 1)
        scan = np.insert(even, np.searchsorted(even, grid.times), grid.times)
        seen = function(scan)
        rest = np.median(seen.real[:: count // 64]) + 1j * np.median(seen.imag[:: count // 64])
        away = np.abs(seen - rest)
        if np.mean(away <= _ROUGHNESS * away.max()) < _RESTING or count >= steps[-1]:
            break
    return scan, seen, (end - begin) / count


def _chebyshev(series: np.ndarray, x: np.ndarray, negligible: float) -> np.ndarray:
    """A series on [0, 1]. Most pieces of a long scan are constant, and need only its first term."""
    series = series[: 1 + np.flatnonzero(np.abs(series) > negligible).max(initial=0)]
    return np.asarray(chebyshev.chebval(2 * x - 1, series))


def _cuts(function: Function, nodes: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each piece, the last time before a jump and the first after it, or else its middle twice."""
    rises = np.abs(np.diff(values, axis=1))
    rows, steepest = np.arange(len(nodes)), rises.argmax(axis=1)
    before, after = nodes[rows, steepest], nodes[rows, steepest + 1]
    left, right, rise = values[rows, steepest], values[rows, steepest + 1], rises[rows, steepest]

    # A jump keeps its height however closely it is bracketed, and a slope does not.
    jumps, left, right = rise > 0, left.astype(complex), right.astype(complex)
    for _ in range(64):
        middle = (before + after) / 2
        rows = np.flatnonzero(jumps & (before < middle) & (middle < after))
        if not rows.size:
            break
        value = function(middle[rows])
        is_later = np.abs(value - left[rows]) < np.abs(value - right[rows])
        before[rows], after[rows] = np.where(is_later, [middle[rows], after[rows]], [before[rows], middle[rows]])
        left[rows], right[rows] = np.where(is_later, [value, right[rows]], [left[rows], value])
        jumps[rows] = np.abs(right[rows] - left[rows]) > 0.6 * rise[rows]

    middle = (nodes[:, 0] + nodes[:, -1]) / 2
    return np.where(jumps, before, middle), np.where(jumps, after, middle)
