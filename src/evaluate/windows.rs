//! A bulk, some thousands of files at a time.
//!
//! Each window is a small store with whole tables, on which a walk over the sites settles 64 files at
//! once. So the workspace does not grow with sites times files.

use super::table::{TILE, Table, ones};
use crate::model::RuleIndex;
use crate::workspace::Size;
use crate::{
    Bulk, Copies, Demand, Error, Problem, Rule, Rules, Site, Store, Terms, Weight, Workspace,
};

/// A window's demand stays in the second-level cache.
const CELLS: usize = 1 << 16;

/// The files in a window. Each reader sorts the sites anew for each, so they are no fewer than those.
pub(super) const fn span(sites: usize, files: usize) -> usize {
    let cached = CELLS / sites.saturating_add(1);
    // With an even number of tiles, the rows of the demand would crowd into few lines of a cache.
    let tiles = if cached > sites { cached } else { sites }.div_ceil(TILE) | 1;
    if files / TILE < tiles { files } else { tiles * TILE }
}

/// What [`for_each`] takes, beside the workspace that it passes on.
pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
    let span = span(sites, files);
    let index = RuleIndex::size(files, rules).and::<Rule>(rules).and::<u32>(rules);
    index.and::<Weight>(sites.saturating_mul(span)).plus(Table::size(sites, span).times(2))
}

pub(super) struct Window<'a> {
    /// Its files are numbered from 0. It has the floors of the whole, and no term that goes by file.
    pub(super) store: &'a Store<'a>,
    /// The number of its first file in the whole.
    pub(super) first: usize,
    /// The copies at working sites.
    pub(super) copies: &'a Table<'a>,
    /// Where the demand is not 0.
    pub(super) asked: &'a Table<'a>,
    /// The index of each of its rules in the whole.
    pub(super) rules: &'a [u32],
}

/// Gives `visit` each window in turn, without the copies at the `failed` sites.
pub(super) fn for_each(
    bulk: &Bulk<'_>,
    placement: Option<Copies<'_>>,
    failed: &[Site],
    mut workspace: Workspace<'_>,
    mut visit: impl FnMut(&Window<'_>, Workspace<'_>) -> Result<(), Error>,
) -> Result<(), Error> {
    let (sites, whole) = (bulk.sites(), &bulk.store.problem);
    let span = span(sites, bulk.files());
    let index = RuleIndex::new(whole, &mut workspace)?;
    let weights = workspace.take::<Weight>(sites * span)?;
    let mut list = workspace.list::<Rule>(whole.rules.list.len())?;
    let mut numbers = workspace.list::<u32>(whole.rules.list.len())?;
    let mut terms = Terms::default();
    (terms.capacity, terms.survive) = (bulk.terms().capacity, bulk.terms().survive);

    for first in (0..bulk.files()).step_by(span) {
        let (files, mut scratch) = (span.min(bulk.files() - first), workspace.scratch());
        let shape = Problem::of_checked(whole.network, Demand::uniform(files), Rules::NONE, 0);
        let copies = Table::new(&shape, &mut scratch, |words, _| {
            let Some(placement) = placement else { return };
            for file in 0..files {
                let (tile, bit) = (&mut words[file / TILE * sites..], 1 << (file % TILE));
                placement.holders(first + file).for_each(|site| tile[site] |= bit);
            }
            for tile in words.chunks_exact_mut(sites) {
                failed.iter().for_each(|&site| tile[usize::from(site)] = 0);
            }
        })?;
        let asked = Table::new(&shape, &mut scratch, |words, _| {
            for file in (0..files).filter(|_| placement.is_some()) {
                let (tile, bit) = (&mut words[file / TILE * sites..], 1 << (file % TILE));
                bulk.tables.reads.for_each(first + file, |site, weight| {
                    weights[site * files + file] = weight;
                    tile[site] |= bit;
                });
            }
        })?;
        list.truncate(0);
        numbers.truncate(0);
        for file in (0..files).filter(|_| !whole.rules.list.is_empty()) {
            for (number, rule) in index.of(first + file) {
                list.push(Rule::new(rule.kind(), rule.place(), file as u32));
                numbers.push(number as u32);
            }
        }

        let demand = Demand::new(files, &weights[..sites * files]);
        let rules = Rules { list: &list, ..whole.rules };
        let problem = Problem::of_checked(whole.network, demand, rules, whole.weight());
        let store = &Store::of_checked(problem, terms, bulk.total_size(), 0);
        visit(&Window { store, first, copies: &copies, asked: &asked, rules: &numbers }, scratch)?;

        for tile in 0..asked.tiles() {
            for (site, &word) in asked.tile(tile).iter().enumerate() {
                ones(word).for_each(|bit| weights[site * files + tile * TILE + bit] = 0);
            }
        }
    }
    Ok(())
}
