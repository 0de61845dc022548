//! For unit tests: small seeded problems, and their classes and placements by brute force.

use std::vec;
use std::vec::Vec;

use crate::model::random::Random;
use crate::plan::formulation::Formulation;
use crate::plan::memory::Memory;
use crate::{
    Budget, Cost, Demand, NO_LIMIT, Network, Place, Problem, Ratio, Rule, RuleKind, Rules,
    Workspace, evaluate, plan,
};

/// A seeded problem with its limits set, and what a part of the search needs to run on it.
pub(in crate::plan) struct Bench<'a, 'm> {
    pub(in crate::plan) formulation: &'a Formulation<'a>,
    pub(in crate::plan) stretch: Option<Ratio>,
    pub(in crate::plan) memory: &'m mut Memory<'m, 'a, 'a>,
    pub(in crate::plan) random: &'m mut Random,
}

fn draw<T>(random: &mut Random, length: usize, item: impl Fn(&mut Random) -> T) -> Vec<T> {
    (0..length).map(|_| item(random)).collect()
}

pub(in crate::plan) fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

/// Runs `test` on `cases` problems of up to `sites` sites and `files` files. They have ties, readers
/// that ask for nothing, files that are alike, and in every other case rules.
pub(in crate::plan) fn for_all(
    cases: u64,
    [sites, files]: [usize; 2],
    mut test: impl FnMut(Bench<'_, '_>),
) {
    for seed in 0..cases {
        std::println!("seed {seed}");
        let random = &mut Random::new(seed);
        let (sites, files) = (sites - random.below(sites / 2), 1 + random.below(files));
        let (rtt_unit, weight_unit) = (pick(random, &[1, 1, 6]), pick(random, &[1, 1, 10]));
        let rtts = pick(random, &[&[1, 9, 9][..], &[0, 1, 2, 3], &[2, 3, 5, 8, 13, 21, 34, 55]]);
        let rtt = draw(random, sites * sites, |random| rtt_unit * pick(random, rtts));
        let mut capacity = draw(random, sites, |random| pick(random, &[0, 1, 1, 1, 1, 1, 2]));
        capacity[0] += (files as u32).saturating_sub(capacity.iter().sum());
        let weights = pick(random, &[&[1][..], &[7, 8], &[0, 1, 2, 3], &[0, 5, 90, 100, 700]]);
        let demand = draw(random, sites * files, |random| weight_unit * pick(random, weights));

        let zones = draw(random, sites, |random| random.below(sites.min(4)) as u32);
        let regions = draw(random, sites, |random| random.below(3) as u32);
        let list = draw(random, files + 2, |random| {
            let kinds = [RuleKind::Pin, RuleKind::Pin, RuleKind::Forbid, RuleKind::Only];
            let places =
                [Place::Site(random.below(sites) as u32), Place::Region(pick(random, &regions))];
            Rule::new(pick(random, &kinds), pick(random, &places), random.below(files) as u32)
        });
        let levels =
            draw(random, sites, |random| pick(random, &[NO_LIMIT, NO_LIMIT, 9 * rtt_unit]));
        let current = draw(random, sites * files, |random| pick(random, &[0, 0, 1]));
        let mut rules = Rules::default();
        if seed % 2 == 1 {
            rules.copies = pick(random, &[1, 1, 2, 3]);
            rules.zones = pick(random, &[None, Some(&zones)]);
            rules.regions = Some(&regions);
            rules.list = &list[random.below(list.len() + 1)..];
            rules.max_latency = pick(random, &[None, None, Some(&levels)]);
            rules.current = pick(random, &[None, Some(&current)]);
            rules.max_moves = rules.current.and(pick(random, &[None, Some(1), Some(2), Some(4)]));
        }
        let network = Network::new(&rtt, &capacity).unwrap();
        let problem = Problem::new(network, Demand::new(files, &demand)).unwrap();
        let problem = problem.with_rules(rules).unwrap();

        let mut buffer = vec![0xA5; 2 * plan::workspace_size(sites, files, list.len())];
        let (workspace, budget) =
            (&mut Workspace::new(&mut buffer), &mut Budget::max_steps(1 << 30));
        let memory = &mut Memory { workspace, budget };
        let mut formulation = Formulation::new(&problem, memory).unwrap();
        let stretch = pick(random, &[None, None, Some(Ratio::ONE), Ratio::new(2, 1)]);
        formulation.limit_stretch(stretch);
        // The methods for large problems must be right on small ones too.
        (formulation.has_many_files, formulation.has_many_sites) = (seed % 3 == 2, seed % 5 > 2);
        test(Bench { formulation: &formulation, stretch, memory, random });
    }
}

/// Every valid class of `file`, one bit a site, with the cost of its reads.
pub(in crate::plan) fn classes(formulation: &Formulation<'_>, file: usize) -> Vec<(u64, Cost)> {
    let valid =
        (1..1 << formulation.sites).filter(|&class| formulation.keeps_rules(file, &[class]));
    valid.filter_map(|class| Some((class, formulation.cost(file, &[class])?))).collect()
}

/// Whether the first files can have these classes within the capacities and the cap on moves.
pub(in crate::plan) fn fits(formulation: &Formulation<'_>, classes: &[u64]) -> bool {
    let load = |site| classes.iter().filter(|&class| class >> site & 1 == 1).count() as u32;
    let moves = classes.iter().enumerate().map(|(file, &class)| formulation.moves(file, &[class]));
    (0..formulation.sites).all(|site| load(site) <= formulation.capacity[site])
        && formulation.max_moves.is_none_or(|most| moves.sum::<u64>() <= most)
}

/// Every valid placement, as its cost and each file's class, cheapest first.
pub(in crate::plan) fn placements(formulation: &Formulation<'_>) -> Vec<(Cost, Vec<u64>)> {
    let mut all = vec![(0, Vec::new())];
    for file in 0..formulation.files {
        let classes = classes(formulation, file);
        for (cost, mut chosen) in core::mem::take(&mut all) {
            chosen.push(0);
            for &(class, reads) in &classes {
                chosen[file] = class;
                all.extend(fits(formulation, &chosen).then(|| (cost + reads, chosen.clone())));
            }
        }
    }
    all.sort_by_key(|&(cost, _)| cost);
    all
}

/// What the evaluator says the reads cost from these classes, one bit a site. None may be empty.
pub(in crate::plan) fn evaluated_cost(formulation: &Formulation<'_>, classes: &[u64]) -> i64 {
    let (sites, files) = (formulation.sites, formulation.files);
    let placement = Vec::from_iter(
        (0..sites * files).map(|cell| (classes[cell % files] >> (cell / files)) as u8 & 1),
    );
    let mut buffer =
        vec![0; evaluate::workspace_size(sites, files, formulation.problem.rules.list.len())];
    evaluate::evaluate(formulation.problem, &placement, &[], Workspace::new(&mut buffer))
        .unwrap()
        .cost as i64
}
