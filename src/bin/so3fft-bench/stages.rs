//! `--stages`: where the GPU engine's time goes, beside what plain shaders reach on its adapter.

use std::io::{self, Write};

use serde_json::json;
use so3fft::Grid;
use so3fft::gpu::profile::{Profiler, Times};
use so3fft::unstable::Precision;

use crate::Failure;
use crate::arguments::Arguments;

pub fn run(arguments: &Arguments, grids: &[Grid]) -> Result<(), Failure> {
    let float_bytes = if arguments.precision == Precision::F32 { 4 } else { 8 };
    let profiler = Profiler::new(&arguments.flags.gpu_options(), float_bytes, arguments.runs)?;
    print(arguments, &profiler, arguments.precision, grids)
}

pub fn print(
    arguments: &Arguments,
    profiler: &Profiler,
    precision: Precision,
    grids: &[Grid],
) -> Result<(), Failure> {
    let adapter = profiler.context().adapter();
    let yardsticks = profiler.yardsticks()?;
    let best = yardsticks.products.iter().map(|product| product.1).fold(0.0, f64::max);
    let mut out = io::stdout();
    if !arguments.json {
        writeln!(out, "Stages in {precision} on {adapter}")?;
        if adapter.is_software() {
            writeln!(out, "This adapter is software: its times say nothing about a real GPU.")?;
        }
        for (tile, rate) in &yardsticks.products {
            writeln!(out, "  matrix product, {tile:<24} {:9.2} GFLOP/s", rate / 1e9)?;
        }
        writeln!(out, "  {:<40} {:9.2} GB/s", "copy, read and written", yardsticks.copy / 1e9)?;
        writeln!(out, "\n{:26}milliseconds a signal{:16}share of the best product's rate", "", "")?;
        let names = ["FFT", "β", "Δ", "transfers", "whole", "β", "Δ", "whole"];
        writeln!(out, "{:>4} {:8}{}", "L", "", names.map(|name| format!("{name:>10}")).concat())?;
    }
    for grid in grids {
        let band_limit = grid.band().band_limit();
        let both = profiler.times(grid, arguments.real, arguments.batch)?;
        for (direction, times) in ["forward", "inverse"].into_iter().zip(both) {
            let shares = rates(grid, arguments.real, &times).map(|rate| rate / best);
            let Times { fft, regroup, beta, delta, transfers, whole } = times;
            if arguments.json {
                let line = json!({
                    "L": band_limit, "direction": direction, "precision": precision.to_string(),
                    "device": adapter.to_string(), "product_flops": best, "copy_bytes_per_s": yardsticks.copy,
                    "fft_s": fft, "regroup_s": regroup, "beta_s": beta, "delta_s": delta,
                    "transfers_s": transfers, "whole_s": whole,
                    "beta_share": shares[0], "delta_share": shares[1], "whole_share": shares[2],
                });
                writeln!(out, "{line}")?;
            } else {
                let times =
                    [fft, beta, delta, transfers, whole].map(|time| format!("{:10.3}", time * 1e3));
                let shares = shares.map(|share| format!("{share:10.2}"));
                writeln!(out, "{band_limit:4} {direction:8}{}{}", times.concat(), shares.concat())?;
            }
        }
    }
    Ok(())
}

/// The rates of β, Δ and the whole, counted as 8, 4 and 12 L³N operations, or half that if real.
fn rates(grid: &Grid, real: bool, times: &Times) -> [f64; 3] {
    let band = grid.band();
    let unit = (band.band_limit() as f64).powi(3) * band.directional_limit() as f64;
    let unit = if real { unit / 2.0 } else { unit };
    [8.0 * unit / times.beta, 4.0 * unit / times.delta, 12.0 * unit / times.whole]
}
