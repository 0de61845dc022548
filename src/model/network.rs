//! Sites, their slots and the round trips between them.

use core::ops::Range;

use super::{MAX_RTT, Micros, NO_LINK, Site, limits, sort};
use crate::{Error, Input};

/// The sites: what each waits for each other, and how many files each can hold.
#[derive(Clone, Copy, Debug)]
pub struct Network<'a> {
    rtt: &'a [Micros],
    capacity: &'a [u32],
}

impl<'a> Network<'a> {
    /// `rtt[reader * sites + holder]` is what `reader` waits for `holder`, and `capacity[site]` is
    /// that site's slots, 0 or more.
    ///
    /// The table need be neither symmetric nor metric. Its diagonal counts as 0. An entry of
    /// [`NO_LINK`] keeps that reader from that holder.
    ///
    /// # Errors
    ///
    /// There are no sites or too many, the table is not square, or an RTT is over [`MAX_RTT`].
    pub fn new(rtt: &'a [Micros], capacity: &'a [u32]) -> Result<Self, Error> {
        let sites = capacity.len();
        limits::check_sites(sites)?;
        Error::expect_length(Input::Rtt, rtt, sites * sites)?;
        let network = Self::unchecked(rtt, capacity);
        network.check_rtts(0..rtt.len()).map(|()| network)
    }

    /// For tables of the right shape, whose RTTs are yet to pass [`Self::check_rtts`].
    pub(crate) const fn unchecked(rtt: &'a [Micros], capacity: &'a [u32]) -> Self {
        Self { rtt, capacity }
    }

    #[inline(always)] // It is smaller than its call.
    pub(crate) fn check_rtts(&self, cells: Range<usize>) -> Result<(), Error> {
        self.refuse_up_to(NO_LINK - 1, cells)
    }

    /// For calls that cannot honour [`NO_LINK`].
    #[inline(always)] // Likewise.
    pub(crate) fn require_links(&self) -> Result<(), Error> {
        self.refuse_up_to(NO_LINK, 0..self.rtt.len())
    }

    /// Refuses the first of `cells` off the diagonal whose RTT is over [`MAX_RTT`], and no more than `most`.
    fn refuse_up_to(&self, most: Micros, cells: Range<usize>) -> Result<(), Error> {
        for cell in cells {
            let rtt = self.rtt[cell];
            if MAX_RTT < rtt && rtt <= most && cell % (self.sites() + 1) != 0 {
                return Err(if rtt == NO_LINK { Error::NoLink(cell) } else { Error::Rtt(cell) });
            }
        }
        Ok(())
    }

    /// The same sites with other capacities, one a site.
    pub(crate) fn with_capacity(self, capacity: &'a [u32]) -> Self {
        Self { capacity, ..self }
    }

    /// The number of sites.
    pub const fn sites(&self) -> usize {
        self.capacity.len()
    }

    /// The slots of all sites together.
    pub fn slots(&self) -> u64 {
        self.capacity.iter().map(|&slots| u64::from(slots)).sum()
    }

    /// The least worst case that any scheme can give `reader` (the paper's λ(v, k−1)).
    ///
    /// Decoding `files` files takes at least that many slots, so the reader must reach this far.
    /// There is none if it has links to fewer slots than that, or no such reader.
    pub fn floor(&self, reader: usize, files: usize) -> Option<Micros> {
        if reader >= self.sites() || self.slots_within(reader, MAX_RTT) < files as u64 {
            return None;
        }
        // Bisecting the radius needs no room to sort the row in.
        let (mut low, mut high) = (0, MAX_RTT);
        while low < high {
            let middle = low.midpoint(high);
            if self.slots_within(reader, middle) >= files as u64 {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        Some(low)
    }

    /// What `reader` waits for `holder` (the paper's τ), which may be [`NO_LINK`].
    #[inline]
    pub(crate) fn rtt(&self, reader: usize, holder: usize) -> Micros {
        if reader == holder { 0 } else { self.rtt[reader * self.sites() + holder] }
    }

    #[inline]
    pub(crate) fn capacity(&self, site: usize) -> u32 {
        self.capacity[site]
    }

    /// The slots that `reader` reaches within `radius`.
    pub(crate) fn slots_within(&self, reader: usize, radius: Micros) -> u64 {
        (0..self.sites())
            .filter(|&holder| self.rtt(reader, holder) <= radius)
            .map(|holder| u64::from(self.capacity[holder]))
            .sum()
    }

    /// Fills `order` with every site, nearest to `reader` first. Among ties the reader itself comes
    /// first, then the lowest index.
    pub(crate) fn nearest_first(&self, reader: usize, order: &mut [Site]) {
        for (site, slot) in order.iter_mut().enumerate() {
            *slot = site as Site;
        }
        sort::by_key(order, |site| {
            let other = usize::from(site) != reader;
            u64::from(self.rtt(reader, site.into())) << 17
                | u64::from(other) << 16
                | u64::from(site)
        });
    }
}
