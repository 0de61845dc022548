//! The search for many files, run on a few, against a list of every placement.

use std::{vec, vec::Vec};

use super::{Outcome, Plan, size, solve};
use crate::evaluate::store as judge;
use crate::model::random::Random;
use crate::plan::store::lots::Lot;
use crate::{Budget, Bulk, OneThread, Ratio, Store, Stretch, Workspace};

/// The objective and the stretch of `placement`, if it keeps every rule and row.
fn judged(store: &Store<'_>, placement: &[u8], memory: &mut [u8]) -> Option<(u128, Ratio)> {
    let mut is_valid = true;
    judge::violations(store, placement, None, Workspace::new(memory), |_| is_valid = false)
        .unwrap();
    let found =
        is_valid.then(|| judge::evaluate(store, placement, None, &[], Workspace::new(memory)))?;
    found.map(|it| (it.objective, it.reads.stretch.unwrap())).ok()
}

fn check(
    store: &Store<'_>,
    plan: &Plan<'_>,
    stretch: Stretch,
    all: &[(u128, Ratio)],
    memory: &mut [u8],
) {
    let files = store.files();
    let mut placement = vec![0; store.sites() * files];
    for file in 0..files {
        plan.placement.holders(file).for_each(|site| placement[site * files + file] = 1);
    }
    assert_eq!(
        judged(store, &placement, memory),
        Some((plan.objective, plan.stretch)),
        "{store:?}"
    );
    let is_allowed = |own: Ratio| plan.allowed_stretch.is_none_or(|most| own <= most);
    assert!(is_allowed(plan.stretch), "{store:?}");
    for &(objective, own) in all {
        assert!(plan.stretch_bound <= own, "{store:?}");
        assert!(!is_allowed(own) || plan.objective_bound <= objective, "{store:?}");
        assert!(!plan.optimal || stretch != Stretch::Least || plan.stretch <= own, "{store:?}");
    }
    let is_todays = |cell: usize| store.problem.rules.current.is_some_and(|it| it[cell] == 1);
    for cell in 0..placement.len() {
        if placement[cell] == 1
            && !is_todays(cell)
            && store.terms.slo.is_none()
            && store.terms.prices.is_none()
        {
            placement[cell] = 0;
            let fewer = judged(store, &placement, memory).filter(|it| is_allowed(it.1));
            assert!(fewer.is_none_or(|it| it.0 > plan.objective), "an idle copy in {store:?}");
            placement[cell] = 1;
        }
    }
}

#[test]
fn every_claim_is_true_and_most_stores_are_settled() {
    let cases = 400 * Lot::factor();
    let (mut possible, mut planned, mut bounded, mut refuted) = (0, 0, 0, 0);
    for seed in 0..cases {
        let random = &mut Random::new(seed);
        let (sites, files) = [(2, 4), (3, 3), (4, 2), (5, 2), (3, 2)][random.below(5)];
        let lot = Lot::draw(random, sites, files);
        let (store, loose) = (&lot.store(), Ratio::new(3, 2).unwrap());
        let stretch = [Stretch::Least, Stretch::None, Stretch::AtMost(loose)][random.below(3)];
        let memory =
            &mut vec![0; judge::workspace_size(sites, files, store.problem.rules.list.len())];
        let placements = (0..1u32 << (sites * files)).map(|bits| {
            (0..sites * files).map(|cell| (bits >> cell & 1) as u8).collect::<Vec<_>>()
        });
        let all: Vec<_> = placements.filter_map(|it| judged(store, &it, memory)).collect();
        let is_possible = all.iter().any(|it| stretch != Stretch::AtMost(loose) || it.1 <= loose);

        let bulk = Bulk::from(*store);
        let mut buffer = vec![0; size(&bulk, 1)];
        // Its claims are checked, and it gives a plan's objective and bound, or whether it has a refutation.
        let mut search = |budget: &mut Budget<'_>| match solve(
            &bulk,
            stretch,
            &OneThread,
            budget,
            Workspace::new(&mut buffer),
        )
        .unwrap()
        {
            Outcome::Plan(plan) => {
                assert!(is_possible, "{store:?}");
                check(store, &plan, stretch, &all, memory);
                Ok((plan.objective, plan.objective_bound))
            }
            Outcome::Impossible(_) => {
                assert!(!is_possible, "{store:?}");
                Err(true)
            }
            Outcome::Undecided => Err(false),
        };
        let whole = &mut Budget::max_steps(1 << 23);
        match search(whole) {
            Ok((objective, bound)) => {
                planned += 1;
                bounded += u64::from(bound > objective / 2);
            }
            Err(is_refuted) => refuted += u64::from(is_refuted),
        }
        let left_out = random.below(1 + whole.steps() as usize / 2) as u64;
        _ = search(&mut Budget::max_steps(whole.steps() - left_out));
        possible += u64::from(is_possible);
    }
    let counts = (cases, possible, planned, bounded, refuted);
    assert!(possible > cases / 4 && 20 * planned > 19 * possible, "{counts:?}");
    assert!(2 * bounded > planned && 5 * refuted > 4 * (cases - possible), "{counts:?}");
}
