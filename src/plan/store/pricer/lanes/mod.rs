//! The cheapest classes of a stream of files, several at a time.
//!
//! Each lane searches its own file depth first. All take their [rounds of bids](auction) together, on
//! vectors, and between rounds each branches, backtracks or makes way for the next file. It serves the
//! files whose holders do no harm, which is most of a large catalogue.

mod auction;
mod diagram;
mod paths;
#[cfg(test)]
mod tests;
mod wide;

use auction::{Auction, MOST_COPIES, Standing};
use wide::LANES;

use super::cover::Cover;
use crate::model::{bits, sort};
use crate::pace::Pace;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::{Formulation, Goal, Total};
use crate::plan::store::memory::{Grid, Memory};
use crate::vectors::Vectors;
use crate::workspace::Size;
use crate::{Error, NO_LIMIT, Site};

/// Takes more off a product than the rounding of a few floats can have added to it.
const SHORT: f64 = 1.0 - 1.0 / (1u64 << 49) as f64;

/// A node gets another round while each closes one of this many parts of its gap.
const GAIN_PARTS: i64 = 8;
/// The auction's range is this many times the gap.
const RANGE_GAPS: i64 = 4;
/// A few files would take most of all rounds. So the slack doubles this many times on the way to the last.
const SLACK_DOUBLINGS: u32 = 32;
/// Few searches go deeper, and those go on from the bids that their last branch left.
const SNAPSHOTS: usize = 32;

/// What is wanted for one file.
#[derive(Clone, Copy)]
pub(in crate::plan::store) struct Order<'o> {
    /// What the caller knows it by.
    pub(in crate::plan::store) ticket: usize,
    pub(in crate::plan::store) file: usize,
    pub(in crate::plan::store) goal: Goal,
    /// By row.
    pub(in crate::plan::store) prices: &'o [f64],
    /// The value of the class that the caller has, or infinity.
    pub(in crate::plan::store) known: f64,
    /// Classes that are cheaper by less than this need not be found.
    pub(in crate::plan::store) slack: f64,
    /// The most rounds.
    pub(in crate::plan::store) rounds: u32,
}

/// How the search for one file has ended.
pub(in crate::plan::store) struct Priced<'p> {
    pub(in crate::plan::store) ticket: usize,
    /// A class that is cheaper than the known one.
    pub(in crate::plan::store) class: Option<&'p [u64]>,
    /// No class has a lower value than the first of these over 2 to the power of the second.
    pub(in crate::plan::store) bound: (i64, i32),
    pub(in crate::plan::store) steps: u64,
}

pub(in crate::plan::store) struct Lanes<'a> {
    auction: Auction<'a>,
    vectors: Vectors,
    searches: [Option<Search>; LANES],
    /// The readers whose limits imply the others'. They bid even if they read nothing.
    cover: Cover<'a>,
    is_bound: &'a mut [bool],
    /// A class that keeps the limits lies in at least so many zones.
    implied_copies: u32,
    /// By reader: the rank of the site whose cost is its first bid. Bids settle far sooner from a little
    /// above their end than from below, and most end near the reader's floor.
    first_ranks: &'a [u16],
    copy_prices: &'a mut [f64],
    /// By lane: the cheapest class found, and the sites decided on the way to its node. With each is the
    /// bound of the node that it was decided at.
    best: Grid<'a, u64>,
    trail: Grid<'a, Site>,
    trail_bounds: Grid<'a, i64>,
    /// By lane, and by depth as far as [`SNAPSHOTS`]: the bids before that decision.
    snapshots: Grid<'a, i64>,
}

/// One file's search. Its numbers are multiplied by 2^`exponent` and rounded down.
#[derive(Clone, Copy)]
struct Search {
    ticket: usize,
    exponent: i32,
    slack: i64,
    /// The least value known, and whether it is this search's.
    value: i64,
    has_class: bool,
    /// The least bound of the nodes that are done with.
    least: i64,
    /// That of the node, and its gap before the last round.
    bound: i64,
    gap: i64,
    depth: usize,
    rounds: u32,
    most_rounds: u32,
    /// What a round is charged.
    steps: u64,
}

impl<'a> Lanes<'a> {
    pub(in crate::plan::store) const fn size(sites: usize) -> Size {
        Auction::size(sites)
            .plus(Cover::size(sites))
            .and::<bool>(sites)
            .and::<u16>(sites)
            .and::<u64>(sites + LANES * (sites + bits::words(sites)))
            .and::<Site>(LANES * sites)
            .and::<i64>(LANES * SNAPSHOTS * Auction::state_length(sites))
    }

    pub(in crate::plan::store) async fn new(
        form: &Formulation<'_>,
        vectors: Vectors,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let (sites, first_ranks) = (form.sites, memory.take::<u16>(form.sites)?);
        for (reader, rank) in first_ranks.iter_mut().enumerate() {
            let within_floor =
                form.distances[reader].partition_point(|&rtt| rtt < form.floor(reader));
            *rank = (within_floor + within_floor / 3 + 1) as u16;
        }
        Ok(Self {
            first_ranks,
            auction: Auction::new(form, memory).await?,
            vectors,
            searches: [None; LANES],
            cover: Cover::new(sites, memory).await?,
            is_bound: memory.take(sites)?,
            implied_copies: 0,
            copy_prices: memory.take(sites)?,
            best: memory.sets(LANES, sites).await?,
            trail: memory.grid(LANES, sites).await?,
            trail_bounds: memory.grid(LANES, sites).await?,
            snapshots: memory.grid(LANES * SNAPSHOTS, Auction::state_length(sites)).await?,
        })
    }

    /// Takes up the limits now set. It must come before the first file, and whenever they change.
    pub(in crate::plan::store) fn load_limits(&mut self, form: &Formulation<'_>, pace: &Pace) {
        let reach = &mut *self.auction.reach;
        for (reader, &limit) in form.common_limits().iter().enumerate() {
            reach[reader] = form.distances[reader].partition_point(|&rtt| rtt <= limit) as u16;
        }
        self.cover.load(form, reach, pace);
        self.is_bound.fill(false);
        for reader in self.cover.readers.iter().map(|&reader| usize::from(reader)) {
            self.is_bound[reader] = usize::from(reach[reader]) < form.sites;
        }
        // Readers that reach no zone in common each need a zone of their own.
        let claimed = &mut self.best[0];
        claimed.fill(0);
        self.implied_copies = 0;
        for reader in (0..form.sites).filter(|&reader| self.is_bound[reader]) {
            let ball = &self.cover.balls[reader];
            if bits::count_outside(ball, claimed) as usize == bits::count(ball) {
                self.implied_copies += 1;
                for site in bits::members(ball) {
                    claimed
                        .iter_mut()
                        .zip(&form.zones[site])
                        .for_each(|(claimed, zone)| *claimed |= zone);
                }
            }
        }
        self.auction.paths.diagram.build(&self.cover.balls, self.is_bound);
    }

    /// Whether a lane can search for the class of `file`.
    #[inline]
    pub(in crate::plan::store) fn serves(form: &Formulation<'_>, file: usize) -> bool {
        let (store, terms) = (form.store, &form.store.terms);
        !terms.survive
            && terms.max_per_zone.is_none()
            && form.writes[file] == 0
            && store.copies(file) as usize <= MOST_COPIES
            && store.max_copies(file) as usize >= form.sites
            && (!form.has_rules(file)
                || form.keeps_pins(file, &[]) && form.limits(file) == form.common_limits())
    }

    /// Starts on `order`, and goes on until a lane is free for the next.
    pub(in crate::plan::store) fn push(
        &mut self,
        form: &Formulation<'_>,
        order: &Order<'_>,
        mut on_end: impl FnMut(Priced<'_>),
    ) {
        let free = self.searches.iter().position(Option::is_none);
        free.inspect(|&lane| self.searches[lane] = Some(self.load(form, order, lane)));
        while self.searches.iter().all(Option::is_some) {
            self.run_round(form, &mut on_end);
        }
    }

    /// Goes on until every search has ended.
    pub(in crate::plan::store) fn drain(
        &mut self,
        form: &Formulation<'_>,
        mut on_end: impl FnMut(Priced<'_>),
    ) {
        while self.searches.iter().any(Option::is_some) {
            self.run_round(form, &mut on_end);
        }
    }

    fn load(&mut self, form: &Formulation<'_>, order: &Order<'_>, lane: usize) -> Search {
        let (&Order { file, goal, prices, .. }, auction) = (order, &mut self.auction);
        form.write_copy_prices(file, prices, self.copy_prices);
        if goal == Goal::Bill || form.current(file).is_some() {
            for (site, price) in self.copy_prices.iter_mut().enumerate() {
                *price += float(form.copy_cost(goal, file, site));
            }
        }
        let (reads, slow_price) = (&form.reads[file], prices[form.rows.row(Total::Slow)]);
        let slow_after = form.store.terms.slo.map_or(NO_LIMIT, |slo| slo.latency);
        let latency = if goal == Goal::Latency { form.latency_ceiling(file) } else { 0.0 };
        let slow = slow_price * reads.iter().sum::<u64>() as f64;
        let ceiling = latency + slow + self.copy_prices.iter().sum::<f64>();
        let exponent = auction.exponent(ceiling);
        let factor = libm::ldexp(SHORT, exponent);

        for (site, price) in self.copy_prices.iter().enumerate() {
            auction.set_site(
                lane,
                site,
                (price * factor) as i64,
                bits::contains(&form.allowed[file], site),
            );
        }
        auction.hand_to_paths(lane);
        let (mut implied, mut steps) =
            (self.implied_copies, 4 * form.sites + 6 * auction.paths.diagram.arcs.len());
        for (reader, &weight) in reads.iter().enumerate() {
            if !(weight > 0 && latency + slow > 0.0 || self.is_bound[reader]) {
                continue;
            }
            let weight = weight as i64 as f64 * factor;
            let (each, slow) = (if latency > 0.0 { weight } else { 0.0 }, weight * slow_price);
            let cost =
                |rtt| (each * f64::from(rtt) + if rtt > slow_after { slow } else { 0.0 }) as i64;
            auction.join(form, lane, (reader, self.first_ranks[reader].into()), cost);
            (steps, implied) =
                (steps + 16 + 2 * usize::from(auction.reach[reader].min(16)), implied.max(1));
        }
        let copies = form.store.copies(file);
        auction.copies[lane] = if copies > implied { copies.into() } else { 0 };
        auction.range[lane] = if copies > implied {
            auction.most
        } else {
            (((latency + slow) * factor) as i64).max(1000)
        };
        Search {
            ticket: order.ticket,
            exponent,
            // Rounding leaves the bids that much short.
            slack: ((order.slack * factor) as i64).clamp(form.sites as i64, auction.most),
            value: ((order.known * factor) as i64).min(auction.most),
            has_class: false,
            least: auction.most,
            bound: 0,
            gap: i64::MAX,
            depth: 0,
            rounds: 0,
            most_rounds: order.rounds,
            steps: steps as u64,
        }
    }

    fn run_round(&mut self, form: &Formulation<'_>, on_end: &mut impl FnMut(Priced<'_>)) {
        let auction = &mut self.auction;
        let standing = self.vectors.run(
            #[inline(always)]
            || auction.run(form),
        );
        for lane in 0..LANES {
            let Some(mut search) = self.searches[lane] else { continue };
            let goes_on = self.steer(form, lane, &mut search, &standing);
            self.searches[lane] = goes_on.then_some(search);
            if !goes_on {
                self.auction.leave(lane);
                on_end(Priced {
                    ticket: search.ticket,
                    class: search.has_class.then(|| &self.best[lane]),
                    bound: (search.least, search.exponent),
                    steps: search.steps * u64::from(1 + search.rounds),
                });
            }
        }
    }

    /// Takes in a round, and turns the lane to its next node. Says whether there is one.
    fn steer(
        &mut self,
        form: &Formulation<'_>,
        lane: usize,
        search: &mut Search,
        standing: &Standing,
    ) -> bool {
        let value = standing.value[lane];
        if value < search.value {
            (search.value, search.has_class) = (value, true);
            let class = &mut self.best[lane];
            class.fill(0);
            for (site, held) in self.auction.held.iter().enumerate() {
                class[site / 64] |= u64::from(held[lane] != 0) << (site % 64);
            }
        }
        (search.bound, search.rounds) = (search.bound.max(standing.bound[lane]), search.rounds + 1);
        if search.rounds.is_multiple_of((search.most_rounds / SLACK_DOUBLINGS).max(1)) {
            search.slack = (2 * search.slack).min(self.auction.most);
        }
        let cutoff = search.value - if search.value < self.auction.most { search.slack } else { 0 };
        let gap = cutoff - search.bound;
        if search.value < self.auction.most {
            self.auction.range[lane] = self.range(gap.max(0) + search.slack);
        }
        if gap > 0 && search.rounds < search.most_rounds {
            if gap < search.gap - search.gap / GAIN_PARTS {
                search.gap = gap;
                return true;
            }
            let Some(site) = self.doubtful_site(form, lane) else {
                // Every site is decided, so the trial is the node's only class.
                search.least = search.least.min(value);
                return self.backtrack(lane, search, cutoff);
            };
            self.trail[lane][search.depth] = site as Site;
            self.trail_bounds[lane][search.depth] = search.bound;
            if search.depth < SNAPSHOTS {
                let saved = &mut self.snapshots[lane * SNAPSHOTS + search.depth];
                self.auction.with_state(lane, saved, |own, saved| *saved = *own);
            }
            self.bias(lane, site, self.auction.open());
            (search.depth, search.gap) = (search.depth + 1, gap);
            return true;
        }
        search.least = search.least.min(search.bound);
        self.backtrack(
            lane,
            search,
            if search.rounds < search.most_rounds { cutoff } else { i64::MIN },
        )
    }

    /// Of the free sites, the one whose rest is nearest to 0, for its price.
    fn doubtful_site(&self, form: &Formulation<'_>, lane: usize) -> Option<usize> {
        let Auction { prices, rests, biases, .. } = &self.auction;
        let free = (0..form.sites).filter(|&site| biases[site][lane] == 0);
        let rest = |site: usize| rests[site][lane];
        sort::least(free, |site| {
            (rest(site).abs() as f64 / (1 + prices[site][lane]) as f64).to_bits()
        })
    }

    /// Closes the last site that was opened under a bound below `cutoff`. Says whether there is one.
    fn backtrack(&mut self, lane: usize, search: &mut Search, cutoff: i64) -> bool {
        while let Some(last) = search.depth.checked_sub(1) {
            let (site, bound) =
                (usize::from(self.trail[lane][last]), self.trail_bounds[lane][last]);
            if self.auction.biases[site][lane] < 0 {
                if bound < cutoff {
                    self.bias(lane, site, 0);
                    if last < SNAPSHOTS {
                        let saved = &mut self.snapshots[lane * SNAPSHOTS + last];
                        self.auction.with_state(lane, saved, |own, saved| *own = *saved);
                    }
                    self.bias(lane, site, self.auction.closed());
                    (search.bound, search.gap) = (bound, cutoff - bound);
                    self.auction.range[lane] = self.range(cutoff - bound + search.slack);
                    return true;
                }
                search.least = search.least.min(bound);
            }
            self.bias(lane, site, 0);
            search.depth = last;
        }
        false
    }

    fn range(&self, gap: i64) -> i64 {
        gap.saturating_mul(RANGE_GAPS).min(self.auction.most)
    }

    fn bias(&mut self, lane: usize, site: usize, bias: i64) {
        let old = core::mem::replace(&mut self.auction.biases[site][lane], bias);
        self.auction.rests[site][lane] += bias - old;
    }
}
