//! Sets of sites, as slices of 64-bit words. Bits past the last site are always clear.

/// The words in a set over `sites` sites.
pub(crate) const fn words(sites: usize) -> usize {
    sites.div_ceil(64)
}

#[inline]
pub(crate) fn contains(set: &[u64], site: usize) -> bool {
    set[site / 64] >> (site % 64) & 1 == 1
}

#[inline]
pub(crate) fn insert(set: &mut [u64], site: usize) {
    set[site / 64] |= 1 << (site % 64);
}

#[inline]
pub(crate) fn remove(set: &mut [u64], site: usize) {
    set[site / 64] &= !(1 << (site % 64));
}

#[inline]
pub(crate) fn flip(set: &mut [u64], site: usize) {
    set[site / 64] ^= 1 << (site % 64);
}

#[inline]
pub(crate) fn count(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// How many members of `set` are not in `other`.
#[inline]
pub(crate) fn count_outside(set: &[u64], other: &[u64]) -> u32 {
    set.iter().zip(other).map(|(set, other)| (set & !other).count_ones()).sum()
}

#[inline]
pub(crate) fn is_subset(part: &[u64], whole: &[u64]) -> bool {
    part.iter().zip(whole).all(|(part, whole)| part & !whole == 0)
}

/// The members of `set` that are not in `other`, lowest first.
#[inline]
pub(crate) fn outside<'a>(set: &'a [u64], other: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
    members(set).filter(|&site| !contains(other, site))
}

/// The lowest member of `set` from `cursor` on, which then passes it. It walks a set without keeping
/// it borrowed.
#[inline]
pub(crate) fn next(set: &[u64], cursor: &mut usize) -> Option<usize> {
    loop {
        let rest = set.get(*cursor / 64)? >> (*cursor % 64);
        if rest != 0 {
            *cursor += rest.trailing_zeros() as usize + 1;
            return Some(*cursor - 1);
        }
        *cursor = (*cursor / 64 + 1) * 64;
    }
}

/// The members of `set`, lowest first.
#[inline]
pub(crate) fn members(set: &[u64]) -> Members<'_> {
    let word = set.first().copied().unwrap_or(0);
    Members { set, index: 0, word }
}

#[derive(Clone, Debug)]
pub(crate) struct Members<'a> {
    set: &'a [u64],
    index: usize,
    /// What is left of `set[index]`.
    word: u64,
}

impl Iterator for Members<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.index += 1;
            self.word = *self.set.get(self.index)?;
        }
        let bit = self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(self.index * 64 + bit)
    }
}

/// Calls `visit` with each member of `set`, lowest first. It makes a tighter loop than [`members`].
#[inline]
pub(crate) fn for_each(set: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in set.iter().copied().enumerate() {
        while word != 0 {
            visit(64 * index + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// Keeps the members of `set` that pass `test`.
pub(crate) fn retain(set: &mut [u64], mut test: impl FnMut(usize) -> bool) {
    for (index, word) in set.iter_mut().enumerate() {
        for bit in members(&[*word]).filter(|bit| !test(64 * index + bit)) {
            *word &= !(1 << bit);
        }
    }
}

/// The sum of `values` over the members of `set`.
#[inline]
pub(crate) fn sum(set: &[u64], values: &[i64]) -> i64 {
    let mut sum = 0;
    for_each(set, |site| sum += values[site]);
    sum
}
