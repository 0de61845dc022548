//! A path down a tree of decisions, each that a file is held at a site or that it is not.

use crate::model::bits;
use crate::plan::memory::{Halt, Memory, Sets};
use crate::workspace::{List, Size};

pub(super) struct Decisions<'w> {
    /// By file: the sites that must hold it.
    pub(super) held: Sets<'w>,
    /// By file: the sites that may, those among them.
    pub(super) open: Sets<'w>,
    /// Each decision so far, as `file * sites + site`. Those to hold still have their other side to try.
    path: List<'w, u32>,
    sites: usize,
}

impl<'w> Decisions<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Size::ZERO.and::<u64>(2 * files * bits::words(sites)).and::<u32>(sites * files)
    }

    pub(super) fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            held: memory.sets(files, bits::words(sites))?,
            open: memory.sets(files, bits::words(sites))?,
            path: memory.workspace.list(sites * files)?,
            sites,
        })
    }

    /// Forgets the path, and takes these sites as given for `file`. With no `held`, none is.
    pub(super) fn start(&mut self, file: usize, held: Option<&[u64]>, open: &[u64]) {
        self.path.truncate(0);
        self.open[file].copy_from_slice(open);
        match held {
            Some(held) => self.held[file].copy_from_slice(held),
            None => self.held[file].fill(0),
        }
    }

    pub(super) fn is_undecided(&self, file: usize, site: usize) -> bool {
        bits::contains(&self.open[file], site) && !bits::contains(&self.held[file], site)
    }

    pub(super) fn permit(&self, file: usize, class: &[u64]) -> bool {
        bits::is_subset(&self.held[file], class) && bits::is_subset(class, &self.open[file])
    }

    /// Whether the same is decided of both files.
    pub(super) fn agree(&self, a: usize, b: usize) -> bool {
        self.held[a] == self.held[b] && self.open[a] == self.open[b]
    }

    pub(super) fn hold(&mut self, file: usize, site: usize) {
        bits::insert(&mut self.held[file], site);
        self.path.push((file * self.sites + site) as u32);
    }

    pub(super) fn close(&mut self, file: usize, site: usize) {
        bits::remove(&mut self.open[file], site);
        self.path.push((file * self.sites + site) as u32);
    }

    /// Undoes the path up to and with its last decision to hold, and returns that one's file and site.
    /// There is none once the whole tree has been searched.
    pub(super) fn retreat(&mut self) -> Option<(usize, usize)> {
        loop {
            let cell = *self.path.last()? as usize;
            self.path.truncate(self.path.len() - 1);
            let (file, site) = (cell / self.sites, cell % self.sites);
            if bits::contains(&self.held[file], site) {
                bits::remove(&mut self.held[file], site);
                return Some((file, site));
            }
            bits::insert(&mut self.open[file], site);
        }
    }
}
