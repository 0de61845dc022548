//! One sheet of an xlsx workbook.

mod merged;
mod package;

use std::fmt::Display;
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::{Emit, Row};
use crate::host::read::dialect::Mark;
use crate::host::read::error::{Error, Result, quoted, some_of};
use crate::host::read::names::{MAX_NAME, folded, words};
use crate::host::read::source::{Format, Reading, Role};
use merged::Merged;

/// The most columns that a sheet can have.
const MAX_COLUMNS: u32 = 1 << 14;

type Workbook = Xlsx<Cursor<Vec<u8>>>;

pub fn read(bytes: Vec<u8>, reading: &Reading<'_>, emit: Emit<'_>) -> Result<()> {
    reading.format.set(Format::Sheet);
    let is_uncalculated = package::check(&bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let sheet = choose(&mut workbook, reading)?;
    let mut merged = Merged::new(workbook.merge_cells_by_sheet_name(&sheet).map_err(unreadable)?);
    let mut cells = workbook.worksheet_cells_reader(&sheet).map_err(unreadable)?;
    let mut row = Row::default();
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        let (line, column) = (u64::from(cell.pos.0) + 1, cell.pos.1);
        if line != row.line {
            merged.fill(&mut row, reading)?;
            emit(&row)?;
            row.record.clear();
            row.line = line;
        }
        let refuse = |cause: &str| Error::new(cause).on_line(line).in_column(column as usize);
        if column >= MAX_COLUMNS || (column as usize) < row.width() {
            return Err(refuse("the sheet is damaged: a cell is out of place"));
        }
        (row.width()..column as usize).for_each(|_| row.record.push_field(""));
        let text = match &cell.value {
            DataRef::Empty => String::new(),
            // Any number of cells may repeat one string, and no name is so long.
            DataRef::SharedString(text) => text.chars().take(MAX_NAME + 1).collect(),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                text.clone()
            }
            DataRef::Int(number) => number.to_string(),
            // The shortest decimal for a float is the one that was typed into the cell.
            DataRef::Float(number) if reading.dialect.decimal == Some(Mark::Comma) => {
                number.to_string().replace('.', ",")
            }
            DataRef::Float(number) => number.to_string(),
            DataRef::Bool(truth) => truth.to_string(),
            DataRef::Error(error) => error.to_string(),
            DataRef::DateTime(date) => date_text(date),
        };
        // A library that writes a formula cannot work it out, and saves nothing or 0 in its place.
        let is_stand_in = match &cell.value {
            DataRef::DateTime(date) => date.as_f64() == 0.0,
            _ => matches!(&*text, "" | "0"),
        };
        if cell.formula.is_some()
            && (cell.value == DataRef::Empty || (is_uncalculated && is_stand_in))
        {
            let cause =
                format!("the formula has not been worked out in cell {}{line}", letters(column));
            return Err(
                refuse(&cause).hint("open the workbook in a spreadsheet program, and save it")
            );
        }
        row.record.push_field(&text);
    }
    merged.fill(&mut row, reading)?;
    if !merged.lines.is_empty() {
        let lines = some_of(&merged.lines);
        reading
            .note(format_args!("gave each merged cell the value that it shows, on line {lines}"));
    }
    emit(&row)
}

/// A column's name, as in `A`, `Z` and `AA`.
fn letters(column: u32) -> String {
    let rest = (column / 26).checked_sub(1).map(letters).unwrap_or_default();
    format!("{rest}{}", char::from(b'A' + (column % 26) as u8))
}

/// A date, a time of day or both, to the last part that is not 0, so that no two become one name.
fn date_text(date: &ExcelDateTime) -> String {
    const DAY: u64 = 86_400_000;
    let millis = (date.as_f64() * DAY as f64).round() as u64;
    let has_day = date.is_datetime() && millis >= DAY;
    let time = if has_day { millis % DAY } else { millis };
    let mut clock = format!("{:02}:{:02}", time / 3_600_000, time / 60_000 % 60);
    if time % 60_000 > 0 {
        clock += &format!(":{:02}", time / 1000 % 60);
    }
    if time % 1000 > 0 {
        clock += &format!(".{:03}", time % 1000);
    }
    let (year, month, day, ..) = date.to_ymd_hms_milli();
    match (has_day, time) {
        (false, _) => clock,
        (true, 0) => format!("{year}-{month:02}-{day:02}"),
        (true, _) => format!("{year}-{month:02}-{day:02} {clock}"),
    }
}

/// The sheet that was picked, or is named for its role, or is the only one with a table.
fn choose(workbook: &mut Workbook, reading: &Reading<'_>) -> Result<String> {
    let sheets = workbook.sheets_metadata();
    if let Some(pick) = reading.pick()
        && let Some(sheet) = sheets.iter().find(|sheet| folded(&sheet.name) == folded(pick))
    {
        reading.picked.set(true);
        return Ok(sheet.name.clone());
    }
    let mut names: Vec<String> = sheets
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();
    if let [only] = names.as_slice() {
        return Ok(only.clone());
    }
    names.retain(|name| has_table(workbook, name).unwrap_or(true));
    let fitting: &[&str] = match reading.role {
        Role::Rtt => &["rtt", "rtts", "latency", "latencies", "ping"],
        Role::Demand => &["demand", "requests", "traffic"],
        Role::Writes => &["writes"],
        Role::Catalog => &["catalog", "catalogue", "files", "sizes"],
        Role::Sites => &["sites"],
        Role::Rules => &["rules"],
        Role::Placement => &["placement", "current", "plan"],
    };
    let fits = |name: &&String| words(name).iter().any(|word| fitting.contains(&word.as_str()));
    let named: Vec<&String> = names.iter().filter(fits).collect();
    match (named.as_slice(), names.as_slice()) {
        (&[sheet], _) | (_, [sheet]) => {
            reading.note(format_args!("read the sheet {}", quoted(sheet)));
            Ok(sheet.clone())
        }
        (_, []) => Err(Error::new("there is no table in it")),
        (_, [first, ..]) => {
            let all = some_of(names.iter().map(|name| quoted(name)));
            Err(Error::new(format_args!("the table could be on any of the sheets {all}"))
                .hint(format_args!("pick one, as in {}", reading.picking(first))))
        }
    }
}

/// Whether two rows of `sheet` have two cells or more, as a page of notes does not.
fn has_table(workbook: &mut Workbook, sheet: &str) -> std::result::Result<bool, XlsxError> {
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    let (mut last, mut wide) = (None, None);
    while let Some(cell) = cells.next_cell()? {
        let row = cell.get_position().0;
        let is_second = *cell.get_value() != DataRef::Empty && last.replace(row) == Some(row);
        if is_second && *wide.get_or_insert(row) != row {
            return Ok(true);
        }
    }
    Ok(false)
}

fn unreadable(error: impl Display) -> Error {
    Error::new(format_args!("this is not an xlsx workbook that can be read: {error}"))
}
