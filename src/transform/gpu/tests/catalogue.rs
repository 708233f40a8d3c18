//! Every shader that plans make, found without an adapter.

use std::collections::HashMap;

use super::{KINDS, grid};
use crate::Grid;
use crate::base::float::Field;
use crate::transform::engine::Weighting;
use crate::transform::gpu::kernels::job::{BatchJob, Direction};
use crate::transform::gpu::kernels::shader::{NamedValues, Shader};
use crate::transform::gpu::kernels::tuning::Tuning;
use crate::transform::gpu::steps::layout::{DeviceLayout, Home};
use crate::transform::gpu::steps::schedule;

/// The shaders of both directions on one grid, each with some parameters.
pub(super) fn shaders_of(
    grid: &Grid,
    field: Field,
    float_bytes: usize,
    tuning: Tuning,
) -> Vec<(Shader, NamedValues)> {
    let layout = DeviceLayout::new(grid, float_bytes, tuning, Home::Host, None).unwrap();
    let shaders = Direction::BOTH.into_iter().flat_map(|direction| {
        let job = BatchJob { direction, weighting: Weighting::Plain, field, batch: 1 };
        schedule::shaders(&layout, job)
    });
    shaders.collect()
}

/// The shaders of these band-limits on every grid, real and complex.
///
/// N is L, and then runs through the widths of tiles. Larger N need no sweep of their own: an FFT
/// depends only on its length.
pub(super) fn shaders(
    band_limits: &[usize],
    float_bytes: usize,
    tuning: Tuning,
) -> HashMap<Shader, NamedValues> {
    let mut found = HashMap::new();
    for kind in KINDS {
        for &band_limit in band_limits {
            let is_narrow_too = band_limit.is_power_of_two() && kind == KINDS[0];
            let narrow = (1..=band_limit.min(8)).filter(|_| is_narrow_too);
            for directional_limit in narrow.chain([band_limit]) {
                let grid = grid(kind, band_limit, directional_limit);
                for field in [Field::Real, Field::Complex] {
                    found.extend(shaders_of(&grid, field, float_bytes, tuning));
                }
            }
        }
    }
    found
}
