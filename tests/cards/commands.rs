//! Both command lines on the lab's cards.

use std::fs::{self, File};
use std::io::Write;
use std::process::Stdio;

use so3fft::Band;

use crate::lab::Card;

const SO3FFT: &str = env!("CARGO_BIN_EXE_so3fft");
const BENCH: &str = env!("CARGO_BIN_EXE_so3fft-bench");
const INVERSE: &str = "inverse c.npy -o f.npy";

/// A folder whose `c.npy` holds the coefficients of the constant 1.
struct Desk {
    folder: tempfile::TempDir,
    card: Card,
}

struct Outcome {
    succeeded: bool,
    messages: String,
}

impl Desk {
    fn new(band_limit: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let count = Band::new(band_limit).unwrap().coefficient_count();
        let header = format!("{{'descr': '<c8', 'fortran_order': False, 'shape': ({count},), }}\n");
        let length = (header.len() as u16).to_le_bytes();
        let start = [b"\x93NUMPY\x01\x00", &length[..], header.as_bytes()].concat();
        let mut file = File::create(folder.path().join("c.npy")).unwrap();
        file.write_all(&[&start[..], &1f32.to_le_bytes()].concat()).unwrap();
        file.set_len((start.len() + 8 * count) as u64).unwrap();
        Self { card: Card::in_folder(folder.path()), folder }
    }

    fn run(&self, gpu: &str, variables: &[(&str, &str)], program: &str, words: &str) -> Outcome {
        let mut command = self.card.command(gpu, program);
        command.envs(variables.iter().copied()).args(words.split(' ')).stdout(Stdio::null());
        let output = command.output().unwrap();
        let messages = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(matches!(output.status.code(), Some(0 | 1)), "{}: {messages}", output.status);
        Outcome { succeeded: output.status.success(), messages }
    }

    /// Whether `f.npy` was written. If so it must be right, and it is removed.
    fn has_result(&self) -> bool {
        let path = self.folder.path().join("f.npy");
        let Ok(bytes) = fs::read(&path) else { return false };
        let real_part = f32::from_le_bytes(bytes[bytes.len() - 8..][..4].try_into().unwrap());
        assert!((real_part - 1.0).abs() < 1e-5);
        fs::remove_file(path).is_ok()
    }
}

impl Outcome {
    #[track_caller]
    fn is_one_error(&self, words: &str) {
        let Self { succeeded, messages } = self;
        let is_one_line = messages.lines().count() == 1 && messages.starts_with("error: ");
        assert!(!succeeded && is_one_line && messages.contains(words), "{messages}");
    }
}

#[test]
#[ignore = "needs the GPU lab"]
fn a_failing_gpu_is_one_message_and_no_file() {
    let desk = Desk::new(4);
    let inverse = format!("{INVERSE} --engine gpu");
    let bench = "--engines gpu --precision f32 --band-limits 4 --runs 1";
    assert!(desk.run("discrete", &[], SO3FFT, &inverse).succeeded && desk.has_result());

    // The first wait is in the check, and the last in the transform.
    for wait in [1, desk.card.count("waited")] {
        desk.card.arm("LOSE_AFTER", wait);
        desk.run("discrete", &[], SO3FFT, &inverse).is_one_error("was lost");
    }
    desk.card.arm("LOSE_AFTER", 2);
    desk.run("discrete", &[], BENCH, bench).is_one_error("was lost");
    desk.run("amd", &[], SO3FFT, &inverse).is_one_error("did not run");
    desk.run("amd", &[], BENCH, bench).is_one_error("did not run");
    let stages = "--stages --precision f32 --band-limits 4 --runs 1";
    desk.run("discrete", &[("ZERO_TIMESTAMPS", "1")], BENCH, stages).is_one_error("timestamps");
    assert!(!desk.has_result());
}

#[test]
#[ignore = "needs the GPU lab"]
fn auto_leaves_small_work_to_the_cpu() {
    let desk = Desk::new(12);
    let Outcome { succeeded, messages } = desk.run("discrete", &[], SO3FFT, INVERSE);
    assert!(succeeded && desk.has_result() && messages.contains("by the cpu engine"), "{messages}");
    assert!(!messages.contains("warning") && desk.card.count("loaded") == 0);
}

#[test]
#[ignore = "needs the GPU lab"]
fn auto_warns_when_it_gives_up_the_gpu() {
    let desk = Desk::new(280);
    let words = "inverse c.npy -o - --threads 1";
    let Outcome { succeeded, messages } = desk.run("discrete", &[("WRONG", "1")], SO3FFT, words);
    let lines: Vec<_> = messages.lines().collect();
    assert!(succeeded && lines.len() == 2, "{messages}");
    assert!(lines[0].starts_with("warning: ") && lines[0].contains("differs from the reference"));
    assert!(lines[1].contains("by the cpu engine"), "{messages}");
}

#[test]
#[ignore = "needs the GPU lab"]
fn each_of_two_cards_can_be_chosen() {
    let desk = Desk::new(4);
    let listing = desk.card.command("pair", SO3FFT).arg("devices").output().unwrap().stdout;
    let listing = String::from_utf8(listing).unwrap();
    assert!(listing.contains("index 0") && listing.contains("index 1"), "{listing}");

    let card_of = |program, words: &str, index: usize| {
        let outcome = desk.run("pair", &[], program, &format!("{words} --adapter-index {index}"));
        assert!(outcome.succeeded, "{}", outcome.messages);
        desk.card.events("submitted").last().unwrap().0
    };
    let bench = "--precision f32 --band-limits 4 --runs 1";
    let second = card_of(SO3FFT, INVERSE, 1);
    assert_ne!(card_of(BENCH, bench, 0), second);
    assert_eq!(card_of(BENCH, bench, 1), second);
    desk.run("pair", &[], SO3FFT, &format!("{INVERSE} --adapter-index 2")).is_one_error("index 2");

    let listed = listing.lines().find_map(|line| line.strip_prefix("gpu")).unwrap();
    let name = listed.split(": ").next().unwrap().trim();
    let mut by_name = desk.card.command("pair", SO3FFT);
    assert!(
        by_name
            .args(INVERSE.split(' '))
            .args(["--adapter", name])
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(desk.has_result());
}
