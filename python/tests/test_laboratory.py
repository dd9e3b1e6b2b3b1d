import pytest

import costate
from compare import laboratory


def test_an_exported_gate_replays_in_the_laboratory_frame(tmp_path):
    with pytest.warns(costate.CostateWarning, match="would limit T1"):
        ours, theirs = laboratory.compare("gate", tmp_path)["error"]

    assert ours == pytest.approx(theirs, rel=0.01)
