//! The catalogue: each file's size, and its least and most copies.

use std::collections::HashMap;
use std::mem::take;

use super::demand::check_size;
use super::error::{Error, Origin, Result, duplicate, quoted, some_of};
use super::escape::from_cell;
use super::names::{Cursor, Names, is_total};
use super::number::{Number, Verdict};
use super::patterns::Patterns;
use super::shape::columns::{Columns, Record};
use super::size::Measure;
use super::source::{Reading, Source};
use super::{Input, decode};
use crate::host::tables::Renumbering;
use crate::host::{heap, text};

const COLUMNS: Columns<4> = Columns {
    headings: [
        &[
            "file",
            "files",
            "filename",
            "fileid",
            "pattern",
            "object",
            "shard",
            "partition",
            "key",
            "path",
            "name",
            "title",
            "bucket",
        ],
        &["size", "bytes", "filesize", "contentlength"],
        &["copies", "mincopies", "replicas", "minreplicas", "replicationfactor"],
        &["max_copies", "maxreplicas"],
    ],
    required: 1,
    strict: 4,
};

const FACTS: [&str; 3] = ["size", "copies", "max_copies"];

/// It is small, since there is one for each file.
#[derive(Clone, Copy, Debug, Default)]
struct Line {
    /// Or 0, where there is no line.
    number: u32,
    has_size: bool,
    size: u64,
    /// The least copies and the most, or 0.
    copies: [u32; 2],
}

impl Line {
    /// One of [`FACTS`], if the line gives it.
    fn fact(&self, fact: usize) -> Option<u64> {
        match fact {
            0 => self.has_size.then_some(self.size),
            _ => Some(self.copies[fact - 1].into()).filter(|&copies| copies > 0),
        }
    }

    fn set(&mut self, fact: usize, value: u64) {
        match fact {
            0 => (self.has_size, self.size) = (true, value),
            _ => self.copies[fact - 1] = value as u32,
        }
    }
}

/// The catalogue as the file gives it. Its patterns wait until every file is known.
#[derive(Debug, Default)]
pub struct Catalog {
    /// The line of each file of the problem.
    given: Vec<Line>,
    cursor: Cursor,
    /// While it is read: the other files that it names, and the line of each.
    names: Names,
    lines: Vec<Line>,
    patterns: Vec<(String, Line)>,
    in_bytes: bool,
}

/// What the catalogue says of each file of the problem. A table is absent if no line has its column.
#[derive(Clone, Debug, Default)]
pub struct Listed {
    pub sizes: Option<Vec<u64>>,
    pub copies: Option<Vec<u32>>,
    pub max_copies: Option<Vec<u32>>,
    /// The line that names each file or else gives its copies, or 0.
    lines: Vec<u32>,
    source: Option<Source>,
}

impl Catalog {
    /// Reads the lines, and adds to `input` the files that they name.
    pub fn read(reading: &Reading<'_>, input: &mut Input) -> Result<Self> {
        let known = input.files.len();
        let mut catalog = Self { given: heap::filled(Line::default(), known), ..Self::default() };
        COLUMNS.read(decode::open(reading)?, reading, |mut record| {
            catalog.add(&mut record, &input.files, reading)?;
            check_size(input.sites.len(), catalog.names.len().saturating_sub(1).max(1))
        })?;
        let has_known = catalog.given.iter().any(|line| line.number > 0);
        if !has_known && catalog.names.is_empty() && catalog.patterns.is_empty() {
            return Err(Error::new("there are no files in it"));
        }
        if !reading.source.is_exact() {
            catalog.skip_total(reading);
        }
        let is_listed = |file: usize| catalog.given[file].number > 0;
        let (moved, numbers) = input.adopt(&take(&mut catalog.names), is_listed, reading)?;
        if known > 0 && input.files.len() > known {
            let count = text::count(input.files.len() - known, "file");
            reading.note(format_args!("kept {count} that nobody asks for"));
        }
        catalog.renumber(&moved);
        for (file, line) in numbers.into_iter().zip(take(&mut catalog.lines)) {
            catalog.given[file as usize] = line;
        }
        Ok(catalog)
    }

    /// Follows the problem's files, when some are added.
    pub fn renumber(&mut self, moved: &Renumbering) {
        self.given = moved.widen(take(&mut self.given), 1);
    }

    fn add(&mut self, record: &mut Record<'_>, known: &Names, reading: &Reading<'_>) -> Result<()> {
        let cell = record.escaped_name(0, Ok)?;
        let mut file = self.cursor.find(known, cell);
        let name =
            if reading.source.is_exact() || file.is_some() { cell.into() } else { from_cell(cell) };
        if name != cell {
            file = known.position(&name);
        }
        let size = record.size(1, Measure::File)?;
        self.in_bytes |= size.is_some_and(|size| size.in_bytes);
        let line = Line {
            number: record.line().try_into().unwrap_or(u32::MAX),
            has_size: size.is_some(),
            size: size.map_or(0, |size| size.count),
            copies: [record.number(2, copies)?, record.number(3, copies)?]
                .map(|it| it.unwrap_or(0)),
        };
        let own = match file {
            Some(file) => &mut self.given[file],
            // A `?` alone is far likelier part of a URL.
            None if name.contains('*') => {
                self.patterns.push((name.into(), line));
                return Ok(());
            }
            None => {
                let other = self.names.add(&name);
                if other == self.lines.len() {
                    heap::push(&mut self.lines, Line::default());
                }
                &mut self.lines[other]
            }
        };
        match std::mem::replace(own, line).number {
            0 => Ok(()),
            first => Err(duplicate(&name, "line", first.into())),
        }
    }

    /// Drops a line that is named as a total, and whose size is that of the others together.
    fn skip_total(&mut self, reading: &Reading<'_>) {
        let Some(total) = (0..self.names.len()).rfind(|&at| is_total(&self.names[at])) else {
            return;
        };
        let size = |line: &Line| line.size as f64;
        let stated = size(&self.lines[total]);
        let others = self.lines.iter().chain(&self.given).map(size).sum::<f64>() - stated;
        let name = quoted(&self.names[total]);
        if stated > 0.0 && (others - stated).abs() <= others * 0.02 {
            reading.note(format_args!("skipped {name}, which sums up the files"));
            let kept: Vec<usize> = (0..self.names.len()).filter(|&at| at != total).collect();
            self.names = self.names.select(&kept);
            self.lines.remove(total);
        } else {
            reading
                .warn(format_args!("{name} does not sum up the other files, so it counts as one"));
        }
    }

    /// What it says of `input`'s files, which have `copies` and `max_copies` where it is silent.
    pub fn apply(
        mut self,
        reading: &Reading<'_>,
        input: &mut Input,
        max_copies: Option<u32>,
    ) -> Result<()> {
        let mut given = take(&mut self.given);
        self.spread_patterns(&mut given, &input.files, reading)?;
        let column = |fact: usize, default: u64| {
            let has_any = given.iter().any(|line| line.fact(fact).is_some());
            has_any.then(|| given.iter().map(move |line| line.fact(fact).unwrap_or(default)))
        };
        let counts = |fact, default: u32| {
            column(fact, default.into()).map(|column| column.map(|count| count as u32).collect())
        };
        let sizes: Option<Vec<u64>> = column(0, 1).map(heap::collect);
        let mut total = 0u64;
        for (&size, line) in sizes.iter().flatten().zip(&given) {
            total = total.checked_add(size).ok_or_else(|| {
                let error = Error::new("the sizes add up to over 18446744073709551615");
                if line.number > 0 { error.on_line(line.number.into()) } else { error }
            })?;
        }
        let lacking = || input.files.iter().zip(&given).filter(|it| it.1.fact(0).is_none());
        if sizes.is_some() && lacking().next().is_some() {
            let names = some_of(lacking().map(|(name, _)| quoted(name)));
            reading.warn(format_args!(
                "these files have no size, so each counts as 1, unless a line for * gives one: {names}"
            ));
        }
        input.in_bytes |= self.in_bytes;
        input.listed = Listed {
            sizes,
            copies: counts(1, input.copies),
            max_copies: counts(2, max_copies.unwrap_or(u32::MAX)),
            lines: given.iter().map(|line| line.number).collect(),
            source: Some(reading.source.clone()),
        };
        Ok(())
    }

    /// Fills what each file's own line leaves open. A pattern gives way to one that fits only some of
    /// its files, so the order of the lines makes no difference.
    fn spread_patterns(
        &self,
        given: &mut [Line],
        names: &Names,
        reading: &Reading<'_>,
    ) -> Result<()> {
        let patterns = Patterns::new(reading, names);
        let (mut fitting, mut matches) = (Vec::new(), 0);
        for (pattern, line) in &self.patterns {
            let mut files =
                patterns.fitting(pattern).map_err(|it| it.on_line(line.number.into()))?;
            matches += files.len();
            patterns.check_matches(matches).map_err(|it| it.on_line(line.number.into()))?;
            files.sort_unstable();
            fitting.push((files, pattern, line));
        }
        fitting.sort_by_key(|(files, ..)| files.len());
        let mut nested = HashMap::new();
        let mut is_within = |inner: usize, outer: usize| {
            let [some, all] = [inner, outer].map(|at| &fitting[at].0);
            *nested.entry((inner, outer)).or_insert_with(|| {
                some.len() < all.len() && some.iter().all(|file| all.binary_search(file).is_ok())
            })
        };
        for (fact, heading) in FACTS.into_iter().enumerate() {
            // The pattern that gave each file this fact.
            let mut givers = heap::filled(None, if fitting.is_empty() { 0 } else { given.len() });
            for (at, (files, pattern, line)) in fitting.iter().enumerate() {
                let Some(value) = line.fact(fact) else { continue };
                for &file in files {
                    let own = &mut given[file];
                    match (own.fact(fact), givers[file].map(|at: u32| at as usize)) {
                        (None, _) => {
                            givers[file] = Some(at as u32);
                            own.set(fact, value);
                            if own.number == 0 || fact == 1 {
                                own.number = line.number;
                            }
                        }
                        (Some(other), Some(first)) if other != value && !is_within(first, at) => {
                            let [file, first, second] =
                                [&names[file], fitting[first].1, pattern].map(quoted);
                            let cause = format!(
                                "{file} fits both {first} and {second}, which differ in {heading}"
                            );
                            return Err(Error::new(cause)
                                .on_line(line.number.into())
                                .hint("add a line for the files that fit both"));
                        }
                        _ => {}
                    }
                }
            }
        }
        Ok(())
    }
}

fn copies(number: Number) -> Verdict<u32> {
    match number.count()? {
        0 => Err("is too few, since every file is kept; give 1 or more"),
        count => Ok(count),
    }
}

impl Input {
    /// The line of `--catalog` for `file`, or for the pattern that gave it its copies.
    pub fn catalog_origin(&self, file: usize) -> Option<Origin> {
        let source = self.listed.source.as_ref()?;
        let (line, text) = (u64::from(self.listed.lines[file]), self.files[file].to_owned());
        (line > 0).then(|| Origin {
            file: source.to_string(),
            line,
            text,
            is_row: source.is_exact(),
        })
    }
}
