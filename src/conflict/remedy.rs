//! The changes that may give a problem a plan, and how far each can go.

use super::causes::{Cause, most_copies};
use crate::{MAX_RTT, Micros, Quorum, Ratio, Site, Store};

/// One change to a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy<'w> {
    /// Allow this stretch.
    Stretch(Ratio),
    /// Allow this many moves.
    MaxMoves(u64),
    /// Let copies share a zone.
    Zones,
    /// Ask for no more than this many copies of any file.
    Copies(u32),
    /// Raise one service level.
    MaxLatency {
        /// The site.
        site: Site,
        /// Its new service level.
        level: Micros,
    },
    /// Drop the rule with this index in [`Rules::list`](crate::Rules::list). With an `Only` rule,
    /// drop the other `Only` rules of its file too.
    Rule(usize),
    /// Give each site this many more slots.
    Slots(&'w [u32]),
    /// Give each site this much more room. A store has this in place of [`Self::Slots`], and only a
    /// store has those below.
    Capacity(&'w [u64]),
    /// Raise every service level that is below this to it.
    EveryMaxLatency(Micros),
    /// Allow every file at least this many copies.
    MaxCopies(u32),
    /// Allow this many copies in a zone.
    MaxPerZone(u32),
    /// Make the quorum this many zones.
    Quorum(u32),
    /// Do not ask to survive the loss of a zone.
    Survive,
    /// Raise the latency of [`Terms::slo`](crate::Terms::slo) to this.
    SloLatency(Micros),
    /// Lower its share to this, a whole number of ten-thousandths.
    SloShare(Ratio),
    /// Allow this bill.
    MaxBill(u128),
    /// Allow moves of this size.
    MaxMoved(u64),
}

/// The parts of the reads in which a share is eased.
const SHARE_PARTS: u32 = 10_000;

/// A whole number of a problem that a remedy can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lever {
    Of(Cause),
    /// How many parts of the reads may be slow.
    SlowShare,
    EveryLevel,
}

impl Lever {
    /// The remedy that sets it to `value`. The stretch and the bill are not found this way.
    pub(super) fn at<'a>(self, value: u64) -> Option<Remedy<'a>> {
        let small = value as u32;
        Some(match self {
            Self::Of(Cause::Stretch | Cause::MaxBill) => return None,
            Self::Of(Cause::MaxMoves) => Remedy::MaxMoves(value),
            Self::Of(Cause::Zones) => Remedy::Zones,
            Self::Of(Cause::Copies) => Remedy::Copies(small),
            Self::Of(Cause::MaxLatency(site)) => Remedy::MaxLatency { site, level: small },
            Self::Of(Cause::Rule(rule)) => Remedy::Rule(rule),
            Self::Of(Cause::MaxCopies) => Remedy::MaxCopies(small),
            Self::Of(Cause::MaxPerZone) => Remedy::MaxPerZone(small),
            Self::Of(Cause::Quorum) => Remedy::Quorum(small),
            Self::Of(Cause::Survive) => Remedy::Survive,
            Self::Of(Cause::Slo) => Remedy::SloLatency(small),
            Self::Of(Cause::MaxMoved) => Remedy::MaxMoved(value),
            Self::SlowShare => Remedy::SloShare(Ratio::new(SHARE_PARTS - small, SHARE_PARTS)?),
            Self::EveryLevel => Remedy::EveryMaxLatency(small),
        })
    }

    /// The value that it has, and the one that asks least of a plan, which is never 0 unless both are.
    /// What is only kept or dropped goes from 0 to 1.
    pub(super) fn span(self, store: &Store<'_>) -> (u64, u64) {
        let (network, rules, terms) = (&store.problem.network, &store.problem.rules, &store.terms);
        let sites = store.sites() as u32;
        let rising =
            |own: Option<u32>, most: u32| (own.unwrap_or(most).min(most).into(), most.into());
        match self {
            Self::Of(Cause::MaxMoves) => {
                let cells = (store.sites() * store.files()) as u64;
                let has_slots = terms.sizes.is_none() && terms.capacity.is_none();
                let most = if has_slots { network.slots().min(cells) } else { cells };
                (rules.max_moves.unwrap_or(most).min(most), most)
            }
            Self::Of(Cause::MaxMoved) => (terms.max_moved.unwrap_or(u64::MAX), u64::MAX),
            Self::Of(Cause::Copies) => (most_copies(store).into(), 1),
            Self::Of(Cause::MaxCopies) => {
                rising(terms.max_copies.and_then(|most| most.iter().copied().min()), sites)
            }
            Self::Of(Cause::MaxPerZone) => rising(terms.max_per_zone, sites),
            Self::Of(Cause::Quorum) => match terms.quorum {
                Quorum::Zones(zones) => (zones.into(), 1),
                _ => (2, 1),
            },
            Self::Of(Cause::MaxLatency(site)) => {
                rising(rules.service_level(site.into()), longest_rtt(store, [site.into()]))
            }
            Self::EveryLevel => {
                let levels = (0..store.sites()).filter_map(|site| rules.service_level(site));
                rising(levels.min(), longest_rtt(store, 0..store.sites()))
            }
            Self::Of(Cause::Slo) => {
                rising(terms.slo.map(|slo| slo.latency), longest_rtt(store, 0..store.sites()))
            }
            Self::SlowShare => {
                let (share, parts) =
                    (terms.slo.map_or(Ratio::ONE, |it| it.share), u64::from(SHARE_PARTS));
                let slow = u64::from(share.denominator() - share.numerator());
                (slow * parts / u64::from(share.denominator()), parts)
            }
            Self::Of(_) => (0, 1),
        }
    }
}

/// The longest link of any of `readers`.
fn longest_rtt(store: &Store<'_>, readers: impl IntoIterator<Item = usize>) -> Micros {
    let row = |reader| (0..store.sites()).map(move |site| store.problem.network.rtt(reader, site));
    readers.into_iter().flat_map(row).filter(|&rtt| rtt <= MAX_RTT).max().unwrap_or(0)
}
