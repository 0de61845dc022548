//! Lines of cells with commas, semicolons, tabs, bars or spaces between them.

mod lines;
mod markdown;
mod quotes;

use std::borrow::Cow;
use std::collections::HashMap;

use super::{Emit, HEAD_ROWS, Row};
use crate::host::read::decode::Text;
use crate::host::read::error::{Result, quoted, some_of};
use crate::host::read::number::is_numeric;
use crate::host::read::source::{Format, Reading, Role};
use lines::Lines;

pub fn read(text: Text<'_>, reading: &Reading<'_>, emit: Emit<'_>) -> Result<()> {
    let has_numbers = matches!(reading.role, Role::Rtt | Role::Demand | Role::Writes);
    let delimiter = match text.ahead.as_bytes() {
        [b's', b'e', b'p', b'=', delimiter @ ..0x80, b'\r' | b'\n', ..] => *delimiter,
        _ => delimiter(&text.ahead, has_numbers),
    };
    reading.format.set(Format::Text(delimiter));
    let mut lines = Lines::new(text.stream, &text.ahead, delimiter, reading.role);
    let (mut row, mut switched_off) = (Row::default(), Vec::new());
    let is_markdown = delimiter == b'|' && markdown::is_table(&text.ahead);
    let (may_be_pattern, mut undressed) =
        (matches!(reading.role, Role::Rules | Role::Catalog), None);
    while lines.next(&mut row)? {
        if is_markdown {
            let plain: Vec<_> = row.cells().map(|it| markdown::plain(it, may_be_pattern)).collect();
            let changed = row.cells().zip(&plain).find(|(cell, plain)| cell != *plain);
            let example = |(cell, plain): (_, &Cow<'_, str>)| {
                format!("{} as {}", quoted(cell), quoted(plain))
            };
            undressed = undressed.or_else(|| changed.map(example));
            row.record = plain.iter().map(AsRef::<str>::as_ref).collect();
        }
        if !is_comment(&row) {
            emit(&row)?;
        } else if has_numbers && delimiter != b' ' && row.cells().skip(1).any(is_numeric) {
            switched_off.push(row.line);
        }
    }
    if let Some(example) = undressed {
        reading.note(format_args!("left out Markdown's marks, and so read {example}"));
    }
    if !switched_off.is_empty() {
        reading.note(format_args!("skipped the comment on line {}", some_of(switched_off)));
    }
    Ok(())
}

/// A name may start with `#`, so a comment has a space after that or is alone on its line.
fn is_comment(row: &Row) -> bool {
    let first = row.cell(0);
    match first.as_bytes() {
        [b'#'] | [b'#', b' ' | b'#', ..] => true,
        [b'#', ..] | [b'/', b'/', ..] | [b'`', b'`', b'`', ..] => row.filled().count() == 1,
        _ => row.line == 1 && first.starts_with("sep="),
    }
}

/// The byte that splits the most lines of `ahead` into equally many cells.
fn delimiter(ahead: &str, has_numbers: bool) -> u8 {
    let trial = |delimiter| {
        let mut lines = Lines::new(ahead.as_bytes(), ahead, delimiter, Role::Demand);
        let (mut row, mut widths, mut numbers) = (Row::default(), HashMap::new(), false);
        for _ in 0..HEAD_ROWS {
            // The sample may end inside quotes, and what was read of that row still counts.
            let more = lines.next(&mut row).unwrap_or(false);
            if row.width() > 1 && !is_comment(&row) {
                *widths.entry(row.width()).or_insert(0) += 1;
                numbers = numbers || row.cells().any(is_numeric);
            }
            if !more {
                break;
            }
        }
        (widths.into_values().max().unwrap_or(0), numbers, delimiter)
    };
    // Names and numbers often hold commas and seldom tabs, so the last of equals wins.
    let trials = [b',', b'|', b';', b'\t'].map(trial);
    let (lines, numbers, best) = trials.into_iter().max_by_key(|trial| trial.0).unwrap_or_default();
    match trial(b' ') {
        (1.., ..) if lines == 0 => b' ',
        (2.., true, _) if has_numbers && !numbers => b' ',
        _ if lines == 0 => b',',
        _ => best,
    }
}
