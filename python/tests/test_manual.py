"""The examples of docs/python.md, run in order as one script."""

import re
from pathlib import Path
from typing import Any

import pytest
from numpy.testing import assert_array_equal

import costate

MANUAL = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_examples_run_and_qutip_replays_the_optimum() -> None:
    names: dict[str, Any] = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)), names)
    best, replayed = names["best"], names["rho"]

    assert 1 - names["first"].expect[0][-1] > 1e-2
    assert names["start"].results["error"] > 1e-2
    assert best.results["error"] < 5e-4
    assert 1 - replayed[1, 1].real == pytest.approx(best.results["error"], abs=best.errors["error"] + 1e-9)
    assert (best.states["g"].to_qutip() - replayed).norm() < 1e-6
    assert_array_equal(costate.open_run("run").pulses["u"].pixels, best.pulses["u"].pixels)
    assert costate.optimize(names["problem"], "run", resume=True).results == best.results
    assert names["detuned"].results["error"] > 10 * best.results["error"]
