//! Outputs such as `/dev/stdout`, which name a file that the shell has opened.
#![cfg(unix)]

use std::process::Command;

use crate::support::{Folder, text};

/// A shell that runs `script`, in which `$0` is the command.
fn shell(folder: &Folder, script: &str) -> Command {
    let mut command = Command::new("sh");
    command.current_dir(folder.path("")).args(["-c", script, env!("CARGO_BIN_EXE_so3fft")]);
    command
}

#[test]
fn a_result_is_written_where_the_descriptor_stands() {
    let folder = Folder::new();
    folder.save_real("c.npy", &[10], &[1.0; 10]);
    folder.run("inverse c.npy -o want.npy --engine cpu");
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    let mut names =
        vec![("-", 1), ("/dev/stdout", 1), ("/dev/fd/1", 1), ("link", 1), ("/dev/fd/5", 5)];
    if cfg!(target_os = "linux") {
        names.extend([("/proc/self/fd/1", 1), ("/proc/thread-self/fd/5", 5)]);
    }
    for (name, number) in names {
        for (redirection, kept) in [(">>", "older "), (">", "")] {
            folder.write("log", "older ");
            let commands = format!(
                r#"printf first >&{number}; "$0" inverse c.npy --engine cpu -o {name}; printf last >&{number}"#
            );
            let script = format!("set -e; {{ {commands}; }} {number}{redirection} log");
            assert!(shell(&folder, &script).output().unwrap().status.success(), "{script}");
            let want = [kept.as_bytes(), b"first", &folder.read("want.npy"), b"last"].concat();
            assert!(folder.read("log") == want, "{script}");
        }
    }
    folder.write("log", "older ");
    shell(&folder, r#""$0" inverse c.npy --engine cpu -o /dev/stderr 2>> log"#).output().unwrap();
    assert!(folder.read("log").starts_with(&[b"older ", &folder.read("want.npy")[..]].concat()));
}

#[test]
fn a_report_makes_way_for_standard_output_by_any_name() {
    let folder = Folder::new();
    folder.write("rows.csv", "1,2,3\n");
    folder.run("density rows.csv --band-limit 4 -o want.npy");
    let output = folder.command("density rows.csv --band-limit 4 -o /dev/stdout").output().unwrap();
    assert!(
        output.stdout == folder.read("want.npy") && text(&output.stderr).contains("texture index")
    );
}

#[test]
fn a_descriptor_that_cannot_serve_is_refused() {
    let folder = Folder::new();
    folder.save_real("c.npy", &[10], &[1.0; 10]);
    folder.write("log", "older");
    for (arguments, word) in [
        ("-o /dev/stdin < log", "only for reading"),
        ("-o /dev/fd/87", "cannot write /dev/fd/87"),
        ("-o /dev/stdout >> c.npy", "also an input"),
        ("-o - >> c.npy", "also an input"),
    ] {
        let script = format!(r#""$0" inverse c.npy --engine cpu {arguments}"#);
        folder.expect_refusal(&mut shell(&folder, &script), &[word]);
    }
}
