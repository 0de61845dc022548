//! Migrations, replayed step by step and compared with a search of every order.

mod common;

use std::collections::HashSet;

use common::Case;
use geoplace::migration::{self, Stage, Step};
use geoplace::{Error, Input, Workspace};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

/// A problem with a current placement, and a new placement. Most sites end exactly full and most
/// files keep their number of copies, since that is where orders are hard to find.
fn stores(sites: usize, files: usize) -> impl Strategy<Value = (Case, Vec<u8>)> {
    common::plain_cases(sites, files).prop_flat_map(|case| {
        let (sites, files) = (case.sites(), case.files);
        let zones = weighted(0.5, vec(0..sites.min(3) as u32, sites));
        let slack = vec(prop_oneof![20 => Just(0), 2 => Just(1), 1 => Just(-1)], sites);
        let shifts = vec((0..sites, 0..sites, 0..files, 0..files, 0..8), 0..3 * sites * files);
        (common::placements(sites, files), shifts, 1..4u32, zones, slack).prop_map(
            move |(current, shifts, copies, zones, slack)| {
                let mut new = current.clone();
                for (a, b, file, other, kind) in shifts {
                    let [aa, ab, ba, bb] = [(a, file), (a, other), (b, file), (b, other)]
                        .map(|(site, file)| site * files + file);
                    match kind {
                        0 if a == b => new[aa] ^= 1,
                        1 => new.swap(aa, ba),
                        _ if new[aa] == new[bb] && new[ab] == new[ba] => {
                            new.swap(aa, ba);
                            new.swap(ab, bb);
                        }
                        _ => {}
                    }
                }
                let capacity =
                    (0..sites).map(|it| case.held(&new, it).saturating_add_signed(slack[it]));
                let (capacity, current) = (capacity.collect(), Some(current));
                (Case { capacity, copies, zones, current, ..case.clone() }, new)
            },
        )
    })
}

fn migrate(case: &Case, new: &[u8]) -> (Vec<Step>, Vec<u32>, [Stage; 4]) {
    let problem = case.problem();
    let count = migration::count_steps(&problem, new).unwrap();
    let mut memory = vec![0xA5; migration::workspace_size(case.sites(), case.files, count)];
    let it = migration::migrate(&problem, new, Workspace::new(&mut memory)).unwrap();
    assert!(it.steps().map(Some).chain([None]).eq((0..=count).map(|index| it.step(index))));
    let is_dropped = |&file: &usize| {
        let is_held = |placement| !case.holders(placement, file).is_empty();
        is_held(case.current.as_ref().unwrap()) && !is_held(new)
    };
    let mut dropped: Vec<_> = it.dropped().map(|file| file as usize).collect();
    dropped.sort_unstable();
    assert_eq!(dropped, (0..case.files).filter(is_dropped).collect::<Vec<_>>());
    (it.steps().collect(), it.spare.to_vec(), [it.current, it.quarter, it.half, it.end])
}

/// Whether the step that has just changed `cell` of `store` kept the promises.
fn is_safe(case: &Case, new: &[u8], spare: &[u32], store: &[u8], cell: usize) -> bool {
    let (site, file) = (cell / case.files, cell % case.files);
    let zones = |placement| case.zones_of(&case.holders(placement, file));
    match store[cell] {
        0 => zones(store) >= case.copies.min(zones(case.current.as_ref().unwrap())).min(zones(new)),
        _ => case.held(store, site) <= case.capacity[site] + spare[site],
    }
}

/// Whether any order of the steps is safe, and ends within the capacities and `spare`.
fn has_order(case: &Case, new: &[u8], spare: &[u32]) -> bool {
    if (0..case.sites()).any(|site| case.held(new, site) > case.capacity[site] + spare[site]) {
        return false;
    }
    let (mut open, mut seen) = (vec![case.current.clone().unwrap()], HashSet::new());
    while let Some(store) = open.pop() {
        if store == new {
            return true;
        }
        for cell in (0..new.len()).filter(|&cell| store[cell] != new[cell]) {
            let mut next = store.clone();
            next[cell] = new[cell];
            if is_safe(case, new, spare, &next, cell) && seen.insert(next.clone()) {
                open.push(next);
            }
        }
    }
    false
}

/// Every way to give `total` slots to `sites` sites.
fn shares(sites: usize, total: u32) -> Vec<Vec<u32>> {
    if sites == 1 {
        return vec![vec![total]];
    }
    let with = |own| {
        shares(sites - 1, total - own).into_iter().map(move |rest| [vec![own], rest].concat())
    };
    (0..=total).flat_map(with).collect()
}

fn check_replay(case: &Case, new: &[u8]) {
    let (steps, spare, stages) = migrate(case, new);
    let mut store = case.current.clone().unwrap();
    let check_stages = |store: &[u8], taken| {
        for stage in stages.iter().filter(|stage| stage.steps == taken) {
            let held = |cell: &usize| !case.holders(store, cell % case.files).is_empty();
            let weight = (0..store.len()).filter(held).map(|cell| case.demand[cell]).sum();
            let expected = (case.moves(store), case.cost(store), weight);
            assert_eq!((stage.moves, stage.cost, stage.weight), expected);
        }
    };
    check_stages(&store, 0);
    for (index, &step) in steps.iter().enumerate() {
        let (file, site, held) = match step {
            Step::Copy { file, site, source, .. } => {
                let holders = case.holders(&store, file as usize).into_iter();
                let nearest = holders.min_by_key(|&holder| case.rtt(site.into(), holder));
                assert_eq!(source.map(usize::from), nearest);
                (file, site, 1)
            }
            Step::Delete { file, site, .. } => (file, site, 0),
            _ => unreachable!(),
        };
        let cell = usize::from(site) * case.files + file as usize;
        assert_eq!((store[cell], new[cell]), (1 - held, held), "{step:?} is not needed");
        store[cell] = held;
        assert!(is_safe(case, new, &spare, &store, cell), "{step:?} is not safe");
        check_stages(&store, index + 1);
    }
    assert_eq!(store, new);
    let moves = case.moves(new);
    assert_eq!(stages.map(|stage| stage.moves), [0, moves.div_ceil(4), moves.div_ceil(2), moves]);
    assert_eq!((stages[0].steps, stages[3].steps), (0, steps.len()));
}

proptest! {
    #![proptest_config(common::config(1500))]

    #[test]
    fn the_order_keeps_its_promises((case, new) in prop_oneof![
        100 => stores(6, 4),
        20 => stores(12, 10),
        1 => stores(4, 140),
    ]) {
        check_replay(&case, &new);
    }

    #[test]
    fn no_order_does_with_less_spare_room((case, new) in stores(6, 4)) {
        let (_, spare, _) = migrate(&case, &new);
        prop_assert!(has_order(&case, &new, &spare));
        if let Some(less) = spare.iter().sum::<u32>().checked_sub(1) {
            prop_assert!(!shares(case.sites(), less).iter().any(|it| has_order(&case, &new, it)));
        }
    }
}

fn store(capacity: &[u32], current: &[u8]) -> Case {
    let case = Case::line(capacity, current.len() / capacity.len());
    Case { current: Some(current.to_vec()), ..case }
}

#[test]
fn full_sites_that_exchange_their_files_need_one_spare_slot() {
    let (case, new) = (store(&[1, 1], &[1, 0, 0, 1]), [0, 1, 1, 0]);
    check_replay(&case, &new);
    assert_eq!(migrate(&case, &new).1.iter().sum::<u32>(), 1);
}

#[test]
fn a_free_slot_goes_round_a_cycle_before_the_best_copy_uses_it_up() {
    let mut case = store(&[2, 1, 1], &[1, 0, 0, 0, 1, 0, 0, 0, 1]);
    case.demand[2] = 1000;
    let new = [0, 1, 1, 1, 0, 0, 0, 0, 1];
    check_replay(&case, &new);
    assert_eq!(migrate(&case, &new).1, [0; 3]);
}

#[test]
fn a_zones_second_copy_frees_the_slot_that_is_waited_for() {
    // Site 1 is being emptied, but must keep file 0 until site 0 has made room for the exchange.
    let mut case = store(&[1, 0, 1], &[1, 0, 1, 0, 0, 1]);
    case.zones = Some(vec![0, 0, 1]);
    let new = [0, 1, 0, 0, 1, 0];
    check_replay(&case, &new);
    assert_eq!(migrate(&case, &new).1, [0; 3]);
}

#[test]
fn a_site_that_only_feeds_a_deadlock_gets_no_spare_slot() {
    // Site 0 takes a file from site 1, which is over capacity and exchanges another with site 2.
    let case = store(&[1, 1, 1], &[0, 0, 0, 1, 1, 0, 0, 0, 1]);
    let new = [1, 0, 0, 0, 0, 1, 0, 1, 0];
    check_replay(&case, &new);
    assert!(!has_order(&case, &new, &[0; 3]));
    assert_eq!(migrate(&case, &new).1, [0, 1, 0]);
}

#[test]
fn a_new_file_comes_first_and_then_the_largest_gain() {
    let mut case = store(&[4, 4], &[1, 1, 1, 0, 0, 0, 0, 0]);
    case.demand = vec![1, 1, 1, 1, 5, 90, 20, 0];
    let (steps, _, [today, _, half, _]) = migrate(&case, &[1, 1, 1, 0, 1, 1, 1, 1]);
    let copies = steps.iter().map(|step| match *step {
        Step::Copy { file, site: 1, source, .. } => (file, source),
        other => panic!("{other:?}"),
    });
    assert_eq!(copies.collect::<Vec<_>>(), [(3, None), (1, Some(0)), (2, Some(0)), (0, Some(0))]);
    assert_eq!((today.cost, half.cost), (1150, 260));
}

#[test]
fn a_copy_that_will_be_replaced_nearby_stays_until_it_is() {
    // File 0 moves next door, and its only other copy is far away. Site 0 wants the slot.
    let mut case = store(&[1, 1, 0, 0, 2], &[1, 0, 0, 0, 0, 0, 0, 0, 1, 1]);
    case.demand = vec![0, 5, 10, 0, 0, 0, 0, 0, 0, 0];
    let (steps, _, [today, _, half, end]) = migrate(&case, &[0, 1, 1, 0, 0, 0, 0, 0, 1, 1]);
    assert!(matches!(steps[0], Step::Copy { file: 0, site: 1, source: Some(0), .. }));
    assert_eq!([today.cost, half.cost, end.cost], [300, 200, 0]);
}

#[test]
fn a_file_that_the_new_placement_lacks_is_named() {
    // File 0 moves, file 1 loses both its copies, and file 2 never had one.
    let (case, new) = (store(&[2, 2], &[1, 1, 0, 0, 1, 0]), [0, 0, 0, 1, 0, 0]);
    let mut memory = vec![0; migration::workspace_size(2, 3, 4)];
    let way = migration::migrate(&case.problem(), &new, Workspace::new(&mut memory)).unwrap();
    assert_eq!(way.dropped().collect::<Vec<_>>(), [1]);
}

#[test]
fn misuse_is_refused() {
    let refusal = |case: Case, new: &[u8], bytes| {
        migration::migrate(&case.problem(), new, Workspace::new(&mut vec![0; bytes])).unwrap_err()
    };
    let (case, enough) = (|current| store(&[1, 1], current), migration::workspace_size(2, 1, 2));
    assert_eq!(refusal(Case::line(&[1, 1], 1), &[0, 1], enough), Error::Length(Input::Current));
    assert_eq!(refusal(case(&[1, 0]), &[0], enough), Error::Length(Input::Placement));
    assert_eq!(refusal(case(&[1, 0]), &[0, 2], enough), Error::Range(Input::Placement, 1));
    assert_eq!(refusal(case(&[3, 0]), &[0, 1], enough), Error::Range(Input::Current, 0));
    assert_eq!(refusal(case(&[1, 0]), &[0, 1], enough - 1), Error::Workspace);
}
