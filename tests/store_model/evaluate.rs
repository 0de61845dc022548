//! The evaluator of stores against the naive model.

use geoplace::evaluate::store::{self, Percentiles, Violation};
use geoplace::evaluate::{self, Domain, Route, Violation as Plain};
use geoplace::{
    Error, Input, Micros, Minimise, NO_LIMIT, NO_LINK, NO_SITE, Site, Weight, Workspace,
};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::sweeps::alike_in_every_workspace;
use crate::common::{self, Case};
use crate::generate;
use crate::naive::Shop;

type Leaders = Option<Vec<Site>>;

/// A store, a placement, leaders and failed sites. Some have several tiles of files.
fn placed() -> impl Strategy<Value = (Shop, Vec<u8>, Leaders, Vec<Site>)> {
    let cases = prop_oneof![60 => common::cases(6, 5), 1 => common::cases(5, 150)];
    generate::shops(generate::some_unlinked(cases)).prop_flat_map(|shop| {
        let (sites, files) = (shop.case.sites(), shop.case.files);
        let failed = prop_oneof![Just(vec![]), vec(0..sites as Site, 0..3)];
        (Just(shop), common::placements(sites, files), generate::leaders(sites, files), failed)
    })
}

fn memory(case: &Case) -> Vec<u8> {
    vec![0xA5; store::workspace_size(case.sites(), case.files, case.list.len())]
}

fn percentiles(waits: &[(Micros, Weight)]) -> Percentiles {
    let within = |most| waits.iter().filter(|it| it.0 <= most).map(|it| it.1).sum::<Weight>();
    let [p50, p95, p99] = [50, 95, 99].map(|percent| {
        let latencies = waits.iter().map(|it| it.0).chain([0]);
        latencies.filter(|&it| 100 * within(it) >= percent * within(Micros::MAX)).min().unwrap()
    });
    Percentiles { p50, p95, p99 }
}

/// Everything that `placement` breaks, in no set order.
pub fn naive_violations(shop: &Shop, placement: &[u8], leaders: &Leaders) -> Vec<Violation> {
    let (case, mut found) = (&shop.case, Vec::new());
    let mut note = |is_so: bool, violation| found.extend(is_so.then_some(violation));
    let holders: Vec<_> = shop.files().map(|file| case.holders(placement, file)).collect();
    for index in shop.sites() {
        let (site, stored) = (index as Site, shop.stored(placement, index));
        let holds_without_room = shop.room(index) == 0 && case.held(placement, index) > 0;
        note(stored > shop.room(index) || holds_without_room, Violation::Capacity { site, stored });

        let ways = |zones| holders.iter().filter_map(move |it| shop.way(index, it, zones));
        let cut_off = |zones| {
            let lying = holders.iter().filter(|it| case.zones_of(it) >= zones);
            (lying.count() - ways(zones).count()) as u32
        };
        let (reader, worst) = (site, ways(1).chain(ways(1 + u32::from(shop.survive))).max());
        let worst = worst.unwrap_or(0);
        let is_slow = case.level(index).is_some_and(|level| worst > level);
        note(is_slow, Violation::Rule(Plain::MaxLatency { reader, worst }));
        note(cut_off(1) > 0, Violation::Rule(Plain::CutOff { reader, files: cut_off(1) }));
        let files = cut_off(2);
        note(shop.survive && files > 0, Violation::CutOffAfterLoss { reader, files });
    }
    for (index, holders) in holders.iter().enumerate() {
        let (file, counted, copies) = (index as u32, shop.counted(holders), holders.len() as u32);
        note(counted < shop.least_copies(index), Violation::Copies { file, counted });
        let is_too_many = shop.max_copies.as_ref().is_some_and(|most| copies > most[index]);
        note(is_too_many, Violation::MaxCopies { file, copies });
        note(shop.survive && case.zones_of(holders) == 1, Violation::Survive { file });
        for zone in shop.sites() {
            let (copies, zone) = (shop.in_zone(holders, zone), zone as u32);
            let is_crowded = shop.max_per_zone.is_some_and(|most| copies > most);
            note(is_crowded, Violation::MaxPerZone { file, zone, copies });
        }
        let site = leaders.as_ref().map_or(NO_SITE, |it| it[index]);
        note(site != NO_SITE && !holders.contains(&site.into()), Violation::Leader { file, site });
        if shop.is_written(index) && counted < shop.acks(index).unwrap_or(1) {
            note(true, Violation::Quorum { file, counted });
        } else if let Some(leader) = shop.leader(index, holders, site) {
            note(
                shop.write_waits(index, holders, leader).is_none(),
                Violation::Unwritable { file },
            );
        }
    }
    if let Some(share) = shop.slo.map(|slo| slo.share) {
        let (total, slow) = (case.demand.iter().sum::<Weight>(), shop.slow(placement));
        let fast = (total * Weight::from(share.numerator())).div_ceil(share.denominator().into());
        note(slow > total - fast, Violation::Slo { slow, most: total - fast });
    }
    let (bill, moved) = (shop.bill(placement), shop.moved(placement));
    note(shop.max_bill.is_some_and(|most| bill > most), Violation::MaxBill { bill });
    note(shop.max_moved.is_some_and(|most| moved > most.into()), Violation::MaxMoved { moved });

    // Pins, bans and moves are those of the plain evaluator, which has a naive model of its own.
    evaluate::violations(&case.problem(), placement, Workspace::new(&mut memory(case)), |it| {
        let is_shared =
            matches!(it, Plain::Pin { .. } | Plain::Ban { .. } | Plain::MaxMoves { .. });
        note(is_shared, Violation::Rule(it));
    })
    .unwrap();
    found
}

fn check_reads(shop: &Shop, left: &[u8], has_failed: bool, found: &store::Evaluation<'_>) {
    let (case, reads) = (&shop.case, &found.reads);
    let waits: Vec<_> = shop.sites().map(|reader| shop.waits(left, reader)).collect();
    for (reader, waits) in waits.iter().enumerate() {
        let cost = waits.iter().map(|&(wait, weight)| u64::from(wait) * weight).sum::<u64>();
        assert_eq!(reads.site_costs[reader], cost);
        assert_eq!(reads.site_weights[reader], waits.iter().map(|it| it.1).sum());
        assert_eq!(reads.worst[reader], waits.iter().map(|it| it.0).max().unwrap_or(0));
        assert_eq!(reads.floors[reader], shop.floor(reader).unwrap_or(NO_LIMIT));
        assert_eq!(shop.store().floor(reader), shop.floor(reader));
        assert_eq!(found.site_percentiles[reader], percentiles(waits));
        let second = |file| shop.way(reader, &case.holders(left, file), 2).unwrap_or(NO_LIMIT);
        let after_loss = shop.files().map(second).max().filter(|_| shop.survive);
        assert_eq!(found.worst_after_loss.get(reader).copied(), after_loss);
    }
    let (waits, held) = (waits.concat(), case.files - reads.lost.len());
    assert_eq!(reads.cut_off as usize, case.sites() * held - waits.len());
    assert_eq!(found.percentiles, percentiles(&waits));
    assert_eq!(found.slow, shop.slow(left));
    assert_eq!(reads.stretch, shop.stretch(left, 1 + u32::from(shop.survive && !has_failed)));
}

fn check_writes(shop: &Shop, left: &[u8], leaders: &Leaders, found: &store::Evaluation<'_>) {
    let (mut costs, mut weights) = (vec![0; shop.case.sites()], vec![0; shop.case.sites()]);
    let (mut worst, mut unwritable) = (0, Vec::new());
    for file in shop.files() {
        let holders = shop.case.holders(left, file);
        let leader = shop.leader(file, &holders, leaders.as_ref().map_or(NO_SITE, |it| it[file]));
        assert_eq!(found.leaders[file], leader.map_or(NO_SITE, |site| site as Site));
        let waits = leader.and_then(|leader| shop.write_waits(file, &holders, leader));
        unwritable.extend((waits.is_none() && shop.is_written(file)).then_some(file as u32));
        for (writer, wait) in waits.unwrap_or_default() {
            costs[writer] += shop.writes(writer, file) * u64::from(wait);
            weights[writer] += shop.writes(writer, file);
            worst = worst.max(wait);
        }
    }
    assert_eq!((found.site_write_costs, found.site_write_weights), (&*costs, &*weights));
    assert_eq!((found.write_cost, found.write_weight), (costs.iter().sum(), weights.iter().sum()));
    assert_eq!((found.worst_write, found.unwritable), (worst, &*unwritable));
}

proptest! {
    #![proptest_config(common::config(800))]

    #[test]
    fn the_figures_are_the_models((shop, placement, leaders, failed) in placed()) {
        let (case, mut memory, mut left) = (&shop.case, memory(&shop.case), placement.clone());
        let (given, workspace) = (leaders.as_deref(), Workspace::new(&mut memory));
        let found = store::evaluate(&shop.store(), &placement, given, &failed, workspace).unwrap();
        for &site in &failed {
            left[usize::from(site) * case.files..][..case.files].fill(0);
        }
        check_reads(&shop, &left, !failed.is_empty(), &found);
        check_writes(&shop, &left, &leaders, &found);

        let stored: Vec<_> = shop.sites().map(|site| shop.stored(&placement, site)).collect();
        let (bill, moved) = (shop.bill(&placement), shop.moved(&placement));
        assert_eq!((found.stored, found.bill, found.moved), (&*stored, bill, moved));
        let weight: Weight = case.demand.iter().chain(shop.writes.iter().flatten()).sum();
        let for_moves = case.moves(&placement) * u64::from(shop.min_gain) * weight;
        let latency = found.reads.cost + found.write_cost + for_moves;
        let objective = if shop.minimise == Minimise::Bill { bill } else { latency.into() };
        assert_eq!(found.objective, objective);
    }

    #[test]
    fn the_violations_are_the_models((shop, placement, leaders, _) in placed()) {
        let (mut memory, mut found) = (memory(&shop.case), Vec::new());
        let (given, workspace) = (leaders.as_deref(), Workspace::new(&mut memory));
        store::violations(&shop.store(), &placement, given, workspace, |it| found.push(it)).unwrap();
        let mut expected = naive_violations(&shop, &placement, &leaders);
        for list in [&mut found, &mut expected] {
            list.sort_by_cached_key(|it| format!("{it:?}"));
        }
        assert_eq!(found, expected);
    }

    #[test]
    fn routes_and_failures_use_no_missing_link((shop, placement, ..) in placed()) {
        let (case, problem, mut memory) = (&shop.case, shop.case.problem(), memory(&shop.case));
        let (mut routes, workspace) = (vec![Route::NONE; placement.len()], Workspace::new(&mut memory));
        evaluate::routes(&problem, &placement, &[], shop.sites(), &mut routes, workspace).unwrap();
        for (cell, &route) in routes.iter().enumerate() {
            let (reader, file) = (cell / case.files, cell % case.files);
            let mut linked = case.holders(&placement, file);
            linked.retain(|&site| case.rtt(reader, site) != NO_LINK);
            linked.sort_by_key(|&site| (case.rtt(reader, site), site != reader));
            let [holder, next_holder] = [0, 1].map(|it| linked.get(it).map_or(NO_SITE, |&it| it as Site));
            assert_eq!(route, Route { holder, next_holder });
            assert_eq!(evaluate::route(&problem, &placement, &[], reader, file), Ok(route));
        }
        let workspace = Workspace::new(&mut memory);
        let worst = evaluate::worst_failure(&problem, &placement, Domain::Site, workspace).unwrap();
        let (failed, workspace) = ([worst.index as Site], Workspace::new(&mut memory));
        let left = evaluate::evaluate(&problem, &placement, &failed, workspace).unwrap();
        assert_eq!((worst.cost, worst.weight), (left.cost, left.weight));
        assert_eq!(Some(&worst.worst), left.worst.iter().max());
    }

    #[test]
    fn the_detours_are_the_models(shop in generate::shops(common::cases(6, 5))) {
        let (mut memory, mut found) = (memory(&shop.case), Vec::new());
        store::detours(&shop.store(), Workspace::new(&mut memory), |it| {
            assert_eq!(shop.case.list[it.rule].file(), it.file);
            assert_eq!(shop.case.rtt(it.reader.into(), it.site.into()), it.rtt);
            found.push((usize::from(it.reader), it.file as usize, it.rtt));
        })
        .unwrap();
        found.sort_unstable();
        let is_banned = |file| shop.sites().any(|it| shop.room(it) > 0 && shop.case.banned(it, file));
        let detour = |reader, file| {
            let (reach, floor) = (shop.reach(reader, file)?, shop.floor(reader)?);
            (reach > floor && is_banned(file)).then_some((reader, file, reach))
        };
        let reads = shop.sites().flat_map(|reader| shop.files().map(move |file| (reader, file)));
        assert_eq!(found, Vec::from_iter(reads.filter_map(|(reader, file)| detour(reader, file))));
    }
}

#[test]
fn the_workspace_decides_nothing_and_misuse_is_refused() {
    let writes = Some(vec![1; 12]);
    let shop = Shop { case: Case::example(), survive: true, writes, ..Shop::default() };
    let (store, placement) = (shop.store(), [1, 0, 1, 0, 1, 0, 0, 1, 1, 1, 0, 0]);
    alike_in_every_workspace(memory(&shop.case).len(), |workspace| {
        store::evaluate(&store, &placement, None, &[], workspace).map(|it| format!("{it:?}"))
    });
    let refusal = |leaders: &[Site]| {
        let mut memory = memory(&shop.case);
        store::evaluate(&store, &placement, Some(leaders), &[], Workspace::new(&mut memory)).err()
    };
    assert_eq!(refusal(&[0, 1]), Some(Error::Length(Input::Leaders)));
    assert_eq!(refusal(&[0, 4, NO_SITE]), Some(Error::Range(Input::Leaders, 1)));
}
