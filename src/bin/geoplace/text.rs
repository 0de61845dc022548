//! Words, numbers and columns for a person, with users' names kept as harmless text.

use std::io::{self, Write};

use geoplace::{Cost, Micros, Ratio, Weight};
use unicode_width::UnicodeWidthStr;

use crate::read::printable;

/// Prose wraps at this column. It is fixed, so that a report reads the same in a file.
const WIDTH: usize = 100;

/// A whole number with its thousands set apart.
pub fn number(value: u64) -> String {
    let mut digits = value.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// "1 file", "2 copies", "5,000 sites".
pub fn count(value: impl TryInto<u64>, noun: &str) -> String {
    let stem = noun.strip_suffix('y').filter(|stem| !stem.ends_with('a'));
    match (value.try_into().unwrap_or(u64::MAX), stem) {
        (1, _) => format!("1 {noun}"),
        (value, Some(stem)) => format!("{} {stem}ies", number(value)),
        (value, None) => format!("{} {noun}s", number(value)),
    }
}

/// "a", "a and b", "a, b and c" or, past `most` names, "a, b, c and 12 more".
pub fn list(names: &[impl AsRef<str>], most: usize) -> String {
    let mut words: Vec<_> = names.iter().take(most).map(|name| name.as_ref().to_owned()).collect();
    if names.len() > most {
        words.push(format!("{} more", number((names.len() - most) as u64)));
    }
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// `part` of `whole` in percent. What is neither nothing nor all never rounds to either.
pub fn percent(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        _ if part == 0.0 => "0%".to_owned(),
        ..0.01 => "under 0.01%".to_owned(),
        share @ ..1.0 => format!("{share:.2}%"),
        99.95..100.0 => "99.9%".to_owned(),
        share => format!("{share:.1}%"),
    }
}

pub fn in_ms(micros: Micros) -> f64 {
    f64::from(micros) / 1e3
}

/// `cost` over `weight` in milliseconds, or 0 when nothing is asked for.
pub fn average_ms(cost: Cost, weight: Weight) -> f64 {
    cost as f64 / weight.max(1) as f64 / 1e3
}

/// A latency in milliseconds, to the microsecond, with no trailing zeros.
pub fn ms(micros: Micros) -> String {
    format!("{} ms", in_ms(micros))
}

/// A stretch to three decimals. It is rounded up, so that `--stretch` with it admits the same plan.
pub fn stretch(ratio: Ratio) -> String {
    let thousandths = (1000 * u64::from(ratio.numerator())).div_ceil(ratio.denominator().into());
    (thousandths as f64 / 1e3).to_string()
}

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
    fn numbers_and_lists_read_as_prose() {
        assert_eq!([999, 1000, 1234567].map(number), ["999", "1,000", "1,234,567"]);
        assert_eq!([count(1, "copy"), count(0, "copy")], ["1 copy", "0 copies"]);
        assert_eq!(list(&["a"], 2), "a");
        assert_eq!(list(&["a", "b", "c"], 3), "a, b and c");
        assert_eq!(list(&["a", "b", "c", "d"], 2), "a, b and 2 more");
        assert_eq!([ms(2000), ms(1)], ["2 ms", "0.001 ms"]);
        assert_eq!([Ratio::ONE, Ratio::new(4, 3).unwrap()].map(stretch), ["1", "1.334"]);
        let shares = [0.0, 1e-6, 0.005, 0.99999, 1.0].map(|part| percent(part, 1.0));
        assert_eq!(shares, ["0%", "under 0.01%", "0.50%", "99.9%", "100.0%"]);
    }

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
