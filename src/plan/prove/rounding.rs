//! From the master's mix straight to a placement.

use super::groups::Cursor;
use super::master::Mix;
use super::{Context, Mode, Prover};
use crate::budget::Stopped;
use crate::plan::formulation::within_limits;

impl Prover<'_> {
    /// Offers the rounded mix, if it fits and is an improvement.
    #[inline(never)]
    pub(super) fn round_off(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let cost = self.write_rounding(context)?;
        if within_limits(context.incumbent.room) && cost < self.target {
            self.offer(context)?;
        }
        Ok(())
    }

    /// Rounds the mix, and has the local search mend what does not fit.
    #[inline(never)]
    pub(super) fn mend(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        if context.improver.is_none()
            || self.groups.iter().any(|group| self.pool.active(group).is_empty())
        {
            return Ok(());
        }
        self.write_rounding(context)?;
        let penalty =
            (self.scale > 0).then(|| (0.3 * self.mean_price() / self.scale as f64) as i64 + 1);
        if let Some(improver) = &mut context.improver {
            improver.repair(context.formulation, context.incumbent, context.budget, 4, penalty)?;
        }
        self.read_target(context.incumbent);
        Ok(())
    }

    /// Breaks the mix's ties. It spreads a file evenly over equally good classes; with their costs
    /// tilted it goes to a vertex, where no more files are divided than there are rows.
    #[inline(never)]
    pub(super) fn sharpen(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        // A mix that fits shows which classes are worth keeping. One that does not needs them all.
        let fits = self.overflow() < 0.05;
        for group in self.groups.iter().filter(|_| fits) {
            let (active, favourite) = (self.pool.active(group), self.pool.favourite(group));
            self.pool.activate(group, &|pool, column| {
                column == favourite || column < active.end && pool.share[column] >= 1e-4
            });
            context.budget.spend(4 * active.len())?;
        }
        self.set_springs(if fits {
            self.state.give.max(1.0)
        } else {
            10.0 * self.open_files as f64
        });
        let total = if fits { 1e-5 } else { 4e-3 }
            * if self.scale > 0 {
                self.rent().min(self.state.bound.max(self.unit) as f64)
            } else {
                self.rent()
            };
        let tilt = total / self.open_files as f64;
        let guess = if fits { total } else { 0.01 * self.rent() };
        let mut mix = Mix {
            formulation: context.formulation,
            groups: self.groups,
            pool: self.pool,
            room: self.room,
            centre: self.centre,
            tilt,
        };
        self.master.solve(&mut mix, 0, guess, 0.0, context.budget).map(drop)
    }

    /// Gives the open files the classes with the largest shares, in the trial placement, and counts
    /// their load. Returns the placement's scaled cost.
    fn write_rounding(&mut self, context: &mut Context<'_, '_, '_>) -> Result<i64, Stopped> {
        let (formulation, pool, mut cost) =
            (context.formulation, &mut *self.pool, self.settled_cost);
        context.incumbent.room.copy_from_slice(self.room);
        let mut cursor = Cursor::default();
        while let Some(group) = cursor.next(self.groups) {
            // Whole shares first, then the largest remainders. `excess` is free to count those down.
            pool.active(group).for_each(|column| pool.excess[column] = -pool.share[column]);
            let (mut position, end) = (group, group + self.groups.open[group] as usize);
            while position < end {
                let column = pool.cheapest(group);
                let files = (-pool.excess[column] as u32).clamp(1, (end - position) as u32);
                pool.excess[column] += f64::from(files);
                cost += pool.cost[column] * i64::from(files);
                let usage = formulation.rows().usage(self.groups.file(group));
                usage.take(&pool.class[column], files, context.incumbent.room);
                for _ in 0..files {
                    context.incumbent.trial[self.groups.file(position)]
                        .copy_from_slice(&pool.class[column]);
                    position += 1;
                    context.budget.spend(2 * formulation.words)?;
                }
                context.budget.spend(2 * pool.active(group).len() + formulation.sites / 2)?;
            }
        }
        Ok(cost)
    }

    /// Offers the trial placement, with the classes that a dive has settled.
    pub(super) fn offer(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let mut group = 0;
        while self.mode != Mode::Proving && group < context.formulation.files {
            for position in group + self.groups.open[group] as usize..self.groups.end(group) {
                let file = self.groups.file(position);
                context.incumbent.trial[file].copy_from_slice(&self.settled[file]);
                context.budget.spend(4 * context.formulation.words)?;
            }
            group = self.groups.end(group);
        }
        context.incumbent.offer(context.formulation, context.budget)?;
        self.read_target(context.incumbent);
        Ok(())
    }
}
