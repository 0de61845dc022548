//! Linear codes against brute force, and on real bytes.

mod common;

use std::collections::BTreeSet;

use common::Case;
use geoplace::code::{self, Code, field};
use geoplace::{Error, Input, Micros, NO_LIMIT, Ratio, RuleKind, Site, Workspace, evaluate};
use proptest::collection::vec;
use proptest::prelude::*;

/// A code that owns its tables.
#[derive(Clone, Debug)]
struct Store {
    holders: Vec<Site>,
    generator: Vec<u8>,
}

impl Store {
    fn code(&self, case: &Case) -> Code<'_> {
        Code::new(case.files, &self.holders, &self.generator).unwrap()
    }

    fn mds(case: &Case) -> Result<Self, Error> {
        let problem = case.problem();
        let slots = code::mds_slots(problem.network(), case.files);
        let mut store = Self { holders: vec![0; slots], generator: vec![0; slots * case.files] };
        let mut memory = memory(case, slots);
        let Self { holders, generator } = &mut store;
        code::mds(problem.network(), case.files, holders, generator, Workspace::new(&mut memory))?;
        Ok(store)
    }

    fn rows(&self, case: &Case, at: impl Fn(usize) -> bool) -> Vec<&[u8]> {
        let rows = self.generator.chunks(case.files).zip(&self.holders);
        rows.filter(|&(_, &holder)| at(holder.into())).map(|(row, _)| row).collect()
    }
}

fn memory(case: &Case, slots: usize) -> Vec<u8> {
    vec![0xA5; code::workspace_size(case.sites(), case.files, slots, case.list.len())]
}

/// Long multiplication of polynomials, then long division by 0x11D.
fn times(a: u8, b: u8) -> u8 {
    let shifted = (0..8).filter(|bit| b >> bit & 1 == 1).map(|bit| u16::from(a) << bit);
    let product = shifted.fold(0, |sum, term| sum ^ term);
    (0..7).rev().fold(product, |rest, bit| rest ^ ((rest >> (bit + 8) & 1) * (0x11D << bit))) as u8
}

fn rank(rows: &[&[u8]]) -> usize {
    let mut rows: Vec<Vec<u8>> = rows.iter().map(|row| row.to_vec()).collect();
    let mut rank = 0;
    while let Some(row) = rows.pop() {
        let Some(pivot) = row.iter().position(|&entry| entry != 0) else { continue };
        rank += 1;
        for other in &mut rows {
            let factor = other[pivot];
            for (entry, &mine) in other.iter_mut().zip(&row) {
                *entry = times(*entry, row[pivot]) ^ times(mine, factor);
            }
        }
    }
    rank
}

/// The least, over every set of working holders that determines `file`, of its farthest member.
fn latency(case: &Case, store: &Store, failed: &[Site], reader: usize, file: usize) -> Micros {
    let unit: Vec<u8> = (0..case.files).map(|other| u8::from(other == file)).collect();
    let sets =
        (0..1u32 << case.sites()).filter(|set| failed.iter().all(|site| set >> site & 1 == 0));
    let enough = sets.filter(|set| {
        let rows = store.rows(case, |site| set >> site & 1 == 1);
        rank(&rows) == rank(&[&rows[..], &[&unit]].concat())
    });
    let members = |set: u32| (0..case.sites()).filter(move |site| set >> site & 1 == 1);
    let waits = enough.filter_map(|set| members(set).map(|site| case.rtt(reader, site)).max());
    waits.min().unwrap_or(NO_LIMIT)
}

/// Whether some choice of the reader's nearest slots, one for each file, has full rank.
fn is_admissible(case: &Case, store: &Store, reader: usize) -> bool {
    let mut slots = Vec::new();
    let empty = vec![0; case.files];
    for site in 0..case.sites() {
        let mut rows = store.rows(case, |holder| holder == site);
        rows.resize(case.capacity[site] as usize, &empty);
        slots.extend(rows.into_iter().map(|row| (site, row)));
    }
    let mut least: Vec<Micros> = slots.iter().map(|&(site, _)| case.rtt(reader, site)).collect();
    least.sort_unstable();
    let mut sets = (0..1u32 << slots.len()).filter(|set| set.count_ones() as usize == case.files);
    sets.any(|set| {
        let chosen = slots.iter().enumerate().filter(|(slot, _)| set >> slot & 1 == 1);
        let (sites, rows): (Vec<usize>, Vec<&[u8]>) = chosen.map(|(_, &slot)| slot).unzip();
        let waits = sites.iter().map(|&site| case.rtt(reader, site));
        waits.sum::<Micros>() == least[..case.files].iter().sum()
            && (case.capacity[reader] == 0 || sites.contains(&reader))
            && rank(&rows) == case.files
    })
}

/// A problem, a code with empty, plain, binary and general slots in any order, and failed sites.
fn stores() -> impl Strategy<Value = (Case, Store, Vec<Site>)> {
    common::cases(5, 4).prop_flat_map(|case| {
        let files = case.files;
        let plain =
            (0..files).prop_map(move |held| (0..files).map(|file| (file == held).into()).collect());
        let sparse = vec(prop_oneof![Just(0), any::<u8>()], files);
        let row = prop_oneof![plain, vec(0..2u8, files), sparse];
        let site = |site: usize| vec![site as Site; case.capacity[site] as usize];
        let holders: Vec<Site> = (0..case.sites()).flat_map(site).collect();
        let (rows, failed) = (vec(row, holders.len()), vec(0..case.sites() as Site, 0..2));
        (Just(holders).prop_shuffle(), rows, failed).prop_map(move |(holders, rows, failed)| {
            (case.clone(), Store { holders, generator: rows.concat() }, failed)
        })
    })
}

fn bytes(file: usize, length: usize) -> Vec<u8> {
    (0..length).map(|index| ((index + 1) * (2 * file + 97) % 257) as u8).collect()
}

proptest! {
    #![proptest_config(common::config(400))]

    #[test]
    fn evaluation_agrees_with_every_set_of_holders((case, store, failed) in stores()) {
        let (code, files) = (store.code(&case), case.files);
        let cells = 0..case.sites() * files;
        let expected: Vec<Micros> =
            cells.map(|cell| latency(&case, &store, &failed, cell / files, cell % files)).collect();
        let mut memory = memory(&case, code.slots());
        let found = code::evaluate(&case.problem(), &code, &failed, Workspace::new(&mut memory));
        let lost: Vec<usize> = (0..files).filter(|&file| expected[file] == NO_LIMIT).collect();
        if failed.is_empty() && !lost.is_empty() {
            prop_assert_eq!(found.unwrap_err(), Error::Rank(lost[0]));
            return Ok(());
        }
        let found = found.unwrap();
        prop_assert_eq!((found.latency, found.lost_files), (&expected[..], lost.len()));
        let served = |&latency: &Micros| if latency == NO_LIMIT { 0 } else { latency };
        let costs = expected.iter().zip(&case.demand).map(|(l, weight)| u64::from(served(l)) * weight);
        prop_assert_eq!(found.cost, costs.sum::<u64>());
        let worst = expected.chunks(files).map(|row| row.iter().map(served).max().unwrap());
        prop_assert_eq!(found.worst, worst.collect::<Vec<_>>());
        if failed.is_empty() && code.slots() <= 12 {
            let admissible = (0..case.sites()).all(|reader| is_admissible(&case, &store, reader));
            prop_assert_eq!(found.admissible, admissible);
        }
    }

    #[test]
    fn recovery_inverts_the_generator_within_its_latency((case, store, failed) in stores()) {
        let (problem, code, files) = (case.problem(), store.code(&case), case.files);
        let mut memory = [(); 2].map(|()| memory(&case, code.slots()));
        let [whole, single] = &mut memory;
        let Ok(whole) = code::evaluate(&problem, &code, &failed, Workspace::new(whole)) else {
            let refused = code::recovery(problem.network(), &code, 0, &[], Workspace::new(single));
            prop_assert!(matches!(refused, Err(Error::Rank(_))));
            return Ok(());
        };
        let (mut graph, mut reads) = (vec![0; case.sites().pow(2)], Vec::new());
        for reader in 0..case.sites() {
            let workspace = Workspace::new(single);
            let recovery = code::recovery(problem.network(), &code, reader, &failed, workspace)?;
            prop_assert_eq!(recovery.latency, &whole.latency[reader * files..][..files]);
            for file in 0..files {
                if recovery.latency[file] == NO_LIMIT {
                    prop_assert_eq!(recovery.coefficients(file), Err(Error::Rank(file)));
                    continue;
                }
                let row = recovery.coefficients(file)?;
                for other in 0..files {
                    let column = store.generator.iter().skip(other).step_by(files);
                    let product = column.zip(row).fold(0, |sum, (&g, &r)| sum ^ times(g, r));
                    prop_assert_eq!(product, u8::from(other == file));
                }
                let used: Vec<usize> = (0..row.len()).filter(|&slot| row[slot] != 0).collect();
                for site in used.iter().map(|&slot| usize::from(store.holders[slot])) {
                    prop_assert!(case.rtt(reader, site) <= recovery.latency[file]);
                    prop_assert!(!failed.contains(&(site as Site)));
                    graph[reader * case.sites() + site] = u8::from(site != reader);
                }
                reads.push((used.len() as u64, case.demand[reader * files + file]));
            }
        }
        prop_assert_eq!(whole.recovery_graph, graph);
        let extra = reads.iter().map(|(slots, weight)| (slots - 1) * weight).sum::<u64>();
        let coded = reads.iter().filter(|read| read.0 > 1).map(|read| read.1).sum::<u64>();
        let most = reads.iter().map(|read| read.0 as u32).max().unwrap_or(0);
        let found = (whole.extra_fetches, whole.decoded_weight, whole.most_fetches);
        prop_assert_eq!(found, (extra, coded, most));
    }

    #[test]
    fn a_ban_covers_every_term_and_a_copy_is_plain((case, store, _) in stores()) {
        let code = store.code(&case);
        let mut memory = memory(&case, code.slots());
        let workspace = Workspace::new(&mut memory);
        let Ok(found) = code::evaluate(&case.problem(), &code, &[], workspace) else {
            return Ok(());
        };
        let holders = |file: usize, most_terms: usize| -> Vec<usize> {
            let has = |row: &&[u8]| row[file] != 0 && row.iter().filter(|&&c| c != 0).count() <= most_terms;
            let holds = |&site: &usize| store.rows(&case, |at| at == site).iter().any(has);
            (0..case.sites()).filter(holds).collect()
        };
        let broken = case.list.iter().position(|rule| {
            let file = rule.file() as usize;
            let inside = |site: &usize| case.lies_in(*site, rule.place());
            let only = case.places(RuleKind::Only, file);
            let outside = |site: &usize| !only.iter().any(|&place| case.lies_in(*site, place));
            match rule.kind() {
                RuleKind::Pin => !holders(file, 1).iter().any(inside),
                RuleKind::Forbid => holders(file, case.files).iter().any(inside),
                _ => holders(file, case.files).iter().any(outside),
            }
        });
        let is_short = |&file: &usize| case.copies > 1 && case.zones_of(&holders(file, 1)) < case.copies;
        prop_assert_eq!((found.broken_rule, found.short_of_copies), (broken, (0..case.files).find(is_short)));
    }

    #[test]
    fn a_plain_code_has_the_figures_of_its_placement(case in common::cases(6, 5)) {
        let (problem, files) = (case.problem(), case.files);
        let mut placement = vec![0; case.sites() * files];
        evaluate::blind(&problem, &mut placement)?;
        let cells = (0..placement.len()).filter(|&cell| placement[cell] == 1);
        let holders = cells.clone().map(|cell| (cell / files) as Site).collect();
        let rows = cells.flat_map(|cell| (0..files).map(move |file| u8::from(file == cell % files)));
        let store = Store { holders, generator: rows.collect() };
        let mut memory = memory(&case, store.holders.len());
        let found = code::evaluate(&problem, &store.code(&case), &[], Workspace::new(&mut memory));
        let expected = case.stretch(&placement).map(|stretch| (case.cost(&placement), stretch, 0));
        prop_assert_eq!(found.ok().map(|it| (it.cost, it.stretch, it.extra_fetches)), expected);
    }

    #[test]
    fn an_mds_code_meets_every_floor(case in common::plain_cases(9, 7)) {
        match case.floor(0) {
            None => prop_assert_eq!(Store::mds(&case).unwrap_err(), Error::Range(Input::Capacity, 0)),
            Some(_) => assert_at_the_floor(&case, &Store::mds(&case)?),
        }
    }
}

/// Sites round a circle. Unlike those on a line, they need coded slots to meet their floors.
fn ring(capacity: &[u32], files: usize) -> Case {
    let (mut case, round) = (Case::line(capacity, files), 10 * capacity.len() as Micros);
    case.rtt.iter_mut().for_each(|rtt| *rtt = (round - *rtt).min(*rtt));
    case
}

fn assert_at_the_floor(case: &Case, store: &Store) {
    let mut memory = memory(case, store.holders.len());
    let workspace = Workspace::new(&mut memory);
    let found = code::evaluate(&case.problem(), &store.code(case), &[], workspace).unwrap();
    let floors: Vec<Micros> = (0..case.sites()).filter_map(|reader| case.floor(reader)).collect();
    assert_eq!((found.worst, found.stretch), (&floors[..], Ratio::ONE));
    assert!(found.admissible);
}

#[test]
fn past_256_slots_an_mds_code_reuses_rows_and_past_256_files_it_is_refused() {
    let case = ring(&[9; 40], 50);
    let store = Store::mds(&case).unwrap();
    let rows: BTreeSet<&[u8]> = store.generator.chunks(50).collect();
    assert!(store.holders.len() == 360 && (51..=256).contains(&rows.len()));
    assert_at_the_floor(&case, &store);

    let full = ring(&[32; 8], 150);
    assert_at_the_floor(&full, &Store::mds(&full).unwrap());
    let refused = Store::mds(&Case::line(&[200; 3], 257));
    assert_eq!(refused.unwrap_err(), Error::Unsupported(Input::Code));
}

#[test]
fn the_field_is_that_of_0x11d() {
    let all: Vec<u8> = (0..=255).collect();
    for &a in &all {
        let products: Vec<u8> = all.iter().map(|&b| times(a, b)).collect();
        assert_eq!(all.iter().map(|&b| field::multiply(a, b)).collect::<Vec<_>>(), products);
        let mut scaled = [0xA5; 256];
        code::encode(&[a], [&all], &mut scaled).unwrap();
        assert_eq!(scaled[..], products);
        assert_eq!(field::inverse(a), all.iter().copied().find(|&b| times(a, b) == 1));
    }
    assert_eq!(field::multiply(0x80, 2), 0x1D);
}

#[test]
fn every_reader_recovers_every_byte_from_the_holders_within_its_floor() {
    let case = ring(&[2, 1, 0, 3, 1, 2], 5);
    let (problem, store) = (case.problem(), Store::mds(&case).unwrap());
    let code = store.code(&case);
    assert!(code.coded_slots() > 0);
    let mut memory = memory(&case, code.slots());
    for length in [0, 1, 67, 20_001] {
        let files: Vec<Vec<u8>> = (0..5).map(|file| bytes(file, length)).collect();
        let mut slots = vec![vec![0xA5; length]; code.slots()];
        for (slot, bytes) in slots.iter_mut().enumerate() {
            code::encode(code.coefficients(slot).unwrap(), &files, bytes).unwrap();
        }
        for reader in 0..case.sites() {
            let workspace = Workspace::new(&mut memory);
            let recovery =
                code::recovery(problem.network(), &code, reader, &[], workspace).unwrap();
            let near = slots.iter().zip(code.holders()).map(|(bytes, &holder)| {
                let is_near = Some(case.rtt(reader, holder.into())) <= case.floor(reader);
                if is_near { &bytes[..] } else { &[] }
            });
            for (file, expected) in files.iter().enumerate() {
                let mut read = vec![0xA5; length];
                code::decode(recovery.coefficients(file).unwrap(), near.clone(), &mut read)
                    .unwrap();
                assert_eq!(&read, expected);
            }
        }
    }
}

#[test]
fn a_plain_copy_as_near_as_a_decoding_is_read_alone() {
    let case = Case::line(&[1, 2], 2);
    let code = Code::new(2, &[0, 1, 1], &[1, 1, 1, 0, 0, 1]).unwrap();
    let mut memory = memory(&case, 3);
    let found = code::evaluate(&case.problem(), &code, &[], Workspace::new(&mut memory)).unwrap();
    assert_eq!((found.latency, found.most_fetches), (&[10, 10, 0, 0][..], 1));
}

#[test]
fn bad_buffers_are_refused_and_the_output_is_left_alone() {
    let mut out = [7; 2];
    let wrong = Err(Error::Length(Input::Data));
    assert_eq!(code::encode(&[1, 2], [&[1, 2][..], &[3]], &mut out), wrong);
    assert_eq!(code::encode(&[1, 0], [[1, 2]], &mut out), wrong);
    assert_eq!(code::decode(&[1], [[1, 2], [3, 4]], &mut out), wrong);
    assert_eq!(code::decode(&[0], [[1, 2]], &mut out), Err(Error::Range(Input::Code, 0)));
    assert_eq!(out, [7; 2]);
}

#[test]
fn a_code_that_does_not_fit_the_problem_is_refused() {
    let case = Case::line(&[1, 1], 2);
    let refusal = |files, holders: &[Site], generator: &[u8], failed: &[Site], bytes| {
        let code = Code::new(files, holders, generator)?;
        code::evaluate(&case.problem(), &code, failed, Workspace::new(&mut vec![0; bytes]))
            .map(drop)
    };
    let (plain, enough) = (&[1, 0, 0, 1], code::workspace_size(2, 2, 2, 0));
    assert_eq!(refusal(2, &[0, 1], plain, &[], enough), Ok(()));
    assert_eq!(refusal(0, &[], &[], &[], enough), Err(Error::Files));
    assert_eq!(refusal(2, &[0], plain, &[], enough), Err(Error::Length(Input::Code)));
    assert_eq!(refusal(4, &[0], plain, &[], enough), Err(Error::Length(Input::Code)));
    assert_eq!(refusal(2, &[0, 2], plain, &[], enough), Err(Error::Range(Input::Code, 1)));
    assert_eq!(refusal(2, &[1, 1], plain, &[], enough), Err(Error::Range(Input::Capacity, 1)));
    assert_eq!(refusal(2, &[0, 1], plain, &[0, 2], enough), Err(Error::Range(Input::Site, 1)));
    assert_eq!(refusal(2, &[0, 1], &[1, 0, 9, 0], &[], enough), Err(Error::Rank(1)));
    assert_eq!(refusal(2, &[0, 1], plain, &[], 16), Err(Error::Workspace));
}
