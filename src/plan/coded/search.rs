//! The order of work: a code that is sure to do, then the plain plan, then annealing from that.

use super::anneal;
use super::best::Best;
use super::draft::Draft;
use super::limits::Limits;
use super::trial::Trial;
use super::window::WIDTH;
use super::{Halt, Plain, meter};
use crate::model::random::Random;
use crate::plan::tuning::coded::{self as tuning, MOST_STEPS, NARROW, SWEEPS};
use crate::plan::{self, Witness};
use crate::workspace::Size;
use crate::{Budget, Cost, Problem, Ratio, Rules, Stretch, Workspace, code, evaluate};

pub(super) struct Search<'a, 'w> {
    stretch: Stretch,
    limits: Limits<'a>,
    draft: Draft<'a>,
    best: &'a mut Best<'w>,
    random: Random,
    /// The steps that annealing is given.
    effort: u64,
    /// No plain plan within the limits of the best one found costs less, and none has less stretch.
    plain_bound: Cost,
    plain_stretch: Ratio,
    workspace: Workspace<'a>,
}

impl<'a, 'w> Search<'a, 'w> {
    /// `plain` is what the plain planner is to have.
    pub(super) const fn size(
        sites: usize,
        files: usize,
        slots: usize,
        rules: usize,
        plain: Size,
    ) -> Size {
        let parts = plain
            .or(Limits::scratch_size(files))
            .or(Trial::size(sites, files, slots))
            .or(code::size(sites, files, slots, rules).and::<u32>(files));
        Limits::size(sites, files, rules).plus(Draft::size(files, slots)).plus(parts)
    }

    pub(super) fn new(
        problem: &'a Problem<'a>,
        stretch: Stretch,
        best: &'a mut Best<'w>,
        budget: &mut Budget<'_>,
        mut workspace: Workspace<'a>,
    ) -> Result<Self, Halt> {
        let ratio = match stretch {
            Stretch::Least => Some(Ratio::ONE),
            Stretch::AtMost(ratio) => Some(ratio),
            Stretch::None => None,
        };
        let limits = Limits::new(problem, ratio, budget, &mut workspace)?;
        let draft = Draft::new(problem.network(), problem.files(), &mut workspace)?;
        let effort = effort(draft.generator.len());
        Ok(Self {
            stretch,
            limits,
            draft,
            best,
            random: Random::new(0),
            effort,
            plain_bound: 0,
            plain_stretch: Ratio::ONE,
            workspace,
        })
    }

    /// Fills in the best code, unless it proves that there is none. A witness's weights go in
    /// `weights`.
    pub(super) fn run(
        &mut self,
        budget: &mut Budget<'_>,
        weights: &'w mut [u64],
    ) -> Result<Option<Witness<'w>>, Halt> {
        self.best.bound = self.limits.bound(budget, self.workspace.scratch())?;
        budget.progress.bound = self.best.bound;
        let refuted = self.limits.refute(budget, self.workspace.scratch())?;
        if refuted.is_some() && self.stretch != Stretch::Least {
            return Ok(refuted);
        }
        self.offer_mds(budget)?;
        if !self.load_plain(budget)?
            && let Some(witness) = self.load_anything(budget, weights)?
        {
            return Ok(Some(witness));
        }
        if refuted.is_none() {
            self.improve(budget)?;
        }
        if self.stretch == Stretch::Least && self.best.stretch() != Some(Ratio::ONE) {
            self.limits.set(self.best.stretch(), budget)?;
            if let Some(witness) = self.limits.refute(budget, self.workspace.scratch())? {
                return Ok(Some(witness));
            }
            self.improve(budget)?;
        }
        // A plain plan that the shorter search missed could still be better than the code.
        if self.best.plain.is_some_and(|plain| self.limits.admit(plain.stretch))
            && self.best.cost() > Some(self.plain_bound)
        {
            self.try_plain(self.limits.stretch(), MOST_STEPS, budget)?;
        }
        Ok(None)
    }

    fn offer(&mut self, budget: &mut Budget<'_>) -> Result<bool, Halt> {
        self.best.offer(&self.draft.code(), &self.limits, budget, self.workspace.scratch())
    }

    /// Makes sure of a plan at once, where the field and the rules allow an MDS code.
    fn offer_mds(&mut self, budget: &mut Budget<'_>) -> Result<(), Halt> {
        let (problem, workspace) = (self.limits.problem, self.workspace.scratch());
        let Draft { holders, generator, .. } = &mut self.draft;
        let (network, files) = (problem.network(), problem.files());
        let built =
            code::mds_metered(network, files, holders, generator, &mut meter(budget), workspace);
        match built {
            Ok(_) => self.offer(budget).map(drop),
            Err(Halt::Failed(_)) => Ok(()),
            Err(stopped) => Err(stopped),
        }
    }

    /// Makes the best plain plan the draft, and says whether one was found.
    fn load_plain(&mut self, budget: &mut Budget<'_>) -> Result<bool, Halt> {
        let steps = tuning::LEAST_PLAIN_STEPS.max(self.effort / tuning::PLAIN_PARTS);
        // At a stretch of 1, the plan of least stretch is the one to compare with either way.
        if self.stretch != Stretch::Least && self.stretch != Stretch::AtMost(Ratio::ONE) {
            self.try_plain(self.stretch, steps, budget)?;
        }
        if self.best.plain.is_none() {
            self.try_plain(Stretch::Least, steps, budget)?;
            // Cut short, that search may have spent all its steps on the stretch.
            if let Some(plain) = self.best.plain.filter(|plain| plain.stretch > self.plain_stretch)
            {
                self.try_plain(Stretch::AtMost(plain.stretch), steps, budget)?;
            }
        }
        Ok(self.best.plain.is_some())
    }

    /// Runs the plain planner, and makes its plan the draft unless an earlier one was better.
    fn try_plain(
        &mut self,
        asked: Stretch,
        steps: u64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Halt> {
        let (problem, workspace) = (self.limits.problem, self.workspace.scratch());
        let outcome = within(steps, budget, |part| plan::plan(problem, asked, part, workspace))?;
        // Within the limits, the stretch makes no difference.
        let rank = |stretch, cost| (Some(stretch).filter(|&it| !self.limits.admit(it)), cost);
        if let Some(plan::Plan { placement, cost, bound, stretch, stretch_bound, .. }) =
            outcome.plan()
            && self.best.plain.is_none_or(|old| rank(stretch, cost) <= rank(old.stretch, old.cost))
        {
            // A bound for tighter limits than ours says nothing of the plans that they keep out.
            let own = if asked == Stretch::Least { Stretch::AtMost(stretch) } else { asked };
            let is_tighter = own != self.limits.stretch()
                && matches!(own, Stretch::AtMost(limit) if self.limits.admit(limit));
            self.plain_bound = if is_tighter { 0 } else { bound };
            self.plain_stretch = self.plain_stretch.max(stretch_bound);
            let is_enough = self.stretch != Stretch::Least && self.limits.admit(stretch);
            let optimal = cost == self.plain_bound && (is_enough || stretch == self.plain_stretch);
            self.best.plain = Some(Plain { cost, stretch, within_limits: false, optimal });
            self.draft.load(placement);
            // With no evaluation to wait for, the plan is kept even if the budget has run out.
            self.best.consider(&self.draft.code(), cost, stretch, &self.limits, budget);
        }
        Ok(budget.spend(0)?)
    }

    /// Makes any placement that keeps the pins, bans and copies the draft.
    ///
    /// If there is none, there is no code either: a generator of full rank matches each file to a
    /// slot that has it as a term, and those with the plain slots are such a placement.
    fn load_anything(
        &mut self,
        budget: &mut Budget<'_>,
        room: &'w mut [u64],
    ) -> Result<Option<Witness<'w>>, Halt> {
        let problem = self.limits.problem;
        let relaxed = problem.with_rules(Rules { max_latency: None, ..problem.rules })?;
        let mut workspace = self.workspace.scratch();
        let scratch = workspace.scratch();
        let find = |part: &mut Budget<'_>| plan::feasible(&relaxed, Stretch::None, part, scratch);
        match within(MOST_STEPS, budget, find)? {
            plan::Outcome::Plan(plan) => self.draft.load(plan.placement),
            plan::Outcome::Impossible(witness) => {
                return Ok(Some(match witness {
                    Witness::Slots { needed, available } => Witness::Slots { needed, available },
                    Witness::File(file) => Witness::File(file),
                    Witness::Weights { weights, needed, available } => {
                        room.copy_from_slice(weights);
                        Witness::Weights { weights: room, needed, available }
                    }
                    _ => Witness::Search,
                }));
            }
            plan::Outcome::Undecided => {
                let placement = workspace.take(problem.sites() * problem.files())?;
                evaluate::blind(problem, placement)?;
                self.draft.load(placement);
            }
        }
        Ok(None)
    }

    /// Anneals the draft, and offers it after each sweep over the files.
    fn improve(&mut self, budget: &mut Budget<'_>) -> Result<(), Halt> {
        let files = self.limits.problem.files();
        // Repair is quick and sure, but annealing mends faults at less cost and in smaller groups.
        // So repair makes sure of a plan and is taken back, and it returns for what is left.
        if self.can_repair() && self.best.stretch().is_none_or(|it| !self.limits.admit(it)) {
            self.draft.begin_sweep(&mut self.random, budget)?;
            self.repair(budget)?;
            self.draft.keep_leads();
        }
        let mut is_valid = false;
        // A small problem soon settles, not always in its best valley, and has steps to start over.
        let cells = self.draft.generator.len() as u64;
        let fresh = if cells <= tuning::SMALL { 1..tuning::FRESH_SWEEPS } else { 0..0 };
        let affordable = (self.effort / (tuning::SWEEP_STEPS_PER_CELL * cells))
            .clamp(tuning::FEWEST_SWEEPS, tuning::MOST_SWEEPS);
        let sweeps = if fresh.is_empty() { affordable } else { SWEEPS };
        for index in 0..sweeps {
            if self.best.is_perfect() {
                break;
            }
            if index > 0
                && index == fresh.end
                && let Some(code) = self.best.code()
            {
                self.draft.copy(&code);
            }
            // Narrow windows are quicker to search, but a fault's cure may lie with any file.
            let is_narrow = is_valid && files > 2 * NARROW && !fresh.contains(&index);
            let width = if is_narrow { NARROW } else { WIDTH };
            self.sweep(width, fresh.contains(&index), self.effort / sweeps, budget)?;
            is_valid = self.offer(budget)?;
            let is_due = files <= WIDTH || index >= sweeps / 2;
            is_valid = is_valid || is_due && self.can_repair() && self.repair(budget)?;
        }
        Ok(())
    }

    fn can_repair(&self) -> bool {
        let rules = self.limits.problem.rules();
        rules.list.is_empty() && rules.copies == 1
    }

    /// Repairs and offers the draft, and says whether it is now valid.
    fn repair(&mut self, budget: &mut Budget<'_>) -> Result<bool, Halt> {
        self.draft.repair(&self.limits, &mut self.random, budget, self.workspace.scratch())?;
        self.offer(budget)
    }

    /// Anneals every file once.
    fn sweep(
        &mut self,
        width: usize,
        afresh: bool,
        steps: u64,
        budget: &mut Budget<'_>,
    ) -> Result<(), Halt> {
        let (sites, files) = (self.limits.problem.sites(), self.limits.problem.files());
        let slots = self.draft.holders.len();
        let mut workspace = self.workspace.scratch();
        let trial = &mut Trial::new(sites, files, slots, &mut workspace)?;
        self.draft.begin_sweep(&mut self.random, budget)?;
        while self.draft.open(&mut trial.window, &self.limits, width, budget)? {
            if trial.window.slots() == 0 {
                continue;
            }
            trial.start(budget)?;
            if afresh {
                anneal::scramble(trial, &self.limits, &mut self.random, budget)?;
            }
            let share = steps * trial.window.files.len() as u64 / files as u64;
            anneal::anneal(trial, &self.limits, share, &mut self.random, budget)?;
            anneal::polish(trial, &self.limits, budget)?;
            self.draft.close(&trial.window);
        }
        Ok(())
    }
}

/// The steps that annealing is given: a few milliseconds' worth for a handful of sites, most of a
/// second's for a few dozen, and a few seconds' for hundreds of slots.
fn effort(cells: usize) -> u64 {
    let cells = (cells as u64).min(1 << 20);
    let large = tuning::LARGE_EFFORT + tuning::LARGE_EFFORT_PER_CELL * cells;
    (tuning::SMALL_EFFORT * cells * cells).min(large).min(MOST_STEPS)
}

/// Runs `search` on at most `steps` of `budget`.
fn within<T>(steps: u64, budget: &mut Budget<'_>, search: impl FnOnce(&mut Budget<'_>) -> T) -> T {
    // The part counts its intervals from 0. This pays for its set-up and starts one of ours too,
    // so that the two do not add up.
    _ = budget.spend(Budget::STOP_INTERVAL as usize);
    budget.share(steps, search)
}
