//! Each grid's nodes β_v, its weights q_v, and the matrices of the β contraction.

use std::f64::consts::PI;
use std::ops::{Add, Mul, Sub};
use std::sync::OnceLock;

use super::{Extended, Phase};

/// Equal steps round a whole meridian, over both poles. The rings are those with β ≤ π.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Circle {
    pub(crate) points: usize,
    /// Whether the first point is half a step from the north pole, not on it.
    pub(crate) is_offset: bool,
}

impl Circle {
    pub(crate) fn rings(self) -> usize {
        (self.points + 2 - usize::from(self.is_offset)) / 2
    }

    /// The point at −β. A pole is its own.
    pub(crate) fn opposite(self, ring: usize) -> usize {
        (self.points - ring - usize::from(self.is_offset)) % self.points
    }
}

/// How ∫ A(β) d(β) sin β dβ is taken from the values of A on the rings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// As a sum with the weights q_v.
    Weights,
    /// As the integral of the trigonometric interpolant of A, continued round the circle with the
    /// parity of m − n. Its highest frequency is shared equally with its negative.
    Interpolant,
}

/// A grid's rings, with β ascending.
#[derive(Clone)]
pub(crate) struct Nodes {
    band_limit: usize,
    phases: Vec<Phase>,
    /// Computed on first use, as that takes O(L²).
    weights: OnceLock<Vec<Extended>>,
    circle: Option<Circle>,
    rule: Rule,
}

/// The matrices of the β contraction: for even m − n, then for odd. Each is [ring v][k], k < L.
///
/// On mirrored nodes, ring V−1−v has ring v's entries times (−1)^(k+m−n).
pub(crate) type BetaMatrices = [Vec<f64>; 2];

impl Nodes {
    /// The roots of P_L(cos β), with q_v = 2 (sin β_v / (L P_(L−1)(cos β_v)))².
    pub(crate) fn gauss_legendre(band_limit: usize) -> Self {
        let ratios: Vec<_> = (1..band_limit).map(|k| Extended::ratio(k, k + 1)).collect();
        let northern = (0..band_limit.div_ceil(2)).step_by(ROOTS_AT_ONCE);
        let (phases, weights): (Vec<_>, Vec<_>) =
            northern.flat_map(|first| legendre_roots(&ratios, first)).unzip();
        Self {
            band_limit,
            phases: mirrored(&phases, band_limit, Phase::supplement),
            weights: mirrored(&weights, band_limit, |weight| weight).into(),
            circle: None,
            rule: Rule::Weights,
        }
    }

    /// The rings of a circle. [`Rule::Weights`] is for an offset circle of 4L points.
    pub(crate) fn equiangular(band_limit: usize, circle: Circle, rule: Rule) -> Self {
        let rings = circle.rings();
        let first = Phase::of_turn(usize::from(circle.is_offset), 2 * circle.points);
        let step = Phase::of_turn(1, circle.points);
        let mut phases: Vec<_> =
            std::iter::successors(Some(first), |&phase| Some(phase * step)).take(rings).collect();
        // The equator and the south pole are made exact.
        if circle.points.is_multiple_of(2) {
            if rings % 2 == 1 {
                phases[rings / 2] = Phase::of_turn(1, 4);
            }
            phases = mirrored(&phases, rings, Phase::supplement);
        } else if circle.is_offset {
            phases[rings - 1] = Phase::of_turn(1, 2);
        }
        Self { band_limit, phases, weights: OnceLock::new(), circle: Some(circle), rule }
    }

    /// Rings at these angles and at their mirror images, for sums without weights.
    pub(crate) fn unweighted(band_limit: usize, northern: &[Phase], rings: usize) -> Self {
        Self {
            band_limit,
            phases: mirrored(northern, rings, Phase::supplement),
            weights: vec![Extended::ONE; rings].into(),
            circle: None,
            rule: Rule::Weights,
        }
    }

    /// The circle, if the rings are equally spaced.
    pub(crate) fn circle(&self) -> Option<Circle> {
        self.circle
    }

    pub(crate) fn rule(&self) -> Rule {
        self.rule
    }

    /// Whether β_(V−1−v) = π − β_v.
    pub(crate) fn is_mirrored(&self) -> bool {
        self.circle.is_none_or(|circle| circle.points.is_multiple_of(2))
    }

    /// e^(iβ_v).
    pub(crate) fn phases(&self) -> &[Phase] {
        &self.phases
    }

    /// q_v. Under [`Rule::Interpolant`] they integrate a mode with even m − n.
    pub(crate) fn weights(&self) -> &[Extended] {
        self.weights.get_or_init(|| match self.rule {
            Rule::Weights => self.fejer_weights(),
            Rule::Interpolant => {
                let moments = self.sine_moments();
                let first = |ring| self.interpolant_integrals(ring, &moments).next();
                (0..self.phases.len()).filter_map(first).map(|integral| integral.cos).collect()
            }
        })
    }

    /// q_t = (2/L) sin β_t Σ_(j<L) sin((2j+1)β_t) / (2j+1), at β_t = π(2t+1)/(4L).
    fn fejer_weights(&self) -> Vec<Extended> {
        let size = self.band_limit;
        let roots = Phase::roots_of_unity(8 * size);
        let factors: Vec<_> = (0..size).map(|j| Extended::ratio(2, size * (2 * j + 1))).collect();
        let northern = (0..size).map(|ring| {
            let sum = factors.iter().enumerate().fold(Extended::ZERO, |sum, (j, &factor)| {
                sum + roots[(2 * j + 1) * (2 * ring + 1) % roots.len()].sin * factor
            });
            roots[2 * ring + 1].sin * sum
        });
        mirrored(&northern.collect::<Vec<_>>(), 2 * size, |weight| weight)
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

    /// q_v t_k(β_v) / `divisor`, or what takes its place for an interpolant: the matrices that turn a mode's
    /// values at the nodes into ∫ A(β) t_k(β) sin β dβ.
    pub(crate) fn quadrature_matrices(&self, divisor: usize) -> BetaMatrices {
        let moments = self.sine_moments();
        self.matrices(Extended::ratio(1, divisor), |ring| {
            if self.rule == Rule::Interpolant {
                return self.interpolant_integrals(ring, &moments).collect();
            }
            let powers = self.phases[ring].powers().take(self.band_limit);
            powers.map(|power| power.scaled(self.weights()[ring])).collect()
        })
    }

    fn matrices(&self, factor: Extended, row: impl Fn(usize) -> Vec<Phase>) -> BetaMatrices {
        let mut matrices =
            [(); 2].map(|()| Vec::with_capacity(self.phases.len() * self.band_limit));
        for (k, entry) in (0..self.phases.len()).flat_map(|ring| row(ring).into_iter().enumerate())
        {
            let entry = entry.scaled(factor).to_c64() * if k == 0 { 1.0 } else { 2.0 };
            matrices[0].push(entry.re);
            matrices[1].push(entry.im);
        }
        matrices
    }

    /// [`sine_moment`] for p < 2L.
    fn sine_moments(&self) -> Vec<Extended> {
        (0..2 * self.band_limit).map(sine_moment).collect()
    }

    /// For each k, the weight of one ring in ∫ A cos kβ sin β dβ (A even) and in
    /// ∫ A sin kβ sin β dβ (A odd), where A interpolates a circle of M = 2L−1 or 2L points.
    ///
    /// They are the two parts of U_k = c Σ_(|j|<L) e^(−ijβ) I(j+k), with c = 2/M, or half that at a
    /// pole. The sum's window slides by one for each k. At M = 2L the frequency L adds to it.
    fn interpolant_integrals(
        &self,
        ring: usize,
        moments: &[Extended],
    ) -> impl Iterator<Item = Phase> {
        let size = self.band_limit;
        let circle = self.circle.expect("an interpolant needs equal steps");
        let phase = self.phases[ring];
        let powers: Vec<_> = phase.powers().take(size + 1).collect();
        let first =
            (2..size).step_by(2).fold(moments[0], |sum, j| sum + powers[j].cos * moments[j] * 2.0);
        let share = Extended::ratio(2 - usize::from(circle.opposite(ring) == ring), circle.points);
        let highest = powers[size].cos * if circle.points == 2 * size { 0.5 } else { 0.0 };
        let mut sum = Phase { cos: first, sin: Extended::ZERO };
        (0..size).map(move |k| {
            let cos = sum.cos + highest * (moments[size + k] + moments[size - k]);
            let current = Phase { cos, ..sum }.scaled(share);
            let entering = powers[size - 1].scaled(moments[size + k]);
            let leaving = powers[size].scaled(-moments[size - 1 - k]);
            sum = sum * phase + Phase { sin: -entering.sin, ..entering } + leaving;
            current
        })
    }
}

/// I(p) = ∫ cos pβ sin β dβ over [0, π]: 2/(1−p²) at even p, else 0.
pub(crate) fn sine_moment(p: usize) -> Extended {
    match p % 2 {
        0 => Extended::from(2.0) / Extended::from(1.0 - (p as f64).powi(2)),
        _ => Extended::ZERO,
    }
}

/// A value for each ring, from those of the northern half.
fn mirrored<V: Copy>(northern: &[V], rings: usize, image: impl Fn(V) -> V) -> Vec<V> {
    let southern = northern[..rings / 2].iter().rev().map(|&value| image(value));
    northern[..rings.div_ceil(2)].iter().copied().chain(southern).collect()
}

/// Roots that are found side by side, so that no step waits for the one before.
const ROOTS_AT_ONCE: usize = 8;

/// The roots of P_L from the `first` on, with their weights. `ratios` holds k/(k+1) for 0 < k < L.
fn legendre_roots(ratios: &[Extended], first: usize) -> [(Phase, Extended); ROOTS_AT_ONCE] {
    let band_limit = ratios.len() + 1;
    let size = band_limit as f64;
    // Tricomi's estimate has three digits at worst, and each of Newton's steps doubles them.
    let mut rough: [f64; ROOTS_AT_ONCE] = std::array::from_fn(|lane| {
        let ring = first + lane;
        let estimate = (PI * (ring as f64 + 0.75) / (size + 0.5)).cos()
            * (1.0 - (size - 1.0) / (8.0 * size.powi(3)));
        if 2 * ring + 1 >= band_limit { 0.0 } else { estimate }
    });
    let is_root = |lane: usize| 2 * (first + lane) + 1 < band_limit;
    for _ in 0..3 {
        let [below, p] = legendre(ratios.iter().map(|ratio| ratio.to_f64()), rough);
        for (lane, x) in rough.iter_mut().enumerate().filter(|&(lane, _)| is_root(lane)) {
            *x -= p[lane] * (1.0 - *x * *x) / ((below[lane] - *x * p[lane]) * size);
        }
    }
    let [below, p] = legendre(ratios.iter().copied(), rough.map(Extended::from));
    std::array::from_fn(|lane| {
        // The last step is of third order. Legendre's equation gives the higher derivatives, and
        // with them P′ at the root: q = 2 / (sin β P′)².
        let x = Extended::from(rough[lane]);
        let square = Extended::ONE - x * x;
        let slope = (below[lane] - x * p[lane]) * size / square;
        let second = (x * slope * 2.0 - p[lane] * (size * (size + 1.0))) / square;
        let third = (x * second * 4.0 - slope * (size * (size + 1.0) - 2.0)) / square;
        let newton = -p[lane] / slope * if is_root(lane) { 1.0 } else { 0.0 };
        let step = newton - newton * newton * second / slope * 0.5;
        let cos = x + step;
        let sin = (Extended::ONE - cos * cos).sqrt();
        let root = sin * (slope + step * (second + step * third * 0.5));
        (Phase { cos, sin }, Extended::from(2.0) / (root * root))
    })
}

/// P_(L−1) and P_L at each x.
fn legendre<N>(ratios: impl Iterator<Item = N>, x: [N; ROOTS_AT_ONCE]) -> [[N; ROOTS_AT_ONCE]; 2]
where
    N: Copy + From<f64> + Add<Output = N> + Sub<Output = N> + Mul<Output = N>,
{
    let mut below = [N::from(1.0); ROOTS_AT_ONCE];
    let mut p = x;
    for ratio in ratios {
        for lane in 0..ROOTS_AT_ONCE {
            let raised = x[lane] * p[lane];
            (below[lane], p[lane]) = (p[lane], raised + (raised - below[lane]) * ratio);
        }
    }
    [below, p]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// ∫ x^2k dx = 2/(2k+1). The highest power depends on the nodes nearest the poles alone.
    #[test]
    fn gauss_legendre_integrates_powers_to_twenty_five_digits() {
        for band_limit in [1, 2, 3, 4, 17, 128, 1001, 4096] {
            let nodes = Nodes::gauss_legendre(band_limit);
            for k in [0, band_limit / 2, band_limit - 1] {
                let terms = nodes.phases().iter().zip(nodes.weights());
                let integral = terms.fold(Extended::ZERO, |sum, (phase, &weight)| {
                    let square = phase.cos * phase.cos;
                    let powers = std::iter::successors(Some(weight), |&term| Some(term * square));
                    let mut powers = powers.take_while(|term| term.to_f64() > 1e-60);
                    sum + powers.nth(k).unwrap_or_default()
                });
                let error = (integral / Extended::ratio(2, 2 * k + 1) - Extended::ONE).to_f64();
                assert!(error.abs() < 1e-25, "L = {band_limit}, k = {k}: {error:e}");
            }
        }
    }
}
