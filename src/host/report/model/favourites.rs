//! What a sensible person would do with no planner: the baseline where there is no placement today.
//!
//! Every file gets its copies at the sites that ask for it most, and then each site fills what room
//! is left with its own favourites. Pins, bans, zones and the most copies are heeded; limits and
//! budgets are not. Ties go by room and distance, so that names play no part while anything else can.

use std::cmp::Reverse;
use std::ops::Range;

use super::Subject;
use crate::{Place, Rule, RuleKind, Weight};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cell {
    Free,
    Held,
    Banned,
}

/// The placement, as sites by files. Where the room is tight, it may leave a file short of copies.
pub fn favourites(subject: Subject<'_>) -> Vec<u8> {
    let (sites, files) = (subject.problem.sites(), subject.problem.files());
    let (mut of_file, mut of_site): (Vec<Weight>, Vec<Weight>) = (vec![0; files], vec![0; sites]);
    for (site, of_site) in of_site.iter_mut().enumerate() {
        for (file, of_file) in of_file.iter_mut().enumerate() {
            *of_file += subject.demand(site, file);
            *of_site += subject.demand(site, file);
        }
    }
    let mut rules = subject.input.rules.clone();
    rules.sort_by_key(Rule::file);

    // Files with rules have least choice, so they choose first.
    let mut order: Vec<_> = (0..files).collect();
    order.sort_by_cached_key(|&file| (rules_of(&rules, file).is_empty(), Reverse(of_file[file])));
    let mut shelves = Shelves::new(subject, &rules);
    if !shelves.give_copies(&order) && subject.input.has_sizes() {
        order.sort_by_key(|&file| Reverse(subject.input.size(file)));
        shelves = Shelves::new(subject, &rules);
        shelves.give_copies(&order);
    }

    let mut busiest: Vec<_> = (0..sites).collect();
    busiest.sort_by_key(|&site| (Reverse(of_site[site]), shelves.remoteness[site]));
    busiest.into_iter().for_each(|site| shelves.fill(site));
    shelves.cells.into_iter().map(|cell| u8::from(cell == Cell::Held)).collect()
}

/// Those of `rules`, which are sorted by file, that are about `file`.
fn rules_of(rules: &[Rule], file: usize) -> &[Rule] {
    let before = |file: usize| rules.partition_point(|rule| (rule.file() as usize) < file);
    &rules[before(file)..before(file + 1)]
}

/// A placement in the making.
struct Shelves<'a> {
    subject: Subject<'a>,
    rules: &'a [Rule],
    cells: Vec<Cell>,
    /// The room left at each site.
    room: Vec<u64>,
    /// The sum of each site's RTTs from all readers.
    remoteness: Vec<u64>,
    /// How many copies each file has.
    copies: Vec<u32>,
    /// The holders of the required copies, and where among them each file's lie.
    first_holders: Vec<usize>,
    spans: Vec<Range<usize>>,
}

impl<'a> Shelves<'a> {
    fn new(subject: Subject<'a>, rules: &'a [Rule]) -> Self {
        let (sites, files) = (subject.problem.sites(), subject.problem.files());
        let remoteness = |site| (0..sites).map(|it| u64::from(subject.rtt(it, site))).sum();
        let mut shelves = Self {
            subject,
            rules,
            cells: vec![Cell::Free; sites * files],
            room: subject.room.into(),
            remoteness: (0..sites).map(remoteness).collect(),
            copies: vec![0; files],
            first_holders: Vec::new(),
            spans: vec![0..0; files],
        };
        for own in rules.chunk_by(|a, b| a.file() == b.file()) {
            let has_only = own.iter().any(|rule| rule.kind() == RuleKind::Only);
            for site in 0..sites {
                let has = |kind| own.iter().any(|it| it.kind() == kind && shelves.is_in(site, it));
                if has(RuleKind::Forbid) || has_only && !has(RuleKind::Only) {
                    shelves.cells[site * files + own[0].file() as usize] = Cell::Banned;
                }
            }
        }
        shelves
    }

    fn is_in(&self, site: usize, rule: &Rule) -> bool {
        let regions = self.subject.problem.rules().regions;
        rule.place() == Place::Site(site as u32)
            || regions.is_some_and(|regions| rule.place() == Place::Region(regions[site]))
    }

    fn cell(&self, site: usize, file: usize) -> Cell {
        self.cells[site * self.copies.len() + file]
    }

    fn fits(&self, site: usize, file: usize) -> bool {
        self.room[site] >= self.subject.input.size(file)
            && self.subject.room[site] > 0
            && self.cell(site, file) == Cell::Free
    }

    fn put(&mut self, site: usize, file: usize) {
        self.cells[site * self.copies.len() + file] = Cell::Held;
        self.room[site] -= self.subject.input.size(file);
        self.copies[file] += 1;
    }

    fn required(&self, file: usize) -> u32 {
        self.subject.input.copies_of(file).max(1 + u32::from(self.subject.terms().survive))
    }

    /// Gives the files their pins and required copies, in `order`. Says whether all got them.
    fn give_copies(&mut self, order: &[usize]) -> bool {
        let input = self.subject.input;
        let size = |file| u128::from(input.size(file));
        let mut left: u128 = order.iter().map(|&file| size(file)).sum();
        let mut needed: u128 =
            order.iter().map(|&file| size(file) * u128::from(self.required(file))).sum();
        let mut is_whole = true;
        for &file in order {
            // A site with room for all that is left wastes some of it whenever a file passes it by.
            let usable: u128 = self.room.iter().map(|&room| left.min(room.into())).sum();
            let is_tight = usable < needed + size(file) * self.room.len() as u128;
            is_whole &= self.give(file, if is_tight { left } else { 0 });
            left -= size(file);
            needed -= size(file) * u128::from(self.required(file));
        }
        is_whole
    }

    /// Sites with `ample` room come first, and then those that ask for `file` most.
    fn give(&mut self, file: usize, ample: u128) -> bool {
        let (subject, start) = (self.subject, self.first_holders.len());
        let add = |this: &mut Self, suits: &dyn Fn(&Self, usize) -> bool| {
            let keenness = |&site: &usize| {
                let (room, demand) = (this.room[site], subject.demand(site, file));
                (u128::from(room) >= ample, demand, room, Reverse(this.remoteness[site]))
            };
            let open = (0..this.room.len()).filter(|&it| this.fits(it, file) && suits(this, it));
            let site = open.max_by_key(keenness)?;
            this.put(site, file);
            this.first_holders.push(site);
            Some(())
        };
        for pin in rules_of(self.rules, file).iter().filter(|it| it.kind() == RuleKind::Pin) {
            if !self.first_holders[start..].iter().any(|&site| self.is_in(site, pin)) {
                add(self, &|this, site| this.is_in(site, pin));
            }
        }
        let counts = |this: &Self, site: usize| {
            let holders = &this.first_holders[start..];
            let beside = holders.iter().filter(|&&it| subject.zone(it) == subject.zone(site));
            let most = match holders.len() {
                1 if subject.terms().survive => 1,
                _ => subject.terms().max_per_zone.unwrap_or(1),
            };
            beside.count() < most as usize
        };
        while self.copies[file] < self.required(file) && add(self, &counts).is_some() {}
        self.spans[file] = start..self.first_holders.len();
        self.copies[file] >= self.required(file)
    }

    /// Fills `site` with what it asks for most for each unit of size, and among equals with what lies
    /// farthest from it.
    fn fill(&mut self, site: usize) {
        let (subject, room) = (self.subject, self.room[site]);
        let rank = |file: usize| {
            let worth = subject.demand(site, file) as f64 / subject.input.size(file) as f64;
            let holders = self.first_holders[self.spans[file].clone()].iter();
            // Floats above 0 are in the order of their bits.
            (Reverse((worth.to_bits(), holders.map(|&it| subject.rtt(site, it)).min())), file)
        };
        let is_wanted = |&file: &usize| {
            subject.demand(site, file) > 0 && self.fits(site, file) && self.may_add(site, file)
        };
        let mut wanted: Vec<_> = (0..self.copies.len()).filter(is_wanted).collect();
        // Ranking is dear, so with slots only those that can win one are ranked.
        if !subject.input.has_sizes() && room < wanted.len() as u64 {
            let mut demands: Vec<_> = wanted.iter().map(|&it| subject.demand(site, it)).collect();
            let least = *demands.select_nth_unstable_by_key(room as usize, |&it| Reverse(it)).1;
            wanted.retain(|&file| subject.demand(site, file) >= least);
        }
        let mut wanted: Vec<_> = wanted.into_iter().map(rank).collect();
        wanted.sort_unstable();
        for (_, file) in wanted {
            if self.fits(site, file) {
                self.put(site, file);
            }
        }
    }

    /// Whether one more copy of `file`, at `site`, keeps the most copies in all and in its zone.
    fn may_add(&self, site: usize, file: usize) -> bool {
        let (subject, terms) = (self.subject, self.subject.terms());
        let is_beside = |&other: &usize| {
            subject.zone(other) == subject.zone(site) && self.cell(other, file) == Cell::Held
        };
        let beside = || (0..self.room.len()).filter(is_beside).count() as u32;
        terms.max_copies.is_none_or(|most| self.copies[file] < most[file])
            && terms.max_per_zone.is_none_or(|most| beside() < most)
    }
}
