"""Writes a problem that is given as a mapping into a problem file, and its matrices beside it."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomllib

from ._errors import ProblemError
from ._values import Quantity, expression, is_array, split

Problem = Mapping[str, Any] | str | os.PathLike[str]
"""The path of a problem file, or its sections as a mapping."""

WHOLE = "space"
"""The matrix mode that a problem without modes is given."""

_WITH_FILES = ("modes", "pulses", "data", "parameters")
_IN_A_MODE = 'put it among the `operators` of a mode with kind = "matrix", and write op(MODE, NAME) here'


def load(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Reads a problem file into a mapping that can be changed and run. The files that it names get absolute paths."""

    def anchored(node: Any) -> Any:
        if not isinstance(node, dict):
            return node
        entries = {key: anchored(value) for key, value in node.items()}
        if _is_file(node):
            entries["file"] = str(folder / node["file"])
        return entries

    folder = Path(path).absolute().parent
    try:
        sections = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError) as fault:
        raise ProblemError(f"cannot read '{path}': {fault}") from None
    for name in sections.keys() & _WITH_FILES:
        sections[name] = {key: anchored(entry) for key, entry in sections[name].items()}
    return sections


def save(problem: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """Writes a problem file for the command line, with each matrix beside it as `STEM-1.npy` and so on."""
    Writer(Path(path)).write(problem)


class Writer:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.dims: list[int] | None = None
        """The tensor structure of the QuTiP objects that stand for the whole system."""

        self._lines: list[tuple[str, str]] = []
        self._files = 0
        self._shared: dict[str, Any] = {}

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
        pattern = rf"{re.escape(str(self.path))}:(\d+):\d+"
        return re.sub(pattern, lambda place: keys.get(place[1]) or "the problem", message)

    def _with_matrix_mode(self, sections: dict[str, Any]) -> dict[str, Any]:
        """Moves the matrices that stand for expressions into one mode."""

        def moved(node: Any, at: tuple[str, ...]) -> Any:
            if isinstance(node, Mapping):
                return {key: moved(value, (*at, key)) for key, value in node.items()}
            if not is_array(node) or at[0] not in ("operators", "system", "jumps", "states"):
                return node
            if sections.get("modes"):
                cause = "a matrix here stands for the whole system, but the problem has modes"
                raise ProblemError(f"{'.'.join(at)}: {cause}\n  fix: {_IN_A_MODE}")
            self.dims = self.dims or getattr(split(node)[0], "dims", [None])[0]
            name = f"m{len(self._shared) + 1}"
            self._shared[name] = node
            operator = f"op({WHOLE}, {name})"
            if at[0] != "states":
                return operator
            return f"{operator} * fock()" if _is_ket(_dense(node)) else f"density({operator})"

        sections = {name: moved(section, (name,)) for name, section in sections.items()}
        return sections | ({"modes": {WHOLE: {"kind": "matrix", "operators": self._shared}}} if self._shared else {})

    def _toml(self, node: Any, at: tuple[str, ...]) -> str:
        if isinstance(node, Mapping):
            if at[0] in _WITH_FILES and _is_file(node):
                node = {**node, "file": os.path.abspath(node["file"])}
            return self._table({key: self._toml(value, (*at, key)) for key, value in node.items()})
        try:
            if at[0] == "modes" and is_array(node):
                return self._array_file(node, is_operator=at[-1] != "energies" or len(at) > 3)
            return _plain(node)
        except (TypeError, ValueError) as fault:
            raise ProblemError(f"{'.'.join(at)}: {fault}") from None

    @staticmethod
    def _table(entries: Mapping[str, str]) -> str:
        return "{ " + ", ".join(f"{_key(key)} = {text}" for key, text in entries.items()) + " }"

    def _array_file(self, node: Any, is_operator: bool) -> str:
        array, unit = _dense(node), split(node)[1]
        if is_operator and _is_ket(array):
            array = np.outer(array, np.arange(array.size) == 0)
        self._files += 1
        file = self.path.with_name(f"{self.path.stem}-{self._files}.npy")
        np.save(file, np.ascontiguousarray(array if array.imag.any() else array.real))
        return self._table({"file": _string(file.name)} | ({"unit": _string(unit)} if unit else {}))


def _plain(node: Any) -> str:
    value, unit = split(node)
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


def _dense(node: Any) -> np.ndarray:
    value = split(node)[0]
    if hasattr(value, "full"):
        value = value.full()
    elif hasattr(value, "toarray"):
        value = value.toarray()
    return np.asarray(value, dtype=complex)


def _is_ket(array: np.ndarray) -> bool:
    return array.shape[1:] in ((), (1,))


def _is_file(node: Mapping[str, Any]) -> bool:
    return isinstance(node.get("file"), str | os.PathLike)


def _string(text: str) -> str:
    # JSON's escapes are all TOML's too, but JSON leaves DEL as it is.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(key)
