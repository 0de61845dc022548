//! A first lower bound, in one pass: the cost if each reader could have the network to itself.
//!
//! It would put its most wanted files in its nearest slots. Under uniform demand this is the paper's
//! bound of section IV, which every plan at the floor meets.

use super::formulation::Formulation;
use super::{Budget, bisync};
use crate::budget::Stopped;
use crate::{Cost, MAX_WEIGHT};

/// Weights are put in bins by their length in bits, which spares sorting a million of them.
const BINS: usize = MAX_WEIGHT.ilog2() as usize + 2;

/// The files of one bin.
#[derive(Clone, Copy, Default)]
struct Bin {
    count: u64,
    sum: u64,
    largest: u64,
}

#[inline(never)] // The bins stay off the stack that the search runs on.
#[bisync]
pub(super) async fn cost(
    formulation: &Formulation<'_>,
    budget: &mut Budget<'_>,
) -> Result<Cost, Stopped> {
    let mut cost = 0;
    for reader in 0..formulation.sites {
        let mut bins = [Bin::default(); BINS];
        for file in 0..formulation.files {
            let weight = formulation.weight(reader, file);
            let Bin { count, sum, largest } =
                &mut bins[(u64::BITS - weight.leading_zeros()) as usize];
            (*count, *sum, *largest) = (*count + 1, *sum + weight, weight.max(*largest));
            budget.spend(2).await?;
        }
        // A bin that two sites share gives the nearer one its largest weight for every slot.
        let mut bin = BINS - 1;
        for (&site, &rtt) in formulation.order(reader).iter().zip(formulation.distances(reader)) {
            let mut slots = u64::from(formulation.capacity[usize::from(site)]);
            while slots > 0 && bin > 0 {
                let Bin { count, sum, largest } = &mut bins[bin];
                let files = slots.min(*count);
                let weight = (files * *largest).min(*sum);
                cost += weight * Cost::from(rtt);
                (slots, *count, *sum) = (slots - files, *count - files, *sum - weight);
                bin -= usize::from(*count == 0);
            }
        }
        budget.spend(4 * BINS + formulation.sites).await?;
    }
    Ok(cost)
}
