//! `plot`. How a picture looks may change, so these check only that one is drawn.

use crate::files::{Folder, assert_png};
use crate::known;

#[track_caller]
fn assert_draws(cases: &[&str]) {
    let folder = Folder::new();
    folder.save("coefficients.npy", "<c16", &[35], &known::packed(3));
    folder.save("directional.npy", "<c8", &[25], &known::packed(2));
    for grid in ["gl", "mw", "kr"] {
        folder.save(
            &format!("{grid}.npy"),
            "<f8",
            &known::shape(grid, 3),
            &known::samples(grid, 3),
        );
    }
    folder.save("map.npy", "<f8", &[9, 16], &known::terrain([9, 16], true, [0.0; 3]));
    folder.write("harmonics.npy", include_bytes!("../stored/harmonics.npy"));
    folder.write("density.npy", include_bytes!("../stored/density.npy"));
    folder.write("image.png", include_bytes!("../stored/colour.png"));
    folder.write("image.jpg", include_bytes!("../stored/colour.jpg"));
    for case in cases {
        let printed = folder.run(&format!("so3fft plot {case}"));
        assert_png(&if case.ends_with("-o -") { printed } else { folder.take("out.png") });
    }
}

#[test]
fn signals_on_the_group_are_drawn() {
    assert_draws(&[
        "coefficients.npy -o out.png",
        "gl.npy --kind sections --grid gl --output out.png",
        "kr.npy -o -",
        "mw.npy --kind power --grid mw --engine cpu --threads 2 --precision f32 -o out.png",
        "kr.npy --kind power --grid kr --engine reference --precision f64 -o out.png",
        "directional.npy --kind power --directional-limit 2 --engine auto -o out.png",
    ]);
}

#[test]
fn pole_figures_are_drawn() {
    assert_draws(&[
        "density.npy --kind poles -o out.png",
        "gl.npy --pole 1,1,0 --pole -1,0,0.5 -o out.png",
    ]);
}

#[test]
fn signals_on_the_sphere_are_drawn() {
    assert_draws(&[
        "harmonics.npy -o out.png",
        "harmonics.npy --kind power -o out.png",
        "map.npy --kind map -o out.png",
        "map.npy --kind power --rows poles -o out.png",
        "image.png -o out.png",
        "image.jpg --kind power --rows centres -o out.png",
    ]);
}

#[test]
fn it_runs_on_a_gpu() {
    assert_draws(&["gl.npy --kind power --precision f32 -o out.png \
                    --engine gpu --adapter ADAPTER --backend BACKEND --memory-budget 256M"]);
}
