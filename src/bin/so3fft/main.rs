//! The `so3fft` command.

mod align;
mod console;
mod crystals;
mod demo;
mod density;
mod devices;
#[path = "../common/engine.rs"]
mod engine;
mod evaluate;
mod forward;
mod inverse;
mod maps;
mod options;
mod pictures;
mod plot;
mod rotations;
mod summary;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Any failure of a command. Its `Display` form is the one message that the user sees.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Exact Fourier (Wigner) transforms on the rotation group SO(3), on the GPU and the CPU.
///
/// Arrays are NumPy .npy files. Angles are ZYZ Euler angles of active rotations, in radians.
#[derive(Parser)]
#[command(name = "so3fft", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the transform on every engine, and align a generated planet. Needs no files
    Demo(demo::Arguments),
    /// List the CPU and the GPU adapters
    Devices(devices::Arguments),
    /// Transform samples to Wigner coefficients
    Forward(forward::Arguments),
    /// Transform Wigner coefficients to samples
    Inverse(inverse::Arguments),
    /// Find the rotation that turns one signal on the sphere onto another
    Align(align::Arguments),
    /// Evaluate a signal at any rotations
    Evaluate(evaluate::Arguments),
    /// Compute the density of measured orientations
    Density(Box<density::Arguments>),
    /// Draw sections, power by degree, pole figures or a map
    Plot(plot::Arguments),
}

/// With no desktop session, Mesa's layer that sorts adapters by display prints a false "error" each
/// time Vulkan starts. It has nothing to sort by there, unless the user has told it what to choose.
#[cfg(all(target_os = "linux", feature = "gpu"))]
fn quieten_mesa() {
    let needs = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if needs.iter().all(|name| std::env::var_os(name).is_none()) {
        // SAFETY: `main` calls this first, before any other thread can read the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", feature = "gpu"))]
    quieten_mesa();
    let outcome = match Cli::parse().command {
        Command::Demo(arguments) => demo::run(arguments),
        Command::Devices(arguments) => devices::run(arguments),
        Command::Forward(arguments) => forward::run(arguments),
        Command::Inverse(arguments) => inverse::run(arguments),
        Command::Align(arguments) => align::run(arguments),
        Command::Evaluate(arguments) => evaluate::run(arguments),
        Command::Density(arguments) => density::run(*arguments),
        Command::Plot(arguments) => plot::run(arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            console::note(format!("error: {cause}"));
            ExitCode::FAILURE
        }
    }
}
