"""Asks the tool for a problem's duration, which may be any expression of its parameters."""

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _worker
from ._errors import ProblemError
from ._problem import NAME, Writer
from ._values import split


def duration_of(duration: Any, parameters: Mapping[str, Any], overrides: Mapping[str, Any]) -> float:
    """In ns, if it has a unit. A free parameter counts at its `max`."""
    value, unit = split(duration)
    if value is None:
        raise ProblemError("time.duration: it is missing\n  fix: give it, or a `tlist`")
    if not isinstance(value, str) and unit in ("", "ns") and 0 < value < float("inf"):
        return float(value)

    needed: dict[str, Any] = {}
    pending = [duration]
    while pending:
        text = split(pending.pop())[0]
        for name in sorted(set(NAME.findall(text) if isinstance(text, str) else []) & parameters.keys() - set(needed)):
            needed[name] = _largest(parameters[name], overrides.get(name))
            pending.append(needed[name])

    probe = {"parameters": needed, "modes": {"q_": {"kind": "qubit"}}, "time": {"duration": duration}}
    probe |= {"system": {"hamiltonian": "0"}, "states": {"g_": "fock()"}, "results": {"length_": "duration"}}
    with tempfile.TemporaryDirectory(prefix="costate-") as scratch:
        writer = Writer(Path(scratch) / "problem.toml")
        writer.write(probe)
        outcome = _worker.call({"arguments": ["simulate", str(writer.path), "--json"]}, [], lambda _: None)
    if outcome.code != 0:
        raise ProblemError(writer.locate("\n".join(outcome.log[-2:])))
    return float(json.loads(outcome.output)["results"]["length_"])


def _largest(entry: Any, override: Any) -> Any:
    if isinstance(entry, Mapping) and entry.get("free") and "max" in entry:
        return entry["max"]
    if override is not None:
        return override
    return entry.get("value", entry) if isinstance(entry, Mapping) else entry
