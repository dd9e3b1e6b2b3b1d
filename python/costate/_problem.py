"""Writes a problem that is given as a mapping into a problem file, and its matrices beside it."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import tomllib

from ._errors import ProblemError
from ._sampling import Pieces
from ._values import Matrix, Quantity, Sum, expression, is_array, split

Problem = Mapping[str, Any] | str | os.PathLike[str]
"""The path of a problem file, or its sections as a mapping."""

WHOLE = "space"
"""The matrix mode that a problem without modes is given."""

NAME = re.compile(r"\b[^\W\d]\w*")
"""A name within an expression."""

_MOST_DENSE_ROWS = 64
_MOST_UNCOMPRESSED = 1_000_000
_WITH_FILES = ("modes", "pulses", "data", "parameters")
_IN_A_MODE = 'put it among the `operators` of a mode with kind = "matrix", and write op(MODE, NAME) here'


def load(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Reads a problem file into a mapping that can be changed and run. The files that it names get absolute paths."""

    def anchored(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        entries = {key: anchored(value) for key, value in node.items()}
        return entries | {key: str(folder / node[key]) for key in _file_keys(node)}

    folder = Path(path).absolute().parent
    try:
        sections = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError) as fault:
        raise ProblemError(f"cannot read '{path}': {fault}") from None
    for name in sections.keys() & _WITH_FILES:
        sections[name] = {key: anchored(entry) for key, entry in sections[name].items()}
    return sections


class Writer:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.dims: list[int] | None = None
        """The tensor structure of the QuTiP objects that stand for the whole system."""

        self._lines: list[tuple[str, str]] = []
        self._files = 0
        self._shared: dict[str, Any] = {}
        self._origins: dict[str, str] = {}
        self._entries_of_files: dict[str, str] = {}

    def write(self, problem: Mapping[str, Any]) -> None:
        sections = self._with_matrix_mode({"format": 1} | dict(problem))
        for name, section in sorted(sections.items(), key=lambda item: isinstance(item[1], Mapping)):
            if isinstance(section, Mapping):
                self._lines += [("", ""), (name, f"[{_key(name)}]")]
                for key, value in section.items():
                    self._lines.append((f"{name}.{key}", f"{_key(key)} = {self._toml(value, (name, key))}"))
            else:
                self._lines.append((name, f"{_key(name)} = {self._toml(section, (name,))}"))
        self.path.write_text("".join(f"{text}\n" for _, text in self._lines), encoding="utf-8")

    def locate(self, message: str) -> str:
        """Names the entry instead of its place in a file that the user has never seen."""
        keys = {str(number): key for number, (key, _) in enumerate(self._lines, 1)}
        for file, entry in self._entries_of_files.items():
            message = message.replace(file, entry)
        pattern = rf"{re.escape(str(self.path))}:(\d+):\d+"
        return re.sub(pattern, lambda place: keys.get(place[1]) or "the problem", message)

    def _with_matrix_mode(self, sections: dict[str, Any]) -> dict[str, Any]:
        """Moves the matrices that stand for expressions into one mode."""

        def moved(node: Any, at: tuple[str, ...]) -> Any:
            if isinstance(node, Mapping):
                return {key: moved(value, (*at, key)) for key, value in node.items()}
            if isinstance(node, Sum):
                terms = [(moved(matrix, at), factor) for matrix, factor in node.terms]
                return " + ".join(f"({factor}) * {matrix}" if factor else matrix for matrix, factor in terms)
            if not is_array(node) or at[0] not in ("operators", "system", "jumps", "states"):
                return node
            value, unit = split(node)
            with _named(at):
                if sections.get("modes"):
                    cause = "a matrix here stands for the whole system, but the problem has modes"
                    raise ValueError(f"{cause}\n  fix: {_IN_A_MODE}")
                matrix = Matrix.of(value)
            if matrix.dims and np.prod(matrix.dims) == matrix.shape[0]:
                self.dims = self.dims or matrix.dims
            name = f"m{len(self._shared) + 1}"
            self._shared[name], self._origins[name] = Quantity(matrix, unit), ".".join(at)
            operator = f"op({WHOLE}, {name})"
            if at[0] != "states":
                return operator
            return f"{operator} * fock()" if matrix.is_ket else f"density({operator})"

        sections = {name: moved(section, (name,)) for name, section in sections.items()}
        return sections | ({"modes": {WHOLE: {"kind": "matrix", "operators": self._shared}}} if self._shared else {})

    def _toml(self, node: Any, at: tuple[str, ...]) -> str:
        if isinstance(node, Mapping):
            if at[0] in _WITH_FILES:
                node = {**node, **{key: os.path.abspath(node[key]) for key in _file_keys(node)}}
            return self._table({key: self._toml(value, (*at, key)) for key, value in node.items()})
        value, unit = split(node)
        with _named(at):
            if isinstance(value, Pieces):
                file = self._new_file("npz")
                np.savez(file, edges=value.edges, coefficients=value.coefficients)
                return self._file_table("polynomials", file, unit)
            if at[0] == "modes" and is_array(node):
                is_operator = at[-1] != "energies" or len(at) > 3
                file = self._matrix_file(Matrix.of(value), is_operator)
                self._entries_of_files[str(file)] = self._origins.get(at[-1], ".".join(at))
                return self._file_table("file", file, unit)
            return _plain(node)

    @staticmethod
    def _table(entries: Mapping[str, str]) -> str:
        return "{ " + ", ".join(f"{_key(key)} = {text}" for key, text in entries.items()) + " }"

    def _file_table(self, key: str, file: Path, unit: str) -> str:
        return self._table({key: _string(file.name)} | ({"unit": _string(unit)} if unit else {}))

    def _new_file(self, extension: str) -> Path:
        self._files += 1
        return self.path.with_name(f"{self.path.stem}-{self._files}.{extension}")

    def _matrix_file(self, matrix: Matrix, is_operator: bool) -> Path:
        """Among operators a ket v stands for |v⟩⟨0|. A large matrix is saved as scipy.sparse.save_npz would."""
        rows, columns, values = (matrix.elements[part] for part in ("row", "column", "value"))
        shape = (matrix.shape[0],) * 2 if is_operator and matrix.is_ket else matrix.shape
        values = values if values.imag.any() else values.real
        if max(shape) <= _MOST_DENSE_ROWS:
            dense = np.zeros(shape, values.dtype)
            np.add.at(dense, (rows, columns), values)
            np.save(file := self._new_file("npy"), dense)
        else:
            savez = np.savez_compressed if values.size > _MOST_UNCOMPRESSED else np.savez
            savez(file := self._new_file("npz"), format=b"coo", shape=shape, row=rows, col=columns, data=values)
        return file


@contextmanager
def _named(at: tuple[str, ...]) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as fault:
        raise ProblemError(f"{'.'.join(at)}: {fault}") from None


def _plain(node: Any) -> str:
    value, unit = split(node)
    if callable(value) and not hasattr(value, "full"):
        raise ValueError("a function cannot stand here\n  fix: make it the envelope of a pulse, and name that here")
    if is_array(node):
        if np.ndim(value) != 1 or hasattr(value, "full"):
            raise ValueError(f"a matrix or a ket cannot stand here\n  fix: name it under `operators`, or {_IN_A_MODE}")
        return "[" + ", ".join(_plain(Quantity(each, unit) if unit else each) for each in value) + "]"
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, int | np.integer) and not unit:
        return str(value)
    text = expression(node)
    return text if isinstance(value, float | np.floating) and not unit else _string(text)


def _file_keys(node: Mapping[str, Any]) -> list[str]:
    return [key for key in ("file", "polynomials") if isinstance(node.get(key), str | os.PathLike)]


def _string(text: str) -> str:
    # JSON's escapes are all TOML's too, but JSON leaves DEL as it is.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(key)
