//! Crystals, and files of their orientations.

use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use so3fft::io::{RotationReader, Unit};
use so3fft::texture::{self, CrystalFacts, Pole, UnitCell};
use so3fft::unstable::memory;
use so3fft::{ErrorKind, Rotation};

use crate::array::Vector;
use crate::call::{compute, exception};

/// A group's name, a lattice and an x axis, as far as each is given.
type Facts = (Option<String>, Option<[f64; 6]>, Option<String>);

fn parsed((symmetry, lattice, x_axis): &Facts) -> so3fft::Result<CrystalFacts> {
    let cell =
        |&[a, b, c, alpha, beta, gamma]: &[f64; 6]| UnitCell::new([a, b, c], [alpha, beta, gamma]);
    Ok(CrystalFacts {
        symmetry: symmetry.as_deref().map(str::parse).transpose()?,
        cell: lattice.as_ref().map(cell).transpose()?,
        x_axis: x_axis.as_deref().map(str::parse).transpose()?,
    })
}

fn lattice(cell: UnitCell) -> [f64; 6] {
    let ([a, b, c], [alpha, beta, gamma]) = (cell.lengths(), cell.angles());
    [a, b, c, alpha, beta, gamma]
}

/// A pole's text, or its Cartesian vector.
#[derive(FromPyObject)]
pub enum AnyPole {
    Text(String),
    Vector([f64; 3]),
}

impl AnyPole {
    pub fn pole(&self) -> so3fft::Result<Pole> {
        match self {
            Self::Text(text) => text.parse(),
            Self::Vector(vector) => Pole::cartesian(*vector),
        }
    }
}

#[pyclass(frozen, module = "so3fft._native")]
pub struct Crystal(pub texture::Crystal, Option<String>);

#[pymethods]
impl Crystal {
    /// From what the user says, and what a file does.
    #[new]
    fn new(own: Facts, file: Facts) -> PyResult<Self> {
        let [own, file] = [parsed(&own).map_err(exception)?, parsed(&file).map_err(exception)?];
        let unknown =
            || PyValueError::new_err("the scan gives no usable symmetry: give --symmetry");
        own.resolve(file).map(|(crystal, doubt)| Self(crystal, doubt)).ok_or_else(unknown)
    }

    /// Facts that give it again.
    fn facts(&self) -> Facts {
        (Some(self.0.group_name()), self.0.cell().map(lattice), Some(self.0.x_axis().to_string()))
    }

    fn doubt(&self) -> Option<String> {
        self.1.clone()
    }

    fn frame(&self) -> Option<String> {
        self.0.describe_frame()
    }

    /// Its group's quaternions.
    fn members(&self) -> Vec<[f64; 4]> {
        self.0.symmetry().rotations().into_iter().map(Rotation::quaternion).collect()
    }

    fn direction(&self, pole: AnyPole) -> PyResult<[f64; 3]> {
        pole.pole().and_then(|pole| self.0.direction(pole)).map_err(exception)
    }
}

/// The keywords of `read_orientations`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    degrees: Option<bool>,
    bunge: bool,
    zyz: bool,
    phase: Option<String>,
    columns: Option<[String; 3]>,
    weight: Option<String>,
}

#[derive(IntoPyObject)]
pub struct Contents<'py> {
    rotations: Vector<'py, f64>,
    weights: Option<Vector<'py, f64>>,
    facts: Facts,
    phase: Option<String>,
    skipped: usize,
    skipped_lines: Vec<usize>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn read_orientations(
    py: Python<'_>,
    path: PathBuf,
    choices: Choices,
) -> PyResult<Contents<'_>> {
    let unit = choices.degrees.map(|degrees| if degrees { Unit::Degrees } else { Unit::Radians });
    let mut reader = RotationReader::new().bunge(choices.bunge).zyz(choices.zyz);
    reader = unit.into_iter().fold(reader, RotationReader::unit);
    reader = choices.phase.into_iter().fold(reader, RotationReader::phase);
    reader = choices.columns.into_iter().fold(reader, RotationReader::columns);
    reader = choices.weight.into_iter().fold(reader, RotationReader::weight);
    let file = compute(py, || Ok(reader.read(&path)))?.map_err(|cause| match cause.kind() {
        ErrorKind::InvalidInput => PyValueError::new_err(format!("{cause}, with --phase")),
        _ => exception(cause),
    })?;
    let (angles, weights, doubt) = compute(py, || {
        let angles = memory::collect(
            file.rotations().iter().map(|rotation| rotation.zyz()),
            "the list of rotations",
        )?;
        let weights =
            file.weights().map(|weights| memory::copied(weights, "the weights")).transpose()?;
        Ok((angles, weights, file.doubt_about_unit(&path)?))
    })?;
    let CrystalFacts { cell, x_axis, .. } = file.facts();
    let symmetry = if file.is_scan() {
        file.crystal().map(texture::Crystal::group_name)
    } else {
        Some("1".into())
    };
    Ok(Contents {
        rotations: PyArray1::from_vec(py, angles.into_flattened()),
        weights: weights.map(|weights| PyArray1::from_vec(py, weights)),
        facts: (symmetry, cell.map(lattice), x_axis.map(|axis| axis.to_string())),
        phase: file.phase().map(String::from),
        skipped: file.skipped(),
        skipped_lines: file.skipped_lines().to_vec(),
        warnings: doubt
            .into_iter()
            .chain(file.warnings().iter().map(|doubt| format!("{}: {doubt}", path.display())))
            .collect(),
    })
}
