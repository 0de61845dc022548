//! Files in the order of a gain, highest first.

use super::planner::memory::{Halt, Memory};
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::sort;
use crate::workspace::{List, Size};
use crate::{MAX_FILES, MAX_SITES};

const FILE_BITS: u32 = MAX_FILES.ilog2();
const SITE_BITS: u32 = MAX_SITES.ilog2();
/// The leading bits of a gain that are kept, after the first. With its length, they fit what is left.
const GAIN_BITS: u32 = 22;
const _: () = assert!(u64::BITS.ilog2() + GAIN_BITS + FILE_BITS + SITE_BITS <= u64::BITS);

/// A binary heap of copies. Gains are kept to the bits that a file and a site leave of one word.
pub(super) struct Heap<'w>(List<'w, u64>);

/// A file, and the site that would gain from it.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) file: usize,
    pub(super) site: usize,
}

impl Entry {
    /// Among equal gains, the lowest file is first. A gain is kept as its length and its leading bits.
    fn pack(self, gain: i64) -> u64 {
        let odd = 2 * gain as u64 + 1;
        let leading = odd << odd.leading_zeros() << 1 >> (u64::BITS - GAIN_BITS);
        let gain = u64::from(u64::BITS - 1 - odd.leading_zeros()) << GAIN_BITS | leading;
        (gain << FILE_BITS | (MAX_FILES - 1 - self.file) as u64) << SITE_BITS | self.site as u64
    }

    fn unpack(word: u64) -> Self {
        let file = MAX_FILES - 1 - (word >> SITE_BITS) as usize % MAX_FILES;
        Self { file, site: word as usize % MAX_SITES }
    }
}

#[bisync]
impl<'w> Heap<'w> {
    pub(super) const fn size(files: usize) -> Size {
        Size::ZERO.and::<u64>(files)
    }

    pub(super) async fn new(files: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self(memory.workspace.list(files)?))
    }

    pub(super) fn clear(&mut self) {
        self.0.truncate(0);
    }

    pub(super) fn top(&self) -> Option<Entry> {
        self.0.first().copied().map(Entry::unpack)
    }

    /// Takes in a file that is not yet there, with a `gain` of 0 or more.
    pub(super) fn push(&mut self, entry: Entry, gain: i64) {
        let (word, mut hole) = (entry.pack(gain), self.0.len());
        self.0.push(word);
        while hole > 0 && self.0[(hole - 1) / 2] < word {
            self.0.swap(hole, (hole - 1) / 2);
            hole = (hole - 1) / 2;
        }
    }

    /// Takes out the top.
    pub(super) async fn pop(&mut self, budget: &mut Budget<'_>) -> Result<Option<Entry>, Stopped> {
        let (Some(top), Some(&last)) = (self.top(), self.0.last()) else { return Ok(None) };
        self.0[0] = last;
        self.0.truncate(self.0.len() - 1);
        if !self.0.is_empty() {
            sort::sift_down(&mut self.0, 0, &|word| word);
        }
        budget.spend(8 * (1 + self.0.len()).ilog2() as usize).await?;
        Ok(Some(top))
    }
}
