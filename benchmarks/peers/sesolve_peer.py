"""QuTiP's sesolve of one of the benchmark's closed systems, by its fastest method that is accurate enough.

Reads {"model", "wanted", "allowed"} as JSON from its one argument, and prints one JSON object.
Frequencies are in GHz and times in ns.
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import qutip
from models import TURN, lowering

METHODS = ("adams", "vern7", "dop853", "tsit5")
REPEATS = 3


@dataclass(frozen=True)
class ClosedModel:
    """Some kets, and the one figure that their final states give."""

    hamiltonian: qutip.QobjEvo
    starts: list[qutip.Qobj]
    duration: float
    figure: Callable[[list[qutip.Qobj]], float]


def rydberg_ring() -> ClosedModel:
    atoms, duration = lowering([2] * 10), 2000.0
    numbers = [atom.dag() * atom for atom in atoms]
    times = np.linspace(0, duration, 2001)
    terms = [
        TURN * 9e-3 * sum(numbers[k - 1] * numbers[k] for k in range(10)),
        [sum(atom + atom.dag() for atom in atoms) / 2, TURN * 2e-3 * np.sin(np.pi * times / duration) ** 2],
        [-sum(numbers), TURN * (-5e-3 + 11e-3 * times / duration)],
    ]
    return ClosedModel(
        qutip.QobjEvo(terms, tlist=times),
        [qutip.basis([2] * 10, [0] * 10)],
        duration,
        lambda ends: float(qutip.expect(numbers[0], ends[0])),
    )


def closed_gate() -> ClosedModel:
    (first, second), duration = lowering([10, 10]), 100.0
    static = -3e-3 * (first.dag() * second + first * second.dag())
    for mode, detuning, anharmonicity in ((first, -0.118, 0.210), (second, 0.116, 0.215)):
        static += detuning * mode.dag() * mode - anharmonicity / 2 * mode.dag() ** 2 * mode**2
    edges = np.linspace(0, duration, 1001)
    middles = edges + 0.05
    pixels = 0.035 * np.sin(np.pi / 2 * np.minimum(np.minimum(middles, duration - middles) / 15, 1)) ** 2
    driven = first + 1.03 * second
    starts = [qutip.basis([10, 10], levels) for levels in ([0, 0], [0, 1], [1, 0], [1, 1])]
    targets = [starts[0], (starts[1] + 1j * starts[2]).unit(), (starts[2] + 1j * starts[1]).unit(), starts[3]]

    def error(ends: list[qutip.Qobj]) -> float:
        overlaps = np.array([[target.overlap(end) for end in ends] for target in targets])
        return float(1 - (np.sum(np.abs(overlaps) ** 2) + abs(np.trace(overlaps)) ** 2) / 20)

    terms = [TURN * static, [TURN * (driven + driven.dag()) / 2, pixels]]
    return ClosedModel(qutip.QobjEvo(terms, tlist=edges, order=0), starts, duration, error)


def measure(model: ClosedModel, method: str, tolerance: float) -> tuple[float, float]:
    """The processor time without building the model, and the figure."""
    options = {"method": method, "atol": tolerance, "rtol": 100 * tolerance, "nsteps": 10**7}
    solver = qutip.SESolver(model.hamiltonian, options=options)
    began = time.process_time()
    try:
        ends = [solver.run(start, [0, model.duration]).final_state for start in model.starts]
    except qutip.IntegratorException:
        return np.inf, np.nan
    return time.process_time() - began, model.figure(ends)


def main() -> None:
    job = json.loads(sys.argv[1])
    model = {"rydberg-ring": rydberg_ring, "closed-gate": closed_gate}[job["model"]]()
    accurate = []
    for method in METHODS:
        for tolerance in (10.0**-digits for digits in range(5, 13)):
            if abs(measure(model, method, tolerance)[1] - job["wanted"]) <= job["allowed"]:
                accurate.append((min(measure(model, method, tolerance)[0] for _ in range(REPEATS)), method, tolerance))
                break
    seconds, method, tolerance = min(accurate)
    print(json.dumps({"version": qutip.__version__, "settings": f"{method} at {tolerance:.0e}", "seconds": seconds}))


if __name__ == "__main__":
    main()
