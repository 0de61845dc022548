//! Each file's leader, and what its writes wait.

use super::holders::Holders;
use crate::workspace::{List, Size};
use crate::{
    Bulk, Copies, Cost, Error, Input, MAX_RTT, Micros, NO_SITE, Site, Store, Weight, Workspace,
};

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
        let results = results.and::<Cost>(sites).and::<Weight>(sites).and::<bool>(sites);
        results.plus(Election::size(sites))
    }

    /// Those of the first `files` files, which are all or none.
    pub(super) fn new(
        bulk: &Bulk<'_>,
        files: usize,
        placement: Copies<'_>,
        given: Option<&[Site]>,
        failed: &[Site],
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let (sites, network) = (bulk.sites(), bulk.network());
        let leaders = workspace.filled(files, NO_SITE)?;
        let mut unwritable = workspace.list(files)?;
        let (costs, weights) = (workspace.take::<Cost>(sites)?, workspace.take::<Weight>(sites)?);
        let works = workspace.filled(sites, true)?;
        failed.iter().for_each(|&site| works[usize::from(site)] = false);
        let mut election = Election::new(bulk, workspace)?;

        let mut worst = 0;
        for (file, leader) in leaders.iter_mut().enumerate() {
            election.turn_to(file, placement.holders(file).filter(|&site| works[site]));
            let commit;
            (*leader, commit) = election.leader(file, given.map_or(NO_SITE, |given| given[file]));
            let Some(commit) = commit else {
                if election.is_written() {
                    unwritable.push(file as u32);
                }
                continue;
            };
            for &[writer, weight] in election.writers.iter() {
                let writer = writer as usize;
                let wait = network.rtt(writer, usize::from(*leader)) + commit;
                costs[writer] += weight * Cost::from(wait);
                weights[writer] += weight;
                worst = worst.max(wait);
            }
        }
        let unwritable = unwritable.into_slice();
        Ok(Self { leaders, site_costs: costs, site_weights: weights, worst, unwritable })
    }
}

/// Chooses leaders, one file after another.
pub(super) struct Election<'a> {
    bulk: &'a Bulk<'a>,
    pub(super) holders: Holders<'a>,
    /// Each writer, and its weight.
    writers: List<'a, [u64; 2]>,
    candidates: List<'a, Site>,
}

impl<'a> Election<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Holders::size(sites).and::<[u64; 2]>(sites).and::<Site>(sites)
    }

    pub(super) fn new<'w: 'a>(
        bulk: &'a Bulk<'a>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let (writers, candidates) = (workspace.list(bulk.sites())?, workspace.list(bulk.sites())?);
        Ok(Self { bulk, holders: Holders::new(&bulk.store, workspace)?, writers, candidates })
    }

    pub(super) fn turn_to(&mut self, file: usize, holders: impl Iterator<Item = usize>) {
        self.holders.turn_to(holders);
        self.writers.truncate(0);
        if let Some(writes) = self.bulk.tables.writes {
            writes.for_each(file, |site, weight| _ = self.writers.push([site as u64, weight]));
        }
    }

    pub(super) fn is_written(&self) -> bool {
        !self.writers.is_empty()
    }

    /// The leader of `file`, which is the `given` one if that holds it; and what the leader waits for
    /// its quorum, if there are writes and it can serve them.
    pub(super) fn leader(&mut self, file: usize, given: Site) -> (Site, Option<Micros>) {
        let Self { bulk: Bulk { store, .. }, holders, writers, candidates } = self;
        // The first of the cheapest leads, so today's leader goes first.
        let today = store.terms.current_leaders.map_or(NO_SITE, |leaders| leaders[file]);
        let first = [given, today].into_iter().find(|site| holders.sites.contains(site));
        let is_rival = |&site: &Site| first != Some(given) && first != Some(site);
        candidates.truncate(0);
        for site in first.into_iter().chain(holders.sites.iter().copied().filter(is_rival)) {
            candidates.push(site);
        }

        let writes = || writers.iter().map(|&[site, weight]| (site as usize, weight));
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
