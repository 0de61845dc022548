//! The paper's two cost tables. Over the problem's total weight, an entry is in microseconds.

use crate::coloring::Coloring;
use crate::{Cost, Error, Input, Micros, Problem};

/// Fills `costs` with what each slot's readers would wait in all if it held each file (the paper's
/// transmit latencies ℓ_tx).
///
/// The table has one column a file, and one row for each of [`Coloring::slots`]: with one slot a
/// site, one row a site. A slot's readers are those of [`Coloring::recovery_graph`].
///
/// # Errors
///
/// The coloring is not of the problem's sites with one color a file, no site has some color, or
/// `costs` has the wrong length.
pub fn transmit_costs(
    problem: &Problem<'_>,
    coloring: &Coloring<'_>,
    costs: &mut [Cost],
) -> Result<(), Error> {
    clear(problem, coloring, coloring.slots().count(), costs)?;
    let network = problem.network();
    for (row, (holder, color)) in costs.chunks_exact_mut(problem.files()).zip(coloring.slots()) {
        for reader in 0..problem.sites() {
            if coloring.serves(network, reader, holder, color) {
                add_reads(problem, reader, network.rtt(reader, holder), row);
            }
        }
    }
    Ok(())
}

/// Fills `costs[color * files + file]` with the cost of giving that color that file (the paper's
/// c(θ, j)): the sum of the [`transmit_costs`] of the color's slots.
///
/// # Errors
///
/// As for [`transmit_costs`].
pub fn color_costs(
    problem: &Problem<'_>,
    coloring: &Coloring<'_>,
    costs: &mut [Cost],
) -> Result<(), Error> {
    clear(problem, coloring, coloring.colors(), costs)?;
    let network = problem.network();
    for (color, row) in costs.chunks_exact_mut(problem.files()).enumerate() {
        for reader in 0..problem.sites() {
            let holder = coloring.nearest_holder(network, reader, color);
            add_reads(problem, reader, network.rtt(reader, holder), row);
        }
    }
    Ok(())
}

/// Checks the arguments for a table of `rows` rows, and only then zeroes it.
fn clear(
    problem: &Problem<'_>,
    coloring: &Coloring<'_>,
    rows: usize,
    costs: &mut [Cost],
) -> Result<(), Error> {
    if coloring.colors() != problem.files() {
        return Err(Error::Length(Input::Coloring));
    }
    coloring.check_serves(problem.network())?;
    Error::expect_length(Input::Output, costs, rows.saturating_mul(problem.files()))?;
    costs.fill(0);
    Ok(())
}

/// Adds to each file's entry of `row` the demand of `reader` for that file, times `latency`.
pub(super) fn add_reads(problem: &Problem<'_>, reader: usize, latency: Micros, row: &mut [Cost]) {
    for (file, cost) in row.iter_mut().enumerate() {
        *cost += problem.demand.weight(reader, file) * Cost::from(latency);
    }
}
