"""Everything that a network uses: its values, its derivatives, and its compilation."""

import numpy as np
import pytest
import torch
from direct import assert_close, noise
from scipy.spatial.transform import Rotation
from torch.autograd import gradcheck, gradgradcheck

import so3fft
import so3fft.torch as st
from so3fft import Band, sphere

POINTS = np.array([[[0.3, 1.1, 2.0], [0, 0, 0]], [[4, 3, 1], [1, np.pi, 2]]])
NUMPY = {"analyse": sphere.analyse, "synthesise": sphere.synthesise, "correlate": sphere.correlate}

# A function's name, its arrays, its other arguments, and its keywords.
CASES = [
    ("forward", [noise(2, 2, 3, 3, real=True)], [], {}),
    ("inverse", [noise(2, 10)], [], {"real": True, "grid": "mwss"}),
    ("analyse", [noise(2, 4, 7, real=True)], [], {}),
    ("analyse", [noise(5, 8)], [3], {}),
    ("analyse", [noise(4, 6)], [], {"has_poles": True}),
    ("analyse", [noise(4, 6)], [], {"rows": "dh", "longitudes": "centres"}),
    ("analyse", [noise(3, 5).real], [], {"rows": "dh"}),
    ("synthesise", [noise(9)], [(4, 3)], {"rows": "dh", "longitudes": "centres"}),
    ("synthesise", [noise(2, 9)], [(4, 6)], {"real": True}),
    ("synthesise", [noise(16)], [(3, 2)], {}),
    ("synthesise", [noise(4, real=True)], [(1, 5)], {}),
    ("correlate", [noise(9), noise(2, 16)], [], {}),
    ("correlate", [noise(3, 2, 9), noise(2, 1, 2, 9)], [], {"channel_axis": -2}),
    ("correlate", [noise(9), noise(9, real=True)], [], {"directional_limit": 2, "grid": "mw"}),
    ("convolve", [noise(2, 10), noise(35)], [], {}),
    (
        "convolve",
        [noise(2, 3, 25), noise(3, 9)],
        [],
        {"directional_limit": (2, 1), "channel_axis": 1},
    ),
    ("evaluate", [noise(2, 10)], [POINTS], {}),
    ("evaluate", [noise(25)], [(0.3, 1.1, 2.0)], {"directional_limit": 2, "real": True}),
    ("evaluate", [noise(10)], [POINTS], {"method": "fast"}),
    ("filtered", [noise(2, 35), np.array([0.3, 2.0])], [], {}),
    ("filtered", [noise(9)], [[0.1, 0.2, 0.3, 0.4]], {"directional_limit": 1}),
    ("resized", [noise(2, 35)], [Band(4, 2)], {}),
    ("resized", [noise(9, real=True)], [Band(2)], {"directional_limit": 1}),
]


@pytest.fixture(params=CASES, ids=[case[0] for case in CASES])
def case(request):
    name, arrays, arguments, keywords = request.param
    want = NUMPY.get(name, getattr(so3fft, name, None))(*arrays, *arguments, **keywords)
    function = getattr(st, name)
    tensors = tuple(torch.tensor(array, requires_grad=True) for array in arrays)
    return lambda *tensors: function(*tensors, *arguments, **keywords), tensors, want


def gradients(function, tensors):
    return torch.autograd.grad(function(*tensors).abs().square().sum(), tensors)


def test_values_and_derivatives(case) -> None:
    function, tensors, want = case
    got = function(*tensors).detach().numpy()
    assert (got.shape, got.dtype) == (want.shape, want.dtype)
    assert_close(got, want)
    assert gradcheck(function, tensors, check_forward_ad=True, check_batched_grad=False)
    assert gradgradcheck(function, tensors, fast_mode=True)


def test_single_precision_stays_single(case) -> None:
    function, tensors, want = case
    got = function(*(x.to(torch.cfloat if x.is_complex() else torch.float) for x in tensors))
    assert got.dtype.to_real() == torch.float32
    assert_close(got.detach().numpy(), want, 1e-5)


def test_compiling_the_whole_graph(case) -> None:
    function, tensors, want = case
    torch.compiler.reset()
    compiled = torch.compile(function, fullgraph=True, backend="aot_eager")
    assert_close(compiled(*tensors).detach().numpy(), want)
    torch.testing.assert_close(gradients(compiled, tensors), gradients(function, tensors))


def test_linearize_and_vmap(case) -> None:
    function, tensors, _ = case
    tensors = tuple(tensor.detach() for tensor in tensors)
    tangents = tuple(torch.tensor(noise(*x.shape, real=not x.is_complex()) + 1) for x in tensors)
    _, linear = torch.func.linearize(function, *tensors)
    moved = [
        function(*(x + step * t for x, t in zip(tensors, tangents, strict=True)))
        for step in (1, -1)
    ]
    # A central difference is exact for these, which are at most quadratic.
    torch.testing.assert_close(linear(*tangents), (moved[0] - moved[1]) / 2)
    stacks = (torch.stack(pair) for pair in zip(tensors, tangents, strict=True))
    torch.testing.assert_close(torch.vmap(function)(*stacks)[1], function(*tangents))


def test_the_default_compiler_takes_a_network_at_any_batch_size() -> None:
    def network(maps, filters):
        lifted = st.correlate(filters, st.analyse(maps))
        samples = st.inverse(st.resized(lifted, Band(3)), real=True)
        return st.inverse(st.convolve(st.forward(samples), lifted), real=True)

    torch.compiler.reset()
    compiled = torch.compile(network, fullgraph=True)
    for count in (2, 3):
        arrays = noise(count, 2, 4, real=True), noise(4)
        tensors = tuple(torch.tensor(array, requires_grad=True) for array in arrays)
        torch.testing.assert_close(compiled(*tensors), network(*tensors))
        torch.testing.assert_close(gradients(compiled, tensors), gradients(network, tensors))


def test_a_gradient_that_overflowed_comes_through() -> None:
    harmonics = torch.tensor(noise(4), requires_grad=True)
    maps = st.synthesise(harmonics, (2, 3), real=True)
    maps.backward(torch.full_like(maps, torch.inf))
    assert harmonics.grad.isnan().all()


def test_rotations_may_be_scipys_but_have_no_derivative() -> None:
    signal, rotations = noise(10), Rotation.random(3, 0)
    assert_close(st.evaluate(torch.tensor(signal), rotations), so3fft.evaluate(signal, rotations))
    with pytest.raises(ValueError, match="no derivative in the rotations"):
        st.evaluate(torch.tensor(signal), torch.tensor(POINTS, requires_grad=True))
    with pytest.raises(ValueError, match="no derivative in the rotations"):
        torch.func.jacfwd(lambda x: st.evaluate(torch.tensor(signal), x, real=True))(torch.ones(3))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda x: st.convolve(x(2, 10), x(3, 10)), ValueError, "do not broadcast"),
        (lambda x: st.convolve(x(2, 10), x(10), channel_axis=-1), ValueError, "no leading axis"),
        (lambda x: st.correlate(x(4), x(4), real=True), TypeError, "needs a grid"),
        (lambda x: st.correlate(x(5), x(4)), ValueError, "fit no band-limit"),
        (lambda x: st.evaluate(x(10), x(2, 4)), ValueError, "Euler angles"),
        (lambda x: st.analyse(x(4)), ValueError, "rows, columns"),
        (lambda x: st.analyse(x(2, 4), 3), ValueError, "resolves band-limits up to 2"),
        (lambda x: st.filtered(x(10), []), ValueError, "a gain for each degree"),
    ],
)
def test_errors(call, error, words) -> None:
    with pytest.raises(error, match=words):
        call(torch.ones)


def test_real_matrices_are_e3nns() -> None:
    from e3nn import o3

    angles = POINTS.reshape(-1, 3)
    torch.set_default_dtype(torch.float64)
    try:
        for degree in range(7):
            want = o3.wigner_D(degree, *torch.tensor(angles).T)
            assert_close(so3fft.wigner.real_d(degree, angles), want.numpy(), 1e-12)
        # Its matrices act on our y, z, x.
        order = np.ix_([1, 2, 0], [1, 2, 0])
        ours = so3fft.rotation.to_scipy(angles[0]).as_matrix()[order]
        assert_close(o3.angles_to_matrix(*torch.tensor(angles[0])).numpy(), ours)
    finally:
        torch.set_default_dtype(torch.float32)
