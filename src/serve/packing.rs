//! Writes the packed form of a placement.

use core::ops::Range;

use super::checksum::crc32;
use super::layout::{self, CHECKSUM_SIZE, HEADER_SIZE, Layout, at, put_sites};
use super::packed::{Packed, count_names};
use super::pieces::in_pieces;
use super::{VERSION, bulk_fingerprint, fingerprint};
use crate::migration::{at_once, in_slices};
use crate::model::sort;
use crate::pace::Pace;
use crate::{Bulk, Copies, Error, Input, NO_LINK, NO_SITE, Network, Problem, Site, Store};

/// What may be packed with a placement. Start from [`Extras::default`] and set what applies.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Extras<'a> {
    /// Any number of the caller's, such as one that rises with each plan.
    pub epoch: u64,
    /// Each file's leader, which is one of its holders, or [`NO_SITE`].
    pub leaders: Option<&'a [Site]>,
    /// The name of each site and then of each file, each followed by a zero byte.
    pub names: Option<&'a [u8]>,
}

/// Packs `placement`, and what a lookup needs of `problem`, into the start of `buffer`.
///
/// The placement need not keep the problem's capacities or rules. The bytes are the same on every
/// target.
///
/// # Errors
///
/// `placement` is not a table of zeros and ones for `problem`, a leader does not hold its file, the
/// names are not one for each site and file, or `buffer` is too short; see
/// [`packed_size`](super::packed_size). `buffer` is then as it was.
pub fn pack<'b>(
    problem: &Problem<'_>,
    placement: &[u8],
    extras: &Extras<'_>,
    buffer: &'b mut [u8],
) -> Result<Packed<'b>, Error> {
    pack_store(&problem.as_store(), placement, extras, buffer)
}

/// As [`pack`], with a fingerprint that covers the store's terms too.
///
/// # Errors
///
/// Those of [`pack`].
pub fn pack_store<'b>(
    store: &Store<'_>,
    placement: &[u8],
    extras: &Extras<'_>,
    buffer: &'b mut [u8],
) -> Result<Packed<'b>, Error> {
    let pace = Pace::default();
    at_once(&pace, pack_paced(store, placement, extras, buffer, &pace))
}

/// [`pack_store`], about `steps` of work at each poll, as
/// [`migrate_in_slices`](crate::migration::migrate_in_slices) is. Under the default terms it gives the
/// bytes of [`pack`].
///
/// # Errors
///
/// Those of [`pack`].
pub async fn pack_in_slices<'b>(
    store: &Store<'_>,
    placement: &[u8],
    extras: &Extras<'_>,
    steps: u64,
    buffer: &'b mut [u8],
) -> Result<Packed<'b>, Error> {
    let pace = Pace::default();
    in_slices(&pace, steps, pack_paced(store, placement, extras, buffer, &pace)).await
}

/// As [`pack_store`], and with the bytes that it gives for an equal [`Store`].
///
/// # Errors
///
/// Those of [`pack`]. A fault within a list is an [`Error::Range`] at the index of its file.
pub fn pack_bulk<'b>(
    bulk: &Bulk<'_>,
    placement: Copies<'_>,
    extras: &Extras<'_>,
    buffer: &'b mut [u8],
) -> Result<Packed<'b>, Error> {
    placement.check(Input::Placement, (bulk.sites(), bulk.files()))?;
    let (pace, fingerprint) = (Pace::default(), bulk_fingerprint(bulk));
    at_once(&pace, write(&bulk.store.problem, fingerprint, &placement, extras, buffer, &pace))
}

pub(crate) async fn pack_paced<'b>(
    store: &Store<'_>,
    placement: &[u8],
    extras: &Extras<'_>,
    buffer: &'b mut [u8],
    pace: &Pace,
) -> Result<Packed<'b>, Error> {
    Error::expect_length(Input::Placement, placement, store.sites() * store.files())?;
    let mut unsound = None;
    let check = |mut piece: Range<usize>| {
        if unsound.is_none() && placement[piece.clone()].iter().fold(0, |all, it| all | it) > 1 {
            unsound = piece.find(|&cell| placement[cell] > 1);
        }
    };
    in_pieces((placement.len(), 1), pace, check).await;
    if let Some(cell) = unsound {
        return Err(Error::Range(Input::Placement, cell));
    }
    let fingerprint = fingerprint::of_store(store, pace).await;
    let table = Table { files: store.files(), cells: placement };
    write(&store.problem, fingerprint, &table, extras, buffer, pace).await
}

/// A placement that has been checked, in either form.
trait Placement {
    fn holds(&self, site: usize, file: usize) -> bool;

    /// Adds the holders of `files` to their `classes`, each of `size` bytes.
    fn put(&self, files: Range<usize>, classes: &mut [u8], size: usize);
}

/// [`Copies`] would do for this, but a row at a time is several times quicker.
struct Table<'a> {
    files: usize,
    cells: &'a [u8],
}

impl Placement for Table<'_> {
    fn holds(&self, site: usize, file: usize) -> bool {
        self.cells[site * self.files + file] == 1
    }

    fn put(&self, files: Range<usize>, classes: &mut [u8], size: usize) {
        for (site, row) in self.cells.chunks_exact(self.files).enumerate() {
            for (class, held) in classes.chunks_exact_mut(size).zip(&row[files.clone()]) {
                class[site / 8] |= held << (site % 8);
            }
        }
    }
}

impl Placement for Copies<'_> {
    fn holds(&self, site: usize, file: usize) -> bool {
        self.has(site, file)
    }

    fn put(&self, files: Range<usize>, classes: &mut [u8], size: usize) {
        for (class, file) in classes.chunks_exact_mut(size).zip(files) {
            self.holders(file).for_each(|site| class[site / 8] |= 1 << (site % 8));
        }
    }
}

async fn write<'b>(
    problem: &Problem<'_>,
    fingerprint: u64,
    placement: &impl Placement,
    extras: &Extras<'_>,
    buffer: &'b mut [u8],
    pace: &Pace,
) -> Result<Packed<'b>, Error> {
    let (sites, files) = (problem.sites(), problem.files());
    let layout = Layout { sites, files, has_leaders: extras.leaders.is_some() };
    check(&layout, placement, extras, pace).await?;
    let names = extras.names.unwrap_or_default();
    let size = layout.names() + names.len() + CHECKSUM_SIZE;
    let stated_size = u32::try_from(size).map_err(|_| Error::Length(Input::Names))?;
    let bytes = buffer.get_mut(..size).ok_or(Error::Length(Input::Output))?;

    let flags = extras.leaders.map_or(0, |_| layout::HAS_LEADERS)
        | extras.names.map_or(0, |_| layout::HAS_NAMES);
    put(bytes, 0, &layout::MAGIC);
    put(bytes, at::SIZE, &stated_size.to_le_bytes());
    put(bytes, at::FORMAT, &layout::FORMAT.to_le_bytes());
    put(bytes, at::FLAGS, &flags.to_le_bytes());
    put(bytes, at::SITES, &(sites as u32).to_le_bytes());
    put(bytes, at::FILES, &(files as u32).to_le_bytes());
    put(bytes, at::VERSION, &VERSION.to_le_bytes());
    put(bytes, at::FINGERPRINT, &fingerprint.to_le_bytes());
    put(bytes, at::EPOCH, &extras.epoch.to_le_bytes());

    let width = layout.width();
    let zones = (0..sites).map(|site| problem.rules.zone(site) as Site);
    put_sites(&mut bytes[HEADER_SIZE..], width, zones);
    for reader in 0..sites {
        let order = &mut bytes[layout.order(reader)..layout.order(reader + 1)];
        match width {
            1 => put_order::<1>(&problem.network, reader, order.as_chunks_mut().0),
            _ => put_order::<2>(&problem.network, reader, order.as_chunks_mut().0),
        }
        pace.spend(128 * sites).await;
    }
    let put_files = |piece: Range<usize>| {
        let classes = &mut bytes[layout.class(piece.start)..layout.class(piece.end)];
        classes.fill(0);
        placement.put(piece.clone(), classes, layout.class_size());
        if let Some(leaders) = extras.leaders {
            let start = layout.leaders() + piece.start * width;
            put_sites(&mut bytes[start..], width, leaders[piece].iter().copied());
        }
    };
    in_pieces((files, sites), pace, put_files).await;
    let put_names = |piece: Range<usize>| put(bytes, layout.names() + piece.start, &names[piece]);
    in_pieces((names.len(), 1), pace, put_names).await;

    let (body, mut checksum) = (size - CHECKSUM_SIZE, 0);
    in_pieces((body, 1), pace, |piece| checksum = crc32(checksum, &bytes[piece])).await;
    put(bytes, body, &checksum.to_le_bytes());
    Packed::reopen(bytes)
}

fn put(bytes: &mut [u8], at: usize, field: &[u8]) {
    bytes[at..][..field.len()].copy_from_slice(field);
}

async fn check(
    &Layout { sites, files, .. }: &Layout,
    placement: &impl Placement,
    extras: &Extras<'_>,
    pace: &Pace,
) -> Result<(), Error> {
    if let Some(leaders) = extras.leaders {
        Error::expect_length(Input::Leaders, leaders, files)?;
        for (file, &leader) in leaders.iter().enumerate() {
            let site = usize::from(leader);
            if leader != NO_SITE && !(site < sites && placement.holds(site, file)) {
                return Err(Error::Range(Input::Leaders, file));
            }
            pace.spend(4).await;
        }
    }
    if let Some(names) = extras.names {
        let mut count = 0;
        in_pieces((names.len(), 1), pace, |piece| count += count_names(&names[piece])).await;
        if names.last() != Some(&0) || count != sites + files {
            return Err(Error::Length(Input::Names));
        }
    }
    Ok(())
}

/// Fills `order` with the sites that `reader` has a link to, nearest first, and then with "none".
/// Among ties the reader itself comes first, then the lowest index. It sorts in place, since a packing
/// has no other memory.
fn put_order<const WIDTH: usize>(network: &Network<'_>, reader: usize, order: &mut [[u8; WIDTH]]) {
    let site =
        |entry: [u8; WIDTH]| entry.iter().rfold(0, |high, &low| high << 8 | usize::from(low));
    put_sites(order.as_flattened_mut(), WIDTH, 0..network.sites() as Site);
    sort::by_key(order, |it| (network.rtt(reader, site(it)), site(it) != reader, site(it)));
    for entry in order.iter_mut().filter(|entry| network.rtt(reader, site(**entry)) == NO_LINK) {
        entry.fill(u8::MAX);
    }
}
