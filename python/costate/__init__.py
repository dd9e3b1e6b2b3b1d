"""Optimal control of open quantum systems, by way of the `costate` tool.

A problem is a file, or a mapping with the same sections, in which NumPy arrays and QuTiP objects may stand for
envelopes, operators and states. All that comes back is in ns and rad/ns.
"""

from ._call import Options
from ._commands import (
    calibrate,
    export,
    fit,
    gradient,
    init,
    open_run,
    optimize,
    run,
    save,
    sensitivity,
    simulate,
    spectrum,
    sweep,
    transitions,
    verify,
)
from ._display import Report
from ._errors import CostateError, CostateWarning, ProblemError, UntrustedError
from ._fit import Fit
from ._problem import Problem, load
from ._results import Export, Pulse, Result, Series, State, Sweep
from ._shots import Shots
from ._solvers import mesolve, sesolve
from ._values import Quantity

__all__ = [
    "CostateError",
    "CostateWarning",
    "Export",
    "Fit",
    "Options",
    "Problem",
    "ProblemError",
    "Pulse",
    "Quantity",
    "Report",
    "Result",
    "Series",
    "Shots",
    "State",
    "Sweep",
    "UntrustedError",
    "calibrate",
    "export",
    "fit",
    "gradient",
    "init",
    "load",
    "mesolve",
    "open_run",
    "optimize",
    "run",
    "save",
    "sensitivity",
    "sesolve",
    "simulate",
    "spectrum",
    "sweep",
    "transitions",
    "verify",
]
