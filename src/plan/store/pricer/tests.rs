//! The pricer against a list of every class.

use core::pin::pin;
use std::vec;

use super::{Effort, Pricer};
use crate::model::bits;
use crate::model::random::Random;
use crate::pace::Pace;
use crate::plan::store::formulation::{Formulation, Goal};
use crate::plan::store::lots::Lot;
use crate::plan::store::memory::Memory;
use crate::{Budget, Store, Workspace};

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
    let (cases, mut with_class) = (8000 * Lot::factor(), 0);
    for seed in 0..cases {
        let (random, pace) = (&mut Random::new(seed), Pace::default());
        let sites = 2 + random.below(9);
        let lot = Lot::draw(random, sites, 1);
        let store = lot.store();
        let check = pin!(agrees(&store, random, &pace));
        with_class += u64::from(pace.run(check, &mut Budget::unlimited(), |_| {}).unwrap());
    }
    assert!((cases / 3..cases * 9 / 10).contains(&with_class), "{with_class} of {cases}");
}
