//! The whole method and its cost tables against exhaustive search.

use geoplace::coloring::Coloring;
use geoplace::plan::paper::{self, Outcome, Plan};
use geoplace::{
    Budget, Cost, Error, Input, MAX_RTT, MAX_WEIGHT, Place, Progress, Ratio, Rule, RuleKind, Rules,
    Stretch, Workspace, plan,
};
use proptest::prelude::*;

use crate::naive::{Case, SHARES, case};

/// Solves `case` in a dirty workspace of the least size.
pub fn with_outcome<T>(case: &Case, budget: &mut Budget<'_>, then: impl FnOnce(Outcome) -> T) -> T {
    let mut memory = vec![0xA5; paper::workspace_size(case.sites(), case.files)];
    then(paper::plan(&case.problem(), budget, Workspace::new(&mut memory)).unwrap())
}

pub fn solved(outcome: Outcome<'_>) -> Plan<'_> {
    match outcome {
        Outcome::Plan(solution) => solution,
        other => panic!("{other:?}"),
    }
}

/// The proven least cost, or `None` if the case is proven not colorable.
fn least_cost(case: &Case) -> Option<Cost> {
    with_outcome(case, &mut Budget::unlimited(), |outcome| {
        let best = (outcome != Outcome::Impossible).then(|| solved(outcome))?;
        assert!(best.optimal);
        check(case, &best);
        Some(best.cost)
    })
}

/// The least cost with every file within every floor, admissible or not.
fn planned_cost(case: &Case) -> Option<Cost> {
    let mut memory = vec![0; plan::workspace_size(case.sites(), case.files, 0)];
    let (budget, workspace) = (&mut Budget::unlimited(), Workspace::new(&mut memory));
    let outcome = plan(&case.problem(), Stretch::AtMost(Ratio::ONE), budget, workspace);
    outcome.unwrap().plan().map(|plan| plan.cost)
}

/// Checks that the cost is the placement's by equations (3), (7) and (8).
fn check(case: &Case, solution: &Plan<'_>) {
    assert_eq!(case.checked_cost(solution.placement), solution.cost);
    let (problem, coloring, files) = (case.problem(), solution.coloring, case.files);
    let mut transmit = vec![7; coloring.slots().count() * files];
    paper::transmit_costs(&problem, &coloring, &mut transmit).unwrap();
    let mut colors = vec![7; files * files];
    paper::color_costs(&problem, &coloring, &mut colors).unwrap();

    let mut sums = vec![0; files * files];
    for ((site, color), row) in coloring.slots().zip(transmit.chunks(files)) {
        assert_eq!(solution.placement[site * files + solution.file_of[color] as usize], 1);
        sums[color * files..].iter_mut().zip(row).for_each(|(sum, cost)| *sum += cost);
    }
    assert_eq!(sums, colors);
    let matched = colors.chunks(files).zip(solution.file_of).map(|(row, &file)| row[file as usize]);
    assert_eq!(matched.sum::<Cost>(), solution.cost);
}

proptest! {
    #![proptest_config(crate::seeded(800))]

    #[test]
    fn the_cost_is_the_least_of_all_admissible_placements(case in case(7, 7, 4)) {
        let expected = case.admissible().into_iter().map(|(_, cost)| cost).min();
        prop_assert_eq!(least_cost(&case).map(|cost| cost * SHARES), expected);
    }

    #[test]
    fn sites_with_capacities_agree_with_their_sub_nodes(case in case(6, 10, 6)) {
        prop_assert_eq!(least_cost(&case).map(|cost| cost * SHARES), least_cost(&case.split()));
    }

    #[test]
    fn the_planner_is_never_worse_at_a_stretch_of_1(case in case(6, 10, 5)) {
        if let Some(cost) = least_cost(&case) {
            prop_assert!(planned_cost(&case).is_some_and(|planned| planned <= cost));
        }
    }

    /// Section IV: with equal demand, every admissible placement has the least average of any code.
    #[test]
    fn equal_demand_costs_the_sum_of_the_nearest_rtts(mut case in case(8, 12, 4)) {
        case.demand.fill(1);
        let network = case.network();
        let rtts = (0..case.sites()).flat_map(|v| (1..=case.files).map(move |k| network.floor(v, k)));
        let sum: Option<Cost> = rtts.map(|rtt| rtt.map(Cost::from)).sum();
        prop_assert!(least_cost(&case).is_none_or(|cost| Some(cost) == sum));
    }
}

/// Two far clusters of three sites, with six colorings.
fn clusters() -> Case {
    Case::on_a_line(&[0, 1, 3, 100, 104, 109], 3)
}

/// Three sites whose nearest neighbours go round in a ring: an odd cycle for two files.
fn ring() -> Case {
    Case { rtt: vec![0, 1, 2, 2, 0, 1, 1, 2, 0], ..Case::on_a_line(&[0; 3], 2) }
}

#[test]
fn a_tie_can_let_a_plan_meet_floors_that_no_coloring_does() {
    // For three files, sites 1, 2 and 3 must differ, and so must 0, 2 and 3. That leaves 0 and 1 the
    // same file, and both are nearer to the last site, which only reads, than its tied floor.
    let rtt = [[0, 9, 1, 1, 9], [9, 0, 1, 1, 9], [1, 9, 0, 1, 9], [1, 9, 1, 0, 9], [1, 1, 2, 2, 0]];
    let capacity = vec![1, 1, 1, 1, 0];
    let case = Case { files: 3, rtt: rtt.concat(), capacity, demand: vec![1; 15] };
    assert_eq!((least_cost(&case), planned_cost(&case)), (None, Some(13)));
}

#[test]
fn every_budget_gives_an_honest_outcome() {
    for (case, colorable) in [(clusters(), true), (ring(), false)] {
        let (least, mut full) = (least_cost(&case), Budget::unlimited());
        assert_eq!(least.is_some(), colorable);
        with_outcome(&case, &mut full, |_| ());
        let mut costs = vec![];
        for steps in 0..=full.steps() {
            let is_enough = steps == full.steps();
            with_outcome(&case, &mut Budget::max_steps(steps), |outcome| match outcome {
                Outcome::Plan(so_far) => {
                    check(&case, &so_far);
                    assert_eq!(so_far.optimal, is_enough);
                    costs.push(so_far.cost);
                }
                Outcome::Impossible => assert!(is_enough),
                _ => assert!(costs.is_empty() && !is_enough),
            });
        }
        assert!(costs.is_sorted_by(|earlier, later| earlier >= later));
        assert_eq!(costs.last().copied(), least);
        assert_eq!(costs.first() > costs.last(), colorable);
    }
}

#[test]
fn the_callback_sees_the_best_cost_and_stops_the_search() {
    let case = Case::on_a_line(&Vec::from_iter((0..32).map(|site| site / 4 * 99 + site)), 4);
    let mut seen = None;
    let mut stop = |progress: &Progress| {
        seen = progress.cost;
        seen.is_some()
    };
    let cost = with_outcome(&case, &mut Budget::unlimited().with_stop(&mut stop), |outcome| {
        let so_far = solved(outcome);
        check(&case, &so_far);
        assert!(!so_far.optimal);
        so_far.cost
    });
    assert_eq!(seen, Some(cost));
}

#[test]
fn the_stated_workspace_is_enough_and_needed_whatever_it_holds() {
    let (case, size) = (clusters(), paper::workspace_size(6, 3));
    let solve = |memory: &mut [u8]| {
        let outcome =
            paper::plan(&case.problem(), &mut Budget::unlimited(), Workspace::new(memory));
        outcome.map(|outcome| (solved(outcome).placement.to_vec(), solved(outcome).colorings))
    };
    let expected = solve(&mut vec![0; 4 * size]).unwrap();
    assert_eq!(expected.1, 6);
    let mut memory = vec![0xFF; size + 8];
    for start in 0..8 {
        assert_eq!(solve(&mut memory[start..start + size]).as_ref(), Ok(&expected));
    }
    for short in 0..size {
        assert_eq!(solve(&mut memory[..short]), Err(Error::Workspace));
    }
    assert_eq!(paper::workspace_size(usize::MAX, usize::MAX), usize::MAX);
}

#[test]
fn the_largest_inputs_do_not_overflow() {
    let mut case = Case::on_a_line(&[0, MAX_RTT], 2);
    case.demand = vec![MAX_WEIGHT / 2, MAX_WEIGHT / 2, 0, 0];
    assert_eq!(least_cost(&case), Some(MAX_WEIGHT / 2 * Cost::from(MAX_RTT)));
    case.capacity = vec![0, u32::MAX];
    assert_eq!(least_cost(&case), Some(MAX_WEIGHT * Cost::from(MAX_RTT)));
}

#[test]
fn rules_are_refused_not_ignored() {
    let (case, pin) = (ring(), [Rule::new(RuleKind::Pin, Place::Site(0), 0)]);
    let mut all = [Rules::default(); 4];
    all[0].copies = 2;
    all[1].list = &pin;
    all[2].max_latency = Some(&[5; 3]);
    all[3].current = Some(&[0; 6]);
    let inputs = [Input::Copies, Input::Rules, Input::MaxLatency, Input::Current];
    for (rules, input) in all.into_iter().zip(inputs) {
        let problem = case.problem().with_rules(rules).unwrap();
        let mut memory = [0; paper::workspace_size(3, 2)];
        let outcome = paper::plan(&problem, &mut Budget::unlimited(), Workspace::new(&mut memory));
        assert_eq!(outcome, Err(Error::Unsupported(input)));
    }
}

#[test]
fn cost_tables_name_a_bad_argument_and_write_nothing() {
    let (case, mut costs) = (Case::on_a_line(&[0, 1], 2), [7; 4]);
    for tabulate in [paper::transmit_costs, paper::color_costs] {
        let mut refusal = |colors, table: &[u8], length| {
            let coloring = Coloring::new(colors, table).unwrap();
            tabulate(&case.problem(), &coloring, &mut costs[..length]).unwrap_err()
        };
        assert_eq!(refusal(1, &[1, 1], 4), Error::Length(Input::Coloring));
        assert_eq!(refusal(2, &[1, 1], 4), Error::Length(Input::Coloring));
        assert_eq!(refusal(2, &[1, 0, 1, 0], 4), Error::Range(Input::Coloring, 1));
        assert_eq!(refusal(2, &[1, 0, 0, 1], 3), Error::Length(Input::Output));
    }
    assert_eq!(costs, [7; 4]);
}
