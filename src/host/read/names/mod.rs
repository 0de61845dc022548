//! Lists of names.

mod matcher;
mod spelling;

use std::hash::BuildHasher;
use std::ops::Index;
use std::sync::OnceLock;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::error::{Error, Result, quoted};
pub use matcher::{Matcher, report_spellings};
pub use spelling::{folded, is_total, nearest, plain, words};

/// The longest name, in bytes.
pub const MAX_NAME: usize = 4096;

/// The cell for a JSON array or object that stands where one value should.
pub const NESTED: &str = "[…]";

/// Distinct names, numbered from 0. They share one string, since there may be millions.
#[derive(Clone, Debug, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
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
            let mut index = HashTable::with_capacity(self.len());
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

    /// The number of `name`, which is the next one if it is new.
    #[inline]
    pub(super) fn add(&mut self, name: &str) -> usize {
        self.position(name).unwrap_or_else(|| self.push(name))
    }

    /// The numbers in the order of their names.
    pub(super) fn order(&self) -> Vec<usize> {
        // Twelve bytes from where the names start to differ settle most comparisons in a register.
        let first = self.iter().next().unwrap_or("");
        let shared =
            |name: &str| name.bytes().zip(first.bytes()).take_while(|(a, b)| a == b).count();
        let start = self.iter().map(shared).min().unwrap_or(0);
        let key = |(name, number): (&str, u128)| {
            let bytes = name.bytes().skip(start).chain(std::iter::repeat(0)).take(12);
            bytes.fold(0, |key, byte| key << 8 | u128::from(byte)) << 32 | number
        };
        let mut keys: Vec<u128> = self.iter().zip(0..).map(key).collect();
        keys.sort_unstable();
        for tied in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            tied.sort_by_key(|&key| &self[key as u32 as usize]);
        }
        keys.iter().map(|&key| key as u32 as usize).collect()
    }

    /// The names with these distinct numbers, in this order.
    pub(super) fn select(&self, numbers: &[usize]) -> Self {
        let mut selected = Self::default();
        numbers.iter().for_each(|&number| _ = selected.push(&self[number]));
        selected
    }

    /// Appends a name that is known to be new.
    fn push(&mut self, name: &str) -> usize {
        let entry = self.entry(self.len(), name);
        if let Some(index) = self.index.get_mut() {
            index.insert_unique(entry.wide_hash(), entry, Entry::wide_hash);
        }
        self.text.push_str(name);
        self.ends.push(self.text.len());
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
