//! What branching on each file has done for the bound so far (pseudo-costs).

use crate::Error;
use crate::plan::store::memory::Memory;
use crate::workspace::Size;

pub(super) struct History<'a> {
    /// By file: the sum of the gains from deciding against a copy, and for one, and the counts of each.
    gains: &'a mut [[f32; 4]],
}

impl<'a> History<'a> {
    pub(super) const fn size(files: usize) -> Size {
        Size::ZERO.and::<[f32; 4]>(files)
    }

    pub(super) async fn new(files: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        Ok(Self { gains: memory.table(files).await? })
    }

    pub(super) fn estimate(&self, _file: usize, _site: usize, share: f64, weight: f64) -> f64 {
        weight * share * (1.0 - share)
    }
}
