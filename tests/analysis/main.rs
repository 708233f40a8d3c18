//! The jobs that are built on transforms.

#[path = "../common/mod.rs"]
mod common;

mod align;
mod components;
mod earth;
mod evaluate;
mod maps;
mod texture;
