//! Talking to the user: results on standard output, notes and progress on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::Result;

/// Names from files may hold control characters, which a terminal would obey.
fn printable(line: impl Display) -> String {
    let mut text = String::new();
    for character in line.to_string().chars() {
        if character.is_control() {
            text.extend(character.escape_default());
        } else {
            text.push(character);
        }
    }
    text
}

/// Prints one line of a result. A reader that has seen enough, such as `head`, is no failure.
pub fn say(line: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{}", printable(line)) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to standard output: {cause}").into())
        }
        _ => Ok(()),
    }
}

/// Prints one line to standard error. If that fails, there is nowhere left to say so.
pub fn note(line: impl Display) {
    writeln!(io::stderr(), "{}", printable(line)).ok();
}

/// Notes a doubt that does not stop the command.
pub fn warn(doubt: impl Display) {
    note(format!("warning: {doubt}"));
}

/// A line that shows the current step and the time so far. It is drawn only on a terminal, and
/// vanishes when dropped.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(steps: u64) -> Self {
        let style = ProgressStyle::with_template("{spinner} [{pos}/{len}] {msg} ({elapsed})");
        let bar = ProgressBar::new(steps)
            .with_style(style.expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self(bar)
    }

    /// Begins the next step.
    pub fn step(&self, name: &'static str) {
        self.0.inc(1);
        self.0.set_message(name);
    }
}
