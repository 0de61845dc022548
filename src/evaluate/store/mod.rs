//! What any placement gives a [`Store`]: reads, writes, sizes, the bill and broken terms.
//!
//! Placements and failed sites are those of [`evaluate`](super). Routes and the worst failure do not
//! depend on the terms, so that module's calls serve, with [`Store::problem`].
//!
//! ```
//! use geoplace::evaluate::store;
//! use geoplace::{Demand, Network, Problem, Quorum, Store, Terms, Workspace};
//!
//! // One file of 500 bytes lies at both ends of a line, and is written from the far end.
//! let network = Network::new(&[0, 10, 30, 10, 0, 20, 30, 20, 0], &[1, 1, 1])?;
//! let mut terms = Terms::default();
//! terms.capacity = Some(&[800; 3]);
//! terms.sizes = Some(&[500]);
//! terms.writes = Some(&[0, 0, 2]);
//! terms.quorum = Quorum::All;
//! let store = Store::new(Problem::new(network, Demand::uniform(1))?, terms)?;
//!
//! let mut memory = [0; store::workspace_size(3, 1, 0)];
//! let found = store::evaluate(&store, &[1, 0, 1], None, &[], Workspace::new(&mut memory))?;
//! assert_eq!((found.leaders, found.write_cost), (&[2][..], 60));
//! assert_eq!((found.reads.cost, found.percentiles.p95, found.bill), (10, 10, 1000));
//! # Ok::<(), geoplace::Error>(())
//! ```

mod holders;
mod spread;
mod violations;
mod writes;

pub use super::bans::store_detours as detours;
pub use spread::Percentiles;
pub use violations::{Violation, violations};

use super::latency::{self, measure};
use super::limits::{Limits, Zones};
use super::table::Table;
use crate::workspace::Size;
use crate::{Cost, Error, Micros, Minimise, NO_LIMIT, Site, Store, Weight, Workspace};
use spread::Spread;
use writes::{Writes, check_leaders};

/// What a placement gives a store. Its tables live in the workspace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evaluation<'w> {
    /// The reads, against the store's floors.
    ///
    /// Under [`Terms::survive`](crate::Terms::survive) the stretch is that of the way to a second
    /// zone, among the files that have one. With failed sites the loss has come about, and it is that
    /// of the reads as they are.
    pub reads: super::Evaluation<'w>,
    /// Under [`Terms::survive`](crate::Terms::survive), each reader's longest read whichever zone is
    /// lost, or [`NO_LIMIT`] if a file would be lost with it. Otherwise it is empty.
    pub worst_after_loss: &'w [Micros],
    /// Of all reads that are served.
    pub percentiles: Percentiles,
    /// Of each reader's.
    pub site_percentiles: &'w [Percentiles],
    /// The reads that wait longer than the latency of [`Terms::slo`](crate::Terms::slo), or 0.
    pub slow: Weight,
    /// Each file's leader, or [`NO_SITE`](crate::NO_SITE) for one that is lost.
    pub leaders: &'w [Site],
    /// The sum of writes times their latency.
    pub write_cost: Cost,
    /// The writes that are served. `write_cost` over this is their average in microseconds.
    pub write_weight: Weight,
    /// The longest of those writes.
    pub worst_write: Micros,
    /// Each writer's part of `write_cost`.
    pub site_write_costs: &'w [Cost],
    /// Each writer's part of `write_weight`.
    pub site_write_weights: &'w [Weight],
    /// The files that are written and have no quorum, or no leader with the links that it needs, lowest
    /// first. Their writes count nowhere.
    pub unwritable: &'w [u32],
    /// The size of each site's copies. Here and below, those at failed sites count too.
    pub stored: &'w [u64],
    /// The sum of size times price over all copies.
    pub bill: u128,
    /// The size of the moves from [`Rules::current`](crate::Rules::current), or 0 without one.
    pub moved: u128,
    /// What [`Terms::minimise`](crate::Terms::minimise) names.
    pub objective: u128,
}

/// The workspace that is enough for any call of this module and of [`evaluate`](super), in bytes,
/// with `rules` entries in [`Rules::list`](crate::Rules::list).
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    let reads = latency::size(sites, files, rules).plus(Spread::size(sites, files));
    let results = Writes::size(sites, files).and::<Micros>(sites).and::<u64>(sites);
    let largest = reads.plus(results).or(violations::size(sites, files, rules));
    let plain = Size::of_buffer(super::workspace_size(sites, files, rules));
    largest.or(plain).plus(Zones::size(sites)).buffer()
}

/// Measures `placement` without the copies at the `failed` sites.
///
/// `leaders` has one site for each file. Where it names no working holder, or is absent, the file is
/// led by the holder that makes its writes cheapest: among ties today's leader, then the lowest.
///
/// # Errors
///
/// `placement` is not a table of zeros and ones for `store`, `leaders` has the wrong length, it or
/// `failed` names no site, or the workspace is below [`workspace_size`].
pub fn evaluate<'w>(
    store: &Store<'_>,
    placement: &[u8],
    leaders: Option<&[Site]>,
    failed: &[Site],
    mut workspace: Workspace<'w>,
) -> Result<Evaluation<'w>, Error> {
    let (problem, survive) = (&store.problem, store.terms.survive);
    check_leaders(store, leaders)?;
    let copies = Table::of_copies(problem, placement, failed, &mut workspace)?;
    let mut limits = Limits::new(store, &mut workspace)?;
    let mut spread = Spread::new(problem, &mut workspace)?;
    let worst_after_loss = workspace.take(if survive { store.sites() } else { 0 })?;
    let stored = workspace.take(store.sites())?;
    let writes = Writes::new(store, &copies, leaders, &mut workspace)?;

    let after_loss = survive && failed.is_empty();
    let of_reader = |limits: &mut Limits<'_>, order: &[Site], floor: Option<Micros>| {
        let reads = spread.add_reader(problem, &copies, order);
        let mut longest = reads.longest;
        if let Some(worst) = worst_after_loss.get_mut(usize::from(order[0])) {
            let (second, reached) = limits.zones.longest_after_loss(problem, &copies, order);
            *worst = if reached == store.files() { second } else { NO_LIMIT };
            longest = if after_loss { second } else { longest };
        }
        (reads, floor.map(|floor| limits.stretch(&copies, order, floor, longest, after_loss)))
    };
    let reads = measure(problem, placement, &copies, &mut limits, &mut workspace, of_reader)?;

    let (bill, moved) = add_sizes(store, placement, stored);
    let write_cost = writes.site_costs.iter().sum();
    let for_moves = u128::from(store.move_cost()) * u128::from(reads.moves);
    Ok(Evaluation {
        reads,
        worst_after_loss,
        percentiles: spread.percentiles(),
        slow: store.terms.slo.map_or(0, |slo| spread.slower_than(slo.latency)),
        site_percentiles: spread.by_site,
        leaders: writes.leaders,
        write_cost,
        write_weight: writes.site_weights.iter().sum(),
        worst_write: writes.worst,
        site_write_costs: writes.site_costs,
        site_write_weights: writes.site_weights,
        unwritable: writes.unwritable,
        stored,
        bill,
        moved,
        objective: match store.terms.minimise {
            Minimise::Latency => u128::from(reads.cost + write_cost) + for_moves,
            Minimise::Bill => bill,
        },
    })
}

/// Fills `stored` with each site's size, and returns the bill and the size moved.
fn add_sizes(store: &Store<'_>, placement: &[u8], stored: &mut [u64]) -> (u128, u128) {
    let (files, mut bill, mut moved) = (store.files(), 0, 0);
    for (site, row) in placement.chunks_exact(files).enumerate() {
        let sizes =
            || row.iter().enumerate().map(|(file, &held)| store.size(file) * u64::from(held));
        stored[site] = sizes().sum();
        bill += u128::from(stored[site]) * u128::from(store.price(site));
        if let Some(current) = store.problem.rules.current {
            let today = &current[site * files..][..files];
            let new = sizes().zip(today).map(|(size, &held)| size * u64::from(held == 0));
            moved += u128::from(new.sum::<u64>());
        }
    }
    (bill, moved)
}
