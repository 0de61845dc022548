//! Floors, the paper's graphs, and multi-hop paths.

use super::error::{answer, geoplace_error};
use super::options::geoplace_options;
use super::pointer::{Pointers, cells};
use super::problem::geoplace_problem;
use crate::NO_LIMIT;
use crate::graph::{self, Graph, Paths};
use crate::model::limits;

/// How `geoplace_shortest_paths` ended.
#[repr(C)]
pub enum geoplace_paths {
    /// Every site reaches every other.
    Connected = 1,
    /// Some pairs have no path of at most `GEOPLACE_MAX_RTT`, and hold `GEOPLACE_NO_LIMIT`.
    Missing = 2,
    /// The budget ran out. Another call finishes the work.
    Stopped = 3,
}

/// Replaces each entry of `rtt[sites][sites]` with the fastest path over any number of relays. Give
/// `GEOPLACE_NO_LIMIT` where there is no direct link. It sets `*paths` to a `geoplace_paths`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_shortest_paths(
    rtt: *mut u32,
    sites: u32,
    options: *const geoplace_options,
    paths: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let count = sites as usize;
        limits::check_sites(count)?;
        let (pointers, rtt) = Pointers::writing(rtt, cells(sites, sites))?;
        let (options, output) = (pointers.options(options)?, pointers.item_mut(paths)?);
        let paths = match options
            .with_gapless_budget(|budget| graph::shortest_paths(count, rtt, budget))?
        {
            Paths::Connected => geoplace_paths::Connected,
            Paths::Missing { .. } => geoplace_paths::Missing,
            Paths::Stopped => geoplace_paths::Stopped,
        };
        output.write(paths as u32);
        Ok(())
    })
}

/// Fills `floors[sites]`, with `GEOPLACE_NO_LIMIT` if there are fewer slots than files.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_floors(
    problem: *const geoplace_problem,
    floors: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let pointers = Pointers::NO_WORKSPACE;
        let problem = pointers.problem(problem)?;
        for (reader, floor) in pointers.table_mut(floors, problem.sites())?.iter_mut().enumerate() {
            *floor = problem.network().floor(reader, problem.files()).unwrap_or(NO_LIMIT);
        }
        Ok(())
    })
}

/// Links each reader to the nearest other sites whose slots, with its own, number at least the
/// files. Among ties it takes the lowest index. The network needs that many slots.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_graph_nearest(
    problem: *const geoplace_problem,
    nearest: *mut u64,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let pointers = Pointers::NO_WORKSPACE;
        let problem = pointers.problem(problem)?;
        let rows = pointers.table_mut(nearest, Graph::words(problem.sites()))?;
        let graph = graph::nearest(problem.network(), problem.files(), rows)?;
        graph.map(drop).ok_or(geoplace_error::Capacity)
    })
}

/// Links the sites that may share no file if every reader is to be served along `nearest`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_graph_extended(
    problem: *const geoplace_problem,
    nearest: *const u64,
    extended: *mut u64,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let problem = Pointers::NO_WORKSPACE.problem(problem)?;
        let words = Graph::words(problem.sites());
        let (pointers, rows) = Pointers::writing(extended, words)?;
        let nearest = Graph::new(problem.sites(), pointers.table(nearest, words)?)?;
        Ok(graph::extended(problem.network(), problem.files(), &nearest, rows).map(drop)?)
    })
}
