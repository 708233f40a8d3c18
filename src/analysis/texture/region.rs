//! The share of a texture that lies near an orientation or a fibre.
//!
//! A region's symmetric copies may overlap. So the density is integrated over one copy, with each
//! point's value divided by the count of the copies that hold it.

use std::f64::consts::{PI, TAU};

use rayon::prelude::*;

use super::builder::shares;
use super::copies::pairs;
use super::pole_figure::towards;
use super::{Symmetry, kernel};
use crate::analysis::evaluate::Evaluator;
use crate::base::error::{Error, Result};
use crate::base::interrupt::Interrupt;
use crate::base::memory;
use crate::group::rotation::{Rotation, dot};
use crate::group::tables::Nodes;
use crate::signal::coefficients::Coefficients;

/// The least count of a quadrature's nodes along an axis. Where copies overlap the integrand has
/// steps, and this sets the error, of about 1e-4.
const LEAST_NODES: usize = 48;

const Z: [f64; 3] = [0.0, 0.0, 1.0];

/// The orientations within an angle of one orientation, or of a fibre, or of any symmetric copy.
#[derive(Clone, Copy, Debug)]
pub struct Region {
    core: Core,
    radius: f64,
}

#[derive(Clone, Copy, Debug)]
enum Core {
    Orientation(Rotation),
    /// The rotations that take z to the specimen's direction, and to the crystal's.
    Fibre([Rotation; 2]),
}

impl Region {
    /// Those within `radius`, from 0 to π, of an orientation.
    pub fn around(orientation: Rotation, radius: f64) -> Result<Self> {
        Self::new(Core::Orientation(orientation), radius)
    }

    /// Those that take the crystal direction ±`pole` to within `radius`, from 0 to π, of `direction`
    /// in the specimen.
    pub fn fibre(pole: [f64; 3], direction: [f64; 3], radius: f64) -> Result<Self> {
        Self::new(Core::Fibre([towards(direction)?, towards(pole)?]), radius)
    }

    fn new(core: Core, radius: f64) -> Result<Self> {
        if !(0.0..=PI).contains(&radius) {
            return Err(Error::invalid(format!(
                "the angle around an orientation or a fibre must be from 0° to 180°, not {}° ({radius} rad)",
                kernel::degrees(radius)
            )));
        }
        Ok(Self { core, radius })
    }

    /// The share of these orientations, or of their weight, that lies in it. Nothing is smoothed.
    pub fn share_of(
        &self,
        orientations: &[Rotation],
        weights: Option<&[f64]>,
        crystal: Symmetry,
        specimen: Symmetry,
    ) -> Result<f64> {
        let shares = shares(orientations.len(), weights)?;
        let counts = self.counts(orientations, &pairs(crystal, specimen))?;
        Ok(shares.iter().zip(counts).map(|(share, count)| share * f64::from(count > 0)).sum())
    }

    /// The share of a density that lies in it. The density must have these symmetries.
    pub fn fraction_of(
        &self,
        density: &Coefficients<f64>,
        crystal: Symmetry,
        specimen: Symmetry,
    ) -> Result<f64> {
        let pairs = pairs(crystal, specimen);
        let (points, weights) = self.quadrature(density.band().band_limit())?;
        let evaluator =
            Evaluator::builder(density.band(), &points).only_for(density).tolerance(1e-10);
        let values = evaluator.build()?.evaluate_real(density)?;
        let terms = values.iter().zip(weights).zip(self.counts(&points, &pairs)?);
        let sum: f64 =
            terms.map(|((value, weight), count)| value * weight / f64::from(count.max(1))).sum();
        Ok(sum * pairs.len() as f64)
    }

    /// How many of the region's copies hold each point. A fibre's two signs are two copies.
    fn counts(&self, points: &[Rotation], pairs: &[[Rotation; 2]]) -> Result<Vec<u16>> {
        // Each copy's test is a product with the point's quaternion, or with its matrix.
        let (centres, products, least): (Vec<_>, Vec<_>, _) = match self.core {
            Core::Orientation(centre) => {
                let centres =
                    pairs.iter().map(|&[left, right]| (left * centre * right).quaternion());
                (centres.collect(), Vec::new(), (self.radius / 2.0).cos())
            }
            Core::Fibre([direction, pole]) => {
                let outer = |&[left, right]: &[Rotation; 2]| {
                    let (r, h) = ((left * direction).apply(Z), (right * pole).apply(Z));
                    std::array::from_fn::<f64, 9, _>(|entry| r[entry / 3] * h[entry % 3])
                };
                (Vec::new(), pairs.iter().map(outer).collect(), self.radius.cos())
            }
        };
        let mut counts = memory::zeros(points.len(), "the list of rotations")?;
        let interrupt = Interrupt::current();
        counts.par_iter_mut().zip(points).with_min_len(1024).try_for_each(|(count, point)| {
            let (quaternion, matrix) = (point.quaternion(), point.matrix());
            let entries: [f64; 9] = std::array::from_fn(|entry| matrix[entry / 3][entry % 3]);
            let balls = centres.iter().map(|&centre| dot(centre, quaternion).abs());
            let tubes = products
                .iter()
                .map(|&product| dot(product, entries))
                .flat_map(|cosine| [cosine, -cosine]);
            *count = balls.chain(tubes).filter(|&cosine| cosine >= least - 1e-15).count() as u16;
            interrupt.check()
        })?;
        Ok(counts)
    }

    /// Points of one copy, or for a fibre of both signs, and their shares of all rotations.
    fn quadrature(&self, band_limit: usize) -> Result<(Vec<Rotation>, Vec<f64>)> {
        let radius = self.radius;
        let nodes_for = |waves: f64| LEAST_NODES.max((band_limit as f64 * waves) as usize + 12);
        let radii = interval(nodes_for(radius / 2.0), [0.0, radius]);
        // The slant keeps the nodes off the planes in which copies meet.
        let slant = Rotation::from_finite_zyz(0.4, 0.9, 1.7);
        let circle =
            |count: usize| (0..count).map(move |step| TAU * (step as f64 + 0.37) / count as f64);
        let across = nodes_for(match self.core {
            Core::Orientation(_) => (radius / 2.0).sin(),
            Core::Fibre(_) => radius.min(1.0),
        });
        let count = radii.len() * 2 * across * across.max(2 * band_limit);
        let mut points = memory::with_capacity(count, "the region's points")?;
        let mut weights = memory::with_capacity(count, "the region's points")?;
        match self.core {
            Core::Orientation(centre) => {
                let heights = interval(across, [-1.0, 1.0]);
                for (&(angle, radial), &(z, polar)) in radii
                    .iter()
                    .flat_map(|radius| heights.iter().map(move |height| (radius, height)))
                {
                    let reach = (1.0 - z * z).sqrt();
                    let axes = circle(2 * across)
                        .map(|east| slant.apply([reach * east.cos(), reach * east.sin(), z]));
                    points.extend(axes.map(|axis| centre * Rotation::about(axis, angle)));
                    weights.resize(
                        points.len(),
                        radial * (angle / 2.0).sin().powi(2) * polar / (TAU * across as f64),
                    );
                }
            }
            Core::Fibre([direction, pole]) => {
                let turns = across.max(2 * band_limit);
                for (&(tilt, radial), half_turn) in
                    radii.iter().flat_map(|radius| [(radius, 0.0), (radius, PI)])
                {
                    for east in circle(across) {
                        let turned = |spin| {
                            direction
                                * Rotation::from_finite_zyz(spin, tilt + half_turn, east)
                                * pole.inverse()
                        };
                        points.extend(circle(turns).map(turned));
                    }
                    weights.resize(points.len(), radial * tilt.sin() / (2 * across * turns) as f64);
                }
            }
        }
        Ok((points, weights))
    }
}

/// Gauss-Legendre's nodes and weights between two ends.
fn interval(count: usize, [low, high]: [f64; 2]) -> Vec<(f64, f64)> {
    let (nodes, half) = (Nodes::gauss_legendre(count), (high - low) / 2.0);
    let pairs = nodes.phases().iter().zip(nodes.weights());
    pairs
        .map(|(phase, weight)| (low + half * (1.0 + phase.cos.to_f64()), half * weight.to_f64()))
        .collect()
}
