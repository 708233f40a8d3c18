//! A table's column of phases, which may be numbers or names.

use std::collections::HashMap;

use crate::base::error::Error;
use crate::base::memory;
use crate::io::fault::Fault;
use crate::io::rotations::rows::{Rows, TABLE};
use crate::io::rotations::text::number;

/// A column with more values than this, or with a fraction, holds some other kind of phase.
const MOST_PHASES: usize = 256;

#[derive(Default)]
pub(super) struct Phases {
    /// The first spelling of each, by its index.
    names: Vec<String>,
    indices: HashMap<String, u8>,
    /// One for each row so far.
    of_rows: Vec<u8>,
    is_something_else: bool,
}

/// A name in lower case, or a number in its shortest form.
fn key(field: &str) -> String {
    number(field).map_or(field.trim().to_lowercase(), |value| (value + 0.0).to_string())
}

fn is_unindexed(name: &str) -> bool {
    let words = ["", "nan", "notindexed", "not indexed", "unindexed", "zero solutions"];
    number(name).is_some_and(|value| value <= 0.0) || words.contains(&key(name).as_str())
}

impl Phases {
    pub fn push(&mut self, field: &str) -> Result<(), Error> {
        let is_fraction =
            number(field).is_some_and(|value| value.is_finite() && value.fract() != 0.0);
        let key = key(field);
        self.is_something_else |=
            is_fraction || (self.names.len() == MOST_PHASES && !self.indices.contains_key(&key));
        if self.is_something_else {
            return Ok(());
        }
        let index = *self.indices.entry(key).or_insert_with(|| {
            self.names.push(field.to_owned());
            (self.names.len() - 1) as u8
        });
        memory::push(&mut self.of_rows, index, TABLE)
    }

    /// Keeps the rows of the phase that is `wanted`, or else of all that are indexed.
    pub fn select(self, rows: &mut Rows, wanted: Option<&str>) -> Result<(), Fault> {
        if self.is_something_else {
            return Ok(());
        }
        let indexed: Vec<_> = self
            .names
            .iter()
            .filter(|name| !is_unindexed(name))
            .map(|name| format!("{name:.40}"))
            .collect();
        let of_row = |row: usize| usize::from(self.of_rows[row]);
        if let Some(wanted) = wanted {
            let Some(&chosen) = self.indices.get(&key(wanted)) else {
                return Err(format!(
                    "no row has the phase {wanted:?}: --phase takes one of {}",
                    self.names.join(", ")
                )
                .into());
            };
            rows.phase = Some(self.names[usize::from(chosen)].clone());
            let lines = rows.remove(|row| of_row(row) != usize::from(chosen))?;
            return Ok(rows.skip(&lines, "not of the chosen phase")?);
        }
        if !indexed.is_empty() {
            let are_unindexed: Vec<_> = self.names.iter().map(|name| is_unindexed(name)).collect();
            let lines = rows.remove(|row| are_unindexed[of_row(row)])?;
            rows.skip(&lines, "not indexed")?;
        }
        if indexed.len() > 1 {
            rows.warnings.push(format!(
                "the phases {} were pooled: to take one, give --phase",
                indexed.join(", ")
            ));
        }
        Ok(())
    }
}
