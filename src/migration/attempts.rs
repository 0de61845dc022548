//! Finds an order where the [last exits](super::deadlock) do not vouch for one: where sizes differ, or
//! several copies in a zone count.
//!
//! Whether there is one is then as hard as packing, so a few orders are tried, and the one that
//! borrows least room is kept. A simple argument can often show that some must be borrowed.

use super::changes::{Changes, Flag, copies};
use super::order::{Aim, Order};
use crate::model::sort;
use crate::pace::Pace;

/// All attempts together take about this many steps of a migration, within the numbers below.
const EFFORT: usize = 1 << 18;
const FEWEST_ATTEMPTS: usize = 4;
const MOST_ATTEMPTS: usize = 64;
/// The passes after which the search for a proof gives up. Each goes through a link of a chain of sites.
const MOST_PASSES: usize = 32;

/// Sorts each site's copies by size, in a heap.
pub(super) async fn sort_copies(changes: &mut Changes<'_>, pace: &Pace) {
    for site in 0..changes.today.len() {
        let span = changes.span(copies(site));
        let (store, all, list) = (changes.store, &mut *changes.all, &mut changes.lists[span]);
        let (mut root, mut end) = (list.len() / 2, list.len());
        while end > 1 {
            if root > 0 {
                root -= 1;
            } else {
                end -= 1;
                list.swap(0, end);
            }
            let size = |change: u32| store.size(all[change as usize].file as usize);
            sort::sift_down(&mut list[..end], root, &size);
            pace.spend(20 * end.ilog2() as usize).await;
        }
        for (place, &change) in list.iter().enumerate() {
            all[change as usize].place = place as u32;
            pace.spend(10).await;
        }
    }
}

/// Leaves `order` at the end of the best attempt. Says whether it is proven that no order does
/// without spare room.
pub(super) async fn find(order: &mut Order<'_, '_>, has_marks: bool, pace: &Pace) -> bool {
    let is_overfull = (0..order.spare.len()).any(|site| order.changes.excess(site) > 0);
    // The order for most gain is taken only if it borrows nothing.
    if attempt(order, (Aim::Gain, has_marks), 1, pace).await.is_some() {
        return is_overfull;
    }
    let is_proven = is_overfull || cannot_finish(order, pace).await;
    let attempts = (EFFORT / order.changes.all.len()).clamp(FEWEST_ATTEMPTS, MOST_ATTEMPTS) as u32;
    let (mut least, mut best) = (u128::MAX, (Aim::Room, false));
    for number in (0..attempts).filter(|number| has_marks || number % 2 == 1) {
        let way = (if number < 2 { Aim::Room } else { Aim::Chance(number) }, number % 2 == 0);
        match attempt(order, way, least, pace).await {
            Some(0) => return is_proven,
            Some(lent) => (least, best) = (lent, way),
            None => {}
        }
    }
    attempt(order, best, u128::MAX, pace).await;
    is_proven
}

/// Orders every step and returns the room lent, unless that comes to `too_much`. What a site is over
/// its capacity in the end does not count.
async fn attempt(
    order: &mut Order<'_, '_>,
    (aim, heeds_marks): (Aim, bool),
    too_much: u128,
    pace: &Pace,
) -> Option<u128> {
    (0..order.spare.len()).for_each(|site| order.spare[site] = order.changes.excess(site));
    order.start(aim, heeds_marks, pace).await;
    let mut lent = 0;
    while !order.advance(pace).await {
        // Once every copy is made, some deletion is always allowed. So there is a copy to lend for.
        lent += u128::from(order.lend(pace).await);
        if lent >= too_much {
            return None;
        }
    }
    Some(lent)
}

/// Whether some copy could never be made within the capacities, even if no other copy took any room
/// and no deletion kept another from being made.
async fn cannot_finish(order: &mut Order<'_, '_>, pace: &Pace) -> bool {
    let Order { changes, used, .. } = order;
    used.copy_from_slice(changes.today);
    for change in changes.all.iter_mut() {
        change.set(Flag::Done, false);
        change.set(Flag::Released, false);
        pace.spend(2).await;
    }
    for _ in 0..MOST_PASSES {
        let (mut rest, mut has_grown, mut is_stuck) = (0, false, false);
        while let Some(file) = changes.next_file(&mut rest) {
            let (store, size) = (changes.store, changes.size_of(file.start));
            for copy in &mut changes.all[file.clone()] {
                if copy.is(Flag::Copy) && !copy.is(Flag::Done) {
                    let site = usize::from(copy.site);
                    let fits = used[site] + size <= store.capacity(site);
                    copy.set(Flag::Done, fits);
                    is_stuck |= !fits;
                }
            }
            changes.allow_deletions(file.clone(), false);
            for deletion in &mut changes.all[file.clone()] {
                if deletion.is(Flag::Allowed) && !deletion.is(Flag::Released) {
                    deletion.set(Flag::Released, true);
                    used[usize::from(deletion.site)] -= size;
                    has_grown = true;
                }
            }
            pace.spend(30 * file.len()).await;
        }
        if !is_stuck || !has_grown {
            return is_stuck;
        }
    }
    false
}
