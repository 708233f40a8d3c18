//! Between equally spaced rings that do not suit the recurrence, and ones that do.
//!
//! Over the poles a mode continues round the whole meridian, with the parity of m − n, as
//! A(β) = Σ_(|k|<L) F_k e^(−ikβ). So FFTs move it from one circle of points to another. An even mode
//! and an odd one share each transform, as their sum. Analysis is the transpose of synthesis. To
//! integrate an interpolant, its F_j are convolved on the way:
//!
//! ```text
//! ∫ A e^(ikβ) |sin β| dβ / 2 = Σ_j F_j I(k − j),    I(p) = ∫ cos pβ sin β dβ over [0, π]
//! ```

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::Level;
use num_complex::Complex;

use super::orbit::Orbit;
use crate::base::float::sealed::Value;
use crate::base::simd::{Element, vectorised};
use crate::group::tables::{Circle, Extended, Nodes, Phase, Rule, sine_moment};
use crate::transform::cpu::fft::{self, Fft, Transfer};
use crate::transform::cpu::scratch::Arena;
use crate::transform::engine::Weighting;

/// One end of the resampler.
struct Meridian<T> {
    circle: Circle,
    fft: Fft<T>,
    /// Each ring's factor. The half that splits a sum into its even and odd parts is in it.
    weights: Vec<T>,
    /// From the lines of a spectrum, which hold F_k at k + `reach`, to those of the FFT.
    transfers: Vec<Transfer<T>>,
}

impl<T: Element> Meridian<T> {
    /// For the frequencies up to `highest`, where a spectrum has room for those up to `reach`.
    fn new(
        level: Level,
        circle: Circle,
        [highest, reach]: [usize; 2],
        weight: impl Fn(usize) -> f64,
        halves_highest: bool,
    ) -> Self {
        let fft = Fft::new(circle.points, level);
        let shifts = Phase::of_turn(usize::from(circle.is_offset), 2 * circle.points).powers();
        let transfers = (0..=highest).zip(shifts).flat_map(|(k, shift)| {
            let shift =
                shift.to_c64() * if halves_highest && 2 * k == circle.points { 0.5 } else { 1.0 };
            let line = |k: isize| fft.modes[k.rem_euclid(circle.points as isize) as usize];
            let up = (reach + k, line(k as isize), Value::from_c64(shift.conj()));
            let down = (reach - k, line(-(k as isize)), Value::from_c64(shift));
            [up, down].into_iter().take(if k == 0 { 1 } else { 2 })
        });
        Self {
            circle,
            transfers: transfers.collect(),
            weights: (0..circle.rings()).map(|ring| T::rounded(weight(ring) / 2.0)).collect(),
            fft,
        }
    }

    /// From the rings' values to a spectrum.
    #[inline(never)]
    fn read(&self, sheet: Sheet<'_, &[Complex<T>]>, spectrum: &mut [T::Line], work: Room<'_, T>) {
        let Room { lines, spare } = work;
        vectorised!(self.fft.level, _simd => for (ring, &weight) in self.weights.iter().enumerate() {
            let row = &sheet.values[ring * sheet.stride..][..sheet.stride];
            let [mut even, mut odd] = [T::Line::default(); 2];
            for (line, columns) in [&mut even, &mut odd].into_iter().zip(sheet.columns) {
                let line: &mut [Complex<T>] = cast_slice_mut(line.as_mut());
                line.iter_mut().zip(columns).for_each(|(slot, &column)| *slot = row[column]);
            }
            let opposite = self.circle.opposite(ring);
            // At a pole the two points are one: the even part doubles, and the odd part cancels.
            let [of_even, of_odd] = if opposite == ring { [weight + weight, T::zero()] } else { [weight; 2] };
            for (point, of_odd) in [(opposite, -of_odd), (ring, of_odd)] {
                let line = lines[self.fft.to_analyse[point]].as_mut();
                for ((slot, &even), &odd) in line.iter_mut().zip(even.as_ref()).zip(odd.as_ref()) {
                    *slot = even * of_even + odd * of_odd;
                }
            }
        });
        self.fft.analyse(lines, spare);
        self.fft.transfer_back(&self.transfers, lines, spectrum);
    }

    /// The transpose of [`Self::read`].
    #[inline(never)]
    fn write(&self, spectrum: &[T::Line], sheet: Sheet<'_, &mut [Complex<T>]>, work: Room<'_, T>) {
        let Room { lines, spare } = work;
        self.fft.transfer(&self.transfers, spectrum, lines);
        self.fft.synthesise(lines, spare);
        vectorised!(self.fft.level, _simd => for (ring, &weight) in self.weights.iter().enumerate() {
            let row = &mut sheet.values[ring * sheet.stride..][..sheet.stride];
            let own = lines[self.fft.synthesised[ring]];
            let opposite = lines[self.fft.synthesised[self.circle.opposite(ring)]];
            for (columns, sign) in sheet.columns.into_iter().zip([T::one(), -T::one()]) {
                let mut part = own;
                for (value, &other) in part.as_mut().iter_mut().zip(opposite.as_ref()) {
                    *value = (*value + sign * other) * weight;
                }
                let part: &[Complex<T>] = cast_slice(part.as_ref());
                part.iter().zip(columns).for_each(|(&value, &column)| row[column] = value);
            }
        });
    }
}

/// A line's worth of even columns, and of odd ones, of a matrix with a row for each ring.
struct Sheet<'a, Values> {
    values: Values,
    stride: usize,
    columns: [&'a [usize]; 2],
}

struct Room<'a, T: Element> {
    lines: &'a mut [T::Line],
    spare: &'a mut [T::Line],
}

/// The convolution with I. As I is zero at odd p, even and odd frequencies take it apart.
struct Moments<T>(Fft<T>);

impl<T: Element> Moments<T> {
    /// Between the frequencies up to `highest`, and those up to `reach`, which is no less.
    fn new(level: Level, [highest, reach]: [usize; 2]) -> Self {
        let length = fft::fast_length(highest + reach + 1);
        let moment = |p: usize| sine_moment(2 * p.min(length - p)).into();
        Self(Fft::correlation(&(0..length).map(moment).collect::<Vec<_>>(), false, level))
    }

    fn apply(&self, spectrum: &mut [T::Line], Room { lines, spare }: Room<'_, T>) {
        let correlation = &self.0;
        let length = correlation.length();
        for parity in 0..2 {
            let frequencies = (parity..spectrum.len()).step_by(2).enumerate();
            lines[..=length].fill(T::Line::default());
            for (index, k) in frequencies.clone() {
                lines[correlation.modes[index]] = spectrum[k];
            }
            correlation.synthesise(lines, spare);
            // A correlation's results, reversed, are the convolution's.
            for (index, k) in frequencies {
                spectrum[k] = lines[correlation.modes[if index == 0 { 0 } else { length - index }]];
            }
        }
    }
}

pub(super) struct Resampler<T> {
    /// Where the recurrence runs, and where the samples are.
    inner: Meridian<T>,
    outer: Meridian<T>,
    moments: Option<Moments<T>>,
    /// The highest frequency in a spectrum.
    reach: usize,
}

impl<T: Element> Resampler<T> {
    /// The circle for the recurrence: mirrored, with at least L rings, and quick to transform.
    pub(super) fn inner_circle(band_limit: usize) -> Circle {
        // The sums over degrees, and the copies, take about this many cycles for each point.
        let more = band_limit / 5 + 20;
        Circle { points: fft::even_length(2 * band_limit, more), is_offset: true }
    }

    /// `nodes` lie on `circle`.
    pub(super) fn new(
        level: Level,
        band_limit: usize,
        (nodes, circle): (&Nodes, Circle),
        weighting: Weighting,
    ) -> Self {
        let rule = (weighting == Weighting::Quadrature).then_some(nodes.rule());
        let interpolates = rule == Some(Rule::Interpolant);
        let highest = band_limit - 1;
        let reach = if interpolates { highest.max(circle.points / 2) } else { highest };
        let inner = Self::inner_circle(band_limit);
        let weight = |ring: usize| match rule {
            None => 1.0,
            Some(Rule::Weights) => nodes.weights()[ring].to_f64(),
            Some(Rule::Interpolant) => {
                Extended::ratio(2 - usize::from(circle.opposite(ring) == ring), circle.points)
                    .to_f64()
            }
        };
        Self {
            inner: Meridian::new(
                level,
                inner,
                [highest, reach],
                |_| 2.0 / inner.points as f64,
                false,
            ),
            outer: Meridian::new(level, circle, [reach, reach], weight, interpolates),
            moments: interpolates.then(|| Moments::new(level, [highest, reach])),
            reach,
        }
    }

    fn ffts(&self) -> impl Iterator<Item = &Fft<T>> {
        [&self.inner.fft, &self.outer.fft]
            .into_iter()
            .chain(self.moments.as_ref().map(|moments| &moments.0))
    }

    /// The lines of a spectrum, of an FFT, and of its spare room.
    fn line_counts(&self) -> [usize; 3] {
        let most = |count: fn(&Fft<T>) -> usize| self.ffts().map(count).max().unwrap_or(0);
        [2 * self.reach + 1, most(Fft::length) + 1, most(Fft::spare_lines)]
    }

    /// For a group of `floats`.
    pub(super) fn scratch_bytes(&self, floats: usize) -> usize {
        Arena::bytes::<T::Line>(self.line_counts().iter().sum()) + 2 * Arena::bytes::<usize>(floats)
    }

    /// Takes a group's columns, in place, from the inner rings to the outer, or else back.
    pub(super) fn resample(
        &self,
        group: &[Orbit],
        outwards: bool,
        (sheet, stride): (&mut [T], usize),
        mut arena: Arena<'_>,
    ) {
        let [spectrum, lines, spare] = self.line_counts().map(|count| arena.take::<T::Line>(count));
        let by_parity = [false, true].map(|is_odd| {
            let orbits = group.iter().filter(move |orbit| orbit.is_odd() == is_odd);
            let columns = orbits.flat_map(|orbit| {
                ((orbit.start - group[0].start) / 2..).take(orbit.members().len())
            });
            let list = arena.take::<usize>(stride);
            let count = list.iter_mut().zip(columns).map(|(slot, column)| *slot = column).count();
            &list[..count]
        });
        let [from, to] =
            if outwards { [&self.inner, &self.outer] } else { [&self.outer, &self.inner] };
        let values: &mut [Complex<T>] = cast_slice_mut(sheet);
        let stride = stride / 2;
        for line in 0..by_parity[0].len().max(by_parity[1].len()).div_ceil(T::LANES) {
            let columns = by_parity.map(|list| list.chunks(T::LANES).nth(line).unwrap_or_default());
            from.read(Sheet { values, stride, columns }, spectrum, Room { lines, spare });
            if let Some(moments) = &self.moments {
                moments.apply(spectrum, Room { lines, spare });
            }
            to.write(spectrum, Sheet { values, stride, columns }, Room { lines, spare });
        }
    }
}
