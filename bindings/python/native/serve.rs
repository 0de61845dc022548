//! The packed placement and the counters, with sites and files by number.

use geoplace::serve::{self, Change, NO_FILE};
use geoplace::{Error, MAX_CELLS, NO_SITE, Ratio, Site, Weight};
use geoplace_host::report;
use geoplace_host::task::{self, EvaluateOptions};
use pyo3::prelude::*;

use crate::arguments::{Problem, Table, refusal};
use crate::tasks::detached;

#[pyfunction]
pub fn pack(
    py: Python<'_>,
    problem: Problem<'_>,
    placement: Table<'_>,
    epoch: u64,
) -> PyResult<Vec<u8>> {
    let (problem, placement) = (problem.options()?, placement.source("placement")?);
    let options = EvaluateOptions { placement, fail: Vec::new(), stretch: None };
    detached(py, || {
        report::packed::bytes(&task::evaluate(&mut problem.load()?, &options, &[])?, epoch)
    })
}

/// Bytes that have been checked.
#[pyclass(frozen)]
pub struct Packed {
    #[pyo3(get)]
    data: Vec<u8>,
}

impl Packed {
    fn open(&self) -> PyResult<serve::Packed<'_>> {
        serve::Packed::reopen(&self.data).map_err(refusal)
    }
}

#[pymethods]
impl Packed {
    #[new]
    fn new(py: Python<'_>, data: &[u8]) -> PyResult<Self> {
        py.detach(|| serve::unpack(data)).map_err(refusal)?;
        Ok(Self { data: data.into() })
    }

    #[getter]
    fn names(&self) -> PyResult<Option<&[u8]>> {
        Ok(self.open()?.names())
    }

    #[getter]
    fn shape(&self) -> PyResult<(usize, usize)> {
        self.open().map(|it| (it.sites(), it.files()))
    }

    #[getter]
    fn header(&self) -> PyResult<(u32, u64, u64, u32)> {
        self.open().map(|it| (it.version(), it.fingerprint(), it.epoch(), it.checksum()))
    }

    fn holders(&self, reader: usize, file: usize, failed: Vec<Site>) -> PyResult<Vec<Site>> {
        Ok(self.open()?.holders(reader, file, &failed).map_err(refusal)?.collect())
    }

    fn leader(&self, file: usize) -> PyResult<Option<Site>> {
        Ok(self.open()?.leader(file))
    }

    fn holds(&self, site: usize) -> PyResult<Vec<usize>> {
        self.open().map(|it| (0..it.files()).filter(|&file| it.holds(site, file)).collect())
    }
}

#[pyclass]
pub struct Counters {
    files: usize,
    #[pyo3(get)]
    weights: Vec<Weight>,
    #[pyo3(get)]
    total: Weight,
}

impl Counters {
    fn update(
        &mut self,
        change: impl FnOnce(&mut serve::Counters<'_>) -> Result<(), Error>,
    ) -> PyResult<()> {
        let counters = serve::Counters::resume(self.files, &mut self.weights, self.total);
        let total = counters.and_then(|mut it| change(&mut it).map(|()| it.total()));
        self.total = total.map_err(refusal)?;
        Ok(())
    }
}

#[pymethods]
impl Counters {
    #[new]
    fn new(sites: usize, files: usize) -> PyResult<Self> {
        match sites.saturating_mul(files) {
            cells @ ..=MAX_CELLS => Ok(Self { files, weights: vec![0; cells], total: 0 }),
            _ => Err(refusal(Error::Cells)),
        }
    }

    fn count(&mut self, reader: usize, file: usize, amount: Weight) -> PyResult<()> {
        self.update(|counters| counters.count(reader, file, amount))
    }

    fn decay(&mut self, numerator: u32, denominator: u32) -> PyResult<()> {
        let keep = Ratio::new(numerator, denominator).ok_or_else(|| refusal("keep: no ratio"))?;
        self.update(|counters| counters.decay(keep))
    }

    fn carried(&self, site_was: Vec<Option<Site>>, file_was: Vec<Option<u32>>) -> PyResult<Self> {
        let site_was: Vec<_> = site_was.iter().map(|was| was.unwrap_or(NO_SITE)).collect();
        let file_was: Vec<_> = file_was.iter().map(|was| was.unwrap_or(NO_FILE)).collect();
        let mut new = Self::new(site_was.len(), file_was.len())?;
        let sites = self.weights.len().checked_div(self.files).unwrap_or(0);
        let total = Change::new(sites, self.files, Some(&site_was), Some(&file_was))
            .and_then(|change| change.demand(&self.weights, &mut new.weights))
            .and_then(|()| Ok(serve::Counters::new(new.files, &mut new.weights)?.total()));
        Ok(Self { total: total.map_err(refusal)?, ..new })
    }
}
