//! The planner that owns its buffers, against the calls that it wraps.

mod common;

use common::Case;
use geoplace::evaluate::{self, Route};
use geoplace::fixed::Planner;
use geoplace::{Budget, Error, Input, NO_SITE, Outcome, Site, Stretch, Workspace, plan};
use proptest::prelude::*;

const SITES: usize = 6;
const FILES: usize = 4;
const RULES: usize = FILES + 2;
const WORKSPACE: usize = plan::workspace_size(SITES, FILES, RULES);

type Small = Planner<SITES, FILES, WORKSPACE>;

/// Every lookup, and those of one reader and one file more than the planner has room for.
fn lookups(mut route: impl FnMut(usize, usize) -> Option<Route>) -> Vec<Option<Route>> {
    let pairs = (0..=SITES).flat_map(|reader| (0..=FILES).map(move |file| (reader, file)));
    pairs.map(|(reader, file)| route(reader, file)).collect()
}

fn answers(planner: &Small) -> Vec<Option<Route>> {
    lookups(|reader, file| planner.route(reader, file))
}

fn expected(case: &Case, placement: &[u8], failed: &[Site]) -> Vec<Option<Route>> {
    let mut table = vec![Route::NONE; placement.len()];
    let mut memory = [0; evaluate::workspace_size(SITES, FILES, RULES)];
    let workspace = Workspace::new(&mut memory);
    evaluate::routes(&case.problem(), placement, failed, 0..case.sites(), &mut table, workspace)
        .unwrap();
    lookups(|reader, file| {
        let route = table.chunks(case.files).nth(reader)?.get(file)?;
        Some(*route).filter(|route| route.holder != NO_SITE)
    })
}

/// A planner with a plan that fills it.
fn serving() -> (Small, Case) {
    let (mut planner, case) = (Small::new(), Case::line(&[1; SITES], FILES));
    let outcome = planner.plan(&case.problem(), Stretch::Least, &mut Budget::unlimited());
    assert!(outcome.unwrap().plan().is_some());
    (planner, case)
}

proptest! {
    #![proptest_config(common::config(200))]

    #[test]
    fn it_serves_the_last_plan_found(
        case in common::cases(SITES, FILES),
        stretch in common::stretches(),
        steps in prop_oneof![0..3000u64, Just(1 << 20)],
        down in 0..1u32 << SITES,
    ) {
        let (mut planner, earlier) = serving();
        let earlier_placement = planner.placement().to_vec();
        let (problem, mut memory) = (case.problem(), [0; WORKSPACE]);
        let workspace = Workspace::new(&mut memory);
        let direct = plan(&problem, stretch, &mut Budget::max_steps(steps), workspace).unwrap();
        let outcome = planner.plan(&problem, stretch, &mut Budget::max_steps(steps)).unwrap();
        prop_assert_eq!(format!("{outcome:?}"), format!("{direct:?}"));

        let (case, placement) = match direct {
            Outcome::Plan(plan) => (&case, plan.placement),
            _ => (&earlier, &earlier_placement[..]),
        };
        prop_assert_eq!(planner.placement(), placement);
        prop_assert_eq!(answers(&planner), expected(case, placement, &[]));

        let failed: Vec<_> = (0..case.sites() as Site).filter(|site| down >> site & 1 == 1).collect();
        planner.reroute(&case.problem(), &failed).unwrap();
        prop_assert_eq!(answers(&planner), expected(case, placement, &failed));
    }
}

#[test]
fn before_the_first_plan_there_are_no_routes() {
    let mut planner = Small::default();
    let refused = planner.reroute(&Case::line(&[1], 1).problem(), &[]);
    assert_eq!(refused, Err(Error::Length(Input::Placement)));
    assert!(planner.placement().is_empty() && answers(&planner).iter().all(Option::is_none));
}

#[test]
fn an_error_leaves_the_routes_as_they_were() {
    let (mut planner, case) = serving();
    let before = answers(&planner);
    let mut refusal = |case: Case| {
        planner.plan(&case.problem(), Stretch::Least, &mut Budget::unlimited()).unwrap_err()
    };
    assert_eq!(refusal(Case::line(&[1; SITES + 1], 1)), Error::Length(Input::Capacity));
    assert_eq!(refusal(Case::line(&[9], FILES + 1)), Error::Length(Input::Demand));

    let transposed = Case::line(&[2; FILES], SITES);
    assert_eq!(planner.reroute(&transposed.problem(), &[]), Err(Error::Length(Input::Placement)));
    let no_such_site = planner.reroute(&case.problem(), &[0, SITES as Site]);
    assert_eq!(no_such_site, Err(Error::Range(Input::Site, 1)));
    assert_eq!(answers(&planner), before);
}
