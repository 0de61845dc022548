//! A problem with some of its demands waived, or with a remedy applied.

use super::causes::{Cause, Causes};
use super::remedy::Remedy;
use crate::workspace::Size;
use crate::{
    Error, MAX_RTT, Micros, NO_LIMIT, Problem, Quorum, Rule, Slo, Store, Stretch, Workspace,
};

/// Which planner is asked. A plain problem is held as a store with no terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Model {
    Plain,
    Store,
}

/// The tables of one variant. Those of the other model are empty.
pub(super) struct Tables<'w> {
    pub(super) all: Causes<'w>,
    list: &'w mut [Rule],
    levels: &'w mut [Micros],
    slots: &'w mut [u32],
    capacity: &'w mut [u64],
    /// Each file's least or most copies. A remedy changes only one of them.
    copies: &'w mut [u32],
}

/// The whole problem with only the causes that are `kept`, and with `remedy` applied.
pub(super) struct Variant<'a, 'w> {
    pub(super) whole: (&'a Store<'a>, Stretch),
    pub(super) kept: &'a dyn Fn(usize) -> bool,
    pub(super) remedy: Option<&'a Remedy<'a>>,
    pub(super) tables: &'a mut Tables<'w>,
}

impl<'a> Variant<'a, '_> {
    pub(super) fn into_store(self) -> (Store<'a>, Stretch) {
        let (mut store, mut stretch) = (*self.whole.0, self.whole.1);
        self.tables.vary(&mut store, &mut stretch, self.kept, self.remedy.copied());
        (store, stretch)
    }

    #[inline(never)] // The terms are off the stack before the plain search starts.
    pub(super) fn into_problem(self) -> (Problem<'a>, Stretch) {
        let (store, stretch) = self.into_store();
        (store.problem, stretch)
    }
}

impl Model {
    /// The lengths of a variant's slots, capacities and copies.
    const fn lengths(self, sites: usize, files: usize) -> [usize; 3] {
        match self {
            Self::Plain => [sites, 0, 0],
            Self::Store => [0, sites, files],
        }
    }
}

impl<'w> Tables<'w> {
    pub(super) const fn size(model: Model, sites: usize, files: usize, rules: usize) -> Size {
        let [slots, capacity, copies] = model.lengths(sites, files);
        let shared = Size::ZERO.and::<Rule>(rules).and::<Micros>(sites);
        shared.and::<u32>(slots).and::<u64>(capacity).and::<u32>(copies)
    }

    pub(super) fn new(
        model: Model,
        store: &Store<'_>,
        all: Causes<'w>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let [slots, capacity, copies] = model.lengths(store.sites(), store.files());
        Ok(Self {
            all,
            list: workspace.take(store.problem.rules.list.len())?,
            levels: workspace.take(store.sites())?,
            slots: workspace.take(slots)?,
            capacity: workspace.take(capacity)?,
            copies: workspace.take(copies)?,
        })
    }

    /// What making a variant takes.
    pub(super) fn steps(&self) -> usize {
        self.all.numbers().len() + self.copies.len()
    }

    /// Leaves `store` only the causes that are `kept`, and applies `remedy`.
    fn vary<'a>(
        &'a mut self,
        store: &mut Store<'a>,
        stretch: &mut Stretch,
        kept: &dyn Fn(usize) -> bool,
        remedy: Option<Remedy<'_>>,
    ) {
        let Self { all, list, levels, slots, capacity, copies } = self;
        let dropped = remedy.and_then(dropped_by).map(|cause| all.number(cause));
        let kept = |cause| kept(all.number(cause)) && dropped != Some(all.number(cause));
        // The least stretch has a plan whenever no limits have one.
        if !kept(Cause::Stretch) || *stretch == Stretch::Least {
            *stretch = Stretch::None;
        }
        waive(store, &kept);

        let rules = &mut store.problem.rules;
        let mut length = 0;
        for (_, &rule) in rules.list.iter().enumerate().filter(|it| kept(Cause::Rule(it.0))) {
            list[length] = rule;
            length += 1;
        }
        for (site, level) in (0..).zip(levels.iter_mut()) {
            *level = rules.service_level(site.into()).map_or(NO_LIMIT, |own| match remedy {
                _ if !kept(Cause::MaxLatency(site)) => MAX_RTT,
                Some(Remedy::MaxLatency { site: raised, level }) if raised == site => level,
                Some(Remedy::EveryMaxLatency(level)) => own.max(level),
                _ => own,
            });
        }
        (rules.list, rules.max_latency) = (&list[..length], rules.max_latency.and(Some(&**levels)));

        match remedy {
            Some(Remedy::Capacity(extra)) if capacity.is_empty() => {
                fill(slots, |site| (store.capacity(site) + extra[site]) as u32);
                store.problem.network = store.problem.network.with_capacity(slots);
            }
            Some(Remedy::Capacity(extra)) => {
                fill(capacity, |site| store.capacity(site) + extra[site]);
                store.terms.capacity = Some(capacity);
            }
            Some(Remedy::Copies(most)) => {
                fill(copies, |file| store.copies(file).min(most));
                store.terms.copies = store.terms.copies.and(Some(copies));
                store.problem.rules.copies = most;
            }
            Some(Remedy::MaxCopies(least)) => {
                fill(copies, |file| store.max_copies(file).max(least));
                store.terms.max_copies = Some(copies);
            }
            Some(remedy) => set(store, remedy),
            None => {}
        }
    }
}

fn fill<T>(table: &mut [T], entry: impl Fn(usize) -> T) {
    table.iter_mut().enumerate().for_each(|(index, slot)| *slot = entry(index));
}

/// The cause that `remedy` simply waives.
fn dropped_by(remedy: Remedy<'_>) -> Option<Cause> {
    match remedy {
        Remedy::Zones => Some(Cause::Zones),
        Remedy::Survive => Some(Cause::Survive),
        Remedy::Rule(rule) => Some(Cause::Rule(rule)),
        _ => None,
    }
}

/// Waives the causes that need no table.
fn waive(store: &mut Store<'_>, kept: &dyn Fn(Cause) -> bool) {
    let (rules, terms) = (&mut store.problem.rules, &mut store.terms);
    rules.max_moves = rules.max_moves.filter(|_| kept(Cause::MaxMoves));
    rules.zones = rules.zones.filter(|_| kept(Cause::Zones));
    terms.max_copies = terms.max_copies.filter(|_| kept(Cause::MaxCopies));
    terms.slo = terms.slo.filter(|_| kept(Cause::Slo));
    terms.max_bill = terms.max_bill.filter(|_| kept(Cause::MaxBill));
    terms.max_moved = terms.max_moved.filter(|_| kept(Cause::MaxMoved));
    terms.survive &= kept(Cause::Survive);
    if !kept(Cause::Copies) {
        (rules.copies, terms.copies) = (1, None);
    }
    if !kept(Cause::MaxPerZone) {
        terms.max_per_zone = terms.max_per_zone.and(Some(crate::MAX_SITES as u32));
    }
    if !kept(Cause::Quorum) {
        terms.quorum = Quorum::Zones(1);
    }
}

/// Applies a remedy that sets one number.
fn set(store: &mut Store<'_>, remedy: Remedy<'_>) {
    let terms = &mut store.terms;
    match remedy {
        Remedy::MaxMoves(moves) => store.problem.rules.max_moves = Some(moves),
        Remedy::MaxMoved(size) => terms.max_moved = Some(size),
        Remedy::MaxPerZone(copies) => terms.max_per_zone = Some(copies),
        Remedy::Quorum(zones) => terms.quorum = Quorum::Zones(zones),
        Remedy::SloLatency(latency) => terms.slo = terms.slo.map(|slo| Slo { latency, ..slo }),
        Remedy::SloShare(share) => terms.slo = terms.slo.map(|slo| Slo { share, ..slo }),
        _ => {}
    }
}
