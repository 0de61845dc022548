//! How JSON is laid out: one item a line, so that two plans diff well, and safe on a terminal.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

use crate::host::read::printable;

/// An object that lies deeper than this, such as a route or a move, takes one line.
const DEEPEST_BROKEN: usize = 3;

/// An array, written as its items are made.
pub struct Seq<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Seq<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

/// An object, written as its fields are made.
pub struct Map<I>(pub I);

impl<'a, V: Serialize, I: Iterator<Item = (&'a str, V)> + Clone> Serialize for Map<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

pub fn write(document: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    // The serializer writes a few bytes at a time, which is slow through `dyn Write`.
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    document.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Layout::default()))?;
    writeln!(out)?;
    out.flush()
}

#[derive(Default)]
struct Layout {
    /// For each open array and object, whether its items have lines of their own.
    broken: Vec<bool>,
    /// Whether the innermost of them has no item yet.
    is_empty: bool,
    /// Whether the next value is that of a field, and not an item of an array.
    is_field: bool,
}

impl Layout {
    fn open<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        let deepest = DEEPEST_BROKEN + usize::from(self.is_field);
        self.broken.push(self.broken.len() < deepest && self.broken.last() != Some(&false));
        self.is_empty = true;
        out.write_all(bracket)
    }

    fn item<W: ?Sized + Write>(&mut self, out: &mut W, is_field: bool) -> io::Result<()> {
        let is_first = std::mem::take(&mut self.is_empty);
        self.is_field = is_field;
        match self.broken.last() {
            Some(true) if is_first => self.new_line(out),
            Some(true) => out.write_all(b",").and_then(|()| self.new_line(out)),
            _ if is_first => Ok(()),
            _ => out.write_all(b", "),
        }
    }

    fn close<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        let is_empty = std::mem::take(&mut self.is_empty);
        if self.broken.pop() == Some(true) && !is_empty {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }

    fn new_line<W: ?Sized + Write>(&self, out: &mut W) -> io::Result<()> {
        out.write_all(&b"\n        "[..=2 * self.broken.len()])
    }
}

impl Formatter for Layout {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, _: bool) -> io::Result<()> {
        self.item(out, false)
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, _: bool) -> io::Result<()> {
        self.item(out, true)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    /// JSON itself escapes only the first 32 characters; a terminal acts on some later ones too.
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte < 0x7f) {
            return out.write_all(text.as_bytes());
        }
        text.split_inclusive(|_| true).try_for_each(|character| {
            if printable(character) == character {
                return out.write_all(character.as_bytes());
            }
            character.encode_utf16().try_for_each(|unit| write!(out, "\\u{unit:04x}"))
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn a_document_reads_back_the_same_and_holds_no_control_code() {
        let document = json!({"a": [{"b": ["é\u{9b}\u{1b}", {"c": [1, {}]}], "d": []}], "e": {}});
        let mut out = Vec::new();
        super::write(&document, &mut out).unwrap();
        let expected = r#"{
  "a": [
    {
      "b": [
        "é\u009b\u001b",
        {"c": [1, {}]}
      ],
      "d": []
    }
  ],
  "e": {}
}
"#;
        assert_eq!(str::from_utf8(&out).unwrap(), expected);
        assert_eq!(serde_json::from_slice::<Value>(&out).unwrap(), document);
    }
}
