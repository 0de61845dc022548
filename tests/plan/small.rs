//! The planners for small parts.

use geoplace::plan::small;
use geoplace::{Budget, Ended, Error, Outcome, Plan, Ratio, Stretch, Workspace};
use proptest::prelude::*;

use crate::common::{Case, stretches, with_rules};
use crate::for_all;
use crate::generate::{alike, extreme, problems, tangled};
use crate::judge::{AMPLE, check_plan};
use crate::oracle::Oracle;
use crate::store::Store;

fn buffer(case: &Case) -> Vec<u8> {
    vec![0xA5; small::workspace_size(case.sites(), case.files, case.list.len())]
}

fn proof_buffer(case: &Case) -> Vec<u8> {
    vec![0xA5; small::prove_workspace_size(case.sites(), case.files, case.list.len())]
}

/// Runs the compact proof, and checks everything that the outcome claims.
fn prove<'w>(oracle: &Oracle, budget: &mut Budget, memory: &'w mut [u8]) -> Outcome<'w> {
    let problem = oracle.case.problem();
    let outcome = small::prove(&problem, oracle.stretch, budget, Workspace::new(memory)).unwrap();
    oracle.check_claims(outcome);
    outcome
}

/// With ample steps it has the optimum and its proof, or proves that there is no plan.
fn settles((case, stretch): (Case, Stretch)) {
    let (oracle, budget) = (Oracle::new(&case, stretch), &mut Budget::max_steps(AMPLE));
    match prove(&oracle, budget, &mut proof_buffer(&case)) {
        Outcome::Plan(plan) => assert!(plan.optimal && plan.cost == oracle.optimum.unwrap().0),
        outcome => assert!(matches!(outcome, Outcome::Impossible(_)), "undecided"),
    }
    assert_eq!(budget.ended(), Ended::Finished);
}

#[test]
fn it_claims_nothing_false_and_seldom_misses_a_plan() {
    let (mut possible, mut missed) = (0, 0);
    for_all(
        200,
        (problems(), prop_oneof![3 => Just(AMPLE), 1 => 0..20_000u64]),
        |((case, stretch), steps)| {
            let (oracle, mut memory) = (Oracle::new(&case, stretch), buffer(&case));
            let budget = &mut Budget::max_steps(steps);
            let outcome =
                small::plan(&case.problem(), stretch, budget, Workspace::new(&mut memory)).unwrap();
            oracle.check_claims(outcome);
            if steps == AMPLE && oracle.optimum.is_some() {
                assert_eq!(budget.ended(), Ended::Finished);
                (possible, missed) = (possible + 1, missed + u32::from(outcome.plan().is_none()));
            }
        },
    );
    assert!(possible > 50 && 20 * missed <= possible, "{missed} of {possible}");
}

#[test]
fn the_proof_agrees_with_exhaustive_search() {
    for_all(600, problems(), settles);
}

#[test]
fn the_proof_branches_where_prices_leave_a_gap() {
    for_all(60, (prop_oneof![tangled(), with_rules(tangled())], stretches()), settles);
}

#[test]
fn the_proof_skips_no_placement_of_identical_files() {
    for_all(200, (problems(), 0..=2usize), |((mut case, stretch), kinds)| {
        if kinds == 0 {
            case.demand.fill(0);
        }
        settles((alike(case, kinds.max(1)), stretch));
    });
}

#[test]
fn the_proof_holds_at_the_top_of_the_ranges() {
    for_all(100, (problems(), any::<bool>()), |((case, stretch), shift)| {
        // Prices have no room to pass such costs, so the proof may have to try every placement.
        let mut case = extreme(case, shift);
        let budget = &mut Budget::max_steps(1 << 22);
        prove(&Oracle::new(&case, stretch), budget, &mut proof_buffer(&case));
        case.demand.iter_mut().for_each(|weight| *weight >>= 8);
        settles((case, stretch));
    });
}

#[test]
fn the_proof_claims_nothing_false_wherever_its_budget_ends() {
    for_all(100, problems(), |(case, stretch)| {
        let (oracle, mut memory) = (Oracle::new(&case, stretch), proof_buffer(&case));
        let whole = &mut Budget::unlimited();
        prove(&oracle, whole, &mut memory);
        // The local search takes most of the steps, so the cuts crowd towards the end.
        for halvings in 0..12 {
            let budget = &mut Budget::max_steps(whole.steps() - (whole.steps() >> halvings));
            prove(&oracle, budget, &mut memory);
        }
    });
}

#[test]
fn the_proof_ends_within_a_gap() {
    let mut ended_early = 0;
    for_all(200, problems(), |(case, stretch)| {
        let (oracle, mut memory) = (Oracle::new(&case, stretch), proof_buffer(&case));
        let budget = &mut Budget::max_steps(AMPLE).with_gap(Ratio::new(1, 10).unwrap());
        let Some(plan) = prove(&oracle, budget, &mut memory).plan() else { return };
        assert!(10 * (plan.cost - plan.bound) <= plan.cost);
        assert!(stretch != Stretch::Least || plan.stretch_proven());
        assert_eq!(budget.ended(), if plan.optimal { Ended::Finished } else { Ended::Gap });
        ended_early += u32::from(!plan.optimal);
    });
    assert!(ended_early > 0);
}

#[test]
fn sixteen_sites_by_sixty_four_files_come_within_two_percent_and_are_proven() {
    let store = |slots| Store::new(16, 64, slots);
    let stores = [store(6), store(10).ruled(), store(12).copies(2).zones(4).ruled()];
    for ((store, seed), stretch) in
        stores.into_iter().zip(100..).flat_map(|it| [(it, Stretch::None), (it, Stretch::Least)])
    {
        let case = store.case(seed);
        let (problem, budget) = (case.problem(), || Budget::max_steps(AMPLE));
        let mut buffers = [crate::judge::buffer(&case), buffer(&case), proof_buffer(&case)];
        let [whole, small, proof] = buffers.each_mut().map(|it| Workspace::new(it));
        let [best, own, proven]: [Plan; 3] = [
            geoplace::plan(&problem, stretch, &mut budget(), whole),
            small::plan(&problem, stretch, &mut budget(), small),
            small::prove(&problem, stretch, &mut budget(), proof),
        ]
        .map(|outcome| outcome.unwrap().plan().unwrap());
        check_plan(&case, stretch, &own);
        check_plan(&case, stretch, &proven);
        assert!(best.optimal && proven.optimal && proven.cost == best.cost, "{store:?}");
        assert!(stretch == Stretch::None || own.stretch == best.stretch, "{store:?}");
        assert!(
            own.cost <= best.cost + best.cost / 50,
            "{store:?}: {} for {}",
            own.cost,
            best.cost
        );
    }
}

#[test]
fn a_workspace_one_byte_short_is_refused() {
    let (case, budget) = (Case::example(), &mut Budget::unlimited());
    let (problem, stretch) = (case.problem(), Stretch::Least);
    let (short, shorter) = (&mut proof_buffer(&case)[1..], &mut buffer(&case)[1..]);
    let refusals = [
        small::plan(&problem, stretch, budget, Workspace::new(shorter)).err(),
        small::prove(&problem, stretch, budget, Workspace::new(short)).err(),
    ];
    assert_eq!(refusals, [Some(Error::Workspace); 2]);
}
