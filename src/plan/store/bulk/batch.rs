//! Files that are worked on together, and the order in which all are visited.

use core::ops::Range;

use super::tuning;
use crate::model::bits;
use crate::plan::store::exact::common_divisor;
use crate::plan::store::memory::Memory;
use crate::workspace::{List, Size};
use crate::{Error, Site, Weight};

/// What a worker has found out about one file. It is kept as plain numbers, which a workspace can hold.
pub(super) type Note = [u64; 5];

/// What a class comes to for its file.
#[derive(Clone, Copy, Default)]
pub(super) struct Worth {
    /// Under the task's goal.
    pub(super) cost: f64,
    pub(super) slow: Weight,
}

/// A [`Note`], as it is read.
#[derive(Clone, Copy, Default)]
pub(super) struct Finding {
    /// Of the class that the file came with, and of the one that it leaves with, where they are valid.
    pub(super) old: Option<Worth>,
    pub(super) new: Option<Worth>,
    /// Whether the general pricer has had its turn, and whether it has proven that the file has no class.
    pub(super) is_final: bool,
    pub(super) is_hopeless: bool,
    pub(super) leader: Site,
}

impl Finding {
    const NONE: u64 = u64::MAX;

    pub(super) fn pack(self) -> Note {
        let pack =
            |worth: Option<Worth>| worth.map_or([0, Self::NONE], |it| [it.cost.to_bits(), it.slow]);
        let ([a, b], [c, d]) = (pack(self.old), pack(self.new));
        [
            a,
            b,
            c,
            d,
            u64::from(self.leader) << 2
                | u64::from(self.is_final) << 1
                | u64::from(self.is_hopeless),
        ]
    }

    pub(super) fn unpack([a, b, c, d, rest]: Note) -> Self {
        let unpack =
            |cost, slow| (slow != Self::NONE).then(|| Worth { cost: f64::from_bits(cost), slow });
        Self {
            old: unpack(a, b),
            new: unpack(c, d),
            is_final: rest & 2 != 0,
            is_hopeless: rest & 1 != 0,
            leader: (rest >> 2) as Site,
        }
    }
}

/// Each file comes with a class, which may be empty, and leaves with one and a note.
pub(super) struct Batch<'a> {
    files: List<'a, u32>,
    classes: &'a mut [u64],
    notes: &'a mut [Note],
    words: usize,
}

/// A run of a batch's files.
pub(super) struct Part<'p> {
    pub(super) files: &'p [u32],
    pub(super) classes: &'p mut [u64],
    pub(super) notes: &'p mut [Note],
}

impl<'a> Batch<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        let most = tuning::BATCH_FILES.1;
        Size::ZERO.and::<u32>(most).and::<u64>(most * bits::words(sites)).and::<Note>(most)
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        let (most, words) = (tuning::BATCH_FILES.1, bits::words(sites));
        Ok(Self {
            files: memory.workspace.list(most)?,
            classes: memory.table(most * words).await?,
            notes: memory.table(most).await?,
            words,
        })
    }

    pub(super) fn clear(&mut self) {
        self.files.truncate(0);
    }

    pub(super) fn len(&self) -> usize {
        self.files.len()
    }

    /// Adds `file`, and returns its class, which is empty.
    #[inline]
    pub(super) fn push(&mut self, file: usize) -> &mut [u64] {
        self.files.push(file as u32);
        let class = &mut self.classes[(self.files.len() - 1) * self.words..][..self.words];
        class.fill(0);
        class
    }

    /// Each file, with its class and what was found.
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (usize, &[u64], Finding)> {
        let results = self.classes.chunks_exact(self.words).zip(&*self.notes);
        self.files
            .iter()
            .zip(results)
            .map(|(&file, (class, &note))| (file as usize, class, Finding::unpack(note)))
    }

    /// No more than `count` parts, of about equal length.
    pub(super) fn split(&mut self, count: usize) -> impl Iterator<Item = Part<'_>> {
        let length = self.files.len().div_ceil(count).max(1);
        let results =
            self.classes.chunks_mut(length * self.words).zip(self.notes.chunks_mut(length));
        self.files.chunks(length).zip(results).map(|(files, (classes, notes))| Part {
            files,
            classes,
            notes,
        })
    }
}

/// Goes round all files without end, so that any stretch of it is a fair sample even where they are sorted.
/// It takes them a block at a time, which keeps to few lines of the cache.
pub(super) struct Tour {
    files: usize,
    block: usize,
    stride: usize,
    left: Range<usize>,
}

impl Tour {
    pub(super) fn new(files: usize) -> Self {
        // A stride near the golden section leaves the most even gaps.
        let blocks = files.div_ceil(tuning::BLOCK_FILES) as u64;
        let is_coprime = |&stride: &u64| common_divisor(stride, blocks) == 1;
        let stride = (blocks * 618 / 1000..).find(is_coprime).unwrap_or(1) as usize;
        Self { files, block: 0, stride, left: 0..0 }
    }

    /// Any run of as many calls as there are files gives each once.
    #[inline]
    pub(super) fn next(&mut self) -> usize {
        if self.left.is_empty() {
            let start = self.block * tuning::BLOCK_FILES;
            self.left = start..self.files.min(start + tuning::BLOCK_FILES);
            self.block = (self.block + self.stride) % self.files.div_ceil(tuning::BLOCK_FILES);
        }
        self.left.next().unwrap_or(0)
    }
}
