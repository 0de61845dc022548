//! The order in which a reader tries a file's holders.

use core::iter::FusedIterator;

use super::layout::{Sites, has};
use crate::Site;

/// The sites that one step of a walk looks at, which is one for each bit of a word.
const RUN: usize = 64;

/// What [`Packed::holders`](super::Packed::holders) gives.
#[derive(Clone, Debug)]
pub struct Holders<'a> {
    nearest: Nearest<'a>,
    zones: Sites<'a>,
    stage: Stage,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    First,
    /// The first holder lies in this zone.
    Fallback(Site),
    /// This holder, if any, was given ahead of its turn.
    Rest(Option<Site>),
}

impl<'a> Holders<'a> {
    #[inline]
    pub(super) fn new(
        order: Sites<'a>,
        class: &'a [u8],
        zones: Sites<'a>,
        failed: &'a [Site],
    ) -> Self {
        let nearest = Nearest { order, class, failed, start: 0, held: run(order, 0, class) };
        Self { nearest, zones, stage: Stage::First }
    }
}

impl Iterator for Holders<'_> {
    type Item = Site;

    #[inline]
    fn next(&mut self) -> Option<Site> {
        let zone = |site: Site| self.zones.get(site.into());
        match self.stage {
            Stage::First => {
                let first = self.nearest.next()?;
                self.stage = Stage::Fallback(zone(first));
                Some(first)
            }
            Stage::Fallback(first_zone) => {
                let fallback = self.nearest.clone().find(|&site| zone(site) != first_zone);
                self.stage = Stage::Rest(fallback);
                fallback.or_else(|| self.nearest.next())
            }
            Stage::Rest(given) => self.nearest.find(|&site| Some(site) != given),
        }
    }
}

impl FusedIterator for Holders<'_> {}

/// The working holders, nearest first.
#[derive(Clone, Debug)]
struct Nearest<'a> {
    order: Sites<'a>,
    class: &'a [u8],
    failed: &'a [Site],
    /// Where the current run of the order starts.
    start: usize,
    /// The places in that run whose sites hold the file, and are yet to be given.
    held: u64,
}

impl Iterator for Nearest<'_> {
    type Item = Site;

    #[inline]
    fn next(&mut self) -> Option<Site> {
        loop {
            while self.held == 0 {
                if self.start + RUN >= 8 * self.class.len() {
                    return None;
                }
                self.start += RUN;
                self.held = run(self.order, self.start, self.class);
            }
            let site = self.order.get(self.start + self.held.trailing_zeros() as usize);
            self.held &= self.held - 1;
            if !self.failed.contains(&site) {
                return Some(site);
            }
        }
    }
}

/// A bit for each place of `order` from `start` on, set where that site is in `class`. A branch on each
/// site would be mispredicted at nearly every holder.
fn run(order: Sites<'_>, start: usize, class: &[u8]) -> u64 {
    fn bits<T: Copy>(order: &[T], start: usize, holds: impl Fn(T) -> bool) -> u64 {
        let run = &order[start..order.len().min(start + RUN)];
        run.iter().rfold(0, |later, &site| later << 1 | u64::from(holds(site)))
    }
    match order {
        Sites::Narrow(order) => bits(order, start, |site| has(class, site.into())),
        Sites::Wide(order) => {
            bits(order, start, |site| has(class, Site::from_le_bytes(site).into()))
        }
    }
}
