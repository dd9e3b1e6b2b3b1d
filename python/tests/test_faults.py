"""Errors and warnings."""

import pickle
from typing import Any

import pytest

import costate


def test_wrong_input_gives_the_entry_the_cause_and_the_fix(rabi: dict[str, Any]) -> None:
    rabi["results"]["excited"] = "final(expekt(g, n(q)))"
    with pytest.raises(
        costate.ProblemError, match=r"^results\.excited: .*expekt.*\n  fix: did you mean 'expect'\?$"
    ) as caught:
        costate.simulate(rabi)
    assert pickle.loads(pickle.dumps(caught.value)).log == caught.value.log


def test_numbers_in_doubt_come_only_with_an_exception(rabi: dict[str, Any]) -> None:
    rabi["modes"]["q"] = {"kind": "oscillator", "levels": 2}
    rabi["system"]["hamiltonian"] = "u * (q + q')"
    with (
        pytest.warns(costate.CostateWarning, match=r"^modes\.q: the edge") as warned,
        pytest.raises(costate.UntrustedError, match="excited") as caught,
    ):
        costate.verify(rabi)
    assert caught.value.result.results["excited"] == pytest.approx(0.7080734, abs=1e-6)
    assert [warning.filename for warning in warned] == [__file__]


def test_a_failed_solve_has_no_result(rabi: dict[str, Any]) -> None:
    rabi["costs"]["miss"] = "1 / relu(excited - 2)"
    with pytest.raises(costate.UntrustedError, match="not finite") as caught:
        costate.simulate(rabi)
    assert caught.value.result is None


def test_a_missing_tool_is_named(rabi: dict[str, Any], monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("COSTATE_TOOL", "nowhere/costate.dll")
    with pytest.raises(costate.CostateError, match="COSTATE_TOOL is 'nowhere/costate.dll'"):
        costate.simulate(rabi)
