//! The planner without the proof.

use geoplace::plan::small;
use geoplace::{Budget, Ended, Error, Stretch, Workspace};
use proptest::prelude::*;

use crate::common::Case;
use crate::for_all;
use crate::generate::problems;
use crate::judge::{AMPLE, check_plan};
use crate::oracle::Oracle;

fn buffer(case: &Case) -> Vec<u8> {
    vec![0xA5; small::workspace_size(case.sites(), case.files, case.list.len())]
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
fn sixteen_sites_by_sixty_four_files_come_within_two_percent() {
    let mut case = Case::line(&[9, 4, 12, 7, 0, 15, 8, 8, 5, 11, 9, 14, 6, 10, 7, 13], 64);
    for (cell, weight) in case.demand.iter_mut().enumerate() {
        *weight = (cell as u64 * 2_654_435_761 % 1009) * 100 / (4 + cell as u64 % 64);
    }
    let (problem, mut memory, mut whole) =
        (case.problem(), buffer(&case), crate::judge::buffer(&case));
    for stretch in [Stretch::None, Stretch::Least] {
        let best = geoplace::plan(
            &problem,
            stretch,
            &mut Budget::max_steps(AMPLE),
            Workspace::new(&mut whole),
        );
        let own =
            small::plan(&problem, stretch, &mut Budget::unlimited(), Workspace::new(&mut memory));
        let (best, own) = (best.unwrap().plan().unwrap(), own.unwrap().plan().unwrap());
        check_plan(&case, stretch, &own);
        assert!(best.optimal && (stretch == Stretch::None || own.stretch == best.stretch));
        assert!(own.cost <= best.cost + best.cost / 50, "{} for {}", own.cost, best.cost);
    }
    let short = Workspace::new(&mut memory[1..]);
    let refusal = small::plan(&problem, Stretch::None, &mut Budget::unlimited(), short);
    assert_eq!(refusal.err(), Some(Error::Workspace));
}
