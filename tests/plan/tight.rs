//! Tight limits on many sites, where the optimum is known because the network falls into small parts.

use std::ops::Range;

use geoplace::{Budget, Place, Ratio, Rule, RuleKind, Stretch, Workspace, plan};

use crate::common::Case;
use crate::judge::{AMPLE, buffer, check_plan};

const RING: usize = 13;
const FILES: usize = 15;
const FLOOR: Stretch = Stretch::AtMost(Ratio::ONE);

/// Rings that lie far apart. At the floor a file needs five copies in each, where fractions of 4⅓ would do.
fn rings(rings: Range<usize>, list: &[Rule]) -> Case {
    let sites = RING * rings.start..RING * rings.end;
    let rtt = |a: usize, b: usize| match a / RING == b / RING {
        true => 10 * a.abs_diff(b).min(RING - a.abs_diff(b)) as u32,
        false => 10_000,
    };
    let weight = |cell: usize| cell as u64 * 2_654_435_761 % 1009 / (1 + cell % FILES) as u64;
    Case {
        rtt: sites.clone().flat_map(|a| sites.clone().map(move |b| rtt(a, b))).collect(),
        demand: (sites.start * FILES..sites.end * FILES).map(weight).collect(),
        list: if rings.start == 0 { list.to_vec() } else { Vec::new() },
        ..Case::line(&vec![6; sites.len()], FILES)
    }
}

fn cost_and_bound(case: &Case, steps: u64) -> (u64, u64) {
    let (budget, buffer) = (&mut Budget::max_steps(steps), &mut buffer(case));
    let plan =
        plan(&case.problem(), FLOOR, budget, Workspace::new(buffer)).unwrap().plan().unwrap();
    check_plan(case, FLOOR, &plan);
    (plan.cost, plan.bound)
}

#[test]
fn the_bound_from_covers_is_true_and_the_plan_is_near_the_best() {
    for list in [&[][..], &[Rule::new(RuleKind::Forbid, Place::Site(3), 0)]] {
        let parts = (0..5).map(|ring| cost_and_bound(&rings(ring..ring + 1, list), AMPLE));
        let least: u64 =
            parts.inspect(|(cost, bound)| assert_eq!(cost, bound)).map(|it| it.0).sum();
        let (cost, bound) = cost_and_bound(&rings(0..5, list), 150_000_000);
        assert!((least * 85 / 100..=least).contains(&bound), "{bound} for {least}");
        assert!((least..least * 101 / 100).contains(&cost), "{cost} for {least}");
    }
}
