//! Taking memory within a budget, and the two ways in which a part of the search can be cut short.

use core::ops::Range;

use super::{Budget, bisync};
use crate::budget::Stopped;
use crate::workspace::{Plain, Zeros};
use crate::{Error, Workspace};

/// The bytes that are cleared between two looks at the budget.
const PIECE: usize = 1 << 14;

/// Why a part of the search could not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    /// The budget is spent.
    Stopped,
    /// The workspace has no room for this part.
    NoRoom,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<Error> for Halt {
    fn from(_: Error) -> Self {
        Self::NoRoom
    }
}

/// A workspace that charges a budget for what it clears, since that can be gigabytes.
pub(super) struct Memory<'m, 'w, 'b> {
    pub(super) workspace: &'m mut Workspace<'w>,
    pub(super) budget: &'m mut Budget<'b>,
}

#[bisync]
impl<'w> Memory<'_, 'w, '_> {
    /// Hands out `length` zeros.
    pub(super) async fn take<T: Plain + 'w>(&mut self, length: usize) -> Result<&'w mut [T], Halt> {
        Ok(self.zeros(length, size_of::<T>()).await?.into_slice())
    }

    async fn zeros(&mut self, length: usize, size: usize) -> Result<Zeros<'w>, Halt> {
        let mut zeros = self.workspace.zeros(length, size).ok_or(Halt::NoRoom)?;
        while let bytes @ 1.. = zeros.clear(PIECE) {
            self.budget.spend(bytes / 8).await?;
        }
        Ok(zeros)
    }

    /// Hands out `count` empty sets of `words` words each.
    pub(super) async fn sets(&mut self, count: usize, words: usize) -> Result<Sets<'w>, Halt> {
        Ok(Sets { bits: self.take(count.saturating_mul(words)).await?, words })
    }
}

/// Sets a table of any length to zeros.
#[bisync]
pub(super) async fn clear<T: Plain>(table: &mut [T], budget: &mut Budget<'_>) {
    budget.in_pieces(table.len(), |piece| table[piece].fill(T::ZERO)).await;
}

/// A row of site sets. With one set a file it is a placement, and each set is that file's class.
pub(super) struct Sets<'w> {
    bits: &'w mut [u64],
    words: usize,
}

#[bisync]
impl Sets<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.bits.is_empty()
    }

    pub(super) async fn clear(&mut self, budget: &mut Budget<'_>) {
        clear(self.bits, budget).await;
    }

    pub(super) async fn copy_from(&mut self, other: &Sets<'_>, budget: &mut Budget<'_>) {
        let copy =
            |piece: Range<usize>| self.bits[piece.clone()].copy_from_slice(&other.bits[piece]);
        budget.in_pieces(other.bits.len(), copy).await;
    }

    pub(super) fn copy_within(&mut self, from: usize, to: usize) {
        for word in 0..self.words {
            self.bits[to * self.words + word] = self.bits[from * self.words + word];
        }
    }

    pub(super) fn swap(&mut self, a: usize, b: usize) {
        for word in 0..self.words {
            self.bits.swap(a * self.words + word, b * self.words + word);
        }
    }
}

impl core::ops::Index<usize> for Sets<'_> {
    type Output = [u64];

    #[inline]
    fn index(&self, index: usize) -> &[u64] {
        &self.bits[index * self.words..][..self.words]
    }
}

impl core::ops::IndexMut<usize> for Sets<'_> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.bits[index * self.words..][..self.words]
    }
}
