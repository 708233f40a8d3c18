//! A transform's steps on a device: tables, buffers, commands and transfers.

pub(super) mod commands;
pub(super) mod copy;
pub(super) mod engine;
pub(super) mod host;
pub(super) mod host_engine;
