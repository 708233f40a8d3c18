//! A kernel with its compile-time choices, and the WGSL that they make.

use std::fmt::{self, Write};

/// The two ends of an FFT: its axis, and the type of its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FftEnds {
    Gamma,
    RealGammaAnalysis,
    RealGammaSynthesis,
    Alpha,
}

/// A stage's sources in `shaders/`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    Fft {
        ends: FftEnds,
        /// Whether its lines are in a scratch buffer, for want of workgroup memory.
        overflows: bool,
        /// How much of the start of its table is also bound as a uniform.
        header_bytes: u64,
    },
    Beta,
    DeltaAnalysis,
    DeltaSynthesis,
    /// The yardsticks of a profile.
    #[cfg(feature = "cli")]
    MatrixProduct,
    #[cfg(any(feature = "cli", test))]
    Copy,
}

/// What a shader finds at a binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BindingRole {
    Parameters,
    Source,
    Destination,
    Table,
    Overflow,
    /// The start of the table again, as a uniform.
    Header {
        bytes: u64,
    },
}

impl BindingRole {
    pub(crate) fn number(self) -> u32 {
        match self {
            Self::Parameters => 0,
            Self::Source => 1,
            Self::Destination => 2,
            Self::Table => 3,
            Self::Overflow => 4,
            Self::Header { .. } => 5,
        }
    }
}

macro_rules! sources {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../../../shaders/", $name, ".wgsl"))),*)
    };
}

impl Program {
    pub(crate) fn bindings(self) -> impl Iterator<Item = BindingRole> {
        use BindingRole::{Destination, Header, Overflow, Parameters, Source, Table};
        let own = match self {
            Self::Fft { overflows, header_bytes, .. } => {
                [overflows.then_some(Overflow), Some(Header { bytes: header_bytes })]
            }
            _ => [None, None],
        };
        [Parameters, Source, Destination, Table].into_iter().chain(own.into_iter().flatten())
    }

    fn text(self) -> String {
        match self {
            Self::Fft { ends, overflows, .. } => {
                let work = match overflows {
                    false => sources!("fft_work_shared"),
                    true => sources!("fft_work_storage"),
                };
                let ends = match ends {
                    FftEnds::Gamma => sources!("fft_gamma"),
                    FftEnds::RealGammaAnalysis => {
                        sources!("fft_gamma_real", "fft_gamma_real_analysis")
                    }
                    FftEnds::RealGammaSynthesis => {
                        sources!("fft_gamma_real", "fft_gamma_real_synthesis")
                    }
                    FftEnds::Alpha => sources!("panel", "fft_alpha"),
                };
                [sources!("fft"), work, ends].concat()
            }
            Self::Beta => sources!("beta").into(),
            Self::DeltaAnalysis => sources!("panel", "orbit", "delta", "delta_analysis").into(),
            Self::DeltaSynthesis => sources!("panel", "orbit", "delta", "delta_synthesis").into(),
            #[cfg(feature = "cli")]
            Self::MatrixProduct => sources!("matrix_product").into(),
            #[cfg(any(feature = "cli", test))]
            Self::Copy => sources!("copy").into(),
        }
    }
}

/// A constant or a parameter. Parameters are all `u32` to a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Word {
    Count(u32),
    Flag(bool),
}

impl Word {
    pub(crate) fn bits(self) -> u32 {
        match self {
            Self::Count(count) => count,
            Self::Flag(flag) => flag.into(),
        }
    }
}

impl From<usize> for Word {
    fn from(count: usize) -> Self {
        Self::Count(count as u32)
    }
}

impl From<bool> for Word {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl fmt::Display for Word {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => write!(formatter, "{count}u"),
            Self::Flag(flag) => write!(formatter, "{flag}"),
        }
    }
}

/// Names that a shader uses, with their values.
pub(crate) type NamedValues = Vec<(&'static str, Word)>;

/// Builds [`NamedValues`] from `name = value` pairs of sizes or flags.
macro_rules! values {
    ($($name:ident = $value:expr),* $(,)?) => {
        vec![$((stringify!($name), $crate::transform::gpu::kernels::shader::Word::from($value))),*]
    };
}
pub(crate) use values;

/// All that tells one compiled pipeline from another. Tile shapes are in it, but no size of a grid.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shader {
    pub(crate) program: Program,
    pub(crate) float_bytes: usize,
    pub(crate) constants: NamedValues,
}

impl Shader {
    /// The whole shader. Its uniform struct is declared from the names of `parameters`, so the
    /// host and the shader cannot disagree about it.
    pub(crate) fn source(&self, parameters: &NamedValues) -> String {
        let mut text = String::from(match self.float_bytes {
            8 => "enable wgpu_f64;\nalias Float = f64;\n",
            _ => "alias Float = f32;\n",
        });
        let fields: String = parameters.iter().map(|(name, _)| format!("{name}: u32, ")).collect();
        let _ = writeln!(text, "struct Parameters {{ {fields}}}");
        for (name, value) in &self.constants {
            let _ = writeln!(text, "const {name} = {value};");
        }
        text + sources!("common") + &self.program.text()
    }
}
