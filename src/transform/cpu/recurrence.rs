//! The fast route: A_v = Σ_ℓ d^ℓ_mn(β_v) f^ℓ, with d from its three-term recurrence in ℓ.
//!
//! Writing d^ℓ = c_ℓ y_ℓ, with c chosen to cancel one coefficient, leaves two multiply-adds:
//!
//! ```text
//! y_(ℓ+1) = a_ℓ (cos β − mn/(ℓ(ℓ+1))) y_ℓ − y_(ℓ−1)
//! ```
//!
//! Both a and c are a function of (ℓ, m) times the same of (ℓ, n), so tables are O(L²).

use super::contraction::{Route, Task};
use super::panel::{self, PANEL, PanelRow, Row, SLACK};
use super::scratch::Arena;
use super::simd::{Element, prefetch, vectorised};
use super::wigner_panel::{self, HEADROOM, Start};
use crate::base::error::Result;
use crate::base::float::parity_sign;
use crate::base::memory;
use crate::group::tables::Extended;
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

/// Each table of powers carries a factor of 2 to this power, against underflow.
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

impl NodeBlock {
    fn new(grid: &Grid, first: usize) -> Self {
        let nodes = grid.nodes();
        let band = grid.band();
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
        let mut slopes = vec![0.0; size + 1];
        let mut scales = vec![0.0; size];
        // The usual recurrence has r_ℓ = ρ_ℓm ρ_ℓn, with ρ_ℓm² = (ℓ² − m²)/ℓ. These are squares.
        let rho = |degree: usize| Extended::ratio(degree * degree - m * m, degree);
        let mut scale = Extended::ONE;
        let mut next = Extended::ONE;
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
    pub(super) fn new(grid: &Grid) -> Result<Self> {
        let band_limit = grid.band().band_limit();
        let both_limits = band_limit + grid.band().directional_limit();
        let floats =
            (grid.shape()[0] + PANEL) * both_limits + band_limit * (band_limit + both_limits);
        memory::check(memory::bytes_of::<f64>(floats), || format!("the recurrence on {grid}"))?;
        let reciprocal = |l: usize| if l == 0 { 0.0 } else { 1.0 / (l * (l + 1)) as f64 };
        Ok(Self {
            band_limit,
            blocks: (0..grid.shape()[0]).step_by(PANEL).map(|v| NodeBlock::new(grid, v)).collect(),
            orders: (0..band_limit).map(|m| OrderFactors::new(grid, m)).collect(),
            reciprocals: (0..=band_limit).map(reciprocal).collect(),
        })
    }

    /// Calls `apply` with each block's first node, its count of nodes, its panel of y (times q_v,
    /// for quadrature), and the first row of that which is not negligible.
    #[inline(always)]
    fn for_each_panel<T: Element>(
        &self,
        task: Task<'_>,
        mut arena: Arena<'_>,
        mut apply: impl FnMut(usize, usize, &[PanelRow<T>], usize),
    ) {
        let (m, n) = (task.orbit.m, task.orbit.n);
        let degrees = self.band_limit - m;
        let of_m = &self.orders[m];
        let of_n = &self.orders[n];
        let panel: &mut [PanelRow<T>] = arena.take(self.band_limit + SLACK);
        // Steps are taken in pairs.
        let [slopes, roots, intercepts] =
            [(); 3].map(|()| arena.take::<f64>(degrees.next_multiple_of(2)));
        let factors = of_m.slopes[m..].iter().zip(&of_n.slopes[m..]);
        slopes.iter_mut().zip(factors).for_each(|(slope, (of_m, of_n))| *slope = of_m * of_n);
        for (root, reciprocal) in roots.iter_mut().zip(&self.reciprocals[m..]) {
            *root = (m * n) as f64 * reciprocal;
        }
        let seed = of_m.seeds[n] / of_n.scales[m];
        for (index, block) in self.blocks.iter().enumerate() {
            if let Some(next) = self.blocks.get(index + 1) {
                for row in [&next.sines[m - n], &next.cosines[n]] {
                    row.iter().step_by(7).for_each(|entry| prefetch(entry));
                }
            }
            task.approach(index * PANEL..index * PANEL + block.count);
            for ((intercept, slope), root) in intercepts.iter_mut().zip(&*slopes).zip(&*roots) {
                *intercept = slope * (block.origin - root);
            }
            let weights = match task.weighting {
                Weighting::Plain => &[1.0; PANEL],
                Weighting::Quadrature => &block.weights,
            };
            let start = Start {
                nodes: block.count,
                degrees,
                offsets: &block.offsets,
                factors: [&block.sines[m - n], &block.cosines[n], weights],
                seed,
                slopes: slopes.as_chunks().0,
                intercepts: intercepts.as_chunks().0,
            };
            let live = wigner_panel::fill(task.lanes.level, &start, panel);
            apply(index * PANEL, block.count, panel, live);
        }
    }

    /// Multiplies each degree's row by c_ℓ.
    #[inline(always)]
    fn scale<T: Element>(&self, task: Task<'_>, degrees: &mut [Row<T>]) {
        let (m, n) = (task.orbit.m, task.orbit.n);
        let scales = self.orders[m].scales[m..].iter().zip(&self.orders[n].scales[m..]);
        for (row, (of_m, of_n)) in degrees.iter_mut().zip(scales) {
            let scale = T::rounded(of_m * of_n);
            *row = row.map(|value| value * scale);
        }
    }
}

impl<T: Element> Route<T> for Recurrence {
    fn scratch_bytes(&self) -> usize {
        Arena::bytes::<PanelRow<T>>(self.band_limit + SLACK)
            + 3 * Arena::bytes::<f64>(self.band_limit + 1)
    }

    fn synthesise(
        &self,
        task: Task<'_>,
        degrees: &mut [Row<T>],
        rings: &mut [Row<T>],
        arena: Arena<'_>,
    ) {
        let count = self.band_limit - task.orbit.m;
        vectorised!(task.lanes.level, _simd => {
            self.scale(task, degrees);
            self.for_each_panel(task, arena, |first, nodes, values, live| {
                let output = panel::block(rings, first);
                panel::spread(task.lanes, &values[live..count], nodes, &degrees[live..], output);
            });
        });
    }

    fn analyse(&self, task: Task<'_>, rings: &[Row<T>], degrees: &mut [Row<T>], arena: Arena<'_>) {
        let count = self.band_limit - task.orbit.m;
        vectorised!(task.lanes.level, _simd => {
            self.for_each_panel(task, arena, |first, nodes, values, live| {
                let input = &rings[first..first + nodes];
                panel::collect(task.lanes, &values[live..], count - live, input, &mut degrees[live..]);
            });
            self.scale(task, degrees);
        });
    }
}
