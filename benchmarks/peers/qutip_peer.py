"""QuTiP's forward solve of one of the benchmark's problems.

Reads {"model", "wanted", "allowed", "tune"} as JSON from its one argument, and prints one JSON object.
With "tune" it searches for the fastest settings that give every figure within its allowed error, and keeps them.
"""

import itertools
import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import qutip
from models import MODELS, Model

KEPT = Path(__file__).with_name("qutip_settings.json")
METHODS = ("vern7", "vern9", "tsit5", "dop853", "adams")
LOOSEST, TIGHTEST = 1e-4, 1e-12
SECONDS_OF_REPEATS = 6


@dataclass(frozen=True)
class Settings:
    """Everything that a careful user of QuTiP would tune."""

    frame: float
    method: str = "vern7"
    layout: str = "csr"
    matrix_form: bool = True
    tolerance: float = 1e-7


@cache
def build(name: str, frame: float) -> Model:
    return MODELS[name][0](frame)


def hamiltonian(model: Model, layout: str) -> qutip.QobjEvo:
    terms, times = [model.static.to(layout)], np.linspace(0, model.duration, 6001)
    if model.raising is not None and model.envelope is not None:
        drive = model.envelope(times)
        terms += [[model.raising.to(layout), drive], [model.raising.dag().to(layout), drive.conj()]]
    return qutip.QobjEvo(terms, tlist=times)


@cache
def prepare(name: str, settings: Settings) -> qutip.MESolver:
    model, layout = build(name, settings.frame), settings.layout
    tolerances = {"atol": settings.tolerance, "rtol": 100 * settings.tolerance}
    options = {"method": settings.method, "matrix_form": settings.matrix_form, "nsteps": 10**7, **tolerances}
    return qutip.MESolver(hamiltonian(model, layout), [jump.to(layout) for jump in model.jumps], options=options)


def solve(name: str, settings: Settings, start: int) -> list[float]:
    model = build(name, settings.frame)
    final = prepare(name, settings).run(model.starts[start].proj().to("dense"), [0, model.duration]).final_state
    return [float(np.real(qutip.expect(observable, final))) for observable in model.observables]


def measure(name: str, settings: Settings, pool: ProcessPoolExecutor | None = None) -> tuple[float, list[float]]:
    """The seconds for all starts, without building the model or its Liouvillian, and the figures."""
    prepare(name, settings)
    starts = range(len(build(name, settings.frame).starts))
    began = time.perf_counter()
    figures = list(
        (map if pool is None else pool.map)(solve, itertools.repeat(name), itertools.repeat(settings), starts)
    )
    return time.perf_counter() - began, list(itertools.chain(*figures))


def quickest(name: str, settings: Settings, pool: ProcessPoolExecutor | None = None) -> tuple[float, list[float]]:
    runs = [measure(name, settings, pool)]
    while len(runs) < 20 and sum(seconds for seconds, _ in runs) < SECONDS_OF_REPEATS:
        runs.append(measure(name, settings, pool))
    return min(runs)


def tune(job: dict[str, Any]) -> Settings:
    """Varies one setting at a time, each candidate at the loosest tolerance that is accurate enough."""
    name = job["model"]
    timed: dict[Settings, float] = {}

    @cache
    def attempt(settings: Settings) -> tuple[float, bool]:
        # Processor time, which other work on the machine disturbs least. Every solve here runs on one thread.
        prepare(name, settings)
        runs: list[float] = []
        while sum(runs) < 0.3:
            began = time.process_time()
            figures = measure(name, settings)[1]
            runs.append(time.process_time() - began)
        prepare.cache_clear()
        accurate = bool(np.all(np.abs(np.subtract(figures, job["wanted"])) <= job["allowed"]))
        if accurate:
            timed[settings] = min(runs)
        return min(runs), accurate

    def best_of(candidates: list[Settings]) -> Settings:
        for settings in candidates:
            factor = 10 if attempt(settings)[1] else 0.1
            while attempt(settings)[1] == (factor > 1) and attempt(settings)[0] < (1.5 if factor > 1 else 1) * min(
                [*timed.values(), np.inf]
            ):
                settings = replace(settings, tolerance=float(f"{factor * settings.tolerance:.0e}"))
                if not TIGHTEST <= settings.tolerance <= LOOSEST:
                    break
        return min(timed, key=timed.__getitem__)

    best = best_of([Settings(frame) for frame in MODELS[name][1]])
    best = best_of(
        [replace(best, layout=layout, matrix_form=form) for layout in ("csr", "dia") for form in (True, False)]
    )
    return best_of([replace(best, method=method) for method in METHODS])


def main() -> None:
    job = json.loads(sys.argv[1])
    name, kept = job["model"], json.loads(KEPT.read_text())
    if job["tune"] or name not in kept:
        kept[name] = asdict(tune(job))
        KEPT.write_text(json.dumps(kept, indent=2) + "\n")
    settings = Settings(**kept[name])
    seconds, figures = quickest(name, settings)
    if (starts := len(build(name, settings.frame).starts)) > 1:
        with ProcessPoolExecutor(starts) as pool:
            seconds = min(seconds, quickest(name, settings, pool)[0])
    print(json.dumps({"version": qutip.__version__, "settings": kept[name], "seconds": seconds, "figures": figures}))


if __name__ == "__main__":
    main()
