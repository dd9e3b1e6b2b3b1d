"""Rewrites QuTiP's forms and Python's functions in a problem mapping as sums of matrices, and pulses."""

import ast
import re
import sys
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ._duration import duration_of
from ._errors import ProblemError
from ._functions import sample_number
from ._problem import NAME
from ._sampling import Grid, Pieces
from ._values import Matrix, Quantity, Sum, expression, split

if TYPE_CHECKING:
    from ._terms import TermReader

# The tool takes a Hamiltonian for Hermitian only within 1e-11, also if a term and its adjoint were sampled apart.
_ACCURACY = 1e-12
_SPELLINGS = {"real": "re", "imag": "im", "angle": "arg", "conjugate": "conj", "arctan": "atan", "zerf": "erf"}


def rewritten(problem: Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """`overrides` are the call's parameters, which may change the duration over which functions are sampled."""
    return _Rewriter(problem, overrides or {}).problem()


class _Rewriter:
    def __init__(self, problem: Mapping[str, Any], overrides: Mapping[str, Any]) -> None:
        self._sections = {name: dict(each) if isinstance(each, Mapping) else each for name, each in problem.items()}
        self._overrides = overrides
        self._args: dict[str, Any] = self._sections.pop("args", None) or {}
        self._names = {name for section in ("parameters", "pulses") for name in self._section(section)}
        self._added: dict[Pieces, tuple[str, str]] = {}

        self._tlist = self._section("time").pop("tlist", None)
        if self._tlist is not None:
            times, unit = split(self._tlist)
            self._tlist = np.asarray(times, dtype=float)
            if unit not in ("", "ns") or self._tlist.ndim != 1 or list(self._tlist[:1]) != [0]:
                raise ProblemError("time.tlist: these are not times from 0\n  fix: give plain numbers or ns, from 0")
            self._sections["time"].setdefault("duration", Quantity(self._tlist[-1], unit))
        if both := self._names & self._args.keys():
            cause = "a function cannot follow a parameter or a pulse"
            raise ProblemError(f"args.{both.pop()}: {cause}\n  fix: keep the name in one place; text may use either")

    def problem(self) -> dict[str, Any]:
        sections = self._sections
        if "jumps" in sections:
            sections["jumps"] = self._jumps(sections["jumps"])
        places = [("system", "hamiltonian"), *(("operators", name) for name in self._section("operators"))]
        for section, name in places:
            self._replace(self._section(section), name, self._operator, section)
        for section, key, rewrite in [
            ("jumps", "operator", self._operator),
            ("jumps", "rate", self._rate),
            ("pulses", "envelope", self._envelope),
        ]:
            for name, entry in self._section(section).items():
                if isinstance(entry, Mapping):
                    sections[section][name] = dict(entry)
                    self._replace(sections[section][name], key, rewrite, f"{section}.{name}")

        added = {name: {"envelope": Quantity(pieces, unit)} for pieces, (name, unit) in self._added.items()}
        return sections | ({"pulses": self._section("pulses") | added} if added else {})

    @cached_property
    def _grid(self) -> Grid:
        end = duration_of(self._section("time").get("duration"), self._section("parameters"), self._overrides)
        inner = [] if self._tlist is None else self._tlist[self._tlist < end]
        return Grid(np.unique([0, *inner, end]), _ACCURACY)

    @cached_property
    def _reader(self) -> "TermReader":
        from ._terms import TermReader

        return TermReader(lambda: self._grid, self._tlist, self._args)

    def _section(self, name: str) -> dict[str, Any]:
        section = self._sections.get(name)
        return section if isinstance(section, dict) else {}

    @staticmethod
    def _replace(table: dict[str, Any], key: str, rewrite: Any, place: str) -> None:
        try:
            if key in table:
                table[key] = rewrite(table[key])
        except (TypeError, ValueError, NameError) as fault:
            raise ProblemError(f"{place}.{key}: {fault}") from fault

    @staticmethod
    def _jumps(jumps: Any) -> Any:
        """QuTiP's `c_ops` become c1, c2 and so on. Their unit is that of the rate."""
        listed, unit = split(jumps)
        if not isinstance(listed, Mapping):
            listed = listed if isinstance(listed, list | tuple) else [listed]
            listed = {f"c{number}": jump for number, jump in enumerate(listed, 1)}

        def entry(jump: Any) -> Any:
            operator, own_unit = split(jump)
            rate = {"rate": Quantity(1, own_unit or unit)} if own_unit or unit else {}
            return jump if isinstance(jump, Mapping | str) else {"operator": operator} | rate

        return {name: entry(jump) for name, jump in listed.items()}

    def _operator(self, node: Any) -> Any:
        value, unit = split(node)
        if not _has_terms(value):
            return node
        from ._terms import pairs

        terms: list[tuple[Any, str | None]] = []
        for operator, coefficient in pairs(value):
            (operator, own_unit), (function, its_unit) = split(operator), split(coefficient)
            is_text = isinstance(function, int | float | complex | np.number) or self._is_expression(function)
            for term in self._reader.terms(operator if is_text or function is None else [operator, function]):
                if term.like.issuper or term.like.isket:
                    raise ValueError(f"a term of type '{term.like.type}' is not supported\n  fix: give operators")
                matrix = Quantity(Matrix(term.elements, term.like.shape, term.like.dims[0]), own_unit or unit)
                sampled = None if term.function is None else self._pulse(term.function, its_unit)
                terms.append((matrix, self._text(coefficient) if is_text else sampled))
        return Sum(terms)

    def _rate(self, node: Any) -> Any:
        envelope, unit = split(self._envelope(node))
        return self._pulse(envelope, unit) if isinstance(envelope, Pieces) else node

    def _envelope(self, node: Any) -> Any:
        function, unit = split(node)
        if not callable(function):
            return node
        needs_qutip = self._args or "qutip" in sys.modules
        return Quantity(self._reader.pieces(function) if needs_qutip else sample_number(function, self._grid), unit)

    def _pulse(self, pieces: Pieces, unit: str) -> str:
        name = f"coefficient_{len(self._added) + 1}"
        if self._added.setdefault(pieces, (name, unit))[1] != unit:
            raise ValueError("one function has two units\n  fix: give it the same unit everywhere")
        return self._added[pieces][0]

    def _is_expression(self, coefficient: Any) -> bool:
        """Whether it is text that the tool must read, because QuTiP could not."""
        if not isinstance(coefficient, str):
            return False
        from ._terms import STRING_NAMES

        try:
            nodes = list(ast.walk(ast.parse(coefficient.strip(), mode="eval")))
        except SyntaxError:
            return True
        names = {node.id for node in nodes if isinstance(node, ast.Name)}
        known = STRING_NAMES.keys() | self._args.keys() | {"t", "min", "max"}
        return bool(names & self._names or names - known or "^" in coefficient)

    def _text(self, coefficient: Any) -> str:
        """An expression, with Python's spellings and `args` written as the tool reads them."""
        text, unit = split(coefficient)
        if not isinstance(text, str):
            return expression(coefficient)

        def spelled(found: re.Match[str]) -> str:
            name = found[0]
            if name in self._args:
                return f"({expression(self._args[name])})"
            return name if name in self._names else _SPELLINGS.get(name, name)

        text = re.sub(r"(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)j\b", r"(\1 * i)", text)
        return expression(Quantity(NAME.sub(spelled, re.sub(r"\bnp\.", "", text)), unit))


def _has_terms(value: Any, is_within: bool = False) -> bool:
    """Whether it is one of QuTiP's forms other than a lone Qobj. A list of numbers is a matrix."""
    if isinstance(value, list | tuple):
        return any(_has_terms(split(each)[0], is_within=True) for each in value)
    return callable(value) and (is_within or not hasattr(value, "full"))
