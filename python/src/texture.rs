//! Densities of orientations, and what is measured and drawn of them.

use std::path::PathBuf;

use numpy::PyArray1;
use pyo3::prelude::*;
use so3fft::evaluate::check_tolerance;
use so3fft::texture::{Component, Density, Kernel, PoleFigure, Region, Symmetry};
use so3fft::{Complex, Rotation, plot};

use crate::array::{Array, Vector, computed, read};
use crate::call::{compute_on, exception};
use crate::crystal::{AnyPole, Crystal};
use crate::evaluate::size;
use crate::grid::Band;
use crate::operations::Coefficients;
use crate::picture;
use crate::rotation::{rotation, rotations};
use crate::settings::EngineSettings;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choices {
    halfwidth: f64,
    specimen_symmetry: String,
    peaks: usize,
    tolerance: f64,
}

/// The fields of the Python layer's `Density`, and a warning.
#[derive(IntoPyObject)]
pub struct Report<'py> {
    coefficients: Vector<'py, Complex<f64>>,
    count: usize,
    texture_index: f64,
    strongest: Vec<Peak>,
    warning: Option<String>,
}

/// The fields of the Python layer's `Component`.
#[derive(IntoPyObject)]
struct Peak {
    orientation: [f64; 3],
    value: f64,
    textbook_bunge: [f64; 3],
    hkl: Option<Vec<i32>>,
    uvw: Option<Vec<i32>>,
}

impl Peak {
    fn of(component: &Component, crystal: &Crystal) -> Self {
        let textbook_bunge @ [phi1, phi, phi2] = component.textbook_bunge();
        let ideal = Rotation::from_bunge(phi1, phi, phi2)
            .ok()
            .and_then(|copy| crystal.0.ideal_orientation(copy));
        Self {
            orientation: component.orientation().zyz(),
            value: component.value(),
            textbook_bunge,
            hkl: ideal.and_then(|ideal| ideal.plane().indices()),
            uvw: ideal.and_then(|ideal| ideal.direction().indices()),
        }
    }
}

#[pyfunction]
pub fn density<'py>(
    band: &Band,
    rows: &Array<'py>,
    weights: Option<&Array<'py>>,
    crystal: &Crystal,
    choices: Choices,
    settings: EngineSettings,
) -> PyResult<Report<'py>> {
    let py = rows.py();
    let specimen = choices.specimen_symmetry.parse().map_err(exception)?;
    let options = settings.options().map_err(exception)?;
    Kernel::new(choices.halfwidth).and(check_tolerance(choices.tolerance)).map_err(exception)?;
    let orientations = rotations(rows)?;
    let weights = weights.map(read::<f64>).transpose()?;
    let weights = weights.as_ref().map(|array| array.as_slice()).transpose()?;
    // A climb to one peak costs about as much as the sums of this many orientations.
    let count = orientations.len().saturating_add(choices.peaks.saturating_mul(200));
    let (density, strongest) = compute_on(py, size(band.0, count), || {
        let mut builder = Density::builder(band.0, &orientations)
            .halfwidth(choices.halfwidth)
            .symmetry(crystal.0.symmetry())
            .specimen_symmetry(specimen)
            .tolerance(choices.tolerance)
            .engine_options(&options);
        if let Some(weights) = weights {
            builder = builder.weights(weights);
        }
        let density = builder.build()?;
        let strongest = density.strongest(choices.peaks)?;
        Ok((density, strongest))
    })?;
    Ok(Report {
        count: density.count(),
        texture_index: density.texture_index(),
        strongest: strongest.iter().map(|peak| Peak::of(peak, crystal)).collect(),
        warning: density.warning(),
        coefficients: PyArray1::from_vec(py, density.into_coefficients().into_vec()),
    })
}

/// The figure of a crystal's pole, or else the inverse figure of a specimen's direction.
#[pyfunction]
pub fn pole_figure<'py>(
    density: &Coefficients,
    pole: [f64; 3],
    directions: &Array<'py>,
    is_inverse: bool,
) -> PyResult<Vector<'py, f64>> {
    let array = read::<f64>(directions)?;
    let rows = array.as_slice()?.as_chunks().0;
    computed(directions.py(), density.size().saturating_mul(rows.len()), || {
        if is_inverse {
            PoleFigure::inverse(&density.0, pole)
        } else {
            PoleFigure::new(&density.0, pole)
        }?
        .values(rows)
    })
}

/// A density's coefficients, with its symmetries.
#[pyclass(frozen, module = "so3fft._native")]
pub struct Texture {
    density: Py<Coefficients>,
    crystal: so3fft::texture::Crystal,
    specimen: Symmetry,
}

impl Texture {
    /// How many numbers any of its jobs works on, at the most.
    fn size(&self) -> usize {
        self.density.get().size().saturating_mul(1 << 16)
    }

    fn fraction(&self, py: Python<'_>, region: so3fft::Result<Region>) -> PyResult<f64> {
        compute_on(py, self.size(), || {
            region?.fraction_of(&self.density.get().0, self.crystal.symmetry(), self.specimen)
        })
    }
}

#[pymethods]
impl Texture {
    #[new]
    fn new(density: Py<Coefficients>, crystal: &Crystal, specimen: &str) -> PyResult<Self> {
        Ok(Self { density, crystal: crystal.0, specimen: specimen.parse().map_err(exception)? })
    }

    fn volume_fraction(&self, row: &Array<'_>, radius: f64) -> PyResult<f64> {
        self.fraction(row.py(), Region::around(rotation(row)?, radius))
    }

    fn fibre_fraction(
        &self,
        py: Python<'_>,
        pole: [f64; 3],
        direction: [f64; 3],
        radius: f64,
    ) -> PyResult<f64> {
        self.fraction(py, Region::fibre(pole, direction, radius))
    }

    fn plot_poles(
        &self,
        py: Python<'_>,
        path: PathBuf,
        title: &str,
        poles: Vec<AnyPole>,
    ) -> PyResult<()> {
        picture::save(py, &path, self.size(), || {
            let poles = poles.iter().map(AnyPole::pole).collect::<so3fft::Result<Vec<_>>>()?;
            plot::poles(title, &self.density.get().0, self.crystal, &poles)
        })
    }

    fn plot_sections(
        &self,
        py: Python<'_>,
        path: PathBuf,
        title: &str,
        phi2: Vec<f64>,
    ) -> PyResult<()> {
        let groups = [self.crystal.symmetry(), self.specimen];
        picture::save(py, &path, self.size(), || {
            plot::bunge_sections(title, &self.density.get().0, groups, &phi2)
        })
    }

    fn plot_inverse_poles(
        &self,
        py: Python<'_>,
        path: PathBuf,
        title: &str,
        directions: Vec<[f64; 3]>,
    ) -> PyResult<()> {
        picture::save(py, &path, self.size(), || {
            plot::inverse_poles(title, &self.density.get().0, self.crystal, &directions)
        })
    }
}
