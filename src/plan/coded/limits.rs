//! How far each reader may go for each file, and what that proves about every code.

use super::Halt;
use crate::budget::Stopped;
use crate::model::{Divisor, RuleIndex, bits, sort};
use crate::plan::Witness;
use crate::workspace::Size;
use crate::{Budget, Cost, Micros, NO_LIMIT, Problem, Ratio, Site, Stretch, Workspace};

/// A problem with at least as many slots as files, indexed for the coded search.
pub(super) struct Limits<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) rules: RuleIndex<'a>,
    /// The stretch now allowed.
    stretch: Option<Ratio>,
    /// For each reader, every site, nearest first.
    order: &'a [Site],
    /// For each file, the set of sites that may hold it.
    allowed: &'a [u64],
    /// For each reader and file, the longest read now allowed, and never past the farthest site.
    limit: &'a mut [Micros],
}

impl<'a> Limits<'a> {
    pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
        RuleIndex::size(files, rules)
            .and::<Site>(sites.saturating_mul(sites))
            .and::<u64>(files.saturating_mul(bits::words(sites)))
            .and::<Micros>(sites.saturating_mul(files))
    }

    /// What [`Self::bound`] and [`Self::refute`] need while they run.
    pub(super) const fn scratch_size(files: usize) -> Size {
        Size::ZERO.and::<u32>(files).and::<Micros>(files)
    }

    pub(super) fn new(
        problem: &'a Problem<'a>,
        stretch: Option<Ratio>,
        budget: &mut Budget<'_>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Self, Halt> {
        let (sites, files) = (problem.sites(), problem.files());
        let rules = RuleIndex::new(problem, workspace)?;
        let order = workspace.take(sites * sites)?;
        for (reader, order) in order.chunks_exact_mut(sites).enumerate() {
            budget.spend(16 * sites)?;
            problem.network.nearest_first(reader, order);
        }
        let allowed = workspace.take(files * bits::words(sites))?;
        for (file, allowed) in allowed.chunks_exact_mut(bits::words(sites)).enumerate() {
            budget.spend(sites)?;
            rules.allowed(file, allowed);
        }
        let limit = workspace.take(sites * files)?;
        let mut limits = Self { problem, rules, stretch, order, allowed, limit };
        limits.set(stretch, budget)?;
        Ok(limits)
    }

    /// Sets the limits from `stretch`, or lifts them. Service levels stay either way.
    pub(super) fn set(
        &mut self,
        stretch: Option<Ratio>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stopped> {
        self.stretch = stretch;
        let (network, files) = (self.problem.network(), self.problem.files());
        for reader in 0..network.sites() {
            budget.spend(32 * network.sites())?;
            let floor = network.floor(reader, files).unwrap_or(0);
            let farthest = self.nearest_first(reader).last().map_or(0, |(_, rtt)| rtt);
            let usual = Divisor::new(network, reader, floor);
            for file in 0..files {
                budget.spend(8)?;
                let divisor = match self.nearest_allowed(reader, file) {
                    Some(rtt) if rtt > floor => Divisor::new(network, reader, rtt),
                    _ => usual,
                };
                let level = self.problem.rules.service_level(reader);
                let limit = level.or(stretch.map(|stretch| divisor.limit(stretch)));
                self.limit[reader * files + file] = limit.unwrap_or(NO_LIMIT).min(farthest);
            }
        }
        Ok(())
    }

    /// The limit of `reader` for each file.
    pub(super) fn of(&self, reader: usize) -> &[Micros] {
        &self.limit[reader * self.problem.files()..][..self.problem.files()]
    }

    pub(super) fn stretch(&self) -> Stretch {
        self.stretch.map_or(Stretch::None, Stretch::AtMost)
    }

    /// Whether a code of this stretch keeps the limits, service levels aside.
    pub(super) fn admit(&self, stretch: Ratio) -> bool {
        self.stretch.is_none_or(|limit| stretch <= limit)
    }

    /// Every site and `reader`'s RTT to it, nearest first.
    pub(super) fn nearest_first(&self, reader: usize) -> impl Iterator<Item = (usize, Micros)> {
        let sites = self.problem.sites();
        let order = self.order[reader * sites..][..sites].iter().map(|&site| usize::from(site));
        order.map(move |site| (site, self.problem.network.rtt(reader, site)))
    }

    pub(super) fn allows(&self, site: usize, file: usize) -> bool {
        bits::contains(&self.allowed[file * bits::words(self.problem.sites())..], site)
    }

    fn nearest_allowed(&self, reader: usize, file: usize) -> Option<Micros> {
        self.nearest_first(reader).find(|&(site, _)| self.allows(site, file)).map(|(_, rtt)| rtt)
    }

    /// A cost that no code goes under, whatever the limits.
    ///
    /// Within any radius a reader decodes no more files than it reaches slots, and only files that
    /// may be held there. At best those are the ones it asks for most; the rest of its demand waits
    /// at least until the next site.
    pub(super) fn bound(
        &self,
        budget: &mut Budget<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Cost, Halt> {
        let Problem { network, demand, .. } = self.problem;
        let favourites = workspace.take::<u32>(self.problem.files())?;
        let nearest = workspace.take::<Micros>(self.problem.files())?;
        let mut bound = 0;
        for reader in 0..network.sites() {
            budget.spend(16 * favourites.len())?;
            let weight = |file: u32| demand.weight(reader, file as usize);
            for (file, nearest) in nearest.iter_mut().enumerate() {
                favourites[file] = file as u32;
                *nearest = self.nearest_allowed(reader, file).unwrap_or(0);
            }
            sort::by_key(favourites, |file| !weight(file));
            let total: u64 = favourites.iter().map(|&file| weight(file)).sum();
            let (mut radius, mut slots) = (0, 0usize);
            for (site, rtt) in self.nearest_first(reader) {
                budget.spend(favourites.len())?;
                let held = favourites.iter().filter(|&&file| nearest[file as usize] <= radius);
                let waiting = total - held.take(slots).map(|&file| weight(file)).sum::<u64>();
                if waiting == 0 {
                    break;
                }
                bound += waiting * Cost::from(rtt - radius);
                radius = rtt;
                slots = slots.saturating_add(network.capacity(site) as usize);
            }
        }
        Ok(bound)
    }

    /// Why there is no code, if one file or one reader shows that.
    ///
    /// The files that a reader needs within some radius take as many slots there, at sites that may hold
    /// them. That is tried for each set of files that share a limit or have a lower one, and for
    /// each set of files that the bans keep to the same sites as one of them.
    pub(super) fn refute(
        &self,
        budget: &mut Budget<'_>,
        mut workspace: Workspace<'_>,
    ) -> Result<Option<Witness<'static>>, Halt> {
        let (network, files) = (self.problem.network(), self.problem.files());
        let words = bits::words(network.sites());
        let allowed = |file: u32| &self.allowed[file as usize * words..][..words];
        if let Some(file) = (0..files as u32).find(|&file| bits::count(allowed(file)) == 0) {
            return Ok(Some(Witness::File(file)));
        }
        for reader in 0..network.sites() {
            budget.spend(network.sites())?;
            let level = self.problem.rules.service_level(reader);
            let slots = network.slots_within(reader, level.unwrap_or(NO_LIMIT));
            if slots < files as u64 {
                return Ok(Some(Witness::Reader { reader: reader as Site, available: slots }));
            }
        }
        let grouped = workspace.take::<u32>(files)?;
        for reader in 0..network.sites() {
            budget.spend(16 * files)?;
            let limit = |file: u32| self.of(reader)[file as usize];
            // Each file can take only the slots that it may be in, and no site serves more files
            // than may be there.
            let slots_for = |group: &[u32], radius| {
                let near = self.nearest_first(reader).take_while(|&(_, rtt)| rtt <= radius);
                let usable = near.map(|(site, _)| {
                    let welcome = group.iter().filter(|&&file| self.allows(site, file as usize));
                    welcome.take(network.capacity(site) as usize).count()
                });
                usable.sum::<usize>()
            };
            (0..).zip(grouped.iter_mut()).for_each(|(file, entry)| *entry = file);
            sort::by_key(grouped, |file| (limit(file), allowed(file)));
            let mut end = 0;
            for group in grouped.chunk_by(|&a, &b| (limit(a), allowed(a)) == (limit(b), allowed(b)))
            {
                budget.spend(2 * (network.sites() + group.len()))?;
                let (radius, slots) = (limit(group[0]), slots_for(group, limit(group[0])));
                if slots < group.len() {
                    return Ok(Some(Witness::Search));
                }
                end += group.len();
                if grouped.get(end).is_none_or(|&next| limit(next) > radius) {
                    let slots = slots_for(&grouped[..end], radius);
                    if slots < end {
                        return Ok(Some(Witness::Search));
                    }
                }
            }
        }
        Ok(None)
    }
}
