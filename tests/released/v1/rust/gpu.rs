//! `gpu`, and the GPU engine behind the other types.

use std::pin::pin;
use std::sync::{Arc, OnceLock};
use std::task::{self, Poll, Wake, Waker};
use std::thread::{self, Thread};

use so3fft::evaluate::Evaluator;
use so3fft::gpu::wgpu::{self, BufferSlice, BufferUsages, CommandEncoder};
use so3fft::gpu::{AsyncPlan, Backend, Context, Options, Recorder};
use so3fft::sphere::Aligner;
use so3fft::texture::Density;
use so3fft::{Band, Complex, Engine, Grid, Plan, Result};

use super::rotations::rotation;
use super::signals::GRIDS;
use super::sphere::{assert_finds_the_turn, terrain};
use super::texture::check_density;
use super::transforms::{POINTS, check_evaluator, check_plan};
use crate::files::{adapter, decode, encode};
use crate::known::{self, C64, DOUBLE, SINGLE, TURN, assert_close, assert_near, cast, dot};

/// One device for most tests, so that they share its shaders.
fn context() -> &'static Context {
    static CONTEXT: OnceLock<Context> = OnceLock::new();
    CONTEXT.get_or_init(|| Context::new(&Options::default()).unwrap())
}

fn options() -> Options {
    Options::new().context(context())
}

fn block_on<F: Future>(future: F) -> F::Output {
    struct Unpark(Thread);
    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    let mut future = pin!(future);
    loop {
        match future.as_mut().poll(&mut task::Context::from_waker(&waker)) {
            Poll::Ready(output) => return output,
            Poll::Pending => thread::park(),
        }
    }
}

#[test]
fn back_ends_parse_and_print() -> Result<()> {
    let backends = [Backend::Vulkan, Backend::Metal, Backend::Dx12, Backend::Gl];
    for (backend, name) in backends.into_iter().zip(["vulkan", "metal", "dx12", "gl"]) {
        assert_eq!(backend.to_string(), name);
        assert_eq!(name.parse::<Backend>()?, backend);
        assert_eq!(name.to_uppercase().parse::<Backend>()?, backend);
        assert_ne!(backend, Backend::Other);
    }
    Ok(())
}

#[test]
fn an_adapter_is_chosen_by_name_and_back_end() -> Result<()> {
    let wanted = adapter();
    assert!(wanted.to_string().contains(wanted.name()));
    let options = Options::new().adapter(wanted.name().to_uppercase()).backend(wanted.backend());
    let context = Context::new(&options)?;
    let got = context.adapter();
    assert_eq!(got, wanted);
    assert_eq!((got.driver(), got.is_software()), (wanted.driver(), wanted.is_software()));
    Ok(())
}

#[test]
fn plans_transform_in_f32() -> Result<()> {
    for (kind, _) in GRIDS {
        let grid = Grid::new(kind, Band::directional(3, 2)?);
        let options = options().memory_budget(1 << 28).check(true);
        let plan = Plan::<f32>::builder(&grid).engine(Engine::Gpu).gpu_options(options).build()?;
        assert_eq!(plan.engine(), Engine::Gpu);
        check_plan(&plan, SINGLE)?;
    }
    Ok(())
}

#[test]
fn an_aligner_runs_on_the_gpu() -> Result<()> {
    let aligner = Aligner::<f32>::builder(4).engine(Engine::Gpu).gpu_options(options()).build()?;
    assert_eq!(aligner.engine(), Engine::Gpu);
    assert_finds_the_turn(&aligner.align(&terrain([0.0; 3]), &terrain(TURN))?);
    Ok(())
}

#[test]
fn transforms_are_awaited() -> Result<()> {
    let grid = Grid::from_shape(Default::default(), [3, 5, 3])?;
    let plan = AsyncPlan::<f32>::new(&grid, &options().memory_budget(1 << 28))?;
    assert_eq!((plan.grid(), plan.context().adapter()), (&grid, context().adapter()));
    let memory = plan.memory();
    assert!((1..=1 << 28).contains(&memory.device_bytes()));
    assert!(!memory.streams() || memory.host_bytes() > 0);

    let samples: Vec<Complex<f32>> = cast(&known::samples("gl", 2));
    let coefficients: Vec<Complex<f32>> = cast(&known::packed(2));
    let mut output = vec![Complex::ZERO; coefficients.len()];
    block_on(plan.forward_into(&samples, &mut output))?;
    assert_close(&output, &coefficients, SINGLE);
    block_on(plan.inverse_adjoint_into(&samples, &mut output))?;
    assert_near(dot(&output, &coefficients), dot(&samples, &samples), SINGLE);
    let mut output = vec![Complex::<f32>::ZERO; samples.len()];
    block_on(plan.inverse_into(&coefficients, &mut output))?;
    assert_close(&output, &samples, SINGLE);
    block_on(plan.forward_adjoint_into(&coefficients, &mut output))?;
    assert_near(dot(&output, &samples), dot(&coefficients, &coefficients), SINGLE);
    Ok(())
}

/// Uploads `input`, runs what `record` records, and reads back `count` values. All are complex f32.
fn submit(
    input: &[C64],
    count: usize,
    record: impl FnOnce(&mut CommandEncoder, BufferSlice, BufferSlice) -> Result<()>,
) -> Result<Vec<C64>> {
    let device = context().device();
    let buffer = |count: usize, usage| {
        let size = 8 * count as u64;
        device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    };
    let source = buffer(input.len(), BufferUsages::STORAGE | BufferUsages::COPY_DST);
    let target = buffer(count, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
    let readable = buffer(count, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
    context().queue().write_buffer(&source, 0, &encode("<c8", input));

    let mut encoder = device.create_command_encoder(&Default::default());
    record(&mut encoder, source.slice(..), target.slice(..))?;
    encoder.copy_buffer_to_buffer(&target, 0, &readable, 0, None);
    let (sender, receiver) = std::sync::mpsc::channel();
    encoder.map_buffer_on_submit(&readable, wgpu::MapMode::Read, .., move |outcome| {
        sender.send(outcome).unwrap()
    });
    context().queue().submit([encoder.finish()]);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    receiver.recv().unwrap().unwrap();
    Ok(decode("<c8", &readable.get_mapped_range(..).unwrap()))
}

#[test]
fn transforms_are_recorded_on_the_callers_device() -> Result<()> {
    type S = Complex<f32>;
    let grid = Grid::from_shape(Default::default(), [3, 5, 3])?;
    let own = Context::from_device(context().device(), context().queue());
    let recorder = Recorder::<f32>::new(&grid, &Options::new().context(&own))?;
    assert_eq!((recorder.grid(), recorder.context().device()), (&grid, context().device()));
    assert!(!recorder.memory().streams());

    let samples = known::samples("gl", 2).repeat(2);
    let packed = known::packed(2).repeat(2);
    let output = submit(&samples, packed.len(), |encoder, from, to| {
        recorder.forward::<S>(encoder, from, to)
    })?;
    assert_close(&output, &packed, SINGLE);
    let output = submit(&packed, samples.len(), |encoder, from, to| {
        recorder.inverse::<S>(encoder, from, to)
    })?;
    assert_close(&output, &samples, SINGLE);
    let output = submit(&packed, samples.len(), |encoder, from, to| {
        recorder.forward_adjoint::<S>(encoder, from, to)
    })?;
    assert_near(dot(&output, &samples), dot(&packed, &packed), SINGLE);
    let output = submit(&samples, packed.len(), |encoder, from, to| {
        recorder.inverse_adjoint::<S>(encoder, from, to)
    })?;
    assert_near(dot(&output, &packed), dot(&samples, &samples), SINGLE);
    Ok(())
}

#[test]
fn gpu_f64_plans_evaluators_and_densities() -> Result<()> {
    let plan = AsyncPlan::<f64>::new(&Grid::gauss_legendre(3)?, &Options::new())?;
    assert!(plan.context().adapter().has_f64());
    let builder = Plan::<f64>::builder(plan.grid()).engine(Engine::Gpu);
    check_plan(&builder.gpu_options(Options::new().context(plan.context())).build()?, DOUBLE)?;

    let rotations = POINTS.map(rotation);
    let builder = Evaluator::builder(Band::directional(3, 2)?, &rotations);
    check_evaluator(&builder.engine(Engine::Gpu).build()?, DOUBLE)?;

    let builder = Density::builder(Band::new(12)?, &rotations[..1]).halfwidth(30f64.to_radians());
    check_density(&builder.engine(Engine::Gpu).build()?);
    Ok(())
}
