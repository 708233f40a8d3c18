//! Each grid's nodes β_v, its weights q_v, and the matrices of the β contraction.

use std::f64::consts::PI;

use super::{Extended, Phase};

/// A grid's rings, with β ascending.
pub(crate) struct Nodes {
    band_limit: usize,
    phases: Vec<Phase>,
    weights: Vec<Extended>,
    mirrored: bool,
}

/// The matrices of the β contraction: for even m − n, then for odd. Each is [ring v][k], k < L.
///
/// On mirrored nodes, ring V−1−v has ring v's entries times (−1)^(k+m−n).
pub(crate) type BetaMatrices = [Vec<f64>; 2];

impl Nodes {
    /// The roots of P_L(cos β), with q_v = 2 (sin β_v / (L P_(L−1)(cos β_v)))².
    pub(crate) fn gauss_legendre(band_limit: usize) -> Self {
        let size = band_limit as f64;
        let ratios: Vec<_> = (1..band_limit).map(|k| Extended::ratio(k, k + 1)).collect();
        // (P_(L−1), P_L)
        let legendre = |x: Extended| {
            ratios.iter().fold((Extended::ONE, x), |(below, p), &ratio| {
                let raised = x * p;
                (p, raised + (raised - below) * ratio)
            })
        };
        let northern = (0..band_limit.div_ceil(2)).map(|ring| {
            // Tricomi's estimate has three digits at worst, and Newton's steps double them.
            let estimate = (PI * (ring as f64 + 0.75) / (size + 0.5)).cos()
                * (1.0 - (size - 1.0) / (8.0 * size.powi(3)));
            let mut cos = Extended::from(if 2 * ring + 1 == band_limit { 0.0 } else { estimate });
            for _ in 0..5 {
                let (below, p) = legendre(cos);
                cos = cos - p * (Extended::ONE - cos * cos) / ((below - cos * p) * size);
            }
            let sin = (Extended::ONE - cos * cos).sqrt();
            let root = sin / (legendre(cos).0 * size);
            (Phase { cos, sin }, root * root * 2.0)
        });
        Self::mirror(band_limit, band_limit, northern.collect())
    }

    /// β_t = π(2t+1)/(4L), with q_t = (2/L) sin β_t Σ_(j<L) sin((2j+1)β_t) / (2j+1).
    pub(crate) fn kostelec_rockmore(band_limit: usize) -> Self {
        let roots = Phase::roots_of_unity(8 * band_limit);
        let factors: Vec<_> =
            (0..band_limit).map(|j| Extended::ratio(2, band_limit * (2 * j + 1))).collect();
        let northern = (0..band_limit).map(|ring| {
            let sum = factors.iter().enumerate().fold(Extended::ZERO, |sum, (j, &factor)| {
                sum + roots[(2 * j + 1) * (2 * ring + 1) % roots.len()].sin * factor
            });
            (roots[2 * ring + 1], roots[2 * ring + 1].sin * sum)
        });
        Self::mirror(band_limit, 2 * band_limit, northern.collect())
    }

    /// β_t = π(2t+1)/(2L−1). The weights integrate the interpolant of a mode with even m − n.
    pub(crate) fn mcewen_wiaux(band_limit: usize) -> Self {
        let phases =
            (0..band_limit).map(|ring| Phase::of_turn(2 * ring + 1, 4 * band_limit - 2)).collect();
        let mut nodes = Self { band_limit, phases, weights: Vec::new(), mirrored: false };
        let moments = nodes.sine_moments();
        nodes.weights = (0..band_limit)
            .map(|ring| nodes.interpolant_integrals(ring, &moments)[0].cos)
            .collect();
        nodes
    }

    fn mirror(band_limit: usize, rings: usize, northern: Vec<(Phase, Extended)>) -> Self {
        let southern = northern[..rings / 2]
            .iter()
            .rev()
            .map(|&(phase, weight)| (Phase { cos: -phase.cos, ..phase }, weight));
        let (phases, weights) = northern.iter().copied().chain(southern).unzip();
        Self { band_limit, phases, weights, mirrored: true }
    }

    /// Whether β_(V−1−v) = π − β_v. Such grids also have true quadrature weights.
    pub(crate) fn is_mirrored(&self) -> bool {
        self.mirrored
    }

    /// e^(iβ_v).
    pub(crate) fn phases(&self) -> &[Phase] {
        &self.phases
    }

    /// q_v.
    pub(crate) fn weights(&self) -> &[Extended] {
        &self.weights
    }

    pub(crate) fn betas(&self) -> Vec<f64> {
        // At the south pole the sine is −0, whose angle would be −π.
        self.phases.iter().map(|phase| phase.to_c64().arg().abs()).collect()
    }

    /// t_k(β_v): ε_k cos kβ_v, and ε_k sin kβ_v.
    pub(crate) fn plain_matrices(&self) -> BetaMatrices {
        self.matrices(Extended::ONE, |ring| {
            self.phases[ring].powers().take(self.band_limit).collect()
        })
    }

    /// q_v t_k(β_v) / `divisor`, or on `mw` what takes its place: the matrices that turn a mode's
    /// values at the nodes into ∫ A(β) t_k(β) sin β dβ.
    pub(crate) fn quadrature_matrices(&self, divisor: usize) -> BetaMatrices {
        let moments = self.sine_moments();
        self.matrices(Extended::ratio(1, divisor), |ring| {
            if !self.mirrored {
                return self.interpolant_integrals(ring, &moments);
            }
            let powers = self.phases[ring].powers().take(self.band_limit);
            powers.map(|power| scaled(power, self.weights[ring])).collect()
        })
    }

    fn matrices(&self, factor: Extended, row: impl Fn(usize) -> Vec<Phase>) -> BetaMatrices {
        let mut matrices =
            [(); 2].map(|()| Vec::with_capacity(self.phases.len() * self.band_limit));
        for (k, entry) in (0..self.phases.len()).flat_map(|ring| row(ring).into_iter().enumerate())
        {
            let entry = scaled(entry, factor).to_c64() * if k == 0 { 1.0 } else { 2.0 };
            matrices[0].push(entry.re);
            matrices[1].push(entry.im);
        }
        matrices
    }

    /// I(p) = ∫ cos pβ sin β dβ over [0, π], for p < 2L: 2/(1−p²) at even p, else 0.
    fn sine_moments(&self) -> Vec<Extended> {
        let moment = |p: usize| match p % 2 {
            0 => Extended::from(2.0) / Extended::from(1.0 - (p * p) as f64),
            _ => Extended::ZERO,
        };
        (0..2 * self.band_limit).map(moment).collect()
    }

    /// On `mw`, for each k, the weight of one ring in ∫ A cos kβ sin β dβ (A even) and in
    /// ∫ A sin kβ sin β dβ (A odd), where A interpolates the 2L−1 nodes of the whole circle.
    ///
    /// They are the two parts of U_k = c Σ_(|j|<L) e^(−ijβ) I(j+k), with c = 2/(2L−1), or half
    /// that at the pole, which has no mirror image. The sum's window slides by one for each k.
    fn interpolant_integrals(&self, ring: usize, moments: &[Extended]) -> Vec<Phase> {
        let size = self.band_limit;
        let phase = self.phases[ring];
        let powers: Vec<_> = phase.powers().take(size + 1).collect();
        let first =
            (2..size).step_by(2).fold(moments[0], |sum, j| sum + powers[j].cos * moments[j] * 2.0);
        let share = Extended::ratio(if ring + 1 == size { 1 } else { 2 }, 2 * size - 1);
        let mut sum = Phase { cos: first, sin: Extended::ZERO };
        let slide = |k: usize| {
            let current = scaled(sum, share);
            let entering = scaled(powers[size - 1], moments[size + k]);
            let leaving = scaled(powers[size], moments[size - 1 - k]);
            let turned = sum * phase;
            sum = Phase {
                cos: turned.cos + entering.cos - leaving.cos,
                sin: turned.sin - entering.sin - leaving.sin,
            };
            current
        };
        (0..size).map(slide).collect()
    }
}

fn scaled(phase: Phase, factor: Extended) -> Phase {
    Phase { cos: phase.cos * factor, sin: phase.sin * factor }
}
