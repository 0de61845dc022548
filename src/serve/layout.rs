//! Where each part of a packed placement lies. `docs/serving.md` gives the same, byte by byte.

use crate::{Bulk, MAX_SITES, NO_SITE, Site};

/// The first byte is in no text file, so nothing else that holds a placement starts like this.
pub(super) const MAGIC: [u8; 4] = *b"\x89GPK";
pub(super) const FORMAT: u16 = 1;
pub(super) const HEADER_SIZE: usize = 40;
pub(super) const CHECKSUM_SIZE: usize = 4;

/// Where the header's fields start. They are little-endian.
pub(super) mod at {
    pub const SIZE: usize = 4;
    pub const FORMAT: usize = 8;
    pub const FLAGS: usize = 10;
    pub const SITES: usize = 12;
    pub const FILES: usize = 16;
    pub const VERSION: usize = 20;
    pub const FINGERPRINT: usize = 24;
    pub const EPOCH: usize = 32;
}

/// The bits of the header's flags.
pub(super) const HAS_LEADERS: u16 = 1;
pub(super) const HAS_NAMES: u16 = 2;

/// Up to this many, a site's index takes one byte and leaves 0xFF for none.
const MOST_NARROW_SITES: usize = 255;

/// The sizes of the parts, for a shape that is within the limits of a [`Bulk`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) sites: usize,
    pub(super) files: usize,
    pub(super) has_leaders: bool,
}

impl Layout {
    #[inline]
    pub(super) fn new(sites: usize, files: usize, has_leaders: bool) -> Option<Self> {
        let is_sound = sites > 0 && files > 0 && is_within_limits(sites, files);
        is_sound.then_some(Self { sites, files, has_leaders })
    }

    /// The bytes of one site's index.
    pub(super) const fn width(&self) -> usize {
        if self.sites <= MOST_NARROW_SITES { 1 } else { 2 }
    }

    /// The bytes of one file's set of holders.
    pub(super) const fn class_size(&self) -> usize {
        self.sites.div_ceil(8)
    }

    /// Where `reader`'s order of the sites starts. The zones lie between the header and the first.
    pub(super) const fn order(&self, reader: usize) -> usize {
        HEADER_SIZE + (1 + reader) * self.sites * self.width()
    }

    /// Where the holders of `file` start.
    pub(super) const fn class(&self, file: usize) -> usize {
        self.order(self.sites) + file * self.class_size()
    }

    pub(super) const fn leaders(&self) -> usize {
        self.class(self.files)
    }

    /// Where the names start. They reach to the checksum.
    pub(super) const fn names(&self) -> usize {
        self.leaders() + if self.has_leaders { self.files * self.width() } else { 0 }
    }
}

/// A list of sites, or of zones, as it is packed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sites<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [[u8; 2]]),
}

impl<'a> Sites<'a> {
    #[inline]
    pub(super) fn new(bytes: &'a [u8], width: usize) -> Self {
        if width == 1 { Self::Narrow(bytes) } else { Self::Wide(bytes.as_chunks().0) }
    }

    /// The entry at `index`, or [`NO_SITE`] where it says none or there is no such entry.
    #[inline]
    pub(super) fn get(&self, index: usize) -> Site {
        match self {
            Self::Narrow(list) => list.get(index).filter(|&&it| it != u8::MAX).map(|&it| it.into()),
            Self::Wide(list) => list.get(index).map(|&entry| Site::from_le_bytes(entry)),
        }
        .unwrap_or(NO_SITE)
    }
}

/// Writes `list` into `bytes`, `width` of them an entry.
pub(super) fn put_sites(bytes: &mut [u8], width: usize, list: impl Iterator<Item = Site>) {
    for (entry, site) in bytes.chunks_exact_mut(width).zip(list) {
        entry.copy_from_slice(&site.to_le_bytes()[..width]);
    }
}

/// Whether the set of holders `class` has `site`, which may be any number.
#[inline]
pub(super) fn has(class: &[u8], site: usize) -> bool {
    class.get(site / 8).is_some_and(|byte| byte >> (site % 8) & 1 == 1)
}

/// The bytes that are enough to [`pack`](super::pack) a placement of this shape, leaders included.
/// Names take their own length more. Past the limits of a [`Bulk`] it is `usize::MAX`.
pub const fn packed_size(sites: usize, files: usize) -> usize {
    if !is_within_limits(sites, files) {
        return usize::MAX;
    }
    Layout { sites, files, has_leaders: true }.names() + CHECKSUM_SIZE
}

const fn is_within_limits(sites: usize, files: usize) -> bool {
    sites <= MAX_SITES
        && files <= Bulk::MAX_FILES
        && sites as u64 * files as u64 <= Bulk::MAX_CELLS as u64
}
