//! The evaluator against the naive model.

mod common;

use std::cmp::Reverse;
use std::fmt::Debug;

use common::Case;
use common::sweeps::alike_in_every_workspace;
use geoplace::evaluate::{self, Domain, Route, Violation, bulk};
use geoplace::{
    Bulk, Copies, Entries, Error, Input, NO_LIMIT, NO_LINK, NO_SITE, Place, Ratio, Rule, RuleKind,
    Site, Store, Stretch, Tables, Terms, Workspace,
};
use proptest::collection::vec;
use proptest::prelude::*;

/// A problem, a placement and some failed sites. Some have several tiles of files, or many sites.
fn stores() -> impl Strategy<Value = (Case, Vec<u8>, Vec<Site>)> {
    let cases = prop_oneof![
        30 => common::cases(6, 5),
        2 => common::cases(5, 150),
        1 => common::cases(70, 4),
    ];
    cases.prop_flat_map(|case| {
        let placement = common::placements(case.sites(), case.files);
        let failed = vec(0..case.sites() as Site, 0..3);
        (Just(case), placement, failed)
    })
}

fn memory(case: &Case) -> Vec<u8> {
    vec![0xA5; evaluate::workspace_size(case.sites(), case.files, case.list.len())]
}

fn without(case: &Case, placement: &[u8], failed: &[Site]) -> Vec<u8> {
    let mut left = placement.to_vec();
    for &site in failed {
        left[usize::from(site) * case.files..][..case.files].fill(0);
    }
    left
}

fn lost(case: &Case, placement: &[u8]) -> Vec<u32> {
    (0..case.files as u32)
        .filter(|&file| case.holders(placement, file as usize).is_empty())
        .collect()
}

/// One reader's cost and the demand of its that is served.
fn share(case: &Case, placement: &[u8], reader: usize) -> (u64, u64) {
    (0..case.files).fold((0, 0), |(cost, served), file| {
        let weight = case.demand[reader * case.files + file];
        match case.latency(&case.holders(placement, file), reader) {
            Some(latency) => (cost + weight * u64::from(latency), served + weight),
            None => (cost, served),
        }
    })
}

fn naive_violations(case: &Case, placement: &[u8]) -> Vec<Violation> {
    let mut found = Vec::new();
    for site in 0..case.sites() {
        let held = case.held(placement, site);
        found.extend(
            (held > case.capacity[site])
                .then_some(Violation::Capacity { site: site as Site, held }),
        );
        let (reader, worst) = (site as Site, case.worst(placement, site));
        let slow = case.level(site).is_some_and(|level| worst > level);
        found.extend(slow.then_some(Violation::MaxLatency { reader, worst }));
    }
    for file in 0..case.files as u32 {
        let zones = case.zones_of(&case.holders(placement, file as usize));
        found.extend((zones < case.copies).then_some(Violation::Copies { file, zones }));
    }
    for (rule, entry) in case.list.iter().enumerate() {
        let holders = case.holders(placement, entry.file() as usize);
        let only = case.places(RuleKind::Only, entry.file() as usize);
        let mut inside = holders.iter().filter(|&&site| case.lies_in(site, entry.place()));
        let outside =
            holders.iter().filter(|&&site| !only.iter().any(|&it| case.lies_in(site, it)));
        let first = !case.list[..rule]
            .iter()
            .any(|it| (it.kind(), it.file()) == (entry.kind(), entry.file()));
        let ban = |&site: &usize| Violation::Ban { rule, site: site as Site };
        match entry.kind() {
            RuleKind::Pin => {
                found.extend(inside.next().is_none().then_some(Violation::Pin { rule }))
            }
            RuleKind::Forbid => found.extend(inside.map(ban)),
            _ => found.extend(outside.filter(|_| first).map(ban)),
        }
    }
    let moves = case.moves(placement);
    found
        .extend(case.max_moves.filter(|&most| moves > most).map(|_| Violation::MaxMoves { moves }));
    found
}

proptest! {
    #![proptest_config(common::config(500))]

    #[test]
    fn latencies_are_those_of_the_definition((case, placement, failed) in stores()) {
        let (problem, mut memory) = (case.problem(), memory(&case));
        let found = evaluate::evaluate(&problem, &placement, &failed, Workspace::new(&mut memory))?;
        let left = without(&case, &placement, &failed);
        prop_assert_eq!(found.cost, case.cost(&left));
        prop_assert_eq!(found.weight, found.site_weights.iter().sum::<u64>());
        prop_assert_eq!(found.stretch, case.stretch(&left));
        prop_assert_eq!(found.lost, lost(&case, &left));
        prop_assert_eq!(found.moves, case.moves(&placement));
        for reader in 0..case.sites() {
            prop_assert_eq!(found.floors[reader], case.floor(reader).unwrap_or(NO_LIMIT));
            prop_assert_eq!(found.worst[reader], case.worst(&left, reader));
            let own = (found.site_costs[reader], found.site_weights[reader]);
            prop_assert_eq!(own, share(&case, &left, reader));
        }
    }

    #[test]
    fn every_violation_is_reported_once((case, placement, _) in stores()) {
        let (mut found, mut memory) = (Vec::new(), memory(&case));
        let workspace = Workspace::new(&mut memory);
        evaluate::violations(&case.problem(), &placement, workspace, |it| found.push(it))?;
        let expected = naive_violations(&case, &placement);
        prop_assert_eq!(found.len(), expected.len());
        prop_assert!(expected.iter().all(|it| found.contains(it)), "{found:?} for {expected:?}");
        prop_assert_eq!(found.is_empty(), case.keeps(&placement, Stretch::None));
    }

    #[test]
    fn a_detour_is_a_read_banned_past_its_floor_and_names_the_ban((case, _, _) in stores()) {
        let (mut found, mut memory) = (Vec::new(), memory(&case));
        evaluate::detours(&case.problem(), Workspace::new(&mut memory), |it| found.push(it))?;
        let mut reads = Vec::new();
        for detour in found {
            let (reader, file) = (usize::from(detour.reader), detour.file as usize);
            reads.push((reader, file));
            prop_assert_eq!(Some(detour.rtt), case.reach(reader, file));
            prop_assert_eq!(detour.rtt, case.rtt(reader, detour.site.into()));
            prop_assert!(!case.banned(detour.site.into(), file));

            let alone = Case { list: vec![case.list[detour.rule]], ..case.clone() };
            let stores = (0..case.sites()).filter(|&site| case.capacity[site] > 0);
            let closest = stores.min_by_key(|&site| (case.rtt(reader, site), site != reader));
            prop_assert!(alone.banned(closest.unwrap(), file));
        }
        reads.sort_unstable();
        let every = (0..case.sites()).flat_map(|reader| (0..case.files).map(move |it| (reader, it)));
        let beyond = |&(reader, file): &(usize, usize)| {
            case.floor(reader).is_some_and(|floor| case.reach(reader, file) > Some(floor))
        };
        prop_assert_eq!(reads, every.filter(beyond).collect::<Vec<_>>());
    }

    #[test]
    fn routes_lead_to_the_two_nearest_holders((case, placement, failed) in stores()) {
        let (problem, mut memory, sites) = (case.problem(), memory(&case), case.sites());
        let mut table = vec![Route { holder: 7, next_holder: 7 }; placement.len()];
        let workspace = Workspace::new(&mut memory);
        evaluate::routes(&problem, &placement, &failed, 0..sites, &mut table, workspace)?;
        let left = without(&case, &placement, &failed);
        for (cell, &route) in table.iter().enumerate() {
            let (reader, file) = (cell / case.files, cell % case.files);
            let mut holders = case.holders(&left, file);
            holders.sort_by_key(|&site| (case.rtt(reader, site), site != reader));
            let nth = |rank| holders.get(rank).map_or(NO_SITE, |&site| site as Site);
            prop_assert_eq!(route, Route { holder: nth(0), next_holder: nth(1) });
            prop_assert_eq!(route, evaluate::route(&problem, &placement, &failed, reader, file)?);
        }
        let (mut row, workspace) = (vec![Route::NONE; case.files], Workspace::new(&mut memory));
        evaluate::routes(&problem, &placement, &failed, sites - 1..sites, &mut row, workspace)?;
        prop_assert!(table.ends_with(&row));
    }

    #[test]
    fn the_worst_failure_is_the_worst_of_failing_each_in_turn((case, placement, _) in stores()) {
        let (problem, mut memory, sites) = (case.problem(), memory(&case), case.sites());
        for domain in [Domain::Site, Domain::Zone] {
            let number = |site| if domain == Domain::Zone { case.zone(site) } else { site as u32 };
            let harm = |index| {
                let failed: Vec<_> = (0..sites as Site).filter(|&it| number(it.into()) == index).collect();
                let after = evaluate::evaluate(&problem, &placement, &failed, Workspace::new(&mut memory));
                let after = after.unwrap();
                let worst = *after.worst.iter().max().unwrap();
                (after.lost.len() as u32, Reverse(after.weight), after.cost, worst, Reverse(index))
            };
            let expected = (0..sites).map(number).map(harm).max().unwrap();
            let it = evaluate::worst_failure(&problem, &placement, domain, Workspace::new(&mut memory))?;
            prop_assert_eq!((it.lost_files, Reverse(it.weight), it.cost, it.worst, Reverse(it.index)), expected);
        }
    }

    #[test]
    fn the_blind_deal_fills_the_slots_evenly((case, mut placement, _) in stores()) {
        evaluate::blind(&case.problem(), &mut placement)?;
        for site in 0..case.sites() {
            prop_assert_eq!(case.held(&placement, site), case.capacity[site].min(case.files as u32));
        }
        let copies = || (0..case.files).map(|file| case.holders(&placement, file).len());
        prop_assert!(copies().max() <= copies().min().map(|least| least + 1));
    }
}

proptest! {
    #![proptest_config(common::config(10))]

    #[test]
    fn the_workspace_changes_nothing_and_a_refusal_reports_nothing(
        (case, placement, failed) in stores(),
    ) {
        let (problem, enough) = (&case.problem(), memory(&case).len());
        let measured = alike_in_every_workspace(enough, |workspace| {
            Ok(format!("{:?}", evaluate::evaluate(problem, &placement, &failed, workspace)?))
        });
        let failure = alike_in_every_workspace(enough, |workspace| {
            Ok(format!("{:?}", evaluate::worst_failure(problem, &placement, Domain::Zone, workspace)?))
        });
        let routed = alike_in_every_workspace(enough, |workspace| {
            let mut row = vec![Route::NONE; case.files];
            let result = evaluate::routes(problem, &placement, &failed, 0..1, &mut row, workspace);
            assert!(result.is_ok() || row.iter().all(|&route| route == Route::NONE));
            result.map(|()| format!("{row:?}"))
        });
        let checked = alike_in_every_workspace(enough, |workspace| {
            listed(|found| evaluate::violations(problem, &placement, workspace, found))
        });
        let detoured = alike_in_every_workspace(enough, |workspace| {
            listed(|found| evaluate::detours(problem, workspace, found))
        });
        // The stated size is that of the most demanding call, once there are bans to make room for.
        let most = measured.max(failure).max(routed).max(checked).max(detoured);
        prop_assert!(most == enough || case.list.iter().any(|it| it.kind() == RuleKind::Pin));
    }
}

/// All that `call` finds, as text. It must find nothing if it fails.
fn listed<T: Debug>(
    call: impl FnOnce(&mut dyn FnMut(T)) -> Result<(), Error>,
) -> Result<String, Error> {
    let mut all = Vec::new();
    let result = call(&mut |it| all.push(it));
    assert!(result.is_ok() || all.is_empty());
    result.map(|()| format!("{all:?}"))
}

#[test]
fn the_papers_first_example_has_its_floors_and_worst_cases() {
    let case = Case::example();
    let (problem, mut memory) = (case.problem(), memory(&case));
    let mut measure = |placement: [u8; 12]| {
        let it =
            evaluate::evaluate(&problem, &placement, &[], Workspace::new(&mut memory)).unwrap();
        (it.floors.to_vec(), it.worst.to_vec(), it.stretch)
    };
    let floors = vec![2, 2, 5, 2];
    let at_floor = measure([0, 0, 1, 0, 1, 0, 0, 0, 1, 1, 0, 0]);
    assert_eq!(at_floor, (floors.clone(), floors.clone(), Some(Ratio::ONE)));
    let unlimited = measure([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 1]);
    assert_eq!(unlimited, (floors, vec![2, 2, 7, 2], Ratio::new(7, 5)));
}

#[test]
fn each_banned_file_is_measured_against_its_own_nearest_site() {
    // Only the first site counts in the stretch. It has room for all files, and may hold none.
    let only =
        |file: u32| [file + 1, 4].map(|site| Rule::new(RuleKind::Only, Place::Site(site), file));
    let mut case = Case::line(&[3; 5], 3);
    case.list = (0..3).flat_map(only).collect();
    case.max_latency = Some(vec![NO_LIMIT, 40, 40, 40, 40]);
    let (problem, mut memory) = (case.problem(), memory(&case));
    for holders in 0..4usize.pow(3) {
        let holder = |file: usize| 1 + (holders >> (2 * file) & 3);
        let placement = Vec::from_iter((0..15).map(|cell| u8::from(holder(cell % 3) == cell / 3)));
        let found = evaluate::evaluate(&problem, &placement, &[], Workspace::new(&mut memory));
        let ratios = (0..3).map(|file| Ratio::new(holder(file) as u32, file as u32 + 1));
        assert_eq!(found.unwrap().stretch, ratios.max().unwrap());
    }
}

#[test]
fn a_stretch_is_in_lowest_terms_and_reads_as_a_fraction_or_a_float() {
    let ratio = Ratio::new(42, 24).unwrap();
    assert_eq!((ratio.numerator(), ratio.denominator()), (7, 4));
    assert_eq!((ratio.to_string(), f64::from(ratio)), ("7/4".into(), 1.75));
    assert_eq!(Ratio::new(1, 0), None);
}

#[test]
fn misuse_is_refused_and_leaves_the_routes_untouched() {
    let case = Case::line(&[1, 1], 2);
    let (problem, mut memory) = (case.problem(), memory(&case));
    let mut refusal = |placement: &[u8], failed: &[Site], readers, bytes| {
        let mut table = [Route { holder: 7, next_holder: 7 }; 4];
        let workspace = Workspace::new(&mut memory[..bytes]);
        let result = evaluate::routes(&problem, placement, failed, readers, &mut table, workspace);
        assert_eq!(table, [Route { holder: 7, next_holder: 7 }; 4]);
        result.unwrap_err()
    };
    let (good, enough) = ([1, 0, 0, 1], evaluate::workspace_size(2, 2, 0));
    assert_eq!(refusal(&good[1..], &[], 0..2, enough), Error::Length(Input::Placement));
    assert_eq!(refusal(&[1, 0, 2, 1], &[], 0..2, enough), Error::Range(Input::Placement, 2));
    assert_eq!(refusal(&[1, 2, 2, 1], &[], 0..2, enough), Error::Range(Input::Placement, 1));
    assert_eq!(refusal(&good, &[0, 2], 0..2, enough), Error::Range(Input::Site, 1));
    assert_eq!(refusal(&good, &[], 1..3, enough), Error::Range(Input::Site, 2));
    assert_eq!(refusal(&good, &[], 0..1, enough), Error::Length(Input::Output));
    assert_eq!(refusal(&good, &[], 0..2, 40), Error::Workspace);

    let route =
        |placement: &[u8], reader, file| evaluate::route(&problem, placement, &[], reader, file);
    assert_eq!(route(&good, 2, 0), Err(Error::Range(Input::Site, 2)));
    assert_eq!(route(&good, 0, 2), Err(Error::Range(Input::File, 2)));
    assert_eq!(route(&[1, 0, 2, 1], 0, 0), Err(Error::Range(Input::Placement, 2)));
}

/// A problem of several windows, and a placement. Odd files are rare, so that the windows differ.
fn long_store(seed: u64) -> (Case, Vec<u8>) {
    let mut state = seed;
    let mut below = |end: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % end
    };
    let (sites, files) = (24, 6000 + below(2000));
    let mut placement: Vec<_> = (0..sites * files).map(|_| u8::from(below(2) == 0)).collect();
    for _ in 0..6 {
        let (file, kept) = (below(files), [below(2 * sites), below(2 * sites)]);
        (0..sites).for_each(|site| placement[site * files + file] = kept.contains(&site).into());
    }
    let kinds = [RuleKind::Pin, RuleKind::Forbid, RuleKind::Only];
    let mut rule = |kind| Rule::new(kind, Place::Site(below(sites) as u32), below(files) as u32);
    let list = kinds.into_iter().cycle().take(12).map(&mut rule).collect();
    let mut rtt = || if seed % 2 == 1 && below(9) == 0 { NO_LINK } else { below(500) as u32 };
    let case = Case {
        rtt: (0..sites * sites).map(|_| rtt()).collect(),
        demand: (0..sites * files).map(|_| below(300).saturating_sub(250) as u64).collect(),
        current: Some((0..sites * files).map(|_| u8::from(below(3) == 0)).collect()),
        zones: Some((0..sites).map(|_| below(9) as u32).collect()),
        max_latency: Some((0..sites).map(|_| [NO_LIMIT, 300][below(2)]).collect()),
        list,
        copies: 2,
        ..Case::line(&vec![files as u32 / 2; sites], files)
    };
    (case, placement)
}

/// The starts, the sites and the values of the cells of `table` that are not 0, file by file.
fn by_file<T: Copy + Into<u64>>(table: &[T], files: usize) -> (Vec<u32>, Vec<Site>, Vec<u64>) {
    let (mut starts, mut sites, mut values) = (vec![0], Vec::new(), Vec::new());
    for file in 0..files {
        let column = (0..).zip(table[file..].iter().step_by(files).map(|&it| it.into()));
        for (site, value) in column.filter(|&(_, value)| value != 0) {
            sites.push(site);
            values.push(value);
        }
        starts.push(sites.len() as u32);
    }
    (starts, sites, values)
}

fn sorted<T: Debug>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    let mut texts: Vec<_> = items.into_iter().map(|it| format!("{it:?}")).collect();
    texts.sort();
    texts
}

#[test]
fn lists_a_window_at_a_time_give_what_whole_tables_do() {
    for seed in 0..6 {
        let (case, placement) = long_store(seed);
        let (problem, mut whole) = (case.problem(), memory(&case));
        let (reads, held) = (by_file(&case.demand, case.files), by_file(&placement, case.files));
        let tables = Tables::new(Entries::new(&reads.0, &reads.1, &reads.2));
        let lists = &Bulk::new(*problem.network(), tables, *problem.rules(), Terms::default());
        let (lists, copies) = (lists.as_ref().unwrap(), Copies::new(&held.0, &held.1));
        let mut memory = vec![0xA5; bulk::workspace_size(lists)];
        assert!(memory.len() < 8 * case.demand.len() * 2 / 3);

        for failed in [&[][..], &[3, 7]] {
            let found = bulk::evaluate(lists, copies, None, failed, Workspace::new(&mut memory));
            let truth =
                evaluate::evaluate(&problem, &placement, failed, Workspace::new(&mut whole));
            assert_eq!((found.unwrap().reads, found.unwrap().leaders), (truth.unwrap(), &[][..]));
        }
        assert_eq!(
            bulk::worst_failure(lists, copies, Domain::Zone, Workspace::new(&mut memory)),
            evaluate::worst_failure(&problem, &placement, Domain::Zone, Workspace::new(&mut whole))
        );
        let (mut found, mut truth) = (Vec::new(), Vec::new());
        bulk::detours(lists, Workspace::new(&mut memory), |it| found.push(it)).unwrap();
        evaluate::detours(&problem, Workspace::new(&mut whole), |it| truth.push(it)).unwrap();
        assert!(!truth.is_empty() && sorted(found) == sorted(truth));

        let mut found = Vec::new();
        bulk::violations(lists, copies, None, Workspace::new(&mut memory), |it| {
            found.push(match it {
                bulk::Violation::Capacity { site, stored } => {
                    Violation::Capacity { site, held: stored as u32 }
                }
                bulk::Violation::Copies { file, counted } => {
                    Violation::Copies { file, zones: counted }
                }
                bulk::Violation::Rule(broken) => broken,
                other => panic!("{other:?}"),
            });
        })
        .unwrap();
        let mut truth = Vec::new();
        evaluate::violations(&problem, &placement, Workspace::new(&mut whole), |it| truth.push(it))
            .unwrap();
        assert_eq!(sorted(found), sorted(truth));
    }
}

#[test]
fn the_percentiles_and_second_zones_of_several_windows_are_the_models() {
    for seed in [0, 2] {
        let (mut case, mut placement) = long_store(seed);
        let (sites, files) = (case.sites(), case.files);
        case.zones = None;
        // Every file is in two zones, so that each reader has a worst read after a loss.
        placement[..2 * files].fill(1);
        let mut terms = Terms::default();
        terms.survive = true;
        let lists = Bulk::from(Store::new(case.problem(), terms).unwrap());
        let mut memory = vec![0xA5; bulk::workspace_size(&lists)];
        let copies = Copies::table(files, &placement);
        let found = bulk::evaluate(&lists, copies, None, &[], Workspace::new(&mut memory)).unwrap();

        for reader in 0..sites {
            let rtt = |site| if site == reader { 0 } else { case.rtt[reader * sites + site] };
            let (mut second, mut waits) = (0, Vec::new());
            for file in 0..files {
                let mut ways: Vec<_> =
                    case.holders(&placement, file).into_iter().map(rtt).collect();
                ways.sort_unstable();
                second = second.max(ways[1]);
                waits.extend(vec![ways[0]; case.demand[reader * files + file] as usize]);
            }
            waits.sort_unstable();
            let p95 = waits[(95 * waits.len()).div_ceil(100) - 1];
            let own = (found.worst_after_loss[reader], found.site_percentiles[reader].p95);
            assert_eq!(own, (second, p95));
        }
    }
}
