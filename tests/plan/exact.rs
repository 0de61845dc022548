//! With steps and memory enough, the outcome is that of exhaustive search.

use geoplace::{Budget, Demand, Problem, Stretch, Workspace};
use proptest::prelude::*;

use crate::common::{Case, cases, plain_cases, stretches, with_rules};
use crate::for_all;
use crate::generate::{alike, deep, extreme, problems, replanned, ruled, tangled, tight};
use crate::judge::buffer;
use crate::oracle::Oracle;

fn agrees((case, stretch): (Case, Stretch)) {
    Oracle::new(&case, stretch).solve(&mut buffer(&case));
}

#[test]
fn without_rules() {
    for_all(500, (plain_cases(6, 5), stretches()), agrees);
}

#[test]
fn with_rules_in_combination() {
    for_all(1500, (ruled(), stretches()), agrees);
}

#[test]
fn with_many_files_a_site() {
    for_all(300, (deep(), stretches()), agrees);
}

#[test]
fn with_scarce_slots() {
    for_all(200, (tight(), stretches()), agrees);
}

#[test]
fn with_a_cap_on_moves() {
    for_all(200, (replanned(), stretches()), agrees);
}

#[test]
fn with_rules_where_prices_leave_a_gap() {
    let limits = prop_oneof![Just(Stretch::Least), Just(Stretch::None)];
    for_all(100, (with_rules(tangled()), limits), agrees);
}

#[test]
fn with_identical_files() {
    for_all(400, (problems(), 1..=2usize), |((case, stretch), kinds)| {
        agrees((alike(case, kinds), stretch));
    });
}

#[test]
fn with_no_demand() {
    for_all(200, problems(), |(mut case, stretch)| {
        case.demand.fill(0);
        agrees((case, stretch));
    });
}

#[test]
fn with_weights_and_rtts_at_the_top_of_their_ranges() {
    for_all(200, problems(), |(case, stretch)| agrees((extreme(case, false), stretch)));
}

#[test]
fn with_the_largest_costs_that_differ_in_their_last_digits() {
    for_all(200, problems(), |(case, stretch)| agrees((extreme(case, true), stretch)));
}

#[test]
fn with_one_weight_that_dwarfs_the_rest() {
    for_all(200, (problems(), any::<prop::sample::Index>()), |((mut case, stretch), cell)| {
        *cell.get_mut(&mut case.demand) += geoplace::MAX_WEIGHT - case.demand.iter().sum::<u64>();
        agrees((case, stretch));
    });
}

#[test]
fn with_capacities_and_caps_at_the_top_of_their_ranges() {
    for_all(200, (ruled(), stretches()), |(mut case, stretch)| {
        case.capacity.iter_mut().filter(|slots| **slots > 1).for_each(|slots| *slots = u32::MAX);
        case.max_moves = case.max_moves.map(|_| u64::MAX);
        agrees((case, stretch));
    });
}

#[test]
fn uniform_demand_is_a_table_of_ones() {
    for_all(200, problems(), |(mut case, stretch)| {
        case.demand.fill(1);
        let (table, mut first, mut second) = (case.problem(), buffer(&case), buffer(&case));
        let expected = Oracle::new(&case, stretch).solve(&mut first);
        let problem = Problem::new(*table.network(), Demand::uniform(case.files)).unwrap();
        let problem = problem.with_rules(*table.rules()).unwrap();
        let budget = &mut Budget::unlimited();
        let outcome = geoplace::plan(&problem, stretch, budget, Workspace::new(&mut second));
        assert_eq!(format!("{:?}", outcome.unwrap()), format!("{expected:?}"));
    });
}

#[test]
fn an_optimal_placement_stays_as_it_is() {
    for_all(400, (cases(5, 4), stretches()), |(mut case, stretch)| {
        (case.current, case.max_moves) = (None, None);
        // The naive search takes the first of equals, which is seldom the planner's own choice.
        let Some(best) = case.optimum(stretch) else { return };
        case.current = Some(best.placement);
        let mut buffer = buffer(&case);
        let plan = Oracle::new(&case, stretch).solve(&mut buffer).plan().unwrap();
        assert_eq!(Some(plan.placement), case.current.as_deref());
    });
}

#[test]
fn the_cap_on_moves_is_exact_at_its_threshold() {
    for_all(100, (replanned(), stretches()), |(mut case, stretch)| {
        case.max_moves = None;
        let demand = std::mem::replace(&mut case.demand, vec![0; case.capacity.len() * case.files]);
        let Some((_, fewest)) = Oracle::new(&case, stretch).optimum else { return };
        case.demand = demand;
        for cap in fewest.saturating_sub(1)..=fewest {
            agrees((Case { max_moves: Some(cap), ..case.clone() }, stretch));
        }
    });
}
