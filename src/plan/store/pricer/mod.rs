//! One file's cheapest class at given prices, by local search and by branch and bound.
//!
//! A holder may do harm here: it may be one too many for the file or its zone, or one that every write
//! must wait for. So no class is judged by another, and each is measured in full.

mod bids;
mod cover;
mod descent;
mod lanes;
mod node;
mod quote;
#[cfg(test)]
mod tests;
mod writes;

pub(super) use lanes::{Lanes, Order, Priced};
pub(super) use quote::Quote;

use bids::Bids;
use cover::Cover;
use descent::Descent;
use node::Node;
use writes::{Seat, Writes};

use super::formulation::{Figures, Formulation, Goal};
use super::memory::{Grid, Memory};
use super::tuning;
use crate::Error;
use crate::model::{bits, sort};
use crate::pace::Pace;
use crate::workspace::Size;

/// The cheapest class found.
pub(super) struct Best<'a> {
    pub(super) class: &'a mut [u64],
    pub(super) figures: Figures,
    /// It is the quote's ceiling while there is none.
    pub(super) value: i64,
}

impl Best<'_> {
    /// Becomes `class`, if that is valid and cheaper.
    #[inline]
    fn consider(&mut self, form: &Formulation<'_>, quote: &Quote<'_>, class: &[u64], pace: &Pace) {
        pace.count(form.measure_steps(quote.file, class));
        if let Some(figures) = form.measure(quote.file, class)
            && let value = quote.value(class, figures)
            && value < self.value
        {
            self.class.copy_from_slice(class);
            (self.figures, self.value) = (figures, value);
        }
    }
}

/// How hard to look for the cheapest class.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Classes that are cheaper by less than 2^-this of the best one's value need not be found.
    pub(super) precision: u32,
    /// The most nodes, once some class is known.
    pub(super) nodes: usize,
}

impl Effort {
    /// Enough to find a good class that local search cannot reach.
    pub(super) fn rough(form: &Formulation<'_>) -> Self {
        Self { precision: 8, nodes: form.sites }
    }
}

pub(super) struct Pricer<'a> {
    pub(super) quote: Quote<'a>,
    pub(super) best: Best<'a>,
    /// By site: room for the prices that a quote is loaded from.
    pub(super) copy_prices: &'a mut [f64],
    descent: Descent<'a>,
    bids: Bids<'a>,
    cover: Cover<'a>,
    writes: Writes<'a>,
    /// The nodes that wait their turn, and a bound on each.
    stack: Grid<'a, u64>,
    bounds: &'a mut [i64],
    trial: &'a mut [u64],
}

/// How a node is split: the first part has the choice, and the second lacks it.
enum Choice {
    Holder(usize),
    Leader(usize),
}

impl<'a> Pricer<'a> {
    /// Each level of the tree decides a holder or a leader.
    const fn depth(sites: usize) -> usize {
        2 * sites + 2
    }

    pub(super) const fn size(sites: usize) -> Size {
        let (words, depth) = (bits::words(sites), Self::depth(sites));
        let parts = Descent::size(sites).plus(Bids::size(sites)).plus(Writes::size(sites));
        Quote::size(sites)
            .plus(parts)
            .plus(Cover::size(sites))
            .and::<u64>(depth * (Node::SETS * words + 1) + 2 * words + sites)
    }

    pub(super) async fn new(
        form: &Formulation<'_>,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        let (sites, depth) = (form.sites, Self::depth(form.sites));
        Ok(Self {
            quote: Quote::new(form, memory)?,
            best: Best { class: memory.set(sites)?, figures: Figures::default(), value: 0 },
            copy_prices: memory.take(sites)?,
            descent: Descent::new(sites, memory).await?,
            bids: Bids::new(form, memory).await?,
            cover: Cover::new(sites, memory).await?,
            writes: Writes::new(sites, memory)?,
            stack: memory.grid(depth, Node::SETS * bits::words(sites)).await?,
            bounds: memory.take(depth)?,
            trial: memory.set(sites)?,
        })
    }

    /// Turns to `file`, at `self.copy_prices`, with no class known.
    pub(super) fn load(
        &mut self,
        form: &Formulation<'_>,
        goal: Goal,
        file: usize,
        slow_price: f64,
        pace: &Pace,
    ) {
        self.quote.load(form, goal, file, self.copy_prices, slow_price);
        self.best.class.fill(0);
        self.best.value = self.quote.ceiling;
        pace.count(20 * form.sites);
    }

    /// Takes up the loaded file's limits, unless they are those of the last.
    pub(super) fn load_limits(&mut self, form: &Formulation<'_>, pace: &Pace) {
        self.cover.load(form, self.quote.reach, pace);
    }

    /// Keeps `class` if it is valid and the cheapest so far.
    pub(super) fn consider(&mut self, form: &Formulation<'_>, class: &[u64], pace: &Pace) {
        self.best.consider(form, &self.quote, class, pace);
    }

    pub(super) fn has_class(&self) -> bool {
        self.best.value < self.quote.ceiling
    }

    /// Improves the best class by local search. It keeps the first of `sites`, and adds only of the second.
    pub(super) async fn descend(
        &mut self,
        form: &Formulation<'_>,
        sites: (&[u64], &[u64]),
        pace: &Pace,
    ) {
        while self.has_class() && self.descent.step(form, &self.quote, sites, &mut self.best, pace)
        {
            pace.spend(0).await;
        }
        pace.spend(0).await;
    }

    /// Searches the classes that have all of the first `sites` and only of the second. Returns a bound
    /// on their values. If no class is known afterwards, there is none.
    pub(super) async fn solve(
        &mut self,
        form: &Formulation<'_>,
        (open, possible): (&[u64], &[u64]),
        mut effort: Effort,
        pace: &Pace,
    ) -> i64 {
        self.load_limits(form, pace);
        self.bids.reset(form, &self.quote, self.best.class);
        let root = Node::of(&mut self.stack[0]);
        root.open.copy_from_slice(open);
        root.possible.copy_from_slice(possible);
        root.leaders.copy_from_slice(possible);
        self.bounds[0] = 0;
        let mut waiting = 1;
        while waiting > 0 && (effort.nodes > 0 || !self.has_class()) {
            effort.nodes = effort.nodes.saturating_sub(1);
            waiting -= 1;
            if let Some(choice) = self.explore(form, waiting, effort.precision, pace) {
                self.branch(waiting, choice);
                waiting += 2;
            }
            pace.spend(0).await;
        }
        self.bounds[..waiting]
            .iter()
            .fold(self.cutoff(effort.precision), |least, &it| least.min(it))
    }

    /// A class of this value or more is not looked for.
    fn cutoff(&self, precision: u32) -> i64 {
        self.best.value - if self.has_class() { self.best.value >> precision.min(63) } else { 0 }
    }

    /// Narrows the node at `level` while that pays. Returns how to split it, unless it is done with.
    fn explore(
        &mut self,
        form: &Formulation<'_>,
        level: usize,
        precision: u32,
        pace: &Pace,
    ) -> Option<Choice> {
        let (file, mut sweeps, mut last_gap) = (self.quote.file, 0, i128::MAX);
        loop {
            let cutoff = i128::from(self.cutoff(precision));
            let Self { quote, best, bids, cover, trial, .. } = self;
            let mut node = Node::of(&mut self.stack[level]);
            pace.count(8 * form.sites);
            if i128::from(self.bounds[level]) >= cutoff
                || !node.propagate(form, file)
                || !cover.check(form, file, &node, pace)
            {
                return None;
            }
            if node.open == node.possible {
                best.consider(form, quote, node.open, pace);
                return None;
            }
            let bound =
                bids.sweep(form, quote, cover, &mut node, pace).filter(|&it| it < cutoff)?;
            let seat = match form.writes[file] {
                0 => None,
                // With enough copies, all of them linked, there is a quorum.
                _ if form.is_linked && !quote.counts_latency() => None,
                _ => Some(self.writes.best_seat(
                    (form, quote, bids),
                    &mut node,
                    cutoff - bound,
                    pace,
                )?),
            };
            let with_writes = bound + seat.map_or(0, |seat| seat.value);
            self.bounds[level] = self.bounds[level].max(with_writes.max(0) as i64);

            // A site whose rest is more than the gap has only one way to go.
            let slack = cutoff - bound - seat.map_or(0, |seat| seat.waits.into());
            trial.copy_from_slice(node.open);
            let mut cursor = 0;
            while let Some(site) = bits::next(node.possible, &mut cursor) {
                let rest = i128::from(bids.rests[site]);
                if rest < 0 {
                    bits::insert(trial, site);
                }
                match node.is_free(site) {
                    true if rest >= slack => bits::remove(node.possible, site),
                    true if -rest >= slack => bits::insert(node.open, site),
                    _ => {}
                }
            }
            for site in seat.into_iter().flat_map(|seat| [seat.leader, seat.last]) {
                if bits::contains(node.possible, site) {
                    bits::insert(trial, site);
                }
            }
            if trial != &best.class {
                best.consider(form, quote, trial, pace);
            }

            let gap = cutoff - with_writes;
            let has_paid = gap < last_gap - last_gap / tuning::SWEEP_GAIN_PARTS;
            (sweeps, last_gap) = (sweeps + 1, gap);
            if (!has_paid || sweeps >= tuning::BID_SWEEPS)
                && let Some(choice) = choose(form, quote, (bids, cover), &node, seat, gap)
            {
                return Some(choice);
            }
        }
    }

    /// Splits the node at `level`. The part that has the `choice` is searched first.
    fn branch(&mut self, level: usize, choice: Choice) {
        let (without, with) = self.stack.pair(level, level + 1);
        with.copy_from_slice(without);
        self.bounds[level + 1] = self.bounds[level];
        let (without, with) = (Node::of(without), Node::of(with));
        match choice {
            Choice::Holder(site) => {
                bits::insert(with.open, site);
                bits::remove(without.possible, site);
            }
            Choice::Leader(site) => {
                bits::insert(with.open, site);
                with.leaders.fill(0);
                bits::insert(with.leaders, site);
                bits::remove(without.leaders, site);
            }
        }
    }
}

/// A reader with few sites left in its limit is served first, and then the writes are decided, if they
/// are much beside the `gap`. Otherwise it is the site that is paid most, of those in doubt. There is no
/// choice if no site is free.
fn choose(
    form: &Formulation<'_>,
    quote: &Quote<'_>,
    (bids, cover): (&Bids<'_>, &Cover<'_>),
    node: &Node<'_>,
    seat: Option<Seat>,
    gap: i128,
) -> Option<Choice> {
    let paid = |site: usize| i128::from(quote.prices[site]) - i128::from(bids.rests[site]);
    let rank = |site| 2 * i128::from(bids.rests[site]).abs() - paid(site);
    let scarce = bits::members(cover.scarcest).filter(|&site| node.is_free(site));
    if bits::count(cover.scarcest) * tuning::SCARCE_PARTS <= form.sites
        && let Some(site) = sort::least(scarce, rank)
    {
        return Some(Choice::Holder(site));
    }
    let site = sort::least(node.free(), rank)?;
    let Some(seat) = seat.filter(|seat| tuning::WRITE_PARTS * i128::from(seat.waits) > gap) else {
        return Some(Choice::Holder(site));
    };
    let has_rivals = bits::count(node.leaders) > 1;
    let is_quorum = form.store.acks(quote.file).is_some();
    if has_rivals && !is_quorum {
        return Some(Choice::Leader(seat.leader));
    }
    let by_distance = form.order[seat.leader].iter().map(|&site| usize::from(site));
    let is_free = |&site: &usize| node.is_free(site);
    let doubtful = match form.store.acks(quote.file) {
        Some(1 | 2) => None,
        Some(_) => {
            sort::least(by_distance.take_while(|&it| it != seat.last).filter(is_free), |it| {
                bids.rests[it]
            })
        }
        None => by_distance
            .rev()
            .take_while(|&it| it != seat.last)
            .filter(is_free)
            .find(|&it| bids.rests[it] <= 0),
    };
    let mut sites = [seat.leader, seat.last].into_iter().chain(doubtful).filter(is_free);
    Some(Choice::Holder(sites.next().unwrap_or(site)))
}
