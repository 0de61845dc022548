//! The sites in order of their RTT from one reader.

use crate::workspace::Size;
use crate::{Error, MAX_RTT, Network, Site, Workspace};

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

    /// The sites that `reader` has a link to, nearest first. Among ties the reader comes first, then
    /// the lowest.
    ///
    /// With thousands of sites and few files, sorting is most of an evaluation: hence a radix sort.
    pub(crate) fn order(&mut self, network: &Network<'_>, reader: usize) -> &[Site] {
        let is_other = |&site: &usize| site != reader && network.rtt(reader, site) <= MAX_RTT;
        let mut linked = 0;
        for site in [reader].into_iter().chain((0..network.sites()).filter(is_other)) {
            self.order[linked] = site as Site;
            linked += 1;
        }
        for shift in (0..MAX_RTT.count_ones()).step_by(DIGIT_BITS) {
            let digit = |site: Site| (network.rtt(reader, site.into()) >> shift) as usize % DIGITS;
            self.starts.fill(0);
            self.order[..linked].iter().for_each(|&site| self.starts[digit(site)] += 1);
            let mut total = 0;
            for start in self.starts.iter_mut() {
                (*start, total) = (total, total + *start);
            }
            for &site in &self.order[..linked] {
                let start = &mut self.starts[digit(site)];
                self.spare[usize::from(*start)] = site;
                *start += 1;
            }
            core::mem::swap(&mut self.order, &mut self.spare);
        }
        &self.order[..linked]
    }
}
