//! Diving: settling files a few at a time on the classes that the mix favours, and solving again for
//! the rest. It finds the placements that rounding misses.

use super::groups::Cursor;
use super::relax::{Patience, Verdict};
use super::{Context, Mode, Prover};
use crate::budget::Stopped;

/// A share above this is a whole file.
const WHOLE: f64 = 0.99;

impl Prover<'_> {
    /// Looks for a good placement below the present node. It leaves the node's decisions and centre as
    /// they were, but not its relaxation.
    #[inline(never)]
    pub(super) fn dive(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        self.saved[0].copy_from_slice(self.centre);
        self.mode = Mode::Diving;
        let rent = self.rent();
        let (floor, precision) = (
            self.state.bound.max(0),
            (4.0 * self.state.hope).min(0.05 * rent).max(1e-8 * rent).max(0.25 * self.unit as f64),
        );
        let mut value = floor;
        while floor.max(self.proven) < self.target && self.settle_some(context)? {
            if self.open_files == 0 {
                self.offer(context)?;
                break;
            }
            if !self.find_full(context)?
                || self.solve_rest(context, value, precision)? == Verdict::Closed
            {
                break;
            }
            value =
                value.max(self.state.bound.saturating_add(self.state.hope.min(precision) as i64));
        }
        self.mode = Mode::Proving;
        self.centre.copy_from_slice(self.saved[0]);
        self.groups.reopen();
        self.restore_room(context.formulation);
        Ok(())
    }

    /// Solves for the open files. New classes are looked for only if those in the pool cannot keep the
    /// cost within about `precision` of `value`, what it was before.
    #[inline(never)]
    fn solve_rest(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        value: i64,
        precision: f64,
    ) -> Result<Verdict, Stopped> {
        self.saved[1].copy_from_slice(self.centre);
        self.restart_near(value);
        self.target = self.target.min(value.saturating_add((2.0 * precision + 1.0) as i64));
        self.mode = Mode::Mixing;
        let verdict = self.relax(
            context,
            Patience { share: 1.0, relative: 0.0, absolute: f64::MAX },
            u64::MAX,
        )?;
        self.mode = Mode::Diving;
        self.read_target(context.incumbent);
        if verdict != Verdict::Closed || value >= self.target {
            return Ok(verdict);
        }
        self.centre.copy_from_slice(self.saved[1]);
        self.restart_near(value);
        self.relax(
            context,
            Patience { share: 0.3, relative: 0.0, absolute: precision.max(1e-4 * self.rent()) },
            u64::MAX,
        )
    }

    /// Settles at least one file, unless none can be.
    #[inline(never)]
    fn settle_some(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        // The last files are settled one by one, so that they can still make room for each other.
        let reserve = context.formulation.sites + 8;
        let before = self.open_files;
        if before > reserve {
            self.settle_whole(context, reserve)?;
            if self.open_files > reserve {
                self.sharpen(context)?;
                self.settle_whole(context, reserve)?;
            }
            if self.open_files < before {
                return Ok(true);
            }
        }
        // The largest share that is not yet whole: settling a whole one would change nothing.
        let mut choice = None;
        let mut most = -1.0;
        for group in self.groups.iter() {
            for column in self.pool.active(group) {
                let share = self.pool.share[column];
                let score =
                    if share > WHOLE && self.groups.open[group] == 1 { 0.01 } else { share };
                if score > most && self.fits(context, group, column) {
                    (choice, most) = (Some((group, column)), score);
                }
            }
            context.budget.spend(8 * self.pool.active(group).len())?;
        }
        if let Some((group, column)) = choice {
            self.settle(context, group, column)?;
        }
        Ok(choice.is_some())
    }

    /// Settles the files that the mix gives one class whole, until `keep` are left.
    fn settle_whole(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        keep: usize,
    ) -> Result<(), Stopped> {
        let mut cursor = Cursor::default();
        while let Some(group) = cursor.next(self.groups) {
            for column in self.pool.active(group) {
                while self.open_files > keep
                    && self.groups.open[group] > 0
                    && self.pool.share[column] > WHOLE
                    && self.fits(context, group, column)
                {
                    self.settle(context, group, column)?;
                }
            }
            context.budget.spend(2 * self.pool.active(group).len())?;
        }
        Ok(())
    }

    fn fits(&self, context: &Context<'_, '_, '_>, group: usize, column: usize) -> bool {
        context
            .formulation
            .rows()
            .usage(self.groups.file(group))
            .fits(&self.pool.class[column], self.room)
    }

    /// Gives the last open file of `group` the class `column`.
    fn settle(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        group: usize,
        column: usize,
    ) -> Result<(), Stopped> {
        let (formulation, class) = (context.formulation, &self.pool.class[column]);
        self.groups.open[group] -= 1;
        self.open_files -= 1;
        let file = self.groups.file(group + self.groups.open[group] as usize);
        self.settled[file].copy_from_slice(class);
        formulation.rows().usage(file).take(class, 1, self.room);
        self.settled_cost += self.pool.cost[column];
        self.pool.share[column] -= 1.0;
        context.budget.spend(formulation.sites)
    }
}
