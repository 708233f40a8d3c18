//! Giving a signal the symmetry of a group, with P^ℓ = mean_s conj(D^ℓ(s)): f^ℓ P^ℓ for a crystal's,
//! and P^ℓ f^ℓ for a specimen's.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex;

use super::Symmetry;
use crate::base::error::Result;
use crate::base::float::parity_sign;
use crate::base::memory;
use crate::group::wigner::{SmallD, signed_phases};
use crate::signal::coefficients::Coefficients;

/// Entries of the mean over a group that are smaller are zeros, but for rounding.
const ROUNDING: f64 = 1e-14;

/// A row, a column and the entry there.
type Entry = (usize, usize, Complex<f64>);

/// The group must not mix orders n that the signal has with those that it lacks.
pub(super) fn symmetrise_right(signal: &mut Coefficients<f64>, group: Symmetry) -> Result<()> {
    let band = signal.band();
    let Some(mean) = GroupMean::new(group, band.band_limit(), band.directional_limit())? else {
        return Ok(());
    };
    signal.for_each_degree(|degree, block| {
        let entries = mean.entries(degree, band.max_n(degree));
        let mut product = vec![Complex::ZERO; band.width(degree)];
        for row in block.chunks_mut(product.len()) {
            product.fill(Complex::ZERO);
            for &(from, to, entry) in &entries {
                product[to] += row[from] * entry;
            }
            row.copy_from_slice(&product);
        }
    })
}

pub(super) fn symmetrise_left(signal: &mut Coefficients<f64>, group: Symmetry) -> Result<()> {
    let band = signal.band();
    let Some(mean) = GroupMean::new(group, band.band_limit(), band.band_limit())? else {
        return Ok(());
    };
    let largest = band.degree_range(band.band_limit() - 1).len();
    memory::check_each_thread(memory::bytes_of::<Complex<f64>>(largest), "the symmetry")?;
    signal.for_each_degree(|degree, block| {
        let width = band.width(degree);
        let factors = block.to_vec();
        block.fill(Complex::ZERO);
        for (to, from, entry) in mean.entries(degree, degree) {
            let terms = block[to * width..][..width].iter_mut().zip(&factors[from * width..]);
            terms.for_each(|(sum, factor)| *sum += entry * factor);
        }
    })
}

/// Every member of these groups has β = 0, π/2 or π.
struct GroupMean {
    /// Only orders that are multiples of this are left.
    fold: usize,
    order: f64,
    /// For each β, every member's e^(−imα) and e^(−inγ).
    members: [Vec<[Vec<Complex<f64>>; 2]>; 3],
    quarter_turn: Option<SmallD<f64>>,
}

impl GroupMean {
    /// For orders below `order_limit`. `None` if the group changes nothing.
    fn new(group: Symmetry, band_limit: usize, order_limit: usize) -> Result<Option<Self>> {
        let mut members: [Vec<_>; 3] = Default::default();
        for [alpha, beta, gamma] in group.rotations().into_iter().map(|member| member.zyz()) {
            let phases = [alpha, gamma].map(|angle| signed_phases(order_limit - 1, angle));
            members[(2.0 * beta / PI).round() as usize].push(phases);
        }
        let is_cubic = !members[1].is_empty();
        if is_cubic {
            memory::check_each_thread(
                memory::bytes_of::<Entry>(4 * band_limit * order_limit),
                "the symmetry",
            )?;
        }
        let quarter_turn = is_cubic.then(|| SmallD::new(band_limit, FRAC_PI_2));
        let mean =
            Self { fold: group.main_fold(), order: group.order() as f64, members, quarter_turn };
        Ok((group != Symmetry::C1).then_some(mean))
    }

    /// The entries of P^ℓ with both orders up to `highest`, but for the zeros.
    fn entries(&self, degree: usize, highest: usize) -> Vec<Entry> {
        let width = 2 * highest + 1;
        let quarter_turn =
            self.quarter_turn.as_ref().map(|small_d| small_d.columns(degree, highest));
        let orders = (highest % self.fold..width).step_by(self.fold);
        let mut entries = Vec::new();
        for row in orders.clone() {
            let opposite = width - 1 - row;
            let columns: Vec<_> = match quarter_turn {
                Some(_) => orders.clone().collect(),
                None if row == opposite => vec![row],
                None => vec![row, opposite],
            };
            for column in columns {
                let m = row as isize - highest as isize;
                let small_d = [
                    f64::from(row == column),
                    quarter_turn
                        .as_ref()
                        .map_or(0.0, |matrix| matrix[(row + degree - highest) * width + column]),
                    f64::from(column == opposite) * parity_sign(degree as isize + m),
                ];
                let phase = |[left, right]: &[Vec<Complex<f64>>; 2]| {
                    let skipped = left.len() / 2 - highest;
                    left[skipped + row] * right[skipped + column]
                };
                let terms = self.members.iter().zip(small_d).filter(|&(_, d)| d != 0.0);
                let sum: Complex<f64> = terms
                    .map(|(members, d)| members.iter().map(phase).sum::<Complex<f64>>() * d)
                    .sum();
                if sum.l1_norm() > ROUNDING * (self.order + degree as f64) {
                    entries.push((row, column, sum.conj() / self.order));
                }
            }
        }
        entries
    }
}
