//! The table that makes `shaders/fft.wgsl` compute a DFT: a header with the passes and their roots
//! of unity, then the chirp if there is one, and then the factors that follow each pass.
//!
//! With w = e^(2πi/n) and the chirp c_j = w^(j²/2), Bluestein's form of the DFT is
//!
//! ```text
//! y_k = c_k Σ_j (c_j x_j) conj(c_(k−j))
//! ```
//!
//! The sum is a convolution. An FFT by decimation in frequency leaves its bins out of order, and
//! the same passes backwards take them so, so nothing is ever permuted.

use num_complex::Complex;

use super::factoring::{Factoring, MOST_PASSES};
use crate::base::error::Result;
use crate::group::tables::{Extended, Phase};
use crate::transform::gpu::kernels::tables;

/// The four words of the shader's `Pass`.
const PASS_BYTES: usize = 16;
/// The complex numbers of a sector in f32. Each run of factors starts on one.
const SECTOR_POINTS: usize = 4;

/// The butterflies of one pass.
#[derive(Clone, Copy)]
struct Butterflies {
    radix: usize,
    /// The distance between the points of one.
    span: usize,
}

impl Butterflies {
    /// The place in a line of output k of a butterfly.
    fn place(self, butterfly: usize, k: usize) -> usize {
        (butterfly / self.span * self.radix + k) * self.span + butterfly % self.span
    }

    /// The power of e^(2πi/points) that follows this pass of an FFT at a place.
    fn twiddle(self, points: usize, place: usize) -> usize {
        let k = place / self.span % self.radix;
        k * (place % self.span) * (points / (self.radix * self.span))
    }
}

/// What the points of a line are multiplied by after a pass.
#[derive(Clone, Copy)]
enum Factors {
    Twiddles(Butterflies),
    /// The transform of the conjugate chirp.
    Spectrum,
    ConjugateTwiddles(Butterflies),
    Chirp,
}

struct FftPass {
    butterflies: Butterflies,
    is_inverse: bool,
    factors: Option<Factors>,
}

/// Where all is in a table.
pub(crate) struct FftTable<'a> {
    pub(super) factoring: &'a Factoring,
    pub(super) roots: usize,
    pub(super) float_bytes: usize,
}

impl FftTable<'_> {
    pub(super) fn header_bytes(&self) -> usize {
        MOST_PASSES * PASS_BYTES + self.roots * 4 * self.float_bytes
    }

    /// Where the chirp starts, in complex numbers.
    pub(super) fn chirp_start(&self) -> Option<usize> {
        self.factoring.is_convolution().then_some(self.header_bytes() / (2 * self.float_bytes))
    }

    pub(crate) fn bytes(&self) -> u64 {
        let passes = self.passes();
        let factors = passes.iter().filter(|pass| pass.factors.is_some());
        let points: usize = factors.map(|pass| self.factor_count(pass.butterflies)).sum();
        (self.header_bytes() + (self.chirp_count() + points) * 2 * self.float_bytes) as u64
    }

    fn chirp_count(&self) -> usize {
        let Factoring { length, .. } = self.factoring;
        if self.factoring.is_convolution() { length.next_multiple_of(SECTOR_POINTS) } else { 0 }
    }

    /// The room for the factors of one k.
    fn factor_pitch(&self, butterflies: Butterflies) -> usize {
        (self.factoring.points / butterflies.radix).next_multiple_of(SECTOR_POINTS)
    }

    fn factor_count(&self, butterflies: Butterflies) -> usize {
        butterflies.radix * self.factor_pitch(butterflies)
    }

    /// The passes of one FFT by decimation in frequency.
    fn descent(&self) -> Vec<Butterflies> {
        let spans = self.factoring.radices.iter().scan(self.factoring.points, |span, &radix| {
            *span /= radix;
            Some(Butterflies { radix, span: *span })
        });
        spans.collect()
    }

    fn passes(&self) -> Vec<FftPass> {
        let descent = self.descent();
        let is_convolution = self.factoring.is_convolution();
        let down = descent.iter().map(|&butterflies| {
            let factors = match butterflies.span {
                1 => is_convolution.then_some(Factors::Spectrum),
                _ => Some(Factors::Twiddles(butterflies)),
            };
            FftPass { butterflies, is_inverse: false, factors }
        });
        // Each pass back up ends by undoing the twiddles of the one above it.
        let up = descent.iter().enumerate().rev().filter(|_| is_convolution);
        let up = up.map(|(index, &butterflies)| {
            let factors = match index {
                0 => Factors::Chirp,
                _ => Factors::ConjugateTwiddles(descent[index - 1]),
            };
            FftPass { butterflies, is_inverse: true, factors: Some(factors) }
        });
        down.chain(up).collect()
    }

    pub(crate) fn contents(&self) -> Result<Vec<u8>> {
        let Factoring { length, points, .. } = *self.factoring;
        let circle = Phase::roots_of_unity(points);
        let chirp = if self.factoring.is_convolution() { chirp(length) } else { Vec::new() };
        let factor = |factors: Factors, place: usize| match factors {
            Factors::Twiddles(above) => circle[above.twiddle(points, place)].to_c64(),
            Factors::ConjugateTwiddles(above) => {
                circle[above.twiddle(points, place)].to_c64().conj()
            }
            Factors::Spectrum => spectrum(&chirp, &circle, self.bin_at(place)),
            Factors::Chirp => chirp.get(place).map_or(Complex::ZERO, |phase| phase.to_c64()),
        };

        let mut table = tables::zeros(self.bytes())?;
        let mut next_factor = self.header_bytes() / (2 * self.float_bytes);
        self.write(&mut table, next_factor, chirp.iter().map(|phase| phase.to_c64()));
        next_factor += self.chirp_count();
        let mut next_root = 0;
        for (index, FftPass { butterflies, is_inverse, factors }) in
            self.passes().into_iter().enumerate()
        {
            let Butterflies { radix, span } = butterflies;
            let words = [radix, span, next_root, if factors.is_some() { next_factor } else { 0 }];
            table[index * PASS_BYTES..][..PASS_BYTES]
                .copy_from_slice(bytemuck::cast_slice(&words.map(|word| word as u32)));

            // A root takes a whole Quad, as the elements of a uniform must.
            let roots = Phase::roots_of_unity(radix).into_iter().map(Phase::to_c64);
            let roots =
                roots.flat_map(|root| [if is_inverse { root.conj() } else { root }, Complex::ZERO]);
            let first_root = MOST_PASSES * PASS_BYTES / (2 * self.float_bytes);
            self.write(&mut table, first_root + 2 * next_root, roots);
            next_root += radix;

            let Some(factors) = factors else { continue };
            for k in 0..radix {
                let places = (0..points / radix).map(|butterfly| butterflies.place(butterfly, k));
                self.write(&mut table, next_factor, places.map(|place| factor(factors, place)));
                next_factor += self.factor_pitch(butterflies);
            }
        }
        Ok(table)
    }

    fn write(&self, table: &mut [u8], start: usize, values: impl Iterator<Item = Complex<f64>>) {
        let floats = values.flat_map(|value| [value.re, value.im]);
        tables::write(&mut table[start * 2 * self.float_bytes..], self.float_bytes, floats);
    }

    /// The bin that decimation in frequency leaves at a place: its digits, reversed.
    fn bin_at(&self, place: usize) -> usize {
        let digits = self.descent().into_iter().rev();
        digits.fold(0, |bin, Butterflies { radix, span }| bin * radix + place / span % radix)
    }
}

/// c_j = e^(πi j²/n), for j below n.
fn chirp(length: usize) -> Vec<Phase> {
    let half_steps = Phase::roots_of_unity(2 * length);
    (0..length).map(|j| half_steps[j * j % (2 * length)]).collect()
}

/// One bin of the DFT of conj c_|j| round a circle of points, over their number. It is summed in
/// extended precision, since an FFT's rounding here would show in every transform.
fn spectrum(chirp: &[Phase], circle: &[Phase], bin: usize) -> Complex<f64> {
    let points = circle.len();
    let mut sum = Phase::ONE;
    for (j, phase) in chirp.iter().enumerate().skip(1) {
        let weight = circle[j * bin % points].cos * if 2 * j == points { 1.0 } else { 2.0 };
        sum = Phase { cos: sum.cos + phase.cos * weight, sin: sum.sin - phase.sin * weight };
    }
    let scale = Extended::ratio(1, points);
    Phase { cos: sum.cos * scale, sin: sum.sin * scale }.to_c64()
}
