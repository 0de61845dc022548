//! A store's search in slices against the same search in one call.

use geoplace::plan::store::{self, resume};
use geoplace::{Budget, Ended, Ratio, Workspace};
use proptest::prelude::*;

use crate::common::{cases, config, stretches};
use crate::generate::shops;

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn any_slicing_ends_as_one_call_does(
        shop in shops(cases(6, 5)),
        stretch in stretches(),
        slice in 1..20_000u64,
        limit in 0..300_000u64,
        percent in proptest::option::of(0..60u32),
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
        let planning = resume::Planning::begin(&store, stretch, limit, &mut memory).unwrap();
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
