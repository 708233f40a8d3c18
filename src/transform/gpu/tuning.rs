//! Tile shapes and size limits, by kind of adapter.

use super::Context;

/// The shape of a tiled product (`shaders/product.wgsl`).
#[derive(Clone, Copy, Debug)]
pub(super) struct ProductTile {
    /// Outputs of one invocation. `rows` is even.
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// Invocations of a workgroup, across the columns and across the rows.
    pub(super) lanes: usize,
    pub(super) row_lanes: usize,
    /// Terms that each invocation fetches into workgroup memory at a step; 0 to use none.
    pub(super) share: usize,
}

impl ProductTile {
    fn unstaged(rows: usize, columns: usize) -> Self {
        Self { rows, columns, lanes: 16, row_lanes: 1, share: 0 }
    }

    /// Columns of a workgroup.
    pub(super) fn span(self) -> usize {
        self.lanes * self.columns
    }

    /// Rows of a workgroup.
    pub(super) fn height(self) -> usize {
        self.rows * self.row_lanes
    }

    /// Terms of the sum between two barriers.
    pub(super) fn step(self) -> usize {
        (self.share * self.lanes * self.row_lanes / self.span()).max(1)
    }
}

/// The shape of the Δ contractions (`shaders/delta.wgsl`).
#[derive(Clone, Copy, Debug)]
pub(super) struct DeltaTile {
    /// Degrees or frequencies of one invocation: a multiple of 4.
    pub(super) size: usize,
    /// Invocations of a workgroup, across the orbits and across the blocks.
    pub(super) lanes: usize,
    pub(super) block_lanes: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    pub(super) beta: ProductTile,
    pub(super) dense: ProductTile,
    pub(super) delta: DeltaTile,
    /// Invocations of a workgroup in the other kernels.
    pub(super) lanes: usize,
    /// FFTs up to this length take one dense pass, which needs no shader of its own.
    pub(super) longest_unfactored: usize,
    /// The largest butterfly that is kept in registers.
    pub(super) largest_radix: usize,
    /// Dense passes up to this radix read roots of unity from a uniform, and not a matrix.
    pub(super) uniform_roots: usize,
    /// The bytes of rings that go through the FFT together, and of one transfer.
    pub(super) slab_bytes: u64,
    /// The most bytes that one binding may hold, not counting its alignment.
    pub(super) binding_bytes: u64,
    /// The most workgroups, and multiply-adds, of one dispatch.
    pub(super) dispatch_groups: usize,
    pub(super) dispatch_work: u64,
}

impl Tuning {
    /// 64 sums an invocation leave room in the 128 registers of the smallest register files.
    /// 128 invocations are four warps or two waves, and the least that any adapter allows.
    /// Workgroup memory stays within the 16 KiB that all have. A row of lanes reads at least 128
    /// adjacent bytes.
    pub(super) fn hardware(float_bytes: usize) -> Self {
        let product = |columns, share: usize| {
            let share = share * 4 / float_bytes;
            ProductTile { rows: 4, columns, lanes: 16, row_lanes: 8, share }
        };
        Self {
            beta: product(2, 2),
            dense: product(4, 4),
            delta: DeltaTile { size: 4, lanes: 32, block_lanes: 4 },
            lanes: 128,
            longest_unfactored: 80,
            largest_radix: 32,
            uniform_roots: 0,
            slab_bytes: 32 << 20,
            // Indices are 32-bit and sometimes signed.
            binding_bytes: 1 << 30,
            dispatch_groups: 65_535,
            // A fifth of a second at 40 GFLOP/s, which the slowest integrated GPUs exceed.
            dispatch_work: 1 << 32,
        }
    }

    /// On lavapipe a load from storage or workgroup memory costs as much as thirty multiply-adds,
    /// and one from a uniform far less. So tiles are large, and nothing is staged.
    pub(super) fn software(float_bytes: usize) -> Self {
        Self {
            beta: ProductTile::unstaged(16, 4),
            dense: ProductTile::unstaged(32, 2),
            delta: DeltaTile { size: 24, lanes: 16, block_lanes: 1 },
            lanes: 64,
            // 16 KiB in f64, the least that an adapter allows a uniform binding.
            uniform_roots: 512,
            slab_bytes: 4 << 20,
            ..Self::hardware(float_bytes)
        }
    }

    /// For small transforms in software, where compiling large tiles would take longer than running.
    pub(super) fn small_software(float_bytes: usize) -> Self {
        Self {
            beta: ProductTile::unstaged(8, 1),
            dense: ProductTile::unstaged(12, 1),
            delta: DeltaTile { size: 8, lanes: 16, block_lanes: 1 },
            ..Self::software(float_bytes)
        }
    }

    pub(super) fn choose(context: &Context, band_limit: usize, float_bytes: usize) -> Self {
        let preset = match context.adapter().is_software() {
            false => Self::hardware,
            true if band_limit <= 40 => Self::small_software,
            true => Self::software,
        };
        preset(float_bytes).within(&context.device().limits())
    }

    pub(super) fn within(mut self, limits: &wgpu::Limits) -> Self {
        // A binding starts at the aligned offset before its data.
        let slack = u64::from(limits.min_storage_buffer_offset_alignment);
        let binding = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        self.binding_bytes = self.binding_bytes.min(binding.saturating_sub(slack));
        self.dispatch_groups =
            self.dispatch_groups.min(limits.max_compute_workgroups_per_dimension.max(1) as usize);
        self
    }
}
