//! A search in slices against the same search in one call.

use std::mem::MaybeUninit;

use geoplace::plan::resume::{self, Options, Planning};
use geoplace::{
    Budget, Demand, Ended, Error, Input, MAX_WEIGHT, Outcome, Place, Ratio, Rule, RuleKind,
    Stretch, Workspace, plan,
};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::Case;
use crate::for_all;
use crate::generate::problems;
use crate::judge::AMPLE;
use crate::oracle::Oracle;

fn memory(case: &Case) -> Box<[MaybeUninit<u8>]> {
    Box::new_uninit_slice(resume::workspace_size(case.sites(), case.files, case.list.len()))
}

fn options<'a>(stretch: Stretch, max_steps: u64) -> Options<'a> {
    let mut options = Options::default();
    (options.stretch, options.max_steps) = (stretch, max_steps);
    options
}

/// What one call ends with, in `less` bytes than it is meant to have.
fn one_call(case: &Case, stretch: Stretch, steps: u64, less: usize) -> (String, u64, Ended) {
    let mut memory =
        vec![0; plan::workspace_size(case.sites(), case.files, case.list.len()) - less];
    let mut budget = Budget::max_steps(steps);
    let outcome = plan(&case.problem(), stretch, &mut budget, Workspace::new(&mut memory)).unwrap();
    (format!("{outcome:?}"), budget.steps(), budget.ended())
}

/// Sites on a line, and files whose demand falls with their index.
pub fn store(sites: usize, files: usize) -> Case {
    let mut case = Case::line(&vec![(2 * files / sites) as u32; sites], files);
    for (cell, weight) in case.demand.iter_mut().enumerate() {
        *weight = (cell as u64 * 2_654_435_761 % 1009) * 100 / (1 + cell % files) as u64;
    }
    case
}

#[test]
fn any_slicing_ends_as_one_call_does() {
    let slices = vec(prop_oneof![1..50u64, 1..20_000u64], 1..6);
    let limit = prop_oneof![Just(AMPLE), 0..200_000u64];
    for_all(
        300,
        (problems(), slices, limit, 0..8usize),
        |((case, stretch), slices, limit, thrift)| {
            let (sites, files, rules) = (case.sites(), case.files, case.list.len());
            let spare = plan::workspace_size(sites, files, rules)
                - plan::min_workspace_size(sites, files, rules);
            let (less, limit) =
                if thrift < 3 { (spare >> thrift, limit.min(300_000)) } else { (0, limit) };
            let memory = &mut memory(&case)[less..];
            let mut planning =
                Planning::begin(&case.problem(), &options(stretch, limit), memory).unwrap();
            let ended =
                slices.iter().cycle().find_map(|&steps| planning.step(steps).unwrap()).unwrap();
            assert_eq!(planning.step(1), Ok(Some(ended)));
            let sliced = (format!("{:?}", planning.outcome()), planning.steps(), ended);
            assert_eq!(sliced, one_call(&case, stretch, limit, less));
        },
    );
}

/// Compares at each of the first pauses, and returns how many of them had a plan.
fn compare_pauses(case: &Case, stretch: Stretch, mut slice: u64, pauses: usize) -> usize {
    let (mut memory, mut plans) = (memory(case), 0);
    let mut planning =
        Planning::begin(&case.problem(), &options(stretch, AMPLE), &mut memory).unwrap();
    for _ in 0..pauses {
        if planning.step(slice).unwrap().is_some() {
            break;
        }
        if let outcome @ Outcome::Plan(_) = planning.outcome() {
            assert_eq!(format!("{outcome:?}"), one_call(case, stretch, planning.steps(), 0).0);
            plans += 1;
        }
        slice += slice / 4;
    }
    plans
}

#[test]
fn between_slices_it_has_what_one_call_has_after_the_same_steps() {
    let mut plans = 0;
    for_all(260, (problems(), 100..1000u64), |((case, stretch), slice)| {
        plans += compare_pauses(&case, stretch, slice, 25);
    });
    assert!(plans > 500, "{plans}");
    assert!(compare_pauses(&store(6, 5000), Stretch::Least, 1_000_000, 9) > 2);
}

#[test]
fn a_slice_charges_no_more_than_its_steps() {
    let case = store(8, 600);
    let mut memory = memory(&case);
    let mut planning = Planning::begin(&case.problem(), &Options::default(), &mut memory).unwrap();
    assert_eq!((planning.step(0), planning.steps()), (Ok(None), 0));
    for _ in 0..1000 {
        let before = planning.steps();
        assert_eq!(planning.step(10_000), Ok(None));
        assert!(planning.steps() - before <= 10_000);
    }
    assert!(planning.steps() > 9_000_000);
}

#[test]
fn the_first_slices_refuse_what_a_problem_would() {
    let case = Case::line(&[1, 1], 2);
    let mut list = vec![Rule::new(RuleKind::Forbid, Place::Site(0), 0); 40_000];
    list[33_333] = Rule::new(RuleKind::Pin, Place::Site(2), 0);
    let mut memory = Box::new_uninit_slice(resume::workspace_size(2, 2, list.len()));
    let mut refusal = |demand: &[u64], list: &[Rule]| {
        let (problem, options) = (case.problem(), Options::default());
        let (mut rules, demand) = (*problem.rules(), Demand::new(2, demand));
        rules.list = list;
        let mut planning =
            Planning::begin_from_parts(*problem.network(), demand, rules, &options, &mut memory)?;
        while planning.step(1000)?.is_none() {}
        Ok(())
    };
    assert_eq!(refusal(&[1; 4], &list[..100]), Ok(()));
    assert_eq!(refusal(&[1; 3], &[]), Err(Error::Length(Input::Demand)));
    assert_eq!(refusal(&[MAX_WEIGHT, 1, 0, 0], &[]), Err(Error::Weight));
    assert_eq!(refusal(&[1; 4], &list), Err(Error::Range(Input::Rules, 33_333)));
    let short = &mut memory[..resume::min_workspace_size(2, 2, 0) - 1];
    assert_eq!(
        Planning::begin(&case.problem(), &Options::default(), short).err(),
        Some(Error::Workspace)
    );
}

#[test]
fn no_last_plan_misleads_a_search() {
    let prices = vec(prop_oneof![0..2000u64, Just(0), any::<u64>()], 10);
    let inputs = (problems(), vec(0..2u8, 100), prices, any::<bool>());
    for_all(300, inputs, |((case, stretch), noise, prices, is_plan)| {
        let (oracle, mut buffer) = (Oracle::new(&case, stretch), crate::judge::buffer(&case));
        let mut before = case.clone();
        before.demand.reverse();
        let last = plan(
            &before.problem(),
            Stretch::None,
            &mut Budget::max_steps(100_000),
            Workspace::new(&mut buffer),
        );
        let last = last.unwrap().plan().filter(|_| is_plan);
        let mut options = options(stretch, AMPLE);
        options.last_placement = Some(last.map_or(&noise[..case.demand.len()], |it| it.placement));
        options.last_prices = Some(last.map_or(&prices[..case.sites()], |it| it.slot_prices));

        let mut memory = memory(&case);
        let mut planning = Planning::begin(&case.problem(), &options, &mut memory).unwrap();
        while planning.step(1000 + planning.steps()).unwrap().is_none() {
            oracle.check_claims(planning.outcome());
        }
        assert_eq!(planning.step(0), Ok(Some(Ended::Finished)));
        oracle.check_claims(planning.outcome());
        let best = planning.outcome().plan().filter(|plan| plan.optimal);
        assert_eq!(best.map(|plan| (plan.cost, plan.moves)), oracle.optimum);
    });
}

#[test]
fn among_many_files_the_last_plan_gives_a_true_bound_far_sooner() {
    let finish = |case: &Case, options: &Options<'_>, percent| {
        let (mut memory, gap) = (memory(case), Ratio::new(percent, 100).unwrap());
        let mut planning =
            Planning::begin(&case.problem(), options, &mut memory).unwrap().with_gap(gap);
        assert!(planning.step(u64::MAX).unwrap().is_some_and(|ended| ended != Ended::Steps));
        let plan = planning.outcome().plan().unwrap();
        (planning.steps(), plan.bound, plan.placement.to_vec(), plan.slot_prices.to_vec())
    };
    let (mut case, mut options) = (store(12, 600), options(Stretch::None, AMPLE));
    let (_, _, placement, prices) = finish(&case, &options, 0);
    for (cell, weight) in case.demand.iter_mut().enumerate() {
        *weight += *weight * (cell as u64 % 7) / 100;
    }
    let (least, cold) = (finish(&case, &options, 0).1, finish(&case, &options, 2).0);
    (options.last_placement, options.last_prices) = (Some(&placement[..]), Some(&prices[..]));
    let (warm, bound, ..) = finish(&case, &options, 2);
    assert!(bound <= least && 5 * warm < cold, "{bound} for {least}, in {warm} against {cold}");
    assert_eq!(finish(&case, &options, 0).1, least);
}
