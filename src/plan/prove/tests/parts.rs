//! The parts that need no search round them.

use std::vec::Vec;

use super::super::convergence::Convergence;
use super::super::duals::Duals;
use super::super::master::{Goal, Master, Mix};
use super::super::pool::Pool;
use super::super::pricing::Priced;
use super::super::{Bounds, Context, MAX_VALUE, NEVER, Node, Scale, Tolerance, Tree};
use super::{Bench, classes, for_all, pick, placements};
use crate::Ratio;
use crate::plan::formulation::{Formulation, Objective};
use crate::plan::incumbent::{Cutoff, Incumbent, Score};
use crate::plan::memory::Memory;
use crate::plan::tuning;

fn root<'w>(
    formulation: &Formulation<'_>,
    objective: Objective,
    memory: &mut Memory<'_, 'w, '_>,
) -> Node<'w> {
    let mut node = Node::new(formulation, memory).unwrap();
    node.groups.regroup(formulation, objective, memory.budget).unwrap();
    node.reopen(formulation);
    node
}

#[test]
fn a_scale_rounds_bounds_up_to_a_cost_and_prices_to_the_nearest() {
    let scale = Scale::Cost { factor: 8, unit: 24 };
    assert_eq!([-5, 0, 1, 24, 25].map(|bound| scale.least_cost(bound)), [0, 0, 3, 3, 6]);
    assert_eq!([59, 60].map(|price| scale.round(price)), [7, 8]);
    for cost in 0..20 {
        for cutoff in [Cutoff::Better { cost, moves: 9 }, Cutoff::CostAtMost(cost)] {
            // The target is the first bound that leaves no cost that is sought.
            let target = scale.target(cutoff);
            assert!(!cutoff.seeks(scale.least_cost(target)));
            assert!(target <= 0 || cutoff.seeks(scale.least_cost(target - 1)));
        }
    }
    assert!((MAX_VALUE + 1..NEVER).contains(&scale.target(Cutoff::Any)));
    let free = Scale::Feasibility;
    assert_eq!([Cutoff::Any, Cutoff::CostAtMost(7)].map(|cutoff| free.target(cutoff)), [1, 0]);
    assert_eq!((free.apply(7), free.least_cost(7), free.round(7)), (0, 0, 7));
}

#[test]
fn bounds_and_targets_are_rounded_to_what_a_placement_can_cost() {
    for_all(200, [6, 3], |Bench { formulation, memory, random, .. }| {
        let objective = pick(random, &[Objective::Cost, Objective::Cost, Objective::Feasibility]);
        let scale = Scale::new(formulation, objective, memory.budget).unwrap();
        assert!(scale.apply(formulation.cost_ceiling()) <= MAX_VALUE);
        let bounds = &mut Bounds::new(formulation, memory).unwrap();
        bounds.start(scale);
        let incumbent = &mut Incumbent::new(formulation, memory).unwrap();
        incumbent.score = Some(Score { cost: 1 << 30, moves: 0, stretch: Ratio::ONE });
        let context = &mut Context { formulation, incumbent, budget: memory.budget };

        let [best, worse] = [1, 2].map(|price| std::vec![price; formulation.rows().count()]);
        bounds.raise_root(context, 1, &best);
        bounds.raise_root(context, 0, &worse);
        assert_eq!((bounds.proven(), bounds.root_prices()), (1, &best[..]));
        let step = context.budget.progress.bound;
        if scale == Scale::Feasibility {
            return assert_eq!(step, 0, "a search with free reads says nothing of the cost");
        }
        assert!(placements(formulation).iter().all(|(cost, _)| cost % step == 0));

        let steps = 2 + random.below(100) as i64;
        let (cost, below) = (steps as u64 * step, (steps - 1) * scale.unit());
        bounds.aim(Cutoff::Better { cost, moves: 0 });
        for (proven, bound) in [(below, cost - step), (below + 1, cost), (NEVER, cost)] {
            bounds.raise(context, proven);
            assert_eq!((bounds.cost(), bounds.is_proven()), (bound, bound == cost));
        }
    });
}

#[test]
fn groups_are_the_sets_of_files_that_are_alike() {
    for_all(300, [4, 9], |Bench { formulation, memory, random, .. }| {
        let objective = pick(random, &[Objective::Cost, Objective::Feasibility]);
        let groups = root(formulation, objective, memory).groups;
        let mut group_of = std::vec![None; formulation.files];
        for group in groups.iter() {
            assert_eq!(groups.open[group] as usize, groups.end(group) - group);
            (group..groups.end(group)).for_each(|it| group_of[groups.file(it)] = Some(group));
        }
        for (a, b) in (0..formulation.files).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let together = group_of[a].unwrap() == group_of[b].unwrap();
            assert_eq!(together, formulation.are_alike(objective, a, b));
        }
    });
}

#[test]
fn whatever_the_master_suggests_the_prices_cannot_overflow_a_class() {
    for_all(200, [6, 2], |Bench { formulation, memory, random, .. }| {
        let rows = formulation.rows();
        let mut duals = Duals::new(rows.count(), memory).unwrap();
        duals.centre.fill(10);
        let offsets = [(2.4, 12), (2.5, 13), (-2.5, 7), (-1e30, 0), (f64::NAN, 10)];
        let tame = Vec::from_iter((0..rows.count()).map(|_| pick(random, &offsets)));
        duals.offset.iter_mut().zip(&tame).for_each(|(offset, tame)| *offset = tame.0);
        duals.round(rows);
        assert!(duals.prices.iter().eq(tame.iter().map(|(_, price)| price)));

        duals.offset.fill_with(|| pick(random, &[0.0, 0.0, 4e17, f64::INFINITY]));
        duals.round(rows);
        let everywhere = [(1 << formulation.sites) - 1];
        assert!(rows.usage(0).price(&everywhere, duals.prices) <= MAX_VALUE);
        assert!(duals.prices.iter().all(|&price| price >= 0));
    });
}

#[test]
fn a_full_pool_drops_an_inactive_column_or_else_the_least_useful() {
    for_all(1, [4, 1], |Bench { formulation, memory, .. }| {
        let groups = &root(formulation, Objective::Cost, memory).groups;
        let pool = &mut Pool::new(1, 1, 3, memory).unwrap();
        let active = |pool: &Pool<'_>| Vec::from_iter(pool.active(0).map(|it| pool.cost[it]));
        for class in [1, 2, 3, 2] {
            let column = pool.add(groups, 0, &[class], class as i64);
            assert_eq!(pool.class[column], [class]);
        }
        assert_eq!(active(pool), [1, 2, 3]);
        pool.activate(0, |pool, column| pool.cost[column] != 1);
        assert_eq!((active(pool), pool.stored(0).len()), ([2, 3].into(), 3));
        pool.add(groups, 0, &[4], 4);
        assert_eq!(active(pool), [2, 3, 4]);

        pool.share.copy_from_slice(&[0.9, 0.1, 0.0]);
        pool.reduced_cost.copy_from_slice(&[5.0, 4.0, 0.0]);
        assert_eq!((pool.favourite(0), pool.cheapest(0)), (0, 2));
        pool.add(groups, 0, &[5], 5);
        assert_eq!(active(pool), [2, 5, 4]);
    });
}

#[test]
fn with_every_class_in_the_pool_the_master_finds_a_mix_and_prices_that_prove_each_other() {
    let mut solved = 0;
    for_all(200, [5, 3], |Bench { formulation, memory, .. }| {
        let Some(&(optimum, _)) = placements(formulation).first() else { return };
        let (rows, depth) = (formulation.rows(), 1 << formulation.sites);
        let scale = Scale::new(formulation, Objective::Cost, memory.budget).unwrap();
        let Node { groups, room, .. } = &root(formulation, Objective::Cost, memory);
        let pool = &mut Pool::new(formulation.files, 1, depth, memory).unwrap();
        let duals = &mut Duals::new(rows.count(), memory).unwrap();
        duals.least_price = scale.least_price();
        let mut master = Master::new(rows.count(), formulation.files * depth, memory).unwrap();
        for group in groups.iter() {
            for (class, cost) in classes(formulation, groups.file(group)) {
                pool.add(groups, group, &[class], scale.apply(cost));
            }
        }
        let ceiling = scale.apply(formulation.cost_ceiling()) as f64;
        master.set_steps(duals, room, 1e6 * ceiling / duals.mean());
        let mix = &mut Mix { formulation, groups, room, pool, duals };
        let goal = &Goal::Prices { guess: ceiling, centre_value: 0, accuracy: 1e-7 };
        let estimate = master.solve(mix, goal, memory.budget).unwrap();

        duals.round(rows);
        let mut bound =
            -duals.prices.iter().zip(&**room).map(|(price, room)| price * room).sum::<i64>();
        let mut mixed = 0.0;
        for group in groups.iter() {
            let (usage, files) = (rows.usage(groups.file(group)), groups.open[group]);
            let value = |it: usize| pool.cost[it] + usage.price(&pool.class[it], duals.prices);
            bound += pool.active(group).map(value).min().unwrap() * i64::from(files);
            mixed +=
                pool.active(group).map(|it| pool.share[it] * pool.cost[it] as f64).sum::<f64>();
            let shares: f64 = pool.active(group).map(|it| pool.share[it]).sum();
            assert!((shares - f64::from(files)).abs() < 1e-6);
        }
        assert!(master.violation.iter().all(|&violation| violation < 1e-3));
        assert!(bound <= scale.apply(optimum));
        for other in [mixed, estimate.prices, estimate.mix] {
            assert!((other - bound as f64).abs() < 1e-4 * ceiling, "{other} for {bound}");
        }
        solved += 1;
    });
    assert!(solved > 100, "{solved}");
}

#[test]
fn a_tree_with_no_room_to_go_on_never_proves_more_than_the_nodes_it_left() {
    let mut abandoned = 0;
    for_all(40, [40, 60], |Bench { formulation, memory, .. }| {
        let node = &mut root(formulation, Objective::Cost, memory);
        let pool = &mut Pool::new(formulation.files, 1, 1, memory).unwrap();
        let mut tree = Tree::new(formulation, memory).unwrap();
        let incumbent = &mut Incumbent::new(formulation, memory).unwrap();
        let context = &mut Context { formulation, incumbent, budget: memory.budget };
        // Each node's bound is its depth. With no mix, each decision bars a site.
        let mut depth = 0;
        loop {
            tree.choose(context, node, pool, depth).unwrap();
            if tree.branch(&mut node.groups, pool).is_none() {
                break;
            }
            assert_eq!((tree.parent_bound(), tree.open_bound()), (Some(depth), 0));
            depth += 1;
        }
        let undecided = node.groups.iter().any(|group| {
            let mut sites = [0];
            node.write_undecided(formulation, group, &mut sites);
            sites != [0]
        });
        assert_eq!(tree.backtrack(&mut node.groups, pool, 0), None);
        assert_eq!(tree.open_bound(), if undecided { depth } else { NEVER });
        tree.clear(&mut node.groups);
        assert_eq!((tree.open_bound(), tree.nodes()), (NEVER, 0));
        abandoned += usize::from(undecided);
    });
    assert!((3..37).contains(&abandoned), "{abandoned}");
}

#[test]
fn the_proximal_step_follows_how_well_the_gain_was_predicted() {
    let step_after = |gain: f64| {
        let mut state = Convergence::new(100.0);
        state.adapt_step(gain, 1);
        state.proximal_step / tuning::FIRST_STEP
    };
    let [bad, fair, good, exact] = [-100.0, 0.0, 70.0, 100.0].map(step_after);
    assert!(bad < 1.0 && fair == 1.0 && 1.0 < good && good < exact);
}

#[test]
fn column_generation_stops_when_it_has_little_to_gain_or_has_stalled() {
    let (mut state, tolerance) = (Convergence::new(1.0), Tolerance::of_gap(0.25));
    assert_eq!(state.note_round(Priced { bound: 400, gap: 30.0 }), None);
    assert_eq!(state.note_round(Priced { bound: 410, gap: 0.0 }), Some(-20));
    assert_eq!(state.note_round(Priced { bound: 500, gap: 0.0 }), Some(70));
    assert!(state.bound == 500 && !state.has_converged(1000, &tolerance));
    state.possible_gain = 100.0;
    assert!(state.has_converged(1000, &tolerance));
    assert!(!state.has_converged(1000, &Tolerance { absolute: 99.0, ..tolerance }));
    state.possible_gain = 101.0;
    state.note_progress(1000);
    for _ in 0..=tuning::MAX_STALL {
        assert!(!state.has_converged(1000, &tolerance));
        state.note_round(Priced { bound: 0, gap: 0.0 });
        state.note_progress(1000);
    }
    assert!(state.has_converged(1000, &tolerance));
}
