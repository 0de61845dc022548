//! What any placement gives a [`Bulk`]: the calls of [`store`], for millions of files.
//!
//! Beside a few bytes for each file and rule, the workspace grows only with the square of the sites.
//! The time goes with the entries and the copies, and with one walk over the sites for each reader
//! and 64 files.
//!
//! ```
//! use geoplace::evaluate::bulk;
//! use geoplace::{Bulk, Copies, Entries, Network, Rules, Tables, Terms, Workspace};
//!
//! // The first file is read at the far end of a line, and the second nowhere. Both lie at its start.
//! let network = Network::new(&[0, 10, 30, 10, 0, 20, 30, 20, 0], &[2, 1, 1])?;
//! let tables = Tables::new(Entries::new(&[0, 1, 1], &[2], &[5]));
//! let problem = Bulk::new(network, tables, Rules::default(), Terms::default())?;
//! let placement = Copies::new(&[0, 1, 2], &[0, 0]);
//!
//! let mut memory = vec![0; bulk::workspace_size(&problem)];
//! let found = bulk::evaluate(&problem, placement, None, &[], Workspace::new(&mut memory))?;
//! assert_eq!((found.reads.cost, found.stored), (150, &[2, 0, 0][..]));
//! # Ok::<(), geoplace::Error>(())
//! ```

use super::{Detour, Domain, Failure, bans, failure, store, windows};
use crate::{Bulk, Copies, Error, Input, Site, Workspace};

pub use store::{Evaluation, Percentiles, Violation};

/// The workspace that is enough for any call of this module, in bytes.
pub const fn workspace_size(bulk: &Bulk<'_>) -> usize {
    store::size(bulk.sites(), bulk.files(), bulk.rules().list.len()).buffer()
}

/// As [`store::evaluate`]. There are no leaders in the result unless there are writes.
///
/// # Errors
///
/// `placement` does not fit `bulk`, `leaders` has the wrong length, it or `failed` names no site, or
/// the workspace is below [`workspace_size`].
pub fn evaluate<'w>(
    bulk: &Bulk<'_>,
    placement: Copies<'_>,
    leaders: Option<&[Site]>,
    failed: &[Site],
    workspace: Workspace<'w>,
) -> Result<Evaluation<'w>, Error> {
    check(bulk, placement)?;
    store::measure(bulk, placement, leaders, bulk.tables.writes.is_some(), failed, workspace)
}

/// As [`store::violations`].
///
/// # Errors
///
/// As [`evaluate()`]. Then `found` is not called.
pub fn violations(
    bulk: &Bulk<'_>,
    placement: Copies<'_>,
    leaders: Option<&[Site]>,
    workspace: Workspace<'_>,
    mut found: impl FnMut(Violation),
) -> Result<(), Error> {
    check(bulk, placement)?;
    store::find_violations(bulk, placement, leaders, workspace, &mut found)
}

/// As [`evaluate::worst_failure`](super::worst_failure). It looks at each reader and file.
///
/// # Errors
///
/// `placement` does not fit `bulk`, or the workspace is below [`workspace_size`].
pub fn worst_failure(
    bulk: &Bulk<'_>,
    placement: Copies<'_>,
    domain: Domain,
    mut workspace: Workspace<'_>,
) -> Result<Failure, Error> {
    check(bulk, placement)?;
    let mut tally = failure::Tally::new(&bulk.store.problem, domain, &mut workspace)?;
    windows::for_each(bulk, Some(placement), &[], workspace, |window, scratch| {
        tally.add(&window.store.problem, window.copies, scratch)
    })?;
    Ok(tally.worst())
}

/// As [`store::detours`], but reader by reader only within each run of some thousands of files.
///
/// # Errors
///
/// The workspace is below [`workspace_size`].
pub fn detours(
    bulk: &Bulk<'_>,
    workspace: Workspace<'_>,
    mut found: impl FnMut(Detour),
) -> Result<(), Error> {
    windows::for_each(bulk, None, &[], workspace, |window, scratch| {
        bans::store_detours(window.store, scratch, |detour| {
            let (file, rule) = (window.first as u32 + detour.file, window.rules[detour.rule]);
            found(Detour { file, rule: rule as usize, ..detour });
        })
    })
}

fn check(bulk: &Bulk<'_>, placement: Copies<'_>) -> Result<(), Error> {
    placement.check(Input::Placement, (bulk.sites(), bulk.files()))
}
