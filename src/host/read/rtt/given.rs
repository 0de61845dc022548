//! Collects RTTs, and decides which names are one site.

use std::collections::BTreeMap;

use super::{MISSING, Samples, Table, UNLINKED};
use crate::host::read::error::{Error, Result, quoted};
use crate::host::read::names::{Names, folded, is_total, plain, report_spellings};
use crate::host::read::number::{Number, Unit, Verdict};
use crate::host::read::shape::{Headings, Side, Sink};
use crate::host::read::source::Reading;
use crate::host::text;
use crate::host::wording::spelt;
use crate::{MAX_SITES, Micros};

const HEADINGS: Headings = Headings {
    readers: &[
        "from", "source", "src", "origin", "reader", "prober", "probe", "vantage", "agent",
        "monitor", "client", "local", "site",
    ],
    targets: &["to", "destination", "dest", "dst", "target", "holder", "server", "peer", "remote"],
    values: &[
        "avg", "mean", "average", "median", "p50", "rtt", "latency", "ping", "delay", "value",
    ],
};

/// From, to, and the RTT.
type Sample = (u16, u16, Micros);

/// The RTTs as the file gives them, under every spelling of a name.
#[derive(Debug, Default)]
pub struct Given {
    names: Names,
    /// A row is as long as its last RTT needs, and is absent for a name that heads none.
    rows: Vec<Option<Vec<Micros>>>,
    row_order: Vec<usize>,
    /// How many names head a column, and whether each does.
    columns: (usize, Vec<bool>),
    unit: Option<Unit>,
    unit_assumed: bool,
    /// How to combine samples, and those so far, until all are read.
    samples: Option<(Samples, Vec<Sample>)>,
    /// The error for a table that matters which way round it is, when its headings do not say.
    pub doubt: Option<Error>,
}

impl Sink for Given {
    fn headings(&self) -> &'static Headings {
        &HEADINGS
    }

    fn is_site(&self, name: &str) -> bool {
        self.names.position(name).is_some() || {
            let key = folded(name);
            self.names.iter().any(|other| folded(other) == key)
        }
    }

    fn named(&mut self, side: Side, name: &str) -> Result<Option<usize>> {
        let index = self.names.add(name);
        self.unnamed(side, index).map(Some)
    }

    /// A row without a name is that of the column in its position, and the other way round.
    fn unnamed(&mut self, side: Side, index: usize) -> Result<usize> {
        let (columns, is_column) = &mut self.columns;
        if index >= self.rows.len() {
            self.rows.resize(index + 1, None);
            is_column.resize(index + 1, false);
        }
        match side {
            Side::Reader if self.rows[index].is_none() => {
                self.rows[index] = Some(Vec::new());
                self.row_order.push(index);
            }
            Side::Reader => {}
            Side::Target => {
                *columns += usize::from(!std::mem::replace(&mut is_column[index], true))
            }
        }
        // One more on each side may be a total.
        if self.row_order.len().max(*columns) > MAX_SITES + 1 { Err(too_many()) } else { Ok(index) }
    }

    fn value(&mut self, from: usize, to: usize, number: Number) -> Verdict<()> {
        let rtt = self.micros(number)?;
        self.run(from, to, &[rtt])
    }

    fn no_link(&mut self, from: usize, to: usize) -> Option<Verdict<()>> {
        Some(self.set(from, to, UNLINKED))
    }

    fn take_unit(&mut self, unit: Unit, heading: &str, reading: &Reading<'_>) {
        let heading = quoted(heading);
        if *self.unit.get_or_insert(unit) != unit {
            let flag = spelt("--rtt-unit");
            reading.warn(format_args!("{flag} overrides the unit of the heading {heading}"));
        } else if unit != Unit::MILLISECONDS {
            reading.note(format_args!("took the unit from the heading {heading}"));
        }
    }

    fn doubt_direction(&mut self, error: Error) {
        self.doubt = Some(error);
    }
}

impl Given {
    pub fn new(unit: Option<Unit>, samples: Option<Samples>) -> Self {
        Self { unit, samples: samples.map(|how| (how, Vec::new())), ..Self::default() }
    }

    pub fn micros(&mut self, number: Number) -> Verdict<Micros> {
        let is_assumed = self.unit.or(number.unit).is_none();
        self.unit_assumed |= is_assumed;
        number.micros(self.unit.unwrap_or(Unit::MILLISECONDS)).map_err(|is| {
            if is_assumed && number.micros(Unit::NANOSECONDS).is_ok() {
                "ms is over the limit of 16.777 s; if it is in microseconds, give --rtt-unit=us, \
                 or in nanoseconds, --rtt-unit=ns"
            } else {
                is
            }
        })
    }

    /// Takes the RTTs of one run of measurements, which are at least one. Unless samples are to be
    /// combined, their mean counts.
    pub fn run(&mut self, from: usize, to: usize, rtts: &[Micros]) -> Verdict<()> {
        match (&mut self.samples, rtts) {
            // There are at most twice as many names as sites.
            (Some((_, samples)), _) => {
                samples.extend(rtts.iter().map(|&rtt| (from as u16, to as u16, rtt)))
            }
            (None, &[rtt]) => self.set(from, to, rtt)?,
            (None, _) => self.set(from, to, Samples::Mean.combine(rtts))?,
        }
        Ok(())
    }

    fn set(&mut self, from: usize, to: usize, rtt: Micros) -> Verdict<()> {
        match std::mem::replace(self.cell(from, to), rtt) {
            before if before == MISSING || before == rtt => Ok(()),
            _ => Err("is a second RTT for this pair of sites; --samples=median combines them, \
                      as do mean, min, max and a percentile such as p95"),
        }
    }

    fn cell(&mut self, from: usize, to: usize) -> &mut Micros {
        let row = self.rows[from].get_or_insert_default();
        row.resize(row.len().max(to + 1), MISSING);
        &mut row[to]
    }

    /// One sample that had an answer outweighs any that say there is no link.
    fn combine_samples(&mut self, reading: &Reading<'_>) {
        let Some((how, mut samples)) = self.samples.take() else {
            return;
        };
        samples.sort_unstable();
        let mut combined = 0;
        for pair in samples.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let rtts: Vec<Micros> = pair.iter().map(|sample| sample.2).collect();
            *self.cell(pair[0].0.into(), pair[0].1.into()) = how.combine(&rtts);
            combined += usize::from(rtts.len() > 1);
        }
        if combined > 0 {
            reading.note(format_args!("combined the samples of {}", text::count(combined, "pair")));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.row_order.is_empty()
    }

    fn get(&self, from: usize, to: usize) -> Option<Micros> {
        self.rows[from].as_ref()?.get(to).copied().filter(|&rtt| rtt != MISSING)
    }

    fn is_far_from_itself(&self, name: usize) -> bool {
        let others = (0..self.names.len()).filter(|&to| to != name);
        let nearest = others.filter_map(|to| self.get(name, to)).min();
        self.get(name, name).is_some_and(|own| own > 0 && Some(own) >= nearest)
    }

    /// Checks that a grid which lacks names on a side is square, and names one that has none.
    pub fn name_by_position(
        &mut self,
        rows: Option<usize>,
        columns: Option<usize>,
        reading: &Reading<'_>,
    ) -> Result<()> {
        let (height, width) = (self.row_order.len(), self.columns.0);
        if rows.or(columns).is_some() && height != width {
            let cause = format!("the table has {height} rows and {width} columns of RTTs");
            return Err(
                Error::new(cause).hint("it must be square, or name both its rows and its columns")
            );
        }
        if rows.and(columns).is_some() {
            self.names = (0..height).map(|site| format!("n{site}")).collect();
            reading.note(format_args!("has no names, so its sites are n0 to n{}", height - 1));
        }
        Ok(())
    }

    /// The name that stands for each: the commonest of those that differ only in spelling, unless making
    /// them one would give a pair two RTTs. Totals have none.
    fn identities(&self, order: &[usize]) -> Vec<Option<usize>> {
        let mut alike = BTreeMap::<String, Vec<usize>>::new();
        order
            .iter()
            .for_each(|&name| alike.entry(folded(&self.names[name])).or_default().push(name));
        let mut identities: Vec<_> = (0..order.len()).map(Some).collect();
        for group in alike.values() {
            let count = |rtt: &dyn Fn(usize) -> Option<Micros>| {
                group.iter().filter_map(|&name| rtt(name)).count()
            };
            let within =
                || group.iter().map(|&from| count(&|to| self.get(from, to))).sum::<usize>();
            let clashes = |other| {
                count(&|name| self.get(name, other)).max(count(&|name| self.get(other, name))) > 1
            };
            if group.len() > 1 && within() <= 1 && !order.iter().copied().any(clashes) {
                let uses = |name: usize| order.iter().filter_map(|&to| self.get(name, to)).count();
                let is_plain = |name: usize| self.names[name].chars().all(|it| plain(it) == it);
                let commonest =
                    group.iter().copied().rev().max_by_key(|&name| (uses(name), is_plain(name)));
                group.iter().for_each(|&name| identities[name] = commonest);
            }
            // A site of that name is on both sides, and is nearest to itself.
            if let [name] = group[..]
                && is_total(&self.names[name])
                && (self.rows[name].is_none()
                    || !self.columns.1[name]
                    || self.is_far_from_itself(name))
            {
                identities[name] = None;
            }
        }
        identities
    }

    pub fn into_table(mut self, reading: &Reading<'_>) -> Result<Table> {
        self.combine_samples(reading);
        let mut order = std::mem::take(&mut self.row_order);
        order.extend((0..self.names.len()).filter(|&name| self.rows[name].is_none()));
        let identities = self.identities(&order);
        let mut sites = Names::default();
        let mut site_of = vec![None; order.len()];
        for &name in &order {
            site_of[name] = identities[name].map(|identity| sites.add(&self.names[identity]));
            if site_of[name].is_none() {
                reading.note(format_args!(
                    "skipped {}, which is not a site",
                    quoted(&self.names[name])
                ));
            }
        }
        let spellings =
            order.iter().filter_map(|&name| Some((&self.names[name], &sites[site_of[name]?])));
        report_spellings(reading, spellings.filter(|(typed, name)| typed != name));
        match sites.len() {
            0 => return Err(Error::new("there are no RTTs in it")),
            1..=MAX_SITES => {}
            _ => return Err(too_many()),
        }
        let rtt = vec![MISSING; sites.len() * sites.len()];
        let mut table = Table { sites, rtt, unit_assumed: self.unit_assumed };
        for (row, from) in self.rows.into_iter().zip(&site_of) {
            for (rtt, to) in row.into_iter().flatten().zip(&site_of) {
                if let Some((from, to)) = from.zip(*to).filter(|_| rtt != MISSING) {
                    table.set(from, to, rtt);
                }
            }
        }
        Ok(table)
    }
}

pub fn too_many() -> Error {
    Error::new(format_args!("there are more sites than the limit of {MAX_SITES}"))
}
