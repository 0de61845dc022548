//! Multi-hop shortest paths, by the Floyd–Warshall method.

use core::array;

use crate::budget::Stopped;
use crate::model::limits;
use crate::{Budget, Error, Input, MAX_RTT, Micros, NO_LIMIT};

/// Stands for [`NO_LIMIT`] during the work, so that the sum of two entries cannot overflow.
const FAR: Micros = MAX_RTT + 1;
/// The relays taken in one sweep of the table. Their rows stay in the cache while the others pass.
const BLOCK: usize = 16;
/// The relays taken in one pass over a row.
const FUSED: usize = 4;

/// How [`shortest_paths`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Paths {
    /// Every site reaches every other, so the table makes a [`Network`](crate::Network).
    Connected,
    /// Some pairs have no path of at most [`MAX_RTT`], and hold [`NO_LIMIT`]. This is the first.
    Missing {
        /// The pair's row.
        reader: usize,
        /// The pair's column.
        holder: usize,
    },
    /// The budget ran out. Each entry is the length of some path, or [`NO_LIMIT`], and another call
    /// finishes the work.
    Stopped,
}

/// Replaces each RTT with that of the fastest path over any number of relays.
///
/// `rtt[reader * sites + holder]` is the direct link, or [`NO_LIMIT`] where there is none. Links are
/// one-way, as the table gives them, and the diagonal becomes 0. It takes at most `sites`³ steps.
///
/// ```
/// use geoplace::graph::{Paths, shortest_paths};
/// use geoplace::{Budget, NO_LIMIT};
///
/// let mut rtt = [0, 10, NO_LIMIT, 10, 0, 20, 90, 20, 0];
/// assert_eq!(shortest_paths(3, &mut rtt, &mut Budget::unlimited())?, Paths::Connected);
/// assert_eq!(rtt, [0, 10, 30, 10, 0, 20, 30, 20, 0]);
/// # Ok::<(), geoplace::Error>(())
/// ```
///
/// # Errors
///
/// There are no sites or too many, the table is not square, or a link is over [`MAX_RTT`].
pub fn shortest_paths(
    sites: usize,
    rtt: &mut [Micros],
    budget: &mut Budget<'_>,
) -> Result<Paths, Error> {
    limits::check_sites(sites)?;
    Error::expect_length(Input::Rtt, rtt, sites * sites)?;
    let too_long = |&cell: &usize| (FAR..NO_LIMIT).contains(&rtt[cell]) && cell % (sites + 1) != 0;
    if let Some(cell) = (0..rtt.len()).find(too_long) {
        return Err(Error::Rtt(cell));
    }

    rtt.iter_mut().for_each(|entry| *entry = FAR.min(*entry));
    rtt.iter_mut().step_by(sites + 1).for_each(|entry| *entry = 0);
    let finished = (0..sites).step_by(BLOCK).try_for_each(|first| sweep(sites, rtt, first, budget));
    rtt.iter_mut().filter(|entry| **entry == FAR).for_each(|entry| *entry = NO_LIMIT);

    Ok(match (finished, rtt.iter().position(|&entry| entry == NO_LIMIT)) {
        (Err(Stopped), _) => Paths::Stopped,
        (Ok(()), Some(cell)) => Paths::Missing { reader: cell / sites, holder: cell % sites },
        (Ok(()), None) => Paths::Connected,
    })
}

/// Lets every path also pass through the block of relays that starts at site `first`.
fn sweep(
    sites: usize,
    rtt: &mut [Micros],
    first: usize,
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    let count = BLOCK.min(sites - first);
    let (before, rest) = rtt.split_at_mut(first * sites);
    let (relays, after) = rest.split_at_mut(count * sites);

    for relay in 0..count {
        let (above, rest) = relays.split_at_mut(relay * sites);
        let (onward, below) = rest.split_at_mut(sites);
        for row in above.chunks_exact_mut(sites).chain(below.chunks_exact_mut(sites)) {
            budget.spend(sites)?;
            shorten(row, [(row[first + relay], &*onward)]);
        }
    }

    // The relays' rows now hold every path through the block, so other rows take them in any order.
    for row in before.chunks_exact_mut(sites).chain(after.chunks_exact_mut(sites)) {
        budget.spend(count * sites)?;
        for start in (0..count).step_by(FUSED) {
            let hops: [_; FUSED] = array::from_fn(|offset| {
                let relay = (start + offset).min(count - 1);
                (row[first + relay], &relays[relay * sites..][..sites])
            });
            shorten(row, hops);
        }
    }
    Ok(())
}

/// Shortens `row` by way of each hop: the RTT to a relay, and that relay's own row.
fn shorten<const N: usize>(row: &mut [Micros], hops: [(Micros, &[Micros]); N]) {
    if hops.iter().all(|&(to_relay, _)| to_relay == FAR) {
        return;
    }
    let hops = hops.map(|(to_relay, onward)| (to_relay, &onward[..row.len()]));
    for (holder, entry) in row.iter_mut().enumerate() {
        // Signed, because the baseline x86-64 vector unit compares only signed numbers.
        let via = hops.iter().map(|(to_relay, onward)| (to_relay + onward[holder]).cast_signed());
        *entry = via.fold(entry.cast_signed(), i32::min).cast_unsigned();
    }
}
