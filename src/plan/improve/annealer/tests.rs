//! What the layout says a change costs, against the evaluator.

use std::vec::Vec;

use super::layout::EMPTY;
use super::*;
use crate::model::bits;
use crate::plan::formulation::bench::{Bench, evaluated_cost, for_all, pick, placements};
use crate::plan::incumbent::Incumbent;

#[test]
fn gains_losses_and_shifts_are_those_of_the_evaluator_after_any_changes() {
    let mut checked = 0;
    for_all(600, [6, 3], |Bench { formulation, memory, random, .. }| {
        let all = placements(formulation);
        if all.is_empty() {
            return;
        }
        let (sites, files) = (formulation.sites, formulation.files);
        let incumbent = &mut Incumbent::new(formulation, memory).unwrap();
        let start = &all[random.below(all.len())].1;
        (0..files).for_each(|file| incumbent.trial[file][0] = start[file]);
        let mut annealer = Annealer::new(formulation, memory).unwrap();
        let context = &mut Context { formulation, incumbent, budget: memory.budget };
        // With no penalty, a change that keeps the limits costs just its reads.
        annealer.load(context, Objective::Cost, 0).unwrap();
        let layout = &mut annealer.layout;
        for _ in 0..20 {
            let site = usize::from(pick(random, formulation.order(0)));
            let slot = layout.slots_of(site).start + random.below(layout.slots_of(site).len());
            let file = if random.below(5) == 0 { EMPTY } else { random.below(files) as u32 };
            if layout.may_put(formulation, site, slot, file) {
                layout.put(formulation, site, slot, file);
            }
            let classes = Vec::from_iter((0..files).map(|file| layout.classes[file][0]));
            let is_valid = |file, class| {
                formulation.keeps_rules(file, &[class])
                    && formulation.cost(file, &[class]).is_some()
            };
            assert_eq!(
                layout.unmet().is_empty(),
                (0..files).all(|file| is_valid(file, classes[file]))
            );
            if !layout.unmet().is_empty() {
                continue;
            }
            let (cost, file) = (evaluated_cost(formulation, &classes), random.below(files));
            assert_eq!(layout.cost, cost);
            let change = |flipped: u64| {
                let mut changed = classes.clone();
                changed[file] ^= flipped;
                is_valid(file, changed[file]).then(|| evaluated_cost(formulation, &changed) - cost)
            };
            let held = [classes[file]];
            for to in bits::outside(formulation.allowed(file), &held) {
                assert_eq!(change(1 << to), Some(-layout.gain(formulation, file, to)));
            }
            for (from, to) in
                bits::members(&held).flat_map(|from| (0..sites).map(move |to| (from, to)))
            {
                let said = match bits::contains(&held, to) {
                    true if from == to => layout.loss(formulation, file, from),
                    false if formulation.capacity[to] > 0 => {
                        layout.shift_cost(formulation, file, from, to)
                    }
                    _ => continue,
                };
                checked +=
                    change(1 << from | 1 << to).inspect(|&it| assert_eq!(it, said)).iter().count();
            }
        }
    });
    assert!(checked > 3000, "{checked}");
}
