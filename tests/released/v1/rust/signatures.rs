//! The type of every public item, and the traits of every public type. The compiler checks these.

use std::fmt::{Debug, Display, LowerExp};
use std::hash::Hash;
use std::iter::Sum;
use std::ops::{Index, IndexMut, Mul};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::str::FromStr;

use so3fft::evaluate::{DEFAULT_TOLERANCE, Evaluator, EvaluatorBuilder, MIN_TOLERANCE, Method};
use so3fft::gpu::wgpu::{BufferSlice, CommandEncoder, Device, Queue};
use so3fft::gpu::{self, Adapter, AsyncPlan, Backend, Context, Memory, Options, Recorder};
use so3fft::io::{RotationFile, RotationReader, Unit};
use so3fft::sphere::{
    self, Aligner, AlignerBuilder, Alignment, DEFAULT_BAND_LIMIT, Harmonics, MapGrid, Peak,
    Uniqueness,
};
use so3fft::texture::{Component, Density, DensityBuilder, Kernel, PoleFigure, Symmetry};
use so3fft::{
    Band, Coefficients, Complex, Engine, Error, ErrorKind, Float, Grid, GridKind, MAX_BAND_LIMIT,
    Plan, PlanBuilder, Result, Rotation, Sample, Samples, wigner,
};

type C64 = Complex<f64>;

/// `item => type;` compiles only if the item has that type.
macro_rules! typed {
    ($($item:expr => $type:ty;)*) => { $(let _: $type = $item;)* };
}

/// `[bounds] types` compiles only if each type meets the bounds.
macro_rules! bounded {
    ([$($bounds:tt)*] $($type:ty),* $(,)?) => {{
        fn check<X: $($bounds)*>() {}
        $(check::<$type>();)*
    }};
}

const _: (usize, usize, f64, f64) =
    (MAX_BAND_LIMIT, DEFAULT_BAND_LIMIT, DEFAULT_TOLERANCE, MIN_TOLERANCE);
const _: (Rotation, &[Symmetry]) = (Rotation::IDENTITY, Symmetry::ALL);

/// A caller's type may hold these without a bound of its own.
struct Holder<T>(
    Coefficients<T>,
    Samples<T>,
    Plan<T>,
    PlanBuilder<T>,
    Aligner<T>,
    AlignerBuilder<T>,
    AsyncPlan<T>,
    Recorder<T>,
);

fn traits() {
    bounded!([Copy + Debug + Eq + Hash]
        Band, GridKind, Engine, ErrorKind, Method, MapGrid, Uniqueness, Symmetry, Backend);
    bounded!([Copy + Debug + Eq] Memory, Unit);
    bounded!([Copy + Debug + PartialEq] Kernel);
    bounded!([Copy + Debug] Rotation, Peak, Component);
    bounded!([Clone + Debug + Eq] Grid, Adapter);
    bounded!([Clone + Debug + PartialEq] Harmonics);
    bounded!([Clone + Debug]
        Error, EvaluatorBuilder, Alignment, Density, DensityBuilder, PoleFigure, Context, Options,
        RotationReader, RotationFile);
    bounded!([Debug] Evaluator);
    bounded!([Default] GridKind, Engine, Rotation, Method, Kernel, Symmetry, Options, RotationReader);
    bounded!([Display] Band, GridKind, Grid, Engine, Uniqueness, Symmetry, Adapter, Backend);
    bounded!([FromStr<Err = Error>] GridKind, Engine, Symmetry, Backend);
    bounded!([std::error::Error] Error);
    bounded!([Mul<Output = Rotation>] Rotation);
    bounded!([Float] f32, f64);
    bounded!([Sample<Float = f32>] f32, Complex<f32>);
    bounded!([Sample<Float = f64>] f64, Complex<f64>);

    bounded!([Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static]
        Band, Grid, GridKind, Engine, Error, ErrorKind, Rotation, Coefficients<f32>,
        Coefficients<f64>, Samples<f32>, Samples<C64>, Method, EvaluatorBuilder<'static>, Harmonics,
        MapGrid, Alignment, Peak, Uniqueness, DensityBuilder<'static>, Kernel, Symmetry, PoleFigure,
        Component, Adapter, Backend, Memory, RotationReader, RotationFile, Unit);
    bounded!([Send + Sync + Unpin + 'static]
        Plan<f32>, Plan<f64>, PlanBuilder<f32>, PlanBuilder<f64>, Evaluator, Aligner<f32>,
        Aligner<f64>, AlignerBuilder<f32>, AlignerBuilder<f64>, Density, Context, Options,
        AsyncPlan<f32>, AsyncPlan<f64>, Recorder<f32>, Recorder<f64>);
}

/// What generic code has from the bounds `Float` and `Sample` alone.
fn generic_traits<T: Float, S: Sample>() {
    bounded!([Copy + Default + Debug + PartialEq + Send + Sync + 'static] T, S, Complex<T>);
    typed! { |float: <T as Sample>::Float| float => fn(T) -> T; }
    bounded!([Float] S::Float);
    bounded!([Sum + Display + LowerExp + PartialOrd] T);
    bounded!([Clone + Debug + PartialEq + Send + Sync + 'static] Coefficients<T>, Samples<S>);
    bounded!([Clone + Debug + Send + Sync + 'static] PlanBuilder<T>, AlignerBuilder<T>);
    bounded!([Debug + Send + Sync + 'static] Plan<T>, Aligner<T>, AsyncPlan<T>, Recorder<T>);
    bounded!([Index<(usize, isize, isize), Output: Copy> + IndexMut<(usize, isize, isize)>] Coefficients<T>);
}

fn errors(result: Result<u8>, other: Result<u8, String>) {
    typed! {
        result => std::result::Result<u8, Error>;
        other => std::result::Result<u8, String>;
        Error::kind => fn(&Error) -> ErrorKind;
        [ErrorKind::InvalidInput, ErrorKind::OutOfMemory, ErrorKind::NoAdapter] => [ErrorKind; 3];
        [ErrorKind::Unsupported, ErrorKind::Device, ErrorKind::Io, ErrorKind::Format] => [ErrorKind; 4];
    }
}

fn bands_and_grids<S: Sample>() {
    typed! {
        Band::new => fn(usize) -> Result<Band>;
        Band::directional => fn(usize, usize) -> Result<Band>;
        Band::from_coefficient_count => fn(usize, Option<usize>) -> Result<Band>;
        Band::from_s2fft_shape => fn([usize; 3]) -> Result<Band>;
        Band::band_limit => fn(Band) -> usize;
        Band::directional_limit => fn(Band) -> usize;
        Band::coefficient_count => fn(Band) -> usize;
        Band::index => fn(Band, usize, isize, isize) -> Option<usize>;
        Band::s2fft_shape => fn(Band) -> [usize; 3];

        Grid::new => fn(GridKind, Band) -> Grid;
        Grid::gauss_legendre => fn(usize) -> Result<Grid>;
        Grid::from_shape => fn(GridKind, [usize; 3]) -> Result<Grid>;
        Grid::kind => fn(&Grid) -> GridKind;
        Grid::band => fn(&Grid) -> Band;
        Grid::shape => fn(&Grid) -> [usize; 3];
        Grid::sample_count => fn(&Grid) -> usize;
        Grid::alphas => fn(&Grid) -> Vec<f64>;
        Grid::betas => fn(&Grid) -> Vec<f64>;
        Grid::gammas => fn(&Grid) -> Vec<f64>;
        Grid::weights => fn(&Grid) -> Vec<f64>;
        Grid::integrate::<S> => fn(&Grid, &[S]) -> Result<S>;
    }
}

/// The iterators borrow nothing, and may go to other threads.
fn iterators(band: Band, grid: &Grid, map: MapGrid, kernel: Kernel) {
    fn owned<Item>(_: impl Iterator<Item = Item> + Send + Sync + 'static) {}
    owned::<(usize, isize, isize)>(Band::indices(band).clone());
    owned::<Rotation>(Grid::rotations(grid));
    owned::<[f64; 3]>(MapGrid::directions(map).clone());
    owned::<f64>(Kernel::factors(kernel));
}

fn rotations() {
    typed! {
        Rotation::from_zyz => fn(f64, f64, f64) -> Result<Rotation>;
        Rotation::from_bunge => fn(f64, f64, f64) -> Result<Rotation>;
        Rotation::from_quaternion => fn([f64; 4]) -> Result<Rotation>;
        Rotation::from_matrix => fn([[f64; 3]; 3]) -> Result<Rotation>;
        Rotation::from_axis_angle => fn([f64; 3], f64) -> Result<Rotation>;
        Rotation::zyz => fn(Rotation) -> [f64; 3];
        Rotation::bunge => fn(Rotation) -> [f64; 3];
        Rotation::quaternion => fn(Rotation) -> [f64; 4];
        Rotation::matrix => fn(Rotation) -> [[f64; 3]; 3];
        Rotation::axis_angle => fn(Rotation) -> ([f64; 3], f64);
        Rotation::apply => fn(Rotation, [f64; 3]) -> [f64; 3];
        Rotation::inverse => fn(Rotation) -> Rotation;
        Rotation::distance => fn(Rotation, Rotation) -> f64;

        wigner::small_d => fn(usize, f64) -> Result<Vec<f64>>;
        wigner::big_d => fn(usize, Rotation) -> Result<Vec<C64>>;
    }
}

fn signals<T: Float, S: Sample>(
    by_index: impl FnMut(usize, isize, isize) -> Complex<T>,
    by_rotation: impl FnMut(Rotation) -> S,
    grid: &Grid,
) {
    typed! {
        Coefficients::from_fn(grid.band(), by_index) => Result<Coefficients<T>>;
        Coefficients::zeros => fn(Band) -> Result<Coefficients<T>>;
        Coefficients::from_vec => fn(Band, Vec<Complex<T>>) -> Result<Coefficients<T>>;
        Coefficients::from_s2fft => fn(Band, &[Complex<T>]) -> Result<Coefficients<T>>;
        Coefficients::to_s2fft => fn(&Coefficients<T>) -> Result<Vec<Complex<T>>>;
        Coefficients::band => fn(&Coefficients<T>) -> Band;
        Coefficients::get => fn(&Coefficients<T>, usize, isize, isize) -> Option<Complex<T>>;
        Coefficients::index => fn(&Coefficients<T>, (usize, isize, isize)) -> &Complex<T>;
        Coefficients::degree => fn(&Coefficients<T>, usize) -> &[Complex<T>];
        Coefficients::degree_mut => fn(&mut Coefficients<T>, usize) -> &mut [Complex<T>];
        Coefficients::as_slice => fn(&Coefficients<T>) -> &[Complex<T>];
        Coefficients::as_mut_slice => fn(&mut Coefficients<T>) -> &mut [Complex<T>];
        Coefficients::into_vec => fn(Coefficients<T>) -> Vec<Complex<T>>;
        Coefficients::inner_product => fn(&Coefficients<T>, &Coefficients<T>) -> C64;
        Coefficients::convolve => fn(&Coefficients<T>, &Coefficients<T>) -> Result<Coefficients<T>>;
        Coefficients::rotated_left => fn(&Coefficients<T>, Rotation) -> Result<Coefficients<T>>;
        Coefficients::rotated_right => fn(&Coefficients<T>, Rotation) -> Result<Coefficients<T>>;
        Coefficients::power_by_degree => fn(&Coefficients<T>) -> Vec<f64>;
        Coefficients::filtered => fn(&Coefficients<T>, &[f64]) -> Result<Coefficients<T>>;
        Coefficients::resized => fn(&Coefficients<T>, Band) -> Result<Coefficients<T>>;
        Coefficients::evaluate => fn(&Coefficients<T>, &[Rotation]) -> Result<Vec<Complex<T>>>;

        Samples::from_fn(grid, by_rotation) => Result<Samples<S>>;
        Samples::zeros => fn(&Grid) -> Result<Samples<S>>;
        Samples::from_vec => fn(&Grid, Vec<S>) -> Result<Samples<S>>;
        Samples::grid => fn(&Samples<S>) -> &Grid;
        Samples::get => fn(&Samples<S>, usize, usize, usize) -> Option<S>;
        Samples::integrate => fn(&Samples<S>) -> S;
        Samples::as_slice => fn(&Samples<S>) -> &[S];
        Samples::as_mut_slice => fn(&mut Samples<S>) -> &mut [S];
        Samples::into_vec => fn(Samples<S>) -> Vec<S>;
        Samples::resampled => fn(&Samples<S>, &Grid) -> Result<Samples<S>>;
    }
}

fn plans<T: Float, S: Sample<Float = T>>() {
    typed! {
        Plan::new => fn(&Grid) -> Result<Plan<T>>;
        Plan::builder => fn(&Grid) -> PlanBuilder<T>;
        Plan::grid => fn(&Plan<T>) -> &Grid;
        Plan::engine => fn(&Plan<T>) -> Engine;
        Plan::device => fn(&Plan<T>) -> String;
        Plan::forward::<S> => fn(&Plan<T>, &Samples<S>) -> Result<Coefficients<T>>;
        Plan::inverse => fn(&Plan<T>, &Coefficients<T>) -> Result<Samples<Complex<T>>>;
        Plan::inverse_real => fn(&Plan<T>, &Coefficients<T>) -> Result<Samples<T>>;
        Plan::forward_adjoint => fn(&Plan<T>, &Coefficients<T>) -> Result<Samples<Complex<T>>>;
        Plan::forward_adjoint_real => fn(&Plan<T>, &Coefficients<T>) -> Result<Samples<T>>;
        Plan::inverse_adjoint::<S> => fn(&Plan<T>, &Samples<S>) -> Result<Coefficients<T>>;
        Plan::forward_into::<S> => fn(&Plan<T>, &[S], &mut [Complex<T>]) -> Result<()>;
        Plan::forward_overwriting_into::<S> => fn(&Plan<T>, &mut [S], &mut [Complex<T>]) -> Result<()>;
        Plan::inverse_into::<S> => fn(&Plan<T>, &[Complex<T>], &mut [S]) -> Result<()>;
        Plan::forward_adjoint_into::<S> => fn(&Plan<T>, &[Complex<T>], &mut [S]) -> Result<()>;
        Plan::inverse_adjoint_into::<S> => fn(&Plan<T>, &[S], &mut [Complex<T>]) -> Result<()>;
        Plan::resample::<S> => fn(&Plan<T>, &Samples<S>, &Plan<T>) -> Result<Samples<S>>;

        PlanBuilder::engine => fn(PlanBuilder<T>, Engine) -> PlanBuilder<T>;
        PlanBuilder::threads => fn(PlanBuilder<T>, usize) -> PlanBuilder<T>;
        PlanBuilder::favour_accuracy => fn(PlanBuilder<T>, bool) -> PlanBuilder<T>;
        PlanBuilder::gpu_options => fn(PlanBuilder<T>, Options) -> PlanBuilder<T>;
        PlanBuilder::build => fn(PlanBuilder<T>) -> Result<Plan<T>>;
    }
}

fn evaluators<'a, T: Float, S: Sample>() {
    typed! {
        Evaluator::new => fn(Band, &[Rotation]) -> Result<Evaluator>;
        Evaluator::builder => fn(Band, &'a [Rotation]) -> EvaluatorBuilder<'a>;
        Evaluator::band => fn(&Evaluator) -> Band;
        Evaluator::rotation_count => fn(&Evaluator) -> usize;
        Evaluator::method => fn(&Evaluator) -> Method;
        Evaluator::evaluate::<T> => fn(&Evaluator, &Coefficients<T>) -> Result<Vec<Complex<T>>>;
        Evaluator::evaluate_real::<T> => fn(&Evaluator, &Coefficients<T>) -> Result<Vec<T>>;
        Evaluator::adjoint::<S> => fn(&Evaluator, &[S]) -> Result<Coefficients<S::Float>>;

        EvaluatorBuilder::tolerance => fn(EvaluatorBuilder<'a>, f64) -> EvaluatorBuilder<'a>;
        EvaluatorBuilder::method => fn(EvaluatorBuilder<'a>, Method) -> EvaluatorBuilder<'a>;
        EvaluatorBuilder::engine => fn(EvaluatorBuilder<'a>, Engine) -> EvaluatorBuilder<'a>;
        EvaluatorBuilder::threads => fn(EvaluatorBuilder<'a>, usize) -> EvaluatorBuilder<'a>;
        EvaluatorBuilder::build => fn(EvaluatorBuilder<'a>) -> Result<Evaluator>;
    }
}

/// A builder that borrows for long serves where a shorter borrow is wanted.
fn covariant<'short, 'long: 'short>(
    evaluator: EvaluatorBuilder<'long>,
    density: DensityBuilder<'long>,
) {
    typed! {
        evaluator => EvaluatorBuilder<'short>;
        density => DensityBuilder<'short>;
    }
}

fn spheres<T: Float, S: Sample>(by_index: impl FnMut(usize, isize) -> C64) {
    typed! {
        sphere::align => fn(&Harmonics, &Harmonics) -> Result<Alignment>;
        sphere::correlate::<T> => fn(&Harmonics, &Harmonics) -> Result<Coefficients<T>>;

        Harmonics::from_fn(1, by_index) => Result<Harmonics>;
        Harmonics::from_vec => fn(Vec<C64>) -> Result<Harmonics>;
        Harmonics::band_limit => fn(&Harmonics) -> usize;
        Harmonics::get => fn(&Harmonics, usize, isize) -> Option<C64>;
        Harmonics::degree => fn(&Harmonics, usize) -> &[C64];
        Harmonics::as_slice => fn(&Harmonics) -> &[C64];
        Harmonics::into_vec => fn(Harmonics) -> Vec<C64>;
        Harmonics::resized => fn(&Harmonics, usize) -> Result<Harmonics>;
        Harmonics::power_by_degree => fn(&Harmonics) -> Vec<f64>;
        Harmonics::rotated => fn(&Harmonics, Rotation) -> Harmonics;

        MapGrid::new => fn(usize, usize) -> Result<MapGrid>;
        MapGrid::with_poles => fn(MapGrid, bool) -> MapGrid;
        MapGrid::has_poles => fn(MapGrid) -> bool;
        MapGrid::shape => fn(MapGrid) -> [usize; 2];
        MapGrid::band_limit => fn(MapGrid) -> usize;
        MapGrid::analyse::<S> => fn(MapGrid, &[S], usize) -> Result<Harmonics>;
        MapGrid::synthesise::<S> => fn(MapGrid, &Harmonics) -> Result<Vec<S>>;

        Aligner::new => fn(usize) -> Result<Aligner<T>>;
        Aligner::builder => fn(usize) -> AlignerBuilder<T>;
        Aligner::band_limit => fn(&Aligner<T>) -> usize;
        Aligner::engine => fn(&Aligner<T>) -> Engine;
        Aligner::device => fn(&Aligner<T>) -> String;
        Aligner::align => fn(&Aligner<T>, &Harmonics, &Harmonics) -> Result<Alignment>;
        Aligner::align_channels => fn(&Aligner<T>, &[Harmonics], &[Harmonics]) -> Result<Alignment>;

        AlignerBuilder::engine => fn(AlignerBuilder<T>, Engine) -> AlignerBuilder<T>;
        AlignerBuilder::threads => fn(AlignerBuilder<T>, usize) -> AlignerBuilder<T>;
        AlignerBuilder::peaks => fn(AlignerBuilder<T>, usize) -> AlignerBuilder<T>;
        AlignerBuilder::tie_tolerance => fn(AlignerBuilder<T>, f64) -> AlignerBuilder<T>;
        AlignerBuilder::gpu_options => fn(AlignerBuilder<T>, Options) -> AlignerBuilder<T>;
        AlignerBuilder::build => fn(AlignerBuilder<T>) -> Result<Aligner<T>>;

        Alignment::rotation => fn(&Alignment) -> Rotation;
        Alignment::score => fn(&Alignment) -> f64;
        Alignment::peaks => fn(&Alignment) -> &[Peak];
        Alignment::uniqueness => fn(&Alignment) -> Uniqueness;
        Alignment::is_unique => fn(&Alignment) -> bool;
        Alignment::band_limit => fn(&Alignment) -> usize;
        Peak::rotation => fn(Peak) -> Rotation;
        Peak::score => fn(Peak) -> f64;
    }
}

fn textures<'a, T: Float>() {
    typed! {
        Density::builder => fn(Band, &'a [Rotation]) -> DensityBuilder<'a>;
        Density::coefficients => fn(&Density) -> &Coefficients<f64>;
        Density::into_coefficients => fn(Density) -> Coefficients<f64>;
        Density::kernel => fn(&Density) -> Kernel;
        Density::symmetry => fn(&Density) -> Symmetry;
        Density::count => fn(&Density) -> usize;
        Density::texture_index => fn(&Density) -> f64;
        Density::warning => fn(&Density) -> Option<String>;
        Density::pole_figure => fn(&Density, [f64; 3]) -> Result<PoleFigure>;
        Density::strongest => fn(&Density, usize) -> Result<Vec<Component>>;

        DensityBuilder::weights => fn(DensityBuilder<'a>, &'a [f64]) -> DensityBuilder<'a>;
        DensityBuilder::halfwidth => fn(DensityBuilder<'a>, f64) -> DensityBuilder<'a>;
        DensityBuilder::symmetry => fn(DensityBuilder<'a>, Symmetry) -> DensityBuilder<'a>;
        DensityBuilder::tolerance => fn(DensityBuilder<'a>, f64) -> DensityBuilder<'a>;
        DensityBuilder::engine => fn(DensityBuilder<'a>, Engine) -> DensityBuilder<'a>;
        DensityBuilder::threads => fn(DensityBuilder<'a>, usize) -> DensityBuilder<'a>;
        DensityBuilder::build => fn(DensityBuilder<'a>) -> Result<Density>;

        Kernel::new => fn(f64) -> Result<Kernel>;
        Kernel::halfwidth => fn(Kernel) -> f64;
        Kernel::kappa => fn(Kernel) -> f64;
        Kernel::sufficient_band_limit => fn(Kernel) -> Option<usize>;

        PoleFigure::new::<T> => fn(&Coefficients<T>, [f64; 3]) -> Result<PoleFigure>;
        PoleFigure::directed::<T> => fn(&Coefficients<T>, [f64; 3]) -> Result<PoleFigure>;
        PoleFigure::values => fn(&PoleFigure, &[[f64; 3]]) -> Result<Vec<f64>>;

        Component::orientation => fn(&Component) -> Rotation;
        Component::value => fn(&Component) -> f64;
        Symmetry::order => fn(Symmetry) -> usize;
        Symmetry::rotations => fn(Symmetry) -> Vec<Rotation>;
    }
}

fn gpus<T: Float, S: Sample<Float = T>>(name: impl Into<String>) {
    type Record<T> = fn(&Recorder<T>, &mut CommandEncoder, BufferSlice, BufferSlice) -> Result<()>;
    typed! {
        gpu::adapters => fn() -> Vec<Adapter>;
        Adapter::name => fn(&Adapter) -> &str;
        Adapter::driver => fn(&Adapter) -> &str;
        Adapter::backend => fn(&Adapter) -> Backend;
        Adapter::is_software => fn(&Adapter) -> bool;
        Adapter::has_f64 => fn(&Adapter) -> bool;

        Context::new => fn(&Options) -> Result<Context>;
        Context::from_device => fn(&Device, &Queue) -> Context;
        Context::adapter => fn(&Context) -> &Adapter;
        Context::device => fn(&Context) -> &Device;
        Context::queue => fn(&Context) -> &Queue;

        Options::new => fn() -> Options;
        Options::adapter(Options::new(), name) => Options;
        Options::backend => fn(Options, Backend) -> Options;
        Options::context => fn(Options, &Context) -> Options;
        Options::memory_budget => fn(Options, u64) -> Options;
        Options::check => fn(Options, bool) -> Options;

        Memory::device_bytes => fn(Memory) -> u64;
        Memory::host_bytes => fn(Memory) -> u64;
        Memory::streams => fn(Memory) -> bool;

        AsyncPlan::new => fn(&Grid, &Options) -> Result<AsyncPlan<T>>;
        AsyncPlan::grid => fn(&AsyncPlan<T>) -> &Grid;
        AsyncPlan::context => fn(&AsyncPlan<T>) -> &Context;
        AsyncPlan::memory => fn(&AsyncPlan<T>) -> Memory;

        Recorder::new => fn(&Grid, &Options) -> Result<Recorder<T>>;
        Recorder::grid => fn(&Recorder<T>) -> &Grid;
        Recorder::context => fn(&Recorder<T>) -> &Context;
        Recorder::memory => fn(&Recorder<T>) -> Memory;
        Recorder::forward::<S> => Record<T>;
        Recorder::inverse::<S> => Record<T>;
        Recorder::forward_adjoint::<S> => Record<T>;
        Recorder::inverse_adjoint::<S> => Record<T>;
    }
}

fn futures<T: Float, S: Sample<Float = T>>(
    plan: &AsyncPlan<T>,
    samples: &mut [S],
    coefficients: &mut [Complex<T>],
) {
    fn sendable(_: impl Future<Output = Result<()>> + Send) {}
    sendable(AsyncPlan::forward_into::<S>(plan, &*samples, coefficients));
    sendable(AsyncPlan::inverse_into::<S>(plan, &*coefficients, samples));
    sendable(AsyncPlan::forward_adjoint_into::<S>(plan, &*coefficients, samples));
    sendable(AsyncPlan::inverse_adjoint_into::<S>(plan, &*samples, coefficients));
}

fn readers(phase: impl Into<String>, path: impl AsRef<std::path::Path>) {
    typed! {
        RotationReader::new => fn() -> RotationReader;
        RotationReader::unit => fn(RotationReader, Unit) -> RotationReader;
        RotationReader::bunge => fn(RotationReader, bool) -> RotationReader;
        RotationReader::phase(RotationReader::new(), phase) => RotationReader;
        RotationReader::read(&RotationReader::new(), path) => Result<RotationFile>;
        RotationReader::read => fn(&RotationReader, PathBuf) -> Result<RotationFile>;

        RotationFile::rotations => fn(&RotationFile) -> &[Rotation];
        RotationFile::weights => fn(&RotationFile) -> Option<&[f64]>;
        RotationFile::phase => fn(&RotationFile) -> Option<&str>;
        RotationFile::symmetry => fn(&RotationFile) -> Option<Symmetry>;
        RotationFile::skipped => fn(&RotationFile) -> usize;
        RotationFile::warnings => fn(&RotationFile) -> &[String];
        RotationFile::is_bunge => fn(&RotationFile) -> bool;
        RotationFile::unit => fn(&RotationFile) -> Unit;
    }
}
