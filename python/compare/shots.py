"""Compares the distribution of a detector's signal with homodyne trajectories from QuTiP's stochastic solver."""

import argparse
import sys
from dataclasses import dataclass

import numpy as np
import qutip
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.stats import kstest, norm

import costate

DURATION = 6
EFFICIENCY = 0.8
STEPS = 300

# A distribution disagrees if sampling gives so large a distance less often than this.
LEAST_CHANCE = 1e-3


@dataclass(frozen=True)
class Readout:
    """A qubit and a resonator of linewidth 1, whose signal is read with the weight exp(i phase)."""

    name: str
    hamiltonian: qutip.Qobj
    decay: float
    phase: float


def readouts() -> list[Readout]:
    a, q = operators()
    n, excited, drive = a.dag() * a, q.dag() * q, a + a.dag()
    return [
        Readout("a qubit that decays", (excited - 0.5) * n + 0.9 * drive, 0.15, 0),
        Readout("a qubit that is driven", (excited - 0.5) * n + 0.9 * drive + 0.4 * (q + q.dag()), 0, 0),
        Readout("a Kerr resonator", (1 + 2 * excited) * n - 0.3 * a.dag() ** 2 * a**2 + 1.1 * drive, 0, 1),
    ]


def operators() -> tuple[qutip.Qobj, qutip.Qobj]:
    return qutip.qeye(2) & qutip.destroy(10), qutip.destroy(2) & qutip.qeye(10)


def start(level: int) -> qutip.Qobj:
    return qutip.basis([2, 10], [level, 0])


def computed(readout: Readout) -> costate.Shots:
    a, q = operators()
    problem = {
        "system": {"hamiltonian": readout.hamiltonian},
        "jumps": {"line": {"operator": a, "rate": 1}, "decay": {"operator": q, "rate": readout.decay}},
        "time": {"duration": DURATION},
        "states": {"g": start(0), "e": start(1)},
        "detectors": {
            "d": {
                "jump": "line",
                "efficiency": EFFICIENCY,
                "states": ["g", "e"],
                "weights": f"exp(i * {readout.phase})",
            }
        },
        "results": {"error": "readout_error(d)"},
    }
    return costate.simulate(problem).detectors["d"]


def sampled(readout: Readout, level: int, shots: int) -> NDArray[np.float64]:
    """Each shot's signal, in standard deviations of the noise."""
    a, q = operators()
    result = qutip.smesolve(
        readout.hamiltonian,
        start(level),
        np.linspace(0, DURATION, STEPS + 1),
        c_ops=[np.sqrt(1 - EFFICIENCY) * a, np.sqrt(readout.decay) * q],
        sc_ops=[np.sqrt(EFFICIENCY) * np.exp(-1j * readout.phase) * a],
        ntraj=shots,
        seeds=level,
        options={
            "method": "platen",  # at this step, Rouchon's first order moves the Kerr resonator's mean by a fifth
            "dt": DURATION / STEPS,
            "store_measurement": "start",
            "store_states": False,
            "progress_bar": False,
        },
    )
    return np.asarray(np.real(result.measurement)[:, 0].mean(axis=1) * np.sqrt(DURATION))


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m compare.shots", description=__doc__)
    parser.add_argument("--shots", type=int, default=2000, help="of each state")
    shots, agrees = parser.parse_args().shots, True
    for readout in readouts():
        detector = computed(readout)
        axis = detector.axes[0]
        for level, state in enumerate(detector.states):
            signals = sampled(readout, level, shots)
            below = cumulative_trapezoid(detector.histograms[level], axis, initial=0)
            chance = kstest(np.interp(signals, axis, below), "uniform").pvalue
            gaussian = kstest(signals, norm(signals.mean(), 1).cdf).pvalue
            threshold = detector.thresholds[0]
            share = np.mean(signals < threshold)
            print(
                f"{readout.name}, from {state}: {np.interp(threshold, axis, below):.4f} below the threshold, and in "
                f"trajectories {share:.4f} ± {np.sqrt(share * (1 - share) / shots):.4f}. The Kolmogorov-Smirnov test "
                f"gives p = {chance:.2g}, and {gaussian:.2g} for a Gaussian of the noise.",
                flush=True,
            )
            agrees &= chance > LEAST_CHANCE
    return 0 if agrees else 1


if __name__ == "__main__":
    sys.exit(main())
