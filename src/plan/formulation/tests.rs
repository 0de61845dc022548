//! What proofs take on trust from the formulation, against brute force.

use std::vec;
use std::vec::Vec;

use super::bench::{Bench, classes, fits, for_all, pick};
use super::{Formulation, FullRows, Objective, within_limits};
use crate::model::bits;

/// What `class` uses of each row.
fn column(formulation: &Formulation<'_>, file: usize, class: u64) -> Vec<i64> {
    let mut column = vec![0; formulation.rows().count()];
    formulation.rows().usage(file).of_class(&[class], |row, amount| column[row] += amount);
    column
}

#[test]
fn a_placement_keeps_the_rows_just_when_it_keeps_the_capacities_and_the_cap_on_moves() {
    let mut verdicts = [0; 2];
    for_all(400, [6, 3], |Bench { formulation, random, .. }| {
        let rows = formulation.rows();
        for _ in 0..10 {
            let (mut room, mut placement) = (vec![0; rows.count()], Vec::new());
            rows.write_limits(&mut room);
            while placement.len() < formulation.files && within_limits(&room) {
                let usage = rows.usage(placement.len());
                let class = random.next() & random.next() & ((1 << formulation.sites) - 1);
                placement.push(class);
                let (mut by_copy, mut copies_fit) = (room.clone(), true);
                for site in bits::members(&[class]) {
                    copies_fit &= usage.copy_fits(site, &by_copy);
                    usage.take_copy(site, &mut by_copy);
                }
                let class_fits = usage.fits(&[class], &room);
                usage.take(&[class], 1, &mut room);
                assert_eq!(by_copy, room);
                assert_eq!(
                    [copies_fit, class_fits, within_limits(&room)],
                    [fits(formulation, &placement); 3]
                );
                verdicts[usize::from(class_fits)] += 1;
            }
        }
    });
    assert!(verdicts.iter().all(|&count| count > 1000), "{verdicts:?}");
}

#[test]
fn prices_differences_and_full_rows_all_follow_from_what_a_class_uses() {
    for_all(400, [8, 3], |Bench { formulation, memory, random, .. }| {
        let (rows, sites, file) =
            (formulation.rows(), formulation.sites, random.below(formulation.files));
        let (usage, [class, base]) =
            (rows.usage(file), [(); 2].map(|()| random.below(1 << sites) as u64));
        let used = column(formulation, file, class);
        assert!(used.iter().enumerate().all(|(row, &amount)| amount <= rows.most_use(row)));

        let prices = Vec::from_iter(used.iter().map(|_| random.below(1000) as i64));
        let price: i64 = used.iter().zip(&prices).map(|(amount, price)| amount * price).sum();
        let mut by_site = vec![0; sites];
        usage.write_copy_prices(|row| prices[row], &mut by_site);
        assert_eq!([usage.price(&[class], &prices), bits::sum(&[class], &by_site)], [price; 2]);

        let (mut changed, mut last) = (column(formulation, file, base), None);
        usage.of_difference(&[class], &[base], |row, amount| {
            assert!(last.replace(row) < Some(row));
            changed[row] += amount;
        });
        assert_eq!(changed, used);

        let room = Vec::from_iter(used.iter().map(|_| pick(random, &[0, 1, 2])));
        let (mut full, mut left) = (FullRows::new(sites, memory).unwrap(), [class]);
        full.find(rows, &room);
        usage.remove_blocked(&full, &mut left);
        assert!(
            bits::members(&left)
                .eq(bits::members(&[class]).filter(|&site| usage.copy_fits(site, &room)))
        );
    });
}

#[test]
fn files_that_are_alike_can_trade_classes() {
    let (mut alike, mut unlike) = (0, 0);
    for_all(600, [4, 5], |Bench { formulation, .. }| {
        // All that a placement's worth depends on, for each valid class.
        let options = |file, objective| {
            let option = |(class, cost)| {
                (
                    class,
                    (objective == Objective::Cost).then_some(cost),
                    column(formulation, file, class),
                )
            };
            Vec::from_iter(classes(formulation, file).into_iter().map(option))
        };
        let valid = |file| Vec::from_iter(classes(formulation, file).into_iter().map(|it| it.0));
        for a in 0..formulation.files {
            assert!(formulation.representatives().any(|b| valid(a) == valid(b)));
            for b in 0..a {
                assert!(
                    !formulation.is_ordinary(a)
                        || !formulation.is_ordinary(b)
                        || valid(a) == valid(b)
                );
                for objective in [Objective::Feasibility, Objective::Cost] {
                    if formulation.are_alike(objective, a, b) {
                        assert_eq!(options(a, objective), options(b, objective));
                        alike += 1;
                    } else {
                        unlike += 1;
                    }
                }
            }
        }
    });
    assert!(alike > 1000 && unlike > 1000, "{alike} and {unlike}");
}

#[test]
fn costs_are_multiples_of_their_unit_under_their_ceiling() {
    let mut coarse = 0;
    for_all(400, [6, 3], |Bench { formulation, memory, .. }| {
        let (unit, mut dearest) = (formulation.cost_unit(memory.budget).unwrap(), 0);
        for file in 0..formulation.files {
            let costs = Vec::from_iter(classes(formulation, file).into_iter().map(|it| it.1));
            assert!(costs.iter().all(|cost| cost % unit == 0));
            assert_eq!(formulation.has_no_class(file), costs.is_empty());
            dearest += costs.iter().max().unwrap_or(&0);
        }
        assert!(dearest <= formulation.cost_ceiling());
        coarse += usize::from(unit % 60 == 0);
    });
    assert!(coarse > 20, "{coarse}");
}
