//! Where the rules let each file lie, and the reads that they push past a floor.

use super::nearest::{self, Nearest};
use super::table::{TILE, Table, every_file, ones};
use crate::model::RuleIndex;
use crate::workspace::Size;
use crate::{Error, Micros, Place, Problem, Rule, RuleKind, Site, Workspace};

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
    mut workspace: Workspace<'_>,
    mut found: impl FnMut(Detour),
) -> Result<(), Error> {
    let Problem { network, rules, .. } = problem;
    let Some(allowed) = allowed(problem, &mut workspace)? else {
        return Ok(());
    };
    let mut nearest = Nearest::new(problem.sites(), &mut workspace)?;
    let index = RuleIndex::new(problem, &mut workspace)?;
    for reader in 0..problem.sites() {
        let order = nearest.order(network, reader);
        let closest =
            order.iter().map(|&site| site.into()).find(|&site| network.capacity(site) > 0);
        let Some((floor, closest)) = nearest::floor(network, order, problem.files()).zip(closest)
        else {
            break;
        };
        let cause = |file| {
            let forbids =
                |rule: Rule| rule.kind() == RuleKind::Forbid && rules.is_in(closest, rule.place());
            let forbid = index.of(file).find(|&(_, rule)| forbids(rule));
            forbid.or_else(|| index.of(file).find(|(_, rule)| rule.kind() == RuleKind::Only))
        };
        for tile in 0..allowed.tiles() {
            allowed.first(tile, order, |site, files| {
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

/// The sites that lie in `place`.
pub(super) fn sites_in(problem: &Problem<'_>, place: Place) -> impl Iterator<Item = usize> {
    let candidates = match place {
        Place::Site(site) => site as usize..site as usize + 1,
        Place::Region(_) => 0..problem.sites(),
    };
    candidates.filter(move |&site| problem.rules.is_in(site, place))
}

/// The sites that have slots and may hold each file, unless no rule is a ban.
pub(super) fn allowed<'w>(
    problem: &Problem<'_>,
    workspace: &mut Workspace<'w>,
) -> Result<Option<Table<'w>>, Error> {
    let (list, sites) = (problem.rules.list, problem.sites());
    if list.iter().all(|rule| rule.kind() == RuleKind::Pin) {
        return Ok(None);
    }
    let of_kind = |kind| {
        list.iter().filter(move |rule| rule.kind() == kind).map(|rule| {
            let file = rule.file() as usize;
            (file / TILE, 1 << (file % TILE), rule.place())
        })
    };
    let table = Table::new(problem, workspace, |words, confined| {
        for (tile, bit, place) in of_kind(RuleKind::Only) {
            confined[tile] |= bit;
            sites_in(problem, place).for_each(|site| words[tile * sites + site] |= bit);
        }
        for (tile, words) in words.chunks_exact_mut(sites).enumerate() {
            let free = every_file(tile, problem.files()) & !confined[tile];
            for (site, word) in words.iter_mut().enumerate() {
                *word = if problem.network.capacity(site) > 0 { *word | free } else { 0 };
            }
        }
        for (tile, bit, place) in of_kind(RuleKind::Forbid) {
            sites_in(problem, place).for_each(|site| words[tile * sites + site] &= !bit);
        }
    });
    table.map(Some)
}
