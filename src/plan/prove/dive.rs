//! From the master's mix to a placement: by rounding it, or by settling files a few at a time and
//! solving again for the rest.

use super::groups::Cursor;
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
        self.diving = true;
        let target = self.target;
        while self.settle_some(context)? {
            if self.open_files == 0 {
                self.offer(context)?;
                break;
            }
            let mut state = Relaxation::START;
            self.typical_gap = self.dive_gap();
            if !self.find_full(context)?
                || self.relax(context, &mut state, 0.1, u64::MAX)? == Verdict::Closed
                || self.target < target && self.target <= self.node.bound
            {
                break;
            }
        }
        self.diving = false;
        self.centre.copy_from_slice(self.saved);
        self.groups.reopen();
        self.restore_room(context.setting);
        self.find_full(context)?;
        Ok(())
    }

    pub(super) fn dive_gap(&self) -> f64 {
        let rent = self.centre.iter().map(|&price| price as f64).sum::<f64>();
        0.02 * rent + 1.0
    }

    /// Settles at least one file, unless none can be.
    fn settle_some(&mut self, context: &mut Context<'_, '_, '_>) -> Result<bool, Stopped> {
        // The last files are settled one by one, so that they can still make room for each other.
        let reserve = (1.0 * context.setting.sites as f64) as usize + 8;
        let before = self.open_files;
        if before > reserve {
            self.settle_many(context, reserve.max(before / 4))?;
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

    /// Settles files until `keep` are left, the most decided first. Each takes the class that best
    /// cancels the rounding so far, so that the mix still nearly fits what is left.
    fn settle_many(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        keep: usize,
    ) -> Result<(), Stopped> {
        self.tally.fill(0.0);
        for least in [0.999, 0.99, 0.9, 0.7, 0.5, 0.0] {
            let mut cursor = Cursor::default();
            while let Some(group) = cursor.next(&self.groups) {
                while self.open_files > keep && self.groups.open[group] > 0 {
                    let (columns, favourite) =
                        (self.pool.active(group), self.pool.favourite(group));
                    context.budget.spend(2 * columns.len())?;
                    if self.pool.share[favourite] < least {
                        break;
                    }
                    let mut column = favourite;
                    if self.groups.open[group] == 1 {
                        column = self.balance(group);
                        context.budget.spend(columns.len() * context.setting.sites)?;
                    }
                    if !self.fits(context, group, column) {
                        break;
                    }
                    self.settle(context, group, column)?;
                }
            }
        }
        Ok(())
    }

    /// The column for a group's last file that leaves `tally`, the rounding error at each site, least.
    fn balance(&mut self, group: usize) -> usize {
        let (pool, tally) = (&self.pool, &mut *self.tally);
        for column in pool.active(group) {
            bits::members(&pool.class[column]).for_each(|site| tally[site] -= pool.share[column]);
        }
        let (mut choice, mut least) = (pool.favourite(group), f64::MAX);
        for column in pool.active(group).filter(|&column| pool.share[column] > 0.05) {
            let growth =
                bits::members(&pool.class[column]).map(|site| 2.0 * tally[site] + 1.0).sum();
            if growth < least {
                (choice, least) = (column, growth);
            }
        }
        bits::members(&pool.class[choice]).for_each(|site| tally[site] += 1.0);
        choice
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
