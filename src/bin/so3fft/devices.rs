//! `so3fft devices`.

use so3fft::{Engine, Grid, Plan};

use crate::Result;
use crate::console::say;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<()> {
    let grid = Grid::gauss_legendre(2)?;
    say(format!("cpu   {}", Plan::<f64>::builder(&grid).engine(Engine::Cpu).build()?.device()))?;
    list_adapters()?;
    let single = Plan::<f32>::new(&grid)?;
    let double = Plan::<f64>::new(&grid)?;
    say(format!("auto  takes the {} in f32 and the {} in f64", single.engine(), double.engine()))
}

#[cfg(feature = "gpu")]
fn list_adapters() -> Result<()> {
    let adapters = so3fft::gpu::adapters();
    for adapter in &adapters {
        let precisions = if adapter.has_f64() { "f32 and f64" } else { "f32 only" };
        say(format!("gpu   {adapter}: {precisions}; {}", adapter.driver()).trim_end_matches("; "))?;
    }
    if adapters.is_empty() {
        say("gpu   no adapter: install your GPU's driver, or a software one \
             (on Debian or Ubuntu, the package mesa-vulkan-drivers)")?;
    }
    Ok(())
}

#[cfg(not(feature = "gpu"))]
fn list_adapters() -> Result<()> {
    say("gpu   no adapter: this build of so3fft lacks the `gpu` feature")
}
