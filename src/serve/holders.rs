//! The order in which a reader tries a file's holders.

use core::iter::FusedIterator;

use super::layout::{Sites, has};
use crate::model::bits;
use crate::{NO_SITE, Site};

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
    Rest,
}

impl<'a> Holders<'a> {
    #[inline]
    pub(super) fn new(
        order: Sites<'a>,
        class: &'a [u8],
        zones: Sites<'a>,
        failed: &'a [Site],
    ) -> Self {
        let mut nearest = Nearest { order, class, failed, given: NO_SITE, start: 0, held: 0 };
        nearest.held = nearest.run();
        Self { nearest, zones, stage: Stage::First }
    }

    /// Takes the nearest holder outside `zone` ahead of its turn, if there is one.
    #[inline]
    fn take_outside(&mut self, zone: Site) -> Option<Site> {
        let (mut ahead, nearest) = (self.nearest.clone(), &mut self.nearest);
        loop {
            let (site, bit) = ahead.take()?;
            if self.zones.get(site.into()) != zone {
                nearest.given = site;
                nearest.held &= if ahead.start == nearest.start { !bit } else { !0 };
                return Some(site);
            }
        }
    }
}

impl Iterator for Holders<'_> {
    type Item = Site;

    #[inline(always)] // In a caller's loop the stages fold away.
    fn next(&mut self) -> Option<Site> {
        match self.stage {
            Stage::First => {
                let (first, _) = self.nearest.take()?;
                self.stage = Stage::Fallback(self.zones.get(first.into()));
                return Some(first);
            }
            Stage::Fallback(zone) => {
                self.stage = Stage::Rest;
                if let Some(fallback) = self.take_outside(zone) {
                    return Some(fallback);
                }
            }
            Stage::Rest => {}
        }
        self.nearest.take().map(|(site, _)| site)
    }
}

impl FusedIterator for Holders<'_> {}

/// The working holders, nearest first.
#[derive(Clone, Debug)]
struct Nearest<'a> {
    order: Sites<'a>,
    class: &'a [u8],
    failed: &'a [Site],
    /// The holder that was given ahead of its turn, or [`NO_SITE`].
    given: Site,
    /// Where the current run of the order starts.
    start: usize,
    /// The places in that run whose sites are working holders, and are yet to be given.
    held: u64,
}

impl Nearest<'_> {
    /// The next holder, and the bit that it had in its run.
    #[inline(always)] // It is a few instructions, but for the call.
    fn take(&mut self) -> Option<(Site, u64)> {
        while self.held == 0 {
            if self.start + RUN >= 8 * self.class.len() {
                return None;
            }
            self.start += RUN;
            self.held = self.run();
        }
        let place = self.held.trailing_zeros();
        self.held &= self.held - 1;
        Some((self.order.get(self.start + place as usize), 1 << place))
    }

    /// What `held` is at the start of the current run. A branch on each site would be mispredicted at
    /// nearly every holder.
    #[inline(always)] // Out of line, it keeps the whole walk in memory.
    fn run(&self) -> u64 {
        match self.order {
            Sites::Narrow(order) if order.len() <= RUN => only_run(order, self.class, self.failed),
            _ => one_of_runs(self.clone()),
        }
    }
}

/// Where one word has a bit for every site.
#[inline]
fn only_run(order: &[u8], class: &[u8], failed: &[Site]) -> u64 {
    let held = class.iter().rfold(0, |high, &low| high << 8 | u64::from(low));
    let working = failed.iter().fold(held, |working, site| working & !(1 << site));
    let bit = |site: u8| working.rotate_right(site.into()) & 1;
    let bits = order.iter().rfold(0, |later, &site| later << 1 | bit(site));
    // The entries that say none come last, and have given bits that mean nothing.
    let unlinked = order.iter().rev().take_while(|&&site| site == u8::MAX).count();
    bits & u64::MAX.unbounded_shr((RUN - order.len() + unlinked) as u32)
}

fn one_of_runs(Nearest { order, class, failed, given, start, .. }: Nearest<'_>) -> u64 {
    fn bits<T: Copy>(order: &[T], start: usize, holds: impl Fn(T) -> bool) -> u64 {
        let run = &order[start..order.len().min(start + RUN)];
        run.iter().rfold(0, |later, &site| later << 1 | u64::from(holds(site)))
    }
    let mut held = match order {
        Sites::Narrow(order) => bits(order, start, |site| has(class, site.into())),
        Sites::Wide(order) => {
            bits(order, start, |site| has(class, Site::from_le_bytes(site).into()))
        }
    };
    bits::for_each(&[held], |place| {
        let site = order.get(start + place);
        held ^= u64::from(site == given || failed.contains(&site)) << place;
    });
    held
}
