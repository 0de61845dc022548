//! The rows that tie files together: one for each site's slots, then one for each [`Total`].
//!
//! Everything else about a placement concerns one file at a time. The rest of the planner sees rows
//! only as positions in a vector, of dual prices or of the *room* that is left.

use super::Formulation;
use super::planner::bisync;
use super::planner::memory::{Halt, Memory};
use crate::model::bits;
use crate::workspace::Size;

/// A sum over all copies that has a limit. A new row is a new case here. Whatever it reads of a file
/// belongs in [`Formulation::traits`] too.
#[derive(Clone, Copy)]
enum Total {
    /// The copies that today's placement lacks.
    Moves,
}

impl Total {
    const ALL: [Self; 1] = [Self::Moves];

    /// Whether the problem has this row. Moves have one even with no cap, since the search for the
    /// fewest sets caps of its own.
    fn applies(self, formulation: &Formulation<'_>) -> bool {
        match self {
            Self::Moves => !formulation.current.is_empty(),
        }
    }

    fn limit(self, formulation: &Formulation<'_>) -> i64 {
        match self {
            Self::Moves => {
                let slots = formulation.slots();
                formulation.max_moves.map_or(slots, |most| most.min(slots)) as i64
            }
        }
    }

    /// No class uses more.
    fn most_use(self, formulation: &Formulation<'_>) -> i64 {
        match self {
            Self::Moves => formulation.sites as i64,
        }
    }

    /// What one copy at `site` uses.
    #[inline]
    fn of_copy(self, usage: &Usage<'_>, site: usize) -> i64 {
        match self {
            Self::Moves => (!bits::contains(usage.current, site)).into(),
        }
    }

    /// The sum of that over `class`.
    #[inline]
    fn of_class(self, usage: &Usage<'_>, class: &[u64]) -> i64 {
        match self {
            Self::Moves => bits::count_outside(class, usage.current).into(),
        }
    }
}

/// A problem's rows. Row `site` is that of the site's slots.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Rows<'f>(pub(super) &'f Formulation<'f>);

impl<'f> Rows<'f> {
    /// No problem of `sites` sites has more rows.
    pub(in crate::plan) const fn most(sites: usize) -> usize {
        sites + Total::ALL.len()
    }

    pub(in crate::plan) fn count(self) -> usize {
        self.0.sites + self.totals().count()
    }

    /// Sets `room` to what an empty placement leaves of each row.
    pub(in crate::plan) fn write_limits(self, room: &mut [i64]) {
        for (room, &slots) in room.iter_mut().zip(self.0.capacity) {
            *room = slots.into();
        }
        for (row, total) in self.totals() {
            room[row] = total.limit(self.0);
        }
    }

    /// No class uses more of `row`. It is at least 1.
    pub(in crate::plan) fn most_use(self, row: usize) -> i64 {
        let total = self.totals().find(|&(own, _)| own == row);
        total.map_or(Usage::SLOTS, |(_, total)| total.most_use(self.0))
    }

    #[inline]
    pub(in crate::plan) fn usage(self, file: usize) -> Usage<'f> {
        Usage { rows: self, current: self.0.current(file).unwrap_or_default() }
    }

    /// The totals that apply, each after its row.
    #[inline]
    fn totals(self) -> impl Iterator<Item = (usize, Total)> {
        (self.0.sites..).zip(Total::ALL.into_iter().filter(move |total| total.applies(self.0)))
    }
}

/// What one file's copies use of each row.
#[derive(Clone, Copy)]
pub(in crate::plan) struct Usage<'f> {
    rows: Rows<'f>,
    /// The file's holders today.
    current: &'f [u64],
}

impl Usage<'_> {
    /// What a copy takes of its site's row.
    const SLOTS: i64 = 1;

    /// Calls `visit` with each row that `class` may use, and how much.
    #[inline]
    pub(in crate::plan) fn of_class(&self, class: &[u64], mut visit: impl FnMut(usize, i64)) {
        for (row, total) in self.rows.totals() {
            visit(row, total.of_class(self, class));
        }
        bits::for_each(class, |site| visit(site, Self::SLOTS));
    }

    /// The same for one copy.
    #[inline]
    fn of_copy(&self, site: usize, mut visit: impl FnMut(usize, i64)) {
        for (row, total) in self.rows.totals() {
            visit(row, total.of_copy(self, site));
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
        for (row, total) in self.rows.totals() {
            visit(row, total.of_class(self, class) - total.of_class(self, base));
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
        self.rows.totals().any(|(row, total)| room[row] < 0 && total.of_copy(self, site) > 0)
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
        self.rows.totals().all(|(row, total)| {
            let freed = old.map_or(0, |old| total.of_copy(&old, site));
            total.of_copy(self, site) - freed <= room[row].max(0)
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
        self.rows.totals().all(|(row, total)| {
            total.of_copy(self, to) - total.of_copy(self, from) <= room[row].max(0)
        })
    }

    /// Makes `class` the `new` one, and `room` what that leaves.
    pub(in crate::plan) fn replace(&self, class: &mut [u64], new: &[u64], room: &mut [i64]) {
        self.of_difference(new, class, |row, more| room[row] -= more);
        class.copy_from_slice(new);
    }

    /// Takes from `room` what `files` such files use with `class`. It may go below 0.
    #[inline]
    pub(in crate::plan) fn take(&self, class: &[u64], files: u32, room: &mut [i64]) {
        self.of_class(class, |row, amount| room[row] -= amount * i64::from(files));
    }

    /// Gives back what one such file uses.
    pub(in crate::plan) fn release(&self, class: &[u64], room: &mut [i64]) {
        self.of_class(class, |row, amount| room[row] += amount);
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
        for ((_, total), _) in self.rows.totals().zip(full.totals).filter(|&(_, full)| full) {
            bits::retain(sites, |site| total.of_copy(self, site) == 0);
        }
    }
}

/// The rows that have no room left.
pub(in crate::plan) struct FullRows<'w> {
    sites: &'w mut [u64],
    /// In the order of their rows.
    totals: [bool; Total::ALL.len()],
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
        Ok(Self {
            sites: memory.take(bits::words(sites)).await?,
            totals: [false; Total::ALL.len()],
        })
    }

    /// Becomes the rows that have no `room`.
    pub(in crate::plan) fn find(&mut self, rows: Rows<'_>, room: &[i64]) {
        let (sites, totals) = room.split_at(rows.0.sites);
        self.sites.fill(0);
        for (site, _) in sites.iter().enumerate().filter(|&(_, &room)| room <= 0) {
            bits::insert(self.sites, site);
        }
        for (full, &room) in self.totals.iter_mut().zip(totals) {
            *full = room <= 0;
        }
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
