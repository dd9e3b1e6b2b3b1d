"""Reads QuTiP's forms of an operator that may depend on time: a Qobj, a QobjEvo, a function, or a list of terms."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import qutip
from qutip.core.coefficient import coefficient_builders
from qutip.core.cy import coefficient as kinds
from qutip.solver._feedback import _Feedback

from ._functions import sample_number, sample_operator
from ._sampling import Grid, Pieces
from ._values import elements, split

STRING_NAMES = kinds.StrFunctionCoefficient.str_env
"""What a coefficient that is a string may use, besides `t` and the `args`."""

_FEEDBACK = "feedback from the state into a coefficient is not supported\n  fix: use QuTiP's own solver for it"


@dataclass(frozen=True, eq=False)
class Term:
    """A matrix, as its elements, times a function of time if it has one. `like` is a Qobj of its dims."""

    elements: np.ndarray
    function: Pieces | None
    like: Any


def pairs(operator: Any) -> list[tuple[Any, Any]]:
    """Each term's operator, or function that gives one, and its coefficient or None."""
    if not isinstance(operator, list | tuple):
        return [(operator, None)]
    if len(operator) == 2 and _is_qobj(operator[0]) and _is_coefficient(operator[1]):
        return [(operator[0], operator[1])]
    if not operator:
        raise ValueError("the list has no terms")
    return [pair for term in operator for pair in pairs(term)]


class TermReader:
    """`tlist` has the times of array coefficients, and `grid` says where the functions are needed, if there are any."""

    def __init__(self, grid: Callable[[], Grid], tlist: np.ndarray | None, args: Mapping[str, Any] | None) -> None:
        self._grid, self._tlist, self._args = grid, tlist, dict(args or {})
        self._known: dict[int, tuple[Any, Pieces]] = {}
        if any(isinstance(value, _Feedback) for value in self._args.values()):
            raise ValueError(_FEEDBACK)

    def terms(self, operator: Any) -> list[Term]:
        terms = [term for pair in pairs(operator) for term in self._terms(*pair)]
        if other := next((term.like for term in terms if term.like._dims != terms[0].like._dims), None):
            raise ValueError(f"its terms have the dims {terms[0].like.dims} and {other.dims}")
        return terms

    def pieces(self, coefficient: Any) -> Pieces:
        # Terms often share one, and the entry keeps it alive so that no other gets its id.
        if id(coefficient) not in self._known:
            self._known[id(coefficient)] = coefficient, self._pieces(coefficient)
        return self._known[id(coefficient)][1]

    def _terms(self, operator: Any, coefficient: Any) -> Iterator[Term]:
        if isinstance(operator, qutip.Qobj):
            if isinstance(coefficient, int | float | complex | np.number):
                operator, coefficient = coefficient * operator, None
            yield Term(elements(operator), None if coefficient is None else self.pieces(coefficient), operator)
        elif isinstance(operator, qutip.QobjEvo):
            if operator._feedback_functions or operator._solver_only_feedback:
                raise ValueError(_FEEDBACK)
            for term in qutip.QobjEvo(operator, args=self._args, compress=False).to_list():
                yield from self._terms_of_list(term)
        elif callable(operator):
            yield from self._sampled(self._with_args(operator, self._args))
        else:
            fix = "give a Qobj, a QobjEvo, a function of t that returns a Qobj, or a list of [Qobj, coefficient]"
            raise TypeError(f"a {type(operator).__name__} is not a term\n  fix: {fix}")

    def _terms_of_list(self, term: Any) -> Iterator[Term]:
        """An entry of `QobjEvo.to_list`."""
        match term:
            case [qutip.Qobj() as operator, coefficient]:
                yield Term(elements(operator), self._pieces(coefficient), operator)
            case [element, _] if hasattr(element, "qobj"):
                yield from self._sampled(lambda time: element.coeff(time) * element.qobj(time))
            case [function, args]:
                yield from self._sampled(self._with_args(function, args))
            case _:
                yield Term(elements(term), None, term)

    def _sampled(self, function: Callable[[float], Any]) -> Iterator[Term]:
        like = function(float(self._grid().times[0]))
        if not isinstance(like, qutip.Qobj):
            fix = "return a Qobj, or pair the function with an operator: [Qobj, function]"
            raise TypeError(f"the function returns a {type(like).__name__}\n  fix: {fix}")
        for matrix, pieces in sample_operator(function, self._grid()):
            yield Term(matrix, pieces, like)

    def _pieces(self, coefficient: Any) -> Pieces:
        if isinstance(coefficient, str):
            # QuTiP would first compile it, which takes seconds.
            names = STRING_NAMES | self._args
            return sample_number(eval(f"lambda t: ({coefficient})", names), self._grid())
        if isinstance(coefficient, np.ndarray):
            even = np.linspace(self._grid().times[0], self._grid().times[-1], coefficient.size)
            coefficient = qutip.coefficient(coefficient, tlist=even if self._tlist is None else self._tlist)
        elif not isinstance(coefficient, kinds.Coefficient):
            if callable(coefficient) and not isinstance(coefficient, tuple(coefficient_builders)):
                return sample_number(self._with_args(coefficient, self._args), self._grid())
            coefficient = qutip.coefficient(coefficient)

        if isinstance(coefficient, kinds.ConjCoefficient):
            return self._pieces(coefficient.conj()).conj()
        if isinstance(coefficient, kinds.InterCoefficient):
            return self._interpolated(*coefficient.__reduce__()[1][:2])
        return sample_number(coefficient.replace_arguments(self._args), self._grid())

    def _interpolated(self, knots: np.ndarray, powers: np.ndarray) -> Pieces:
        """QuTiP's own polynomials, highest power first. Beyond the knots it holds the first and the last value."""
        if not np.isfinite(powers).all():
            raise ValueError("the array holds a number that is not finite")
        widths = np.diff(knots)
        if (widths < 0).any():
            raise ValueError("the times of the array do not rise")
        coefficients = np.zeros((knots.size + 1, len(powers)), complex)
        coefficients[1:-1] = powers[::-1, : widths.size].T * widths[:, None] ** np.arange(len(powers))
        coefficients[[0, -1], 0] = powers[-1, [0, -1]]
        edges = np.concatenate(
            [[min(knots[0], self._grid().times[0])], knots, [max(knots[-1], self._grid().times[-1])]]
        )
        return Pieces(np.unique(edges), coefficients[np.diff(edges) > 0])

    @staticmethod
    def _with_args(function: Callable[..., Any], args: Mapping[str, Any]) -> Callable[[Any], Any]:
        if isinstance(function, np.ufunc):
            return function
        is_pythonic, names = kinds.coefficient_function_parameters(function)
        if not is_pythonic:
            return lambda time: function(time, args)
        return partial(function, **{name: value for name, value in args.items() if names is None or name in names})


def _is_qobj(node: Any) -> bool:
    return isinstance(split(node)[0], qutip.Qobj)


def _is_coefficient(node: Any) -> bool:
    return not isinstance(split(node)[0], qutip.Qobj | qutip.QobjEvo | list | tuple)
