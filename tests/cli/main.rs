//! The `so3fft` command, run as users run it.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod align;
mod arrays;
mod bench;
mod cases;
mod descriptors;
mod failures;
mod limits;
mod machine;
mod pictures;
mod scans;
mod support;
mod tables;
mod textures;
mod transforms;
mod windows;
