"""The one worker of a Python process: its life, Ctrl-C, threads and forks."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import qutip

import costate
from costate import _worker

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they send signals, fork and read /proc")
ENDLESS = {"method": "sgd", "learning_rate": 1e-6, "iterations": 10**7, "tolerance": 1e-15}


def pid() -> int:
    return _worker.current().process.pid


def turns_right(angle: float) -> bool:
    result = costate.sesolve(qutip.sigmax() / 2, qutip.basis(2, 0), [0, angle], e_ops=qutip.sigmaz())
    return bool(abs(result.expect[0][-1] - np.cos(angle)) < 1e-7)


def is_running(process: int) -> bool:
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def eventually(holds: Callable[[], bool]) -> bool:
    return any(holds() or time.sleep(0.05) for _ in range(1200))


@contextmanager
def python(script: str) -> Iterator[subprocess.Popen[str]]:
    environment = os.environ | {"PYTHONPATH": str(Path(costate.__file__).parents[1])}
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, "-uc", script],
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
        text=True,
        env=environment,
        process_group=0,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(process: subprocess.Popen[str], start: str) -> str:
    return next(line for line in process.stdout or () if line.startswith(start))


def assert_resumes(problem: dict[str, Any]) -> None:
    lines: list[str] = []
    run = costate.optimize(problem, "run", resume=True, time_limit="0.2s", progress=lines.append)
    assert len(run.history) > 20
    assert not any(line.startswith("iteration 5/") for line in lines)


def test_one_worker_serves_every_kind_of_call_and_outlasts_faults(rabi: dict[str, Any]) -> None:
    first = pid()
    assert costate.simulate(rabi).results["excited"] == pytest.approx(np.sin(1) ** 2)
    with pytest.raises(costate.ProblemError):
        costate.simulate("missing.toml")
    assert turns_right(1)
    assert pid() == first


def test_relative_paths_follow_the_working_directory(rabi: dict[str, Any], monkeypatch: pytest.MonkeyPatch) -> None:
    for name in ("first", "second"):
        Path(name).mkdir()
        monkeypatch.chdir(name)
        costate.save(rabi | {"costs": {name: "excited"}}, "problem.toml")
        assert name in costate.run(["simulate", "problem.toml", "--json"])


def test_a_worker_that_dies_is_replaced() -> None:
    os.kill(first := pid(), signal.SIGKILL)
    assert turns_right(1)
    assert pid() != first


def test_a_call_whose_worker_dies_says_so(rabi: dict[str, Any]) -> None:
    worker = pid()
    with pytest.raises(costate.CostateError, match="ended with code -9"):
        costate.optimize(
            rabi | {"optimizer": ENDLESS}, "run", progress=lambda _: is_running(worker) and os.kill(worker, 9)
        )
    assert turns_right(2)


def test_threads_get_their_own_answers_while_another_call_runs(rabi: dict[str, Any]) -> None:
    worker, running, finished = pid(), threading.Event(), threading.Event()

    def watch(_: str) -> None:
        running.set()
        if finished.is_set():
            raise InterruptedError

    with ThreadPoolExecutor(5) as pool:
        long = pool.submit(costate.optimize, rabi | {"optimizer": ENDLESS}, "run", progress=watch, threads=1)
        try:
            assert running.wait(60)
            assert all(pool.map(turns_right, np.linspace(0.1, 3, 60)))
            assert not long.done()
        finally:
            finished.set()
        assert isinstance(long.exception(), InterruptedError)
    assert pid() == worker


def test_a_callback_may_make_calls_of_its_own() -> None:
    result = costate.sesolve(qutip.sigmax(), qutip.basis(2, 0), [0, 1, 2], e_ops=lambda t, _: turns_right(t + 1))
    assert list(result.expect[0]) == [True] * 3


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_has_a_worker_of_its_own() -> None:
    worker = pid()
    if (child := os.fork()) == 0:
        try:
            os._exit(0 if all(map(turns_right, np.linspace(0.1, 1, 20))) and pid() != worker else 1)
        finally:
            os._exit(2)
    assert all(map(turns_right, np.linspace(2, 3, 200)))
    assert os.waitpid(child, 0)[1] == 0
    assert pid() == worker


INTERRUPTED = """
import signal, traceback, costate
signal.signal(signal.SIGINT, signal.default_int_handler)
worker = costate._worker.current()
try:
    costate.optimize("problem.toml", "run", progress=print)
except KeyboardInterrupt:
    traceback.print_exc()
print("serves", costate.simulate("problem.toml").cost > 0 and costate._worker.current() is worker)
"""


def test_ctrl_c_saves_the_work_and_the_worker_goes_on_serving(rabi: dict[str, Any]) -> None:
    rabi["optimizer"] = ENDLESS
    costate.save(rabi, "problem.toml")
    with python(INTERRUPTED) as process:
        wait_for(process, "iteration 20/")
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        assert wait_for(process, "serves") == "serves True\n"
        assert "KeyboardInterrupt" in process.communicate(timeout=120)[1]
    assert_resumes(rabi)


def test_an_interrupted_evolution_stops() -> None:
    def interrupt(time: float, _: Any) -> None:
        if time > 0:
            raise KeyboardInterrupt

    worker, size = pid(), 60
    drive = qutip.position(size)
    with pytest.raises(KeyboardInterrupt):
        costate.mesolve(drive, qutip.fock_dm(size, 0), np.linspace(0, 1e6, 10**6), e_ops=interrupt)
    assert turns_right(1)
    assert pid() == worker


def test_ctrl_c_at_any_moment_of_short_calls_leaves_the_worker_in_step() -> None:
    worker, before = pid(), signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for delay in np.random.default_rng(1).uniform(1e-4, 5e-3, 200):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, delay)
                while True:
                    assert turns_right(1e3 * delay)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert pid() == worker


KILLED = """
import os, sys, costate
print("worker", costate._worker.current().process.pid)
if os.fork() == 0:
    os._exit(len(sys.stdin.read()))
costate.optimize("problem.toml", "run", progress=print)
"""


def test_the_worker_ends_with_a_killed_python_whose_child_lives_on(rabi: dict[str, Any]) -> None:
    rabi["optimizer"] = ENDLESS
    costate.save(rabi, "problem.toml")
    with python(KILLED) as process:
        worker = int(wait_for(process, "worker").split()[1])
        wait_for(process, "iteration 20/")
        process.kill()
        assert eventually(lambda: not is_running(worker))
    assert_resumes(rabi)
