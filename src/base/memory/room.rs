//! How much more memory this process can have, after what it and its neighbours already use.
//!
//! | limit | counts | past it |
//! |---|---|---|
//! | `ulimit -v`, `ulimit -d` | addresses, once mapped | an allocation fails |
//! | the machine's memory, a cgroup's limit | pages, once written | the process is killed |

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sysinfo::System;

/// What every check leaves for the small allocations that have none.
const HEADROOM: u64 = 12 << 20;

/// Requests up to this size are among those.
const SMALL: u64 = 64 << 10;

/// A request for more than one part in this many of what is left is [`Fit::Tight`].
const TIGHT_SHARE: u64 = 16;

/// How much may be granted before the pages are counted again, which costs more than a small
/// transform does.
static ALLOWANCE: AtomicU64 = AtomicU64::new(1 << 20);
const LARGEST_ALLOWANCE: u64 = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    Easy,
    /// It fits, but the next request must be told of it.
    Tight,
    Exceeds {
        available: u64,
    },
}

/// How a new allocation of `bytes` fits.
pub(super) fn fit(bytes: u64) -> Fit {
    if bytes > SMALL {
        let available = free_addresses().saturating_sub(HEADROOM);
        if bytes > available {
            let available = available.min(free_pages().saturating_sub(HEADROOM));
            return Fit::Exceeds { available };
        }
    }
    fit_in_pages(bytes)
}

/// How writing to `bytes` of memory that is mapped, but not yet used, fits.
pub(super) fn fit_in_pages(bytes: u64) -> Fit {
    let spend = |allowance: u64| allowance.checked_sub(bytes);
    if bytes <= SMALL || ALLOWANCE.fetch_update(Relaxed, Relaxed, spend).is_ok() {
        return Fit::Easy;
    }
    let available = free_pages().saturating_sub(HEADROOM);
    let left = available.saturating_sub(bytes);
    ALLOWANCE.store((left / TIGHT_SHARE).min(LARGEST_ALLOWANCE), Relaxed);
    if bytes > available {
        Fit::Exceeds { available }
    } else if bytes > available / TIGHT_SHARE {
        Fit::Tight
    } else {
        Fit::Easy
    }
}

/// Bytes of memory and swap. Where the system does not say, there is no limit.
fn free_pages() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    // macOS compresses what is in use, and adds swap as it goes, so what it calls free is far too little.
    let memory = if cfg!(target_vendor = "apple") {
        system.total_memory()
    } else {
        system.available_memory()
    };
    let free = if system.total_memory() == 0 { u64::MAX } else { memory + system.free_swap() };
    #[cfg(target_os = "linux")]
    let free = free.min(super::cgroup::room(system.free_swap()).unwrap_or(u64::MAX));
    free
}

/// The limits on address space and on data, each with the field of `statm` that it bounds.
#[cfg(target_os = "linux")]
fn address_limits() -> impl Iterator<Item = (u64, usize)> {
    use rustix::process::{Resource, getrlimit};
    let limit = |(resource, field)| Some((getrlimit(resource).current?, field));
    [(Resource::As, 0), (Resource::Data, 5)].into_iter().filter_map(limit)
}

#[cfg(target_os = "linux")]
fn free_addresses() -> u64 {
    let left = |(limit, field): (u64, usize)| {
        let counts = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
        let pages = counts.split(' ').nth(field).and_then(|count| count.parse::<u64>().ok());
        limit.saturating_sub(pages.unwrap_or(0) * rustix::param::page_size() as u64)
    };
    address_limits().map(left).fold(isize::MAX as u64, u64::min)
}

#[cfg(not(target_os = "linux"))]
fn free_addresses() -> u64 {
    isize::MAX as u64
}

/// Under `ulimit -v`, keeps the allocator from setting 64 MiB of addresses aside for each thread.
/// It affects the whole process, so it is for a program's `main`, before any thread starts.
pub fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_limits().next().is_some() {
        // SAFETY: a foreign call that takes two integers, and sets one of glibc's own options.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
