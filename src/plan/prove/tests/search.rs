//! The bound that prices give for all files, and the tree of decisions.

use std::vec::Vec;

use super::super::pricing::Priced;
use super::super::{
    Context, Event, Mode, NEVER, Next, Prover, Reply, Request, Rounds, Scale, Start, Tolerance,
    Verdict,
};
use super::{Bench, classes, fits, for_all, pick, placements};
use crate::model::bits;
use crate::model::random::Random;
use crate::plan::incumbent::{Cutoff, Incumbent};
use crate::plan::memory::Memory;
use crate::workspace::{Shelf, Space};

/// Gives `test` a prover that has been started, with no plan so far. Most have been used before.
fn for_all_provers(
    cases: u64,
    sizes: [usize; 2],
    mut test: impl FnMut(&mut Prover<'_>, &mut Context<'_, '_, '_>, &mut Random),
) {
    for_all(cases, sizes, |Bench { formulation, memory, random, .. }| {
        let incumbent = &mut Incumbent::new(formulation, memory).unwrap();
        let mut shelf = Shelf::new(memory.workspace, Prover::SHELF).unwrap();
        let memory =
            &mut Memory { workspace: &mut memory.workspace.scratch(), budget: memory.budget };
        let depth = Prover::depth(formulation.sites, formulation.files);
        let prover =
            &mut Prover::new(formulation, depth, &mut Space::on(&mut shelf), memory).unwrap();
        let context = &mut Context { formulation, incumbent, budget: memory.budget };
        for steps in [random.below(40), 0] {
            let start =
                if random.below(5) > 0 { Start::Cost(&[]) } else { Start::Feasibility(None) };
            (context.incumbent.score, context.incumbent.cutoff) = (None, Cutoff::Any);
            prover.start(context, start).unwrap();
            (0..steps).for_each(|_| _ = prover.step(context).unwrap());
        }
        test(prover, context, random);
    });
}

#[test]
fn any_prices_give_the_bound_of_the_formula() {
    let (mut tight, mut all) = (0, 0);
    for_all_provers(400, [10, 4], |prover, context, random| {
        let (formulation, scale) = (context.formulation, prover.bounds.scale.apply(1));
        let mut classes: Vec<_> =
            (0..formulation.files).map(|file| classes(formulation, file)).collect();
        assert!(prover.node.find_full(context).unwrap());
        for round in 0..8 {
            // Later rounds follow a decision each, which rules out some classes of the pool.
            let (site, holds) = (random.below(formulation.sites), random.below(2) as u64);
            if round > 3 && bits::contains(&[undecided(prover, context, 0)], site) {
                let groups = &mut prover.node.groups;
                let decided = if holds == 1 { &mut groups.held } else { &mut groups.barred };
                bits::insert(&mut decided[0], site);
                for position in 0..groups.end(0) {
                    classes[groups.file(position)].retain(|(class, _)| class >> site & 1 == holds);
                }
            }
            let dearest = pick(random, &[3, 100, 10_000]);
            let price = |_| random.below(dearest) as i64 * scale.max(1);
            let prices = Vec::from_iter(prover.node.room.iter().map(price));
            let move_price = prices.get(formulation.sites).copied().unwrap_or(0);
            let least = |file: usize| {
                let value = |&(class, cost): &(u64, u64)| {
                    let paid: i64 = bits::members(&[class]).map(|site| prices[site]).sum();
                    cost as i64 * scale
                        + paid
                        + formulation.moves(file, &[class]) as i64 * move_price
                };
                classes[file].iter().map(value).min()
            };
            let slots = formulation.capacity.iter().map(|&slots| i64::from(slots));
            let moves =
                slots.clone().sum::<i64>().min(formulation.max_moves.map_or(NEVER, |it| it as i64));
            let paid: i64 =
                slots.chain([moves]).zip(&prices).map(|(room, price)| room * price).sum();
            let values: Option<i64> = (0..formulation.files).map(least).sum();
            let exact = values.map_or(NEVER, |values| values - paid);

            let (pricing, pool) = (&mut prover.relaxation.pricing, &mut prover.relaxation.pool);
            pricing.node_limit = pick(random, &[1, 2, u32::MAX]);
            let gain = pick(random, &[0, 50 * scale]);
            let Priced { bound, gap } = pricing
                .price(context, prover.node, pool, &prices, Mode::Root, gain as f64)
                .unwrap();
            let allowance = gap as i64 + (gain / 10).max(prover.bounds.scale.unit() / 4);
            assert!((exact - allowance..=exact).contains(&bound), "{bound} for {exact}");
            assert!(gap == 0.0 || pricing.node_limit < u32::MAX);
            if round <= 3 && scale > 0 && bound < NEVER {
                let rough =
                    pricing.bound_roughly(context, prover.node, pool, &prices, (50, 0)).unwrap();
                assert!(rough <= exact, "{rough} is over {exact}");
                (tight, all) = (tight + usize::from(exact - rough <= (exact + paid) / 50), all + 1);
            }
            for group in prover.node.groups.iter().filter(|_| bound < NEVER) {
                let valid = &classes[prover.node.groups.file(group)];
                let is_valid =
                    |&column: &usize| valid.iter().any(|it| pool.class[column] == [it.0]);
                assert!(pool.stored(group).filter(is_valid).eq(pool.active(group)));
                assert!(!pool.active(group).is_empty());
            }
        }
    });
    assert!(all > 500 && 10 * tight > 7 * all, "the rough bound is near in {tight} of {all}");
}

/// Takes a step, and says whether there is more to do. No plan is offered: sampling rounds nothing off,
/// and no dive is due.
fn advance(prover: &mut Prover<'_>, context: &mut Context<'_, '_, '_>) -> bool {
    (prover.dive.due, prover.opening) = (u64::MAX, None);
    prover.bounds.aim(context.incumbent.cutoff);
    let mut reply = Some(Reply::Done);
    if let Next::Serve(mut request) = prover.next {
        if let Request::Solve(rounds) = &mut request {
            rounds.mode = Mode::Sampling;
        }
        let Prover { relaxation, node, bounds, .. } = prover;
        reply = relaxation.serve(context, node, bounds, &request).unwrap();
    }
    if let Some(reply) = reply {
        prover.next = prover.steer(context, reply).unwrap();
    }
    !matches!(prover.next, Next::Finish)
}

/// Serves `request` to its end.
fn serve(prover: &mut Prover<'_>, context: &mut Context<'_, '_, '_>, request: Request) -> Reply {
    let Prover { relaxation, node, bounds, .. } = prover;
    loop {
        if let Some(reply) = relaxation.serve(context, node, bounds, &request).unwrap() {
            return reply;
        }
    }
}

/// The placement that the decisions leave, if they leave no choice.
fn leaf(prover: &Prover<'_>, context: &Context<'_, '_, '_>) -> Option<Vec<u64>> {
    let mut classes = std::vec![0; context.formulation.files];
    for group in prover.node.groups.iter() {
        (undecided(prover, context, group) == 0).then_some(())?;
        for position in group..prover.node.groups.end(group) {
            classes[prover.node.groups.file(position)] = prover.node.groups.held[group][0];
        }
    }
    Some(classes)
}

#[test]
fn a_search_that_is_offered_no_plan_comes_to_every_placement_below_its_target() {
    let (mut reached, mut bounded) = (0, 0);
    for_all_provers(450, [7, 3], |prover, context, random| {
        let mut kinds = std::vec![0; context.formulation.files];
        for group in prover.node.groups.iter() {
            (group..prover.node.groups.end(group))
                .for_each(|it| kinds[prover.node.groups.file(it)] = group);
        }
        // Files that are alike may come in any order.
        let unordered = |classes: Vec<u64>| {
            let mut pairs: Vec<_> = kinds.iter().copied().zip(classes).collect();
            pairs.sort_unstable();
            pairs
        };
        let mut awaited = placements(context.formulation);
        if prover.bounds.scale != Scale::Feasibility {
            let beaten = awaited.get(random.below(8)).or(awaited.last()).map_or(1000, |it| it.0);
            context.incumbent.cutoff =
                Cutoff::Better { cost: beaten + random.below(2) as u64, moves: 0 };
            awaited.retain(|&(cost, _)| context.incumbent.cutoff.seeks(cost));
        }
        // Among many files, sampling would leave the pricing to local search.
        if awaited.len() > 40 || context.formulation.has_many_files {
            return;
        }
        let mut awaited =
            Vec::from_iter(awaited.into_iter().map(|(cost, it)| (cost, unordered(it))));
        reached += awaited.len();

        while advance(prover, context) {
            if let Some(&(cheapest, _)) = awaited.first() {
                assert!(
                    prover.bounds.proven() <= prover.bounds.scale.apply(cheapest)
                        && prover.bound() <= cheapest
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
    for_all_provers(100, [7, 3], |prover, context, _| {
        context.incumbent.cutoff = Cutoff::Better { cost: 1 << 30, moves: 0 };
        while prover.tree.nodes() < 2 && advance(prover, context) {}
        undone += usize::from(!prover.tree.is_at_root());
        prover.restart(context.formulation, 60);
        let groups = &prover.node.groups;
        assert!(groups.iter().all(|it| groups.held[it] == [0] && groups.barred[it] == [0]));
        assert!(prover.tree.is_at_root() && !prover.is_proven());
        assert_eq!(prover.bounds.proven(), prover.bounds.scale.apply(60));
    });
    assert!(undone > 20, "{undone}");
}

fn undecided(prover: &Prover<'_>, context: &Context<'_, '_, '_>, group: usize) -> u64 {
    let mut sites = [0];
    prover.node.write_undecided(context.formulation, group, &mut sites);
    sites[0]
}

#[test]
fn a_dive_finds_placements_and_leaves_its_node_as_it_was() {
    let (mut dives, mut found) = (0, 0);
    for_all_provers(300, [7, 4], |prover, context, _| {
        // Sampling offers no plan, so any that is found is the dive's.
        let rounds = Rounds { mode: Mode::Sampling, tolerance: Tolerance::of_gap(1e-18) };
        if placements(context.formulation).is_empty()
            || serve(prover, context, Request::Solve(rounds)) != Reply::Solved(Verdict::Open)
        {
            return;
        }
        let Prover { node, relaxation, bounds, dive, .. } = prover;
        let before =
            (node.room.to_vec(), node.groups.open.to_vec(), relaxation.duals.centre.to_vec());
        dive.prepare(node, relaxation, bounds, 0);
        let mut next = dive.step(context, node, relaxation, bounds).unwrap();
        while let Some(request) = next {
            let reply = serve(prover, context, request);
            let Prover { node, relaxation, bounds, dive, .. } = prover;
            next = dive.steer(context, node, relaxation, bounds, reply).unwrap();
        }
        let Prover { node, relaxation, bounds, dive, .. } = prover;
        let again = dive.finish(context.formulation, node, relaxation, bounds);
        assert!(!dive.is_under_way() && again == context.incumbent.score.is_some());
        assert_eq!((&*node.room, &*relaxation.duals.centre), (&before.0[..], &before.2[..]));
        assert!(node.groups.iter().all(|group| node.groups.open[group] == before.1[group]));
        assert_eq!((node.open_files, node.settled_cost), (context.formulation.files, 0));
        assert_eq!(bounds.target(), bounds.scale.target(context.incumbent.cutoff));
        dives += 1;
        found += usize::from(context.incumbent.score.is_some());
    });
    assert!(dives > 100 && 10 * found > 9 * dives, "{found} of {dives}");
}

#[test]
fn steps_alone_prove_the_optimum() {
    for_all_provers(300, [7, 3], |prover, context, _| {
        while prover.step(context).unwrap() != Event::Finished {}
        let least = placements(context.formulation).first().map(|it| it.0);
        let found = context.incumbent.score.map(|score| score.cost);
        assert_eq!(found.is_some(), least.is_some());
        assert!(prover.is_proven());
        if prover.bounds.scale != Scale::Feasibility && least.is_some() {
            assert_eq!((found, Some(prover.bound())), (least, least));
        }
    });
}
