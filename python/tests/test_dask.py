"""Lazy transforms, on a cluster of two worker processes on loopback."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator

import dask.array as da
import numpy as np
import pytest
from direct import ROOT, Array, assert_close, noise
from distributed import Client, LocalCluster

import so3fft


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        yield client


def test_each_worker_builds_one_plan(client: Client) -> None:
    def count_builds() -> None:
        build, so3fft.builds = so3fft._native.Plan, []
        so3fft._native.Plan = lambda *given: so3fft.builds.append(given) or build(*given)
        so3fft.clear_plans()

    client.run(count_builds)
    coefficients = noise(24, 165)
    plan = so3fft.Plan(so3fft.Grid(5))
    samples = so3fft.inverse(da.from_array(coefficients, chunks=(2, -1)))
    assert isinstance(samples, da.Array)
    assert samples.chunks == ((2,) * 12, (5,), (9,), (9,))
    assert list(client.run(lambda: len(so3fft.builds)).values()) == [0, 0]

    workers = client.run(os.getpid)
    assert len({*workers.values(), os.getpid()}) == 3
    for worker in workers:
        again = client.compute(plan.forward(samples), workers=[worker]).result()
        assert_close(again, coefficients)
        # New keys, so that the next worker cannot be handed these results.
        samples = so3fft.inverse(da.from_array(coefficients, chunks=(3, -1)))
    assert list(client.run(lambda: len(so3fft.builds)).values()) == [1, 1]


@pytest.mark.parametrize(
    ("batch", "chunks"), [((), -1), ((), 3), ((5,), (2, 1, 4, 7)), ((3, 2), (2, 1, -1, -1, -1))]
)
def test_any_chunks_work(client: Client, batch: tuple[int, ...], chunks: object) -> None:
    samples = noise(*batch, 4, 7, 7, real=True).astype(np.float32)
    lazy = so3fft.inverse(so3fft.forward(da.from_array(samples, chunks)), real=True)
    assert (lazy.shape, lazy.dtype) == (samples.shape, np.float32)
    assert_close(lazy.compute(), so3fft.inverse(so3fft.forward(samples), real=True), 1e-6)


def test_different_transforms_of_one_array_stay_apart(client: Client) -> None:
    coefficients = noise(2, 35)
    lazy = da.from_array(coefficients, chunks=(1, -1))

    def results(array: Array) -> list[Array]:
        calls = [so3fft.inverse, so3fft.forward_adjoint]
        return [call(array, grid=kind) for call in calls for kind in ["gl", "mw"]]

    assert_close(da.stack(results(lazy)).compute(), results(coefficients))


def test_a_batch_of_unknown_length(client: Client) -> None:
    coefficients = noise(6, 10)
    lazy = da.from_array(coefficients, chunks=(2, 5))
    chosen = so3fft.inverse(lazy[lazy[:, 0].real > 0])
    assert_close(chosen.compute(), so3fft.inverse(coefficients[coefficients[:, 0].real > 0]))


def test_errors_come_before_any_work() -> None:
    with pytest.raises(ValueError, match="fit no band-limit"):
        so3fft.inverse(da.zeros((3, 11)))
    with pytest.raises(TypeError, match="lazy"):
        so3fft.inverse(da.zeros(10), out=noise(2, 3, 3))
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        so3fft.inverse(da.zeros(10)[da.ones(10) > 0])


def test_operations_and_evaluation_are_lazy(client: Client) -> None:
    coefficients, turn = noise(4, 35), (0.3, 1.1, 2.0)
    lazy = da.from_array(coefficients, chunks=(2, 20))
    for operation in [
        lambda f: so3fft.convolve(f, coefficients[0]),
        lambda f: so3fft.inner_product(f, f[::-1]),
        lambda f: so3fft.from_s2fft(so3fft.to_s2fft(so3fft.rotated_left(f, turn))),
        lambda f: so3fft.evaluate(f, [turn, turn]),
        lambda f: so3fft.evaluate(f, turn),
        lambda f: so3fft.resampled(so3fft.inverse(f), so3fft.Grid(4, kind="kr")),
        lambda f: so3fft.Grid(3).integrate(so3fft.inverse(f)),
    ]:
        result = operation(lazy)
        assert isinstance(result, da.Array)
        assert_close(result.compute(), operation(coefficients))


def test_the_catalogue_example(client: Client) -> None:
    example = ROOT / "python" / "examples" / "catalogue.py"
    options = ["--entries=30", "--band-limit=6", f"--scheduler={client.scheduler.address}"]
    output = subprocess.check_output([sys.executable, example, *options], text=True)
    entry, score, *angles = map(float, re.findall(r"[\d.]+", output.splitlines()[1]))
    assert (entry, round(score, 1)) == (20, 1.0)
    assert so3fft.rotation.distance(angles, (0.3, 1.1, 2.0)) < 0.03


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (so3fft.filtered, np.array([1.0, 2.0])),
        (so3fft.rotated_left, np.array([0.3, 1.1, 2.0])),
        (so3fft.rotated_right, np.array([0.3, 1.1, 2.0])),
        (so3fft.evaluate, np.array([[0.3, 1.1, 2.0]])),
        (so3fft.convolve, noise(10)),
        (so3fft.inner_product, noise(10)),
        (lambda f, x: so3fft.pole_figure(f, x, (0, 0.6, 0.8)), np.array([1.0, 0, 0])),
        (lambda f, x: so3fft.pole_figure(f, (1, 0, 0), x), np.array([[0, 0.6, 0.8]])),
        (lambda f, x: so3fft.sphere.rotated(f[:, :9], x), np.array([0.3, 1.1, 2.0])),
        (lambda f, x: so3fft.sphere.correlate(x, f[:, :9]), noise(9)),
    ],
)
def test_a_lazy_result_keeps_its_arguments_as_they_were(call, argument) -> None:
    signals, argument = noise(2, 35), argument.copy()
    want, lazy = call(signals, argument), call(da.from_array(signals, (1, -1)), argument)
    argument += 1
    assert_close(lazy.compute(), want)
