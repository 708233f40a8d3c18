//! What [`Engine::Auto`] has chosen for a plan.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::error::Error;
use crate::transform::options::Engine;
#[cfg(feature = "gpu")]
use crate::transform::options::EngineOptions;

#[derive(Default)]
pub(super) struct Choice {
    /// Where the latest call ran.
    pub(super) on_gpu: AtomicBool,
    fallback: OnceLock<Error>,
}

impl Choice {
    /// The engine in use by a plan that was `asked` for this one.
    pub(super) fn resolve(&self, asked: Engine) -> Engine {
        match asked {
            Engine::Auto if self.on_gpu.load(Relaxed) => Engine::Gpu,
            Engine::Auto => Engine::Cpu,
            named => named,
        }
    }

    pub(super) fn fallback(&self) -> Option<&Error> {
        self.fallback.get()
    }

    /// Notes why the GPU was given up, and tells the options' listener. Only the first cause counts.
    #[cfg(feature = "gpu")]
    pub(super) fn fall_back(&self, cause: Error, options: &EngineOptions) {
        if let (Ok(()), Some(listener)) = (self.fallback.set(cause.clone()), &options.on_fallback) {
            (listener.0)(&cause);
        }
    }
}
