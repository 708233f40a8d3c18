//! `plot` draws what it is asked for. The drawing itself is tested in `src/plot`.

use so3fft::{Band, Coefficients, Grid, plot};

use crate::common::{direct_sum, random_coefficients, random_values};
use crate::support::Folder;

#[test]
fn each_kind_of_file_gets_its_pictures() {
    let folder = Folder::new();
    let signal: Coefficients<f64> = random_coefficients(Band::new(3).unwrap(), 9);
    let grid = Grid::gauss_legendre(3).unwrap();
    let samples: Vec<_> =
        grid.rotations().map(|rotation| direct_sum(&signal, rotation.zyz())).collect();
    let draw = |flags: &str| {
        folder.run(&format!("plot a.npy -o a.png {flags}"));
        folder.read("a.png")
    };
    let power = plot::power("a.npy", &signal.power_by_degree()).unwrap().to_png().unwrap();

    folder.save("a.npy", &[35], signal.as_slice());
    assert_eq!(draw("--kind power"), power);
    assert_ne!(draw("--kind poles"), draw("--pole 1,1,1"));
    assert_eq!(draw("--directional-limit 3 --engine cpu")[..4], *b"\x89PNG");
    folder.refuses("plot a.npy -o a.png --kind map", &["SO(3)"]);
    folder.refuses("plot a.npy -o a.png --pole 0,0,0", &["x,y,z"]);

    folder.save("a.npy", &grid.shape(), &samples);
    assert_eq!(draw("--kind power"), power);
    let samples = so3fft::Samples::from_vec(&grid, samples).unwrap();
    assert_eq!(draw(""), plot::sections("a.npy", &samples).unwrap().to_png().unwrap());

    folder.save_real("a.npy", &[4], &[2.0, 1.0, -1.0, 1.0]);
    assert_eq!(draw("--kind power"), plot::power("a.npy", &[4.0, 3.0]).unwrap().to_png().unwrap());
    assert_eq!(draw(""), draw("--kind map"));
    folder.refuses("plot a.npy -o a.png --kind sections", &["on the sphere"]);

    folder.save("a.npy", &[2, 1, 1, 1], &random_values(2, 1));
    folder.refuses("plot a.npy -o a.png", &["one signal"]);
}
