//! The best code so far. Nothing gets in but through the evaluator or the plain planner.

use super::limits::Limits;
use super::window::Intricacy;
use super::{Halt, Outcome, Plain, Plan, meter};
use crate::code::{self, Code};
use crate::workspace::Size;
use crate::{Budget, Cost, Error, Micros, Ratio, Site, Stretch, Workspace};

pub(super) struct Best<'w> {
    files: usize,
    asked: Stretch,
    /// The code is the first `slots` of these: those in use.
    holders: &'w mut [Site],
    generator: &'w mut [u8],
    slots: usize,
    /// Less is better: the stretch where the least is asked for, then the cost, then the intricacy.
    score: Option<(Ratio, Cost, Intricacy)>,
    stretch: Ratio,
    pub(super) bound: Cost,
    pub(super) plain: Option<Plain>,
}

impl<'w> Best<'w> {
    pub(super) const fn size(files: usize, slots: usize) -> Size {
        Size::ZERO.and::<Site>(slots).and::<u8>(slots.saturating_mul(files))
    }

    pub(super) fn new(
        files: usize,
        slots: usize,
        asked: Stretch,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        Ok(Self {
            files,
            asked,
            holders: workspace.take(slots)?,
            generator: workspace.take(slots.saturating_mul(files))?,
            slots: 0,
            score: None,
            stretch: Ratio::ONE,
            bound: 0,
            plain: None,
        })
    }

    pub(super) fn code(&self) -> Option<Code<'_>> {
        let generator = &self.generator[..self.slots * self.files];
        self.score.map(|_| Code::from_parts(self.files, &self.holders[..self.slots], generator))
    }

    pub(super) fn cost(&self) -> Option<Cost> {
        self.score.map(|(_, cost, _)| cost)
    }

    pub(super) fn stretch(&self) -> Option<Ratio> {
        self.score.map(|_| self.stretch)
    }

    /// Whether nothing can be better: the bound is met, and with no coded slot.
    pub(super) fn is_perfect(&self) -> bool {
        self.score == Some((Ratio::ONE, self.bound, [0; 3]))
    }

    /// Keeps `code` if it is what was asked for and better than the best so far. Says whether it
    /// is within the rules and the limits now in force.
    pub(super) fn offer(
        &mut self,
        code: &Code<'_>,
        limits: &Limits<'_>,
        budget: &mut Budget<'_>,
        workspace: Workspace<'_>,
    ) -> Result<bool, Halt> {
        let found =
            code::evaluate_metered(limits.problem, code, &[], &mut meter(budget), workspace);
        let found = match found {
            Err(Halt::Failed(Error::Rank(_))) => return Ok(false),
            result => result?,
        };
        let is_quick = |(reader, &worst): (usize, &Micros)| {
            limits.problem.rules.service_level(reader).is_none_or(|level| worst <= level)
        };
        let keeps_rules = found.broken_rule.is_none()
            && found.short_of_copies.is_none()
            && found.worst.iter().enumerate().all(is_quick);
        if keeps_rules {
            self.consider(code, found.cost, found.stretch, limits, budget);
        }
        Ok(keeps_rules && limits.admit(found.stretch))
    }

    /// [`Self::offer`], for a code that is known to keep the rules and to have these figures.
    pub(super) fn consider(
        &mut self,
        code: &Code<'_>,
        cost: Cost,
        stretch: Ratio,
        limits: &Limits<'_>,
        budget: &mut Budget<'_>,
    ) {
        let (suits, ranked_stretch) = match self.asked {
            Stretch::Least => (true, stretch),
            _ => (limits.admit(stretch), Ratio::ONE),
        };
        let score = (ranked_stretch, cost, intricacy(code));
        if suits && self.score.is_none_or(|best| score < best) {
            (self.score, self.stretch, self.slots) = (Some(score), stretch, 0);
            let rows = code.generator().chunks_exact(self.files).zip(code.holders());
            for (row, &holder) in rows.filter(|(row, _)| code::terms(row).next().is_some()) {
                self.holders[self.slots] = holder;
                self.generator[self.slots * self.files..][..self.files].copy_from_slice(row);
                self.slots += 1;
            }
            budget.progress.cost = Some(cost);
            budget.progress.stretch = Some(stretch);
        }
    }

    pub(super) fn into_outcome(self) -> Outcome<'w> {
        let Self { files, slots, stretch, bound, plain, .. } = self;
        let Some((ranked_stretch, cost, _)) = self.score else {
            return Outcome::Undecided;
        };
        let code =
            Code::from_parts(files, &self.holders[..slots], &self.generator[..slots * files]);
        let optimal = cost == bound && ranked_stretch == Ratio::ONE;
        let plain = plain.map(|plain| {
            let within_limits = match self.asked {
                Stretch::Least => plain.stretch <= stretch,
                Stretch::AtMost(limit) => plain.stretch <= limit,
                Stretch::None => true,
            };
            Plain { within_limits, ..plain }
        });
        Outcome::Plan(Plan { code, cost, bound, stretch, optimal, plain })
    }
}

fn intricacy(code: &Code<'_>) -> Intricacy {
    let mut total = [0u32; 3];
    for terms in (0..code.slots()).map(|slot| code.terms(slot)) {
        if terms.clone().nth(1).is_some() {
            let scaled = terms.clone().filter(|&(_, coefficient)| coefficient != 1).count();
            for (total, part) in total.iter_mut().zip([1, terms.count(), scaled]) {
                *total = total.saturating_add(part as u32);
            }
        }
    }
    total
}
