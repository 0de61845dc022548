//! The checks that make a [`Problem`] or a [`Store`](crate::Store), a piece at a time. `rest` is told the steps of
//! each piece, and may pause. The tables must have the right lengths.

use super::{Demand, MAX_WEIGHT, Network, Problem, Rules, Weight};
use crate::Error;
#[cfg(feature = "ffi")]
use crate::{Input, Store, Terms};

/// The entries that are looked at between two chances to pause.
const PIECE: usize = 1 << 14;

pub(crate) async fn problem<'a>(
    (network, demand, rules): (Network<'a>, Demand<'a>, Rules<'a>),
    mut rest: impl AsyncFnMut(usize),
) -> Result<Problem<'a>, Error> {
    let (sites, files) = (network.sites(), demand.files());
    for reader in 0..sites {
        rest(sites).await;
        network.check_rtts(reader * sites..(reader + 1) * sites)?;
    }
    let weight = match demand.weights() {
        Some(weights) => total(weights, &mut rest).await,
        None => (sites * files) as Weight,
    };
    if weight > MAX_WEIGHT {
        return Err(Error::Weight);
    }
    Rules { list: &[], ..rules }.check(sites, files)?;
    for (index, list) in rules.list.chunks(PIECE).enumerate() {
        rest(sites + 2 * list.len()).await;
        Rules { list, ..rules }.check(sites, files).map_err(|it| shifted(it, index * PIECE))?;
    }
    Ok(Problem::of_checked(network, demand, rules, weight))
}

#[cfg(feature = "ffi")]
pub(crate) async fn store<'a>(
    problem: Problem<'a>,
    terms: Terms<'a>,
    mut rest: impl AsyncFnMut(usize),
) -> Result<Store<'a>, Error> {
    let mut total_size = 0u64;
    for start in (0..problem.files()).step_by(PIECE) {
        let files = start..problem.files().min(start + PIECE);
        rest(4 * files.len()).await;
        let piece = Terms {
            sizes: terms.sizes.map(|table| &table[files.clone()]),
            copies: terms.copies.map(|table| &table[files.clone()]),
            max_copies: terms.max_copies.map(|table| &table[files.clone()]),
            current_leaders: terms.current_leaders.map(|table| &table[files.clone()]),
            writes: None,
            ..terms
        };
        let part =
            Problem::of_checked(problem.network, Demand::uniform(files.len()), problem.rules, 0);
        let size = Store::new(part, piece).map_err(|it| shifted(it, start))?.total_size();
        total_size =
            total_size.checked_add(size).ok_or(Error::Range(Input::Sizes, files.end - 1))?;
    }
    let writes = total(terms.writes.unwrap_or_default(), &mut rest).await;
    if writes > MAX_WEIGHT - problem.weight() {
        return Err(Error::Range(Input::Writes, 0));
    }
    Ok(Store::of_checked(problem, terms, total_size, writes))
}

async fn total(weights: &[Weight], rest: &mut impl AsyncFnMut(usize)) -> Weight {
    let mut total = 0;
    for piece in weights.chunks(PIECE) {
        rest(piece.len()).await;
        total = piece.iter().copied().fold(total, Weight::saturating_add);
    }
    total
}

/// The error of a piece that starts at entry `start`, as that of the whole.
fn shifted(error: Error, start: usize) -> Error {
    if let Error::Range(input, entry) = error { Error::Range(input, start + entry) } else { error }
}
