//! The lanes against a list of every class, and the diagram against the limits themselves.

use core::pin::pin;
use std::{vec, vec::Vec};

use super::diagram::{DEAD, Diagram, ROOT};
use super::{Lanes, Order};
use crate::model::bits;
use crate::model::random::Random;
use crate::pace::Pace;
use crate::plan::store::formulation::{Formulation, Goal, Total};
use crate::plan::store::lots::Lot;
use crate::plan::store::memory::Memory;
use crate::vectors::Vectors;
use crate::{Budget, Ratio, Store, Workspace};

fn finish<T>(pace: &Pace, work: impl Future<Output = T>) -> T {
    pace.run(pin!(work), &mut Budget::unlimited(), |_| {}).unwrap()
}

/// Prices the store's files that the lanes serve, and returns how many have a class.
fn check(store: &Store<'_>, random: &mut Random) -> u64 {
    let (sites, pace) = (store.sites(), &Pace::default());
    let mut buffer = vec![0; (1 << 16) + 2 * Lanes::size(sites).buffer()];
    let memory = &mut Memory { workspace: Workspace::new(&mut buffer), pace };
    let mut form = finish(pace, Formulation::new(store, memory)).unwrap();
    finish(
        pace,
        form.limit_stretch(Ratio::new(2 + random.below(6) as u32, random.below(3) as u32), pace),
    );
    let (form, goal) =
        (&form, [Goal::Any, Goal::Latency, Goal::Latency, Goal::Bill][random.below(4)]);
    let (dearest, level) = ([2, 300, 5000][random.below(3)], [0, 0, 100_000][random.below(3)]);
    let mut prices = vec![0.0; form.rows.count()];
    prices[..sites].fill_with(|| (random.below(dearest) + level * random.below(3)) as f64);
    prices[form.rows.row(Total::Moves)] = random.below(dearest) as f64;
    prices[form.rows.row(Total::Slow)] = random.below(40) as f64;
    let value = |file, class: &[u64]| {
        let figures = form.measure(file, class)?;
        let mut value = form.cost(goal, file, class, figures) as f64;
        form.usage(file, class, figures.slow, |row, amount| value += prices[row] * amount as f64);
        Some(value)
    };
    let files: Vec<_> = (0..form.files).filter(|&file| Lanes::serves(form, file)).collect();
    let least = |file| (0..1 << sites).filter_map(|class| value(file, &[class])).reduce(f64::min);
    let least: Vec<_> = files.iter().map(|&file| least(file)).collect();

    let mut both = [Vectors::detect(), Vectors::default()].map(|vectors| {
        let mut lanes = finish(pace, Lanes::new(form, vectors, memory)).unwrap();
        lanes.load_limits(form, pace);
        lanes
    });
    for (slack, rounds) in [(0.25, u32::MAX), (40.0, u32::MAX), (0.25, 1), (0.25, 4)] {
        // Once side by side on this processor's vectors, and once alone without.
        let mut results = [Vec::new(), Vec::new()];
        for (is_alone, (lanes, results)) in
            [false, true].into_iter().zip(both.iter_mut().zip(&mut results))
        {
            let mut take = |it: super::Priced<'_>| {
                results.push((it.ticket, it.class.map(|it| it[0]), it.bound, it.steps))
            };
            for (ticket, &file) in files.iter().enumerate() {
                let order = Order {
                    ticket,
                    file,
                    goal,
                    prices: &prices,
                    known: f64::INFINITY,
                    slack,
                    rounds,
                };
                lanes.push(form, &order, &mut take);
                if is_alone {
                    lanes.drain(form, &mut take);
                }
            }
            lanes.drain(form, &mut take);
            results.sort_unstable();
        }
        assert_eq!((&results[0], results[0].len()), (&results[1], files.len()));
        for &(ticket, class, (bound, exponent), _) in &results[0] {
            let found = class.map(|class| value(files[ticket], &[class]).expect("a valid class"));
            let Some(least) = least[ticket] else { continue };
            let bound = libm::ldexp(bound as f64, -exponent);
            assert!(bound <= least, "{store:?}");
            assert!(rounds < u32::MAX || found.unwrap() - bound <= slack + 0.01, "{store:?}");
        }
    }
    least.iter().flatten().count() as u64
}

#[test]
fn the_bound_is_true_at_any_effort_and_within_the_slack_at_full_effort() {
    let (cases, mut with_class) = (1500 * Lot::factor(), 0);
    for seed in 0..cases {
        let random = &mut Random::new(seed);
        let (sites, files) = (2 + random.below(9), 2 + random.below(5));
        with_class += check(&Lot::draw(random, sites, files).store(), random);
    }
    assert!(with_class > cases, "{with_class} files in {cases} stores");
}

#[test]
fn a_diagram_takes_just_the_classes_that_serve_its_readers() {
    let mut splits = 0;
    for seed in 0..40 {
        let (random, mut buffer, pace) =
            (&mut Random::new(seed), vec![0; 1 << 19], &Pace::default());
        let (sites, memory) =
            (3 + random.below(130), &mut Memory { workspace: Workspace::new(&mut buffer), pace });
        let mut balls = finish(pace, memory.sets(sites, sites)).unwrap();
        let width = 2 + random.below(14);
        for reader in 0..sites {
            (0..5).for_each(|_| {
                bits::insert(&mut balls[reader], (reader + random.below(width)) % sites)
            });
        }
        let (mut diagram, mut unserved) =
            (finish(pace, Diagram::new(sites, memory)).unwrap(), vec![true; sites]);
        diagram.build(&balls, &mut unserved);
        splits += u32::from(diagram.layers.len() > sites);
        assert!(unserved.contains(&false));
        for density in (0..400).map(|it| 2 + it % 12) {
            let class: Vec<_> = (0..sites).map(|_| random.below(density) > 0).collect();
            let follow = |node: usize, &[site, _]: &[u16; 2]| {
                usize::from(diagram.arcs[node][usize::from(class[usize::from(site)])])
            };
            let serves = |reader: usize| {
                unserved[reader] || bits::members(&balls[reader]).any(|site| class[site])
            };
            assert_eq!(
                diagram.layers.iter().fold(ROOT, follow) != usize::from(DEAD),
                (0..sites).all(serves)
            );
        }
    }
    assert!(splits > 0, "no diagram was split into groups");
}
