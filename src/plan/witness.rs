//! Reasons why no plan exists that a person can check.

use super::formulation::Formulation;
use super::memory::{Halt, Memory};
use super::prove::Pricer;
use super::search::Parts;
use super::tuning;
use super::{Budget, bisync};
use crate::budget::Stopped;
use crate::coloring::{crowded_sites, crowded_size};
use crate::plan::Witness;
use crate::workspace::Size;
use crate::{MAX_RTT, Micros, NO_LINK, Problem, Site};

/// Weights have at most this many bits, so that neither their products nor their sums overflow.
const WEIGHT_BITS: u32 = 24;

/// The scratch space that finding a crowd takes.
pub(super) const fn size(sites: usize) -> Size {
    crowded_size(sites).and::<Micros>(sites)
}

/// Too few slots for the copies. Without this, there are floors.
pub(super) fn too_few_slots(problem: &Problem<'_>) -> Option<Witness<'static>> {
    let files = problem.files() as u64;
    let needed = files * u64::from(problem.rules.copies);
    let available =
        (0..problem.sites()).map(|site| files.min(problem.network.capacity(site).into())).sum();
    (needed > available).then_some(Witness::Slots { needed, available })
}

/// One reader, or one file, that cannot be served whatever the others do.
#[bisync]
pub(super) async fn lone_cause(
    formulation: &Formulation<'_>,
    budget: &mut Budget<'_>,
) -> Result<Option<Witness<'static>>, Stopped> {
    for reader in 0..formulation.sites {
        let last_link = (formulation.floor(reader) == NO_LINK).then_some(MAX_RTT);
        if let Some(level) = formulation.problem.rules.service_level(reader).or(last_link) {
            let slots = formulation.problem.network.slots_within(reader, level);
            if slots < formulation.files as u64 {
                return Ok(Some(Witness::Reader { reader: reader as Site, available: slots }));
            }
            budget.spend(formulation.sites).await?;
        }
    }
    for file in formulation.representatives() {
        if formulation.has_no_class(file) {
            return Ok(Some(Witness::File(file as u32)));
        }
        budget.spend(formulation.file_steps()).await?;
    }
    Ok(None)
}

/// What [`explain`] found. The tables that go with it are the search's own.
pub(super) enum Reason {
    Crowded(usize),
    Weights { needed: u64, available: u64 },
}

/// Looks for a short reason for the prover's "no": crowded sites, written to `sites`, or else weights,
/// left in the prices of `parts`.
#[inline(never)] // Its frame must stay off the stack that the search runs on.
#[bisync]
pub(super) async fn explain(
    parts: &mut Parts<'_>,
    sites: &mut [Site],
    memory: &mut Memory<'_, '_, '_>,
) -> Result<Option<Reason>, Halt> {
    let Parts { formulation, tools, prices, .. } = parts;
    if let Some(count) = find_crowd(formulation, sites, memory).await? {
        return Ok(Some(Reason::Crowded(count)));
    }
    let Some(prover) = &mut tools.prover else { return Ok(None) };
    prover.write_prices(prices);
    let pricer = prover.pricer();
    // The prices that proved it, rounded to the smallest whole numbers that still do.
    let highest = prices.iter().copied().max().unwrap_or(0);
    let shift = (u64::BITS - highest.leading_zeros()).saturating_sub(WEIGHT_BITS);
    let top = (highest >> shift).max(1);
    for levels in tuning::WITNESS_LEVELS.into_iter().chain([top]) {
        let rounded = |price: u64| ((price >> shift) * levels + top / 2) / top;
        for (weight, &price) in pricer.price.iter_mut().zip(&**prices) {
            *weight = rounded(price) as i64;
        }
        let slots = pricer.price.iter().zip(formulation.capacity);
        let available = slots.map(|(&weight, &slots)| weight as u64 * u64::from(slots)).sum();
        let needed = least_weight(formulation, pricer, memory.budget).await?;
        if needed > available {
            prices.iter_mut().for_each(|price| *price = rounded(*price));
            return Ok(Some(Reason::Weights { needed, available }));
        }
    }
    Ok(None)
}

/// Looks for sites that must all hold different files and have more slots than there are files.
#[bisync]
async fn find_crowd(
    formulation: &Formulation<'_>,
    sites: &mut [Site],
    memory: &mut Memory<'_, '_, '_>,
) -> Result<Option<usize>, Halt> {
    let limits = memory.take::<Micros>(formulation.sites).await?;
    for file in formulation.representatives() {
        for (reader, limit) in limits.iter_mut().enumerate() {
            *limit = formulation.distances(reader)[formulation.reach(reader, file) - 1].max(*limit);
        }
        memory.budget.spend(formulation.file_steps()).await?;
    }
    let (network, workspace) = (&formulation.problem.network, memory.workspace.scratch());
    Ok(crowded_sites(network, formulation.files, limits, memory.budget, workspace, sites))
}

/// No placement weighs less, if each copy weighs its site's price in `pricer`.
#[bisync]
async fn least_weight(
    formulation: &Formulation<'_>,
    pricer: &mut Pricer<'_>,
    budget: &mut Budget<'_>,
) -> Result<u64, Stopped> {
    let (mut total, mut ordinary) = (0, None);
    for file in 0..formulation.files {
        let least = match (formulation.is_ordinary(file), ordinary) {
            (true, Some(least)) => least,
            (true, None) => *ordinary.insert(pricer.lightest(formulation, file, budget).await?),
            (false, _) => pricer.lightest(formulation, file, budget).await?,
        };
        total = least.saturating_add(total);
        budget.spend(4).await?;
    }
    Ok(total)
}
