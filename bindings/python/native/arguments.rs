//! What the package makes of a user's arguments, as the host layer's options.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use geoplace::Ratio;
use geoplace_host::failure::Failure;
use geoplace_host::heap;
use geoplace_host::read::{
    self, Dialect, Files, Holder, InMemory, Options, Pairs, Source, StoreOptions, values,
};
use geoplace_host::run::Allowance;
use geoplace_host::stores::grouping::Grouping;
use geoplace_host::stores::logs::{LogOptions, parse_percent};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::{PyMemoryError, PyValueError};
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

/// Runs `task`. Its want of memory is a `MemoryError`, and any other failure an `InputError`.
pub fn guarded<T>(task: impl FnOnce() -> Result<T, Failure>) -> PyResult<T> {
    heap::guarded(task).unwrap_or_else(|shortage| Err(shortage.into())).map_err(|failure| {
        if failure.is_shortage {
            PyMemoryError::new_err(failure.to_string())
        } else {
            refusal(failure)
        }
    })
}

pub fn gap(text: Option<String>) -> PyResult<Option<Ratio>> {
    parsed("gap", text, values::gap)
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
    gap: Option<String>,
    threads: Option<NonZeroUsize>,
    stop: Py<Stop>,
}

impl Budget {
    pub fn allowance(&self) -> Allowance<'_> {
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        let now = Instant::now();
        let start = now.checked_sub(duration(self.elapsed)).unwrap_or(now);
        Allowance::new(start, self.time_limit.map(duration), self.max_steps, &self.stop.get().0)
    }

    /// The same, with what only the planner heeds.
    pub fn for_planning(&self) -> PyResult<Allowance<'_>> {
        Ok(self.allowance().with_gap(gap(self.gap.clone())?).with_threads(self.threads))
    }
}

/// A site, its plain files and its coded slots.
pub type Slots = (String, Vec<String>, Vec<BTreeMap<String, u8>>);

/// The same, and the files that it leads.
type Holding = (String, Vec<String>, Vec<BTreeMap<String, u8>>, Vec<String>);

/// Known by its attributes.
#[derive(FromPyObject)]
pub enum Table<'py> {
    Path {
        path: PathBuf,
    },
    Text {
        text: Vec<u8>,
    },
    Grid {
        rows: Vec<String>,
        columns: Vec<String>,
        values: PyReadonlyArray2<'py, f64>,
    },
    Pairs {
        rows: Vec<String>,
        columns: Vec<String>,
        row: PyReadonlyArray1<'py, u32>,
        column: PyReadonlyArray1<'py, u32>,
        amounts: PyReadonlyArray1<'py, f64>,
        is_typed: bool,
    },
    Records {
        records: Vec<Vec<String>>,
    },
    Holders {
        holders: Vec<Holding>,
    },
}

impl Table<'_> {
    /// As the argument `name`.
    pub fn source(self, name: &str) -> PyResult<Source> {
        guarded(|| Ok(self.copied(name)))
    }

    fn copied(self, name: &str) -> Source {
        let table = match self {
            Self::Path { path } => return path.into_os_string().into(),
            Self::Text { text } => InMemory::Text(text),
            Self::Grid { rows, columns, values } => InMemory::Grid {
                rows,
                columns,
                values: heap::collect(values.as_array().iter().copied()),
            },
            Self::Pairs { rows, columns, row, column, amounts, is_typed } => {
                let (row, column, amounts) =
                    (row.as_array(), column.as_array(), amounts.as_array());
                let cells =
                    heap::collect((0..amounts.len()).map(|at| (row[at], column[at], amounts[at])));
                InMemory::Pairs(Pairs { rows, columns, cells, is_typed })
            }
            Self::Records { records } => InMemory::Records(records),
            Self::Holders { holders } => {
                let holder = |(name, holds, coded, leads)| Holder { name, holds, leads, coded };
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
    files: Option<Asked<'py>>,
    capacity: Option<String>,
    sites: Option<Table<'py>>,
    copies: u32,
    rules: Option<Table<'py>>,
    current: Option<Table<'py>>,
    max_moves: Option<u64>,
    drop_unlisted: bool,
    rtt_unit: Option<String>,
    samples: Option<String>,
    symmetric: Option<String>,
    multi_hop: bool,
    gaps: Vec<String>,
    only: Vec<String>,
    encoding: Option<String>,
    decimal: Option<String>,
    store: Store<'py>,
    logs: Logs,
}

/// Each text is as the flag of its name takes it.
#[derive(FromPyObject)]
struct Logs {
    group_depth: Option<usize>,
    group_pattern: Option<String>,
    since: Option<String>,
    until: Option<String>,
    forwarders: Vec<String>,
    max_unreadable: Option<String>,
}

impl Logs {
    fn options(self) -> PyResult<LogOptions> {
        let pattern = parsed("group_pattern", self.group_pattern, Grouping::pattern)?;
        Ok(LogOptions {
            grouping: self.group_depth.map(Grouping::Depth).or(pattern).unwrap_or_default(),
            since: parsed("since", self.since, str::parse)?,
            until: parsed("until", self.until, str::parse)?,
            forwarders: self.forwarders,
            max_unreadable: parsed("max_unreadable", self.max_unreadable, parse_percent)?,
        })
    }
}

/// Each text is as the flag of its name takes it.
#[derive(FromPyObject)]
struct Store<'py> {
    catalog: Option<Table<'py>>,
    max_copies: Option<u32>,
    max_per_zone: Option<u32>,
    writes: Option<Table<'py>>,
    quorum: Option<String>,
    survive: bool,
    max_latency: Option<String>,
    slo: Option<String>,
    max_bill: Option<String>,
    max_moved: Option<String>,
    min_gain: Option<String>,
    minimise: Option<String>,
}

impl Store<'_> {
    fn options(self) -> PyResult<StoreOptions> {
        Ok(StoreOptions {
            catalog: self.catalog.map(|table| table.source("catalog")).transpose()?,
            max_copies: self.max_copies,
            max_per_zone: self.max_per_zone,
            writes: self.writes.map(|table| table.source("writes")).transpose()?,
            quorum: parsed("quorum", self.quorum, values::quorum)?,
            survive: self.survive,
            max_latency: parsed("max_latency", self.max_latency, values::time)?,
            slo: parsed("slo", self.slo, values::slo)?,
            max_bill: parsed("max_bill", self.max_bill, str::parse)?,
            max_moved: parsed("max_moved", self.max_moved, str::parse)?,
            min_gain: parsed("min_gain", self.min_gain, values::time)?,
            minimise: parsed("minimise", self.minimise, values::minimise)?,
        })
    }
}

impl Problem<'_> {
    pub fn options(self) -> PyResult<Options> {
        let encoding = self.encoding.as_deref().map(read::encoding).transpose();
        Ok(Options {
            rtt: self.rtt.source("rtt")?,
            files: match self.files {
                Some(Asked::Demand(table)) => Files::Demand(table.source("demand")?),
                Some(Asked::Numbered(count)) => Files::Numbered(count),
                Some(Asked::Named(names)) => Files::Named(names),
                None => Files::Listed,
            },
            capacity: parsed("capacity", self.capacity, str::parse)?,
            store: self.store.options()?,
            logs: self.logs.options()?,
            sites: self.sites.map(|table| table.source("sites")).transpose()?,
            copies: self.copies,
            rules: self.rules.map(|table| table.source("rules")).transpose()?,
            current: self.current.map(|table| table.source("current")).transpose()?,
            max_moves: self.max_moves,
            drop_unlisted: self.drop_unlisted,
            rtt_unit: self.rtt_unit.map(|word| choice("rtt_unit", &word)).transpose()?,
            samples: parsed("samples", self.samples, str::parse)?,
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

fn parsed<T, E: Display>(
    keyword: &str,
    text: Option<String>,
    parse: impl Fn(&str) -> Result<T, E>,
) -> PyResult<Option<T>> {
    let value = text.as_deref().map(parse).transpose();
    value.map_err(|cause| refusal(format_args!("{keyword}: {cause}")))
}

pub fn choice<T: DeserializeOwned>(keyword: &str, word: &str) -> PyResult<T> {
    let chosen = T::deserialize(StrDeserializer::<Error>::new(word));
    chosen.map_err(|cause| refusal(format_args!("{keyword}: {cause}")))
}
