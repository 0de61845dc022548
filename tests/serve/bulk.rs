//! A bulk packs as the equal store does, in slices too, and goes past a store's limits.

use std::collections::BTreeSet;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use geoplace::serve::{self, Extras, bulk_fingerprint, pack_bulk, pack_store, packed_size};
use geoplace::{Bulk, Copies, Entries, Error, Input, MAX_FILES, NO_SITE, Network, Rules, Site};
use geoplace::{Store, Tables, Terms};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

use crate::common::{Case, cases, config, placements};

/// A table of sites by files as lists: the starts, the sites and the entries.
fn lists<T: Copy + Into<u64>>(table: &[T], files: usize) -> (Vec<u32>, Vec<Site>, Vec<u64>) {
    let (mut starts, mut sites, mut entries) = (vec![0], Vec::new(), Vec::new());
    for file in 0..files {
        let column = table.iter().skip(file).step_by(files).map(|&it| it.into());
        for (site, entry) in (0..).zip(column).filter(|it| it.1 > 0) {
            sites.push(site);
            entries.push(entry);
        }
        starts.push(sites.len() as u32);
    }
    (starts, sites, entries)
}

fn check(case: &Case, writes: Option<&[u64]>, placement: &[u8]) -> usize {
    let (sites, files, problem) = (case.sites(), case.files, case.problem());
    let mut terms = Terms::default();
    terms.writes = writes;
    let store = Store::new(problem, terms).unwrap();
    let first_holder = |file| (0..sites).find(|site| placement[site * files + file] == 1);
    let leaders: Vec<_> =
        (0..files).map(|it| first_holder(it).map_or(NO_SITE, |it| it as Site)).collect();
    let names = "name\0".repeat(sites + files);
    let mut extras = Extras::default();
    (extras.leaders, extras.names) = (Some(&leaders[..]), Some(names.as_bytes()));
    let [mut dense, mut other] = [1, 2].map(|it| vec![it; packed_size(sites, files) + names.len()]);
    let packed = pack_store(&store, placement, &extras, &mut dense).unwrap();
    let mut table = vec![9; placement.len()];
    serve::unpack(packed.bytes()).unwrap().placement(&mut table).unwrap();
    assert_eq!(table, placement);

    let (reads, held) = (lists(&case.demand, files), lists(placement, files));
    let writes = writes.map(|it| lists(it, files));
    let current = case.current.as_ref().map(|it| lists(it, files));
    let mut tables = Tables::new(Entries::new(&reads.0, &reads.1, &reads.2));
    tables.writes = writes.as_ref().map(|it| Entries::new(&it.0, &it.1, &it.2));
    tables.current = current.as_ref().map(|it| Copies::new(&it.0, &it.1));
    let mut rules = *problem.rules();
    rules.current = None;
    let listed = Bulk::new(*problem.network(), tables, rules, Terms::default()).unwrap();
    for (bulk, copies) in
        [(listed, Copies::new(&held.0, &held.1)), (store.into(), Copies::table(files, placement))]
    {
        assert_eq!(pack_bulk(&bulk, copies, &extras, &mut other).unwrap().bytes(), packed.bytes());
        other.fill(3);
    }

    let mut work = pin!(serve::pack_in_slices(&store, placement, &extras, 1, &mut other));
    let is_done = |_: &usize| match work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(sliced) => {
            assert_eq!(sliced.unwrap().bytes(), packed.bytes());
            true
        }
        Poll::Pending => false,
    };
    (1..).find(is_done).unwrap()
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn every_form_gives_the_same_bytes(
        (case, writes, placement) in cases(10, 5).prop_flat_map(|case| {
            let (sites, files) = (case.sites(), case.files);
            (Just(case), weighted(0.5, vec(0..3u64, sites * files)), placements(sites, files))
        })
    ) {
        check(&case, writes.as_deref(), &placement);
    }
}

#[test]
fn so_do_tables_of_many_pieces() {
    let case = Case::line(&[1; 3], 20_000);
    let placement: Vec<u8> = (0..60_000).map(|cell| (cell % 7 < 3).into()).collect();
    let slices = check(&Case { current: Some(placement.clone()), ..case }, None, &placement);
    assert!(slices > 20, "{slices}");
}

#[test]
fn a_bulk_past_a_stores_limits_is_packed_and_each_list_counts() {
    const FILES: usize = MAX_FILES + 1;
    let network = Network::new(&[0, 1, 1, 0], &[1, 1]).unwrap();
    // Only the first file has an entry, or only the last.
    let (mut first, mut last) = (vec![1; FILES + 1], vec![0; FILES + 1]);
    (first[0], last[FILES]) = (0, 1);
    let (entries, copies) = (Entries::new(&last, &[1], &[5]), Copies::new(&last, &[1]));
    let bulk = |reads, writes, current| {
        let mut tables = Tables::new(reads);
        (tables.writes, tables.current) = (writes, current);
        Bulk::new(network, tables, Rules::default(), Terms::default()).unwrap()
    };
    let bulks = [
        bulk(entries, None, None),
        bulk(Entries::new(&first, &[1], &[5]), None, None),
        bulk(Entries::new(&last, &[0], &[5]), None, None),
        bulk(Entries::new(&last, &[1], &[6]), None, None),
        bulk(entries, Some(entries), None),
        bulk(entries, None, Some(copies)),
    ];
    assert_eq!(BTreeSet::from_iter(bulks.iter().map(bulk_fingerprint)).len(), bulks.len());

    let (extras, mut buffer) = (Extras::default(), vec![0; packed_size(2, FILES)]);
    let refusal = pack_bulk(&bulks[0], Copies::new(&last, &[2]), &extras, &mut buffer).err();
    assert_eq!(refusal, Some(Error::Range(Input::Placement, FILES - 1)));
    let packed = pack_bulk(&bulks[0], copies, &extras, &mut buffer).unwrap();
    assert!(serve::unpack(packed.bytes()).unwrap().holders(0, FILES - 1, &[]).unwrap().eq([1]));
    assert_eq!(packed_size(2, Bulk::MAX_FILES + 1), usize::MAX);
}
