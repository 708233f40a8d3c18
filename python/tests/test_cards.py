"""Cards that get lost, skip work or come in pairs, as scripts/gpu_lab plays them."""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from textwrap import dedent

import pytest
from direct import ROOT

pytestmark = pytest.mark.skipif(
    not os.environ.get("SO3FFT_TEST_CARDS"), reason="needs the GPU lab: run scripts/test-cards"
)

PRELUDE = """
import os, sys, warnings
from pathlib import Path
import numpy as np, pytest, so3fft

warnings.simplefilter("error", RuntimeWarning)
grid = so3fft.Grid(12)
rng = np.random.default_rng(1)
coefficients = rng.normal(size=(60, grid.band.coefficient_count)).astype("c8")
samples = so3fft.inverse(coefficients, engine="cpu")

def is_right(forward, signals=slice(1), **options):
    return np.abs(forward(samples[signals], **options) - coefficients[signals]).max() < 1e-4

def lose_the_device():
    Path(os.environ["LOSE_AFTER"]).write_text("1")

def cards(event):
    lines = [line.split() for line in Path(os.environ["CARD_LOG"]).read_text().splitlines()]
    return [words[0] for words in lines if words[1] == event]
"""

Run = Callable[..., None]


@pytest.fixture
def run(tmp_path: Path) -> Run:
    """Runs a program on one of the lab's GPUs. It must succeed, and print no message."""

    def run(gpu: str, program: str, prelude: str = PRELUDE, **variables: str) -> None:
        script = tmp_path / "program.py"
        script.write_text(prelude + dedent(program), "utf-8")
        files = {name: str(tmp_path / name) for name in ["CARD_LOG", "LOSE_AFTER", "IDLE"]}
        lab = [sys.executable, ROOT / "scripts" / "gpu_lab", "run", gpu]
        done = subprocess.run(
            ["timeout", "--signal=KILL", "300", *lab, sys.executable, script],
            env=os.environ | files | variables,
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, "")

    return run


def test_work_that_did_not_run_is_an_error(run: Run) -> None:
    program = """
        Path(os.environ["IDLE"]).touch()
        for _ in range(2):
            with pytest.raises(RuntimeError, match="did not run"):
                so3fft.forward(samples[0], engine="gpu")
        Path(os.environ["IDLE"]).unlink()
        assert is_right(so3fft.forward, engine="gpu")
    """
    run("discrete", program)


def test_a_lost_device_costs_one_call(run: Run) -> None:
    program = """
        plan = so3fft.Plan(grid, engine="gpu", precision="f32")
        for struck in [plan.forward, lambda samples: so3fft.forward(samples, engine="gpu")]:
            lose_the_device()
            with pytest.raises(RuntimeError, match="was lost"):
                struck(samples[0])
            assert is_right(plan.forward)
            assert is_right(so3fft.forward, engine="gpu")
        assert len(cards("opened")) == 3
    """
    run("discrete", program)


def test_auto_warns_once_and_goes_on_with_the_cpu(run: Run) -> None:
    program = """
        plan = so3fft.Plan(grid, precision="f32", threads=1)
        assert plan.engine == "cpu" and not Path(os.environ["CARD_LOG"]).exists()
        tables = so3fft.Plan(grid, precision="f32", engine="gpu")
        assert is_right(plan.forward, slice(None)) and plan.engine == "gpu"
        lose_the_device()
        with pytest.warns(RuntimeWarning, match="CPU.*was lost") as heard:
            assert is_right(plan.forward, slice(None))
        assert [warning.filename for warning in heard] == [__file__]
        assert is_right(plan.forward, slice(None)) and plan.engine == "cpu"
    """
    run("discrete", program)


def test_every_job_warns_of_a_gpu_that_fails_its_check(run: Run) -> None:
    program = """
        rotations = rng.uniform(0, 3, size=(5, 3))
        shape = rng.normal(size=36) + 0j
        jobs = [
            lambda **options: so3fft.evaluate(coefficients[0].astype("c16"), rotations, **options),
            lambda **options: so3fft.density(rotations, 6, halfwidth=1.0, **options).coefficients,
            lambda **options: so3fft.align(shape, shape, **options).score,
        ]
        for job in jobs:
            with pytest.warns(RuntimeWarning, match="differs from the reference"):
                got = job(engine="auto", backend="vulkan")
            np.testing.assert_allclose(got, job(engine="cpu"), atol=1e-6)
    """
    run("discrete", program, WRONG="1")


def test_a_forked_child_frees_what_it_inherits_and_auto_works_there(run: Run) -> None:
    program = """
        import multiprocessing
        warnings.filterwarnings("ignore", ".*fork.*", DeprecationWarning)
        named = so3fft.Plan(grid, precision="f32", engine="gpu")
        automatic = so3fft.Plan(grid, precision="f32", backend="vulkan")
        assert is_right(named.forward) and is_right(so3fft.forward, engine="gpu")
        assert is_right(automatic.forward) and automatic.engine == "gpu"

        if (child := os.fork()) == 0:
            del named
            so3fft.clear_plans()
            sys.exit()
        assert os.waitpid(child, 0)[1] == 0

        def work():
            assert is_right(so3fft.forward, slice(None))
            with pytest.warns(RuntimeWarning, match="forked"):
                assert is_right(automatic.forward) and automatic.engine == "cpu"

        process = multiprocessing.get_context("fork").Process(target=work)
        process.start()
        process.join()
        assert process.exitcode == 0 and len(cards("opened")) == 1
        assert is_right(named.forward)
    """
    run("discrete", program)


def test_each_of_two_cards_can_be_chosen(run: Run) -> None:
    program = """
        import pickle
        first, second = so3fft.devices()
        used = []
        for options in [{"adapter": first}, {"adapter_index": 0}, {"adapter_index": 1}]:
            plan = pickle.loads(pickle.dumps(so3fft.Plan(grid, precision="f32", **options)))
            assert is_right(plan.forward) and (plan.engine, plan.device) == ("gpu", second)
            used.append(cards("submitted")[-1])
        assert used[0] == used[1] != used[2]
        with pytest.raises(RuntimeError, match="index 2"):
            so3fft.Plan(grid, adapter_index=2)
        with pytest.raises(ValueError, match="index"):
            so3fft.Plan(grid, adapter_index=-1)
        with pytest.raises(TypeError, match="index"):
            so3fft.Plan(grid, adapter_index="1")
    """
    run("pair", program)


def test_the_manuals_dask_workers_take_a_card_each(run: Run, tmp_path: Path) -> None:
    page = (ROOT / "docs" / "gpu.md").read_text("utf-8")
    [example] = re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    run("pair", example, prelude="")
    log = (tmp_path / "CARD_LOG").read_text().splitlines()
    assert sorted(line for line in log if "opened" in line) == ["0 opened 1", "1 opened 1"]
