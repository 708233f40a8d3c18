//! `so3fft-bench`.

use serde_json::{Value, json};

use crate::files::{Folder, adapter, assert_has};
use crate::known::{DOUBLE, SINGLE};

/// The JSON objects that it prints, one a line.
#[track_caller]
fn lines(flags: &str) -> Vec<Value> {
    let printed = Folder::new().run(&format!("so3fft-bench --json {flags}"));
    String::from_utf8(printed)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[track_caller]
fn assert_not_negative(line: &Value, keys: &[&str]) {
    for key in keys {
        assert!(line[key].as_f64().is_some_and(|value| value >= 0.0), "{key} in {line}");
    }
}

#[track_caller]
fn assert_measured(line: &Value, tolerance: f64) {
    assert_not_negative(line, &["plan_s", "forward_s", "inverse_s", "e_max", "e_mean"]);
    assert!(line["e_mean"].as_f64() <= line["e_max"].as_f64(), "{line}");
    assert!(line["e_max"].as_f64() < Some(tolerance), "{line}");
    assert!(line["threads"].is_u64() && line["device"].is_string(), "{line}");
    assert!(line["software_adapter"].is_boolean(), "{line}");
}

#[test]
fn each_engine_and_band_limit_has_a_line() {
    assert!(!Folder::new().run("so3fft-bench --engines cpu --band-limits 2").is_empty());
    let lines = lines("--engines cpu,reference --band-limits 2,3");
    assert_eq!(lines.len(), 4);
    for (line, (limit, engine)) in
        lines.iter().zip([(2, "cpu"), (2, "reference"), (3, "cpu"), (3, "reference")])
    {
        assert_measured(line, DOUBLE);
        assert_has(line, json!({ "engine": engine, "L": limit, "N": limit, "grid": "gl" }));
        assert_has(line, json!({ "precision": "f64", "real": false, "batch": 1, "runs": 5 }));
        assert_has(line, json!({ "software_adapter": false }));
    }
}

#[test]
fn the_flags_show_in_the_line() {
    for (grid, precision) in [("gl", "f32"), ("mw", "F32"), ("kr", "f64")] {
        let line = &lines(&format!(
            "--engines auto --band-limits 4 --directional-limit 2 --grid {grid} --precision {precision} \
             --threads 3 --runs 2 --batch 3 --real --favour-accuracy"
        ))[0];
        assert_measured(line, SINGLE);
        assert_has(
            line,
            json!({ "L": 4, "N": 2, "grid": grid, "precision": precision.to_lowercase() }),
        );
        assert_has(line, json!({ "threads": 3, "runs": 2, "batch": 3, "real": true }));
    }
}

#[test]
fn a_gpu_is_timed() {
    let lines =
        lines("--band-limits 3 --runs 1 --precision f32 --adapter ADAPTER --backend BACKEND");
    assert!(lines.iter().any(|line| line["engine"] == "cpu"));
    let line = lines.iter().find(|line| line["engine"] == "gpu").unwrap();
    assert_measured(line, SINGLE);
    assert_has(line, json!({ "software_adapter": adapter().is_software() }));
}

#[test]
fn gpu_f64_is_timed() {
    let line = &lines("--engines gpu --band-limits 3 --runs 1")[0];
    assert_measured(line, DOUBLE);
    assert_has(line, json!({ "engine": "gpu", "precision": "f64" }));
}

#[test]
fn gpu_stages_are_timed() {
    let lines = lines("--stages --band-limits 3 --runs 1 --precision f32");
    for direction in ["forward", "inverse"] {
        let line = lines.iter().find(|line| line["direction"] == direction).unwrap();
        assert_has(line, json!({ "L": 3, "precision": "f32" }));
        assert!(line["device"].is_string(), "{line}");
        assert_not_negative(line, &["product_flops", "copy_bytes_per_s"]);
        assert_not_negative(
            line,
            &["fft_s", "regroup_s", "beta_s", "delta_s", "transfers_s", "whole_s"],
        );
        assert_not_negative(line, &["beta_share", "delta_share", "whole_share"]);
    }
}

#[test]
fn gpu_report_names_the_adapter() {
    let report = Folder::new().run("so3fft-bench --report --band-limits 3 --runs 1");
    assert!(String::from_utf8_lossy(&report).contains(adapter().name()));
}
