//! Stopping a long call from another thread, as Python does on Ctrl-C.
//!
//! An [`Interrupt`] belongs to the thread that drives a call. Loops on that thread use [`check`].
//! A parallel loop takes [`Interrupt::current`] before it starts, and its tasks check that: a
//! worker's own may belong to another call.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::error::{Error, ErrorKind, Result};

thread_local! {
    static CURRENT: RefCell<Interrupt> = const { RefCell::new(Interrupt(None)) };
}

/// A flag that makes the calls within [`Interrupt::scope`] fail soon after it is raised.
#[derive(Clone, Debug)]
pub struct Interrupt(Option<Arc<AtomicBool>>);

impl Interrupt {
    /// A flag that is not raised.
    pub fn lowered() -> Self {
        Self(Some(Arc::default()))
    }

    /// The flag of the call that this thread drives. Outside any scope, it is never raised.
    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Raises the flag, for every clone.
    pub fn raise(&self) {
        if let Some(flag) = &self.0 {
            flag.store(true, Relaxed);
        }
    }

    /// Runs `work` with this as the thread's flag.
    pub fn scope<R>(&self, work: impl FnOnce() -> R) -> R {
        struct Restore(Interrupt);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.with_borrow_mut(|current| std::mem::swap(current, &mut self.0));
            }
        }
        let _restore = Restore(CURRENT.replace(self.clone()));
        work()
    }

    /// Fails if the flag is raised.
    #[inline]
    pub fn check(&self) -> Result<()> {
        match &self.0 {
            Some(flag) if flag.load(Relaxed) => {
                Err(Error::new(ErrorKind::Interrupted, "the call was interrupted"))
            }
            _ => Ok(()),
        }
    }
}

/// Fails if the call that this thread drives was interrupted.
pub(crate) fn check() -> Result<()> {
    CURRENT.with_borrow(Interrupt::check)
}
