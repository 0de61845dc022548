//! The demand: summed exactly, sorted by name, and made whole.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use geoplace::{MAX_CELLS, MAX_FILES, MAX_WEIGHT, Weight};
use hashbrown::DefaultHashBuilder;

use super::decimal::Decimal;
use super::decode;
use super::error::{Error, Result, counted, quoted, some_of};
use super::names::{Matcher, Names, folded, is_total};
use super::number::{Number, Verdict};
use super::shape::{self, Headings, Layout, Side, Sink};
use super::sites::Roster;
use super::source::Reading;

#[derive(Debug)]
pub struct Demand {
    pub files: Names,
    pub weights: Vec<Weight>,
    pub scaled: bool,
}

pub fn read(reading: &Reading<'_>, roster: &Roster) -> Result<Demand> {
    let mut asked = Asked {
        roster,
        sites: roster.matcher(),
        files: Names::default(),
        last_file: 0,
        sums: Sums { rows: roster.chosen(), ..Sums::default() },
        seen: vec![false; roster.all.len()],
    };
    let layout = shape::read(decode::open(reading)?, reading, &mut asked)?;
    asked.report(layout, reading)?;
    let Asked { mut files, mut sums, .. } = asked;
    let mut order = files.order();
    sums.widen(files.len());
    if let Some(total) = total_among(&files, &sums, reading) {
        order.retain(|&file| file != total);
    }
    check_size(roster.chosen(), order.len())?;
    files = files.select(&order);
    let mut weights = sums.into_columns(&order);
    let scaled = make_whole(&mut weights, reading);
    Ok(Demand { files, weights, scaled })
}

/// Refuses a number of files that the core would.
pub fn check_size(sites: usize, files: usize) -> Result<()> {
    match files {
        0 => Err(Error::new("there are no files in it")),
        _ if files > MAX_FILES => {
            Err(Error::new(format_args!("there are more files than the limit of {MAX_FILES}")))
        }
        _ if files.saturating_mul(sites) > MAX_CELLS => {
            let most = MAX_CELLS / sites;
            Err(Error::new(format_args!(
                "there are more files than the limit of {most} on {sites} sites"
            ))
            .hint(format_args!("sites times files may be up to {MAX_CELLS}")))
        }
        _ => Ok(()),
    }
}

/// The demand as the file gives it.
struct Asked<'a> {
    roster: &'a Roster,
    sites: Matcher<'a>,
    /// In the order that they were met.
    files: Names,
    last_file: usize,
    sums: Sums,
    /// Whether each site of the roster was named.
    seen: Vec<bool>,
}

impl Sink for Asked<'_> {
    const HEADINGS: Headings = Headings {
        readers: &[
            "site",
            "reader",
            "region",
            "location",
            "datacenter",
            "dc",
            "pop",
            "node",
            "cluster",
            "from",
            "source",
            "client",
        ],
        targets: &[
            "file",
            "filename",
            "object",
            "shard",
            "partition",
            "bucket",
            "key",
            "title",
            "item",
            "asset",
            "content",
            "path",
            "url",
        ],
        values: &[
            "requests",
            "count",
            "reads",
            "hits",
            "demand",
            "weight",
            "rate",
            "probability",
            "share",
            "views",
            "value",
        ],
    };

    fn is_site(&self, name: &str) -> bool {
        self.sites.knows(name)
    }

    #[inline]
    fn named(&mut self, side: Side, name: &str) -> Result<Option<usize>> {
        if side == Side::Target {
            // A list that is sorted either way names the same file again, or the next.
            let likely =
                (self.last_file..self.files.len()).take(2).find(|&file| &self.files[file] == name);
            self.last_file = likely.unwrap_or_else(|| self.files.add(name));
            // One more than the limit may be a total.
            return check_size(self.sums.rows, self.last_file.max(1))
                .map(|()| Some(self.last_file));
        }
        match self.sites.find(name)? {
            Some(site) => self.unnamed(side, site).map(Some),
            None if is_total(name) => Ok(None),
            None => Err(self.sites.unknown(name)),
        }
    }

    /// Rows without names follow the RTT table's, and columns are `f1`, `f2` and so on.
    fn unnamed(&mut self, side: Side, position: usize) -> Result<usize> {
        if side == Side::Target {
            self.named(side, &format!("f{}", position + 1))?;
        } else {
            *self.seen.get_mut(position).ok_or_else(|| self.roster.mismatch())? = true;
        }
        Ok(position)
    }

    #[inline]
    fn value(&mut self, reader: usize, file: usize, number: Number) -> Verdict<()> {
        let amount = number.amount()?;
        if let Some(site) = self.roster.site(reader) {
            self.sums.add(site, file, amount, self.files.len());
        }
        Ok(())
    }
}

impl Roster {
    fn mismatch(&self) -> Error {
        let cause = format!(
            "the rows have no names, so there must be {}, one for each site",
            self.all.len()
        );
        Error::new(cause).hint("start each row with its site")
    }
}

impl Asked<'_> {
    fn report(&self, layout: Layout, reading: &Reading<'_>) -> Result<()> {
        if !self.seen.contains(&true) {
            return Err(Error::new("there is no demand in it"));
        }
        match layout {
            Layout::Grid { unnamed_rows: Some(_), .. } if self.seen.contains(&false) => {
                return Err(self.roster.mismatch());
            }
            Layout::Grid { unnamed_rows: Some(_), .. } => {
                reading.note("its rows have no names, so they follow the RTT table's")
            }
            Layout::Grid { .. } => {}
            Layout::List => self.report_lookalikes(reading),
        }
        if let Layout::Grid { unnamed_columns: Some(files), .. } = layout {
            reading.note(format_args!("has no header, so its files are f1 to f{files}"));
        }
        self.sites.report(reading);
        let sites = |seen: bool| {
            let is_odd =
                |&site: &usize| self.seen[site] == seen && self.roster.site(site).is_some() != seen;
            some_of((0..self.seen.len()).filter(is_odd).map(|site| quoted(&self.roster.all[site])))
        };
        for (sites, what) in
            [(sites(true), "dropped the demand of"), (sites(false), "has no demand for")]
        {
            if !sites.is_empty() {
                reading.note(format_args!("{what} {sites}"));
            }
        }
        Ok(())
    }

    /// In a list, where names recur, one may have been typed in two ways.
    fn report_lookalikes(&self, reading: &Reading<'_>) {
        let hasher = DefaultHashBuilder::default();
        let keys = self.files.iter().map(|name| hasher.hash_one(folded(name)));
        let mut keys: Vec<(u64, usize)> = keys.zip(0..).collect();
        keys.sort_unstable();
        let alike = keys.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let twins: BTreeSet<_> =
            alike.map(|pair| (&self.files[pair[0].1], &self.files[pair[1].1])).collect();
        if !twins.is_empty() {
            let twins =
                some_of(twins.iter().map(|(a, b)| format!("{} and {}", quoted(a), quoted(b))));
            reading.note(format_args!("these are different files, though spelt alike: {twins}"));
        }
    }
}

/// A table of [`Decimal`] sums that gains columns as files are met, in place.
#[derive(Debug, Default)]
struct Sums {
    rows: usize,
    width: usize,
    cells: Vec<u64>,
    /// Amounts for columns that the table lacks so far. Widening moves every row, so it waits until
    /// they are many; and a list that is past the limits is refused before it takes a table's memory.
    waiting: Vec<(u32, u32, Decimal)>,
}

impl Sums {
    #[inline]
    fn add(&mut self, row: usize, column: usize, amount: Decimal, columns: usize) {
        if column < self.width {
            let cell = &mut self.cells[row * self.width + column];
            *cell = (Decimal(*cell) + amount).0;
            return;
        }
        self.waiting.push((row as u32, column as u32, amount));
        if self.width == 0 || self.waiting.len() > self.rows * columns / 12 {
            self.widen(columns);
        }
    }

    fn widen(&mut self, width: usize) {
        let before = std::mem::replace(&mut self.width, width);
        if before == 0 {
            // Fresh zeros take no memory until they are written.
            self.cells = vec![0; self.rows * width];
        } else if width > before {
            self.cells.reserve_exact(self.rows * (width - before));
            self.cells.resize(self.rows * width, 0);
            for row in (0..self.rows).rev() {
                self.cells.copy_within(row * before..(row + 1) * before, row * width);
                self.cells[row * width + before..(row + 1) * width].fill(0);
            }
        }
        for (row, column, amount) in std::mem::take(&mut self.waiting) {
            self.add(row as usize, column as usize, amount, width);
        }
    }

    /// The table of just these `columns`, in this order.
    fn into_columns(mut self, columns: &[usize]) -> Vec<u64> {
        let mut sorted = Vec::with_capacity(columns.len());
        for row in 0..self.rows {
            sorted.clear();
            sorted.extend(columns.iter().map(|column| self.cells[row * self.width + column]));
            self.cells[row * columns.len()..][..columns.len()].copy_from_slice(&sorted);
        }
        self.cells.truncate(self.rows * columns.len());
        self.cells
    }
}

/// The column that is named as a total and, at every site, is the sum or mean of the others.
fn total_among(files: &Names, sums: &Sums, reading: &Reading<'_>) -> Option<usize> {
    let total =
        (0..files.len()).rfind(|&file| is_total(&files[file])).filter(|_| files.len() > 1)?;
    let adds_up = |divisor: usize| {
        sums.cells.chunks(sums.width).all(|row| {
            let stated = Decimal(row[total]);
            let all = row.iter().fold(Decimal(0), |sum, &cell| sum + Decimal(cell));
            let others = (all.to_f64() - stated.to_f64()) / divisor as f64;
            // The cells of a spreadsheet are often rounded, each on its own.
            (others - stated.to_f64()).abs() <= others * 0.02
        })
    };
    let name = quoted(&files[total]);
    let is_mean = matches!(&*folded(&files[total]), "average" | "mean");
    if adds_up(if is_mean { files.len() - 1 } else { 1 }) {
        reading.note(format_args!("skipped {name}, which sums up the files"));
        Some(total)
    } else {
        reading.warn(format_args!("{name} does not sum up the other files, so it counts as one"));
        None
    }
}

/// Turns [`Decimal`]s into weights, and returns whether that took scaling.
fn make_whole(cells: &mut [u64], reading: &Reading<'_>) -> bool {
    // Only whole numbers have bits that add up to so little.
    match cells.iter().fold(0, |sum: u64, &cell| sum.saturating_add(cell)) {
        0 => reading.warn("nothing is asked for, so every placement has an average of 0"),
        1..=MAX_WEIGHT => {}
        _ => return scale(cells, reading),
    }
    false
}

/// Scales by the least power of ten that makes every cell whole or, where their total would then be
/// over [`MAX_WEIGHT`], by the greatest that keeps it within. Returns whether any number changed.
fn scale(cells: &mut [u64], reading: &Reading<'_>) -> bool {
    let amounts = || cells.iter().map(|&cell| Decimal(cell));
    let places = amounts().map(Decimal::places).max().unwrap_or(0);
    let order = amounts().map(Decimal::order).max().unwrap_or(0);
    // Any higher, and the largest cell alone is over the limit.
    let mut power = places.min(MAX_WEIGHT.ilog10() as i32 + 1 - order);
    while amounts().map(|amount| amount.rounded(power)).fold(0, u64::saturating_add) > MAX_WEIGHT {
        power -= 1;
    }
    let mut lost = 0;
    for cell in cells.iter_mut().filter(|cell| **cell != 0) {
        *cell = Decimal(*cell).rounded(power);
        lost += usize::from(*cell == 0);
    }
    let rounding = match lost {
        _ if power == places => String::new(),
        0 => ", with rounding".into(),
        _ => format!(", which rounds {} to 0", counted(lost, "cell")),
    };
    let scaled = (power, places) != (0, 0);
    if scaled {
        reading.note(format_args!("scaled the demand by 1e{power} to whole weights{rounding}"));
    }
    scaled
}
