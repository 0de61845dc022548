//! The rows that tie files together: one for each site's slots, then one for the moves if today's
//! placement is given. They have it even with no cap, since the search for the fewest sets caps of its own.
//! Rows past the sites' are called *totals*.
//!
//! Everything else about a placement concerns one file at a time. The rest of the planner sees rows
//! only as positions in a vector, of dual prices or of the *room* that is left.

use super::Formulation;
use super::planner::bisync;
use super::planner::memory::{Halt, Memory};
use crate::model::bits;
use crate::workspace::Size;

/// A problem's rows. Row `site` is that of the site's slots.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Rows<'f>(pub(super) &'f Formulation<'f>);

impl<'f> Rows<'f> {
    /// No problem of `sites` sites has more rows.
    pub(in crate::plan) const fn most(sites: usize) -> usize {
        sites + 1
    }

    pub(in crate::plan) fn count(self) -> usize {
        self.0.sites + usize::from(!self.0.current.is_empty())
    }

    /// Sets `room` to what an empty placement leaves of each row.
    pub(in crate::plan) fn write_limits(self, room: &mut [i64]) {
        for (room, &slots) in room.iter_mut().zip(self.0.capacity) {
            *room = slots.into();
        }
        if !self.0.current.is_empty() {
            room[self.0.sites] = self.0.max_moves.unwrap_or(u64::MAX).min(self.0.slots()) as i64;
        }
    }

    /// No class uses more of `row`. It is at least 1.
    pub(in crate::plan) fn most_use(self, row: usize) -> i64 {
        if row < self.0.sites { Usage::SLOTS } else { self.0.sites as i64 }
    }

    #[inline]
    pub(in crate::plan) fn usage(self, file: usize) -> Usage<'f> {
        Usage { sites: self.0.sites, current: self.0.current(file).unwrap_or_default() }
    }
}

/// What one file's copies use of each row.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Usage<'f> {
    sites: usize,
    /// The file's holders today. It is empty if the moves have no row.
    current: &'f [u64],
}

impl Usage<'_> {
    /// What a copy takes of its site's row.
    const SLOTS: i64 = 1;

    #[inline]
    fn moves_row(&self) -> Option<usize> {
        (!self.current.is_empty()).then_some(self.sites)
    }

    /// 1 if a copy at `site` is a move, or else 0.
    #[inline]
    fn copy_moves(&self, site: usize) -> i64 {
        (!bits::contains(self.current, site)).into()
    }

    #[inline]
    fn class_moves(&self, class: &[u64]) -> i64 {
        bits::count_outside(class, self.current).into()
    }

    /// Calls `visit` with each row that `class` may use, and how much.
    #[inline]
    pub(in crate::plan) fn of_class(&self, class: &[u64], mut visit: impl FnMut(usize, i64)) {
        if let Some(row) = self.moves_row() {
            visit(row, self.class_moves(class));
        }
        bits::for_each(class, |site| visit(site, Self::SLOTS));
    }

    /// The same for one copy.
    #[inline]
    fn of_copy(&self, site: usize, mut visit: impl FnMut(usize, i64)) {
        if let Some(row) = self.moves_row() {
            visit(row, self.copy_moves(site));
        }
        visit(site, Self::SLOTS);
    }

    /// Calls `visit` with the rows in which `class` may differ from `base`, in order, and how much more
    /// it uses.
    #[inline]
    pub(in crate::plan) fn of_difference(
        &self,
        class: &[u64],
        base: &[u64],
        mut visit: impl FnMut(usize, i64),
    ) {
        for (index, (&word, &base)) in class.iter().zip(base).enumerate() {
            bits::for_each(&[word ^ base], |bit| {
                visit(
                    64 * index + bit,
                    if base >> bit & 1 == 0 { Self::SLOTS } else { -Self::SLOTS },
                )
            });
        }
        if let Some(row) = self.moves_row() {
            visit(row, self.class_moves(class) - self.class_moves(base));
        }
    }

    /// What `class` pays at these dual prices.
    #[inline]
    pub(in crate::plan) fn price(&self, class: &[u64], prices: &[i64]) -> i64 {
        let mut sum = 0;
        self.of_class(class, |row, amount| sum += amount * prices[row]);
        sum
    }

    /// Writes what a copy at each site pays at these dual prices. A class pays the sum over its sites.
    #[inline]
    pub(in crate::plan) fn write_copy_prices(
        &self,
        of_row: impl Fn(usize) -> i64,
        by_site: &mut [i64],
    ) {
        for (site, price) in by_site.iter_mut().enumerate() {
            let mut sum = 0;
            self.of_copy(site, |row, amount| sum += amount * of_row(row));
            *price = sum;
        }
    }

    /// Whether `room` has what `class` uses.
    pub(in crate::plan) fn fits(&self, class: &[u64], room: &[i64]) -> bool {
        let mut fits = true;
        self.of_class(class, |row, amount| fits &= amount <= room[row].max(0));
        fits
    }

    #[inline]
    pub(in crate::plan) fn copy_fits(&self, site: usize, room: &[i64]) -> bool {
        let mut fits = true;
        self.of_copy(site, |row, amount| fits &= amount <= room[row].max(0));
        fits
    }

    /// Whether a copy at `site` adds to a total that is over its limit.
    pub(in crate::plan) fn overruns_total(&self, site: usize, room: &[i64]) -> bool {
        self.moves_row().is_some_and(|row| room[row] < 0 && self.copy_moves(site) > 0)
    }

    /// Whether it uses any row that is.
    pub(in crate::plan) fn copy_overruns(&self, site: usize, room: &[i64]) -> bool {
        room[site] < 0 || self.overruns_total(site, room)
    }

    /// Whether the totals' `room` lets a copy at `site` take the place of `old`'s, or of none.
    #[inline]
    pub(in crate::plan) fn replacement_keeps_totals(
        &self,
        old: Option<Self>,
        site: usize,
        room: &[i64],
    ) -> bool {
        self.moves_row().is_none_or(|row| {
            let freed = old.map_or(0, |old| old.copy_moves(site));
            self.copy_moves(site) - freed <= room[row].max(0)
        })
    }

    /// Whether `class` uses a row that is over its limit.
    pub(in crate::plan) fn overruns(&self, class: &[u64], room: &[i64]) -> bool {
        let mut overruns = false;
        self.of_class(class, |row, amount| overruns |= amount > 0 && room[row] < 0);
        overruns
    }

    /// Whether `room` lets a copy shift from one site to another.
    pub(in crate::plan) fn shift_fits(&self, from: usize, to: usize, room: &[i64]) -> bool {
        Self::SLOTS <= room[to] && self.shift_keeps_totals(from, to, room)
    }

    /// The same, but for the slots at `to`.
    pub(in crate::plan) fn shift_keeps_totals(&self, from: usize, to: usize, room: &[i64]) -> bool {
        self.moves_row()
            .is_none_or(|row| self.copy_moves(to) - self.copy_moves(from) <= room[row].max(0))
    }

    /// Makes `class` the `new` one, and `room` what that leaves.
    pub(in crate::plan) fn replace(&self, class: &mut [u64], new: &[u64], room: &mut [i64]) {
        self.release(class, room);
        class.copy_from_slice(new);
        self.take(class, 1, room);
    }

    /// Takes from `room` what `files` such files use with `class`. It may go below 0.
    #[inline]
    pub(in crate::plan) fn take(&self, class: &[u64], files: u32, room: &mut [i64]) {
        self.add(class, -i64::from(files), room);
    }

    /// Gives back what one such file uses.
    pub(in crate::plan) fn release(&self, class: &[u64], room: &mut [i64]) {
        self.add(class, 1, room);
    }

    #[inline]
    fn add(&self, class: &[u64], times: i64, room: &mut [i64]) {
        self.of_class(class, |row, amount| room[row] += amount * times);
    }

    #[inline]
    pub(in crate::plan) fn take_copy(&self, site: usize, room: &mut [i64]) {
        self.of_copy(site, |row, amount| room[row] -= amount);
    }

    pub(in crate::plan) fn release_copy(&self, site: usize, room: &mut [i64]) {
        self.of_copy(site, |row, amount| room[row] += amount);
    }

    /// Takes out of `sites` those where a copy would use a row that is `full`.
    pub(in crate::plan) fn remove_blocked(&self, full: &FullRows<'_>, sites: &mut [u64]) {
        for (word, full) in sites.iter_mut().zip(&*full.sites) {
            *word &= !full;
        }
        if full.moves {
            bits::retain(sites, |site| self.copy_moves(site) == 0);
        }
    }
}

/// The rows that have no room left.
pub(in crate::plan) struct FullRows<'w> {
    sites: &'w mut [u64],
    moves: bool,
}

#[bisync]
impl<'w> FullRows<'w> {
    pub(in crate::plan) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u64>(bits::words(sites))
    }

    pub(in crate::plan) async fn new(
        sites: usize,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self { sites: memory.take(bits::words(sites)).await?, moves: false })
    }

    /// Becomes the rows that have no `room`.
    pub(in crate::plan) fn find(&mut self, rows: Rows<'_>, room: &[i64]) {
        let sites = &room[..rows.0.sites];
        self.sites.fill(0);
        for (site, _) in sites.iter().enumerate().filter(|&(_, &room)| room <= 0) {
            bits::insert(self.sites, site);
        }
        self.moves = !rows.0.current.is_empty() && room[rows.0.sites] <= 0;
    }
}

/// Whether a placement that leaves `room` keeps every row.
pub(in crate::plan) fn within_limits(room: &[i64]) -> bool {
    room.iter().all(|&room| room >= 0)
}

/// By how much it overfills them in all.
pub(in crate::plan) fn excess(room: &[i64]) -> u64 {
    room.iter().map(|&room| room.min(0).unsigned_abs()).sum()
}
