//! The placement that is being worked on: a class for every file, and the room that those leave.

use super::audit::is_no_worse;
use super::batch::{Tour, Worth};
use super::crew::Crew;
use super::kinds::Kinds;
use super::relaxation::Relaxation;
use super::tuning;
use super::worker::Quest;
use crate::Error;
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::{Formulation, Room, Rows};
use crate::plan::store::memory::{Memory, Sets};
use crate::workspace::Size;

pub(super) struct Layout<'a> {
    pub(super) classes: Sets<'a>,
    pub(super) room: Room<'a>,
    pub(super) tour: Tour,
    /// By row: the prices of the batch in hand, and what they are made from.
    pub(super) prices: &'a mut [f64],
    pub(super) scratch: &'a mut [f64],
    pub(super) changes: &'a mut [f64],
    /// By row: the excess that the last quench started from, once files that tie had evened out.
    pub(super) errors: &'a mut [f64],
    pub(super) fines: &'a mut [[f64; 2]],
    other: &'a mut [u64],
}

/// A file for which no class was found, and whether it is proven to have none.
#[derive(Clone, Copy)]
pub(super) struct Unplaced {
    pub(super) file: usize,
    pub(super) is_hopeless: bool,
}

/// The files of a sweep.
#[derive(Clone, Copy)]
pub(super) enum Scope<'k> {
    All,
    Strays(&'k Kinds),
}

/// `amount` as a float.
fn signed(amount: i128) -> f64 {
    if amount < 0 { -float(amount.unsigned_abs()) } else { float(amount.unsigned_abs()) }
}

impl<'a> Layout<'a> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Room::size(sites).and::<u64>((files + 1) * bits::words(sites) + 6 * Rows::of(sites))
    }

    pub(super) async fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            classes: memory.sets(files, sites).await?,
            room: Room::new(sites, memory)?,
            tour: Tour::new(files),
            prices: memory.take(Rows::of(sites))?,
            scratch: memory.take(Rows::of(sites))?,
            changes: memory.take(Rows::of(sites))?,
            errors: memory.take(Rows::of(sites))?,
            fines: memory.take(Rows::of(sites))?,
            other: memory.set(sites)?,
        })
    }

    /// Gives every file today's class. The room is not counted.
    pub(super) fn take_up_current(&mut self, crew: &mut Crew<'_, '_>) -> Result<(), Stopped> {
        for file in 0..crew.window.form.files {
            crew.window
                .glance_at(file)
                .current(file)
                .inspect(|it| self.classes[file].copy_from_slice(it));
            crew.budget.spend(16)?;
        }
        Ok(())
    }

    /// Starts afresh, and deals the classes of a probe's mix out to the files of each kind, with no regard
    /// to demand. Kind `k` is item `k` of the pool.
    pub(super) fn deal(
        &mut self,
        crew: &mut Crew<'_, '_>,
        kinds: &Kinds,
        relaxation: &Relaxation<'_>,
    ) -> Result<(), Stopped> {
        let Relaxation { pool, master, .. } = relaxation;
        // A class of next to no share may be one that takes room which others need.
        let share = |column: usize| {
            if master.mix[column] < tuning::LEAST_DEAL { 0.0 } else { master.mix[column] }
        };
        let quota = |kind: usize, column| {
            share(column) / pool.of(kind).map(share).sum::<f64>()
                * float(kinds.list[kind].size.into())
        };
        // By kind: the column whose turn it is, and the size that it is still owed.
        let mut turns: heapless::Vec<_, { tuning::KINDS }> = (0..kinds.list.len())
            .map(|kind| (pool.of(kind).start, quota(kind, pool.of(kind).start)))
            .collect();
        self.room.reset(&crew.window.form.rows);
        for _ in 0..crew.window.form.files {
            let file = self.tour.next();
            crew.budget.spend(32)?;
            let Some(kind) = kinds.of(&crew.window, file) else { continue };
            let (form, (column, owed)) = (&crew.window.form, &mut turns[kind]);
            let size = float(form.store.size(file).into());
            while (*owed < size / 2.0 || share(*column) == 0.0)
                && let Some(next) = (*column + 1..pool.of(kind).end).find(|&next| share(next) > 0.0)
            {
                (*column, *owed) = (next, *owed + quota(kind, next));
            }
            *owed -= size;
            self.classes[file].copy_from_slice(&pool.classes[*column]);
            form.usage(file, &self.classes[file], 0, |row, amount| self.room.take(row, amount));
        }
        Ok(())
    }

    /// Gives each file of `scope` its cheapest class, and takes that from the room. Returns a bound on the sum of
    /// their least values.
    ///
    /// At one set of prices, all files that are alike would take the same one of their equal classes. So a
    /// row that is filling more slowly than the others is offered for less, down to its `least` price. That can only
    /// lower a value, so the bound holds for the quest's prices.
    pub(super) fn sweep(
        &mut self,
        crew: &mut Crew<'_, '_>,
        quest: &Quest<'_>,
        least: &[f64],
        scope: Scope<'_>,
    ) -> Result<Result<u128, Unplaced>, Stopped> {
        let Formulation { store, files, rows, .. } = crew.window.form;
        let size =
            if let Scope::Strays(kinds) = scope { kinds.stray_size } else { store.total_size() };
        let (mut left, mut size_left, mut bound) = (files, size, 0);
        self.scratch.iter_mut().enumerate().for_each(|(row, it)| *it = signed(self.room.left(row)));
        while left > 0 {
            let share_left = if size > 0 {
                float(size_left.into()) / float(size.into())
            } else {
                left as f64 / files as f64
            };
            let lead = |row: usize| {
                (self.scratch[row] * share_left - signed(self.room.left(row))) / rows.typical(row)
            };
            let most = (0..rows.count()).map(lead).fold(1.0, f64::max);
            for (row, (price, &full)) in self.prices.iter_mut().zip(quest.prices).enumerate() {
                let lag = ((1.0 - lead(row) / most) / 2.0).clamp(0.0, 1.0);
                *price = (full - lag * (full - least[row])).max(0.0).min(full);
            }
            crew.batch.clear();
            while left > 0
                && crew.batch.len() < crew.batch_files.min(1 + files / tuning::SWEEP_BATCHES)
            {
                let file = self.tour.next();
                left -= 1;
                match scope {
                    Scope::Strays(kinds) if kinds.of(&crew.window, file).is_some() => {
                        crew.budget.spend(16)?
                    }
                    _ => _ = crew.batch.push(file),
                }
            }
            bound += crew.price(&Quest { prices: self.prices, ..*quest })?;
            for (file, class, finding) in crew.batch.iter() {
                let Some(worth) = finding.new else {
                    return Ok(Err(Unplaced { file, is_hopeless: finding.is_hopeless }));
                };
                let form = crew.window.glance_at(file);
                form.usage(file, class, worth.slow, |row, amount| self.room.take(row, amount));
                self.classes[file].copy_from_slice(class);
                size_left -= store.size(file);
            }
        }
        Ok(Ok(bound))
    }

    /// By how much `row` is overfull.
    pub(super) fn excess(&self, row: usize) -> f64 {
        -signed(self.room.left(row))
    }

    /// What the change in hand adds to each row that it touches.
    pub(super) fn changed_rows(&self) -> impl Iterator<Item = (usize, f64)> {
        self.changes.iter().copied().enumerate().filter(|&(_, more)| more != 0.0)
    }

    /// Makes each of the batch's changes that the `judge` takes. It is shown what that adds to the cost.
    pub(super) fn take_up(
        &mut self,
        crew: &mut Crew<'_, '_>,
        judge: impl Fn(&Self, f64) -> bool,
    ) -> Result<(), Stopped> {
        let mut steps = 0;
        for (file, class, finding) in crew.batch.iter() {
            let Some((old, new)) =
                finding.old.zip(finding.new).filter(|_| class != &self.classes[file])
            else {
                continue;
            };
            let form = crew.window.glance_at(file);
            self.changes.fill(0.0);
            form.usage(file, class, new.slow, |row, amount| self.changes[row] += float(amount));
            form.usage(file, &self.classes[file], old.slow, |row, amount| {
                self.changes[row] -= float(amount)
            });
            if judge(self, new.cost - old.cost) {
                self.exchange(form, file, old, (class, new));
            }
            steps += 60 + 2 * form.sites;
        }
        crew.budget.spend(steps)
    }

    fn exchange(
        &mut self,
        form: &Formulation<'_>,
        file: usize,
        old: Worth,
        (class, new): (&[u64], Worth),
    ) {
        form.usage(file, &self.classes[file], old.slow, |row, amount| {
            self.room.release(row, amount)
        });
        form.usage(file, class, new.slow, |row, amount| self.room.take(row, amount));
        self.classes[file].copy_from_slice(class);
    }

    /// Keeps today's copies wherever they fit and do no harm.
    pub(super) fn keep_current(&mut self, crew: &mut Crew<'_, '_>) -> Result<(), Stopped> {
        let Some(current) = crew.window.tables.current else { return Ok(()) };
        for file in 0..current.files() {
            for site in current.holders(file) {
                let (class, mut fits) = (&mut self.classes[file], true);
                if bits::contains(class, site) {
                    continue;
                }
                crew.window.glance_at(file).copy_usage(file, site, |row, amount| {
                    fits &= self.room.left(row) >= amount as i128;
                });
                if !fits {
                    continue;
                }
                let form = crew.window.turn_to(file);
                self.other.copy_from_slice(class);
                bits::insert(self.other, site);
                if let Some((new, old)) =
                    form.measure(file, self.other).zip(form.measure(file, class))
                    && is_no_worse(form, file, (self.other, new), (class, old))
                {
                    form.copy_usage(file, site, |row, amount| self.room.take(row, amount));
                    bits::insert(class, site);
                }
                crew.budget.spend(3 * form.measure_steps(file, class))?;
            }
            crew.budget.spend(16)?;
        }
        Ok(())
    }
}
