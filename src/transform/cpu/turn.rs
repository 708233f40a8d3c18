//! Rotating spherical harmonics, y = D^ℓ(R) x, as turns about z between two quarter turns:
//!
//! ```text
//! y_m = i^−m e^(−imα) Σ_k Δ_km e^(ikβ) Σ_n Δ_kn i^n e^(−inγ) x_n
//! ```
//!
//! Δ_kn obeys a recurrence in k, from ℓ down, whose nodes are the orders n. As
//! Δ_(k,−n) = (−1)^(ℓ+k) Δ_kn and Δ_(−k,n) = (−1)^(ℓ+n) Δ_kn, each sum is two sweeps over k, n ≥ 0:
//! one for the even n and one for the odd, each with its even and odd steps apart.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::Level;
use num_complex::Complex;

use super::recurrence::{Abscissae, Chain, Factorials, Steps, Sweep, SweepShape};
use super::scratch::{Arena, Pool};
use crate::base::error::Result;
use crate::base::panel::PANEL;
use crate::base::simd::{vector_length, vectorised};
use crate::group::rotation::Rotation;
use crate::group::wigner::phases;

type C64 = Complex<f64>;

/// One rotation, for every degree below a band-limit.
pub(crate) struct Turn {
    level: Level,
    /// For the orders from 0 on: i^n e^(−inγ), e^(−ikβ) and i^−m e^(−imα).
    phases: [Vec<C64>; 3],
    /// Whether β is 0, where the phases alone give an exact result.
    is_about_z: bool,
    /// The even orders, and the odd.
    nodes: [Vec<Abscissae>; 2],
    factorials: Factorials,
    scratch: Pool,
}

impl Turn {
    pub(crate) fn new(band_limit: usize, rotation: Rotation) -> Self {
        let [alpha, beta, gamma] = rotation.zyz();
        let phases = [(gamma, C64::I), (beta, C64::ONE), (alpha, -C64::I)].map(|(angle, unit)| {
            let units = [C64::ONE, unit, unit * unit, unit.conj()].into_iter().cycle();
            phases(band_limit, angle).zip(units).map(|(phase, unit)| phase * unit).collect()
        });
        let nodes =
            |first| (first..band_limit).step_by(2 * PANEL).map(Abscissae::of_integers).collect();
        Self {
            level: Level::new(),
            phases,
            is_about_z: beta == 0.0,
            nodes: [nodes(0), nodes(1)],
            factorials: Factorials::up_to(2 * band_limit),
            scratch: Pool::default(),
        }
    }

    /// Replaces each of the vectors x, which run from order −ℓ to ℓ and lie end to end, by D^ℓ x.
    pub(crate) fn apply(&self, degree: usize, vectors: &mut [C64]) -> Result<()> {
        let side = 2 * degree + 1;
        let multiply = |vectors: &mut [C64], phases: &[C64]| {
            for vector in vectors.chunks_mut(side) {
                let (negative, positive) = vector.split_at_mut(degree);
                positive.iter_mut().zip(phases).for_each(|(value, phase)| *value *= phase);
                negative
                    .iter_mut()
                    .rev()
                    .zip(&phases[1..])
                    .for_each(|(value, phase)| *value *= phase.conj());
            }
        };
        multiply(vectors, &self.phases[0]);
        if degree > 0 && !self.is_about_z {
            let floats = 2 * vectors.len() / side;
            let shape = SweepShape::new(self.level, vector_length::<f64>(self.level), 2, floats);
            // One size for all degrees, so that a buffer is made once.
            let bytes = Self::scratch_bytes(shape, self.phases[0].len());
            self.scratch.with(bytes, |arena| self.tilt(shape, degree, vectors, arena))?;
        }
        multiply(vectors, &self.phases[2]);
        Ok(())
    }

    fn scratch_bytes(shape: SweepShape, band_limit: usize) -> usize {
        let blocks = band_limit.div_ceil(2 * PANEL);
        2 * Arena::bytes::<f64>((band_limit + shape.spare_rows()) * shape.width)
            + Arena::bytes::<f64>(blocks * PANEL * shape.stride())
            + 3 * Arena::bytes::<Chain>(blocks)
            + Steps::scratch_bytes(band_limit)
            + Sweep::scratch_bytes::<f64>(blocks)
    }

    /// The two sums, and the turn by β between them.
    fn tilt(&self, shape: SweepShape, degree: usize, vectors: &mut [C64], mut arena: Arena<'_>) {
        let side = 2 * degree + 1;
        let width = shape.width / 2;
        let steps = &Steps::over_orders(self.level, degree, &mut arena);
        // The class in which ℓ + n is even comes first.
        let firsts = [degree % 2, 1 - degree % 2];
        let seeds = firsts.map(|first| self.seeds(steps, first, &mut arena));
        let chains = arena.take::<Chain>(seeds[0].len());
        let at_nodes = arena.take::<C64>(seeds[0].len() * PANEL * 2 * width);
        let mut at_steps =
            firsts.map(|_| arena.take::<C64>((degree + 1 + shape.spare_rows()) * width));
        let mut sweep = |class: usize, run: &mut dyn FnMut(Sweep<'_>, Arena<'_>)| {
            let chains = &mut chains[..seeds[class].len()];
            chains.copy_from_slice(seeds[class]);
            let nodes = &self.nodes[firsts[class]];
            run(Sweep { shape, steps, nodes, chains, errand: &|| {} }, arena.reborrow());
        };

        for (class, sums) in at_steps.iter_mut().enumerate() {
            at_nodes.fill(C64::ZERO);
            for (n, terms) in
                (firsts[class]..=degree).step_by(2).zip(at_nodes.chunks_exact_mut(2 * width))
            {
                for (column, vector) in vectors.chunks_exact(side).enumerate() {
                    let [up, down] = [vector[degree + n], vector[degree - n]];
                    terms[column] = if n == 0 { up } else { up + down };
                    terms[width + column] = up - down;
                }
            }
            sums.fill(C64::ZERO);
            sweep(class, &mut |sweep, arena| {
                sweep.collect::<f64>(cast_slice(at_nodes), cast_slice_mut(sums), arena)
            });
        }
        let [even, odd] = &mut at_steps;
        let rows = even.chunks_exact_mut(width).zip(odd.chunks_exact_mut(width));
        for ((even, odd), k) in rows.zip((0..=degree).rev()) {
            // Each k stands for −k too.
            let phase = self.phases[1][k] * if k == 0 { 1.0 } else { 2.0 };
            for (even, odd) in even.iter_mut().zip(odd) {
                let turned = |own: C64, other: C64| {
                    own * phase.re + C64::new(other.im, -other.re) * phase.im
                };
                (*even, *odd) = (turned(*even, *odd), turned(*odd, *even));
            }
        }
        for (class, terms) in at_steps.iter().enumerate() {
            sweep(class, &mut |sweep, arena| {
                sweep.spread::<f64>(cast_slice(terms), cast_slice_mut(at_nodes), arena)
            });
            for (m, sums) in
                (firsts[class]..=degree).step_by(2).zip(at_nodes.chunks_exact(2 * width))
            {
                for (column, vector) in vectors.chunks_exact_mut(side).enumerate() {
                    vector[degree - m] = sums[column] - sums[width + column];
                    vector[degree + m] = sums[column] + sums[width + column];
                }
            }
        }
    }

    /// Chains that start from Δ_ℓn = (−1)^(ℓ−n) 2^−ℓ √C(2ℓ, ℓ+n), at every second n from `first` on.
    fn seeds<'a>(&self, steps: &Steps<'_>, first: usize, arena: &mut Arena<'a>) -> &'a [Chain] {
        let degree = steps.count() - 1;
        let chains = arena.take::<Chain>((degree + 1 - first).div_ceil(2 * PANEL));
        let sign = if (degree - first).is_multiple_of(2) { 1.0 } else { -1.0 };
        vectorised!(self.level, _simd => for (chain, first) in chains.iter_mut().zip((first..).step_by(2 * PANEL)) {
            let (root, exponent) = self.factorials.root_of_binomial(degree, first, 1.0 / steps.slopes[0]);
            let mut seeds = [0.0; PANEL];
            for (lane, ratio) in seeds.iter_mut().enumerate() {
                let n = first as f64 + f64::from(2 * lane as i32);
                let [below, above] = [(degree as f64 - n).max(0.0), degree as f64 + n];
                *ratio = below * (below - 1.0).abs() / ((above + 1.0) * (above + 2.0));
            }
            let mut square = 1.0;
            seeds.iter_mut().for_each(|slot| (*slot, square) = (square, square * *slot));
            seeds.iter_mut().for_each(|slot| *slot = slot.sqrt() * (root * sign));
            chain.start(seeds, exponent - degree as i32, 0.25);
        });
        chains
    }
}
