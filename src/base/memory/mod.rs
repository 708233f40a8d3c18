//! Allocation that can fail, and refusing work that cannot fit before it starts.
//!
//! Whatever grows with the input comes from here, or follows a [`check`] of its size. Only what
//! is O(L), and so below a megabyte, may go unchecked: every check leaves room for that.

#[cfg(target_os = "linux")]
mod cgroup;
mod room;

use bytemuck::Zeroable;

pub use self::room::spare_address_space;
use self::room::{Fit, fit};
use super::error::{Error, ErrorKind, Result};

/// A size for people, such as "1.5 GiB".
pub(crate) fn describe(bytes: u64) -> String {
    let units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    match bytes.max(1).ilog(1024) {
        0 => format!("{bytes} bytes"),
        power => {
            format!("{:.1} {}", bytes as f64 / 1024f64.powi(power as i32), units[power as usize])
        }
    }
}

/// Fails if `bytes` more cannot fit. `what` is the subject of "… needs 3 GiB".
pub fn check(bytes: u64, what: impl FnOnce() -> String) -> Result<()> {
    admit(bytes, what).map(drop)
}

/// [`check`], for scratch space that every thread of the coming parallel loop allocates.
pub(crate) fn check_each_thread(bytes: u64, what: &str) -> Result<()> {
    check(bytes.saturating_mul(rayon::current_num_threads() as u64), || what.to_owned())
}

/// Whether `bytes` more would fit.
pub(crate) fn fits(bytes: u64) -> bool {
    !matches!(fit(bytes), Fit::Exceeds { .. })
}

/// The size of `count` values of `T`.
pub(crate) fn bytes_of<T>(count: usize) -> u64 {
    (count as u64).saturating_mul(size_of::<T>() as u64)
}

fn admit(bytes: u64, what: impl FnOnce() -> String) -> Result<Fit> {
    match fit(bytes) {
        Fit::Exceeds { available } => {
            let why = format!("but only {} is available", describe(available));
            Err(shortage(&what(), bytes, &why))
        }
        fit => Ok(fit),
    }
}

fn shortage(what: &str, bytes: u64, why: &str) -> Error {
    let message = format!("{what} needs {} of memory, {why}", describe(bytes));
    Error::new(ErrorKind::OutOfMemory, message)
}

fn refusal(what: &str, bytes: u64) -> Error {
    shortage(what, bytes, "which the system refused")
}

/// `count` zeros, or an error that says how much `what` needs.
pub fn zeros<T: Zeroable>(count: usize, what: &str) -> Result<Vec<T>> {
    let bytes = bytes_of::<T>(count);
    let fit = admit(bytes, || what.to_owned())?;
    let mut values = bytemuck::try_zeroed_vec(count).map_err(|()| refusal(what, bytes))?;
    prefer_huge_pages(&values);
    if fit == Fit::Tight {
        occupy(&mut values);
    }
    Ok(values)
}

/// Fails if an array that was allocated elsewhere, and is not yet written, could not be filled.
pub fn claim<T: Zeroable>(values: &mut [T], what: &str) -> Result<()> {
    let bytes = size_of_val(values) as u64;
    match room::fit_in_pages(bytes) {
        Fit::Exceeds { available } => {
            Err(shortage(what, bytes, &format!("but only {} is available", describe(available))))
        }
        Fit::Tight => {
            occupy(values);
            Ok(())
        }
        Fit::Easy => Ok(()),
    }
}

/// The system counts a page only once it is written. Until then later checks would not see it.
fn occupy<T: Zeroable>(values: &mut [T]) {
    bytemuck::fill_zeroes(std::hint::black_box(values));
}

/// An empty list with room for `count` values, which the caller is about to fill.
pub fn with_capacity<T>(count: usize, what: &str) -> Result<Vec<T>> {
    let mut values = Vec::new();
    reserve(&mut values, count, what)?;
    Ok(values)
}

fn reserve<T>(values: &mut Vec<T>, more: usize, what: &str) -> Result<()> {
    let bytes = bytes_of::<T>(more);
    check(bytes, || what.to_owned())?;
    values.try_reserve_exact(more).map_err(|_| refusal(what, bytes))
}

/// [`Vec::push`] that can fail.
#[cfg(feature = "io")]
pub(crate) fn push<T>(values: &mut Vec<T>, value: T, what: &str) -> Result<()> {
    make_room(values, what).map(|()| values.push(value))
}

/// Makes sure that the next push allocates nothing.
#[cfg(feature = "io")]
pub(crate) fn make_room<T>(values: &mut Vec<T>, what: &str) -> Result<()> {
    if values.len() < values.capacity() {
        return Ok(());
    }
    reserve(values, values.len() / 2 + 16, what)
}

/// [`Iterator::collect`] that can fail.
pub fn collect<T>(items: impl ExactSizeIterator<Item = T>, what: &str) -> Result<Vec<T>> {
    let mut values = with_capacity(items.len(), what)?;
    values.extend(items);
    Ok(values)
}

/// [`collect`], of items that can fail too.
pub fn try_collect<T>(
    items: impl ExactSizeIterator<Item = Result<T>>,
    what: &str,
) -> Result<Vec<T>> {
    let mut values = with_capacity(items.len(), what)?;
    for item in items {
        values.push(item?);
    }
    Ok(values)
}

/// [`slice::to_vec`] that can fail.
pub fn copied<T: Copy>(values: &[T], what: &str) -> Result<Vec<T>> {
    collect(values.iter().copied(), what)
}

/// Transforms stride through large arrays, so they run faster on large pages. Most Linux systems
/// give those only on request.
fn prefer_huge_pages<T>(values: &[T]) {
    #[cfg(target_os = "linux")]
    if size_of_val(values) >= 4 << 20 {
        // A multiple of every page size in use.
        const PAGE: usize = 64 << 10;
        let skipped = values.as_ptr().addr().wrapping_neg() % PAGE;
        let start = values.as_ptr().cast_mut().wrapping_byte_add(skipped);
        let length = (size_of_val(values) - skipped) / PAGE * PAGE;
        // SAFETY: the range lies within `values`, and this advice changes no contents. It may be
        // refused, which is harmless.
        unsafe { libc::madvise(start.cast(), length, libc::MADV_HUGEPAGE) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = values;
}
