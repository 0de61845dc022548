//! Any bytes as a packed placement.

#![no_main]

use geoplace::serve::{self, Extras, Packed};
use geoplace::{Demand, NO_LINK, NO_SITE, Network, Problem};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = serve::unpack(bytes).map(check);
    // A fuzzer would never guess the checksum, and so never get past it.
    if let Some(end) = bytes.len().checked_sub(4).filter(|&end| end >= 8) {
        let mut mended = bytes.to_vec();
        mended[4..8].copy_from_slice(&(bytes.len() as u32).to_le_bytes());
        let checksum = crc32fast::hash(&mended[..end]);
        mended[end..].copy_from_slice(&checksum.to_le_bytes());
        let _ = serve::unpack(&mended).map(check);
    }
});

fn check(packed: Packed<'_>) {
    let (sites, files) = (packed.sites(), packed.files());
    let mut placement = vec![0; sites * files];
    packed.placement(&mut placement).unwrap();
    for (reader, file) in (0..sites * files).map(|cell| (cell / files, cell % files)) {
        let mut holders: Vec<_> = packed.holders(reader, file, &[]).unwrap().collect();
        let mut filled = vec![0; holders.len() + 1];
        packed.fill_holders(reader, file, &[], &mut filled).unwrap();
        assert_eq!(filled.split_last(), Some((&NO_SITE, &holders[..])));
        assert!(holders.iter().all(|&site| placement[usize::from(site) * files + file] == 1));
        assert_eq!(holders.first() == Some(&(reader as u16)), packed.holds(reader, file));
        holders.sort_unstable();
        assert!(holders.is_sorted_by(|a, b| a < b));
    }

    let (rtt, capacity) = (vec![NO_LINK; sites * sites], vec![0; sites]);
    let network = Network::new(&rtt, &capacity).unwrap();
    let problem = Problem::new(network, Demand::uniform(files)).unwrap();
    let leaders: Vec<_> = (0..files).map(|file| packed.leader(file).unwrap_or(NO_SITE)).collect();
    let mut extras = Extras::default();
    (extras.leaders, extras.names) = (packed.has_leaders().then_some(&leaders[..]), packed.names());
    let mut buffer = vec![0; packed.bytes().len()];
    let again = serve::pack(&problem, &placement, &extras, &mut buffer).unwrap().bytes();
    // All that follows the network, up to the checksum.
    let rest = 40 + sites * (sites + 1) * if sites < 256 { 1 } else { 2 }..again.len() - 4;
    assert_eq!((again.len(), &again[rest.clone()]), (packed.bytes().len(), &packed.bytes()[rest]));
}
