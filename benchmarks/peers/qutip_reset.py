"""QuTiP's forward solve of the transmon-reset case, at its fastest for a given accuracy.

Usage: python qutip_reset.py ALLOWED_ERROR RESIDUAL_G RESIDUAL_E RESIDUAL_F
Prints one JSON object: the fastest settings that give every residual within the allowed error.
"""

import itertools
import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import cache

import numpy as np
import qutip
from numpy.typing import NDArray
from scipy.special import erf

TURN = 2 * np.pi  # Frequencies are in GHz and times in ns.
LEVELS = [5, 4, 4]
DURATION = 30.0
STATES = range(3)
REPEATS = 3


@dataclass(frozen=True)
class Settings:
    """Everything that a careful user of QuTiP would tune."""

    method: str = "vern7"
    frame_ghz: float = 5.3
    layout: str = "csr"
    tolerance: float = 1e-7


def transmon() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The transmon's energies, and its charge elements between neighbouring levels."""
    charges = np.arange(-40, 41)
    hopping = np.eye(charges.size, k=1) + np.eye(charges.size, k=-1)
    energies, states = np.linalg.eigh(TURN * 0.315 * (np.diag(4.0 * charges**2) - 51 / 2 * hopping))
    charge = (states.T * charges) @ states
    return energies[: LEVELS[0]] - energies[0], np.abs(np.diag(charge, 1))[: LEVELS[0] - 1]


def on_mode(mode: int, operator: qutip.Qobj) -> qutip.Qobj:
    return qutip.tensor([operator if k == mode else qutip.qeye(levels) for k, levels in enumerate(LEVELS)])


@cache
def prepare(settings: Settings) -> tuple[qutip.MESolver, list[qutip.Qobj]]:
    """The solver in a frame that turns with the total excitation number, and the dressed initial states."""
    energies, elements = transmon()
    q, a, f = (on_mode(mode, qutip.destroy(levels)) for mode, levels in enumerate(LEVELS))
    up = on_mode(0, qutip.Qobj(np.diag(elements, -1)))
    hops = 0.15 * up * a + 0.03 * a.dag() * f
    static = on_mode(0, qutip.Qobj(np.diag(energies))) + TURN * (7.2 * a.dag() * a + 7.21 * f.dag() * f + hops + hops.dag())
    eigenstates = static.eigenstates()[1]
    bare = [qutip.basis(LEVELS, [level, 0, 0]) for level in STATES]
    starts = [eigenstates[np.argmax([abs(state.overlap(label)) for state in eigenstates])].proj().to("dense") for label in bare]

    times = np.linspace(0, DURATION, 6001)
    sharpness = TURN * 0.25 / np.sqrt(np.log(2) / 2) / 2
    envelope = (erf(sharpness * (times - 2)) - erf(sharpness * (times - DURATION + 2))) / 2
    tones = sum(size * np.exp(-1j * TURN * (carrier - settings.frame_ghz) * times) for size, carrier in [(0.35, 4.388), (0.0065, 5.634)])
    drive = TURN * envelope * tones / 2
    turning = static - TURN * settings.frame_ghz * (q.dag() * q + a.dag() * a + f.dag() * f)
    terms = [turning.to(settings.layout), [up.to(settings.layout), drive], [up.dag().to(settings.layout), drive.conj()]]
    jumps = [(np.sqrt(TURN * 0.03) * f).to(settings.layout), (np.sqrt(1 / 20e3) * q).to(settings.layout)]
    options = {"method": settings.method, "matrix_form": True, "atol": settings.tolerance, "rtol": 100 * settings.tolerance, "nsteps": 10**7}
    return qutip.MESolver(qutip.QobjEvo(terms, tlist=times), jumps, options=options), starts


def residual(settings: Settings, state: int) -> float:
    solver, starts = prepare(settings)
    return float(1 - solver.run(starts[state], [0, DURATION]).final_state.full()[0, 0].real)


def measure(settings: Settings, pool: ProcessPoolExecutor | None = None) -> tuple[float, list[float]]:
    """The seconds for all three states, without building the model, and their residuals."""
    prepare(settings)
    began = time.perf_counter()
    residuals = list((map if pool is None else pool.map)(residual, itertools.repeat(settings), STATES))
    return time.perf_counter() - began, residuals


def fastest(candidates: list[Settings], allowed: float, reference: list[float]) -> Settings:
    """The quickest candidate, each at the loosest tolerance that is accurate enough."""
    found: list[tuple[float, int, Settings]] = []
    for candidate in candidates:
        for tolerance in (1e-6, 1e-7, 1e-8, 1e-9, 1e-10):
            settings = replace(candidate, tolerance=tolerance)
            seconds, residuals = measure(settings)
            if found and seconds > 1.5 * min(found)[0]:
                break
            if np.allclose(residuals, reference, rtol=0, atol=allowed):
                found.append((seconds, len(found), settings))
                break
    return min(found)[2]


def main() -> None:
    allowed, *reference = map(float, sys.argv[1:])
    best = fastest([Settings(frame_ghz=frame) for frame in (5.3, 6.0, 4.388)], allowed, reference)
    methods = [replace(best, method=method) for method in ("vern7", "vern9", "tsit5", "dop853", "adams")]
    best = fastest([*methods, replace(best, layout="dia")], allowed, reference)
    seconds, residuals = min(measure(best) for _ in range(REPEATS))
    with ProcessPoolExecutor(len(STATES)) as pool:
        side_by_side = min(measure(best, pool)[0] for _ in range(REPEATS + 1))
    outcome = {"version": qutip.__version__, "settings": asdict(best), "seconds": seconds, "side_by_side": side_by_side, "residuals": residuals}
    print(json.dumps(outcome))


if __name__ == "__main__":
    main()
