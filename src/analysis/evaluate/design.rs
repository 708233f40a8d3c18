//! The sizes of the fine grid and of its kernels. A finer grid allows a narrower kernel, so the best
//! depends on the tolerance and on the count of rotations.

use super::kaiser_bessel::{KaiserBessel, MAX_DELAY, MAX_WIDTH};
use crate::base::memory;
use crate::signal::band::Band;
use crate::transform::cpu::fft::even_length;

/// Eight neighbours along γ, which fill a cache line and the lanes of an FFT.
pub(super) type Line = [f64; 8];

/// A grid may be larger than the smallest that would serve by one part in this many, and by this many bytes
/// for each rotation.
const SPARE_SHARE: u64 = 8;
const BYTES_A_ROTATION: u64 = 128;

/// The seconds that the fast method takes to plan, whatever the sizes.
pub(super) const PLANNING: f64 = 300e-6;

/// What is to be evaluated.
#[derive(Clone, Copy)]
pub(super) struct Workload {
    pub(super) band: Band,
    /// Only the orders n that are multiples of this count, so the signal repeats so often in γ.
    pub(super) fold: usize,
    pub(super) count: usize,
    pub(super) tolerance: f64,
}

/// One angle's share of the fine grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    /// The highest order, in waves to a period.
    pub(super) highest: usize,
    /// Nodes to a period: an even number.
    pub(super) nodes: usize,
    /// Of the kernel.
    pub(super) width: usize,
}

impl Spacing {
    fn new(highest: usize, width: usize, tolerance: f64) -> Option<Self> {
        // About the cycles that a node costs outside the FFT.
        const MOVES: usize = 20;
        if highest == 0 {
            return Some(Self { highest, nodes: 2, width: 1 });
        }
        let least = KaiserBessel::least_oversampling(width, tolerance)? * (2 * highest) as f64;
        let nodes = even_length(least.ceil() as usize, MOVES);
        Some(Self { highest, nodes, width })
    }

    pub(super) fn kernel(self) -> KaiserBessel {
        KaiserBessel::new(self.width, self.nodes as f64 / (2 * self.highest) as f64)
    }
}

/// The fine grid is [α][β][γ]. Each axis runs on past its end, so that no point's kernel wraps, and
/// β covers only half its period.
#[derive(Clone, Copy, Debug)]
pub(super) struct Design {
    /// Of α and β.
    pub(super) outer: Spacing,
    /// Of γ, whose kernel fills its vectors at the longest delay.
    pub(super) inner: Spacing,
    pub(super) fold: usize,
}

impl Design {
    /// The quickest of those that are modest in size.
    pub(super) fn best(work: Workload) -> Self {
        let Workload { band, fold, tolerance, .. } = work;
        let design = |width: usize, more_quads: usize| {
            let inner_width = (4 * (width.div_ceil(4) + more_quads) - MAX_DELAY).min(MAX_WIDTH);
            Some(Self {
                outer: Spacing::new(band.band_limit() - 1, width, tolerance)?,
                inner: Spacing::new((band.directional_limit() - 1) / fold, inner_width, tolerance)?,
                fold,
            })
        };
        let designs: Vec<_> = (2..=MAX_WIDTH)
            .flat_map(|width| [design(width, 0), design(width, 1)])
            .flatten()
            .collect();
        let smallest =
            designs.iter().min_by_key(|design| design.bytes()).expect("the widest kernel serves");
        let most = (smallest.bytes() + smallest.bytes() / SPARE_SHARE)
            .saturating_add(BYTES_A_ROTATION * work.count as u64);
        let is_modest = |design: &&Self| design.bytes() <= most;
        let seconds = |design: &&Self| design.seconds(work);
        *designs
            .iter()
            .filter(is_modest)
            .min_by(|a, b| seconds(a).total_cmp(&seconds(b)))
            .unwrap_or(smallest)
    }

    /// About how long one thread takes over a real signal. `examples/time_methods.rs` checks it.
    pub(super) fn seconds(&self, Workload { band, count, .. }: Workload) -> f64 {
        let l = band.band_limit() as f64;
        let n = band.directional_limit() as f64;
        let transform = (40e-9 + 0.15e-9 * l) * l * l * (n + 1.0);
        let fine_grid = 0.6e-9 * self.bytes() as f64;
        let (width, quads) = (self.outer.width as f64, self.quads()[1] as f64);
        let point = 60e-9 + 2e-9 * width * quads + 0.6e-9 * width * width * quads;
        PLANNING + transform + fine_grid + count as f64 * point
    }

    /// The vectors of four weights along α or β, and along γ.
    pub(super) fn quads(&self) -> [usize; 2] {
        [self.outer.width, self.inner.width + MAX_DELAY].map(|weights| weights.div_ceil(4))
    }

    /// How many β the points touch.
    pub(super) fn rings(&self) -> usize {
        self.outer.nodes / 2 + self.outer.width - 1
    }

    /// How many α.
    pub(super) fn alphas(&self) -> usize {
        self.outer.nodes + self.outer.width - 1
    }

    /// The floats of a row that the points touch.
    pub(super) fn gammas(&self) -> usize {
        (self.inner.nodes - 1) / 4 * 4 + 4 * self.quads()[1]
    }

    /// The lines of a row that hold a period.
    pub(super) fn period_lines(&self) -> usize {
        self.inner.nodes.div_ceil(8)
    }

    /// Lines from one β to the next. An odd count spreads a point's rows over the cache's sets.
    pub(super) fn row_lines(&self) -> usize {
        self.gammas().div_ceil(8) | 1
    }

    /// Lines from one α to the next. The samples are refined in place, so there is room for their rings.
    pub(super) fn sheet_lines(&self) -> usize {
        (self.rings().max(self.outer.highest + 2) | 1) * self.row_lines()
    }

    pub(super) fn sheets(&self) -> usize {
        self.alphas().max(2 * self.outer.highest + 2)
    }

    pub(super) fn bytes(&self) -> u64 {
        memory::bytes_of::<Line>(self.sheet_lines()).saturating_mul(self.sheets() as u64)
    }
}
