//! A start from the last plan and its prices. They are hints: the plan is checked like any other, and a
//! bound is true for any prices.

use super::Parts;
use super::planner::incumbent::Cutoff;
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::plan::resume::Last;

#[bisync]
impl Parts<'_> {
    /// Offers the last placement, mended if it no longer fits. Says whether there is now a plan that is
    /// likely to be near the best.
    pub(super) async fn take_up(
        &mut self,
        last: Last<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stopped> {
        let (context, tools) = &mut self.split(budget);
        let formulation = context.formulation;
        if let (Some(prices), Some(negotiation)) = (last.prices, &mut tools.negotiation) {
            let most = formulation.cost_ceiling();
            for (dual, &price) in negotiation.duals.iter_mut().zip(prices) {
                *dual = price.min(most) as f64;
            }
        }
        let Some(placement) = last.placement else { return Ok(false) };
        for file in 0..formulation.files {
            let class = &mut context.incumbent.trial[file];
            class.copy_from_slice(formulation.allowed(file));
            bits::retain(class, |site| placement[site * formulation.files + file] != 0);
            context.budget.spend(2 * formulation.sites).await?;
        }
        // Today's placement has had its turn, and is most often the same.
        context.incumbent.resume(Cutoff::no_worse_than);
        let is_kept = context.offer().await? || tools.builder.mend(context).await?;
        context.incumbent.resume(Cutoff::better_than);
        Ok(is_kept)
    }
}
