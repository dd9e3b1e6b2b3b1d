"""The commands beyond a single solve."""

from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose

import costate
from costate import Quantity


@pytest.fixture
def scaled(rabi: dict[str, Any]) -> dict[str, Any]:
    rabi["parameters"] = {"gain": 1, "T": "20 ns"}
    return rabi | {"system": {"hamiltonian": "gain * u * sx(q)"}, "time": {"duration": "T"}}


def test_a_sweep_has_a_dimension_for_each_axis(scaled: dict[str, Any]) -> None:
    gains, times = np.array([0.5, 1]), np.array([10, 15, 20])
    grid = costate.sweep(scaled, "grid", {"gain": gains, "T": Quantity(times, "ns")})

    assert_allclose(grid.axes["T"], times)
    assert_allclose(grid.results["excited"], np.sin(0.05 * np.outer(gains, times)) ** 2, atol=1e-7)
    assert_allclose(grid.cost, 1 - grid.results["excited"])
    assert grid.errors["excited"].shape == (2, 3)


def test_sensitivity(scaled: dict[str, Any]) -> None:
    scaled["pulses"]["u"] = {"envelope": "0.05 rad/ns"}
    assert costate.sensitivity(scaled).sensitivity["excited"] == pytest.approx(
        {"gain": np.sin(2), "T": 0.05 * np.sin(2)}, rel=1e-5
    )


def test_an_ensemble_takes_an_array(scaled: dict[str, Any]) -> None:
    gains = np.array([0.9, 1.2])
    run = costate.simulate(scaled | {"ensemble": {"values": {"gain": gains}}})
    assert run.cost == pytest.approx(np.mean(np.cos(gains) ** 2), abs=1e-7)


def test_calibration_takes_its_flags_as_keywords() -> None:
    problem = {
        "modes": {"q": {"kind": "qubit"}, "a": {"kind": "oscillator"}},
        "pulses": {"probe": {"envelope": "10 MHz", "carrier": "7 GHz"}},
        "system": {"hamiltonian": "5 GHz * n(q) + 7 GHz * n(a) + 5 MHz * sz(q) * n(a) + probe * (a + a')", "rwa": True},
        "jumps": {"loss": {"operator": "a", "rate": "20 MHz"}},
        "time": {"duration": "50 ns"},
    }
    with pytest.warns(costate.CostateWarning, match="t1=... is 20 us, but the model's qubit does not decay"):
        found = costate.calibrate("readout", problem, "calibration", photons=1, t1="20 us")

    # A photon takes Ω/2 = |χ + iκ/2|.
    assert found["amplitude"] == pytest.approx(2e-3 * np.pi * 2 * np.hypot(5, 10), rel=1e-2)


def test_transitions_of_a_transmon() -> None:
    problem = {
        "modes": {"q": {"kind": "transmon", "ec": "220 MHz", "ej": "24.2 GHz"}, "a": {"kind": "oscillator"}},
        "system": {"hamiltonian": "energy(q) + 7.5 GHz * n(a) + 120 MHz * charge(q) * (a + a')"},
        "time": {"duration": "1 ns"},
    }
    (crossing,) = costate.transitions(problem, carrier=Quantity(7.5, "GHz"), photons=90, min_gap="5 MHz")["crossings"]

    assert (crossing["from"], crossing["to"], crossing["photons"]) == (1, 7, pytest.approx(84.8, abs=1.5))


def test_from_measurements_to_samples() -> None:
    costate.init("gate", "gate.toml", qubit="5 GHz", anharmonicity=Quantity(-250, "MHz"), t1="50 us", duration="20 ns")
    qubit = costate.spectrum("gate.toml")["qubits"]["q"]
    export = costate.export("gate.toml", "samples", rate="2 GS/s", full_scale="100 MHz")

    assert (qubit["frequency"], qubit["anharmonicity"]) == pytest.approx((2 * np.pi * 5, -2 * np.pi * 0.25), rel=1e-6)
    assert [len(samples) for samples in export.arrays.values()] == [40]
    assert export.played.cost == pytest.approx(export.designed.cost, abs=1e-3)


def test_any_command_can_be_run() -> None:
    assert "[modes]" in costate.run(["examples", "pi-pulse"])


def test_a_detector_gives_its_shots() -> None:
    problem = {
        "modes": {"q": {"kind": "qubit"}},
        "system": {"hamiltonian": "n(q)"},
        "jumps": {"line": {"operator": "q", "rate": 1}},
        "time": {"duration": 20},
        "states": {"minus": "fock(q=0) - fock(q=1)", "plus": "fock(q=0) + fock(q=1)"},
        "detectors": {"d": {"jump": "line", "efficiency": 0.5, "states": ["minus", "plus"]}},
        "results": {"error": "readout_error(d)"},
    }
    shots = costate.simulate(problem).detectors["d"]

    assert_allclose(shots.assignment[0, 1], 0.5 - np.sqrt(0.5 / (2 * np.pi)), rtol=1e-4)
    assert_allclose(shots.histograms.sum(axis=1) * np.diff(shots.axes[0])[0], 1, rtol=1e-4)
    assert np.isnan(shots.survival).all()


def test_a_fit_finds_a_gain_and_hands_it_on(scaled: dict[str, Any]) -> None:
    times = np.linspace(0, 20, 41)
    measured = np.sin(1.3 * 0.05 * times) ** 2 + np.random.default_rng(1).normal(0, 0.01, times.size)
    np.savetxt("rabi.csv", np.c_[times, measured], delimiter=",", header="time (ns),value")
    scaled["pulses"]["u"]["free"] = False
    data = {"rabi": {"file": "rabi.csv", "model": "expect(g, n(q))"}}

    fit = costate.fit(scaled | {"parameters": {"gain": {"value": 1, "free": True}, "T": "20 ns"}, "data": data}, "fit")
    drawn = scaled | {"parameters": {"gain": {"file": "fit/fit.json"}, "T": "20 ns"}, "ensemble": {"draws": 2}}

    assert abs(fit.parameters["gain"] - 1.3) < 4 * fit.uncertainties["gain"] < 0.03
    assert_allclose(fit.covariance, [[fit.uncertainties["gain"] ** 2]])
    assert_allclose(costate.simulate(drawn).results["excited"], np.sin(fit.parameters["gain"]) ** 2, atol=1e-4)
