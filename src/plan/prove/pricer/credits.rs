//! Dual prices for one file's copies.
//!
//! Readers bid only for the sites that they want. A file that must be held in more zones than those
//! would get a bound that lacks most of the price of its other copies. So each zone has a *credit*,
//! which is kept back from its sites' prices while the readers bid, and added to their reduced costs.
//! The bound is true for any credits from 0 up to those prices.

use super::NEVER;
use super::planner::formulation::Formulation;
use super::planner::neighbourhood::Neighbourhood;
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;

/// Takes off `net`, the prices, the credits under which the class of `good` would neither gain a copy
/// nor lose one. It has those prices too. `credit` is scratch, by zone.
#[inline(never)] // Its frame must stay off the stack that the simplex method runs on.
#[bisync]
pub(super) async fn deduct(
    formulation: &Formulation<'_>,
    good: &mut Neighbourhood<'_>,
    credit: &mut [i64],
    net: &mut [i64],
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    if formulation.spread(good.class()) != formulation.copies() {
        return Ok(());
    }
    good.survey(formulation, budget).await?;
    budget.spend(formulation.file_steps()).await?;
    let (class, zone) = (good.class(), |site| formulation.problem.rules.zone(site));
    let margin = |site: usize| good.price[site] - good.saving(site);
    let is_alone = |site| formulation.count_in_zone(class, site) == 1;
    // With less credit than this, a holder would not be worth keeping.
    let least = |site| if good.strands(formulation, site, None) { 0 } else { margin(site).max(0) };
    let needed = bits::members(class).filter(|&site| is_alone(site)).map(least).max().unwrap_or(0);
    if needed == 0 {
        return Ok(());
    }
    // With more than this, a zone would attract another copy.
    credit.fill(NEVER);
    let mut attracts = NEVER;
    for site in bits::outside(good.open, class) {
        credit[zone(site)] = credit[zone(site)].min(margin(site));
        if formulation.count_in_zone(class, site) == 0 {
            attracts = attracts.min(margin(site));
        }
    }
    let common = if attracts == NEVER { needed } else { needed.midpoint(attracts) };
    for site in bits::members(class) {
        let own = &mut credit[zone(site)];
        *own = if is_alone(site) { least(site).midpoint(*own) } else { 0 };
    }
    for (site, net) in net.iter_mut().enumerate() {
        *net -= credit[zone(site)].min(common).clamp(0, *net);
    }
    Ok(())
}
