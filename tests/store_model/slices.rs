//! A store's search in slices against the same search in one call.

use geoplace::plan::store::{self, resume};
use geoplace::{Budget, Workspace};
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
    ) {
        let (store, rules) = (shop.store(), shop.case.list.len());
        let mut memory = vec![0; store::workspace_size(store.sites(), store.files(), rules)];
        let budget = &mut Budget::max_steps(limit);
        let whole = store::plan(&store, stretch, budget, Workspace::new(&mut memory)).unwrap();

        let size = resume::workspace_size(store.sites(), store.files(), rules);
        let mut memory = Box::new_uninit_slice(size);
        let mut planning = resume::Planning::begin(&store, stretch, limit, &mut memory).unwrap();
        while planning.step(slice).unwrap().is_none() {
            let figures = planning.outcome().plan().map(|it| (it.objective, it.objective_bound));
            prop_assert_eq!(figures, planning.objective());
        }
        prop_assert_eq!(format!("{:?}", planning.outcome()), format!("{whole:?}"));
        prop_assert_eq!(planning.steps(), budget.steps());
        prop_assert_eq!(planning.step(0), Ok(Some(budget.ended())));
    }
}
