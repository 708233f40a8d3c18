//! `so3fft-bench`, run as users run it. No test looks at how long anything takes.

use std::process::{Command, Output};

use serde_json::Value;

fn bench(arguments: &str) -> Output {
    let program = env!("CARGO_BIN_EXE_so3fft-bench");
    Command::new(program).args(arguments.split(' ')).output().unwrap()
}

fn printed(arguments: &str) -> String {
    let output = bench(arguments);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn json_lines(arguments: &str) -> Vec<Value> {
    let text = printed(&format!("{arguments} --json"));
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn json_has_a_line_for_each_engine_and_band_limit() {
    for (precision, epsilon) in [("f32", f32::EPSILON.into()), ("f64", f64::EPSILON)] {
        for signals in ["--grid gl", "--real --batch 3 --grid kr --directional-limit 2"] {
            let lines = json_lines(&format!(
                "--band-limits 5,8 --engines cpu,reference --precision {precision} --threads 3 {signals}"
            ));
            let cases = [("cpu", 5), ("reference", 5), ("cpu", 8), ("reference", 8)];
            assert_eq!(lines.len(), cases.len());
            for (line, (engine, band_limit)) in lines.iter().zip(cases) {
                assert!(line["engine"] == engine && line["L"] == band_limit, "{line}");
                assert!(line["precision"] == precision && line["threads"] == 3, "{line}");
                assert!(line["device"].is_string(), "{line}");
                let [plan, forward, inverse, max, mean] =
                    ["plan_s", "forward_s", "inverse_s", "e_max", "e_mean"]
                        .map(|key| line[key].as_f64().unwrap());
                assert!(plan > 0.0 && forward > 0.0 && inverse > 0.0, "{line}");
                assert!(0.01 * epsilon < mean && mean < max && max < 50.0 * epsilon, "{line}");
            }
        }
    }
}

#[test]
fn the_table_compares_each_engine_with_the_cpu() {
    let table = printed("--band-limits 4 --engines reference,cpu --runs 1");
    let row = table.lines().find(|line| line.contains(" cpu ")).unwrap();
    assert!(row.contains(" 1.00x "), "{table}");
    assert!(table.contains("E_max") && table.contains("\nreference: "), "{table}");
}

#[test]
fn bad_arguments_are_refused_before_anything_is_timed() {
    for (arguments, cause) in [
        ("--band-limits 4,0", "at least 1"),
        ("--band-limits 4,5000", "past the limit"),
        ("--band-limits 8,4 --directional-limit 5", "N = 5"),
        ("--engines cpu,fast", "unknown engine"),
        ("--runs 0", "--runs"),
        ("--batch 0", "--batch"),
        ("--threads 0", "--threads"),
        ("--band-limits 512 --batch 1000000 --engines cpu", "PiB of memory"),
    ] {
        let output = bench(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && output.stdout.is_empty(), "{arguments}");
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}

#[cfg(feature = "gpu")]
#[test]
fn gpu_rows_name_their_adapter_and_say_if_it_is_software() {
    let context = so3fft::gpu::Context::new(&so3fft::gpu::Options::new()).unwrap();
    let adapter = context.adapter();
    let table = printed("--band-limits 4 --precision f32 --runs 1");
    assert!(table.contains(" gpu ") && table.contains(" cpu "), "{table}");
    assert!(table.contains(adapter.name()), "{table}");
    assert_eq!(table.contains("The GPU adapter is software"), adapter.is_software(), "{table}");

    let output = bench("--band-limits 4 --precision f32 --adapter no-such-adapter");
    assert!(!output.status.success() && output.stdout.is_empty());
    assert!(String::from_utf8_lossy(&output.stderr).contains("no-such-adapter"));
}
