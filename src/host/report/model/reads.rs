//! What a placement gives its readers, as the library's evaluators measure it.

use super::Subject;
use crate::host::failure::Failure;
use crate::host::run::Memory;
use crate::host::text::average_ms;
use crate::{Cost, Micros, NO_LIMIT, Problem, Ratio, Site, Weight, code, evaluate};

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

impl Reads {
    pub fn of_plain(problem: &Problem<'_>, held: &[u8], failed: &[Site]) -> Result<Self, Failure> {
        let mut memory = Memory::for_problem(problem, evaluate::workspace_size)?;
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

    pub(super) fn of_code(subject: Subject<'_>, found: &code::Evaluation<'_>) -> Self {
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

    /// Every site's worst read and floor.
    pub fn times(&self) -> impl Iterator<Item = Micros> {
        self.sites.iter().flat_map(|site| [site.worst].into_iter().chain(site.floor))
    }

    /// The longest read of all.
    pub fn worst(&self) -> Micros {
        self.sites.iter().map(|site| site.worst).max().unwrap_or(0)
    }
}
