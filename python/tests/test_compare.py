"""The comparison with QuTiP can fail, and its QuTiP side is right where a closed form exists."""

import math
from dataclasses import replace

import pytest

from compare import modes, states
from compare.cases import Builder, case_of
from compare.description import Number, Term
from compare.draw import Draw
from compare.reference import answer
from compare.verdict import judge

SEED = 6


def test_a_rate_that_is_off_by_a_ten_thousandth_is_caught() -> None:
    case = case_of(SEED)
    reference = answer(case)
    assert judge(case, reference).agrees

    case.sections["jumps"]["j1"]["rate"] += " * 1.0001"
    assert "DISAGREES" in str(judge(case, reference))


def test_a_refusal_is_no_agreement() -> None:
    case = case_of(SEED)
    assert not judge(replace(case, sections=case.sections | {"time": {}}), answer(case)).agrees


def test_the_reference_is_within_its_own_error_for_a_driven_damped_oscillator() -> None:
    draw = Draw(SEED)
    builder, a = Builder(draw, draw.time(3.0), rwa=False), modes.oscillator(draw, "a", 0, automatic=True)
    builder.add_modes([a])
    builder.add(modes.quadrature(a))
    builder.add_jump([Term(modes.lower(a))], Number("", 1))
    name = builder.add_state(states.fock({}))
    for reduction in ("peak", "integral"):
        builder.add_reading(name, states.expectation(name, modes.number(a), "re"), reduction)
    found = answer(builder.case)

    # The field is -2i (1 - exp(-t/2)).
    exact = {"peak_0": 4 * (1 - math.exp(-1.5)) ** 2, "integral_1": 4 * (4 * math.exp(-1.5) - math.exp(-3))}
    for key, value in exact.items():
        assert found.values[key] == pytest.approx(value, abs=found.errors[key])
        assert found.errors[key] < 1e-4
