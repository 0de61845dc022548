//! The checks that make a [`Problem`], a piece at a time.

use super::budget::Budget;
use crate::model::limits;
use crate::{Demand, Error, Input, MAX_WEIGHT, Network, Problem, Rules, Weight};

/// The entries that are looked at between two chances to pause.
const PIECE: usize = 1 << 14;

/// The tables have the right shapes, and `rules` has passed its checks but for its list.
pub(super) async fn problem<'a>(
    (network, demand, rules): (Network<'a>, Demand<'a>, Rules<'a>),
    budget: &mut Budget<'_>,
) -> Result<Problem<'a>, Error> {
    let (sites, files) = (network.sites(), demand.files());
    for reader in 0..sites {
        budget.rest(sites).await;
        network.check_rtts(reader * sites..(reader + 1) * sites)?;
    }
    let mut weight = demand.weights().map_or(sites * files, |_| 0) as Weight;
    for piece in demand.weights().unwrap_or_default().chunks(PIECE) {
        budget.rest(piece.len()).await;
        weight = piece.iter().fold(weight, |sum, &weight| sum.saturating_add(weight));
    }
    if weight > MAX_WEIGHT {
        return Err(Error::Weight);
    }
    for (index, list) in rules.list.chunks(PIECE).enumerate() {
        budget.rest(sites + 2 * list.len()).await;
        if let Err(Error::Range(_, entry)) = (Rules { list, ..rules }).check(sites, files) {
            return Err(Error::Range(Input::Rules, index * PIECE + entry));
        }
    }
    Ok(Problem::of_checked(network, demand, rules, weight))
}

/// The checks of the shapes and the short tables, which take next to no time.
pub(super) fn outline(
    (network, demand, rules): &(Network<'_>, Demand<'_>, Rules<'_>),
) -> Result<(), Error> {
    let cells = limits::check_shape(network.sites(), demand.files())?;
    demand
        .weights()
        .map_or(Ok(()), |weights| Error::expect_length(Input::Demand, weights, cells))?;
    u32::try_from(rules.list.len()).map_err(|_| Error::Length(Input::Rules))?;
    Rules { list: &[], ..*rules }.check(network.sites(), demand.files())
}
