//! Up to the crate's limits a problem is planned; past them it is refused by name.

use geoplace::plan::{min_workspace_size, workspace_size};
use geoplace::{
    Budget, Demand, Error, Input, MAX_CELLS, MAX_FILES, MAX_RTT, MAX_SITES, MAX_WEIGHT, Network,
    Problem, Ratio, Stretch, Workspace,
};

use crate::common::Case;
use crate::judge::buffer;

#[test]
fn each_limit_is_refused_by_name() {
    let (rtt, capacity) = (vec![0; 64 * 64], vec![1; MAX_SITES + 1]);
    let network = |sites: usize| Network::new(&rtt[..sites * sites], &capacity[..sites]).unwrap();
    let refusal = |sites, demand| Problem::new(network(sites), demand).unwrap_err();
    for (error, expected, limit) in [
        (Network::new(&[], &capacity).unwrap_err(), Error::Sites, MAX_SITES as u64),
        (refusal(1, Demand::uniform(MAX_FILES + 1)), Error::Files, MAX_FILES as u64),
        (refusal(64, Demand::uniform(MAX_CELLS / 64 + 1)), Error::Cells, MAX_CELLS as u64),
        (refusal(1, Demand::new(2, &[MAX_WEIGHT, 1])), Error::Weight, MAX_WEIGHT),
        (refusal(1, Demand::new(2, &[u64::MAX, 2])), Error::Weight, MAX_WEIGHT),
        (
            Network::new(&[0, MAX_RTT + 1, 0, 0], &[1, 1]).unwrap_err(),
            Error::Rtt(1),
            MAX_RTT.into(),
        ),
    ] {
        assert_eq!(error, expected);
        assert!(error.to_string().contains(&limit.to_string()), "{error}");
    }
    assert!(Problem::new(network(64), Demand::uniform(MAX_CELLS / 64)).is_ok());
    assert!(Problem::new(network(1), Demand::uniform(MAX_FILES)).is_ok());
}

#[test]
fn no_workspace_is_enough_past_the_limits() {
    for size in [min_workspace_size, workspace_size] {
        for (sites, files) in [(0, 1), (1, 0), (MAX_SITES + 1, 1), (1, MAX_FILES + 1)] {
            assert_eq!(size(sites, files, 0), usize::MAX);
        }
        assert_eq!(size(MAX_SITES, MAX_FILES, 0), usize::MAX);
        assert_eq!(size(usize::MAX, usize::MAX, usize::MAX), usize::MAX);
        assert_eq!(size(1, 1, usize::MAX), usize::MAX);
        assert!(size(2048, 1000, 0).max(size(100, 1_000_000, 0)) < 1 << 31);
    }
}

#[test]
fn a_stretch_is_at_least_one_and_may_be_huge() {
    let case = Case::line(&[1, 1, 1], 2);
    let cost = |numerator, denominator| {
        let stretch = Stretch::AtMost(Ratio::new(numerator, denominator).unwrap());
        let (budget, buffer) = (&mut Budget::unlimited(), &mut buffer(&case));
        let outcome = geoplace::plan(&case.problem(), stretch, budget, Workspace::new(buffer));
        outcome.map(|outcome| outcome.plan().map(|plan| plan.cost))
    };
    assert_eq!(cost(u32::MAX - 1, u32::MAX), Err(Error::Range(Input::Stretch, 0)));
    assert_eq!(cost(u32::MAX, u32::MAX - 1), Ok(Some(30)));
    assert_eq!(cost(u32::MAX, 1), Ok(Some(30)));
}
