//! The core's calls on plain tables of numbers and on bytes.

use geoplace::assignment::{self, Outcome, UNASSIGNED};
use geoplace::units::{self, Coordinates};
use geoplace::{Micros, NO_LIMIT, code, graph};
use geoplace_host::run::Memory;
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::arguments::{Budget, refusal};

/// The fields of a Python `Assignment`, with rows and columns by position.
#[derive(Default, IntoPyObject)]
pub struct Assignment {
    status: &'static str,
    total: Option<i128>,
    pairs: Vec<(u32, u32)>,
    row_duals: Vec<i128>,
    column_duals: Vec<i128>,
    witness_rows: Vec<u32>,
    witness_columns: Vec<u32>,
    steps: u64,
}

#[pyfunction]
pub fn assign(
    py: Python<'_>,
    costs: PyReadonlyArray2<'_, i64>,
    budget: Budget,
) -> PyResult<Assignment> {
    let (rows, columns, costs) = (costs.shape()[0], costs.shape()[1], costs.as_slice()?);
    let mut memory = Memory::new(assignment::workspace_size(rows, columns))
        .map_err(|failure| PyMemoryError::new_err(failure.to_string()))?;
    let (outcome, effort) = py.detach(|| {
        let workspace = memory.workspace();
        let search = |budget: &mut geoplace::Budget<'_>| {
            assignment::assign(costs, rows, columns, budget, workspace)
        };
        budget.allowance().run("assigning", 1, search)
    });
    let found = match outcome.map_err(refusal)? {
        Outcome::Optimal(best) => Assignment {
            status: "optimal",
            total: Some(best.total),
            pairs: (0..)
                .zip(best.column_of.iter().copied())
                .filter(|it| it.1 != UNASSIGNED)
                .collect(),
            row_duals: best.row_duals().collect(),
            column_duals: best.column_duals().collect(),
            ..Assignment::default()
        },
        Outcome::Impossible(witness) => Assignment {
            status: "impossible",
            witness_rows: witness.rows.into(),
            witness_columns: witness.columns.into(),
            ..Assignment::default()
        },
        _ => Assignment { status: "undecided", ..Assignment::default() },
    };
    Ok(Assignment { steps: effort.steps, ..found })
}

fn in_ms(py: Python<'_>, times: impl Iterator<Item = Micros>) -> Bound<'_, PyArray1<f64>> {
    let ms = |time| if time == NO_LIMIT { f64::INFINITY } else { geoplace_host::text::in_ms(time) };
    PyArray1::from_iter(py, times.map(ms))
}

/// What is no RTT is no link.
#[pyfunction]
pub fn shortest_paths<'py>(
    py: Python<'py>,
    links: PyReadonlyArray2<'_, f64>,
    budget: Budget,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let (sites, links) = (links.shape()[0], links.as_array());
    let mut times: Vec<_> = links.iter().map(|&ms| units::micros(ms).unwrap_or(NO_LIMIT)).collect();
    let (paths, _) = py.detach(|| {
        budget
            .allowance()
            .run("paths", 1, |budget| graph::shortest_paths(sites, &mut times, budget))
    });
    // The table shows which pairs have no path, and the caller knows whether it stopped the call.
    let _ = paths.map_err(refusal)?;
    Ok(in_ms(py, times.into_iter()))
}

#[pyfunction]
pub fn estimated_rtt(
    py: Python<'_>,
    degrees: Vec<(f64, f64)>,
) -> PyResult<Bound<'_, PyArray1<f64>>> {
    let points = degrees.iter().map(|&(latitude, longitude)| Coordinates::new(latitude, longitude));
    let points: Vec<_> =
        points.collect::<Option<_>>().ok_or_else(|| refusal("sites: not on Earth"))?;
    let time = |cell: usize| match (cell / points.len(), cell % points.len()) {
        (from, to) if from == to => 0,
        (from, to) => units::estimated_rtt(points[from], points[to]),
    };
    let times: Vec<_> = py.detach(|| (0..points.len().pow(2)).map(time).collect());
    Ok(in_ms(py, times.into_iter()))
}

/// The sum of `sources` times `coefficients`: a slot from its files, or a file from slots.
#[pyfunction]
pub fn combine<'py>(
    py: Python<'py>,
    coefficients: Vec<u8>,
    sources: Vec<PyReadonlyArray1<'_, u8>>,
    is_decoding: bool,
) -> PyResult<Bound<'py, PyBytes>> {
    let sources = sources.iter().map(|data| data.as_slice()).collect::<Result<Vec<_>, _>>()?;
    let call = if is_decoding { code::decode } else { code::encode };
    PyBytes::new_with(py, sources.first().map_or(0, |data| data.len()), |sum| {
        py.detach(|| call(&coefficients, &sources, sum)).map_err(refusal)
    })
}
