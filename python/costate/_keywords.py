"""Turns Python's keywords into the tool's flags, and the flags in its messages back into keywords."""

import os
import re
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from ._values import expression

_FLAG_OF = {"parameters": "set"}
_KEYWORD_OF = {flag: keyword for keyword, flag in _FLAG_OF.items()}
_SWITCHES = {"force", "resume", "full", "optimize", "series", "slurm", "unfiltered", "invert_q", "split_rows"}
_MAPPINGS = {"parameters", "over", "first", "full_scale", "sbatch"}

_HELP = re.compile(r"see 'costate (\w+)[^']* --help'")
_COMMAND = re.compile(r"\b(?:costate )?(optimize|verify|sweep) --(resume|full|out)\b")
_FLAG = re.compile(
    r"""(?<![^\s'(])--(?P<name>[a-z][a-z0-9-]*)(?![\w/])
    (?:\ (?P<value>"[^"]*"|\d+\b(?![.\d])|DIR\b|(?:cpu|gpu|none)\b))?""",
    re.VERBOSE,
)


def flags(values: Mapping[str, Any]) -> list[str]:
    """`time_limit="1h"` is `--time-limit 1h`.

    True is a bare flag, None and False are nothing, and a mapping repeats its flag with NAME=VALUE.
    """
    arguments: list[str] = []
    for name, value in values.items():
        flag = f"--{_FLAG_OF.get(name, name).replace('_', '-')}"
        if isinstance(value, Mapping):
            for key, item in value.items():
                arguments += [flag, f"{key}={_text(item)}"]
        elif value is True:
            arguments.append(flag)
        elif value is not None and value is not False:
            arguments += [flag, _text(value)]
    return arguments


def in_keywords(message: str) -> str:
    """`add --force` is `add force=True`."""
    # Python resumes without being asked.
    message = message.replace("there is nothing to resume, because ", "").replace(" in place of --resume", "")
    message = _HELP.sub(r"see help(costate.\1)", message)
    message = _COMMAND.sub(lambda found: f"costate.{found[1]}(..., {_keyword(found[2], 'DIR')})", message)
    return _FLAG.sub(lambda found: _keyword(found["name"], found["value"]), message)


def _keyword(flag: str, value: str | None) -> str:
    name = _KEYWORD_OF.get(flag, flag).replace("-", "_")
    if name in _SWITCHES:
        return f"{name}=True"
    if value is None or value == "DIR":
        return f"{name}=..."
    key, is_pair, item = value.strip('"').partition("=")
    if is_pair and name in _MAPPINGS:
        return f'{name}={{"{key}": "{item}"}}'
    return f"{name}={value}" if value[0] == '"' or value.isdigit() else f'{name}="{value}"'


def _text(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return str(os.path.abspath(value))
    return str(value) if isinstance(value, Integral) else expression(value)
