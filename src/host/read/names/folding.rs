//! Finds the names that are spelt alike, in eight bytes for each.

use std::hash::BuildHasher;

use super::spelling::fold_into;
use super::{Names, folded};
use crate::host::heap;

/// The low bits of a key, which hold a name's number.
const NUMBER: u64 = (1 << 28) - 1;

#[derive(Debug)]
pub struct Folding<'a> {
    names: &'a Names,
    /// The hash of each folded name, and its number, in rising order.
    keys: Vec<u64>,
}

impl<'a> Folding<'a> {
    pub fn new(names: &'a Names) -> Self {
        let mut folded = String::new();
        let key = |(number, name)| {
            fold_into(&mut folded, name);
            names.hasher.hash_one(&folded) & !NUMBER | number as u64
        };
        let mut keys = heap::collect(names.iter().enumerate().map(key));
        keys.sort_unstable();
        Self { names, keys }
    }

    /// The numbers of the names that fold as `name` does, lowest first.
    pub fn alike(&self, name: &str) -> impl Iterator<Item = usize> + use<'_> {
        let sought = folded(name);
        let hash = self.names.hasher.hash_one(&sought) & !NUMBER;
        let from = self.keys[self.keys.partition_point(|&key| key < hash)..].iter();
        let numbers = from.take_while(move |&key| key & !NUMBER == hash).map(number);
        numbers.filter(move |&number| folded(&self.names[number]) == sought)
    }

    /// Each name that folds as an earlier one does, after the last such.
    pub fn twins(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let tied = self.keys.windows(2).filter(|pair| pair[0] ^ pair[1] <= NUMBER);
        let pairs = tied.map(|pair| (&self.names[number(&pair[0])], &self.names[number(&pair[1])]));
        pairs.filter(|(first, second)| folded(first) == folded(second))
    }
}

fn number(key: &u64) -> usize {
    (key & NUMBER) as usize
}
