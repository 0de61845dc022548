//! The stages of the local search: a first plan, a lower stretch, a lower cost.

use super::negotiation::{Negotiation, Status};
use super::tuning::{self, Patience};
use crate::budget::Stopped;
use crate::plan::assemble::BASE_SHELF;
use crate::plan::construct::{Builder, keep_current};
use crate::plan::context::Context;
use crate::plan::formulation::{Formulation, midpoint};
use crate::plan::incumbent::{Cutoff, Incumbent};
use crate::plan::memory::{Halt, Memory};
use crate::workspace::Space;
use crate::{Budget, Cost, Problem, Ratio, Stretch};

const _: () = assert!(size_of::<(Formulation, Incumbent, Builder)>() <= BASE_SHELF);

pub(super) struct Search<'a> {
    pub(super) formulation: &'a mut Formulation<'a>,
    pub(super) incumbent: &'a mut Incumbent<'a>,
    pub(super) builder: &'a mut Builder<'a>,
    negotiation: Negotiation<'a>,
    /// No plan has a lower stretch.
    pub(super) least_stretch: Ratio,
    /// Whether it is proven that there is no plan.
    pub(super) is_refuted: bool,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        problem: &'a Problem<'a>,
        stretch: Stretch,
        space: &mut Space<'a>,
        memory: &mut Memory<'_, 'a, '_>,
    ) -> Result<Self, Halt> {
        let formulation = space.keep(|_| Formulation::index(problem, memory))?;
        if let Stretch::AtMost(ratio) = stretch {
            formulation.limit_stretch(Some(ratio));
        }
        Ok(Self {
            incumbent: space.keep(|_| Incumbent::new(formulation, memory))?,
            builder: space.keep(|_| Builder::new(formulation, memory))?,
            negotiation: Negotiation::new(formulation, memory)?,
            formulation,
            least_stretch: Ratio::ONE,
            is_refuted: false,
        })
    }

    /// Runs every stage.
    pub(super) fn run(
        &mut self,
        stretch: Stretch,
        patience: Patience,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let Self { formulation, incumbent, .. } = self;
        incumbent.ranks_stretch = matches!(stretch, Stretch::Least);
        let context = &mut Context { formulation, incumbent, budget };
        context.offer_current()?;
        // Without a plan, negotiation starts from what the rules and the slots allow of today's copies.
        context.incumbent.trial.clear(context.budget);
        context.count_room()?;
        keep_current(context)?;
        let has_plan = self.incumbent.score.is_some()
            || self.probe(1, budget)?
            || self.probe_hard(tuning::ALONE, budget)?;
        if !has_plan {
            return Ok(());
        }
        if self.incumbent.ranks_stretch {
            self.lower_stretch(patience, budget)?;
        }
        self.lower_cost(patience, budget)
    }

    /// The best plan's stretch, unless it is known to be the least.
    pub(super) fn open_stretch(&self) -> Option<Ratio> {
        self.incumbent.score.map(|score| score.stretch).filter(|&it| it > self.least_stretch)
    }

    /// Sets the limits from the best plan's stretch.
    pub(super) fn keep_stretch(&mut self) {
        self.formulation.limit_stretch(self.incumbent.score.map(|score| score.stretch));
    }

    /// Bisects the stretch, and takes each failure as if it were a proof. Then it tries harder just below
    /// the best plan's.
    fn lower_stretch(
        &mut self,
        patience: Patience,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let (mut low, mut is_first) = (Ratio::ONE, true);
        while let Some(best) = self.open_stretch() {
            let below = self.formulation.neighbours(best, best, budget)?.0;
            let is_last = low >= below;
            let ratio = if is_first { low } else { midpoint(low.min(below), below) };
            self.formulation.limit_stretch(Some(ratio));
            is_first = false;
            if is_last {
                if !self.probe_hard(patience, budget)? {
                    break;
                }
            } else if !self.probe(tuning::PROBE_SWEEPS, budget)? {
                low = self.formulation.neighbours(ratio, best, budget)?.1;
            }
        }
        self.keep_stretch();
        Ok(())
    }

    /// Looks for any plan within the limits now set, for so many `sweeps`, and says whether it has found one.
    fn probe(&mut self, sweeps: u32, budget: &mut Budget<'_>) -> Result<bool, Stopped> {
        let Self { formulation, incumbent, builder, negotiation, .. } = self;
        incumbent.cutoff = Cutoff::Any;
        let context = &mut Context { formulation, incumbent, budget };
        negotiation.start(context);
        for _ in 0..sweeps {
            if negotiation.step(context, builder, tuning::PROBE_EXCESS)? == Status::Kept {
                return Ok(true);
            }
        }
        builder.finish(context)
    }

    /// The same, where a failure is final.
    fn probe_hard(&mut self, patience: Patience, budget: &mut Budget<'_>) -> Result<bool, Stopped> {
        for _ in 0..patience.last_probes {
            if self.probe(tuning::LAST_PROBE_SWEEPS, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn lower_cost(&mut self, patience: Patience, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        let Self { formulation, incumbent, builder, negotiation, .. } = self;
        incumbent.resume(Cutoff::better_than);
        let context = &mut Context { formulation, incumbent, budget };
        negotiation.start(context);
        // The cost of the last plan that helped, and the sweeps since.
        let (mut helped, mut idle) = (Cost::MAX, 0);
        while let Some(cost) = context.budget.progress.cost
            && cost > context.budget.progress.bound
        {
            if cost + cost / tuning::HELP_PARTS < helped {
                (helped, idle) = (cost, 0);
            } else if idle >= patience.sweeps {
                break;
            }
            idle += match negotiation.step(context, builder, tuning::COST_EXCESS)? {
                Status::Overfull => 1,
                Status::Refused | Status::Kept => tuning::PLAN_SWEEPS,
            };
        }
        Ok(())
    }
}
