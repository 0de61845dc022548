//! A code that meets every floor by design.
//!
//! Stack the identity on a Cauchy matrix, and any `files` different rows determine every file. The
//! field has room for 256 rows in all. A network with more slots gives one row to several of them,
//! which is harmless while no reader has two of those among its nearest `files`.

use super::{Code, Meter, field, unmetered};
use crate::model::bits;
use crate::workspace::Size;
use crate::{Error, Input, Network, Site, Workspace};

const ROWS: usize = 256;
type RowSet = [u64; ROWS / 64];

pub(super) const fn size(sites: usize, slots: usize) -> Size {
    let by_site = Size::ZERO.and::<Site>(sites).and::<RowSet>(sites);
    by_site.and::<u16>(sites.saturating_mul(sites)).and::<u8>(slots)
}

/// The slots of the code that [`mds`] builds: all that the network has, but at no site more than
/// there are files.
pub fn mds_slots(network: &Network<'_>, files: usize) -> usize {
    (0..network.sites()).fold(0, |sum, site| sum.saturating_add(room(network, site, files)))
}

/// Fills `holders` with the site of each of those slots, lowest first.
pub(crate) fn lay_out(network: &Network<'_>, files: usize, holders: &mut [Site]) {
    let sites = (0..network.sites())
        .flat_map(|site| core::iter::repeat_n(site as Site, room(network, site, files)));
    holders.iter_mut().zip(sites).for_each(|(holder, site)| *holder = site);
}

fn room(network: &Network<'_>, site: usize, files: usize) -> usize {
    files.min(network.capacity(site) as usize)
}

/// Builds a systematic MDS code, which meets every floor, in `holders` and `generator`. They have
/// [`mds_slots`] entries and rows. Demand and rules play no part.
///
/// It always succeeds on up to 256 slots. Past that it reuses rows at sites far apart.
///
/// # Errors
///
/// - `Range(Input::Capacity, 0)`: the network has fewer slots than there are files.
/// - `Unsupported(Input::Code)`: 256 rows were too few, as they are for more than 256 files.
///   [`plan::coded`](crate::plan::coded) has no such limit.
/// - A buffer has the wrong length, or the workspace is below
///   [`workspace_size`](super::workspace_size).
pub fn mds<'a>(
    network: &Network<'_>,
    files: usize,
    holders: &'a mut [Site],
    generator: &'a mut [u8],
    workspace: Workspace<'_>,
) -> Result<Code<'a>, Error> {
    mds_metered(network, files, holders, generator, &mut unmetered, workspace)
}

/// [`mds`], for a search that may be stopped. That leaves the generator half written.
pub(crate) fn mds_metered<'a, E: From<Error>>(
    network: &Network<'_>,
    files: usize,
    holders: &'a mut [Site],
    generator: &'a mut [u8],
    spend: &mut impl Meter<E>,
    mut workspace: Workspace<'_>,
) -> Result<Code<'a>, E> {
    let slots = mds_slots(network, files);
    Error::expect_length(Input::Output, holders, slots)?;
    Code::new(files, holders, generator)?;
    if slots < files {
        return Err(Error::Range(Input::Capacity, 0).into());
    }
    if files > ROWS {
        return Err(Error::Unsupported(Input::Code).into());
    }
    let rows = workspace.take(slots)?;
    choose_rows(network, files, rows, spend, workspace)?;

    lay_out(network, files, holders);
    for (coefficients, &row) in generator.chunks_exact_mut(files).zip(&*rows) {
        spend(files)?;
        for (file, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient = if usize::from(row) < files {
                u8::from(usize::from(row) == file)
            } else {
                // Scaling a row keeps the code MDS; this makes a code of one file bare copies.
                field::divide(row, row ^ file as u8)
            };
        }
    }
    Ok(Code::from_parts(files, holders, generator))
}

/// Gives each slot the lowest row that none of its readers has yet: a greedy coloring of the
/// extended graph. Low rows are plain, so this also keeps the coded slots few.
fn choose_rows<E: From<Error>>(
    network: &Network<'_>,
    files: usize,
    rows: &mut [u8],
    spend: &mut impl Meter<E>,
    mut workspace: Workspace<'_>,
) -> Result<(), E> {
    let sites = network.sites();
    let order = workspace.take::<Site>(sites)?;
    let seen = workspace.take::<RowSet>(sites)?;
    // `taken[holder * sites + reader]` of the holder's slots are among the reader's nearest.
    let taken = workspace.take::<u16>(sites * sites)?;
    for reader in 0..sites {
        spend(16 * sites)?;
        network.nearest_first(reader, order);
        let mut wanted = files;
        for holder in order.iter().map(|&holder| usize::from(holder)) {
            let share = room(network, holder, wanted);
            taken[holder * sites + reader] = share as u16;
            wanted -= share;
        }
    }
    let slots =
        (0..sites).flat_map(|site| (0..room(network, site, files)).map(move |index| (site, index)));
    for ((site, index), chosen) in slots.zip(rows) {
        spend(2 * sites + files)?;
        let readers = (0..sites).filter(|reader| index < usize::from(taken[site * sites + reader]));
        let mut used = RowSet::default();
        for reader in readers.clone() {
            used.iter_mut().zip(seen[reader]).for_each(|(used, more)| *used |= more);
        }
        let free = (0..ROWS).find(|&row| !bits::contains(&used, row));
        let row = free.ok_or(Error::Unsupported(Input::Code))?;
        readers.for_each(|reader| bits::insert(&mut seen[reader], row));
        *chosen = row as u8;
    }
    Ok(())
}
