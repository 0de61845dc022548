//! The pricer against a list of every class.

use core::pin::pin;
use std::{vec, vec::Vec};

use super::{Effort, Pricer};
use crate::model::bits;
use crate::model::random::Random;
use crate::pace::Pace;
use crate::plan::store::formulation::{Formulation, Goal};
use crate::plan::store::memory::Memory;
use crate::{
    Budget, Demand, NO_LIMIT, NO_LINK, Network, Place, Problem, Quorum, Ratio, Rule, RuleKind,
    Rules, Slo, Store, Terms, Workspace,
};

fn table<T>(length: usize, mut entry: impl FnMut() -> T) -> Vec<T> {
    (0..length).map(|_| entry()).collect()
}

/// Runs `check` on a store of one file that draws its terms by lot.
fn with_store(random: &mut Random, check: impl FnOnce(&Store<'_>, &mut Random)) {
    let sites = 2 + random.below(9);
    let places = table(sites, || random.below(100));
    let gaps = random.below(8) == 0;
    let mut rtt = table(sites * sites, || random.below(12) as u32);
    for (cell, rtt) in rtt.iter_mut().enumerate() {
        *rtt += places[cell / sites].abs_diff(places[cell % sites]) as u32;
        *rtt = if gaps && random.below(6) == 0 { NO_LINK } else { *rtt };
    }
    let capacity = table(sites, || u32::from(random.below(12) > 0));
    let [reads, writes] =
        [(); 2].map(|()| table(sites, || (random.below(3) * random.below(50)) as u64));
    let [zones, regions] = [sites, 3].map(|count| table(sites, || random.below(count) as u32));
    let level = 25 + random.below(60) as u32;
    let levels = table(sites, || if random.below(4) == 0 { NO_LIMIT } else { level });
    let pins = table(random.below(3), || {
        Rule::new(RuleKind::Pin, Place::Region(random.below(3) as u32), 0)
    });
    let copies = 1 + random.below(4) as u32;
    let most = [copies + random.below(3) as u32];
    let quorum =
        [Quorum::Majority, Quorum::All, Quorum::Zones(1), Quorum::Zones(3)][random.below(4)];
    let per_zone = 1 + random.below(2) as u32;
    let mut one_in = |count| random.below(count) == 0;
    let rules = Rules {
        copies,
        zones: one_in(2).then_some(&zones),
        regions: Some(&regions),
        list: if one_in(4) { &pins } else { &[] },
        max_latency: one_in(2).then_some(&levels),
        ..Rules::default()
    };
    let terms = Terms {
        max_copies: one_in(2).then_some(&most),
        max_per_zone: one_in(3).then_some(per_zone),
        writes: one_in(2).then_some(&writes),
        quorum,
        survive: one_in(3),
        slo: one_in(3).then_some(Slo::new(Ratio::ONE, 20)),
        ..Terms::default()
    };
    let problem = Problem::new(Network::new(&rtt, &capacity).unwrap(), Demand::new(1, &reads));
    check(&Store::new(problem.unwrap().with_rules(rules).unwrap(), terms).unwrap(), random);
}

/// Prices the store's file under some decisions. Says whether it has a class.
async fn agrees(store: &Store<'_>, random: &mut Random, pace: &Pace) -> bool {
    let (sites, mut buffer) = (store.sites(), vec![0; 1 << 14]);
    let memory = &mut Memory { workspace: Workspace::new(&mut buffer), pace };
    let form = &Formulation::new(store, memory).await.unwrap();
    let mut pricer = Pricer::new(form, memory).await.unwrap();
    let (goal, dearest) =
        ([Goal::Any, Goal::Latency][random.below(2)], [2, 300, 5000][random.below(3)]);
    pricer.copy_prices.fill_with(|| random.below(dearest) as f64);
    let (mut open, mut possible) = ([0], [form.allowed[0][0]]);
    bits::retain(&mut possible, |_| random.below(12) > 0);
    bits::members(&possible)
        .filter(|_| random.below(12) == 0)
        .for_each(|it| bits::insert(&mut open, it));
    let slow_price = random.below(40) as f64;

    pricer.load(form, goal, 0, slow_price, pace);
    let classes = (0..1 << sites).filter(|it| it & open[0] == open[0] && it & !possible[0] == 0);
    let values = classes.filter_map(|it| Some(pricer.quote.value(&[it], form.measure(0, &[it])?)));
    let least = values.min();
    for (precision, nodes) in [(63, usize::MAX), (4, usize::MAX), (63, 0), (63, 3)] {
        pricer.load(form, goal, 0, slow_price, pace);
        let bound = pricer.solve(form, (&open, &possible), Effort { precision, nodes }, pace).await;
        assert_eq!(pricer.has_class(), least.is_some(), "{store:?}");
        let Some(least) = least else { return false };
        pricer.descend(form, (&open, &possible), pace).await;
        assert!((bound..=pricer.best.value).contains(&least), "{store:?}");
        assert!(
            bits::is_subset(&open, pricer.best.class)
                && bits::is_subset(pricer.best.class, &possible)
        );
        assert!(nodes < usize::MAX || bound >= least - (least >> precision), "{store:?}");
    }
    true
}

#[test]
fn the_bound_is_true_at_any_effort_and_exact_at_full_effort() {
    let factor = std::env::var("GEOPLACE_TEST_FACTOR").map_or(1, |text| text.parse().unwrap());
    let (cases, mut with_class) = (8000 * factor, 0);
    for seed in 0..cases {
        with_store(&mut Random::new(seed), |store, random| {
            let pace = Pace::default();
            let check = pin!(agrees(store, random, &pace));
            with_class += u64::from(pace.run(check, &mut Budget::unlimited(), |_| {}).unwrap());
        });
    }
    assert!((cases / 3..cases * 9 / 10).contains(&with_class), "{with_class} of {cases}");
}
