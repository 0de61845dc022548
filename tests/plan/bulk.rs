//! The bulk search on just enough files to be its own. The library's unit tests check its claims against
//! exhaustive search.

use geoplace::plan::bulk::{self, FEW_FILES, Outcome};
use geoplace::{
    Budget, Bulk, Ended, Entries, Error, Job, Network, OneThread, Ratio, Rules, Stretch, Tables,
    Terms, Threads, Workspace,
};

const FILES: usize = FEW_FILES + 1;

/// Runs the last job first, and leaves the first to the search.
struct Backwards(usize);

impl Threads for Backwards {
    fn count(&self) -> usize {
        self.0
    }

    fn run(&self, jobs: &mut [Job<'_>]) {
        std::thread::scope(|scope| {
            for job in jobs[1..].iter_mut().rev() {
                scope.spawn(|| job.run());
            }
        });
    }
}

/// Sites scattered on a square, with files that are each read at up to three of them.
struct Catalogue {
    rtt: Vec<u32>,
    capacity: Vec<u32>,
    table: Vec<u64>,
}

#[derive(Debug, PartialEq)]
struct Found {
    holders: Vec<Vec<usize>>,
    cost: u64,
    bound: u64,
    steps: u64,
    ended: Ended,
}

impl Catalogue {
    fn new(sites: usize, slots: usize) -> Self {
        let at = |site: usize| [site * 37 % 101, site * site * 13 % 97];
        let apart = |a, b| (0..2).map(|axis| at(a)[axis].abs_diff(at(b)[axis])).sum::<usize>();
        let rtt = (0..sites * sites).map(|cell| 500 * apart(cell / sites, cell % sites) as u32);
        let mut table = vec![0; sites * FILES];
        for file in 0..FILES {
            for turn in 0..file % 4 {
                let site = (file * file / 7 + turn * 5) % sites;
                table[site * FILES + file] = 1 + (file * 31 + turn) as u64 % 97;
            }
        }
        Self { rtt: rtt.collect(), capacity: vec![slots as u32; sites], table }
    }

    fn bulk<'a>(&'a self, reads: Entries<'a>) -> Bulk<'a> {
        let network = Network::new(&self.rtt, &self.capacity).unwrap();
        Bulk::new(network, Tables::new(reads), Rules::default(), Terms::default()).unwrap()
    }

    /// Plans to a gap of 2%, and checks the plan's capacities and cost.
    fn plan(&self, reads: Entries<'_>, steps: u64, threads: &dyn Threads) -> Found {
        let (bulk, sites) = (self.bulk(reads), self.capacity.len());
        let mut memory = vec![0; bulk::workspace_size(&bulk, threads.count())];
        let budget = &mut Budget::max_steps(steps).with_gap(Ratio::new(2, 100).unwrap());
        let found = bulk::plan(&bulk, Stretch::None, threads, budget, Workspace::new(&mut memory));
        let Ok(Outcome::Plan(plan)) = found else { panic!("no plan: {found:?}") };
        let holders: Vec<Vec<_>> =
            (0..FILES).map(|it| plan.placement.holders(it).collect()).collect();

        let mut cost = 0;
        for site in 0..sites {
            let held = holders.iter().filter(|class| class.contains(&site)).count();
            assert!(held <= self.capacity[site] as usize);
            for (file, class) in holders.iter().enumerate() {
                let wait = class.iter().map(|holder| self.rtt[site * sites + holder]).min();
                cost += self.table[site * FILES + file] * u64::from(wait.unwrap());
            }
        }
        assert_eq!(plan.cost, cost);
        Found { holders, cost, bound: plan.bound, steps: budget.steps(), ended: budget.ended() }
    }

    fn dense(&self) -> Entries<'_> {
        Entries::table(FILES, &self.table)
    }
}

#[test]
fn threads_change_nothing_wherever_the_steps_end() {
    let catalogue = Catalogue::new(9, FILES / 8);
    let whole = catalogue.plan(catalogue.dense(), u64::MAX, &OneThread);
    assert_eq!(whole.ended, Ended::Gap);
    assert!(whole.bound <= whole.cost && 100 * whole.bound >= 98 * whole.cost);
    assert!(whole == catalogue.plan(catalogue.dense(), u64::MAX, &Backwards(3)));

    let [one, five] = [&OneThread as &dyn Threads, &Backwards(5)]
        .map(|threads| catalogue.plan(catalogue.dense(), whole.steps / 2, threads));
    assert_eq!(one.ended, Ended::Steps);
    assert!(one == five);
}

#[test]
fn lists_give_the_plan_of_their_table() {
    let catalogue = Catalogue::new(9, FILES / 8);
    let (mut starts, mut sites, mut weights) = (vec![0], vec![], vec![]);
    for file in 0..FILES {
        catalogue.dense().for_each(file, |site, weight| {
            sites.push(site as u16);
            weights.push(weight);
        });
        starts.push(sites.len() as u32);
    }
    let [listed, dense] = [Entries::new(&starts, &sites, &weights), catalogue.dense()]
        .map(|reads| catalogue.plan(reads, u64::MAX, &OneThread));
    assert!(listed.holders == dense.holders);
    assert_eq!(listed.bound, dense.bound);
}

#[test]
fn more_sites_than_a_word_has_bits_get_a_plan_and_a_bound() {
    let catalogue = Catalogue::new(67, FILES / 30);
    let found = catalogue.plan(catalogue.dense(), 1 << 29, &Backwards(2));
    assert!(found.bound <= found.cost && 4 * found.bound >= 3 * found.cost);
}

#[test]
fn too_few_slots_are_impossible_and_too_little_workspace_is_misuse() {
    let catalogue = Catalogue::new(9, (FILES - 1) / 9);
    let bulk = catalogue.bulk(catalogue.dense());
    let mut memory = vec![0; bulk::workspace_size(&bulk, 1)];
    let mut plan = |threads: &dyn Threads| {
        let (budget, workspace) = (&mut Budget::unlimited(), Workspace::new(&mut memory));
        let found = bulk::plan(&bulk, Stretch::None, threads, budget, workspace);
        found.map(|outcome| matches!(outcome, Outcome::Impossible(_)))
    };
    assert_eq!(plan(&OneThread), Ok(true));
    assert_eq!(plan(&Backwards(8)), Err(Error::Workspace));
}
