"""`mesolve` and `sesolve`, with QuTiP 5's arguments. QuTiP is imported when they are first called."""

from collections.abc import Mapping
from typing import Any


def mesolve(
    H: Any,
    rho0: Any,
    tlist: Any,
    c_ops: Any = None,
    e_ops: Any = None,
    args: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Solves the master equation as `qutip.mesolve` does, and returns a `qutip.Result`.

    Its `stats` also hold the "stepping error" and, for coefficients that are functions, the "sampling error" and the
    "sampling step": a pulse that is shorter than that step is found only if the option `max_step` is shorter still.
    The options `threads`, `memory` and `device` are Costate's own.
    """
    from ._evolution import evolve

    jumps = [] if c_ops is None else list(c_ops) if isinstance(c_ops, list | tuple) else [c_ops]
    return evolve(H, rho0, tlist, jumps, e_ops, args, options)


def sesolve(
    H: Any,
    psi0: Any,
    tlist: Any,
    e_ops: Any = None,
    args: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Solves Schrödinger's equation for a ket or an operator as `qutip.sesolve` does. See `mesolve`."""
    from ._evolution import evolve

    return evolve(H, psi0, tlist, None, e_ops, args, options)
