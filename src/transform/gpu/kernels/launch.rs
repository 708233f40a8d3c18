//! A kernel with its parameters, and how many workgroups run it.

use super::shader::{NamedValues, Shader, values};
use super::tuning::Tuning;

/// A kernel's workgroups, numbered in one dimension so that they can be cut anywhere.
pub(crate) struct Launch {
    pub(crate) shader: Shader,
    pub(crate) parameters: NamedValues,
    pub(crate) groups: usize,
    /// A bound on the multiply-adds of one workgroup.
    pub(crate) group_work: usize,
    /// The most workgroups that one dispatch has scratch for.
    pub(crate) most_groups: usize,
}

impl Launch {
    pub(crate) fn new(
        shader: Shader,
        parameters: NamedValues,
        groups: usize,
        group_work: usize,
    ) -> Self {
        Self { shader, parameters, groups, group_work, most_groups: usize::MAX }
    }

    /// The most workgroups of one dispatch, within the device's limit and a watchdog's patience.
    pub(crate) fn groups_at_once(&self, tuning: &Tuning) -> usize {
        let patience =
            (tuning.dispatch_work / self.group_work as u64).clamp(1, tuning.dispatch_groups as u64);
        (patience as usize).min(self.most_groups)
    }

    /// Its parameters, after those that every kernel has.
    pub(crate) fn all_parameters(&self, first_group: usize, starts: [usize; 2]) -> NamedValues {
        let common = values![
            first_group = first_group,
            source_start = starts[0],
            destination_start = starts[1],
        ];
        [common, self.parameters.clone()].concat()
    }
}
