//! The sizes from which each kernel picks its tiles, and the limits on pieces, by kind of adapter.

/// What an invocation computes of a butterfly (`shaders/fft.wgsl`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ButterflyShare {
    /// Pairs of outputs.
    pub(crate) pairs: usize,
    /// Whether a butterfly with more pairs than that may be split among invocations.
    pub(crate) splits: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FftTuning {
    pub(crate) lanes: usize,
    /// Reads that an invocation has under way at once.
    pub(crate) fetches: usize,
    /// Each is a shader of its own. An axis takes the one that suits its length.
    pub(crate) shares: &'static [ButterflyShare],
    /// The most pairs whose stores are unrolled. More take longer to compile.
    pub(crate) bunch: usize,
    /// A length with a larger prime factor becomes a convolution.
    pub(crate) largest_radix: usize,
    /// The roots of unity that a table's header has room for.
    pub(crate) roots: usize,
    /// What it costs to read or write a point of a line, in instructions.
    pub(crate) access_cost: usize,
    /// Workgroup memory is declared in multiples of this, so that lengths share shaders.
    pub(crate) granule_bytes: usize,
}

/// The shape of the β contraction (`shaders/beta.wgsl`).
#[derive(Clone, Copy, Debug)]
pub(crate) struct BetaTuning {
    /// Outputs of one invocation. `rows` is even.
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    /// Invocations across the columns and across the rows, by ascending height. The latter is a
    /// multiple of `columns`.
    pub(crate) workgroups: &'static [[usize; 2]],
}

/// The shape of the Δ contractions (`shaders/delta.wgsl`).
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeltaTuning {
    /// Outputs of one invocation, for a complex signal and for a real one: multiples of 4.
    pub(crate) outputs: [usize; 2],
    /// How many values of |n| a tile may span, ascending.
    pub(crate) widths: &'static [usize],
    /// How many blocks of outputs a workgroup may own, ascending from 1.
    pub(crate) blocks: &'static [usize],
    pub(crate) most_invocations: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub(crate) fft: FftTuning,
    pub(crate) beta: BetaTuning,
    pub(crate) delta: DeltaTuning,
    /// The workgroup memory that tiles keep within, and the most that an FFT of long lines may take.
    pub(crate) tile_bytes: usize,
    pub(crate) workgroup_bytes: usize,
    /// The bytes of rings that go through both axes of the FFT before the next ones do.
    pub(crate) cache_bytes: u64,
    /// The bytes of one transfer.
    pub(crate) slab_bytes: u64,
    /// The most bytes that one binding may hold, not counting its alignment.
    pub(crate) binding_bytes: u64,
    /// The most workgroups, and multiply-adds, of one dispatch.
    pub(crate) dispatch_groups: usize,
    pub(crate) dispatch_work: u64,
}

const fn whole(pairs: usize) -> ButterflyShare {
    ButterflyShare { pairs, splits: false }
}

const fn split(pairs: usize) -> ButterflyShare {
    ButterflyShare { pairs, splits: true }
}

impl Tuning {
    /// 64 sums an invocation leave room in the 128 registers of the smallest register files.
    pub(crate) fn hardware(float_bytes: usize) -> Self {
        Self {
            fft: FftTuning {
                lanes: 128,
                fetches: 4,
                shares: const { &[whole(2), whole(4), whole(6), whole(8), split(4), split(8)] },
                bunch: 8,
                largest_radix: 113,
                roots: 128,
                access_cost: 4,
                granule_bytes: 2 << 10,
            },
            beta: BetaTuning {
                rows: 4,
                columns: 2,
                workgroups: &[[64, 2], [32, 4], [16, 8], [16, 16]],
            },
            delta: DeltaTuning {
                outputs: if float_bytes == 8 { [8, 8] } else { [8, 16] },
                widths: &[1, 2, 3, 4, 5, 6, 7, 8],
                blocks: &[1, 2, 4],
                most_invocations: 256,
            },
            tile_bytes: 16 << 10,
            // All of Metal and Direct3D have this much, and more would leave few groups resident.
            workgroup_bytes: 32 << 10,
            cache_bytes: 8 << 20,
            slab_bytes: 32 << 20,
            // Indices are 32-bit and sometimes signed.
            binding_bytes: 1 << 30,
            dispatch_groups: 65_535,
            // A fifth of a second at 40 GFLOP/s, which the slowest integrated GPUs exceed.
            dispatch_work: 1 << 32,
        }
    }

    /// On lavapipe a load from storage or workgroup memory costs as much as thirty multiply-adds,
    /// and one from a uniform far less. So tiles are large, and an FFT makes few passes.
    pub(crate) fn software(float_bytes: usize) -> Self {
        Self {
            fft: FftTuning {
                lanes: 8,
                fetches: 1,
                shares: const { &[whole(8), whole(12), whole(16), split(32)] },
                bunch: 2,
                largest_radix: 499,
                // 16 KiB of header in f64, the least that an adapter allows a uniform binding.
                roots: 504,
                access_cost: 170,
                granule_bytes: 16 << 10,
            },
            beta: BetaTuning { rows: 12, columns: 4, workgroups: &[[8, 4]] },
            delta: DeltaTuning {
                outputs: [16, 16],
                widths: &[2, 8],
                blocks: &[1],
                most_invocations: 64,
            },
            slab_bytes: 4 << 20,
            ..Self::hardware(float_bytes)
        }
    }

    /// For small transforms in software, where compiling would take longer than running: the tiles
    /// are small, and the same for every grid.
    pub(crate) fn small_software(float_bytes: usize) -> Self {
        let software = Self::software(float_bytes);
        Self {
            fft: FftTuning { shares: const { &[split(16)] }, ..software.fft },
            beta: BetaTuning { rows: 8, columns: 2, workgroups: &[[8, 2]] },
            delta: DeltaTuning {
                outputs: [8, 8],
                widths: &[4],
                blocks: &[1],
                most_invocations: 32,
            },
            ..software
        }
    }

    pub(crate) fn within(mut self, limits: &wgpu::Limits) -> Self {
        // A binding starts at the aligned offset before its data.
        let slack = u64::from(limits.min_storage_buffer_offset_alignment);
        let binding = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        self.binding_bytes = self.binding_bytes.min(binding.saturating_sub(slack));
        self.dispatch_groups =
            self.dispatch_groups.min(limits.max_compute_workgroups_per_dimension.max(1) as usize);
        self.workgroup_bytes =
            self.workgroup_bytes.min(limits.max_compute_workgroup_storage_size as usize);
        self.tile_bytes = self.tile_bytes.min(self.workgroup_bytes);
        self
    }
}
