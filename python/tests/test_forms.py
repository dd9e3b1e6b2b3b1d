"""QuTiP's forms, functions and sparse matrices in a problem mapping."""

import math
from typing import Any

import numpy as np
import pytest
import qutip
import scipy.sparse
from numpy.testing import assert_allclose
from test_solvers import H0, HAMILTONIANS, JUMPS, KET, KNOTS, SX, SZ, TIGHT, UP, A, X

import costate
from costate import Quantity

pytestmark = pytest.mark.filterwarnings("ignore:.*(cython|f\\(t, args\\))")


def problem_of(hamiltonian: Any, start: Any, observable: Any, duration: Any, **sections: Any) -> dict[str, Any]:
    return {
        "system": {"hamiltonian": hamiltonian},
        "time": {"duration": duration},
        "states": {"s": start},
        "operators": {"observable": observable},
        "results": {"end": "final(expect(s, observable))"},
    } | sections


@pytest.mark.parametrize("form", sorted(HAMILTONIANS.keys() - {"not Hermitian"}))
def test_a_mapping_takes_what_mesolve_takes(form: str) -> None:
    found = costate.simulate(problem_of(HAMILTONIANS[form], KET, X, 3, jumps=JUMPS[:3], args={"w": 2}))
    wanted = qutip.mesolve(HAMILTONIANS[form], KET, [0, 3], JUMPS, e_ops=X, args={"w": 2}, options=TIGHT)
    assert found.results["end"] == pytest.approx(wanted.expect[0][-1], abs=2e-7)


def test_an_array_lies_on_tlist_or_else_evenly() -> None:
    uneven = KNOTS**2 / 2.5
    for times, time in [(KNOTS, {"duration": 2.5}), (uneven, {"tlist": uneven})]:
        hamiltonian = [H0, [X, np.sin(times)]]
        wanted = qutip.sesolve(hamiltonian, KET, times, e_ops=X, options=TIGHT).expect[0][-1]
        found = costate.simulate(problem_of(hamiltonian, KET, X, None) | {"time": time})
        assert found.results["end"] == pytest.approx(wanted, abs=2e-7)


def test_text_follows_parameters_in_pythons_spelling_and_gradients_pass_functions() -> None:
    hamiltonian = [[SX, "gain * real(np.exp(1j * w * t)) ** 2"], [SX, lambda t: 0.3 * (t < 1)]]
    sections = {"parameters": {"gain": {"value": 0.4, "free": True}}, "args": {"w": np.pi}, "costs": {"z": "end"}}
    found = costate.gradient(problem_of(hamiltonian, UP, SZ, 2, **sections))
    assert found.cost == pytest.approx(math.cos(2 * 0.7), abs=1e-7)
    assert found.gradient["gain"] == pytest.approx(-2 * math.sin(2 * 0.7), abs=1e-6)


def test_a_free_duration_is_sampled_to_its_max() -> None:
    sections = {"parameters": {"T": {"value": 1, "free": True, "min": 0.5, "max": 2}}, "costs": {"z": "end"}}
    best = costate.optimize(problem_of([SX, lambda t: t], UP, SZ, "T", **sections))
    assert best.parameters["T"] == pytest.approx(math.sqrt(math.pi), abs=1e-3)


def test_units_and_a_duration_that_is_an_expression() -> None:
    hamiltonian = [[SX, Quantity(lambda t: 1e3 * t / (2 * np.pi), "MHz")], Quantity(0 * SZ, "GHz")]
    problem = problem_of(hamiltonian, UP, SZ, "2 * half", parameters={"half": "0.0005 us"})
    assert costate.simulate(problem).results["end"] == pytest.approx(math.cos(1), abs=1e-7)
    assert costate.simulate(problem, parameters={"half": "1 ns"}).results["end"] == pytest.approx(math.cos(4), abs=1e-7)

    decay = problem_of(Quantity([SZ], "GHz"), UP, UP.proj(), "2 ns", jumps=Quantity([0.5 * qutip.sigmam()], "rad/ns"))
    assert costate.simulate(decay).results["end"] == pytest.approx(math.exp(-0.5), abs=1e-7)


def test_a_function_is_never_used_beyond_its_samples() -> None:
    costate.save(problem_of([SX, np.cos], UP, SZ, "T", parameters={"T": 2}), "problem.toml")
    assert costate.simulate(costate.load("problem.toml")).results["end"] == pytest.approx(math.cos(2 * math.sin(2)))
    with pytest.raises(costate.ProblemError, match="known only from 0 to 2"):
        costate.simulate("problem.toml", parameters={"T": 3})


def test_functions_as_envelopes_and_rates_beside_modes(rabi: dict[str, Any]) -> None:
    rabi["pulses"]["u"]["envelope"] = Quantity(lambda t: 0.005 * t, "rad/ns")
    assert_allclose(costate.simulate(rabi, record=True).pulses["u"].pixels, 0.005 * np.arange(2.5, 20, 5))
    assert costate.simulate(costate.optimize(rabi).folder / "optimized.toml").cost < 1e-6

    rabi["pulses"]["u"] = {"envelope": Quantity(lambda t: 100.0 if 7 <= t < 7.01 else 0.0, "rad/ns")}
    rabi["jumps"] = {"decay": {"operator": "q", "rate": Quantity(lambda t: 0.1 * (t > 10), "rad/ns")}}
    assert costate.simulate(rabi, "run").results["excited"] == pytest.approx(math.sin(1) ** 2 / math.e, abs=1e-7)
    assert costate.simulate("run/problem/problem.toml").results == costate.open_run("run").results


def test_a_hundred_thousand_rows_stay_sparse() -> None:
    a = qutip.destroy(100_000)
    problem = problem_of([a + a.dag(), "u"], qutip.basis(100_000, 0), a.dag() * a, 0.01, costs={"n": "end"})
    found = costate.gradient(problem | {"parameters": {"u": {"value": 2, "free": True}}})
    assert (found.cost, found.gradient["u"]) == pytest.approx((4e-4, 4e-4), rel=1e-5)


def test_the_tool_reads_polynomials_and_refuses_wrong_ones(rabi: dict[str, Any]) -> None:
    rabi["pulses"]["u"] = {"envelope": {"polynomials": "u.npz", "unit": "rad/ns"}}
    np.savez("u.npz", edges=[0, 5, 20], coefficients=[[0, 0.2], [0.02, 0]])
    assert costate.simulate(rabi).results["excited"] == pytest.approx(math.sin(0.8) ** 2, abs=1e-7)
    for edges, cause in [
        ([0, 20, 5], "do not rise"),
        ([0, 1, 2, 20], "4 coefficients for 3"),
        ([1, 5, 20], "only from 1"),
    ]:
        np.savez("u.npz", edges=edges, coefficients=np.ones((2, 2)))
        with pytest.raises(costate.ProblemError, match=cause):
            costate.simulate(rabi)


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_the_tool_reads_scipys_files(form: str) -> None:
    scipy.sparse.save_npz("a.npz", scipy.sparse.coo_array(1j * qutip.destroy(9).full()).asformat(form))
    mode = {"kind": "matrix", "operators": {"a": {"file": "a.npz"}}}
    problem = problem_of("op(m, a) + op(m, a)'", "fock()", "op(m, a)", 0.1, modes={"m": mode})
    problem["results"] = {"end": "im(final(expect(s, observable)))"}
    assert costate.simulate(problem).results["end"] == pytest.approx(-0.1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"system": {"hamiltonian": qutip.liouvillian(SX)}}, "^system.hamiltonian: a superoperator"),
        ({"jumps": [[qutip.lindblad_dissipator(SX), "t"]]}, "^jumps.c1.operator: a term of type 'super'"),
        ({"system": {"hamiltonian": [SX, lambda t, w: w]}}, "^system.hamiltonian: .*argument: 'w'"),
        ({"system": {"hamiltonian": [SX, "drive"]}}, "^system.hamiltonian: .*drive"),
        ({"system": {"hamiltonian": [SX, lambda t: 1j]}}, "not Hermitian"),
        ({"jumps": [A]}, "'jumps.c1.operator' is 8 by 8"),
        ({"args": {"w": 1}, "parameters": {"w": 1}}, "^args.w"),
        ({"time": {"tlist": [1, 2]}}, "^time.tlist"),
        ({"time": {"duration": "T"}, "system": {"hamiltonian": [SX, np.cos]}}, "^time.duration: .*'T'"),
        ({"costs": {"c": np.cos}}, "^costs.c: a function cannot stand here"),
    ],
)
def test_faults_name_their_entry(change: dict[str, Any], message: str) -> None:
    with pytest.raises(costate.ProblemError, match=message):
        costate.simulate(problem_of(SX, UP, SZ, 1) | change)
