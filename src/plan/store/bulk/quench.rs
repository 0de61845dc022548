//! Brings a layout within the rows, at little loss.
//!
//! Batch by batch, files are priced again with the overfull rows made dearer. That is done on every
//! thread. Their proposals are then taken up one by one, each only if it still helps, so that they do
//! not all rush the same way.

use super::crew::Crew;
use super::layout::Layout;
use super::tuning;
use super::worker::Quest;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::store::formulation::Goal;

/// What a quench starts from.
pub(super) struct Quench<'q> {
    /// With the *base* prices, at which the files have their best classes.
    pub(super) quest: Quest<'q>,
    /// By row: the measure of all that is added to its price.
    pub(super) scales: &'q [f64],
    /// The files in highest demand, each once. Only such a one can have paid for room that all others need.
    pub(super) heavy: &'q [u32],
    /// An error in the rows of this many typical files is not worth putting right for its cost.
    pub(super) near: f64,
    /// It gives up once it has passed this many files with no headway.
    pub(super) patience: usize,
}

impl Layout<'_> {
    /// Says whether the layout now fits.
    pub(super) fn quench(
        &mut self,
        crew: &mut Crew<'_, '_>,
        quench: &Quench<'_>,
    ) -> Result<bool, Stopped> {
        let push = match quench.quest.goal {
            Goal::Any => 1.0,
            _ => self.balance(crew, quench)?.min(tuning::EVICTING_PUSH),
        };
        self.evict(crew, quench, push)
    }

    /// Works off the bulk of the error, in both directions, since room that has a price and is left empty is
    /// a loss too. The *push* on the worst row grows only while that is slow, so the files that lose least
    /// move first. Returns the last push.
    fn balance(&mut self, crew: &mut Crew<'_, '_>, quench: &Quench<'_>) -> Result<f64, Stopped> {
        let (rows, files, base) =
            (crew.window.form.rows, crew.window.form.files, quench.quest.prices);
        let (mut push, mut first, mut goal, mut share) = (tuning::FIRST_PUSH, 0.0, f64::MAX, 0.0);
        let sites = crew.window.form.sites;
        let mean_scale =
            quench.scales[..sites].iter().sum::<f64>() * rows.typical(0) / sites as f64;
        self.fines.fill([0.0; 2]);
        while push < tuning::LAST_PUSH {
            let error = |row: usize| match self.excess(row) / rows.typical(row) {
                // The price of this room has already been pushed to nothing.
                ..0.0 if base[row] < push * quench.scales[row] => 0.0,
                spare @ ..0.0 => -spare * (base[row] * rows.typical(row) / mean_scale).min(1.0),
                excess => excess,
            };
            let worst = (0..rows.count()).map(error).fold(0.0, f64::max);
            if push < tuning::TIE_PUSH {
                for row in 0..rows.count() {
                    self.errors[row] = self.excess(row);
                }
            }
            if worst <= quench.near {
                break;
            } else if worst > goal {
                push *= (1.0 + tuning::PUSH_GROWTH * share).max(if worst < tuning::FEW_EXCESS {
                    tuning::EVICTING_GROWTH.1
                } else {
                    1.0
                });
            }
            let price = |row: usize, excess: f64| {
                (base[row]
                    + push * quench.scales[row] * (excess / rows.typical(row) / worst).max(-1.0))
                .max(0.0)
            };
            for row in 0..rows.count() {
                self.prices[row] = price(row, self.excess(row));
            }
            self.gather(crew, 1 + files / tuning::BALANCE_BATCHES, |_, _| true)?;
            self.propose(crew, quench)?;
            self.take_up(crew, |it, more_cost| {
                let pay =
                    |(row, more): (usize, f64)| more * price(row, it.excess(row) + more / 2.0);
                more_cost + it.changed_rows().map(pay).sum::<f64>() < 0.0
            })?;
            (first, share) = (worst.max(first), crew.batch.len() as f64 / files as f64);
            goal = worst
                - (share
                    * (first / tuning::BALANCE_TOURS).min(tuning::BALANCE_PACE * files as f64))
                .min(worst * (1.0 - tuning::HEADWAY));
        }
        Ok(push)
    }

    /// Drives out what is left, with a fine on each unit of excess. A row's fine grows while it is stuck,
    /// so an excess that cannot leave at once is passed on until it meets room.
    ///
    /// That cannot help where the excess is worth more than all the room, at the base prices. Then some
    /// files have too many dear copies, and all prices are inflated until they give those up.
    fn evict(
        &mut self,
        crew: &mut Crew<'_, '_>,
        quench: &Quench<'_>,
        mut push: f64,
    ) -> Result<bool, Stopped> {
        let (rows, files, base) =
            (crew.window.form.rows, crew.window.form.files, quench.quest.prices);
        let is_crowded = |it: &Self| {
            base.iter().enumerate().map(|(row, price)| price * it.excess(row)).sum::<f64>() > 0.0
        };
        let (mut least, mut last, mut idle, mut inflation) = (f64::MAX, f64::MAX, 0, 0.0);
        let (mut heavy, mut share) = (quench.heavy.iter().cycle(), 0.0);
        // By row: for how many batches it has been stuck.
        self.scratch.fill(0.0);
        self.fines.fill([f64::MAX, 0.0]);
        for turn in 0.. {
            if !self.room.is_overrun() {
                break;
            }
            let total: f64 =
                (0..rows.count()).map(|row| self.excess(row).max(0.0) / rows.typical(row)).sum();
            if total < least * tuning::HEADWAY {
                (least, idle) = (total, 0);
            } else if idle > quench.patience {
                return Ok(false);
            }
            let is_slow = total > last * (1.0 - share / tuning::BALANCE_TOURS).max(tuning::HEADWAY);
            let growth = (1.0 + tuning::PUSH_GROWTH * share)
                .clamp(tuning::EVICTING_GROWTH.0, tuning::EVICTING_GROWTH.1);
            match is_crowded(self) {
                false => {
                    (push, inflation) = (push * if is_slow { growth } else { 1.0 }, inflation / 2.0)
                }
                true if is_slow => {
                    inflation = (inflation * growth * growth).max(tuning::FIRST_PUSH)
                }
                true => {}
            }
            (last, push, inflation) =
                (total, push.min(tuning::MOST_PUSH), inflation.min(tuning::MOST_PUSH));
            for (row, (&base, scale)) in base.iter().zip(quench.scales).enumerate() {
                let excess = self.excess(row);
                self.scratch[row] += f64::from(
                    excess > 0.0 && (excess >= self.fines[row][0] || total < tuning::FEW_EXCESS),
                );
                self.fines[row] =
                    [excess, push * scale * (1.0 + tuning::FINE_RISE * self.scratch[row])];
                self.prices[row] = base * (1.0 + inflation);
            }

            let is_any_total =
                (crew.window.form.sites..rows.count()).any(|row| self.room.left(row) < 0);
            let is_in_the_way = |it: &Self, file| {
                is_any_total || bits::members(&it.classes[file]).any(|site| it.room.left(site) < 0)
            };
            let passed = if idle > 0 && turn % tuning::HEAVY_TURNS == 0 && !quench.heavy.is_empty()
            {
                crew.batch.clear();
                for file in heavy
                    .by_ref()
                    .take(quench.heavy.len().min(crew.batch_files))
                    .map(|&file| file as usize)
                {
                    crew.batch.push(file).copy_from_slice(&self.classes[file]);
                }
                1
            } else {
                self.gather(crew, tuning::EVICTING_FILES, is_in_the_way)?
            };
            (idle, share) = (
                idle + passed.min(1 + files / tuning::LEAST_EVICTIONS),
                passed as f64 / files as f64,
            );
            self.propose(crew, quench)?;
            // The changes that lose least have the first turn.
            for most_loss in tuning::EVICTING_SHARES {
                self.take_up(crew, |it, more_cost| {
                    let (mut paid, mut relief) = (0.0, 0.0);
                    for (row, more) in it.changed_rows() {
                        paid += more * base[row];
                        relief += it.fines[row][1]
                            * (it.excess(row).max(0.0) - (it.excess(row) + more).max(0.0));
                    }
                    if inflation > 0.0 && (paid > 0.0 || is_crowded(it)) {
                        relief -= inflation * paid;
                    }
                    relief > 0.0 && more_cost + paid < most_loss * relief && it.room.is_overrun()
                })?;
            }
        }
        Ok(true)
    }

    /// Fills the batch with at `most` so many of the tour's next files that are wanted. Returns
    /// how many it has passed.
    fn gather(
        &mut self,
        crew: &mut Crew<'_, '_>,
        most: usize,
        is_wanted: impl Fn(&Self, usize) -> bool,
    ) -> Result<usize, Stopped> {
        let mut passed = 0;
        crew.batch.clear();
        while passed < crew.window.form.files && crew.batch.len() < most.min(crew.batch_files) {
            let file = self.tour.next();
            passed += 1;
            if is_wanted(self, file) {
                crew.batch.push(file).copy_from_slice(&self.classes[file]);
            }
            crew.budget.spend(8)?;
        }
        Ok(passed)
    }

    /// Prices the batch at the layout's prices and fines.
    fn propose(&mut self, crew: &mut Crew<'_, '_>, quench: &Quench<'_>) -> Result<(), Stopped> {
        crew.price(&Quest {
            prices: self.prices,
            fines: self.fines,
            only_mends: false,
            ..quench.quest
        })
        .map(drop)
    }
}
