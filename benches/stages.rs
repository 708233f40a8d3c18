//! Times each stage of the CPU engine, by both routes, beside the machine's multiply-add peak.
//!
//! `cargo bench --bench stages -- [L ...] [f32] [real] [recurrence | delta]`

use so3fft::unstable_timing::{Case, multiply_add_peak, stage_times};
use so3fft::{Grid, Result};

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().collect();
    let has = |word: &str| words.iter().any(|given| given == word);
    let mut band_limits: Vec<usize> = words.iter().filter_map(|word| word.parse().ok()).collect();
    if band_limits.is_empty() {
        band_limits = vec![16, 32, 64, 128];
    }
    let single = has("f32");
    let real = has("real");
    let peak_once = |_| rayon::broadcast(|_| multiply_add_peak()).iter().sum();
    let peak = (0..3).map(peak_once).fold(0.0, f64::max) * if single { 2.0 } else { 1.0 };
    let threads = rayon::current_num_threads();
    println!("Peak of {threads} thread(s): {:.1} G multiply-adds/s. Times in ms.", peak / 1e9);
    println!("                  inverse                       forward");
    println!("   L  route       contraction (of peak)  FFTs   FFTs  contraction (of peak)");
    for band_limit in band_limits {
        let grid = Grid::gauss_legendre(band_limit)?;
        // Multiply-adds of the contraction, as multiples of L⁴.
        for (route, other, work) in [("recurrence", "delta", 3.2), ("delta", "recurrence", 6.0)] {
            if has(other) {
                continue;
            }
            let case = Case { single, real, by_delta: route == "delta" };
            let runs = (20_000_000 / grid.sample_count()).clamp(4, 200);
            let times = stage_times(&grid, case, runs)?;
            let least = work * (band_limit as f64).powi(4) / peak / if real { 2.0 } else { 1.0 };
            let [first, last] = [times[0], times[3]].map(|time| 100.0 * least / time);
            let [a, b, c, d] = times.map(|time| time * 1e3);
            println!(
                "{band_limit:4}  {route:10} {a:9.3} ({first:3.0}%) {b:9.3} {c:9.3} {d:9.3} ({last:3.0}%)"
            );
        }
    }
    Ok(())
}
