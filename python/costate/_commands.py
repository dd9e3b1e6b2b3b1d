"""A function for each command of the tool.

Any of them may raise `ProblemError` or `UntrustedError`, and warn with `CostateWarning`.
"""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

from . import _call, _run_folders
from ._call import Options, Progress, T, call
from ._errors import ProblemError
from ._fit import Fit
from ._forms import rewritten
from ._problem import Problem, Writer
from ._results import Export, Result, Sweep, with_data
from ._values import Quantity, expression

Folder = str | os.PathLike[str]


def simulate(
    problem: Problem,
    out: Folder | None = None,
    *,
    record: bool = False,
    force: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Solves a problem.

    With `record`, or with a folder `out` for the report, the result also has series, pulses and final states.
    `force` lets it replace files in that folder.
    """
    with call() as tool:
        kept = None if out is None else Path(out)
        folder = kept or (tool.scratch / "run" if record else None)

        def read(printed: dict[str, Any]) -> Result:
            return Result(printed) if folder is None else with_data(Result(printed, kept), folder, tool.writer.dims)

        return tool.solve(["simulate"], problem, {**options, "out": folder, "force": force}, read)


def gradient(problem: Problem, **options: Unpack[Options]) -> Result:
    """Solves a problem, and differentiates its cost by everything that is free."""
    return _solve(["gradient"], problem, options, Result)


def optimize(
    problem: Problem,
    out: Folder | None = None,
    *,
    force: bool = False,
    resume: bool | None = None,
    time_limit: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Minimises a problem's cost, and writes the run to the folder `out`, whose `optimized.toml` replays the optimum.

    If that folder holds a run of the same problem, it goes on with that, unless `force` starts it again. Without `out`
    the folder is a new one that lasts as long as this Python, or with `resume` the last of those.
    `time_limit` is text such as "20min".
    """
    folder = _run_folders.temporary(bool(resume)) if out is None else Path(out)
    resume = not force if resume is None else resume
    own = {"out": folder, "force": force, "resume": resume, "time_limit": time_limit}
    with call() as tool:

        def read(printed: dict[str, Any]) -> Result:
            return with_data(Result(printed, folder), folder, tool.writer.dims)

        return tool.solve(["optimize"], problem, {**options, **own}, read)


def verify(problem: Problem, *, full: bool = False, **options: Unpack[Options]) -> Result:
    """Solves again in a larger basis with tighter steps, and with `full` without the rotating-wave approximation."""
    return _solve(["verify"], problem, {**options, "full": full}, Result)


def sensitivity(problem: Problem, **options: Unpack[Options]) -> Result:
    """Solves a problem, and differentiates each result by each parameter."""
    return _solve(["sensitivity"], problem, options, Result)


def fit(problem: Problem, out: Folder | None = None, *, force: bool = False, **options: Unpack[Options]) -> Fit:
    """Fits a problem's free parameters to its `data`, and writes the report and the fitted problem to any folder `out`.

    `force` lets it replace an earlier fit there.
    """
    folder = None if out is None else Path(out)
    return _solve(["fit"], problem, {**options, "out": folder, "force": force}, lambda printed: Fit(printed, folder))


def spectrum(problem: Problem, *, quanta: int | None = None, **options: Unpack[Options]) -> dict[str, Any]:
    """The device's dressed levels, normal modes, linewidths and shifts, with the keys of the tool's JSON."""
    return _solve(["spectrum"], problem, {**options, "quanta": quanta}, dict)


def transitions(problem: Problem, out: Folder | None = None, **options: Any) -> dict[str, Any]:
    """The crossings that g, e and f meet as the resonator fills, with the keys of the tool's JSON.

    A folder `out` gets the report. Each flag of the command is a keyword, such as `photons=200`.
    """
    return _solve(["transitions"], problem, {**options, "out": None if out is None else Path(out)}, dict)


def sweep(problem: Problem, out: Folder, over: Mapping[str, Any], **options: Any) -> Sweep:
    """Simulates over a grid, or with `optimize=True` optimises. Any other flag of the command is a keyword too.

    Each axis is a sequence of values, a `Quantity` of them, or text such as "20 ns to 60 ns step 10 ns".
    """
    axes = {name: _axis(values) for name, values in over.items()}
    return _solve(["sweep"], problem, {**options, "out": Path(out), "over": axes}, Sweep)


def init(kind: Literal["readout", "reset", "gate"], file: str | os.PathLike[str], **measured: Any) -> dict[str, Any]:
    """Writes a problem file from measured values, such as `qubit="5 GHz"`, and returns the tool's JSON.

    Each flag of the command is a keyword.
    """
    return _solve(["init", kind], Path(file), measured, dict)


def calibrate(kind: Literal["readout", "reset"], problem: Problem, out: Folder, **options: Any) -> dict[str, Any]:
    """Calibrates plain pulses as an experiment would, and returns the tool's JSON.

    Each flag of the command is a keyword.
    """
    return _solve(["calibrate", kind], problem, {**options, "out": Path(out)}, dict)


def export(problem: Problem, out: Folder, format: str = "npy", **options: Any) -> Export:
    """Writes the pulses of a problem or of a run folder as an instrument's samples, and simulates those.

    Each flag of the command is a keyword.
    """
    own = {"out": Path(out), "format": format}
    return _solve(["export"], problem, {**options, **own}, lambda printed: Export(printed, Path(out)))


def _solve(command: Sequence[str], problem: Problem, options: Mapping[str, Any], read: Callable[[Any], T]) -> T:
    with call() as tool:
        return tool.solve(command, problem, options, read)


def _axis(values: Any) -> str:
    if isinstance(values, str):
        return values
    if isinstance(values, Quantity):
        values = [Quantity(each, values.unit) for each in values.value]
    return ", ".join(map(expression, values))


def open_run(folder: Folder) -> Result:
    """Reads the folder of a finished simulation or optimisation."""
    path = Path(folder)
    if (path / ".costate-replaced").is_dir():
        raise ProblemError(f"'{folder}' holds no finished run: a new one has begun to replace the last")
    try:
        printed = json.loads((path / "results.json").read_text(encoding="utf-8"))
    except (OSError, ValueError) as fault:
        raise ProblemError(f"'{folder}' holds no finished run: {fault}") from None
    return with_data(Result(printed, path), path)


def save(problem: Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """Writes a problem file for the command line, with each matrix and function beside it as `STEM-1.npy` and so on."""
    Writer(Path(path)).write(rewritten(problem))


def run(arguments: Sequence[str | os.PathLike[str]], *, progress: Progress = None) -> str:
    """Runs the tool with any arguments, and returns what it prints."""
    if isinstance(arguments, str):
        raise TypeError("give the arguments as a list")
    request = {"arguments": [os.fspath(argument) for argument in arguments], **_call.directory_and_environment()}
    return _call.run(request, progress, read=str, reword=str)
