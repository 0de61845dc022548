//! A planner for small parts: [`plan`](super::plan) without its proof, in a third of the flash and
//! far less memory.
//!
//! It keeps every limit and rule. It has the greedy, the flow, exchanges and negotiation, and only the
//! simple bound, so its plans are seldom called optimal. It calls a problem impossible only for want of
//! slots, or where one reader or one file is the cause.

mod tuning;

use super::assemble::{BASE_SHELF, base_size};
use super::construct::{Builder, Care};
use super::context::Context;
use super::formulation::{Formulation, midpoint};
use super::improve::{Negotiation, Schedule, Status};
use super::incumbent::{Cutoff, Incumbent};
use super::memory::{Halt, Memory};
use super::{Outcome, Plan, ideal, witness};
use crate::budget::Stopped;
use crate::workspace::{Shelf, Space};
use crate::{Budget, Cost, Error, Input, Problem, Ratio, Stretch, Workspace};

const _: () = assert!(size_of::<(Formulation, Incumbent, Builder, Negotiation)>() <= BASE_SHELF);

/// The workspace that [`plan`] needs, in bytes, with `rules` entries in
/// [`Rules::list`](crate::Rules::list). Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !super::within_limits(sites, files) {
        return usize::MAX;
    }
    base_size(sites, files, rules).plus(Negotiation::size(sites)).buffer()
}

/// Looks for the plan of least cost within the limits that `stretch` sets. It ends by itself, once
/// its tries bring nothing more, or else with the budget. The plan's slot prices are 0.
///
/// # Errors
///
/// The stretch is below 1, or the workspace is below [`workspace_size`].
pub fn plan<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    if matches!(stretch, Stretch::AtMost(ratio) if ratio < Ratio::ONE) {
        return Err(Error::Range(Input::Stretch, 0));
    }
    let needed = workspace_size(problem.sites(), problem.files(), problem.rules.list.len());
    if workspace.buffer_size() < needed {
        return Err(Error::Workspace);
    }
    budget.note_memory(false);
    if let Some(witness) = witness::too_few_slots(problem) {
        return Ok(Outcome::Impossible(witness));
    }
    (budget.progress.cost, budget.progress.bound, budget.progress.stretch) = (None, 0, None);
    match run(problem, stretch, budget, &mut workspace) {
        Ok(outcome) => Ok(outcome),
        Err(Halt::Stopped) => Ok(Outcome::Undecided),
        Err(Halt::NoRoom) => Err(Error::Workspace),
    }
}

fn run<'w>(
    problem: &Problem<'_>,
    stretch: Stretch,
    budget: &mut Budget<'_>,
    workspace: &mut Workspace<'w>,
) -> Result<Outcome<'w>, Halt> {
    let mut memory = Memory { workspace, budget };
    let placement = memory.take::<u8>(problem.sites() * problem.files())?;
    let prices = memory.take::<Cost>(problem.sites())?;

    let mut workspace = workspace.scratch();
    let mut shelf = Shelf::new(&mut workspace, BASE_SHELF)?;
    let memory = &mut Memory { workspace: &mut workspace.scratch(), budget };
    let mut search = Search::new(problem, stretch, &mut Space::on(&mut shelf), memory)?;
    if let Some(witness) = witness::lone_cause(search.formulation, budget)? {
        return Ok(Outcome::Impossible(witness));
    }
    budget.progress.bound = ideal::cost(search.formulation, budget)?;
    // A spent budget leaves the best plan so far.
    _ = search.run(stretch, budget);
    let Some(score) = search.incumbent.score else { return Ok(Outcome::Undecided) };
    search.incumbent.write(placement, problem.sites(), budget);
    let (score, proven) =
        ((score.cost, score.moves, score.stretch), (budget.progress.bound, Ratio::ONE));
    Ok(Outcome::Plan(Plan::new(placement, score, proven, prices, stretch)))
}

struct Search<'a> {
    formulation: &'a mut Formulation<'a>,
    incumbent: &'a mut Incumbent<'a>,
    builder: &'a mut Builder<'a>,
    negotiation: &'a mut Negotiation<'a>,
}

impl<'a> Search<'a> {
    fn new(
        problem: &'a Problem<'a>,
        stretch: Stretch,
        space: &mut Space<'a>,
        memory: &mut Memory<'_, 'a, '_>,
    ) -> Result<Self, Halt> {
        let formulation = space.keep(|_| Formulation::new(problem, memory))?;
        if let Stretch::AtMost(ratio) = stretch {
            formulation.limit_stretch(Some(ratio));
        }
        Ok(Self {
            incumbent: space.keep(|_| Incumbent::new(formulation, memory))?,
            builder: space.keep(|_| Builder::new(formulation, memory))?,
            negotiation: space.keep(|_| Negotiation::new(formulation, memory))?,
            formulation,
        })
    }

    fn run(&mut self, stretch: Stretch, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        self.incumbent.ranks_stretch = stretch == Stretch::Least;
        let Self { formulation, incumbent, builder, .. } = self;
        let context = &mut Context { formulation, incumbent, budget };
        context.offer_current()?;
        builder.build(context, Care::Thorough)?;
        if self.incumbent.score.is_none() && !self.probe(tuning::LAST_TRIES, budget)? {
            return Ok(());
        }
        if stretch == Stretch::Least {
            self.lower_stretch(budget)?;
        }
        self.lower_cost(budget)
    }

    /// Bisects the stretch, and takes each failure as if it were a proof. Then it tries harder just below
    /// the best plan's.
    fn lower_stretch(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        let (mut low, mut is_first) = (Ratio::ONE, true);
        while let Some(best) =
            self.incumbent.score.map(|score| score.stretch).filter(|&it| it > Ratio::ONE)
        {
            let below = self.formulation.neighbours(best, best, budget)?.0;
            let is_last = low >= below;
            let ratio = if is_first { low } else { midpoint(low.min(below), below) };
            self.formulation.limit_stretch(Some(ratio));
            is_first = false;
            if !self.probe(if is_last { tuning::LAST_TRIES } else { 1 }, budget)? {
                if is_last {
                    break;
                }
                low = self.formulation.neighbours(ratio, best, budget)?.1;
            }
        }
        self.formulation.limit_stretch(self.incumbent.score.map(|score| score.stretch));
        Ok(())
    }

    /// Looks for any plan within the limits now set, in so many `tries`, and says whether it has found one.
    fn probe(&mut self, tries: u32, budget: &mut Budget<'_>) -> Result<bool, Stopped> {
        self.incumbent.cutoff = Cutoff::Any;
        for _ in 0..tries {
            if self.negotiate(tuning::PROBE_SWEEPS, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn lower_cost(&mut self, budget: &mut Budget<'_>) -> Result<(), Stopped> {
        self.incumbent.resume(Cutoff::better_than);
        let mut idle = 0;
        while let Some(before) = self.incumbent.score.map(|score| score.cost)
            && before > budget.progress.bound
            && idle < tuning::IDLE_RUNS
        {
            let Self { formulation, incumbent, builder, .. } = self;
            let context = &mut Context { formulation, incumbent, budget };
            context.take_up_incumbent();
            builder.polish(context, tuning::EXCHANGES)?;
            self.negotiate(tuning::SWEEPS, budget)?;
            let gain = self.incumbent.score.map_or(0, |score| before - score.cost);
            idle = if gain > before / tuning::HELP_PARTS { 0 } else { idle + 1 };
        }
        Ok(())
    }

    /// One run from the best plan. Says whether it ended with a plan that was kept.
    fn negotiate(
        &mut self,
        (sweeps, quench): (u32, u32),
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let Self { formulation, incumbent, builder, negotiation } = self;
        let schedule = Schedule { sweeps, quench, is_impatient: false, borrows: true, kicks: true };
        let cost = incumbent.score.map_or(budget.progress.bound, |score| score.cost);
        negotiation.start(formulation, schedule, cost);
        let context = &mut Context { formulation, incumbent, budget };
        context.take_up_incumbent();
        loop {
            match negotiation.step(context, builder)? {
                Status::Working => {}
                status => return Ok(status == Status::Kept),
            }
        }
    }
}
