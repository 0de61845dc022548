//! Taking memory within a budget, and the two ways in which a part of the search can be cut short.

use crate::budget::Stopped;
use crate::workspace::Plain;
use crate::{Budget, Error, Workspace};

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

impl<'w> Memory<'_, 'w, '_> {
    /// Hands out `length` zeros.
    pub(super) fn take<T: Plain>(&mut self, length: usize) -> Result<&'w mut [T], Halt> {
        match self.workspace.cleared(length, |bytes| self.budget.spend(bytes / 8).is_ok()) {
            Some(zeros) => Ok(zeros),
            None if self.budget.is_spent() => Err(Halt::Stopped),
            None => Err(Halt::NoRoom),
        }
    }

    /// Hands out `count` empty sets of `words` words each.
    pub(super) fn sets(&mut self, count: usize, words: usize) -> Result<Sets<'w>, Halt> {
        Ok(Sets { bits: self.take(count.saturating_mul(words))?, words })
    }
}

/// A row of site sets. With one set a file it is a placement, and each set is that file's class.
pub(super) struct Sets<'w> {
    bits: &'w mut [u64],
    words: usize,
}

impl Sets<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.bits.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.bits.fill(0);
    }

    pub(super) fn copy_from(&mut self, other: &Sets<'_>) {
        self.bits.copy_from_slice(other.bits);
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
