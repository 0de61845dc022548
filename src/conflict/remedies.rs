//! Changes that give the whole problem a plan. Each is kept only once a plan is found with it.

use super::causes::{Cause, Causes, KINDS};
use super::filter::{Filter, sift};
use super::trial::{Trial, Verdict};
use crate::workspace::Size;
use crate::{Error, Micros, Problem, Ratio, Site, Workspace};

/// How many service levels of a conflict, and how many of its rules, are tried one at a time.
const MOST_OF_A_KIND: usize = 8;

/// One change to a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy<'w> {
    /// Allow this stretch.
    Stretch(Ratio),
    /// Allow this many moves.
    MaxMoves(u64),
    /// Let copies share a zone.
    Zones,
    /// Ask for only this many copies.
    Copies(u32),
    /// Raise one service level.
    MaxLatency {
        /// The site.
        site: Site,
        /// Its new service level.
        level: Micros,
    },
    /// Drop the rule with this index in [`Rules::list`](crate::Rules::list). With an `Only` rule,
    /// drop the other `Only` rules of its file too.
    Rule(usize),
    /// Give each site this many more slots.
    Slots(&'w [u32]),
}

/// The remedy that sets `cause` to `value`. The stretch is no whole number, and has none.
fn setting<'a>(cause: Cause, value: u32) -> Option<Remedy<'a>> {
    Some(match cause {
        Cause::Stretch => return None,
        Cause::MaxMoves => Remedy::MaxMoves(value.into()),
        Cause::Zones => Remedy::Zones,
        Cause::Copies => Remedy::Copies(value),
        Cause::MaxLatency(site) => Remedy::MaxLatency { site, level: value },
        Cause::Rule(rule) => Remedy::Rule(rule),
    })
}

/// The value that `cause` has, and the one that asks least of a plan. Zones and rules go from 0 to 1.
fn span(cause: Cause, problem: &Problem<'_>) -> (u32, u32) {
    let Problem { network, rules, .. } = problem;
    match cause {
        Cause::MaxMoves => {
            let most = network.slots().min((problem.sites() * problem.files()) as u64);
            (rules.max_moves.unwrap_or(most).min(most) as u32, most as u32)
        }
        Cause::Copies => (rules.copies, 1),
        Cause::MaxLatency(site) => {
            let rtts = (0..problem.sites()).map(|holder| network.rtt(site.into(), holder));
            let longest = rtts.max().unwrap_or(0);
            (rules.service_level(site.into()).unwrap_or(longest).min(longest), longest)
        }
        _ => (0, 1),
    }
}

/// The value nearest to `fails` that `works`, by bisection towards it from `good`, which does.
fn nearest(mut fails: u32, mut good: u32, works: &mut dyn FnMut(u32) -> Option<bool>) -> u32 {
    while fails.abs_diff(good) > 1 {
        let middle = fails.midpoint(good);
        match works(middle) {
            Some(true) => good = middle,
            Some(false) => fails = middle,
            None => break,
        }
    }
    good
}

/// The best remedies so far. A later round only ever improves on them.
#[derive(Debug)]
pub(super) struct Remedies<'w> {
    stretch: Option<Ratio>,
    /// For each other cause, the value of its [`setting`] that is known to do, or 0.
    values: &'w mut [u32],
    /// The extra slots that are known to do, or all 0.
    slots: &'w mut [u32],
    /// Room for extra slots on trial, and for the sites that get any.
    proposed: &'w mut [u32],
    enlarged: &'w mut [bool],
    /// The causes that leave a plan when all are waived, or none.
    waived: &'w mut [bool],
}

impl<'w> Remedies<'w> {
    pub(super) const fn size(sites: usize, rules: usize) -> Size {
        let causes = Causes::count(sites, rules);
        let by_site = Size::ZERO.and::<u32>(sites).and::<u32>(sites).and::<bool>(sites);
        by_site.and::<u32>(causes).and::<bool>(causes)
    }

    pub(super) fn new(all: Causes<'_>, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        Ok(Self {
            stretch: None,
            values: workspace.take(all.numbers().len())?,
            slots: workspace.take(all.sites)?,
            proposed: workspace.take(all.sites)?,
            enlarged: workspace.take(all.sites)?,
            waived: workspace.take(all.numbers().len())?,
        })
    }

    pub(super) fn iter<'a>(&'a self, all: Causes<'a>) -> impl Iterator<Item = Remedy<'a>> {
        let found = all.numbers().filter(|&cause| self.values[cause] != 0);
        let settings = found.filter_map(move |cause| setting(all.get(cause), self.values[cause]));
        let slots = self.has_slots().then_some(Remedy::Slots(self.slots));
        self.stretch.map(Remedy::Stretch).into_iter().chain(settings).chain(slots)
    }

    pub(super) fn waives(&self, cause: usize) -> bool {
        self.waived[cause]
    }

    fn has_slots(&self) -> bool {
        self.slots.iter().any(|&extra| extra > 0)
    }

    /// Tries the conflict's members of one kind: a change that does must ease one, or add slots.
    pub(super) fn ease_members(
        &mut self,
        kind: usize,
        filter: &Filter<'_>,
        trial: &mut Trial<'_, '_, '_>,
    ) {
        let (all, problem) = (filter.all, trial.problem);
        trial.begin_task();
        let of_kind = |&cause: &usize| filter.members[cause] && all.kind(cause, problem) == kind;
        for cause in all.numbers().filter(of_kind).take(MOST_OF_A_KIND) {
            self.ease(cause, all.get(cause), trial);
        }
    }

    pub(super) fn find_slots(&mut self, room: &mut [u32], trial: &mut Trial<'_, '_, '_>) {
        trial.begin_task();
        if self.has_slots() || self.add_slots(trial) == Some(true) {
            self.trim_slots(room, trial);
        }
    }

    fn ease(&mut self, number: usize, cause: Cause, trial: &mut Trial<'_, '_, '_>) {
        if cause == Cause::Stretch {
            if let Some(Verdict::Plan(found)) = trial.least_stretch() {
                self.stretch = Some(self.stretch.map_or(found, |known| known.min(found)));
            }
            return;
        }
        let (own, easiest) = span(cause, trial.problem);
        let mut works = |value| trial.is_cured_by(setting(cause, value)?);
        let known = &mut self.values[number];
        if *known == 0 && own != easiest && works(easiest) == Some(true) {
            *known = easiest;
        }
        if *known != 0 {
            *known = nearest(own, *known, &mut works);
        }
    }

    /// Unless easing one cause does, waives all, and then takes back as much as still leaves a plan.
    pub(super) fn find_waivers(&mut self, filter: &mut Filter<'_>, trial: &mut Trial<'_, '_, '_>) {
        if self.stretch.is_some() || self.values.iter().any(|&value| value != 0) {
            self.waived.fill(false);
            return;
        }
        let (all, problem, stretch) = (filter.all, trial.problem, trial.stretch);
        trial.begin_task();
        if !self.waived.contains(&true) && trial.has_plan(&|_| false) == Some(true) {
            for (cause, waived) in self.waived.iter_mut().enumerate() {
                *waived = all.applies(cause, problem, stretch);
            }
        }
        for kind in (0..KINDS).rev() {
            trial.begin_task();
            let open = |cause, waived| waived && all.kind(cause, problem) == kind;
            sift(filter.room, &open, self.waived, &mut |waived, _| {
                trial.has_plan(&|cause| !waived[cause])
            });
        }
    }

    /// Gives every site 1, 4, 16 and so on more slots, and says whether that came to do.
    fn add_slots(&mut self, trial: &mut Trial<'_, '_, '_>) -> Option<bool> {
        let (network, files) = (trial.problem.network, trial.problem.files() as u32);
        for power in (0..=files.next_power_of_two().ilog2() + 1).step_by(2) {
            for (site, extra) in self.proposed.iter_mut().enumerate() {
                *extra = files.saturating_sub(network.capacity(site)).min(1 << power);
            }
            if trial.is_cured_by(Remedy::Slots(self.proposed))? {
                self.slots.copy_from_slice(self.proposed);
                return Some(true);
            }
        }
        Some(false)
    }

    /// Takes the extra slots from as many sites as can do without, and then as many as each can spare.
    fn trim_slots(&mut self, room: &mut [u32], trial: &mut Trial<'_, '_, '_>) {
        let Self { slots, proposed, enlarged, .. } = self;
        let network = trial.problem.network;
        enlarged.iter_mut().zip(slots.iter()).for_each(|(flag, &extra)| *flag = extra > 0);
        // A site with no slots may be unable to store at all, so those are spared first.
        for stores in [false, true] {
            let open = |site, enlarged| enlarged && (network.capacity(site) > 0) == stores;
            sift(room, &open, enlarged, &mut |enlarged, _| {
                for (site, extra) in proposed.iter_mut().enumerate() {
                    *extra = if enlarged[site] { slots[site] } else { 0 };
                }
                let works = trial.is_cured_by(Remedy::Slots(proposed))?;
                if works {
                    slots.copy_from_slice(proposed);
                }
                Some(works)
            });
        }
        for site in 0..slots.len() {
            slots[site] = nearest(0, slots[site], &mut |extra| {
                slots[site] = extra;
                trial.is_cured_by(Remedy::Slots(slots))
            });
        }
    }
}
