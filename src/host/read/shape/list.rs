//! A table with a row for each pair of names.

use super::{
    Column, Feed, Head, Side, Sink, check_length, check_width, extent, has_number, is_footnote,
};
use crate::host::read::error::{Error, Result, no_part, quoted, some_of};
use crate::host::read::names::{checked, folded, is_total, nearest, words};
use crate::host::read::number::{Number, is_numeric, refusal};
use crate::host::read::rows::Row;
use crate::host::read::source::{Format, Reading, Role};

/// A table with more columns is a grid.
const MAX_COLUMNS: usize = 128;
/// Headings of columns that neither name nor measure anything here.
const CLERICAL: [&str; 10] =
    ["id", "index", "timestamp", "ts", "date", "year", "month", "job", "instance", "status"];

pub struct List {
    /// The columns of the reader and the target.
    names: [usize; 2],
    /// Without a column of numbers, each row counts as one request.
    pub value: Option<usize>,
    /// The header, which recurs where files were joined.
    header: Option<Row>,
    /// Past this many columns, a cell is a mistake.
    width: usize,
    /// How many cells a row must have, where a short one would pass unseen.
    least_width: usize,
}

impl List {
    /// The list that starts with `head`, unless that is a grid.
    pub fn find<S: Sink>(head: &Head<'_>, reading: &Reading<'_>, sink: &S) -> Result<Option<Self>> {
        let format = reading.format.get();
        if head.columns.len() > MAX_COLUMNS && format != Format::Series {
            return Ok(None);
        }
        let has_header = format != Format::Pairs && !has_number(head.top);
        let heading = |column| if has_header { words(head.top.cell(column)) } else { Vec::new() };
        let mut search = Search {
            head,
            reading,
            headings: (0..head.columns.len()).map(heading).collect(),
            found: match format {
                Format::Pairs => [0, 1, 2].map(Some),
                Format::Series => [None, None, Some(0)],
                _ => [None; 3],
            },
        };
        let picked = has_header && search.by_pick()?;
        search.by_heading();
        let by_heading = search.found;
        if !picked && format != Format::Series && !search.is_list(has_header) {
            return Ok(None);
        }
        let (names, value) =
            search.by_content(sink).map_err(|error| error.on_line(head.top.line))?;
        if has_header && (by_heading.contains(&None) || head.top.filled().count() > 3) {
            let [reader, target] = names.map(|column| quoted(head.top.cell(column)));
            let value =
                value.map_or("one request a line".into(), |column| quoted(head.top.cell(column)));
            reading.note(format_args!("read the columns {reader} and {target}, with {value}"));
        }
        let width = match format {
            Format::Text(_) if has_header => extent(head.top),
            Format::Text(_) => head.columns.len(),
            _ => usize::MAX,
        };
        let is_counted = reading.role.is_demand() && format.is_text();
        let least_width = value.filter(|_| is_counted).map_or(0, |column| column + 1);
        let header = has_header.then(|| head.top.clone());
        Ok(Some(Self { names, value, header, width, least_width }))
    }

    pub fn has_header(&self) -> bool {
        self.header.is_some()
    }

    pub fn row<S: Sink>(&self, row: &Row, feed: &mut Feed<'_, S>) -> Result<()> {
        let names = self.names.map(|column| row.cell(column));
        if self.header.as_ref().is_some_and(|header| header.cells().eq(row.cells())) {
            return Ok(());
        }
        if names.contains(&"") && is_remark(row, feed.sink) {
            feed.remarks.push(row.line);
            return Ok(());
        }
        if row.width() > self.width {
            check_width(row, self.width)?;
        }
        let mut indices = [0; 2];
        for (at, side) in [Side::Reader, Side::Target].into_iter().enumerate() {
            let index = checked(names[at]).and_then(|name| feed.sink.named(side, name));
            let Some(index) = index.map_err(|error| error.in_column(self.names[at]))? else {
                feed.remarks.push(row.line);
                return Ok(());
            };
            indices[at] = index;
        }
        check_length(row, self.least_width)?;
        let [reader, target] = indices;
        match self.value {
            Some(column) => {
                feed.cell(reader, target, row.cell(column)).map_err(|error| error.in_column(column))
            }
            None => {
                feed.sink.value(reader, target, Number::ONE).map_err(|is| refusal(names[1], is))
            }
        }
    }
}

/// Whether a `row` that lacks a name is a total, such as `Total` or `Tokyo total`, or a footnote.
fn is_remark(row: &Row, sink: &impl Sink) -> bool {
    let mut cells = row.filled().map(|(_, cell)| cell).filter(|cell| !sink.is_site(cell));
    let is_alone = row.filled().count() == 1;
    cells.any(|cell| {
        cell.rsplit(' ').next().is_some_and(is_total) || (is_alone && is_footnote(cell))
    })
}

/// The search for the columns of the reader, the target and the value.
struct Search<'a> {
    head: &'a Head<'a>,
    reading: &'a Reading<'a>,
    /// The words of each column's heading.
    headings: Vec<Vec<String>>,
    found: [Option<usize>; 3],
}

impl Search<'_> {
    /// Follows a pick of `value`, `reader,target` or `reader,target,value`, if there is one.
    fn by_pick(&mut self) -> Result<bool> {
        let Some(pick) = self.reading.pick() else {
            return Ok(false);
        };
        let parts: Vec<&str> = pick.split(',').map(str::trim).collect();
        let skip = if parts.len() == 1 { 2 } else { 0 };
        for (found, part) in self.found.iter_mut().skip(skip).zip(parts) {
            let column = self.head.top.cells().position(|heading| folded(heading) == folded(part));
            *found = Some(
                column.ok_or_else(|| no_part(part).near(nearest(part, self.head.top.cells())))?,
            );
        }
        self.reading.picked.set(true);
        Ok(true)
    }

    fn by_heading(&mut self) {
        let values = self.head.headings.values;
        // The files of a grid may have any names, so a heading over numbers must leave no doubt.
        let has_value = self
            .headings
            .iter()
            .any(|heading| rank(heading, values).is_some_and(|rank| rank.0 == 0));
        for (at, names) in
            [self.head.headings.readers, self.head.headings.targets].into_iter().enumerate()
        {
            self.take_best(at, |column, heading| {
                let rank = rank(heading, names)?;
                let is_sure = rank.0 == 0 && (rank.1 == 0 || has_value || heading.len() > 1);
                (!column.is_numbers() || is_sure).then_some(rank)
            });
        }
        self.take_best(2, |column, heading| {
            rank(heading, values).filter(|rank| !column.is_text() || rank.0 == 0)
        });
    }

    /// Takes the free column that ranks best, if one alone does.
    fn take_best(&mut self, at: usize, rank: impl Fn(Column, &[String]) -> Option<Rank>) {
        let rank = |column: usize| {
            Some((rank(self.head.columns[column], &self.headings[column])?, column))
        };
        let mut ranked: Vec<_> = self.free(|_| true).into_iter().filter_map(rank).collect();
        ranked.sort_unstable();
        let is_tie = matches!(ranked[..], [first, second, ..] if first.0 == second.0);
        self.found[at] = self.found[at].or(ranked.first().filter(|_| !is_tie).map(|best| best.1));
    }

    fn is_list(&self, has_header: bool) -> bool {
        let head = self.head;
        let (texts, numbers) =
            (head.columns_that(Column::is_text), head.columns_that(Column::is_numbers));
        match (self.found, &texts[..], &numbers[..]) {
            ([Some(_), Some(_), _], ..) | ([.., Some(_)], [_, _, ..], _) => true,
            // Under strange headings, this could also be a grid with remarks or a bad cell.
            (_, [_, second, ..], [first, others @ ..]) => {
                second < first && (!has_header || (head.below.len() > 1 && others.is_empty()))
            }
            (_, [], &[from, to, _]) => self.is_numbered_links([from, to], has_header),
            // A single link.
            _ => {
                let numeric = head.top.cells().map(is_numeric);
                head.below.is_empty() && numeric.eq([false, false, true])
            }
        }
    }

    /// Whether three columns of numbers are links between numbered sites. A grid would be square.
    fn is_numbered_links(&self, names: [usize; 2], has_header: bool) -> bool {
        let head = self.head;
        let rows = || head.below.iter().chain((!has_header).then_some(head.top));
        let is_grid = match rows().count() {
            // Two numbered sites and their labels also make three columns.
            2 => has_header,
            count => count == 3,
        };
        let is_link =
            |row: &Row| names.iter().all(|&column| row.cell(column).parse::<u64>().is_ok());
        self.reading.role == Role::Rtt && !is_grid && rows().all(is_link)
    }

    /// Finds the columns that no heading gave away.
    fn by_content(&mut self, sink: &impl Sink) -> Result<([usize; 2], Option<usize>)> {
        let (head, is_demand) = (self.head, self.reading.role.is_demand());
        let sites = |column| head.column(column).filter(|name| sink.is_site(name)).count();
        if is_demand && self.found[0].is_none_or(|column| sites(column) == 0) {
            // The sites are known by now, so their column shows itself.
            if self.reading.format.get() == Format::Pairs && sites(1) > 0 {
                self.found.swap(0, 1);
            }
            let best =
                self.free(Column::is_text).into_iter().rev().max_by_key(|&column| sites(column));
            self.found[0] = best.filter(|&column| sites(column) > 0).or(self.found[0]);
        }
        let wanted = self.found[..2].iter().filter(|found| found.is_none()).count();
        let mut names = self.free(Column::is_text);
        if names.len() < wanted {
            names = self
                .free(|_| true)
                .into_iter()
                .filter(|&column| !head.top.cell(column).is_empty())
                .take(wanted)
                .collect();
        }
        self.narrow(&mut names, wanted);
        if wanted > 0 && names.len() != wanted {
            return Err(self.doubt("names", &names));
        }
        let mut names = names.into_iter();
        let names =
            [0, 1].map(|at| *self.found[at].get_or_insert_with(|| names.next().unwrap_or(at)));

        let mut values = self.free(Column::is_numbers);
        if head.below.is_empty() {
            values = self.free(|_| true);
        }
        values.retain(|&column| !self.is_clerical(column));
        match (self.found[2], &values[..]) {
            (Some(value), _) | (None, &[value]) => Ok((names, Some(value))),
            (None, []) if is_demand => Ok((names, None)),
            (None, _) => Err(self.doubt("numbers", &values)),
        }
    }

    /// While `columns` are more than `wanted`, drops those that tell no rows apart.
    fn narrow(&self, columns: &mut Vec<usize>, wanted: usize) {
        let is_constant = |column| {
            let mut cells = self.head.column(column);
            cells.next().is_some_and(|first| cells.all(|cell| cell == first))
        };
        let is_clerical = |column| self.is_clerical(column);
        let is_both = |column| is_clerical(column) && is_constant(column);
        let tests: [&dyn Fn(usize) -> bool; 3] = [&is_both, &is_constant, &is_clerical];
        for is_idle in tests {
            if columns.iter().filter(|&&column| !is_idle(column)).count() >= wanted {
                columns.retain(|&column| !is_idle(column));
            }
        }
    }

    fn is_clerical(&self, column: usize) -> bool {
        self.headings[column].last().is_some_and(|word| CLERICAL.contains(&word.as_str()))
    }

    /// The columns that pass `test` and are not yet taken.
    fn free(&self, test: impl Fn(Column) -> bool) -> Vec<usize> {
        let mut columns = self.head.columns_that(test);
        columns.retain(|&column| !self.found.contains(&Some(column)));
        columns
    }

    fn doubt(&self, what: &str, columns: &[usize]) -> Error {
        let roles =
            if self.reading.role.is_demand() { "SITE,FILE,REQUESTS" } else { "FROM,TO,RTT" };
        let headings = some_of(columns.iter().map(|&column| quoted(self.head.top.cell(column))));
        let error = match columns {
            [] | [_] => Error::new(format_args!("a column of {what} is missing")),
            _ => Error::new(format_args!("the {what} could be in any of the columns {headings}")),
        };
        match (self.headings.iter().all(Vec::is_empty), what, columns) {
            (true, ..) => error
                .hint(format_args!("add a header that names the columns {}", roles.to_lowercase())),
            (_, "numbers", [first, ..]) => error.hint(format_args!(
                "pick one, as in {}",
                self.reading.picking(self.head.top.cell(*first))
            )),
            _ => error
                .hint(format_args!("name the columns to read: {}", self.reading.picking(roles))),
        }
    }
}

/// How well a heading fits: 0 if it is one of the names and 1 if it has one among its words, then
/// that name's place. Less is better.
type Rank = (u8, usize);

fn rank(heading: &[String], names: &[&str]) -> Option<Rank> {
    let is_filler = |word: &&String| matches!(word.as_str(), "id" | "name" | "ms" | "us" | "s");
    let whole: String =
        heading.iter().filter(|word| !is_filler(word)).map(String::as_str).collect();
    let exact = names.iter().position(|name| *name == whole);
    let partial = || names.iter().position(|name| heading.iter().any(|word| word == name));
    exact.map(|place| (0, place)).or_else(|| partial().map(|place| (1, place)))
}
