"""The one `costate worker` that serves all calls of this process. Worker/Channel.cs of the tool has the format."""

import atexit
import contextlib
import itertools
import json
import os
import struct
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

import numpy as np

from . import _tool
from ._errors import CostateError

# Windows lets Ctrl-C into a wait only when that ends.
_WAKE_SECONDS = 0.1
_SAVING_SECONDS = 30


@dataclass(frozen=True)
class Reply:
    """As Worker/Messages.cs describes it."""

    line: str | None = None
    share: float | None = None
    readings: int | None = None
    code: int | None = None
    output: str | None = None
    arrays: Sequence[np.ndarray] = ()


@dataclass
class Outcome:
    code: int | None = None
    output: str = ""
    log: list[str] = field(default_factory=list)
    has_begun: bool = False

    def note(self, reply: Reply) -> None:
        if self.code is None:
            self.log += [] if reply.line is None else [reply.line]
            self.has_begun, self.output, self.code = True, reply.output or "", reply.code


class Worker:
    """Threads of its own read and write the pipes, so that Ctrl-C never cuts a message in two."""

    def __init__(self) -> None:
        self.tool = os.environ.get("COSTATE_TOOL")
        self.has_ended = False
        self._numbers = itertools.count()
        self._calls: dict[int, tuple[Outcome, SimpleQueue[Reply]]] = {}
        self._outbox: SimpleQueue[list[memoryview] | None] = SimpleQueue()
        self._last_words = ""

        command = _tool.command()
        errors = tempfile.TemporaryFile()  # noqa: SIM115 - the reading thread closes it
        try:
            # In a group of its own, it hears of Ctrl-C from us alone.
            self.process = subprocess.Popen(
                [*command, "worker"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                cwd=os.path.abspath(os.sep),
                process_group=0,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as fault:
            errors.close()
            raise CostateError(f"cannot start '{command[0]}': {fault}") from None
        self._requests, self._replies = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        threading.Thread(target=self._write, name="costate requests", daemon=True).start()
        threading.Thread(target=self._read, args=[errors], name="costate replies", daemon=True).start()

    def call(self, request: Mapping[str, Any], arrays: Sequence[np.ndarray], take: Callable[[Reply], None]) -> Outcome:
        number = next(self._numbers)
        outcome, inbox = self._calls[number] = Outcome(), SimpleQueue[Reply]()
        try:
            self._send(number, request, arrays)
            for reply in self._replies_to(outcome, inbox):
                take(reply)
                if reply.readings:
                    self._send(number, {"taken": True})
        except BaseException as interruption:
            # The call saves its work first, unless Ctrl-C comes again.
            self._send(number, {"stop": True})
            for _ in self._replies_to(outcome, inbox):
                pass
            if outcome.log:
                interruption.add_note(f"costate: {outcome.log[-1]}")
            raise
        finally:
            del self._calls[number]
        if outcome.code is None:
            outcome.code, outcome.log = self.process.returncode or 1, outcome.log + self._last_words.splitlines()
        return outcome

    def finish(self) -> None:
        """Lets the calls save their work, and waits for the end of the process."""
        self._outbox.put(None)
        try:
            self.process.wait(_SAVING_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()

    def disown(self) -> None:
        """Closes a forked child's copy of the pipes, which would keep the worker alive beyond its own Python."""
        self._requests.close()
        self._replies.close()

    def _replies_to(self, outcome: Outcome, inbox: SimpleQueue[Reply]) -> Iterator[Reply]:
        # Ctrl-C may lose a reply on its way out of the inbox, so the end is read from the outcome.
        while (outcome.code is None and not self.has_ended) or not inbox.empty():
            try:
                reply = inbox.get(timeout=_WAKE_SECONDS)
            except Empty:
                continue
            yield reply

    def _send(self, number: int, request: Mapping[str, Any], arrays: Sequence[np.ndarray] = ()) -> None:
        text = json.dumps({"call": number, **request}, ensure_ascii=False).encode(errors="replace")
        parts = [np.ascontiguousarray(array).reshape(-1).view(np.uint8).data for array in arrays]
        lengths = struct.pack(f"<{2 + len(parts)}i", 1 + len(parts), len(text), *map(len, parts))
        self._outbox.put([memoryview(lengths + text), *parts])

    def _write(self) -> None:
        with self._requests, contextlib.suppress(OSError):
            while (parts := self._outbox.get()) is not None:
                for part in parts:
                    while part:
                        part = part[self._requests.write(part) :]

    def _read(self, errors: IO[bytes]) -> None:
        try:
            while True:
                lengths = self._bytes(4 * int(self._bytes(4).view("<i4")[0])).view("<i4")
                text, *arrays = map(self._bytes, lengths)
                fields = json.loads(text.tobytes())
                if waiting := self._calls.get(fields.pop("call")):
                    (outcome, inbox), reply = waiting, Reply(**fields, arrays=arrays)
                    outcome.note(reply)
                    inbox.put(reply)
        except EOFError:
            pass
        finally:
            self._replies.close()
            self.finish()
            with errors:
                errors.seek(0)
                self._last_words = errors.read().decode(errors="replace")
            self.has_ended = True

    def _bytes(self, count: int) -> np.ndarray:
        array = np.empty(count, np.uint8)
        rest = array.data
        while rest:
            if not (read := self._replies.readinto(rest)):  # type: ignore[attr-defined]
                raise EOFError
            rest = rest[read:]
        return array


_current: Worker | None = None
_starting = threading.Lock()


def current() -> Worker:
    """The worker of this process, which is started if need be."""
    global _current
    with _starting:
        if _current is None or _current.has_ended or _current.tool != os.environ.get("COSTATE_TOOL"):
            finish()
            _current = Worker()
        return _current


def call(request: Mapping[str, Any], arrays: Sequence[np.ndarray], take: Callable[[Reply], None]) -> Outcome:
    """Sends a request, and gives each reply to `take`."""
    outcome = current().call(request, arrays, take)

    # A worker that has died unnoticed has done nothing for this call, so the next can have it.
    return outcome if outcome.has_begun else current().call(request, arrays, take)


@atexit.register
def finish() -> None:
    """Ends the worker, if there is one."""
    if _current is not None:
        _current.finish()


def _forget() -> None:
    global _current
    if _current is not None:
        _current.disown()
    _current = None
    _starting.release()


if sys.platform != "win32":
    os.register_at_fork(before=_starting.acquire, after_in_parent=_starting.release, after_in_child=_forget)
