//! A shader with its compile-time choices, and the WGSL that they make.

use std::fmt::Write;

use super::template;
use crate::group::tables::Phase;

/// A stage's sources in `shaders/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Program {
    FftShort {
        radix: usize,
    },
    FftDense,
    Regroup,
    Beta,
    DeltaAnalysis,
    DeltaSynthesis,
    /// The yardsticks of a profile.
    #[cfg(feature = "cli")]
    MatrixProduct,
    #[cfg(feature = "cli")]
    Copy,
}

macro_rules! sources {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),*)
    };
}

impl Program {
    fn text(self) -> &'static str {
        match self {
            Self::FftShort { .. } => sources!("common", "fft", "fft_short"),
            Self::FftDense => sources!("common", "fft", "fft_dense", "product"),
            Self::Regroup => sources!("common", "orbit", "regroup"),
            Self::Beta => sources!("common", "beta", "product"),
            Self::DeltaAnalysis => sources!("common", "orbit", "delta", "delta_analysis"),
            Self::DeltaSynthesis => sources!("common", "orbit", "delta", "delta_synthesis"),
            #[cfg(feature = "cli")]
            Self::MatrixProduct => sources!("common", "matrix_product"),
            #[cfg(feature = "cli")]
            Self::Copy => sources!("common", "copy"),
        }
    }
}

/// Names that a shader uses, with their values.
pub(super) type NamedValues = Vec<(&'static str, u32)>;

/// Builds [`NamedValues`] from `name = value` pairs of sizes or flags.
macro_rules! values {
    ($($name:ident = $value:expr),* $(,)?) => {
        vec![$((stringify!($name), ($value) as u32)),*]
    };
}
pub(super) use values;

/// All that tells one compiled pipeline from another. No size of a grid is in it but a radix.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shader {
    pub(super) program: Program,
    pub(super) float_bytes: usize,
    pub(super) constants: NamedValues,
}

impl Shader {
    /// Whether its table is bound as a uniform.
    pub(super) fn has_uniform_table(&self) -> bool {
        self.constants.iter().any(|&(name, value)| name == "ROOTS" && value > 0)
    }

    /// The whole shader. Its uniform struct is declared from the names of `parameters`, so the
    /// host and the shader cannot disagree about it.
    pub(super) fn source(&self, parameters: &NamedValues) -> String {
        let mut text = String::from(match self.float_bytes {
            8 => "enable wgpu_f64;\nalias Float = f64;\n",
            _ => "alias Float = f32;\n",
        });
        let fields: String = parameters.iter().map(|(name, _)| format!("{name}: u32, ")).collect();
        let _ = writeln!(text, "struct Parameters {{ {fields}}}");
        for (name, value) in &self.constants {
            let _ = writeln!(text, "const {name} = {value}u;");
        }
        if let Program::FftShort { radix } = self.program {
            let roots = Phase::roots_of_unity(radix).into_iter().map(Phase::to_c64);
            let (cosines, sines): (String, String) =
                roots.map(|root| (format!("{:?}, ", root.re), format!("{:?}, ", root.im))).unzip();
            let _ = writeln!(text, "const COSINES = array<Float, {radix}>({cosines});");
            let _ = writeln!(text, "const SINES = array<Float, {radix}>({sines});");
        }
        text + &template::expand(self.program.text(), &self.constants)
    }
}
