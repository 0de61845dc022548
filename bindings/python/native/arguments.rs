//! What the package makes of a user's arguments, as the host layer's options.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use geoplace_host::read::{self, Dialect, Files, Holder, InMemory, Options, Source};
use geoplace_host::run::Allowance;
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde::de::value::{Error, StrDeserializer};

pyo3::create_exception!(
    geoplace,
    InputError,
    PyValueError,
    "An argument is wrong, as the message says."
);

pub fn refusal(cause: impl Display) -> PyErr {
    InputError::new_err(cause.to_string())
}

/// A flag by which one thread interrupts the search of another.
#[pyclass(frozen)]
#[derive(Default)]
pub struct Stop(AtomicBool);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[derive(FromPyObject)]
pub struct Budget {
    /// How long ago the user's call began.
    elapsed: f64,
    time_limit: Option<f64>,
    max_steps: Option<u64>,
    stop: Py<Stop>,
}

impl Budget {
    pub fn allowance(&self) -> Allowance<'_> {
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        let now = Instant::now();
        let start = now.checked_sub(duration(self.elapsed)).unwrap_or(now);
        Allowance::new(start, self.time_limit.map(duration), self.max_steps, &self.stop.get().0)
    }
}

/// A site, its plain files and its coded slots.
pub type Slots = (String, Vec<String>, Vec<BTreeMap<String, u8>>);

/// Known by its attributes.
#[derive(FromPyObject)]
pub enum Table<'py> {
    Path { path: PathBuf },
    Text { text: Vec<u8> },
    Grid { rows: Vec<String>, columns: Vec<String>, values: PyReadonlyArray2<'py, f64> },
    Records { records: Vec<Vec<String>> },
    Holders { holders: Vec<Slots> },
}

impl Table<'_> {
    /// As the argument `name`.
    pub fn source(self, name: &str) -> Source {
        let table = match self {
            Self::Path { path } => return path.into_os_string().into(),
            Self::Text { text } => InMemory::Text(text),
            Self::Grid { rows, columns, values } => InMemory::Grid {
                rows,
                columns,
                values: values.as_array().iter().copied().collect(),
            },
            Self::Records { records } => InMemory::Records(records),
            Self::Holders { holders } => {
                let holder =
                    |(name, holds, coded)| Holder { name, holds, leads: Vec::new(), coded };
                InMemory::Holders(holders.into_iter().map(holder).collect())
            }
        };
        Source::in_memory(name, table)
    }
}

#[derive(FromPyObject)]
enum Asked<'py> {
    Numbered(u32),
    Demand(Table<'py>),
    Named(Vec<String>),
}

#[derive(FromPyObject)]
pub struct Problem<'py> {
    rtt: Table<'py>,
    files: Asked<'py>,
    capacity: u32,
    sites: Option<Table<'py>>,
    copies: u32,
    rules: Option<Table<'py>>,
    current: Option<Table<'py>>,
    max_moves: Option<u64>,
    drop_unlisted: bool,
    rtt_unit: Option<String>,
    symmetric: Option<String>,
    multi_hop: bool,
    gaps: Vec<String>,
    only: Vec<String>,
    encoding: Option<String>,
    decimal: Option<String>,
}

impl Problem<'_> {
    pub fn options(self) -> PyResult<Options> {
        let encoding = self.encoding.as_deref().map(read::encoding).transpose();
        Ok(Options {
            rtt: self.rtt.source("rtt"),
            files: match self.files {
                Asked::Demand(table) => Files::Demand(table.source("demand")),
                Asked::Numbered(count) => Files::Numbered(count),
                Asked::Named(names) => Files::Named(names),
            },
            capacity: Some(read::Size { count: self.capacity.into(), in_bytes: false }),
            store: read::StoreOptions::default(),
            sites: self.sites.map(|table| table.source("sites")),
            copies: self.copies,
            rules: self.rules.map(|table| table.source("rules")),
            current: self.current.map(|table| table.source("current")),
            max_moves: self.max_moves,
            drop_unlisted: self.drop_unlisted,
            rtt_unit: self.rtt_unit.map(|word| choice("rtt_unit", &word)).transpose()?,
            symmetric: self.symmetric.map(|word| choice("symmetric", &word)).transpose()?,
            multi_hop: self.multi_hop,
            gaps: self.gaps.iter().map(|word| choice("gaps", word)).collect::<PyResult<_>>()?,
            only: self.only,
            dialect: Dialect {
                encoding: encoding.map_err(|cause| refusal(format_args!("encoding: {cause}")))?,
                decimal: self.decimal.map(|word| choice("decimal", &word)).transpose()?,
            },
        })
    }
}

fn choice<T: DeserializeOwned>(keyword: &str, word: &str) -> PyResult<T> {
    let chosen = T::deserialize(StrDeserializer::<Error>::new(word));
    chosen.map_err(|cause| refusal(format_args!("{keyword}: {cause}")))
}
