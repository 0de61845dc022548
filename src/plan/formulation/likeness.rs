//! Which files are alike: those that can trade classes with no change to any row, rule or cost.

use core::ops::Range;

use super::{Formulation, Objective};
use crate::Place;

impl Formulation<'_> {
    /// Everything that a search can tell `file` from another by. Whatever a class's cost, its validity
    /// or its use of a row reads of a file must be here, or a proof would skip placements.
    pub(in crate::plan) fn traits(
        &self,
        objective: Objective,
        file: usize,
    ) -> impl Iterator<Item = u64> {
        let readers = match objective {
            Objective::Cost => 0..self.sites,
            Objective::Feasibility => 0..0,
        };
        let weights = readers.map(move |reader| self.weight(reader, file));
        let sets = self.allowed(file).iter().chain(self.current(file).unwrap_or_default());
        let pins = self.pins(file).map(|place| match place {
            Place::Site(site) => site.into(),
            Place::Region(region) => u64::from(region) | 1 << 32,
        });
        weights.chain(sets.copied()).chain(pins)
    }

    pub(in crate::plan) fn are_alike(&self, objective: Objective, a: usize, b: usize) -> bool {
        self.traits(objective, a).eq(self.traits(objective, b))
    }

    /// Whether `file` has no rule of its own. All such files have the same valid classes and limits.
    pub(in crate::plan) fn is_ordinary(&self, file: usize) -> bool {
        self.rules.of(file).next().is_none()
    }

    /// Some files, such that every file has the same valid classes and limits as one of them.
    pub(in crate::plan) fn representatives(&self) -> Range<usize> {
        if self.has_rules() { 0..self.files } else { 0..1 }
    }
}
