//! A placement that knows what every single change to it would cost.
//!
//! Capacities, bans, pins and totals always hold. Limits and copies are *needs*, which may
//! go unmet at a penalty: need `file * (sites + 1) + reader` is that reader's limit for that file, and
//! the one after a file's last reader is its copies.

use super::clients::Clients;
use super::planner::formulation::{Formulation, Objective, Rows};
use super::planner::memory::{Halt, Memory, Sets};
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::Size;

/// In place of a file: an empty slot.
pub(super) const EMPTY: u32 = u32::MAX;

/// The readers that are tested at once, when a copy comes or goes.
const BLOCK: usize = 16;

pub(in crate::plan) struct Layout<'w> {
    pub(super) classes: Sets<'w>,
    /// The file in each slot, or [`EMPTY`]. Site `s` has the slots `first_slot[s]..first_slot[s + 1]`.
    pub(super) slots: &'w mut [u32],
    pub(super) first_slot: &'w [u32],
    /// By need: the ranks of the nearest and second nearest holders, or the reach if there are none.
    pub(super) first: &'w mut [u16],
    second: &'w mut [u16],
    pub(super) reach: &'w mut [u16],
    pub(super) weight: &'w mut [i64],
    pub(super) penalty: &'w mut [i64],
    /// By file and site: what dropping that copy would cost, or what adding it would save.
    worth: &'w mut [i64],
    clients: Clients<'w>,
    /// The needs not met, in `unmet[..unmet_count]`, and where each stands in that list.
    unmet: &'w mut [u32],
    unmet_at: &'w mut [u32],
    unmet_count: usize,
    /// The cost of all reads, if every need is met.
    pub(super) cost: i64,
    /// By row: what the placement leaves.
    room: &'w mut [i64],
    /// Work done since it was last charged to the budget.
    pub(super) steps: usize,
    pub(super) stride: usize,
}

#[bisync]
impl<'w> Layout<'w> {
    /// Penalties stop here, so that no sum of them overflows.
    pub(super) const MAX_PENALTY: i64 = 1 << 46;

    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let needs = files * (sites + 1);
        Clients::size(needs)
            .and::<i64>(Rows::most(sites))
            .and::<u64>(files * bits::words(sites))
            .and::<u32>(files * sites)
            .and::<u32>(sites + 1)
            .and::<u16>(needs)
            .and::<u16>(needs)
            .and::<u16>(needs)
            .and::<i64>(needs)
            .and::<i64>(needs)
            .and::<i64>(needs)
            .and::<u32>(needs)
            .and::<u32>(needs)
    }

    pub(super) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (sites, needs) = (formulation.sites, formulation.files * (formulation.sites + 1));
        let first_slot = memory.take::<u32>(sites + 1).await?;
        for site in 0..sites {
            first_slot[site + 1] = first_slot[site] + formulation.capacity[site];
        }
        Ok(Self {
            classes: memory.sets(formulation.files, formulation.words).await?,
            slots: memory.take(first_slot[sites] as usize).await?,
            first_slot,
            first: memory.take(needs).await?,
            second: memory.take(needs).await?,
            reach: memory.take(needs).await?,
            weight: memory.take(needs).await?,
            penalty: memory.take(needs).await?,
            worth: memory.take(needs).await?,
            clients: Clients::new(needs, memory).await?,
            unmet: memory.take(needs).await?,
            unmet_at: memory.take(needs).await?,
            unmet_count: 0,
            cost: 0,
            room: memory.take(formulation.rows().count()).await?,
            steps: 0,
            stride: sites + 1,
        })
    }

    /// Starts loading a placement that leaves `room`. [`Self::load`] must follow for every file.
    pub(super) fn reset(&mut self, room: &[i64]) {
        self.slots.fill(EMPTY);
        self.clients.clear();
        (self.unmet_count, self.cost) = (0, 0);
        self.room.copy_from_slice(room);
    }

    /// Gives `file` its holders in `class` but for those that overfill a row, and each of its needs
    /// `penalty`.
    pub(super) async fn load(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        class: &[u64],
        objective: Objective,
        penalty: i64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.classes[file].fill(0);
        let usage = formulation.rows().usage(file);
        for site in bits::members(class) {
            let gives_way =
                usage.copy_overruns(site, self.room) && !formulation.is_pinned(file, class, site);
            match self.slots_of(site).find(|&slot| self.slots[slot] == EMPTY) {
                Some(slot) if !gives_way => {
                    self.slots[slot] = file as u32;
                    bits::insert(&mut self.classes[file], site);
                }
                _ => usage.release_copy(site, self.room),
            }
            self.steps += self.slots_of(site).len();
        }
        let needs = file * self.stride..(file + 1) * self.stride;
        self.worth[needs.clone()].fill(0);
        self.penalty[needs.clone()].fill(penalty);
        for (reader, need) in (0..formulation.sites).zip(needs.clone()) {
            let reach = formulation.reach(reader, file);
            let first = formulation.nearest(reader, &self.classes[file], 0, reach);
            self.reach[need] = reach as u16;
            self.first[need] = first as u16;
            self.second[need] =
                formulation.nearest(reader, &self.classes[file], first + 1, reach) as u16;
            self.weight[need] = match objective {
                Objective::Cost => formulation.weight(reader, file) as i64,
                Objective::Feasibility => 0,
            };
            self.count(formulation, file, reader, 1);
            budget.spend(core::mem::take(&mut self.steps) + usize::from(self.second[need])).await?;
            if first == reach {
                self.mark_unmet(need);
            }
        }
        if formulation.spread(&self.classes[file]) < formulation.copies() {
            self.mark_unmet(needs.end - 1);
        }
        Ok(())
    }

    pub(super) fn slots_of(&self, site: usize) -> core::ops::Range<usize> {
        self.first_slot[site] as usize..self.first_slot[site + 1] as usize
    }

    pub(super) fn unmet(&self) -> &[u32] {
        &self.unmet[..self.unmet_count]
    }

    /// What adding `file` at `site`, which lacks it, would save.
    #[inline]
    pub(super) fn gain(&self, formulation: &Formulation<'_>, file: usize, site: usize) -> i64 {
        let class = &self.classes[file];
        let helps = formulation.copies() > 1
            && formulation.spread(class) < formulation.copies()
            && formulation.count_in_zone(class, site) == 0;
        self.worth[file * self.stride + site] + if helps { self.copies_penalty(file) } else { 0 }
    }

    /// What dropping `file` from `site`, which holds it, would cost.
    #[inline]
    pub(super) fn loss(&self, formulation: &Formulation<'_>, file: usize, site: usize) -> i64 {
        let class = &self.classes[file];
        let hurts = formulation.copies() > 1
            && formulation.spread(class) <= formulation.copies()
            && formulation.count_in_zone(class, site) == 1;
        self.worth[file * self.stride + site] + if hurts { self.copies_penalty(file) } else { 0 }
    }

    fn copies_penalty(&self, file: usize) -> i64 {
        self.penalty[(file + 1) * self.stride - 1]
    }

    /// What moving `file` from `from` to `to` would cost, its copies aside.
    pub(super) fn shift_cost(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        from: usize,
        to: usize,
    ) -> i64 {
        let (base, ranks) = (file * self.stride, formulation.ranks(to));
        let mut change = self.worth[base + from] - self.worth[base + to];
        // Readers of the old copy that would fall back on the new one were counted wrongly in both.
        for reader in self.clients.of(base, from) {
            let need = base + reader;
            if ranks[reader] < self.second[need] {
                let cost = |rank| self.read_cost(formulation, need, reader, rank);
                change -= cost(self.second[need]) - cost(ranks[reader].max(self.first[need]));
            }
            self.steps += 5;
        }
        self.steps += 12;
        change
    }

    /// Whether the bans, the pins and the totals let `file`, or [`EMPTY`], take `slot` of `site`.
    #[inline]
    pub(super) fn may_put(
        &self,
        formulation: &Formulation<'_>,
        site: usize,
        slot: usize,
        file: u32,
    ) -> bool {
        let old = self.slots[slot];
        let usage = |file| (file != EMPTY).then(|| formulation.rows().usage(file as usize));
        (file == EMPTY
            || bits::contains(formulation.allowed(file as usize), site)
                && !bits::contains(&self.classes[file as usize], site))
            && (old == EMPTY
                || !formulation.is_pinned(old as usize, &self.classes[old as usize], site))
            && usage(file)
                .is_none_or(|new| new.replacement_keeps_totals(usage(old), site, self.room))
    }

    /// Puts `file`, or [`EMPTY`], in `slot` of `site`.
    pub(super) fn put(
        &mut self,
        formulation: &Formulation<'_>,
        site: usize,
        slot: usize,
        file: u32,
    ) {
        for file in [core::mem::replace(&mut self.slots[slot], file), file] {
            if file != EMPTY {
                self.flip(formulation, file as usize, site);
            }
        }
    }

    /// Changes the penalty of `need`.
    pub(super) fn set_penalty(&mut self, formulation: &Formulation<'_>, need: usize, penalty: i64) {
        let (file, reader) = (need / self.stride, need % self.stride);
        if reader < formulation.sites {
            self.count(formulation, file, reader, -1);
        }
        self.penalty[need] = penalty.min(Self::MAX_PENALTY);
        if reader < formulation.sites {
            self.count(formulation, file, reader, 1);
        }
    }

    fn flip(&mut self, formulation: &Formulation<'_>, file: usize, site: usize) {
        let (sites, base) = (formulation.sites, file * self.stride);
        let was_short = formulation.spread(&self.classes[file]) < formulation.copies();
        let adding = !bits::contains(&self.classes[file], site);
        bits::flip(&mut self.classes[file], site);
        let usage = formulation.rows().usage(file);
        if adding {
            usage.take_copy(site, self.room)
        } else {
            usage.release_copy(site, self.room)
        }
        match (was_short, formulation.spread(&self.classes[file]) < formulation.copies()) {
            (false, true) => self.mark_unmet(base + sites),
            (true, false) => self.mark_met(base + sites),
            _ => {}
        }

        let ranks = formulation.ranks(site);
        for start in (0..sites).step_by(BLOCK) {
            // Few readers care, and this test for them runs on vectors.
            let readers = start..sites.min(start + BLOCK);
            let pairs = ranks[readers.clone()].iter().zip(&self.second[base + start..]);
            if pairs.fold(false, |any, (rank, second)| any | (rank <= second)) {
                for reader in readers {
                    let (rank, need) = (ranks[reader], base + reader);
                    if rank <= self.second[need] && rank < self.reach[need] {
                        self.rerank(formulation, file, reader, rank, adding);
                    }
                }
                self.steps += BLOCK;
            }
        }
        self.steps += 16 + sites / 4;
    }

    /// Takes in that `reader`'s holder of this `rank`, no farther than its second, has come or gone.
    #[inline]
    fn rerank(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        reader: usize,
        rank: u16,
        adding: bool,
    ) {
        let need = file * self.stride + reader;
        let (first, second, reach) = (self.first[need], self.second[need], self.reach[need]);
        self.count(formulation, file, reader, -1);
        (self.first[need], self.second[need]) = if adding {
            (first.min(rank), first.max(rank))
        } else {
            let third = formulation.nearest(
                reader,
                &self.classes[file],
                usize::from(second) + 1,
                reach.into(),
            );
            self.steps += third - usize::from(second);
            (if rank == first { second } else { first }, third as u16)
        };
        self.count(formulation, file, reader, 1);
        match (first == reach, self.first[need] == reach) {
            (false, true) => self.mark_unmet(need),
            (true, false) => self.mark_met(need),
            _ => {}
        }
    }

    /// What a need costs when its nearest holder has `rank`. Past the limit, the cost stops growing.
    #[inline]
    fn read_cost(
        &self,
        formulation: &Formulation<'_>,
        need: usize,
        reader: usize,
        rank: u16,
    ) -> i64 {
        let reach = self.reach[need];
        let distance =
            formulation.distances(reader)[usize::from(rank.min(reach.saturating_sub(1)))];
        self.weight[need] * i64::from(distance) + if rank == reach { self.penalty[need] } else { 0 }
    }

    /// Adds one reader's part to `worth` and `cost`, or with a `sign` of −1 takes it out.
    #[inline]
    fn count(&mut self, formulation: &Formulation<'_>, file: usize, reader: usize, sign: i64) {
        let need = file * self.stride + reader;
        let (first, weight) = (usize::from(self.first[need]), sign * self.weight[need]);
        let now = sign * self.read_cost(formulation, need, reader, self.first[need]);
        let fallback = sign * self.read_cost(formulation, need, reader, self.second[need]);
        let (order, distances) = (formulation.order(reader), formulation.distances(reader));
        let worth = &mut self.worth[file * self.stride..][..self.stride];
        if now != 0 {
            for (&site, &distance) in order[..first].iter().zip(distances) {
                worth[usize::from(site)] += now - weight * i64::from(distance);
            }
            self.steps += first;
        }
        if first < self.reach[need].into() {
            let holder = usize::from(order[first]);
            worth[holder] += fallback - now;
            self.cost += now;
            if sign > 0 {
                self.clients.add(need - reader, holder, reader);
            } else {
                self.clients.remove(need - reader, holder, reader);
            }
        }
        self.steps += 8;
    }

    fn mark_unmet(&mut self, need: usize) {
        (self.unmet[self.unmet_count], self.unmet_at[need]) =
            (need as u32, self.unmet_count as u32);
        self.unmet_count += 1;
    }

    fn mark_met(&mut self, need: usize) {
        self.unmet_count -= 1;
        let (at, last) = (self.unmet_at[need], self.unmet[self.unmet_count]);
        (self.unmet[at as usize], self.unmet_at[last as usize]) = (last, at);
    }
}
