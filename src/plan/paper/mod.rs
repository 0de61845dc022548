//! The paper's method: the best color-to-file assignment over every admissible coloring.
//!
//! It keeps every site at its floor, which real networks seldom allow, and it takes no rules.
//! [`geoplace::plan`](crate::plan()) has neither limit, and at a stretch of 1 its optimum is never higher.
//!
//! ```
//! use geoplace::plan::paper::{self, Outcome};
//! use geoplace::{Budget, Demand, Network, Problem, Workspace};
//!
//! let network = Network::new(&[0, 1, 9, 1, 0, 5, 9, 5, 0], &[1; 3])?;
//! let problem = Problem::new(network, Demand::new(2, &[1, 1, 3, 1, 1, 4]))?;
//! let mut memory = [0; paper::workspace_size(3, 2)];
//! let outcome = paper::plan(&problem, &mut Budget::unlimited(), Workspace::new(&mut memory))?;
//! let Outcome::Plan(best) = outcome else { panic!("it is 2-colorable") };
//! assert_eq!((best.placement, best.cost, best.optimal), (&[0, 1, 1, 0, 0, 1][..], 7, true));
//! # Ok::<(), geoplace::Error>(())
//! ```

mod costs;

pub use costs::{color_costs, transmit_costs};

use crate::budget::Stopped;
use crate::coloring::{Coloring, Colorings, Next};
use crate::workspace::Size;
use crate::{Budget, Cost, Error, Input, Problem, Rules, Workspace, assignment, graph};

/// How [`plan`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome<'w> {
    /// An admissible placement: the best of all, or the best so far.
    Plan(Plan<'w>),
    /// It is proven that no nearest-neighbour graph admits a plain placement. With ties or
    /// capacities above 1, [`geoplace::plan`](crate::plan()) may still find one that meets every floor.
    Impossible,
    /// The budget ran out with neither a placement nor a proof.
    Undecided,
}

/// A coloring and the file for each color. Its tables live in the workspace.
///
/// The coloring gives the steps that led here: [`Coloring::recovery_graph`] and from that
/// [`graph::extended`], then [`transmit_costs`] and [`color_costs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan<'w> {
    /// `placement[site * files + file]` is 1 where the site holds the file, and 0 elsewhere.
    pub placement: &'w [u8],
    /// The sum of weight times latency.
    pub cost: Cost,
    /// It is proven that no admissible placement costs less.
    pub optimal: bool,
    /// The sites of each color.
    pub coloring: Coloring<'w>,
    /// The file of each color (the paper's π).
    pub file_of: &'w [u32],
    /// The number of colorings that were given their best assignment.
    pub colorings: u64,
}

/// The workspace that [`plan`] needs, in bytes.
pub const fn workspace_size(sites: usize, files: usize) -> usize {
    let cells = sites.saturating_mul(files);
    let solution = Size::ZERO.and::<u8>(cells).and::<u8>(cells).and::<u32>(files);
    let tables = Size::ZERO.and::<Cost>(cells).and::<i64>(files.saturating_mul(files));
    let searches = Colorings::size(sites, files).plus(assignment::size(files, files));
    solution.plus(tables).plus(searches).buffer()
}

/// Finds the placement of least cost among those admissible on some nearest-neighbour graph.
///
/// # Errors
///
/// The problem has rules, or the workspace is below [`workspace_size`].
pub fn plan<'w>(
    problem: &Problem<'_>,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'w>,
) -> Result<Outcome<'w>, Error> {
    refuse_rules(problem.rules())?;
    let (sites, files) = (problem.sites(), problem.files());
    let placement = workspace.take::<u8>(sites * files)?;
    let table = workspace.take::<u8>(sites * files)?;
    let file_of = workspace.take::<u32>(files)?;
    let savings = workspace.take::<Cost>(sites * files)?;
    let matrix = workspace.take::<i64>(files.saturating_mul(files))?;
    let mut matching = workspace.split(assignment::size(files, files).bytes())?;
    let mut search = Colorings::new(problem.network(), files, workspace)?;

    let Ok(at_floors) = tabulate_savings(problem, savings, budget) else {
        return Ok(Outcome::Undecided);
    };
    let (mut best, mut colorings) = (None, 0);
    let finished = loop {
        let coloring = match search.next(budget) {
            Next::Found(coloring) => coloring,
            step => break step == Next::Exhausted,
        };
        if tabulate_colors(&coloring, savings, matrix, budget).is_err() {
            break false;
        }
        let matched = assignment::assign(matrix, files, files, budget, matching.scratch())?;
        let assignment::Outcome::Optimal(matched) = matched else {
            break false;
        };
        colorings += 1;
        let cost = at_floors.wrapping_add_signed(matched.total as i64);
        if best.is_none_or(|best| cost < best) {
            best = Some(cost);
            budget.progress.cost = best;
            table.copy_from_slice(coloring.table());
            file_of.copy_from_slice(matched.column_of);
        }
    };

    let Some(cost) = best else {
        return Ok(if finished { Outcome::Impossible } else { Outcome::Undecided });
    };
    let coloring = Coloring { colors: files, table };
    for (site, color) in coloring.slots() {
        placement[site * files + file_of[color] as usize] = 1;
    }
    Ok(Outcome::Plan(Plan { placement, cost, optimal: finished, coloring, file_of, colorings }))
}

fn refuse_rules(rules: &Rules<'_>) -> Result<(), Error> {
    let unsupported = match rules {
        Rules { copies: 2.., .. } => Input::Copies,
        Rules { list: [_, ..], .. } => Input::Rules,
        Rules { max_latency: Some(_), .. } => Input::MaxLatency,
        Rules { current: Some(_), .. } => Input::Current,
        _ => return Ok(()),
    };
    Err(Error::Unsupported(unsupported))
}

/// Returns the cost of making every read at its reader's floor, and fills `savings` with what each
/// file at each site takes off that.
///
/// These are the transmit costs, measured down from the floor instead of up from 0. A holder at the
/// floor then saves nothing, so one table serves every choice among tied neighbours.
fn tabulate_savings(
    problem: &Problem<'_>,
    savings: &mut [Cost],
    budget: &mut Budget<'_>,
) -> Result<Cost, Stopped> {
    let (network, files) = (problem.network(), problem.files());
    let mut at_floors = 0;
    for reader in 0..problem.sites() {
        budget.spend(graph::FLOOR_PASSES * problem.sites() + files)?;
        let floor = network.floor(reader, files).unwrap_or_default();
        let weight: Cost = (0..files).map(|file| problem.demand.weight(reader, file)).sum();
        at_floors += weight * Cost::from(floor);
        for holder in graph::holders(network).filter(|&site| network.rtt(reader, site) < floor) {
            budget.spend(files)?;
            let row = &mut savings[holder * files..][..files];
            costs::add_reads(problem, reader, floor - network.rtt(reader, holder), row);
        }
    }
    Ok(at_floors)
}

/// Fills `matrix` with the color costs, each less the cost of reading its file at the floors.
fn tabulate_colors(
    coloring: &Coloring<'_>,
    savings: &[Cost],
    matrix: &mut [i64],
    budget: &mut Budget<'_>,
) -> Result<(), Stopped> {
    let files = coloring.colors();
    budget.spend(savings.len())?;
    matrix.fill(0);
    for (site, color) in coloring.slots() {
        budget.spend(files)?;
        let row = &mut matrix[color * files..][..files];
        for (cost, saving) in row.iter_mut().zip(&savings[site * files..]) {
            *cost -= saving.cast_signed();
        }
    }
    Ok(())
}
