//! The accurate route, which is the paper's: the Δ contraction, then the β contraction.
//!
//! ```text
//! G_k = s_mn Σ_ℓ Δ^ℓ_km Δ^ℓ_kn f^ℓ        A_v = Σ_k t_k(β_v) G_k
//! ```
//!
//! The second sum is taken over even and odd k apart, E_v and O_v. Then E + O is the value at β_v
//! and σ(E − O) that at π − β_v, so on mirrored nodes half of the rings suffice.

use std::sync::OnceLock;

use super::contraction::{Route, Task};
use super::panel::{self, PANEL, PanelRow, Row, SLACK};
use super::scratch::Arena;
use super::simd::{Element, vectorised};
use crate::base::error::Result;
use crate::base::{interrupt, memory};
use crate::group::tables::{Delta, fold_sign};
use crate::signal::grid::Grid;
use crate::transform::engine::Weighting;

/// t_k(β_v) as panels [k/2][v], indexed by the parity of m − n, that of k, and the block of v.
type BetaPanels<T> = [[Vec<Vec<PanelRow<T>>>; 2]; 2];

pub(super) struct DeltaRoute<T> {
    grid: Grid,
    /// Δ^ℓ_km as panels [ℓ][k], by m and the block of k, without the rows where all are zero.
    deltas: Vec<Vec<Vec<PanelRow<T>>>>,
    /// For plain and for quadrature weighting.
    betas: [OnceLock<BetaPanels<T>>; 2],
}

impl<T: Element> DeltaRoute<T> {
    pub(super) fn new(grid: &Grid) -> Result<Self> {
        let size = grid.band().band_limit();
        let heights = |m: usize| (0..size).step_by(PANEL).map(move |k| size - k.max(m));
        let rows: usize = (0..size).flat_map(heights).sum();
        let one_degree = memory::bytes_of::<f64>(size * size);
        let bytes = memory::bytes_of::<PanelRow<T>>(rows) + one_degree;
        memory::check(bytes, || format!("the Δ table of {grid}"))?;
        let mut deltas: Vec<Vec<Vec<PanelRow<T>>>> =
            (0..size).map(|m| heights(m).map(Vec::with_capacity).collect()).collect();
        for degree in 0..size {
            interrupt::check()?;
            let delta = Delta::new(degree);
            for (m, panels) in deltas[..=degree].iter_mut().enumerate() {
                for (panel, values) in panels.iter_mut().zip(delta.column(m).chunks(PANEL)) {
                    panel.push(panel_row(values.iter().copied()));
                }
            }
        }
        Ok(Self { grid: grid.clone(), deltas, betas: Default::default() })
    }

    /// How many rings need E and O.
    fn nodes(&self) -> usize {
        let rings = self.grid.shape()[0];
        if self.grid.nodes().is_mirrored() { rings.div_ceil(2) } else { rings }
    }

    fn beta_slot(&self, weighting: Weighting) -> &OnceLock<BetaPanels<T>> {
        &self.betas[usize::from(weighting == Weighting::Quadrature)]
    }

    fn build_beta_panels(&self, weighting: Weighting) -> BetaPanels<T> {
        let size = self.deltas.len();
        let nodes = self.nodes();
        let matrices = match weighting {
            Weighting::Plain => self.grid.nodes().plain_matrices(),
            Weighting::Quadrature => self.grid.nodes().quadrature_matrices(1),
        };
        matrices.map(|matrix| {
            let panel = |parity: usize, first: usize| {
                let row = |k| panel_row((first..nodes).map(|v| matrix[v * size + k]));
                let rows = (parity..size).step_by(2).map(row);
                rows.chain([[T::zero(); PANEL]; SLACK]).collect()
            };
            [0, 1].map(|parity| (0..nodes).step_by(PANEL).map(|v| panel(parity, v)).collect())
        })
    }

    /// The panels for even and for odd k.
    fn beta_panels(&self, task: Task<'_>) -> &[Vec<Vec<PanelRow<T>>>; 2] {
        let panels = self.beta_slot(task.weighting).get().expect("the route has been prepared");
        &panels[usize::from(task.orbit.is_odd())]
    }

    /// Fills `products` with s_mn Δ^ℓ_km Δ^ℓ_kn for one block of k, and returns its height.
    #[inline(never)]
    fn fill(&self, task: Task<'_>, block: usize, products: &mut [PanelRow<T>]) -> usize {
        let (m, n) = (task.orbit.m, task.orbit.n);
        let of_m = &self.deltas[m][block];
        let of_n = &self.deltas[n][block];
        let of_n = &of_n[of_n.len() - of_m.len()..];
        let sign = T::rounded(fold_sign(m as isize, n as isize));
        vectorised!(task.lanes.level, _simd => {
            for ((products, of_m), of_n) in products.iter_mut().zip(of_m).zip(of_n) {
                *products = std::array::from_fn(|k| sign * of_m[k] * of_n[k]);
            }
        });
        of_m.len()
    }

    /// Rows enough for every k, or every ring, in whole panels.
    fn padded(&self) -> usize {
        self.deltas.len().next_multiple_of(PANEL) + SLACK
    }

    fn buffers<'a>(&self, mut arena: Arena<'a>) -> (&'a mut [PanelRow<T>], [&'a mut [Row<T>]; 4]) {
        (arena.take(self.padded()), [(); 4].map(|()| arena.take(self.padded())))
    }
}

fn panel_row<T: Element>(mut values: impl Iterator<Item = f64>) -> PanelRow<T> {
    // Products of smaller entries would be subnormal, which is slow, and add nothing.
    let least = T::epsilon().widened().powi(2);
    std::array::from_fn(|_| T::rounded(values.next().filter(|x| x.abs() > least).unwrap_or(0.0)))
}

/// `own` for the members at even places, `mirrored` for the others.
#[inline(always)]
fn merge<T: Element>(own: &Row<T>, mirrored: &Row<T>) -> Row<T> {
    std::array::from_fn(|index| if index & 2 == 0 { own[index] } else { mirrored[index] })
}

/// first + sign × second.
#[inline(always)]
fn combine<T: Element>(first: &Row<T>, sign: T, second: &Row<T>) -> Row<T> {
    std::array::from_fn(|index| first[index] + sign * second[index])
}

impl<T: Element> Route<T> for DeltaRoute<T> {
    fn scratch_bytes(&self) -> usize {
        Arena::bytes::<PanelRow<T>>(self.padded()) + 4 * Arena::bytes::<Row<T>>(self.padded())
    }

    fn prepare(&self, weighting: Weighting) -> Result<()> {
        let slot = self.beta_slot(weighting);
        if slot.get().is_none() {
            // Both matrices, as they are computed and as panels.
            let floats = 4 * self.grid.shape()[0] * self.padded();
            memory::check(memory::bytes_of::<f64>(floats), || {
                format!("the β table of {}", self.grid)
            })?;
            slot.get_or_init(|| self.build_beta_panels(weighting));
        }
        Ok(())
    }

    fn synthesise(
        &self,
        task: Task<'_>,
        degrees: &mut [Row<T>],
        rings: &mut [Row<T>],
        arena: Arena<'_>,
    ) {
        let size = self.deltas.len();
        let nodes = self.nodes();
        let last = self.grid.shape()[0] - 1;
        let (products, [series, half, even, odd]) = self.buffers(arena);
        for first in (0..size).step_by(PANEL) {
            let height = self.fill(task, first / PANEL, products);
            let input = &degrees[size - task.orbit.m - height..];
            let output = panel::block(series, first);
            panel::spread(task.lanes, &products[..height], size - first, input, output);
        }
        for (parity, sums) in [&mut *even, &mut *odd].into_iter().enumerate() {
            let terms = series[parity..size].iter().step_by(2);
            let half = &mut half[..terms.len()];
            half.iter_mut().zip(terms).for_each(|(slot, term)| *slot = *term);
            for (values, first) in self.beta_panels(task)[parity].iter().zip((0..).step_by(PANEL)) {
                task.approach(2 * first + parity * PANEL..2 * first + (parity + 1) * PANEL);
                panel::spread(task.lanes, values, nodes - first, half, panel::block(sums, first));
            }
        }
        let sigma = if task.orbit.is_odd() { -T::one() } else { T::one() };
        let mirrored = self.grid.nodes().is_mirrored();
        vectorised!(task.lanes.level, _simd => for v in 0..nodes {
            let own = combine(&even[v], T::one(), &odd[v]);
            let source = if mirrored { v } else { last - v };
            let opposite = combine(&even[source], -T::one(), &odd[source]).map(|x| x * sigma);
            if mirrored {
                rings[last - v] = opposite;
                rings[v] = own;
            } else {
                rings[v] = merge(&own, &opposite);
            }
        });
    }

    fn analyse(&self, task: Task<'_>, rings: &[Row<T>], degrees: &mut [Row<T>], arena: Arena<'_>) {
        let size = self.deltas.len();
        let nodes = self.nodes();
        let last = self.grid.shape()[0] - 1;
        let (products, [series, half, even, odd]) = self.buffers(arena);
        let sigma = if task.orbit.is_odd() { -T::one() } else { T::one() };
        let mirrored = self.grid.nodes().is_mirrored();
        let zero = [T::zero(); 16];
        vectorised!(task.lanes.level, _simd => for v in 0..nodes {
            let (own, opposite) = match mirrored {
                true => (rings[v], if 2 * v == last { zero } else { rings[last - v] }),
                false => (merge(&rings[v], &zero), merge(&zero, &rings[last - v])),
            };
            (even[v], odd[v]) = (combine(&own, sigma, &opposite), combine(&own, -sigma, &opposite));
        });
        for (parity, terms) in [even, odd].into_iter().enumerate() {
            let sums = series[parity..size].iter_mut().step_by(2);
            half[..sums.len()].fill(zero);
            for (values, first) in self.beta_panels(task)[parity].iter().zip((0..).step_by(PANEL)) {
                task.approach(2 * first + parity * PANEL..2 * first + (parity + 1) * PANEL);
                panel::collect(task.lanes, values, sums.len(), &terms[first..nodes], half);
            }
            sums.zip(&*half).for_each(|(slot, sum)| *slot = *sum);
        }
        for first in (0..size).step_by(PANEL) {
            let height = self.fill(task, first / PANEL, products);
            let output = &mut degrees[size - task.orbit.m - height..];
            panel::collect(task.lanes, products, height, &series[first..size], output);
        }
    }
}
