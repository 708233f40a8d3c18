//! `forward` and `inverse`, and the forms of array that every command reads.

use crate::files::{Array, Folder, encode, npy_file};
use crate::known::{self, C64, DOUBLE, SINGLE, real_parts};

/// A folder with `known::signal` at L = N = 3.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.save("samples.npy", "<c16", &[3, 5, 5], &known::samples("gl", 3));
    folder.save("coefficients.npy", "<c16", &[35], &known::packed(3));
    folder
}

/// Checks both directions with these flags.
#[track_caller]
fn check(flags: &str, descr: &str, tolerance: f64) {
    let folder = folder();
    folder.run(&format!("so3fft forward samples.npy -o out.npy {flags}"));
    folder.take_array("out.npy").assert_is(descr, &[35], &known::packed(3), tolerance);
    folder.run(&format!("so3fft inverse coefficients.npy -o out.npy {flags}"));
    folder.take_array("out.npy").assert_is(descr, &[3, 5, 5], &known::samples("gl", 3), tolerance);
}

#[test]
fn engines_and_precisions_are_chosen() {
    check("", "<c16", DOUBLE);
    check("--engine auto --precision f32", "<c8", SINGLE);
    check("--engine cpu --threads 2 --precision f64", "<c16", DOUBLE);
    check("--engine=reference", "<c16", DOUBLE);
}

#[test]
fn a_gpu_is_chosen() {
    check(
        "--precision f32 --adapter ADAPTER --backend BACKEND --memory-budget 256M",
        "<c8",
        SINGLE,
    );
}

#[test]
fn gpu_f64_is_chosen() {
    check("--engine gpu", "<c16", DOUBLE);
}

#[test]
fn batches_are_transformed_on_every_grid() {
    let folder = Folder::new();
    for grid in ["gl", "mw", "kr"] {
        let flags = format!("--grid {grid} --directional-limit 2 --engine cpu --output out.npy");
        let shape = [&[2, 1], &known::shape(grid, 2)[..]].concat();
        let samples = known::samples(grid, 2).repeat(2);
        let packed = known::packed(2).repeat(2);

        folder.save("in.npy", "<c16", &shape, &samples);
        folder.run(&format!("so3fft forward in.npy {flags}"));
        folder.take_array("out.npy").assert_is("<c16", &[2, 1, 25], &packed, DOUBLE);
        folder.save("in.npy", "<f4", &shape, &samples);
        folder.run(&format!("so3fft forward in.npy {flags}"));
        folder.take_array("out.npy").assert_is(
            "<c8",
            &[2, 1, 25],
            &known::packed_real(2).repeat(2),
            SINGLE,
        );

        folder.save("in.npy", "<c16", &[2, 1, 25], &packed);
        folder.run(&format!("so3fft inverse in.npy {flags}"));
        folder.take_array("out.npy").assert_is("<c16", &shape, &samples, DOUBLE);
        folder.run(&format!("so3fft inverse in.npy --real {flags}"));
        folder.take_array("out.npy").assert_is("<f8", &shape, &real_parts(&samples), DOUBLE);
        folder.save("in.npy", "<c8", &[2, 1, 25], &packed);
        folder.run(&format!("so3fft inverse in.npy --real {flags}"));
        folder.take_array("out.npy").assert_is("<f4", &shape, &real_parts(&samples), SINGLE);
    }
}

#[test]
fn every_type_of_number_is_read_in_either_byte_order() {
    let folder = Folder::new();
    // The number 1 in each type, little-endian, and the type of the result.
    let mut types =
        vec![("b1".to_owned(), vec![1], "<c16"), ("f2".to_owned(), vec![0, 0x3c], "<c8")];
    for bytes in [1, 2, 4, 8] {
        for kind in ['i', 'u'] {
            types.push((format!("{kind}{bytes}"), 1u64.to_le_bytes()[..bytes].to_vec(), "<c16"));
        }
    }
    for (code, result) in [("f4", "<c8"), ("f8", "<c16"), ("c8", "<c8"), ("c16", "<c16")] {
        types.push((code.to_owned(), encode(&format!("<{code}"), &[1.0]), result));
    }
    let mut constant = [0.0; 10];
    constant[0] = 1.0;
    for (code, mut one, result) in types {
        let part = one.len() / if code.starts_with('c') { 2 } else { 1 };
        for order in if part == 1 { "|" } else { "<>" }.chars() {
            if order == '>' {
                one.chunks_mut(part).for_each(<[u8]>::reverse);
            }
            folder.write(
                "in.npy",
                npy_file(1, &format!("{order}{code}"), false, &[2, 3, 3], &one.repeat(18)),
            );
            folder.run("so3fft forward in.npy -o out.npy --engine cpu");
            folder.take_array("out.npy").assert_is(result, &[10], &constant, SINGLE);
        }
    }
}

#[test]
fn every_version_is_read_in_either_order_of_axes() {
    let folder = Folder::new();
    let samples = known::samples("gl", 2);
    let by_columns: Vec<C64> =
        (0..45).map(|at| samples[at % 3 * 15 + at / 3 % 5 * 3 + at / 15]).collect();
    for version in 1..=3 {
        for (fortran, values) in [(false, &samples), (true, &by_columns)] {
            folder.write(
                "in.npy",
                npy_file(version, "<c16", fortran, &[3, 5, 3], &encode("<c16", values)),
            );
            folder.run("so3fft forward in.npy -o out.npy --engine cpu");
            folder.take_array("out.npy").assert_is("<c16", &[25], &known::packed(2), DOUBLE);
        }
    }
}

#[test]
fn a_result_replaces_a_file_or_goes_to_standard_output() {
    let folder = folder();
    let file = folder.run("so3fft inverse coefficients.npy -o -");
    Array::parse(&file).assert_is("<c16", &[3, 5, 5], &known::samples("gl", 3), DOUBLE);
    let file = folder.run("so3fft forward samples.npy -o -");
    Array::parse(&file).assert_is("<c16", &[35], &known::packed(3), DOUBLE);

    folder.write("out.npy", "an older result");
    folder.run("so3fft forward samples.npy -o out.npy");
    folder.take_array("out.npy").assert_is("<c16", &[35], &known::packed(3), DOUBLE);
}

#[cfg(unix)]
#[test]
fn an_input_may_be_a_pipe() {
    let folder = folder();
    let mut first = folder.command("so3fft inverse coefficients.npy -o -");
    let mut first = first.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut second = folder.command("so3fft forward /dev/stdin -o -");
    let second = second.stdin(first.stdout.take().unwrap()).output().unwrap();
    assert!(first.wait().unwrap().success() && second.status.success());
    Array::parse(&second.stdout).assert_is("<c16", &[35], &known::packed(3), DOUBLE);
}

#[test]
fn files_that_the_release_wrote_are_read() {
    let folder = Folder::new();
    folder.write("in.npy", include_bytes!("../stored/coefficients.npy"));
    folder.run("so3fft inverse in.npy -o out.npy");
    folder.take_array("out.npy").assert_is("<c16", &[3, 5, 5], &known::samples("gl", 3), DOUBLE);

    folder.write("in.npy", include_bytes!("../stored/coefficients_n2_f32.npy"));
    folder.run("so3fft inverse in.npy --directional-limit 2 -o out.npy");
    folder.take_array("out.npy").assert_is("<c8", &[3, 5, 3], &known::samples("gl", 2), SINGLE);

    for (grid, file) in [
        ("gl", &include_bytes!("../stored/samples_gl.npy")[..]),
        ("mw", include_bytes!("../stored/samples_mw.npy")),
        ("kr", include_bytes!("../stored/samples_kr_real.npy")),
    ] {
        folder.write("in.npy", file);
        folder.run(&format!("so3fft forward in.npy --grid {grid} -o out.npy"));
        let want = if grid == "kr" { known::packed_real(3) } else { known::packed(3) };
        folder.take_array("out.npy").assert_is("<c16", &[35], &want, DOUBLE);
    }
}
