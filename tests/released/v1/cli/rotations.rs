//! `evaluate` and `density`. `rust/io.rs` has the styles of table that they read.

use serde_json::json;

use crate::files::{ANG, Array, CTF, Folder, GROUPS, angles, assert_has, assert_png, numbers};
use crate::known::{
    self, DOUBLE, OPPOSITE, PEAK, SINGLE, TERMS, TURN, assert_close, assert_near, kernel_factors,
    kernel_sum,
};

/// Each file in [`folder`] that holds `TURN` twice, with the flags that it needs.
const FORMS: [&str; 8] = [
    "turn.npy",
    "turn.csv",
    "turn.csv --radians",
    "degrees.csv --degrees",
    "bunge.csv --bunge",
    "scan.ang --phase 1",
    "scan.ang --phase Iron",
    "scan.ctf --phase Iron",
];

fn folder() -> Folder {
    let folder = Folder::new();
    let twice = |[alpha, beta, gamma]: [f64; 3]| format!("{alpha},{beta},{gamma}\n").repeat(2);
    folder.save("turn.npy", "<f8", &[2, 3], &TURN.repeat(2));
    folder.write("turn.csv", twice(TURN));
    folder.write("degrees.csv", twice(TURN.map(f64::to_degrees)));
    folder.write("bunge.csv", twice(known::bunge(TURN)));
    folder.write("scan.ang", ANG);
    folder.write("scan.ctf", CTF);
    folder.save("pair.npy", "<f8", &[2, 3], &[TURN, OPPOSITE].concat());
    folder.save("coefficients.npy", "<c16", &[35], &known::packed(3));
    folder
}

/// Asserts that this is the density of `TURN` alone.
#[track_caller]
fn assert_density(array: &Array, descr: &str, halfwidth: f64, [band_limit, limit]: [usize; 2]) {
    let indices = known::indices(band_limit, limit);
    assert_eq!((array.descr.as_str(), &array.shape[..]), (descr, &[indices.len()][..]));
    for (index, _) in TERMS {
        let factor = if halfwidth == 0.0 { 1.0 } else { kernel_factors(halfwidth, 3)[index.0] };
        let want = (2 * index.0 + 1) as f64 * factor * known::big_d(index, TURN).conj();
        let at = indices.iter().position(|&other| other == index).unwrap();
        assert_near(array.values[at], want, if descr == "<c8" { SINGLE } else { 1e-8 });
    }
}

#[test]
fn both_commands_read_every_form_of_rotations() {
    let folder = folder();
    for form in FORMS {
        folder.run(&format!("so3fft evaluate coefficients.npy {form} -o out.npy"));
        folder.take_array("out.npy").assert_is("<c16", &[2], &[known::signal(TURN); 2], DOUBLE);
        folder.run(&format!("so3fft density {form} --band-limit 3 --symmetry 1 -o out.npy"));
        assert_density(&folder.take_array("out.npy"), "<c16", 10.0, [3, 3]);
    }
}

#[test]
fn evaluate_takes_its_flags() {
    let folder = folder();
    let want = [TURN, OPPOSITE].map(known::signal);
    for (flags, descr, tolerance) in [
        ("--engine auto --precision f32", "<c8", SINGLE),
        ("--engine cpu --threads 2 --precision f64", "<c16", DOUBLE),
        ("--engine reference --tolerance 1e-8", "<c16", 1e-6),
    ] {
        let file = folder.run(&format!("so3fft evaluate coefficients.npy pair.npy -o - {flags}"));
        Array::parse(&file).assert_is(descr, &[2], &want, tolerance);
    }
    for (descr, real, tolerance) in [("<c16", "<f8", DOUBLE), ("<c8", "<f4", SINGLE)] {
        folder.save("batch.npy", descr, &[3, 25], &known::packed(2).repeat(3));
        folder.run(
            "so3fft evaluate batch.npy pair.npy --directional-limit 2 --real --output out.npy",
        );
        folder.take_array("out.npy").assert_is(
            real,
            &[3, 2],
            &known::real_parts(&want).repeat(3),
            tolerance,
        );
    }
}

#[test]
fn density_takes_its_flags() {
    let folder = folder();
    let command = "so3fft density turn.csv --band-limit 4 --peaks 0";
    for (flags, descr, halfwidth, limit) in [
        ("--engine auto --precision f32", "<c8", 10.0, 4),
        ("--engine cpu --threads 2 --precision f64 --halfwidth 0", "<c16", 0.0, 4),
        ("--engine reference --halfwidth 45 --directional-limit 2", "<c16", 45.0, 2),
    ] {
        assert!(!folder.run(&format!("{command} {flags} --output out.npy")).is_empty());
        assert_density(&folder.take_array("out.npy"), descr, halfwidth, [4, limit]);
    }
    assert_density(&Array::parse(&folder.run(&format!("{command} -o -"))), "<c16", 10.0, [4, 4]);
    for poles in ["", "--pole 1,1,0 --pole -1,0,0.5"] {
        folder.run(&format!("{command} -o out.npy --plot poles.png {poles}"));
        assert_png(&folder.take("poles.png"));
    }
}

#[test]
fn gpu_f64_evaluates_and_sums_a_density() {
    let folder = folder();
    folder.run("so3fft evaluate coefficients.npy turn.csv --engine gpu -o out.npy");
    folder.take_array("out.npy").assert_is("<c16", &[2], &[known::signal(TURN); 2], DOUBLE);
    folder.run("so3fft density turn.csv --band-limit 3 --engine gpu -o out.npy");
    assert_density(&folder.take_array("out.npy"), "<c16", 10.0, [3, 3]);
}

#[test]
fn density_reports_in_json() {
    let folder = folder();
    let command = "--band-limit 12 --halfwidth 30 -o out.npy --json";
    let factors = kernel_factors(30.0, 12);
    let report = folder.json(&format!("so3fft density turn.csv {command}"));
    assert_has(&report, json!({ "used": 2, "skipped": 0, "phase": null, "symmetry": "1" }));
    assert_close(&numbers(&report["texture_index"]), &[kernel_sum(&factors, 2)], 1e-8);
    assert_close(&angles(&report["strongest"][0]), &TURN, PEAK);
    assert_close(&numbers(&report["strongest"][0]["bunge"]), &known::bunge(TURN), PEAK);

    let rows = [&OPPOSITE[..], &[1.0], &TURN, &[3.0], &[1.0, 1.0, 1.0, 0.0]].concat();
    folder.save("weighted.npy", "<f8", &[3, 4], &rows);
    for (flag, count) in [("--peaks 0", 0), ("--top 1", 1), ("--peaks 2", 2)] {
        let report = folder.json(&format!("so3fft density weighted.npy {command} {flag}"));
        assert_has(&report, json!({ "used": 2, "skipped": 1 }));
        let strongest = report["strongest"].as_array().unwrap();
        assert_eq!(strongest.len(), count);
        for (peak, (place, share)) in strongest.iter().zip([(TURN, 0.75), (OPPOSITE, 0.25)]) {
            assert_close(&angles(peak), &place, PEAK);
            assert_close(&numbers(&peak["density"]), &[share * kernel_sum(&factors, 1)], PEAK);
        }
    }
    for scan in ["scan.ang", "scan.ctf"] {
        let report = folder.json(&format!("so3fft density {scan} --phase 1 {command}"));
        assert_has(&report, json!({ "used": 2, "skipped": 2, "phase": "Iron", "symmetry": "432" }));
    }
}

#[test]
fn density_takes_every_symbol_of_a_symmetry() {
    let folder = folder();
    for (symbols, order) in GROUPS {
        for symbol in symbols {
            let report = folder.json(&format!(
                "so3fft density turn.csv --band-limit 2 --halfwidth 0 --peaks 0 --json -o out.npy --symmetry {symbol}"
            ));
            assert_has(&report, json!({ "symmetry": symbols[0] }));
            // Degree 1 adds 3 for each axis that the whole group leaves in place.
            let axes = if order == 1 { 3.0 } else { f64::from(symbols[1].starts_with('C')) };
            assert_close(&numbers(&report["texture_index"]), &[1.0 + 3.0 * axes], 1e-8);
        }
    }
}

#[test]
fn a_density_that_the_release_wrote_is_read() {
    let folder = folder();
    let file = include_bytes!("../stored/density.npy");
    assert_density(&Array::parse(file), "<c16", 30.0, [4, 4]);
    folder.write("density.npy", file);
    folder.run("so3fft evaluate density.npy turn.csv --real -o out.npy");
    let peak = kernel_sum(&kernel_factors(30.0, 4), 1);
    folder.take_array("out.npy").assert_is("<f8", &[2], &[peak; 2], 1e-8);
}
