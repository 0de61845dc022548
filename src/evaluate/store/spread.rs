//! How the reads are spread over latencies.

use crate::evaluate::latency::Reads;
use crate::evaluate::table::{TILE, ones};
use crate::evaluate::windows::Window;
use crate::workspace::{Plain, Size};
use crate::{Cost, Error, MAX_RTT, Micros, Site, Weight, Workspace};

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
    /// Each reader's percentiles, once it is finished.
    pub(super) by_site: &'w mut [Percentiles],
    /// A row for each reader, with a place for each holder or, if those are fewer, for each file.
    flows: &'w mut [Flow],
}

/// A reader reads each file from one holder.
const fn most_flows(sites: usize, files: usize) -> usize {
    sites.saturating_mul(if sites < files { sites } else { files })
}

impl<'w> Spread<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Size::ZERO.and::<Percentiles>(sites).and::<Flow>(most_flows(sites, files))
    }

    pub(super) fn new(
        sites: usize,
        files: usize,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let flows = workspace.take(most_flows(sites, files))?;
        Ok(Self { by_site: workspace.take(sites)?, flows })
    }

    /// Adds the reads in `window` of the reader whose sites are in `order`, and returns them.
    pub(super) fn add(&mut self, window: &Window<'_>, order: &[Site]) -> Reads {
        let (problem, reader) = (&window.store.problem, usize::from(order[0]));
        let width = self.flows.len() / problem.sites();
        let (row, mut reads) = (&mut self.flows[reader * width..][..width], Reads::default());
        for tile in 0..window.copies.tiles() {
            let asked = window.asked.tile(tile)[reader];
            let cut_off = window.copies.first(tile, order, |holder, files| {
                let latency = problem.network.rtt(reader, holder);
                let weight = |bit| problem.demand.weight(reader, tile * TILE + bit);
                let weight: Weight = ones(files & asked).map(weight).sum();
                let first_file = tile * TILE + files.trailing_zeros() as usize;
                let flow = &mut row[if width < problem.sites() { first_file } else { holder }];
                *flow = (*flow + (weight << LATENCY_BITS)) | Flow::from(latency);
                reads.cost += weight * Cost::from(latency);
                reads.served += weight;
                reads.longest = reads.longest.max(latency);
            });
            reads.cut_off += cut_off.count_ones();
        }
        reads
    }

    /// Drops the flows that have no weight, and finds each reader's percentiles.
    pub(super) fn finish(&mut self) {
        let flows = core::mem::take(&mut self.flows);
        let (width, mut kept) = (flows.len() / self.by_site.len(), 0);
        for (reader, own) in self.by_site.iter_mut().enumerate() {
            let start = kept;
            for place in reader * width..(reader + 1) * width {
                flows[kept] = flows[place];
                kept += usize::from(flows[place] >> LATENCY_BITS > 0);
            }
            *own = percentiles(&flows[start..kept]);
        }
        self.flows = &mut flows[..kept];
    }

    pub(super) fn percentiles(&self) -> Percentiles {
        percentiles(self.flows)
    }

    pub(super) fn slower_than(&self, latency: Micros) -> Weight {
        within(self.flows, MAX_RTT) - within(self.flows, latency)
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
