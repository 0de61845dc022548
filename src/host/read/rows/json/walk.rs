//! Streams the items of a document, whatever its shape.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::io::Read;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Deserializer, Value};

use super::quoted::Quoted;
use crate::host::read::distinct::Distinct;
use crate::host::read::error::{Error, Result};
use crate::host::read::number::is_numeric;

/// One row's worth of a document.
pub enum Item<'a> {
    /// A value with the last two keys that lead to it.
    Pair([&'a str; 3]),
    /// An array or object in an array.
    Element(Value),
    /// A key at the top of the document, and its value or one value of its array.
    Field([&'a str; 2]),
}

/// Takes an item, the keys that lead to its table, and its line.
type Take<'a> = &'a mut dyn FnMut(&[String], Item<'_>, u64) -> Result<()>;

/// How to walk a document.
pub struct Walk<'a> {
    /// Whether it is a series of values, as in JSON Lines.
    one_a_line: bool,
    /// A key that every item must lie under. It does not count among the item's keys.
    pub pick: Option<&'a str>,
}

impl<'a> Walk<'a> {
    /// The walk for a document that starts with `ahead`.
    pub fn new(ahead: &[u8], pick: Option<&'a str>) -> Self {
        let line = Cell::new(1);
        let values = Deserializer::from_reader(Quoted::new(ahead, &line)).into_iter::<IgnoredAny>();
        Self { one_a_line: values.map_while(std::result::Result::ok).nth(1).is_some(), pick }
    }

    /// How many numbers or elements each table has in `ahead`.
    pub fn survey(&self, ahead: &[u8]) -> BTreeMap<Vec<String>, usize> {
        let mut tables = BTreeMap::new();
        // The sample may stop anywhere, and a real fault shows again in the second walk.
        _ = self.run(ahead, &mut |path, item, _| {
            match item {
                Item::Pair([.., value]) if !is_numeric(value) => {}
                Item::Pair(_) | Item::Element(_) => *tables.entry(path.to_vec()).or_default() += 1,
                Item::Field(_) => {}
            }
            Ok(())
        });
        tables
    }

    pub fn run(&self, stream: impl Read, take: Take<'_>) -> Result<()> {
        let line = Cell::new(1);
        let mut document = Deserializer::from_reader(Quoted::new(stream, &line));
        let mut walker =
            Walker { pick: self.pick, path: Vec::new(), line: &line, take, error: None };
        let walked = if self.one_a_line {
            document.into_iter::<Distinct>().try_for_each(|value| walker.element(value?.0))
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
        let item = match (&value, self.path.as_slice()) {
            (Value::String(text), [key]) => Item::Field([key, text]),
            (Value::Array(_) | Value::Object(_), _) if self.pick.is_none() => Item::Element(value),
            _ => return Ok(()),
        };
        let taken = (self.take)(&self.path, item, self.line.get());
        self.keep_error(taken)
    }

    fn keep_error<E: de::Error>(&mut self, taken: Result<()>) -> std::result::Result<(), E> {
        self.error = taken.err().map(|error| error.on_line(self.line.get()));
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
        let (table, item) = match (self.path.as_slice(), self.pick) {
            ([table @ .., outer, inner], None) => (table, Item::Pair([outer, inner, value])),
            (path @ [key], _) => (path, Item::Field([key, value])),
            _ => return Ok(()),
        };
        let taken = (self.take)(table, item, self.line.get());
        self.keep_error(taken)
    }

    fn visit_unit<E: de::Error>(self) -> std::result::Result<(), E> {
        self.visit_str("")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> std::result::Result<(), A::Error> {
        while let Some(Distinct(value)) = array.next_element()? {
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
