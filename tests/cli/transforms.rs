//! `forward` and `inverse` give the right numbers.

use so3fft::{Band, Coefficients, Grid};

use crate::common::{C64, GRID_KINDS, direct_sum, random_values, relative_error, shared};
use crate::support::{ENGINES, Folder, load};

/// Checks a pair of files of the shared data on every engine, in both precisions.
fn check_pair(stem: &str, flags: &str, inverse_flags: Option<&str>) {
    let samples = shared(&format!("data/{stem}_samples.npy"));
    let coefficients =
        samples.with_file_name(format!("{}_coefficients.npy", stem.trim_start_matches("vectors/")));
    let folder = Folder::new();
    folder.bring("f.npy", &samples);
    folder.bring("c.npy", &coefficients);
    let mut runs = vec![("forward f.npy".to_owned(), load(&coefficients))];
    runs.extend(inverse_flags.map(|flags| (format!("inverse c.npy {flags}"), load(&samples))));
    for (command, want) in &runs {
        for engine in ENGINES {
            for (precision, bound) in [("f64", 1e-13), ("f32", 2e-6)] {
                let line = format!("{command} {flags} --engine {engine} --precision {precision}");
                let (_, note) = folder.run(&format!("{line} -o out.npy"));
                assert!(
                    note.contains(&format!("in {precision}, by the {engine} engine")),
                    "{note}"
                );
                let got = folder.load("out.npy");
                assert_eq!(got.shape, want.shape, "{stem}: {line}");
                let error = relative_error(&got.values, &want.values);
                assert!(error <= bound, "{stem}: {line}: {error:e}");
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn measured_real_inputs_match_on_every_engine() {
    check_pair("earth_correlation", "", Some("--real"));
    check_pair("nickel_density", "", Some("--real"));
}

#[test]
#[ignore = "needs ../shared"]
fn measured_gauss_legendre_vectors_match_on_every_engine() {
    for stem in ["gl_L1_N1", "gl_L2_N2", "gl_L5_N5", "gl_L16_N16"] {
        check_pair(&format!("vectors/{stem}"), "", Some(""));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn measured_other_vectors_match_on_every_engine() {
    check_pair("vectors/gl_L12_N3", "", Some("--directional-limit 3"));
    check_pair("vectors/mw_L9_N9", "--grid mw", Some(""));
    check_pair("vectors/kr_L8_N8", "--grid kr", Some(""));
    check_pair("vectors/noise_L8", "", None);
}

#[test]
fn batches_match_the_direct_sum_on_every_grid() {
    let band = Band::directional(4, 2).unwrap();
    let count = band.coefficient_count();
    let coefficients = random_values::<f64>(6 * count, 1);
    let folder = Folder::new();
    folder.save("c.npy", &[2, 3, count], &coefficients);
    for kind in GRID_KINDS {
        let grid = Grid::new(kind, band);
        let mut want = Vec::new();
        for signal in coefficients.chunks(count) {
            let signal = Coefficients::from_vec(band, signal.to_vec()).unwrap();
            want.extend(grid.rotations().map(|rotation| direct_sum(&signal, rotation.zyz())));
        }
        let flags = format!("--grid {kind} --directional-limit 2 --threads 3");
        folder.run(&format!("inverse c.npy -o f.npy {flags}"));
        let samples = folder.load("f.npy");
        assert_eq!(samples.shape, [&[2, 3][..], &grid.shape()].concat());
        assert!(relative_error(&samples.values, &want) < 1e-14);

        folder.run(&format!("forward f.npy -o back.npy {flags}"));
        let back = folder.load("back.npy");
        assert_eq!(back.shape, [2, 3, count]);
        assert!(relative_error(&back.values, &coefficients) < 1e-14);

        folder.run(&format!("inverse c.npy -o real.npy --real {flags}"));
        let real = folder.load("real.npy");
        let want: Vec<C64> = want.iter().map(|value| value.re.into()).collect();
        assert_eq!(real.descr, "<f8");
        assert!(relative_error(&real.values, &want) < 1e-14);
    }
}

#[test]
fn an_empty_batch_gives_an_empty_batch() {
    let folder = Folder::new();
    folder.save("c.npy", &[0, 10], &[]);
    folder.run("inverse c.npy -o f.npy");
    assert_eq!(folder.load("f.npy").shape, [0, 2, 3, 3]);
}
