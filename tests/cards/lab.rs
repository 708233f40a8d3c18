//! Running a test, or a command, on one of the lab's GPUs.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Set in the process that runs on the lab's GPU, to the folder of its [`Card`].
const INSIDE: &str = "SO3FFT_TEST_CARD";

/// The faults of `scripts/gpu_lab/discrete.c` that can be armed while a program runs.
const FAULTS: [&str; 5] = ["LOSE_AFTER", "LOSE_SUBMISSION", "SKIP_SUBMISSION", "SKIP_PASS", "IDLE"];

/// The controls and the log of the card that a program runs on.
pub struct Card(PathBuf);

impl Card {
    pub fn in_folder(folder: &Path) -> Self {
        Self(folder.to_owned())
    }

    /// A command that runs `program` on `gpu`, and is killed if it hangs.
    pub fn command(&self, gpu: &str, program: impl AsRef<OsStr>) -> Command {
        let lab = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/gpu_lab");
        let mut command = Command::new("timeout");
        command.args(["--signal=KILL", "600", "python3"]).arg(lab).args(["run", gpu]).arg(program);
        command.envs(FAULTS.map(|fault| (fault, self.0.join(fault))));
        command.env("CARD_LOG", self.0.join("log")).current_dir(&self.0);
        command
    }

    /// Makes a fault strike at its `nth` chance from now. `IDLE` lasts until it is disarmed.
    pub fn arm(&self, fault: &str, nth: usize) {
        assert!(FAULTS.contains(&fault));
        fs::write(self.0.join(fault), nth.to_string()).unwrap();
    }

    /// Says whether the fault had yet to strike.
    pub fn disarm(&self, fault: &str) -> bool {
        fs::remove_file(self.0.join(fault)).is_ok()
    }

    /// The card's number and the quantity, for each such event so far.
    pub fn events(&self, event: &str) -> Vec<(usize, u64)> {
        let log = fs::read_to_string(self.0.join("log")).unwrap_or_default();
        let lines = log.lines().map(|line| line.split(' ').collect::<Vec<_>>());
        let wanted = lines.filter(|words| words[1] == event);
        wanted.map(|words| (words[0].parse().unwrap(), words[2].parse().unwrap())).collect()
    }

    pub fn count(&self, event: &str) -> usize {
        self.events(event).len()
    }

    pub fn forget_events(&self) {
        fs::write(self.0.join("log"), "").unwrap();
    }
}

/// Runs the calling test again in a process of its own, on `gpu` with these variables, and there
/// runs `body`. Nothing in that process may print a panic, caught or not.
pub fn on(gpu: &str, variables: &[(&str, &str)], body: impl FnOnce(&Card)) {
    if let Some(folder) = std::env::var_os(INSIDE) {
        return body(&Card(folder.into()));
    }
    let folder = tempfile::tempdir().unwrap();
    let mut command = Card::in_folder(folder.path()).command(gpu, std::env::current_exe().unwrap());
    command.args([std::thread::current().name().unwrap(), "--exact", "--ignored", "--nocapture"]);
    command.env(INSIDE, folder.path()).envs(variables.iter().copied());
    let output = command.output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    let has_passed = output.status.success() && printed.contains("1 passed");
    assert!(has_passed && !printed.contains("panicked"), "{}:\n{printed}", output.status);
    println!("{printed}");
}
