//! How the reads are spread over latencies.

use crate::evaluate::latency::{Reads, reads_in};
use crate::evaluate::table::Table;
use crate::workspace::{List, Plain, Size};
use crate::{Error, MAX_RTT, Micros, Problem, Site, Weight, Workspace};

/// The least latencies within which so many percent of some reads are served. Without reads they
/// are 0.
///
/// It is three plain numbers, so that a table of them can be a C array.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Percentiles {
    /// The median.
    pub p50: Micros,
    /// 95%.
    pub p95: Micros,
    /// 99%.
    pub p99: Micros,
}

#[allow(unsafe_code)]
// SAFETY: three `u32`s in C layout have no padding.
unsafe impl Plain for Percentiles {
    const ZERO: Self = Self { p50: 0, p95: 0, p99: 0 };
}

/// What one reader reads from one holder: the weight, above the bits of the latency.
type Flow = u64;
const LATENCY_BITS: u32 = MAX_RTT.count_ones();

pub(super) struct Spread<'w> {
    /// Each reader's percentiles, once it is added.
    pub(super) by_site: &'w mut [Percentiles],
    flows: List<'w, Flow>,
    /// The weight that each holder serves. All zero between readers.
    served: &'w mut [Weight],
}

/// A reader reads each file from one holder.
const fn most_flows(sites: usize, files: usize) -> usize {
    sites.saturating_mul(if sites < files { sites } else { files })
}

impl<'w> Spread<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Size::ZERO.and::<Percentiles>(sites).and::<Flow>(most_flows(sites, files)).and::<u64>(sites)
    }

    pub(super) fn new(problem: &Problem<'_>, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        let sites = problem.sites();
        let flows = workspace.list(most_flows(sites, problem.files()))?;
        Ok(Self { by_site: workspace.take(sites)?, flows, served: workspace.take(sites)? })
    }

    /// Adds the reader whose sites are in `order`, and returns its reads.
    pub(super) fn add_reader(
        &mut self,
        problem: &Problem<'_>,
        copies: &Table<'_>,
        order: &[Site],
    ) -> Reads {
        let (reader, start) = (usize::from(order[0]), self.flows.len());
        let serves = |holder, weight| self.served[holder] += weight;
        let reads = reads_in(problem, copies, order, 0..copies.tiles(), serves);
        for (holder, weight) in self.served.iter_mut().enumerate().filter(|(_, it)| **it > 0) {
            let latency = problem.network.rtt(reader, holder);
            self.flows.push(core::mem::take(weight) << LATENCY_BITS | Flow::from(latency));
        }
        self.by_site[reader] = percentiles(&self.flows[start..]);
        reads
    }

    pub(super) fn percentiles(&self) -> Percentiles {
        percentiles(&self.flows)
    }

    pub(super) fn slower_than(&self, latency: Micros) -> Weight {
        within(&self.flows, MAX_RTT) - within(&self.flows, latency)
    }
}

/// The weight that waits no longer than `latency`.
fn within(flows: &[Flow], latency: Micros) -> Weight {
    let is_within = |&&flow: &&Flow| flow as Micros & MAX_RTT <= latency;
    flows.iter().filter(is_within).map(|flow| flow >> LATENCY_BITS).sum()
}

fn percentiles(flows: &[Flow]) -> Percentiles {
    let total = within(flows, MAX_RTT);
    let [p50, p95, p99] = [50, 95, 99].map(|percent| {
        let (mut low, mut high) = (0, MAX_RTT);
        while low < high {
            let middle = low.midpoint(high);
            let is_enough = 100 * within(flows, middle) >= percent * total;
            if is_enough { high = middle } else { low = middle + 1 }
        }
        low
    });
    Percentiles { p50, p95, p99 }
}
