//! What reads are held against: the floors, and where the rules let each file lie.

use super::table::{TILE, Table, every_file, ones};
use crate::model::Divisor;
use crate::workspace::Size;
use crate::{Error, Micros, Place, Problem, Ratio, RuleKind, Rules, Site, Store, Workspace};

pub(super) struct Limits<'a> {
    store: &'a Store<'a>,
    /// The sites that have room and may hold each file, unless no rule is a ban.
    pub(super) allowed: Option<Table<'a>>,
    pub(super) zones: Zones<'a>,
}

impl<'a> Limits<'a> {
    /// Under [`Terms::survive`](crate::Terms::survive), it takes [`Zones::size`] too.
    pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
        if rules == 0 { Size::ZERO } else { Table::size(sites, files) }
    }

    pub(super) fn new<'w: 'a>(
        store: &'a Store<'a>,
        workspace: &mut Workspace<'w>,
    ) -> Result<Self, Error> {
        let words = workspace.take(if store.terms.survive { store.sites() } else { 0 })?;
        let zones = Zones { rules: &store.problem.rules, words };
        Ok(Self { store, allowed: allowed(store, workspace)?, zones })
    }

    /// [`Store::floor`], for the reader whose sites are in `order`.
    pub(super) fn floor(&mut self, order: &[Site]) -> Option<Micros> {
        let (store, Zones { rules, words: rooms }) = (self.store, &mut self.zones);
        let (needed, mut room, mut largest) = (store.total_size(), 0, 0);
        let last = order.iter().map(|&site| usize::from(site)).find(|&site| {
            let mut more = store.capacity(site);
            if store.terms.survive {
                // No zone is of more use than one that has room for everything.
                let zone = &mut rooms[rules.zone(site)];
                more = more.min(needed - *zone);
                *zone += more;
                largest = largest.max(*zone);
            }
            room += u128::from(more);
            room - u128::from(largest) >= needed.into()
        });
        rooms.fill(0);
        Some(store.problem.network.rtt(order[0].into(), last?))
    }

    /// The stretch of the reader whose sites are in `order`, to the nearest holders or, `after_loss`,
    /// to those in a second zone. `longest` is the longest of those reads.
    pub(super) fn stretch(
        &mut self,
        copies: &Table<'_>,
        order: &[Site],
        floor: Micros,
        longest: Micros,
        after_loss: bool,
    ) -> Ratio {
        let (Problem { network, rules, .. }, reader) = (&self.store.problem, usize::from(order[0]));
        let stretch = |latency, reach| Divisor::new(network, reader, reach).stretch(latency);
        if longest <= floor || rules.service_level(reader).is_some() {
            return Ratio::ONE;
        }
        let Some(allowed) = &self.allowed else {
            return stretch(longest, floor);
        };
        // The longest read that is measured against the floor, and the worst that is not.
        let (mut longest, mut detour) = (0, (1, 1));
        let mut reach = [0; TILE];
        for tile in 0..copies.tiles() {
            let mut beyond = 0;
            self.zones.reach(allowed, tile, order, self.store.terms.survive, |site, files| {
                let rtt = network.rtt(reader, site);
                if rtt > floor {
                    beyond |= files;
                    ones(files).for_each(|bit| reach[bit] = rtt);
                }
            });
            self.zones.reach(copies, tile, order, after_loss, |holder, files| {
                let latency = network.rtt(reader, holder);
                if files & !beyond != 0 {
                    longest = longest.max(latency);
                }
                for reach in ones(files & beyond).map(|bit| reach[bit]) {
                    let cross = |a, b| u64::from(a) * u64::from(b);
                    if cross(latency, detour.1) > cross(detour.0, reach) {
                        detour = (latency, reach);
                    }
                }
            });
        }
        stretch(longest, floor).max(stretch(detour.0, detour.1))
    }
}

/// Finds the sites that readers turn to when a zone is lost.
pub(super) struct Zones<'a> {
    rules: &'a Rules<'a>,
    /// One for each zone, under [`Terms::survive`](crate::Terms::survive). All zero between calls.
    words: &'a mut [u64],
}

impl Zones<'_> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<u64>(sites)
    }

    /// As [`Table::first`]; but `after_loss`, it gives each site with the files for which it is the
    /// first outside the zone of the very first.
    #[inline]
    pub(super) fn reach(
        &mut self,
        table: &Table<'_>,
        tile: usize,
        order: &[Site],
        after_loss: bool,
        mut found: impl FnMut(usize, u64),
    ) {
        if !after_loss {
            table.first(tile, order, found);
            return;
        }
        let (words, mut unseen, mut waiting) = (table.tile(tile), table.anywhere(tile), 0);
        let mut walked = 0;
        while unseen | waiting != 0
            && let Some(site) = order.get(walked).map(|&site| usize::from(site))
        {
            let first_here = &mut self.words[self.rules.zone(site)];
            let (second, first) = (words[site] & waiting & !*first_here, words[site] & unseen);
            if second != 0 {
                found(site, second);
            }
            *first_here |= first;
            (unseen, waiting) = (unseen ^ first, waiting ^ second | first);
            walked += 1;
        }
        order[..walked].iter().for_each(|&site| self.words[self.rules.zone(site.into())] = 0);
    }

    /// The longest way to a second zone for the reader whose sites are in `order`, and how many
    /// files have one.
    pub(super) fn longest_after_loss(
        &mut self,
        problem: &Problem<'_>,
        copies: &Table<'_>,
        order: &[Site],
    ) -> (Micros, usize) {
        let (mut longest, mut reached) = (0, 0);
        for tile in 0..copies.tiles() {
            self.reach(copies, tile, order, true, |holder, files| {
                longest = longest.max(problem.network.rtt(order[0].into(), holder));
                reached += files.count_ones() as usize;
            });
        }
        (longest, reached)
    }
}

/// The sites that lie in `place`.
pub(super) fn sites_in(problem: &Problem<'_>, place: Place) -> impl Iterator<Item = usize> {
    let candidates = match place {
        Place::Site(site) => site as usize..site as usize + 1,
        Place::Region(_) => 0..problem.sites(),
    };
    candidates.filter(move |&site| problem.rules.is_in(site, place))
}

/// The sites that have room and may hold each file, unless no rule is a ban.
fn allowed<'w>(
    store: &Store<'_>,
    workspace: &mut Workspace<'w>,
) -> Result<Option<Table<'w>>, Error> {
    let problem = &store.problem;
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
                *word = if store.capacity(site) > 0 { *word | free } else { 0 };
            }
        }
        for (tile, bit, place) in of_kind(RuleKind::Forbid) {
            sites_in(problem, place).for_each(|site| words[tile * sites + site] &= !bit);
        }
    });
    table.map(Some)
}
