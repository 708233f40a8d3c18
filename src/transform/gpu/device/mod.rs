//! Adapters and open devices: their faults, and the proof that their work ran.

pub(super) mod adapter;
pub(super) mod backend;
pub(super) mod blocks;
pub(super) mod context;
pub(super) mod ledger;
pub(super) mod pipelines;
pub(super) mod process;
pub(super) mod readout;
pub(super) mod tally;
pub(super) mod waiting;
