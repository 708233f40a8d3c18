//! Elements of SO(3).

/// A rotation.
#[derive(Clone, Copy, Debug)]
pub struct Rotation {
    angles: [f64; 3],
}

impl Rotation {
    /// Rz(α) Ry(β) Rz(γ), for angles known to be finite.
    pub(crate) fn from_finite_zyz(alpha: f64, beta: f64, gamma: f64) -> Self {
        Self { angles: [alpha, beta, gamma] }
    }

    /// The ZYZ Euler angles [α, β, γ].
    pub fn zyz(self) -> [f64; 3] {
        self.angles
    }
}
