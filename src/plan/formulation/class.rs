//! One file's class: whether it is allowed, and what it costs.

use super::Formulation;
use super::planner::{Budget, bisync};
use crate::budget::Stopped;
use crate::model::bits;
use crate::{Cost, NO_LINK, Place, RuleKind};

#[bisync]
impl<'a> Formulation<'a> {
    /// The places that must each hold a copy of `file`.
    pub(in crate::plan) fn pins(&self, file: usize) -> impl Iterator<Item = Place> + Clone + 'a {
        let pins = self.rules.of(file).filter(|(_, rule)| rule.kind() == RuleKind::Pin);
        pins.map(|(_, rule)| rule.place())
    }

    /// How many sites of `class` lie in `place`.
    pub(in crate::plan) fn count_in(&self, class: &[u64], place: Place) -> usize {
        bits::members(class).filter(|&site| self.problem.rules.is_in(site, place)).count()
    }

    /// Whether `site` is all that keeps one of `file`'s pins, with `class` as its holders.
    pub(in crate::plan) fn is_pinned(&self, file: usize, class: &[u64], site: usize) -> bool {
        self.has_rules()
            && self.pins(file).any(|place| {
                self.problem.rules.is_in(site, place) && self.count_in(class, place) == 1
            })
    }

    pub(in crate::plan) fn copies(&self) -> usize {
        self.problem.rules.copies as usize
    }

    /// How many sites of `class` share `site`'s zone, itself included if it is one.
    pub(in crate::plan) fn count_in_zone(&self, class: &[u64], site: usize) -> usize {
        match self.problem.rules.zones {
            Some(zones) => {
                bits::members(class).filter(|&other| zones[other] == zones[site]).count()
            }
            None => bits::contains(class, site).into(),
        }
    }

    /// The zones that `class` spans, counted no further than one past the copies needed.
    pub(in crate::plan) fn spread(&self, class: &[u64]) -> usize {
        let Some(zones) = self.problem.rules.zones else {
            return bits::count(class).min(self.copies().saturating_add(1));
        };
        let mut spread = 0;
        for site in bits::members(class) {
            let leader = bits::members(class).find(|&other| zones[other] == zones[site]);
            spread += usize::from(leader == Some(site));
            if spread > self.copies() {
                break;
            }
        }
        spread
    }

    /// Whether a copy at `site` would be one of those that `class` still needs.
    pub(in crate::plan) fn lacks_copy(&self, class: &[u64], site: usize) -> bool {
        self.spread(class) < self.copies() && self.count_in_zone(class, site) == 0
    }

    /// Writes the sites of least total `price`, which may be negative, that keep `file`'s bans, copies
    /// and pins on sites. No valid class pays less. The file must have one.
    pub(in crate::plan) fn write_cheapest(&self, file: usize, price: &[i64], class: &mut [u64]) {
        class.copy_from_slice(self.allowed(file));
        bits::retain(class, |site| price[site] < 0);
        for place in self.pins(file) {
            if let Place::Site(site) = place {
                bits::insert(class, site as usize);
            }
        }
        for _ in self.spread(class)..self.copies() {
            let mut cheapest = None;
            for site in bits::members(self.allowed(file)) {
                if cheapest.is_none_or(|it: usize| price[site] < price[it])
                    && self.count_in_zone(class, site) == 0
                {
                    cheapest = Some(site);
                }
            }
            cheapest.inspect(|&site| bits::insert(class, site));
        }
    }

    /// Whether `file`'s bans, pins and copies allow `class`. The limits are not looked at.
    pub(in crate::plan) fn keeps_rules(&self, file: usize, class: &[u64]) -> bool {
        bits::is_subset(class, self.allowed(file))
            && self.spread(class) >= self.copies()
            && self.pins(file).all(|place| self.count_in(class, place) > 0)
    }

    /// What `file`'s reads cost from `class`, unless some reader finds no holder within its limit.
    pub(in crate::plan) fn cost(&self, file: usize, class: &[u64]) -> Option<Cost> {
        let mut cost = 0;
        for reader in 0..self.sites {
            cost += self.read(reader, file, class)?.1;
        }
        Some(cost)
    }

    /// `reader`'s rank of its nearest site in `class`, and what its reads of `file` cost from there,
    /// if that is within its limit.
    #[inline]
    pub(in crate::plan) fn read(
        &self,
        reader: usize,
        file: usize,
        class: &[u64],
    ) -> Option<(usize, Cost)> {
        let reach = self.reach(reader, file);
        let rank = self.nearest(reader, class, 0, reach);
        (rank < reach)
            .then(|| (rank, self.weight(reader, file) * Cost::from(self.distances(reader)[rank])))
    }

    /// Whether it is certain that `file` has no valid class, even with every row free.
    ///
    /// No rule or limit here is broken by one more allowed holder, so the widest class decides it.
    pub(in crate::plan) fn has_no_class(&self, file: usize) -> bool {
        let widest = self.allowed(file);
        !self.keeps_rules(file, widest) || self.cost(file, widest).is_none()
    }

    /// No placement costs more. It is at least 1.
    pub(in crate::plan) fn cost_ceiling(&self) -> Cost {
        let farthest = (0..self.sites).filter_map(|reader| self.linked_distances(reader).last());
        self.problem.weight().max(1) * Cost::from(farthest.fold(1, |most, &rtt| rtt.max(most)))
    }

    /// A divisor of every class's cost, at least 1. Bounds are rounded up to its multiples.
    ///
    /// Each term of a cost is a weight times an RTT.
    pub(in crate::plan) async fn cost_unit(
        &self,
        budget: &mut Budget<'_>,
    ) -> Result<Cost, Stopped> {
        let weights = (0..self.sites)
            .flat_map(|reader| (0..self.files).map(move |file| self.weight(reader, file)));
        let rtts = self.distance.iter().filter(|&&rtt| rtt != NO_LINK).map(|&rtt| rtt.into());
        Ok((common_divisor(weights, budget).await? * common_divisor(rtts, budget).await?).max(1))
    }
}

/// The greatest common divisor of `numbers`, or 0 if they are all 0.
#[bisync]
async fn common_divisor(
    numbers: impl Iterator<Item = u64>,
    budget: &mut Budget<'_>,
) -> Result<u64, Stopped> {
    let mut divisor = 0;
    for mut number in numbers {
        while divisor != 0 {
            (number, divisor) = (divisor, number % divisor);
        }
        divisor = number;
        if divisor == 1 {
            break;
        }
        budget.spend(4).await?;
    }
    Ok(divisor)
}
