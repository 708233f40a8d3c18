//! A density, for people and for programs.

use serde_json::{Value, json};
use so3fft::Rotation;
use so3fft::io::RotationFile;
use so3fft::texture::{Component, Crystal, Density, IdealOrientation, Symmetry};

use super::fractions::Fraction;
use crate::rotations::describe;

pub struct Report<'a> {
    pub file: &'a RotationFile,
    pub density: &'a Density,
    pub crystal: Crystal,
    pub strongest: &'a [Component],
    pub fractions: &'a [Fraction],
    pub halfwidth: f64,
}

impl Report<'_> {
    /// Points that the file's reader left out, or that weigh nothing.
    fn skipped(&self) -> usize {
        self.file.skipped() + self.file.rotations().len() - self.density.count()
    }

    fn ideal(&self, component: &Component) -> Option<IdealOrientation> {
        let [phi1, phi, phi2] = component.textbook_bunge();
        self.crystal.ideal_orientation(Rotation::from_bunge(phi1, phi, phi2).ok()?)
    }

    pub fn lines(&self) -> Vec<String> {
        let weighted = if self.file.weights().is_some() { ", weighted" } else { "" };
        let specimen = self.density.specimen_symmetry();
        let mut lines = vec![
            format!("used           {} ({}{weighted})", self.density.count(), describe(self.file)),
            format!("skipped        {}", self.skipped()),
            format!("symmetry       {}", self.density.symmetry()),
        ];
        lines.extend(self.crystal.describe_frame().map(|frame| format!("frame          {frame}")));
        lines.extend((specimen != Symmetry::C1).then(|| format!("specimen       {specimen}")));
        lines.push(format!("halfwidth      {}°", self.halfwidth));
        lines.push(format!("texture index  {:.6}", self.density.texture_index()));
        lines.extend(self.fractions.iter().map(|Fraction { name, within, of_density, of_orientations }| {
            let [smooth, counted] = [of_density, of_orientations].map(|share| 100.0 * share);
            format!("volume         {smooth:.2}% within {within}° of {name}; {counted:.2}% before smoothing")
        }));
        if self.strongest.is_empty() {
            return lines;
        }
        let in_degrees = |angles: [f64; 3]| {
            angles
                .map(|angle| format!("{:8.2}°", (angle.to_degrees() * 100.0).round() / 100.0 + 0.0))
                .concat()
        };
        lines.push(
            "strongest      density     alpha      beta     gamma       φ1        Φ       φ2"
                .into(),
        );
        for (rank, component) in (1..).zip(self.strongest) {
            let rotation = component.orientation();
            let zyz = rotation.zyz().map(|angle| format!("{angle:10.5}")).concat();
            lines.push(format!(
                "{rank:>9}{:13.3}{zyz}{}",
                component.value(),
                in_degrees(rotation.bunge())
            ));
        }
        lines.push("in textbooks         φ1        Φ       φ2".into());
        for (rank, component) in (1..).zip(self.strongest) {
            let ideal = self
                .ideal(component)
                .map(|ideal| format!("   {ideal}, {:.1}° away", ideal.misfit().to_degrees()));
            lines.push(format!(
                "{rank:>9}     {}{}",
                in_degrees(component.textbook_bunge()),
                ideal.unwrap_or_default()
            ));
        }
        lines
    }

    fn component(&self, component: &Component) -> Value {
        let [alpha, beta, gamma] = component.orientation().zyz();
        let ideal = self.ideal(component);
        json!({
            "alpha": alpha,
            "beta": beta,
            "gamma": gamma,
            "bunge": component.orientation().bunge(),
            "density": component.value(),
            "textbook_bunge": component.textbook_bunge(),
            "hkl": ideal.map(|ideal| ideal.plane().indices()),
            "uvw": ideal.map(|ideal| ideal.direction().indices()),
            "misfit": ideal.map(IdealOrientation::misfit),
        })
    }

    pub fn json(&self) -> String {
        let fraction = |Fraction { name, within, of_density, of_orientations }: &Fraction| json!({ "region": name, "within": within.to_radians(), "fraction": of_density, "counted": of_orientations });
        json!({
            "used": self.density.count(),
            "skipped": self.skipped(),
            "skipped_lines": self.file.skipped_lines(),
            "phase": self.file.phase(),
            "symmetry": self.density.symmetry().to_string(),
            "specimen_symmetry": self.density.specimen_symmetry().to_string(),
            "x_axis": self.crystal.x_axis().to_string(),
            "frame": self.crystal.describe_frame(),
            "texture_index": self.density.texture_index(),
            "strongest": self.strongest.iter().map(|peak| self.component(peak)).collect::<Vec<_>>(),
            "volumes": self.fractions.iter().map(fraction).collect::<Vec<_>>(),
        })
        .to_string()
    }
}
