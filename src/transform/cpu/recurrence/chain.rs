//! The recurrence's kernels, with lanes over nodes, always in f64. There are three forms of a step.
//!
//! - *Plain*, as it stands.
//! - *Reinsch's*, near a pole x₀ = ±1, where the plain form magnifies its rounding errors by
//!   1/sin β. It carries the amount E by which y grows differently from at the pole:
//!   E′ = a ((x − x₀) y + w E), and y′ = a u y + E′.
//! - *Compensated*, for the last bits. Each number is a short leading part and the rest. Products
//!   of leading parts are exact, so only the rests are rounded.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, Select, Simd, SimdBase, SimdFloat, f64x4, f64x8};

use super::scaled::{exponent_of, power_of_two};
use super::steps::{FACTOR_BITS, Steps, leading};
use crate::base::panel::{PANEL, PanelRow, SLACK};
use crate::base::simd::{Element, load, store, vectorised};
use crate::group::tables::Extended;
use crate::transform::cpu::scratch::Arena;

/// Rows in a panel. Half of it is a multiple of [`SLACK`].
pub(super) const CHUNK: usize = 96;

/// Values below 2 to this power cannot grow to matter within a chunk.
const DORMANT: i32 = -500;

/// Reinsch's form serves where a function matters within this angle of a pole.
const POLAR_ANGLE: f64 = 0.3;

/// The bits in the leading part of y.
const VALUE_BITS: u32 = 16;

/// The vectors that run side by side. More would not stay in 16 registers.
const ABREAST: usize = 3;

/// Up to [`PANEL`] neighbouring nodes x.
#[derive(Clone)]
pub(crate) struct Abscissae {
    pub(crate) count: usize,
    /// x = `origin` + `offsets`. A cosine rounded to f64 would shift the nodes enough to be the
    /// largest error of a transform.
    origin: f64,
    offsets: PanelRow<f64>,
    /// The nearer pole, the least angle from it, and x − `pole`.
    pole: f64,
    polar_angle: f64,
    depths: PanelRow<f64>,
    /// x as a leading part and the rest.
    parts: [PanelRow<f64>; 2],
}

impl Abscissae {
    /// Nodes at these cosines, which descend.
    pub(super) fn of_cosines(cosines: &[Extended]) -> Self {
        let ends = [cosines[0], cosines[cosines.len() - 1]].map(Extended::to_f64);
        let origin = (ends[0] + ends[1]) / 2.0;
        let pole = 1f64.copysign(origin);
        let row = |entry: &dyn Fn(Extended) -> f64| {
            std::array::from_fn(|lane| cosines.get(lane).map_or(0.0, |&x| entry(x)))
        };
        let less = |x: Extended, part: f64| (x - Extended::from(part)).to_f64();
        let head = |x: Extended| leading(x.to_f64() + 3.0, FACTOR_BITS + 2) - 3.0;
        Self {
            count: cosines.len(),
            origin,
            offsets: row(&|x| less(x, origin)),
            pole,
            polar_angle: (pole * ends[0]).max(pole * ends[1]).acos(),
            depths: row(&|x| less(x, pole)),
            parts: [row(&head), row(&|x| less(x, head(x)))],
        }
    }

    /// Nodes at every second integer from `first` on.
    pub(crate) fn of_integers(first: usize) -> Self {
        Self {
            count: PANEL,
            origin: 0.0,
            offsets: std::array::from_fn(|lane| (first + 2 * lane) as f64),
            pole: 1.0,
            polar_angle: f64::INFINITY,
            depths: [0.0; PANEL],
            parts: [[0.0; PANEL]; 2],
        }
    }

    /// Near the pole, d^ℓ_mn matters from the angle |m ∓ n|/ℓ on.
    fn need_reinsch(&self, steps: &Steps<'_>) -> bool {
        let [m, n] = steps.orders.map(|order| order as f64);
        self.polar_angle < POLAR_ANGLE
            && m - self.pole * n < POLAR_ANGLE * (m + steps.count() as f64)
    }
}

/// A chunk of rows of p. In two parts, the even rows come first and then the odd ones.
pub(super) struct PanelBuffer<'a, T> {
    rows: &'a mut [PanelRow<T>],
    /// Rows from one even step to the next, and from an even step to its odd one.
    strides: [usize; 2],
    /// Room for coefficients that depend on the block of nodes.
    factors: &'a mut [[f64; CHUNK]],
}

impl<'a, T: Element> PanelBuffer<'a, T> {
    const PART: usize = CHUNK / 2 + SLACK;

    pub(super) fn bytes() -> usize {
        Arena::bytes::<PanelRow<T>>(2 * Self::PART) + Arena::bytes::<[f64; CHUNK]>(2)
    }

    pub(super) fn new(arena: &mut Arena<'a>, parts: usize) -> Self {
        let strides = if parts == 1 { [2, 1] } else { [1, Self::PART] };
        Self { rows: arena.take(2 * Self::PART), strides, factors: arena.take(2) }
    }

    pub(super) fn part(&self, part: usize) -> &[PanelRow<T>] {
        &self.rows[part * Self::PART..]
    }

    /// How many of the first `count` rows are below `limit`. Until it first matters, y only grows,
    /// so two rows in six tell enough. One would not: at the equator every second row is zero.
    #[inline(always)]
    fn negligible_rows(&self, count: usize, limit: T) -> usize {
        let mut skipped = 0;
        while skipped < count {
            let probe = (skipped + 6).min(count) - 1;
            let [last, other] = [probe, probe.saturating_sub(1)]
                .map(|step| &self.rows[step / 2 * self.strides[0] + step % 2 * self.strides[1]]);
            let mut matters = false;
            for (last, other) in last.iter().zip(other) {
                matters |= last.abs() + other.abs() > limit;
            }
            if matters {
                break;
            }
            skipped = probe + 1;
        }
        skipped
    }
}

/// The state of the recurrence at one block of nodes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Chain {
    /// y_i, and y_(i−1) or E_i. In the compensated form, the rests of both follow.
    values: [PanelRow<f64>; 4],
    /// The size at which y starts to matter, over ε. It is 0 once it has, and infinite if it never will.
    limit: f64,
    /// The true values are these times 2 to this power.
    exponent: i64,
    padding: [f64; 6],
}

impl Chain {
    /// Starts from y_0 = `seeds` · 2^`exponent`. `size` is the least that y reaches at any node.
    #[inline(always)]
    pub(crate) fn start(&mut self, seeds: PanelRow<f64>, exponent: i32, size: f64) {
        self.values[0] = seeds;
        self.limit = size / 64.0;
        self.exponent = exponent.into();
    }

    /// Marks nodes where y never matters.
    pub(super) fn skip(&mut self) {
        self.limit = f64::INFINITY;
    }

    /// Whether y has begun to matter.
    pub(super) fn is_live(&self) -> bool {
        self.limit == 0.0
    }

    /// Fills the panel with the next chunk, and returns how many of its first rows are negligible.
    #[inline(never)]
    pub(super) fn advance<T: Element>(
        &mut self,
        level: Level,
        steps: &Steps<'_>,
        chunk: Range<usize>,
        nodes: &Abscissae,
        panel: &mut PanelBuffer<'_, T>,
    ) -> usize {
        if self.limit == f64::INFINITY {
            return chunk.len();
        }
        let whole_pairs = chunk.start..chunk.end.next_multiple_of(2);
        vectorised!(level, simd => {
            if chunk.start == 0 || self.exponent != 0 {
                self.rescale(simd, chunk.start == 0, !steps.parts.is_empty());
            }
            if !steps.parts.is_empty() {
                self.compensated(simd, steps, whole_pairs, nodes, panel);
            } else {
                self.uncompensated(simd, steps, whole_pairs, nodes, panel);
            }
            if self.is_live() {
                return 0;
            }
            if self.exponent != 0 {
                return chunk.len();
            }
            let skipped = panel.negligible_rows(chunk.len(), T::epsilon() * T::rounded(self.limit));
            if skipped < chunk.len() {
                self.limit = 0.0;
            }
            skipped
        })
    }

    /// Brings the values to their true size if that is safe, and else to about 1.
    #[inline(always)]
    fn rescale<S: Simd>(&mut self, simd: S, is_first: bool, is_compensated: bool) {
        let sizes = row::<S, f64x8<S>>(simd, &self.values[0]);
        let sizes = [sizes[0].abs(), sizes[1].abs(), sizes[2].abs()];
        let top = exponent_of(sizes[0].max(sizes[1]).max(sizes[2]).reduce_max());
        let wakes = self.exponent + i64::from(top) > DORMANT.into();
        let shift = if wakes { self.exponent as i32 } else { -top };
        self.exponent -= i64::from(shift);
        // In two halves, as the whole may be out of range.
        let scales = [power_of_two(shift / 2), power_of_two(shift - shift / 2)];
        if !is_first {
            for value in self.values[..if is_compensated { 4 } else { 2 }].as_flattened_mut() {
                *value = *value * scales[0] * scales[1];
            }
            return;
        }
        // A node so far behind its neighbours never matters, and subnormal numbers are slow.
        let least = power_of_two(top - 400);
        for (index, size) in sizes.into_iter().enumerate() {
            let seed: f64x8<S> = load(simd, &self.values[0], index);
            let seed = size.simd_gt(least).select(seed, f64x8::splat(simd, 0.0));
            store(seed * scales[0] * scales[1], &mut self.values[0], index);
        }
        self.values[1] = [0.0; PANEL];
        if is_compensated {
            let [seeds, _, rests, others] = &mut self.values;
            *others = [0.0; PANEL];
            for (seed, rest) in seeds.iter_mut().zip(rests) {
                let head = leading(*seed, VALUE_BITS);
                (*seed, *rest) = (head, *seed - head);
            }
        }
    }

    #[inline(always)]
    fn uncompensated<T: Element, S: Simd>(
        &mut self,
        simd: S,
        steps: &Steps<'_>,
        chunk: Range<usize>,
        nodes: &Abscissae,
        panel: &mut PanelBuffer<'_, T>,
    ) {
        match (size_of::<T>() == 8 && nodes.need_reinsch(steps), S::f64s::LEN) {
            (true, 8) => self.reinsch::<T, S, f64x8<S>>(simd, steps, chunk, nodes, panel),
            (true, _) => self.reinsch::<T, S, f64x4<S>>(simd, steps, chunk, nodes, panel),
            (false, 8) => self.plain::<T, S, f64x8<S>>(simd, steps, chunk, nodes, panel),
            (false, _) => self.plain::<T, S, f64x4<S>>(simd, steps, chunk, nodes, panel),
        }
    }

    #[inline(always)]
    fn plain<T: Element, S: Simd, V: SimdFloat<S, Element = f64>>(
        &mut self,
        simd: S,
        steps: &Steps<'_>,
        chunk: Range<usize>,
        nodes: &Abscissae,
        panel: &mut PanelBuffer<'_, T>,
    ) {
        let slopes = &steps.slopes[chunk.clone()];
        let scales = steps.scales[chunk.clone()].as_chunks::<2>().0;
        let intercepts = &mut panel.factors[0][..chunk.len()];
        let origin = nodes.origin;
        for ((intercept, slope), root) in intercepts.iter_mut().zip(slopes).zip(&steps.roots[chunk])
        {
            *intercept = slope * (origin - root);
        }
        let (rows, strides) = (&mut *panel.rows, panel.strides);
        let (slopes, intercepts) = (slopes.as_chunks::<2>().0, intercepts.as_chunks::<2>().0);
        assert!((CHUNK / 2 - 1) * strides[0] + strides[1] < rows.len());
        for first in (0..PANEL).step_by(ABREAST * V::LEN) {
            let offsets = row::<S, V>(simd, &nodes.offsets[first..]);
            let mut now = row::<S, V>(simd, &self.values[0][first..]);
            let mut before = row::<S, V>(simd, &self.values[1][first..]);
            for (pair, ((slopes, intercepts), scales)) in
                slopes.iter().zip(intercepts).zip(scales).enumerate()
            {
                for which in 0..2 {
                    // SAFETY: there are at most CHUNK intercepts, so the assertion covers each row.
                    let row =
                        unsafe { rows.get_unchecked_mut(pair * strides[0] + which * strides[1]) };
                    record(scaled(now, scales[which]), &mut row[first..]);
                    for lane in 0..ABREAST {
                        let factor = offsets[lane].mul_add(slopes[which], intercepts[which]);
                        before[lane] = factor.mul_sub(now[lane], before[lane]);
                    }
                    (now, before) = (before, now);
                }
            }
            record(now, &mut self.values[0][first..]);
            record(before, &mut self.values[1][first..]);
        }
    }

    /// At the north pole, u = (ℓ+1+m)(ℓ+1−n) / ((2ℓ+1)(ℓ+1)) and w = (ℓ−m)(ℓ+n) / ((2ℓ+1)ℓ). At the
    /// south pole n, u and w change sign.
    #[inline(always)]
    fn reinsch<T: Element, S: Simd, V: SimdFloat<S, Element = f64>>(
        &mut self,
        simd: S,
        steps: &Steps<'_>,
        chunk: Range<usize>,
        nodes: &Abscissae,
        panel: &mut PanelBuffer<'_, T>,
    ) {
        let pole = nodes.pole;
        let m = steps.orders[0] as f64;
        let n = steps.orders[1] as f64 * pole;
        let slopes = &steps.slopes[chunk.clone()];
        let scales = &steps.scales[chunk.clone()];
        let [growths, carries] = panel.factors else { unreachable!("there are two lists") };
        let lowest = m + chunk.start as f64;
        for (index, ((growth, carry), slope)) in
            growths.iter_mut().zip(carries.iter_mut()).zip(slopes).enumerate()
        {
            let l = lowest + f64::from(index as i32);
            let slope = slope * pole;
            *growth = slope * ((l + 1.0 + m) * (l + 1.0 - n) / ((2.0 * l + 1.0) * (l + 1.0)));
            *carry = slope * ((l - m) * (l + n) / ((2.0 * l + 1.0) * l).max(1.0));
        }
        let (rows, strides) = (&mut *panel.rows, panel.strides);
        for first in (0..PANEL).step_by(ABREAST * V::LEN) {
            let depths = row::<S, V>(simd, &nodes.depths[first..]);
            let mut values = row::<S, V>(simd, &self.values[0][first..]);
            let mut excess = row::<S, V>(simd, &self.values[1][first..]);
            for (step, ((&slope, &growth), &carry)) in
                slopes.iter().zip(&*growths).zip(&*carries).enumerate()
            {
                record(
                    scaled(values, scales[step]),
                    &mut rows[step / 2 * strides[0] + step % 2 * strides[1]][first..],
                );
                for lane in 0..ABREAST {
                    excess[lane] =
                        (depths[lane] * slope).mul_add(values[lane], excess[lane] * carry);
                    values[lane] = values[lane].mul_add(growth, excess[lane]);
                }
            }
            record(values, &mut self.values[0][first..]);
            record(excess, &mut self.values[1][first..]);
        }
    }

    #[inline(always)]
    fn compensated<T: Element, S: Simd>(
        &mut self,
        simd: S,
        steps: &Steps<'_>,
        chunk: Range<usize>,
        nodes: &Abscissae,
        panel: &mut PanelBuffer<'_, T>,
    ) {
        let [node_heads, node_rests] = &nodes.parts;
        let (parts, scales) = (&steps.parts[chunk.clone()], &steps.scales[chunk]);
        for (step, &[slope, slope_rest, intercept, intercept_rest]) in parts.iter().enumerate() {
            let target = &mut panel.rows[step / 2 * panel.strides[0] + step % 2 * panel.strides[1]];
            let [own, other] = [step % 2, 1 - step % 2];
            let mut values = row::<S, f64x8<S>>(simd, &self.values[own]);
            for (lane, value) in values.iter_mut().enumerate().take(nodes.count.div_ceil(8)) {
                let x: [f64x8<S>; 2] = [load(simd, node_heads, lane), load(simd, node_rests, lane)];
                let factor = x[0].mul_add(slope, intercept);
                let factor_rest =
                    x[1].mul_add(slope, (x[0] + x[1]).mul_add(slope_rest, intercept_rest));
                let head = *value;
                let rest: f64x8<S> = load(simd, &self.values[2 + own], lane);
                *value = head + rest;
                let exact =
                    factor.mul_sub(head, load::<S, f64x8<S>>(simd, &self.values[other], lane));
                let below: f64x8<S> = load(simd, &self.values[2 + other], lane);
                let small = factor_rest.mul_add(*value, factor.mul_sub(rest, below));
                let next =
                    f64x8::from_bits((exact + small).to_bits() & u64::MAX << (53 - VALUE_BITS));
                store(next, &mut self.values[other], lane);
                store(exact - next + small, &mut self.values[2 + other], lane);
            }
            record(scaled(values, scales[step]), target);
        }
    }
}

#[inline(always)]
fn row<S: Simd, V: SimdFloat<S, Element = f64>>(simd: S, values: &[f64]) -> [V; ABREAST] {
    [load(simd, values, 0), load(simd, values, 1), load(simd, values, 2)]
}

#[inline(always)]
fn scaled<S: Simd, V: SimdFloat<S, Element = f64>>(
    values: [V; ABREAST],
    scale: f64,
) -> [V; ABREAST] {
    [values[0] * scale, values[1] * scale, values[2] * scale]
}

#[inline(always)]
fn record<T: Element, S: Simd, V: SimdFloat<S, Element = f64>>(
    values: [V; ABREAST],
    target: &mut [T],
) {
    let target = &mut target[..ABREAST * V::LEN];
    for (index, &values) in values.iter().enumerate() {
        // This rounds to zero what is far too small to matter, and would be a slow subnormal in f32.
        let values = if size_of::<T>() == 4 { values + 0.0625 - 0.0625 } else { values };
        for lane in 0..V::LEN {
            target[index * V::LEN + lane] = T::rounded(values[lane]);
        }
    }
}
