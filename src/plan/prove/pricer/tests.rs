//! The bids and the pricer, at any prices and with any sites already decided.

use std::vec::Vec;

use super::*;
use crate::model::random::Random;
use crate::plan::formulation::bench::{Bench, classes, for_all, pick};
use crate::workspace::{Shelf, Space, Workspace};

/// One question for the pricer, and its true answers.
struct Question {
    query: Query,
    open: u64,
    free: u64,
    /// Each class that keeps to those, after its value; the least first.
    values: Vec<(i64, u64)>,
}

impl Question {
    fn pose(&self, pricer: &mut Pricer<'_>) {
        (pricer.bids.open[0], pricer.bids.free[0]) = (self.open, self.free);
    }

    fn least(&self) -> i64 {
        self.values.first().map_or(NEVER, |&(value, _)| value)
    }
}

/// Gives `test` a pricer with its prices set, several times for each problem.
fn for_all_questions(
    cases: u64,
    mut test: impl FnMut(&Formulation<'_>, &mut Pricer<'_>, Question, &mut Budget<'_>, &mut Random),
) {
    for_all(cases, [12, 3], |Bench { formulation, memory, random, .. }| {
        let mut shelf = Shelf::new(memory.workspace, size_of::<Pricer>()).unwrap();
        let memory =
            &mut Memory { workspace: &mut memory.workspace.scratch(), budget: memory.budget };
        let pricer = Pricer::on(&mut Space::on(&mut shelf), formulation, memory).unwrap();
        // Only searches on many sites run out of room for snapshots, unless it is made scarce.
        if let Some(sites) = pick(random, &[None, Some(0), Some(2)]) {
            pricer.snapshots = Snapshots::new(sites, memory).unwrap();
        }
        let file = random.below(formulation.files);
        let classes = classes(formulation, file);
        let reads = classes.iter().map(|&(_, cost)| cost).max().unwrap_or(0) as usize;
        for _ in 0..10 {
            // Prices near the worth of a site, and near each other, make the search branch.
            let factor = pick(random, &[0, 1, 1, 1 << 20]);
            let scale =
                if factor == 0 { Scale::Feasibility } else { Scale::Cost { factor, unit: factor } };
            let usual = (2 + reads * (1 + random.below(6)) / 16) as i64 * factor.max(1);
            let spread = pick(random, &[0, 1, 8]);
            for (site, price) in pricer.price.iter_mut().enumerate() {
                *price = usual - usual * random.below(spread + 1) as i64 / 8 + site as i64 % 2;
            }
            pricer.net.copy_from_slice(pricer.price);
            let allowed = formulation.allowed(file)[0];
            let decided = pick(random, &[0, allowed]) & random.next() & random.next();
            let (open, free) = (decided & random.next(), allowed & !decided);
            let fitting = classes.iter().filter(|&(class, _)| class & !free == open);
            let price = |class| bits::members(&[class]).map(|site| pricer.price[site]).sum::<i64>();
            let value = |&(class, cost): &(u64, u64)| (cost as i64 * factor + price(class), class);
            let mut values: Vec<_> = fitting.map(value).collect();
            values.sort_unstable();
            let query = Query { file, scale, known: NEVER, tolerance: 0, nodes: u32::MAX };
            test(
                formulation,
                pricer,
                Question { query, open, free, values },
                memory.budget,
                random,
            );
        }
    });
}

#[test]
fn the_pricer_finds_the_cheapest_class_or_bounds_it_from_below() {
    let (mut cut_short, mut credited) = (0, 0);
    for_all_questions(600, |formulation, pricer, question, budget, random| {
        let (least, values) = (question.least(), &question.values);
        if question.query.scale == Scale::Feasibility
            && question.free == formulation.allowed(question.query.file)[0]
        {
            assert_eq!(pricer.lightest(formulation, question.query.file, budget), Ok(least as u64));
        }
        // Any valid class may set the credits: the best, a poor one, or none.
        let (mut buffer, file) = ([0; 1024], question.query.file);
        let memory = &mut Memory { workspace: &mut Workspace::new(&mut buffer), budget };
        let mut good = Neighbourhood::new(formulation.sites, memory).unwrap();
        good.price.copy_from_slice(pricer.price);
        let hint = values.get(pick(random, &[0, 0, 3, usize::MAX])).map(|it| it.1);
        let factor = question.query.scale.apply(1);
        good.load(formulation, file, &[hint.unwrap_or(0)], factor, budget).unwrap();
        let near_miss = values.iter().map(|&(value, _)| value).find(|&value| value > least);
        for known in [NEVER, near_miss.unwrap_or(least)] {
            let tolerance = pick(random, &[0, 0, 1, least % NEVER / 16]);
            for nodes in 1.. {
                question.pose(pricer);
                let query = Query { known, tolerance, nodes, ..question.query };
                let answer =
                    pricer.solve(formulation, query, hint.and(Some(&mut good)), budget).unwrap();
                credited += usize::from(pricer.net != pricer.price);
                assert!(answer.bound <= least, "{} is over {least}", answer.bound);
                let found = (answer.value, pricer.best[0]);
                assert!(answer.value == known || answer.value < known && values.contains(&found));
                // The caller takes this for a proof that the file has no class.
                assert_eq!(answer.value == NEVER, least == NEVER);
                if !answer.cut_short {
                    assert!(answer.bound >= answer.value - tolerance);
                    break;
                }
                cut_short += 1;
            }
        }
    });
    assert!(cut_short > 1000 && credited > 500, "{cut_short} and {credited}");
}

#[test]
fn a_node_is_judged_rightly_where_the_simplex_method_gives_up_at_once() {
    for_all_questions(200, |formulation, pricer, mut question, budget, random| {
        question.pose(pricer);
        let query = question.query;
        if !pricer.start(formulation, query)
            || !pricer.bids.ascend(formulation, pricer.price, budget).unwrap()
        {
            return assert_eq!(question.least(), NEVER);
        }
        let closed = pricer.bids.free[0] & random.next();
        bits::members(&[closed]).for_each(|site| pricer.decide(site, Branch::Closed));
        question.values.retain(|(_, class)| class & closed == 0);

        let (paid, mut bound) = (pricer.bids.bound(), 0);
        let mut answer = Answer { bound: NEVER, value: NEVER, cut_short: false };
        let contested =
            pricer.examine(formulation, query, paid, &mut bound, &mut answer, budget).unwrap();
        assert!(bound <= question.least() && (contested.is_some() || bound == answer.value));
        assert!(answer.value == NEVER || question.values.contains(&(answer.value, pricer.best[0])));
        let left = pricer.bids.open[0] | pricer.bids.free[0];
        let mut better = question.values.iter().filter(|&&(value, _)| value < answer.value);
        assert!(better.all(|(_, class)| class & !left == 0));
        assert!(contested.is_none_or(|site| bits::contains(pricer.bids.free, site)));
    });
}

#[test]
fn the_ascent_keeps_exact_accounts_and_ends_with_every_bid_blocked() {
    for_all_questions(200, |formulation, pricer, question, budget, _| {
        question.pose(pricer);
        let (bids, Query { file, scale, .. }) = (&mut pricer.bids, question.query);
        for reader in 0..formulation.sites {
            bids.weight[reader] = scale.apply(formulation.weight(reader, file));
            bids.reach[reader] = formulation.reach(reader, file) as u16;
        }
        let usable = question.open | question.free;
        let served = bids.ascend(formulation, pricer.price, budget).unwrap();
        assert_eq!(served, formulation.cost(file, &[usable]).is_some());
        if !served {
            return;
        }
        // What is left of a reader's bid once it has read from a site within its limit.
        let surplus = |reader: usize, site: usize| {
            let rtt = i64::from(formulation.problem.network.rtt(reader, site));
            (formulation.ranks(site)[reader] < bids.reach[reader])
                .then(|| bids.bid[reader] - bids.weight[reader] * rtt)
        };
        for site in bits::members(&[usable]) {
            let paid = (0..formulation.sites).filter_map(|reader| surplus(reader, site));
            let unpaid = pricer.price[site] - paid.filter(|&it| it > 0).sum::<i64>();
            assert!(unpaid >= 0 && unpaid == bids.unpaid[site]);
        }
        for reader in 0..formulation.sites {
            let blocks = |site| bids.unpaid[site] == 0 || bits::contains(bids.open, site);
            assert!(
                bits::members(&[usable]).any(|it| blocks(it) && surplus(reader, it) >= Some(0))
            );
        }
        let bound = bids.bid.iter().sum::<i64>() + pricer.price_of(&[question.open]);
        assert!(bound == pricer.bids.bound() && bound <= question.least());
    });
}
