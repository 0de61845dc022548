//! Every change to a class, against the evaluator.

use std::vec;
use std::vec::Vec;

use super::*;
use crate::model::random::Random;
use crate::plan::formulation::bench::{Bench, classes, evaluated_cost, for_all, pick};

/// One file at random prices.
struct Priced<'a> {
    formulation: &'a Formulation<'a>,
    file: usize,
    price: Vec<i64>,
    valid: Vec<u64>,
}

impl Priced<'_> {
    /// The value of `class` if it is valid, with the other files held everywhere, where they cost nothing.
    fn value(&self, class: u64) -> Option<i64> {
        let mut placement = vec![u64::MAX; self.formulation.files];
        placement[self.file] = class;
        let value =
            || evaluated_cost(self.formulation, &placement) + bits::sum(&[class], &self.price);
        self.valid.contains(&class).then(value)
    }

    /// What dropping one site and adding another gains, if the result is valid.
    fn gain(&self, class: u64, drop: Option<usize>, add: Option<usize>) -> Option<i64> {
        let changed = drop.into_iter().chain(add).fold(class, |class, site| class ^ 1 << site);
        Some(self.value(class)? - self.value(changed)?)
    }

    fn sites(&self, class: u64, held: bool) -> impl Iterator<Item = usize> {
        (0..self.formulation.sites).filter(move |site| (class >> site & 1 == 1) == held)
    }
}

/// Gives `test` a neighbourhood with a valid class.
fn for_all_classes(
    mut test: impl FnMut(&Priced<'_>, &mut Neighbourhood<'_>, &mut Budget<'_>, &mut Random),
) {
    let mut count = 0;
    for_all(400, [8, 3], |Bench { formulation, memory, random, .. }| {
        let file = random.below(formulation.files);
        let valid = Vec::from_iter(classes(formulation, file).iter().map(|it| it.0));
        if valid.is_empty() {
            return;
        }
        let dearest = pick(random, &[1, 30, 3000]);
        let price = Vec::from_iter((0..formulation.sites).map(|_| random.below(dearest) as i64));
        let neighbourhood = &mut Neighbourhood::new(formulation.sites, memory).unwrap();
        neighbourhood.price.copy_from_slice(&price);
        neighbourhood.load(formulation, file, &[pick(random, &valid)], 1, memory.budget).unwrap();
        test(&Priced { formulation, file, price, valid }, neighbourhood, memory.budget, random);
        count += 1;
    });
    assert!(count > 200, "{count}");
}

#[test]
fn every_addition_removal_and_shift_gains_what_the_evaluator_says() {
    for_all_classes(|priced, neighbourhood, budget, _| {
        let (formulation, class) = (priced.formulation, neighbourhood.class()[0]);
        neighbourhood.survey(formulation, budget).unwrap();
        assert_eq!(Some(neighbourhood.value(formulation)), priced.value(class));
        let best_to = |from| {
            priced.sites(class, false).filter_map(|to| priced.gain(class, from, Some(to))).max()
        };
        let mut changes = vec![(None, neighbourhood.best_addition())];
        for from in priced.sites(class, true) {
            let removal = neighbourhood.allows(formulation, from, None);
            let gain = removal.then(|| priced.price[from] - neighbourhood.saving(from));
            assert_eq!(gain, priced.gain(class, Some(from), None));
            assert_eq!(
                neighbourhood.can_shift(formulation, from, budget),
                Ok(best_to(Some(from)).is_some())
            );
            changes.push((
                Some(from),
                neighbourhood.best_shift(formulation, from, i64::MIN, budget).unwrap(),
            ));
        }
        for (from, change) in changes {
            assert_eq!(change.map(|it| it.gain), best_to(from));
            assert!(change.is_none_or(|it| priced.gain(class, it.drop, it.add) == Some(it.gain)));
        }
    });
}

#[test]
fn a_descent_ends_where_no_change_gains() {
    for_all_classes(|priced, neighbourhood, budget, _| {
        let before = neighbourhood.value(priced.formulation);
        neighbourhood.descend(priced.formulation, budget).unwrap();
        let class = neighbourhood.class()[0];
        assert!(priced.value(class).unwrap() <= before);
        let or_none = |held| priced.sites(class, held).map(Some).chain([None]);
        for (drop, add) in or_none(true).flat_map(|drop| or_none(false).map(move |add| (drop, add)))
        {
            assert!(priced.gain(class, drop, add) <= Some(0));
        }
    });
}

#[test]
fn completing_any_part_gives_a_valid_class_and_so_does_a_kick_that_says_so() {
    for_all_classes(|priced, neighbourhood, budget, random| {
        let (formulation, part) = (priced.formulation, neighbourhood.class()[0] & random.next());
        neighbourhood.set_class(formulation, &[part], budget).unwrap();
        assert_eq!(neighbourhood.is_valid(formulation), priced.valid.contains(&part));
        assert_eq!(neighbourhood.complete(formulation, budget), Ok(true));
        let class = neighbourhood.class()[0];
        assert!(priced.valid.contains(&class) && class & part == part);
        let kicked = neighbourhood.kick(formulation, random, budget).unwrap();
        assert_eq!(kicked, priced.valid.contains(&neighbourhood.class()[0]));
    });
}

#[test]
fn a_dense_class_is_ranked_as_a_sparse_one_is() {
    let mut dense = 0;
    for_all(20, [64, 1], |Bench { formulation, memory, random, .. }| {
        let neighbourhood = &mut Neighbourhood::new(formulation.sites, memory).unwrap();
        let class = formulation.allowed(0)[0]
            & !(random.next() & random.next() & random.next() & random.next());
        dense += usize::from(
            (class.count_ones() as usize).pow(2) > tuning::DENSE_CLASS * formulation.sites,
        );
        neighbourhood.load(formulation, 0, &[class], 1, memory.budget).unwrap();
        let at_once = (neighbourhood.first.to_vec(), neighbourhood.second.to_vec());
        neighbourhood.set_class(formulation, &[0], memory.budget).unwrap();
        for site in bits::members(&[class]) {
            let change = Change { drop: None, add: Some(site), gain: 0 };
            neighbourhood.apply(formulation, change, memory.budget).unwrap();
        }
        assert_eq!(at_once, (neighbourhood.first.to_vec(), neighbourhood.second.to_vec()));
    });
    assert!(dense > 2, "{dense}");
}
