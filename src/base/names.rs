//! Choices that users make by name.

use super::error::{Error, Result};

/// The choice of this name, in any case. The error lists them all.
pub(crate) fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&(known, _)| known).collect();
        let (last, others) = names.split_last().expect("there is a choice");
        Error::invalid(format!("unknown {what} {name:?}: choose {} or {last}", others.join(", ")))
    })
}
