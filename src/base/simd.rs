//! Run-time choice of an instruction set, and the few vector operations that kernels share.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, SimdFloatElement, f32x8};

use super::float::Float;

/// A precision, with its vector type on each instruction set.
pub(crate) trait Element: Float + SimdFloatElement {
    type Vector<S: Simd>: SimdFloat<S, Element = Self>;
    /// The widest vector whose length divides a row of a panel.
    type PanelVector<S: Simd>: SimdFloat<S, Element = Self>;
    /// 64 bytes of interleaved complex numbers: what the FFTs treat as one value.
    type Line: bytemuck::Pod + Default + Send + Sync + AsRef<[Self]> + AsMut<[Self]>;
    /// Complex numbers in a line.
    const LANES: usize = 32 / size_of::<Self>();
}

impl Element for f32 {
    type Vector<S: Simd> = S::f32s;
    type PanelVector<S: Simd> = f32x8<S>;
    type Line = [f32; 16];
}

impl Element for f64 {
    type Vector<S: Simd> = S::f64s;
    type PanelVector<S: Simd> = S::f64s;
    type Line = [f64; 8];
}

/// Evaluates `$body` compiled for the instruction set of `$level`. Whatever it calls must be
/// `#[inline(always)]`. Unlike `fearless_simd::dispatch`, it builds no SSE4.2 copy, which would
/// gain nothing on SSE2's.
macro_rules! vectorised {
    ($level:expr, $simd:ident => $body:expr) => {{
        #[cfg(target_arch = "x86_64")]
        {
            use fearless_simd::Simd as _;
            let level: fearless_simd::Level = $level;
            if let Some($simd) = level.as_avx512() {
                $simd.vectorize(
                    #[inline(always)]
                    || {
                        $crate::base::simd::align_stack();
                        $body
                    },
                )
            } else if let Some($simd) = level.as_avx2() {
                $simd.vectorize(
                    #[inline(always)]
                    || {
                        $crate::base::simd::align_stack();
                        $body
                    },
                )
            } else {
                let $simd = level.as_sse2().expect("x86-64 has SSE2");
                $body
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        {
            fearless_simd::dispatch!($level, $simd => $body)
        }
    }};
}
pub(crate) use vectorised;

/// Makes the compiler align the caller's frame. Otherwise spilled vectors straddle cache lines, and
/// reading one back stalls.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn align_stack() {
    #[repr(align(64))]
    struct Aligned(#[expect(dead_code)] u8);
    std::hint::black_box(&mut std::mem::MaybeUninit::<Aligned>::uninit());
}

/// The instruction set's name, for people.
#[allow(unreachable_patterns, reason = "some targets have one level")]
pub(crate) fn name(level: Level) -> &'static str {
    match level {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => "AVX-512",
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => "AVX2",
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
        Level::WasmSimd128(_) => "SIMD128",
        _ => "baseline SIMD",
    }
}

/// How many floats a vector of this instruction set holds.
pub(crate) fn vector_length<T: Element>(level: Level) -> usize {
    fn length<T: Element, S: Simd>(_: S) -> usize {
        T::Vector::<S>::LEN
    }
    vectorised!(level, simd => length::<T, _>(simd))
}

/// Every instruction set that kernels are built for and this machine runs.
#[cfg(test)]
pub(crate) fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let levels = [
        best.as_avx512().map(Level::Avx512),
        best.as_avx2().map(Level::Avx2),
        best.as_sse2().map(Level::Sse2),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let levels = [Some(best)];
    levels.into_iter().flatten().collect()
}

/// The `index`th vector of `values`.
#[inline(always)]
pub(crate) fn load<S: Simd, V: SimdBase<S>>(simd: S, values: &[V::Element], index: usize) -> V {
    V::from_slice(simd, &values[index * V::LEN..][..V::LEN])
}

/// Sets the `index`th vector of `values`.
#[inline(always)]
pub(crate) fn store<S: Simd, V: SimdBase<S>>(vector: V, values: &mut [V::Element], index: usize) {
    vector.store_slice(&mut values[index * V::LEN..][..V::LEN]);
}

/// Exchanges the parts of each interleaved complex number.
#[inline(always)]
pub(crate) fn swap_parts<S: Simd, V: SimdBase<S>>(vector: V) -> V {
    // The compiler turns this into one shuffle.
    let mut swapped = vector;
    for pair in swapped.as_mut_slice().as_chunks_mut::<2>().0 {
        *pair = [pair[1], pair[0]];
    }
    swapped
}

/// Asks for the cache line at `address`, which may be any address.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and x86-64 always has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
