//! Where the search starts: a guess at the prices, and the best plan's classes.

use super::groups::Cursor;
use super::relax::{Patience, Relaxation};
use super::{Context, Mode, NEVER, Prover};
use crate::Cost;
use crate::budget::Stopped;

/// With twice this many files, the first prices come from about this many.
const SAMPLE: usize = 1024;

const HURRIED_TRIES: u32 = 4;

impl Prover<'_> {
    /// Must be called once, before the search is run. It takes up the prices of an `earlier` one.
    #[inline(never)]
    pub(in crate::plan) fn start(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        earlier: Option<&[Cost]>,
    ) -> Result<(), Stopped> {
        let formulation = context.formulation;
        self.restore_room(formulation);
        if let Some(prices) = earlier {
            for (guess, &price) in self.tally.iter_mut().zip(prices) {
                *guess = price as f64 * self.scale as f64;
            }
        } else if self.scale > 0 {
            self.guess_savings(context)?;
        } else {
            self.guess_bottleneck(context)?;
        }
        let shrink = (1e18 / self.tally.iter().sum::<f64>()).min(1.0);
        for (centre, &guess) in self.centre.iter_mut().zip(&*self.tally) {
            *centre = (shrink * guess) as i64;
        }
        self.state = Relaxation::new(0.3 * self.rent() + 1.0);
        if self.scale > 0 && formulation.files >= 2 * SAMPLE {
            self.price_sample(context)?;
        }
        self.take_best(context)
    }

    /// Finds good prices at a fraction of the cost, by letting some files stand for those before them.
    fn price_sample(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let (formulation, mut cursor, mut skipped) = (context.formulation, Cursor::default(), 0);
        while let Some(group) = cursor.next(self.groups) {
            let asked = (0..formulation.sites)
                .map(|reader| formulation.weight(reader, self.groups.file(group)))
                .sum::<u64>();
            let last = self.groups.end(group) == formulation.files;
            // A file in high demand is like no other, and stands for itself.
            if last || asked <= formulation.problem.weight() / (2 * SAMPLE as u64) {
                skipped += self.groups.open[group];
                let stands = last || skipped as usize >= formulation.files / SAMPLE;
                self.groups.open[group] = if stands { core::mem::take(&mut skipped) } else { 0 };
            }
            context.budget.spend(2 * formulation.sites)?;
        }
        (self.mode, self.target) = (Mode::Sampling, NEVER - 1);
        self.relax(
            context,
            Patience { share: 1.0, relative: 2e-3, absolute: self.unit as f64 },
            u64::MAX,
        )?;
        self.mode = Mode::Proving;
        self.hurried = HURRIED_TRIES;
        // A round over all files is too dear to leave in doubt.
        self.pricer_nodes = self.pricer_nodes.saturating_mul(16);
        self.groups.reopen();
        let (cost, rent) = (self.state.bound.max(1) as f64, self.rent());
        self.state = Relaxation::new(0.01 * cost);
        self.state.give = (0.3 * cost / rent).min(1.0);
        Ok(())
    }

    /// Puts the best plan's classes in the pool, where they keep the limits now set.
    #[inline(never)]
    fn take_best(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let formulation = context.formulation;
        for group in self.groups.iter().filter(|_| context.incumbent.score.is_some()) {
            for position in (group..self.groups.end(group)).take(formulation.sites) {
                let class = &context.incumbent.classes[self.groups.file(position)];
                if let Some(cost) = formulation.cost(self.groups.file(group), class) {
                    self.pool.add(self.groups, group, class, cost as i64 * self.scale);
                    // With a share it outlasts the first new classes, and the pool keeps a mix that fits.
                    if let Some(column) =
                        self.pool.active(group).find(|&column| self.pool.class[column] == *class)
                    {
                        self.pool.share[column] += 0.1;
                    }
                }
                context.budget.spend(2 * formulation.file_steps())?;
            }
        }
        Ok(())
    }

    /// Prices a slot at what a copy of an average file there saves its readers, if the files that they
    /// do not find nearer would otherwise come from as far as their floors.
    #[inline(never)]
    fn guess_savings(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let formulation = context.formulation;
        let files = formulation.files as f64;
        for reader in 0..formulation.sites {
            let mut asked = 0;
            for file in 0..formulation.files {
                asked += formulation.weight(reader, file);
                context.budget.spend(1)?;
            }
            let each = asked as f64 * self.scale as f64 / (files * files);
            let (mut beyond, floor) = (files, formulation.floor(reader));
            for (&site, &rtt) in formulation
                .order(reader)
                .iter()
                .zip(formulation.distances(reader))
                .take_while(|&(_, &rtt)| rtt < floor)
            {
                self.tally[usize::from(site)] += each * beyond * f64::from(floor - rtt);
                beyond -= f64::from(formulation.capacity[usize::from(site)]);
                context.budget.spend(4)?;
            }
        }
        Ok(())
    }

    /// When reads are free, prices have no scale of their own, and they prove "no" by weighing on the
    /// place where slots run out. The readers that the last repair found hard show where that is.
    fn guess_bottleneck(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        if let Some(improver) = &context.improver {
            improver.blame(context.formulation, self.tally, context.budget)?;
        }
        let most = self.tally.iter().fold(1.0, |most, &blame| blame.max(most));
        self.tally.iter_mut().for_each(|guess| *guess = 5e8 * (*guess / most + 0.1));
        Ok(())
    }
}
