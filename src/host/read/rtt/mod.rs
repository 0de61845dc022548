//! The RTT table: collected as given, checked, and then completed.

mod checks;
mod complete;
mod given;
mod graph;
mod ping;
mod samples;

use super::decode::{self, Content};
use super::error::{Result, quoted, some_of};
use super::names::Names;
use super::number::Unit;
use super::options::{Gaps, Options, TimeUnit};
use super::shape::{self, Layout};
use super::source::Reading;
use crate::{MAX_RTT, Micros, NO_LIMIT, NO_LINK};
use given::Given;
use graph::Found;
pub use samples::Samples;

/// Where no RTT is known.
const MISSING: Micros = NO_LIMIT;
/// Where there is known to be no link. Like [`MISSING`], it is over [`MAX_RTT`].
const UNLINKED: Micros = MISSING - 1;

/// A square table, with its sites in the order of the file's rows.
#[derive(Debug)]
pub struct Table {
    pub sites: Names,
    rtt: Vec<Micros>,
    /// Whether the unit was only assumed.
    unit_assumed: bool,
}

impl Table {
    pub fn read(reading: &Reading<'_>, options: &Options) -> Result<Self> {
        let unit = options.rtt_unit.map(|unit| match unit {
            TimeUnit::S => Unit::SECONDS,
            TimeUnit::Ms => Unit::MILLISECONDS,
            TimeUnit::Us => Unit::MICROSECONDS,
            TimeUnit::Ns => Unit::NANOSECONDS,
        });
        let mut given = Given::new(unit, options.samples);
        match graph::find(decode::open(reading)?)? {
            Found::Graph(graph) => {
                graph.feed(&mut given, options.gaps.contains(&Gaps::Estimate), reading)?
            }
            Found::Other(Content::Folder) => ping::read(reading, &mut given)?,
            Found::Other(content) => {
                let layout = shape::read(content, reading, &mut given)?;
                if let Layout::Grid { unnamed_rows, unnamed_columns } = layout {
                    given.name_by_position(unnamed_rows, unnamed_columns, reading)?;
                }
            }
        }
        let doubt = given.doubt.take().filter(|_| options.symmetric.is_none());
        let mut table = given.into_table(reading)?;
        let all: Vec<usize> = (0..table.sites.len()).collect();
        // Where both ways agree, or there is one way alone, it does not matter which is which.
        let differs = |(a, b)| {
            table.get(a, b) != table.get(b, a) && table.get(a, b).max(table.get(b, a)) != MISSING
        };
        if let Some(doubt) = doubt.filter(|_| pairs(&all).any(differs)) {
            return Err(doubt);
        }
        let unlinked = pairs(&all).filter(|&(from, to)| table.get(from, to) == UNLINKED);
        let unlinked = some_of(unlinked.map(|pair| table.pair(pair)));
        if !unlinked.is_empty() {
            reading.note(format_args!("there is no link from {unlinked}"));
        }
        if !reading.source.is_exact() && table.clear_zero_triangle() {
            reading.note("one triangle of the table is all 0, which was taken as not measured");
        }
        Ok(table)
    }

    /// Makes gaps of a triangle that is all 0 while the other is not, as numerical tools leave it.
    fn clear_zero_triangle(&mut self) -> bool {
        let all: Vec<usize> = (0..self.sites.len()).collect();
        let triangle = |upper: bool| pairs(&all).filter(move |(from, to)| (from < to) == upper);
        let is_zero = |upper| triangle(upper).all(|(from, to)| self.get(from, to) == 0);
        let (upper, lower) = (is_zero(true), is_zero(false));
        let is_unfilled = all.len() > 2 && upper != lower;
        if is_unfilled {
            triangle(upper).for_each(|(from, to)| self.set(from, to, MISSING));
        }
        is_unfilled
    }

    /// Widens the table to `sites`, which start with its own. The others have no RTTs yet.
    pub fn add_sites(&mut self, sites: Names) {
        let (before, after) = (self.sites.len(), sites.len());
        if after > before {
            let mut rtt = vec![MISSING; after * after];
            for (wide, row) in rtt.chunks_mut(after).zip(self.rtt.chunks(before)) {
                wide[..before].copy_from_slice(row);
            }
            (self.sites, self.rtt) = (sites, rtt);
        }
    }

    /// The RTTs between `sites`, in that order.
    pub fn select(&self, sites: &[usize]) -> Vec<Micros> {
        let rtt = |from, to| match self.get(from, to) {
            _ if from == to => 0,
            rtt @ ..=MAX_RTT => rtt,
            _ => NO_LINK,
        };
        let row = |from| sites.iter().map(move |&to| rtt(from, to));
        sites.iter().copied().flat_map(row).collect()
    }

    fn get(&self, from: usize, to: usize) -> Micros {
        self.rtt[from * self.sites.len() + to]
    }

    fn set(&mut self, from: usize, to: usize, rtt: Micros) {
        self.rtt[from * self.sites.len() + to] = rtt;
    }

    fn pair(&self, (from, to): (usize, usize)) -> String {
        format!("{} to {}", quoted(&self.sites[from]), quoted(&self.sites[to]))
    }
}

/// Every ordered pair of two different `sites`.
fn pairs(sites: &[usize]) -> impl Iterator<Item = (usize, usize)> + Clone {
    let from = |&from| sites.iter().filter(move |&&to| to != from).map(move |&to| (from, to));
    sites.iter().flat_map(from)
}
