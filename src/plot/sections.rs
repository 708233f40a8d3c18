//! A signal on SO(3), as sections of constant β.

use super::Picture;
use super::axes::degree_ticks;
use super::canvas::{Canvas, Frame, INK, PAPER};
use super::colours::{BAR_ROOM, Scale, bilinear};
use super::text::TITLE_HEIGHT;
use crate::base::error::Result;
use crate::base::float::Sample;
use crate::signal::band::Band;
use crate::signal::samples::Samples;

const MOST_SECTIONS: usize = 12;
const COLUMNS: usize = 4;
/// The side of a section, and the space around it, in pixels.
const SIDE: usize = 240;
const GAP: usize = 40;
const MARGIN: usize = 80;

/// The band to sample coefficients of `band` at, so that their sections look smooth.
pub fn smooth_band(band: Band) -> Result<Band> {
    const LEAST: usize = 64;
    Band::directional(band.band_limit().max(LEAST), band.directional_limit().max(LEAST))
}

/// Up to twelve rings of a signal, each over α and γ, with one colour bar. The ring of the largest
/// sample is among them, and that sample is circled. A complex signal is drawn as its modulus,
/// unless its imaginary part is mere rounding.
pub fn sections<S: Sample>(title: &str, samples: &Samples<S>) -> Result<Picture> {
    let grid = samples.grid();
    let values = samples.as_slice();
    let [rings, alphas, gammas] = grid.shape();
    let real = is_real(values);
    let shown = |index: usize| {
        let value = values[index].to_c64();
        // The product keeps a NaN that only the imaginary part has.
        if real { value.re + 0.0 * value.im } else { value.norm() }
    };
    let scale = Scale::covering((0..values.len()).map(shown))?;
    let peak = (0..values.len())
        .fold(0, |best, index| if shown(index) > shown(best) { index } else { best });
    let [peak_ring, peak_alpha, peak_gamma] =
        [peak / (alphas * gammas), peak / gammas % alphas, peak % gammas];
    let peak_place = [peak_alpha as f64 / alphas as f64, peak_gamma as f64 / gammas as f64];

    let chosen = choose_rings(rings, peak_ring);
    let columns = chosen.len().min(COLUMNS);
    let all = Frame {
        left: MARGIN,
        top: TITLE_HEIGHT + 24,
        width: columns * (SIDE + GAP) - GAP,
        height: chosen.len().div_ceil(columns) * (SIDE + GAP) - GAP,
    };
    let mut canvas =
        Canvas::new((all.left + all.width + BAR_ROOM).max(720), all.top + all.height + 56);
    let betas = grid.betas();
    let subtitle = format!(
        "{} on {grid}; largest (circled) at α = {:.1}°, β = {:.1}°, γ = {:.1}°",
        if real { "f" } else { "|f|" },
        360.0 * peak_place[0],
        betas[peak_ring].to_degrees(),
        360.0 * peak_place[1]
    );
    canvas.title(title, &subtitle);

    let ticks = degree_ticks(0, 360, 90);
    for (panel, &ring) in chosen.iter().enumerate() {
        let frame = Frame {
            left: all.left + panel % columns * (SIDE + GAP),
            top: all.top + panel / columns * (SIDE + GAP),
            width: SIDE,
            height: SIDE,
        };
        let sample =
            |alpha, gamma| shown((ring * alphas + alpha % alphas) * gammas + gamma % gammas);
        canvas.paint(frame, |across, up| {
            Some(scale.colour(bilinear(across * alphas as f64, up * gammas as f64, sample)))
        });
        canvas.outline(frame);
        canvas.caption(frame, 13.0, &format!("β = {:.1}°", betas[ring].to_degrees()));
        canvas.bottom_axis(frame, &ticks, (panel + columns >= chosen.len()).then_some("α"));
        canvas.left_axis(frame, &ticks, (panel % columns == 0).then_some("γ"));
        if ring == peak_ring {
            let centre = frame.at(peak_place[0], peak_place[1]);
            canvas.circle(centre, 11.0, 3.5, PAPER);
            canvas.circle(centre, 11.0, 1.5, INK);
        }
    }
    scale.draw_bar(&mut canvas, all);
    Ok(canvas.finish())
}

/// Whether the imaginary parts are too small to see, beside the real ones.
fn is_real<S: Sample>(values: &[S]) -> bool {
    let [real, imaginary] =
        values.iter().map(|value| value.to_c64()).fold([0.0_f64; 2], |most, value| {
            [most[0].max(value.re.abs()), most[1].max(value.im.abs())]
        });
    imaginary <= 1e-4 * real
}

/// One ring from each of equal runs of rings: `wanted` from its run, and the middle of the others.
pub(super) fn choose_rings(rings: usize, wanted: usize) -> Vec<usize> {
    let count = rings.min(MOST_SECTIONS);
    let choose = |section: usize| {
        let run = section * rings / count..(section + 1) * rings / count;
        if run.contains(&wanted) { wanted } else { (run.start + run.end - 1) / 2 }
    };
    (0..count).map(choose).collect()
}
