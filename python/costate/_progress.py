"""The progress bar: in a notebook's cell, or on a terminal."""

import html
import shutil
import sys
import time
from typing import Any

_SECONDS_APART = 0.1
_WIDTH = 20


class ProgressBar:
    """Shows nothing where standard error is a file or a pipe."""

    def __init__(self) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self._in_notebook = hasattr(shell, "kernel")
        self._handle: Any = None
        self._line: str | None = None
        self._share = 0.0
        self._drawn_at = -_SECONDS_APART

    def update(self, share: float, line: str) -> None:
        self._share, self._line = min(share, 1), line
        if time.monotonic() - self._drawn_at >= _SECONDS_APART:
            self._draw()

    def close(self, is_done: bool) -> None:
        if self._line is not None:
            self._share = 1 if is_done else self._share
            self._line = self._line.partition(" so far")[0]
            self._draw(end="\n")

    def _draw(self, end: str = "") -> None:
        self._drawn_at = time.monotonic()
        filled = round(_WIDTH * self._share)
        text = f"[{'#' * filled}{'-' * (_WIDTH - filled)}] {self._line}"
        if self._in_notebook:
            from IPython.display import display

            bar = f'<progress value="{self._share:.3f}"></progress> {html.escape(self._line or "")}'
            forms = {"text/html": bar, "text/plain": text}
            if self._handle is None:
                self._handle = display(forms, raw=True, display_id=True)
            else:
                self._handle.update(forms, raw=True)
        elif sys.stderr is not None and sys.stderr.isatty():
            columns = shutil.get_terminal_size().columns - 1
            print(f"\r{text[:columns]:{columns}}", end=end, file=sys.stderr, flush=True)
