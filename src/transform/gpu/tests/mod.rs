//! Tests of the engine's insides. Those that need an adapter fail without one.

mod catalogue;
mod limits;
mod shaders;
mod stages;
mod traffic;
mod transforms;

use std::sync::LazyLock;

use crate::base::float::Float;
use crate::transform::gpu::device::context::Context;
use crate::transform::gpu::kernels::shader::{Program, Shader};
use crate::transform::gpu::kernels::tuning::Tuning;
use crate::transform::gpu::options::Options;
use crate::{Band, Grid, GridKind};

/// One device for all tests, so that each shader is compiled once.
static CONTEXT: LazyLock<Context> = LazyLock::new(|| Context::new(&Options::new()).unwrap());

const KINDS: [GridKind; 5] = GridKind::ALL;

fn grid(kind: GridKind, band_limit: usize, directional_limit: usize) -> Grid {
    Grid::new(kind, Band::directional(band_limit, directional_limit).unwrap())
}

/// The adapter's own tile shapes, for small transforms.
fn tuning<T>() -> Tuning {
    CONTEXT.tuning(1, size_of::<T>())
}

/// The shapes for hardware and for software, whatever the adapter is.
fn both_tunings<T>() -> [Tuning; 2] {
    [Tuning::hardware, Tuning::software]
        .map(|preset| preset(size_of::<T>()).within(&CONTEXT.device().limits()))
}

#[track_caller]
fn assert_rounding<T: Float>(error: f64, what: impl std::fmt::Debug) {
    assert!(error <= 4.0 * T::epsilon().widened(), "{what:?}: error {error:e} in {}", T::NAME);
}

#[test]
fn a_failed_allocation_or_shader_is_an_error() {
    let too_large = CONTEXT.device().limits().max_buffer_size + 4;
    let refused = CONTEXT.guarded(|| Ok(CONTEXT.buffer(too_large, wgpu::BufferUsages::STORAGE)));
    assert_eq!(refused.unwrap_err().kind(), crate::ErrorKind::Device);

    // Without its constants this shader does not compile, and asking again must not hide that.
    let shader = Shader { program: Program::Beta, float_bytes: 4, constants: Vec::new() };
    for _ in 0..2 {
        assert!(CONTEXT.guarded(|| CONTEXT.pipeline(&shader, &Vec::new())).is_err());
    }
}
