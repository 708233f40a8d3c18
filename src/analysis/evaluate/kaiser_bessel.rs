//! The Kaiser-Bessel kernel that carries values between the fine grid and arbitrary angles:
//!
//! ```text
//! φ(x) = I₀(b √(1 − (2x/w)²)) / I₀(b)  for |x| ≤ w/2 grid steps
//! ```

use std::f64::consts::PI;

use fearless_simd::{Simd, f64x4, prelude::*};

/// The most nodes that a kernel spans along one axis.
pub(super) const MAX_WIDTH: usize = 16;

/// The largest error in one term of a 3-D Fourier series, on a grid twice as fine as the series
/// needs, for widths from 2. A test holds the kernel to these.
const ERRORS: [f64; MAX_WIDTH - 1] = [
    4e-1, 4e-2, 5e-3, 6e-4, 5e-5, 6e-6, 9e-7, 8e-8, 1e-8, 1e-9, 1.2e-10, 1.6e-11, 1.6e-12, 2e-13,
    1e-13,
];

/// A kernel of one width. A point at `t` in [0, 1] within its cell weighs node i by
/// φ(i + 1 − w/2 − t), which is held as a polynomial in 2t − 1.
pub(super) struct KaiserBessel {
    width: usize,
    shape: f64,
    /// [power, descending][1 + node], with zeros before and after the nodes.
    polynomials: Vec<[f64; 1 + MAX_WIDTH]>,
}

impl KaiserBessel {
    /// The width of the narrowest kernel that meets `tolerance`.
    pub(super) fn width_for(tolerance: f64) -> usize {
        ERRORS.iter().position(|&error| error <= tolerance).map_or(MAX_WIDTH, |index| index + 2)
    }

    pub(super) fn new(width: usize) -> Self {
        // Beatty, Nishimura and Pauly's choice for twofold oversampling.
        let shape = PI * ((0.75 * width as f64).powi(2) - 0.8).sqrt();
        let half = width as f64 / 2.0;
        let value = |x: f64| {
            bessel_of_square(shape * shape * (1.0 - (x / half).powi(2)))
                / bessel_of_square(shape * shape)
        };
        let terms = width + 2;
        let mut polynomials = vec![[0.0; 1 + MAX_WIDTH]; terms];
        for node in 0..width {
            let powers = interpolate(terms, |z| value(node as f64 + 0.5 - half - z / 2.0));
            for (row, power) in polynomials.iter_mut().rev().zip(powers) {
                row[1 + node] = power;
            }
        }
        Self { width, shape, polynomials }
    }

    /// How many nodes a point touches along each axis.
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// The width rounded up to whole vectors of weights.
    pub(super) fn padded_width(&self) -> usize {
        self.width.next_multiple_of(4)
    }

    /// ∫ φ(x) cos(ωx) dx, for ω up to π/2 radians a step.
    pub(super) fn transform(&self, frequency: f64) -> f64 {
        let width = self.width as f64;
        let root = (self.shape.powi(2) - (frequency * width / 2.0).powi(2)).sqrt();
        width * root.sinh() / root / bessel_of_square(self.shape * self.shape)
    }

    /// The weights along three axes, for a point at `offsets` within its cell. `QUADS` is a
    /// quarter of the padded width. If `delayed`, a zero comes before those of the last axis.
    #[inline(always)]
    pub(super) fn weights<S: Simd, const QUADS: usize>(
        &self,
        simd: S,
        offsets: [f64; 3],
        delayed: bool,
    ) -> [[f64x4<S>; QUADS]; 3] {
        let mut sums = [[f64x4::splat(simd, 0.0); QUADS]; 3];
        let firsts = [1, 1, usize::from(!delayed)];
        for row in &self.polynomials {
            for (axis, sums) in sums.iter_mut().enumerate() {
                let z = f64x4::splat(simd, 2.0 * offsets[axis] - 1.0);
                let quads = row[firsts[axis]..][..4 * QUADS].as_chunks::<4>().0;
                for (sum, quad) in sums.iter_mut().zip(quads) {
                    *sum = sum.mul_add(z, f64x4::load_array_ref(simd, quad));
                }
            }
        }
        sums
    }
}

/// I₀(√square), by its series of positive terms.
fn bessel_of_square(square: f64) -> f64 {
    (1..=80).rev().fold(1.0, |sum, k| 1.0 + sum * square / f64::from(4 * k * k))
}

/// The polynomial through `function` at `terms` Chebyshev nodes of [−1, 1], by ascending power.
fn interpolate(terms: usize, function: impl Fn(f64) -> f64) -> Vec<f64> {
    let cosine = |order: usize, node: usize| {
        (PI * (order * (2 * node + 1) % (4 * terms)) as f64 / (2 * terms) as f64).cos()
    };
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

    #[test]
    fn every_width_reproduces_every_wave_within_its_stated_error() {
        let mut failures = Vec::new();
        for (width, bound) in (2..).zip(ERRORS) {
            let kernel = KaiserBessel::new(width);
            let mut worst = 0f64;
            for offset in (0..=64).map(|step| f64::from(step) / 64.0) {
                let weights = dispatch!(Level::new(), simd => {
                    kernel.weights::<_, 4>(simd, [offset; 3], false)[0].map(|quad| quad.to_array())
                });
                for frequency in (0..=200).map(|step| f64::from(step) * PI / 400.0) {
                    let sum: Complex<f64> = (weights.as_flattened().iter().enumerate())
                        .map(|(node, &weight)| {
                            let x = (node + 1) as f64 - width as f64 / 2.0 - offset;
                            Complex::from_polar(weight, frequency * x)
                        })
                        .sum();
                    worst = worst.max(((sum / kernel.transform(frequency)).powi(3) - 1.0).norm());
                }
            }
            if worst > bound {
                failures.push((width, worst));
            }
        }
        assert_eq!(failures, []);
    }
}
