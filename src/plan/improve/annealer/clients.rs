//! The readers of each copy, as linked lists.

use core::iter::successors;

use super::planner::bisync;
use super::planner::memory::{Halt, Memory};
use crate::NO_SITE;
use crate::workspace::Size;

/// Each call names a file by `base`, the index of its first need.
pub(super) struct Clients<'w> {
    /// By file and holder: its first reader.
    head: &'w mut [u16],
    /// By file and reader: the readers before and after it.
    links: &'w mut [[u16; 2]],
}

#[bisync]
impl<'w> Clients<'w> {
    pub(super) const fn size(needs: usize) -> Size {
        Size::ZERO.and::<u16>(needs).and::<[u16; 2]>(needs)
    }

    pub(super) async fn new(needs: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self { head: memory.take(needs).await?, links: memory.take(needs).await? })
    }

    pub(super) fn clear(&mut self) {
        self.head.fill(NO_SITE);
    }

    pub(super) fn of(&self, base: usize, holder: usize) -> impl Iterator<Item = usize> {
        let some = |reader: u16| (reader != NO_SITE).then_some(usize::from(reader));
        successors(some(self.head[base + holder]), move |reader| some(self.links[base + reader][1]))
    }

    #[inline]
    pub(super) fn add(&mut self, base: usize, holder: usize, reader: usize) {
        let next = core::mem::replace(&mut self.head[base + holder], reader as u16);
        self.links[base + reader] = [NO_SITE, next];
        if next != NO_SITE {
            self.links[base + usize::from(next)][0] = reader as u16;
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, base: usize, holder: usize, reader: usize) {
        let [previous, next] = self.links[base + reader];
        match previous {
            NO_SITE => self.head[base + holder] = next,
            _ => self.links[base + usize::from(previous)][1] = next,
        }
        if next != NO_SITE {
            self.links[base + usize::from(next)][0] = previous;
        }
    }
}
