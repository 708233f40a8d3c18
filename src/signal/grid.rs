//! The sampling grids: their shapes, angles and quadrature weights.

use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use num_complex::Complex;

use crate::base::error::{Error, Result};
use crate::base::float::Sample;
use crate::group::rotation::Rotation;
use crate::group::tables::{Circle, Nodes, Rule};
use crate::signal::band::Band;

/// A family of grids. It parses from, and prints as, `gl`, `mw`, `mwss`, `dh` or `kr`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GridKind {
    /// `gl`, of Khalid et al.: β at the roots of P_L(cos β). Shape [L, 2L−1, 2N−1].
    #[default]
    GaussLegendre,
    /// `mw`, of McEwen and Wiaux: β = π(2t+1)/(2L−1). Shape [L, 2L−1, 2N−1].
    McEwenWiaux,
    /// `kr`, of Kostelec and Rockmore: β = π(2t+1)/(4L). Shape [2L, 2L, 2N].
    KostelecRockmore,
    /// `mwss`, McEwen and Wiaux's with both poles: β = πt/L. Shape [L+1, 2L, 2N−1].
    McEwenWiauxSymmetric,
    /// `dh`, of Driscoll and Healy as s2fft has it: β = π(2t+1)/(4L). Shape [2L, 2L−1, 2N−1].
    DriscollHealy,
}

impl GridKind {
    pub(crate) const ALL: [Self; 5] = [
        Self::GaussLegendre,
        Self::McEwenWiaux,
        Self::KostelecRockmore,
        Self::McEwenWiauxSymmetric,
        Self::DriscollHealy,
    ];

    fn shape(self, band_limit: usize, directional_limit: usize) -> [usize; 3] {
        let [alphas, gammas] = [band_limit, directional_limit].map(|limit| 2 * limit - 1);
        match self {
            Self::GaussLegendre | Self::McEwenWiaux => [band_limit, alphas, gammas],
            Self::KostelecRockmore => [2 * band_limit, alphas + 1, gammas + 1],
            Self::McEwenWiauxSymmetric => [band_limit + 1, alphas + 1, gammas],
            Self::DriscollHealy => [2 * band_limit, alphas, gammas],
        }
    }

    /// The shape, for people.
    fn form(self) -> &'static str {
        match self {
            Self::GaussLegendre | Self::McEwenWiaux => "[L, 2L−1, 2N−1]",
            Self::KostelecRockmore => "[2L, 2L, 2N]",
            Self::McEwenWiauxSymmetric => "[L+1, 2L, 2N−1]",
            Self::DriscollHealy => "[2L, 2L−1, 2N−1]",
        }
    }

    /// The first family that has this shape at some band. Only `gl` and `mw` share their shapes.
    #[doc(hidden)]
    pub fn of_shape(shape: [usize; 3]) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.limits(shape).is_some())
    }

    /// The (L, N) at which this family has `shape`.
    fn limits(self, shape: [usize; 3]) -> Option<(usize, usize)> {
        let band_limit = shape[1].div_ceil(2);
        let directional_limit = shape[2].div_ceil(2);
        let sane = (1..=band_limit).contains(&directional_limit) && band_limit <= usize::MAX / 2;
        (sane && self.shape(band_limit, directional_limit) == shape)
            .then_some((band_limit, directional_limit))
    }

    /// The names of the families that have this one's shapes.
    fn names_by_shape(self) -> String {
        match self {
            Self::GaussLegendre | Self::McEwenWiaux => "gl or mw".to_owned(),
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for GridKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::GaussLegendre => "gl",
            Self::McEwenWiaux => "mw",
            Self::KostelecRockmore => "kr",
            Self::McEwenWiauxSymmetric => "mwss",
            Self::DriscollHealy => "dh",
        })
    }
}

impl FromStr for GridKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|kind| kind.to_string().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            Error::invalid(format!("unknown grid {name:?}: choose gl, mw, mwss, dh or kr"))
        })
    }
}

/// The rotations at which a band-limited signal is sampled: rings of constant β, each with equally
/// spaced α and γ. Clones are cheap.
///
/// ```
/// let grid = so3fft::Grid::gauss_legendre(8)?;
/// assert_eq!(grid.shape(), [8, 15, 15]);
/// let volume = grid.integrate(&vec![1.0; grid.sample_count()])?;
/// assert!((volume - 8.0 * std::f64::consts::PI.powi(2)).abs() < 1e-13);
/// # Ok::<(), so3fft::Error>(())
/// ```
#[derive(Clone)]
pub struct Grid {
    kind: GridKind,
    band: Band,
    nodes: Arc<OnceLock<Nodes>>,
}

impl Grid {
    /// The grid of this family for this band.
    pub fn new(kind: GridKind, band: Band) -> Self {
        Self { kind, band, nodes: Arc::default() }
    }

    /// The Gauss-Legendre grid at N = L.
    pub fn gauss_legendre(band_limit: usize) -> Result<Self> {
        Ok(Self::new(GridKind::GaussLegendre, Band::new(band_limit)?))
    }

    /// The grid of this family whose samples have `shape`, as [β, α, γ].
    pub fn from_shape(kind: GridKind, shape: [usize; 3]) -> Result<Self> {
        if let Some((band_limit, directional_limit)) = kind.limits(shape) {
            return Ok(Self::new(kind, Band::directional(band_limit, directional_limit)?));
        }
        Err(Error::invalid(match GridKind::of_shape(shape) {
            Some(rival) => format!(
                "samples of shape {shape:?} are not on the {kind} grid: that is the shape of the {} grid at L = {}",
                rival.names_by_shape(),
                shape[1].div_ceil(2)
            ),
            None => format!(
                "samples of shape {shape:?} fit no band-limit: the {kind} grid has shape {}, with 1 ≤ N ≤ L",
                kind.form()
            ),
        }))
    }

    /// The grid's family.
    pub fn kind(&self) -> GridKind {
        self.kind
    }

    /// The band of the signals that this grid samples exactly.
    pub fn band(&self) -> Band {
        self.band
    }

    /// How many values of β, α and γ there are.
    pub fn shape(&self) -> [usize; 3] {
        self.kind.shape(self.band.band_limit(), self.band.directional_limit())
    }

    /// How many samples one signal has.
    pub fn sample_count(&self) -> usize {
        self.shape().iter().product()
    }

    /// The angles α, from 0 in equal steps.
    pub fn alphas(&self) -> Vec<f64> {
        equal_steps(self.shape()[1])
    }

    /// The angles β, ascending.
    pub fn betas(&self) -> Vec<f64> {
        self.nodes().betas()
    }

    /// The angles γ, from 0 in equal steps.
    pub fn gammas(&self) -> Vec<f64> {
        equal_steps(self.shape()[2])
    }

    /// Each ring's weight in ∫ sin β dβ. They sum to 2.
    pub fn weights(&self) -> Vec<f64> {
        self.nodes().weights().iter().map(|weight| weight.to_f64()).collect()
    }

    /// The grid's rotations, in the order of the samples.
    pub fn rotations(&self) -> impl Iterator<Item = Rotation> + use<> {
        let alphas = self.alphas();
        let betas = self.betas();
        let gammas = self.gammas();
        (0..self.sample_count()).map(move |index| {
            let row = index / gammas.len();
            let gamma = gammas[index % gammas.len()];
            Rotation::from_finite_zyz(alphas[row % alphas.len()], betas[row / alphas.len()], gamma)
        })
    }

    /// ∫ f dR from one signal's samples, where ∫ dR = 8π². It is exact for a signal in the grid's
    /// band and, except on `mw` and `mwss`, for the product of two.
    pub fn integrate<S: Sample>(&self, samples: &[S]) -> Result<S> {
        if samples.len() != self.sample_count() {
            return Err(self.wrong_length(samples.len()));
        }
        Ok(self.quadrature(samples))
    }

    pub(crate) fn quadrature<S: Sample>(&self, samples: &[S]) -> S {
        let [_, alphas, gammas] = self.shape();
        let row_sum = |row: &[S]| row.iter().map(|value| value.to_c64()).sum::<Complex<f64>>();
        let total: Complex<f64> = (samples.chunks(alphas * gammas).zip(self.weights()))
            .map(|(ring, weight)| ring.chunks(gammas).map(row_sum).sum::<Complex<f64>>() * weight)
            .sum();
        S::from_c64(total * (TAU * TAU / (alphas * gammas) as f64))
    }

    /// The nodes in extended precision, computed on first use.
    pub(crate) fn nodes(&self) -> &Nodes {
        let band_limit = self.band.band_limit();
        let equiangular = |points, is_offset, rule| {
            Nodes::equiangular(band_limit, Circle { points, is_offset }, rule)
        };
        self.nodes.get_or_init(|| match self.kind {
            GridKind::GaussLegendre => Nodes::gauss_legendre(band_limit),
            GridKind::McEwenWiaux => equiangular(2 * band_limit - 1, true, Rule::Interpolant),
            GridKind::McEwenWiauxSymmetric => equiangular(2 * band_limit, false, Rule::Interpolant),
            GridKind::KostelecRockmore | GridKind::DriscollHealy => {
                equiangular(4 * band_limit, true, Rule::Weights)
            }
        })
    }

    /// How many signals two slices of these lengths hold, or why they are no batch on this grid.
    pub(crate) fn batch_size(&self, samples: usize, coefficients: usize) -> Result<usize> {
        let band = self.band;
        let each = self.band.coefficient_count();
        if !samples.is_multiple_of(self.sample_count()) {
            return Err(self.wrong_length(samples));
        }
        let batch = samples / self.sample_count();
        if coefficients != batch * each {
            return Err(Error::invalid(format!(
                "the samples hold {batch} signal(s), which have {} coefficients at {band} ({each} each), not {coefficients}",
                batch * each
            )));
        }
        Ok(batch)
    }

    pub(crate) fn wrong_length(&self, length: usize) -> Error {
        let mut message = format!(
            "a signal on {self} has {} samples, of shape {:?}, not {length}",
            self.sample_count(),
            self.shape()
        );
        let fits = |&kind: &GridKind| Self::new(kind, self.band).sample_count() == length;
        if let Some(rival) = GridKind::ALL.into_iter().find(fits) {
            message += &format!(": that is the size of the {} grid", rival.names_by_shape());
        }
        Error::invalid(message)
    }
}

fn equal_steps(count: usize) -> Vec<f64> {
    (0..count).map(|step| TAU * step as f64 / count as f64).collect()
}

impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, self.band) == (other.kind, other.band)
    }
}

impl Eq for Grid {}

impl fmt::Debug for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Grid").field("kind", &self.kind).field("band", &self.band).finish()
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the {} grid at {}", self.kind, self.band)
    }
}
