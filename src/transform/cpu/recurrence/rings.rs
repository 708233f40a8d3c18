//! Rings as blocks of nodes, with what starts the recurrence over degrees there:
//!
//! ```text
//! d^m_mn(β) = (−1)^(m−n) 2^(n−m) √C(2m, m+n) sin^(m−n) β cos^2n (β/2)
//! ```

use fearless_simd::Level;

use super::chain::{Abscissae, Chain};
use super::scaled::{Factorials, exponent_of, power_of_two};
use super::steps::Steps;
use crate::base::error::Result;
use crate::base::float::parity_sign;
use crate::base::memory;
use crate::base::panel::{PANEL, PanelRow};
use crate::base::simd::vectorised;
use crate::group::tables::{Extended, Phase};
use crate::signal::band::Band;

/// A power is the product of two rows: for its remainder by this, and for the rest.
const FINE_POWERS: usize = 32;

/// Each power of a base at a block's nodes, as mantissas and the exponent that they share.
struct Powers([Vec<(PanelRow<f64>, i32)>; 2]);

impl Powers {
    fn new(bases: impl Iterator<Item = Extended>, count: usize) -> Self {
        let mut base = ([Extended::ZERO; PANEL], 0);
        let mut one = base;
        for ((slot, unit), value) in base.0.iter_mut().zip(&mut one.0).zip(bases) {
            (*slot, *unit) = (value, Extended::ONE);
        }
        Self([count.min(FINE_POWERS), count.div_ceil(FINE_POWERS)].map(|count| {
            let mut power = one;
            let mut rows = Vec::with_capacity(count);
            for _ in 0..count {
                rows.push((power.0.map(Extended::to_f64), power.1));
                power = Self::product(&power, &base);
            }
            base = power;
            rows
        }))
    }

    fn product(
        first: &([Extended; PANEL], i32),
        second: &([Extended; PANEL], i32),
    ) -> ([Extended; PANEL], i32) {
        let products: [_; PANEL] = std::array::from_fn(|lane| first.0[lane] * second.0[lane]);
        let top = exponent_of(products.iter().fold(0.0, |top, x| x.to_f64().max(top))).max(-1000);
        // No node so far behind its neighbours matters, and four such factors stay in range.
        let scale = |x: Extended| {
            if x.to_f64() > power_of_two(top - 240) { power_of_two(-top) } else { 0.0 }
        };
        (products.map(|x| x * scale(x)), first.1 + second.1 + top)
    }

    #[inline(always)]
    fn multiply(&self, power: usize, values: &mut PanelRow<f64>, exponent: &mut i32) {
        for (row, shift) in [&self.0[0][power % FINE_POWERS], &self.0[1][power / FINE_POWERS]] {
            values.iter_mut().zip(row).for_each(|(value, factor)| *value *= factor);
            *exponent += shift;
        }
    }
}

struct RingSeeds {
    weights: PanelRow<f64>,
    least_weight: f64,
    /// The highest m at which any d^ℓ_m0 matters here.
    last_order: usize,
    sines: Powers,
    /// Of cos²(β/2).
    cosines: Powers,
}

/// Neighbouring rings, no further apart than about π/L.
pub(crate) struct RingBlocks {
    pub(crate) nodes: Vec<Abscissae>,
    seeds: Vec<RingSeeds>,
    factorials: Factorials,
}

impl RingBlocks {
    /// For the orders of `band`. Each value of y will carry its ring's weight, if there are any.
    pub(crate) fn new(band: Band, phases: &[Phase], weights: Option<&[Extended]>) -> Result<Self> {
        let size = band.band_limit();
        let rows = 2 * (FINE_POWERS + size.div_ceil(FINE_POWERS) + 4);
        memory::check(memory::bytes_of::<f64>((phases.len() + PANEL) * rows), || {
            format!("the recurrence at {band}")
        })?;
        let block = |(index, phases): (usize, &[Phase])| {
            let weight =
                |lane: usize| weights.map_or(1.0, |all| all[index * PANEL + lane].to_f64());
            let mut weights = [0.0; PANEL];
            weights[..phases.len()]
                .iter_mut()
                .enumerate()
                .for_each(|(lane, slot)| *slot = weight(lane));
            let turning =
                phases.iter().fold(0.0, |top, phase| phase.sin.to_f64().max(top)) * size as f64;
            let seeds = RingSeeds {
                weights,
                least_weight: (0..phases.len()).map(weight).fold(1.0, f64::min),
                // Past its turning point, d falls below e^−40 within this distance.
                last_order: (turning + 13.0 * (turning + 8.0).cbrt()) as usize,
                sines: Powers::new(phases.iter().map(|phase| phase.sin), size),
                cosines: Powers::new(
                    phases.iter().map(|phase| (Extended::ONE + phase.cos) * 0.5),
                    band.directional_limit(),
                ),
            };
            let cosines: Vec<_> = phases.iter().map(|phase| phase.cos).collect();
            (Abscissae::of_cosines(&cosines), seeds)
        };
        let (nodes, seeds) = phases.chunks(PANEL).enumerate().map(block).unzip();
        Ok(Self { nodes, seeds, factorials: Factorials::up_to(2 * size) })
    }

    /// Starts a chain for each block.
    #[inline(never)]
    pub(crate) fn seed(&self, level: Level, steps: &Steps<'_>, chains: &mut [Chain]) {
        let [m, n] = steps.orders;
        let (root, exponent) =
            self.factorials.root_of_binomial(m, n, (2 * m + 1) as f64 / steps.slopes[0]);
        let factor = root * parity_sign((m - n) as isize);
        vectorised!(level, _simd => for (chain, block) in chains.iter_mut().zip(&self.seeds) {
            if n == 0 && m > block.last_order {
                chain.skip();
                continue;
            }
            let mut values = block.weights;
            values.iter_mut().for_each(|value| *value *= factor);
            let mut exponent = exponent - (m - n) as i32;
            block.sines.multiply(m - n, &mut values, &mut exponent);
            block.cosines.multiply(n, &mut values, &mut exponent);
            chain.start(values, exponent, block.least_weight);
        });
    }
}
