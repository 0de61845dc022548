//! The first bound, and the check on every placement offered.

use std::vec;
use std::vec::Vec;

use super::{Bench, classes, for_all, pick};
use crate::plan::ideal;
use crate::plan::incumbent::{Cutoff, Incumbent};
use crate::{Cost, Workspace, evaluate};

#[test]
fn the_first_bound_is_near_the_cost_of_each_reader_having_the_network_to_itself() {
    for_all(400, [10, 12], |Bench { formulation, memory, .. }| {
        let (mut exact, mut binned_exactly) = (0, true);
        for reader in 0..formulation.sites {
            let mut weights: Vec<_> =
                (0..formulation.files).map(|it| formulation.weight(reader, it)).collect();
            weights.sort_by(|a, b| b.cmp(a));
            binned_exactly &= weights.is_sorted_by(|a, b| a == b || *a >= 2 * b);
            let holders = formulation.order(reader).iter().zip(formulation.distances(reader));
            let slots = holders.flat_map(|(&site, &rtt)| {
                vec![rtt; formulation.capacity[usize::from(site)] as usize]
            });
            exact += slots.zip(weights).map(|(rtt, weight)| Cost::from(rtt) * weight).sum::<Cost>();
        }
        let bound = ideal::cost(formulation, memory.budget).unwrap();
        assert!(bound <= exact && (bound == exact || !binned_exactly), "{bound} for {exact}");
    });
}

#[test]
fn an_offer_is_kept_just_when_the_evaluator_finds_it_valid_and_better() {
    let (mut kept, mut refused) = (0, 0);
    for_all(600, [7, 3], |Bench { formulation, stretch, memory, random }| {
        let (problem, sites, files) = (formulation.problem, formulation.sites, formulation.files);
        let valid: Vec<_> = (0..files).map(|file| classes(formulation, file)).collect();
        let mut buffer = vec![0; evaluate::workspace_size(sites, files, problem.rules.list.len())];
        let mut incumbent = Incumbent::new(formulation, memory).unwrap();
        for _ in 0..20 {
            let offer = Vec::from_iter(valid.iter().map(|valid| match random.below(5) {
                1.. if !valid.is_empty() => pick(random, valid).0,
                _ => random.below(1 << sites) as u64,
            }));
            let cells =
                (0..sites * files).map(|cell| (offer[cell % files] >> (cell / files)) as u8 & 1);
            let (placement, mut keeps) = (Vec::from_iter(cells), true);
            evaluate::violations(problem, &placement, Workspace::new(&mut buffer), |_| {
                keeps = false
            })
            .unwrap();
            let truth = evaluate::evaluate(problem, &placement, &[], Workspace::new(&mut buffer));
            let truth = truth.unwrap();
            keeps &= stretch.is_none() || truth.stretch <= stretch;

            let (cost, moves) = (truth.cost, truth.moves);
            for (cutoff, better) in [
                (Cutoff::Better { cost, moves }, false),
                (Cutoff::Better { cost, moves: moves + 1 }, true),
                (Cutoff::NoWorse { cost, moves: moves.saturating_sub(1) }, moves == 0),
                (Cutoff::NoWorse { cost, moves }, true),
                (Cutoff::CostAtMost(cost.saturating_sub(1)), cost == 0),
                (Cutoff::CostAtMost(cost), true),
                (Cutoff::Any, true),
            ] {
                (0..files).for_each(|file| incumbent.trial[file][0] = offer[file]);
                incumbent.cutoff = cutoff;
                assert_eq!(incumbent.offer(formulation, memory.budget), Ok(keeps && better));
            }
            if let Some(score) = incumbent.score.filter(|_| keeps) {
                assert_eq!(
                    (score.cost, score.moves, Some(score.stretch)),
                    (cost, moves, truth.stretch)
                );
                assert_eq!(incumbent.cutoff, Cutoff::Better { cost, moves });
                assert!((0..files).all(|file| incumbent.classes[file] == [offer[file]]));
            }
            *if keeps { &mut kept } else { &mut refused } += 1;
        }
    });
    assert!(kept > 1000 && refused > 1000, "{kept} and {refused}");
}
