//! The demand: summed exactly, sorted by name, and made whole.

mod scale;
mod sums;

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

use super::decimal::Decimal;
use super::decode;
use super::error::{Error, Result, quoted, some_of};
use super::names::{Matcher, Names, folded, is_total};
use super::number::{Number, Verdict};
use super::roster::Roster;
use super::shape::{self, Headings, Layout, Side, Sink};
use super::source::{Reading, Role};
use crate::{MAX_CELLS, MAX_FILES};
pub use scale::make_whole;
use sums::Sums;

const READS: Headings = Headings {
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
        "gets",
        "downloads",
        "plays",
        "accesses",
        "qps",
        "rps",
        "frequency",
        "popularity",
        "value",
    ],
};

const WRITES: Headings = Headings {
    values: &["writes", "puts", "updates", "requests", "count", "weight", "rate", "share", "value"],
    ..READS
};

#[derive(Debug)]
pub struct Demand {
    pub files: Names,
    /// Sites by files, as the bits of [`Decimal`]s until [`make_whole`] has seen them.
    pub amounts: Vec<u64>,
}

pub fn read(reading: &Reading<'_>, roster: &Roster) -> Result<Demand> {
    let mut asked = Asked {
        headings: if reading.role == Role::Writes { &WRITES } else { &READS },
        roster,
        sites: Matcher::of(reading, "site", &roster.all),
        files: Names::default(),
        last_file: 0,
        sums: Sums::new(roster.chosen()),
        seen: vec![false; roster.all.len()],
    };
    let layout = shape::read(decode::open(reading)?, reading, &mut asked)?;
    asked.report(layout, reading)?;
    let Asked { mut files, mut sums, .. } = asked;
    let mut order = files.order();
    sums.widen(files.len());
    if !reading.source.is_exact()
        && let Some(total) = total_among(&files, &sums, reading)
    {
        order.retain(|&file| file != total);
    }
    check_size(roster.chosen(), order.len())?;
    files = files.select(&order);
    Ok(Demand { files, amounts: sums.into_columns(&order) })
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
    headings: &'static Headings,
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
    fn headings(&self) -> &'static Headings {
        self.headings
    }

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
            return check_size(self.sums.rows().len(), self.last_file.max(1))
                .map(|()| Some(self.last_file));
        }
        match self.sites.find(name)? {
            Some(site) => self.unnamed(side, site).map(Some),
            None if is_total(name) && !self.sites.is_exact => Ok(None),
            None => Err(self.sites.unknown(name)),
        }
    }

    /// Rows without names follow the RTT table's, and columns are `f1`, `f2` and so on.
    fn unnamed(&mut self, side: Side, position: usize) -> Result<usize> {
        if side == Side::Target {
            self.named(side, &format!("f{}", position + 1))?;
        } else {
            *self.seen.get_mut(position).ok_or_else(|| mismatch(self.roster))? = true;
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

impl Asked<'_> {
    fn report(&self, layout: Layout, reading: &Reading<'_>) -> Result<()> {
        let noun = if reading.role == Role::Writes { "writes" } else { "demand" };
        if !self.seen.contains(&true) {
            let verb = if reading.role == Role::Writes { "are" } else { "is" };
            return Err(Error::new(format_args!("there {verb} no {noun} in it")));
        }
        match layout {
            Layout::Grid { unnamed_rows: Some(_), .. } if self.seen.contains(&false) => {
                return Err(mismatch(self.roster));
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
        for (sites, what) in [
            (sites(true), format!("dropped the {noun} of")),
            (sites(false), format!("has no {noun} for")),
        ] {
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
            reading.warn(format_args!("these are different files, though spelt alike: {twins}"));
        }
    }
}

fn mismatch(roster: &Roster) -> Error {
    let sites = roster.all.len();
    Error::new(format_args!("the rows have no names, so there must be {sites}, one for each site"))
        .hint("start each row with its site")
}

/// The column that is named as a total and, at every site, is the sum or mean of the others.
fn total_among(files: &Names, sums: &Sums, reading: &Reading<'_>) -> Option<usize> {
    let total =
        (0..files.len()).rfind(|&file| is_total(&files[file])).filter(|_| files.len() > 1)?;
    let adds_up = |divisor: usize| {
        sums.rows().all(|row| {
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
