"""Finds the `costate` program."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from ._errors import CostateError

CARRIED = Path(__file__).with_name("tool")
"""Where a wheel has the tool."""


def command() -> list[str]:
    named = os.environ.get("COSTATE_TOOL")
    if named and named.endswith(".dll") and Path(named).is_file():
        return ["dotnet", os.path.abspath(named)]
    folders = [None] if named else [CARRIED, None, Path.home() / ".dotnet" / "tools"]
    for folder in folders:
        if found := shutil.which(named or "costate", path=folder):
            return [os.path.abspath(found)]
    cause = f"COSTATE_TOOL is '{named}', which is not a program" if named else "the costate tool is not on the PATH"
    fix = "install a wheel as docs/install.md says, or set COSTATE_TOOL to the path of costate or costate.dll"
    raise CostateError(f"{cause}\n  fix: {fix}")


def launch() -> None:
    """The command `costate` of a wheel."""
    if sys.platform != "win32":
        os.execv(CARRIED / "costate", ["costate", *sys.argv[1:]])

    # The tool hears of Ctrl-C itself, and is waited for.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([CARRIED / "costate.exe", *sys.argv[1:]]))
