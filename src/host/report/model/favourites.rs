//! What a sensible person would do with no planner: the baseline where there is no placement today.
//!
//! Every file gets its copies at the sites that ask for it most, and then each site fills what room
//! is left with its own favourites. Pins, bans, zones and the most copies are heeded; limits and
//! budgets are not. Ties go by room and distance, so that names play no part while anything else can.

use std::cmp::Reverse;
use std::hint::black_box;

use super::Subject;
use crate::host::heap;
use crate::host::tables::{Held, Marks, Weights};
use crate::{Bulk, MAX_WEIGHT, Place, Rule, RuleKind, Weight};

/// So many files are fetched from memory side by side.
const BATCH: usize = 32;

/// The placement. Where the room is tight, it may leave a file short of copies.
pub fn favourites(subject: Subject<'_>) -> Held {
    let (sites, files) = (subject.problem.sites(), subject.problem.files());
    let mut rules = subject.input.rules.clone();
    rules.sort_by_key(Rule::file);

    // Files with rules have least choice, so they choose first; and then those most asked for.
    let mut of_site: Vec<Weight> = vec![0; sites];
    let rank = |file: usize| {
        let mut total = 0;
        subject.problem.tables().reads.for_each(file, |site, weight| {
            of_site[site] += weight;
            total += weight;
        });
        let is_free = u64::from(rules_of(&rules, file).is_empty());
        is_free << 63 | ((MAX_WEIGHT - total) * Bulk::MAX_FILES as u64 + file as u64)
    };
    let mut order = heap::collect((0..files).map(rank));
    order.sort_unstable();
    let mut order = heap::collect(order.into_iter().map(|rank| rank as usize % Bulk::MAX_FILES));
    let mut shelves = Shelves::new(subject, &rules);
    if !shelves.give_copies(&order) && subject.input.has_sizes() {
        order.sort_by_cached_key(|&file| Reverse(subject.input.size(file)));
        shelves = Shelves::new(subject, &rules);
        shelves.give_copies(&order);
    }
    drop(order);

    let mut busiest: Vec<_> = (0..sites).collect();
    busiest.sort_by_key(|&site| (Reverse(of_site[site]), shelves.remoteness[site]));
    let required = shelves.held.clone();
    let asked = subject.input.demand.as_ref().and_then(Weights::by_site);
    let mut wanted = Vec::new();
    for site in busiest {
        match &asked {
            Some(asked) => shelves.fill(
                site,
                asked[site].iter().map(|&it| it as usize),
                &required,
                &mut wanted,
            ),
            None => shelves.fill(site, 0..files, &required, &mut wanted),
        }
    }
    drop((required, asked, wanted));
    shelves.held.to_held()
}

/// Those of `rules`, which are sorted by file, that are about `file`.
fn rules_of(rules: &[Rule], file: usize) -> &[Rule] {
    let before = |file: usize| rules.partition_point(|rule| (rule.file() as usize) < file);
    &rules[before(file)..before(file + 1)]
}

/// The last of the `sites` that are open and have most `keenness`.
fn keenest<K: Ord>(
    sites: impl Iterator<Item = usize>,
    keenness: impl Fn(&usize) -> K,
    is_open: impl Fn(&usize) -> bool,
) -> Option<usize> {
    let mut best: Option<(K, usize)> = None;
    for site in sites {
        let own = keenness(&site);
        // Few get as far as the dearer test.
        if best.as_ref().is_none_or(|(most, _)| own >= *most) && is_open(&site) {
            best = Some((own, site));
        }
    }
    best.map(|(_, site)| site)
}

/// A placement in the making.
struct Shelves<'a> {
    subject: Subject<'a>,
    rules: &'a [Rule],
    held: Marks,
    /// Unless there are no rules.
    banned: Option<Marks>,
    /// The room left at each site.
    room: Vec<u64>,
    /// The sum of each site's RTTs from all readers.
    remoteness: Vec<u64>,
    /// The sites that ask for the file in hand, and how much each site does.
    askers: Vec<usize>,
    demand: Vec<Weight>,
    /// Its holders.
    holders: Vec<usize>,
}

impl<'a> Shelves<'a> {
    fn new(subject: Subject<'a>, rules: &'a [Rule]) -> Self {
        let (sites, files) = (subject.problem.sites(), subject.problem.files());
        let remoteness = |site| (0..sites).map(|it| u64::from(subject.rtt(it, site))).sum();
        let mut shelves = Self {
            subject,
            rules,
            held: Marks::new(sites, files),
            banned: None,
            room: subject.room.into(),
            remoteness: (0..sites).map(remoteness).collect(),
            askers: Vec::new(),
            demand: vec![0; sites],
            holders: Vec::new(),
        };
        for own in rules.chunk_by(|a, b| a.file() == b.file()) {
            let has_only = own.iter().any(|rule| rule.kind() == RuleKind::Only);
            for site in 0..sites {
                let has = |kind| own.iter().any(|it| it.kind() == kind && shelves.is_in(site, it));
                if has(RuleKind::Forbid) || has_only && !has(RuleKind::Only) {
                    let banned = shelves.banned.get_or_insert_with(|| Marks::new(sites, files));
                    banned.insert(site, own[0].file() as usize);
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

    fn fits(&self, site: usize, file: usize) -> bool {
        self.room[site] >= self.subject.input.size(file)
            && self.subject.room[site] > 0
            && !self.held.contains(site, file)
            && !self.banned.as_ref().is_some_and(|banned| banned.contains(site, file))
    }

    fn put(&mut self, site: usize, file: usize) {
        self.held.insert(site, file);
        self.room[site] -= self.subject.input.size(file);
    }

    fn required(&self, file: usize) -> u32 {
        self.subject.input.copies_of(file).max(1 + u32::from(self.subject.terms().survive))
    }

    /// Gives the files their pins and required copies, in `order`. Says whether all got them.
    fn give_copies(&mut self, order: &[usize]) -> bool {
        let input = self.subject.input;
        let size = |file| u128::from(input.size(file));
        let mut left: u128 = (0..order.len()).map(size).sum();
        let mut needed: u128 =
            (0..order.len()).map(|file| size(file) * u128::from(self.required(file))).sum();
        let mut is_whole = true;
        for (turn, &file) in order.iter().enumerate() {
            if turn % BATCH == 0 {
                self.fetch(&order[turn..order.len().min(turn + BATCH)]);
            }
            // A site with room for all that is left wastes some of it whenever a file passes it by.
            let usable: u128 = self.room.iter().map(|&room| left.min(room.into())).sum();
            let is_tight = usable < needed + size(file) * self.room.len() as u128;
            is_whole &= self.give(file, if is_tight { left } else { 0 });
            left -= size(file);
            needed -= size(file) * u128::from(self.required(file));
        }
        is_whole
    }

    /// Brings into the cache what is known of `files`, which lie far apart.
    fn fetch(&self, files: &[usize]) {
        let input = self.subject.input;
        let own = |&file: &usize| input.size(file) ^ u64::from(self.held.contains(0, file));
        black_box(files.iter().map(own).fold(0, u64::wrapping_add));
        input.demand.iter().for_each(|demand| demand.fetch(files));
    }

    /// Sites with `ample` room come first, and then those that ask for `file` most.
    fn give(&mut self, file: usize, ample: u128) -> bool {
        let subject = self.subject;
        self.holders.clear();
        self.askers.drain(..).for_each(|site| self.demand[site] = 0);
        subject.problem.tables().reads.for_each(file, |site, weight| {
            self.askers.push(site);
            self.demand[site] = weight;
        });
        let add = |this: &mut Self, suits: &dyn Fn(&Self, usize) -> bool| {
            let keenness = |&site: &usize| {
                let (room, demand) = (this.room[site], this.demand[site]);
                (u128::from(room) >= ample, demand, room, Reverse(this.remoteness[site]))
            };
            let is_open = |&site: &usize| this.fits(site, file) && suits(this, site);
            // Where a site with ample room asks for it, no other site can win.
            let asker = keenest(this.askers.iter().copied(), keenness, is_open);
            let asker = asker.filter(|site| keenness(site).0);
            let site = asker.or_else(|| keenest(0..this.room.len(), keenness, is_open))?;
            this.put(site, file);
            this.holders.push(site);
            Some(())
        };
        for pin in rules_of(self.rules, file).iter().filter(|it| it.kind() == RuleKind::Pin) {
            if !self.holders.iter().any(|&site| self.is_in(site, pin)) {
                add(self, &|this, site| this.is_in(site, pin));
            }
        }
        let counts = |this: &Self, site: usize| {
            let holders = &this.holders;
            let beside = holders.iter().filter(|&&it| subject.zone(it) == subject.zone(site));
            let most = match holders.len() {
                1 if subject.terms().survive => 1,
                _ => subject.terms().max_per_zone.unwrap_or(1),
            };
            beside.count() < most as usize
        };
        let required = self.required(file) as usize;
        while self.holders.len() < required && add(self, &counts).is_some() {}
        self.holders.len() >= required
    }

    /// Fills `site` with what it asks for most for each unit of size, and among equals with what lies
    /// farthest from it among the `required` copies. It asks for none but `files`.
    fn fill(
        &mut self,
        site: usize,
        files: impl Iterator<Item = usize>,
        required: &Marks,
        wanted: &mut Vec<(usize, Weight)>,
    ) {
        let (subject, room) = (self.subject, self.room[site]);
        let size = |file| subject.input.size(file);
        let is_wanted = |&(file, demand): &(usize, Weight)| {
            demand > 0 && self.fits(site, file) && self.may_add(site, file)
        };
        wanted.clear();
        wanted.extend(files.map(|it| (it, subject.demand(site, it))).filter(is_wanted));
        // Ranking is dear, so only those are ranked that might get a place, and might not.
        let mut sure = Weight::MAX;
        if wanted.iter().map(|&(file, _)| size(file)).sum::<u64>() <= room {
            sure = 0;
        } else if !subject.input.has_sizes() {
            sure = wanted.select_nth_unstable_by_key(room as usize, |it| Reverse(it.1)).1.1;
            wanted.retain(|&(_, demand)| demand >= sure);
        }
        let rank = |&(file, demand): &(usize, Weight)| {
            let distance = required.of(file).map(|holder| subject.rtt(site, holder)).min();
            // Floats above 0 are in the order of their bits.
            (Reverse(((demand as f64 / size(file) as f64).to_bits(), distance)), file)
        };
        let mut ranked: Vec<_> = wanted.iter().filter(|it| it.1 <= sure).map(rank).collect();
        ranked.sort_unstable();
        let first = wanted.iter().filter(|it| it.1 > sure).map(|&(file, _)| file);
        for file in first.chain(ranked.into_iter().map(|(_, file)| file)) {
            if self.room[site] >= size(file) {
                self.put(site, file);
            }
        }
    }

    /// Whether one more copy of `file`, at `site`, keeps the most copies in all and in its zone.
    fn may_add(&self, site: usize, file: usize) -> bool {
        let (subject, terms) = (self.subject, self.subject.terms());
        let is_beside = |&other: &usize| subject.zone(other) == subject.zone(site);
        let beside = || self.held.of(file).filter(is_beside).count() as u32;
        terms.max_copies.is_none_or(|most| self.held.of(file).count() < most[file] as usize)
            && terms.max_per_zone.is_none_or(|most| beside() < most)
    }
}
