//! Local search. It finds good placements quickly, and proves nothing.

mod anneal;
mod clients;
mod layout;
mod repair;

use layout::Layout;

use super::chains::Chains;
use super::formulation::Formulation;
use super::memory::{Halt, Memory, Sets};
use crate::Budget;
use crate::budget::Stopped;
use crate::model::random::Random;
use crate::workspace::Size;

/// With more files than this, changing one slot at a time is too slow to be worth its memory.
const MAX_FILES: usize = 512;

pub(super) struct Improver<'w> {
    layout: Layout<'w>,
    random: Random,
    /// When each slot last changed, in moves of the repair.
    changed: &'w mut [u32],
    chains: Chains<'w>,
}

impl<'w> Improver<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        if files > MAX_FILES {
            return Size::ZERO;
        }
        Layout::size(sites, files).and::<u32>(sites * files).plus(Chains::size(sites))
    }

    /// There is none if the files are too many or the workspace too small.
    pub(super) fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        if formulation.files > MAX_FILES
            || memory.workspace.free() < Self::size(formulation.sites, formulation.files).bytes()
        {
            return Err(Halt::NoRoom);
        }
        let layout = Layout::new(formulation, memory)?;
        Ok(Self {
            changed: memory.take(layout.slots.len())?,
            layout,
            random: Random::new(1),
            chains: Chains::new(formulation.sites, memory)?,
        })
    }

    fn load(
        &mut self,
        formulation: &Formulation<'_>,
        classes: &Sets<'_>,
        weighted: bool,
        penalty: i64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.layout.reset(formulation);
        for file in 0..formulation.files {
            self.layout.load(formulation, file, &classes[file], weighted, penalty);
            self.charge(budget)?;
        }
        Ok(())
    }

    fn charge(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        budget.spend(core::mem::take(&mut self.layout.steps))
    }
}
