//! The recurrence's kernel: a panel [ℓ − m][v] of y_ℓ(β_v), with lanes over nodes, always in f64.
//!
//! ```text
//! y_(ℓ+1) = (a_ℓ cos β − b_ℓ) y_ℓ − y_(ℓ−1),    y_(m−1) = 0
//! ```

use fearless_simd::{Level, Simd, SimdBase, SimdFloat};

use super::panel::{PANEL, PanelRow};
use super::simd::{Element, load, vectorised};

/// Seeds that matter reach 2^−1150 at L = 1024, so they come multiplied by 2 to this power.
pub(super) const HEADROOM: i32 = 600;

/// Vectors of nodes that recur together: enough to hide the latency, few enough for the registers.
const CHAINS: usize = 3;

/// One orbit's recurrence at up to [`PANEL`] neighbouring nodes.
pub(super) struct Start<'a> {
    pub(super) nodes: usize,
    pub(super) degrees: usize,
    /// cos β, less some origin.
    pub(super) offsets: &'a PanelRow<f64>,
    /// y_m is the product of these and `seed`.
    pub(super) factors: [&'a PanelRow<f64>; 3],
    pub(super) seed: f64,
    /// a_ℓ, in pairs.
    pub(super) slopes: &'a [[f64; 2]],
    /// a_ℓ cos β − b_ℓ at the origin, in pairs.
    pub(super) intercepts: &'a [[f64; 2]],
}

const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// Fills the panel, and returns how many of its first rows are negligible.
#[inline(never)]
pub(super) fn fill<T: Element>(
    level: Level,
    start: &Start<'_>,
    panel: &mut [PanelRow<T>],
) -> usize {
    vectorised!(level, simd => {
        recur(simd, start, panel);
        negligible_rows(&panel[..start.degrees], start.nodes)
    })
}

#[inline(always)]
fn recur<T: Element, S: Simd>(simd: S, start: &Start<'_>, panel: &mut [PanelRow<T>]) {
    let length = S::f64s::LEN;
    let zero = S::f64s::splat(simd, 0.0);
    for pass in 0..start.nodes.div_ceil(CHAINS * length).min(PANEL / (CHAINS * length)) {
        let [mut below, mut current, mut offsets] = [[zero; CHAINS]; 3];
        for chain in 0..CHAINS {
            let at = |values| load::<S, S::f64s>(simd, values, pass * CHAINS + chain);
            let [first, second, third] = start.factors;
            current[chain] = at(first) * at(second) * start.seed * at(third);
            offsets[chain] = at(start.offsets);
        }
        // Records `value` of each y_ℓ in `current`, and turns y_(ℓ−1) in `other` into y_(ℓ+1).
        macro_rules! step {
            ($row:expr, $slope:expr, $intercept:expr, $current:ident, $other:ident, $y:pat => $value:expr) => {
                for chain in 0..CHAINS {
                    let $y = $current[chain];
                    let value: S::f64s = $value;
                    for lane in 0..length {
                        $row[(pass * CHAINS + chain) * length + lane] = T::rounded(value[lane]);
                    }
                    let factor = offsets[chain].mul_add($slope, $intercept);
                    $other[chain] = factor.mul_sub($current[chain], $other[chain]);
                }
            };
        }
        let pairs = panel.as_chunks_mut::<2>().0.iter_mut();
        let mut steps = pairs.zip(start.slopes.iter().zip(start.intercepts));
        // The headroom stays until one node reaches 2^−300. Neighbours that will ever matter are
        // then within 2^−400 of it, and fit in an f64.
        while current[0].abs().max(current[1].abs()).max(current[2].abs()).reduce_max()
            < power_of_two(HEADROOM - 300)
            && let Some((rows, (slopes, intercepts))) = steps.next()
        {
            step!(rows[0], slopes[0], intercepts[0], current, below, _ => zero);
            step!(rows[1], slopes[1], intercepts[1], below, current, _ => zero);
        }
        for value in below.iter_mut().chain(&mut current) {
            *value *= power_of_two(-HEADROOM);
        }
        for (rows, (slopes, intercepts)) in steps {
            step!(rows[0], slopes[0], intercepts[0], current, below, y => flushed::<T, S>(y));
            step!(rows[1], slopes[1], intercepts[1], below, current, y => flushed::<T, S>(y));
        }
    }
}

/// Rounds to zero what is far too small to matter, and would be a slow subnormal number in f32.
#[inline(always)]
fn flushed<T: Element, S: Simd>(value: S::f64s) -> S::f64s {
    if size_of::<T>() == 4 { value + 0.0625 - 0.0625 } else { value }
}

/// Until it first matters, y only grows with ℓ, so every fourth row tells enough.
#[inline(always)]
fn negligible_rows<T: Element>(panel: &[PanelRow<T>], nodes: usize) -> usize {
    // A 65,536th of the rounding error, as values may be multiplied by weights that small.
    let mut limits = [T::epsilon() * T::rounded(power_of_two(-16)); PANEL];
    if nodes < PANEL {
        limits[nodes..].fill(T::infinity());
    }
    let mut skipped = 0;
    while skipped < panel.len() {
        let probe = (skipped + 4).min(panel.len());
        let mut matters = false;
        for (value, limit) in panel[probe - 1].iter().zip(&limits) {
            matters |= value.abs() > *limit;
        }
        if matters {
            break;
        }
        skipped = probe;
    }
    skipped
}
