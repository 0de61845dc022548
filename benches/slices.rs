//! Planning in slices: how long the longest slice is, and what starting from the last plan saves.
//!
//! `cargo bench --bench slices -- [longest|again] [SITESxFILES...]`. Times are the thread's CPU time on
//! Linux, and the wall's elsewhere.

mod clock;

use std::time::Duration;

use clock::{millis, now};
use geoplace::plan::resume::{self, Options, Planning};
use geoplace::{Budget, Demand, Network, Problem, Rules, Stretch, Workspace, plan};

/// The steps of one slice.
const SLICE: u64 = 500_000;
/// Where a search that has not ended is left off, in steps: so many, and so many for each site and file.
const LIMIT: (u64, u64) = (1_000_000_000, 400);
/// The gaps that a search is timed to.
const GAPS: [f64; 3] = [0.02, 0.01, 0.001];
/// A shift changes every weight by up to this share, either way.
const SHIFT: f64 = 0.1;

struct Random(u64);

impl Random {
    /// From 0 to 1.
    fn next(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// Sites on a plane with room for three copies of each file in all. Demand follows Zipf's law, and each
/// file is read most near a home of its own.
struct Store {
    files: usize,
    rtt: Vec<u32>,
    capacity: Vec<u32>,
    demand: Vec<u64>,
}

impl Store {
    fn new(sites: usize, files: usize, random: &mut Random) -> Self {
        let places: Vec<_> = (0..sites).map(|_| (random.next(), random.next())).collect();
        let apart =
            |a: usize, b: usize| (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1);
        let rtt =
            (0..sites * sites).map(|cell| (2e3 + 2e5 * apart(cell / sites, cell % sites)) as u32);
        let slots = 3.0 * files as f64 / sites as f64;
        let capacity = (0..sites).map(|_| (slots * (0.5 + random.next())).ceil() as u32).collect();
        let mut demand = vec![0; sites * files];
        for file in 0..files {
            let home = (random.next() * sites as f64) as usize;
            let asked = 1e9 / sites as f64 / (file as f64 + 10.0);
            for reader in 0..sites {
                let share = (0.1 + (-4.0 * apart(reader, home)).exp()) * (0.5 + random.next());
                demand[reader * files + file] = (asked * share) as u64;
            }
        }
        Self { files, rtt: rtt.collect(), capacity, demand }
    }

    fn parts(&self) -> (Network<'_>, Demand<'_>) {
        (Network::new(&self.rtt, &self.capacity).unwrap(), Demand::new(self.files, &self.demand))
    }

    fn options(&self, stretch: Stretch) -> Options<'static> {
        let mut options = Options::default();
        (options.stretch, options.max_steps) =
            (stretch, LIMIT.0 + LIMIT.1 * self.demand.len() as u64);
        options
    }
}

/// Prints the longest slice of a search in fresh memory, and the time of all against that of one call.
fn longest(store: &Store, stretch: Stretch) {
    let ((network, demand), options) = (store.parts(), store.options(stretch));
    let mut memory = Box::new_uninit_slice(resume::workspace_size(network.sites(), store.files, 0));
    let mut times = vec![now()];
    let mut planning =
        Planning::begin_from_parts(network, demand, Rules::default(), &options, &mut memory)
            .unwrap();
    while planning.step(SLICE).unwrap().is_none() {
        times.push(now());
    }
    times.push(now());
    let cost = planning.outcome().plan().map(|plan| plan.cost);
    let mut slices: Vec<_> = times.windows(2).map(|pair| millis(pair[1] - pair[0])).collect();
    let (first, total) = (slices[0], slices.iter().sum::<f64>());
    slices.sort_by(f64::total_cmp);

    drop(planning);
    drop(memory);
    let mut memory = Box::new_uninit_slice(plan::workspace_size(network.sites(), store.files, 0));
    let (start, budget) = (now(), &mut Budget::max_steps(options.max_steps));
    let whole = plan(
        &Problem::new(network, demand).unwrap(),
        stretch,
        budget,
        Workspace::uninit(&mut memory),
    );
    let ratio = total / millis(now() - start);
    assert_eq!(whole.unwrap().plan().map(|plan| plan.cost), cost);
    let (count, median, longest) =
        (slices.len(), slices[slices.len() / 2], slices[slices.len() - 1]);
    println!(" {count} | {first:.1} | {median:.1} | {longest:.1} | {ratio:.2} |");
}

/// The steps and the time to each of [`GAPS`], and the placement and the prices at the last.
type Course = (Vec<(u64, Duration)>, Vec<u8>, Vec<u64>);

fn follow(store: &Store, options: &Options<'_>) -> Course {
    let (network, demand) = store.parts();
    let mut memory = Box::new_uninit_slice(resume::workspace_size(network.sites(), store.files, 0));
    let (start, mut reached) = (now(), Vec::new());
    let mut planning =
        Planning::begin_from_parts(network, demand, Rules::default(), options, &mut memory)
            .unwrap();
    loop {
        let ended = planning.step(10_000 + planning.steps() / 100).unwrap();
        let plan = planning.outcome().plan();
        let gap = plan.map_or(f64::MAX, |plan| plan.cost as f64 / plan.bound as f64 - 1.0);
        while GAPS.get(reached.len()).is_some_and(|&wanted| gap <= wanted) {
            reached.push((planning.steps(), now() - start));
        }
        if ended.is_some() || reached.len() == GAPS.len() {
            let plan = plan.expect("the steps are enough for a plan");
            return (reached, plan.placement.to_vec(), plan.slot_prices.to_vec());
        }
    }
}

/// Prints how many times sooner a search reaches each gap from the last plan, after a shift in demand.
fn again(store: &mut Store, stretch: Stretch, random: &mut Random) {
    let mut options = store.options(stretch);
    options.max_steps *= 3;
    let (_, placement, prices) = follow(store, &options);
    for weight in &mut store.demand {
        *weight = (*weight as f64 * (1.0 + SHIFT * (2.0 * random.next() - 1.0))).round() as u64;
    }
    let cold = follow(store, &options).0;
    (options.last_placement, options.last_prices) = (Some(&placement[..]), Some(&prices[..]));
    let warm = follow(store, &options).0;
    for gap in 0..GAPS.len() {
        match (cold.get(gap), warm.get(gap)) {
            (Some(cold), Some(warm)) => {
                let (steps, time) =
                    (cold.0 as f64 / warm.0 as f64, cold.1.div_duration_f64(warm.1));
                print!(" {steps:.1}×, {time:.1}× of {:.0} ms |", millis(cold.1));
            }
            (None, Some(_)) => print!(" only warm |"),
            (Some(_), None) => print!(" only cold |"),
            (None, None) => print!(" neither |"),
        }
    }
    println!();
}

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let shape = |text: &str| {
        let (sites, files) = text.split_once('x')?;
        Some((sites.parse().ok()?, files.parse().ok()?))
    };
    let given: Vec<(usize, usize)> = arguments.iter().filter_map(|it| shape(it)).collect();
    let tables: [(_, _, &[_]); 2] = [
        (
            "longest",
            "Slices | First, ms | Median | Longest | All, against one call",
            &[(16, 64), (32, 10_000), (8, 1_000_000), (200, 1000), (2000, 50)],
        ),
        (
            "again",
            "To 2%: steps, time | To 1% | To 0.1%",
            &[(16, 64), (21, 1000), (32, 10_000), (100, 300)],
        ),
    ];
    for (name, titles, shapes) in tables {
        if arguments.len() > given.len() && !arguments.iter().any(|it| it == name) {
            continue;
        }
        println!("\n| Sites × files | Stretch | {titles} |");
        for &(sites, files) in if given.is_empty() { shapes } else { &given } {
            for stretch in [Stretch::None, Stretch::Least] {
                let random = &mut Random(1);
                let mut store = Store::new(sites, files, random);
                print!("| {sites} × {files} | {stretch:?} |");
                match name {
                    "longest" => longest(&store, stretch),
                    _ => again(&mut store, stretch, random),
                }
            }
        }
    }
}
