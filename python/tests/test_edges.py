"""Overflow, Ctrl-C and too little memory; and the engine's options in every job."""

import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from direct import assert_close, noise

import so3fft

ANGLES = [[0.3, 1.1, 2.0], [1.0, 0.2, 4.0]]

OVERFLOWS = {
    "forward": lambda: so3fft.forward(np.full((64, 127, 127), 1e35, np.float32)),
    "forward in f64": lambda: so3fft.forward(np.full((4, 7, 7), 1e308)),
    "inverse": lambda: so3fft.inverse(np.full(84, 3e38, np.complex64)),
    "real inverse": lambda: so3fft.inverse(np.full(84, 3e38, np.float32), real=True, threads=1),
    "inverse_adjoint": lambda: so3fft.inverse_adjoint(np.full((4, 7, 7), 1e37, np.float32)),
    "beside a NaN": lambda: so3fft.inverse(np.float32([[np.nan] * 84, [3e38] * 84])),
    "evaluate": lambda: so3fft.evaluate(np.full(84, 3e38, np.float32), [0, 0, 0]),
    "convolve": lambda: so3fft.convolve(*[np.full(10, 1e200)] * 2),
    "inner_product": lambda: so3fft.inner_product(*[np.full(10, 1e30, np.float32)] * 2),
    "power_by_degree": lambda: so3fft.power_by_degree(np.full(10, 1e30, np.float32)),
    "synthesise": lambda: so3fft.sphere.synthesise(np.full(64, 3e38, np.float32), (9, 16)),
}


@pytest.mark.parametrize("name", OVERFLOWS)
def test_a_result_that_overflows_is_an_error(name: str) -> None:
    with pytest.raises(ValueError, match="overflows f(32|64): scale the input down"):
        OVERFLOWS[name]()


def test_input_past_the_precision_is_an_error() -> None:
    with pytest.raises(ValueError, match="too large for f32"):
        so3fft.inverse([1e300], precision="f32")


def test_large_values_that_fit_and_nans_pass() -> None:
    batch = np.zeros((2, 10), np.complex64)
    batch[:, 0] = [np.nan, 3e37]
    for samples in [so3fft.inverse(batch), so3fft.evaluate(batch, ANGLES)]:
        assert np.isnan(samples[0]).all()
        assert np.allclose(samples[1], 3e37)


def test_any_byte_but_zero_is_true() -> None:
    mask = np.full((2, 3, 3), 255, np.uint8).view(bool)
    assert np.isclose(so3fft.forward(mask)[0], 1)


JOBS = {
    "inverse": lambda **options: so3fft.inverse(noise(84), **options),
    "evaluate": lambda **options: so3fft.evaluate(noise(84), ANGLES, **options),
    "density": lambda **options: so3fft.density(ANGLES, 4, halfwidth=0, **options).coefficients,
    "align": lambda **options: so3fft.align(noise(16), 3 * noise(16) + 0.1, **options).rotation,
}


@pytest.mark.parametrize("name", JOBS)
def test_every_job_takes_the_engines_options(name: str) -> None:
    job = JOBS[name]
    want = job(threads=1, favour_accuracy=True)
    assert_close(job(engine="gpu", backend="vulkan", memory_budget=1 << 26), want, 1e-9)
    with pytest.raises(MemoryError, match="budget"):
        job(engine="gpu", memory_budget=16)
    with pytest.raises(RuntimeError, match="nonesuch"):
        job(engine="gpu", adapter="nonesuch")
    with pytest.raises(TypeError, match="unknown keyword 'thread'"):
        job(thread=2)


def start(program: str, folder: Path) -> "subprocess.Popen[str]":
    prelude = "import numpy as np, so3fft\nrandom = np.random.default_rng(0).random\n"
    command = [sys.executable, "-c", prelude + program]
    return subprocess.Popen(command, cwd=folder, text=True, stdout=subprocess.PIPE)


# Each would run for minutes.
ENDLESS = {
    "batch": "so3fft.inverse(random((40_000, 680)), real=True, engine='reference')",
    "evaluate": "so3fft.evaluate(random(349_504), random((500_000, 3)), method='direct')",
    "density": "so3fft.density(random((3000, 3)) * 6, 96, halfwidth=0, peaks=3000, threads=2)",
    "align": "so3fft.align(random(192**2), random(192**2), band_limit=192, peaks=1000)",
}


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a timer's signal")
@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_stops_a_long_call(name: str, tmp_path: Path) -> None:
    program = f"""
import signal
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.alarm(1)
try:
    {ENDLESS[name]}
except KeyboardInterrupt:
    print(so3fft.inverse([2.0], real=True).item())
"""
    with start(program, tmp_path) as process:
        try:
            assert process.communicate(timeout=20)[0] == "2.0\n"
        finally:
            process.send_signal(signal.SIGKILL)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not limit addresses")
def test_too_little_memory_is_an_error_at_every_limit(tmp_path: Path) -> None:
    program = """
import resource
f, rows, image = random(349_504) + 0j, random((400_000, 3)), random((150, 8000))
calls = [
    lambda: so3fft.forward(so3fft.inverse(f, engine="cpu", grid="mw"), engine="cpu", grid="mw"),
    lambda: so3fft.evaluate(f[:84], rows, tolerance=1e-2),
    lambda: so3fft.density(rows, 4, halfwidth=0, weights=rows[:, 0], tolerance=1e-2, peaks=1),
    lambda: so3fft.rotation.distance(so3fft.rotation.from_bunge(rows), rows),
    lambda: so3fft.rotated_left(so3fft.convolve(f, f), rows[0]),
    lambda: so3fft.align(image, image, band_limit=48, engine="cpu"),
    lambda: so3fft.wigner.big_d(500, rows[0]),
]
# This starts the threads.
so3fft.convolve(f[:84], f[:84])
for call in calls:
    for spare in (round(4 * 1.3**step) for step in range(25)):
        so3fft.clear_plans()
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (spare << 20), -1))
        try:
            call()
            print(spare > 4)
            break
        except MemoryError:
            pass
"""
    with start(program, tmp_path) as process:
        assert process.communicate()[0].split() == ["True"] * 7
    assert process.returncode == 0
