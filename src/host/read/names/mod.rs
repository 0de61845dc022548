//! Lists of names.

mod cursor;
mod folding;
mod matcher;
mod spelling;

use std::hash::BuildHasher;
use std::hint::black_box;
use std::ops::Index;
use std::sync::OnceLock;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::error::{Error, Result, quoted};
use crate::host::heap;
pub use cursor::Cursor;
pub use folding::Folding;
pub use matcher::{Matcher, report_spellings};
pub use spelling::{folded, is_total, nearest, plain, words};

/// The longest name, in bytes.
pub const MAX_NAME: usize = 4096;

/// So many names are fetched from memory side by side.
pub const BATCH: usize = 64;

/// The cell for a JSON array or object that stands where one value should.
pub const NESTED: &str = "[…]";

/// Distinct names, numbered from 0. They share one string, since there may be millions.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
    is_unsorted: bool,
    /// Built when a name is first looked up.
    index: OnceLock<HashTable<Entry>>,
    hasher: DefaultHashBuilder,
}

/// A name's number and hash. With the hash at hand, the index grows without reading any name.
#[derive(Clone, Copy, Debug)]
struct Entry {
    number: u32,
    hash: u32,
}

impl Entry {
    fn wide_hash(&self) -> u64 {
        u64::from(self.hash) << 32 | u64::from(self.hash)
    }
}

#[inline]
fn reserve(index: &mut HashTable<Entry>, more: usize) {
    if index.try_reserve(more, Entry::wide_hash).is_err() {
        heap::refused(2 * size_of::<Entry>() * (index.len() + more));
    }
}

impl Names {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|number| &self[number])
    }

    /// The number of exactly this name.
    #[inline]
    pub fn position(&self, name: &str) -> Option<usize> {
        let index = self.index.get_or_init(|| {
            let mut index = HashTable::new();
            reserve(&mut index, self.len());
            for entry in (0..self.len()).map(|number| self.entry(number, &self[number])) {
                index.insert_unique(entry.wide_hash(), entry, Entry::wide_hash);
            }
            index
        });
        let sought = self.entry(0, name);
        let same =
            |entry: &Entry| entry.hash == sought.hash && &self[entry.number as usize] == name;
        index.find(sought.wide_hash(), same).map(|entry| entry.number as usize)
    }

    pub(super) fn is_sorted(&self) -> bool {
        !self.is_unsorted
    }

    /// Brings into the cache what the look-ups of a [`BATCH`] of `names` will read. In loops this
    /// short the processor waits for many at once, where each look-up would wait for its own in turn.
    pub(super) fn prepare<'a>(&self, names: impl Iterator<Item = &'a str>) {
        let Some(index) = self.index.get() else { return };
        let sought: Vec<_> = names.map(|name| self.entry(0, name)).collect();
        let find = |own: &Entry| index.find(own.wide_hash(), |_| true);
        let likely: Vec<_> = sought.iter().filter_map(find).collect();
        let numbers: Vec<_> = likely.iter().map(|it| it.number as usize).collect();
        self.fetch(&numbers);
    }

    /// The same for the names with these `numbers`.
    fn fetch(&self, numbers: &[usize]) {
        black_box(numbers.iter().fold(0, |all, &number| all ^ self.ends[number]));
        let last = |&number: &usize| self.text.as_bytes().get(self.ends[number].wrapping_sub(1));
        black_box(numbers.iter().filter_map(last).fold(0, |all, byte| all ^ byte));
    }

    /// Gives back the memory that look-ups take, until the next.
    pub(super) fn forget_index(&mut self) {
        self.index.take();
    }

    /// The number of `name`, which is the next one if it is new.
    #[inline]
    pub(super) fn add(&mut self, name: &str) -> usize {
        self.position(name).unwrap_or_else(|| self.push(name))
    }

    /// The same, but quicker where it is the `last` name or the next, as in a sorted list.
    #[inline]
    pub(super) fn add_after(&mut self, last: usize, name: &str) -> usize {
        let likely = (last..self.len()).take(2).find(|&number| &self[number] == name);
        likely.unwrap_or_else(|| self.add(name))
    }

    /// The numbers in the order of their names.
    pub(super) fn order(&self) -> Vec<usize> {
        let mut keys = heap::collect((0..self.len()).map(|number| number as u128));
        self.sort(&mut keys, 0);
        heap::collect(keys.iter().map(|&key| key as u32 as usize))
    }

    /// Sorts `keys`, whose low 32 bits are the numbers of names that share `start` bytes.
    fn sort(&self, keys: &mut [u128], start: usize) {
        let name = |key: u128| self[key as u32 as usize].as_bytes();
        let rest = |key: u128| name(key).get(start..).unwrap_or_default();
        if keys.len() < 16 || keys.iter().all(|&key| rest(key).is_empty()) {
            return keys.sort_unstable_by_key(|&key| name(key));
        }
        // Twelve bytes from where the names start to differ settle most comparisons in a register.
        let first = rest(keys[0]);
        let shared = |&key: &u128| rest(key).iter().zip(first).take_while(|(a, b)| a == b).count();
        let shared = keys.iter().map(shared).min().unwrap_or(0);
        for key in keys.iter_mut() {
            let bytes = rest(*key)[shared..].iter().chain(std::iter::repeat(&0)).take(12);
            *key =
                bytes.fold(0, |key, &byte| key << 8 | u128::from(byte)) << 32 | *key & 0xffff_ffff;
        }
        keys.sort_unstable();
        for tied in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
            self.sort(tied, start + shared + 12);
        }
    }

    /// As `clone`, but a want of memory unwinds.
    pub fn copy(&self) -> Self {
        self.select(&heap::collect(0..self.len()))
    }

    /// The names with these distinct numbers, in this order.
    pub(super) fn select(&self, numbers: &[usize]) -> Self {
        let mut selected = Self::default();
        for batch in numbers.chunks(BATCH) {
            self.fetch(batch);
            batch.iter().for_each(|&number| _ = selected.push(&self[number]));
        }
        selected
    }

    /// Appends a name that is known to be new.
    pub(super) fn push(&mut self, name: &str) -> usize {
        self.is_unsorted = self.is_unsorted || !self.is_empty() && name < &self[self.len() - 1];
        let entry = self.index.get().map(|_| self.entry(self.len(), name));
        if let Some((index, entry)) = self.index.get_mut().zip(entry) {
            reserve(index, 1);
            index.insert_unique(entry.wide_hash(), entry, Entry::wide_hash);
        }
        self.text.try_reserve(name.len()).unwrap_or_else(|_| heap::refused(self.text.len()));
        self.text.push_str(name);
        heap::push(&mut self.ends, self.text.len());
        self.len() - 1
    }

    #[inline]
    fn entry(&self, number: usize, name: &str) -> Entry {
        Entry { number: number as u32, hash: self.hasher.hash_one(name) as u32 }
    }
}

impl Index<usize> for Names {
    type Output = str;

    #[inline]
    fn index(&self, number: usize) -> &str {
        &self.text[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut all = Self::default();
        names.into_iter().for_each(|name| _ = all.add(name.as_ref()));
        all
    }
}

/// Refuses what cannot be a name.
#[inline]
pub fn checked(name: &str) -> Result<&str> {
    match name.len() {
        0 => Err(Error::new("a name is missing")),
        _ if name == NESTED => Err(Error::new("an array or object stands where a name should")),
        1..=MAX_NAME => Ok(name),
        _ => Err(Error::new(format_args!("the name {} is over {MAX_NAME} bytes", quoted(name)))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_sorted_however_late_they_differ() {
        let name = |it: usize| {
            let (folder, padding) = (it % 3, "\0".repeat(it % 29));
            format!("videos/{folder}/a-rather-long-folder/{}{padding}", it * 7919 % 41)
        };
        let names: Names = (0..3000).map(name).chain(["videos".into()]).collect();
        let sorted = names.select(&names.order());
        assert!(sorted.len() == 3001 && sorted.iter().is_sorted_by(|a, b| a < b));
    }
}
