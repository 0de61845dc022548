//! Measuring a placement and ordering the moves to it, for a plain problem and for a store.
//!
//! `cargo bench --bench moves -- [FILES...]`

mod clock;

use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use clock::{millis, now};
use geoplace::{Demand, Network, Problem, Rules, Store, Terms, Workspace, evaluate, migration};

const SITES: usize = 33;
const COPIES: usize = 3;
/// The steps of one slice.
const SLICE: u64 = 500_000;

struct Random(u64);

impl Random {
    fn below(&mut self, count: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % count
    }

    fn table(&mut self, length: usize, count: usize) -> Vec<u64> {
        (0..length).map(|_| self.below(count) as u64).collect()
    }

    /// Every file's copies lie at sites drawn anew, so nearly all of them move.
    fn placement(&mut self, files: usize) -> Vec<u8> {
        let mut placement = vec![0; SITES * files];
        for file in (0..files).flat_map(|file| [file; COPIES]) {
            let cells = std::iter::repeat_with(|| self.below(SITES) * files + file);
            let free = { cells }.find(|&cell| placement[cell] == 0);
            placement[free.unwrap()] = 1;
        }
        placement
    }
}

/// For each site, what it holds in the fuller of the placements, and room for the largest file.
fn capacity(placements: [&[u8]; 2], sizes: &[u64]) -> Vec<u64> {
    let held = |placement: &[u8], site| -> u64 {
        let row = &placement[site * sizes.len()..][..sizes.len()];
        row.iter().zip(sizes).map(|(&held, size)| u64::from(held) * size).sum()
    };
    let largest = sizes.iter().max().unwrap();
    (0..SITES)
        .map(|site| held(placements[0], site).max(held(placements[1], site)) + largest)
        .collect()
}

fn timed(work: impl FnOnce()) -> f64 {
    let start = now();
    work();
    millis(now() - start)
}

/// Its result, and the milliseconds of all slices and of the longest.
fn in_slices<T>(work: impl Future<Output = T>) -> (T, f64, f64) {
    let (mut work, begin, mut longest) = (pin!(work), now(), Duration::ZERO);
    loop {
        let start = now();
        let poll = work.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        longest = longest.max(now() - start);
        if let Poll::Ready(result) = poll {
            return (result, millis(now() - begin), millis(longest));
        }
    }
}

fn row(name: &str, store: &Store<'_>, new: &[u8]) {
    let files = store.files();
    let steps = migration::store::count_steps(store, new).unwrap();
    let bytes = migration::store::workspace_size(SITES, files, steps);
    let mut memory = vec![1; bytes.max(evaluate::store::workspace_size(SITES, files, 0))];
    let plain = timed(|| {
        evaluate::evaluate(store.problem(), new, &[], Workspace::new(&mut memory)).unwrap();
    });
    let whole = timed(|| {
        evaluate::store::evaluate(store, new, None, &[], Workspace::new(&mut memory)).unwrap();
    });
    let workspace = Workspace::new(&mut memory);
    let (way, all, longest) =
        in_slices(migration::store::migrate_in_slices(store, new, None, SLICE, workspace));
    let (steps, spare) = way.map(|way| (way.steps().len(), way.spare.iter().sum::<u64>())).unwrap();
    println!(
        "| {name} | {files} | {plain:.0} | {whole:.0} | {steps} | {spare} | {all:.0} | {longest:.1} |"
    );
}

fn main() {
    let given: Vec<usize> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    println!(
        "| Terms | Files | evaluate, ms | store::evaluate, ms | Steps | Spare | Order, ms | Longest slice, ms |"
    );
    for files in if given.is_empty() { vec![100_000, 1_000_000] } else { given } {
        let mut random = Random(1);
        let rtt: Vec<_> = (0..SITES * SITES).map(|_| 2000 + random.below(200_000) as u32).collect();
        let (demand, writes) = (random.table(SITES * files, 100), random.table(SITES * files, 3));
        let sizes: Vec<_> =
            random.table(files, 10_000).iter().map(|it| (1 << 32) / (1 + it)).collect();
        let (today, new) = (random.placement(files), random.placement(files));
        let mut rules = Rules::default();
        (rules.copies, rules.current) = (COPIES as u32, Some(&today[..]));
        let ample = [files as u32; SITES];
        let network = Network::new(&rtt, &ample).unwrap();
        let problem = Problem::new(network, Demand::new(files, &demand)).unwrap();
        let problem = problem.with_rules(rules).unwrap();

        let (slots, room) =
            (capacity([&today, &new], &vec![1; files]), capacity([&today, &new], &sizes));
        let mut terms = Terms::default();
        terms.capacity = Some(&slots);
        row("slots", &Store::new(problem, terms).unwrap(), &new);
        (terms.capacity, terms.sizes) = (Some(&room[..]), Some(&sizes[..]));
        (terms.writes, terms.survive) = (Some(&writes[..]), true);
        row("sizes, writes, survive", &Store::new(problem, terms).unwrap(), &new);
    }
}
