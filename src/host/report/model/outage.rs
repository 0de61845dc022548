//! The single failure that harms a placement most.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::{Store, Subject};
use crate::evaluate::{self, Domain};
use crate::host::failure::Failure;
use crate::host::run::Memory;
use crate::{Bulk, Cost, Micros, Site, Weight};

/// A code is evaluated anew for each failure, which is left out where it would take longer than this.
const CODED_FAILURES: Duration = Duration::from_secs(1);

/// The loss of one site or, where there are zones, of one zone.
#[derive(Clone, Debug)]
pub struct Outage {
    pub sites: Vec<Site>,
    pub lost: u32,
    /// The cost, the demand and the longest read of the files that are left.
    pub cost: Cost,
    pub weight: Weight,
    pub worst: Micros,
}

impl Outage {
    /// The failure that loses most files, and among those leaves the highest cost. For a code
    /// there is no answer if it takes too long, or passes the `deadline`.
    pub(super) fn worst(
        store: &Store<'_>,
        deadline: Option<Instant>,
    ) -> Result<Option<Self>, Failure> {
        let problem = &store.subject.problem;
        let sites = problem.sites();
        let zone_of = |site| store.subject.zone(site);
        let members = |zone| (0..sites as Site).filter(move |&site| zone_of(site.into()) == zone);

        let Some((code, _)) = store.code()? else {
            let mut memory = Memory::for_measuring(problem)?;
            let held = store.placement.held.copies();
            let evaluate::Failure { index, lost_files: lost, cost, weight, worst, .. } =
                evaluate::bulk::worst_failure(problem, held, Domain::Zone, memory.workspace())?;
            return Ok(Some(Self { sites: members(index).collect(), lost, cost, weight, worst }));
        };
        let (slots, coded) = (code.slots() as u64, store.placement.coded.len() as u64);
        if time_for_failures(problem, slots, coded) > CODED_FAILURES {
            return Ok(None);
        }
        let zones = (0..sites as u32).map(|zone| members(zone).collect::<Vec<_>>());
        let mut outages = Vec::new();
        for sites in zones.filter(|sites| !sites.is_empty()) {
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Ok(None);
            }
            let left = store.reads(&sites)?;
            let (lost, worst) = (left.lost.len() as u32, left.worst());
            outages.push(Self { sites, lost, cost: left.cost, weight: left.weight, worst });
        }
        let harm = |it: &Self| (it.lost, Reverse(it.weight), it.cost, it.worst);
        Ok(outages.into_iter().rev().max_by_key(harm))
    }

    pub fn zone<'a>(&self, subject: Subject<'a>) -> Option<&'a str> {
        subject.input.zones.as_ref()?.name_of((*self.sites.first()?).into())
    }
}

/// About how long it takes to try every failure of a code with `slots` slots, `coded` of them coded.
/// It goes by sizes alone, so that equal runs print equal reports.
fn time_for_failures(problem: &Bulk<'_>, slots: u64, coded: u64) -> Duration {
    let (sites, files) = (problem.sites() as u64, problem.files() as u64);
    let elimination = coded.min(files).pow(2).saturating_mul(files);
    let per_reader = elimination.saturating_add(files * files + 8 * slots.min(sites * files));
    Duration::from_nanos(per_reader.saturating_mul(sites * sites))
}

/// The most of that time which any code for `problem` is given.
pub fn most_time_for_failures(problem: &Bulk<'_>) -> Duration {
    time_for_failures(problem, problem.network().slots(), u64::MAX).min(CODED_FAILURES)
}
