//! Up to 64 files and the slots that hold them: a problem of its own, in which a set is one word.

use super::limits::Limits;
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::{List, Size};
use crate::{Budget, Error, Micros, RuleKind, Site, Weight, Workspace};

/// The most files in a window, and the most slots that it takes from one site.
pub(super) const WIDTH: usize = 64;

/// A set of a window's files.
pub(super) type Files = u64;
/// A coefficient for each file of a window. Only those of a slot's terms mean anything.
pub(super) type Row = [u8; WIDTH];

/// The members of a one-word set, lowest first.
#[inline]
pub(super) fn each(mut set: u64) -> impl Iterator<Item = usize> + Clone {
    core::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize % WIDTH);
        set &= set.wrapping_sub(1);
        member
    })
}

#[inline]
pub(super) const fn is_coded(terms: Files) -> bool {
    terms & terms.wrapping_sub(1) != 0
}

pub(super) const fn width(files: usize) -> usize {
    if files < WIDTH { files } else { WIDTH }
}

/// The most slots that a window can have.
pub(super) const fn most_slots(sites: usize, slots: usize) -> usize {
    if slots / WIDTH < sites { slots } else { sites * WIDTH }
}

/// What makes a code harder to run, weightiest first: its coded slots, their terms, and the
/// coefficients in them that are not 1.
pub(super) type Intricacy = [u32; 3];

/// The part of a draft that is being searched. Files and slots go by their index in the window.
pub(super) struct Window<'a> {
    pub(super) sites: usize,
    /// Each file's index in the problem.
    pub(super) files: List<'a, u32>,
    /// Each slot's index in the draft.
    pub(super) origin: List<'a, u32>,
    /// The slots that moves start from.
    pub(super) focus: List<'a, u32>,
    pub(super) holder: &'a mut [Site],
    /// A site's slots are `first[site]..first[site + 1]`.
    pub(super) first: &'a mut [u32],
    pub(super) terms: &'a mut [Files],
    pub(super) rows: &'a mut [Row],
    pub(super) intricacy: Intricacy,
    /// For each site, the files that it holds plain, which of its slots are coded, and all their terms.
    pub(super) contents: &'a mut [[u64; 3]],
    /// For each site, the files that no rule bans there.
    pub(super) allowed: &'a mut [Files],
    /// The files that a pin or the number of copies applies to.
    guarded: Files,
    /// By reader and file.
    pub(super) weight: &'a mut [Weight],
    pub(super) limit: &'a mut [Micros],
    /// For each reader, the first `reach` entries of its row: each a holder within its widest
    /// limit and the RTT to it, nearest first.
    near: &'a mut [[u32; 2]],
    reach: &'a mut [u16],
    /// For each holder, the set of readers that reach it.
    audience: &'a mut [u64],
    /// For each reader, how many fewer of the window's slots it reaches than there are files.
    pub(super) shortfall: &'a mut [u8],
    zones: &'a mut [u64],
}

impl<'a> Window<'a> {
    pub(super) const fn size(sites: usize, files: usize, slots: usize) -> Size {
        let (slots, cells) = (most_slots(sites, slots), sites.saturating_mul(width(files)));
        let by_slot = Size::ZERO.and::<u32>(slots).and::<Site>(slots).and::<Files>(slots);
        let by_site = Size::ZERO.and::<[u64; 3]>(sites).and::<Files>(sites).and::<u16>(sites);
        by_slot
            .and::<Row>(slots)
            .and::<u32>(slots)
            .plus(by_site.and::<u8>(sites).and::<u32>(sites.saturating_add(1)))
            .and::<u32>(width(files))
            .and::<Weight>(cells)
            .and::<Micros>(cells)
            .and::<[u32; 2]>(sites.saturating_mul(sites))
            .and::<u64>(sites.saturating_mul(bits::words(sites)))
            .and::<u64>(bits::words(sites))
    }

    pub(super) fn new(
        sites: usize,
        files: usize,
        slots: usize,
        workspace: &mut Workspace<'a>,
    ) -> Result<Self, Error> {
        let (slots, cells) = (most_slots(sites, slots), sites * width(files));
        Ok(Self {
            sites,
            files: workspace.list(width(files))?,
            origin: workspace.list(slots)?,
            focus: workspace.list(slots)?,
            holder: workspace.take(slots)?,
            first: workspace.take(sites + 1)?,
            terms: workspace.take(slots)?,
            rows: workspace.take(slots)?,
            intricacy: [0; 3],
            contents: workspace.take(sites)?,
            allowed: workspace.take(sites)?,
            guarded: 0,
            weight: workspace.take(cells)?,
            limit: workspace.take(cells)?,
            near: workspace.take(sites * sites)?,
            reach: workspace.take(sites)?,
            audience: workspace.take(sites * bits::words(sites))?,
            shortfall: workspace.take(sites)?,
            zones: workspace.take(bits::words(sites))?,
        })
    }

    /// Works out everything else from the files, and from the slots with their holders and terms.
    pub(super) fn index(
        &mut self,
        limits: &Limits<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        let (problem, width) = (limits.problem, self.files.len());
        self.intricacy = [0; 3];
        (0..self.slots()).for_each(|slot| self.count(slot, 1));
        self.guarded = self.files_where(|file| {
            let mut rules = limits.rules.of(file);
            problem.rules.copies > 1 || rules.any(|(_, rule)| rule.kind() == RuleKind::Pin)
        });
        self.audience.fill(0);
        for site in 0..self.sites {
            budget.spend(4 * width + self.sites)?;
            self.summarise(site);
            self.allowed[site] = self.files_where(|file| limits.allows(site, file));
            let mut widest = 0;
            for (cell, &file) in (site * width..).zip(&*self.files) {
                self.weight[cell] = problem.demand.weight(site, file as usize);
                self.limit[cell] = limits.of(site)[file as usize];
                widest = widest.max(self.limit[cell]);
            }
            let (mut reach, mut slots) = (0, 0);
            for (holder, rtt) in limits.nearest_first(site).take_while(|&(_, rtt)| rtt <= widest) {
                if !self.slots_at(holder).is_empty() {
                    self.near[site * self.sites + reach] = [holder as u32, rtt];
                    bits::insert(&mut self.audience[holder * bits::words(self.sites)..], site);
                    reach += 1;
                    slots += self.slots_at(holder).len();
                }
            }
            self.reach[site] = reach as u16;
            self.shortfall[site] = width.saturating_sub(slots) as u8;
        }
        Ok(())
    }

    /// Makes the `count` slots nearest to `centre` the focus.
    pub(super) fn focus_on(&mut self, limits: &Limits<'_>, centre: usize, count: usize) {
        self.focus.truncate(0);
        let slots = |(site, _): (usize, Micros)| self.first[site]..self.first[site + 1];
        for slot in limits.nearest_first(centre).flat_map(slots).take(count) {
            self.focus.push(slot);
        }
    }

    fn files_where(&self, test: impl Fn(usize) -> bool) -> Files {
        self.files.iter().rev().fold(0, |set, &file| set << 1 | Files::from(test(file as usize)))
    }

    #[inline]
    pub(super) fn all_files(&self) -> Files {
        Files::MAX >> (WIDTH - self.files.len())
    }

    #[inline]
    pub(super) fn slots(&self) -> usize {
        self.origin.len()
    }

    #[inline]
    pub(super) fn slots_at(&self, site: usize) -> core::ops::Range<usize> {
        self.first[site] as usize..self.first[site + 1] as usize
    }

    #[inline]
    pub(super) fn near(&self, reader: usize) -> &[[u32; 2]] {
        &self.near[reader * self.sites..][..self.reach[reader].into()]
    }

    #[inline]
    pub(super) fn audience(&self, holder: usize) -> &[u64] {
        &self.audience[holder * bits::words(self.sites)..][..bits::words(self.sites)]
    }

    /// The files that `site` holds plain.
    #[inline]
    pub(super) fn plain_at(&self, site: usize) -> Files {
        let [plain, _, _] = self.contents[site];
        plain
    }

    /// The files that are a term of any of its slots.
    #[inline]
    pub(super) fn terms_at(&self, site: usize) -> Files {
        let [_, _, terms] = self.contents[site];
        terms
    }

    /// Gives `slot` new contents. A lone term's coefficient becomes 1.
    #[inline]
    pub(super) fn set(&mut self, slot: usize, terms: Files, row: &Row) {
        self.count(slot, -1);
        self.terms[slot] = terms;
        self.rows[slot] = if is_coded(terms) { *row } else { [1; WIDTH] };
        self.count(slot, 1);
        self.summarise(self.holder[slot].into());
    }

    #[inline]
    fn count(&mut self, slot: usize, sign: i32) {
        let terms = self.terms[slot];
        if is_coded(terms) {
            let scaled = each(terms).filter(|&file| self.rows[slot][file] != 1).count() as u32;
            for (total, part) in self.intricacy.iter_mut().zip([1, terms.count_ones(), scaled]) {
                *total = total.wrapping_add_signed(sign * part as i32);
            }
        }
    }

    #[inline]
    fn summarise(&mut self, site: usize) {
        let (mut plain, mut coded, mut all) = (0, 0, 0);
        for (index, &terms) in self.terms[self.slots_at(site)].iter().enumerate() {
            all |= terms;
            if is_coded(terms) {
                coded |= 1 << index;
            } else {
                plain |= terms;
            }
        }
        self.contents[site] = [plain, coded, all];
    }

    /// Whether `files` have the plain slots that their pins and copies call for.
    #[inline]
    pub(super) fn keeps_copies(&mut self, limits: &Limits<'_>, files: Files) -> bool {
        let rules = limits.problem.rules();
        each(files & self.guarded).all(|file| {
            let holders = (0..self.sites).filter(|&site| self.contents[site][0] >> file & 1 == 1);
            self.zones.fill(0);
            holders.clone().for_each(|site| bits::insert(self.zones, rules.zone(site)));
            (rules.copies == 1 || bits::count(self.zones) >= rules.copies as usize)
                && limits.rules.of(self.files[file] as usize).all(|(_, rule)| {
                    rule.kind() != RuleKind::Pin
                        || holders.clone().any(|site| rules.is_in(site, rule.place()))
                })
        })
    }
}
