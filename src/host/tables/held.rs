//! A list of sites for each file.

use std::ops::{Deref, Range};
use std::sync::OnceLock;

use crate::host::heap;
use crate::{Copies, Site};

/// The holders of each file, or those who ask for it.
#[derive(Clone, Debug, Default)]
pub struct Held {
    pub(super) sites: usize,
    pub(super) starts: Vec<u32>,
    pub(super) holders: Vec<Site>,
    table: OnceLock<Vec<u8>>,
}

impl Held {
    /// `of` gives each file's sites in rising order: `count` in all.
    pub fn new<I: Iterator<Item = usize>>(
        sites: usize,
        files: usize,
        count: usize,
        of: impl Fn(usize) -> I,
    ) -> Self {
        let (mut starts, mut holders) =
            (heap::with_capacity(files + 1), heap::with_capacity(count));
        starts.push(0);
        for file in 0..files {
            of(file).for_each(|site| holders.push(site as Site));
            starts.push(holders.len() as u32);
        }
        Self::of_lists(sites, starts, holders)
    }

    /// Of the lists that [`Copies::new`] takes.
    pub fn of_lists(sites: usize, starts: Vec<u32>, holders: Vec<Site>) -> Self {
        Self { sites, starts, holders, table: OnceLock::new() }
    }

    pub fn of_copies(sites: usize, copies: Copies<'_>) -> Self {
        Self::new(sites, copies.files(), copies.count(), |file| copies.holders(file))
    }

    pub fn files(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    pub fn copies(&self) -> Copies<'_> {
        Copies::new(&self.starts, &self.holders)
    }

    #[inline]
    pub(super) fn range(&self, file: usize) -> Range<usize> {
        self.starts[file] as usize..self.starts[file + 1] as usize
    }

    #[inline]
    pub fn of(&self, file: usize) -> &[Site] {
        &self.holders[self.range(file)]
    }

    /// The whole table, as the core's older calls take it. It is made when first asked for.
    pub fn table(&self) -> &[u8] {
        self.table.get_or_init(|| {
            let files = self.files();
            let mut table = heap::filled(0, self.sites * files);
            for file in 0..files {
                self.of(file).iter().for_each(|&site| table[usize::from(site) * files + file] = 1);
            }
            table
        })
    }

    pub fn by_site(&self) -> BySite {
        let mut counts = vec![0; self.sites];
        self.holders.iter().for_each(|&site| counts[usize::from(site)] += 1);
        let mut lists: BySite = counts.into_iter().map(heap::with_capacity).collect();
        for file in 0..self.files() {
            self.of(file).iter().for_each(|&site| lists[usize::from(site)].push(file as u32));
        }
        lists
    }
}

/// Each site's files, in rising order.
pub type BySite = Vec<Vec<u32>>;

/// Checks on small placements read them as whole tables.
impl Deref for Held {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.table()
    }
}

impl<T: AsRef<[u8]>> PartialEq<T> for Held {
    fn eq(&self, table: &T) -> bool {
        self.table() == table.as_ref()
    }
}
