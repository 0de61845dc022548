//! A part of one file's classes: which sites hold it, which may, and which may lead it.

use crate::model::bits;
use crate::plan::store::formulation::Formulation;

pub(super) struct Node<'n> {
    pub(super) open: &'n mut [u64],
    /// These include the open sites. The others among them are *free*.
    pub(super) possible: &'n mut [u64],
    pub(super) leaders: &'n mut [u64],
}

impl<'n> Node<'n> {
    /// The sets of sites in a node.
    pub(super) const SETS: usize = 3;

    pub(super) fn of(words: &'n mut [u64]) -> Self {
        let (open, rest) = words.split_at_mut(words.len() / Self::SETS);
        let (possible, leaders) = rest.split_at_mut(open.len());
        Self { open, possible, leaders }
    }

    pub(super) fn free(&self) -> impl Iterator<Item = usize> {
        bits::outside(self.possible, self.open)
    }

    #[inline]
    pub(super) fn is_free(&self, site: usize) -> bool {
        bits::contains(self.possible, site) && !bits::contains(self.open, site)
    }

    /// Draws what follows from `file`'s rules. Says whether any class may be left.
    pub(super) fn propagate(&mut self, form: &Formulation<'_>, file: usize) -> bool {
        let Self { open, possible, leaders } = self;
        let (store, copies) = (form.store, form.least_copies(file));
        form.pinned(file, possible).for_each(|site| bits::insert(open, site));
        let Some(spare) = store.max_copies(file).checked_sub(bits::count(open) as u32) else {
            return false;
        };
        let Some(to_waste) = spare.checked_sub(copies.saturating_sub(form.counted(open))) else {
            return false;
        };
        // A copy in a zone that has its count is over the zone's cap, or one that cannot be spared.
        let is_strict = store.terms.max_per_zone.is_some();
        if is_strict || to_waste == 0 && form.counted(open) < copies {
            let has_room = |site| form.zone_lacks(open, site, store.counted_per_zone());
            bits::retain(possible, |site| bits::contains(open, site) || has_room(site));
        }
        if spare == 0 {
            bits::retain(possible, |site| bits::contains(open, site));
        }
        bits::retain(leaders, |site| bits::contains(possible, site));
        bits::is_subset(open, possible)
            && (!is_strict || form.counted(open) as usize == bits::count(open))
            && bits::count(leaders) > 0
            && form.counted(possible) >= copies
            && form.keeps_pins(file, possible)
    }
}
