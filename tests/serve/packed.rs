//! The packed form is what `docs/serving.md` says, and gives each reader its holders in order.

use geoplace::serve::{self, Extras, pack, packed_size, unpack};
use geoplace::{Error, Input, NO_LINK, NO_SITE, Site};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::common::{Case, cases, config, placements};

const GOLDEN: &[u8] = include_bytes!("../compatibility/packed-1/example.gpk");

fn crc32(bytes: &[u8]) -> u32 {
    let step = |rest: u32, _| (rest >> 1) ^ ((rest & 1) * 0xEDB8_8320);
    !bytes.iter().fold(!0, |rest, &byte| (0..8).fold(rest ^ u32::from(byte), step))
}

/// `bytes` with the size and the checksum that they should have.
fn mended(mut bytes: Vec<u8>) -> Vec<u8> {
    let size = bytes.len();
    bytes[4..8].copy_from_slice(&(size as u32).to_le_bytes());
    let checksum = crc32(&bytes[..size - 4]);
    bytes[size - 4..].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

fn zone(case: &Case, site: usize) -> usize {
    case.zones.as_ref().map_or(site, |zones| zones[site] as usize)
}

fn order(case: &Case, reader: usize) -> Vec<usize> {
    let rtt = |site: usize| case.rtt[reader * case.sites() + site];
    let mut others: Vec<_> =
        (0..case.sites()).filter(|&it| it != reader && rtt(it) != NO_LINK).collect();
    others.sort_by_key(|&site| rtt(site));
    [vec![reader], others].concat()
}

/// The format, as the manual gives it.
fn as_documented(case: &Case, placement: &[u8], extras: &Extras<'_>) -> Vec<u8> {
    let (sites, files) = (case.sites(), case.files);
    let entry = |site: usize| site.to_le_bytes().into_iter().take(if sites < 256 { 1 } else { 2 });
    let flags = u8::from(extras.leaders.is_some()) + 2 * u8::from(extras.names.is_some());
    let mut bytes = vec![0x89, b'G', b'P', b'K', 0, 0, 0, 0, 1, 0, flags, 0];
    bytes.extend([sites as u32, files as u32, serve::VERSION].map(u32::to_le_bytes).concat());
    bytes
        .extend([serve::fingerprint(&case.problem()), extras.epoch].map(u64::to_le_bytes).concat());
    bytes.extend((0..sites).flat_map(|site| entry(zone(case, site))));
    for reader in 0..sites {
        let mut order = order(case, reader);
        order.resize(sites, 0xFFFF);
        bytes.extend(order.into_iter().flat_map(entry));
    }
    for file in 0..files {
        let mut class = vec![0; sites.div_ceil(8)];
        (0..sites).for_each(|site| class[site / 8] += placement[site * files + file] << (site % 8));
        bytes.extend(class);
    }
    bytes.extend(extras.leaders.unwrap_or_default().iter().flat_map(|&it| entry(it.into())));
    bytes.extend(extras.names.unwrap_or_default());
    bytes.extend([0; 4]);
    mended(bytes)
}

fn holders(
    case: &Case,
    placement: &[u8],
    failed: &[Site],
    reader: usize,
    file: usize,
) -> Vec<Site> {
    let mut holders = order(case, reader);
    holders.retain(|&it| placement[it * case.files + file] == 1 && !failed.contains(&(it as Site)));
    if let Some(other) = holders.iter().position(|&it| zone(case, it) != zone(case, holders[0])) {
        let fallback = holders.remove(other);
        holders.insert(1, fallback);
    }
    holders.into_iter().map(|site| site as Site).collect()
}

fn check(case: &Case, placement: &[u8], failed: &[Site], has_leaders: bool) {
    let (sites, files) = (case.sites(), case.files);
    let last_holder = |file| (0..sites).rfind(|site| placement[site * files + file] == 1);
    let leaders: Vec<_> =
        (0..files).map(|it| last_holder(it).map_or(NO_SITE, |it| it as Site)).collect();
    let mut extras = Extras::default();
    (extras.epoch, extras.leaders) = (u64::MAX - 1, has_leaders.then_some(&leaders[..]));
    let mut buffer = vec![0xA5; packed_size(sites, files)];
    let bytes = pack(&case.problem(), placement, &extras, &mut buffer).unwrap().bytes();
    assert_eq!(bytes, as_documented(case, placement, &extras));

    let packed = unpack(bytes).unwrap();
    let mut table = vec![9; sites * files];
    packed.placement(&mut table).unwrap();
    assert_eq!(table, placement);
    for (file, &leader) in leaders.iter().enumerate() {
        assert_eq!(packed.leader(file), (has_leaders && leader != NO_SITE).then_some(leader));
        for reader in 0..sites {
            let found: Vec<_> = packed.holders(reader, file, failed).unwrap().collect();
            assert_eq!(found, holders(case, placement, failed, reader, file));
            for length in [2, sites + 1] {
                let (mut filled, mut wanted) = (vec![7; length], found.clone());
                packed.fill_holders(reader, file, failed, &mut filled).unwrap();
                wanted.resize(length, NO_SITE);
                assert_eq!(filled, wanted);
            }
        }
    }
}

fn served() -> impl Strategy<Value = (Case, Vec<u8>, Vec<Site>)> {
    cases(12, 5).prop_flat_map(|case| {
        let (sites, placement) = (case.sites(), placements(case.sites(), case.files));
        let (cut, failed) = (vec(0..sites * sites, 0..=sites), vec(0..sites as Site, 0..3));
        (placement, cut, failed).prop_map(move |(placement, cut, failed)| {
            let mut case = case.clone();
            cut.into_iter().for_each(|cell| case.rtt[cell] = NO_LINK);
            (case, placement, failed)
        })
    })
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn small_placements_match_the_model((case, placement, failed) in served(), has_leaders: bool) {
        check(&case, &placement, &failed, has_leaders);
    }
}

#[test]
fn large_networks_match_the_model_on_each_side_of_a_word_and_of_a_byte() {
    for sites in [63, 64, 65, 128, 249, 255, 256, 257] {
        let mut case = Case::line(&vec![1; sites], 3);
        case.zones = Some((0..sites as u32).map(|site| site / 70 + sites as u32 - 4).collect());
        (0..sites * sites).step_by(11).for_each(|cell| case.rtt[cell] = NO_LINK);
        let is_held = |site: usize, file| [site == sites - 1, site % 37 == 5, true][file];
        let placement: Vec<u8> = (0..3 * sites).map(|it| is_held(it / 3, it % 3).into()).collect();
        check(&case, &placement, &[5, 60], true);
    }
}

/// What is in the golden file.
fn example() -> (Case, [u8; 12], Extras<'static>) {
    let mut case = Case { zones: Some(vec![0, 0, 1, 0]), ..Case::example() };
    case.rtt[14] = NO_LINK;
    let mut extras = Extras::default();
    extras.epoch = 0x0102_0304_0506_0708;
    extras.leaders = Some(&[3, 1, NO_SITE]);
    extras.names = Some("A\0B\0C\0D\0W1\0W2\0Ŵ3\0".as_bytes());
    (case, [1, 0, 1, 1, 1, 0, 1, 0, 1, 1, 0, 0], extras)
}

#[test]
fn the_first_format_opens_whole() {
    let ((case, placement, extras), packed) = (example(), unpack(GOLDEN).unwrap());
    assert_eq!((packed.sites(), packed.files(), packed.version()), (4, 3, 1000));
    assert_eq!((packed.epoch(), packed.names()), (extras.epoch, extras.names));
    assert_eq!(packed.fingerprint(), serve::fingerprint(&case.problem()));
    assert_eq!([0, 1, 2, 3].map(|file| packed.leader(file)), [Some(3), Some(1), None, None]);
    assert!(packed.holders(0, 0, &[]).unwrap().eq([0, 2, 1, 3]));
    assert!(packed.holders(3, 0, &[]).unwrap().eq([3, 0, 1]));

    // Only the version may differ in what is written today.
    let mut buffer = [0; GOLDEN.len()];
    pack(&case.problem(), &placement, &extras, &mut buffer).unwrap();
    assert_eq!(buffer[..], as_documented(&case, &placement, &extras));
    buffer[20..24].copy_from_slice(&GOLDEN[20..24]);
    assert_eq!(mended(buffer.to_vec()), GOLDEN);
    assert_eq!(packed.checksum(), crc32(&GOLDEN[..GOLDEN.len() - 4]));
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    for at in 0..GOLDEN.len() {
        assert_eq!(unpack(&GOLDEN[..at]).err(), Some(Error::Truncated));
        for flip in 1..=255 {
            let mut bytes = GOLDEN.to_vec();
            bytes[at] ^= flip;
            assert!(matches!(unpack(&bytes), Err(Error::Corrupt | Error::Truncated)));
        }
    }
    assert_eq!(unpack(&[GOLDEN, &[0]].concat()).err(), Some(Error::Corrupt));
    assert_eq!(unpack(b"site,file\n").err(), Some(Error::Corrupt));
}

#[test]
fn a_sound_checksum_does_not_pass_unsound_parts() {
    let (zones, orders, classes, leaders, names) = (40, 44, 60, 63, 66);
    for (what, at, byte, error) in [
        ("a later format", 8, 2, Error::Format),
        ("a later flag", 10, 7, Error::Format),
        ("names without their flag", 10, 1, Error::Corrupt),
        ("no sites", 12, 0, Error::Corrupt),
        ("more sites than bytes", 13, 1, Error::Corrupt),
        ("more files than the limit", 19, 255, Error::Corrupt),
        ("a zone past the sites", zones, 4, Error::Corrupt),
        ("an order without its reader", orders + 12, 2, Error::Corrupt),
        ("a site twice", orders + 1, 3, Error::Corrupt),
        ("a site past the last", orders + 3, 4, Error::Corrupt),
        ("a site after none", orders + 1, 255, Error::Corrupt),
        ("a holder past the last", classes, 0x1F, Error::Corrupt),
        ("a leader without the file", leaders + 1, 0, Error::Corrupt),
        ("a name too many", names, 0, Error::Corrupt),
    ] {
        let mut bytes = GOLDEN.to_vec();
        bytes[at] = byte;
        assert_eq!(unpack(&mended(bytes)).err(), Some(error), "{what}");
    }
}

#[test]
fn misuse_is_refused_and_leaves_the_buffer() {
    let (case, placement, extras) = example();
    let refusal = |placement: &[u8], extras: Extras<'_>, size: usize| {
        let mut buffer = vec![7; size];
        let error = pack(&case.problem(), placement, &extras, &mut buffer).err();
        assert!(buffer.iter().all(|&byte| byte == 7));
        error.unwrap()
    };
    let with = |leaders, names| {
        let mut extras = extras;
        (extras.leaders, extras.names) = (leaders, names);
        extras
    };
    assert_eq!(refusal(&placement, extras, GOLDEN.len() - 1), Error::Length(Input::Output));
    assert_eq!(refusal(&placement[1..], extras, 99), Error::Length(Input::Placement));
    assert_eq!(refusal(&[2; 12], extras, 99), Error::Range(Input::Placement, 0));
    assert_eq!(
        refusal(&placement, with(Some(&[0, 0, 0]), None), 99),
        Error::Range(Input::Leaders, 1)
    );
    assert_eq!(
        refusal(&placement, with(Some(&[4, 1, 0]), None), 99),
        Error::Range(Input::Leaders, 0)
    );
    assert_eq!(refusal(&placement, with(None, Some(b"A\0")), 99), Error::Length(Input::Names));

    let packed = unpack(GOLDEN).unwrap();
    assert_eq!(packed.holders(4, 0, &[]).err(), Some(Error::Range(Input::Site, 4)));
    assert_eq!(packed.holders(0, 3, &[]).err(), Some(Error::Range(Input::File, 3)));
    assert_eq!(packed.holders(0, 0, &[0, 4]).err(), Some(Error::Range(Input::Site, 1)));
    assert_eq!(packed_size(usize::MAX, usize::MAX), usize::MAX);
}
