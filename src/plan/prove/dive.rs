//! From the master's mix to a placement: by rounding it, or by settling files a few at a time and
//! solving again for the rest.

use super::groups::Cursor;
use super::master::Mix;
use super::relax::{Relaxation, Verdict};
use super::{Context, Prover};
use crate::budget::Stopped;
use crate::model::bits;

impl Prover<'_> {
    /// Gives the open files the classes with the largest shares, in the trial placement. Returns its
    /// scaled cost, and by how many copies it overflows.
    pub(super) fn write_rounding(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<(i64, i64), Stopped> {
        let (setting, mut cost) = (context.setting, self.settled_cost);
        self.tally.fill(0.0);
        let mut cursor = Cursor::default();
        while let Some(group) = cursor.next(&self.groups) {
            let (mut position, end) = (group, group + self.groups.open[group] as usize);
            // Whole shares first, then the largest remainders; `excess` is free to hold those.
            let columns = self.pool.active(group);
            for column in columns.clone() {
                self.pool.excess[column] = self.pool.share[column];
            }
            while position < end {
                let rest = &self.pool.excess;
                let column = columns.clone().fold(columns.start, |most, column| {
                    if rest[column] > rest[most] { column } else { most }
                });
                let files = (rest[column] as usize).clamp(1, end - position);
                self.pool.excess[column] -= files as f64;
                cost += self.pool.cost[column] * files as i64;
                for site in bits::members(&self.pool.class[column]) {
                    self.tally[site] += files as f64;
                }
                for position in position..position + files {
                    context.best.trial[self.groups.file(position)]
                        .copy_from_slice(&self.pool.class[column]);
                    context.budget.spend(2 * setting.words)?;
                }
                position += files;
                context.budget.spend(2 * columns.len() + setting.sites / 2)?;
            }
        }
        let overflow = self
            .tally
            .iter()
            .zip(&*self.room)
            .map(|(&used, &room)| (used as i64 - room).max(0))
            .sum();
        Ok((cost, overflow))
    }

    /// Offers the rounded mix, if it fits and is an improvement.
    pub(super) fn round_off(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let (cost, overflow) = self.write_rounding(context)?;
        if overflow == 0 && cost < self.target {
            self.offer(context)?;
        }
        Ok(())
    }

    /// Looks for a good placement below the present node, and leaves the node as it was.
    #[inline(never)]
    pub(super) fn dive(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        self.saved.copy_from_slice(self.centre);
        self.last.copy_from_slice(self.centre);
        self.diving = true;
        // What a step may lose before new classes are looked for, and how exactly it is solved.
        let precision = (4.0 * self.node.gain()).max(1e-8 * self.rent());
        let mut value = self.node.bound;
        while self.settle_some(context)? {
            if self.open_files == 0 {
                self.offer(context)?;
                break;
            }
            if !self.find_full(context)? {
                break;
            }
            let (mut state, target) = (Relaxation::START, self.target);
            self.typical_gap = self.dive_gap();
            self.target = target.min(value.saturating_add(2 * precision as i64 + 1));
            self.pool_only = true;
            let mut verdict = self.relax(context, &mut state, [1.0, f64::MAX], u64::MAX)?;
            self.pool_only = false;
            self.read_target(context.best);
            if verdict == Verdict::Closed && self.node.bound < self.target {
                state = Relaxation::START;
                self.centre.copy_from_slice(self.last);
                verdict = self.relax(
                    context,
                    &mut state,
                    [0.3, precision.max(1e-4 * self.rent())],
                    u64::MAX,
                )?;
            }
            if verdict == Verdict::Closed || self.node.bound >= self.target {
                break;
            }
            value = value.max(state.bound + state.gain().min(precision) as i64);
            self.last.copy_from_slice(self.centre);
        }
        self.diving = false;
        self.centre.copy_from_slice(self.saved);
        self.groups.reopen();
        self.restore_room(context.setting);
        self.find_full(context)?;
        Ok(())
    }

    pub(super) fn dive_gap(&self) -> f64 {
        (0.02 * self.rent())
            .min(1.0 * (self.target as f64 - self.node.bound as f64).max(1e-4 * self.rent()))
            + 1.0
    }

    /// What all the room left costs at the centre's prices.
    pub(super) fn rent(&self) -> f64 {
        self.centre
            .iter()
            .zip(&*self.room)
            .map(|(&price, &room)| price as f64 * room as f64)
            .sum::<f64>()
            + self.unit as f64
    }

    /// Settles at least one file, unless none can be.
    fn settle_some(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        // The last files are settled one by one, so that they can still make room for each other.
        let reserve = (1.0 * context.setting.sites as f64) as usize + 8;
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
                let score = if share > 0.99 && self.groups.open[group] == 1 { 0.01 } else { share };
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
        while let Some(group) = cursor.next(&self.groups) {
            for column in self.pool.active(group) {
                while self.open_files > keep
                    && self.groups.open[group] > 0
                    && self.pool.share[column] > 0.99
                    && self.fits(context, group, column)
                {
                    self.settle(context, group, column)?;
                }
            }
            context.budget.spend(2 * self.pool.active(group).len())?;
        }
        Ok(())
    }

    /// Breaks the mix's ties. It spreads a file evenly over equally good classes; with their costs
    /// tilted it goes to a vertex, where no more files are divided than there are rows.
    pub(super) fn sharpen(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        for group in self.groups.iter() {
            let (active, least) =
                (self.pool.active(group), self.pool.share[self.pool.favourite(group)].min(1e-4));
            self.pool
                .activate(group, |pool, column| column < active.end && pool.share[column] >= least);
            context.budget.spend(4 * active.len())?;
        }
        let tilt = 1e-5 * self.rent() / self.open_files as f64;
        let mut mix = Mix {
            setting: context.setting,
            groups: &self.groups,
            pool: &mut self.pool,
            room: self.room,
            tilt,
        };
        self.master
            .solve(&mut mix, 0.0, tilt * self.open_files as f64, 0.0, context.budget)
            .map(drop)
    }

    /// Rounds the mix, and has the local search mend what does not fit.
    pub(super) fn mend(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        if context.improver.is_none()
            || self.groups.iter().any(|group| self.pool.active(group).is_empty())
        {
            return Ok(());
        }
        self.write_rounding(context)?;
        self.write_settled(context)?;
        let unit = (self.scale > 0).then(|| {
            (0.3 * self.centre.iter().map(|&price| price as f64).sum::<f64>()
                / (self.centre.len() as f64 * self.scale as f64)) as i64
                + 1
        });
        if let Some(improver) = &mut context.improver {
            let effort = (600 * context.setting.sites * context.setting.files) as u64;
            improver.repair(context.setting, context.best, context.budget, effort, unit)?;
        }
        self.read_target(context.best);
        Ok(())
    }

    fn fits(&self, context: &Context<'_, '_, '_>, group: usize, column: usize) -> bool {
        let (setting, class) = (context.setting, &self.pool.class[column]);
        bits::members(class).all(|site| self.room[site] > 0)
            && self
                .room
                .get(setting.sites)
                .is_none_or(|&left| setting.moves(self.groups.file(group), class) as i64 <= left)
    }

    /// Gives the last open file of `group` the class `column`.
    fn settle(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        group: usize,
        column: usize,
    ) -> Result<(), Stopped> {
        let (setting, class) = (context.setting, &self.pool.class[column]);
        self.groups.open[group] -= 1;
        self.open_files -= 1;
        let file = self.groups.file(group + self.groups.open[group] as usize);
        self.settled[file].copy_from_slice(class);
        for site in bits::members(class) {
            self.room[site] -= 1;
        }
        if let Some(left) = self.room.get_mut(setting.sites) {
            *left -= setting.moves(file, class) as i64;
        }
        self.settled_cost += self.pool.cost[column];
        self.pool.share[column] -= 1.0;
        context.budget.spend(setting.sites)
    }
}
