//! Plans with static buffers, then answers lookups, before and after a failure.

#![no_std]
#![no_main]

mod board;
mod ring;

use core::sync::atomic::{AtomicU32, Ordering};

use geoplace::{Budget, Demand, Network, Problem, Progress, Site, Stretch, fixed, plan};
use ring::{CAPACITY, FILES, SITES, Tables};

const THIS_SITE: usize = 5;
const FAILED_SITE: Site = 4;

type Planner = fixed::Planner<SITES, FILES, { plan::workspace_size(SITES, FILES, 0) }>;

static WATCHDOG: AtomicU32 = AtomicU32::new(0);

#[cortex_m_rt::entry]
fn main() -> ! {
    // `entry` turns each of these into a safe `&'static mut`.
    static mut PLANNER: Planner = Planner::new();
    static mut TABLES: Tables = Tables::EMPTY;

    TABLES.observe();
    let served = serve(PLANNER, TABLES);
    board::print_number("# stack ", board::stack_used());
    board::print("\n");
    board::exit(served.is_some())
}

fn serve(planner: &mut Planner, tables: &Tables) -> Option<()> {
    let network = Network::new(tables.rtt.as_flattened(), &CAPACITY).ok()?;
    let problem = Problem::new(network, Demand::new(FILES, tables.demand.as_flattened())).ok()?;

    let mut feed_watchdog = |_: &Progress| {
        WATCHDOG.fetch_add(1, Ordering::Relaxed);
        false
    };
    let mut budget = Budget::max_steps(20_000_000).with_stop(&mut feed_watchdog);
    let plan = planner.plan(&problem, Stretch::Least, &mut budget).ok()?.plan()?;
    board::print(if plan.optimal { "optimal" } else { "feasible" });
    board::print_number(", cost ", plan.cost);
    board::print("\n");
    look_up_every_file(planner);

    planner.reroute(&problem, &[FAILED_SITE]).ok()?;
    look_up_every_file(planner);
    Some(())
}

fn look_up_every_file(planner: &Planner) {
    board::print("holders:");
    for file in 0..FILES {
        match planner.route(THIS_SITE, file) {
            Some(route) => board::print_number(" ", route.holder),
            None => board::print(" lost"),
        }
    }
    board::print("\n");
}
