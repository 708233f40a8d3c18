//! What wgpu takes from a card, beyond the bytes of our buffers.
//!
//! On Vulkan and DX12 it allocates blocks, and packs into them every buffer that fits one.

use crate::base::error::Result;
use crate::transform::gpu::steps::layout::DeviceLayout;

/// The smallest block that wgpu allows.
const BLOCK: u64 = 4 << 20;

/// wgpu's default blocks have 64 to 256 MiB, for programs with many buffers that come and go. Ours
/// are few and last long, so they lose nothing by having allocations of their own.
pub(crate) const HINTS: wgpu::MemoryHints =
    wgpu::MemoryHints::Manual { suballocated_device_memory_block_size: BLOCK..BLOCK };

/// A buffer with its share of the gap in a block that is full of its like.
fn footprint(bytes: u64) -> u64 {
    match BLOCK / bytes.max(1) {
        0 => bytes,
        in_a_block => BLOCK / in_a_block,
    }
}

/// How much of `budget` can go to buffers, so that it also covers the gaps between them. Where no
/// layout leaves room for those, it is the whole budget.
pub(crate) fn share_of_buffers(
    budget: u64,
    layout_within: impl Fn(u64) -> Result<DeviceLayout>,
) -> Result<u64> {
    let mut share = budget;
    let mut layout = layout_within(share)?;
    // The last block is never full anyway, so gaps of that size cost nothing more.
    while layout.buffer_sizes().map(footprint).sum::<u64>() > budget.saturating_add(BLOCK) {
        share = layout.device_bytes() - 1;
        let Ok(smaller) = layout_within(share) else { return Ok(budget) };
        layout = smaller;
    }
    Ok(share)
}
