"""Sends QuTiP's objects to the tool for a forward solve, and makes a `qutip.Result` of its readings."""

import json
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import qutip
from qutip.core.dimensions import Dimensions, SuperSpace
from qutip.ui.progressbar import progress_bars

from . import _solver_options, _worker
from ._call import require_success
from ._errors import ProblemError
from ._sampling import Grid, Pieces
from ._terms import Term, TermReader
from ._values import elements


def evolve(
    hamiltonian: Any,
    state: Any,
    tlist: Any,
    c_ops: list[Any] | None,
    e_ops: Any,
    args: Mapping[str, Any] | None,
    options: Mapping[str, Any] | None,
) -> Any:
    """`c_ops` is None for `sesolve`."""
    began = time.perf_counter()
    options, times = _solver_options.complete(options), _times(tlist)
    if not isinstance(state, qutip.Qobj):
        raise TypeError(f"the initial state must be a Qobj, not a {type(state).__name__}")

    # A run of no length still has its functions read.
    span = times if times[-1] > times[0] else np.array([times[0], times[0] + 1e-9 * max(1, abs(times[0]))])
    grid = Grid(span, _solver_options.tolerance(options) / 100, _solver_options.longest_step(options))
    with _named("args"):
        reader = TermReader(lambda: grid, times, args)
    operators = {}
    for name, operator in {"H": hamiltonian, **{f"c_ops[{k}]": each for k, each in enumerate(c_ops or [])}}.items():
        with _named(name):
            operators[name] = reader.terms(operator)

    layout = _Layout(operators, state, is_schrodinger=c_ops is None)
    stats = {"solver": "Schrodinger Evolution" if layout.form == "kets" else "Master Equation Evolution"}
    result = qutip.Result(e_ops, options, solver="sesolve" if layout.form == "kets" else "mesolve", stats=stats)
    readings = _Readings(result, layout, times)
    request = _Request(times, layout, operators, readings, options)

    prepared = time.perf_counter()
    outcome = _worker.call({"evolution": request.json}, request.arrays, readings.take)
    require_success(outcome.code, outcome.log)
    readings.progress.finished()

    summary = json.loads(outcome.output)
    result.stats |= {} if layout.form == "kets" else {"num_collapse": len(operators) - 1}
    result.stats |= {
        "method": f"costate {summary['method']}",
        "init time": prepared - began,
        "preparation time": 0.0,
        "run time": time.perf_counter() - prepared,
        "steps": summary["steps"],
        "stepping error": summary["stepping_error"],
        "sampling error": float(np.dot(summary["sensitivities"], [each.error for each in request.functions])),
        "sampling step": float(max((each.step for each in request.functions), default=0)),
    }
    return result


def _times(tlist: Any) -> np.ndarray:
    times = np.asarray(tlist, dtype=float)
    if times.ndim != 1 or not times.size or not np.isfinite(times).all():
        raise ProblemError("tlist is not a list of finite times\n  fix: give one, such as np.linspace(0, 10, 101)")
    if (np.diff(times) < 0).any():
        raise ProblemError("a tlist that runs backwards is not supported\n  fix: give the times in rising order")
    return times


@contextmanager
def _named(argument: str) -> Iterator[None]:
    try:
        yield
    except TypeError as fault:
        raise TypeError(f"{argument}: {fault}") from fault
    except (ValueError, NameError, SyntaxError) as fault:
        raise ProblemError(f"{argument}: {fault}") from fault


class _Layout:
    """Which of the tool's forms holds a state, and which Qobj its columns make."""

    def __init__(self, operators: Mapping[str, list[Term]], state: Any, is_schrodinger: bool) -> None:
        likes = {name: terms[0].like for name, terms in operators.items()}
        first = likes["H"]
        # Lists of levels would lose a space that is restricted to few excitations.
        space = first._dims[0].oper[0] if first.issuper else first._dims[0]
        self._square = square = Dimensions([space, space])
        self.levels = int(space.size)
        stacked = SuperSpace(square)
        for name, like in likes.items():
            if like.issuper and like.superrep != "super":
                raise ProblemError(f"{name}: the form {like.superrep!r} is not supported\n  fix: use qutip.to_super")
            if not (like._dims == square or (not is_schrodinger and like._dims == Dimensions([stacked, stacked]))):
                raise TypeError(f"{name} has the dims {like.dims}, where an operator with {square.as_list()} is needed")

        has_super = any(like.issuper for like in likes.values())
        self.is_matrix = state._dims == square
        if is_schrodinger or (len(likes) == 1 and state.isket and not has_super):
            self.form, fits, self.is_matrix = "kets", state._dims[0] == space, False
        else:
            self.is_matrix |= state.isket and state._dims[0] == space
            is_hermitian = self.is_matrix and (state.isket or _is_hermitian(state))
            self.form = "hermitian" if is_hermitian and not has_super else "stacked"
            fits = self.is_matrix or state._dims[0] == stacked
        if not fits:
            raise TypeError(f"incompatible dimensions {first.dims} and {state.dims}")

        self.start = state.full().ravel(order="F")
        if not np.isfinite(self.start).all():
            raise ProblemError("the initial state holds a number that is not finite")
        self.is_state = state.isket or self.is_matrix
        size = np.linalg.norm(self.start) if state.isket else state.tr() if self.is_matrix else 0
        self.is_normalized = bool(abs(size - 1) <= qutip.settings.core["atol"])
        self._dims = square if self.is_matrix else state._dims

    def qobj(self, columns: np.ndarray) -> Any:
        data = qutip.data.Dense(columns.view(complex).reshape(self._dims.shape, order="F"), copy=False)
        return qutip.Qobj(data, dims=self._dims, isherm=self.form == "hermitian" or None, copy=False)

    def can_read(self, e_op: Any) -> bool:
        """Whether the tool finds the expectation value itself, so that no state has to be sent."""
        is_operator = isinstance(e_op, qutip.Qobj) and e_op._dims == self._square
        return is_operator and self.is_state and self.form != "stacked"


def _is_hermitian(state: Any) -> bool:
    # QuTiP's own test is absolute, and passes any matrix that is small enough.
    matrix = state.full()
    return bool(np.abs(matrix - matrix.conj().T).max() <= 1e-13 * np.abs(matrix).max())


class _Readings:
    """Fills a result with the batches of readings, as they come."""

    def __init__(self, result: Any, layout: _Layout, times: np.ndarray) -> None:
        self._result, self._layout, self._times = result, layout, times.tolist()
        self.observables = {name: each.op for name, each in result.e_ops.items() if layout.can_read(each.op)}
        self._callbacks = {name: each for name, each in result.e_ops.items() if name not in self.observables}

        options = result.options
        self._stores = not result.e_ops if options["store_states"] is None else options["store_states"]
        self.first_state = 0 if self._stores or self._callbacks else len(times) - bool(options["store_final_state"])
        self.progress = progress_bars[options["progress_bar"]](len(times) - 1, **options["progress_kwargs"])

    def take(self, reply: _worker.Reply) -> None:
        if not reply.readings:
            return
        result, (expectations, *states) = self._result, reply.arrays
        first, end = len(result.times), len(result.times) + reply.readings
        result.times += self._times[first:end]
        by_observable = expectations.view(complex).reshape(reply.readings, len(self.observables)).T
        for (name, operator), values in zip(self.observables.items(), by_observable, strict=True):
            result.e_data[name] += (values.real if operator.isherm else values).tolist()

        for moment, columns in zip(self._times[end - len(states) : end], states, strict=True):
            state = self._layout.qobj(columns)
            for name, callback in self._callbacks.items():
                result.e_data[name].append(callback(moment, state))
            if self._stores:
                result.states.append(state)
            elif result.options["store_final_state"]:
                result._final_state = state
        for _ in range(max(first, 1), end):
            self.progress.update()


class _Request:
    """An EvolutionJson of the tool, and its arrays. Time counts from the first of the times."""

    def __init__(
        self,
        times: np.ndarray,
        layout: _Layout,
        operators: Mapping[str, list[Term]],
        readings: _Readings,
        options: Mapping[str, Any],
    ) -> None:
        self.arrays: list[np.ndarray] = []
        self.functions: list[Pieces] = []
        plain = {name: self._terms(terms) for name, terms in operators.items() if not terms[0].like.issuper}
        supers = [term for terms in operators.values() for term in terms if term.like.issuper]
        normalize = bool(options["normalize_output"]) and layout.is_normalized
        with _named("e_ops"):
            observables = [self._index(elements(operator)) for operator in readings.observables.values()]
        self.json = {
            "form": layout.form,
            "levels": layout.levels,
            "settings": _solver_options.settings(options)
            | {"normalize": normalize, "first_state": readings.first_state},
            "hamiltonian": plain.pop("H", []),
            "jumps": list(plain.values()),
            "superoperators": self._terms(supers),
            "functions": [self._function(each, times[0]) for each in self.functions],
            "start": self._index(layout.start),
            "times": self._index(times - times[0]),
            "observables": observables,
        }

    def _index(self, array: np.ndarray) -> int:
        self.arrays.append(array)
        return len(self.arrays) - 1

    def _terms(self, terms: list[Term]) -> list[dict[str, Any]]:
        for term in terms:
            if term.function is not None and term.function not in self.functions:
                self.functions.append(term.function)
        return [
            {"elements": self._index(term.elements), "function": term.function and self.functions.index(term.function)}
            for term in terms
        ]

    def _function(self, pieces: Pieces, origin: float) -> dict[str, int]:
        edges = pieces.edges - origin
        coefficients = pieces.coefficients[np.diff(edges) > 0].astype(complex)
        return {"edges": self._index(np.unique(edges)), "coefficients": self._index(coefficients)}
