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
mod reads;
mod spread;
mod violations;
mod writes;

pub use super::bans::store_detours as detours;
pub use spread::Percentiles;
pub use violations::{Violation, violations};

pub(super) use violations::find_violations;

use super::limits::Zones;
use super::{bans, failure, table, windows};
use crate::workspace::Size;
use crate::{
    Bulk, Copies, Cost, Error, Micros, Minimise, NO_LIMIT, Site, Store, Weight, Workspace,
};
use reads::Readers;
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
    let plain = Size::of_buffer(super::workspace_size(sites, files, rules));
    size(sites, files, rules).or(plain.plus(Zones::size(sites))).buffer()
}

/// What is enough for any call that goes a window at a time.
pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
    let results = Readers::size(sites, files).plus(Writes::size(sites, files));
    let span = windows::span(sites, files);
    let in_window = bans::size(sites, span, rules).or(failure::size(sites, span));
    let window = windows::size(sites, files, rules).plus(in_window).plus(Zones::size(sites));
    results.plus(Sizes::size(sites)).plus(window)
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
    workspace: Workspace<'w>,
) -> Result<Evaluation<'w>, Error> {
    table::check(&store.problem, placement)?;
    let placement = Copies::table(store.files(), placement);
    measure(&Bulk::from(*store), placement, leaders, true, failed, workspace)
}

/// The same for a `placement` that is known to fit. Without writes, `elects` may be false.
pub(super) fn measure<'w>(
    bulk: &Bulk<'_>,
    placement: Copies<'_>,
    leaders: Option<&[Site]>,
    elects: bool,
    failed: &[Site],
    mut workspace: Workspace<'w>,
) -> Result<Evaluation<'w>, Error> {
    let (store, files) = (&bulk.store, bulk.files());
    check_leaders(store, leaders)?;
    table::check_failed(&store.problem, failed)?;
    let led = if elects { files } else { 0 };
    let writes = Writes::new(bulk, led, placement, leaders, failed, &mut workspace)?;
    let Sizes { stored, bill, moves, moved, .. } = Sizes::new(bulk, placement, &mut workspace)?;
    let readers = Readers::new(bulk, placement, failed, &mut workspace)?;

    let Readers { spread, second: worst_after_loss, .. } = readers;
    for (worst, &reached) in worst_after_loss.iter_mut().zip(&*readers.reached) {
        *worst = if reached as usize == files { *worst } else { NO_LIMIT };
    }
    let reads = super::Evaluation {
        cost: readers.costs.iter().sum(),
        weight: readers.weights.iter().sum(),
        stretch: readers.stretch,
        floors: readers.floors,
        worst: readers.worst,
        site_costs: readers.costs,
        site_weights: readers.weights,
        lost: readers.lost.into_slice(),
        moves,
        cut_off: readers.cut_off.iter().map(|&files| u64::from(files)).sum(),
    };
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

/// What the copies take.
struct Sizes<'w> {
    stored: &'w [u64],
    /// Whether each site holds anything, if only an empty file.
    is_used: &'w [bool],
    bill: u128,
    moves: u64,
    moved: u128,
}

impl<'w> Sizes<'w> {
    const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u64>(sites).and::<bool>(sites)
    }

    fn new(
        bulk: &Bulk<'_>,
        placement: Copies<'_>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let (stored, is_used) =
            (workspace.take::<u64>(bulk.sites())?, workspace.take(bulk.sites())?);
        let (mut moves, mut moved) = (0, 0);
        for file in 0..bulk.files() {
            let size = bulk.store.size(file);
            for site in placement.holders(file) {
                (stored[site], is_used[site]) = (stored[site] + size, true);
            }
            let Some(current) = bulk.tables.current else { continue };
            let mut today = current.holders(file).peekable();
            for site in placement.holders(file) {
                while today.next_if(|&other| other < site).is_some() {}
                if today.peek() != Some(&site) {
                    (moves, moved) = (moves + 1, moved + u128::from(size));
                }
            }
        }
        let price = |site| u128::from(stored[site]) * u128::from(bulk.store.price(site));
        let bill = (0..bulk.sites()).map(price).sum();
        Ok(Self { stored, is_used, bill, moves, moved })
    }
}
