//! The table in a JSON document, wherever it lies.
//!
//! It is an object of objects, an array of arrays, or records: objects in an array or one after
//! another. The answer to a Prometheus instant query is records. The start of the document is
//! walked once to find the table, and then all of it is walked to stream the rows.

mod prometheus;
mod quoted;
mod records;
mod walk;

use std::cell::Cell;
use std::collections::BTreeMap;

use serde_json::Value;

use super::{Emit, Row};
use crate::host::read::decode::Text;
use crate::host::read::distinct::Distinct;
use crate::host::read::error::{Error, Result, quoted, some_of};
use crate::host::read::number::is_numeric;
use crate::host::read::source::{Format, Reading};
use prometheus::{Answer, is_series};
use records::{Records, cells, scalar};
use walk::{Item, Walk};

pub fn read(text: Text<'_>, reading: &Reading<'_>, emit: Emit<'_>) -> Result<()> {
    let ahead = text.ahead.as_bytes();
    let mut walk = Walk::new(ahead, reading.pick());
    let mut tables = walk.survey(ahead);
    if !tables.is_empty() {
        reading.picked.set(true);
    } else if walk.pick.take().is_some() {
        tables = walk.survey(ahead);
    }
    let table = choose(tables, reading)?;

    let (mut records, mut answer) = (Records::default(), Answer::default());
    let (mut row, mut skipped) = (Row::default(), None);
    walk.run(text.stream, &mut |path, item, line| {
        row.record.clear();
        row.line = line;
        match item {
            Item::Field([key, text]) => answer.field(key, text, reading),
            Item::Pair(["data", "resultType", kind]) => answer.result_type(kind)?,
            Item::Pair([.., value]) if path != table && !is_numeric(value) => {}
            _ if path != table => skipped = skipped.take().or_else(|| Some(path.join("/"))),
            Item::Pair(cells) => {
                reading.format.set(Format::Pairs);
                row.record.extend(cells);
            }
            Item::Element(Value::Array(cells)) => row.record.extend(cells.iter().map(scalar)),
            Item::Element(series) if is_series(&series) => {
                reading.format.set(Format::Series);
                records.push(&answer.cells(&series)?, line, emit)?;
            }
            Item::Element(record) => records.push(&cells(&record), line, emit)?,
        }
        emit(&row)
    })?;
    answer.finish()?;
    if skipped.is_some() {
        reading.note(format_args!("read the table under {}, and nothing else", label(&table)));
    }
    records.flush(emit)
}

/// A whole document, with every number and bare word as the string that it was written as.
pub fn json_value(json: &[u8]) -> Result<Value> {
    Ok(serde_json::from_reader::<_, Distinct>(quoted::Quoted::new(json, &Cell::new(1)))?.0)
}

/// The table with far more items than any other.
fn choose(mut tables: BTreeMap<Vec<String>, usize>, reading: &Reading<'_>) -> Result<Vec<String>> {
    let most = tables.values().copied().max().unwrap_or(0);
    tables.retain(|_, items| *items * 2 > most);
    if tables.len() > 1 {
        let all = some_of(tables.keys().map(|path| label(path)));
        return Err(Error::new(format_args!("there are several tables, under {all}"))
            .hint(format_args!("name the key to read, at any depth: {}", reading.picking("KEY"))));
    }
    // With no table in sight, walking on finds the syntax error or the end.
    Ok(tables.into_keys().next().unwrap_or_default())
}

fn label(path: &[String]) -> String {
    if path.is_empty() { "the top".into() } else { quoted(&path.join("/")) }
}
