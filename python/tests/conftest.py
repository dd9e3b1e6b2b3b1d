from pathlib import Path
from typing import Any

import pytest


@pytest.fixture(autouse=True)
def in_scratch(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rabi() -> dict[str, Any]:
    """A qubit that ends in level 1 with the probability sin²(∫u dt)."""
    return {
        "modes": {"q": {"kind": "qubit"}},
        "pulses": {"u": {"basis": "pixels", "step": "5 ns", "real": True, "envelope": "0.05 rad/ns"}},
        "system": {"hamiltonian": "u * sx(q)"},
        "time": {"duration": "20 ns"},
        "states": {"g": "fock(q=0)"},
        "results": {"excited": "final(expect(g, n(q)))"},
        "costs": {"miss": "1 - excited"},
    }
