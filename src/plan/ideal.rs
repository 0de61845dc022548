//! A first lower bound, in one pass: the cost if each reader could have the network to itself.
//!
//! It would put its most wanted files in its nearest slots. Under uniform demand this is the paper's
//! bound of section IV, which every plan at the floor meets.

use super::formulation::Formulation;
use super::memory::{Halt, Memory};
use crate::workspace::Size;
use crate::{Budget, Cost, Workspace};

/// Weights are put in bins by their length in bits, which spares sorting a million of them.
const BINS: usize = 38;

pub(super) const SIZE: Size = Size::ZERO.and::<[u64; 3]>(BINS);

#[inline(never)]
pub(super) fn cost(
    formulation: &Formulation<'_>,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'_>,
) -> Result<Cost, Halt> {
    // Each bin's count, sum and largest weight.
    let bins = Memory { workspace: &mut workspace, budget }.take::<[u64; 3]>(BINS)?;
    let mut cost = 0;
    for reader in 0..formulation.sites {
        bins.fill([0; 3]);
        for file in 0..formulation.files {
            let weight = formulation.weight(reader, file);
            let [count, sum, largest] = &mut bins[(u64::BITS - weight.leading_zeros()) as usize];
            (*count, *sum, *largest) = (*count + 1, *sum + weight, weight.max(*largest));
            budget.spend(2)?;
        }
        // A bin that two sites share gives the nearer one its largest weight for every slot.
        let mut bin = BINS - 1;
        for (&site, &rtt) in formulation.order(reader).iter().zip(formulation.distances(reader)) {
            let mut slots = u64::from(formulation.capacity[usize::from(site)]);
            while slots > 0 && bin > 0 {
                let [count, sum, largest] = &mut bins[bin];
                let files = slots.min(*count);
                let weight = (files * *largest).min(*sum);
                cost += weight * Cost::from(rtt);
                (slots, *count, *sum) = (slots - files, *count - files, *sum - weight);
                bin -= usize::from(*count == 0);
            }
        }
        budget.spend(4 * BINS + formulation.sites)?;
    }
    Ok(cost)
}
