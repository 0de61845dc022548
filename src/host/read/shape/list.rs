//! A table with a row for each pair of names.

use std::collections::HashSet;

use super::{
    Column, Feed, Head, Headings, Side, Sink, check_length, check_width, extent, has_number,
    is_footnote, quantity,
};
use crate::host::read::error::{Error, Result, no_part, quoted, some_of};
use crate::host::read::names::{checked, folded, is_total, nearest, words};
use crate::host::read::number::{Number, is_numeric, refusal};
use crate::host::read::rows::Row;
use crate::host::read::source::{Format, Reading, Role};
use crate::host::wording::spelt;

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
    pub fn find<S: Sink>(
        head: &Head<'_>,
        reading: &Reading<'_>,
        sink: &mut S,
    ) -> Result<Option<Self>> {
        let format = reading.format.get();
        if head.columns.len() > MAX_COLUMNS && format != Format::Series {
            return Ok(None);
        }
        let is_bare_log = reading.role.is_demand() && !format.is_json() && is_bare_log(head, sink);
        let has_header = format != Format::Pairs && !has_number(head.top) && !is_bare_log;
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
            picked: [false; 3],
        };
        let picked = has_header && search.by_pick()?;
        search.by_heading();
        let by_heading = search.found;
        if !picked && !is_bare_log && format != Format::Series && !search.is_list(has_header) {
            return Ok(None);
        }
        let (names, value) =
            search.by_content(sink).map_err(|error| error.on_line(head.top.line))?;
        if has_header {
            let [reader, target] = names.map(|column| quoted(head.top.cell(column)));
            if by_heading.contains(&None) || head.top.filled().count() > 3 {
                let value = value
                    .map_or("one request a line".into(), |column| quoted(head.top.cell(column)));
                let way =
                    if reading.role == Role::Rtt { ", from the first to the second" } else { "" };
                reading.note(format_args!(
                    "read the columns {reader} and {target}{way}, with {value}"
                ));
            }
            // A series has its labels in the order of the alphabet.
            let is_unordered = format == Format::Series
                || names.iter().any(|&column| search.headings[column] == ["instance"]);
            if is_unordered && by_heading[..2] == [None, None] {
                let [first, second] = names.map(|column| head.top.cell(column));
                let pick = |from, to| reading.picking(&format!("{from},{to}"));
                let cause =
                    format!("either of {reader} and {target} could be where a probe starts");
                sink.doubt_direction(
                    Error::new(cause)
                        .hint(format_args!(
                            "name the start first: {} or {}",
                            pick(first, second),
                            pick(second, first)
                        ))
                        .hint(spelt("--symmetric gives both directions one RTT")),
                );
            }
        } else if value.is_none() {
            reading.note("has no header and no numbers, so each line is one request");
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
            let index = checked(names[at]).and_then(|name| feed.sink.listed(side, name));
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

/// Whether `head` is lines of a site and a name, from its very first.
fn is_bare_log(head: &Head<'_>, sink: &impl Sink) -> bool {
    let has_sites = |(column, name): (usize, &str)| {
        sink.is_site(name)
            && !head.is_corner(name)
            && (head.below.is_empty() || head.column(column).any(|name| sink.is_site(name)))
    };
    let has_names = match head.below {
        [] => head.top.filled().count() == 2,
        _ => head.columns_that(Column::is_text).len() > 1,
    };
    has_names && !has_number(head.top) && head.top.filled().any(has_sites)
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
    /// Which of them the user named. A value that is named and not found is 1 on every line.
    picked: [bool; 3],
}

impl Search<'_> {
    /// Follows a pick of `value`, `reader,target` or `reader,target,value`, if there is one. A value
    /// of `1` counts the lines.
    fn by_pick(&mut self) -> Result<bool> {
        let Some(pick) = self.reading.pick() else {
            return Ok(false);
        };
        let parts: Vec<&str> = pick.split(',').map(str::trim).collect();
        let skip = if parts.len() == 1 { 2 } else { 0 };
        for (at, part) in (skip..3).zip(parts) {
            let column = self.head.top.cells().position(|heading| folded(heading) == folded(part));
            let counts_lines = (at, part) == (2, "1") && self.reading.role.is_demand();
            if column.is_none() && !counts_lines {
                return Err(no_part(part).near(nearest(part, self.head.top.cells())));
            }
            (self.found[at], self.picked[at]) = (column, true);
        }
        self.reading.picked.set(true);
        Ok(true)
    }

    fn by_heading(&mut self) {
        let Headings { readers, targets, values } = *self.head.headings;
        // The files of a grid may have any names, so a heading over numbers must leave no doubt.
        let has_value = self
            .headings
            .iter()
            .any(|heading| rank(heading, values).is_some_and(|rank| rank.0 == 0));
        for (at, names) in [readers, targets].into_iter().enumerate() {
            self.take_best(at, |column, heading| {
                let rank = rank(heading, names)?;
                // Every site is one, so `dest_site` is no more the reader's than `dest` is.
                let is_other = names[rank.1] == "site" && self::rank(heading, targets).is_some();
                let is_sure = rank.0 == 0 && (rank.1 == 0 || has_value || heading.len() > 1);
                ((!column.is_numbers() || is_sure) && !is_other).then_some(rank)
            });
        }
        // The blackbox exporter's metrics start with `probe_`, and its `instance` is what it probes.
        let is_probe = self.reading.format.get() == Format::Series
            && self.reading.role == Role::Rtt
            && self.headings[0].first().is_some_and(|word| word == "probe");
        if is_probe {
            self.take_best(1, |_, heading| (heading == ["instance"]).then_some((0, 0)));
        }
        let is_foreign = self.is_foreign();
        if !self.picked[2] {
            self.take_best(2, |column, heading| {
                rank(heading, values)
                    .filter(|rank| (!column.is_text() || rank.0 == 0) && !is_foreign(heading))
            });
        }
    }

    /// Tells the headings of numbers that cannot be the value.
    fn is_foreign(&self) -> fn(&[String]) -> bool {
        if self.reading.role.is_demand() { quantity::is_no_weight } else { quantity::is_no_rtt }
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

        Ok((names, self.value(names)?))
    }

    /// The column of the values, or none where each line is one request.
    fn value(&self, names: [usize; 2]) -> Result<Option<usize>> {
        let (head, is_demand) = (self.head, self.reading.role.is_demand());
        let heading = |column| head.top.cell(column);
        if let Some(column) = self.found[2].filter(|_| !is_demand)
            && quantity::has_unit_of_length(&self.headings[column])
        {
            return Err(refusal(heading(column), "is a length, not a time"));
        }
        if self.found[2].is_some() || self.picked[2] {
            return Ok(self.found[2]);
        }
        let mut values = self.free(|column| column.is_numbers() || head.below.is_empty());
        values.retain(|&column| !self.is_clerical(column));
        let is_size = |column: usize| quantity::is_size(&self.headings[column]);
        // Whoever names a log's site and file, and not its bytes, does not mean to weigh by them.
        let (foreign, values): (Vec<_>, Vec<_>) = values.into_iter().partition(|&column| {
            self.is_foreign()(&self.headings[column]) || (self.picked[0] && is_size(column))
        });
        let mut pairs = HashSet::new();
        let recurs =
            !head.below.iter().all(|row| pairs.insert(names.map(|column| row.cell(column))));
        let has_more = head.top.filled().count() > 3;
        match (&values[..], &foreign[..]) {
            (&[value], _)
                if is_demand
                    && !self.headings[value].is_empty()
                    && match is_size(value) {
                        true => recurs || has_more,
                        false => recurs && has_more,
                    } =>
            {
                let [site, file, value] = [names[0], names[1], value].map(heading);
                let pick = |value| self.reading.picking(&format!("{site},{file},{value}"));
                Err(Error::new(format_args!(
                    "{} could be each line's weight, or a detail of one request",
                    quoted(value)
                ))
                .hint(format_args!(
                    "{} weighs by it, and {} counts the lines",
                    pick(value),
                    pick("1")
                )))
            }
            (&[value], _) => Ok(Some(value)),
            ([], _) if is_demand => Ok(None),
            ([], &[other, ..]) => {
                let error =
                    refusal(heading(other), "does not name a time, and no other column does");
                Err(match quantity::has_unit_of_length(&self.headings[other]) {
                    true => error,
                    false => error.hint(format_args!(
                        "if it is the RTT, pick it: {}",
                        self.reading.picking(heading(other))
                    )),
                })
            }
            _ if is_demand && !self.headings[values[0]].is_empty() => Err(self
                .doubt("numbers", &values)
                .hint(format_args!("{} counts the lines", self.reading.picking("1")))),
            _ => Err(self.doubt("numbers", &values)),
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
        let is_stamp = |cell: &str| {
            matches!(
                cell.as_bytes(),
                [b'1' | b'2', _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', ..]
            )
        };
        match self.headings[column].last() {
            Some(word) => CLERICAL.contains(&word.as_str()),
            None => is_stamp(self.head.top.cell(column)),
        }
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
