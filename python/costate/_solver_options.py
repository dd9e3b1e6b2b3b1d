"""What QuTiP's `options` mean to the tool."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import qutip

from ._errors import ProblemError

_DEFAULTS: dict[str, Any] = {
    "store_states": None,
    "store_final_state": False,
    "normalize_output": True,
    "progress_bar": "",
    "progress_kwargs": {"chunk_size": 10},
    "method": "dop853",
    "atol": 1e-8,
    "rtol": 1e-6,
    "max_step": 0,
    "threads": None,
    "memory": None,
    "device": None,
}

# These only tune the way in which QuTiP's own integrators reach the same answer.
_WITHOUT_EFFECT = {
    *("matrix_form", "nsteps", "order", "first_step", "min_step", "ifactor", "dfactor", "beta", "interpolate"),
    *("allow_sparse", "max_order_ns", "max_order_s", "eigensolver_dtype"),
    *("algorithm", "always_compute_step", "krylov_dim", "sub_system_tol"),
}
_STIFF_METHODS = ("bdf", "lsoda")
_TIGHTEST = 1e-14


def complete(options: Mapping[str, Any] | None) -> dict[str, Any]:
    """With the defaults for those not given."""
    if not isinstance(options, Mapping | None):
        raise TypeError("options must be a dictionary")
    given = {name: value for name, value in (options or {}).items() if value is not None}
    if unknown := sorted(given.keys() - _DEFAULTS.keys() - _WITHOUT_EFFECT):
        raise ProblemError(f"the option {unknown[0]!r} is not supported\n  fix: use any of {', '.join(_DEFAULTS)}")
    full = _DEFAULTS | given

    methods = [name for name in qutip.MESolver.avail_integrators() if isinstance(name, str)]
    if full["method"] not in methods:
        raise ProblemError(f"the method {full['method']!r} is not supported\n  fix: use any of {', '.join(methods)}")
    for name in ("atol", "rtol", "max_step"):
        if not isinstance(full[name], Real) or not full[name] >= 0:
            raise ProblemError(f"the option {name!r} is {full[name]!r}\n  fix: give a number that is not negative")
    if "threads" in given and not (isinstance(given["threads"], Integral) and int(given["threads"]) > 0):
        raise ProblemError(f"the option 'threads' is {given['threads']!r}\n  fix: give a whole number, 1 or more")
    return full


def tolerance(options: Mapping[str, Any]) -> float:
    """The error of one step, relative to the whole state. QuTiP's defaults give the tool's own."""
    bounds = [bound for bound in (options["atol"], options["rtol"] / 100) if bound > 0]
    return float(min(max(min(bounds, default=0), _TIGHTEST), 1e-3))


def longest_step(options: Mapping[str, Any]) -> float:
    return float(options["max_step"] or math.inf)


def settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of EvolutionSettings in the tool that the options alone decide."""
    texts = {name: options[name] and str(options[name]) for name in ("memory", "device")}
    threads = options["threads"] and int(options["threads"])
    return {
        "tolerance": tolerance(options),
        "implicit": options["method"] in _STIFF_METHODS,
        "threads": threads,
    } | texts
