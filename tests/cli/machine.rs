//! `demo`, `devices` and the choice of adapter, with a GPU and without.

use std::process::Command;

use crate::support::{ENGINES, Folder, text};

/// Leaves wgpu only a back end that this system does not have.
fn without_adapters(mut command: Command) -> Command {
    command.env("WGPU_BACKEND", if cfg!(target_vendor = "apple") { "dx12" } else { "metal" });
    command
}

#[test]
fn the_demo_shows_small_errors_on_every_engine() {
    let folder = Folder::new();
    let (report, _) = folder.run("demo --band-limit 8");
    let error = report.split("off by ").nth(1).unwrap().split('°').next().unwrap();
    assert!(
        error.parse::<f64>().unwrap() < 0.5 && image::open(folder.path("so3fft-demo.png")).is_ok()
    );
    for engine in ENGINES {
        let row = report.lines().find(|line| line.starts_with(engine)).unwrap();
        let cells: Vec<&str> = row.split_whitespace().collect();
        let bound = if cells[1] == "f32" { 1e-5 } else { 1e-13 };
        assert!((1e-17..bound).contains(&cells[6].parse::<f64>().unwrap()), "{row}");
    }
}

#[test]
fn with_no_adapter_the_demo_runs_and_the_gpu_engine_is_refused() {
    let folder = Folder::new();
    let advice = match std::env::consts::OS {
        _ if cfg!(not(feature = "gpu")) => "`gpu` feature",
        "windows" => "Windows Update",
        "macos" => "Metal",
        _ => "mesa-vulkan-drivers",
    };
    for arguments in ["demo --band-limit 4", "devices"] {
        let output = without_adapters(folder.command(arguments)).output().unwrap();
        let report = text(&output.stdout);
        assert!(output.status.success() && report.contains("cpu") && report.contains(advice));
    }
    folder.save_real("f.npy", &[1, 1, 1], &[1.0]);
    let command = folder.command("forward f.npy -o c.npy --engine gpu");
    folder.expect_refusal(&mut without_adapters(command), &[advice]);
}

#[cfg(feature = "gpu")]
#[test]
fn flags_choose_the_adapter() {
    let folder = Folder::new();
    folder.save_real("f.npy", &[3, 5, 5], &[1.0; 75]);
    let adapters = so3fft::gpu::adapters();
    let (listing, _) = folder.run("devices");
    assert!(!adapters.is_empty(), "there is no GPU adapter to test on");
    for adapter in adapters {
        assert!(listing.contains(&adapter.to_string()), "{listing}");
        let command = |precision| {
            let flags = format!("--backend {} --precision {precision}", adapter.backend());
            let mut command = folder.command(&format!("forward f.npy -o c.npy {flags}"));
            command.args(["--adapter", adapter.name(), "--memory-budget", "64MiB"]);
            command
        };
        let note = text(&command("f32").output().unwrap().stderr);
        assert!(note.contains("by the gpu engine") && note.contains(adapter.name()), "{note}");
        assert!((folder.load("c.npy").values[0] - 1.0).norm() < 1e-6);
        if !adapter.has_f64() {
            folder.expect_refusal(&mut command("f64"), &["has no f64"]);
        }
    }
    folder.refuses("forward f.npy -o c.npy --adapter nonesuch", &["nonesuch"]);
    folder.refuses("forward f.npy -o c.npy --adapter x --engine cpu", &["--engine cpu"]);
    folder.refuses(
        "forward f.npy -o c.npy --engine gpu --precision f32 --memory-budget 16",
        &["budget"],
    );
    folder.refuses("forward f.npy -o c.npy --memory-budget lots", &["512M"]);
}

#[cfg(feature = "gpu")]
#[test]
fn every_job_takes_the_engines_flags_in_gpu_f64() {
    let folder = Folder::new();
    folder.save("c.npy", &[35], &crate::common::random_values(35, 1));
    folder.save("f.npy", &[9], &crate::common::random_values(9, 2));
    folder.write("rows.csv", "1,2,3\n0.5,1,4\n");
    for job in [
        "inverse c.npy",
        "evaluate c.npy rows.csv",
        "density rows.csv --band-limit 3",
        "align f.npy f.npy",
    ] {
        folder.run(&format!("{job} -o want.npy --favour-accuracy --threads 1"));
        folder.run(&format!("{job} -o got.npy --backend vulkan --memory-budget 64M"));
        let [got, want] = ["got.npy", "want.npy"].map(|name| folder.load(name).values);
        assert!(crate::common::relative_error(&got, &want) < 1e-11, "{job}");
        folder
            .refuses(&format!("{job} -o got.npy --backend vulkan --memory-budget 16"), &["budget"]);
    }
}
