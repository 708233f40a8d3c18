//! The fast route: A_v = Σ_ℓ d^ℓ_mn(β_v) f^ℓ, with d from its three-term recurrence in ℓ.
//!
//! Writing d^ℓ = c_ℓ y_ℓ, with c chosen to cancel one coefficient, leaves two multiply-adds:
//!
//! ```text
//! y_(ℓ+1) = a_ℓ (cos β − mn/(ℓ(ℓ+1))) y_ℓ − y_(ℓ−1)
//! ```
//!
//! Both a and c are a function of (ℓ, m) times the same of (ℓ, n), so tables are O(L²). The
//! recurrence always runs in f64, with lanes over nodes. It fills a panel [ℓ][v] at a time.

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::contraction::{Route, Task};
use super::panel::{self, PANEL, PanelRow, Row, SLACK};
use super::scratch::Arena;
use super::simd::{Element, load, prefetch, vectorised};
use crate::backend::Weighting;
use crate::float::parity_sign;
use crate::grid::Grid;
use crate::tables::Extended;

/// Seeds that matter reach 2^−1150 at L = 1024, so y carries a factor of 2^600, and each of the
/// two tables of powers a factor of 2^500.
const HEADROOM: i32 = 600;
const POWER_HEADROOM: i32 = 500;

/// What the recurrence needs of up to [`PANEL`] neighbouring nodes.
struct NodeBlock {
    count: usize,
    /// cos β = `origin` + `offsets`. A cosine rounded to f64 would shift the nodes near a pole
    /// enough to be the largest error of a transform.
    origin: f64,
    offsets: PanelRow<f64>,
    weights: PanelRow<f64>,
    /// sin^p β for p < L.
    sines: Vec<PanelRow<f64>>,
    /// cos^2n (β/2) for n < N.
    cosines: Vec<PanelRow<f64>>,
}

/// The factors that depend on one order m. Entries below ℓ = m are unused.
struct OrderFactors {
    /// a_ℓ is the product of this for m and for n.
    slopes: Vec<f64>,
    /// c_ℓ likewise.
    scales: Vec<f64>,
    /// For each n, y_m / (sin^(m−n) β cos^2n (β/2)), apart from c_m.
    seeds: Vec<f64>,
}

pub(super) struct Recurrence {
    band_limit: usize,
    blocks: Vec<NodeBlock>,
    orders: Vec<OrderFactors>,
    /// 1 / (ℓ(ℓ+1)), or 0 at ℓ = 0.
    reciprocals: Vec<f64>,
}

/// One orbit's a_ℓ, a_ℓ mn/(ℓ(ℓ+1)) and c_ℓ from ℓ = m on, and its seed.
struct Steps<'a> {
    /// Degrees. The slices are padded to an even length, as steps are taken in pairs.
    count: usize,
    slopes: &'a [f64],
    shifts: &'a [f64],
    scales: &'a [f64],
    seed: f64,
}

impl NodeBlock {
    fn new(grid: &Grid, first: usize) -> Self {
        let (nodes, band) = (grid.nodes(), grid.band());
        let phases = &nodes.phases()[first..nodes.phases().len().min(first + PANEL)];
        let ends = [phases[0], phases[phases.len() - 1]].map(|phase| phase.cos.to_f64());
        let mut block = Self {
            count: phases.len(),
            origin: match ends {
                [north, south] if north * south < 0.0 => 0.0,
                [north, south] if north > -south => north,
                [_, south] => south,
            },
            offsets: [0.0; PANEL],
            weights: [0.0; PANEL],
            sines: vec![[0.0; PANEL]; band.band_limit()],
            cosines: vec![[0.0; PANEL]; band.directional_limit()],
        };
        for (lane, phase) in phases.iter().enumerate() {
            block.offsets[lane] = (phase.cos - Extended::from(block.origin)).to_f64();
            block.weights[lane] = nodes.weights()[first + lane].to_f64();
            let half_squared = (Extended::ONE + phase.cos) * 0.5;
            for (table, base) in [(&mut block.sines, phase.sin), (&mut block.cosines, half_squared)]
            {
                let start = Extended::from(2f64.powi(POWER_HEADROOM));
                let powers = std::iter::successors(Some(start), |&power| Some(power * base));
                let normal = powers.map(Extended::to_f64).take_while(|&power| power > 1e-300);
                table.iter_mut().zip(normal).for_each(|(row, power)| row[lane] = power);
            }
        }
        block
    }
}

impl OrderFactors {
    fn new(grid: &Grid, m: usize) -> Self {
        let size = grid.band().band_limit();
        let (mut slopes, mut scales) = (vec![0.0; size + 1], vec![0.0; size + 1]);
        // The usual recurrence has r_ℓ = ρ_ℓm ρ_ℓn, with ρ_ℓm² = (ℓ² − m²)/ℓ. These are squares.
        let rho = |degree: usize| Extended::ratio(degree * degree - m * m, degree);
        let (mut scale, mut next) = (Extended::ONE, Extended::ONE);
        for degree in m..size {
            let above = rho(degree + 1);
            scales[degree] = scale.sqrt().to_f64();
            slopes[degree] = (scale * (2 * degree + 1) as f64 / (next * above)).sqrt().to_f64();
            (scale, next) = (next, scale * above / rho(degree + 2));
        }
        // d^m_mn = (−1)^(m−n) 2^(n−m) √C(2m, m+n) sin^(m−n) β cos^2n (β/2)
        let central = (1..=m).fold(Extended::ONE, |all, j| all * Extended::ratio(2 * j - 1, 2 * j));
        let mut square = central;
        let seeds = (0..=grid.band().max_n(m)).map(|n| {
            let seed = square.sqrt().to_f64() * parity_sign((m - n) as isize);
            square = square * Extended::ratio(4 * (m - n), m + n + 1);
            seed * 2f64.powi(HEADROOM - 2 * POWER_HEADROOM)
        });
        Self { slopes, scales, seeds: seeds.collect() }
    }
}

impl Recurrence {
    /// The grid's nodes must mirror about the equator.
    pub(super) fn new(grid: &Grid) -> Self {
        let band_limit = grid.band().band_limit();
        let reciprocal = |l: usize| if l == 0 { 0.0 } else { 1.0 / (l * (l + 1)) as f64 };
        Self {
            band_limit,
            blocks: (0..grid.shape()[0]).step_by(PANEL).map(|v| NodeBlock::new(grid, v)).collect(),
            orders: (0..band_limit).map(|m| OrderFactors::new(grid, m)).collect(),
            reciprocals: (0..=band_limit).map(reciprocal).collect(),
        }
    }

    /// Calls `apply` with each block's first node, its count of nodes, its panel of d (times q_v,
    /// for quadrature), and the first row of that which is not negligible.
    fn for_each_panel<T: Element>(
        &self,
        task: Task<'_>,
        mut arena: Arena<'_>,
        mut apply: impl FnMut(usize, usize, &[PanelRow<T>], usize),
    ) {
        let (m, n) = (task.orbit.m, task.orbit.n);
        let (count, of_m, of_n) = (self.band_limit - m, &self.orders[m], &self.orders[n]);
        let even = count.next_multiple_of(2);
        let panel: &mut [PanelRow<T>] = arena.take(self.band_limit + SLACK);
        let [slopes, shifts, scales] = [(); 3].map(|()| arena.take::<f64>(even));
        let factors = [&of_m.slopes, &of_n.slopes, &of_m.scales, &of_n.scales, &self.reciprocals];
        let [slopes_m, slopes_n, scales_m, scales_n, reciprocals] =
            factors.map(|table| &table[m..][..even]);
        let (slopes, shifts, scales) =
            (&mut slopes[..even], &mut shifts[..even], &mut scales[..even]);
        for step in 0..even {
            slopes[step] = slopes_m[step] * slopes_n[step];
            shifts[step] = slopes[step] * ((m * n) as f64 * reciprocals[step]);
            scales[step] = scales_m[step] * scales_n[step] * const { power_of_two(-HEADROOM) };
        }
        let steps = Steps { count, slopes, shifts, scales, seed: of_m.seeds[n] / scales_n[0] };
        for (index, block) in self.blocks.iter().enumerate() {
            if let Some(next) = self.blocks.get(index + 1) {
                for row in [&next.sines[m - n], &next.cosines[n]] {
                    row.iter().step_by(7).for_each(|entry| prefetch(entry));
                }
            }
            task.approach(index * PANEL..index * PANEL + block.count);
            let live = fill(task, block, &steps, panel);
            apply(index * PANEL, block.count, panel, live);
        }
    }
}

const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// Fills panel[ℓ−m][v], and returns how many of its first rows are negligible.
#[inline(never)]
fn fill<T: Element>(
    task: Task<'_>,
    block: &NodeBlock,
    steps: &Steps<'_>,
    panel: &mut [PanelRow<T>],
) -> usize {
    vectorised!(task.lanes.level, simd => fill_panel(simd, task, block, steps, panel))
}

/// Vectors of nodes that recur together: enough to hide the latency, few enough for the registers.
const CHAINS: usize = 3;

#[inline(always)]
fn fill_panel<T: Element, S: Simd>(
    simd: S,
    task: Task<'_>,
    block: &NodeBlock,
    steps: &Steps<'_>,
    panel: &mut [PanelRow<T>],
) -> usize {
    let (length, zero) = (S::f64s::LEN, S::f64s::splat(simd, 0.0));
    let (sines, cosines) =
        (&block.sines[task.orbit.m - task.orbit.n], &block.cosines[task.orbit.n]);
    let weights = match task.weighting {
        Weighting::Plain => &[1.0; PANEL],
        Weighting::Quadrature => &block.weights,
    };
    // Adding and removing `flush` rounds what is far below `negligible` to zero, so that the
    // products meet no subnormal numbers, which are slow.
    let (flush, negligible) = match size_of::<T>() {
        4 => (power_of_two(-4), power_of_two(-38)),
        _ => (power_of_two(-30), power_of_two(-68)),
    };
    let (flush, origin) = (S::f64s::splat(simd, flush), block.origin);
    let factors = [steps.slopes, steps.shifts, steps.scales].map(|all| all.as_chunks::<2>().0);
    for pass in 0..block.count.div_ceil(CHAINS * length).min(PANEL / (CHAINS * length)) {
        let [mut below, mut current, mut offsets] = [[zero; CHAINS]; 3];
        for chain in 0..CHAINS {
            let at =
                |values: &PanelRow<f64>| load::<S, S::f64s>(simd, values, pass * CHAINS + chain);
            current[chain] = at(sines) * at(cosines) * steps.seed * at(weights);
            offsets[chain] = at(&block.offsets);
        }
        // Records row ℓ from `current`, and turns y_(ℓ−1) in `other` into y_(ℓ+1).
        macro_rules! step {
            ($row:expr, $factors:expr, $current:ident, $other:ident) => {
                let [slope, shift, scale] = $factors;
                let slope = S::f64s::splat(simd, slope);
                let at_origin = slope.mul_sub(origin, shift);
                for chain in 0..CHAINS {
                    let value = $current[chain].mul_add(scale, flush) - flush;
                    for lane in 0..length {
                        $row[(pass * CHAINS + chain) * length + lane] = T::rounded(value[lane]);
                    }
                    let factor = slope.mul_add(offsets[chain], at_origin);
                    $other[chain] = factor.mul_sub($current[chain], $other[chain]);
                }
            };
        }
        let factors = factors[0].iter().zip(factors[1]).zip(factors[2]);
        for (rows, ((slopes, shifts), scales)) in
            panel.as_chunks_mut::<2>().0.iter_mut().zip(factors)
        {
            step!(rows[0], [slopes[0], shifts[0], scales[0]], current, below);
            step!(rows[1], [slopes[1], shifts[1], scales[1]], below, current);
        }
    }
    let panel = &panel[..steps.count];
    // Until it first matters, d only grows with ℓ, so every fourth row tells enough.
    let mut limits = [T::rounded(negligible); PANEL];
    if block.count < PANEL {
        limits[block.count..].fill(T::infinity());
    }
    let (limits, mut skipped) = (&limits, 0);
    while skipped < panel.len() {
        let probe = (skipped + 4).min(panel.len());
        let mut matters = false;
        for (value, limit) in panel[probe - 1].iter().zip(limits) {
            matters |= value.abs() > *limit;
        }
        if matters {
            break;
        }
        skipped = probe;
    }
    skipped
}

impl<T: Element> Route<T> for Recurrence {
    fn scratch_bytes(&self) -> usize {
        Arena::bytes::<PanelRow<T>>(self.band_limit + SLACK)
            + 3 * Arena::bytes::<f64>(self.band_limit + 1)
    }

    fn synthesise(
        &self,
        task: Task<'_>,
        degrees: &[Row<T>],
        rings: &mut [Row<T>],
        arena: Arena<'_>,
    ) {
        let count = self.band_limit - task.orbit.m;
        self.for_each_panel(task, arena, |first, nodes, values, live| {
            let output = panel::block(rings, first);
            panel::spread(task.lanes, &values[live..count], nodes, &degrees[live..], output);
        });
    }

    fn analyse(&self, task: Task<'_>, rings: &[Row<T>], degrees: &mut [Row<T>], arena: Arena<'_>) {
        let count = self.band_limit - task.orbit.m;
        self.for_each_panel(task, arena, |first, nodes, values, live| {
            let input = &rings[first..first + nodes];
            panel::collect(task.lanes, &values[live..], count - live, input, &mut degrees[live..]);
        });
    }
}
