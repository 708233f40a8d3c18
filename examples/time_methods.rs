//! Times both methods of evaluation where they cost about the same, on one thread, to show how
//! well `Method::Auto` chooses. Arguments are bands, as `L` or `L,N`.

use std::time::Instant;

use so3fft::evaluate::{Evaluator, Method};
use so3fft::{Band, Rotation};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let angles = |j: f64| Rotation::from_zyz(2.4 * j, (0.7 * j).sin().acos(), 1.3 * j);
    let rotations = (0..4096).map(|j| angles(j.into())).collect::<so3fft::Result<Vec<_>>>()?;
    println!("band               last direct count   direct, ms   fast, ms");
    for argument in std::env::args().skip(1) {
        let (l, n) = argument.split_once(',').unwrap_or((&argument, &argument));
        let band = Band::directional(l.parse()?, n.parse()?)?;
        let mut count = 1;
        while Evaluator::new(band, &rotations[..=count])?.method() == Method::Direct {
            count += 1;
        }
        let direct = milliseconds(band, &rotations[..count], Method::Direct)?;
        let fast = milliseconds(band, &rotations[..count], Method::Fast)?;
        println!("{:<18} {count:>17} {direct:>12.2} {fast:>10.2}", band.to_string());
    }
    Ok(())
}

/// The better of two runs of building an evaluator and taking its adjoint.
fn milliseconds(band: Band, rotations: &[Rotation], method: Method) -> Result<f64> {
    let values = vec![1.0f64; rotations.len()];
    (0..2).try_fold(f64::INFINITY, |best, _| {
        let start = Instant::now();
        Evaluator::builder(band, rotations).method(method).build()?.adjoint(&values)?;
        Ok(best.min(start.elapsed().as_secs_f64() * 1e3))
    })
}
