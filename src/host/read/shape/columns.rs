//! A table whose columns are known by their headings, in any order.

use super::{check_width, extent, is_units, report_titles, time_unit, unit_of_size};
use crate::host::read::decode::Content;
use crate::host::read::error::{Error, Origin, Result, quoted, some_of};
use crate::host::read::escape::from_cell;
use crate::host::read::memory::InMemory;
use crate::host::read::names::{checked, nearest, words};
use crate::host::read::number::{Number, Numbers, Unit, Verdict, is_dash, refusal};
use crate::host::read::prices::{self, Price};
use crate::host::read::rows::{self, Body, Row};
use crate::host::read::size::{Measure, Size, bytes_in, split_unit};
use crate::host::read::source::{Format, Reading};

/// The headings that each column may have, without spaces or punctuation, the likeliest first.
pub struct Columns<const N: usize> {
    pub headings: [&'static [&'static str]; N],
    /// This many of the columns must be there. The rest may be.
    pub required: usize,
    /// A near miss of the heading of one of this many is an error, and of a later one a warning.
    pub strict: usize,
}

/// One row of such a table. Its fields are numbered as the [`Columns`] are.
pub struct Record<'a> {
    row: &'a Row,
    units: &'a Row,
    /// The bytes in the unit that the headings give each field.
    bytes: &'a [Option<u64>],
    columns: &'a [Option<usize>],
    numbers: &'a mut Numbers,
}

impl<'a> Record<'a> {
    /// The text of `field`, which is empty if it has no column.
    pub fn text(&self, field: usize) -> &'a str {
        self.columns[field].map_or("", |column| self.row.cell(column))
    }

    /// What `find` makes of the name in `field`.
    pub fn name<T>(&self, field: usize, find: impl FnOnce(&'a str) -> Result<T>) -> Result<T> {
        checked(self.text(field)).and_then(find).map_err(|error| self.placed(field, error))
    }

    /// The same for a name that the command may have written, whose escapes do not count as length.
    pub fn escaped_name<T>(
        &self,
        field: usize,
        find: impl FnOnce(&'a str) -> Result<T>,
    ) -> Result<T> {
        let cell = self.text(field);
        checked(&from_cell(cell))
            .and_then(|_| find(cell))
            .map_err(|error| self.placed(field, error))
    }

    /// What `convert` makes of the number in `field`, if it has one.
    pub fn number<T>(
        &mut self,
        field: usize,
        convert: impl FnOnce(Number) -> Verdict<T>,
    ) -> Result<Option<T>> {
        self.part(field, self.text(field), convert)
    }

    /// The size in `field`, in the unit of its cell or else of its heading.
    pub fn size(&mut self, field: usize, measure: Measure) -> Result<Option<Size>> {
        let (digits, bytes) = split_unit(self.text(field));
        let bytes = bytes.or(self.bytes[field]);
        self.part(field, digits, |number| Size::new(digits, number, bytes, measure))
    }

    pub fn price(&mut self, field: usize) -> Result<Option<Price>> {
        let (digits, per) = prices::split(self.text(field));
        let per = per.or(self.bytes[field]);
        self.part(field, digits, |number| Price::new(number, per))
    }

    /// What `convert` makes of `digits`, which are the number in `field` without its unit.
    fn part<T>(
        &mut self,
        field: usize,
        digits: &str,
        convert: impl FnOnce(Number) -> Verdict<T>,
    ) -> Result<Option<T>> {
        let cell = self.text(field);
        let value = self
            .numbers
            .read(digits)
            .and_then(|number| number.map(convert).transpose().map_err(|is| refusal(cell, is)));
        value.map_err(|error| self.placed(field, error))
    }

    /// The unit of time that a row under the header gives `field`.
    pub fn time_unit(&self, field: usize) -> Option<Unit> {
        time_unit(self.units.cell(self.columns[field]?))
    }

    pub fn line(&self) -> u64 {
        self.row.line
    }

    pub fn origin(&self, reading: &Reading<'_>) -> Origin {
        let cells: Vec<&str> =
            self.columns.iter().flatten().map(|&column| self.row.cell(column)).collect();
        let (file, is_row) = (reading.source.to_string(), reading.source.is_exact());
        Origin { file, line: self.row.line, text: cells.join(","), is_row }
    }

    pub fn placed(&self, field: usize, error: Error) -> Error {
        match self.columns[field] {
            Some(column) => error.in_column(column),
            None => error,
        }
    }
}

impl<const N: usize> Columns<N> {
    /// Gives `each` every row of the table in `content`.
    pub fn read(
        &self,
        content: Content<'_>,
        reading: &Reading<'_>,
        mut each: impl FnMut(Record<'_>) -> Result<()>,
    ) -> Result<()> {
        if let Content::Exact(InMemory::Records(records)) = content {
            let (columns, units) = (std::array::from_fn::<_, N, _>(Some), Row::default());
            let mut numbers = Numbers::new(reading, std::iter::empty());
            return (1..).zip(records).try_for_each(|(line, cells)| {
                let row = &Row::exact(line, cells);
                let (units, bytes, numbers) = (&units, &[None; N], &mut numbers);
                each(Record { row, units, bytes, columns: &columns, numbers })
                    .map_err(|error| error.on_line(line))
            });
        }
        let start = |rows: &[Row]| {
            if reading.format.get() == Format::Pairs {
                let record = format!("[{{\"{}\": …}}]", self.headings[0][0]);
                return Err(Error::new(format_args!(
                    "expected an array of records, as in {record}"
                )));
            }
            let (mut units, mut bytes) = (None, [None; N]);
            let (columns, first, width) = match self.header(rows) {
                Some(at) => {
                    report_titles(&rows[..at], reading);
                    let header = &rows[at];
                    let columns =
                        self.assign(header, reading).map_err(|error| error.on_line(header.line))?;
                    // A column that must be there holds names, which have no unit.
                    let needed = || columns[..self.required].iter().flatten();
                    let names_nothing =
                        |row: &&Row| needed().all(|&column| is_dash(row.cell(column)));
                    units = rows.get(at + 1).filter(|row| is_units(row)).filter(names_nothing);
                    bytes = std::array::from_fn(|field| {
                        let column = columns[field]?;
                        let below = units.and_then(|row| unit_of_size(row.cell(column)));
                        below.or(stated_unit(&key(header.cell(column))).map(|(_, bytes)| bytes))
                    });
                    (columns, at + 1 + usize::from(units.is_some()), extent(header))
                }
                None if self.required > 1
                    && rows.iter().all(|row| (self.required..=N).contains(&extent(row))) =>
                {
                    (std::array::from_fn(Some), 0, N)
                }
                None => return Err(self.no_header(&rows[0])),
            };
            let optional = || columns[self.required..].iter().flatten();
            let sample =
                rows[first..].iter().flat_map(|row| optional().map(|&column| row.cell(column)));
            let sample = sample.map(|cell| split_unit(prices::split(cell).0).0);
            let width = if reading.format.get().is_text() { width } else { usize::MAX };
            let (units, numbers) =
                (units.cloned().unwrap_or_default(), Numbers::new(reading, sample));
            Ok((Table { columns, width, units, bytes, numbers, each }, first))
        };
        rows::read(content, reading, start).map(drop)
    }

    /// The first of the rows with the most known headings, if it can be told from a row of names.
    fn header(&self, rows: &[Row]) -> Option<usize> {
        let known = |row: &Row| self.columns(row).iter().flatten().count();
        let best = (0..rows.len()).rev().max_by_key(|&at| known(&rows[at]))?;
        let is_widest =
            |at: usize| rows.iter().all(|row| row.filled().count() <= extent(&rows[at]));
        let has_own_name = |at: usize| {
            self.headings
                .iter()
                .any(|names| rows[at].cells().any(|cell| is_headed(&key(cell), names[0])))
        };
        if known(&rows[best]) > 1 {
            return Some(best);
        }
        (0..rows.len()).find(|&at| is_widest(at)).filter(|&at| has_own_name(at))
    }

    /// The column under each field's likeliest heading.
    fn columns(&self, header: &Row) -> [Option<usize>; N] {
        let keys: Vec<String> = header.cells().take(256).map(key).collect();
        let mut taken = Vec::new();
        self.headings.map(|names| {
            let under = |name: &&str| {
                (0..keys.len())
                    .find(|column| is_headed(&keys[*column], name) && !taken.contains(column))
            };
            names.iter().find_map(under).inspect(|&column| taken.push(column))
        })
    }

    /// The columns of `header`. One that is needed and has a strange heading is the first free one.
    fn assign(&self, header: &Row, reading: &Reading<'_>) -> Result<[Option<usize>; N]> {
        let mut columns = self.columns(header);
        let mut free = Vec::new();
        for (column, heading) in
            header.filled().filter(|(column, _)| !columns.contains(&Some(*column)))
        {
            let refuse = |is| refusal(heading, is).in_column(column);
            if columns.iter().flatten().any(|&other| stem(header.cell(other)) == stem(heading)) {
                return Err(refuse("is the heading of two columns"));
            }
            let absent = (0..N).filter(|&field| columns[field].is_none());
            // To ignore a misspelt column would be to plan for another problem.
            // Among short words, such as `note` and `zone`, two slips make another word.
            let is_slip = |meant: &&str| {
                let typed = key(heading);
                typed.len() > 5 || typed.contains(meant) || strsim::osa_distance(&typed, meant) < 2
            };
            let meant = nearest(heading, absent.map(|field| self.headings[field][0]));
            if let Some(meant) = meant.filter(is_slip) {
                if self.headings[..self.strict].iter().any(|names| names[0] == meant) {
                    return Err(refuse("is not a known column").near(Some(meant)));
                }
                let (heading, meant) = (quoted(heading), quoted(meant));
                reading
                    .warn(format_args!("{heading} is not a known column; did you mean {meant}?"));
            }
            free.push(column);
        }
        if header.cell(0).is_empty() && self.required == 1 {
            free.insert(0, 0);
        }
        for field in (0..self.required).filter(|&field| self.columns(header)[field].is_none()) {
            if free.is_empty() {
                return Err(self.no_header(header));
            }
            columns[field] = Some(free.remove(0));
        }
        for (field, column) in (0..self.required).filter_map(|field| Some((field, columns[field]?)))
        {
            let (own, heading) = (self.headings[field][0], header.cell(column));
            let taken = format!("took the column {} for the {own}", quoted(heading));
            if self.headings[field + 1..].iter().any(|names| key(heading) == names[0]) {
                reading.warn(format_args!("no column is headed {own}, so it {taken}"));
            } else if !heading.is_empty() && !key(heading).starts_with(own) {
                reading.note(taken);
            }
        }
        let ignored =
            free.iter().map(|&column| header.cell(column)).filter(|heading| !heading.is_empty());
        let ignored = some_of(ignored.map(quoted));
        if !ignored.is_empty() {
            reading.note(format_args!("ignored the column {ignored}"));
        }
        Ok(columns)
    }

    fn no_header(&self, row: &Row) -> Error {
        let names = self.headings.map(|names| names[0]);
        let (needed, others) = names.split_at(self.required);
        let error =
            Error::new(format_args!("expected a header with the columns {}", needed.join(",")));
        match others {
            [] => error.on_line(row.line),
            _ => {
                error.on_line(row.line).hint(format_args!("it may also have {}", others.join(", ")))
            }
        }
    }
}

fn key(heading: &str) -> String {
    words(heading).concat()
}

/// The headings of the columns that may state a unit of bytes.
const MEASURED: [&str; 4] = ["capacity", "size", "filesize", "price"];

/// What a heading with a `key` such as `sizegb`, `priceperkib` or `mb` measures, and the bytes in
/// its unit.
fn stated_unit(key: &str) -> Option<(&'static str, u64)> {
    let stated = MEASURED.into_iter().find_map(|name| {
        let unit = key.strip_prefix(name)?;
        Some((
            name,
            bytes_in(unit.strip_prefix("per").or(unit.strip_prefix("in")).unwrap_or(unit))?,
        ))
    });
    stated.or(bytes_in(key).filter(|_| key.len() > 1).map(|bytes| ("bytes", bytes)))
}

/// The key of `heading`, without any unit of bytes.
fn stem(heading: &str) -> String {
    let key = key(heading);
    stated_unit(&key).map_or(key, |(name, _)| name.into())
}

fn is_headed(heading: &str, name: &str) -> bool {
    heading == key(name) || stated_unit(heading).is_some_and(|(stem, _)| stem == name)
}

struct Table<const N: usize, F> {
    columns: [Option<usize>; N],
    /// Past this many columns, a cell is a mistake.
    width: usize,
    units: Row,
    bytes: [Option<u64>; N],
    numbers: Numbers,
    each: F,
}

impl<const N: usize, F: FnMut(Record<'_>) -> Result<()>> Body for Table<N, F> {
    fn row(&mut self, row: &Row) -> Result<()> {
        let Self { columns, width, units, bytes, numbers, each } = self;
        check_width(row, *width)?;
        each(Record { row, units, bytes, columns, numbers })
    }
}
