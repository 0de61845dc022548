//! Changes that give the whole problem a plan. Each is kept only once a plan is found with it.

use super::causes::{Cause, Causes, KINDS};
use super::filter::{Filter, sift};
use super::remedy::{Lever, Remedy};
use super::trial::Trial;
use super::variant::Model;
use crate::workspace::Size;
use crate::{Error, Ratio, Workspace};

/// How many service levels of a conflict, and how many of its rules, are tried one at a time.
const MOST_OF_A_KIND: usize = 8;

/// A size or a bill is near enough to the least once it is within one of so many parts of it. The last
/// bytes take the hardest packings, and are of no use to know.
pub(super) const NEAR_ENOUGH: u64 = 1 << 10;

/// The value nearest to `fails` that `works`, by bisection towards it from `good`, which does. For one
/// that does, `works` gives the value that its plan needs. A value that `is_size` need only come near.
fn nearest(
    (mut fails, mut good): (u64, u64),
    is_size: bool,
    works: &mut dyn FnMut(u64) -> Option<Option<u64>>,
) -> u64 {
    while fails.abs_diff(good) > if is_size { good / NEAR_ENOUGH } else { 0 }.max(1) {
        let middle = fails.midpoint(good);
        match works(middle) {
            // It can lie past one that failed for want of steps.
            Some(Some(needed)) if is_size && needed <= fails => return needed,
            Some(Some(needed)) => good = needed,
            Some(None) => fails = middle,
            None => break,
        }
    }
    good
}

/// The best remedies so far. A later round only ever improves on them.
#[derive(Debug)]
pub(super) struct Remedies<'w> {
    model: Model,
    stretch: Option<Ratio>,
    bill: Option<u128>,
    /// For each of the [`levers`], a value that is known to do, or 0.
    values: &'w mut [u64],
    /// The extra room that is known to do, or all 0; and the same as a plain problem's slots.
    room: &'w mut [u64],
    slots: &'w mut [u32],
    /// Space for extra room on trial, and for the sites that get any.
    proposed: &'w mut [u64],
    enlarged: &'w mut [bool],
    /// The causes that leave a plan when all are waived, or none.
    waived: &'w mut [bool],
}

/// The levers that are no one cause's own. They are numbered before the causes'.
const SHARED: [Lever; 2] = [Lever::EveryLevel, Lever::SlowShare];

fn levers(all: Causes<'_>) -> impl Iterator<Item = Lever> {
    SHARED.into_iter().chain(all.numbers().map(move |number| Lever::Of(all.get(number))))
}

impl<'w> Remedies<'w> {
    pub(super) const fn size(sites: usize, rules: usize) -> Size {
        let causes = Causes::count(sites, rules);
        let by_site = Size::ZERO.and::<u64>(sites).times(2).and::<u32>(sites).and::<bool>(sites);
        by_site.and::<u64>(causes.saturating_add(SHARED.len())).and::<bool>(causes)
    }

    pub(super) fn new(
        model: Model,
        all: Causes<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        Ok(Self {
            model,
            stretch: None,
            bill: None,
            values: workspace.take(SHARED.len() + all.numbers().len())?,
            room: workspace.take(all.sites)?,
            slots: workspace.take(all.sites)?,
            proposed: workspace.take(all.sites)?,
            enlarged: workspace.take(all.sites)?,
            waived: workspace.take(all.numbers().len())?,
        })
    }

    pub(super) fn iter<'a>(&'a self, all: Causes<'a>) -> impl Iterator<Item = Remedy<'a>> {
        let found = levers(all).zip(self.values.iter()).filter(|&(_, &value)| value != 0);
        let settings = found.filter_map(|(lever, &value)| lever.at(value));
        let room = self.has_room().then_some(match self.model {
            Model::Plain => Remedy::Slots(self.slots),
            Model::Store => Remedy::Capacity(self.room),
        });
        let least = [self.stretch.map(Remedy::Stretch), self.bill.map(Remedy::MaxBill)];
        least.into_iter().flatten().chain(settings).chain(room)
    }

    pub(super) fn waives(&self, cause: usize) -> bool {
        self.waived[cause]
    }

    fn has_room(&self) -> bool {
        self.room.iter().any(|&extra| extra > 0)
    }

    /// Tries the conflict's members of one kind: a change that does must ease one, or add room.
    pub(super) fn ease_members(
        &mut self,
        kind: usize,
        filter: &Filter<'_>,
        trial: &mut Trial<'_, '_, '_>,
    ) {
        let (all, store) = (filter.all, trial.store);
        let of_kind = |&cause: &usize| filter.members[cause] && all.kind(cause, store) == kind;
        let levels = (0..all.sites).filter_map(|site| store.problem.rules.service_level(site));
        let shared = match all.numbers().find(of_kind).map(|first| all.get(first)) {
            Some(Cause::Slo) => Some(Lever::SlowShare),
            Some(Cause::MaxLatency(_)) if self.model == Model::Store && levels.count() > 1 => {
                Some(Lever::EveryLevel)
            }
            _ => None,
        };
        if let Some(number) = SHARED.iter().position(|&lever| Some(lever) == shared) {
            trial.begin_task();
            self.pull(number, SHARED[number], trial);
        }
        trial.begin_task();
        for number in all.numbers().filter(of_kind).take(MOST_OF_A_KIND) {
            match all.get(number) {
                Cause::Stretch => lower(&mut self.stretch, trial.least_stretch()),
                Cause::MaxBill => lower(&mut self.bill, trial.least_bill()),
                cause => self.pull(SHARED.len() + number, Lever::Of(cause), trial),
            }
        }
    }

    pub(super) fn find_room(&mut self, space: &mut [u32], trial: &mut Trial<'_, '_, '_>) {
        trial.begin_task();
        if self.has_room() || self.add_room(trial) == Some(true) {
            self.trim_room(space, trial);
            self.slots.iter_mut().zip(&*self.room).for_each(|(slots, &room)| *slots = room as u32);
        }
    }

    /// Finds how little `lever` must be eased, if that can do at all.
    fn pull(&mut self, number: usize, lever: Lever, trial: &mut Trial<'_, '_, '_>) {
        let ((own, easiest), is_size) =
            (lever.span(trial.store), lever == Lever::Of(Cause::MaxMoved));
        let mut works = |value| {
            let works = trial.is_cured_by(lever.at(value)?)?;
            Some(works.then_some(if is_size { trial.found.moved as u64 } else { value }))
        };
        let known = &mut self.values[number];
        if *known == 0 && own != easiest {
            *known = works(easiest).flatten().unwrap_or(0);
        }
        if *known != 0 {
            *known = nearest((own, *known), is_size, &mut works);
        }
    }

    /// Unless easing one cause does, waives all, and then takes back as much as still leaves a plan.
    pub(super) fn find_waivers(&mut self, filter: &mut Filter<'_>, trial: &mut Trial<'_, '_, '_>) {
        if self.stretch.is_some() || self.bill.is_some() || self.values.iter().any(|&it| it != 0) {
            self.waived.fill(false);
            return;
        }
        let (all, store, stretch) = (filter.all, trial.store, trial.stretch);
        trial.begin_task();
        if !self.waived.contains(&true) && trial.has_plan(&|_| false) == Some(true) {
            for (cause, waived) in self.waived.iter_mut().enumerate() {
                *waived = all.applies(cause, store, stretch);
            }
        }
        for kind in (0..KINDS).rev() {
            trial.begin_task();
            let open = |cause, waived| waived && all.kind(cause, store) == kind;
            sift(filter.room, &open, self.waived, &mut |waived, _| {
                trial.has_plan(&|cause| !waived[cause])
            });
        }
    }

    /// Gives every site room for 1, 4, 16 and so on more files of mean size, and says whether that came
    /// to do. More room lowers the floors, so under a stretch it can also do harm.
    fn add_room(&mut self, trial: &mut Trial<'_, '_, '_>) -> Option<bool> {
        let store = trial.store;
        let (all, files) = (store.total_size().max(1), store.files() as u64);
        for power in (0..=files.next_power_of_two().ilog2() + 1).step_by(2) {
            let most = all.div_ceil(files).saturating_mul(1 << power);
            for (site, extra) in self.proposed.iter_mut().enumerate() {
                *extra = all.saturating_sub(store.capacity(site)).min(most);
            }
            if trial.is_cured_by(Remedy::Capacity(self.proposed))? {
                self.room.copy_from_slice(self.proposed);
                return Some(true);
            }
        }
        Some(false)
    }

    /// Takes the extra room from as many sites as can do without, and then as much as each can spare.
    fn trim_room(&mut self, space: &mut [u32], trial: &mut Trial<'_, '_, '_>) {
        let (Self { room, proposed, enlarged, .. }, store) = (self, trial.store);
        enlarged.iter_mut().zip(room.iter()).for_each(|(flag, &extra)| *flag = extra > 0);
        // A site with no room may be unable to store at all, so those are spared first.
        for stores in [false, true] {
            let open = |site, enlarged| enlarged && (store.capacity(site) > 0) == stores;
            sift(space, &open, enlarged, &mut |enlarged, _| {
                for (site, extra) in proposed.iter_mut().enumerate() {
                    *extra = if enlarged[site] { room[site] } else { 0 };
                }
                let works = trial.is_cured_by(Remedy::Capacity(proposed))?;
                if works {
                    room.copy_from_slice(proposed);
                }
                Some(works)
            });
        }
        for site in 0..room.len() {
            room[site] = nearest((0, room[site]), store.terms.sizes.is_some(), &mut |extra| {
                room[site] = extra;
                Some(trial.is_cured_by(Remedy::Capacity(room))?.then_some(extra))
            });
        }
    }
}

fn lower<T: Ord + Copy>(known: &mut Option<T>, found: Option<T>) {
    *known = known.iter().copied().chain(found).min();
}
