//! Colorings, and the graph and the two cost tables that follow from one.

use core::ffi::c_void;

use super::error::{Result, answer, geoplace_error};
use super::options::geoplace_options;
use super::pointer::{Pointers, cells};
use super::problem::geoplace_problem;
use crate::Problem;
use crate::coloring::{self, Coloring, Colorings, Next};
use crate::graph::Graph;
use crate::plan::paper;

/// A problem, and a coloring with one color for each of its files.
unsafe fn colored<'a>(
    problem: *const geoplace_problem,
    coloring: *const u8,
) -> Result<(Problem<'a>, Coloring<'a>)> {
    // SAFETY: the caller's contract.
    let (problem, table) = unsafe { Pointers::NO_WORKSPACE.placed(problem, coloring) }?;
    Ok((problem, Coloring::new(problem.files(), table)?))
}

/// The bytes that `geoplace_colorings` needs.
#[unsafe(no_mangle)]
pub extern "C" fn geoplace_colorings_workspace_size(sites: u32, files: u32) -> usize {
    coloring::workspace_size(sites as usize, files as usize)
}

/// Calls `found` with each distinct coloring, until it returns non-zero or the budget ends. It sets
/// `*exhausted` to 1 if it listed them all, and otherwise to 0.
///
/// With `graph` NULL, they are those admissible on some nearest-neighbour graph, over every choice
/// among ties. Otherwise each site has one color a slot, and neighbours in `graph` share none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_colorings(
    problem: *const geoplace_problem,
    graph: *const u64,
    options: *const geoplace_options,
    workspace: *mut c_void,
    workspace_size: usize,
    found: Option<unsafe extern "C" fn(context: *mut c_void, coloring: *const u8) -> i32>,
    context: *mut c_void,
    exhausted: *mut u32,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (pointers, workspace) = Pointers::lend(workspace, workspace_size)?;
        let capacity = pointers.input(problem)?.capacity;
        let (problem, options) = (pointers.problem(problem)?, pointers.options(options)?);
        let (found, output) = (found.ok_or(geoplace_error::Null)?, pointers.item_mut(exhausted)?);
        let (sites, colors) = (problem.sites(), problem.files());
        let mut colorings = match pointers.optional(graph, Graph::words(sites))? {
            None => Colorings::new(problem.network(), colors, workspace)?,
            Some(rows) => {
                let capacity = pointers.table(capacity, sites)?;
                Colorings::of_graph(&Graph::new(sites, rows)?, capacity, colors, workspace)?
            }
        };
        output.write(options.with_gapless_budget(|budget| {
            loop {
                match colorings.next(budget) {
                    Next::Found(coloring) if found(context, coloring.table().as_ptr()) == 0 => {}
                    Next::Exhausted => break 1,
                    Next::Found(_) | Next::Stopped => break 0,
                }
            }
        }));
        Ok(())
    })
}

/// Links each reader to its nearest holder of each color: the nearest-neighbour graph with its ties
/// broken to suit `coloring`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_recovery_graph(
    problem: *const geoplace_problem,
    coloring: *const u8,
    graph: *mut u64,
) -> i32 {
    // SAFETY: the caller's contract.
    answer(|| unsafe {
        let (problem, coloring) = colored(problem, coloring)?;
        let rows = Pointers::NO_WORKSPACE.table_mut(graph, Graph::words(problem.sites()))?;
        Ok(coloring.recovery_graph(problem.network(), rows).map(drop)?)
    })
}

/// Fills `costs[slots][files]` with what each slot's readers would wait if it held each file. There
/// is one row for each 1 in `coloring`, in order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_transmit_costs(
    problem: *const geoplace_problem,
    coloring: *const u8,
    costs: *mut i64,
) -> i32 {
    // SAFETY: the caller's contract. Costs are below 2^60, so they read the same as `i64`.
    answer(|| unsafe {
        let (problem, coloring) = colored(problem, coloring)?;
        let length = coloring.slots().count().saturating_mul(problem.files());
        let costs = Pointers::NO_WORKSPACE.table_mut(costs.cast(), length)?;
        Ok(paper::transmit_costs(&problem, &coloring, costs)?)
    })
}

/// Fills `costs[files][files]` with the cost of giving the row's color the column's file: the matrix
/// for `geoplace_assign`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn geoplace_color_costs(
    problem: *const geoplace_problem,
    coloring: *const u8,
    costs: *mut i64,
) -> i32 {
    // SAFETY: the caller's contract. Costs are below 2^60, so they read the same as `i64`.
    answer(|| unsafe {
        let (problem, coloring) = colored(problem, coloring)?;
        let files = problem.files() as u32;
        let costs = Pointers::NO_WORKSPACE.table_mut(costs.cast(), cells(files, files))?;
        Ok(paper::color_costs(&problem, &coloring, costs)?)
    })
}
