//! Squares a batch of real signals without leaving the GPU: inverse, a shader of our own, forward.
//! All three go into one encoder on the application's own device.

use std::error::Error;

use so3fft::gpu::wgpu::util::{BufferInitDescriptor, DeviceExt};
use so3fft::gpu::wgpu::{self, BufferUsages};
use so3fft::{Coefficients, Complex, Grid, gpu};

const SQUARE: &str = "
    @group(0) @binding(0) var<storage, read_write> samples: array<f32>;

    @compute @workgroup_size(64)
    fn main(@builtin(global_invocation_id) id: vec3<u32>) {
        if id.x < arrayLength(&samples) {
            samples[id.x] *= samples[id.x];
        }
    }";

fn main() -> Result<(), Box<dyn Error>> {
    let instance =
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let grid = Grid::gauss_legendre(8)?;
    let options = gpu::Options::new().context(&gpu::Context::from_device(&device, &queue));
    let recorder = gpu::Recorder::<f32>::new(&grid, &options)?;

    // Each signal is a multiple of cos β, which is D^1_00.
    let amplitudes = [1.0, 2.0, 3.0];
    let mut batch = Vec::new();
    for amplitude in amplitudes {
        let mut signal = Coefficients::<f32>::zeros(grid.band())?;
        signal[(1, 0, 0)].re = amplitude;
        batch.extend(signal.into_vec());
    }
    let coefficients = device.create_buffer_init(&BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(&batch),
        usage: BufferUsages::STORAGE | BufferUsages::COPY_SRC,
    });
    let buffer = |size, usage| {
        device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    };
    let sample_count = amplitudes.len() * grid.sample_count();
    let samples = buffer((sample_count * size_of::<f32>()) as u64, BufferUsages::STORAGE);
    let result = buffer(coefficients.size(), BufferUsages::MAP_READ | BufferUsages::COPY_DST);

    let mut encoder = device.create_command_encoder(&Default::default());
    let receipt = recorder.with_receipt(&mut encoder, |recorder, encoder| {
        recorder.inverse::<f32>(encoder, coefficients.slice(..), samples.slice(..))?;
        square(&device, encoder, &samples, sample_count);
        recorder.forward::<f32>(encoder, samples.slice(..), coefficients.slice(..))
    })?;
    encoder.copy_buffer_to_buffer(&coefficients, 0, &result, 0, None);
    encoder.map_buffer_on_submit(&result, wgpu::MapMode::Read, .., |_| {});
    queue.submit([encoder.finish()]);
    // This waits for the queue, and fails if the driver skipped a transform.
    receipt.check()?;

    // cos² β = D^0_00 / 3 + 2 D^2_00 / 3.
    let squares: Vec<Complex<f32>> = bytemuck::pod_collect_to_vec(&result.get_mapped_range(..)?);
    for (values, amplitude) in squares.chunks(grid.band().coefficient_count()).zip(amplitudes) {
        let square = Coefficients::from_vec(grid.band(), values.to_vec())?;
        let mean = square[(0, 0, 0)].re;
        let second = square[(2, 0, 0)].re;
        println!("({amplitude} cos β)² = {mean:.5} D^0_00 + {second:.5} D^2_00");
        assert!(
            (mean - amplitude * amplitude / 3.0).abs() < 1e-5 && (second - 2.0 * mean).abs() < 1e-5
        );
    }
    Ok(())
}

fn square(
    device: &wgpu::Device,
    encoder: &mut wgpu::CommandEncoder,
    samples: &wgpu::Buffer,
    count: usize,
) {
    let source = wgpu::ShaderSource::Wgsl(SQUARE.into());
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: samples.as_entire_binding() }],
    });
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &bindings, &[]);
    pass.dispatch_workgroups(count.div_ceil(64) as u32, 1, 1);
}

#[test]
fn runs() {
    main().unwrap();
}
