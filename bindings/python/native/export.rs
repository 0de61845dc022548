//! A plan, as what a running store is told.

use std::collections::BTreeMap;
use std::path::PathBuf;

use geoplace_host::failure::Failure;
use geoplace_host::stores::nginx::NginxOptions;
use geoplace_host::task::{self, Export, ExportOptions};
use pyo3::prelude::*;

use crate::arguments::{choice, refusal};

#[derive(FromPyObject)]
pub struct Options {
    to: String,
    address: Vec<String>,
    master: Option<String>,
    listen: Option<String>,
    volumes: bool,
    fragment: bool,
    output: Option<PathBuf>,
    /// The file that the plan came from, which is not to be replaced.
    inputs: Vec<PathBuf>,
}

#[derive(IntoPyObject)]
pub enum Texts {
    Script(String),
    Folder(BTreeMap<String, String>),
}

#[pyfunction]
pub fn export(py: Python<'_>, name: &str, json: &[u8], options: Options) -> PyResult<Texts> {
    let Options { to, address, master, listen, volumes, fragment, output, inputs } = options;
    let nginx = NginxOptions { listen, volumes, fragment };
    let options = ExportOptions { to: choice("to", &to)?, address, master, nginx };
    let export = py.detach(|| {
        let export = task::export(name, json, &options)?;
        if let Some(output) = &output {
            export.write(Some(output), &inputs)?;
        }
        Ok::<_, Failure>(export)
    });
    Ok(match export.map_err(refusal)? {
        Export::Script(text) => Texts::Script(text),
        Export::Folder(files) => Texts::Folder(files.into_iter().collect()),
    })
}
