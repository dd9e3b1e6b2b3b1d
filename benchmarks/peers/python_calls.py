"""`costate.mesolve` beside `qutip.mesolve`, as a user calls them, and the cost of a warm call. Linux only.

Usage: python_calls.py [PART...], where a part is `warm` or a model's name. It exits with 1 if an answer is wrong.
"""

import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import qutip
from models import MODELS
from qutip_peer import KEPT, Settings, build, hamiltonian

import costate
from costate import _worker

ALLOWED = 1e-6
SECONDS_OF_REPEATS = 4


class Timed(NamedTuple):
    processor: float
    wall: float
    figures: np.ndarray


def processor_seconds() -> float:
    """Of this process and of its worker. Linux numbers the clock of another process so."""
    return time.process_time() + time.clock_gettime((~_worker.current().process.pid << 3) | 2)


def resident_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def timed(work: Callable[[], Any]) -> Timed:
    processor, wall = processor_seconds(), time.perf_counter()
    figures = work()
    return Timed(processor_seconds() - processor, time.perf_counter() - wall, figures)


def quickest(work: Callable[[], Any]) -> Timed:
    runs = [timed(work)]
    while sum(run.processor for run in runs) < SECONDS_OF_REPEATS:
        runs.append(timed(work))
    return Timed(min(run.processor for run in runs), min(run.wall for run in runs), runs[0].figures)


def solver(mesolve: Callable[..., Any], name: str, settings: Settings, **options: Any) -> Callable[[], np.ndarray]:
    model = build(name, settings.frame)
    operator, jumps = hamiltonian(model, settings.layout), [jump.to(settings.layout) for jump in model.jumps]
    named = {"e_ops": model.observables, "options": {"nsteps": 10**7, **options}}
    times = [0, model.duration]
    return lambda: np.array([mesolve(operator, start, times, jumps, **named).expect for start in model.starts])[..., -1]


def compare(name: str) -> bool:
    tuned = Settings(**json.loads(KEPT.read_text())[name])
    plain = replace(tuned, layout="csr")
    wanted = solver(costate.mesolve, name, plain, atol=1e-10)()

    def error(figures: np.ndarray) -> float:
        return float(np.abs(figures - wanted).max())

    def row(label: str, theirs: Timed, **options: Any) -> float:
        one = quickest(solver(costate.mesolve, name, plain, threads=1, **options))
        every = quickest(solver(costate.mesolve, name, plain, **options))
        print(
            f"{name}, {label}: QuTiP {theirs.processor:.3g} s, error {error(theirs.figures):.0e};",
            f"Costate {one.processor:.3g} s, error {error(one.figures):.0e};",
            f"ratio {theirs.processor / one.processor:.1f} on one core,",
            f"{theirs.wall / every.wall:.1f} by the clock on all",
            flush=True,
        )
        return max(error(one.figures), error(theirs.figures))

    def bounds(tolerance: float) -> dict[str, float]:
        return {"atol": tolerance, "rtol": 100 * tolerance}

    worst = row("default options", quickest(solver(qutip.mesolve, name, plain)))
    best = {"method": tuned.method, "matrix_form": tuned.matrix_form, **bounds(tuned.tolerance)}
    theirs = quickest(solver(qutip.mesolve, name, tuned, **best))
    allowed = max(ALLOWED, error(theirs.figures))
    tolerances = (bounds(10.0**-digits) for digits in range(3, 11))
    loosest = next(each for each in tolerances if error(solver(costate.mesolve, name, plain, **each)()) <= allowed)
    return max(worst, row("both tuned", theirs, **loosest)) < 1e3 * ALLOWED


def warm() -> bool:
    drive, up, times = qutip.sigmax(), qutip.basis(2, 0), np.linspace(0, 10, 101)
    rest: dict[str, Any] = {"c_ops": [0.1 * qutip.sigmam()], "e_ops": [qutip.sigmaz()]}
    problem = {
        "system": {"hamiltonian": drive},
        "jumps": {"decay": {"operator": rest["c_ops"][0]}},
        "time": {"duration": 10},
        "states": {"up": up},
        "operators": {"z": rest["e_ops"][0]},
        "results": {"z_at_end": "final(expect(up, z))"},
    }
    calls: dict[str, Callable[[], Any]] = {
        "qutip.mesolve": lambda: qutip.mesolve(drive, up, times, **rest).expect[0][-1],
        "costate.mesolve": lambda: costate.mesolve(drive, up, times, **rest).expect[0][-1],
        "costate.simulate": lambda: costate.simulate(problem).results["z_at_end"],
        "costate.mesolve, driven by a function": lambda: costate.mesolve([drive, np.cos], up, times, **rest),
    }
    pids = [os.getpid(), _worker.current().process.pid]
    for name, call in calls.items():
        sizes = []
        for _ in range(3):
            runs = [timed(call)[:2] for _ in range(1000)]
            sizes.append(" + ".join(f"{resident_megabytes(pid):.1f}" for pid in pids))
        processor, wall = (1e3 * statistics.median(each) for each in zip(*runs, strict=True))
        print(f"{name}: {wall:.2f} ms, {processor:.2f} ms of processor; MB after each 1000 calls: {', '.join(sizes)}")
    return bool(np.ptp([call() for call in list(calls.values())[:3]]) < 1e-4)


if __name__ == "__main__":
    agreed = [warm() if part == "warm" else compare(part) for part in sys.argv[1:] or ["warm", *MODELS]]
    sys.exit(0 if all(agreed) else "an answer is wrong")
