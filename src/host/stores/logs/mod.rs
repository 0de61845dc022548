//! Access logs, counted as they stream by. Memory grows with the distinct files alone.

mod common;
mod json;
mod lines;
mod request;
mod time;
mod w3c;

use std::collections::BTreeMap;
use std::io::BufRead;

use hashbrown::HashMap;

use super::Result;
use super::grouping::Grouping;
use crate::host::text::{count, percent};
use crate::host::wording::{quoted, spelt};
pub use lines::Format;
use lines::Lines;
use request::Request;
pub use request::{Access, FORWARDED};
pub use time::Time;

/// How to read logs. Each field has the meaning of the flag of its name.
#[derive(Clone, Debug, Default)]
pub struct LogOptions {
    pub grouping: Grouping,
    pub since: Option<Time>,
    pub until: Option<Time>,
    pub forwarders: Vec<String>,
    /// In percent.
    pub max_unreadable: Option<f64>,
}

impl LogOptions {
    /// The flag of the first option that is given and has nothing to act on.
    pub fn first_idle(&self, has_logs: bool, has_listing: bool) -> Option<&'static str> {
        let given = [
            ("--group-depth", matches!(self.grouping, Grouping::Depth(_)) && !has_listing),
            ("--group-pattern", matches!(self.grouping, Grouping::Pattern(_)) && !has_listing),
            ("--since", self.since.is_some()),
            ("--until", self.until.is_some()),
            ("--forwarders", !self.forwarders.is_empty()),
            ("--max-unreadable", self.max_unreadable.is_some()),
        ];
        given.into_iter().find_map(|(flag, is_given)| (is_given && !has_logs).then_some(flag))
    }
}

/// The default of `max_unreadable`: crashes and full disks cut a few lines, and a wrong format all.
const MAX_UNREADABLE: f64 = 1.0;

/// Reads a share such as `5` or `5%`.
pub fn parse_percent(text: &str) -> Result<f64> {
    let share = text.strip_suffix('%').unwrap_or(text).parse().ok();
    share.filter(|it| (0.0..=100.0).contains(it)).ok_or("give a percentage from 0 to 100".into())
}

/// The format of `text`, if it starts as a log does. Its first line may have been cut.
pub fn format_of(text: impl BufRead) -> Option<Format> {
    let mut lines = Lines::new(text);
    (0..2).find_map(|_| (lines.advance().ok()? && lines.is_logged()).then(|| lines.format()))
}

/// The lines of one kind: how many there are, and the first in words.
#[derive(Debug, Default)]
pub struct Cases {
    pub count: u64,
    pub first: String,
}

impl Cases {
    fn add(&mut self, describe: impl FnOnce() -> String) {
        if self.count == 0 {
            self.first = describe();
        }
        self.count += 1;
    }
}

/// What became of the lines that were readable.
#[derive(Debug, Default)]
pub struct Totals {
    pub reads: u64,
    pub writes: u64,
    /// Errors, redirects and other methods.
    pub neither: u64,
    pub forwarded: u64,
    pub outside_window: u64,
    /// Requests for what no site holds.
    pub unlisted: Cases,
}

/// Finds the number of the site that answered, from the name of its server.
pub type FindSite<'a> = &'a dyn Fn(&str) -> Result<usize>;

/// Whose requests a log holds.
#[derive(Clone, Copy)]
pub enum Owner<'a> {
    Site(usize),
    /// Each line names its server.
    Named(FindSite<'a>),
}

/// The reads and writes of each file at each site.
pub struct Tally<'a> {
    options: &'a LogOptions,
    /// The files that the store holds, where that is known. Other paths are not counted.
    listed: Option<&'a BTreeMap<&'a str, u64>>,
    most_files: usize,
    files: HashMap<String, usize>,
    servers: HashMap<Vec<u8>, usize>,
    /// By site, file and [`Access`].
    counts: Vec<HashMap<usize, [u64; 2]>>,
    pub totals: Totals,
}

impl<'a> Tally<'a> {
    pub fn new(
        options: &'a LogOptions,
        listed: Option<&'a BTreeMap<&'a str, u64>>,
        sites: usize,
        most_files: usize,
    ) -> Self {
        let (files, servers, totals) = Default::default();
        Self {
            options,
            listed,
            most_files,
            files,
            servers,
            counts: vec![HashMap::new(); sites],
            totals,
        }
    }

    /// Counts one log. Returns a warning if some of its lines could not be read.
    pub fn read(&mut self, text: impl BufRead, owner: Owner<'_>) -> Result<Option<String>> {
        let (mut lines, mut all, mut bad) = (Lines::new(text), 0, Cases::default());
        while lines.advance().map_err(|error| error.to_string())? {
            all += 1;
            let is_read = lines.with_request(|request| self.add(request, owner)).transpose();
            if is_read.map_err(|cause| format!("line {}: {cause}", lines.number))? != Some(true) {
                let line = || quoted(&String::from_utf8_lossy(lines.line()));
                bad.add(|| format!("line {}: {}", lines.number, line()));
            }
        }
        let share = percent(bad.count as f64, all as f64);
        let found = format!(
            "{} of {all} ({share}) cannot be read, first {}",
            count(bad.count, "line"),
            bad.first
        );
        let most = self.options.max_unreadable.unwrap_or(MAX_UNREADABLE) / 100.0 * all as f64;
        // However short a log is, its last line may be half written.
        if bad.count as f64 > most.max(f64::from(u8::from(all > 1 && most > 0.0))) {
            let hint = "a log is in the Common, Combined or W3C format or in JSON lines, with each \
                        request's method, path and status; --max-unreadable allows more";
            return Err(format!("{found}; {}", spelt(hint)));
        }
        Ok((bad.count > 0).then_some(found))
    }

    /// Whether the request could be read.
    fn add(&mut self, request: &Request<'_>, owner: Owner<'_>) -> Result<bool> {
        let Some(access) = request.access() else {
            self.totals.neither += 1;
            return Ok(true);
        };
        let LogOptions { grouping, since, until, forwarders, .. } = self.options;
        if since.is_some() || until.is_some() {
            let Some(time) = time_of(request)? else { return Ok(false) };
            if since.is_some_and(|since| time < since) || until.is_some_and(|until| time >= until) {
                self.totals.outside_window += 1;
                return Ok(true);
            }
        }
        if request.is_forwarded || forwarders.iter().any(|it| it.as_bytes() == request.client) {
            self.totals.forwarded += 1;
            return Ok(true);
        }
        let Some(path) = request.path() else { return Ok(false) };
        let site = self.site(request.server, owner)?;
        let Some(file) = self.file(grouping.file(&path))? else { return Ok(true) };
        self.counts[site].entry(file).or_default()[access as usize] += 1;
        match access {
            Access::Read => self.totals.reads += 1,
            Access::Write => self.totals.writes += 1,
        }
        Ok(true)
    }

    fn site(&mut self, server: &[u8], owner: Owner<'_>) -> Result<usize> {
        match (owner, self.servers.get(server)) {
            (Owner::Site(site), _) | (_, Some(&site)) => Ok(site),
            (Owner::Named(find), None) => {
                let site = find(&String::from_utf8_lossy(server))?;
                self.servers.insert(server.into(), site);
                Ok(site)
            }
        }
    }

    fn file(&mut self, name: &str) -> Result<Option<usize>> {
        if let Some(&file) = self.files.get(name) {
            return Ok(Some(file));
        }
        if self.listed.is_some_and(|listed| !listed.contains_key(name)) {
            self.totals.unlisted.add(|| quoted(name));
            return Ok(None);
        }
        let file = self.files.len();
        if file == self.most_files {
            let hint = spelt("group the paths with --group-depth or --group-pattern");
            return Err(format!("there are more files than the limit of {file}; {hint}"));
        }
        self.files.insert(name.into(), file);
        Ok(Some(file))
    }

    /// The files, in the order of their numbers in [`Self::pairs`].
    pub fn files(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.files.len()];
        self.files.iter().for_each(|(name, &file)| names[file].clone_from(name));
        names
    }

    /// The sites that made a request.
    pub fn sites(&self) -> impl Iterator<Item = usize> {
        (0..self.counts.len()).filter(|&site| !self.counts[site].is_empty())
    }

    /// Each position among [`Self::sites`] and each file for which there was a request, in no set order.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = self.sites().enumerate();
        rows.flat_map(|(row, site)| self.counts[site].keys().map(move |&file| (row, file)))
    }

    /// The count for each of [`Self::pairs`].
    pub fn table(&self, access: Access) -> impl Iterator<Item = u64> {
        self.counts.iter().flat_map(HashMap::values).map(move |counts| counts[access as usize])
    }
}

fn time_of(request: &Request<'_>) -> Result<Option<Time>> {
    match (request.date, request.time) {
        ([], []) => Err(spelt("there is no time in it, which --since and --until need")),
        (date, time) => Ok(Time::on(date, time).or(Time::parse(time)).or(Time::parse(date))),
    }
}
