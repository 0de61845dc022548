//! Fits a placement to its demand, without ever leaving the limits or the capacities.
//!
//! A placement that was found for tight limits gives each file a class with no regard to who reads it.
//! Two files can exchange their copies along any [Kempe chain](crate::plan::chains), so a busy file takes
//! from quieter ones, region by region, the holders that suit it.

use super::Builder;
use super::planner::bisync;
use super::planner::chains::Chains;
use super::planner::context::Context;
use super::planner::formulation::within_limits;
use super::planner::incumbent::Incumbent;
use crate::budget::Stopped;
use crate::model::bits;
use crate::model::random::Random;
use crate::plan::tuning;

#[bisync]
impl Builder<'_> {
    /// Tries so many `pairs` of files in the trial, which is a plan.
    #[inline(never)] // Its frame must stay off the stack that the flow runs on.
    pub(super) async fn exchange(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        pairs: usize,
    ) -> Result<(), Stopped> {
        context.count_room().await?;
        let (files, random) = (context.formulation.files, &mut Random::new(1));
        for _ in 0..pairs {
            // Each draw favours the busy files more.
            let busy = (0..tuning::BUSY_DRAWS).fold(files - 1, |rank, _| random.below(rank + 1));
            let quiet = busy + random.below(files - busy);
            self.exchange_pair(context, [busy, quiet].map(|rank| self.by_demand[rank] as usize))
                .await?;
        }
        Ok(())
    }

    /// Exchanges the chains along which two files gain, unless that breaks a rule or a total.
    async fn exchange_pair(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        files: [usize; 2],
    ) -> Result<(), Stopped> {
        let Context { formulation, incumbent: Incumbent { trial, room, .. }, budget } = context;
        let (neighbourhood, ranks) = (&mut self.neighbourhood, &mut *self.reached);
        neighbourhood.load(formulation, files[1], &trial[files[1]], 1, budget).await?;
        ranks.copy_from_slice(neighbourhood.ranks());
        neighbourhood.load(formulation, files[0], &trial[files[0]], 1, budget).await?;
        let (own_ranks, change, exchanged) = neighbourhood.ranks_and_scratch();
        let mut chains = Chains::over(self.previous, change);
        for (reader, (&own, &other)) in own_ranks.iter().zip(&*ranks).enumerate() {
            let [own, other] = [own, other].map(usize::from);
            let (order, distances) = (formulation.order(reader), formulation.distances(reader));
            let [a, b] = files.map(|file| formulation.weight(reader, file) as i64);
            let farther = i64::from(distances[other]) - i64::from(distances[own]);
            chains.link(order[own].into(), order[other].into(), (a - b) * farther);
        }
        budget.spend(formulation.file_steps()).await?;

        for (word, (a, b)) in exchanged.iter_mut().zip(trial[files[0]].iter().zip(&trial[files[1]]))
        {
            *word = a ^ b;
        }
        bits::retain(exchanged, |site| *chains.change(site) < 0);
        if bits::count(exchanged) == 0 {
            return Ok(());
        }
        // Exchanging the same sites again takes it back.
        for _ in 0..2 {
            for file in files {
                let (usage, class) = (formulation.rows().usage(file), &mut trial[file]);
                usage.release(class, room);
                class.iter_mut().zip(&*exchanged).for_each(|(word, sites)| *word ^= sites);
                usage.take(class, 1, room);
            }
            // Only bans give two files different limits.
            let is_valid = |file| {
                formulation.keeps_rules(file, &trial[file])
                    && (!formulation.has_rules() || formulation.cost(file, &trial[file]).is_some())
            };
            if within_limits(room) && files.into_iter().all(is_valid) {
                break;
            }
        }
        budget.spend(formulation.file_steps()).await
    }
}
