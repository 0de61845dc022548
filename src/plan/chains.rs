//! Kempe chains of two classes.
//!
//! Each reader links its holder in one class to its holder in the other. Exchanging the two classes
//! over a whole chain of linked sites leaves every reader both of those holders, so no limit breaks.

use super::bisync;
use super::memory::{Halt, Memory};
use crate::workspace::Size;

/// A forest over the sites, with one tree a chain.
pub(super) struct Chains<'w> {
    parent: &'w mut [u16],
    /// At each root: the sum of the changes of its chain's links.
    change: &'w mut [i64],
}

#[bisync]
impl<'w> Chains<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u16>(sites).and::<i64>(sites)
    }

    pub(super) async fn new(sites: usize, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self { parent: memory.take(sites).await?, change: memory.take(sites).await? })
    }

    /// Each site as a chain of its own, in scratch with one item a site.
    pub(super) fn over(parent: &'w mut [u16], change: &'w mut [i64]) -> Self {
        let mut chains = Self { parent, change };
        chains.reset();
        chains
    }

    /// Makes each site a chain of its own.
    pub(super) fn reset(&mut self) {
        for (site, parent) in self.parent.iter_mut().enumerate() {
            *parent = site as u16;
        }
        self.change.fill(0);
    }

    /// Joins the chains of two sites, and adds `change` to what exchanging the result would cost.
    pub(super) fn link(&mut self, a: usize, b: usize, change: i64) {
        let (a, b) = (self.root(a), self.root(b));
        self.change[a] = self.change[a].saturating_add(change);
        if a != b {
            self.parent[b] = a as u16;
            self.change[a] = self.change[a].saturating_add(self.change[b]);
        }
    }

    /// The site that stands for `site`'s chain.
    pub(super) fn root(&mut self, mut site: usize) -> usize {
        while usize::from(self.parent[site]) != site {
            self.parent[site] = self.parent[usize::from(self.parent[site])];
            site = self.parent[site].into();
        }
        site
    }

    /// What exchanging `site`'s chain would cost.
    pub(super) fn change(&mut self, site: usize) -> &mut i64 {
        let root = self.root(site);
        &mut self.change[root]
    }
}
