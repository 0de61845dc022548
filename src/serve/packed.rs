//! Checks packed bytes, and reads them where they lie.

use super::checksum::crc32;
use super::holders::{Holders, sift};
use super::layout::{self, CHECKSUM_SIZE, HEADER_SIZE, Layout, Sites, at, has};
use crate::model::bits;
use crate::{Error, Input, MAX_SITES, NO_SITE, Site};

/// A placement in its packed form, with each reader's order of the sites and each site's zone.
#[derive(Clone, Copy, Debug)]
pub struct Packed<'a> {
    bytes: &'a [u8],
    layout: Layout,
}

/// Checks every one of `bytes`, which [`pack`](super::pack) wrote on any target and in any version up
/// to this one. It copies nothing.
///
/// # Errors
///
/// They end early, are damaged or followed by others, or are in a later format.
pub fn unpack(bytes: &[u8]) -> Result<Packed<'_>, Error> {
    // The magic, the size and the checksum are the same in every format, so that damage is never
    // taken for a later one.
    if bytes.iter().zip(&layout::MAGIC).any(|(byte, magic)| byte != magic) {
        return Err(Error::Corrupt);
    }
    let size = u32::from_le_bytes(field(bytes, at::SIZE).ok_or(Error::Truncated)?) as usize;
    if bytes.len() < size {
        return Err(Error::Truncated);
    }
    let (body, checksum) = bytes.split_last_chunk().ok_or(Error::Corrupt)?;
    if bytes.len() > size || crc32(0, body) != u32::from_le_bytes(*checksum) {
        return Err(Error::Corrupt);
    }
    let packed = Packed::reopen(bytes)?;
    if packed.is_sound() { Ok(packed) } else { Err(Error::Corrupt) }
}

impl<'a> Packed<'a> {
    /// Opens bytes that [`unpack`] has accepted before, in constant time, for a caller that owns them.
    /// With any other bytes the answers may be wrong, but no call panics.
    ///
    /// # Errors
    ///
    /// The header is unsound, or the parts that it states do not fit.
    #[inline]
    pub fn reopen(bytes: &'a [u8]) -> Result<Self, Error> {
        let short = |at| field(bytes, at).map(u16::from_le_bytes).ok_or(Error::Corrupt);
        let count = |at| field(bytes, at).map_or(0, u32::from_le_bytes) as usize;
        let (format, flags) = (short(at::FORMAT)?, short(at::FLAGS)?);
        if format != layout::FORMAT || flags & !(layout::HAS_LEADERS | layout::HAS_NAMES) != 0 {
            return Err(Error::Format);
        }
        Layout::new(count(at::SITES), count(at::FILES), flags & layout::HAS_LEADERS != 0)
            .filter(|layout| layout.names() + CHECKSUM_SIZE <= bytes.len())
            .map(|layout| Self { bytes, layout })
            .ok_or(Error::Corrupt)
    }

    /// The packed bytes, to ship or to keep.
    pub const fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The number of sites.
    pub const fn sites(&self) -> usize {
        self.layout.sites
    }

    /// The number of files.
    pub const fn files(&self) -> usize {
        self.layout.files
    }

    /// The [`VERSION`](super::VERSION) of the library that packed it.
    pub fn version(&self) -> u32 {
        field(self.bytes, at::VERSION).map_or(0, u32::from_le_bytes)
    }

    /// The [`fingerprint`](super::fingerprint()) of the problem that it was packed with.
    pub fn fingerprint(&self) -> u64 {
        field(self.bytes, at::FINGERPRINT).map_or(0, u64::from_le_bytes)
    }

    /// What [`Extras::epoch`](super::Extras::epoch) was.
    pub fn epoch(&self) -> u64 {
        field(self.bytes, at::EPOCH).map_or(0, u64::from_le_bytes)
    }

    /// The CRC-32 of all the other bytes. Nodes compare it to tell that they serve from one plan.
    pub fn checksum(&self) -> u32 {
        self.bytes.last_chunk().copied().map_or(0, u32::from_le_bytes)
    }

    /// The holders of `file` in the order for `reader` to try them, without the `failed` sites and
    /// those that it has no link to. It gives none if the file is lost to this reader.
    ///
    /// The first is the nearest: among ties the reader itself, then the lowest index. The second is the
    /// nearest in another zone than the first, if there is one. The rest follow, nearest first.
    ///
    /// # Errors
    ///
    /// A site or the file is not one of this placement.
    #[inline]
    pub fn holders<'s>(
        &self,
        reader: usize,
        file: usize,
        failed: &'s [Site],
    ) -> Result<Holders<'s>, Error>
    where
        'a: 's,
    {
        self.check_lookup(reader, file, failed)?;
        Ok(Holders::new(self.order(reader), self.class(file), self.zones(), failed))
    }

    /// Fills `output` with the first of those holders, and then with [`NO_SITE`]. It is quicker than
    /// taking them one by one.
    ///
    /// # Errors
    ///
    /// As for [`Self::holders`].
    #[inline]
    pub fn fill_holders(
        &self,
        reader: usize,
        file: usize,
        failed: &[Site],
        output: &mut [Site],
    ) -> Result<(), Error> {
        self.check_lookup(reader, file, failed)?;
        match (self.order(reader), self.class(file), self.zones()) {
            (Sites::Narrow(order), class, Sites::Narrow(zones)) => {
                let count = sift(order, class, zones, failed, output);
                output.iter_mut().skip(count).for_each(|slot| *slot = NO_SITE);
            }
            (order, class, zones) => {
                let mut holders = Holders::new(order, class, zones, failed);
                output.fill_with(|| holders.next().unwrap_or(NO_SITE));
            }
        }
        Ok(())
    }

    #[inline]
    fn check_lookup(&self, reader: usize, file: usize, failed: &[Site]) -> Result<(), Error> {
        if let Some(index) = failed.iter().position(|&site| usize::from(site) >= self.sites()) {
            return Err(Error::Range(Input::Site, index));
        }
        if reader >= self.sites() {
            return Err(Error::Range(Input::Site, reader));
        }
        if file >= self.files() {
            return Err(Error::Range(Input::File, file));
        }
        Ok(())
    }

    /// Whether there is such a site and file, and the site holds it.
    #[inline]
    pub fn holds(&self, site: usize, file: usize) -> bool {
        file < self.files() && has(self.class(file), site)
    }

    /// Whether leaders were packed with it.
    pub const fn has_leaders(&self) -> bool {
        self.layout.has_leaders
    }

    /// The leader of `file`, if there is such a file and it has one.
    #[inline]
    pub fn leader(&self, file: usize) -> Option<Site> {
        Some(self.list(self.layout.leaders(), self.layout.names()).get(file))
            .filter(|&leader| leader != NO_SITE)
    }

    /// What [`Extras::names`](super::Extras::names) was.
    pub fn names(&self) -> Option<&'a [u8]> {
        let has_names = u16::from(self.bytes[at::FLAGS]) & layout::HAS_NAMES != 0;
        has_names.then(|| &self.bytes[self.layout.names()..self.bytes.len() - CHECKSUM_SIZE])
    }

    /// Fills `placement` with the table that was packed: one row a site, and one column a file.
    ///
    /// # Errors
    ///
    /// It has the wrong length.
    pub fn placement(&self, placement: &mut [u8]) -> Result<(), Error> {
        Error::expect_length(Input::Output, placement, self.sites() * self.files())?;
        for (site, row) in placement.chunks_exact_mut(self.files()).enumerate() {
            for (file, held) in row.iter_mut().enumerate() {
                *held = has(self.class(file), site).into();
            }
        }
        Ok(())
    }

    #[inline]
    fn list(&self, start: usize, end: usize) -> Sites<'a> {
        Sites::new(&self.bytes[start..end], self.layout.width())
    }

    #[inline]
    fn zones(&self) -> Sites<'a> {
        self.list(HEADER_SIZE, self.layout.order(0))
    }

    #[inline]
    fn order(&self, reader: usize) -> Sites<'a> {
        self.list(self.layout.order(reader), self.layout.order(reader + 1))
    }

    #[inline]
    fn class(&self, file: usize) -> &'a [u8] {
        &self.bytes[self.layout.class(file)..][..self.layout.class_size()]
    }

    /// Whether the parts are such as `pack` writes. A checksum vouches only that they arrived whole.
    fn is_sound(&self) -> bool {
        let (sites, files) = (self.sites(), self.files());
        let classes = &self.bytes[self.layout.class(0)..self.layout.leaders()];
        let spare_bits = !(u8::MAX >> (sites.next_multiple_of(8) - sites));
        let mut last_bytes = classes.iter().rev().step_by(self.layout.class_size());
        let is_led_well = |file| self.leader(file).is_none_or(|it| self.holds(it.into(), file));
        let are_names_sound = match self.names() {
            Some(names) => names.last() == Some(&0) && count_names(names) == sites + files,
            None => self.bytes.len() == self.layout.names() + CHECKSUM_SIZE,
        };
        (0..sites).all(|site| usize::from(self.zones().get(site)) < sites)
            && (0..sites).all(|reader| self.is_order_sound(reader))
            && (spare_bits == 0 || last_bytes.all(|byte| byte & spare_bits == 0))
            && (!self.has_leaders() || (0..files).all(is_led_well))
            && are_names_sound
    }

    /// Whether it starts with `reader`, names no site twice, and says only "none" once it has.
    fn is_order_sound(&self, reader: usize) -> bool {
        let mut order = (0..self.sites()).map(|rank| self.order(reader).get(rank)).peekable();
        let mut seen = [0; bits::words(MAX_SITES)];
        while let Some(site) = order.next_if(|&site| usize::from(site) < self.sites()) {
            if bits::contains(&seen, site.into()) {
                return false;
            }
            bits::insert(&mut seen, site.into());
        }
        usize::from(self.order(reader).get(0)) == reader && order.all(|site| site == NO_SITE)
    }
}

#[inline]
fn field<const SIZE: usize>(bytes: &[u8], at: usize) -> Option<[u8; SIZE]> {
    bytes.get(at..)?.first_chunk().copied()
}

/// The names that end within `bytes`. Each is followed by a zero byte.
pub(super) fn count_names(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == 0).count()
}
