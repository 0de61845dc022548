//! Access logs and listings, which stand in for the tables of demand, writes, copies and sizes.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::error::{Error, Note, Result, quoted, some_of};
use super::names::{Matcher, Names, nearest};
use super::{Files, Holder, InMemory, Input, Options, Pairs, Source, decode};
use crate::host::stores::grouping::Grouping;
use crate::host::stores::listing::Listing;
use crate::host::stores::logs::{self, Access, Format, LogOptions, Owner, Tally};
use crate::host::stores::{folder, rclone, seaweedfs};
use crate::host::tables::most_files;
use crate::host::text::{count, list};
use crate::host::wording::spelt;

/// How much of a file tells whether it is a listing.
const AHEAD: u64 = 1 << 12;

/// What a running store says of itself.
pub struct Observed {
    /// The user's, with tables in place of logs and listings.
    pub options: Options,
    listing: Option<Listing>,
    has_logged_writes: bool,
}

impl Observed {
    pub fn read(given: &Options, sites: &Names, notes: &mut Vec<Note>) -> Result<Self> {
        let mut options = given.clone();
        let mut reader =
            Reader { sites: Matcher::new("site", sites), logs: given.logs.clone(), notes };
        let listing = given.current.as_ref().map(|it| reader.listing(it)).transpose()?.flatten();
        if let Some((source, listing)) = options.current.as_mut().zip(listing.as_ref()) {
            let holder = |(site, files): (&String, &BTreeMap<String, u64>)| {
                let holds = files.keys().cloned().collect();
                Holder { name: site.clone(), holds, leads: Vec::new(), coded: Vec::new() }
            };
            let holders = InMemory::Holders(listing.sites.iter().map(holder).collect());
            *source = Source::in_memory(&source.to_string(), holders);
        }

        let listed = listing.as_ref().map(Listing::sizes);
        let (mut has_logs, mut logged_writes) = (false, None);
        if let Files::Demand(source) = &mut options.files
            && let Some([reads, writes]) = reader.logs(source, listed.as_ref())?
        {
            *source = reads.ok_or_else(|| none_of("GET", source).after(reader.notes.clone()))?;
            (has_logs, logged_writes) = (true, writes.filter(|_| given.store.writes.is_none()));
        }
        if let Some(source) = &mut options.store.writes
            && let Some([_, writes]) = reader.logs(source, listed.as_ref())?
        {
            *source =
                writes.ok_or_else(|| none_of("PUT or POST", source).after(reader.notes.clone()))?;
            has_logs = true;
        }
        if let Some(flag) = given.logs.first_idle(has_logs, listing.is_some()) {
            let cause =
                spelt("applies to access logs, and --demand is not a log or a folder of them");
            return Err(Error::new(cause).in_file(spelt(flag)));
        }
        let has_logged_writes = logged_writes.is_some();
        options.store.writes = logged_writes.or(options.store.writes);
        Ok(Self { options, listing, has_logged_writes })
    }

    /// Gives the files their sizes in the listing, unless the catalogue gave sizes.
    pub fn add_sizes(&self, input: &mut Input, notes: &mut Vec<Note>) -> Result<()> {
        let listed = self.listing.as_ref().zip(self.options.current.as_ref());
        let Some((listing, source)) = listed.filter(|_| !input.has_sizes()) else { return Ok(()) };
        let known = listing.sizes();
        let unknown = some_of(input.files.iter().filter(|it| !known.contains_key(it)).map(quoted));
        if !unknown.is_empty() {
            notes.push(Note::warning(
                source,
                format_args!("no site holds {unknown}, so each counts as 1 byte"),
            ));
        }
        if !input.in_bytes {
            notes.push(Note::new(source, "its sizes are in bytes, so the capacities are too"));
        }
        let sizes: Vec<_> = input.files.iter().map(|file| *known.get(file).unwrap_or(&1)).collect();
        if sizes.iter().try_fold(0u64, |sum, &size| sum.checked_add(size)).is_none() {
            return Err(
                Error::new(format_args!("the sizes add up to over {}", u64::MAX)).in_file(source)
            );
        }
        (input.listed.sizes, input.in_bytes) = (Some(sizes), true);
        Ok(())
    }

    /// What it adds to the plain problem, in words.
    pub fn store_input(&self) -> Option<&'static str> {
        let sizes = self.listing.as_ref().map(|_| "a listing of sizes as --current");
        sizes.or(self.has_logged_writes.then_some("a log with writes"))
    }
}

fn none_of(methods: &str, source: &Source) -> Error {
    Error::new(format_args!("there is no successful {methods} to count in it")).in_file(source)
}

fn in_file(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::from(error).in_file(path.display())
}

/// A log, and the site that it or its folder is named after.
type Log = (PathBuf, Option<usize>);

struct Reader<'a> {
    sites: Matcher<'a>,
    logs: LogOptions,
    notes: &'a mut Vec<Note>,
}

impl Reader<'_> {
    /// The site that a file or a folder is named after.
    fn site_of(&self, path: &Path) -> Result<Option<usize>> {
        let name = folder::name_of(path);
        let found = folder::site_names(&name).find_map(|name| self.sites.find(name).transpose());
        found.transpose().map_err(|error| error.in_file(path.display()))
    }

    /// The site of a server. CloudFront's are named after airports, as `AMS54-P2` is.
    fn site_of_server(&self, server: &str) -> Result<usize> {
        let letters = server.split(|c: char| c.is_ascii_digit()).next();
        match (self.sites.find(server)?, letters.filter(|it| it.len() == 3)) {
            (Some(site), _) => Ok(site),
            (None, Some(airport)) => self.sites.require(airport),
            (None, None) => Err(self.sites.unknown(server)),
        }
    }

    fn unnamed(&self, path: &Path) -> Error {
        let name = folder::name_of(path);
        let stem = folder::site_names(&name).last().unwrap_or(&name);
        let error = Error::new(format_args!("no site named {} in the RTT table", quoted(stem)));
        match nearest(stem, self.sites.names.iter()) {
            None => error.hint("name each log, or its folder, after its site"),
            near => error.near(near),
        }
    }

    /// The listing that `source` is, if it is one.
    fn listing(&mut self, source: &Source) -> Result<Option<Listing>> {
        let Some(path) = source.on_disk() else { return Ok(None) };
        let listing = if path.is_dir() {
            self.rclone_listing(path)?
        } else {
            let mut ahead = Vec::new();
            // What cannot be opened is left to the reader of tables, and its words.
            let _ = folder::open(path).and_then(|text| text.take(AHEAD).read_to_end(&mut ahead));
            let ahead = String::from_utf8_lossy(&ahead);
            if rclone::is_listing(&ahead) {
                let hint = "give a folder that has one for each site, named after it";
                return Err(Error::new("this is one site's listing").hint(hint).in_file(source));
            } else if !seaweedfs::is_listing(&ahead) {
                return Ok(None);
            }
            self.seaweedfs_listing(path).map_err(|error| error.in_file(source))?
        };
        if listing.sites.values().all(BTreeMap::is_empty) {
            return Err(Error::new("there are no files in it").in_file(source));
        }
        self.notes.extend(listing.warnings.iter().map(|text| Note::warning(source, text)));
        Ok(Some(listing))
    }

    fn seaweedfs_listing(&mut self, path: &Path) -> Result<Listing> {
        if matches!(self.logs.grouping, Grouping::None) {
            self.logs.grouping = Grouping::Volume;
        }
        let text = decode::whole(folder::open(path)?)?;
        let mut listing =
            seaweedfs::read_listing(&String::from_utf8_lossy(&text)).map_err(Error::new)?;
        for (centre, volumes) in std::mem::take(&mut listing.sites) {
            let site = self.sites.find(&centre)?.map_or(&*centre, |site| &self.sites.names[site]);
            *listing.add_site(site).map_err(Error::new)? = volumes;
        }
        Ok(listing)
    }

    fn rclone_listing(&mut self, path: &Path) -> Result<Listing> {
        let mut listing = Listing::default();
        for file in folder::entries(path).map_err(in_file(path))? {
            let name = folder::name_of(&file);
            let site = match self.site_of(&file)? {
                Some(site) => &self.sites.names[site],
                // A site that is on its way out has a listing and no RTTs.
                None => name.trim_end_matches(".gz").trim_end_matches(".json"),
            };
            let json = folder::open(&file).map_err(in_file(&file))?;
            let warning = (listing.add_site(site))
                .and_then(|files| rclone::read_listing(json, &self.logs.grouping, files))
                .map_err(|cause| Error::new(cause).in_file(file.display()))?;
            self.notes.extend(warning.map(|text| Note::warning(file.display(), text)));
        }
        let absent = self.sites.names.iter().filter(|&site| !listing.sites.contains_key(site));
        for (found, what) in [
            (some_of(absent.map(quoted)), "has no listing, and so no files, for"),
            (
                some_of(listing.short_copies()),
                "these are smaller than another copy, and may be stale:",
            ),
        ] {
            listing.warnings.extend((!found.is_empty()).then(|| format!("{what} {found}")));
        }
        Ok(listing)
    }

    /// The logs in `source`, unless it is a table.
    fn find_logs(&mut self, source: &Source) -> Result<Option<Vec<Log>>> {
        let Some(path) = source.on_disk() else { return Ok(None) };
        if !path.is_dir() {
            // JSON lines are a table that names its sites, unless the file is named after one.
            let is_log = match folder::open(path).ok().and_then(logs::format_of) {
                Some(Format::Json) => self.site_of(path)?.is_some(),
                format => format.is_some(),
            };
            return is_log.then(|| Ok(vec![(path.into(), self.site_of(path)?)])).transpose();
        }
        let (mut found, mut skipped) = (Vec::new(), Vec::new());
        for entry in folder::entries(path).map_err(in_file(path))? {
            let site = self.site_of(&entry)?;
            for file in folder::files_under(&entry).map_err(in_file(&entry))? {
                let name = folder::name_of(&file);
                match name.split(['.', '-', '_']).any(|word| word == "error") {
                    true => skipped.push(quoted(&name)),
                    false => found.push((file, site)),
                }
            }
        }
        if !skipped.is_empty() {
            self.notes.push(Note::new(
                source,
                format_args!("skipped the error logs {}", some_of(skipped)),
            ));
        }
        Ok(Some(found))
    }

    /// The reads and the writes in `source`, each if there are any, unless it is a table.
    fn logs(
        &mut self,
        source: &Source,
        listed: Option<&BTreeMap<&str, u64>>,
    ) -> Result<Option<[Option<Source>; 2]>> {
        let Some(found) = self.find_logs(source)? else { return Ok(None) };
        let sites = self.sites.names;
        let mut tally = Tally::new(&self.logs, listed, sites.len(), most_files(sites.len()));
        let mut warnings = Vec::new();
        for (file, site) in &found {
            let named = file.strip_prefix(&source.path).ok().and_then(|it| it.iter().next());
            let find = |server: &str| {
                let site = match server {
                    "" | "-" => Err(self.unnamed(named.map_or(file, Path::new))),
                    _ => self.site_of_server(server),
                };
                site.map_err(|error| error.to_string())
            };
            let owner = site.map_or(Owner::Named(&find), Owner::Site);
            let warning = tally.read(folder::open(file).map_err(in_file(file))?, owner);
            let warning = warning.map_err(|cause| Error::new(cause).in_file(file.display()))?;
            warnings.extend(warning.map(|text| Note::warning(file.display(), text)));
        }
        self.notes.append(&mut warnings);
        self.notes.extend(summary(&tally.totals, found.len(), source));

        let table = |access, requests: u64| {
            (requests > 0).then(|| {
                let rows = tally.sites().map(|site| sites[site].to_owned()).collect();
                let cells = tally.pairs().zip(tally.table(access));
                let cells = cells.map(|((row, file), it)| (row as u32, file as u32, it as f64));
                let (columns, cells) = (tally.files(), cells.collect());
                let pairs = Pairs { rows, columns, cells, is_typed: false };
                Source::in_memory(&source.to_string(), InMemory::Pairs(pairs))
            })
        };
        Ok(Some([
            table(Access::Read, tally.totals.reads),
            table(Access::Write, tally.totals.writes),
        ]))
    }
}

fn summary(totals: &logs::Totals, logs: usize, source: &Source) -> impl Iterator<Item = Note> {
    let (reads, writes) = (count(totals.reads, "read"), count(totals.writes, "write"));
    let mut text = format!("counted {reads} and {writes} in {}", count(logs, "log"));
    let left_out = [
        (totals.neither, "that failed or neither read nor wrote"),
        (totals.forwarded, "that another site forwarded"),
        (totals.outside_window, "outside the window of time"),
    ];
    let left_out = left_out.iter().filter(|(requests, _)| *requests > 0);
    let left_out: Vec<_> =
        left_out.map(|(requests, why)| format!("{} {why}", count(*requests, "request"))).collect();
    if !left_out.is_empty() {
        text += &format!(", and left out {}", list(&left_out, left_out.len()));
    }
    let unlisted = (totals.unlisted.count > 0).then(|| {
        let (requests, first) = (count(totals.unlisted.count, "request"), &totals.unlisted.first);
        Note::warning(
            source,
            format_args!("left out {requests} for what no site holds, such as {first}"),
        )
    });
    [Note::new(source, text)].into_iter().chain(unlisted)
}
