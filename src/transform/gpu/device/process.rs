//! Keeping a forked child away from its parent's devices.
//!
//! A child inherits a driver's memory without its threads, so any call on an inherited device can
//! hang, even the one that frees it. A lock that another thread held at the fork is never released.

use std::ops::Deref;
use std::sync::OnceLock;

/// The process that this runs in.
pub(crate) fn current() -> u32 {
    // A browser has no processes, and would panic.
    if cfg!(target_family = "wasm") { 1 } else { std::process::id() }
}

/// Mesa's exit handler joins its threads, and so crashes or hangs in a child, which has none of them.
/// This makes a child's `exit` flush its files and end before that handler, as `_exit` would.
/// Handlers run last to first, so it must follow the opening of a device.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(crate) fn spare_children_the_exit_of_mesa() {
    use std::ffi::{c_int, c_void};
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    unsafe extern "C" {
        fn on_exit(handler: extern "C" fn(c_int, *mut c_void), argument: *mut c_void) -> c_int;
    }
    /// The first process of this family to open such a device, or 0.
    static FIRST: AtomicU32 = AtomicU32::new(0);
    extern "C" fn handler(status: c_int, _: *mut c_void) {
        if FIRST.load(Relaxed) != current() {
            // SAFETY: foreign calls that `exit` itself was about to make.
            unsafe {
                libc::fflush(std::ptr::null_mut());
                libc::_exit(status);
            }
        }
    }
    _ = FIRST.compare_exchange(0, current(), Relaxed, Relaxed);
    // SAFETY: a foreign call that keeps a function of this library, which ignores its argument.
    unsafe { on_exit(handler, std::ptr::null_mut()) };
}

/// A value that only the process that made it will free.
pub(crate) struct Local<T> {
    /// Empty only while it is dropped.
    value: Option<T>,
    process: u32,
}

impl<T> Local<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: Some(value), process: current() }
    }

    pub(crate) fn is_inherited(&self) -> bool {
        self.process != current()
    }
}

impl<T> Deref for Local<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect("the value is there until it is dropped")
    }
}

impl<T> Drop for Local<T> {
    fn drop(&mut self) {
        if self.is_inherited() {
            std::mem::forget(self.value.take());
        }
    }
}

/// A value that each process starts anew, from its default.
pub(crate) struct PerProcess<T>(OnceLock<Box<Generation<T>>>);

struct Generation<T> {
    value: Local<T>,
    children: PerProcess<T>,
}

impl<T: Default> PerProcess<T> {
    pub(crate) const fn new() -> Self {
        Self(OnceLock::new())
    }

    pub(crate) fn get(&self) -> &T {
        let generation = self.0.get_or_init(|| {
            Box::new(Generation { value: Local::new(T::default()), children: Self::new() })
        });
        if generation.value.is_inherited() { generation.children.get() } else { &generation.value }
    }
}
