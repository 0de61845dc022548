//! The table in a JSON document, wherever it lies.
//!
//! It is an object of objects, an array of arrays, or records: objects in an array or one after
//! another. The answer to a Prometheus instant query is records. The start of the document is
//! walked once to find the table, and then all of it is walked to stream the rows.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::io::Read;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Deserializer, Value};

use super::quoted::Quoted;
use super::{Emit, Row};
use crate::read::decode::Text;
use crate::read::error::{Error, Result, quoted, some_of};
use crate::read::names::Names;
use crate::read::number::is_numeric;
use crate::read::source::{Format, Reading};

/// A table's columns are the keys of this many records, which is every one of a list of sites.
const RECORDS_AHEAD: usize = geoplace::MAX_SITES;
/// The most keys that those records may have among them.
const MAX_KEYS: usize = 2 * geoplace::MAX_SITES;

/// One row's worth of a document.
enum Item<'a> {
    /// A value with the last two keys that lead to it.
    Pair([&'a str; 3]),
    /// An array or object in an array.
    Element(Value),
}

/// Takes an item, the keys that lead to its table, and its line.
type Take<'a> = &'a mut dyn FnMut(&[String], Item<'_>, u64) -> Result<()>;

pub fn read(text: Text<'_>, reading: &Reading<'_>, emit: Emit<'_>) -> Result<()> {
    let ahead = text.ahead.as_bytes();
    let line = Cell::new(1);
    let values = Deserializer::from_reader(Quoted::new(ahead, &line)).into_iter::<IgnoredAny>();
    let one_a_line = values.map_while(std::result::Result::ok).nth(1).is_some();
    let mut walk = Walk { one_a_line, pick: reading.pick() };
    let mut tables = walk.survey(ahead);
    if !tables.is_empty() {
        reading.picked.set(true);
    } else if walk.pick.take().is_some() {
        tables = walk.survey(ahead);
    }
    let table = choose(tables, reading)?;

    let mut records = Records::default();
    let (mut row, mut skipped) = (Row::default(), None);
    walk.run(text.stream, &mut |path, item, line| {
        row.record.clear();
        row.line = line;
        match item {
            Item::Pair([.., value]) if path != table && !is_numeric(value) => return Ok(()),
            _ if path != table => skipped = skipped.take().or_else(|| Some(path.join("/"))),
            Item::Pair(cells) => {
                reading.format.set(Format::Pairs);
                row.record.extend(cells);
            }
            Item::Element(Value::Array(cells)) => row.record.extend(cells.iter().map(scalar)),
            Item::Element(record) => return records.push(&record, line, emit),
        }
        emit(&row)
    })?;
    if skipped.is_some() {
        reading.note(format_args!("read the table under {}, and nothing else", label(&table)));
    }
    records.flush(emit)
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

fn scalar(value: &Value) -> &str {
    value.as_str().unwrap_or("[…]")
}

/// Turns records into a header and rows.
#[derive(Default)]
struct Records {
    keys: Names,
    waiting: Vec<Row>,
    started: bool,
}

impl Records {
    fn push(&mut self, record: &Value, line: u64, emit: Emit<'_>) -> Result<()> {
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

    fn flush(&mut self, emit: Emit<'_>) -> Result<()> {
        if let Some(first) = self.waiting.first().filter(|_| !self.started) {
            emit(&Row { line: first.line, record: self.keys.iter().collect() })?;
            self.started = true;
        }
        self.waiting.drain(..).try_for_each(|row| emit(&row))
    }
}

/// How to walk a document.
struct Walk<'a> {
    /// Whether it is a series of values, as in JSON Lines.
    one_a_line: bool,
    /// A key that every item must lie under. It does not count among the item's keys.
    pick: Option<&'a str>,
}

impl Walk<'_> {
    /// How many numbers or elements each table has in `ahead`.
    fn survey(&self, ahead: &[u8]) -> BTreeMap<Vec<String>, usize> {
        let mut tables = BTreeMap::new();
        // The sample may stop anywhere, and a real fault shows again in the second walk.
        _ = self.run(ahead, &mut |path, item, _| {
            if !matches!(item, Item::Pair([.., value]) if !is_numeric(value)) {
                *tables.entry(path.to_vec()).or_default() += 1;
            }
            Ok(())
        });
        tables
    }

    fn run(&self, stream: impl Read, take: Take<'_>) -> Result<()> {
        let line = Cell::new(1);
        let mut document = Deserializer::from_reader(Quoted::new(stream, &line));
        let mut walker =
            Walker { pick: self.pick, path: Vec::new(), line: &line, take, error: None };
        let walked = if self.one_a_line {
            document.into_iter().try_for_each(|value| walker.element(value?))
        } else {
            walker.deserialize(&mut document).and_then(|()| document.end())
        };
        walker.error.map_or_else(|| Ok(walked?), Err)
    }
}

struct Walker<'a> {
    /// The pick, while the path has yet to pass through it.
    pick: Option<&'a str>,
    path: Vec<String>,
    line: &'a Cell<u64>,
    take: Take<'a>,
    /// What `take` failed with, which serde has no way to carry.
    error: Option<Error>,
}

impl Walker<'_> {
    fn element<E: de::Error>(&mut self, value: Value) -> std::result::Result<(), E> {
        if self.pick.is_some() || value.is_string() {
            return Ok(());
        }
        let taken = (self.take)(&self.path, Item::Element(value), self.line.get());
        self.keep_error(taken)
    }

    fn keep_error<E: de::Error>(&mut self, taken: Result<()>) -> std::result::Result<(), E> {
        self.error = taken.err();
        if self.error.is_some() { Err(E::custom("stopped")) } else { Ok(()) }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Walker<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, from: D) -> std::result::Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walker<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table")
    }

    fn visit_str<E: de::Error>(self, value: &str) -> std::result::Result<(), E> {
        let ([table @ .., outer, inner], None) = (self.path.as_slice(), self.pick) else {
            return Ok(());
        };
        let taken = (self.take)(table, Item::Pair([outer, inner, value]), self.line.get());
        self.keep_error(taken)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> std::result::Result<(), A::Error> {
        while let Some(value) = array.next_element()? {
            self.element(value)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> std::result::Result<(), A::Error> {
        let (depth, pick) = (self.path.len(), self.pick);
        while let Some(key) = object.next_key::<String>()? {
            if self.pick.take_if(|pick| *pick == key).is_none() {
                self.path.push(key);
            }
            object.next_value_seed(&mut *self)?;
            self.path.truncate(depth);
            self.pick = pick;
        }
        Ok(())
    }
}
