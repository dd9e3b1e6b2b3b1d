"""Takes a gate or a reset from measurements to an instrument's samples, and replays those in QuTiP's laboratory frame.

The replay shares only the fitted circuit with Costate. Its jumps come from the measurements, and act between the exact
eigenstates of that circuit.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import qutip
from numpy.typing import NDArray

import costate

from .modes import transmon_operators

GHZ = 2 * np.pi
PHOTON_LEVELS = 4

Matrix = NDArray[np.float64]


@dataclass(frozen=True)
class Device:
    """Measured values, in GHz and ns. T1 must be longer than the Purcell limit."""

    qubit: float
    anharmonicity: float
    resonator: float
    shift: float
    linewidth: float
    t1: float
    t2: float
    thermal: float

    def options(self) -> dict[str, Any]:
        units = {"t1": " ns", "t2": " ns", "thermal": ""}
        return {name: f"{value}{units.get(name, ' GHz')}" for name, value in vars(self).items()}


DEVICES = {
    "gate": Device(5, -0.25, 7, -0.002, 0.004, 50e3, 60e3, 0.01),
    "reset": Device(6.343, -0.265, 4.787, -0.0126, 0.009, 5.5e3, 7.6e3, 0.17),
}


class Circuit:
    """A transmon and its resonator, among their eigenstates."""

    def __init__(self, device: Device, fitted: dict[str, float], levels: int) -> None:
        def on_transmon(matrix: Matrix) -> Matrix:
            return np.asarray(np.kron(matrix, np.eye(PHOTON_LEVELS)), float)

        transmon = transmon_operators(fitted["ec"], fitted["ej"], 0, levels)
        energy, charge = (on_transmon(transmon[name].full().real) for name in ("energy", "charge"))
        q = on_transmon(qutip.destroy(levels).full().real)
        a = np.kron(np.eye(levels), qutip.destroy(PHOTON_LEVELS).full().real)
        bare = energy + fitted["w_r"] * a.T @ a
        self.energies, vectors = np.linalg.eigh(bare + fitted["coupling"] * charge @ (a + a.T))
        vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), range(len(vectors))])
        self.levels = [int(np.abs(vectors[level * PHOTON_LEVELS]).argmax()) for level in range(3)]
        g, e, photon = *self.levels[:2], np.abs(vectors[1]).argmax()

        self.charge, q, a, number = (vectors.T @ matrix @ vectors for matrix in (charge, q, a, q.T @ q))
        decay = np.triu(q, 1) / q[g, e]
        line = np.triu(a, 1) - a[g, e] * decay
        dephasing = np.diag(np.diag(number)) / (number[e, e] - number[g, g])

        # Heating from e to f also ends the coherence of g and e.
        pure = 2 / device.t2 - (1 + device.thermal * np.sum(decay[e] ** 2)) / device.t1
        self.jumps = [
            np.sqrt(device.linewidth * GHZ) * line / line[g, photon],
            np.sqrt((1 - device.thermal) / device.t1) * decay,
            np.sqrt(device.thermal / device.t1) * decay.T,
            np.sqrt(pure) * dephasing,
        ]

    def ket(self, level: int) -> qutip.Qobj:
        return qutip.basis(len(self.energies), self.levels[level])

    def evolve(self, state: qutip.Qobj, signal: Callable[[float], float], times: Matrix) -> qutip.Qobj:
        def sparse(matrix: Matrix, least: float) -> qutip.Qobj:
            return qutip.Qobj(np.where(np.abs(matrix) > least * np.abs(matrix).max(), matrix, 0)).to("csr")

        return qutip.mesolve(
            [sparse(np.diag(self.energies), 0), [sparse(self.charge, 1e-6), signal]],
            state,
            times,
            c_ops=[sparse(jump, 1e-4) for jump in self.jumps],
            options={"method": "vern9", "atol": 1e-10, "rtol": 1e-10, "nsteps": 10**6, "store_final_state": True},
        ).final_state


def played(folder: Path) -> tuple[Callable[[float], float], Matrix]:
    """The sum of the exported signals, and the times at which a sample begins or ends."""
    export = json.loads((folder / "export.json").read_text())
    rate, tones = export["instrument"]["sample_rate"], []
    for name, pulse in export["pulses"].items():
        rows = [line.split(",") for line in (folder / f"{name}.csv").read_text().splitlines() if line[0].isdigit()]
        tones.append((pulse["carrier"], pulse["full_scale"] * np.array(rows, float)[:, 1:]))

    def signal(time: float) -> float:
        k = min(int(time * rate), export["length"] - 1)
        return float(
            sum(iq[k, 0] * np.cos(carrier * time) - iq[k, 1] * np.sin(carrier * time) for carrier, iq in tones)
        )

    return signal, np.arange(export["length"] + 1) / rate


def replay_gate(circuit: Circuit, folder: Path) -> dict[str, float]:
    """The mean error of a π pulse over the six states on the axes of the Bloch sphere."""
    signal, times = played(folder)
    g, e = circuit.ket(0), circuit.ket(1)
    turn = np.exp(-1j * (circuit.energies[circuit.levels[1]] - circuit.energies[0]) * times[-1])
    pairs = [(1, 0), (0, 1), *((np.sqrt(0.5), np.sqrt(0.5) * 1j**k) for k in range(4))]
    fidelities = [
        qutip.expect((turn * x * e + y * g).proj(), circuit.evolve((x * g + y * e).proj(), signal, times))
        for x, y in pairs
    ]
    return {"error": 1 - float(np.mean(fidelities))}


def replay_reset(circuit: Circuit, folder: Path) -> dict[str, float]:
    signal, times = played(folder)
    return {
        f"residual_{name}": 1 - circuit.evolve(circuit.ket(level).proj(), signal, times)[0, 0].real
        for level, name in enumerate("gef")
    }


def compare(kind: Literal["gate", "reset"], folder: Path) -> dict[str, tuple[float, float]]:
    """Each result as `export` gives it, and as QuTiP does."""
    device, lasts = DEVICES[kind], {"duration": "280 ns"} if kind == "reset" else {}
    made = costate.init(kind, folder / "problem.toml", **device.options(), **lasts)
    costate.optimize(folder / "problem.toml", folder / "run")
    ours = costate.export(folder / "run", folder / "samples", "csv").played.results
    replay, levels = (replay_gate, 6) if kind == "gate" else (replay_reset, 8)
    theirs = replay(Circuit(device, made["parameters"], levels), folder / "samples")
    return {name: (ours[name], value) for name, value in theirs.items()}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m compare.laboratory", description=__doc__)
    parser.add_argument("kind", choices=DEVICES)
    with tempfile.TemporaryDirectory() as folder:
        results = compare(parser.parse_args().kind, Path(folder))
    for name, (ours, theirs) in results.items():
        print(f"{name}: {ours:.4e}, and in QuTiP {theirs:.4e}")

    # The accuracy of the reset's problem.
    return 0 if all(abs(ours / theirs - 1) < 0.03 for ours, theirs in results.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
