//! The GPU engine on cards that are small, get lost, skip work or come in pairs.
//!
//! `scripts/gpu_lab` plays those, so these tests are ignored unless `scripts/test-cards` runs them.
#![cfg(all(feature = "gpu", feature = "cli", target_os = "linux"))]

#[path = "../common/mod.rs"]
mod common;

mod automatic;
mod commands;
mod forks;
mod lab;
mod losses;
mod memory;
mod pairs;
mod proofs;
mod sharing;
mod signals;
