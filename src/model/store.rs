//! A problem with what a real store adds to it: sizes, writes, failure and budgets.

use super::{MAX_RTT, MAX_WEIGHT, Micros, NO_SITE, Problem, Quorum, Ratio, Terms, Weight};
use crate::{Error, Input};

/// A [`Problem`] and [`Terms`] that are known to fit each other.
#[derive(Clone, Copy, Debug)]
pub struct Store<'a> {
    pub(crate) problem: Problem<'a>,
    pub(crate) terms: Terms<'a>,
    total_size: u64,
    total_writes: Weight,
}

impl<'a> Store<'a> {
    /// `problem` under `terms`.
    ///
    /// # Errors
    ///
    /// A table has the wrong length, an entry is out of the range that its field states, or the reads
    /// and writes together are past [`MAX_WEIGHT`].
    pub fn new(problem: Problem<'a>, terms: Terms<'a>) -> Result<Self, Error> {
        let (sites, files) = (problem.sites(), problem.files());
        expect_length(Input::Capacity, terms.capacity, sites)?;
        expect_length(Input::Prices, terms.prices, sites)?;
        expect_length(Input::Sizes, terms.sizes, files)?;
        expect_length(Input::Copies, terms.copies, files)?;
        expect_length(Input::MaxCopies, terms.max_copies, files)?;
        expect_length(Input::Leaders, terms.current_leaders, files)?;
        expect_length(Input::Writes, terms.writes, sites * files)?;
        expect_each(Input::Copies, terms.copies, |copies| copies > 0)?;
        expect_each(Input::MaxCopies, terms.max_copies, |copies| copies > 0)?;
        expect_each(Input::Leaders, terms.current_leaders, |leader| {
            leader == NO_SITE || usize::from(leader) < sites
        })?;
        let is_sound = [
            (Input::MaxPerZone, terms.max_per_zone != Some(0)),
            (Input::Quorum, terms.quorum != Quorum::Zones(0)),
            (Input::Slo, terms.slo.is_none_or(|slo| slo.share <= Ratio::ONE)),
            (Input::MinGain, terms.min_gain <= MAX_RTT),
            (Input::Stretch, terms.leeway >= Ratio::ONE),
        ];
        if let Some(&(input, _)) = is_sound.iter().find(|(_, is_sound)| !is_sound) {
            return Err(Error::Range(input, 0));
        }
        if terms.max_moved.is_some() && problem.rules.current.is_none() {
            return Err(Error::Length(Input::Current));
        }

        let mut total_size = if terms.sizes.is_some() { 0 } else { files as u64 };
        for (file, &size) in terms.sizes.unwrap_or_default().iter().enumerate() {
            total_size = total_size.checked_add(size).ok_or(Error::Range(Input::Sizes, file))?;
        }
        let total_writes =
            terms.writes.unwrap_or_default().iter().copied().fold(0, Weight::saturating_add);
        if total_writes > MAX_WEIGHT - problem.weight() {
            return Err(Error::Weight);
        }
        Ok(Self { problem, terms, total_size, total_writes })
    }

    /// A store whose parts have passed every check, and have these totals.
    pub(crate) const fn of_checked(
        problem: Problem<'a>,
        terms: Terms<'a>,
        total_size: u64,
        total_writes: Weight,
    ) -> Self {
        Self { problem, terms, total_size, total_writes }
    }

    /// The network, the reads and the rules.
    pub const fn problem(&self) -> &Problem<'a> {
        &self.problem
    }

    /// What the store adds to them.
    pub const fn terms(&self) -> &Terms<'a> {
        &self.terms
    }

    /// The number of sites.
    pub const fn sites(&self) -> usize {
        self.problem.sites()
    }

    /// The number of files.
    pub const fn files(&self) -> usize {
        self.problem.files()
    }

    /// The reads and the writes together.
    pub const fn weight(&self) -> Weight {
        self.problem.weight() + self.total_writes
    }

    /// The size of one copy of every file.
    pub const fn total_size(&self) -> u64 {
        self.total_size
    }

    /// The least radius round `reader` that has room for every file; under [`Terms::survive`],
    /// whichever one zone is lost. There is none if no radius has, or no such reader.
    pub fn floor(&self, reader: usize) -> Option<Micros> {
        let has_room = |radius| self.room_within(reader, radius) >= self.total_size.into();
        if reader >= self.sites() || !has_room(MAX_RTT) {
            return None;
        }
        // Bisecting the radius needs no room to sort the row in.
        let (mut low, mut high) = (0, MAX_RTT);
        while low < high {
            let middle = low.midpoint(high);
            if has_room(middle) { high = middle } else { low = middle + 1 }
        }
        Some(low)
    }

    /// The capacity that `reader` reaches within `radius`; under [`Terms::survive`], without the zone
    /// that has most of it.
    pub(crate) fn room_within(&self, reader: usize, radius: Micros) -> u128 {
        let Problem { network, rules, .. } = &self.problem;
        let near = (0..self.sites()).filter(|&site| network.rtt(reader, site) <= radius);
        let room = |site| u128::from(self.capacity(site));
        let zone_room = |site| match rules.zones {
            Some(zones) => near.clone().filter(|&it| zones[it] == zones[site]).map(room).sum(),
            None => room(site),
        };
        let lost = if self.terms.survive { near.clone().map(zone_room).max() } else { None };
        near.clone().map(room).sum::<u128>() - lost.unwrap_or(0)
    }

    #[inline]
    pub(crate) fn capacity(&self, site: usize) -> u64 {
        self.terms
            .capacity
            .map_or_else(|| self.problem.network.capacity(site).into(), |it| it[site])
    }

    #[inline]
    pub(crate) fn price(&self, site: usize) -> u32 {
        self.terms.prices.map_or(1, |prices| prices[site])
    }

    #[inline]
    pub(crate) fn size(&self, file: usize) -> u64 {
        self.terms.sizes.map_or(1, |sizes| sizes[file])
    }

    #[inline]
    pub(crate) fn copies(&self, file: usize) -> u32 {
        self.terms.copies.map_or(self.problem.rules.copies, |copies| copies[file])
    }

    #[inline]
    pub(crate) fn max_copies(&self, file: usize) -> u32 {
        self.terms.max_copies.map_or(u32::MAX, |most| most[file])
    }

    /// How many holders in one zone count toward a file's copies, and toward a quorum.
    #[inline]
    pub(crate) fn counted_per_zone(&self) -> u32 {
        self.terms.max_per_zone.unwrap_or(1)
    }

    #[inline]
    pub(crate) fn writes(&self, writer: usize, file: usize) -> Weight {
        self.terms.writes.map_or(0, |writes| writes[writer * self.files() + file])
    }

    /// The copies that a write to `file` waits for, counted as its copies are; or none, for all.
    pub(crate) fn acks(&self, file: usize) -> Option<u32> {
        match self.terms.quorum {
            Quorum::Majority => Some(self.copies(file) / 2 + 1),
            Quorum::Zones(zones) => Some(zones),
            Quorum::All => None,
        }
    }

    /// The most reads that may wait longer than the latency of [`Terms::slo`].
    pub(crate) fn max_slow(&self) -> Option<Weight> {
        let share = self.terms.slo?.share;
        let rest = u128::from(share.denominator() - share.numerator());
        Some((rest * u128::from(self.problem.weight()) / u128::from(share.denominator())) as Weight)
    }

    /// What each new copy adds to the objective under [`Terms::min_gain`].
    pub(crate) fn move_cost(&self) -> u64 {
        u64::from(self.terms.min_gain) * self.weight()
    }
}

fn expect_length<T>(input: Input, table: Option<&[T]>, length: usize) -> Result<(), Error> {
    table.map_or(Ok(()), |table| Error::expect_length(input, table, length))
}

fn expect_each<T: Copy>(
    input: Input,
    table: Option<&[T]>,
    is_sound: impl Fn(T) -> bool,
) -> Result<(), Error> {
    let unsound = table.unwrap_or_default().iter().position(|&entry| !is_sound(entry));
    unsound.map_or(Ok(()), |index| Err(Error::Range(input, index)))
}
