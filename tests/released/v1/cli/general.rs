//! Help, exit statuses, `devices` and `demo`.

use crate::files::{Folder, adapter, assert_png};

#[test]
fn every_command_has_help() {
    let folder = Folder::new();
    for program in ["so3fft", "so3fft-bench"] {
        for flag in ["-h", "--help", "-V", "--version"] {
            assert!(!folder.run(&format!("{program} {flag}")).is_empty());
        }
    }
    for command in ["demo", "devices", "forward", "inverse", "align", "evaluate", "density", "plot"]
    {
        for words in
            [format!("{command} -h"), format!("{command} --help"), format!("help {command}")]
        {
            assert!(!folder.run(&format!("so3fft {words}")).is_empty());
        }
    }
}

/// No machine has every back end, so the input is missing: status 1 shows that the flags were taken.
#[test]
fn a_failure_exits_with_1_and_a_wrong_flag_with_2() {
    let status = |flags: &str| {
        let line = format!("so3fft forward missing.npy -o out.npy {flags}");
        Folder::new().command(&line).output().unwrap().status.code()
    };
    assert_eq!(status("--no-such-flag"), Some(2));
    for backend in ["vulkan", "metal", "dx12", "gl"] {
        assert_eq!(status(&format!("--backend {backend}")), Some(1));
    }
    for size in ["268435456", "262144K", "512M", "512mb", "512MiB", "1.5G", "1T"] {
        assert_eq!(status(&format!("--memory-budget {size}")), Some(1));
    }
}

#[test]
fn devices_names_the_gpu() {
    let listing = Folder::new().run("so3fft devices");
    assert!(String::from_utf8_lossy(&listing).contains(adapter().name()));
}

#[test]
fn the_demo_draws_its_picture() {
    let folder = Folder::new();
    assert!(!folder.run("so3fft demo --band-limit 3").is_empty());
    assert_png(&folder.take("so3fft-demo.png"));
}

#[test]
fn the_demo_takes_a_gpu() {
    let folder = Folder::new();
    folder.run(
        "so3fft demo --band-limit 3 --plot planet.png --threads 2 \
         --adapter ADAPTER --backend BACKEND --memory-budget 256M",
    );
    assert_png(&folder.take("planet.png"));
}
