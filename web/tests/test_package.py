"""The JavaScript package, and what the crate does in a browser."""

import numpy as np
import pytest

CALL = """async ([name, type, values, options]) => {
    const so3fft = await import("./so3fft/index.js");
    return so3fft[name](new globalThis[type](values), options).then(Array.from, String);
}"""


@pytest.mark.parametrize(
    ("engine", "array", "bound"),
    [("gpu", "Float32Array", 1e-6), ("cpu", "Float32Array", 1e-6), ("cpu", "Float64Array", 1e-14)],
)
def test_each_direction_matches_the_native_reference(visit, native, tmp_path, engine, array, bound):
    page = visit(engine == "gpu")
    random = np.random.default_rng(0)
    for grid, shape, limits in [
        ("gl", (2, 9, 17, 17), (9, 9)),
        ("gl", (40, 79, 5), (40, 3)),
        ("mw", (19, 37, 7), (19, 4)),
        ("mwss", (8, 14, 5), (7, 3)),
        ("dh", (10, 9, 9), (5, 5)),
        ("kr", (12, 12, 12), (6, 6)),
    ]:
        options = {"grid": grid, "bandLimit": limits[0], "directionalLimit": limits[1]}
        np.save(tmp_path / "0.npy", random.normal(size=(*shape, 2)) @ [1, 1j])
        for step, name in enumerate(["forward", "inverse"]):
            source, result = tmp_path / f"{step}.npy", tmp_path / f"{step + 1}.npy"
            flags = ["--directional-limit", limits[1]] if name == "inverse" else []
            native(name, source, "-o", result, "--grid", grid, "--engine", "reference", *flags)
            values, wanted = (np.load(path).ravel().view(float) for path in (source, result))
            found = page.evaluate(
                CALL, [name, array, values.tolist(), options | {"engine": engine}]
            )
            assert not isinstance(found, str), found
            assert np.linalg.norm(found - wanted) < bound * np.linalg.norm(wanted)


@pytest.mark.parametrize("has_webgpu", [True, False], ids=["webgpu", "cpu"])
def test_what_cannot_be_done_is_a_clear_error(visit, has_webgpu):
    page = visit(has_webgpu)
    no_gpu = "has no f64" if has_webgpu else "use a browser that has WebGPU"
    for array, values, options, message in [
        ("Float64Array", [1, 0], {"bandLimit": 1, "engine": "gpu"}, no_gpu),
        ("Float32Array", [1, 0, 1], {"bandLimit": 1}, "the array has 3"),
        ("Float32Array", [1, 0], {"bandLimit": 1.5}, "whole number"),
        ("Float32Array", [1, 0], {"bandLimit": 1, "grid": "square"}, "square"),
        ("Float32Array", [1, 0], {"bandLimit": 1, "engine": "tpu"}, "tpu"),
        ("Float32Array", [3e38] * 20, {"bandLimit": 2}, "overflows"),
        ("Int32Array", [1, 0], {"bandLimit": 1}, "Float32Array"),
    ]:
        assert message in page.evaluate(CALL, ["inverse", array, values, options])
    assert page.evaluate(CALL, ["inverse", "Float32Array", [2, 3], {"bandLimit": 1}]) == [2, 3]


def test_a_call_that_would_block_is_an_error(visit):
    refusals = visit(has_webgpu=True).evaluate("""async () => {
        const engine = await import("./so3fft/engine.js");
        await engine.default();
        return engine.blockingRefusals();
    }""")
    instead = ["AsyncPlan::new_async"] * 2 + ["Context::new_async", "Recorder::new_async"]
    for refusal, call in zip(refusals, instead, strict=True):
        assert "cannot block" in refusal
        assert call in refusal


def test_the_tiles_for_hardware_work_and_rejected_work_is_no_success(visit):
    outcomes = visit(has_webgpu=True).evaluate("""async () => {
        const engine = await import("./so3fft/engine.js");
        await engine.default();
        // Opening a device checks it against the reference engine.
        Object.defineProperty(GPUAdapterInfo.prototype, "isFallbackAdapter", { value: false });
        const run = () =>
            new engine.Transform(false, "gl", 1, 1, "gpu")
                .inSingle(new Float32Array([2, 3]))
                .then(Array.from, String);
        const outcomes = [await run()];
        const real = GPUComputePassEncoder.prototype.dispatchWorkgroups;
        GPUComputePassEncoder.prototype.dispatchWorkgroups = function () {
            real.call(this, 2 ** 30);
        };
        outcomes.push(await run());
        return outcomes;
    }""")
    assert outcomes[0] == [2, 3]
    assert "failed" in outcomes[1]
    assert "workgroup count" in outcomes[1].lower()
