//! `align`.

use serde_json::{Value, json};

use crate::files::{Array, Folder, angles, assert_has, assert_png, numbers};
use crate::known::{self, C64, PEAK, SINGLE, TURN, assert_close, terrain};

/// A folder with maps of the terrain before and after `TURN`.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.save("f.npy", "<f8", &[9, 16], &terrain([9, 16], true, [0.0; 3]));
    folder.save("g.npy", "<f8", &[12, 24], &terrain([12, 24], false, TURN));
    folder
}

#[track_caller]
fn assert_is_the_turn(peak: &Value) {
    assert_close(&angles(peak), &TURN, PEAK);
    assert_close(&numbers(&peak["score"]), &[1.0], PEAK);
    assert_close(&numbers(&peak["quaternion"]), &known::quaternion(TURN), PEAK);
    for (row, want) in known::matrix(TURN).iter().enumerate() {
        assert_close(&numbers(&peak["matrix"][row]), want, PEAK);
    }
}

#[test]
fn the_report_is_text_or_json() {
    let folder = folder();
    assert!(!folder.run("so3fft align f.npy g.npy --plot maps.png").is_empty());
    assert_png(&folder.take("maps.png"));
    for (flags, band_limit, count) in [
        ("", 8, 1),
        ("--band-limit 4 --peaks 2 --engine cpu --threads 2 --precision f64", 4, 2),
        ("--band-limit 5 --top 2 --engine reference", 5, 2),
        ("--engine auto --precision f32", 8, 1),
    ] {
        let report = folder.json(&format!("so3fft align f.npy g.npy --json {flags}"));
        assert_has(&report, json!({ "unique": true, "band_limit": band_limit }));
        assert_is_the_turn(&report);
        assert_is_the_turn(&report["peaks"][0]);
        assert_eq!(report["peaks"].as_array().unwrap().len(), count);
    }
}

#[test]
fn it_runs_on_a_gpu() {
    assert_is_the_turn(&folder().json(
        "so3fft align f.npy g.npy --json --band-limit 4 --precision f32 \
         --engine gpu --adapter ADAPTER --backend BACKEND --memory-budget 256M",
    ));
}

#[test]
fn a_map_is_written_back_in_its_own_form() {
    let folder = folder();
    for descr in ["<f8", "<f4", "<c16", "<c8"] {
        folder.save("f.npy", descr, &[9, 16], &terrain([9, 16], true, [0.0; 3]));
        assert_is_the_turn(&folder.json("so3fft align f.npy g.npy --json -o out.npy"));
        folder.take_array("out.npy").assert_is(
            descr,
            &[9, 16],
            &terrain([9, 16], true, TURN),
            SINGLE,
        );
    }
}

#[test]
fn rows_lie_on_the_poles_or_between() {
    let folder = Folder::new();
    for (rows, shape, has_poles) in [("poles", [8, 16], true), ("centres", [9, 16], false)] {
        let turned = terrain(shape, has_poles, TURN);
        folder.save("f.npy", "<f8", &shape, &terrain(shape, has_poles, [0.0; 3]));
        folder.save("g.npy", "<f8", &shape, &turned);
        assert_is_the_turn(
            &folder
                .json(&format!("so3fft align f.npy g.npy --json --rows {rows} --output out.npy")),
        );
        folder.take_array("out.npy").assert_is("<f8", &shape, &turned, SINGLE);
    }
}

#[test]
fn sphere_coefficients_are_aligned() {
    let folder = folder();
    // The terrain's harmonics, and what the release wrote on turning them.
    let turned = include_bytes!("../stored/harmonics_turned.npy");
    folder.write("harmonics.npy", include_bytes!("../stored/harmonics.npy"));
    folder.write("turned.npy", turned);
    assert_is_the_turn(&folder.json("so3fft align f.npy turned.npy --json"));
    assert_is_the_turn(&folder.json("so3fft align harmonics.npy g.npy --json -o out.npy"));
    folder.take_array("out.npy").assert_is("<c16", &[16], &Array::parse(turned).values, SINGLE);

    folder.save("axial.npy", "<c16", &[4], &[C64::ZERO, C64::ZERO, C64::ONE, C64::ZERO]);
    let report = folder.json("so3fft align axial.npy axial.npy --json");
    assert_has(&report, json!({ "unique": false }));
}

/// `colour_turned.png` is `colour.png` moved east by a quarter turn. The others are its copies.
#[test]
fn images_are_aligned() {
    let folder = Folder::new();
    folder.write("g.png", include_bytes!("../stored/colour_turned.png"));
    let quarter_turn = known::matrix([std::f64::consts::FRAC_PI_2, 0.0, 0.0]);
    for (name, file) in [
        ("f.jpg", &include_bytes!("../stored/colour.jpg")[..]),
        ("f.png", include_bytes!("../stored/grey.png")),
        ("f.png", include_bytes!("../stored/grey_16_bit.png")),
        ("f.png", include_bytes!("../stored/transparent.png")),
        ("f.png", include_bytes!("../stored/colour.png")),
    ] {
        folder.write(name, file);
        let report = folder.json(&format!("so3fft align {name} g.png --json"));
        assert_close(&numbers(&report["matrix"]), quarter_turn.as_flattened(), 0.02);
        assert_close(&numbers(&report["score"]), &[1.0], 0.02);
    }

    folder.run("so3fft align f.png g.png -o out.png");
    let report = folder.json("so3fft align out.png g.png --json");
    assert_close(&numbers(&report["quaternion"]), &[1.0, 0.0, 0.0, 0.0], 0.02);
    assert_eq!(assert_png(&folder.take("out.png")), [16, 32, 8, 2]);

    // The luma of the image is 0.5 + terrain / 8.
    folder.run("so3fft align f.png g.png -o out.npy");
    let heights = terrain([16, 32], false, [std::f64::consts::FRAC_PI_2, 0.0, 0.0]);
    let luma: Vec<_> = heights.iter().map(|height| 0.5 + height / 8.0).collect();
    folder.take_array("out.npy").assert_is("<f8", &[16, 32], &luma, 0.01);
}
