//! What the package makes a result of.

use std::io::{self, Write};

use geoplace_host::failure::Failure;
use geoplace_host::heap;
use geoplace_host::read::Names;
use geoplace_host::report::{self, Report};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple};

/// Text whose growth may end in a `MemoryError`.
struct Text(Vec<u8>);

impl Write for Text {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        heap::reserve(&mut self.0, bytes.len());
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn json(render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Vec<u8>, Failure> {
    let mut text = Text(Vec::new());
    render(&mut text)?;
    Ok(text.0)
}

/// A report with its copies by number, so that Python makes no object for each.
pub struct Answer {
    outline: Vec<u8>,
    files: Names,
    /// For each site of the report, in its order.
    held: Vec<Vec<u32>>,
}

impl Answer {
    pub fn new(report: &Report<'_>, routes: bool) -> Result<Self, Failure> {
        let outline = json(|out| report::json::write_outline(report, routes, out))?;
        let (Some(placed), input) = (report.placed(), report.subject.input) else {
            return Ok(Self { outline, files: Names::default(), held: Vec::new() });
        };
        let held = |&site| heap::collect(placed.store.holds(site).map(|file| file as u32));
        Ok(Self {
            outline,
            files: input.files.copy(),
            held: input.row_order.iter().map(held).collect(),
        })
    }
}

impl<'py> IntoPyObject<'py> for Answer {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let files = PyList::empty(py);
        for name in self.files.iter() {
            files.append(PyString::from_bytes(py, name.as_bytes())?)?;
        }
        let held: Vec<_> = self.held.into_iter().map(|it| PyArray1::from_vec(py, it)).collect();
        (self.outline, files, held).into_pyobject(py)
    }
}
