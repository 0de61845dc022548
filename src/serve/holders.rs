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

/// Writes what [`Holders`] gives to the start of `output`, where a site's index is one byte, and returns
/// how many there are. It sifts all the sites at once, with no branch on any.
#[inline]
pub(super) fn sift(
    order: &[u8],
    class: &[u8],
    zones: &[u8],
    failed: &[Site],
    output: &mut [Site],
) -> usize {
    let mut is_working = [0; 256];
    for (flags, &bits) in is_working.as_chunks_mut().0.iter_mut().zip(class) {
        *flags = spread(bits);
    }
    for &site in failed {
        is_working[usize::from(site as u8)] = 0;
    }
    let (mut list, mut count) = ([0; 256], 0u8);
    for &site in order {
        list[usize::from(count)] = site;
        count += is_working[usize::from(site)];
    }
    let list = &mut list[..count.into()];
    let zone = |site: u8| zones.get(usize::from(site));
    let fallback = (1..list.len()).find(|&at| zone(list[at]) != zone(list[0]));
    for at in (2..=fallback.unwrap_or(0)).rev() {
        list.swap(at, at - 1);
    }
    output.iter_mut().zip(&*list).for_each(|(slot, &site)| *slot = site.into());
    list.len()
}

/// Each of the `bits` as a byte of 0 or 1, lowest first.
#[inline]
fn spread(bits: u8) -> [u8; 8] {
    const ONES: u64 = u64::MAX / 255;
    let own_bits = (u64::from(bits) * ONES) & 0x8040_2010_0804_0201;
    ((own_bits + 0x7F * ONES) >> 7 & ONES).to_le_bytes()
}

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
