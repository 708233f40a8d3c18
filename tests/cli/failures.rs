//! Bad input gets one clear message, and an older output file survives it.

use crate::support::{Folder, npy, npy_in_style};

/// A folder with an older `out.npy`, and a good signal at L = 3 in `f.npy` and `c.npy`.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("out.npy", "an older result");
    folder.save_real("f.npy", &[3, 5, 5], &[1.0; 75]);
    folder.save_real("c.npy", &[35], &[1.0; 35]);
    folder
}

#[test]
fn shapes_that_fit_no_band_limit() {
    let folder = folder();
    let cases: [(&str, &[usize], &[&str]); 9] = [
        ("inverse", &[83], &["bad.npy", "83", "35", "84"]),
        ("inverse", &[0], &["0 coefficients"]),
        ("inverse", &[], &["one number"]),
        ("inverse", &[3, 5, 5], &["so3fft forward"]),
        ("forward", &[35], &["three axes", "so3fft inverse"]),
        ("forward", &[0, 0, 0], &["fit no band-limit"]),
        ("forward", &[3, 5, 7], &["N ≤ L"]),
        ("forward", &[4, 4, 4], &["kr grid"]),
        ("forward --grid kr", &[3, 5, 5], &["gl or mw"]),
    ];
    for (command, shape, words) in cases {
        folder.save_real("bad.npy", shape, &vec![1.0; shape.iter().product()]);
        folder.refuses(&format!("{command} bad.npy -o out.npy"), words);
    }
}

#[test]
fn flags_out_of_range() {
    let folder = folder();
    folder.refuses("demo --band-limit 0", &["at least 1"]);
    folder.refuses("demo --band-limit 4097", &["past the limit of 4096"]);
    folder.refuses("inverse c.npy -o out.npy --directional-limit 4", &["35 coefficients", "L = 4"]);
    folder.refuses("inverse c.npy -o out.npy --directional-limit 0", &["N = 0"]);
    folder.refuses("forward f.npy -o out.npy --directional-limit 2", &["3, not 2"]);
    folder.refuses("forward f.npy -o out.npy --threads 0", &["--threads"]);
    folder.refuses("forward f.npy -o out.npy --grid healpix", &["gl, mw, mwss, dh or kr"]);
}

#[test]
fn truncated_and_foreign_files() {
    let folder = folder();
    let good = folder.read("f.npy");
    let cases = [
        (good[..good.len() - 1].to_vec(), "truncated"),
        (good.repeat(2), "more than one array"),
        (Vec::new(), "empty"),
        (b"1,2,3\n".to_vec(), "not a NumPy .npy file"),
        (b"PK\x03\x04 and so on".to_vec(), ".npz"),
        (npy("|O", &[1, 1, 1], [0; 8]), "Python objects"),
        (npy("<f16", &[1, 1, 1], [0; 16]), "long doubles"),
        (npy_in_style(4, false, "<f8", &[1, 1, 1], [0; 8]), "version 4"),
        (npy("<c16", &[1000, 1999, 1999], [0; 16]), "truncated"),
        (npy("<f8", &[usize::MAX, 3, 5, 5], [0; 16]), "impossibly large"),
    ];
    for (bytes, word) in cases {
        folder.write("bad.npy", bytes);
        folder.refuses("forward bad.npy -o out.npy", &["bad.npy", word]);
    }
    folder.refuses("forward absent.npy -o out.npy", &["cannot read absent.npy"]);
    folder.refuses("forward . -o out.npy", &["folder"]);
    folder.refuses("forward \u{1b}[2J.npy -o out.npy", &[r"\u{1b}[2J.npy"]);
}

#[test]
fn values_that_are_not_finite_are_located() {
    let folder = folder();
    for (value, word) in [(f64::NAN, "NaN"), (f64::NEG_INFINITY, "infinite"), (1e300, "for f32")] {
        let mut values = [1.0; 75];
        values[38] = value;
        for (fortran, place) in [(false, "[1, 2, 3]"), (true, "[2, 2, 2]")] {
            let data = values.iter().flat_map(|value| value.to_le_bytes());
            folder.write("bad.npy", npy_in_style(1, fortran, "<f8", &[3, 5, 5], data));
            folder.refuses("forward bad.npy -o out.npy --precision f32", &[word, place]);
        }
    }
    folder.save_real("huge.npy", &[35], &[3e38; 35]);
    folder.refuses("inverse huge.npy -o out.npy --precision f32", &["overflows f32"]);
}

/// Each file is sparse: of full length, but with nothing on the disk.
#[cfg(target_os = "linux")]
#[test]
fn sizes_past_the_limit_or_memory_are_refused_at_once() {
    let folder = folder();
    for (shape, words) in [
        ([1, 4097, 8193, 3], &["past the limit of 4096"][..]),
        ([200, 1024, 2047, 2047], &["needs 10.4 TiB of memory"][..]),
    ] {
        let header = npy("|u1", &shape, []);
        folder.write("big.npy", &header);
        let file = std::fs::File::options().write(true).open(folder.path("big.npy")).unwrap();
        file.set_len((header.len() + shape.iter().product::<usize>()) as u64).unwrap();
        folder.refuses("forward big.npy -o out.npy", words);
    }
}

#[test]
fn outputs_that_cannot_be_written() {
    let folder = folder();
    folder.refuses("forward f.npy -o absent/out.npy", &["absent/out.npy", "folder does not exist"]);
    folder.refuses("forward f.npy -o .", &["it is a folder"]);
    folder.refuses("forward f.npy -o ./f.npy", &["also an input"]);
}

/// A limit on the size of files makes the write fail part way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_part_way_keeps_the_older_file() {
    let folder = folder();
    folder.save_real("c.npy", &[680], &[1.0; 680]);
    let script = r#"trap "" XFSZ; ulimit -f 8; exec "$0" inverse c.npy -o out.npy --engine cpu"#;
    let mut command = std::process::Command::new("sh");
    command.current_dir(folder.path("")).args(["-c", script, env!("CARGO_BIN_EXE_so3fft")]);
    folder.expect_refusal(&mut command, &["cannot write out.npy"]);
}

/// Here the signal for passing the limit kills the process, with no chance to tidy up.
#[cfg(target_os = "linux")]
#[test]
fn a_process_killed_while_writing_keeps_the_older_file() {
    let folder = folder();
    folder.save_real("c.npy", &[680], &[1.0; 680]);
    let script = r#"ulimit -c 0; ulimit -f 8; exec "$0" inverse c.npy -o out.npy --engine cpu"#;
    let mut command = std::process::Command::new("sh");
    command.current_dir(folder.path("")).args(["-c", script, env!("CARGO_BIN_EXE_so3fft")]);
    assert!(!command.output().unwrap().status.success());
    assert_eq!(folder.read("out.npy"), b"an older result");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 3);
}
