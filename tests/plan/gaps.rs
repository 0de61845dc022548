//! A search that is told what gap will do.

use geoplace::plan::resume::{self, Options, Planning};
use geoplace::{Budget, Ended, Progress, Ratio, Stretch};

use crate::for_all;
use crate::generate::problems;
use crate::judge::{AMPLE, buffer};
use crate::oracle::Oracle;

#[test]
fn it_ends_within_the_gap_and_no_later_than_without_one() {
    let (mut cut_short, mut steps, mut whole_steps) = (0, 0, 0);
    for_all(400, (problems(), 0..60u32), |((case, stretch), percent)| {
        let (oracle, mut buffer) = (Oracle::new(&case, stretch), buffer(&case));
        let mut whole = Budget::max_steps(AMPLE);
        oracle.plan(&mut whole, &mut buffer);
        let mut budget = Budget::max_steps(AMPLE).with_gap(Ratio::new(percent, 100).unwrap());
        let plan = oracle.plan(&mut budget, &mut buffer).plan();
        assert_eq!(plan.is_some(), oracle.optimum.is_some());
        let Some(plan) = plan.filter(|plan| !plan.optimal) else {
            return assert_eq!(budget.ended(), Ended::Finished);
        };
        assert_eq!(budget.ended(), Ended::Gap);
        assert!(100 * (plan.cost - plan.bound) <= u64::from(percent) * plan.cost, "{plan:?}");
        assert!(stretch != Stretch::Least || plan.stretch_proven(), "{plan:?}");
        assert!(budget.steps() <= whole.steps());
        (cut_short, steps, whole_steps) =
            (cut_short + 1, steps + budget.steps(), whole_steps + whole.steps());
    });
    assert!(cut_short > 30 && 2 * steps < whole_steps, "{cut_short}: {steps} of {whole_steps}");
}

#[test]
fn it_ends_soon_after_the_gap_is_proven() {
    let case = crate::slices::store(12, 600);
    let (mut proven_at, mut buffer) = (None, buffer(&case));
    let mut watch = |progress: &Progress| {
        if progress.cost.is_some_and(|cost| 5 * (cost - progress.bound) <= cost) {
            proven_at.get_or_insert(progress.steps);
        }
        false
    };
    let mut budget = Budget::unlimited().with_gap(Ratio::new(1, 5).unwrap()).with_stop(&mut watch);
    let workspace = geoplace::Workspace::new(&mut buffer);
    geoplace::plan(&case.problem(), Stretch::None, &mut budget, workspace).unwrap();
    let (steps, ended) = (budget.steps(), budget.ended());
    assert_eq!(ended, Ended::Gap);
    assert!(proven_at.is_none_or(|at| steps < at + at / 4), "{steps} against {proven_at:?}");
}

#[test]
fn slices_end_where_one_call_does() {
    for_all(100, (problems(), 0..60u32, 1..5000u64), |((case, stretch), percent, slice)| {
        let (gap, mut buffer) = (Ratio::new(percent, 100).unwrap(), buffer(&case));
        let mut budget = Budget::max_steps(AMPLE).with_gap(gap);
        let outcome = Oracle::new(&case, stretch).plan(&mut budget, &mut buffer);

        let size = resume::workspace_size(case.sites(), case.files, case.list.len());
        let (mut memory, mut options) = (Box::new_uninit_slice(size), Options::default());
        options.stretch = stretch;
        let mut planning =
            Planning::begin(&case.problem(), &options, &mut memory).unwrap().with_gap(gap);
        let ended = (0..).find_map(|_| planning.step(slice).unwrap());
        assert_eq!((ended, planning.steps()), (Some(budget.ended()), budget.steps()));
        assert_eq!(format!("{:?}", planning.outcome()), format!("{outcome:?}"));
    });
}
