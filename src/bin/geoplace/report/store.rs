//! A placement, plain or coded, measured by the library's evaluators.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use geoplace::code::{self, Code};
use geoplace::evaluate::{self, Domain};
use geoplace::{Cost, Error, Micros, NO_LIMIT, NO_SITE, Problem, Ratio, Site, Weight};

use super::Subject;
use crate::failure::Failure;
use crate::read::{CodedSlot, Placement};
use crate::search::Memory;
use crate::text::average_ms;

/// A code is evaluated anew for each failure, which is left out where it would take longer than this.
const CODED_FAILURES: Duration = Duration::from_secs(1);

/// What each site holds, and which sites have failed.
#[derive(Debug)]
pub struct Store<'a> {
    pub subject: Subject<'a>,
    pub placement: Placement,
    pub failed: Vec<Site>,
    /// Where some slot is coded: every slot, in the order of [`Fetch::slot`] within each site.
    code: Option<Slots>,
}

#[derive(Debug, Default)]
struct Slots {
    holders: Vec<Site>,
    generator: Vec<u8>,
}

/// What a placement gives its readers. The files in `lost` count in no other figure.
#[derive(Clone, Debug)]
pub struct Reads {
    pub cost: Cost,
    /// The demand that is served.
    pub weight: Weight,
    /// Absent where there are fewer slots than files, and so no floors.
    pub stretch: Option<Ratio>,
    pub sites: Vec<SiteReads>,
    /// The files that cannot be read.
    pub lost: Vec<u32>,
    pub coded: Option<CodedReads>,
}

#[derive(Clone, Copy, Debug)]
pub struct SiteReads {
    pub floor: Option<Micros>,
    pub worst: Micros,
    pub cost: Cost,
    pub weight: Weight,
}

/// What coding asks of readers, and how the code stands with the rules.
#[derive(Clone, Copy, Debug)]
pub struct CodedReads {
    /// The demand for reads that take more than one slot.
    pub weight: Weight,
    /// The sum of weight times the slots that a read takes beyond one.
    pub extra_fetches: u64,
    pub most_fetches: u32,
    /// Whether the code is admissible on a nearest-neighbour graph.
    pub admissible: bool,
    pub(super) broken_rule: Option<usize>,
    pub(super) short_of_copies: Option<usize>,
}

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
    pub fn zone<'a>(&self, subject: Subject<'a>) -> Option<&'a str> {
        subject.input.zones.as_ref()?.name_of((*self.sites.first()?).into())
    }
}

/// How one reader gets one file. A lost file has nothing here.
#[derive(Clone, Debug, Default)]
pub struct Route {
    pub latency: Option<Micros>,
    /// The site to read from, unless the file is decoded.
    pub holder: Option<Site>,
    /// The nearest other site with a plain copy.
    pub next: Option<Site>,
    /// In a coded placement, the file is the sum of these.
    pub recovery: Vec<Fetch>,
}

/// One slot, times a coefficient.
#[derive(Clone, Copy, Debug)]
pub struct Fetch {
    pub site: Site,
    /// Counted from 0 through the site's plain files, and on through its coded slots.
    pub slot: usize,
    pub coefficient: u8,
}

/// The workspace for any call of [`evaluate`].
pub(super) fn memory(problem: &Problem<'_>) -> Result<Memory, Failure> {
    let rules = problem.rules().list.len();
    Memory::new(evaluate::workspace_size(problem.sites(), problem.files(), rules))
}

/// About how long it takes to try every failure of a code with `slots` slots, `mixed` of them coded.
/// It goes by sizes alone, so that equal runs print equal reports.
fn time_for_failures(problem: &Problem<'_>, slots: u64, mixed: u64) -> Duration {
    let (sites, files) = (problem.sites() as u64, problem.files() as u64);
    let elimination = mixed.min(files).pow(2).saturating_mul(files);
    let per_reader = elimination.saturating_add(files * files + 8 * slots.min(sites * files));
    Duration::from_nanos(per_reader.saturating_mul(sites * sites))
}

/// The most of that time which any code for `problem` is given.
pub fn most_time_for_failures(problem: &Problem<'_>) -> Duration {
    time_for_failures(problem, problem.network().slots(), u64::MAX).min(CODED_FAILURES)
}

impl Reads {
    pub fn of_plain(problem: &Problem<'_>, held: &[u8], failed: &[Site]) -> Result<Self, Failure> {
        let mut memory = memory(problem)?;
        let found = evaluate::evaluate(problem, held, failed, memory.workspace())?;
        let site = |site: usize| SiteReads {
            floor: Some(found.floors[site]).filter(|&floor| floor != NO_LIMIT),
            worst: found.worst[site],
            cost: found.site_costs[site],
            weight: found.site_weights[site],
        };
        Ok(Self {
            cost: found.cost,
            weight: found.weight,
            stretch: found.stretch,
            sites: (0..problem.sites()).map(site).collect(),
            lost: found.lost.into(),
            coded: None,
        })
    }

    fn of_code(subject: Subject<'_>, found: &code::Evaluation<'_>) -> Self {
        let (network, files) = (subject.problem.network(), subject.problem.files());
        let site = |(reader, latencies): (usize, &[Micros])| {
            let floor = network.floor(reader, files);
            let mut reads = SiteReads { floor, worst: found.worst[reader], cost: 0, weight: 0 };
            for file in (0..files).filter(|&file| latencies[file] != NO_LIMIT) {
                reads.weight += subject.demand(reader, file);
                reads.cost += subject.demand(reader, file) * Cost::from(latencies[file]);
            }
            reads
        };
        let sites: Vec<_> = found.latency.chunks_exact(files).enumerate().map(site).collect();
        Self {
            cost: found.cost,
            weight: sites.iter().map(|site| site.weight).sum(),
            stretch: Some(found.stretch),
            sites,
            lost: (0..files as u32)
                .filter(|&file| found.latency[file as usize] == NO_LIMIT)
                .collect(),
            coded: Some(CodedReads {
                weight: found.decoded_weight,
                extra_fetches: found.extra_fetches,
                most_fetches: found.most_fetches,
                admissible: found.admissible,
                broken_rule: found.broken_rule,
                short_of_copies: found.short_of_copies,
            }),
        }
    }

    pub fn average_ms(&self) -> f64 {
        average_ms(self.cost, self.weight)
    }

    /// The longest read of all.
    pub fn worst(&self) -> Micros {
        self.sites.iter().map(|site| site.worst).max().unwrap_or(0)
    }
}

impl<'a> Store<'a> {
    pub fn new(subject: Subject<'a>, placement: Placement, failed: Vec<Site>) -> Self {
        let mut store = Self { subject, placement, failed, code: None };
        store.code = (!store.placement.coded.is_empty()).then(|| store.slots());
        store
    }

    pub(super) fn of_code(subject: Subject<'a>, code: &Code<'_>) -> Self {
        let held = vec![0; subject.problem.sites() * code.files()];
        let mut placement = Placement { held, ..Placement::default() };
        for (slot, site) in code.holders().iter().map(|&site| usize::from(site)).enumerate() {
            match code.plain_file(slot) {
                Some(file) => placement.held[site * code.files() + file] = 1,
                None => {
                    placement
                        .coded
                        .push(CodedSlot { site, coefficients: code.terms(slot).collect() });
                }
            }
        }
        Self::new(subject, placement, Vec::new())
    }

    fn slots(&self) -> Slots {
        let mut slots = Slots::default();
        for site in 0..self.subject.problem.sites() {
            let mut add = |terms: &[(usize, u8)]| {
                let row = slots.generator.len();
                slots.generator.resize(row + self.subject.problem.files(), 0);
                terms.iter().for_each(|&(file, factor)| slots.generator[row + file] = factor);
                slots.holders.push(site as Site);
            };
            self.holds(site).for_each(|file| add(&[(file, 1)]));
            self.mixes(site).for_each(add);
        }
        slots
    }

    /// The files of which `site` has a plain copy.
    pub fn holds(&self, site: usize) -> impl Iterator<Item = usize> + Clone {
        let files = self.subject.problem.files();
        let row = &self.placement.held[site * files..][..files];
        (0..files).filter(|&file| row[file] != 0)
    }

    /// The coded slots of `site`: each is its files and their coefficients.
    pub fn mixes(&self, site: usize) -> impl Iterator<Item = &[(usize, u8)]> + Clone {
        let here = self.placement.coded.iter().filter(move |slot| slot.site == site);
        here.map(|slot| slot.coefficients.as_slice())
    }

    fn code<'s>(&self, slots: &'s Slots) -> Result<(Code<'s>, Memory), Failure> {
        let problem = &self.subject.problem;
        let code = Code::new(problem.files(), &slots.holders, &slots.generator)?;
        let rules = problem.rules().list.len();
        let bytes = code::workspace_size(problem.sites(), code.files(), code.slots(), rules);
        Ok((code, Memory::new(bytes)?))
    }

    pub(super) fn reads(&self, failed: &[Site]) -> Result<Reads, Failure> {
        let Some(slots) = &self.code else {
            return Reads::of_plain(&self.subject.problem, &self.placement.held, failed);
        };
        let (code, mut memory) = self.code(slots)?;
        match code::evaluate(&self.subject.problem, &code, failed, memory.workspace()) {
            Ok(found) => Ok(Reads::of_code(self.subject, &found)),
            Err(Error::Rank(file)) => Err(Failure::new(format!(
                "--placement: no combination of its slots gives the file \"{}\"",
                self.subject.file(file)
            ))),
            Err(Error::Range(geoplace::Input::Capacity, site)) => Err(Failure::new(format!(
                "--placement: \"{}\" fills more slots than the {} it has; \
                 give the --capacity or --sites that the plan was made with",
                self.subject.site(site),
                self.subject.input.capacity[site]
            ))),
            Err(error) => Err(error.into()),
        }
    }

    /// The failure that loses most files, and among those leaves the highest cost. For a code
    /// there is no answer if it takes too long, or passes the `deadline`.
    pub(super) fn worst_failure(
        &self,
        deadline: Option<Instant>,
    ) -> Result<Option<Outage>, Failure> {
        let problem = &self.subject.problem;
        let sites = problem.sites();
        let zone_of = |site: usize| problem.rules().zones.map_or(site as u32, |zones| zones[site]);
        let members = |zone| (0..sites as Site).filter(move |&site| zone_of(site.into()) == zone);

        let Some(slots) = &self.code else {
            let (held, mut memory) = (&self.placement.held, memory(problem)?);
            let evaluate::Failure { index, lost_files: lost, cost, weight, worst, .. } =
                evaluate::worst_failure(problem, held, Domain::Zone, memory.workspace())?;
            return Ok(Some(Outage { sites: members(index).collect(), lost, cost, weight, worst }));
        };
        let (slots, mixed) = (slots.holders.len() as u64, self.placement.coded.len() as u64);
        if time_for_failures(problem, slots, mixed) > CODED_FAILURES {
            return Ok(None);
        }
        let zones = (0..sites as u32).map(|zone| members(zone).collect::<Vec<_>>());
        let mut outages = Vec::new();
        for sites in zones.filter(|sites| !sites.is_empty()) {
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Ok(None);
            }
            let left = self.reads(&sites)?;
            let (lost, worst) = (left.lost.len() as u32, left.worst());
            outages.push(Outage { sites, lost, cost: left.cost, weight: left.weight, worst });
        }
        let harm = |it: &Outage| (it.lost, Reverse(it.weight), it.cost, it.worst);
        Ok(outages.into_iter().rev().max_by_key(harm))
    }

    /// How `reader` gets each file. One reader at a time, since all of them may not fit in memory.
    pub fn routes(&self, reader: usize) -> Result<Vec<Route>, Failure> {
        let (problem, held) = (&self.subject.problem, &self.placement.held);
        let known = |site| Some(site).filter(|&site| site != NO_SITE);
        let mut routes = Vec::with_capacity(problem.files());
        for file in 0..problem.files() {
            let found = evaluate::route(problem, held, &self.failed, reader, file)?;
            let (holder, next) = (known(found.holder), known(found.next_holder));
            let latency = holder.map(|holder| self.subject.rtt(reader, holder.into()));
            routes.push(Route { latency, holder, next, recovery: Vec::new() });
        }
        let Some(slots) = &self.code else {
            return Ok(routes);
        };

        let (code, mut memory) = self.code(slots)?;
        let found =
            code::recovery(problem.network(), &code, reader, &self.failed, memory.workspace())?;
        for (file, route) in routes.iter_mut().enumerate() {
            let Ok(coefficients) = found.coefficients(file) else { continue };
            let fetch = |slot: usize| {
                let site = slots.holders[slot];
                let first = slots.holders.partition_point(|&holder| holder < site);
                Fetch { site, slot: slot - first, coefficient: coefficients[slot] }
            };
            let used = (0..code.slots()).filter(|&slot| coefficients[slot] != 0);
            route.recovery = used.map(fetch).collect();
            if route.latency != Some(found.latency[file]) {
                (route.latency, route.next) = (Some(found.latency[file]), route.holder.take());
            }
        }
        Ok(routes)
    }
}
