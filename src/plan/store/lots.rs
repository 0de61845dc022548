//! Stores for unit tests, which draw their terms by lot.

use std::vec::Vec;

use crate::model::random::Random;
use crate::{
    Demand, Minimise, NO_LIMIT, NO_LINK, Network, Place, Problem, Quorum, Ratio, Rule, RuleKind,
    Rules, Slo, Store, Terms,
};

fn table<T>(length: usize, mut entry: impl FnMut() -> T) -> Vec<T> {
    (0..length).map(|_| entry()).collect()
}

pub(super) struct Lot {
    rtt: Vec<u32>,
    slots: Vec<u32>,
    files: usize,
    reads: Vec<u64>,
    writes: Option<Vec<u64>>,
    sizes: Option<Vec<u64>>,
    zones: Option<Vec<u32>>,
    regions: Vec<u32>,
    levels: Option<Vec<u32>>,
    list: Vec<Rule>,
    current: Option<Vec<u8>>,
    most: Option<Vec<u32>>,
    prices: Option<Vec<u32>>,
    rules: Rules<'static>,
    terms: Terms<'static>,
}

impl Lot {
    /// What the cases of a test are multiplied by.
    pub(super) fn factor() -> u64 {
        std::env::var("GEOPLACE_TEST_FACTOR").map_or(1, |text| text.parse().unwrap())
    }

    /// The sites lie along a line. A single file has rules more often than each of several.
    pub(super) fn draw(random: &mut Random, sites: usize, files: usize) -> Self {
        let places = table(sites, || random.below(100));
        let (gaps, cells, rarely) =
            (random.below(8) == 0, sites * files, if files == 1 { 1 } else { 3 });
        let mut rtt = table(sites * sites, || random.below(12) as u32);
        for (cell, rtt) in rtt.iter_mut().enumerate() {
            *rtt += places[cell / sites].abs_diff(places[cell % sites]) as u32;
            *rtt = if gaps && random.below(6) == 0 { NO_LINK } else { *rtt };
        }
        let slots = table(sites, || {
            u32::from(random.below(12) > 0) * (1 + random.below(2 * files - 1)) as u32
        });
        let [reads, writes] =
            [(); 2].map(|()| table(cells, || (random.below(3) * random.below(50)) as u64));
        let [zones, regions] = [sites, 3].map(|count| table(sites, || random.below(count) as u32));
        let level = 25 + random.below(60) as u32;
        let levels = table(sites, || if random.below(4) == 0 { NO_LIMIT } else { level });
        let list = table(random.below(3), || {
            let kind =
                [RuleKind::Pin, RuleKind::Pin, RuleKind::Forbid, RuleKind::Only][random.below(4)];
            Rule::new(kind, Place::Region(random.below(3) as u32), random.below(files) as u32)
        });
        let copies = 1 + (random.below(4) / rarely) as u32;
        let most = table(files, || copies + random.below(3) as u32);
        let (sizes, current) =
            (table(files, || random.below(3) as u64), table(cells, || random.below(2) as u8));
        let prices = table(sites, || random.below(5) as u32);
        let quorum =
            [Quorum::Majority, Quorum::All, Quorum::Zones(1), Quorum::Zones(3)][random.below(4)];
        let (per_zone, moves) = (1 + random.below(2) as u32, random.below(4) as u64);
        let mut one_in = |count| random.below(count) == 0;
        let (has_current, has_prices) = (files > 1 && one_in(3), files > 1 && one_in(5));
        Self {
            rtt,
            slots,
            files,
            reads,
            writes: one_in(2 * rarely).then_some(writes),
            sizes: (files > 1 && one_in(3)).then_some(sizes),
            zones: one_in(2).then_some(zones),
            regions,
            levels: one_in(2 * rarely).then_some(levels),
            list: if one_in(4) { list } else { Vec::new() },
            current: has_current.then_some(current),
            most: one_in(2 * rarely).then_some(most),
            prices: has_prices.then_some(prices),
            rules: Rules {
                copies,
                max_moves: (has_current && one_in(2)).then_some(moves),
                ..Rules::default()
            },
            terms: Terms {
                max_per_zone: one_in(3 * rarely).then_some(per_zone),
                quorum,
                survive: one_in(3 * rarely),
                slo: one_in(3 * rarely).then_some(Slo::new(Ratio::new(1, 2).unwrap(), 20)),
                min_gain: u32::from(one_in(3)),
                minimise: if has_prices { Minimise::Bill } else { Minimise::Latency },
                ..Terms::default()
            },
        }
    }

    pub(super) fn store(&self) -> Store<'_> {
        let rules = Rules {
            zones: self.zones.as_deref(),
            regions: Some(&self.regions),
            list: &self.list,
            max_latency: self.levels.as_deref(),
            current: self.current.as_deref(),
            ..self.rules
        };
        let terms = Terms {
            sizes: self.sizes.as_deref(),
            max_copies: self.most.as_deref(),
            writes: self.writes.as_deref(),
            prices: self.prices.as_deref(),
            ..self.terms
        };
        let network = Network::new(&self.rtt, &self.slots).unwrap();
        let problem = Problem::new(network, Demand::new(self.files, &self.reads)).unwrap();
        Store::new(problem.with_rules(rules).unwrap(), terms).unwrap()
    }
}
