//! The bound that prices give for all files, and the tree of decisions.

use std::vec::Vec;

use super::super::NEVER;
use super::super::{Context, Mode, Prover};
use super::{Bench, classes, fits, for_all, pick, placements};
use crate::Ratio;
use crate::model::bits;
use crate::model::random::Random;
use crate::plan::formulation::Objective;
use crate::plan::improve::Improver;
use crate::plan::incumbent::{Cutoff, Incumbent, Score};
use crate::workspace::Shelf;

/// Gives `test` a prover that has been started, with no plan so far, and local search if `improving`.
fn for_all_provers(
    cases: u64,
    sizes: [usize; 2],
    improving: bool,
    mut test: impl FnMut(&mut Prover<'_>, &mut Context<'_, '_, '_>, &mut Random),
) {
    for_all(cases, sizes, |Bench { formulation, memory, random, .. }| {
        let incumbent = &mut Incumbent::new(formulation, memory).unwrap();
        let improver = &mut Improver::new(formulation, memory).unwrap();
        let improver = improving.then_some(improver);
        let mut shelf = Shelf::new(memory.workspace, Prover::SHELF).ok();
        let objective = if random.below(5) > 0 { Objective::Cost } else { Objective::Feasibility };
        let workspace = memory.workspace.scratch();
        let prover = Prover::on(&mut shelf, formulation, objective, workspace, memory.budget);
        let prover = prover.unwrap().unwrap();
        let context = &mut Context { formulation, incumbent, improver, budget: memory.budget };
        prover.start(context, None).unwrap();
        test(prover, context, random);
    });
}

#[test]
fn any_prices_give_the_bound_of_the_formula() {
    for_all_provers(400, [10, 4], true, |prover, context, random| {
        let (formulation, scale) = (context.formulation, prover.scale);
        let mut classes: Vec<_> =
            (0..formulation.files).map(|file| classes(formulation, file)).collect();
        assert!(prover.find_full(context).unwrap());
        for round in 0..8 {
            // Later rounds follow a decision each, which rules out some classes of the pool.
            let (site, holds) = (random.below(formulation.sites), random.below(2) as u64);
            if round > 3 && bits::contains(&[undecided(prover, context, 0)], site) {
                let groups = &mut *prover.groups;
                let decided = if holds == 1 { &mut groups.held } else { &mut groups.barred };
                bits::insert(&mut decided[0], site);
                for position in 0..groups.end(0) {
                    classes[groups.file(position)].retain(|(class, _)| class >> site & 1 == holds);
                }
            }
            let dearest = pick(random, &[3, 100, 10_000]);
            prover.prices.fill_with(|| random.below(dearest) as i64 * scale.max(1));
            let prices = prover.prices.to_vec();
            let move_price = prices.get(formulation.sites).copied().unwrap_or(0);
            let least = |file: usize| {
                let value = |&(class, cost): &(u64, u64)| {
                    let rent: i64 = bits::members(&[class]).map(|site| prices[site]).sum();
                    cost as i64 * scale
                        + rent
                        + formulation.moves(file, &[class]) as i64 * move_price
                };
                classes[file].iter().map(value).min()
            };
            let slots = formulation.capacity.iter().map(|&slots| i64::from(slots));
            let moves =
                slots.clone().sum::<i64>().min(formulation.max_moves.map_or(NEVER, |it| it as i64));
            let rent: i64 =
                slots.chain([moves]).zip(&prices).map(|(room, price)| room * price).sum();
            let values: Option<i64> = (0..formulation.files).map(least).sum();
            let exact = values.map_or(NEVER, |values| values - rent);

            prover.pricer_nodes = pick(random, &[1, 2, u32::MAX]);
            let gain = pick(random, &[0, 50 * scale]);
            let (bound, doubt) = prover.price_files(context, gain as f64).unwrap();
            let allowance = doubt as i64 + (gain / 10).max(prover.unit / 4);
            assert!((exact - allowance..=exact).contains(&bound), "{bound} for {exact}");
            assert!(doubt == 0.0 || prover.pricer_nodes < u32::MAX);
            for group in prover.groups.iter().filter(|_| bound < NEVER) {
                let (pool, valid) = (&*prover.pool, &classes[prover.groups.file(group)]);
                let is_valid =
                    |&column: &usize| valid.iter().any(|it| pool.class[column] == [it.0]);
                assert!(pool.stored(group).filter(is_valid).eq(pool.active(group)));
                assert!(!pool.active(group).is_empty());
            }
        }
    });
}

#[test]
fn bounds_and_targets_are_rounded_to_what_a_placement_can_cost() {
    for_all_provers(200, [6, 3], false, |prover, context, random| {
        let (scale, unit) = (prover.scale, prover.unit);
        context.incumbent.score = Some(Score { cost: 1 << 30, moves: 0, stretch: Ratio::ONE });
        prover.target = NEVER;
        prover.raise_proven(context, 1);
        let step = context.budget.progress.bound;
        if scale == 0 {
            return assert_eq!(step, 0, "a search with free reads says nothing of the cost");
        }
        assert!(placements(context.formulation).iter().all(|(cost, _)| cost % step == 0));

        let steps = 1 + random.below(100) as i64;
        let (cost, below) = (steps as u64 * step, (steps - 1) * unit);
        context.incumbent.cutoff = Cutoff::Better { cost, moves: 0 };
        prover.read_target(context.incumbent);
        for (proven, bound) in [(below, cost - step), (below + 1, cost), (NEVER, cost)] {
            prover.proven = proven;
            assert_eq!((prover.bound(), prover.is_proven()), (bound, bound == cost));
        }
        prover.root[..2].copy_from_slice(&[7 * scale + scale / 2 - 1, 7 * scale + scale / 2]);
        let mut prices = [0; 2];
        prover.write_prices(&mut prices);
        assert_eq!(prices, [7, 8]);
    });
}

/// Runs about one round, so as to pause at each node, and says whether there is more to do. No plan is
/// offered: sampling rounds nothing off, and no dive is due.
fn advance(prover: &mut Prover<'_>, context: &mut Context<'_, '_, '_>) -> bool {
    (prover.mode, prover.next_dive) = (Mode::Sampling, u64::MAX);
    let until = context.budget.steps() + 4 * context.formulation.files as u64;
    !prover.run(context, until).unwrap()
}

/// The placement that the decisions leave, if they leave no choice.
fn leaf(prover: &Prover<'_>, context: &Context<'_, '_, '_>) -> Option<Vec<u64>> {
    let mut classes = std::vec![0; context.formulation.files];
    for group in prover.groups.iter() {
        (undecided(prover, context, group) == 0).then_some(())?;
        for position in group..prover.groups.end(group) {
            classes[prover.groups.file(position)] = prover.groups.held[group][0];
        }
    }
    Some(classes)
}

#[test]
fn a_search_that_is_offered_no_plan_comes_to_every_placement_below_its_target() {
    let (mut reached, mut bounded) = (0, 0);
    for_all_provers(300, [7, 3], false, |prover, context, random| {
        let mut kinds = std::vec![0; context.formulation.files];
        for group in prover.groups.iter() {
            (group..prover.groups.end(group)).for_each(|it| kinds[prover.groups.file(it)] = group);
        }
        // Files that are alike may come in any order.
        let unordered = |classes: Vec<u64>| {
            let mut pairs: Vec<_> = kinds.iter().copied().zip(classes).collect();
            pairs.sort_unstable();
            pairs
        };
        let mut awaited = placements(context.formulation);
        if prover.scale > 0 {
            let beaten = awaited.get(random.below(8)).or(awaited.last()).map_or(1000, |it| it.0);
            context.incumbent.cutoff =
                Cutoff::Better { cost: beaten + random.below(2) as u64, moves: 0 };
            awaited.retain(|&(cost, _)| context.incumbent.cutoff.seeks(cost));
        }
        if awaited.len() > 40 {
            return;
        }
        let mut awaited =
            Vec::from_iter(awaited.into_iter().map(|(cost, it)| (cost, unordered(it))));
        reached += awaited.len();

        while advance(prover, context) {
            if let Some(&(cheapest, _)) = awaited.first() {
                assert!(
                    prover.proven <= cheapest as i64 * prover.scale && prover.bound() <= cheapest
                );
            }
            bounded += usize::from(prover.bound() > 0);
            let here = leaf(prover, context).inspect(|it| assert!(fits(context.formulation, it)));
            let here = here.map(unordered);
            awaited.retain(|(_, it)| Some(it) != here.as_ref());
        }
        assert_eq!(awaited, []);
    });
    assert!(reached > 500 && bounded > 500, "{reached} and {bounded}");
}

#[test]
fn a_restart_takes_back_every_decision() {
    let mut undone = 0;
    for_all_provers(50, [7, 3], false, |prover, context, _| {
        context.incumbent.cutoff = Cutoff::Better { cost: 1 << 30, moves: 0 };
        while prover.trail.len() < 2 && advance(prover, context) {}
        undone += prover.trail.len();
        prover.restart(context.formulation, 60);
        let groups = &*prover.groups;
        assert!(groups.iter().all(|it| groups.held[it] == [0] && groups.barred[it] == [0]));
        assert!(prover.trail.is_empty() && !prover.is_proven());
        assert_eq!(prover.proven, 60 * prover.scale);
    });
    assert!(undone > 20, "{undone}");
}

fn undecided(prover: &Prover<'_>, context: &Context<'_, '_, '_>, group: usize) -> u64 {
    let mut sites = [0];
    prover.groups.write_undecided(context.formulation, &prover.full, group, &mut sites);
    sites[0]
}
