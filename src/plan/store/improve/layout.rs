//! A placement that is being worked on, and what it leaves of each row. Its sums are floats, which
//! only steer: an offer is measured again.

use crate::model::bits;
use crate::plan::store::context::Context;
use crate::plan::store::exact::float;
use crate::plan::store::formulation::{Figures, Formulation, Goal, Rows, Total};
use crate::plan::store::memory::{Memory, Sets};
use crate::plan::store::pricer::Effort;
use crate::workspace::Size;
use crate::{Error, Weight};

pub(in crate::plan::store) struct Layout<'a> {
    pub(in crate::plan::store) goal: Goal,
    /// After a change to these, [`Self::adopt`] brings the rest up to date.
    pub(in crate::plan::store) classes: Sets<'a>,
    costs: &'a mut [f64],
    slow: &'a mut [Weight],
    /// The sum of the costs.
    pub(in crate::plan::store) cost: f64,
    /// By row: its use less its limit.
    pub(super) excess: &'a mut [f64],
    /// How many rows have some excess.
    pub(in crate::plan::store) overruns: usize,
    /// The empty set.
    pub(super) nowhere: &'a [u64],
}

/// What a file adds to a layout, but for its copies.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub(super) cost: f64,
    slow: Weight,
}

impl<'a> Layout<'a> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Size::ZERO.and::<u64>((files + 1) * bits::words(sites) + 2 * files + Rows::of(sites))
    }

    pub(super) async fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            goal: Goal::Any,
            classes: memory.sets(files, sites).await?,
            costs: memory.table(files).await?,
            slow: memory.table(files).await?,
            cost: 0.0,
            excess: memory.take(Rows::of(sites))?,
            overruns: 0,
            nowhere: memory.set(sites)?,
        })
    }

    /// Takes up the classes as they are, and replaces those that are not valid.
    ///
    /// # Errors
    ///
    /// This file has no valid class.
    pub(in crate::plan::store) async fn adopt(
        &mut self,
        cx: &mut Context<'_>,
        goal: Goal,
    ) -> Result<(), usize> {
        (self.goal, self.cost) = (goal, 0.0);
        for (row, excess) in self.excess.iter_mut().enumerate() {
            *excess = -float(cx.form.rows.limit(row));
        }
        for file in 0..cx.form.files {
            let figures = match cx.form.measure(file, &self.classes[file]) {
                Some(figures) => figures,
                None => self.find_class(cx, file).await.ok_or(file)?,
            };
            let class = &self.classes[file];
            let share = self.share(&cx.form, file, class, figures);
            cx.form.usage(file, class, share.slow, |row, amount| self.excess[row] += float(amount));
            (self.costs[file], self.slow[file]) = (share.cost, share.slow);
            self.cost += share.cost;
            cx.pace.spend(cx.form.measure_steps(file, class)).await;
        }
        self.overruns = self.excess.iter().filter(|&&excess| excess > 0.0).count();
        Ok(())
    }

    /// Gives `file` today's class or the last file's, if one is valid, and otherwise any small one.
    async fn find_class(&mut self, cx: &mut Context<'_>, file: usize) -> Option<Figures> {
        let Context { form, pricer, pace, .. } = cx;
        let known = form.current(file).into_iter().chain([&self.classes[file.saturating_sub(1)]]);
        let valid = { known }.find_map(|class| Some((class, form.measure(file, class)?)));
        if let Some((class, figures)) = valid {
            pricer.best.class.copy_from_slice(class);
            pricer.best.figures = figures;
        } else {
            pricer.copy_prices.fill(1.0);
            pricer.load(form, Goal::Any, file, 0.0, pace);
            let effort = Effort { precision: 1, nodes: 0 };
            pricer.solve(form, (self.nowhere, &form.allowed[file]), effort, pace).await;
            pricer.has_class().then_some(())?;
        }
        self.classes[file].copy_from_slice(pricer.best.class);
        Some(pricer.best.figures)
    }

    /// The share that `file` would have with `class`.
    #[inline]
    pub(super) fn share(
        &self,
        form: &Formulation<'_>,
        file: usize,
        class: &[u64],
        figures: Figures,
    ) -> Share {
        Share { cost: float(form.cost(self.goal, file, class, figures)), slow: figures.slow }
    }

    /// Whether `file` uses a row that is overrun.
    pub(super) fn overruns_by(&self, form: &Formulation<'_>, file: usize) -> bool {
        let mut overruns = false;
        form.usage(file, &self.classes[file], self.slow[file], |row, amount| {
            overruns |= amount > 0 && self.excess[row] > 0.0;
        });
        overruns
    }

    /// Swaps `file`'s class and share with these, so that a second call undoes the first. Returns the
    /// change in cost and in charges, where `charge` is that for a row's excess rising by an amount.
    #[inline]
    pub(super) fn trade(
        &mut self,
        form: &Formulation<'_>,
        file: usize,
        (class, share): (&mut [u64], &mut Share),
        charge: impl Fn(usize, f64, f64) -> f64,
    ) -> f64 {
        let old = Share { cost: self.costs[file], slow: self.slow[file] };
        let mut change = share.cost - old.cost;
        self.cost += change;
        let mut add = |row: usize, amount: f64| {
            let (before, after) = (self.excess[row], self.excess[row] + amount);
            change += if amount < 0.0 {
                -charge(row, after, -amount)
            } else {
                charge(row, before, amount)
            };
            self.overruns = self.overruns + usize::from(after > 0.0) - usize::from(before > 0.0);
            self.excess[row] = after;
        };
        for (index, (own, new)) in self.classes[file].iter_mut().zip(class).enumerate() {
            bits::for_each(&[*own ^ *new], |bit| {
                let sign = if *new >> bit & 1 == 1 { 1.0 } else { -1.0 };
                form.copy_usage(file, 64 * index + bit, |row, amount| {
                    add(row, sign * float(amount))
                });
            });
            core::mem::swap(own, new);
        }
        if share.slow != old.slow {
            add(form.rows.row(Total::Slow), share.slow as f64 - old.slow as f64);
        }
        (self.costs[file], self.slow[file], *share) = (share.cost, share.slow, old);
        change
    }

    /// Makes it the trial placement.
    pub(in crate::plan::store) async fn propose(&self, cx: &mut Context<'_>) {
        for file in 0..cx.form.files {
            cx.incumbent.trial[file].copy_from_slice(&self.classes[file]);
            cx.pace.spend(4).await;
        }
    }

    /// Offers it, if it seems to fit and to be no worse than the best plan.
    pub(in crate::plan::store) async fn offer(&self, cx: &mut Context<'_>) {
        let cutoff = cx.incumbent.cutoff(self.goal).map_or(f64::MAX, |it| float(it) * (1.0 + 1e-9));
        if self.overruns == 0 && self.cost <= cutoff {
            self.propose(cx).await;
            cx.offer().await;
        }
    }
}
