"""Every public name, keyword and attribute of the first release, and the files that it wrote."""

import dataclasses
import importlib
import pickle
from pathlib import Path
from typing import Any

import dask.array as da
import known_v1 as known
import numpy as np
import pytest
import so3fft
import so3fft.torch
import torch
from known_v1 import DOUBLE, OPPOSITE, PEAK, POINTS, SINGLE, TERMS, TURN, VOLUME, assert_close
from scipy.spatial.transform import Rotation

STORED = Path(__file__).parent.parent / "stored"
KINDS = ["gl", "mw", "kr"]
PROTOCOLS = [0, 2, 4, 5]

NAMES = {
    "so3fft": """MAX_BAND_LIMIT Alignment Band Component Density Evaluator Grid Peak Plan
        __version__ align align_channels clear_plans convolve density devices evaluate filtered
        forward forward_adjoint from_s2fft inner_product inverse inverse_adjoint pole_figure
        power_by_degree resampled resized rotated_left rotated_right rotation sphere to_s2fft
        wigner""",
    "so3fft.rotation": "distance from_bunge to_scipy zyz",
    "so3fft.sphere": "analyse correlate rotated synthesise",
    "so3fft.torch": "forward inverse",
    "so3fft.wigner": "big_d small_d",
}

#: Every keyword of a plan, at the value that leaves it to the library.
DEFAULTS = {
    "precision": None,
    "engine": "auto",
    "threads": None,
    "favour_accuracy": False,
    "adapter": None,
    "backend": None,
    "memory_budget": None,
}
ON_CPU = [
    {},
    DEFAULTS,
    {"engine": "cpu", "threads": 2, "favour_accuracy": True, "precision": "f64"},
    {"engine": "reference", "precision": "f32"},
]


def check_plan(plan: so3fft.Plan) -> None:
    """Checks every transform of a plan at L = 3 and N = 2."""
    single = plan.precision == "f32"
    tolerance = SINGLE if single else DOUBLE
    dtype, real_dtype = (np.complex64, np.float32) if single else (np.complex128, np.float64)
    samples = known.samples(plan.grid.kind, 2)
    packed = known.packed(2)
    assert plan.engine in ("cpu", "gpu", "reference")
    assert isinstance(plan.device, str)

    assert_close(plan.forward(samples), packed, tolerance, dtype)
    assert_close(plan.inverse(packed), samples, tolerance, dtype)
    assert_close(plan.inverse(packed, real=True), samples.real, tolerance, real_dtype)
    spread = plan.forward_adjoint(packed)
    assert_close(np.vdot(spread, samples), np.vdot(packed, packed), tolerance)
    assert_close(plan.forward_adjoint(packed, real=True), spread.real, tolerance, real_dtype)
    assert_close(
        np.vdot(plan.inverse_adjoint(samples), packed), np.vdot(samples, samples), tolerance
    )


def check_evaluator(evaluator: so3fft.Evaluator) -> None:
    """Checks an evaluator at `POINTS`, with L = 3 and N = 2."""
    assert evaluator.band == so3fft.Band(3, 2)
    want = known.signal(POINTS)
    assert_close(evaluator.evaluate(coefficients=known.packed(2)), want, 1e-9, np.complex128)
    batch = np.array([known.packed(2)] * 2, np.complex64)
    assert_close(evaluator.evaluate(batch, real=True), [want.real] * 2, SINGLE, np.float32)
    values = np.array([1 + 2j, -0.5, 1j])
    sums = evaluator.adjoint(values=values)
    for index in TERMS:
        assert_close(
            sums[evaluator.band.index(*index)], np.vdot(known.big_d(index, POINTS), values), 1e-9
        )


def check_alignment(alignment: so3fft.Alignment) -> None:
    assert isinstance(alignment, so3fft.Alignment)
    assert alignment.uniqueness == "unique"
    assert isinstance(alignment.peaks, tuple)
    for peak in (alignment, alignment.peaks[0]):
        assert isinstance(peak, so3fft.Peak)
        assert_close(peak.rotation, TURN, PEAK, np.float64)
        assert_close(peak.score, 1, PEAK)


def check_density(density: so3fft.Density, factors: Any, limit: int) -> None:
    """Checks the density of `TURN` alone."""
    band = so3fft.Band(len(factors), limit)
    assert density.coefficients.shape == (band.coefficient_count,)
    for index in TERMS:
        want = (2 * index[0] + 1) * factors[index[0]] * known.big_d(index, TURN).conj()
        assert_close(density.coefficients[band.index(*index)], want, 1e-8, np.complex128)
    assert_close(np.asarray(density), density.coefficients)


@pytest.mark.parametrize("module", NAMES)
def test_names_are_exported(module: str) -> None:
    imported = importlib.import_module(module)
    for name in NAMES[module].split():
        assert name in imported.__all__
        assert hasattr(imported, name)


def test_constants() -> None:
    assert so3fft.MAX_BAND_LIMIT >= 1024
    assert so3fft.__version__[0].isdigit()


def test_band() -> None:
    band = so3fft.Band(band_limit=3, directional_limit=2)
    assert (band.band_limit, band.directional_limit, band.coefficient_count) == (3, 2, 25)
    assert_close(band.indices(), np.transpose(known.indices(3, 2)), dtype=np.int64)
    assert band.index(degree=1, m=1, n=0) == 8
    with pytest.raises(IndexError):
        band.index(2, 0, 2)
    assert so3fft.Band.from_coefficient_count(count=25, directional_limit=2) == band
    assert so3fft.Band.from_coefficient_count(35) == so3fft.Band(np.int64(3)) != band
    assert len({band, so3fft.Band(3, 2)}) == 1

    batch = np.array([known.packed(2)] * 2)
    view = band.degree(coefficients=batch, degree=2)
    assert_close(view, batch[:, 10:].reshape(2, 5, 3))
    assert np.shares_memory(view, batch)


@pytest.mark.parametrize("kind", KINDS)
def test_grid(kind: str) -> None:
    grid = so3fft.Grid(band_limit=3, directional_limit=2, kind=kind)
    nodes = known.nodes(kind, 2)
    assert (grid.kind, grid.band, grid.shape) == (kind, so3fft.Band(3, 2), nodes.shape[:3])
    assert grid.sample_count == nodes.size // 3
    assert_close(grid.rotations(), nodes)
    assert_close(grid.alphas, nodes[0, :, 0, 0])
    assert_close(grid.betas, nodes[:, 0, 0, 1])
    assert_close(grid.gammas, nodes[0, 0, :, 2])
    assert_close(grid.weights @ np.cos(grid.betas) ** 2, 2 / 3)
    assert_close(grid.integrate(samples=[known.samples(kind, 2)] * 2), [2 * VOLUME] * 2)
    assert so3fft.Grid.from_shape(shape=(7, *grid.shape), kind=kind) == grid
    assert len({grid, so3fft.Grid(3, 2, kind)}) == 1
    assert so3fft.Grid.from_shape((3, 5, 5)) == so3fft.Grid(3) == so3fft.Grid(3, 3, "gl") != grid


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", ON_CPU)
def test_plan(kind: str, options: dict[str, Any]) -> None:
    plan = so3fft.Plan(grid=so3fft.Grid(3, 2, kind), **options)
    assert plan.grid == so3fft.Grid(3, 2, kind)
    assert plan.precision == (options.get("precision") or "f64")
    assert options.get("engine", "auto") in ("auto", plan.engine)
    check_plan(plan)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", ON_CPU)
def test_functions_and_methods_write_to_out(kind: str, options: dict[str, Any]) -> None:
    plan = so3fft.Plan(so3fft.Grid(3, 2, kind), **options)
    samples = {"samples": np.array([[known.samples(kind, 2)]] * 2)}
    packed = {"coefficients": np.array([[known.packed(2)]] * 2)}
    for name, keywords in [
        ("forward", samples),
        ("inverse_adjoint", samples),
        ("inverse", packed),
        ("inverse", {**packed, "real": True}),
        ("forward_adjoint", packed),
        ("forward_adjoint", {**packed, "real": True}),
    ]:
        want = getattr(plan, name)(**keywords)
        assert want.shape[:2] == (2, 1)
        out = np.zeros_like(want)
        assert getattr(plan, name)(**keywords, out=out) is out
        assert_close(out, want, SINGLE)
        out = np.zeros_like(want)
        function = getattr(so3fft, name)
        assert function(**keywords, grid=kind, directional_limit=2, out=out, **options) is out
        assert_close(out, want, SINGLE)


def test_the_input_gives_the_band_and_the_precision() -> None:
    assert_close(so3fft.forward(np.asfortranarray(known.samples())), known.packed())
    assert so3fft.clear_plans() is None
    assert_close(so3fft.inverse(known.packed().tolist()), known.samples())
    constant = np.eye(10)[0]
    for dtype in ["f2", "f4", ">f4", "c8"]:
        assert_close(so3fft.forward(np.ones((2, 3, 3), dtype)), constant, SINGLE, np.complex64)
    for dtype in ["?", "u1", "i4", "i8", "f8", ">f8", "c16"]:
        assert_close(so3fft.forward(np.ones((2, 3, 3), dtype)), constant, DOUBLE, np.complex128)


def test_errors_have_their_types() -> None:
    with pytest.raises(ValueError, match="."):
        so3fft.Plan(so3fft.Grid(3)).inverse(np.zeros(7))
    with pytest.raises(TypeError):
        so3fft.forward(known.samples(), no_such_keyword=1)
    with pytest.raises(RuntimeError):
        so3fft.Plan(so3fft.Grid(3), engine="gpu", adapter="no such adapter")


def test_resampled() -> None:
    target = so3fft.Grid(3, 2, "kr")
    moved = so3fft.resampled(samples=known.samples("mw"), target=target, grid="mw", **DEFAULTS)
    assert_close(moved, known.samples("kr", 2))
    moved = so3fft.resampled(known.samples().real, target, precision="f32")
    assert_close(moved, known.samples("kr", 2).real, SINGLE, np.float32)


def test_gpu_plans_and_alignment() -> None:
    assert isinstance(so3fft.devices()[0], str)
    options = {"engine": "gpu", "precision": "f32", "adapter": "e", "memory_budget": 2**28}
    plan = so3fft.Plan(so3fft.Grid(3, 2), **options)
    assert plan.engine == "gpu"
    check_plan(plan)
    assert_close(so3fft.forward(known.samples(), **options), known.packed(), SINGLE)
    check_alignment(so3fft.align(known.terrain(), known.terrain(TURN), band_limit=4, **options))


def test_gpu_f64_plans_evaluators_and_densities() -> None:
    check_plan(so3fft.Plan(so3fft.Grid(3, 2), engine="gpu", backend="vulkan"))
    check_evaluator(so3fft.Evaluator(so3fft.Band(3, 2), POINTS, engine="gpu"))
    check_density(so3fft.density([TURN], 3, halfwidth=0, engine="gpu"), np.ones(3), 3)


def test_operations_on_one_signal() -> None:
    f = known.packed(2)
    power = VOLUME * np.array([4, (1.25 + 0.5625) / 3, 1.0625 / 5])
    assert_close(so3fft.power_by_degree(coefficients=f, directional_limit=2), power)
    batch = np.array([known.packed()] * 2, np.complex64)
    assert_close(so3fft.power_by_degree(batch), [power] * 2, SINGLE, np.float32)

    wider = so3fft.resized(coefficients=f, band=so3fft.Band(4), directional_limit=2)
    assert_close(wider, known.packed(4, band_limit=4))
    assert_close(so3fft.resized(wider, so3fft.Band(3, 2)), f)
    filtered = so3fft.filtered(coefficients=f, gains=[0.5, 2], directional_limit=2)
    assert_close(filtered, [1, *(2 * f[1:10])])
    assert_close(so3fft.filtered(wider, [1, 1, 1]), known.packed())

    flmn = np.zeros((3, 3, 5), complex)
    for (l, m, n), value in TERMS.items():
        flmn[1 - n, l, 2 - m] = VOLUME / (2 * l + 1) * (-1) ** (m - n) * value
    assert_close(so3fft.to_s2fft(coefficients=f, directional_limit=2), flmn)
    assert_close(so3fft.from_s2fft(flmn=flmn), f)


def test_signals_are_rotated() -> None:
    turn = Rotation.from_euler("ZYZ", TURN)
    points = Rotation.from_euler("ZYZ", POINTS)
    left = so3fft.rotated_left(coefficients=known.packed(2), rotation=TURN, directional_limit=2)
    right = so3fft.rotated_right(coefficients=known.packed(2), rotation=turn, directional_limit=2)
    assert_close(so3fft.evaluate(left, turn * points, directional_limit=2), known.signal(POINTS))
    assert_close(so3fft.evaluate(right, points * turn), known.signal(POINTS))
    assert_close(so3fft.rotated_left(known.packed(), (0, 0, 0)), known.packed())
    assert_close(so3fft.rotated_right(known.packed(), TURN), right)


@pytest.mark.parametrize(("limits", "keyword"), [((3, 3), None), ((2, 2), 2), ((2, 3), (2, None))])
def test_operations_on_two_signals(limits: tuple[int, int], keyword: Any) -> None:
    f = np.array([known.packed(limits[0])] * 2)
    g = known.packed(limits[1], {(1, 1, 0): 1j})
    product = so3fft.inner_product(f=f, g=g, directional_limit=keyword)
    assert_close(product, [VOLUME / 3 * TERMS[1, 1, 0] * -1j] * 2)
    want = known.packed(limits[1], {(1, -1, 0): VOLUME / 3 * TERMS[1, -1, 1] * 1j})
    assert_close(so3fft.convolve(f=f, g=g, directional_limit=keyword), [want] * 2)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "auto", "engine": "auto", "threads": None},
        {"method": "direct", "engine": "cpu", "threads": 2},
        {"method": "fast", "engine": "reference", "tolerance": 1e-11},
    ],
)
def test_evaluation(options: dict[str, Any]) -> None:
    for rotations in (POINTS, Rotation.from_euler("ZYZ", POINTS)):
        check_evaluator(so3fft.Evaluator(band=so3fft.Band(3, 2), rotations=rotations, **options))
    values = so3fft.evaluate(
        coefficients=known.packed(2),
        rotations=known.nodes(),
        directional_limit=2,
        real=True,
        **options,
    )
    assert_close(values, known.samples().real, 1e-9, np.float64)
    assert_close(so3fft.evaluate(known.packed(), TURN, **options), known.signal(TURN), 1e-9)


def test_rotation() -> None:
    assert_close(so3fft.rotation.zyz(rotations=POINTS - 2 * np.pi), POINTS)
    assert_close(so3fft.rotation.zyz(Rotation.from_matrix(known.matrix(TURN))), TURN)
    assert_close(so3fft.rotation.from_bunge(angles=TURN + [np.pi / 2, 0, -np.pi / 2]), TURN)
    assert_close(so3fft.rotation.to_scipy(rotations=TURN).as_matrix(), known.matrix(TURN))
    assert_close(so3fft.rotation.distance(first=TURN, second=[TURN, OPPOSITE]), [0, np.pi])


def test_wigner() -> None:
    betas = POINTS[:, 1]
    assert_close(so3fft.wigner.small_d(degree=1, beta=betas)[:, 2, 1], -np.sin(betas) / np.sqrt(2))
    assert_close(so3fft.wigner.small_d(2, 0.0), np.eye(5))
    for l, m, n in TERMS:
        matrices = so3fft.wigner.big_d(degree=l, rotations=POINTS)
        assert_close(matrices[:, m + l, n + l], known.big_d((l, m, n), POINTS))
    assert_close(so3fft.wigner.big_d(1, Rotation.identity()), np.eye(3))


@pytest.mark.parametrize(("rows", "has_poles"), [(9, None), (8, None), (9, False), (8, True)])
def test_sphere_maps(rows: int, has_poles: bool | None) -> None:
    shape = (rows, 16)
    x, y, z = np.moveaxis(
        known.directions(shape, rows == 9 if has_poles is None else has_poles), -1, 0
    )
    values = x + 1j * y + z
    want = np.array([0, 0, np.sqrt(4 * np.pi / 3), -np.sqrt(8 * np.pi / 3)])
    assert_close(so3fft.sphere.analyse(maps=[values], band_limit=2, has_poles=has_poles), [want])
    assert_close(so3fft.sphere.synthesise(harmonics=want, shape=shape, has_poles=has_poles), values)
    real = so3fft.sphere.synthesise(want.astype("f4"), shape, real=True, has_poles=has_poles)
    assert_close(real, values.real, SINGLE, np.float32)


def test_sphere_rotation_and_correlation() -> None:
    f = so3fft.sphere.analyse(known.terrain())
    assert f.shape == (64,)
    g = so3fft.sphere.rotated(harmonics=f, rotation=TURN)
    assert_close(so3fft.sphere.synthesise(g, (9, 16)), known.terrain(TURN))
    want = [g[l * l + l + m].conj() * f[l * l + l + n] for l, m, n in known.indices(4, 4)]
    assert_close(so3fft.sphere.correlate(f=f[:16], g=g), want)


@pytest.mark.parametrize("options", ON_CPU)
def test_alignment(options: dict[str, Any]) -> None:
    harmonics = so3fft.sphere.analyse(known.terrain(), 6)
    turned = known.terrain(TURN, (12, 24), False)
    alignment = so3fft.align(harmonics, turned, **options)
    check_alignment(alignment)
    assert (alignment.band_limit, len(alignment.peaks)) == (6, 1)

    keywords = {"band_limit": 4, "peaks": 2, "tie_tolerance": 1e-4, **options}
    for alignment in (
        so3fft.align(f=known.terrain(), g=turned, **keywords),
        so3fft.align_channels(f=[harmonics, known.terrain()], g=np.array([turned] * 2), **keywords),
    ):
        check_alignment(alignment)
        assert (alignment.band_limit, len(alignment.peaks)) == (4, 2)


@pytest.mark.parametrize(("ones", "uniqueness"), [([4, 8], "tied"), ([2, 6], "continuum")])
def test_a_symmetric_signal_gets_a_warning(ones: list[int], uniqueness: str) -> None:
    f = np.zeros(9)
    f[ones] = 1
    with pytest.warns(UserWarning, match="."):
        alignment = so3fft.align(f, so3fft.sphere.rotated(f, TURN))
    assert alignment.uniqueness == uniqueness


def test_density_and_pole_figure() -> None:
    factors = known.kernel_factors(30, 12)
    density = so3fft.density(Rotation.from_euler("ZYZ", [TURN]), 12, halfwidth=np.radians(30))
    check_density(density, factors, 12)
    assert (density.count, density.strongest) == (1, ())
    assert_close(density.texture_index, known.kernel_sum(factors**2), 1e-8)
    assert_close(so3fft.evaluate(density, TURN, real=True), known.kernel_sum(factors), 1e-8)

    # At ±R·h, the even degrees sum to Σ (2ℓ+1) k_ℓ.
    height = np.sum(((2 * np.arange(12) + 1) * factors)[::2])
    along = known.matrix(TURN)[:, 2]
    values = so3fft.pole_figure(density=density, pole=(0, 0, 2), directions=[along, -along])
    assert_close(values, [height] * 2, 1e-8)

    narrow = so3fft.density(
        rotations=[TURN],
        band_limit=12,
        halfwidth=np.radians(30),
        directional_limit=2,
        tolerance=1e-11,
        engine="reference",
        threads=2,
    )
    check_density(narrow, factors, 2)
    assert_close(
        so3fft.pole_figure(narrow.coefficients, (0, 0, 1), along, directional_limit=2), height, 1e-8
    )

    with pytest.warns(UserWarning, match="."):
        coarse = so3fft.density([TURN], 3)
    check_density(coarse, known.kernel_factors(10, 3), 3)


def test_weights_order_the_components() -> None:
    density = so3fft.density(POINTS, 12, halfwidth=np.radians(30), weights=[1, 3, 0], peaks=2)
    assert density.count == 2
    peak = known.kernel_sum(known.kernel_factors(30, 12))
    assert all(isinstance(one, so3fft.Component) for one in density.strongest)
    assert_close([one.orientation for one in density.strongest], [OPPOSITE, TURN], PEAK)
    assert_close([one.value for one in density.strongest], [0.75 * peak, 0.25 * peak], PEAK)


@pytest.mark.parametrize(
    ("symbols", "fixed_axes"),
    [
        ([1, "1", "C1", "-1"], 3),
        ([2, 3, 4, 6, "C2", "C3", "C4", "C6", "2/m", "-3", "4/m", "6/m"], 1),
        ([222, 32, 422, 622, "D2", "D3", "D4", "D6", "mmm", "-3m", "4/mmm", "6/mmm"], 0),
        ([23, 432, "432", "T", "O", "m-3", "m-3m"], 0),
    ],
)
def test_symmetries(symbols: list[Any], fixed_axes: int) -> None:
    for symbol in symbols:
        density = so3fft.density([TURN], 2, halfwidth=0, symmetry=symbol)
        # Degree 1 adds 3 for each axis that the whole group leaves in place.
        assert_close(density.texture_index, 1 + 3 * fixed_axes, 1e-8)


def test_results_are_dataclasses() -> None:
    peak = {"rotation": TURN, "score": 0.5}
    for kind, fields in [
        (so3fft.Peak, peak),
        (so3fft.Alignment, {**peak, "peaks": (), "uniqueness": "tied", "band_limit": 4}),
        (so3fft.Component, {"orientation": TURN, "value": 2.0}),
        (
            so3fft.Density,
            {"coefficients": known.packed(), "count": 1, "texture_index": 2.0, "strongest": ()},
        ),
    ]:
        for result in (kind(*fields.values()), dataclasses.replace(kind(**fields))):
            assert all(getattr(result, name) is value for name, value in fields.items())
            assert dataclasses.asdict(result).keys() >= fields.keys()


@pytest.mark.parametrize("kind", KINDS)
def test_torch_transforms(kind: str) -> None:
    keywords = {"grid": kind, "directional_limit": 2, **DEFAULTS}
    samples = torch.from_numpy(known.samples(kind, 2))
    packed = torch.from_numpy(known.packed(2))
    assert_close(so3fft.torch.forward(samples=samples, **keywords).numpy(), packed.numpy())
    assert_close(so3fft.torch.inverse(coefficients=packed, **keywords).numpy(), samples.numpy())
    real = so3fft.torch.inverse(packed.to(torch.complex64), real=True, **keywords)
    assert_close(real.numpy(), samples.real.numpy(), SINGLE, np.float32)


def test_torch_differentiates_and_maps() -> None:
    generator = torch.Generator().manual_seed(0)
    for function, shape, dtype in [
        (so3fft.torch.forward, (2, 3, 3), torch.float64),
        (so3fft.torch.forward, (2, 3, 3), torch.complex128),
        (so3fft.torch.inverse, (10,), torch.complex128),
        (lambda tensor: so3fft.torch.inverse(tensor, real=True), (10,), torch.complex128),
    ]:
        tensor = torch.randn(shape, dtype=dtype, generator=generator, requires_grad=True)
        assert torch.autograd.gradcheck(function, tensor, check_forward_ad=True)
        assert torch.autograd.gradgradcheck(function, tensor, fast_mode=True)
    batch = torch.from_numpy(np.array([known.packed()] * 2))
    assert_close(torch.vmap(so3fft.torch.inverse)(batch).numpy(), [known.samples()] * 2)


def test_dask_arrays_stay_lazy() -> None:
    plan = so3fft.Plan(so3fft.Grid(3))
    evaluator = so3fft.Evaluator(so3fft.Band(3), POINTS)
    harmonics = so3fft.sphere.analyse(known.terrain(), 4)
    on_samples = [
        so3fft.forward,
        so3fft.inverse_adjoint,
        plan.forward,
        plan.inverse_adjoint,
        plan.grid.integrate,
        lambda f: so3fft.resampled(f, so3fft.Grid(2, kind="kr")),
    ]
    on_coefficients = [
        so3fft.inverse,
        so3fft.forward_adjoint,
        plan.inverse,
        plan.forward_adjoint,
        so3fft.power_by_degree,
        so3fft.to_s2fft,
        evaluator.evaluate,
        lambda f: so3fft.from_s2fft(so3fft.to_s2fft(f)),
        lambda f: so3fft.convolve(f, known.packed()),
        lambda f: so3fft.inner_product(known.packed(), f),
        lambda f: so3fft.rotated_left(f, TURN),
        lambda f: so3fft.rotated_right(f, TURN),
        lambda f: so3fft.filtered(f, [1, 2]),
        lambda f: so3fft.resized(f, so3fft.Band(4)),
        lambda f: so3fft.evaluate(f, POINTS),
        lambda f: so3fft.pole_figure(f, (1, 0, 0), np.eye(3)),
    ]
    on_harmonics = [
        lambda f: so3fft.sphere.synthesise(f, (9, 16)),
        lambda f: so3fft.sphere.rotated(f, TURN),
        lambda f: so3fft.sphere.correlate(f, harmonics),
    ]
    for one, functions in [
        (known.samples(), on_samples),
        (known.packed(), on_coefficients),
        (harmonics, on_harmonics),
        (known.terrain(), [so3fft.sphere.analyse]),
        (known.signal(POINTS), [evaluator.adjoint]),
    ]:
        batch = np.array([one, 2 * one, 3 * one])
        # Each signal is split too, so its chunks must be joined.
        lazy = da.from_array(batch, chunks=(2, *one.shape[:-1], one.shape[-1] // 2 + 1))
        for function in functions:
            result = function(lazy)
            want = function(batch)
            assert isinstance(result, da.Array)
            assert (result.shape, result.dtype) == (want.shape, want.dtype)
            assert_close(result.compute(), want)


def stored(protocol: int) -> dict[str, Any]:
    return pickle.loads((STORED / f"objects_protocol_{protocol}.pickle").read_bytes())


@pytest.mark.parametrize("again", [False, True])
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_stored_objects_work(protocol: int, again: bool) -> None:
    objects = stored(protocol)
    if again:
        objects = pickle.loads(pickle.dumps(objects, protocol))
    assert objects["band"] == so3fft.Band(3, 2)
    assert objects["grids"] == [so3fft.Grid(3, 2, kind) for kind in KINDS]

    for name, kind, precision, engine in [
        ("default", "gl", "f64", None),
        ("f32", "kr", "f32", None),
        ("cpu", "mw", "f64", "cpu"),
        ("reference", "gl", "f64", "reference"),
        ("threads", "gl", "f64", "cpu"),
        ("favour_accuracy", "gl", "f64", "cpu"),
    ]:
        plan = objects["plans"][name]
        assert isinstance(plan, so3fft.Plan)
        assert (plan.grid.kind, plan.precision) == (kind, precision)
        assert engine in (None, plan.engine)
        assert repr(plan)
        check_plan(plan)

    assert len(objects["evaluators"]) == 5
    for evaluator in objects["evaluators"].values():
        assert isinstance(evaluator, so3fft.Evaluator)
        check_evaluator(evaluator)
    assert_close(objects["one_rotation"].evaluate(known.packed(2)), known.signal(TURN))

    check_alignment(objects["alignment"])
    assert (objects["alignment"].band_limit, len(objects["alignment"].peaks)) == (4, 2)
    assert_close(objects["peak"].rotation, TURN, PEAK)

    factors = known.kernel_factors(60, 4)
    density = objects["density"]
    assert isinstance(density, so3fft.Density)
    check_density(density, factors, 4)
    assert density.count == 1
    assert_close(density.texture_index, known.kernel_sum(factors**2), 1e-8)
    assert_close(so3fft.inverse(density), so3fft.inverse(density.coefficients))
    for component in (objects["component"], density.strongest[0]):
        assert isinstance(component, so3fft.Component)
        assert_close(component.orientation, TURN, PEAK)
        assert_close(component.value, known.kernel_sum(factors), PEAK)

    # These read every field, so one that is added later must have a value in an old pickle too.
    for name in ["alignment", "peak", "density", "component"]:
        assert repr(objects[name])
        assert dataclasses.asdict(objects[name])

    assert_close(objects["bound_method"](known.samples("gl", 2)), known.packed(2))
    assert_close(objects["partial"](known.packed(2)), known.samples("mw", 2))


@pytest.mark.parametrize("name", ["gpu", "adapter", "memory_budget"])
def test_stored_gpu_plans_work(name: str) -> None:
    for protocol in PROTOCOLS:
        plan = stored(protocol)["plans"][name]
        assert (plan.engine, plan.precision) == ("gpu", "f32")
        check_plan(plan)


def test_stored_gpu_f64_plan_works() -> None:
    for protocol in PROTOCOLS:
        plan = stored(protocol)["plans"]["backend"]
        assert (plan.engine, plan.precision) == ("gpu", "f64")
        check_plan(plan)


def test_stored_functions_are_found() -> None:
    functions = pickle.loads((STORED / "functions.pickle").read_bytes())
    assert len(functions) == 41
    for path, function in functions.items():
        module, name = path.rsplit(".", 1)
        assert function is getattr(importlib.import_module(module), name)


def test_stored_arrays_mean_the_same() -> None:
    def load(name: str) -> Any:
        return np.load(STORED / f"{name}.npy")

    assert_close(so3fft.inverse(load("coefficients")), known.samples())
    single = so3fft.inverse(load("coefficients_n2_f32"), directional_limit=2)
    assert_close(single, known.samples(limit=2), SINGLE, np.complex64)
    assert_close(so3fft.forward(load("samples_gl")), known.packed())
    assert_close(so3fft.forward(load("samples_mw"), grid="mw"), known.packed())
    moved = so3fft.resampled(load("samples_kr_real"), so3fft.Grid(3), grid="kr")
    assert_close(moved, known.samples().real)
    peak = known.kernel_sum(known.kernel_factors(30, 4))
    assert_close(so3fft.evaluate(load("density"), TURN), peak, 1e-8)
    assert_close(so3fft.sphere.synthesise(load("harmonics"), (9, 16)), known.terrain())
    check_alignment(so3fft.align(load("harmonics"), load("harmonics_turned")))
