//! Each file's leader, and what its writes wait.

use super::holders::Holders;
use crate::evaluate::table::Table;
use crate::workspace::{List, Size};
use crate::{Cost, Error, Input, MAX_RTT, Micros, NO_SITE, Site, Store, Weight, Workspace};

/// Checks that `leaders` has a site, or none, for each file of `store`.
pub(super) fn check_leaders(store: &Store<'_>, leaders: Option<&[Site]>) -> Result<(), Error> {
    let Some(leaders) = leaders else { return Ok(()) };
    Error::expect_length(Input::Leaders, leaders, store.files())?;
    let is_unknown = |&leader: &Site| leader != NO_SITE && usize::from(leader) >= store.sites();
    leaders.iter().position(is_unknown).map_or(Ok(()), |it| Err(Error::Range(Input::Leaders, it)))
}

pub(super) struct Writes<'w> {
    pub(super) leaders: &'w [Site],
    pub(super) site_costs: &'w [Cost],
    pub(super) site_weights: &'w [Weight],
    pub(super) worst: Micros,
    pub(super) unwritable: &'w [u32],
}

impl<'w> Writes<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let results = Size::ZERO.and::<Site>(files).and::<u32>(files);
        let results = results.and::<Cost>(sites).and::<Weight>(sites);
        results.plus(Election::size(sites))
    }

    pub(super) fn new(
        store: &Store<'_>,
        copies: &Table<'_>,
        given: Option<&[Site]>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let (sites, network) = (store.sites(), &store.problem.network);
        let leaders = workspace.filled(store.files(), NO_SITE)?;
        let mut unwritable = workspace.list(store.files())?;
        let (costs, weights) = (workspace.take::<Cost>(sites)?, workspace.take::<Weight>(sites)?);
        let mut election = Election::new(store, workspace)?;

        let mut worst = 0;
        for (file, leader) in leaders.iter_mut().enumerate() {
            election.turn_to(copies, file);
            let commit;
            (*leader, commit) = election.leader(file, given.map_or(NO_SITE, |given| given[file]));
            let Some(commit) = commit else {
                if election.is_written() {
                    unwritable.push(file as u32);
                }
                continue;
            };
            for writer in election.writers.iter().map(|&site| usize::from(site)) {
                let wait = network.rtt(writer, usize::from(*leader)) + commit;
                costs[writer] += store.writes(writer, file) * Cost::from(wait);
                weights[writer] += store.writes(writer, file);
                worst = worst.max(wait);
            }
        }
        let unwritable = unwritable.into_slice();
        Ok(Self { leaders, site_costs: costs, site_weights: weights, worst, unwritable })
    }
}

/// Chooses leaders, one file after another.
pub(super) struct Election<'a> {
    store: &'a Store<'a>,
    pub(super) holders: Holders<'a>,
    writers: List<'a, Site>,
    candidates: List<'a, Site>,
}

impl<'a> Election<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Holders::size(sites).and::<Site>(sites).and::<Site>(sites)
    }

    pub(super) fn new<'w: 'a>(
        store: &'a Store<'a>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let (writers, candidates) =
            (workspace.list(store.sites())?, workspace.list(store.sites())?);
        Ok(Self { store, holders: Holders::new(store, workspace)?, writers, candidates })
    }

    pub(super) fn turn_to(&mut self, copies: &Table<'_>, file: usize) {
        self.holders.turn_to(copies, file);
        self.writers.truncate(0);
        if self.store.terms.writes.is_some() {
            let writers = (0..self.store.sites()).filter(|&site| self.store.writes(site, file) > 0);
            writers.for_each(|site| _ = self.writers.push(site as Site));
        }
    }

    pub(super) fn is_written(&self) -> bool {
        !self.writers.is_empty()
    }

    /// The leader of `file`, which is the `given` one if that holds it; and what the leader waits for
    /// its quorum, if there are writes and it can serve them.
    pub(super) fn leader(&mut self, file: usize, given: Site) -> (Site, Option<Micros>) {
        let Self { store, holders, writers, candidates } = self;
        // The first of the cheapest leads, so today's leader goes first.
        let today = store.terms.current_leaders.map_or(NO_SITE, |leaders| leaders[file]);
        let first = [given, today].into_iter().find(|site| holders.sites.contains(site));
        let is_rival = |&site: &Site| first != Some(given) && first != Some(site);
        candidates.truncate(0);
        for site in first.into_iter().chain(holders.sites.iter().copied().filter(is_rival)) {
            candidates.push(site);
        }

        let writes = || writers.iter().map(|&site| (site.into(), store.writes(site.into(), file)));
        let total: Weight = writes().map(|(_, weight)| weight).sum();
        let (mut least, mut best) = (Cost::MAX, (*candidates.first().unwrap_or(&NO_SITE), None));
        for &leader in candidates.iter().filter(|_| total > 0) {
            let travel = writes().try_fold(0, |travel, (writer, weight)| {
                let rtt = store.problem.network.rtt(writer, leader.into());
                (rtt <= MAX_RTT).then(|| travel + weight * Cost::from(rtt))
            });
            if let Some(travel) = travel.filter(|&travel| travel < least)
                && let Some(commit @ ..=MAX_RTT) = holders.commit(leader.into(), store.acks(file))
                && travel + total * Cost::from(commit) < least
            {
                (least, best) = (travel + total * Cost::from(commit), (leader, Some(commit)));
            }
        }
        best
    }
}
