//! The jobs that are built on transforms.

pub mod evaluate;
mod peaks;
pub mod sphere;
pub mod texture;
pub(crate) mod trial;
