//! The Kaiser-Bessel kernel that carries values between the fine grid and arbitrary angles:
//!
//! ```text
//! φ(x) = I₀(b √(1 − (2x/w)²)) / I₀(b)  for |x| ≤ w/2 grid steps
//! ```

use std::f64::consts::PI;

use fearless_simd::{Simd, f64x4, prelude::*};

/// The most nodes that a kernel spans along one axis.
pub(super) const MAX_WIDTH: usize = 16;

/// The most zeros that may come before a point's weights, so that its vectors are aligned.
pub(super) const MAX_DELAY: usize = 3;
const ROW: usize = MAX_DELAY + MAX_WIDTH + 4;

/// The least and the greatest oversampling that a kernel is shaped for.
const OVERSAMPLING: [f64; 2] = [1.25, 4.0];

/// The steps by which the oversampling is raised in search of enough.
const STEP: f64 = 1.02;

/// A kernel of one width. A point at `t` in [0, 1] within its cell weighs node i by
/// φ(i + 1 − w/2 − t), which is held as a polynomial in 2t − 1.
pub(super) struct KaiserBessel {
    width: usize,
    shape: f64,
    /// [power, descending][`MAX_DELAY` + node], with zeros before and after the nodes.
    polynomials: Vec<[f64; ROW]>,
}

/// Beatty, Nishimura and Pauly's choice of b.
fn shape(width: usize, oversampling: f64) -> f64 {
    PI * ((width as f64 * (1.0 - 0.5 / oversampling)).powi(2) - 0.8).sqrt()
}

/// A bound on the error in one wave, fitted to measurements. A test holds the kernel to it.
fn error(width: usize, oversampling: f64) -> f64 {
    let width = width as f64;
    (9.0 + 0.65 * width)
        * (oversampling / 1.5).powf(0.55)
        * (-PI * width * (1.0 - 1.0 / oversampling).sqrt()).exp()
}

/// About how much more the highest wave must be raised than the lowest. Rounding errors grow by this.
fn gain(width: usize, oversampling: f64) -> f64 {
    let shape = shape(width, oversampling);
    (shape - (shape.powi(2) - (PI * width as f64 / (2.0 * oversampling)).powi(2)).sqrt()).exp()
}

impl KaiserBessel {
    /// How much finer than its waves need a grid must be, for three kernels of this width to meet
    /// `tolerance` together.
    pub(super) fn least_oversampling(width: usize, tolerance: f64) -> Option<f64> {
        let most_gain = (tolerance / 2e-15).cbrt().max(9.0);
        // (1 + e)³ − 1 is the error of the product.
        let most_error = (tolerance.ln_1p() / 3.0).exp_m1();
        let steps = std::iter::successors(Some(OVERSAMPLING[0]), |ratio| Some(ratio * STEP));
        (steps.take_while(|&ratio| ratio <= OVERSAMPLING[1]))
            .find(|&ratio| error(width, ratio) <= most_error && gain(width, ratio) <= most_gain)
    }

    /// A width of 1 is exact for a constant, and serves nothing else.
    pub(super) fn new(width: usize, oversampling: f64) -> Self {
        let shape = if width == 1 { 0.0 } else { shape(width, oversampling.min(OVERSAMPLING[1])) };
        let half = width as f64 / 2.0;
        let peak = bessel_of_square(shape * shape);
        let value = |x: f64| bessel_of_square(shape * shape * (1.0 - (x / half).powi(2))) / peak;
        let terms = if width == 1 { 1 } else { width + 2 };
        let mut polynomials = vec![[0.0; ROW]; terms];
        for node in 0..width {
            let powers = interpolate(terms, |z| value(node as f64 + 0.5 - half - z / 2.0));
            for (row, power) in polynomials.iter_mut().rev().zip(powers) {
                row[MAX_DELAY + node] = power;
            }
        }
        Self { width, shape, polynomials }
    }

    /// How many nodes a point touches.
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// ∫ φ(x) cos(ωx) dx, for ω in radians a step, up to π over the oversampling.
    pub(super) fn transform(&self, frequency: f64) -> f64 {
        if self.width == 1 {
            return 1.0;
        }
        let width = self.width as f64;
        let root = (self.shape.powi(2) - (frequency * width / 2.0).powi(2)).sqrt();
        width * root.sinh() / root / bessel_of_square(self.shape * self.shape)
    }

    /// The first 4·`QUADS` weights of a point at `offset` within its cell, after `delay` zeros.
    #[inline(always)]
    pub(super) fn weights<S: Simd, const QUADS: usize>(
        &self,
        simd: S,
        offset: f64,
        delay: usize,
    ) -> [f64x4<S>; QUADS] {
        let mut sums = [f64x4::splat(simd, 0.0); QUADS];
        let z = f64x4::splat(simd, 2.0 * offset - 1.0);
        let first = MAX_DELAY - delay.min(MAX_DELAY);
        for row in &self.polynomials {
            for (sum, quad) in sums.iter_mut().zip(row[first..][..4 * QUADS].as_chunks::<4>().0) {
                *sum = sum.mul_add(z, f64x4::load_array_ref(simd, quad));
            }
        }
        sums
    }
}

/// I₀(√square), by its series of positive terms.
fn bessel_of_square(square: f64) -> f64 {
    (1..=80).rev().fold(1.0, |sum, k| 1.0 + sum * (square / f64::from(4 * k * k)))
}

/// The polynomial through `function` at `terms` Chebyshev nodes of [−1, 1], by ascending power.
fn interpolate(terms: usize, function: impl Fn(f64) -> f64) -> Vec<f64> {
    let cosines: Vec<_> =
        (0..4 * terms).map(|step| (PI * step as f64 / (2 * terms) as f64).cos()).collect();
    let cosine = |order: usize, node: usize| cosines[order * (2 * node + 1) % (4 * terms)];
    let values: Vec<f64> = (0..terms).map(|node| function(cosine(1, node))).collect();
    let mut powers = vec![0.0; terms];
    // T_(order−1) and T_order, starting from T_−1 = T_1.
    let mut below = vec![0.0; terms + 1];
    let mut current = vec![0.0; terms + 1];
    (below[1], current[0]) = (1.0, 1.0);
    for order in 0..terms {
        let sum: f64 = values.iter().enumerate().map(|(node, y)| y * cosine(order, node)).sum();
        let amount = sum / terms as f64 * if order == 0 { 1.0 } else { 2.0 };
        for (power, part) in powers.iter_mut().zip(&current) {
            *power += amount * part;
        }
        for power in 0..=terms {
            let raised = if power == 0 { 0.0 } else { 2.0 * current[power - 1] };
            below[power] = raised - below[power];
        }
        std::mem::swap(&mut below, &mut current);
    }
    powers
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};
    use num_complex::Complex;

    use super::*;

    fn worst_error(width: usize, oversampling: f64) -> f64 {
        let kernel = KaiserBessel::new(width, oversampling);
        let mut worst = 0f64;
        for offset in (0..=32).map(|step| f64::from(step) / 32.0) {
            let weights = dispatch!(Level::new(), simd => {
                kernel.weights::<_, 4>(simd, offset, 0).map(|quad| quad.to_array())
            });
            for frequency in (0..=100).map(|step| f64::from(step) * PI / (100.0 * oversampling)) {
                let sum: Complex<f64> = (weights.as_flattened().iter().enumerate())
                    .map(|(node, &weight)| {
                        let x = (node + 1) as f64 - width as f64 / 2.0 - offset;
                        Complex::from_polar(weight, frequency * x)
                    })
                    .sum();
                worst = worst.max(((sum / kernel.transform(frequency)).powi(3) - 1.0).norm());
            }
        }
        worst
    }

    #[test]
    fn every_kernel_that_can_be_chosen_reproduces_every_wave_within_its_tolerance() {
        let mut failures = Vec::new();
        for tolerance in (1..=39).map(|step| 0.1f64.powf(f64::from(step) / 3.0)).chain([0.99]) {
            assert!(KaiserBessel::least_oversampling(MAX_WIDTH, tolerance).is_some());
            for width in 2..=MAX_WIDTH {
                let Some(least) = KaiserBessel::least_oversampling(width, tolerance) else {
                    continue;
                };
                // A grid's length is rounded up.
                for oversampling in [least, 1.03 * least, 1.15 * least, 3.0 * least] {
                    let error = worst_error(width, oversampling);
                    if error.is_nan() || error > tolerance {
                        failures.push((tolerance, width, oversampling, error));
                    }
                }
            }
        }
        assert_eq!(failures, []);
    }
}
