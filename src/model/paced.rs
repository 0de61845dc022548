//! The checks that make a [`Problem`] or a [`Store`], a piece at a time.

use super::{Demand, MAX_WEIGHT, Network, Problem, Rules, Weight};
use crate::pace::Pace;
use crate::{Error, Input, Store, Terms};

/// The entries that are looked at between two chances to pause.
const PIECE: usize = 1 << 14;

/// `rest` is told the steps of each piece, and may pause. The demand must have the right length.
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

/// The shape must be within the limits.
pub(crate) async fn store<'a>(
    parts: (Network<'a>, Demand<'a>, Rules<'a>),
    terms: Terms<'a>,
    pace: &Pace,
) -> Result<Store<'a>, Error> {
    let (files, cells) = (parts.1.files(), parts.0.sites() * parts.1.files());
    let lengths = [
        (Input::Demand, parts.1.weights().map(<[_]>::len), cells),
        (Input::Sizes, terms.sizes.map(<[_]>::len), files),
        (Input::Copies, terms.copies.map(<[_]>::len), files),
        (Input::MaxCopies, terms.max_copies.map(<[_]>::len), files),
        (Input::Leaders, terms.current_leaders.map(<[_]>::len), files),
        (Input::Writes, terms.writes.map(<[_]>::len), cells),
    ];
    if let Some(&(input, ..)) = lengths.iter().find(|it| it.1.is_some_and(|given| given != it.2)) {
        return Err(Error::Length(input));
    }
    let mut rest = async |steps| pace.spend(steps).await;
    let problem = problem(parts, rest).await?;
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
