//! The demand: summed exactly, sorted by name, and made whole.

mod scale;
mod sums;

use std::collections::BTreeSet;
use std::ops::Range;

use super::decimal::Decimal;
use super::decode;
use super::error::{Error, Result, quoted, some_of};
use super::names::{BATCH, Folding, Matcher, Names, folded, is_total};
use super::number::{Number, Verdict};
use super::roster::Roster;
use super::shape::{self, Headings, Layout, Side, Sink};
use super::source::{Reading, Role};
use crate::Bulk;
use crate::host::tables::Weights;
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
    /// They are the bits of [`Decimal`]s until [`make_whole`] has seen them.
    pub amounts: Weights,
}

pub fn read(reading: &Reading<'_>, roster: &Roster) -> Result<Demand> {
    let mut asked = Asked {
        headings: if reading.role == Role::Writes { &WRITES } else { &READS },
        roster,
        sites: Matcher::of(reading, "site", &roster.all),
        files: Names::default(),
        last_file: 0,
        batch: Batch::default(),
        sums: Sums::new(roster.chosen()),
        seen: vec![false; roster.all.len()],
    };
    let layout = shape::read(decode::open(reading)?, reading, &mut asked)?;
    asked.add_batch()?;
    asked.files.forget_index();
    asked.report(layout, reading)?;
    let Asked { files, sums, .. } = asked;
    let mut order = files.order();
    if !reading.source.is_exact()
        && let Some(total) = total_among(&files, &sums, reading)
    {
        order.retain(|&file| file != total);
    }
    check_size(roster.chosen(), order.len())?;
    let amounts = sums.into_weights(files.len(), &order);
    Ok(Demand { files: files.select(&order), amounts })
}

/// Refuses a number of files that the core would.
pub fn check_size(sites: usize, files: usize) -> Result<()> {
    match files {
        0 => Err(Error::new("there are no files in it")),
        _ if files > Bulk::MAX_FILES => Err(Error::new(format_args!(
            "there are more files than the limit of {}",
            Bulk::MAX_FILES
        ))),
        _ if files.saturating_mul(sites) > Bulk::MAX_CELLS => {
            let most = Bulk::MAX_CELLS / sites;
            Err(Error::new(format_args!(
                "there are more files than the limit of {most} on {sites} sites"
            ))
            .hint(format_args!("sites times files may be up to {}", Bulk::MAX_CELLS)))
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
    batch: Batch,
    sums: Sums,
    /// Whether each site of the roster was named.
    seen: Vec<bool>,
}

/// Lines of a list whose files are yet to be looked up, which is far quicker for many at once.
#[derive(Default)]
struct Batch {
    names: String,
    /// Where each line's name lies, and its site and amount.
    lines: Vec<(Range<usize>, usize, Decimal)>,
}

/// The index of the file on the last line of the batch.
const IN_BATCH: usize = usize::MAX;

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
            return self.file(name).map(Some);
        }
        match self.sites.find(name)? {
            Some(site) => self.unnamed(side, site).map(Some),
            None if is_total(name) && !self.sites.is_exact => Ok(None),
            None => Err(self.sites.unknown(name)),
        }
    }

    #[inline]
    fn listed(&mut self, side: Side, name: &str) -> Result<Option<usize>> {
        if side == Side::Reader {
            return self.named(side, name);
        }
        if self.batch.lines.len() == BATCH {
            self.add_batch()?;
        }
        let Batch { names, lines } = &mut self.batch;
        lines.push((names.len()..names.len() + name.len(), 0, Decimal(0)));
        names.push_str(name);
        Ok(Some(IN_BATCH))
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
        match (self.roster.site(reader), file, self.batch.lines.last_mut()) {
            (Some(site), IN_BATCH, Some(line)) => (line.1, line.2) = (site, amount),
            (Some(site), ..) => self.sums.add(site, file, amount, self.files.len()),
            (None, ..) => {}
        }
        Ok(())
    }
}

impl Asked<'_> {
    #[inline]
    fn file(&mut self, name: &str) -> Result<usize> {
        self.last_file = self.files.add_after(self.last_file, name);
        // One more than the limit may be a total.
        check_size(self.sums.rows, self.last_file.max(1)).map(|()| self.last_file)
    }

    fn add_batch(&mut self) -> Result<()> {
        let Batch { mut names, mut lines } = std::mem::take(&mut self.batch);
        self.files.prepare(lines.iter().map(|(name, ..)| &names[name.clone()]));
        for (name, site, amount) in lines.drain(..) {
            let file = self.file(&names[name])?;
            self.sums.add(site, file, amount, self.files.len());
        }
        names.clear();
        self.batch = Batch { names, lines };
        Ok(())
    }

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
        let twins: BTreeSet<_> = Folding::new(&self.files).twins().collect();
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
    let mut rows = vec![(Decimal(0), Decimal(0)); sums.rows];
    sums.for_each(|row, column, amount| {
        let (all, stated) = rows[row];
        rows[row] = (all + amount, if column == total { stated + amount } else { stated });
    });
    let adds_up = |divisor: usize| {
        rows.iter().all(|(all, stated)| {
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
