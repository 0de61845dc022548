//! Paragraphs and columns for a terminal, with users' names kept as harmless text.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::host::read::printable;

/// Prose wraps at this column. It is fixed, so that a report reads the same in a file.
const WIDTH: usize = 100;

/// Joins the printable forms of `words` with spaces, into lines of at most `width` where they allow.
fn fill(words: impl IntoIterator<Item = impl AsRef<str>>, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        let word = printable(word.as_ref());
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width => line.extend([" ", &word]),
            _ => lines.push(word.into_owned()),
        }
    }
    lines
}

/// Writes `text` after `lead`, wrapped, with later lines indented as far as the first.
pub fn hanging(out: &mut dyn Write, lead: &str, text: &str) -> io::Result<()> {
    let indent = " ".repeat(lead.width());
    // A number stays on the line of its unit.
    let text = text.replace(" ms", "\u{a0}ms");
    for (index, line) in fill(text.split(' '), WIDTH - indent.len()).iter().enumerate() {
        let line = line.replace("\u{a0}ms", " ms");
        writeln!(out, "{}{line}", if index == 0 { lead } else { &indent })?;
    }
    Ok(())
}

/// Writes a blank line, then `text` wrapped.
pub fn paragraph(out: &mut dyn Write, text: &str) -> io::Result<()> {
    writeln!(out)?;
    hanging(out, "", text)
}

#[derive(Clone, Copy, Debug)]
pub enum Align {
    Left,
    Right,
}

/// A table, built a column at a time. Every column has as many cells as the first.
#[derive(Debug, Default)]
pub struct Columns(Vec<Column>);

#[derive(Debug)]
struct Column {
    align: Align,
    width: usize,
    /// The heading first.
    cells: Vec<String>,
}

impl Columns {
    const GAP: &str = "  ";
    const NARROWEST_LIST: usize = 32;

    pub fn add(
        &mut self,
        heading: &str,
        align: Align,
        cells: impl IntoIterator<Item = impl ToString>,
    ) -> &mut Self {
        let cells = cells.into_iter().map(|cell| printable(&cell.to_string()).into_owned());
        let cells: Vec<_> = [printable(heading).into_owned()].into_iter().chain(cells).collect();
        let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        self.0.push(Column { align, width, cells });
        self
    }

    /// Writes a blank line, then the table.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out)?;
        self.lines().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
    }

    /// The same, with a last column of lists, each wrapped on as many lines as it takes.
    pub fn write_with_lists(
        &self,
        heading: &str,
        lists: impl Iterator<Item = Vec<impl Into<String>>>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let indent: usize = self.0.iter().map(|column| column.width + Self::GAP.len()).sum();
        let room = WIDTH.saturating_sub(indent).max(Self::NARROWEST_LIST);
        let lists = lists.map(|list| list.into_iter().map(Into::into).collect::<Vec<String>>());
        writeln!(out)?;
        for (start, mut list) in self.lines().zip([vec![heading.into()]].into_iter().chain(lists)) {
            list.iter_mut().rev().skip(1).for_each(|item| item.push(','));
            let mut lines = fill(list, room).into_iter();
            writeln!(out, "{}", (start + &lines.next().unwrap_or_default()).trim_end())?;
            lines.try_for_each(|line| writeln!(out, "{:indent$}{line}", ""))?;
        }
        Ok(())
    }

    fn lines(&self) -> impl Iterator<Item = String> {
        (0..self.0.first().map_or(0, |column| column.cells.len())).map(|row| {
            let mut line = String::new();
            for Column { align, width, cells } in &self.0 {
                let (cell, padding) = (&cells[row], " ".repeat(width - cells[row].width()));
                line.extend(match align {
                    Align::Left => [cell, &padding, Self::GAP],
                    Align::Right => [&padding, cell, Self::GAP],
                });
            }
            line
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_what_a_terminal_shows() {
        let mut out = Vec::new();
        Columns::default()
            .add("site", Align::Left, ["東京", "a\n\u{1b}"])
            .add("ms", Align::Right, [1, 100])
            .write(&mut out)
            .unwrap();
        let expected = "\nsite        ms\n東京         1\na\\n\\u{1b}  100\n";
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
