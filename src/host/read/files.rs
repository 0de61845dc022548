//! The problem's files, to which the writes, the catalogue and today's placement may each add.

use std::collections::BTreeMap;

use super::Input;
use super::demand::check_size;
use super::error::{Result, quoted, some_of};
use super::names::{Matcher, Names};
use super::source::Reading;

/// Where the files went when some were added.
pub struct Renumbering {
    /// The new number of each earlier file.
    pub numbers: Vec<usize>,
    files: usize,
}

impl Renumbering {
    pub fn new(numbers: Vec<usize>, files: usize) -> Self {
        Self { numbers, files }
    }

    /// A `table` of sites by the earlier files, with a column of 0 for each new one.
    pub fn widen<T: Copy + Default>(&self, table: Vec<T>, sites: usize) -> Vec<T> {
        if self.numbers.iter().copied().eq(0..self.files) {
            return table;
        }
        let mut wide = vec![T::default(); sites * self.files];
        let rows = wide.chunks_mut(self.files).zip(table.chunks(self.numbers.len().max(1)));
        for (wide, row) in rows {
            self.numbers.iter().zip(row).for_each(|(&number, &cell)| wide[number] = cell);
        }
        wide
    }
}

impl Input {
    /// Adds files that nobody reads or writes.
    pub(super) fn add_files(&mut self, added: &Names) -> Result<Renumbering> {
        let (sites, listed) = (self.sites.len(), self.files.len());
        let files = listed + added.len();
        if added.is_empty() {
            return Ok(Renumbering::new((0..listed).collect(), files));
        }
        check_size(sites, files)?;
        let all: Names = self.files.iter().chain(added.iter()).collect();
        // Numbered files stay in the order of their numbers.
        let order = if self.files.iter().is_sorted() { all.order() } else { (0..files).collect() };
        let mut numbers = vec![0; files];
        order.iter().enumerate().for_each(|(number, &file)| numbers[file] = number);
        numbers.truncate(listed);

        let moved = Renumbering::new(numbers, files);
        self.files = all.select(&order);
        if listed > 0 {
            let demand = self.demand.take().unwrap_or_else(|| vec![1; sites * listed]);
            self.demand = Some(moved.widen(demand, sites));
        }
        self.writes = self.writes.take().map(|writes| moved.widen(writes, sites));
        Ok(moved)
    }

    /// Makes each of `names` a file of the problem, and returns its number.
    ///
    /// A near miss of a file is that file, unless `names` spells it in another way too.
    pub(super) fn adopt(&mut self, names: &Names, reading: &Reading<'_>) -> Result<Vec<usize>> {
        let matcher = Matcher::of(reading, "file", &self.files);
        let mut found: Vec<_> = names.iter().map(|name| self.files.position(name)).collect();
        let mut spellings = BTreeMap::<usize, Vec<usize>>::new();
        for at in (0..names.len()).filter(|&at| found[at].is_none()) {
            if let Some(file) = matcher.find(&names[at])? {
                spellings.entry(file).or_default().push(at);
            }
        }
        let (same, apart): (Vec<_>, Vec<_>) = spellings.iter().partition(|(file, others)| {
            others.len() == 1 && names.position(&self.files[**file]).is_none()
        });
        same.iter().for_each(|&(&file, others)| found[others[0]] = Some(file));
        let pairs = |found: &[(&usize, &Vec<usize>)], link: &str| {
            some_of(found.iter().map(|&(&file, others)| {
                format!("{} {link} {}", quoted(&names[others[0]]), quoted(&self.files[file]))
            }))
        };
        if !same.is_empty() {
            reading.note(format_args!("read {}", pairs(&same, "as")));
        }
        if !apart.is_empty() {
            let pairs = pairs(&apart, "and");
            reading.warn(format_args!("these are different files, though spelt alike: {pairs}"));
        }

        let new: Vec<usize> = (0..names.len()).filter(|&at| found[at].is_none()).collect();
        let moved = self.add_files(&names.select(&new))?;
        let number = |(name, found): (&str, Option<usize>)| match found {
            Some(file) => Some(moved.numbers[file]),
            None => self.files.position(name),
        };
        Ok(names.iter().zip(found).filter_map(number).collect())
    }
}
