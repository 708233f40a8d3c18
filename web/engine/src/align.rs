//! Aligning two files, or the demo's planets.

use so3fft::io::Input;
use so3fft::io::sphere::SignalFile;
use so3fft::sphere::{self, Aligner, DEFAULT_BAND_LIMIT, Reading, Signal};
use so3fft::unstable::memory;
use so3fft::{Band, Engine, Rotation, plot};
use wasm_bindgen::prelude::*;

use crate::{Result, announce, gpu_options};

/// Two signals on the sphere.
#[wasm_bindgen]
pub struct Pair([Signal; 2]);

/// The rotation that turns the first signal onto the second.
#[wasm_bindgen(getter_with_clone)]
pub struct Found {
    pub zyz: Vec<f64>,
    pub quaternion: Vec<f64>,
    pub score: f64,
    /// Why the rotation may be wrong, if it may.
    pub doubt: Option<String>,
    /// PNG files of the two signals, and of the first after the turn.
    pub first: Vec<u8>,
    pub second: Vec<u8>,
    pub turned: Vec<u8>,
}

fn read(name: &str, contents: &js_sys::Uint8Array) -> so3fft::Result<Signal> {
    let mut bytes = memory::zeros(contents.length() as usize, name)?;
    contents.copy_to(&mut bytes);
    SignalFile::from_input(Input::from_bytes(name, bytes)?, &Reading::new())?.read()
}

#[wasm_bindgen]
impl Pair {
    #[wasm_bindgen(js_name = fromFiles)]
    pub fn from_files(
        first_name: &str,
        first: &js_sys::Uint8Array,
        second_name: &str,
        second: &js_sys::Uint8Array,
    ) -> Result<Self> {
        Ok(Self([read(first_name, first)?, read(second_name, second)?]))
    }

    /// A generated planet, and a noisy copy that is turned by these ZYZ angles.
    pub fn planets(alpha: f64, beta: f64, gamma: f64) -> Result<Self> {
        Ok(Self(sphere::planets(Rotation::from_zyz(alpha, beta, gamma)?)?.map(Signal::from)))
    }

    /// The band-limit that was asked for, or else the usual one, as far as both signals resolve it.
    #[wasm_bindgen(js_name = bandLimit)]
    pub fn band_limit(&self, asked: Option<usize>) -> Result<usize> {
        let [f, g] = &self.0;
        let band_limit = asked.unwrap_or(DEFAULT_BAND_LIMIT);
        Ok(Band::new(band_limit.min(f.band_limit()).min(g.band_limit()))?.band_limit())
    }

    pub async fn align(
        self,
        band_limit: usize,
        engine: String,
        progress: js_sys::Function,
    ) -> Result<Found> {
        let [f, g] = &self.0;
        announce(&progress, "correlating");
        let choices = Aligner::<f32>::builder(band_limit);
        let alignment = match engine.parse()? {
            Engine::Gpu => choices.gpu_options(gpu_options()).align_on_gpu(f, g).await?,
            engine => choices.engine(engine).build()?.align_signals(f, g)?,
        };

        announce(&progress, "drawing");
        let rotation = alignment.rotation();
        let draw = |signal, turn| plot::bare_map(signal, turn)?.to_png();
        Ok(Found {
            zyz: rotation.zyz().into(),
            quaternion: rotation.quaternion().into(),
            score: alignment.score(),
            doubt: alignment.warning(),
            first: draw(f, Rotation::IDENTITY)?,
            second: draw(g, Rotation::IDENTITY)?,
            turned: draw(f, rotation)?,
        })
    }
}
