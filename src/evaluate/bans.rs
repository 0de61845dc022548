//! The reads that bans push past a floor.

use super::limits::Limits;
use super::nearest::Nearest;
use super::table::{TILE, Table, ones};
use crate::model::RuleIndex;
use crate::workspace::Size;
use crate::{Error, Micros, Problem, Rule, RuleKind, Site, Store, Workspace};

/// A read that no placement can serve within its reader's floor, because of a ban.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Detour {
    /// The reader.
    pub reader: Site,
    /// The file.
    pub file: u32,
    /// The nearest site that may hold the file.
    pub site: Site,
    /// The RTT to that site: what this read's stretch is measured against, in place of the floor.
    pub rtt: Micros,
    /// The index in [`Rules::list`](crate::Rules::list) of a rule that keeps the file from the
    /// reader's nearest site with slots: the first `Forbid` there, or else the file's first `Only`.
    pub rule: usize,
}

pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
    Table::size(sites, files).plus(Nearest::size(sites)).plus(RuleIndex::size(files, rules))
}

/// Gives `found` every read where bans keep the file from all sites within the reader's floor,
/// reader by reader. They follow from the problem alone. A file that may lie nowhere has none.
///
/// # Errors
///
/// The workspace is below [`workspace_size`](super::workspace_size).
pub fn detours(
    problem: &Problem<'_>,
    workspace: Workspace<'_>,
    found: impl FnMut(Detour),
) -> Result<(), Error> {
    store_detours(&problem.as_store(), workspace, found)
}

/// As [`evaluate::detours`](super::detours), by the store's floors. Under [`Terms::survive`](crate::Terms::survive), a
/// detour's site is the nearest that may hold the file in a second zone.
///
/// # Errors
///
/// The workspace is below [`workspace_size`](super::store::workspace_size).
pub fn store_detours(
    store: &Store<'_>,
    mut workspace: Workspace<'_>,
    mut found: impl FnMut(Detour),
) -> Result<(), Error> {
    let problem @ Problem { network, rules, .. } = &store.problem;
    let mut limits = Limits::new(store, &mut workspace)?;
    if limits.allowed.is_none() {
        return Ok(());
    }
    let mut nearest = Nearest::new(problem.sites(), &mut workspace)?;
    let index = RuleIndex::new(problem, &mut workspace)?;
    for reader in 0..problem.sites() {
        let order = nearest.order(network, reader);
        let Some((floor, allowed)) = limits.floor(order).zip(limits.allowed.as_ref()) else {
            continue;
        };
        let cause = |file| {
            let is_barred =
                |&site: &usize| store.capacity(site) > 0 && !allowed.contains(site, file);
            let barred = order.iter().map(|&site| site.into()).find(is_barred)?;
            let forbids =
                |rule: Rule| rule.kind() == RuleKind::Forbid && rules.is_in(barred, rule.place());
            let forbid = index.of(file).find(|&(_, rule)| forbids(rule));
            forbid.or_else(|| index.of(file).find(|(_, rule)| rule.kind() == RuleKind::Only))
        };
        for tile in 0..allowed.tiles() {
            limits.zones.reach(allowed, tile, order, store.terms.survive, |site, files| {
                let rtt = network.rtt(reader, site);
                let beyond = if rtt > floor { files } else { 0 };
                for file in ones(beyond).map(|bit| tile * TILE + bit) {
                    if let Some((rule, _)) = cause(file) {
                        let (reader, site) = (reader as Site, site as Site);
                        found(Detour { reader, file: file as u32, site, rtt, rule });
                    }
                }
            });
        }
    }
    Ok(())
}
