//! `so3fft devices`.

use so3fft::{Engine, Grid, Plan};

use crate::Result;
use crate::console::say;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn run(_: Arguments) -> Result<()> {
    let grid = Grid::gauss_legendre(2)?;
    say(format!("cpu   {}", Plan::<f64>::builder(&grid).engine(Engine::Cpu).build()?.device()))?;
    say(if list_adapters()? {
        "auto  takes the gpu for work that it should finish sooner, else the cpu"
    } else {
        "auto  takes the cpu in f32 and the cpu in f64"
    })
}

/// Says whether one of them is hardware that `auto` may take.
#[cfg(feature = "gpu")]
fn list_adapters() -> Result<bool> {
    use so3fft::gpu::{self, Backend};
    let adapters = gpu::adapters();
    for (index, adapter) in adapters.iter().enumerate() {
        let precisions = if adapter.has_f64() { "f32 and f64" } else { "f32 only" };
        let about = format!("{adapter}: {precisions}; {}", adapter.driver());
        say(format!("gpu   {}; index {index}", about.trim_end_matches("; ")))?;
    }
    if adapters.is_empty() {
        say(format!("gpu   no adapter: {}", gpu::ADAPTER_ADVICE))?;
    }
    Ok(adapters.iter().any(|adapter| !adapter.is_software() && adapter.backend() != Backend::Gl))
}

#[cfg(not(feature = "gpu"))]
fn list_adapters() -> Result<bool> {
    say("gpu   no adapter: this build of so3fft lacks the `gpu` feature").map(|()| false)
}
