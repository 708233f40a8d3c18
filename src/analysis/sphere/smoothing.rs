//! A smoothing kernel that is band-limited and nowhere negative.
//!
//! It is h², where h = P_M(x) / (x − x₀) and x₀ is the largest root of P_M. Of all polynomials of
//! its degree, that h gives the kernel the greatest mean of x = cos θ.

use crate::group::tables::Nodes;

/// The kernel's gain at each degree below `band_limit`. The first is 1.
pub(super) fn gains(band_limit: usize) -> Vec<f64> {
    let half = band_limit.div_ceil(2);
    let root = Nodes::gauss_legendre(half).phases()[0].cos.to_f64();
    let nodes = Nodes::gauss_legendre(band_limit);
    let mut gains = vec![0.0; band_limit];
    for (phase, weight) in nodes.phases().iter().zip(nodes.weights()) {
        let x = phase.cos.to_f64();
        // Christoffel and Darboux's sum has no division by x − x₀.
        let terms = legendre(x).zip(legendre(root)).take(half).enumerate();
        let h: f64 = terms.map(|(degree, (p, q))| (2 * degree + 1) as f64 * p * q).sum();
        let mass = weight.to_f64() * h * h;
        gains.iter_mut().zip(legendre(x)).for_each(|(gain, p)| *gain += mass * p);
    }
    let total = gains[0];
    gains.iter().map(|gain| gain / total).collect()
}

/// P_0(x), P_1(x), and so on.
fn legendre(x: f64) -> impl Iterator<Item = f64> {
    (0u32..).map(f64::from).scan([0.0, 1.0], move |pair, l| {
        let [below, p] = *pair;
        *pair = [p, ((2.0 * l + 1.0) * x * p - l * below) / (l + 1.0)];
        Some(p)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_is_nowhere_negative_and_narrows_with_the_band() {
        for band_limit in [1, 2, 7, 64] {
            let gains = gains(band_limit);
            for step in 0..=500 {
                let terms =
                    gains.iter().zip(legendre((f64::from(step) * 0.00628).cos())).enumerate();
                let value: f64 = terms.map(|(l, (gain, p))| (2 * l + 1) as f64 * gain * p).sum();
                assert!(value > -1e-11, "L = {band_limit}: {value}");
            }
        }
        // The mean of cos θ is the largest root of P_4.
        assert!((gains(8)[1] - 0.861_136_311_594_052_6).abs() < 1e-14);
    }
}
