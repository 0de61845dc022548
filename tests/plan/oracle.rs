//! Exhaustive search that remembers the slots left after each file, and so reaches problems too large
//! for [`Case::optimum`].

use geoplace::{Cost, Ratio, Stretch};

use crate::common::{Case, cases, stretches};
use crate::for_all;

/// One set of holders that keeps the rules for one file.
pub struct Class {
    /// One bit a site.
    sites: u32,
    stretch: Ratio,
    pub cost: Cost,
    moves: u64,
}

impl Class {
    /// The sum of `prices` over the holders.
    pub fn price(&self, prices: &[u64]) -> u128 {
        let held = prices.iter().enumerate().filter(|(site, _)| self.sites >> site & 1 == 1);
        held.map(|(_, &price)| u128::from(price)).sum()
    }
}

/// All that is true of one problem under one [`Stretch`].
pub struct Oracle<'a> {
    pub case: &'a Case,
    pub stretch: Stretch,
    /// The least stretch of any plan within the rules.
    pub least_stretch: Option<Ratio>,
    /// The least cost within the limits, and then the fewest moves.
    pub optimum: Option<(Cost, u64)>,
    classes: Vec<Vec<Class>>,
}

impl<'a> Oracle<'a> {
    pub fn new(case: &'a Case, stretch: Stretch) -> Self {
        let classes = (0..case.files).map(|file| all_classes(case, file)).collect();
        let mut oracle = Self { case, stretch, least_stretch: None, optimum: None, classes };
        let least = oracle.least(None, Ratio::ONE, |so_far, class| so_far.max(class.stretch));
        oracle.least_stretch = least;
        oracle.optimum = least.and_then(|least| oracle.cheapest(oracle.limit(least)));
        oracle
    }

    /// The limit on stretch that a plan of stretch `own` is to be compared within.
    pub fn limit(&self, own: Ratio) -> Option<Ratio> {
        if self.stretch == Stretch::Least { Some(own) } else { self.given_limit() }
    }

    /// The limit on stretch that every plan must keep.
    pub fn given_limit(&self) -> Option<Ratio> {
        if let Stretch::AtMost(limit) = self.stretch { Some(limit) } else { None }
    }

    /// The least cost among the plans that a plan of stretch `own` is compared with.
    pub fn cost_at(&self, own: Ratio) -> Cost {
        let known = self.stretch != Stretch::Least || Some(own) == self.least_stretch;
        if known { self.optimum } else { self.cheapest(Some(own)) }.unwrap().0
    }

    /// The sets of holders that would do for `file` within `limit`, whatever the other files take.
    pub fn classes(&self, file: usize, limit: Option<Ratio>) -> impl Iterator<Item = &Class> {
        self.classes[file].iter().filter(move |class| limit.is_none_or(|it| class.stretch <= it))
    }

    /// What all slots cost at `prices`. A site counts for no more than one copy of each file.
    pub fn rent(&self, prices: &[u64]) -> u128 {
        let rent = |site| u128::from(prices[site]) * slots(self.case, site) as u128;
        (0..self.case.sites()).map(rent).sum()
    }

    fn cheapest(&self, limit: Option<Ratio>) -> Option<(Cost, u64)> {
        self.least(limit, (0, 0), |(cost, moves), class| (cost + class.cost, moves + class.moves))
    }

    /// The least value of any plan within `limit`, where `add` takes in one file and keeps order.
    fn least<T: Copy + Ord>(
        &self,
        limit: Option<Ratio>,
        start: T,
        add: impl Fn(T, &Class) -> T,
    ) -> Option<T> {
        // A state is a number with one digit for the slots used at each site, and the moves on top.
        let (case, mut loads) = (self.case, 1);
        let mut place = Vec::new();
        for site in 0..case.sites() {
            place.push(loads as u64);
            loads *= slots(case, site) + 1;
        }
        let cells = (case.sites() * case.files) as u64;
        let states = loads * (case.max_moves.unwrap_or(0).min(cells) as usize + 1);
        let full = |state: usize| {
            let used = |site: usize| state / place[site] as usize % (slots(case, site) + 1);
            let sites = (0..case.sites()).filter(|&site| used(site) == slots(case, site));
            sites.fold(0, |set, site| set | 1 << site)
        };

        let mut values = vec![None; states];
        values[0] = Some(start);
        for file in 0..case.files {
            let step = |class: &Class| {
                let moves = case.max_moves.map_or(0, |_| class.moves as usize);
                class.price(&place) as usize + moves * loads
            };
            let steps: Vec<_> = self.classes(file, limit).map(|it| (it, step(it))).collect();
            let mut next = vec![None; states];
            for (state, value) in values.iter().enumerate() {
                let Some(value) = *value else { continue };
                let full = full(state);
                for (class, step) in steps.iter().filter(|(class, _)| class.sites & full == 0) {
                    if let Some(best) = next.get_mut(state + step) {
                        let value = add(value, class);
                        *best = Some(best.map_or(value, |best: T| best.min(value)));
                    }
                }
            }
            values = next;
        }
        values.into_iter().flatten().min()
    }
}

fn slots(case: &Case, site: usize) -> usize {
    case.files.min(case.capacity[site] as usize)
}

fn all_classes(case: &Case, file: usize) -> Vec<Class> {
    let Some(floors) = case.floors() else { return Vec::new() };
    let class = |sites: u32| {
        let holders: Vec<_> = (0..case.sites()).filter(|site| sites >> site & 1 == 1).collect();
        let fits = holders.iter().all(|&site| case.capacity[site] > 0);
        (fits && case.suits(file, &holders)).then(|| Class {
            sites,
            stretch: case.file_stretch(file, &holders, &floors),
            cost: case.file_cost(file, &holders),
            moves: case.file_moves(file, &holders),
        })
    };
    (1..1 << case.sites()).filter_map(class).collect()
}

#[test]
fn the_oracle_agrees_with_trying_every_placement() {
    for_all(200, (cases(4, 4), stretches()), |(case, stretch)| {
        let (oracle, naive) = (Oracle::new(&case, stretch), case.optimum(stretch));
        assert_eq!(oracle.optimum, naive.as_ref().map(|best| (best.cost, best.moves)));
        assert!(naive.is_none_or(|best| oracle.least_stretch == Some(best.least_stretch)));
    });
}
