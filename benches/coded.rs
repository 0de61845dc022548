//! The coded search on generated networks, beside the best plain plan and an MDS code.
//!
//! `cargo bench --no-default-features --bench coded` prints the table in docs/coded.md.

use std::time::Instant;

use geoplace::plan::coded;
use geoplace::{Budget, Cost, Demand, Network, Problem, Ratio, Stretch, Workspace, code};

/// Sites, files and slots a site.
const SETTINGS: [(usize, usize, u32); 7] =
    [(19, 5, 1), (21, 8, 1), (33, 8, 1), (46, 12, 1), (21, 16, 3), (46, 64, 10), (33, 512, 100)];

/// Seeded numbers from 0 to 1.
struct Random(u64);

impl Random {
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 40) as f64 / f64::from(1 << 24)
    }
}

/// Sites scattered over five continents, with routes up to 30% longer than a straight line.
fn network(sites: usize, random: &mut Random) -> Vec<u32> {
    let continents = [(0.0, 0.0), (90.0, 10.0), (200.0, -10.0), (40.0, -110.0), (230.0, -100.0)];
    let mut scatter = |centre: f64| centre + 60.0 * (random.next() - 0.5);
    let homes = (0..sites).map(|site| continents[site % 8 % continents.len()]);
    let points: Vec<_> = homes.map(|(x, y)| (scatter(x), scatter(y))).collect();
    let mut rtt = vec![0; sites * sites];
    for (a, from) in points.iter().enumerate() {
        for (b, to) in points.iter().enumerate().take(a) {
            let ms = 1.0 + (from.0 - to.0).hypot(from.1 - to.1) * (1.0 + 0.3 * random.next());
            rtt[a * sites + b] = (1000.0 * ms) as u32;
            rtt[b * sites + a] = rtt[a * sites + b];
        }
    }
    rtt
}

/// Zipf's law over the files, times a local taste from a quarter to four.
fn demand(sites: usize, files: usize, random: &mut Random) -> Vec<u64> {
    let weight = |cell: usize| 25_000.0 * 16f64.powf(random.next()) / (cell % files + 1) as f64;
    (0..sites * files).map(weight).map(|weight| weight as u64).collect()
}

fn mds_cost(problem: &Problem<'_>, memory: &mut [u8]) -> Option<Cost> {
    let (network, files) = (problem.network(), problem.files());
    let slots = code::mds_slots(network, files);
    let (mut holders, mut generator) = (vec![0; slots], vec![0; slots * files]);
    let mds =
        code::mds(network, files, &mut holders, &mut generator, Workspace::new(memory)).ok()?;
    Some(code::evaluate(problem, &mds, &[], Workspace::new(memory)).unwrap().cost)
}

/// This thread's CPU seconds where Linux gives them, since those ignore other load.
fn cpu_seconds() -> Option<f64> {
    let counters = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(counters.split(' ').next()?.parse::<f64>().ok()? / 1e9)
}

fn main() {
    println!(
        "| Sites × files × slots | Seconds | Coded slots | Coded, ms | Bound, ms | Extra fetches \
         | Plain, ms | Plain stretch | MDS, ms |\n|{}",
        " --- |".repeat(9)
    );
    for (sites, files, each) in SETTINGS {
        let random = &mut Random((sites * files) as u64);
        let (rtt, weights) = (network(sites, random), demand(sites, files, random));
        let (capacity, slots) = (vec![each; sites], sites * each as usize);
        let network = Network::new(&rtt, &capacity).unwrap();
        let problem = Problem::new(network, Demand::new(files, &weights)).unwrap();
        let mut memory = vec![0; coded::workspace_size(sites, files, slots, 0)];

        let (start, cpu, budget) = (Instant::now(), cpu_seconds(), &mut Budget::unlimited());
        let outcome = coded::plan(&problem, Stretch::Least, budget, Workspace::new(&mut memory));
        let spent = cpu_seconds().zip(cpu).map(|(end, start)| end - start);
        let seconds = spent.unwrap_or(start.elapsed().as_secs_f64());
        let plan = outcome.unwrap().plan().unwrap();

        let mut memory = vec![0; code::workspace_size(sites, files, slots, 0)];
        let found = code::evaluate(&problem, &plan.code, &[], Workspace::new(&mut memory)).unwrap();
        assert_eq!((found.cost, found.stretch), (plan.cost, Ratio::ONE));
        let fetches = found.extra_fetches as f64 / problem.weight() as f64;
        let ms = |cost: Cost| format!("{:.2}", cost as f64 / problem.weight() as f64 / 1000.0);
        let plain = plan.plain.unwrap();
        println!(
            "| {sites} × {files} × {each} | {seconds:.2} | {} | {} | {} | {fetches:.2} | {}{} | {:.2} | {} |",
            plan.code.coded_slots(),
            ms(plan.cost),
            ms(plan.bound),
            ms(plain.cost),
            if plain.optimal { "" } else { " (unproven)" },
            f64::from(plain.stretch),
            mds_cost(&problem, &mut memory).map_or("none".into(), ms),
        );
    }
}
