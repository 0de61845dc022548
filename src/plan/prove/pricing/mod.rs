//! One round's pricing: each group's cheapest class, the bound that those give, and the new columns.

mod columns;
mod cover;
mod local;
mod subgradient;

pub(in crate::plan) use cover::is_tight;
use local::Lenders;
use subgradient::Subgradient;

use super::node::Node;
use super::planner;
use super::planner::chains::Chains;
use super::planner::formulation::Formulation;
use super::planner::memory::{Halt, Memory};
use super::planner::neighbourhood::Neighbourhood;
use super::planner::{Space, bisync};
use super::pool::Pool;
use super::pricer::{Answer, Pricer, Query};
use super::scale::Scale;
use super::{Context, Mode, NEVER};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::tuning;
use crate::workspace::Size;

pub(super) struct Pricing<'w> {
    pub(super) pricer: &'w mut Pricer<'w>,
    neighbourhood: Neighbourhood<'w>,
    lenders: Lenders,
    subgradient: Subgradient<'w>,
    scale: Scale,
    /// The nodes that the pricer may search. It grows whenever that holds the bound back.
    pub(super) node_limit: u32,
    /// Whether the limits are [tight](is_tight), and then the cheapest cover found last.
    pub(super) is_tight: bool,
    cover: &'w mut [u64],
    /// Scratch: a group's cheapest class before the new one, their chains, and a class between them.
    old: &'w mut [u64],
    chains: Chains<'w>,
    hybrid: &'w mut [u64],
}

/// What a round's prices give.
#[derive(Clone, Copy)]
pub(super) struct Priced {
    /// The Lagrangian bound. It is [`NEVER`] if some file has no class.
    pub(super) bound: i64,
    /// How much higher it might be, had the pricer always searched to the end.
    pub(super) gap: f64,
}

/// What is the same for every group of a round.
struct Round<'a> {
    prices: &'a [i64],
    mode: Mode,
    /// How far above its least value each file's class may be.
    tolerance: i64,
    /// Whether the pricer's bounds count, or only the classes that it finds.
    exact: bool,
}

#[bisync]
impl<'w> Pricing<'w> {
    /// The bytes that its pricer takes of a shelf.
    pub(super) const SHELF: usize = size_of::<Pricer>();

    pub(super) const fn size(sites: usize) -> Size {
        Pricer::size(sites)
            .plus(Neighbourhood::size(sites))
            .plus(Subgradient::size(sites))
            .plus(Chains::size(sites))
            .and::<u64>(3 * bits::words(sites))
    }

    pub(super) async fn new(
        formulation: &Formulation<'_>,
        space: &mut Space<'w>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            pricer: Pricer::on(space, formulation, memory).await?,
            neighbourhood: Neighbourhood::new(formulation.sites, memory).await?,
            lenders: Lenders::new(),
            subgradient: Subgradient::new(formulation.sites, memory).await?,
            scale: Scale::Feasibility,
            node_limit: tuning::FIRST_PRICER_NODES,
            is_tight: false,
            cover: memory.take(formulation.words).await?,
            old: memory.take(formulation.words).await?,
            chains: Chains::new(formulation.sites, memory).await?,
            hybrid: memory.take(formulation.words).await?,
        })
    }

    /// Forgets all that it has learnt, for a search on `scale`.
    pub(super) fn clear(&mut self, scale: Scale) {
        (self.scale, self.node_limit) = (scale, tuning::FIRST_PRICER_NODES);
        self.pricer.clear();
    }

    /// Whether local search looks for each file's class before the pricer does.
    fn searches_locally(&self, formulation: &Formulation<'_>) -> bool {
        (formulation.has_many_files || self.is_tight) && self.scale != Scale::Feasibility
    }

    /// Whether in `mode` it does so instead, for most files.
    pub(super) fn guesses(&self, formulation: &Formulation<'_>, mode: Mode) -> bool {
        self.searches_locally(formulation)
            && !matches!(mode, Mode::Root | Mode::Branch | Mode::Checking)
    }

    /// Lets the pricer search `factor` times as many nodes.
    pub(super) fn deepen(&mut self, factor: u32) {
        self.node_limit = self.node_limit.saturating_mul(factor);
    }

    /// The sum of the open files' least values, less the price of all their room: a lower bound,
    /// whatever the prices. It is exact to within a small share of `gain`, but for searches cut short.
    #[inline(never)] // Its frame must stay off the stack that the master and the dive run on.
    pub(super) async fn price(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        prices: &[i64],
        mode: Mode,
        gain: f64,
    ) -> Result<Priced, Stopped> {
        debug_assert!(prices.iter().all(|&price| price >= 0));
        let formulation = context.formulation;
        let tolerance = self.tolerance(formulation, node, gain);
        // Where the annealer cannot mend a dive that goes wrong, it must not be misled by a short search.
        let exact = !mode.is_dive() && !self.guesses(formulation, mode)
            || self.scale == Scale::Feasibility && formulation.files > tuning::ANNEALER_FILES;
        let round = Round { prices, mode, tolerance, exact };
        let may_retry = mode == Mode::Root && self.searches_locally(formulation) && !self.is_tight;
        let is_loose = self.is_tight && mode == Mode::Root && tolerance > self.scale.unit();
        let (deepening, mut retries) = tuning::RETRY_DEEPENING;
        let mean_cost = self.best_cost(context) / formulation.files as i64;

        let (mut bound, mut gap) = (constant_term(node, prices), 0.0);
        for group in node.groups.iter() {
            let answer = loop {
                let answer = self.price_group(context, node, pool, group, &round).await?;
                let is_wide = || {
                    let cost = mean_cost.max(pool.cost[pool.cheapest(group)]);
                    answer.value - answer.bound > cost / tuning::WIDE_GAP_PARTS
                };
                if !(may_retry && retries > 0 && answer.cut_short && is_wide()) {
                    break answer;
                }
                self.deepen(deepening);
                retries -= 1;
            };
            if answer.value == NEVER {
                return Ok(Priced { bound: NEVER, gap: 0.0 });
            }
            let files = node.groups.open[group];
            let least = if exact { answer.bound } else { answer.value };
            bound += i128::from(least) * i128::from(files);
            if answer.cut_short || is_loose {
                gap += (answer.value - least) as f64 * f64::from(files);
            }
        }
        Ok(Priced { bound: narrow(bound), gap })
    }

    /// Looks for the cheapest class of `group`, and adds what it finds to the pool.
    async fn price_group(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        group: usize,
        round: &Round<'_>,
    ) -> Result<Answer, Stopped> {
        let (formulation, mode) = (context.formulation, round.mode);
        let mut known = self.pose(context, node, pool, round.prices, group).await?;
        let guesses = self.guesses(formulation, mode);
        // With one column, and that the best plan's, the pricer's class and their hybrids tell most.
        let is_bare = !guesses && formulation.has_limits() && pool.stored(group).len() == 1;
        if known < NEVER
            && !matches!(mode, Mode::Mixing | Mode::Checking)
            && self.searches_locally(formulation)
            && !is_bare
        {
            known = self.search_locally(context, node, pool, group, known).await?;
        }
        if known < NEVER
            && mode == Mode::Root
            && self.scale == Scale::Feasibility
            && is_tight(formulation)
        {
            known = self.add_covers(context, node, pool, group, known).await?;
        }
        if known < NEVER && !self.needs_pricer(formulation, node, group, mode) {
            return Ok(Answer { bound: known, value: known, cut_short: false });
        }
        let nodes = match (round.exact, guesses) {
            (true, _) => self.node_limit,
            (false, true) => tuning::DIVE_NODES,
            (false, false) => self.node_limit.min(tuning::DIVE_NODES),
        };
        let has_credits = known < NEVER && formulation.copies() > 1;
        if has_credits {
            self.load(context, node, pool, group).await?;
        }
        let (file, tolerance) = (node.groups.file(group), round.tolerance);
        let query = Query { file, scale: self.scale, known, tolerance, nodes };
        let good = has_credits.then_some(&mut self.neighbourhood);
        let answer = self.pricer.solve(formulation, query, good, context.budget).await?;
        debug_assert!(answer.value <= known);
        if answer.value < known {
            self.add_columns(context, node, pool, group, answer.value).await?;
        }
        Ok(answer)
    }

    /// The scaled cost of the best plan, or 0 without one.
    fn best_cost(&self, context: &Context<'_, '_, '_>) -> i64 {
        self.scale.apply(context.incumbent.score.map_or(0, |score| score.cost))
    }

    /// The bound of [`Self::price`] at the root, with so many `iterations` of the subgradient method for the pricer.
    /// Each class of an ordinary file pays at least `cover`.
    #[inline(never)] // Its frame must stay off the stack that rounds run on.
    pub(super) async fn bound_roughly(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        prices: &[i64],
        (iterations, cover): (u32, i64),
    ) -> Result<i64, Stopped> {
        let formulation = context.formulation;
        let tolerance =
            self.best_cost(context) / tuning::ROUGH_TOLERANCE_PARTS / formulation.files as i64;
        let mut bound = constant_term(node, prices);
        for group in node.groups.iter() {
            // No value is below 0, so a group that has no column yet may count for nothing.
            if self.pose(context, node, pool, prices, group).await? < NEVER {
                self.load(context, node, pool, group).await?;
                let file = node.groups.file(group);
                let cover = if formulation.is_ordinary(file) { cover } else { 0 };
                let least = self.bound_file(context, file, cover, (iterations, tolerance)).await?;
                bound += i128::from(least) * i128::from(node.groups.open[group]);
            }
        }
        Ok(narrow(bound))
    }

    /// Whether the pricer looks at `group`, which has a column.
    fn needs_pricer(
        &mut self,
        formulation: &Formulation<'_>,
        node: &Node<'_>,
        group: usize,
        mode: Mode,
    ) -> bool {
        if mode == Mode::Mixing || !self.guesses(formulation, mode) {
            return mode != Mode::Mixing;
        } else if self.is_tight {
            return false;
        }
        // A few files find the covers that local search misses, and lend them to the others. The
        // busiest have nobody to borrow from.
        let scouts = formulation.by_sites(tuning::SCOUTS);
        let is_busy = || {
            formulation.demand(node.groups.file(group)) * scouts as u64
                > formulation.problem.weight() / 2
        };
        formulation.has_limits()
            && (self.lenders.random.below(node.open_files.min(2 * tuning::SAMPLE_FILES)) < scouts
                || is_busy())
    }

    /// Turns the neighbourhood to the cheapest column of `group`, which has been posed.
    async fn load(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &Pool<'_>,
        group: usize,
    ) -> Result<(), Stopped> {
        let (file, class) = (node.groups.file(group), &pool.class[pool.cheapest(group)]);
        self.neighbourhood
            .load(context.formulation, file, class, self.scale.apply(1), context.budget)
            .await?;
        self.neighbourhood.price.copy_from_slice(self.pricer.price);
        let (held, free) = self.pricer.choices();
        for ((open, held), free) in self.neighbourhood.open.iter_mut().zip(held).zip(free) {
            *open = *held | *free;
        }
        Ok(())
    }

    /// How far above its least value each file's class may be.
    fn tolerance(&self, formulation: &Formulation<'_>, node: &Node<'_>, gain: f64) -> i64 {
        let unit = self.scale.unit();
        let total = (tuning::PRICING_TOLERANCE * gain).max(tuning::UNIT_TOLERANCE * unit as f64);
        // With no tolerance at all, the simplex's rounding would keep ties from being pruned.
        let rounding = (unit / tuning::ROUNDING_PARTS).min(formulation.sites as i64 / 2);
        ((total / node.open_files as f64) as i64).max(rounding)
    }

    /// Gives the pricer `group`'s prices and choices, and makes active the columns that keep to those.
    /// Returns the least value among them.
    #[inline(never)] // Its frame must stay off the stack that the pricer runs on.
    async fn pose(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        pool: &mut Pool<'_>,
        prices: &[i64],
        group: usize,
    ) -> Result<i64, Stopped> {
        let (formulation, pricer) = (context.formulation, &mut *self.pricer);
        formulation
            .rows()
            .usage(node.groups.file(group))
            .write_copy_prices(|row| prices[row], pricer.price);
        let (open, free) = pricer.choices();
        open.copy_from_slice(&node.groups.held[group]);
        node.write_undecided(formulation, group, free);
        pool.activate(group, |pool, column| {
            let mut words = pool.class[column].iter().zip(&*open).zip(&*free);
            words.all(|((class, open), free)| class & !free == *open)
        });
        let mut least = NEVER;
        for column in pool.active(group) {
            let value = pool.cost[column] + pricer.price_of(&pool.class[column]);
            (least, pool.reduced_cost[column]) = (least.min(value), value as f64);
        }
        pool.active(group).for_each(|column| pool.reduced_cost[column] -= least as f64);
        context
            .budget
            .spend(2 * formulation.sites + pool.stored(group).len() * (8 + formulation.sites / 4))
            .await?;
        Ok(least)
    }
}

/// The part of a bound that is the same whatever the open files choose.
fn constant_term(node: &Node<'_>, prices: &[i64]) -> i128 {
    let terms =
        prices.iter().zip(&*node.room).map(|(&price, &room)| i128::from(price) * i128::from(room));
    i128::from(node.settled_cost) - terms.sum::<i128>()
}

fn narrow(bound: i128) -> i64 {
    bound.clamp((1 - NEVER).into(), (NEVER - 1).into()) as i64
}
