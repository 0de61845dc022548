//! Writes the packed form of a placement.

use super::checksum::crc32;
use super::layout::{self, CHECKSUM_SIZE, HEADER_SIZE, Layout, at, put_sites};
use super::packed::{Packed, are_names};
use super::{VERSION, fingerprint, store_fingerprint};
use crate::model::sort;
use crate::{Error, Input, NO_LINK, NO_SITE, Network, Problem, Site, Store};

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
    write(problem, fingerprint(problem), placement, extras, buffer)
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
    write(store.problem(), store_fingerprint(store), placement, extras, buffer)
}

fn write<'b>(
    problem: &Problem<'_>,
    fingerprint: u64,
    placement: &[u8],
    extras: &Extras<'_>,
    buffer: &'b mut [u8],
) -> Result<Packed<'b>, Error> {
    let (sites, files) = (problem.sites(), problem.files());
    let layout = Layout { sites, files, has_leaders: extras.leaders.is_some() };
    check(&layout, placement, extras)?;
    let names = extras.names.unwrap_or_default();
    let size = layout.names() + names.len() + CHECKSUM_SIZE;
    let stated_size = u32::try_from(size).map_err(|_| Error::Length(Input::Names))?;
    let bytes = buffer.get_mut(..size).ok_or(Error::Length(Input::Output))?;

    let flags = extras.leaders.map_or(0, |_| layout::HAS_LEADERS)
        | extras.names.map_or(0, |_| layout::HAS_NAMES);
    let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
    put(0, &layout::MAGIC);
    put(at::SIZE, &stated_size.to_le_bytes());
    put(at::FORMAT, &layout::FORMAT.to_le_bytes());
    put(at::FLAGS, &flags.to_le_bytes());
    put(at::SITES, &(sites as u32).to_le_bytes());
    put(at::FILES, &(files as u32).to_le_bytes());
    put(at::VERSION, &VERSION.to_le_bytes());
    put(at::FINGERPRINT, &fingerprint.to_le_bytes());
    put(at::EPOCH, &extras.epoch.to_le_bytes());
    put(layout.names(), names);

    let width = layout.width();
    let zones = (0..sites).map(|site| problem.rules.zone(site) as Site);
    put_sites(&mut bytes[HEADER_SIZE..], width, zones);
    for reader in 0..sites {
        let order = &mut bytes[layout.order(reader)..layout.order(reader + 1)];
        match width {
            1 => put_order::<1>(&problem.network, reader, order.as_chunks_mut().0),
            _ => put_order::<2>(&problem.network, reader, order.as_chunks_mut().0),
        }
    }
    let classes = &mut bytes[layout.class(0)..layout.leaders()];
    classes.fill(0);
    for (site, row) in placement.chunks_exact(files).enumerate() {
        for (class, held) in classes.chunks_exact_mut(layout.class_size()).zip(row) {
            class[site / 8] |= held << (site % 8);
        }
    }
    let leaders = extras.leaders.unwrap_or_default().iter().copied();
    put_sites(&mut bytes[layout.leaders()..], width, leaders);

    let (body, checksum) = bytes.split_at_mut(size - CHECKSUM_SIZE);
    checksum.copy_from_slice(&crc32(body).to_le_bytes());
    Packed::reopen(bytes)
}

fn check(layout: &Layout, placement: &[u8], extras: &Extras<'_>) -> Result<(), Error> {
    let Layout { sites, files, .. } = *layout;
    Error::expect_length(Input::Placement, placement, sites * files)?;
    if let Some(cell) = placement.iter().position(|&held| held > 1) {
        return Err(Error::Range(Input::Placement, cell));
    }
    if let Some(leaders) = extras.leaders {
        Error::expect_length(Input::Leaders, leaders, files)?;
        let holds = |site: Site, file| placement.get(usize::from(site) * files + file) == Some(&1);
        let is_sound = |file: usize| match leaders[file] {
            NO_SITE => true,
            leader => usize::from(leader) < sites && holds(leader, file),
        };
        if let Some(file) = (0..files).find(|&file| !is_sound(file)) {
            return Err(Error::Range(Input::Leaders, file));
        }
    }
    match extras.names {
        Some(names) if !are_names(names, sites + files) => Err(Error::Length(Input::Names)),
        _ => Ok(()),
    }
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
