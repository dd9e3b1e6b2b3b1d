"""Numbers, arrays and matrices, with or without a unit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

ELEMENT = np.dtype([("row", "<i4"), ("column", "<i4"), ("value", "<c16")])


@dataclass(frozen=True, eq=False)
class Quantity:
    """A number, an array, a function or a QuTiP object with a unit, as in `Quantity(H, "rad/ns")`."""

    value: Any
    unit: str


def split(node: Any) -> tuple[Any, str]:
    return (node.value, node.unit) if isinstance(node, Quantity) else (node, "")


def expression(value: Any) -> str:
    """A number, a quantity or an expression, as the tool reads it."""
    value, unit = split(value)
    if isinstance(value, str):
        return f"({value}) * 1 {unit}" if unit else value
    number = complex(value)
    if not np.isfinite(number):
        raise ValueError(f"{value} is not finite")
    suffix = f" {unit}" if unit else ""
    return f"{number.real!r}{suffix}" + (f" + {number.imag!r}{suffix} * i" if number.imag else "")


def is_array(node: Any) -> bool:
    value = split(node)[0]
    return isinstance(value, list | tuple) or len(getattr(value, "shape", ())) > 0


def stored(matrix: Any) -> Any:
    """A QuTiP object, a SciPy matrix or anything like an array, as a SciPy matrix if it is sparse, or else an array."""
    if hasattr(matrix, "data_as"):
        matrix = matrix.data_as(copy=False)
    return matrix if hasattr(matrix, "tocoo") else np.asarray(matrix, dtype=complex)


def elements(matrix: Any) -> np.ndarray:
    """The elements that are not zero, in any order. A list of numbers is one column."""
    matrix = stored(matrix)
    if isinstance(matrix, np.ndarray):
        matrix = matrix.reshape(len(matrix), -1)
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    else:
        matrix = matrix.reshape(matrix.shape[0], -1).tocoo()
        rows, columns, values = matrix.row, matrix.col, matrix.data
    if not np.isfinite(values).all():
        raise ValueError("the matrix holds a number that is not finite")
    found = np.empty(len(values), ELEMENT)
    found["row"], found["column"], found["value"] = rows, columns, values
    return found


@dataclass(frozen=True, eq=False)
class Matrix:
    """A matrix or a column, as its elements. `dims` is its tensor structure, if it is QuTiP's."""

    elements: np.ndarray
    shape: tuple[int, ...]
    dims: list[int] | None = None

    @staticmethod
    def of(value: Any) -> "Matrix":
        if isinstance(value, Matrix):
            return value
        if getattr(value, "issuper", False):
            raise ValueError("a superoperator is not supported here\n  fix: give the Hamiltonian and the jumps")
        content = stored(value)
        if len(content.shape) > 2 or 0 in content.shape:
            raise ValueError(f"an array of shape {content.shape} is no matrix")
        return Matrix(elements(content), (*content.shape, 1)[:2], getattr(value, "dims", [None])[0])

    @property
    def is_ket(self) -> bool:
        return self.shape[1] == 1


@dataclass(frozen=True, eq=False)
class Sum:
    """Matrices, which may have a unit, each times an expression if it has one."""

    terms: list[tuple[Any, str | None]]
