"""Arrays and QuTiP objects go in and come out, against closed forms and QuTiP."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import costate
from costate import Quantity

TIGHT = {"atol": 1e-12, "rtol": 1e-10, "nsteps": 10**6}


def test_pixels_go_in_and_series_pulses_and_states_come_out(rabi: dict[str, Any]) -> None:
    megahertz = np.array([4.0, -1.5, 9.0, 2.25])
    pixels = 2e-3 * np.pi * megahertz
    rabi["pulses"]["u"]["envelope"] = Quantity(megahertz, "MHz")
    rabi["series"] = {"coherence": "expect(g, q)"}
    run = costate.simulate(rabi, record=True)

    time, coherence = run.series["coherence"]
    angle = np.interp(time, [0, 5, 10, 15, 20], 5 * np.cumsum([0, *pixels]))
    ket = np.array([np.cos(angle[-1]), -1j * np.sin(angle[-1])])
    assert run.results["excited"] == pytest.approx(np.sin(angle[-1]) ** 2, abs=run.errors["excited"])
    assert run.errors["excited"] < 1e-6
    assert_allclose(coherence, -0.5j * np.sin(2 * angle), atol=1e-7)
    assert_allclose(run.pulses["u"].pixels, pixels)
    assert_allclose(run.pulses["u"].edges, [0, 5, 10, 15, 20])
    assert_allclose(run.states["g"].rho, np.outer(ket, ket.conj()), atol=1e-7)
    assert run.folder is None


def test_the_gradient_of_a_complex_pulse_is_one_complex_array(rabi: dict[str, Any]) -> None:
    value = 0.03 - 0.04j
    rabi["parameters"] = {"gain": {"value": np.float64(3), "free": np.True_}}
    rabi["pulses"]["u"] |= {"real": False, "envelope": Quantity(np.full(4, value), "rad/ns")}
    rabi["system"]["hamiltonian"] = "gain * (u * q' + u' * q)"
    run = costate.gradient(rabi, parameters={"gain": 1})

    assert run.gradient["gain"] == pytest.approx(-np.sin(2), rel=1e-6)
    assert_allclose(run.gradient["u"], np.full(4, -np.sin(2) * 5 * value / abs(value)), rtol=1e-6)
    with pytest.raises(costate.CostateError, match="record=True"):
        _ = run.series


def test_qutip_replays_an_optimum_with_a_filter_and_a_carrier(rabi: dict[str, Any]) -> None:
    rabi["parameters"] = {"w": {"value": "0.49 GHz", "free": True}}
    rabi["pulses"]["u"] = {
        "basis": "pixels",
        "envelope": Quantity(np.full(6, 25), "MHz"),
        "filter": "150 MHz",
        "stop": "15 ns",
        "carrier": "w",
    }
    rabi["system"]["hamiltonian"] = "0.5 GHz * n(q) + u * sx(q)"
    best = costate.optimize(rabi | {"optimizer": {"target": 1e-3}}, "run")

    pulse = best.pulses["u"]
    envelope = qutip.coefficient(pulse.envelope.value, tlist=pulse.envelope.time)
    hamiltonian = [
        np.pi * qutip.num(2),
        [qutip.sigmax(), lambda t: np.real(envelope(t) * np.exp(-1j * best.parameters["w"] * t))],
    ]
    end = qutip.sesolve(hamiltonian, qutip.basis(2, 0), [0, 20], options=TIGHT).final_state
    assert pulse.carrier == best.parameters["w"]
    assert best.history[0] > 1e-2 > 1e-3 >= best.cost
    assert (best.states["g"].to_qutip() - end.proj()).norm() < 1e-5


def test_qutip_objects_stand_for_the_whole_system() -> None:
    dims = [2, 3]
    hamiltonian, observable = qutip.rand_herm(dims, density=1, seed=1), qutip.rand_herm(dims, density=1, seed=2)
    jump = qutip.tensor(qutip.sigmay(), qutip.destroy(3)) + 0.3j * qutip.rand_unitary(dims, seed=3)
    starts = {"pure": qutip.rand_ket(dims, seed=4), "mixed": qutip.rand_dm(dims, seed=5)}
    target = qutip.rand_ket(dims, seed=6)
    problem = {
        "operators": {"A": observable.full(), "target": target},
        "system": {"hamiltonian": Quantity(hamiltonian, "rad/ns")},
        "jumps": {"loss": {"operator": jump, "rate": Quantity(0.2, "rad/ns")}},
        "time": {"duration": "3 ns"},
        "states": starts,
        "results": {"a": "final(expect(mixed, A))", "near": "final(overlap(pure, target * fock()))"},
    }
    run = costate.simulate(problem, record=True)

    ends = {
        name: qutip.mesolve(hamiltonian, start, [0, 3], [np.sqrt(0.2) * jump], options=TIGHT).final_state
        for name, start in starts.items()
    }
    assert all((run.states[name].to_qutip() - end).norm() < 1e-6 for name, end in ends.items())
    assert run.results == pytest.approx(
        {"a": qutip.expect(observable, ends["mixed"]), "near": qutip.expect(ends["pure"], target)}, abs=1e-7
    )


def test_a_displaced_state_is_never_given_as_it_is_stored() -> None:
    problem = {
        "modes": {"a": {"kind": "oscillator"}, "q": {"kind": "qubit"}, "b": {"kind": "oscillator"}},
        "system": {"hamiltonian": "a + a' + 0.5 * i * (b' - b)"},
        "time": {"duration": 2},
        "states": {"s": "fock(q=1)"},
        "results": {"n": "final(expect(s, n(a)))"},
    }
    state = costate.simulate(problem, record=True).states["s"]

    ket = qutip.tensor(
        qutip.coherent(25, -2j, method="analytic"), qutip.basis(2, 1), qutip.coherent(12, 1, method="analytic")
    )
    assert qutip.expect(state.to_qutip(a=25, b=12), ket) == pytest.approx(1, abs=1e-6)
    with pytest.raises(costate.CostateError, match="displaced 'a'"):
        _ = state.rho
    for levels, message in [
        ({"a": 25}, "displaced 'b'"),
        ({"a": 6, "b": 12}, "beyond these levels"),
        ({"c": 3}, "no mode 'c'"),
    ]:
        with pytest.raises(ValueError, match=message):
            state.to_qutip(**levels)


def test_a_saved_problem_can_be_loaded_from_elsewhere(rabi: dict[str, Any]) -> None:
    rabi["title"] = 'a "title"\\ with µ, \x7f and 🙂'
    rabi["modes"]["q"] = {
        "kind": "matrix",
        "energies": Quantity([1.0, 1.01], "GHz"),
        "operators": {"x": qutip.sigmay()},
    }
    rabi["system"]["hamiltonian"] = "energy(q) + u * op(q, x)"
    Path("sub folder").mkdir()
    costate.save(rabi, "sub folder/-p.toml")
    loaded = costate.load("sub folder/-p.toml")

    rate = np.hypot(0.05, 0.01 * np.pi)
    assert loaded["title"] == rabi["title"]
    assert costate.simulate(loaded).results["excited"] == pytest.approx(
        (0.05 / rate * np.sin(20 * rate)) ** 2, abs=1e-7
    )


@pytest.mark.parametrize(
    "example", sorted((Path(__file__).parents[2] / "examples").glob("*.toml")), ids=lambda path: path.stem
)
def test_an_example_survives_loading_and_saving(example: Path) -> None:
    costate.save(costate.load(example), "copy.toml")
    assert costate.load("copy.toml") == costate.load(example)


def test_the_fidelity_of_a_gate_is_qutip_s() -> None:
    hamiltonian, jump = 0.7 * qutip.sigmay() + 0.1 * qutip.sigmaz(), 0.2 * qutip.destroy(2)
    target, kets = (-0.25j * np.pi * qutip.sigmay()).expm(), [qutip.basis(2, 0), qutip.basis(2, 1)]
    problem = {
        "operators": {"in0": kets[0], "in1": kets[1], "U": target},
        "system": {"hamiltonian": hamiltonian},
        "jumps": {"loss": {"operator": jump}},
        "time": {"duration": 1},
        "results": {"fidelity": "final(gate_fidelity(in0 * fock(), U * in0 * fock(), in1 * fock(), U * in1 * fock()))"},
    }
    expected = qutip.average_gate_fidelity(qutip.liouvillian(hamiltonian, [jump]).expm(), target)
    assert costate.simulate(problem).results["fidelity"] == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("section", "entry", "message"),
    [
        ("pulses", {"u": {"envelope": Quantity(np.array([1, np.nan]), "MHz")}}, "pulses.u.envelope: nan is not finite"),
        ("pulses", {"u": {"envelope": np.eye(2)}}, "pulses.u.envelope: a matrix or a ket cannot stand here"),
        ("system", {"hamiltonian": qutip.sigmax()}, "system.hamiltonian: a matrix here stands for the whole system"),
        ("time", {"duration": None}, "time.duration: "),
        ("modes", {"q": {"kind": "matrix", "operators": {"x": np.ones((2, 3))}}}, r"modes\.q: .*2 by 3"),
    ],
)
def test_values_that_fit_nowhere_are_refused(
    rabi: dict[str, Any], section: str, entry: dict[str, Any], message: str
) -> None:
    with pytest.raises(costate.ProblemError, match=message):
        costate.simulate(rabi | {section: entry})


def test_a_large_state_comes_back_from_its_kets() -> None:
    problem = {
        "modes": {"a": {"kind": "oscillator", "levels": 1001}, "q": {"kind": "qubit"}},
        "system": {"hamiltonian": "0.25 * (q + q')"},
        "time": {"duration": 1},
        "states": {"s": "fock(a=2)"},
        "results": {"excited": "final(expect(s, n(q)))"},
    }
    state = costate.simulate(problem, record=True).states["s"]

    turned = np.array([np.cos(0.25), -1j * np.sin(0.25)])
    assert_allclose(state.rho[4:6, 4:6], np.outer(turned, turned.conj()), atol=1e-7)
    assert np.trace(state.rho) == pytest.approx(1)
