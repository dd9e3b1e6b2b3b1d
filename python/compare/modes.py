"""Random modes, and their operators from first principles."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
import qutip
from qutip import Qobj

from costate import Quantity

from .description import Mode, Operator
from .draw import MHZ, Draw
from .space import Space

CHARGES = np.arange(-40, 41)


def qubit(draw: Draw, name: str, frequency: float) -> Mode:
    return Mode(name, {"kind": "qubit"}, 2, False, draw.frequency(frequency), lambda _: {})


def oscillator(draw: Draw, name: str, frequency: float, automatic: bool | None = None) -> Mode:
    automatic = draw.chance(0.6) if automatic is None else automatic
    levels = 9 if automatic else draw.whole(4, 7)
    return Mode(
        name,
        {"kind": "oscillator"} | ({} if automatic else {"levels": levels}),
        levels,
        automatic,
        draw.frequency(frequency),
        lambda _: {},
    )


def transmon(draw: Draw, name: str, frequency: float) -> Mode:
    ec = draw.frequency(frequency / draw.real(17, 25))
    ej, offset = (
        draw.frequency((frequency + ec.value) ** 2 / (8 * ec.value)),
        draw.real(0.05, 0.45) if draw.chance(0.5) else 0,
    )
    automatic = draw.chance(0.5)
    levels = 6 if automatic else draw.whole(3, 5)
    entry = {"kind": "transmon", "ec": ec.text, "ej": ej.text, "offset_charge": offset} | (
        {} if automatic else {"levels": levels}
    )
    local = partial(transmon_operators, ec.value, ej.value, offset)
    return Mode(name, entry, levels, automatic, draw.frequency(local(2)["energy"][1, 1].real), local)


def transmon_operators(ec: float, ej: float, offset: float, levels: int) -> Mapping[str, Qobj]:
    charge, shift = np.diag(CHARGES), np.eye(len(CHARGES), k=-1)  # [φ, n] = i, so exp(iφ) raises the charge
    cos, sin = (shift + shift.T) / 2, (shift - shift.T) / 2j
    return _in_eigenbasis(
        np.diag(4 * ec * (CHARGES - offset) ** 2) - ej * cos, {"charge": charge, "cosphi": cos, "sinphi": sin}, levels
    )


def fluxonium(draw: Draw, name: str) -> Mode:
    ec, ej, el = (draw.frequency(low * MHZ, high * MHZ) for low, high in [(800, 1100), (2500, 4000), (700, 1100)])
    flux, automatic = draw.real(0.3, 0.45), draw.chance(0.5)
    levels = 6 if automatic else draw.whole(3, 5)
    entry = {"kind": "fluxonium", "ec": ec.text, "ej": ej.text, "el": el.text, "flux": flux} | (
        {} if automatic else {"levels": levels}
    )
    local = partial(_fluxonium_operators, ec.value, ej.value, el.value, flux)
    return Mode(name, entry, levels, automatic, draw.frequency(local(2)["energy"][1, 1].real), local)


def _fluxonium_operators(ec: float, ej: float, el: float, flux: float, levels: int) -> Mapping[str, Qobj]:
    """In the levels of its inductor and capacitor alone."""
    a, width = qutip.destroy(160).full().real, (2 * ec / el) ** 0.25
    phi, charge = width * (a + a.T), 1j * (a.T - a) / (2 * width)
    phases, vectors = np.linalg.eigh(phi)
    junction = (vectors * np.cos(phases - 2 * np.pi * flux)) @ vectors.T
    return _in_eigenbasis(math.sqrt(8 * ec * el) * a.T @ a - ej * junction, {"charge": charge, "phi": phi}, levels)


def matrix(draw: Draw, name: str, frequency: float) -> Mode:
    """Uneven levels and dense operators: a Hermitian `charge`, a `ket` in a first column, a density matrix `rho`."""
    levels = draw.whole(3, 5)
    energies = np.cumsum([0, *(frequency * draw.real(0.8, 1.1) for _ in range(levels - 1))])
    x, y = (np.array([[draw.phasor(0.7)[1] for _ in range(levels)] for _ in range(levels)]) for _ in range(2))
    square = y @ y.conj().T
    operators = {"charge": x + x.conj().T, "ket": y * (np.arange(levels) == 0), "rho": square / square.trace().real}
    entry = {"kind": "matrix", "energies": Quantity(energies, "rad/ns"), "operators": operators}
    local = {key: Qobj(each) for key, each in (operators | {"energy": np.diag(energies)}).items()}
    return Mode(name, entry, levels, False, draw.frequency(energies[1]), lambda _: local)


def _in_eigenbasis(hamiltonian: np.ndarray, operators: Mapping[str, np.ndarray], levels: int) -> Mapping[str, Qobj]:
    """The phases make the charge between neighbouring levels positive."""
    energies, vectors = np.linalg.eigh(hamiltonian)
    kept = vectors[:, :levels].astype(complex)
    for k in range(1, levels):
        kept[:, k] *= np.exp(-1j * np.angle(kept[:, k - 1].conj() @ operators["charge"] @ kept[:, k]))
    matrices = {name: Qobj(kept.conj().T @ matrix @ kept).tidyup(1e-13) for name, matrix in operators.items()}
    return matrices | {"energy": qutip.qdiags(energies[:levels] - energies[0], 0)}


def own(mode: Mode, name: str) -> Operator:
    """An operator that the mode's kind defines."""
    text = f"op({mode.name}, {name})" if mode.kind == "matrix" and name != "energy" else f"{name}({mode.name})"
    return Operator(text, lambda space: space.embed(mode.name, space.local[mode.name][name]))


def lower(mode: Mode) -> Operator:
    return Operator(mode.name, lambda space: space.embed(mode.name, qutip.destroy(space.levels[mode.name])))


def number(mode: Mode) -> Operator:
    return Operator(f"n({mode.name})", lambda space: space.embed(mode.name, qutip.num(space.levels[mode.name])))


def ketbra(mode: Mode, row: int, column: int) -> Operator:
    text = f"proj({mode.name}, {row})" if row == column else f"ketbra({mode.name}, {row}, {column})"
    return Operator(text, lambda space: space.embed(mode.name, qutip.projection(space.levels[mode.name], row, column)))


def pauli(mode: Mode, axis: str) -> Operator:
    matrix = {"x": qutip.sigmax, "y": qutip.sigmay, "z": qutip.sigmaz}[axis]().full()
    return Operator(
        f"s{axis}({mode.name})",
        lambda space: space.embed(mode.name, Qobj(np.pad(matrix, (0, space.levels[mode.name] - 2)))),
    )


def quadrature(mode: Mode) -> Operator:
    """What a drive or a neighbour couples to."""
    return (
        pauli(mode, "x")
        if mode.kind == "qubit"
        else lower(mode) + lower(mode).dag()
        if mode.kind == "oscillator"
        else own(mode, "charge")
    )


def parity(mode: Mode) -> Operator:
    return Operator(
        f"exp(i * pi * n({mode.name}))",
        lambda space: space.embed(mode.name, qutip.qdiags((-1) ** np.arange(space.levels[mode.name]), 0)),
    )


def lowering(operator: Operator) -> Operator:
    def build(space: Space) -> Qobj:
        vectors, whole = space.eigensystem[1], operator.build(space)
        return Qobj(vectors @ np.triu(vectors.conj().T @ whole.full() @ vectors, 1) @ vectors.conj().T, dims=whole.dims)

    return Operator(f"lowering({operator.text})", build)


def dimension(modes: list[Mode]) -> int:
    return math.prod(mode.levels for mode in modes)


IDENTITY = Operator("1", lambda space: qutip.qeye(list(space.levels.values())))
