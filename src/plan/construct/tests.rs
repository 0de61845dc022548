//! The first plan, against brute force.

use super::*;
use crate::Place;
use crate::plan::formulation::bench::{Bench, for_all, placements};

#[test]
fn exchanges_keep_a_plan_valid_and_never_raise_its_cost() {
    let mut lowered = 0;
    for_all(1500, [6, 4], |Bench { formulation, memory, random, .. }| {
        let all = placements(formulation);
        let Some((cost, classes)) = all.get(random.below(all.len())) else { return };
        let incumbent = &mut Incumbent::new(formulation, memory).unwrap();
        (0..formulation.files).for_each(|file| incumbent.trial[file][0] = classes[file]);
        let mut builder = Builder::new(formulation, memory).unwrap();
        let context = &mut Context { formulation, incumbent, budget: memory.budget };
        builder.exchange(context, 20).unwrap();
        assert_eq!(context.offer(), Ok(true));
        let after = context.incumbent.score.unwrap().cost;
        assert!(after <= *cost);
        lowered += usize::from(after < *cost);
    });
    assert!(lowered > 150, "{lowered}");
}

#[test]
fn without_limits_a_cap_or_a_pinned_region_there_is_a_first_plan_whenever_there_is_any() {
    let (mut found, mut none) = (0, 0);
    for_all(4000, [6, 4], |Bench { formulation, memory, random, .. }| {
        let files = || 0..formulation.files;
        let pins_region = |file| formulation.pins(file).any(|it| matches!(it, Place::Region(_)));
        let is_limited = |file| {
            (0..formulation.sites).any(|it| formulation.reach(it, file) < formulation.holders)
        };
        if formulation.max_moves.is_some()
            || files()
                .any(|file| pins_region(file) || is_limited(file) || formulation.has_no_class(file))
        {
            return;
        }
        let incumbent = &mut Incumbent::new(formulation, memory).unwrap();
        let mut builder = Builder::new(formulation, memory).unwrap();
        let context = &mut Context { formulation, incumbent, budget: memory.budget };
        let care = if random.below(2) == 0 { Care::Hasty } else { Care::Thorough };
        let exists = !placements(formulation).is_empty();
        assert_eq!(builder.build(context, care), Ok(exists));
        *if exists { &mut found } else { &mut none } += 1;
    });
    assert!(found > 500 && none > 20, "{found} and {none}");
}
