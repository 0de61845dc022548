//! A placement in the making, at one bit for each site and file.

use super::Held;
use crate::host::heap;

#[derive(Clone, Debug)]
pub struct Marks {
    sites: usize,
    /// For each file, a set of sites in so many words.
    width: usize,
    words: Vec<u64>,
}

impl Marks {
    pub fn new(sites: usize, files: usize) -> Self {
        let width = sites.div_ceil(64);
        Self { sites, width, words: heap::filled(0, width * files) }
    }

    #[inline]
    pub fn contains(&self, site: usize, file: usize) -> bool {
        self.words[file * self.width + site / 64] >> (site % 64) & 1 == 1
    }

    /// Says whether the mark is new.
    #[inline]
    pub fn insert(&mut self, site: usize, file: usize) -> bool {
        let is_new = !self.contains(site, file);
        self.words[file * self.width + site / 64] |= 1 << (site % 64);
        is_new
    }

    /// The sites that are marked for `file`, lowest first.
    #[inline]
    pub fn of(&self, file: usize) -> impl Iterator<Item = usize> + Clone {
        let words = self.words[file * self.width..][..self.width].iter().enumerate();
        words.flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            let rests = rests.take_while(|&rest| rest != 0);
            rests.map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }

    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn to_held(&self) -> Held {
        Held::new(self.sites, self.words.len() / self.width, self.count(), |file| self.of(file))
    }
}
