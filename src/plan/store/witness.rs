//! The reasons for there being no plan that take only a sum.

use super::outcome::Witness;
use crate::pace::Pace;
use crate::{MAX_RTT, Site, Store};

/// A witness that the sites, or those within some reader's service level, are too small.
pub(super) async fn too_little_room(store: &Store<'_>, pace: &Pace) -> Option<Witness> {
    let (total, least) = (store.total_size(), 1 + u32::from(store.terms.survive));
    let mut needed = 0;
    for file in 0..store.files() {
        needed += u128::from(store.size(file)) * u128::from(store.copies(file).max(least));
        pace.spend(4).await;
    }
    let available =
        (0..store.sites()).map(|site| u128::from(store.capacity(site).min(total))).sum();
    if needed > available {
        return Some(Witness::Room { needed, available });
    }
    for reader in 0..store.sites() {
        let level = store.problem.rules.service_level(reader).unwrap_or(MAX_RTT).min(MAX_RTT);
        let available = store.room_within(reader, level);
        if available < total.into() {
            return Some(Witness::Reader { reader: reader as Site, available: available as u64 });
        }
        pace.spend(store.sites() * if store.terms.survive { store.sites() } else { 1 }).await;
    }
    None
}
