//! What a file's writes add to the bound from its bids.
//!
//! A leader and its quorum cost their waits, and also the rests of the sites that they make open.

use super::Quote;
use super::bids::Bids;
use super::node::Node;
use crate::model::bits;
use crate::pace::Pace;
use crate::plan::store::formulation::{Formulation, NO_WAY};
use crate::plan::store::memory::Memory;
use crate::workspace::Size;
use crate::{Cost, Error, MAX_RTT, Micros, NO_LIMIT};

/// The cheapest way to write that a node allows.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub(super) leader: usize,
    /// The holder that the leader waits for.
    pub(super) last: usize,
    /// What it adds to the bound.
    pub(super) value: i128,
    /// No way adds less than this without its rests.
    pub(super) waits: i64,
}

pub(super) struct Writes<'a> {
    /// The possible sites near a leader.
    near: &'a mut [u64],
    /// Those of them that are open.
    held: &'a mut [u64],
    /// Each reader's RTT to the nearest of them.
    nearest: &'a mut [Micros],
}

/// What is asked of each leader.
struct Inquiry<'i, 'f> {
    form: &'i Formulation<'f>,
    quote: &'i Quote<'i>,
    bids: &'i Bids<'i>,
    node: &'i Node<'i>,
    leader: usize,
    /// A seat that adds this much is of no use.
    gap: i128,
    pace: &'i Pace,
}

impl Inquiry<'_, '_> {
    /// What the bound rises by if `site` must hold the file.
    #[inline]
    fn toll(&self, site: usize) -> i128 {
        if bits::contains(self.node.open, site) { 0 } else { self.bids.rests[site].max(0).into() }
    }

    /// The possible sites, nearest to the leader first, each with the writes' cost if it is waited for.
    fn holders(&self) -> impl Iterator<Item = (usize, i64)> {
        let (form, file) = (self.form, self.quote.file);
        let (way, writes) = (form.ways[file][self.leader], form.writes[file]);
        let by_distance = form.order[self.leader].iter().zip(&form.distances[self.leader]);
        by_distance
            .take_while(|&(_, &rtt)| rtt <= MAX_RTT)
            .filter(|&(&site, _)| bits::contains(self.node.possible, site.into()))
            .map(move |(&site, &rtt)| {
                (site.into(), self.quote.scaled(way + writes * Cost::from(rtt)))
            })
    }

    /// Keeps in `best` the better of it and a seat that waits for `last`.
    fn propose(&self, best: &mut Option<Seat>, last: usize, waits: i64, tolls: i128) {
        let value = i128::from(waits) + self.toll(self.leader) + tolls;
        if value < self.gap {
            *best = Some(better(*best, Seat { leader: self.leader, last, value, waits }));
        }
    }
}

fn better(old: Option<Seat>, new: Seat) -> Seat {
    old.map_or(new, |old| Seat {
        waits: old.waits.min(new.waits),
        ..if new.value < old.value { new } else { old }
    })
}

impl<'a> Writes<'a> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u64>(2 * bits::words(sites)).and::<Micros>(sites)
    }

    pub(super) fn new(sites: usize, memory: &mut Memory<'a>) -> Result<Self, Error> {
        Ok(Self {
            near: memory.set(sites)?,
            held: memory.set(sites)?,
            nearest: memory.take(sites)?,
        })
    }

    /// The best seat that adds less than `gap`. Leaders that have none are taken from `node`.
    pub(super) fn best_seat(
        &mut self,
        (form, quote, bids): (&Formulation<'_>, &Quote<'_>, &Bids<'_>),
        node: &mut Node<'_>,
        gap: i128,
        pace: &Pace,
    ) -> Option<Seat> {
        let (mut best, mut cursor) = (None, 0);
        while let Some(leader) = bits::next(node.leaders, &mut cursor) {
            let inquiry = Inquiry { form, quote, bids, node, leader, gap, pace };
            let seat = match form.store.acks(quote.file) {
                _ if form.ways[quote.file][leader] == NO_WAY => None,
                Some(acks) => self.with_quorum(&inquiry, acks),
                None => self.with_all(&inquiry),
            };
            match seat {
                Some(seat) => best = Some(better(best, seat)),
                None => bits::remove(node.leaders, leader),
            }
        }
        best
    }

    /// Tries each site as the last of the quorum. Those before it pay at least the least toll.
    fn with_quorum(&mut self, it: &Inquiry<'_, '_>, acks: u32) -> Option<Seat> {
        let per_zone = it.form.store.counted_per_zone();
        let (mut best, mut least_toll, mut near, mut held) = (None, i128::from(i64::MAX), 0, 0);
        self.near.fill(0);
        self.held.fill(0);
        for (site, waits) in it.holders() {
            it.pace.count(12);
            if i128::from(waits) + it.toll(it.leader) >= it.gap {
                break;
            }
            near += u32::from(it.form.zone_lacks(self.near, site, per_zone));
            bits::insert(self.near, site);
            if !it.form.zone_lacks(self.held, site, per_zone) {
                continue;
            }
            let toll = if site == it.leader { 0 } else { it.toll(site) };
            if near >= acks {
                let between = i128::from(acks.saturating_sub(2)) * least_toll;
                it.propose(&mut best, site, waits, toll + between);
            }
            if site != it.leader {
                least_toll = least_toll.min(toll);
            }
            if site == it.leader || bits::contains(it.node.open, site) {
                bits::insert(self.held, site);
                held += 1;
            }
            if held == acks {
                break;
            }
        }
        best
    }

    /// Tries each site as the farthest holder. The sites beyond it lose their gains, and a reader whose
    /// nearest site is then beyond its bid can bid that much for nothing.
    fn with_all(&mut self, it: &Inquiry<'_, '_>) -> Option<Seat> {
        let Inquiry { form, quote, bids, node, .. } = it;
        let gain = |site| if node.is_free(site) { -i128::from(bids.rests[site].min(0)) } else { 0 };
        let mut lost: i128 = node.free().map(gain).sum();
        let mut best = None;
        self.near.fill(0);
        self.nearest.fill(NO_LIMIT);
        for (site, waits) in it.holders() {
            if i128::from(waits) + it.toll(it.leader) >= it.gap {
                break;
            }
            it.pace.count(20 + 3 * form.sites);
            bits::insert(self.near, site);
            lost -= gain(site);
            for (nearest, &rtt) in self.nearest.iter_mut().zip(&form.rtts_to[site]) {
                *nearest = rtt.min(*nearest);
            }
            let rise = |reader: usize| {
                let rtt =
                    Some(self.nearest[reader]).filter(|&it| it <= form.limits(quote.file)[reader]);
                Some(i128::from((quote.read(reader, rtt?) - bids.by_reader[reader]).max(0)))
            };
            if bits::is_subset(node.open, self.near)
                && form.counted(self.near) >= form.store.copies(quote.file)
                && let Some(rises) = bits::members(quote.readers).map(rise).sum::<Option<i128>>()
            {
                let toll = if site == it.leader { 0 } else { it.toll(site) };
                it.propose(&mut best, site, waits, toll + lost + rises);
            }
        }
        best
    }
}
