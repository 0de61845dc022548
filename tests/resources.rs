//! Scant memory and early stops, for the calls whose own tests have no such sweep. Those of the plain
//! planner, the evaluator and the assignment solver are with their other tests.

mod common;

use common::Case;
use common::sweeps::{alike_in_every_workspace, at_every_step, in_every_workspace};
use geoplace::code::{self, Code};
use geoplace::coloring::{self, Colorings, Next};
use geoplace::graph::Graph;
use geoplace::plan::conflict::{self, Cause, Remedy};
use geoplace::plan::{coded, paper};
use geoplace::{Budget, Cost, Error, Place, Ratio, Rule, RuleKind, Stretch, Workspace, migration};
use proptest::prelude::*;

const FLOOR: Stretch = Stretch::AtMost(Ratio::ONE);

/// One small problem for a search, and the stated sizes of its workspace: the least, and the usual.
trait Search {
    fn sizes(&self) -> [usize; 2];

    /// Runs the search, checks all that its outcome claims, and returns that as text.
    fn run(&self, budget: &mut Budget<'_>, workspace: Workspace<'_>) -> Result<String, Error>;

    fn sweep(&self) {
        let [least, usual] = self.sizes();
        let (first, _) = in_every_workspace(least, |workspace| {
            self.run(&mut Budget::max_steps(20_000), workspace)
        });
        assert_eq!(first, least);
        let mut buffer = vec![0xA5; usual];
        at_every_step(|budget| _ = self.run(budget, Workspace::new(&mut buffer)).unwrap());
    }
}

/// A problem, and the least cost of any code at its floors.
struct Coded(Case, Cost);

impl Search for Coded {
    fn sizes(&self) -> [usize; 2] {
        let Self(case, _) = self;
        [coded::min_workspace_size, coded::workspace_size]
            .map(|size| size(case.sites(), case.files, case.sites(), case.list.len()))
    }

    fn run(&self, budget: &mut Budget<'_>, workspace: Workspace<'_>) -> Result<String, Error> {
        let (Self(case, least), problem) = (self, self.0.problem());
        let outcome = coded::plan(&problem, FLOOR, budget, workspace)?;
        if let Some(plan) = outcome.plan() {
            let mut memory = [0; code::workspace_size(4, 3, 4, 1)];
            let truth = code::evaluate(&problem, &plan.code, &[], Workspace::new(&mut memory))?;
            assert_eq!(
                (truth.cost, truth.stretch, truth.broken_rule),
                (plan.cost, Ratio::ONE, None)
            );
            assert!((plan.bound..=plan.cost).contains(least) && plan.stretch == Ratio::ONE);
            assert!(!plan.optimal || plan.cost == *least);
            if let Some(plain) = plan.plain.filter(|plain| plain.optimal) {
                assert_eq!(plain.cost, case.optimum(Stretch::Least).unwrap().cost);
            }
        } else {
            assert!(matches!(outcome, coded::Outcome::Undecided) && budget.is_spent());
        }
        Ok(format!("{outcome:?} {budget:?}"))
    }
}

#[test]
fn the_coded_search() {
    Coded(Case::example(), 38).sweep();
    let list = vec![Rule::new(RuleKind::Pin, Place::Site(0), 1)];
    Coded(Case { list, ..Case::ring() }, 4).sweep();
}

/// A problem with no plan, its one irreducible conflict, and the remedies other than slots.
struct Conflicting(Case, Stretch, &'static [Cause], Vec<Remedy<'static>>);

impl Search for Conflicting {
    fn sizes(&self) -> [usize; 2] {
        let Self(case, ..) = self;
        [conflict::min_workspace_size, conflict::workspace_size]
            .map(|size| size(case.sites(), case.files, case.list.len()))
    }

    fn run(&self, budget: &mut Budget<'_>, workspace: Workspace<'_>) -> Result<String, Error> {
        let Self(case, stretch, needed, cures) = self;
        let Some(found) = conflict::conflict(&case.problem(), *stretch, budget, workspace)? else {
            return Ok(format!("{budget:?}"));
        };
        let (causes, remedies) = (Vec::from_iter(found.causes()), Vec::from_iter(found.remedies()));
        assert!(needed.iter().all(|cause| causes.contains(cause)), "{causes:?}");
        assert!(!found.irreducible || causes == *needed, "{causes:?}");
        for remedy in &remedies {
            let Remedy::Slots(extra) = remedy else {
                assert!(cures.contains(remedy), "{remedy:?}");
                continue;
            };
            let capacity = case.capacity.iter().zip(*extra).map(|(slots, more)| slots + more);
            assert!(
                Case { capacity: capacity.collect(), ..case.clone() }.optimum(*stretch).is_some()
            );
        }
        let waivers = Vec::from_iter(found.waivers());
        assert!(waivers.is_empty() || needed.iter().any(|cause| waivers.contains(cause)));
        Ok(format!("{causes:?} {remedies:?} {waivers:?} {:?} {budget:?}", found.witness))
    }
}

#[test]
fn the_search_for_a_conflict() {
    let twice = Remedy::Stretch(Ratio::new(2, 1).unwrap());
    Conflicting(Case::ring(), FLOOR, &[Cause::Stretch], vec![twice]).sweep();

    let rules = [(RuleKind::Pin, 0, 0), (RuleKind::Forbid, 2, 0), (RuleKind::Pin, 0, 1)];
    let list = rules.map(|(kind, site, file)| Rule::new(kind, Place::Site(site), file)).to_vec();
    let (case, cures) = (Case { list, ..Case::line(&[1; 3], 2) }, [0, 2].map(Remedy::Rule));
    Conflicting(case, Stretch::None, &[Cause::Rule(0), Cause::Rule(2)], cures.to_vec()).sweep();
}

/// A problem without ties, so that the paper's method and a plain plan at the floor agree.
struct Paper(Case);

impl Search for Paper {
    fn sizes(&self) -> [usize; 2] {
        [paper::workspace_size(self.0.sites(), self.0.files); 2]
    }

    fn run(&self, budget: &mut Budget<'_>, workspace: Workspace<'_>) -> Result<String, Error> {
        let Self(case) = self;
        let outcome = paper::plan(&case.problem(), budget, workspace)?;
        match outcome {
            paper::Outcome::Plan(found) => {
                assert!(case.keeps(found.placement, FLOOR) && found.optimal != budget.is_spent());
                assert_eq!(found.cost, case.cost(found.placement));
                assert!(!found.optimal || found.cost == case.optimum(FLOOR).unwrap().cost);
            }
            paper::Outcome::Impossible => assert!(case.optimum(FLOOR).is_none()),
            _ => assert!(budget.is_spent()),
        }
        Ok(format!("{outcome:?} {budget:?}"))
    }
}

#[test]
fn the_papers_method() {
    let rtt = vec![0, 1, 8, 9, 1, 0, 7, 8, 8, 7, 0, 2, 9, 8, 2, 0];
    let pairs = Case { rtt, demand: vec![9, 1, 2, 3, 1, 5, 7, 4], ..Case::line(&[1; 4], 2) };
    for case in [pairs, Case::ring()] {
        Paper(case).sweep();
    }
}

/// Every coloring that is left, as text. Once `budget` is spent, the search goes on without one.
fn listed(mut search: Colorings<'_>, budget: &mut Budget<'_>) -> String {
    let (mut all, mut spare, mut has_stopped) = (String::new(), Budget::unlimited(), false);
    loop {
        match if has_stopped { search.next(&mut spare) } else { search.next(budget) } {
            Next::Found(coloring) => all += &format!("{:?}", coloring.table()),
            Next::Exhausted => return all,
            _ => assert!(budget.is_spent() && !std::mem::replace(&mut has_stopped, true)),
        }
    }
}

#[test]
fn the_list_of_colorings() {
    let (case, enough) = (Case::line(&[1, 2, 1, 0, 1], 3), coloring::workspace_size(5, 3));
    let (problem, graph) = (case.problem(), Graph::new(5, &[2, 4, 8, 16, 1]).unwrap());
    for bare in [false, true] {
        let list = |budget: &mut Budget<'_>, workspace: Workspace<'_>| {
            let search = match bare {
                true => Colorings::of_graph(&graph, &case.capacity, 3, workspace),
                false => Colorings::new(problem.network(), 3, workspace),
            };
            search.map(|search| listed(search, budget))
        };
        let first = alike_in_every_workspace(enough, |it| list(&mut Budget::unlimited(), it));
        let mut buffer = vec![0xA5; first];
        let whole = list(&mut Budget::unlimited(), Workspace::new(&mut buffer)).unwrap();
        assert!(first == enough && !whole.is_empty());
        at_every_step(|budget| {
            assert_eq!(list(budget, Workspace::new(&mut buffer)).unwrap(), whole);
        });
    }
}

proptest! {
    #![proptest_config(common::config(10))]

    #[test]
    fn building_measuring_and_decoding_a_code(mut case in common::cases(5, 4)) {
        case.capacity[0] = case.files as u32;
        let (problem, files) = (&case.problem(), case.files);
        let (network, failed) = (problem.network(), &[case.sites() as u16 - 1]);
        let slots = code::mds_slots(network, files);
        let enough = code::workspace_size(case.sites(), files, slots, case.list.len());
        let (mut holders, mut generator) = (vec![0; slots], vec![0; slots * files]);
        alike_in_every_workspace(enough, |workspace| {
            Ok(format!("{:?}", code::mds(network, files, &mut holders, &mut generator, workspace)?))
        });
        let code = &Code::new(files, &holders, &generator)?;
        alike_in_every_workspace(enough, |workspace| {
            Ok(format!("{:?}", code::evaluate(problem, code, failed, workspace)?))
        });
        alike_in_every_workspace(enough, |workspace| {
            Ok(format!("{:?}", code::recovery(network, code, 0, failed, workspace)?))
        });
    }

    #[test]
    fn ordering_a_migration(
        (case, today, new) in common::cases(6, 5).prop_flat_map(|case| {
            let placements = || common::placements(case.sites(), case.files);
            (Just(case.clone()), placements(), placements())
        }),
    ) {
        let case = Case { current: Some(today), ..case };
        let problem = &case.problem();
        let steps = migration::count_steps(problem, &new)?;
        let enough = migration::workspace_size(case.sites(), case.files, steps);
        alike_in_every_workspace(enough, |workspace| {
            Ok(format!("{:?}", migration::migrate(problem, &new, workspace)?))
        });
    }
}
