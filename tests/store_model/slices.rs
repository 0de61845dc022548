//! A store's search in slices against the same search in one call.

use geoplace::plan::store::{self, resume};
use geoplace::{
    Budget, Demand, Ended, Error, Input, Ratio, Rules, Store, Stretch, Terms, Workspace,
};
use proptest::prelude::*;

use crate::common::{Case, cases, config, stretches};
use crate::generate::shops;
use crate::naive::Shop;

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn any_slicing_ends_as_one_call_does(
        shop in shops(cases(6, 5)),
        stretch in stretches(),
        slice in 1..20_000u64,
        limit in 0..300_000u64,
        percent in proptest::option::of(0..60u32),
        is_checked: bool,
    ) {
        let (store, rules) = (shop.store(), shop.case.list.len());
        let mut memory = vec![0; store::workspace_size(store.sites(), store.files(), rules)];
        let gap = percent.and_then(|percent| Ratio::new(percent, 100));
        let budget = &mut gap.into_iter().fold(Budget::max_steps(limit), Budget::with_gap);
        let whole = store::plan(&store, stretch, budget, Workspace::new(&mut memory)).unwrap();
        if budget.ended() == Ended::Gap {
            let plan = whole.plan().unwrap();
            let short = plan.objective - plan.objective_bound;
            prop_assert!(!plan.optimal && 100 * short <= u128::from(percent.unwrap()) * plan.objective);
        }

        let size = resume::workspace_size(store.sites(), store.files(), rules);
        let mut memory = Box::new_uninit_slice(size);
        let (problem, demand) = (store.problem(), Demand::new(store.files(), &shop.case.demand));
        let parts = (*problem.network(), demand, *problem.rules());
        let planning = match is_checked {
            true => resume::Planning::begin(&store, stretch, limit, &mut memory),
            false => resume::Planning::begin_from_parts(parts, store.terms(), stretch, limit, &mut memory),
        };
        let planning = planning.unwrap();
        let mut planning = gap.into_iter().fold(planning, resume::Planning::with_gap);
        while planning.step(slice).unwrap().is_none() {
            let figures = planning.outcome().plan().map(|it| (it.objective, it.objective_bound));
            prop_assert_eq!(figures, planning.objective());
        }
        prop_assert_eq!(format!("{:?}", planning.outcome()), format!("{whole:?}"));
        prop_assert_eq!(planning.steps(), budget.steps());
        prop_assert_eq!(planning.step(0), Ok(Some(budget.ended())));
    }
}

/// Too many files of unequal size to prove. The demand shifts a little with `day`.
fn knapsacks(day: u64) -> Shop {
    let (sites, files) = (8, 400);
    let weight = |cell: u64| cell * cell % 97 * (100 + cell * day % 11);
    let demand = (0..sites * files).map(weight).collect();
    let case = Case { demand, ..Case::line(&vec![0; sites as usize], files as usize) };
    let sizes = Some((0..files).map(|file| 100 + file * file % 311).collect());
    Shop { case, sizes, capacity: Some(vec![30_001; sites as usize]), ..Shop::default() }
}

type Last = (Vec<u8>, Vec<f64>);

/// The steps to a gap of 2%, and the plan that is within it.
fn plan_closely(store: &Store<'_>, last: Option<&Last>) -> (u64, Last) {
    let mut memory = Box::new_uninit_slice(resume::workspace_size(store.sites(), store.files(), 0));
    let planning = resume::Planning::begin(store, Stretch::None, 1 << 28, &mut memory).unwrap();
    let mut planning = planning.with_gap(Ratio::new(1, 50).unwrap());
    if let Some((placement, prices)) = last {
        planning = planning.with_last_placement(placement).unwrap();
        planning = planning.with_last_prices(prices).unwrap();
    }
    assert_eq!(planning.step(u64::MAX), Ok(Some(Ended::Gap)));
    let plan = planning.outcome().plan().unwrap();
    assert!(!plan.optimal && 50 * (plan.objective - plan.objective_bound) <= plan.objective);
    (planning.steps(), (plan.placement.to_vec(), plan.slot_prices.to_vec()))
}

#[test]
fn a_gap_ends_the_search_and_sooner_from_the_last_plan() {
    let (_, last) = plan_closely(&knapsacks(1).store(), None);
    let today = knapsacks(2);
    let [cold, warm] = [None, Some(&last)].map(|last| plan_closely(&today.store(), last).0);
    assert!(3 * warm < cold, "{warm} steps against {cold}");
}

#[test]
fn misuse_is_refused_at_once_or_by_a_slice() {
    let case = Case::example();
    let parts = (*case.problem().network(), Demand::uniform(3), Rules::default());
    let mut memory = Box::new_uninit_slice(resume::workspace_size(4, 3, 0));
    for (copies, error) in
        [(&[1, 1][..], Error::Length(Input::Copies)), (&[1, 0, 1], Error::Range(Input::Copies, 1))]
    {
        let mut terms = Terms::default();
        terms.copies = Some(copies);
        let mut planning =
            resume::Planning::begin_from_parts(parts, &terms, Stretch::None, 9, &mut memory)
                .unwrap();
        assert_eq!([planning.step(999), planning.step(999)], [Err(error); 2]);
        assert!(planning.store().is_none() && planning.outcome().plan().is_none());
        let refusal = match copies.len() {
            2 => (planning.with_last_prices(&[0.0; 3]).err(), Input::Prices),
            _ => (planning.with_last_placement(&[0; 11]).err(), Input::Placement),
        };
        assert_eq!(refusal.0, Some(Error::Length(refusal.1)));
    }
}
