//! The sites in order of their RTT from one reader.

use crate::workspace::Size;
use crate::{Error, Micros, Network, Site, Workspace};

const DIGIT_BITS: usize = 6;
const DIGITS: usize = 1 << DIGIT_BITS;

/// Room to sort the sites in, one reader after another.
#[derive(Debug)]
pub(crate) struct Nearest<'w> {
    order: &'w mut [Site],
    spare: &'w mut [Site],
    starts: &'w mut [u16],
}

impl<'w> Nearest<'w> {
    pub(crate) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<Site>(sites).and::<Site>(sites).and::<u16>(DIGITS)
    }

    pub(crate) fn new(sites: usize, workspace: &mut Workspace<'w>) -> Result<Self, Error> {
        let (order, spare) = (workspace.take(sites)?, workspace.take(sites)?);
        Ok(Self { order, spare, starts: workspace.take(DIGITS)? })
    }

    /// Every site, nearest to `reader` first. Among ties the reader comes first, then the lowest.
    ///
    /// With thousands of sites and few files, sorting is most of an evaluation: hence a radix sort.
    pub(crate) fn order(&mut self, network: &Network<'_>, reader: usize) -> &[Site] {
        for (place, site) in self.order.iter_mut().enumerate() {
            *site = place as Site;
        }
        self.order[..=reader].rotate_right(1);
        for shift in (0..crate::MAX_RTT.count_ones()).step_by(DIGIT_BITS) {
            let digit = |site: Site| (network.rtt(reader, site.into()) >> shift) as usize % DIGITS;
            self.starts.fill(0);
            self.order.iter().for_each(|&site| self.starts[digit(site)] += 1);
            let mut total = 0;
            for start in self.starts.iter_mut() {
                (*start, total) = (total, total + *start);
            }
            for &site in self.order.iter() {
                let start = &mut self.starts[digit(site)];
                self.spare[usize::from(*start)] = site;
                *start += 1;
            }
            core::mem::swap(&mut self.order, &mut self.spare);
        }
        self.order
    }
}

/// [`Network::floor`], for a reader whose sites are in `order` already.
pub(super) fn floor(network: &Network<'_>, order: &[Site], files: usize) -> Option<Micros> {
    let mut slots = 0;
    let last = order.iter().find(|&&site| {
        slots += u64::from(network.capacity(site.into()));
        slots >= files as u64
    })?;
    Some(network.rtt(order[0].into(), usize::from(*last)))
}
