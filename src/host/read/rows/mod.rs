//! Text, sheets and JSON to rows of cells, one row at a time.

mod json;
mod sheet;
mod text;

use csv::StringRecord;

use super::decode::Content;
use super::error::{Error, Result};
use super::escape::is_padding;
use super::number::is_dash;
use super::source::Reading;
use crate::host::wording::spelt;
pub use json::json_value;

/// A table's layout is told from this many rows, or from two once they hold this many cells.
const HEAD_ROWS: usize = 256;
const HEAD_CELLS: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub line: u64,
    record: StringRecord,
    /// Whether padding is part of a cell.
    is_exact: bool,
}

impl Row {
    pub fn exact(line: u64, cells: &[String]) -> Self {
        Self { line, record: cells.iter().collect(), is_exact: true }
    }

    /// The cell in `column`, without padding. Past the end of the row, every cell is empty.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.record.get(column).map_or("", |cell| if self.is_exact { cell } else { trimmed(cell) })
    }

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.record.iter().map(trimmed)
    }

    /// How many cells there are, empty ones included.
    pub fn width(&self) -> usize {
        self.record.len()
    }

    /// The cells that are not empty, each with its column.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells().enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    /// Whether the row holds nothing, or only draws a line.
    fn is_blank(&self) -> bool {
        self.cells().all(|cell| is_dash(cell.trim_matches([':', '+'])))
    }
}

#[inline]
fn trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim_matches(is_padding),
    }
}

/// Takes the rows of a table whose layout is known.
pub trait Body {
    fn row(&mut self, row: &Row) -> Result<()>;
}

/// Where a reader of one format sends its rows.
type Emit<'a> = &'a mut dyn FnMut(&Row) -> Result<()>;

/// Streams the rows of `content` that are not blank.
///
/// `start` sees the first of them. It returns what takes the table's body, and the row that the body
/// starts at.
pub fn read<B: Body>(
    content: Content<'_>,
    reading: &Reading<'_>,
    start: impl FnOnce(&[Row]) -> Result<(B, usize)>,
) -> Result<B> {
    let placed = |error: Error, row: &Row| error.on_line(row.line);
    let mut start = Some(start);
    let mut begin = |head: Vec<Row>| {
        let start = start.take().filter(|_| !head.is_empty());
        let (mut body, first) = start.ok_or_else(|| Error::new("there is no table in it"))?(&head)?;
        for row in head.into_iter().skip(first) {
            body.row(&row).map_err(|error| placed(error, &row))?;
        }
        Ok::<B, Error>(body)
    };
    let (mut head, mut cells, mut body) = (Vec::new(), 0, None::<B>);
    let emit: Emit<'_> = &mut |row| {
        match &mut body {
            _ if row.is_blank() => {}
            Some(body) => body.row(row).map_err(|error| placed(error, row))?,
            None => {
                head.push(row.clone());
                if head.len() == HEAD_ROWS || cells > HEAD_CELLS {
                    body = Some(begin(std::mem::take(&mut head))?);
                }
                cells += row.filled().count() + (row.width() + row.record.as_slice().len()) / 64;
            }
        }
        Ok(())
    };
    let streamed = match content {
        Content::Lines(text) => text::read(text, reading, emit),
        Content::Json(text) => json::read(text, reading, emit),
        Content::Workbook(bytes) => sheet::read(bytes, reading, emit),
        Content::Packed(_) => Err(Error::new("this is a packed placement, not a table")),
        Content::Exact(_) => Err(Error::new("this is another kind of table")),
        Content::Folder => Err(Error::new(spelt(
            "this is a folder, which only --rtt, --demand, --writes and --current can be",
        ))),
    };
    let body = streamed.and_then(|()| body.map_or_else(|| begin(head), Ok));
    if reading.format.get().is_json() { body.map_err(Error::in_no_column) } else { body }
}
