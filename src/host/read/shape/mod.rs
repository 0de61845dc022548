//! Rows to facts: finds a table under its title, and tells how it is laid out.
//!
//! RTTs and demand give a number for each pair of names, as a [`grid`] or as a [`list`]. The other
//! files are [`columns`] with known headings.

pub mod columns;
mod grid;
mod list;
pub mod quantity;

use super::decode::Content;
use super::error::{Error, Result, quoted, some_of};
use super::memory::{InMemory, Pairs};
use super::names::{checked, words};
use super::number::{
    Number, Numbers, Unit, Verdict, is_dash, is_gap, is_no_link, is_numeric, refusal,
};
use super::rows::{self, Body, Row};
use super::size::{bytes_in, is_currency};
use super::source::{Format, Reading, Role};
use crate::host::text;
use grid::Grid;
use list::List;

/// One name of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Reader,
    /// The holder of an RTT, or the file of a demand.
    Target,
}

/// The headings that a list may have, the likeliest first.
pub struct Headings {
    pub readers: &'static [&'static str],
    pub targets: &'static [&'static str],
    pub values: &'static [&'static str],
}

/// Takes a number for each pair of names.
pub trait Sink {
    fn headings(&self) -> &'static Headings;

    /// Whether `name` is known to be a site.
    fn is_site(&self, name: &str) -> bool;

    /// The index for `name`, or none if its numbers are to be passed over.
    fn named(&mut self, side: Side, name: &str) -> Result<Option<usize>>;

    /// The index for a row or column that has only its `position`.
    fn unnamed(&mut self, side: Side, position: usize) -> Result<usize>;

    fn value(&mut self, reader: usize, target: usize, number: Number) -> Verdict<()>;

    /// As [`Self::named`], for a line of a list. The index serves only for that line's number.
    fn listed(&mut self, side: Side, name: &str) -> Result<Option<usize>> {
        self.named(side, name)
    }

    /// Takes a pair that has no link, if its numbers are times.
    fn no_link(&mut self, _reader: usize, _target: usize) -> Option<Verdict<()>> {
        None
    }

    /// Is offered the unit of time that `heading` states.
    fn take_unit(&mut self, _unit: Unit, _heading: &str, _reading: &Reading<'_>) {}

    /// Is told that the two sides may be the other way round, with the error if that matters.
    fn doubt_direction(&mut self, _error: Error) {}
}

/// How a table turned out to be laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    List,
    /// A grid, with how many rows it has if they have no names, and likewise columns.
    Grid {
        unnamed_rows: Option<usize>,
        unnamed_columns: Option<usize>,
    },
}

/// Feeds `sink` every number in `content`.
pub fn read<S: Sink>(content: Content<'_>, reading: &Reading<'_>, sink: &mut S) -> Result<Layout> {
    let named = Layout::Grid { unnamed_rows: None, unnamed_columns: None };
    match content {
        Content::Exact(InMemory::Grid { rows, columns, values }) => {
            let lines = values.chunks(columns.len().max(1)).enumerate();
            let cells =
                lines.flat_map(|(row, line)| (0..).zip(line).map(move |(at, &it)| (row, at, it)));
            return feed_exactly(rows, columns, cells, reading, sink).map(|()| named);
        }
        Content::Exact(InMemory::Pairs(Pairs { rows, columns, cells, is_typed })) => {
            let cells = cells.iter().map(|&(row, column, it)| (row as usize, column as usize, it));
            feed_exactly(rows, columns, cells, reading, sink)?;
            return Ok(if *is_typed { Layout::List } else { named });
        }
        _ => {}
    }
    let table = rows::read(content, reading, |rows| Table::start(rows, reading, sink))?;
    let Table { shape, feed } = table;
    if !feed.remarks.is_empty() {
        reading.note(format_args!("skipped the total or remark on line {}", some_of(feed.remarks)));
    }
    if feed.blanks > 0 && reading.role.is_demand() {
        reading.note(format_args!("took {} with no number as 0", text::count(feed.blanks, "cell")));
    }
    Ok(match shape {
        Shape::List(_) => Layout::List,
        Shape::Grid(grid) => grid.layout(),
    })
}

fn feed_exactly(
    rows: &[String],
    columns: &[String],
    cells: impl Iterator<Item = (usize, usize, f64)>,
    reading: &Reading<'_>,
    sink: &mut impl Sink,
) -> Result<()> {
    let mut indices = |side, names: &[String]| -> Result<Vec<_>> {
        names.iter().map(|name| sink.named(side, checked(name)?)).collect()
    };
    let (readers, targets) = (indices(Side::Reader, rows)?, indices(Side::Target, columns)?);
    for (row, column, value) in cells.filter(|(.., value)| !value.is_nan()) {
        if let Some((reader, target)) = readers[row].zip(targets[column]) {
            let number = Number::of_float(value).ok_or("is not a number");
            let unlinked = (value == f64::INFINITY).then(|| sink.no_link(reader, target)).flatten();
            let fed = unlinked.unwrap_or_else(|| sink.value(reader, target, number?));
            fed.map_err(|is| {
                let place = format!("{}, {}", quoted(&rows[row]), quoted(&columns[column]));
                refusal(&value.to_string(), is).in_file(format_args!("{}[{place}]", reading.source))
            })?;
        }
    }
    Ok(())
}

struct Table<'a, S> {
    shape: Shape,
    feed: Feed<'a, S>,
}

enum Shape {
    Grid(Grid),
    List(List),
}

impl<'a, S: Sink> Table<'a, S> {
    /// The table that begins with `rows`, and the row that its body starts at.
    fn start(rows: &[Row], reading: &Reading<'_>, sink: &'a mut S) -> Result<(Self, usize)> {
        let head = Head::new(rows, sink.headings(), reading)?;
        let shape = match List::find(&head, reading, sink)? {
            Some(list) => Shape::List(list),
            None => Shape::Grid(
                Grid::new(&head, reading, sink).map_err(|error| error.on_line(head.top.line))?,
            ),
        };
        // A list states its unit above its values, and a grid in its corner.
        let (has_header, values, unit_column) = match &shape {
            Shape::List(list) => (list.has_header(), Vec::from_iter(list.value), list.value),
            Shape::Grid(grid) => (grid.has_header, grid.value_columns().collect(), grid.corner),
        };
        let heading = unit_column.filter(|_| has_header).map(|column| head.top.cell(column));
        if let (Shape::Grid(_), Some(corner), Role::Rtt) = (&shape, heading, reading.role)
            && quantity::has_unit_of_length(&words(corner))
        {
            return Err(
                refusal(corner, "says that these are lengths, not times").on_line(head.top.line)
            );
        }
        let mut headings = heading.into_iter().chain(head.units.into_iter().flat_map(Row::cells));
        if let Some((heading, unit)) = headings.find_map(|text| Some((text, time_unit(text)?))) {
            sink.take_unit(unit, heading, reading);
        }
        let first = if has_header { rows.len() - head.below.len() } else { head.titles };
        let sample =
            rows[first..].iter().flat_map(|row| values.iter().map(|&column| row.cell(column)));
        let feed =
            Feed { numbers: Numbers::new(reading, sample), sink, blanks: 0, remarks: Vec::new() };
        Ok((Self { shape, feed }, first))
    }
}

impl<S: Sink> Body for Table<'_, S> {
    fn row(&mut self, row: &Row) -> Result<()> {
        match &mut self.shape {
            Shape::Grid(grid) => grid.row(row, &mut self.feed),
            Shape::List(list) => list.row(row, &mut self.feed),
        }
    }
}

/// The way from cells to a sink.
struct Feed<'a, S> {
    sink: &'a mut S,
    numbers: Numbers,
    /// How many cells said in words that they have no value.
    blanks: usize,
    /// The lines that were passed over.
    remarks: Vec<u64>,
}

impl<S: Sink> Feed<'_, S> {
    #[inline]
    fn cell(&mut self, reader: usize, target: usize, cell: &str) -> Result<()> {
        let fed = match self.numbers.read(cell) {
            Ok(Some(number)) => self.sink.value(reader, target, number),
            Ok(None) => {
                self.blanks += usize::from(!is_dash(cell));
                Ok(())
            }
            Err(error) => is_no_link(cell)
                .then(|| self.sink.no_link(reader, target))
                .flatten()
                .ok_or(error)?,
        };
        fed.map_err(|is| refusal(cell, is))
    }
}

/// The first rows of a table.
struct Head<'a> {
    /// How many rows lie above the table.
    titles: usize,
    /// The table's first row, which may be a header.
    top: &'a Row,
    /// A row of units under it.
    units: Option<&'a Row>,
    below: &'a [Row],
    /// What each column holds below the top.
    columns: Vec<Column>,
    headings: &'static Headings,
}

#[derive(Clone, Copy, Debug, Default)]
struct Column {
    numbers: u16,
    texts: u16,
}

impl Column {
    fn is_text(self) -> bool {
        self.texts > self.numbers
    }

    fn is_numbers(self) -> bool {
        self.numbers > 0 && !self.is_text()
    }
}

impl<'a> Head<'a> {
    fn new(rows: &'a [Row], headings: &'static Headings, reading: &Reading<'_>) -> Result<Self> {
        let widest = rows.iter().map(|row| row.filled().count()).max().unwrap_or(0);
        let titles = match reading.format.get() {
            format if format.is_json() => 0,
            _ => rows.windows(2).take_while(|pair| is_title(&pair[0], &pair[1], widest)).count(),
        };
        report_titles(&rows[..titles], reading);
        let (top, below) = (&rows[titles], &rows[titles + 1..]);
        if widest < 2 && !rows.iter().any(has_number) {
            let error = Error::new("there is no table in it: no line has a second cell");
            return Err(error.hint("put commas, semicolons or tabs between cells"));
        }
        // The row of a site named `us` may have no numbers, but it has a column too.
        let is_named =
            |row: &Row| row.filled().take(1).any(|(_, name)| top.cells().any(|cell| cell == name));
        let units = below.first().filter(|row| is_units(row) && !is_named(row));
        let below = &below[usize::from(units.is_some())..];
        let width = rows[titles..].iter().map(extent).max().unwrap_or(0);
        let mut columns = vec![Column::default(); width];
        for (column, cell) in below.iter().flat_map(Row::filled) {
            if is_numeric(cell) {
                columns[column].numbers += 1;
            } else if !is_gap(cell) {
                columns[column].texts += 1;
            }
        }
        if reading.format.get() == Format::Series {
            // A label is a name, even that of a numbered shard.
            columns.fill(Column { numbers: 0, texts: 1 });
        }
        Ok(Self { titles, top, units, below, columns, headings })
    }

    /// Whether `cell` says what the rows or columns are, rather than naming one.
    fn is_corner(&self, cell: &str) -> bool {
        let Headings { readers, targets, values } = *self.headings;
        let is_heading = |word: &String| {
            [readers, targets, values, &["site", "id", "name"]].iter().any(|list| {
                list.contains(&word.trim_end_matches('s')) || list.contains(&word.as_str())
            })
        };
        words(cell).iter().all(is_heading)
    }

    /// The cells of `column` below the top.
    fn column(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.below.iter().map(move |row| row.cell(column))
    }

    /// The columns that pass `test`.
    fn columns_that(&self, test: impl Fn(Column) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&column| test(self.columns[column])).collect()
    }
}

/// Whether `row` stands above the table, whose widest row has `widest` cells.
fn is_title(row: &Row, next: &Row, widest: usize) -> bool {
    let cells = row.filled().count();
    if row.filled().all(|(_, cell)| is_numeric(cell)) {
        // The first row of a triangle is short too.
        return false;
    }
    let is_short = cells * 2 <= widest && (cells < 3 || !has_number(row));
    // The header of a single column has an empty corner, and as few cells as a title.
    let starts_late =
        row.filled().next().map(|cell| cell.0) > next.filled().next().map(|cell| cell.0);
    let names_below = next.cells().filter(|cell| !is_gap(cell)).count();
    let heads_a_header = names_below > cells && !has_number(row) && !has_number(next);
    heads_a_header || (is_short && !(starts_late && cells + 1 == widest))
}

fn report_titles(titles: &[Row], reading: &Reading<'_>) {
    if !titles.is_empty() {
        let lines = some_of(titles.iter().map(|row| row.line));
        reading.note(format_args!("skipped the title on line {lines}"));
    }
}

/// Whether `row` gives the columns' units and nothing else.
fn is_units(row: &Row) -> bool {
    // A single letter is as likely a name.
    let is_unit = |cell: &str| {
        let cell = cell.trim_matches(['(', ')', '[', ']']);
        (Unit::named(cell).is_some() || unit_of_size(cell).is_some())
            && (cell.len() > 1 || matches!(cell, "s" | "%"))
    };
    row.cells().all(|cell| is_dash(cell) || is_unit(cell) || is_currency(cell))
}

/// The bytes in the unit that a `cell` such as `GB`, `(TiB)` or `$/GB` states.
fn unit_of_size(cell: &str) -> Option<u64> {
    let cell = cell.trim_matches(['(', ')', '[', ']']);
    bytes_in(cell.split_once('/').filter(|(money, _)| is_currency(money)).map_or(cell, |it| it.1))
}

/// The unit of time that a heading such as `RTT (µs)` or `rtt_seconds` states.
pub fn time_unit(heading: &str) -> Option<Unit> {
    let words = words(heading);
    // Elsewhere in a heading, or alone in capitals, `us` is a country.
    let may_be_unit = |word: &&String| {
        word.len() > 2 || (words.last() == Some(word) && heading != "US") || *word == "ms"
    };
    words
        .iter()
        .rev()
        .filter(may_be_unit)
        .filter_map(|word| Unit::named(word))
        .find(|unit| matches!(unit, Unit::Time(_)))
}

/// Whether `cell`, alone on its row, reads as a footnote rather than a name.
fn is_footnote(cell: &str) -> bool {
    cell.contains(": ") || cell.starts_with('*') || cell.split(' ').count() > 3
}

fn has_number(row: &Row) -> bool {
    row.cells().any(is_numeric)
}

/// How many columns `row` reaches into.
fn extent(row: &Row) -> usize {
    row.width() - row.cells().rev().take_while(|cell| cell.is_empty()).count()
}

/// Refuses a line that ends before the table does, as in a file that was cut short.
fn check_length(row: &Row, needs: usize) -> Result<()> {
    match row.width() {
        has if has < needs => {
            Err(Error::new(format_args!("the line has {has} of the table's {needs} cells"))
                .hint("leave a cell empty, or write 0, where nothing is asked for"))
        }
        _ => Ok(()),
    }
}

/// Refuses a row with a cell past the table's `width`.
fn check_width(row: &Row, width: usize) -> Result<()> {
    match extent(row) {
        end if end > width => Err(stray(row.cell(end - 1), end - 1)),
        _ => Ok(()),
    }
}

/// The error for a `cell` that lies under no heading.
fn stray(cell: &str, column: usize) -> Error {
    refusal(cell, "has no heading above it")
        .in_column(column)
        .hint("a name or number with a comma in it needs quotes round it")
}
