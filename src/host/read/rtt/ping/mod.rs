//! A folder with a file of ping summaries for each site, named after it.

mod line;

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::Given;
use crate::host::read::decode::{self, Content};
use crate::host::read::error::{Error, Result, quoted, some_of};
use crate::host::read::escape::is_padding;
use crate::host::read::names::checked;
use crate::host::read::number::refusal;
use crate::host::read::shape::{Side, Sink};
use crate::host::read::source::{Reading, files_in};
use line::{Line, Time};

/// The longest line, in bytes: room for many thousands of samples from `fping -C`.
const MAX_LINE: u64 = 1 << 20;

pub fn read(reading: &Reading<'_>, given: &mut Given) -> Result<()> {
    let (mut skipped, mut silent) = (Vec::new(), Vec::new());
    for path in files_in(&reading.source.path)? {
        let site = site_of(&path);
        let mut pings = Pings {
            given,
            site: &site,
            run: None,
            answered: BTreeSet::new(),
            asked: BTreeSet::new(),
        };
        pings.read(&path, reading).map_err(|error| error.in_file(path.display()))?;
        if pings.asked.is_empty() {
            skipped.push(quoted(&path.file_name().unwrap_or_default().to_string_lossy()));
        }
        let unanswered = pings.asked.difference(&pings.answered);
        silent.extend(unanswered.map(|host| format!("{} to {}", quoted(&site), quoted(host))));
    }
    if given.is_empty() {
        return Err(Error::new("no file in this folder has ping summaries")
            .hint("expected a file for each site, with the output of ping or fping, or lines such as 11.9/12.3/14.0/0.4:tokyo"));
    }
    if !skipped.is_empty() {
        reading.note(format_args!("found no ping summaries in {}", some_of(skipped)));
    }
    if !silent.is_empty() {
        reading.warn(format_args!(
            "no ping was answered from {}, which leaves a gap",
            some_of(silent)
        ));
    }
    Ok(())
}

fn site_of(path: &Path) -> String {
    // The last part of `10.0.0.1` or `db.tokyo` is no extension.
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_extension =
        ["dat", "txt", "log", "out", "ping", "csv"].iter().any(|known| extension == *known);
    let site = if is_extension { path.file_stem() } else { path.file_name() };
    site.unwrap_or_default().to_string_lossy().into_owned()
}

/// The state of reading one site's file.
struct Pings<'a> {
    given: &'a mut Given,
    site: &'a str,
    /// The run that has yet to give its summary. A summary ends it, so none is credited twice.
    run: Option<Run>,
    asked: BTreeSet<String>,
    answered: BTreeSet<String>,
}

struct Run {
    host: String,
    has_statistics: bool,
}

impl Pings<'_> {
    fn read(&mut self, path: &Path, reading: &Reading<'_>) -> Result<()> {
        let Ok(Content::Lines(text)) = decode::content(File::open(path)?, reading) else {
            return Ok(());
        };
        let (mut stream, mut bytes) = (BufReader::new(text.stream), Vec::new());
        for number in 1.. {
            bytes.clear();
            if stream.by_ref().take(MAX_LINE).read_until(b'\n', &mut bytes)? == 0 {
                break;
            }
            let text = String::from_utf8_lossy(&bytes);
            for line in text.split('\r').filter_map(|it| Line::parse(it.trim_matches(is_padding))) {
                self.take(line).map_err(|error| error.on_line(number))?;
            }
        }
        self.end_run()
    }

    fn take(&mut self, line: Line<'_>) -> Result<()> {
        match line {
            Line::Start(host) => {
                self.end_run()?;
                self.run = Some(Run { host: host.into(), has_statistics: false });
            }
            Line::Statistics { host, is_address } => {
                let started = self.run.take_if(|run| !run.has_statistics);
                self.end_run()?;
                let host = match started {
                    Some(run) if is_address => run.host,
                    // That run was cut short, and this one has a first line that names no host.
                    Some(run) if !host.starts_with(&run.host) && !run.host.starts_with(host) => {
                        self.record(&run.host, &[])?;
                        host.into()
                    }
                    _ => host.into(),
                };
                self.run = Some(Run { host, has_statistics: true });
            }
            Line::Times(Some(host), times) => self.record(host, &times)?,
            Line::Times(None, times) => {
                let run = self.run.take().ok_or_else(|| {
                    Error::new("no line above this summary says which host it is for")
                        .hint("keep the line \"--- HOST ping statistics ---\", or end this one with :HOST")
                })?;
                self.record(&run.host, &times)?;
            }
        }
        Ok(())
    }

    /// A run that ends with no summary had no answer.
    fn end_run(&mut self) -> Result<()> {
        self.run.take().map_or(Ok(()), |run| self.record(&run.host, &[]))
    }

    fn record(&mut self, host: &str, times: &[Time<'_>]) -> Result<()> {
        let from = self.given.named(Side::Reader, self.site)?;
        let pair = from.zip(self.given.named(Side::Target, checked(host)?)?);
        self.asked.insert(host.into());
        let (Some((from, to)), Some(&(cell, _))) = (pair, times.first()) else {
            return Ok(());
        };
        self.answered.insert(host.into());
        let rtts = times
            .iter()
            .map(|&(cell, time)| self.given.micros(time).map_err(|is| refusal(cell, is)));
        let rtts = rtts.collect::<Result<Vec<_>>>()?;
        self.given.run(from, to, &rtts).map_err(|is| refusal(cell, is))
    }
}
