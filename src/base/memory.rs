//! Refusing work that cannot fit in the host's memory, before anything is allocated.

use bytemuck::Zeroable;
use sysinfo::System;

use crate::base::error::{Error, ErrorKind, Result};

/// Asking the operating system costs more than a small transform, so small requests skip it.
const UNCHECKED_BYTES: u64 = 256 << 20;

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

/// Memory and swap that this process could still get; `None` where the system does not say.
fn available() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    let free = system.available_memory() + system.free_swap();
    let quota =
        system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory + limits.free_swap);
    (free > 0).then_some(free.min(quota).min(isize::MAX as u64))
}

/// Fails if `bytes` more cannot fit. `what` is the subject of "… needs 3 GiB".
pub(crate) fn check(bytes: u64, what: impl FnOnce() -> String) -> Result<()> {
    match (bytes > UNCHECKED_BYTES).then(available).flatten() {
        Some(free) if bytes > free => Err(Error::new(
            ErrorKind::OutOfMemory,
            format!(
                "{} needs {} of memory, but only {} is available",
                what(),
                describe(bytes),
                describe(free)
            ),
        )),
        _ => Ok(()),
    }
}

/// `count` zeros, or an error that says how much `what` needs.
pub(crate) fn zeros<T: Zeroable>(count: usize, what: &str) -> Result<Vec<T>> {
    let bytes = (count as u64).saturating_mul(size_of::<T>() as u64);
    check(bytes, || what.to_owned())?;
    bytemuck::try_zeroed_vec(count).inspect(|values| prefer_huge_pages(values)).map_err(|()| {
        let size = describe(bytes);
        Error::new(
            ErrorKind::OutOfMemory,
            format!("{what} needs {size} of memory, which the system refused"),
        )
    })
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
