//! A compact branch and price: the stages of the proof, and its tree.
//!
//! At any prices of 0 or more for the rows, a placement costs at least the sum of each file's least value,
//! less the price of all the room. The [`Master`] suggests the prices and the [`Pricer`] finds the least
//! values, in whole numbers. Where that leaves a gap, the tree decides one copy at a time, depth first.

mod decisions;
mod master;
mod pricer;

use decisions::Decisions;
use master::Master;
use pricer::{Pricer, Task};

use super::search::Search;
use super::{scale, tuning};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::construct::Builder;
use crate::plan::context::Context;
use crate::plan::formulation::{Formulation, Objective};
use crate::plan::incumbent::Cutoff;
use crate::plan::memory::{Halt, Memory};
use crate::plan::neighbourhood::max_price;
use crate::workspace::{Shelf, Size, Space};
use crate::{Budget, Cost, Stretch};

/// The bytes of shelf for a [`Proof`], which are the same on every target.
const SHELF: usize = 512;
const _: () = assert!(size_of::<Proof>() <= SHELF);

/// The bound of a node that holds no placement. It is above any cost.
const EMPTY: Cost = 1 << 62;

/// Takes a `search` that has run on to a proof: that there is a plan, of its stretch, and of its cost.
pub(super) fn run(
    search: &mut Search<'_>,
    stretch: Stretch,
    prices: &mut [Cost],
    memory: &mut Memory<'_, '_, '_>,
) -> Result<(), Halt> {
    let mut workspace = memory.workspace.scratch();
    let mut shelf = Shelf::new(&mut workspace, SHELF)?;
    let memory = &mut Memory { workspace: &mut workspace.scratch(), budget: memory.budget };
    let proof = Space::on(&mut shelf).keep(|_| Proof::new(search.formulation, memory))?;
    let budget = &mut *memory.budget;

    if search.incumbent.score.is_none() && !proof.find_any(search, budget)? {
        search.is_refuted = true;
        return Ok(());
    }
    if matches!(stretch, Stretch::Least) {
        while let Some(best) = search.open_stretch() {
            let below = search.formulation.neighbours(best, best, budget)?.0;
            search.formulation.limit_stretch(Some(below));
            if !proof.find_any(search, budget)? {
                search.least_stretch = best;
            }
        }
        search.keep_stretch();
    }
    Ok(proof.find_cheapest(search, prices, budget)?)
}

pub(super) struct Proof<'w> {
    decisions: Decisions<'w>,
    master: Master<'w>,
    pricer: Pricer<'w>,
    objective: Objective,
    /// Values are costs shifted left by so many bits.
    scale: u32,
    /// What the master charges for an excess, or for a class that is ruled out.
    penalty: i64,
    /// Every cost is a multiple of this.
    unit: Cost,
}

/// How hard each file's cheapest class is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    /// By local search, which gives only an estimate of the bound.
    Local,
    Exact,
}

impl<'w> Proof<'w> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let parts = Decisions::size(sites, files).plus(Master::size(sites, files));
        parts.plus(Pricer::size(sites)).and::<u8>(SHELF)
    }

    fn new(formulation: &Formulation<'_>, memory: &mut Memory<'_, 'w, '_>) -> Result<Self, Halt> {
        Ok(Self {
            decisions: Decisions::new(formulation.sites, formulation.files, memory)?,
            master: Master::new(formulation, memory)?,
            pricer: Pricer::new(formulation.sites, memory)?,
            objective: Objective::Feasibility,
            scale: 0,
            penalty: 0,
            unit: 1,
        })
    }

    /// Says whether there is a plan within the limits now set. If there is, it is now the best.
    fn find_any(
        &mut self,
        search: &mut Search<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let Search { formulation, incumbent, builder, .. } = search;
        incumbent.cutoff = Cutoff::Any;
        let context = &mut Context { formulation, incumbent, budget };
        self.start(context, Objective::Feasibility)?;
        loop {
            let bound = self.examine(context, builder)?;
            // Each offer that is kept sets a cutoff.
            if context.incumbent.cutoff != Cutoff::Any {
                return Ok(true);
            }
            if !(bound.is_none() && self.branch(context)? || self.backtrack(context)?) {
                return Ok(false);
            }
        }
    }

    /// Makes the best plan the cheapest, or within the budget's gap of it, and sets the budget's bound.
    fn find_cheapest(
        &mut self,
        search: &mut Search<'_>,
        prices: &mut [Cost],
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let Search { formulation, incumbent, builder, .. } = search;
        incumbent.resume(Cutoff::better_than);
        (self.scale, self.unit) = (scale(formulation), formulation.cost_unit(budget)?);
        let context = &mut Context { formulation, incumbent, budget };
        self.start(context, Objective::Cost)?;
        if !self.is_enough(context, context.budget.progress.bound) {
            self.bound(context, builder, Effort::Local)?;
            let root = self.bound(context, builder, Effort::Exact)?;
            context.budget.progress.bound = root.max(context.budget.progress.bound);
            for (price, &scaled) in prices.iter_mut().zip(&*self.master.prices) {
                *price = (scaled >> self.scale) as Cost;
            }
        }
        // The least bound of the nodes that have been closed.
        let mut least = EMPTY;
        while !self.is_enough(context, context.budget.progress.bound) {
            let bound = self.examine(context, builder)?;
            least = least.min(bound.unwrap_or(EMPTY));
            if !(bound.is_none() && self.branch(context)? || self.backtrack(context)?) {
                context.budget.progress.bound = least.max(context.budget.progress.bound);
                break;
            }
        }
        let cost = context.incumbent.cutoff.cost().unwrap_or(0);
        if context.budget.progress.bound < cost {
            context.budget.note_gap();
        }
        context.budget.progress.bound = cost.min(context.budget.progress.bound);
        Ok(())
    }

    /// Goes to the root of a new tree, with the best plan as the master's start.
    fn start(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        objective: Objective,
    ) -> Result<(), Stopped> {
        let formulation = context.formulation;
        self.objective = objective;
        self.penalty = match context.incumbent.cutoff.cost() {
            Some(cost) => ((cost << self.scale) as i64).min(max_price(formulation) / 2),
            None => tuning::FEASIBILITY_PENALTY,
        };
        for file in 0..formulation.files {
            self.decisions.start(file, None, formulation.allowed(file));
            context.budget.spend(2 * formulation.words)?;
        }
        context.take_up_incumbent();
        self.start_master(context)
    }

    /// Starts the master from the trial placement.
    fn start_master(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        context.count_room()?;
        self.master.start(&context.incumbent.trial, context.incumbent.room, self.penalty);
        Ok(())
    }

    /// Whether a `bound` leaves nothing that is looked for.
    fn is_enough(&self, context: &Context<'_, '_, '_>, bound: Cost) -> bool {
        match (self.objective, context.incumbent.cutoff.cost()) {
            (Objective::Cost, Some(cost)) => {
                bound >= cost
                    || context.budget.gap().is_some_and(|gap| gap.spans(bound.into(), cost.into()))
            }
            _ => bound > 0,
        }
    }

    /// The node's bound, if that closes it.
    fn examine(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        builder: &mut Builder<'_>,
    ) -> Result<Option<Cost>, Stopped> {
        // A better search can only lower the estimate, so it is spared where the node would stay open.
        let estimate = self.bound(context, builder, Effort::Local)?;
        if !self.is_enough(context, estimate) {
            return Ok(None);
        }
        let bound = self.bound(context, builder, Effort::Exact)?;
        Ok(self.is_enough(context, bound).then_some(bound))
    }

    /// Solves the master under the decisions, offers its mix as a plan, and returns the bound.
    fn bound(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        builder: &mut Builder<'_>,
        effort: Effort,
    ) -> Result<Cost, Stopped> {
        if self.master.is_worn() {
            self.round(context)?;
            self.start_master(context)?;
        }
        self.rate(context)?;
        let Some(values) = self.price_files(context, builder, effort)? else { return Ok(EMPTY) };
        let bound = self.less_rent(context, values);
        if !self.is_enough(context, bound) {
            self.round(context)?;
            builder.mend(context)?;
        }
        Ok(bound)
    }

    /// Tells the master what its classes cost under the decisions and limits now in force.
    #[inline(never)] // Its frame must stay off the stack that the flow runs on.
    fn rate(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let (formulation, factor) = (context.formulation, self.factor());
        let cost = |file, class: &[u64]| match formulation.cost(file, class) {
            Some(cost)
                if self.decisions.permit(file, class) && formulation.keeps_rules(file, class) =>
            {
                cost as i64 * factor
            }
            cost => cost.unwrap_or(0) as i64 * factor + self.penalty,
        };
        self.master.rate(formulation, cost, context.budget)
    }

    /// What a unit of cost is worth in a value.
    fn factor(&self) -> i64 {
        match self.objective {
            Objective::Feasibility => 0,
            Objective::Cost => 1 << self.scale,
        }
    }

    /// Offers the master each file's cheapest class in turn, until it has taken none of a whole round.
    /// Returns the sum of that round's values, unless some file has no class.
    #[inline(never)] // Likewise.
    fn price_files(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        builder: &mut Builder<'_>,
        effort: Effort,
    ) -> Result<Option<i128>, Stopped> {
        let (formulation, neighbourhood) = (context.formulation, &mut builder.neighbourhood);
        let task = &mut Task { formulation, neighbourhood, budget: context.budget, file: 0 };
        let (mut values, mut refused) = (0, 0);
        while refused < formulation.files {
            let file = task.file;
            let has_twin = refused > 0 && file > 0 && self.are_twins(formulation, file - 1, file);
            task.budget.spend(formulation.file_steps())?;
            // A twin has just been priced at the same prices.
            if !has_twin {
                let prices = &*self.master.prices;
                formulation
                    .rows()
                    .usage(file)
                    .write_copy_prices(|row| prices[row], task.neighbourhood.price);
                let key = self.master.key(file);
                task.neighbourhood.load(formulation, file, key, self.factor(), task.budget)?;
                if !self.pricer.descend(task, &self.decisions, key)? {
                    return Ok(None);
                }
                if effort == Effort::Exact {
                    self.pricer.search(task)?;
                }
            }
            let Pricer { class, value, .. } = &self.pricer;
            if self.master.offer(formulation, file, (class, *value), task.budget)? {
                (values, refused) = (0, 0);
            } else {
                (values, refused) = (values + i128::from(*value), refused + 1);
            }
            task.file = (file + 1) % formulation.files;
        }
        Ok(Some(values))
    }

    /// The bound that these `values` give at the master's prices, rounded up to a possible cost.
    #[inline(never)] // Likewise.
    fn less_rent(&self, context: &mut Context<'_, '_, '_>, mut values: i128) -> Cost {
        context.formulation.rows().write_limits(context.incumbent.room);
        for (&limit, &price) in context.incumbent.room.iter().zip(&*self.master.prices) {
            values -= i128::from(limit) * i128::from(price);
        }
        let scaled = values.clamp(0, EMPTY.into()) as Cost;
        scaled.div_ceil(1 << self.scale).next_multiple_of(self.unit)
    }

    /// Gives each file its favourite class in the trial placement.
    fn round(&self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        for file in 0..context.formulation.files {
            context.incumbent.trial[file].copy_from_slice(self.master.favourite(file));
            context.budget.spend(2 * context.formulation.sites)?;
        }
        Ok(())
    }

    /// Decides one more copy, and says whether any was undecided. If none was, it offers the placement.
    #[inline(never)] // Its frame must stay off the stack that the flow runs on.
    fn branch(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        let formulation = context.formulation;
        let (mut most, mut divided) = (tuning::WHOLE, None);
        for file in self.master.mixed_files() {
            for site in
                (0..formulation.sites).filter(|&site| self.decisions.is_undecided(file, site))
            {
                let share = self.master.share(file, site);
                let doubt = if share < 0.5 { share } else { 1.0 - share };
                if doubt > most {
                    (most, divided) = (doubt, Some((file, site)));
                }
                context.budget.spend(2 * formulation.sites)?;
            }
        }
        // Only rounding errors leave a node open whose mix is whole.
        for file in 0..formulation.files {
            let (held, open) = (&self.decisions.held[file], &self.decisions.open[file]);
            divided = divided.or(bits::outside(open, held).next().map(|site| (file, site)));
            context.incumbent.trial[file].copy_from_slice(held);
            context.budget.spend(formulation.sites)?;
        }
        match divided {
            Some((file, site)) => self.decisions.hold(file, site),
            None => _ = context.offer()?,
        }
        Ok(divided.is_some())
    }

    /// Turns to the other side of the last decision that has one left, and says whether any has.
    ///
    /// If a twin of its file held the site, the two could trade classes, and that placement has been seen.
    /// So the site is closed to every twin.
    #[inline(never)] // Likewise.
    fn backtrack(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        let Some((file, site)) = self.decisions.retreat() else { return Ok(false) };
        for other in (0..context.formulation.files).filter(|&other| other != file) {
            if self.are_twins(context.formulation, file, other) {
                self.decisions.close(other, site);
            }
            context.budget.spend(context.formulation.sites)?;
        }
        self.decisions.close(file, site);
        Ok(true)
    }

    /// Whether nothing in the problem or in the decisions tells two files apart.
    fn are_twins(&self, formulation: &Formulation<'_>, a: usize, b: usize) -> bool {
        self.decisions.agree(a, b) && formulation.are_alike(self.objective, a, b)
    }
}
