//! The `gpu` module as an application uses it: its own device, awaiting, and every kind of fault.

mod jobs;

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{self, Waker};

use crate::common::{random_values, relative_error};
use bytemuck::{Pod, cast_slice};
use pollster::block_on;
use so3fft::gpu::wgpu::util::{BufferInitDescriptor, DeviceExt};
use so3fft::gpu::wgpu::{self, Buffer, BufferUsages};
use so3fft::gpu::{self, AsyncPlan, Context, Options, Recorder};
use so3fft::{Complex, Engine, ErrorKind, Grid, Plan};

type C32 = Complex<f32>;

/// A device of the application's own, with an error handler that counts its calls.
struct Application {
    context: Context,
    errors: Arc<AtomicUsize>,
}

impl Application {
    fn new(required_limits: wgpu::Limits) -> Self {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        descriptor.flags = wgpu::InstanceFlags::empty();
        let adapter =
            block_on(wgpu::Instance::new(descriptor).request_adapter(&Default::default())).unwrap();
        let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
        let (device, queue) = block_on(adapter.request_device(&descriptor)).unwrap();
        let errors = Arc::new(AtomicUsize::new(0));
        let counter = errors.clone();
        device.on_uncaptured_error(Arc::new(move |_| _ = counter.fetch_add(1, Ordering::Relaxed)));
        Self { context: Context::from_device(&device, &queue), errors }
    }

    fn modest() -> Self {
        Self::new(wgpu::Limits::downlevel_defaults())
    }

    fn options(&self) -> Options {
        Options::new().context(&self.context)
    }

    fn encoder(&self) -> wgpu::CommandEncoder {
        self.context.device().create_command_encoder(&Default::default())
    }

    fn buffer<V: Pod>(&self, values: &[V], usage: BufferUsages) -> Buffer {
        let descriptor = BufferInitDescriptor { label: None, contents: cast_slice(values), usage };
        self.context.device().create_buffer_init(&descriptor)
    }

    fn storage<V: Pod>(&self, values: &[V]) -> Buffer {
        self.buffer(values, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    /// Submits the encoder, and reads a buffer after it.
    fn read<V: Pod>(&self, mut encoder: wgpu::CommandEncoder, buffer: &Buffer) -> Vec<V> {
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let copy = self.buffer(&vec![0u8; buffer.size() as usize], usage);
        encoder.copy_buffer_to_buffer(buffer, 0, &copy, 0, None);
        self.context.queue().submit([encoder.finish()]);
        copy.map_async(wgpu::MapMode::Read, .., |outcome| outcome.unwrap());
        self.context.device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
        bytemuck::pod_collect_to_vec(&copy.get_mapped_range(..).unwrap())
    }

    fn errors(&self) -> usize {
        self.errors.load(Ordering::Relaxed)
    }
}

fn reference(grid: &Grid) -> Plan<f32> {
    Plan::builder(grid).engine(Engine::Reference).build().unwrap()
}

fn signals(grid: &Grid, batch: usize) -> (Vec<C32>, Vec<C32>) {
    (
        random_values(batch * grid.sample_count(), 1),
        random_values(batch * grid.band().coefficient_count(), 2),
    )
}

#[track_caller]
fn assert_close(got: &[C32], want: &[C32]) {
    let error = relative_error(got, want);
    assert!(error < 5e-7, "{error:e}");
}

#[track_caller]
fn assert_fails<V: std::fmt::Debug>(result: so3fft::Result<V>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

#[test]
fn recorded_transforms_split_over_small_limits_and_touch_only_their_slices() {
    let application = Application::new(wgpu::Limits {
        max_storage_buffer_binding_size: 20_000,
        max_compute_workgroups_per_dimension: 5,
        ..wgpu::Limits::downlevel_defaults()
    });
    let grid = Grid::gauss_legendre(13).unwrap();
    let recorder = Recorder::<f32>::new(&grid, &application.options()).unwrap();
    let reference = reference(&grid);
    let (samples, coefficients) = signals(&grid, 2);

    // One buffer holds a guard, the samples, a guard, the coefficients and a guard.
    let guard = [C32::new(7.0, 7.0); 3];
    let pack = |samples: &[C32], coefficients: &[C32]| {
        [&guard, samples, &guard, coefficients, &guard].concat()
    };
    let first = 24;
    let middle = 24 + 8 * samples.len() as u64;
    for transform in 0..4 {
        let buffer = application.storage(&pack(&samples, &coefficients));
        let mut encoder = application.encoder();
        let x = buffer.slice(first..middle);
        let c = buffer.slice(middle + 24..buffer.size() - 24);
        let mut want_x = samples.clone();
        let mut want_c = coefficients.clone();
        match transform {
            0 => recorder
                .forward::<C32>(&mut encoder, x, c)
                .and(reference.forward_into(&samples, &mut want_c)),
            1 => recorder
                .inverse_adjoint::<C32>(&mut encoder, x, c)
                .and(reference.inverse_adjoint_into(&samples, &mut want_c)),
            2 => recorder
                .inverse::<C32>(&mut encoder, c, x)
                .and(reference.inverse_into(&coefficients, &mut want_x)),
            _ => recorder
                .forward_adjoint::<C32>(&mut encoder, c, x)
                .and(reference.forward_adjoint_into(&coefficients, &mut want_x)),
        }
        .unwrap();
        let got: Vec<C32> = application.read(encoder, &buffer);
        let got_x = &got[3..][..samples.len()];
        let got_c = &got[samples.len() + 6..][..coefficients.len()];
        assert_close(got_x, &want_x);
        assert_close(got_c, &want_c);
        assert!(got == pack(got_x, got_c), "a guard changed");
    }
    assert_eq!(application.errors(), 0);
}

#[test]
fn bad_buffers_are_errors_that_leave_the_encoder_and_the_handler_alone() {
    let application = Application::modest();
    let grid = Grid::gauss_legendre(3).unwrap();
    let recorder = Recorder::<f32>::new(&grid, &application.options()).unwrap();
    let (samples, mut want) = signals(&grid, 1);
    let x = application.storage(&samples);
    let c = application.storage(&want);
    let mut encoder = application.encoder();
    let mut forward =
        |x: wgpu::BufferSlice, c: wgpu::BufferSlice| recorder.forward::<C32>(&mut encoder, x, c);

    let invalid = ErrorKind::InvalidInput;
    assert_fails(forward(x.slice(8..), c.slice(..)), invalid, "75 samples");
    assert_fails(forward(x.slice(..), c.slice(8..)), invalid, "35 coefficients");
    assert_fails(forward(x.slice(4..), c.slice(..)), invalid, "8 bytes each");
    assert_fails(forward(x.slice(..), x.slice(..280)), invalid, "overlap");
    let uniform = application.buffer(&want, BufferUsages::UNIFORM);
    assert_fails(forward(x.slice(..), uniform.slice(..)), invalid, "STORAGE");
    // Only wgpu's validation can see this one.
    let destroyed = application.storage(&want);
    destroyed.destroy();
    assert_fails(forward(x.slice(..), destroyed.slice(..)), ErrorKind::Device, "destroyed");

    forward(x.slice(..), c.slice(..)).unwrap();
    reference(&grid).forward_into(&samples, &mut want).unwrap();
    assert_close(&application.read(encoder, &c), &want);
    assert_eq!(application.errors(), 0);
    application.context.queue().write_buffer(&uniform, 0, &[0; 4]);
    assert!(application.errors() > 0, "the application's own mistakes still reach its handler");
}

#[test]
fn futures_can_be_sent_and_dropped_at_any_point() {
    let grid = Grid::gauss_legendre(9).unwrap();
    // Streaming has the most points to stop at. The budget that needs it depends on the adapter.
    let within = |budget| {
        let plan = AsyncPlan::<f32>::new(&grid, &Options::new().memory_budget(budget)).unwrap();
        assert!(plan.memory().device_bytes() <= budget);
        plan
    };
    let budgets = (1..=35).rev().map(|step| 2000 * step);
    let plan = budgets.map(within).find(|plan| plan.memory().streams()).unwrap();
    let (samples, coefficients) = signals(&grid, 1);
    let reference = reference(&grid);
    let mut got_c = coefficients.clone();
    let mut want_c = coefficients.clone();
    reference.forward_into(&samples, &mut want_c).unwrap();

    let other = random_values::<f32>(samples.len(), 9);
    let mut pending = 0;
    for polls in [0, 1, 3, 12] {
        {
            let mut future = pin!(plan.forward_into(&other, &mut got_c));
            for _ in 0..polls {
                if future.as_mut().poll(&mut task::Context::from_waker(Waker::noop())).is_ready() {
                    break;
                }
                pending += 1;
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
        }
        let future = plan.forward_into(&samples, &mut got_c);
        std::thread::scope(|scope| scope.spawn(|| block_on(future)).join().unwrap()).unwrap();
        assert_close(&got_c, &want_c);
    }
    assert!(pending > 0, "no call ever yielded");

    block_on(plan.inverse_adjoint_into(&samples, &mut got_c)).unwrap();
    reference.inverse_adjoint_into(&samples, &mut want_c).unwrap();
    assert_close(&got_c, &want_c);
    let mut got_x = samples.clone();
    let mut want_x = samples.clone();
    block_on(plan.inverse_into(&coefficients, &mut got_x)).unwrap();
    reference.inverse_into(&coefficients, &mut want_x).unwrap();
    assert_close(&got_x, &want_x);
    block_on(plan.forward_adjoint_into(&coefficients, &mut got_x)).unwrap();
    reference.forward_adjoint_into(&coefficients, &mut want_x).unwrap();
    assert_close(&got_x, &want_x);
    assert_fails(
        block_on(plan.forward_into(&samples[1..], &mut got_c)),
        ErrorKind::InvalidInput,
        "samples",
    );
}

#[test]
fn a_lost_device_is_an_error_everywhere() {
    let application = Application::modest();
    let grid = Grid::gauss_legendre(3).unwrap();
    let losses = Arc::new(AtomicUsize::new(0));
    let counter = losses.clone();
    let device = application.context.device();
    device.set_device_lost_callback(move |_, _| _ = counter.fetch_add(1, Ordering::Relaxed));
    let options = application.options();
    let build =
        || Plan::<f32>::builder(&grid).engine(Engine::Gpu).gpu_options(options.clone()).build();
    let plan = build().unwrap();
    let awaited = AsyncPlan::<f32>::new(&grid, &options).unwrap();
    let recorder = Recorder::<f32>::new(&grid, &options).unwrap();
    let (mut samples, mut coefficients) = signals(&grid, 1);
    let x = application.storage(&samples);
    let c = application.storage(&coefficients);
    let mut encoder = application.encoder();
    plan.forward_into(&samples, &mut coefficients).unwrap();

    device.destroy();
    for _ in 0..2 {
        assert_fails(plan.forward_into(&samples, &mut coefficients), ErrorKind::Device, "lost");
        assert_fails(
            block_on(awaited.inverse_into(&coefficients, &mut samples)),
            ErrorKind::Device,
            "lost",
        );
        assert_fails(
            recorder.forward::<C32>(&mut encoder, x.slice(..), c.slice(..)),
            ErrorKind::Device,
            "lost",
        );
        assert_fails(build(), ErrorKind::Device, "lost");
    }
    device.poll(wgpu::PollType::Poll).unwrap();
    assert_eq!((application.errors(), losses.load(Ordering::Relaxed)), (0, 1));
}

#[test]
fn what_cannot_run_is_refused_with_its_cause() {
    let application = Application::modest();
    let grid = Grid::gauss_legendre(32).unwrap();
    let options = application.options();
    assert_fails(AsyncPlan::<f64>::new(&grid, &options), ErrorKind::Unsupported, "no f64");
    let tiny = options.clone().memory_budget(1000);
    let small = options.clone().memory_budget(1 << 20);
    assert_fails(AsyncPlan::<f32>::new(&grid, &tiny), ErrorKind::OutOfMemory, "needs at least");
    // A recorder cannot stream.
    assert!(AsyncPlan::<f32>::new(&grid, &small).unwrap().memory().streams());
    assert_fails(Recorder::<f32>::new(&grid, &small), ErrorKind::OutOfMemory, "budget is 1.0 MiB");
    assert_fails("glide".parse::<gpu::Backend>(), ErrorKind::InvalidInput, "vulkan");

    let automatic = Plan::<f32>::builder(&grid).gpu_options(options).build().unwrap();
    assert_eq!(automatic.engine() == Engine::Cpu, application.context.adapter().is_software());
    assert_eq!(automatic.fallback().is_some(), application.context.adapter().is_software());
}

#[test]
fn each_listed_adapter_can_be_chosen() {
    let adapters = gpu::adapters();
    for (index, adapter) in adapters.iter().enumerate() {
        let options =
            Options::new().adapter(adapter.name().to_uppercase()).backend(adapter.backend());
        let listed = Options::new().adapter(adapter.to_string());
        for options in [options, listed, Options::new().adapter_index(index)] {
            assert_eq!(Context::new(&options).unwrap().adapter(), adapter);
        }
    }
    assert_fails(
        Context::new(&Options::new().adapter("no such")),
        ErrorKind::NoAdapter,
        adapters[0].name(),
    );
}

#[test]
fn an_interrupt_stops_a_call_and_leaves_the_plan_sound() {
    let grid = Grid::gauss_legendre(3).unwrap();
    let plan = Plan::<f32>::builder(&grid).engine(Engine::Gpu).build().unwrap();
    let (samples, mut got) = signals(&grid, 1);
    let interrupt = so3fft::unstable::Interrupt::lowered();
    interrupt.raise();
    let stopped = interrupt.scope(|| plan.forward_into(&samples, &mut got));
    assert_fails(stopped, ErrorKind::Interrupted, "interrupted");

    let mut want = got.clone();
    plan.forward_into(&samples, &mut got).unwrap();
    reference(&grid).forward_into(&samples, &mut want).unwrap();
    assert_close(&got, &want);
}

/// Past one binding at wgpu's default limits. `scripts/test-drivers` runs these.
fn matches_the_cpu<T: so3fft::Float>(band_limit: usize, bound: f64) {
    let grid = Grid::gauss_legendre(band_limit).unwrap();
    let [gpu, cpu] = [Engine::Gpu, Engine::Cpu]
        .map(|engine| Plan::<T>::builder(&grid).engine(engine).build().unwrap());
    let coefficients = crate::common::random_coefficients::<T>(grid.band(), 3);
    let samples = cpu.inverse(&coefficients).unwrap();
    let errors = [
        relative_error(gpu.inverse(&coefficients).unwrap().as_slice(), samples.as_slice()),
        relative_error(gpu.forward(&samples).unwrap().as_slice(), coefficients.as_slice()),
    ];
    println!("L = {band_limit}: {errors:?}");
    assert!(errors.iter().all(|&error| error < bound), "{errors:?}");
}

#[test]
#[ignore = "takes a minute in software"]
fn large_gpu_f32_matches_the_cpu() {
    matches_the_cpu::<f32>(256, 2e-6);
}

#[test]
#[ignore = "takes a minute in software"]
fn large_gpu_f64_matches_the_cpu() {
    matches_the_cpu::<f64>(160, 1e-13);
}
