"""One command of the tool: Python's values become arguments, and its exit code and messages exceptions and warnings."""

import json
import logging
import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypedDict, TypeVar

from . import _worker
from ._errors import CostateError, CostateWarning, ProblemError, UntrustedError
from ._forms import rewritten
from ._keywords import flags, in_keywords
from ._problem import Problem, Writer
from ._progress import ProgressBar

T = TypeVar("T")
Progress = Callable[[str], object] | bool | None
WRONG_INPUT, UNTRUSTED, INTERRUPTED = 2, 3, 130
_LOG = logging.getLogger("costate")


class Options(TypedDict, total=False):
    """What every run takes."""

    parameters: Mapping[str, Any]
    """Overrides parameters, as `--set` does."""

    threads: int
    memory: str
    device: str
    device_memory: str

    progress: Callable[[str], object] | bool
    """Receives each line of the summary and of the progress, in place of the bar. False only hides the bar."""


class Call:
    """`scratch` is a folder that lasts as long as the call."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.writer = Writer(scratch / "problem.toml")

    def solve(
        self,
        command: Sequence[str],
        problem: Problem,
        options: Mapping[str, Any],
        read: Callable[[Any], T],
    ) -> T:
        """Runs a command that takes a problem file and prints JSON."""
        if isinstance(problem, Mapping):
            self.writer.write(rewritten(problem, options.get("parameters")))
            path = self.writer.path
        else:
            path = Path(problem).absolute()
        values = dict(options)
        progress = values.pop("progress", None)
        request: dict[str, Any] = {"arguments": [*command, str(path), "--json", *flags(values)]}

        def reword(line: str) -> str:
            return in_keywords(self.writer.locate(line))

        # Slurm's jobs take over both from whatever submits them.
        request |= directory_and_environment() if values.get("slurm") else {}
        return run(request, progress, lambda output: read(json.loads(output)), reword)


@contextmanager
def call() -> Iterator[Call]:
    with tempfile.TemporaryDirectory(prefix="costate-") as scratch:
        yield Call(Path(scratch))


def directory_and_environment() -> dict[str, Any]:
    return {"directory": os.getcwd(), "environment": dict(os.environ)}


def run(request: Mapping[str, Any], progress: Progress, read: Callable[[str], T], reword: Callable[[str], str]) -> T:
    outcome = _with_progress(request, progress, reword)
    lines = [reword(line) for line in outcome.log]
    for place, _, text in dict.fromkeys(line.partition("warning: ") for line in lines):
        if text and (not place or place.endswith(": ")):
            warnings.warn(place + text, CostateWarning, stacklevel=_depth())

    if outcome.code != UNTRUSTED:
        require_success(outcome.code, lines)
        return read(outcome.output)
    doubts = json.loads(outcome.output).get("doubts") if outcome.output.startswith("{") else None
    error = UntrustedError(reword("\n".join(doubts)) if doubts else _last_message(lines), "\n".join(lines))
    error.result = read(outcome.output) if outcome.output.strip() else None
    raise error


def require_success(code: int | None, lines: list[str]) -> None:
    log = "\n".join(lines)
    if code == INTERRUPTED:
        raise KeyboardInterrupt
    if code in (WRONG_INPUT, UNTRUSTED):
        raise (ProblemError if code == WRONG_INPUT else UntrustedError)(_last_message(lines), log)
    if code != 0:
        raise CostateError(f"the tool ended with code {code}\n{log}".rstrip(), log)


def _with_progress(request: Mapping[str, Any], progress: Progress, reword: Callable[[str], str]) -> _worker.Outcome:
    bar, is_done = ProgressBar(), False

    def take(reply: _worker.Reply) -> None:
        if reply.line is not None:
            (progress if callable(progress) else _LOG.info)(reword(reply.line))
            if reply.share is not None and progress in (None, True):
                bar.update(reply.share, reply.line)

    try:
        outcome = _worker.call(request, [], take)
        is_done = bool(outcome.output)
        return outcome
    finally:
        bar.close(is_done)


def _last_message(lines: list[str]) -> str:
    """From the last cause that has a fix, or else the last line."""
    causes = [index - 1 for index, line in enumerate(lines) if line.startswith("  fix: ")]
    return "\n".join(lines[max(causes, default=-1) :])


def _depth() -> int:
    """How far from its caller the first frame outside this package is."""
    depth, frame = 1, sys._getframe(1)
    while frame.f_globals.get("__package__") == __package__ and frame.f_back is not None:
        depth, frame = depth + 1, frame.f_back
    return depth
