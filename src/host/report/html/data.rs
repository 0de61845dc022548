//! What the script needs, as JSON. Sites and files go by number, and times are in microseconds.
//!
//! A table of all routes would be most of a large page. So each reader lists just the holders that it
//! uses, nearest first: its route to a file is the first of them that holds the file.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io;

use serde::Serialize;

use super::layout::Layout;
use super::markup::rounded;
use crate::host::failure::Failure;
use crate::host::read::printable;
use crate::host::report::{Answer, Placed, Report, Route, Routes, Store};
use crate::host::text::{average_ms, percent};
use crate::{Cost, Micros, Site, Weight};

#[derive(Serialize)]
struct Data<'a> {
    geographic: bool,
    sites: Vec<SiteEntry<'a>>,
    /// The sites in the order of the RTT table's rows.
    rows: &'a [usize],
    /// The sites that the reason for "impossible" names.
    blamed: &'a [Site],
    /// The most requested first. Empty where there is no placement.
    files: Vec<FileEntry<'a>>,
    /// By the files' numbers, where there are sizes and where there are writes.
    sizes: Option<Vec<String>>,
    leaders: Option<&'a [Site]>,
}

#[derive(Default, Serialize)]
struct SiteEntry<'a> {
    name: Cow<'a, str>,
    point: [f32; 2],
    failed: bool,
    /// Sets of files, by [`bits`]: the plain copies, those in coded slots, and today's copies.
    held: String,
    mixed: String,
    today: Option<String>,
    /// The holders that it reads from, nearest first, and how long each takes.
    holders: Vec<Site>,
    waits: Vec<Micros>,
    /// The reads that decode: how long they take, the sites that they fetch from, and their files.
    decodes: Vec<(Micros, Vec<Site>, Vec<usize>)>,
}

/// Its number and name, its share of all requests, and its average read in ms if any is served.
#[derive(Serialize)]
struct FileEntry<'a>(usize, Cow<'a, str>, String, Option<String>);

/// JSON that cannot end the `script` element that holds it.
pub fn for_script(report: &Report<'_>, layout: &Layout) -> io::Result<String> {
    let input = report.subject.input;
    let sites = input.sites.iter().zip(&layout.points).map(|(name, point)| SiteEntry {
        name: printable(name),
        point: point.map(|it| it as f32),
        ..SiteEntry::default()
    });
    let mut sites: Vec<_> = sites.collect();
    let (files, blamed) = match &report.answer {
        Answer::Placed(placed) => (add_placement(&placed.store, &mut sites)?, &[][..]),
        Answer::Impossible(why) => (Vec::new(), &why.sites[..]),
        Answer::Undecided => Default::default(),
    };
    let size = |file| report.subject.amount(input.size(file));
    let sizes = input.has_sizes().then(|| (0..files.len()).map(size).collect());
    let leaders = report.placed().and_then(|Placed { reads, .. }| reads.leaders());
    let (geographic, rows) = (layout.is_geographic, &input.row_order);
    let data = Data { geographic, sites, rows, blamed, files, sizes, leaders };
    Ok(serde_json::to_string(&data)?.replace('<', r"\u003c"))
}

/// Fills in what `sites` hold and read, and returns the files.
fn add_placement<'a>(
    store: &Store<'a>,
    sites: &mut [SiteEntry<'a>],
) -> Result<Vec<FileEntry<'a>>, Failure> {
    let (subject, files) = (store.subject, store.subject.problem.files());
    let mut sums: Vec<(Weight, Option<Cost>)> = vec![(0, None); files];
    let all = Routes::new(store)?;
    for (reader, site) in sites.iter_mut().enumerate() {
        let routes = all.of(reader)?;
        site.add_holdings(store, reader);
        site.add_routes(reader, &routes);
        for (file, (route, (weight, cost))) in routes.iter().zip(&mut sums).enumerate() {
            let demand = subject.demand(reader, file);
            *weight += demand;
            if let Some(latency) = route.latency.filter(|_| demand > 0) {
                *cost.get_or_insert(0) += demand * Cost::from(latency);
            }
        }
    }
    let mut order: Vec<_> = (0..files).collect();
    order.sort_by_key(|&file| Reverse(sums[file].0));
    let entry = |file: usize| {
        let (weight, cost) = sums[file];
        let share = percent(weight as f64, subject.problem.read_weight() as f64);
        let average = cost.map(|cost| rounded(average_ms(cost, weight)));
        FileEntry(file, printable(subject.file(file)), share, average)
    };
    Ok(order.into_iter().map(entry).collect())
}

impl SiteEntry<'_> {
    fn add_holdings(&mut self, store: &Store<'_>, site: usize) {
        let files = store.subject.problem.files();
        self.failed = store.failed.contains(&(site as Site));
        self.held = bits(store.holds(site));
        self.mixed = bits(store.mixes(site).flatten().map(|&(file, _)| file));
        self.today = store.subject.input.current.as_ref().map(|today| {
            bits((0..files).filter(|file| today.held.table()[site * files + file] != 0))
        });
    }

    fn add_routes(&mut self, reader: usize, routes: &[Route]) {
        let (mut holders, mut decodes) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for (file, route) in routes.iter().enumerate() {
            match (route.latency, route.holder) {
                (Some(latency), Some(holder)) => _ = holders.insert(holder, latency),
                (Some(latency), None) => {
                    let mut from: Vec<_> = route.recovery.iter().map(|fetch| fetch.site).collect();
                    from.dedup();
                    decodes.entry((latency, from)).or_default().push(file);
                }
                (None, _) => {}
            }
        }
        // Ties go as in `evaluate::route`: to the reader itself, then to the lowest number.
        let mut holders: Vec<_> = holders.into_iter().collect();
        holders.sort_by_key(|&(holder, latency)| (latency, usize::from(holder) != reader));
        (self.holders, self.waits) = holders.into_iter().unzip();
        self.decodes =
            decodes.into_iter().map(|((wait, from), files)| (wait, from, files)).collect();
    }
}

/// A set of files, six to a character: file `j` is bit `j % 6` of character `j / 6`, counted from `?`.
fn bits(files: impl Iterator<Item = usize>) -> String {
    let mut sixes: Vec<u8> = Vec::new();
    for file in files {
        sixes.resize(sixes.len().max(file / 6 + 1), 0);
        sixes[file / 6] |= 1 << (file % 6);
    }
    sixes.into_iter().map(|six| char::from(b'?' + six)).collect()
}
