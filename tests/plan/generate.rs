//! Problems that are hard for their size, and twists on any problem.

use geoplace::{MAX_RTT, MAX_WEIGHT, NO_LIMIT, Stretch};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::common::{Case, cases, stretches};

/// Scarce slots, and RTTs with no geometry to them, so that files compete.
pub fn tight() -> impl Strategy<Value = Case> {
    (6..=8usize, 2..=5usize, select(&[3u32, 1000]), select(&[1u64, 9, 1000])).prop_flat_map(
        |(sites, files, spread, heaviest)| {
            let rtt = vec(1..=spread, sites * sites);
            let capacity = vec(prop_oneof![5 => Just(1), 1 => Just(2)], sites);
            let demand = vec(heaviest / 2..=heaviest, sites * files);
            (rtt, capacity, demand).prop_map(move |(rtt, capacity, demand)| Case {
                files,
                rtt,
                capacity,
                demand,
                copies: 1,
                ..Case::default()
            })
        },
    )
}

/// Each reader has about as many sites near as there are files, and all others far. That is graph
/// coloring in disguise, where fractions of classes fit together although whole ones do not.
pub fn tangled() -> impl Strategy<Value = Case> {
    (8..=10usize, 2..=3usize, select(&[0u64, 20])).prop_flat_map(|(sites, files, noise)| {
        let others = subsequence(Vec::from_iter(1..sites), files - 1);
        let demand = vec(100..=100 + noise, sites * files);
        (vec(others, sites), demand).prop_map(move |(near, demand)| {
            let is_near =
                |reader: usize, site| near[reader].contains(&((site + sites - reader) % sites));
            let rtt = (0..sites * sites)
                .map(|cell| if is_near(cell / sites, cell % sites) { 100 } else { 1000 });
            Case {
                files,
                rtt: rtt.collect(),
                capacity: vec![1; sites],
                demand,
                copies: 1,
                ..Case::default()
            }
        })
    })
}

/// Tight problems with a placement today, and a cap on moves that is likely to bind.
pub fn replanned() -> impl Strategy<Value = Case> {
    tight().prop_flat_map(|case| {
        let held = vec(0..case.files, case.sites());
        (held, proptest::option::weighted(0.8, 0..6u64)).prop_map(move |(held, max_moves)| {
            let cells = 0..case.sites() * case.files;
            let current = cells.map(|cell| u8::from(held[cell / case.files] == cell % case.files));
            Case { current: Some(current.collect()), max_moves, ..case.clone() }
        })
    })
}

/// Problems with rules, less most of those that plainly have too few slots.
pub fn ruled() -> impl Strategy<Value = Case> {
    cases(6, 4).prop_map(|mut case| {
        let (sites, needed) = (case.sites(), case.files as u32 * case.copies);
        for turn in 0..needed.saturating_sub(case.capacity.iter().sum()) as usize {
            case.capacity[turn % sites] += 1;
        }
        case
    })
}

/// Many files on few sites.
pub fn deep() -> impl Strategy<Value = Case> {
    cases(4, 10)
}

/// Every kind of problem here, under every kind of limit.
pub fn problems() -> impl Strategy<Value = (Case, Stretch)> {
    let kinds =
        prop_oneof![8 => ruled(), 2 => deep(), 4 => tight(), 2 => replanned(), 1 => tangled()];
    (kinds, stretches())
}

/// Makes the files from `kinds` on copies of earlier ones in demand, which the search then groups.
pub fn alike(mut case: Case, kinds: usize) -> Case {
    for cell in 0..case.demand.len() {
        let file = cell % case.files;
        case.demand[cell] = case.demand[cell - file + file % kinds];
    }
    case
}

/// Raises the longest RTT to [`MAX_RTT`] and the total demand to [`MAX_WEIGHT`]. With `shift`, by adding
/// to each entry, so that plans differ only in the last digits of their costs; or else by multiplying.
pub fn extreme(mut case: Case, shift: bool) -> Case {
    let longest = case.rtt.iter().copied().max().unwrap().max(1);
    let levels = case.max_latency.iter_mut().flatten().filter(|level| **level != NO_LIMIT);
    for rtt in case.rtt.iter_mut().chain(levels) {
        *rtt = if shift { *rtt + (MAX_RTT - longest) } else { *rtt * (MAX_RTT / longest) };
    }
    let (total, cells) = (case.demand.iter().sum::<u64>(), case.demand.len() as u64);
    for weight in &mut case.demand {
        *weight = match shift {
            true => *weight + (MAX_WEIGHT - total) / cells,
            false => *weight * (MAX_WEIGHT / total.max(1)),
        };
    }
    case.demand[0] += MAX_WEIGHT - case.demand.iter().sum::<u64>();
    case
}
