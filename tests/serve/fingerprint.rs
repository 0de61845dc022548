//! Every input moves the fingerprint, its spelling does not, and it never changes.

use std::collections::BTreeSet;

use geoplace::serve::{Extras, fingerprint, pack_store, store_fingerprint};
use geoplace::{
    Demand, Minimise, NO_LIMIT, Place, Problem, Quorum, Ratio, Rule, RuleKind, Slo, Store, Terms,
};

use crate::common::Case;

const PIN: Rule = Rule::new(RuleKind::Pin, Place::Site(1), 0);
const BAN: Rule = Rule::new(RuleKind::Forbid, Place::Site(1), 2);

fn changed(change: fn(&mut Case)) -> u64 {
    let mut case = Case::example();
    change(&mut case);
    fingerprint(&case.problem())
}

#[test]
fn every_input_counts_and_keeps_its_number() {
    let of_problem: &[fn(&mut Case)] = &[
        |_| {},
        |it| it.rtt[1] += 1,
        |it| it.capacity[3] += 1,
        |it| it.demand.swap(0, 1),
        |it| it.copies = 2,
        |it| it.zones = Some(vec![0, 0, 1, 1]),
        |it| it.regions = Some(vec![0, 0, 1, 1]),
        |it| it.max_latency = Some(vec![5; 4]),
        |it| it.list = vec![PIN],
        |it| it.list = vec![BAN],
        |it| it.current = Some(vec![0; 12]),
        |it| (it.current, it.max_moves) = (Some(vec![0; 12]), Some(0)),
    ];
    let of_store: &[fn(&mut Terms<'_>)] = &[
        |it| it.capacity = Some(&[2; 4]),
        |it| it.sizes = Some(&[2; 3]),
        |it| it.copies = Some(&[2; 3]),
        |it| it.max_copies = Some(&[2; 3]),
        |it| it.max_per_zone = Some(2),
        |it| it.writes = Some(&[2; 12]),
        |it| it.quorum = Quorum::Zones(2),
        |it| it.quorum = Quorum::All,
        |it| it.current_leaders = Some(&[2; 3]),
        |it| it.survive = true,
        |it| it.slo = Some(Slo::new(Ratio::ONE, 2)),
        |it| it.prices = Some(&[2; 4]),
        |it| it.max_bill = Some(2),
        |it| it.max_bill = Some(2 + (1 << 64)),
        |it| it.max_moved = Some(2),
        |it| it.min_gain = 2,
        |it| it.minimise = Minimise::Bill,
        |it| it.leeway = Ratio::new(2, 1).unwrap(),
    ];
    let case = Case { current: Some(vec![0; 12]), ..Case::example() };
    let stores = of_store.iter().map(|change| {
        let mut terms = Terms::default();
        change(&mut terms);
        let (store, mut buffer) = (Store::new(case.problem(), terms).unwrap(), [0; 99]);
        let packed = pack_store(&store, &[0; 12], &Extras::default(), &mut buffer).unwrap();
        assert_eq!(packed.fingerprint(), store_fingerprint(&store));
        packed.fingerprint()
    });
    let all = BTreeSet::from_iter(of_problem.iter().copied().map(changed).chain(stores));
    assert_eq!(all.len(), of_problem.len() + of_store.len());
    // Packed placements store these numbers, so this one may never change.
    assert_eq!(all.into_iter().fold(0, u64::wrapping_add), 10_811_364_649_051_785_244);
}

#[test]
fn one_problem_has_one_number_however_it_is_stated() {
    let plain = changed(|_| {});
    assert_eq!(changed(|it| it.rtt[5] = 9), plain);
    assert_eq!(changed(|it| it.zones = Some(vec![0, 1, 2, 3])), plain);
    assert_eq!(changed(|it| it.max_latency = Some(vec![NO_LIMIT; 4])), plain);
    assert_eq!(changed(|it| it.list = vec![PIN, BAN]), changed(|it| it.list = vec![BAN, PIN]));

    let case = Case::example();
    assert_eq!(store_fingerprint(&Store::new(case.problem(), Terms::default()).unwrap()), plain);
    let uniform = Problem::new(*case.problem().network(), Demand::uniform(3)).unwrap();
    assert_eq!(fingerprint(&uniform), changed(|it| it.demand.fill(1)));
}
