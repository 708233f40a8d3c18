//! Times each stage of the CPU engine, beside the machine's multiply-add peak.
//!
//! `cargo bench --bench stages -- [L | L/N ...] [GRID] [f32] [real] [accurate]`

use so3fft::unstable_timing::{Case, multiply_add_peak, stage_times};
use so3fft::{Band, Grid, Result};

fn main() -> Result<()> {
    let words: Vec<String> = std::env::args().collect();
    let has = |word: &str| words.iter().any(|given| given == word);
    let limits = |word: &String| {
        let (band_limit, directional_limit) = word.split_once('/').unwrap_or((word, word));
        Some((band_limit.parse().ok()?, directional_limit.parse().ok()?))
    };
    let mut bands: Vec<(usize, usize)> = words.iter().filter_map(limits).collect();
    if bands.is_empty() {
        bands = vec![(16, 16), (64, 64), (128, 128), (1024, 4)];
    }
    let kind = words.iter().find_map(|word| word.parse().ok()).unwrap_or_default();
    let case = Case { single: has("f32"), real: has("real"), favours_accuracy: has("accurate") };
    let peak_once = |_| rayon::broadcast(|_| multiply_add_peak()).iter().sum();
    let peak = (0..3).map(peak_once).fold(0.0, f64::max);
    let threads = rayon::current_num_threads();
    println!("Peak of {threads} thread(s): {:.1} G f64 multiply-adds/s. Times in ms.", peak / 1e9);
    println!("                      inverse               forward");
    println!("   L    N  contraction      FFTs      FFTs  contraction");
    for (band_limit, directional_limit) in bands {
        let grid = Grid::new(kind, Band::directional(band_limit, directional_limit)?);
        let runs = (20_000_000 / grid.sample_count()).clamp(4, 200);
        let [a, b, c, d] = stage_times(&grid, case, runs)?.map(|time| time * 1e3);
        println!("{band_limit:4} {directional_limit:4} {a:12.3} {b:9.3} {c:9.3} {d:12.3}");
    }
    Ok(())
}
