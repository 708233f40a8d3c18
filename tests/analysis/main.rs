//! The jobs that are built on transforms.

#[path = "../common/mod.rs"]
mod common;

mod align;
mod components;
mod crystals;
mod earth;
mod evaluate;
mod gaps;
mod maps;
mod texture;
