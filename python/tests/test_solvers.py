"""`mesolve` and `sesolve` against QuTiP's at a tight tolerance, and against closed forms."""

import math
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
import qutip
import scipy.interpolate
from numpy.testing import assert_allclose

import costate

TIGHT = {"atol": 1e-13, "rtol": 1e-12, "method": "vern9", "nsteps": 10**7, "max_step": 0.01}
TIMES = np.array([0.5, 0.6, 0.6, 1.3, 1.7, 2.2, 3.0])
KNOTS = np.linspace(0, 2.5, 41)
A, Q = qutip.destroy(4) & qutip.qeye(2), qutip.qeye(4) & qutip.destroy(2)
H0 = 3 * A.dag() * A + 2.5 * Q.dag() * Q + 0.4 * (A + A.dag()) * (Q + Q.dag())
X = A + A.dag()
KET = (qutip.coherent(4, 0.5j) & (qutip.basis(2, 0) + 2j * qutip.basis(2, 1))).unit()
UP, SX, SZ = qutip.basis(2, 0), qutip.sigmax(), qutip.sigmaz()
pytestmark = pytest.mark.filterwarnings("ignore:.*(cython|f\\(t, args\\))")


def wave(t: float, w: float) -> complex:
    return complex(np.exp(1j * w * t) * math.sin(t))


def assert_agrees(solver: str, *given: Any, **named: Any) -> Any:
    options = {"store_states": True} | named.pop("options", {})
    ours = getattr(costate, solver)(*given, **named, options=options)
    theirs = getattr(qutip, solver)(*given, **named, options=TIGHT | options)
    assert (type(ours), ours.solver, ours.times) == (type(theirs), theirs.solver, theirs.times)
    assert list(ours.e_data) == list(theirs.e_data)
    for found, wanted in zip(ours.expect, theirs.expect, strict=True):
        assert found.dtype == wanted.dtype
        assert_allclose(found, wanted, atol=3e-7)
    for found, wanted in zip(ours.states, theirs.states, strict=True):
        assert found.dims == wanted.dims
        assert_allclose(found.full(), wanted.full(), atol=3e-7)
    return ours


DRIVE = qutip.QobjEvo([A, np.exp(2j * KNOTS)], tlist=KNOTS)
PRODUCT = DRIVE.dag() * qutip.QobjEvo([A, lambda t, w: w * t], args={"w": 0})
FUNCTION = qutip.QobjEvo(lambda t, w: wave(t, w) * A, args={"w": 7})
HAMILTONIANS = {
    "constant": H0,
    "dense": H0.to("dense"),
    "number": [H0, [X, 0.3]],
    "string": [H0, [X, "cos(w * t) * exp(-t**2 / 4)"]],
    "function": [H0, [A, wave], [A.dag(), lambda t, w: wave(t, w).conjugate()]],
    "function of a dictionary": [H0, [X, lambda t, args: np.sin(args["w"] * t)]],
    "spline": [H0, [X, scipy.interpolate.CubicSpline(KNOTS, np.sin(KNOTS))]],
    "array that ends early": H0 + DRIVE + DRIVE.dag(),
    "held array": qutip.QobjEvo([H0, [X, np.cos(9 * KNOTS)]], tlist=KNOTS, order=0),
    "linear array": qutip.QobjEvo([H0, [X, np.cos(9 * KNOTS)]], tlist=KNOTS, order=1),
    "product": H0 + PRODUCT + PRODUCT.dag(),
    "function of operators": lambda t, w: H0 + (np.cos(w * t) * X if t < 1.5 else t * Q.dag() * Q),
    "adjoint of a function": H0 + FUNCTION + FUNCTION.dag(),
    "not Hermitian": H0 - 0.3j * A.dag() * A + 0.2 * Q,
}


@pytest.mark.parametrize("form", HAMILTONIANS)
def test_every_form_of_a_hamiltonian(form: str) -> None:
    named = {"e_ops": [X, A], "args": {"w": 2}}
    assert_agrees("sesolve", HAMILTONIANS[form], KET, TIMES, **named)
    assert_agrees("mesolve", HAMILTONIANS[form], KET, TIMES, [0.5 * A], **named)


JUMPS = [0.3 * Q, [A, wave], qutip.QobjEvo([0.2 * A, [Q, "exp(1j * t)"]]), 0 * A]
STARTS = {
    "ket": KET,
    "ket of another norm": 3 * KET,
    "mixture": qutip.rand_dm([4, 2], seed=1),
    "matrix that is not Hermitian": A * KET.proj(),
    "stacked matrix": qutip.operator_to_vector(KET.proj()),
    "superoperator": qutip.spre(X),
}


@pytest.mark.parametrize("start", STARTS)
def test_every_kind_of_start_under_jumps_that_vary(start: str) -> None:
    assert_agrees("mesolve", [H0, [X, "sin(t)"]], STARTS[start], TIMES, JUMPS, args={"w": 3})


def test_a_tiny_matrix_keeps_the_part_that_is_not_hermitian() -> None:
    start = 1e-13 * qutip.Qobj([[0, 1], [0, 0]])
    assert_allclose(costate.mesolve(SZ, start, [0, 1]).final_state.full(), np.exp(-2j) * start.full(), rtol=1e-7)


def test_superoperators_stand_for_the_hamiltonian_and_for_jumps() -> None:
    loss = qutip.QobjEvo([qutip.lindblad_dissipator(A), "t"])
    assert_agrees("mesolve", qutip.liouvillian(H0, [Q]), KET, TIMES, [0.3 * A], e_ops=[X])
    assert_agrees("mesolve", H0, KET.proj(), TIMES, [loss, 0.3 * Q], e_ops=[A])


def test_a_propagator_and_a_closed_system() -> None:
    assert_agrees("sesolve", [H0, [X, "sin(t)"]], qutip.qeye([4, 2]), TIMES)
    assert assert_agrees("mesolve", H0, KET, TIMES).final_state.isket
    assert_agrees("mesolve", H0 - 0.2j * X * X, KET.proj(), TIMES, options={"normalize_output": False})


def test_a_space_of_few_excitations() -> None:
    a, b = qutip.enr_destroy([3, 3], 2)
    start = qutip.enr_fock([3, 3], 2, [2, 0])
    assert_agrees("mesolve", a.dag() * b + b.dag() * a, start, TIMES, [0.4 * a], e_ops=[b.dag() * b])


@pytest.mark.parametrize("normalize", [True, False])
def test_a_norm_that_falls_beyond_the_range_of_numbers(normalize: bool) -> None:
    times = np.array([0, 1, 2, 10])
    result = costate.sesolve(SX - 100j, UP, times, e_ops=SZ, options={"normalize_output": normalize})
    assert_allclose(result.expect[0], np.cos(2 * times) * (1 if normalize else np.exp(-200 * times)), rtol=1e-5)


def test_every_kind_of_e_op_and_an_array_on_tlist() -> None:
    e_ops = {"x": X, "turning": qutip.QobjEvo([A, "exp(3j * t)"]), "purity": lambda t, rho: t * rho.purity()}
    result = assert_agrees("mesolve", [H0, [X, np.sin(KNOTS)]], KET, KNOTS, 0.4 * A, e_ops=e_ops)
    assert result.stats["num_collapse"] == 1


@pytest.mark.parametrize(
    ("e_ops", "options", "states", "has_final"),
    [
        (None, {}, 7, True),
        (X, {}, 0, False),
        (X, {"store_final_state": True}, 0, True),
        (lambda t, state: t, {"store_final_state": True}, 0, True),
        (None, {"store_states": False}, 0, False),
    ],
)
def test_which_states_are_stored(e_ops: Any, options: dict[str, Any], states: int, has_final: bool) -> None:
    result = costate.mesolve(H0, KET, TIMES, [A], e_ops, options=options)
    assert (len(result.states), result.final_state is not None) == (states, has_final)
    if has_final:
        assert (result.final_state - qutip.mesolve(H0, KET, TIMES, [A], options=TIGHT).final_state).norm() < 1e-6


def test_a_single_time_and_a_pickled_result() -> None:
    result = pickle.loads(pickle.dumps(costate.mesolve([H0, [X, "t"]], KET, [2.0], [A])))
    assert result.times == [2.0]
    assert (result.states[0] - KET.proj()).norm() < 1e-14


def test_many_large_states_arrive_in_order() -> None:
    size, times = 100, np.linspace(0, 1, 120)
    result = costate.mesolve(qutip.num(size), qutip.coherent(size, 4), times, [qutip.destroy(size)])
    assert_allclose(qutip.expect(qutip.destroy(size), result.states), 4 * np.exp(-(0.5 + 1j) * times), atol=1e-6)


def gaussian(t: Any, centre: float, width: float) -> Any:
    return np.exp(-(((t - centre) / width) ** 2)) / (width * math.sqrt(math.pi))


LONG = np.linspace(0, 1000, 20001)
PULSES: dict[str, tuple[Any, float]] = {
    "narrow Gaussian": (lambda t: gaussian(t, 617.3, 1e-3), 1),
    "narrow square": (lambda t: 500.0 if 617.3 <= t < 617.302 else 0.0, 1),
    "two squares": (lambda t: 2.0 * (100 < t < 100.25) + 100.0 * (800.1 < t < 800.105), 1),
    "square on a wave": (lambda t: 1e-3 * math.cos(t) + 10 * (333.3 < t < 333.4), 1 + 1e-3 * math.sin(1000)),
    "train": (lambda t: 0.01 * (t % 5 < 0.5), 1),
    "triangle": (lambda t: max(0.0, 1 - abs(t - 77.7)), 1),
    "root": (lambda t: 1e-4 * np.sqrt(t), 1e-4 * 2 / 3 * 1000**1.5),
    "sinc": (lambda t: np.sin(t - 500) / (t - 500), 2 * scipy.special.sici(500)[0]),
    "only looks as if it took arrays": (lambda t: np.max(t) * 2e-6 + 0 * t, 1),
    "one sample of an array": (qutip.coefficient(20.0 * (np.arange(LONG.size) == 7777), tlist=LONG), 1),
    "one held sample": (qutip.coefficient(20.0 * (np.arange(LONG.size) == 7777), tlist=LONG, order=0), 1),
}


@pytest.mark.parametrize("name", PULSES)
def test_no_pulse_is_missed_and_the_stated_errors_hold(name: str) -> None:
    pulse, area = PULSES[name]
    result = costate.sesolve([SX, pulse], UP, [0, 1000])
    error = np.linalg.norm(result.final_state.full().ravel() - [math.cos(area), -1j * math.sin(area)])
    assert error < 1e-7
    assert error <= result.stats["sampling error"] + result.stats["stepping error"] + 1e-10


def test_max_step_makes_the_scan_finer() -> None:
    def pulse(t: Any) -> Any:
        return 1e-3 * t + 1e5 * ((t > 0.61234) & (t < 0.61235))

    result = costate.sesolve([SX, pulse], UP, [0, 1], e_ops=SZ, options={"max_step": 5e-6})
    assert result.stats["sampling step"] <= 5e-6
    assert result.expect[0][-1] == pytest.approx(math.cos(2 * 1.0005), abs=1e-7)


def test_the_sampling_error_counts_a_function_in_single_precision() -> None:
    result = costate.sesolve([SX, lambda t: np.float32(np.cos(t))], UP, [0, 2], e_ops=SZ)
    stated = result.stats["sampling error"] + result.stats["stepping error"]
    assert abs(result.expect[0][-1] - math.cos(2 * math.sin(2))) < stated < 1e-6
    assert result.stats["sampling error"] > 1e-9


def test_steps_cross_the_knots_of_a_fine_array() -> None:
    times = np.linspace(0, 10, 5001)
    result = costate.sesolve([SX, np.cos(times)], UP, times, e_ops=SZ)
    assert_allclose(result.expect[0], np.cos(2 * np.sin(times)), atol=3e-7)
    assert result.stats["steps"] < 100


def test_seconds_serve_as_well_as_nanoseconds() -> None:
    result = costate.sesolve([1e9 * SX, lambda t: math.cos(1e9 * t)], UP, [0, 2e-9], e_ops=SZ)
    assert result.expect[0][-1] == pytest.approx(math.cos(2 * math.sin(2)), abs=1e-7)


def test_a_hundred_thousand_rows_stay_sparse() -> None:
    a = qutip.destroy(100_000)
    result = costate.sesolve(a + a.dag(), qutip.basis(100_000, 0), [0, 0.02], e_ops=a)
    assert result.expect[0][-1] == pytest.approx(-0.02j, abs=1e-9)
    with pytest.raises(costate.ProblemError, match="needs at least 160 GB"):
        costate.mesolve(a + a.dag(), qutip.basis(100_000, 0), [0, 1], [a], e_ops=a, options={"memory": "8 GB"})


def test_a_stiff_method_takes_rates_far_apart() -> None:
    down = [qutip.basis(3, k) * qutip.basis(3, k + 1).dag() for k in range(2)]
    jumps = [[down[0], "sqrt(2 * t)"], 1e5 * down[1]]
    result = costate.mesolve(
        qutip.num(3), qutip.basis(3, 2), [0, 0.5, 1], jumps, qutip.num(3), options={"method": "bdf"}
    )
    assert_allclose(result.expect[0], [2, math.exp(-0.25), math.exp(-1)], atol=1e-7)
    assert result.stats["steps"] < 1000


FEEDBACK = {"value": qutip.SESolver.ExpectFeedback(SZ)}
REFUSED: list[tuple[Callable[[], Any], type[Exception], str]] = [
    (lambda: costate.sesolve(SX, UP, [0, 1], options={"atoll": 1}), costate.ProblemError, "option 'atoll'"),
    (lambda: costate.sesolve(SX, UP, [0, 1], options={"method": "euler"}), costate.ProblemError, "method 'euler'"),
    (lambda: costate.sesolve(SX, UP, [0, 1], options={"atol": -1}), costate.ProblemError, "option 'atol'"),
    (lambda: costate.sesolve(SX, UP, [0, 1], options={"device": "gpu"}), costate.ProblemError, "option device"),
    (lambda: costate.sesolve(SX, UP, [1, 0]), costate.ProblemError, "backwards"),
    (lambda: costate.sesolve(SX, UP, []), costate.ProblemError, "tlist"),
    (lambda: costate.sesolve(SX, KET, [0, 1]), TypeError, "incompatible dimensions"),
    (lambda: costate.sesolve(SX, UP.dag(), [0, 1]), TypeError, "incompatible dimensions"),
    (lambda: costate.sesolve(SX.full(), UP, [0, 1]), TypeError, "^H: a ndarray is not a term"),
    (lambda: costate.sesolve([SX, X], UP, [0, 1]), costate.ProblemError, "^H: its terms have the dims"),
    (lambda: costate.sesolve(qutip.spre(SX), UP, [0, 1]), TypeError, "^H has the dims"),
    (lambda: costate.mesolve(SX, UP, [0, 1], [SZ, A]), TypeError, r"^c_ops\[1\] has the dims"),
    (lambda: costate.sesolve(SX * np.nan, UP, [0, 1]), costate.ProblemError, "^H: .* not finite"),
    (lambda: costate.sesolve([SX, "sqrt(t - 0.5)"], UP, [0, 1]), costate.ProblemError, "not finite at t = 0"),
    (lambda: costate.sesolve([SX, "w * t"], UP, [0, 1]), costate.ProblemError, "^H: name 'w'"),
    (lambda: costate.sesolve([SX, np.ones(3)], UP, [0, 1]), costate.ProblemError, "^H: tlist must be the same len"),
    (lambda: costate.sesolve([SX, lambda t: np.sin(1e9 * t)], UP, [0, 1]), costate.ProblemError, "too fast"),
    (
        lambda: costate.sesolve([SX, lambda t, value: value], UP, [0, 1], args=FEEDBACK),
        costate.ProblemError,
        "feedback",
    ),
    (
        lambda: costate.sesolve(qutip.QobjEvo([SX, lambda t, value: value], args=FEEDBACK), UP, [0, 1]),
        costate.ProblemError,
        "feedback",
    ),
    (lambda: costate.sesolve(1e12 * SX, UP, [0, 1]), costate.UntrustedError, "rotating frame"),
]


@pytest.mark.parametrize(("call", "kind", "message"), REFUSED, ids=[message for _, _, message in REFUSED])
def test_what_is_wrong_or_not_supported_is_refused_by_name(
    call: Callable[[], Any], kind: type[Exception], message: str
) -> None:
    with pytest.raises(kind, match=message):
        call()
