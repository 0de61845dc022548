//! The host layer's tasks. Each gives the JSON that the command would write.

use std::fmt::Display;
use std::io;
use std::path::PathBuf;
use std::str::FromStr;

use geoplace_host::failure::Failure;
use geoplace_host::output::Destination;
use geoplace_host::read::Size;
use geoplace_host::report::{self, Report};
use geoplace_host::task::stretch::{self, Limits};
use geoplace_host::task::{
    self, Delivery, EvaluateOptions, Form, Format, PlanOptions, SweepOptions,
};
use pyo3::prelude::*;

use crate::arguments::{Budget, Problem, Slots, Table, refusal};

pub fn detached<T: Send>(
    py: Python<'_>,
    task: impl Send + FnOnce() -> Result<T, Failure>,
) -> PyResult<T> {
    py.detach(task).map_err(refusal)
}

pub fn limits(text: &str) -> PyResult<Limits> {
    stretch::parse_limits(text).map_err(|cause| refusal(format_args!("stretch: {cause}")))
}

fn parsed<T: FromStr<Err: Display>>(keyword: &str, texts: &[String]) -> PyResult<Vec<T>> {
    let all = texts.iter().map(|text| text.parse()).collect::<Result<_, _>>();
    all.map_err(|cause| refusal(format_args!("{keyword}: {cause}")))
}

fn open(page: Option<PathBuf>, inputs: &[PathBuf]) -> Result<Option<Destination>, Failure> {
    page.map(|path| Destination::open("page", &path, inputs)).transpose()
}

pub fn json(render: impl FnOnce(&mut dyn io::Write) -> io::Result<()>) -> Result<Vec<u8>, Failure> {
    let mut text = Vec::new();
    render(&mut text)?;
    Ok(text)
}

const PAGE: Form = Form { format: Format::Html, routes: false };

/// Writes the page, if one is asked for, and gives the JSON.
fn deliver(report: &Report<'_>, form: Form, page: Option<Destination>) -> Result<Vec<u8>, Failure> {
    if let Some(destination) = page {
        // The caller has the verdict in the result.
        Delivery { destination, form: PAGE }.write(report, &mut io::sink())?;
    }
    json(|out| form.render(report, out))
}

/// Also gives any note on the time that the report took.
#[pyfunction]
pub fn plan(
    py: Python<'_>,
    problem: Problem<'_>,
    budget: Budget,
    stretch: Option<&str>,
    coded: bool,
    routes: bool,
    page: Option<PathBuf>,
) -> PyResult<(Vec<u8>, Option<String>)> {
    let allowance = budget.allowance();
    let options = PlanOptions { stretch: stretch.map(limits).transpose()?, coded };
    let (problem, form) = (problem.options()?, Form { format: Format::Json, routes });
    detached(py, || {
        let page = open(page, &problem.paths())?;
        let forms: &[Form] = if page.is_some() { &[form, PAGE] } else { &[form] };
        let input = problem.load()?;
        let (report, note) = task::plan(&input, options, allowance, forms)?;
        Ok((deliver(&report, form, page)?, note))
    })
}

#[pyfunction]
pub fn evaluate(
    py: Python<'_>,
    problem: Problem<'_>,
    placement: Table<'_>,
    fail: Vec<String>,
    stretch: Option<&str>,
    routes: bool,
    page: Option<PathBuf>,
) -> PyResult<Vec<u8>> {
    let (problem, stretch) = (problem.options()?, stretch.map(limits).transpose()?);
    let options = EvaluateOptions { placement: placement.source("placement"), fail, stretch };
    detached(py, || {
        let page = open(page, &[problem.paths(), options.placement.paths()].concat())?;
        let mut input = problem.load()?;
        deliver(&task::evaluate(&mut input, &options)?, Form { format: Format::Json, routes }, page)
    })
}

#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "they are the call's own")]
pub fn sweep(
    py: Python<'_>,
    problem: Problem<'_>,
    budget: Budget,
    stretches: Vec<String>,
    add_slots: Vec<String>,
    bills: Option<Vec<String>>,
    stretch: Option<&str>,
    page: Option<PathBuf>,
) -> PyResult<Vec<u8>> {
    let (allowance, problem) = (budget.allowance(), problem.options()?);
    let stretches = stretches.iter().map(|text| limits(text)).collect::<PyResult<_>>()?;
    let add_slots =
        parsed::<Size>("add_slots", &add_slots)?.iter().map(|size| size.count).collect();
    let bills = bills.map(|bills| parsed("bills", &bills)).transpose()?;
    let options =
        SweepOptions { stretches, add_slots, bills, stretch: stretch.map(limits).transpose()? };
    detached(py, || {
        let page = open(page, &problem.paths())?;
        let input = problem.load()?;
        let sweep = task::sweep(&input, &options, allowance)?;
        if let Some(page) = page {
            page.write(|out| report::html::write_sweep(&sweep, out))?;
        }
        json(|out| report::sweep::json::write(&sweep, out))
    })
}

#[pyfunction]
pub fn explain(py: Python<'_>, problem: Problem<'_>, budget: Budget) -> PyResult<Vec<u8>> {
    let (allowance, problem) = (budget.allowance(), problem.options()?);
    detached(py, || {
        let input = problem.load()?;
        let explanation = task::explain(&input, allowance)?;
        json(|out| report::explain::json::write(&explanation, out))
    })
}

/// Gives the placement alone, with no report on it.
#[pyfunction]
pub fn mds(py: Python<'_>, problem: Problem<'_>) -> PyResult<Vec<Slots>> {
    let problem = problem.options()?;
    detached(py, || {
        let input = problem.load()?;
        let store = task::mds(&input)?;
        let name = |file: usize| input.files[file].to_owned();
        let mix =
            |terms: &[(usize, u8)]| terms.iter().map(|&(file, by)| (name(file), by)).collect();
        let slots = |&site: &usize| {
            let (holds, coded) = (store.holds(site).map(name), store.mixes(site).map(mix));
            (input.sites[site].to_owned(), holds.collect(), coded.collect())
        };
        Ok(input.row_order.iter().map(slots).collect())
    })
}
