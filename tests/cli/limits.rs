//! Under a limit on memory a command either does its job or refuses it, and it refuses early.
#![cfg(target_os = "linux")]

use std::process::Command;

use std::sync::OnceLock;

use crate::common::random_values;
use crate::support::{Folder, npy, text};

/// The command, with this many MB of address space.
fn limited(folder: &Folder, megabytes: usize, arguments: &str) -> Command {
    let script = format!(r#"ulimit -v {}; exec "$0" {arguments} --threads 2"#, megabytes * 1000);
    let mut command = Command::new("sh");
    command.current_dir(folder.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_so3fft")]);
    command
}

/// Raises the limit, from the least at which the program starts, until the command succeeds.
fn expect_refusal_then_success(folder: &Folder, arguments: &str) {
    folder.save_real("one.npy", &[1], &[1.0]);
    let starts = |&megabytes: &usize| {
        limited(folder, megabytes, "inverse one.npy -o - --engine cpu")
            .output()
            .unwrap()
            .status
            .success()
    };
    static LEAST: OnceLock<usize> = OnceLock::new();
    let least = *LEAST.get_or_init(|| (10..1000).step_by(5).find(starts).unwrap());
    for megabytes in (least..least + 1000).step_by(7) {
        let output = limited(folder, megabytes, arguments).output().unwrap();
        let message = text(&output.stderr);
        if output.status.success() {
            return assert!(megabytes > least, "{arguments} is too small to be refused");
        }
        let case = format!("{arguments} in {megabytes} MB: {}: {message}", output.status);
        assert!(output.status.code() == Some(1) && message.contains(" of memory, "), "{case}");
    }
    panic!("{arguments} never fits");
}

#[test]
fn tables_and_scans_are_refused_or_read_at_every_limit() {
    let folder = Folder::new();
    let rows = "0.1,0.2,0.3,1\n".repeat(300_000);
    folder.write("table.csv", &rows);
    folder.write("wide.csv", rows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("titles.csv", "#\n".repeat(300_000) + "1,2,3\n");
    folder.write("line.csv", ",".repeat(300_000) + "x\n1,2,3\n");
    folder.write("scan.ang", "# Symmetry 43\n".to_owned() + &"0.1 0.2 0.3\n".repeat(300_000));
    let header =
        "Channel Text File\nPhases\t1\n1;1;1\t90;90;90\tFe\t11\nPhase\tEuler1\tEuler2\tEuler3\n";
    folder.write("scan.ctf", header.to_owned() + &"1\t1\t2\t3\n".repeat(300_000));
    folder.save_real("rows.npy", &[500_000, 3], &vec![0.5; 1_500_000]);
    for file in
        ["table.csv", "wide.csv", "titles.csv", "line.csv", "scan.ang", "scan.ctf", "rows.npy"]
    {
        expect_refusal_then_success(
            &folder,
            &format!("density {file} --band-limit 2 --peaks 0 -o d.npy"),
        );
    }
}

#[test]
fn signals_are_refused_or_served_at_every_limit() {
    let folder = Folder::new();
    let count = so3fft::Band::new(56).unwrap().coefficient_count();
    folder.save("c.npy", &[count], &random_values(count, 1));
    folder.save("f.npy", &[56, 111, 111], &random_values(56 * 111 * 111, 2));
    folder.save("map.npy", &[200, 3000], &random_values(600_000, 3));
    folder.save_real("rows.npy", &[2000, 3], &vec![0.5; 6000]);
    let colours = |x, y| image::Rgb([x as u8, y as u8, (x * y) as u8]);
    image::RgbImage::from_fn(4000, 120, colours).save(folder.path("map.png")).unwrap();
    for arguments in [
        "inverse c.npy --engine cpu --grid mw -o out.npy",
        "forward f.npy --engine cpu -o out.npy",
        "forward f.npy --engine reference -o out.npy",
        "evaluate c.npy rows.npy -o out.npy",
        "density rows.npy --band-limit 48 --halfwidth 3 --symmetry 432 -o out.npy --plot out.png",
        "align map.npy map.npy --engine cpu --band-limit 32 -o out.npy",
        "align map.png map.png --engine cpu --band-limit 8 -o out.png --plot maps.png",
        "plot c.npy --engine cpu -o out.png",
        "plot map.npy -o out.png",
    ] {
        expect_refusal_then_success(&folder, arguments);
    }
}

#[test]
fn a_table_of_six_million_rows_is_refused_in_450_megabytes() {
    let folder = Folder::new();
    folder.write("table.csv", "0.123456,1.234567,2.345678\n".repeat(6_000_000));
    let mut command = limited(&folder, 450, "density table.csv --band-limit 8 -o d.npy");
    folder.expect_refusal(&mut command, &[" of memory, "]);
}

#[test]
fn densities_of_few_orientations_fit_where_their_coefficients_do() {
    let folder = Folder::new();
    let angles: Vec<_> = random_values::<f64>(420, 4).iter().map(|value| value.re + 1.0).collect();
    folder.save_real("one.npy", &[1, 3], &angles[..3]);
    folder.save_real("some.npy", &[140, 3], &angles);
    for (megabytes, arguments) in [
        (700, "one.npy --band-limit 300 --directional-limit 2"),
        (700, "one.npy --band-limit 300 --directional-limit 2 --halfwidth 1 --symmetry 432"),
        (900, "some.npy --band-limit 200 --peaks 0"),
    ] {
        let arguments = format!("density {arguments} -o /dev/null");
        let output = limited(&folder, megabytes, &arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}: {}", text(&output.stderr));
    }
}

/// Each input has a sound header and bad values, so the message shows which was looked at first.
#[test]
fn flags_headers_and_outputs_are_checked_before_any_value_is_read() {
    let folder = Folder::new();
    folder.save_real("map.npy", &[5, 8], &[f64::NAN; 40]);
    folder.save_real("c.npy", &[35], &[f64::NAN; 35]);
    folder.save_real("f.npy", &[3, 5, 5], &[f64::NAN; 75]);
    folder.save_real("rows.npy", &[1, 3], &[f64::NAN; 3]);
    folder.write("cube.npy", npy("|u1", &[2, 2, 2], [1; 8]));
    let poles = "--pole 1,0,0 ".repeat(25);
    let density = "density rows.npy --band-limit 4 -o d.npy";
    let mut cases = vec![
        ("align map.npy map.npy --peaks 0".to_owned(), "number of peaks"),
        ("align map.npy map.npy -o out.jpg".into(), ".npy, .png or .fits"),
        ("align map.npy map.npy -o out.png".into(), "name it .npy"),
        ("align map.npy cube.npy".into(), "not shape [2, 2, 2]"),
        ("align map.npy c.npy".into(), "35 sphere coefficients"),
        ("evaluate c.npy rows.npy -o v.npy --tolerance 2".into(), "tolerance"),
        (format!("{density} --plot p.png {poles}"), "not 25"),
        (format!("plot c.npy -o p.png {poles}"), "not 25"),
        ("plot map.npy -o p.png --kind poles".into(), "--kind map"),
    ];
    if cfg!(feature = "gpu") {
        let jobs = [
            "align map.npy map.npy",
            "evaluate c.npy rows.npy -o v.npy",
            density,
            "plot c.npy -o p.png",
            "plot f.npy --kind power -o p.png",
        ];
        cases.extend(jobs.map(|job| (format!("{job} --adapter nonesuch"), "nonesuch")));
    }
    for (arguments, word) in cases {
        folder.refuses(&arguments, &[word]);
    }
    let mut command = limited(&folder, 900, "density rows.npy --band-limit 600 -o d.npy");
    folder.expect_refusal(&mut command, &["a density at L = 600 needs"]);
}
