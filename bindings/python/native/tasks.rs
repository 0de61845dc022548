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

use crate::answer::{Answer, json};
use crate::arguments::{Budget, Problem, Slots, Table, guarded, refusal};

pub fn detached<T: Send>(
    py: Python<'_>,
    task: impl Send + FnOnce() -> Result<T, Failure>,
) -> PyResult<T> {
    py.detach(|| guarded(task))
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

const PAGE: Form = Form { format: Format::Html, routes: false };

/// Those in which a report is rendered.
fn forms(routes: bool, page: Option<&Destination>) -> Vec<Form> {
    [Form { format: Format::Json, routes }].into_iter().chain(page.map(|_| PAGE)).collect()
}

/// Writes the page, if one is asked for.
fn deliver(
    report: &Report<'_>,
    routes: bool,
    page: Option<Destination>,
) -> Result<Answer, Failure> {
    if let Some(destination) = page {
        // The caller has the verdict in the result.
        Delivery { destination, form: PAGE }.write(report, &mut io::sink())?;
    }
    Answer::new(report, routes)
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
) -> PyResult<(Answer, Option<String>)> {
    let allowance = budget.for_planning()?;
    let options = PlanOptions { stretch: stretch.map(limits).transpose()?, coded };
    let problem = problem.options()?;
    detached(py, || {
        let page = open(page, &problem.paths())?;
        let input = problem.load()?;
        let (report, note) = task::plan(&input, options, allowance, &forms(routes, page.as_ref()))?;
        Ok((deliver(&report, routes, page)?, note))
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
) -> PyResult<Answer> {
    let (problem, stretch) = (problem.options()?, stretch.map(limits).transpose()?);
    let options = EvaluateOptions { placement: placement.source("placement")?, fail, stretch };
    detached(py, || {
        let page = open(page, &[problem.paths(), options.placement.paths()].concat())?;
        let mut input = problem.load()?;
        deliver(&task::evaluate(&mut input, &options, &forms(routes, page.as_ref()))?, routes, page)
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
    let (allowance, problem) = (budget.for_planning()?, problem.options()?);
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
