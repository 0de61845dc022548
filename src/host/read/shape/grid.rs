//! A table with a row for each name of one side, and a column for each name of the other.

use super::{Column, Feed, Head, Layout, Side, Sink, check_length, extent, is_footnote, stray};
use crate::host::read::error::{Result, duplicate, quoted, some_of};
use crate::host::read::names::checked;
use crate::host::read::number::{is_gap, is_numeric};
use crate::host::read::rows::Row;
use crate::host::read::source::{Format, Reading, Role};
use crate::host::wording::spelt;

pub struct Grid {
    pub has_header: bool,
    /// The column of the rows' names.
    labels: Option<usize>,
    /// That column, if the header has a cell of its own above it.
    pub corner: Option<usize>,
    /// What the rows are; the columns are the other side.
    side: Side,
    uses: Vec<Use>,
    /// How many cells a row must have, where a short one would pass unseen.
    least_width: usize,
    rows: usize,
    columns: usize,
    /// The line of each index that has had a row, or 0.
    lines: Vec<u64>,
}

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Use {
    /// The numbers of the name with this index.
    Numbers(u32),
    Ignored,
    /// It has no heading, so it must be empty.
    Nothing,
}

impl Grid {
    pub fn new<S: Sink>(head: &Head<'_>, reading: &Reading<'_>, sink: &mut S) -> Result<Self> {
        let margin = head.below.iter().chain([head.top]).filter_map(|row| row.filled().next());
        let margin = margin.map(|(column, _)| column).min().unwrap_or(0);
        let labels = labels(head, margin, sink);
        let has_header = has_header(head, labels);
        let mut grid = Self {
            has_header,
            labels,
            corner: labels,
            side: Side::Reader,
            uses: vec![Use::Nothing; head.columns.len()],
            least_width: 0,
            rows: 0,
            columns: 0,
            lines: Vec::new(),
        };
        if has_header {
            grid.name_columns(head, reading, sink)?;
        } else {
            // Blank cells on the diagonal may leave a first column that only looks like a margin.
            let start = if reading.format.get() == Format::Sheet { margin } else { 0 };
            grid.uses.truncate(labels.map_or(start, |labels| labels + 1));
            grid.number_columns(head.columns.len(), sink)?;
        }
        labels.into_iter().for_each(|labels| grid.uses[labels] = Use::Ignored);
        if reading.role.is_demand() && reading.format.get().is_text() {
            let last = grid.value_columns().next_back();
            grid.least_width = last.map_or(0, |last| last + 1);
        }
        Ok(grid)
    }

    fn name_columns<S: Sink>(
        &mut self,
        head: &Head<'_>,
        reading: &Reading<'_>,
        sink: &mut S,
    ) -> Result<()> {
        // R and some others write no corner cell, so each name stands one column early.
        let shift = usize::from(
            self.labels == Some(0)
                && !head.is_corner(head.top.cell(0))
                && head.below.iter().all(|row| row.width() == head.top.width() + 1)
                && head.columns.len() > head.top.width(),
        );
        let labels = self.labels;
        self.corner = labels.filter(|_| shift == 0);
        let headings = || {
            let shifted = head.top.filled().map(|(column, name)| (column + shift, name));
            shifted.filter(|&(column, _)| Some(column) != labels)
        };
        if reading.role.is_demand() {
            let down =
                labels.is_some_and(|labels| head.column(labels).any(|name| sink.is_site(name)));
            if !down && headings().take(256).any(|(_, name)| sink.is_site(name)) {
                self.side = Side::Target;
            }
        }
        let has_numbers = head.columns.iter().any(|column| column.is_numbers());
        let (mut taken, mut ignored) = (Vec::new(), Vec::new());
        for (column, name) in headings() {
            let Column { numbers, texts } = head.columns[column];
            let is_text = has_numbers && numbers == 0 && texts > 1;
            let index = if is_text && !head.column(column).all(is_amount) {
                None
            } else {
                let index = checked(name).and_then(|name| sink.named(self.column_side(), name));
                index.map_err(|error| error.in_column(column))?
            };
            let Some(index) = index else {
                self.uses[column] = Use::Ignored;
                ignored.push(name);
                continue;
            };
            if let Some(first) = claim(&mut taken, index, column as u64 + 1) {
                return Err(duplicate(name, "column", first).in_column(column));
            }
            self.uses[column] = Use::Numbers(index as u32);
        }
        if let (Role::Rtt, Some(labels)) = (reading.role, labels)
            && head.below.len() > 1
            && !head.column(labels).any(|name| sink.is_site(name))
        {
            reading.warn(spelt("no row is named as a column is; are --rtt and --demand swapped?"));
        }
        if !ignored.is_empty() {
            reading.note(format_args!(
                "ignored the column {}",
                some_of(ignored.into_iter().map(quoted))
            ));
        }
        Ok(())
    }

    /// Gives the columns before `end` their positions as names.
    fn number_columns(&mut self, end: usize, sink: &mut impl Sink) -> Result<()> {
        while self.uses.len() < end {
            self.uses.push(Use::Numbers(sink.unnamed(Side::Target, self.columns)? as u32));
            self.columns += 1;
        }
        Ok(())
    }

    fn column_side(&self) -> Side {
        if self.side == Side::Reader { Side::Target } else { Side::Reader }
    }

    pub fn value_columns(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.uses.len()).filter(|&column| matches!(self.uses[column], Use::Numbers(_)))
    }

    pub fn layout(&self) -> Layout {
        Layout::Grid {
            unnamed_rows: self.labels.is_none().then_some(self.rows),
            unnamed_columns: (!self.has_header).then_some(self.columns),
        }
    }

    pub fn row<S: Sink>(&mut self, row: &Row, feed: &mut Feed<'_, S>) -> Result<()> {
        let Some(index) = self.index(row, feed.sink)? else {
            feed.remarks.push(row.line);
            return Ok(());
        };
        check_length(row, self.least_width)?;
        if !self.has_header {
            self.number_columns(extent(row), feed.sink)?;
        }
        for (column, cell) in row.filled() {
            let fed = match (self.uses.get(column), self.side) {
                (Some(&Use::Numbers(other)), Side::Reader) => {
                    feed.cell(index, other as usize, cell)
                }
                (Some(&Use::Numbers(other)), Side::Target) => {
                    feed.cell(other as usize, index, cell)
                }
                (Some(Use::Ignored), _) => Ok(()),
                (Some(Use::Nothing) | None, _) => Err(stray(cell, column)),
            };
            fed.map_err(|error| error.in_column(column))?;
        }
        Ok(())
    }

    /// The index for `row`, unless it is a total or a remark under the table.
    fn index(&mut self, row: &Row, sink: &mut impl Sink) -> Result<Option<usize>> {
        let Some(labels) = self.labels else {
            self.rows += 1;
            return sink.unnamed(self.side, self.rows - 1).map(Some);
        };
        let name = row.cell(labels);
        let is_remark = row.filled().all(|(column, _)| column == labels)
            && match self.side {
                Side::Reader => (is_footnote(name) || row.width() == 1) && !sink.is_site(name),
                Side::Target => name.contains(": "),
            };
        if is_remark {
            return Ok(None);
        }
        let index = checked(name).and_then(|name| sink.named(self.side, name));
        let index = index.map_err(|error| error.in_column(labels))?;
        match index.and_then(|index| claim(&mut self.lines, index, row.line)) {
            Some(first) if self.value_columns().count() == 1 => Err(duplicate(name, "line", first)
                .in_column(labels)
                .hint("if this is a list, each line needs two names")),
            Some(first) => Err(duplicate(name, "line", first).in_column(labels)),
            None => Ok(index),
        }
    }
}

/// The column that names the rows.
fn labels<S: Sink>(head: &Head<'_>, margin: usize, sink: &S) -> Option<usize> {
    let corner = head.top.cell(margin);
    let texts = head.columns_that(Column::is_text);
    let sites =
        texts.iter().take(16).find(|&&column| head.column(column).any(|name| sink.is_site(name)));
    let cornered = texts.iter().find(|&&column| head.is_corner(head.top.cell(column)));
    if let Some(&column) = sites.or(cornered).or(texts.first()) {
        // Names that are numbers, with a column of remarks, still start the row.
        return Some(
            if column > margin && !corner.is_empty() && head.is_corner(corner) && sites.is_none() {
                margin
            } else {
                column
            },
        );
    }
    // The first column holds numbers, which may be names all the same.
    let mut rest = head.top.filled().filter(|&(column, _)| column > margin).map(|(_, cell)| cell);
    let names_rows = if corner.is_empty() {
        let rest: Vec<&str> = rest.collect();
        let counts_from =
            |first: usize| (first..).zip(&rest).all(|(next, cell)| **cell == next.to_string());
        rest.iter().any(|cell| !is_numeric(cell) && !is_gap(cell))
            || counts_from(0)
            || counts_from(1)
    } else {
        let is_name = !is_numeric(corner) && (!is_gap(corner) || sink.is_site(corner));
        is_name
            && (head.is_corner(corner)
                || rest.all(is_numeric)
                || head.column(margin).all(|name| sink.is_site(name)))
    };
    names_rows.then_some(margin)
}

/// Whether the top row names the columns.
fn has_header(head: &Head<'_>, labels: Option<usize>) -> bool {
    let mut cells = head.top.filled().filter(|&(column, _)| Some(column) != labels);
    cells.any(|(_, cell)| !is_numeric(cell) && !is_gap(cell))
        || labels.is_some_and(|labels| {
            let corner = head.top.cell(labels);
            head.is_corner(corner) || head.columns[labels].is_numbers()
        })
}

/// Whether `cell` is empty, or a number with a sign or unit that may be unknown, as in `~5` or
/// `5 hits`. A column of those is no column of remarks, and to skip it would lose a file or a site.
fn is_amount(cell: &str) -> bool {
    let number = cell.trim_start_matches(|letter: char| !letter.is_alphanumeric());
    is_gap(cell) || is_numeric(number.trim_end_matches(|letter: char| !letter.is_ascii_digit()))
}

/// Records that `index` is at `place`, counted from 1, and returns any place it had before.
fn claim(places: &mut Vec<u64>, index: usize, place: u64) -> Option<u64> {
    places.resize(places.len().max(index + 1), 0);
    Some(std::mem::replace(&mut places[index], place)).filter(|&before| before > 0)
}
