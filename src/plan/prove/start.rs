//! Where the search starts: a guess at the prices, and the best plan's classes.

use super::relax::Relaxation;
use super::{Context, Prover};
use crate::budget::Stopped;

impl Prover<'_> {
    /// Must be called once, before the search is run.
    #[inline(never)]
    pub(in crate::plan) fn start(
        &mut self,
        context: &mut Context<'_, '_, '_>,
    ) -> Result<(), Stopped> {
        let setting = context.setting;
        self.restore_room(setting);
        if self.scale > 0 {
            self.guess_savings(context)?;
        } else {
            self.guess_bottleneck(context)?;
        }
        let shrink = (1e18 / self.tally.iter().sum::<f64>()).min(1.0);
        for (centre, &guess) in self.centre.iter_mut().zip(&*self.tally) {
            *centre = (shrink * guess) as i64;
        }
        self.state = Relaxation::new(0.3 * self.rent() + 1.0);

        for group in self.groups.iter().filter(|_| context.best.score.is_some()) {
            for position in (group..self.groups.end(group)).take(setting.sites) {
                let class = &context.best.classes[self.groups.file(position)];
                if let Some(cost) = setting.cost(self.groups.file(group), class) {
                    self.pool.add(self.groups, group, class, cost as i64 * self.scale);
                }
                context.budget.spend(2 * setting.file_steps())?;
            }
        }
        Ok(())
    }

    /// Prices a slot at what a copy of an average file there saves its readers, if the files that they
    /// do not find nearer would otherwise come from as far as their floors.
    fn guess_savings(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let setting = context.setting;
        let files = setting.files as f64;
        for reader in 0..setting.sites {
            let mut asked = 0;
            for file in 0..setting.files {
                asked += setting.weight(reader, file);
                context.budget.spend(1)?;
            }
            let each = 1.5 * asked as f64 * self.scale as f64 / (files * files);
            let (mut beyond, floor) = (files, setting.floor(reader));
            for (&site, &rtt) in setting
                .order(reader)
                .iter()
                .zip(setting.distances(reader))
                .take_while(|&(_, &rtt)| rtt < floor)
            {
                self.tally[usize::from(site)] += each * beyond * f64::from(floor - rtt);
                beyond -= f64::from(setting.capacity[usize::from(site)]);
                context.budget.spend(4)?;
            }
        }
        Ok(())
    }

    /// When reads are free, prices have no scale of their own, and they prove "no" by weighing on the
    /// place where slots run out. The readers that the last repair found hard show where that is.
    fn guess_bottleneck(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        if let Some(improver) = &context.improver {
            improver.blame(context.setting, self.tally, context.budget)?;
        }
        let most = self.tally.iter().fold(1.0, |most, &blame| blame.max(most));
        self.tally.iter_mut().for_each(|guess| *guess = 5e8 * (*guess / most + 0.1));
        Ok(())
    }
}
