"""Folders for the optimisations that are given none. They last as long as this process."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from . import _worker

_made: list[tuple[int, Path]] = []


def temporary(resume: bool) -> Path:
    """A new one, or with `resume` the last."""
    own = [folder for pid, folder in _made if pid == os.getpid()]
    if resume and own:
        return own[-1]
    folder = Path(tempfile.mkdtemp(prefix="costate-run-"))
    _made.append((os.getpid(), folder))
    return folder


@atexit.register
def _remove() -> None:
    # A run that is still going writes to its folder as it stops.
    _worker.finish()
    for pid, folder in _made:
        if pid == os.getpid():
            shutil.rmtree(folder, ignore_errors=True)
