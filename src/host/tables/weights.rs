//! How much each site reads or writes each file.

use std::hint::black_box;
use std::sync::OnceLock;

use super::{BySite, Held, Renumbering};
use crate::host::heap;
use crate::{Entries, Site, Weight};

#[derive(Clone, Debug)]
pub struct Weights {
    sites: usize,
    files: usize,
    /// The sites that `values` go with. Without them, those are a whole table.
    lists: Option<Held>,
    values: Vec<Weight>,
    table: OnceLock<Vec<Weight>>,
}

impl Weights {
    /// With this share of its cells in use, or more, a whole table is the better form.
    pub const DENSE_ONE_IN: usize = 3;

    pub fn of_table(sites: usize, values: Vec<Weight>) -> Self {
        Self { sites, files: values.len() / sites, lists: None, values, table: OnceLock::new() }
    }

    pub fn uniform(sites: usize, files: usize) -> Self {
        Self::of_table(sites, heap::filled(1, sites * files))
    }

    /// Of each file, site and value in `entries`, which has a pair just once and is sorted.
    pub fn of_entries(sites: usize, files: usize, entries: &[(u32, u32, Weight)]) -> Self {
        let mut starts = heap::filled(0, files + 1);
        entries.iter().for_each(|&(file, ..)| starts[file as usize + 1] += 1);
        (1..=files).for_each(|file| starts[file] += starts[file - 1]);
        let askers = heap::collect(entries.iter().map(|&(_, site, _)| site as Site));
        let values = heap::collect(entries.iter().map(|&(.., value)| value));
        let lists = Some(Held::of_lists(sites, starts, askers));
        Self { sites, files, lists, values, table: OnceLock::new() }
    }

    pub fn entries(&self) -> Entries<'_> {
        match &self.lists {
            Some(lists) => Entries::new(&lists.starts, &lists.holders, &self.values),
            None => Entries::table(self.files, &self.values),
        }
    }

    /// All that are not 0, and perhaps others, in no set order.
    pub fn values(&self) -> &[Weight] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [Weight] {
        self.table.take();
        &mut self.values
    }

    #[inline]
    pub fn get(&self, site: usize, file: usize) -> Weight {
        let Some(lists) = &self.lists else { return self.values[site * self.files + file] };
        let found = lists.of(file).binary_search(&(site as Site));
        found.map_or(0, |at| self.values[lists.range(file).start + at])
    }

    /// Brings the entries of some `files` into the cache. In loops this short, the processor waits for
    /// many at once.
    pub fn fetch(&self, files: &[usize]) {
        let Some(lists) = &self.lists else {
            let rows = self.values.chunks(self.files);
            return rows
                .for_each(|row| _ = black_box(files.iter().fold(0, |all, &it| all ^ row[it])));
        };
        black_box(files.iter().fold(0, |all, &file| all ^ lists.starts[file]));
        for start in files.iter().map(|&file| lists.starts[file] as usize) {
            black_box((lists.holders.get(start).copied(), self.values.get(start).copied()));
        }
    }

    /// The files for which each site has an entry, unless it has one for all.
    pub fn by_site(&self) -> Option<BySite> {
        self.lists.as_ref().map(Held::by_site)
    }

    /// The whole table, which is made when first asked for.
    pub fn table(&self) -> &[Weight] {
        if self.lists.is_none() {
            return &self.values;
        }
        self.table.get_or_init(|| {
            let mut table = heap::filled(0, self.sites * self.files);
            for file in 0..self.files {
                self.entries().for_each(file, |site, it| table[site * self.files + file] = it);
            }
            table
        })
    }

    /// The same weights, with none for the new files.
    pub fn renumbered(self, moved: &Renumbering) -> Self {
        let (sites, files) = (self.sites, moved.files);
        match self.lists {
            None if files <= Self::DENSE_ONE_IN * self.files => {
                Self::of_table(sites, moved.widen(self.values, sites))
            }
            // The entries stay where they are.
            Some(mut lists) if moved.numbers.is_sorted() => {
                let mut starts = heap::filled(0, files + 1);
                for (&number, &end) in moved.numbers.iter().zip(&lists.starts[1..]) {
                    starts[number as usize + 1] = end;
                }
                (1..=files).for_each(|file| starts[file] = starts[file].max(starts[file - 1]));
                lists.starts = starts;
                Self { files, lists: Some(lists), table: OnceLock::new(), ..self }
            }
            _ => {
                let mut entries = Vec::new();
                for (file, &number) in moved.numbers.iter().enumerate() {
                    let add = |site, value| heap::push(&mut entries, (number, site as u32, value));
                    self.entries().for_each(file, add);
                }
                entries.sort_unstable();
                Self::of_entries(sites, files, &entries)
            }
        }
    }
}
