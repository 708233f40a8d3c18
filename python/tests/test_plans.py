"""Plans: their settings, the cache, pickles, threads and forks."""

import multiprocessing
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from direct import assert_close, noise

import so3fft


@pytest.fixture
def builds(monkeypatch: pytest.MonkeyPatch) -> list[object]:
    """Grows by one for each native plan that is built."""
    built, build = [], so3fft._native.Plan
    monkeypatch.setattr(so3fft._native, "Plan", lambda *given: built.append(given) or build(*given))
    so3fft.clear_plans()
    return built


def test_functions_share_one_plan_between_calls_and_threads(builds: list[object]) -> None:
    signals = noise(16, 84)
    with ThreadPoolExecutor(8) as pool:
        again = list(pool.map(lambda signal: so3fft.forward(so3fft.inverse(signal)), signals))
    assert_close(again, signals)
    assert len(builds) == 1
    so3fft.clear_plans()
    so3fft.inverse(signals)
    assert len(builds) == 2


def test_the_cache_is_bounded(builds: list[object]) -> None:
    for threads in [*range(1, 10), 9, 1]:
        so3fft.inverse([1.0], threads=threads)
    assert len(builds) == 10


def test_a_plan_pickles_as_its_settings(builds: list[object]) -> None:
    plan = so3fft.Plan(so3fft.Grid(5, 2, "mw"), precision="f32", engine="reference")
    copies = [pickle.loads(pickle.dumps(plan)) for _ in range(3)]
    assert len(builds) == 1
    coefficients = noise(plan.grid.band.coefficient_count)
    for copy in copies:
        assert repr(copy) == "Plan(Grid(5, 2, 'mw'), precision='f32', engine='reference')"
        assert (copy.grid, copy.precision, copy.engine) == (plan.grid, "f32", "reference")
        assert np.array_equal(copy.inverse(coefficients), plan.inverse(coefficients))
    assert len(builds) == 2


def test_a_plan_says_where_it_runs() -> None:
    assert so3fft.Plan(so3fft.Grid(2)).engine in ("cpu", "gpu")
    plan = so3fft.Plan(so3fft.Grid(2), engine="cpu", threads=2, favour_accuracy=True)
    assert plan.engine == "cpu"
    assert plan.device


def test_the_gil_is_released() -> None:
    plan = so3fft.Plan(so3fft.Grid(8), engine="reference")
    signals, out = noise(20, 680), np.zeros((20, 8, 15, 15), complex)
    first, last = out.reshape(20, -1)[::19, :1]
    # With the GIL held, this thread could only ever see none of the batch written, or all of it.
    for _ in range(50):
        out[:] = 0
        worker = threading.Thread(target=plan.inverse, args=(signals,), kwargs={"out": out})
        worker.start()
        while worker.is_alive() and not first[0]:
            pass
        part_way = first[0] and not last[0]
        worker.join()
        if part_way:
            return
    pytest.fail("no other thread ever ran during a transform")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("threads", [None, 2])
def test_plans_work_in_a_forked_child(threads: int | None) -> None:
    plan = so3fft.Plan(so3fft.Grid(24), engine="cpu", threads=threads)
    coefficients = noise(2, plan.grid.band.coefficient_count)
    samples = plan.inverse(coefficients)
    so3fft.forward(samples, engine="cpu", threads=threads)

    def child() -> None:
        assert_close(plan.inverse(coefficients), samples)
        assert_close(so3fft.forward(samples, engine="cpu", threads=threads), coefficients)

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(120)
    assert process.exitcode == 0


def test_only_numpy_is_imported(tmp_path: Path) -> None:
    program = (
        "import sys, so3fft; so3fft.inverse([1.0]);"
        "sys.exit(any(name in sys.modules for name in ['scipy', 'torch', 'dask']))"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)


def test_choosing_a_gpu() -> None:
    name = so3fft.devices()[0].rsplit(" (", 1)[0]
    on_gpu = partial(so3fft.Plan, so3fft.Grid(4), engine="gpu", precision="f32")
    plan = on_gpu(adapter=name, memory_budget=1 << 30)
    assert plan.engine == "gpu"
    assert name in plan.device
    with pytest.raises(RuntimeError, match="no such thing"):
        on_gpu(adapter="no such thing")
    with pytest.raises(ValueError, match="unknown back end"):
        on_gpu(backend="glide")
    with pytest.raises(MemoryError, match="budget"):
        on_gpu(memory_budget=16)
