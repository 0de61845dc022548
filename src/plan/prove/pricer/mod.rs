//! One file's cheapest class when every slot has a price: a small facility-location problem.
//!
//! A class's *value* is the cost of its reads plus the prices of its sites. The least is found by
//! depth-first branch and bound over the sites, with the bounds of [`bids`].

mod basis;
mod bids;
mod credits;
mod ladder;
mod nearest;
mod pseudo_costs;
mod rounding;
mod simplex;
mod snapshots;
unit_tests!(
    mod tests;
);

use core::cmp::Reverse;

use bids::Bids;
use nearest::Nearest;
use pseudo_costs::PseudoCosts;
use simplex::Simplex;
use snapshots::Snapshots;

use super::NEVER;
use super::planner;
use super::planner::formulation::Formulation;
use super::planner::memory::{Halt, Memory};
use super::planner::neighbourhood::Neighbourhood;
use super::planner::{Budget, Space, bisync};
use super::scale::Scale;
use crate::budget::Stopped;
use crate::model::{bits, sort};
use crate::plan::tuning;
use crate::workspace::Size;
use crate::{MAX_SITES, Place};

/// What has been decided about a site on the way to a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    /// It is in no class here, and no other branch is left.
    Closed,
    /// It is in every class here. Closing it is still to be searched, from fresh bids.
    Opened,
    /// The same, from the bids in the last snapshot.
    OpenedAndSaved,
}

/// The trail holds plain numbers: a site in the low bits, and its branch above them.
const SITE_BITS: u32 = 14;
const _: () = assert!(MAX_SITES <= 1 << SITE_BITS);

fn pack(site: usize, branch: Branch) -> u16 {
    (branch as u16) << SITE_BITS | site as u16
}

fn unpack(step: u16) -> (usize, Branch) {
    let branch = match step >> SITE_BITS {
        0 => Branch::Closed,
        1 => Branch::Opened,
        _ => Branch::OpenedAndSaved,
    };
    (usize::from(step) % (1 << SITE_BITS), branch)
}

pub(in crate::plan) struct Pricer<'w> {
    /// Set by the caller: the price of each site for this file.
    pub(in crate::plan) price: &'w mut [i64],
    /// By site: what the readers bid for, which is that less a [credit](credits).
    net: &'w mut [i64],
    bids: Bids<'w>,
    /// The cheapest class found.
    pub(in crate::plan) best: &'w mut [u64],
    simplex: Simplex<'w>,
    snapshots: Snapshots<'w>,
    pseudo_costs: PseudoCosts<'w>,
    class: &'w mut [u64],
    nearest: Nearest<'w>,
    /// By site: its reduced cost, which is what taking it adds to the bound.
    reduced_cost: &'w mut [i64],
    /// By zone: the least of that.
    zone_least: &'w mut [i64],
    /// The sites decided on the way to this node, and the bound under which each was opened.
    trail: &'w mut [u16],
    trail_bound: &'w mut [i64],
    depth: usize,
}

/// What a search is after.
#[derive(Clone, Copy)]
pub(super) struct Query {
    pub(super) file: usize,
    pub(super) scale: Scale,
    /// The value of a class already known, or [`NEVER`].
    pub(super) known: i64,
    /// Classes that would gain no more than this need not be found.
    pub(super) tolerance: i64,
    /// The search stops after this many nodes.
    pub(super) nodes: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Answer {
    /// No class has a lower value. It is [`NEVER`] if the file has no class at all.
    pub(super) bound: i64,
    /// The least value found. If it is below the known one, its class is [`Pricer::best`].
    pub(super) value: i64,
    /// Whether the search ran out of nodes.
    pub(super) cut_short: bool,
}

/// The least that sites in different zones add to a bound: as many as the copies, and one fewer.
#[derive(Clone, Copy, Default)]
struct CopiesBound {
    all: i64,
    but_one: i64,
}

#[bisync]
impl<'w> Pricer<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        let parts = Bids::size(sites).plus(Simplex::size(sites)).plus(Snapshots::size(sites));
        parts
            .plus(PseudoCosts::size(sites))
            .plus(Nearest::size(sites))
            .and::<i64>(5 * sites)
            .and::<u64>(2 * bits::words(sites))
            .and::<u16>(sites)
    }

    pub(in crate::plan) async fn on(
        space: &mut Space<'w>,
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<&'w mut Self, Halt> {
        space.keep(async |_| Self::new(formulation, memory).await).await
    }

    async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (sites, words) = (formulation.sites, formulation.words);
        Ok(Self {
            price: memory.take(sites).await?,
            net: memory.take(sites).await?,
            bids: Bids::new(sites, memory).await?,
            best: memory.take(words).await?,
            simplex: Simplex::new(sites, memory).await?,
            snapshots: Snapshots::new(sites, memory).await?,
            pseudo_costs: PseudoCosts::new(sites, memory).await?,
            class: memory.take(words).await?,
            nearest: Nearest::new(sites, memory).await?,
            reduced_cost: memory.take(sites).await?,
            zone_least: memory.take(sites).await?,
            trail: memory.take(sites).await?,
            trail_bound: memory.take(sites).await?,
            depth: 0,
        })
    }

    /// Forgets which sites were worth branching on.
    pub(super) fn clear(&mut self) {
        self.pseudo_costs.clear();
    }

    /// A lower bound on the prices of any class of `file`: the least, unless that is very hard to find.
    pub(in crate::plan) async fn lightest(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        budget: &mut Budget<'_>,
    ) -> Result<u64, Stopped> {
        self.bids.open.fill(0);
        self.bids.free.copy_from_slice(formulation.allowed(file));
        let query = Query {
            file,
            scale: Scale::Feasibility,
            known: NEVER,
            tolerance: 0,
            nodes: tuning::WITNESS_NODES,
        };
        Ok(self.solve(formulation, query, None, budget).await?.bound as u64)
    }

    /// The sites that must be in the class, and those that may be. The caller sets them before each
    /// search, which uses them up.
    pub(super) fn choices(&mut self) -> (&mut [u64], &mut [u64]) {
        (self.bids.open, self.bids.free)
    }

    /// Looks for a class of less than the known value, among those that keep to the choices. A `good`
    /// one, at the same prices, tightens the bounds of a file that needs several copies.
    pub(super) async fn solve(
        &mut self,
        formulation: &Formulation<'_>,
        query: Query,
        good: Option<&mut Neighbourhood<'_>>,
        budget: &mut Budget<'_>,
    ) -> Result<Answer, Stopped> {
        self.net.copy_from_slice(self.price);
        if let Some(good) = good {
            credits::deduct(formulation, good, self.zone_least, self.net, budget).await?;
        }
        let mut answer = Answer { bound: NEVER, value: query.known, cut_short: false };
        if !self.start(formulation, query)
            || !self.bids.ascend(formulation, self.net, budget).await?
        {
            return Ok(answer);
        }
        let mut bound = 0;
        for _ in 0..query.nodes {
            if let Some(site) =
                self.visit(formulation, query, &mut bound, &mut answer, budget).await?
            {
                let saved = query.nodes > 1 && self.snapshots.push(&self.bids);
                self.decide(site, if saved { Branch::OpenedAndSaved } else { Branch::Opened });
                self.trail_bound[self.depth - 1] = bound;
                self.pseudo_costs.branch(site, self.simplex.openness[site]);
                budget.spend(Snapshots::length(&self.bids)).await?;
                continue;
            }
            answer.bound = answer.bound.min(bound).min(answer.value);
            match self.backtrack(formulation, budget).await? {
                Some(inherited) => bound = inherited,
                None => return Ok(answer),
            }
        }
        let pending = (0..self.depth).filter(|&step| unpack(self.trail[step]).1 != Branch::Closed);
        answer.bound = pending.fold(answer.bound.min(bound).min(answer.value), |least, step| {
            least.min(self.trail_bound[step])
        });
        Ok(Answer { cut_short: true, ..answer })
    }

    /// The prices of the sites in `class`.
    pub(super) fn price_of(&self, class: &[u64]) -> i64 {
        bits::sum(class, self.price)
    }

    /// The scaled cost of reading the last query's file from `class`, if that keeps the limits.
    pub(super) fn reads(&mut self, formulation: &Formulation<'_>, class: &[u64]) -> Option<i64> {
        self.nearest.find(formulation, class);
        let mut cost = 0;
        for (reader, &rank) in self.nearest.ranks().iter().enumerate() {
            cost += self.bids.ladder(formulation, reader).cost(rank.into())?;
        }
        Some(cost)
    }

    /// Each reader's rank of its nearest site in the cheapest class found.
    pub(super) fn ranks_of_best(&mut self, formulation: &Formulation<'_>) -> &[u16] {
        self.nearest.find(formulation, self.best);
        self.nearest.ranks()
    }

    /// Reads the file's demand and limits, and opens its pinned sites. Fails if one cannot be opened.
    fn start(&mut self, formulation: &Formulation<'_>, query: Query) -> bool {
        let bids = &mut self.bids;
        for reader in 0..formulation.sites {
            bids.weight[reader] = query.scale.apply(formulation.weight(reader, query.file));
            bids.reach[reader] = formulation.reach(reader, query.file) as u16;
        }
        self.snapshots.clear();
        self.depth = 0;
        formulation.pins(query.file).all(|place| match place {
            Place::Site(site) if bits::contains(bids.free, site as usize) => {
                bits::remove(bids.free, site as usize);
                bits::insert(bids.open, site as usize);
                true
            }
            Place::Site(site) => bits::contains(bids.open, site as usize),
            Place::Region(_) => true,
        })
    }

    /// Raises the node's `bound` and looks for a class in it. Returns the site to branch on, if need be.
    async fn visit(
        &mut self,
        formulation: &Formulation<'_>,
        query: Query,
        bound: &mut i64,
        answer: &mut Answer,
        budget: &mut Budget<'_>,
    ) -> Result<Option<usize>, Stopped> {
        let enough = answer.value - query.tolerance;
        let most = answer.value.min(NEVER / 2);
        let credit = self.least_credit(formulation, budget).await?;
        if credit == NEVER {
            *bound = NEVER;
            return Ok(None);
        }
        let bids = self
            .simplex
            .solve(formulation, &mut self.bids, enough - credit, most - credit, budget)
            .await?;
        let paid = bids + credit;
        if let Some(&step) = self.trail[..self.depth].last() {
            let gain = (paid.min(enough) - *bound).max(0);
            let (site, branch) = unpack(step);
            self.pseudo_costs.learn(site, branch != Branch::Closed, gain, paid >= enough);
        }
        *bound = paid.max(*bound);
        if *bound >= enough {
            return Ok(None);
        }
        self.examine(formulation, query, bids, bound, answer, budget).await
    }

    /// Sets the sites' reduced costs to their credits and what `unpaid` makes of the part not paid.
    /// Returns the credits of the open sites, which count in any case.
    fn reduce_costs(&mut self, unpaid: impl Fn(i64) -> i64) -> i64 {
        for (site, (reduced, &own)) in
            self.reduced_cost.iter_mut().zip(&*self.bids.unpaid).enumerate()
        {
            *reduced =
                if own == NEVER { NEVER } else { unpaid(own) + self.price[site] - self.net[site] };
        }
        let mut credits = 0;
        for site in bits::members(self.bids.open) {
            (self.reduced_cost[site], credits) = (0, credits + self.price[site] - self.net[site]);
        }
        credits
    }

    /// The least that the credits add to the bids' bound, or [`NEVER`] if too few zones are left.
    async fn least_credit(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<i64, Stopped> {
        if formulation.copies() == 1 {
            return Ok(0);
        }
        let opened = self.reduce_costs(|_| 0);
        Ok((opened + self.copies_bound(formulation, budget).await?.all).min(NEVER))
    }

    /// The rest of a visit, when the `paid` bids do not close the node.
    #[inline(never)] // Its frame must stay off the stack that the simplex method runs on.
    async fn examine(
        &mut self,
        formulation: &Formulation<'_>,
        query: Query,
        paid: i64,
        bound: &mut i64,
        answer: &mut Answer,
        budget: &mut Budget<'_>,
    ) -> Result<Option<usize>, Stopped> {
        let paid = paid + self.reduce_costs(|unpaid| unpaid.max(0));
        let paid = paid.saturating_add(self.pins_bound(formulation, query.file, budget).await?);
        let copies = self.copies_bound(formulation, budget).await?;
        *bound = paid.saturating_add(copies.all).clamp(*bound, NEVER);
        if *bound >= answer.value - query.tolerance {
            return Ok(None);
        }
        let Some(value) = self.choose_class(formulation, query.file, budget).await? else {
            *bound = NEVER;
            return Ok(None);
        };
        if value < answer.value {
            answer.value = value;
            self.best.copy_from_slice(self.class);
        }
        if *bound >= answer.value - query.tolerance {
            return Ok(None);
        }
        let Some(contested) = self.contested_site() else {
            // Nothing is left to decide, so the one class here has been seen.
            *bound = value;
            return Ok(None);
        };
        // A site that alone would use up the gap is in no better class.
        let gap = answer.value - paid - copies.but_one;
        for site in 0..formulation.sites {
            if (gap..NEVER).contains(&self.reduced_cost[site]) && site != contested {
                self.decide(site, Branch::Closed);
            }
        }
        Ok(Some(contested))
    }

    fn decide(&mut self, site: usize, branch: Branch) {
        debug_assert!(bits::contains(self.bids.free, site));
        bits::remove(self.bids.free, site);
        if branch == Branch::Closed {
            self.bids.unpaid[site] = NEVER;
        } else {
            bits::insert(self.bids.open, site);
        }
        self.trail[self.depth] = pack(site, branch);
        self.depth += 1;
    }

    /// Closes the last site that was opened, and returns the bound of the node that it was opened at.
    async fn backtrack(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<i64>, Stopped> {
        while self.depth > 0 {
            self.depth -= 1;
            let (site, branch) = unpack(self.trail[self.depth]);
            bits::remove(self.bids.open, site);
            bits::insert(self.bids.free, site);
            if branch != Branch::Closed {
                let saved = branch == Branch::OpenedAndSaved;
                if saved {
                    self.snapshots.pop(&mut self.bids);
                }
                self.decide(site, Branch::Closed);
                if saved || self.bids.ascend(formulation, self.net, budget).await? {
                    return Ok(Some(self.trail_bound[self.depth - 1]));
                }
            }
        }
        Ok(None)
    }

    /// Lets each pinned region bid for its sites too, and returns what that adds to the bound.
    async fn pins_bound(
        &mut self,
        formulation: &Formulation<'_>,
        file: usize,
        budget: &mut Budget<'_>,
    ) -> Result<i64, Stopped> {
        let mut total = 0;
        for place in formulation.pins(file).filter(|place| matches!(place, Place::Region(_))) {
            let inside = || {
                (0..formulation.sites).filter(|&site| formulation.problem.rules.is_in(site, place))
            };
            let bid = inside().fold(NEVER, |room, site| room.min(self.reduced_cost[site]));
            if bid == NEVER {
                return Ok(NEVER);
            }
            for site in inside() {
                if self.reduced_cost[site] < NEVER {
                    self.reduced_cost[site] -= bid;
                }
            }
            total += bid;
            budget.spend(2 * formulation.sites).await?;
        }
        Ok(total)
    }

    /// The least that enough sites in different zones add to the bound.
    async fn copies_bound(
        &mut self,
        formulation: &Formulation<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<CopiesBound, Stopped> {
        if formulation.copies() == 1 {
            return Ok(CopiesBound::default());
        }
        self.zone_least.fill(NEVER);
        for (site, &reduced_cost) in self.reduced_cost.iter().enumerate() {
            let zone = &mut self.zone_least[formulation.problem.rules.zone(site)];
            *zone = reduced_cost.min(*zone);
        }
        let mut bound = CopiesBound::default();
        for _ in 0..formulation.copies() {
            match self.zone_least.iter_mut().min() {
                Some(zone) if *zone < NEVER => {
                    bound = CopiesBound {
                        all: bound.all + core::mem::replace(zone, NEVER),
                        but_one: bound.all,
                    };
                }
                _ => return Ok(CopiesBound { all: NEVER, ..bound }),
            }
            budget.spend(formulation.sites).await?;
        }
        Ok(bound)
    }

    /// The free site to branch on: the most promising of those that the relaxation is divided on.
    #[inline(never)] // Its frame must stay off the stack that rounding runs on.
    fn contested_site(&self) -> Option<usize> {
        sort::least(bits::members(self.bids.free), |site| {
            let promise =
                self.pseudo_costs.promise(site, self.simplex.openness[site], self.price[site]);
            let chosen = bits::contains(self.class, site);
            Reverse((promise.to_bits(), chosen, -self.reduced_cost[site], site))
        })
    }
}
