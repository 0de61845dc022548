//! What a placement gives its readers and writers, and what it takes, as the library's evaluators measure it.

use super::{Spread, Subject};
use crate::host::failure::Failure;
use crate::host::run::Memory;
use crate::host::tables::Held;
use crate::host::text::average_ms;
use crate::{Cost, Micros, NO_LIMIT, Ratio, Site, Weight, code, evaluate};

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
    /// The pairs of a reader and a file whose holders it has no link to. They count in no figure either.
    pub cut_off: u64,
    /// The 50th, 95th and 99th percentile.
    pub percentiles: [Micros; 3],
    /// The demand that waits longer than the latency of `--slo`.
    pub slow: Weight,
    pub writes: Option<Writes>,
    pub bill: u128,
    /// The size of the copies that today's placement lacks.
    pub moved: u128,
    pub objective: u128,
    pub coded: Option<CodedReads>,
}

#[derive(Clone, Debug)]
pub struct Writes {
    pub cost: Cost,
    /// The writes that are served.
    pub weight: Weight,
    pub worst: Micros,
    /// Each file's leader. A lost file has `NO_SITE`.
    pub leaders: Vec<Site>,
    /// The files that are written to and have no quorum. Their writes count in no other figure.
    pub unwritable: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SiteReads {
    pub floor: Option<Micros>,
    pub worst: Micros,
    pub cost: Cost,
    pub weight: Weight,
    pub percentiles: [Micros; 3],
    /// Under `--survive`: its longest read whichever zone is lost, unless that can lose a file.
    pub worst_after_loss: Option<Micros>,
    pub write_cost: Cost,
    pub write_weight: Weight,
    /// The size of all that it holds.
    pub stored: u64,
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

impl Reads {
    /// A file with none of `leaders` has its best one.
    pub fn of_plain(
        subject: Subject<'_>,
        held: &Held,
        leaders: Option<&[Site]>,
        failed: &[Site],
    ) -> Result<Self, Failure> {
        let (problem, mut memory) = (&subject.problem, Memory::for_measuring(&subject.problem)?);
        let all =
            evaluate::bulk::evaluate(problem, held.copies(), leaders, failed, memory.workspace())?;
        let found = all.reads;
        let known = |micros: &Micros| Some(*micros).filter(|&micros| micros != NO_LIMIT);
        let three = |it: evaluate::store::Percentiles| [it.p50, it.p95, it.p99];
        let site = |site: usize| SiteReads {
            floor: known(&found.floors[site]),
            worst: found.worst[site],
            cost: found.site_costs[site],
            weight: found.site_weights[site],
            percentiles: three(all.site_percentiles[site]),
            worst_after_loss: all.worst_after_loss.get(site).and_then(known),
            write_cost: all.site_write_costs[site],
            write_weight: all.site_write_weights[site],
            stored: all.stored[site],
        };
        Ok(Self {
            cost: found.cost,
            weight: found.weight,
            stretch: found.stretch,
            sites: (0..subject.problem.sites()).map(site).collect(),
            lost: found.lost.into(),
            percentiles: three(all.percentiles),
            slow: all.slow,
            cut_off: found.cut_off,
            writes: subject.has_writes().then(|| Writes {
                cost: all.write_cost,
                weight: all.write_weight,
                worst: all.worst_write,
                leaders: all.leaders.into(),
                unwritable: all.unwritable.into(),
            }),
            bill: all.bill,
            moved: all.moved,
            objective: all.objective,
            coded: None,
        })
    }

    /// `holders` has the site of each slot, in order.
    pub(super) fn of_code(
        subject: Subject<'_>,
        holders: &[Site],
        found: &code::Evaluation<'_>,
    ) -> Self {
        let (network, files) = (subject.problem.network(), subject.problem.files());
        let mut all = Vec::new();
        let site = |(reader, latencies): (usize, &[Micros])| {
            let served = (0..files).filter(|&file| latencies[file] != NO_LIMIT);
            let waits: Vec<_> =
                served.map(|it| (latencies[it], subject.demand(reader, it))).collect();
            all.extend_from_slice(&waits);
            let before = |site: usize| holders.partition_point(|&it| usize::from(it) < site);
            SiteReads {
                floor: network.floor(reader, files),
                worst: found.worst[reader],
                cost: waits.iter().map(|&(latency, weight)| weight * Cost::from(latency)).sum(),
                weight: waits.iter().map(|&(_, weight)| weight).sum(),
                percentiles: Spread::new(waits).percentiles(),
                stored: (before(reader + 1) - before(reader)) as u64,
                ..SiteReads::default()
            }
        };
        let sites: Vec<_> = found.latency.chunks_exact(files).enumerate().map(site).collect();
        Self {
            cost: found.cost,
            weight: sites.iter().map(|site| site.weight).sum(),
            percentiles: Spread::new(all).percentiles(),
            slow: 0,
            cut_off: 0,
            writes: None,
            bill: holders.len() as u128,
            moved: 0,
            objective: found.cost.into(),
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

    pub fn write_cost(&self) -> Cost {
        self.writes.as_ref().map_or(0, |writes| writes.cost)
    }

    /// The cost of the reads and the writes together.
    pub fn total_cost(&self) -> Cost {
        self.cost + self.write_cost()
    }

    /// The reads and the writes that are served.
    pub fn total_weight(&self) -> Weight {
        self.weight + self.writes.as_ref().map_or(0, |writes| writes.weight)
    }

    pub fn leaders(&self) -> Option<&[Site]> {
        self.writes.as_ref().map(|writes| &*writes.leaders)
    }

    pub fn stored(&self) -> u128 {
        self.sites.iter().map(|site| u128::from(site.stored)).sum()
    }

    /// Every site's worst reads, floor and percentiles.
    pub fn times(&self) -> impl Iterator<Item = Micros> {
        self.sites.iter().flat_map(|site| {
            [site.worst]
                .into_iter()
                .chain(site.floor)
                .chain(site.worst_after_loss)
                .chain(site.percentiles)
        })
    }

    /// The longest read of all.
    pub fn worst(&self) -> Micros {
        self.sites.iter().map(|site| site.worst).max().unwrap_or(0)
    }
}
