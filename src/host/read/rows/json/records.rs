//! Objects with a key for each column.

use std::borrow::Cow;
use std::collections::HashSet;

use serde_json::Value;

use crate::host::read::error::{Error, Result};
use crate::host::read::names::{NESTED, Names};
use crate::host::read::rows::{Emit, Row};

/// A table's columns are the keys of this many records, which is every one of a list of sites.
const RECORDS_AHEAD: usize = crate::MAX_SITES;
/// The most keys that those records may have among them.
const MAX_KEYS: usize = 2 * crate::MAX_SITES;

/// `value` as a cell.
pub fn scalar(value: &Value) -> &str {
    if value.is_null() { "" } else { value.as_str().unwrap_or(NESTED) }
}

/// The heading and cell of each column of `record`. An object within it gives a column for each key.
pub fn cells(record: &Value) -> Vec<(Cow<'_, str>, &str)> {
    let fields = || record.as_object().into_iter().flatten();
    let mut inner = fields().filter_map(|(_, value)| value.as_object()).flatten();
    let mut met = HashSet::new();
    let keys_recur = inner.any(|(key, _)| record.get(key).is_some() || !met.insert(key));
    let mut cells = Vec::new();
    for (key, value) in fields() {
        match value {
            Value::Object(object) => cells.extend(object.iter().map(|(inner, value)| {
                let heading =
                    if keys_recur { format!("{key}.{inner}").into() } else { inner.into() };
                (heading, scalar(value))
            })),
            _ => cells.push((key.into(), scalar(value))),
        }
    }
    cells
}

/// Turns records into a header and rows.
#[derive(Default)]
pub struct Records {
    keys: Names,
    waiting: Vec<Row>,
    started: bool,
}

impl Records {
    pub fn push(
        &mut self,
        fields: &[(impl AsRef<str>, &str)],
        line: u64,
        emit: Emit<'_>,
    ) -> Result<()> {
        let mut cells = Vec::new();
        for (heading, cell) in fields {
            let column = self.keys.add(heading.as_ref());
            cells.resize(cells.len().max(column + 1), "");
            cells[column] = cell;
        }
        if self.keys.len() > MAX_KEYS {
            let error = Error::new(format_args!("the records have over {MAX_KEYS} keys"));
            return Err(error.hint("give one record for each value"));
        }
        self.waiting.push(Row { line, record: cells.into(), is_exact: false });
        if self.started || self.waiting.len() == RECORDS_AHEAD { self.flush(emit) } else { Ok(()) }
    }

    pub fn flush(&mut self, emit: Emit<'_>) -> Result<()> {
        if let Some(first) = self.waiting.first().filter(|_| !self.started) {
            emit(&Row { line: first.line, record: self.keys.iter().collect(), is_exact: false })?;
            self.started = true;
        }
        self.waiting.drain(..).try_for_each(|row| emit(&row))
    }
}
