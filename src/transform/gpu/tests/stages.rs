//! The arrays between the stages, against the reference's.

use num_complex::Complex;

use super::{CONTEXT, KINDS, assert_rounding, both_tunings, grid, tuning};
use crate::base::float::Field;
use crate::transform::engine::{Transforms, Weighting};
use crate::transform::gpu::check::{noise, relative_error};
use crate::transform::gpu::device::waiting::Waiting;
use crate::transform::gpu::running::host_engine::HostEngine;
use crate::transform::gpu::steps::step::ArrayId;
use crate::transform::reference::{self, Modes};

/// What a scratch buffer holds after a call.
fn read(engine: &HostEngine, array: ArrayId) -> Vec<Complex<f32>> {
    let buffer = engine.workspace.try_lock().unwrap().scratch[&array].clone();
    let usage = wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST;
    let copy = CONTEXT.buffer(buffer.size(), usage);
    let mut encoder = CONTEXT.device().create_command_encoder(&Default::default());
    encoder.copy_buffer_to_buffer(&buffer, 0, &copy, 0, None);
    let submission = CONTEXT.queue().submit([encoder.finish()]);
    pollster::block_on(Waiting::Blocking.map(
        &CONTEXT,
        &copy,
        copy.size(),
        wgpu::MapMode::Read,
        submission,
    ))
    .unwrap();
    bytemuck::pod_collect_to_vec(&copy.get_mapped_range(..).unwrap())
}

/// The one panel of a complex signal, in the reference's order.
fn unpack(engine: &HostEngine, array: ArrayId) -> Vec<Complex<f32>> {
    let panel = &engine.engine.layout.panels[0];
    let place = |(m, n): (isize, isize)| {
        let row = 2 * n.unsigned_abs() - usize::from(n < 0);
        let parity = ((m - n) & 1) as usize;
        let quad = (parity * panel.rows.len() + row) * panel.row_quads() + m.unsigned_abs() / 2;
        2 * quad + usize::from(m < 0)
    };
    let places: Vec<_> = Modes::orders(panel.band).map(place).collect();
    let values = read(engine, array);
    let planes = values.chunks(2 * panel.plane());
    planes.flat_map(|plane| places.iter().map(|&place| plane[place])).collect()
}

#[track_caller]
fn assert_matches(got: &[Complex<f32>], want: &[Complex<f64>], stage: &str) {
    let error = relative_error::<f32, f64>(bytemuck::cast_slice(got), bytemuck::cast_slice(want));
    assert_rounding::<f32>(error, stage);
}

fn signal(count: usize) -> (Vec<Complex<f32>>, Vec<Complex<f64>>) {
    let values: Vec<Complex<f32>> = bytemuck::pod_collect_to_vec(&noise::<f32>(2 * count));
    let wide = values.iter().map(|value| Complex::new(value.re.into(), value.im.into())).collect();
    (values, wide)
}

#[test]
fn each_stage_matches_the_reference() {
    for tuning in [both_tunings::<f32>()[0], tuning::<f32>()] {
        for (kind, directional_limit) in KINDS.into_iter().zip([17, 17, 5]) {
            let grid = grid(kind, 17, directional_limit);
            let (band, engine) =
                (grid.band(), HostEngine::new(&CONTEXT, &grid, 4, tuning, None).unwrap());

            let (mut samples, wide) = signal(grid.sample_count());
            let mut analysed = vec![Complex::ZERO; band.coefficient_count()];
            let weighting = Weighting::Quadrature;
            engine
                .analyse(
                    weighting,
                    Field::Complex,
                    bytemuck::cast_slice::<_, f32>(&samples),
                    &mut analysed,
                )
                .unwrap();
            let rings = reference::fft_analysis(&grid, wide);
            assert_matches(&unpack(&engine, ArrayId::Modes(0)), &rings.values, "FFT analysis");
            let series = reference::beta_analysis(&grid, weighting, &rings);
            assert_matches(&unpack(&engine, ArrayId::Series), &series.values, "β analysis");
            assert_matches(
                &analysed,
                &reference::delta_analysis(band, weighting, &series),
                "Δ analysis",
            );

            let (coefficients, wide) = signal(band.coefficient_count());
            let weighting = Weighting::Plain;
            engine
                .synthesise(
                    weighting,
                    Field::Complex,
                    &coefficients,
                    bytemuck::cast_slice_mut(&mut samples),
                )
                .unwrap();
            let series = reference::delta_synthesis(band, weighting, &wide);
            assert_matches(&unpack(&engine, ArrayId::Series), &series.values, "Δ synthesis");
            let rings = reference::beta_synthesis(&grid, weighting, &series);
            assert_matches(&unpack(&engine, ArrayId::Modes(0)), &rings.values, "β synthesis");
            assert_matches(&samples, &reference::fft_synthesis(&grid, &rings), "FFT synthesis");
        }
    }
}
