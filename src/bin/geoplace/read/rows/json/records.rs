//! Objects with a key for each column.

use serde_json::Value;

use crate::read::error::{Error, Result};
use crate::read::names::Names;
use crate::read::rows::{Emit, Row};

/// A table's columns are the keys of this many records, which is every one of a list of sites.
const RECORDS_AHEAD: usize = geoplace::MAX_SITES;
/// The most keys that those records may have among them.
const MAX_KEYS: usize = 2 * geoplace::MAX_SITES;

pub fn scalar(value: &Value) -> &str {
    value.as_str().unwrap_or("[…]")
}

/// Turns records into a header and rows.
#[derive(Default)]
pub struct Records {
    keys: Names,
    waiting: Vec<Row>,
    started: bool,
}

impl Records {
    pub fn push(&mut self, record: &Value, line: u64, emit: Emit<'_>) -> Result<()> {
        if record["metric"].is_object() && record["values"].is_array() {
            return Err(Error::new("this answers a range query").hint("use an instant query"));
        }
        let mut cells = Vec::new();
        // A metric's name stands as the heading of its values, since it ends with their unit.
        let metric = record["metric"]["__name__"].as_str().map(|name| format!("value: {name}"));
        for (key, value) in record.as_object().into_iter().flatten() {
            match value {
                Value::Object(labels) => {
                    let labels = labels.iter().filter(|(label, _)| *label != "__name__");
                    labels.for_each(|(label, value)| self.set(&mut cells, label, value));
                }
                Value::Array(sample) if key == "value" && sample.len() == 2 => {
                    self.set(&mut cells, metric.as_ref().unwrap_or(key), &sample[1]);
                }
                _ => self.set(&mut cells, key, value),
            }
        }
        if self.keys.len() > MAX_KEYS {
            let error = Error::new(format_args!("the records have over {MAX_KEYS} keys"));
            return Err(error.on_line(line).hint("give one record for each value"));
        }
        self.waiting.push(Row { line, record: cells.into() });
        if self.started || self.waiting.len() == RECORDS_AHEAD { self.flush(emit) } else { Ok(()) }
    }

    fn set<'a>(&mut self, cells: &mut Vec<&'a str>, key: &str, value: &'a Value) {
        let column = self.keys.add(key);
        cells.resize(cells.len().max(column + 1), "");
        cells[column] = scalar(value);
    }

    pub fn flush(&mut self, emit: Emit<'_>) -> Result<()> {
        if let Some(first) = self.waiting.first().filter(|_| !self.started) {
            emit(&Row { line: first.line, record: self.keys.iter().collect() })?;
            self.started = true;
        }
        self.waiting.drain(..).try_for_each(|row| emit(&row))
    }
}
