//! The problem's definitions, written out as plainly as they can be. It calls nothing of the crate's
//! but its plain data types.

use std::collections::BTreeSet;

use geoplace::{Cost, Micros, NO_LIMIT, NO_LINK, Place, Ratio, RuleKind, Stretch};

use super::Case;

/// The best plan: least stretch (when that is asked for), then least cost, then fewest moves.
#[derive(Clone, Debug)]
pub struct Optimum {
    pub placement: Vec<u8>,
    pub cost: Cost,
    pub moves: u64,
    /// The least stretch of any plan within the rules, whatever was asked for.
    pub least_stretch: Ratio,
}

impl Case {
    pub fn rtt(&self, reader: usize, holder: usize) -> Micros {
        if reader == holder { 0 } else { self.rtt[reader * self.sites() + holder] }
    }

    pub fn zone(&self, site: usize) -> u32 {
        self.zones.as_ref().map_or(site as u32, |zones| zones[site])
    }

    pub fn level(&self, reader: usize) -> Option<Micros> {
        self.max_latency.as_ref().map(|levels| levels[reader]).filter(|&level| level != NO_LIMIT)
    }

    pub fn lies_in(&self, site: usize, place: Place) -> bool {
        place == Place::Site(site as u32)
            || self.regions.as_ref().is_some_and(|regions| place == Place::Region(regions[site]))
    }

    /// The places that the rules of one kind name for `file`.
    pub fn places(&self, kind: RuleKind, file: usize) -> Vec<Place> {
        let rules = self.list.iter().filter(|it| it.kind() == kind && it.file() as usize == file);
        rules.map(|rule| rule.place()).collect()
    }

    pub fn banned(&self, site: usize, file: usize) -> bool {
        let named = |places: &[Place]| places.iter().any(|&place| self.lies_in(site, place));
        let only = self.places(RuleKind::Only, file);
        named(&self.places(RuleKind::Forbid, file)) || !only.is_empty() && !named(&only)
    }

    /// The least radius round `reader` that holds as many slots as there are files.
    pub fn floor(&self, reader: usize) -> Option<Micros> {
        let slots = |radius| {
            let within = (0..self.sites()).filter(|&site| self.rtt(reader, site) <= radius);
            within.map(|site| u64::from(self.capacity[site])).sum::<u64>()
        };
        let radii = (0..self.sites()).map(|site| self.rtt(reader, site));
        radii.filter(|&radius| radius != NO_LINK && slots(radius) >= self.files as u64).min()
    }

    /// The RTT to the nearest site that may hold `file`.
    pub fn reach(&self, reader: usize, file: usize) -> Option<Micros> {
        let allowed = |&site: &usize| self.capacity[site] > 0 && !self.banned(site, file);
        (0..self.sites()).filter(allowed).map(|site| self.rtt(reader, site)).min()
    }

    /// The ratio of `latency` to the divisor of this read, and at least 1.
    pub fn read_stretch(
        &self,
        reader: usize,
        file: usize,
        floor: Micros,
        latency: Micros,
    ) -> Ratio {
        let positive = (0..self.sites())
            .map(|site| self.rtt(reader, site))
            .filter(|&rtt| rtt > 0 && rtt != NO_LINK);
        let reach = self.limits_of.as_deref().unwrap_or(self).reach(reader, file);
        let ratio = match floor.max(reach.unwrap_or(0)) {
            0 => Ratio::new(2 * latency, positive.min().unwrap_or(1)),
            divisor => Ratio::new(latency, divisor),
        };
        ratio.unwrap().max(Ratio::ONE)
    }

    pub fn holders(&self, placement: &[u8], file: usize) -> Vec<usize> {
        (0..self.sites()).filter(|site| placement[site * self.files + file] != 0).collect()
    }

    pub fn held(&self, placement: &[u8], site: usize) -> u32 {
        placement[site * self.files..][..self.files].iter().map(|&cell| u32::from(cell)).sum()
    }

    pub fn zones_of(&self, holders: &[usize]) -> u32 {
        holders.iter().map(|&site| self.zone(site)).collect::<BTreeSet<_>>().len() as u32
    }

    pub fn latency(&self, holders: &[usize], reader: usize) -> Option<Micros> {
        holders.iter().map(|&holder| self.rtt(reader, holder)).min()
    }

    /// The longest read of a file that somebody holds.
    pub fn worst(&self, placement: &[u8], reader: usize) -> Micros {
        let latency = |file| self.latency(&self.holders(placement, file), reader);
        (0..self.files).filter_map(latency).max().unwrap_or(0)
    }

    /// The cost of the files that somebody holds.
    pub fn cost(&self, placement: &[u8]) -> Cost {
        (0..self.files).map(|file| self.file_cost(file, &self.holders(placement, file))).sum()
    }

    /// The stretch of the files that somebody holds. There is none without floors.
    pub fn stretch(&self, placement: &[u8]) -> Option<Ratio> {
        let floors = self.floors()?;
        let stretch = |file| self.file_stretch(file, &self.holders(placement, file), &floors);
        (0..self.files).map(stretch).max()
    }

    pub fn moves(&self, placement: &[u8]) -> u64 {
        (0..self.files).map(|file| self.file_moves(file, &self.holders(placement, file))).sum()
    }

    /// Whether `placement` keeps every capacity and rule, and the limits of [`Stretch::AtMost`].
    pub fn keeps(&self, placement: &[u8], stretch: Stretch) -> bool {
        (0..self.sites()).all(|site| self.held(placement, site) <= self.capacity[site])
            && (0..self.files).all(|file| self.suits(file, &self.holders(placement, file)))
            && self.max_moves.is_none_or(|most| self.moves(placement) <= most)
            && self.stretch(placement).is_some_and(|own| within(own, stretch))
    }

    /// The best plan, by exhaustive search. Five sites and four files take a few milliseconds.
    pub fn optimum(&self, stretch: Stretch) -> Option<Optimum> {
        let floors = self.floors()?;
        let subsets: Vec<Vec<usize>> = (1..1u32 << self.sites())
            .map(|set| (0..self.sites()).filter(|site| set >> site & 1 == 1).collect())
            .collect();
        let choices = |file| {
            let suitable = subsets.iter().filter(|holders| self.suits(file, holders));
            let choice = |holders: &Vec<usize>| Choice {
                holders: holders.clone(),
                stretch: self.file_stretch(file, holders, &floors),
                cost: self.file_cost(file, holders),
                moves: self.file_moves(file, holders),
            };
            suitable.map(choice).collect()
        };
        let choices: Vec<Vec<Choice>> = (0..self.files).map(choices).collect();

        let (mut best, mut least_stretch) = (None, None::<Ratio>);
        combine(&choices, &mut self.capacity.clone(), &mut Vec::new(), &mut |chosen| {
            let moves: u64 = chosen.iter().map(|choice| choice.moves).sum();
            if self.max_moves.is_some_and(|most| moves > most) {
                return;
            }
            let own = chosen.iter().map(|choice| choice.stretch).max().unwrap();
            least_stretch = Some(least_stretch.map_or(own, |least| least.min(own)));
            let cost: Cost = chosen.iter().map(|choice| choice.cost).sum();
            let rank = ((stretch == Stretch::Least).then_some(own), cost, moves);
            if within(own, stretch) && best.as_ref().is_none_or(|(least, _)| rank < *least) {
                best = Some((rank, chosen.to_vec()));
            }
        });

        let ((_, cost, moves), chosen) = best?;
        let mut placement = vec![0; self.sites() * self.files];
        for (file, choice) in chosen.iter().enumerate() {
            choice.holders.iter().for_each(|site| placement[site * self.files + file] = 1);
        }
        Some(Optimum { placement, cost, moves, least_stretch: least_stretch? })
    }

    pub fn floors(&self) -> Option<Vec<Micros>> {
        (0..self.sites()).map(|reader| self.floor(reader)).collect()
    }

    /// Whether `holders` keep the copies, pins, bans and service levels for `file`.
    pub fn suits(&self, file: usize, holders: &[usize]) -> bool {
        let pinned = |&place: &Place| holders.iter().any(|&site| self.lies_in(site, place));
        let served = |reader| {
            self.latency(holders, reader) <= Some(self.level(reader).unwrap_or(NO_LINK - 1))
        };
        self.zones_of(holders) >= self.copies
            && self.places(RuleKind::Pin, file).iter().all(pinned)
            && !holders.iter().any(|&site| self.banned(site, file))
            && (0..self.sites()).all(served)
    }

    pub fn file_cost(&self, file: usize, holders: &[usize]) -> Cost {
        let latency = |reader| Cost::from(self.latency(holders, reader).unwrap_or(0));
        (0..self.sites())
            .map(|reader| self.demand[reader * self.files + file] * latency(reader))
            .sum()
    }

    pub fn file_stretch(&self, file: usize, holders: &[usize], floors: &[Micros]) -> Ratio {
        let stretch = |reader: usize| {
            Some(self.read_stretch(reader, file, floors[reader], self.latency(holders, reader)?))
        };
        let readers = (0..self.sites()).filter(|&reader| self.level(reader).is_none());
        readers.filter_map(stretch).max().unwrap_or(Ratio::ONE)
    }

    pub fn file_moves(&self, file: usize, holders: &[usize]) -> u64 {
        let Some(current) = &self.current else { return 0 };
        holders.iter().filter(|&site| current[site * self.files + file] == 0).count() as u64
    }
}

fn within(own: Ratio, stretch: Stretch) -> bool {
    !matches!(stretch, Stretch::AtMost(limit) if own > limit)
}

/// One set of holders for one file.
struct Choice {
    holders: Vec<usize>,
    stretch: Ratio,
    cost: Cost,
    moves: u64,
}

/// Visits every way to take one choice a file within the `free` slots.
fn combine<'a>(
    choices: &'a [Vec<Choice>],
    free: &mut [u32],
    chosen: &mut Vec<&'a Choice>,
    visit: &mut dyn FnMut(&[&'a Choice]),
) {
    let Some(next) = choices.get(chosen.len()) else {
        return visit(chosen);
    };
    for choice in next {
        if choice.holders.iter().all(|&site| free[site] > 0) {
            choice.holders.iter().for_each(|&site| free[site] -= 1);
            chosen.push(choice);
            combine(choices, free, chosen, visit);
            chosen.pop();
            choice.holders.iter().for_each(|&site| free[site] += 1);
        }
    }
}
