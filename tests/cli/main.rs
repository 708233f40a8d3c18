//! The `so3fft` command, run as users run it.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod arrays;
mod failures;
mod machine;
mod scans;
mod support;
mod tables;
mod transforms;
