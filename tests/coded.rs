//! The coded search against every binary code, every plain plan and every budget.

mod common;

use common::Case;
use geoplace::code::{self, Code};
use geoplace::plan::Witness;
use geoplace::plan::coded::{self, Outcome, Plan};
use geoplace::{
    Budget, Cost, Error, Input, Place, Progress, Ratio, Rule, RuleKind, Site, Stretch, Workspace,
};
use proptest::prelude::*;

const FLOOR: Stretch = Stretch::AtMost(Ratio::ONE);

fn memory(case: &Case) -> Vec<u8> {
    let slots = case.problem().network().slots() as usize;
    vec![0xA5; coded::workspace_size(case.sites(), case.files, slots, case.list.len())]
}

/// Searches, and has any plan judged.
fn search<'w>(
    case: &Case,
    stretch: Stretch,
    budget: &mut Budget,
    memory: &'w mut [u8],
) -> Outcome<'w> {
    let outcome = coded::plan(&case.problem(), stretch, budget, Workspace::new(memory)).unwrap();
    if let Some(plan) = outcome.plan() {
        assert_eq!(figures(case, &plan.code, stretch), Some((plan.stretch, plan.cost)));
        assert!(plan.bound <= plan.cost && (plan.bound == plan.cost || !plan.optimal));
        assert!(plan.plain.is_none_or(|plain| !plain.within_limits || plan.cost <= plain.cost));
        assert!(plan.code.holders().is_sorted());
        for slot in 0..plan.code.slots() {
            let terms: Vec<_> = plan.code.terms(slot).collect();
            assert!(terms.len() > 1 || terms[0].1 == 1);
        }
    }
    outcome
}

fn best<'w>(case: &Case, stretch: Stretch, memory: &'w mut [u8]) -> Plan<'w> {
    search(case, stretch, &mut Budget::unlimited(), memory).plan().unwrap()
}

/// The stretch and cost of a code that keeps every limit and rule.
fn figures(case: &Case, code: &Code, stretch: Stretch) -> Option<(Ratio, Cost)> {
    let mut memory =
        vec![0; code::workspace_size(case.sites(), case.files, code.slots(), case.list.len())];
    let found = code::evaluate(&case.problem(), code, &[], Workspace::new(&mut memory)).ok()?;
    let is_quick = |reader| case.level(reader).is_none_or(|level| found.worst[reader] <= level);
    let keeps = (found.broken_rule, found.short_of_copies) == (None, None)
        && (0..case.sites()).all(is_quick)
        && !matches!(stretch, Stretch::AtMost(limit) if found.stretch > limit);
    keeps.then_some((found.stretch, found.cost))
}

/// What plans are compared by.
fn rank((own, cost): (Ratio, Cost), stretch: Stretch) -> (Option<Ratio>, Cost) {
    ((stretch == Stretch::Least).then_some(own), cost)
}

/// The figures and the coded slots of every binary code that keeps the limits and rules.
fn binary_codes(case: &Case, stretch: Stretch) -> Vec<((Ratio, Cost), usize)> {
    let site = |site: usize| vec![site as Site; case.files.min(case.capacity[site] as usize)];
    let holders: Vec<Site> = (0..case.sites()).flat_map(site).collect();
    let cells = holders.len() * case.files;
    let judge = |bits: u32| {
        let generator: Vec<u8> = (0..cells).map(|cell| (bits >> cell & 1) as u8).collect();
        let code = Code::new(case.files, &holders, &generator).unwrap();
        Some((figures(case, &code, stretch)?, code.coded_slots()))
    };
    (0..1 << cells).filter_map(judge).collect()
}

/// `case` with no current placement, and with its slots cut until the generator has few cells.
fn cut(mut case: Case, cells: usize) -> Case {
    (case.current, case.max_moves) = (None, None);
    while case.capacity.iter().sum::<u32>() as usize * case.files > cells {
        *case.capacity.iter_mut().max().unwrap() -= 1;
    }
    case
}

/// Sites scattered over a plane, with uneven demand.
fn scattered(sites: usize, files: usize, slots: u32) -> Case {
    let noise =
        |index: usize| (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).swap_bytes() % 997;
    let point =
        |site: usize| [noise(site * site), noise(site * site * site + 50)].map(|at| at as f64);
    let rtt = (0..sites * sites).map(|cell| {
        let (from, to) = (point(cell / sites), point(cell % sites));
        (from[0] - to[0]).hypot(from[1] - to[1]) as u32
    });
    let demand = (0..sites * files).map(|cell| noise(cell) * 8 / (cell % files + 8) as u64);
    Case { rtt: rtt.collect(), demand: demand.collect(), ..Case::line(&vec![slots; sites], files) }
}

fn example_1() -> Case {
    Case {
        rtt: [0, 2, 7, 2, 2, 0, 5, 2, 7, 5, 0, 5, 2, 2, 5, 0].map(|ms| 1000 * ms).to_vec(),
        demand: vec![200, 25, 25, 25, 200, 25, 25, 25, 200, 25, 25, 200],
        ..Case::line(&[1; 4], 3)
    }
}

proptest! {
    #![proptest_config(common::config(120))]

    #[test]
    fn no_binary_code_is_better_or_under_the_bound(
        case in prop_oneof![common::plain_cases(5, 3), common::cases(5, 3)],
        stretch in common::stretches(),
    ) {
        let case = cut(case, 12);
        let (mut memory, codes) = (memory(&case), binary_codes(&case, stretch));
        let outcome = search(&case, stretch, &mut Budget::unlimited(), &mut memory);
        prop_assert!(outcome.plan().is_some() || codes.is_empty(), "{:?}", outcome);
        if let Some(plan) = outcome.plan() {
            let own = (rank((plan.stretch, plan.cost), stretch), plan.code.coded_slots());
            for (figures, mixed) in codes {
                prop_assert!(own <= (rank(figures, stretch), mixed), "{:?} {:?}", plan, figures);
                prop_assert!(plan.bound <= figures.1);
            }
        }
    }

    #[test]
    fn no_plain_plan_is_better_and_the_best_is_set_beside_it(
        case in common::cases(5, 4),
        stretch in common::stretches(),
    ) {
        let case = cut(case, usize::MAX);
        let mut memory = memory(&case);
        let outcome = search(&case, stretch, &mut Budget::unlimited(), &mut memory);
        let within = case.optimum(stretch);
        prop_assert!(outcome.plan().is_some() || within.is_none());
        if let Some(plan) = outcome.plan() {
            let plain = within.clone().or_else(|| case.optimum(Stretch::Least));
            prop_assert_eq!(plan.plain.map(|it| (it.cost, it.optimal)), plain.map(|it| (it.cost, true)));
            if let Some(plain) = within {
                let theirs = (case.stretch(&plain.placement).unwrap(), plain.cost);
                prop_assert!(rank((plan.stretch, plan.cost), stretch) <= rank(theirs, stretch));
            }
        }
    }

    #[test]
    fn without_rules_enough_slots_always_give_a_code_at_the_floor(case in common::plain_cases(7, 5)) {
        let mut memory = memory(&case);
        let outcome = search(&case, FLOOR, &mut Budget::max_steps(100_000), &mut memory);
        match case.floor(0) {
            Some(_) => prop_assert!(outcome.plan().is_some()),
            None => assert!(matches!(outcome, Outcome::Impossible(Witness::Slots { .. }))),
        }
    }
}

#[test]
fn example_1_reaches_the_papers_code_with_one_xor() {
    let case = example_1();
    let mut memory = memory(&case);
    let plan = best(&case, FLOOR, &mut memory);
    assert_eq!((plan.cost, plan.optimal), (950_000, false));
    assert_eq!(plan.code.generator(), [1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1]);
    assert_eq!(plan.plain.map(|plain| (plain.cost, plain.within_limits)), Some((1_250_000, true)));
}

#[test]
fn under_uniform_demand_a_plain_plan_at_the_floor_is_optimal() {
    let case = Case { demand: vec![1; 12], ..example_1() };
    let mut memory = memory(&case);
    let plan = best(&case, Stretch::Least, &mut memory);
    assert_eq!((plan.cost, plan.optimal, plan.code.coded_slots()), (22_000, true, 0));
}

#[test]
fn a_few_coded_slots_meet_floors_that_no_plain_plan_does() {
    let case = scattered(16, 5, 1);
    let mut memory = memory(&case);
    let plan =
        search(&case, FLOOR, &mut Budget::max_steps(30_000_000), &mut memory).plan().unwrap();
    let plain = plan.plain.unwrap();
    assert!(plain.optimal && plain.stretch > Ratio::ONE && !plain.within_limits);
    assert!((1..=5).contains(&plan.code.coded_slots()) && plan.cost < plain.cost * 5 / 4);
}

#[test]
fn more_files_than_the_field_has_elements_still_meet_every_floor() {
    let case = scattered(12, 260, 65);
    let mut memory = memory(&case);
    let mut stop = |progress: &Progress| progress.stretch == Some(Ratio::ONE);
    let mut budget = Budget::unlimited().with_stop(&mut stop);
    let plan = search(&case, FLOOR, &mut budget, &mut memory).plan().unwrap();
    assert!(plan.code.coded_slots() > 0);
}

#[test]
fn every_budget_gives_a_valid_result_that_more_steps_only_improve() {
    let mut ruled = scattered(8, 5, 2);
    ruled.list = vec![
        Rule::new(RuleKind::Pin, Place::Site(0), 4),
        Rule::new(RuleKind::Forbid, Place::Site(1), 0),
    ];
    for case in [scattered(10, 4, 1), scattered(5, 70, 20), ruled] {
        let (mut memory, mut last) = (memory(&case), None);
        for steps in (0..46).map(|power| 1.45f64.powi(power) as u64 - 1) {
            let outcome = search(&case, FLOOR, &mut Budget::max_steps(steps), &mut memory);
            assert!(!matches!(outcome, Outcome::Impossible(_)));
            let cost = outcome.plan().map(|plan| plan.cost);
            assert!(last.is_none() || cost.is_some_and(|cost| Some(cost) <= last), "{steps} steps");
            last = cost;
        }
        assert!(last.is_some());
    }
}

#[test]
fn the_callback_is_never_far_off_and_a_stop_is_prompt() {
    let mut banned = scattered(40, 6, 1);
    banned.list = vec![Rule::new(RuleKind::Forbid, Place::Site(1), 0)];
    // The small cases get as far as annealing; the large ones have the longest loops before it.
    let cases = [
        scattered(16, 5, 1),
        scattered(5, 70, 20),
        banned,
        scattered(160, 64, 1),
        scattered(6, 260, 65),
    ];
    for case in cases {
        let mut memory = memory(&case);
        for steps in [50_000, 2_000_000, 20_000_000] {
            let (mut last, mut gap) = (0, 0);
            let mut stop = |progress: &Progress| {
                gap = gap.max(progress.steps - std::mem::replace(&mut last, progress.steps));
                false
            };
            let mut budget = Budget::max_steps(steps).with_stop(&mut stop);
            search(&case, FLOOR, &mut budget, &mut memory);
            let (used, sites) = (budget.steps(), case.sites());
            assert!(
                gap.max(used - last) <= 2 * Budget::STOP_INTERVAL,
                "{sites}: {gap} {last} {used}"
            );
        }
    }
}

#[test]
fn what_no_code_can_do_is_called_impossible() {
    let witness = |case: &Case, expected: Witness| {
        let mut memory = memory(case);
        let outcome = search(case, FLOOR, &mut Budget::unlimited(), &mut memory);
        assert!(matches!(outcome, Outcome::Impossible(found) if found == expected), "{outcome:?}");
    };
    let case = Case::line(&[1; 4], 3);
    let levels = Some(vec![30, 30, 30, 10]);
    witness(
        &Case { max_latency: levels, ..case.clone() },
        Witness::Reader { reader: 3, available: 2 },
    );
    witness(&Case { copies: 2, ..case.clone() }, Witness::Slots { needed: 6, available: 4 });
    let everywhere = (0..4).map(|site| Rule::new(RuleKind::Forbid, Place::Site(site), 1));
    witness(&Case { list: everywhere.collect(), ..case.clone() }, Witness::File(1));
    let both = (0..2).map(|file| Rule::new(RuleKind::Only, Place::Site(0), file));
    witness(&Case { list: both.collect(), ..case }, Witness::Search);
}

#[test]
fn misuse_and_rules_that_it_cannot_honour_are_refused() {
    let refusal = |case: &Case, stretch, bytes| {
        let mut memory = vec![0; bytes];
        let workspace = Workspace::new(&mut memory);
        coded::plan(&case.problem(), stretch, &mut Budget::max_steps(1_000_000), workspace).err()
    };
    let (case, least) = (example_1(), coded::min_workspace_size(4, 3, 4, 0));
    assert_eq!(refusal(&case, FLOOR, least), None);
    assert_eq!(refusal(&case, FLOOR, least - 1), Some(Error::Workspace));
    let half = Stretch::AtMost(Ratio::new(1, 2).unwrap());
    assert_eq!(refusal(&case, half, least), Some(Error::Range(Input::Stretch, 0)));
    let running = Case { current: Some(vec![0; 12]), ..case };
    assert_eq!(refusal(&running, FLOOR, least), Some(Error::Unsupported(Input::Current)));
    let capped = Case { max_moves: Some(2), ..running };
    assert_eq!(refusal(&capped, FLOOR, least), Some(Error::Unsupported(Input::MaxMoves)));
}
