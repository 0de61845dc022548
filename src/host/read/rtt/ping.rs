//! A folder with a file of ping summaries for each site, named after it.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::Given;
use crate::host::read::decode::{self, Content};
use crate::host::read::dialect::Mark;
use crate::host::read::error::{Error, Result, quoted, some_of};
use crate::host::read::escape::is_padding;
use crate::host::read::names::{MAX_NAME, checked};
use crate::host::read::number::{self, Number, refusal};
use crate::host::read::shape::{Side, Sink};
use crate::host::read::source::{Reading, files_in};

pub fn read(reading: &Reading<'_>, given: &mut Given) -> Result<()> {
    let mut skipped = Vec::new();
    for path in files_in(&reading.source.path)? {
        if !read_file(&path, reading, given).map_err(|error| error.in_file(path.display()))? {
            skipped.push(quoted(&path.file_name().unwrap_or_default().to_string_lossy()));
        }
    }
    if given.is_empty() {
        return Err(Error::new("no file in this folder has ping summaries")
            .hint("expected a file for each site, with lines such as 11.9/12.3/14.0/0.4:tokyo"));
    }
    if !skipped.is_empty() {
        reading.note(format_args!("found no ping summaries in {}", some_of(skipped)));
    }
    Ok(())
}

/// Whether the file has any summaries.
fn read_file(path: &Path, reading: &Reading<'_>, given: &mut Given) -> Result<bool> {
    let Ok(Content::Lines(text)) = decode::content(File::open(path)?, reading) else {
        return Ok(false);
    };
    // The last part of `10.0.0.1` or `db.tokyo` is no extension.
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_extension =
        ["dat", "txt", "log", "out", "ping", "csv"].iter().any(|known| extension == *known);
    let site = if is_extension { path.file_stem() } else { path.file_name() };
    let site = site.unwrap_or_default().to_string_lossy();

    let mut stream = BufReader::new(text.stream);
    let (mut bytes, mut host, mut found) = (Vec::new(), String::new(), false);
    for line in 1.. {
        bytes.clear();
        if stream.by_ref().take(2 * MAX_NAME as u64).read_until(b'\n', &mut bytes)? == 0 {
            break;
        }
        for text in String::from_utf8_lossy(&bytes).split('\r') {
            let text = text.trim_matches(is_padding);
            if let Some(named) =
                text.strip_prefix("--- ").and_then(|text| text.strip_suffix(" ping statistics ---"))
            {
                host = named.into();
            } else if let Some(summary) = Summary::find(text) {
                found = true;
                let target = summary.target.unwrap_or(&host);
                record(given, [&site, target], summary).map_err(|error| error.on_line(line))?;
            }
        }
    }
    Ok(found)
}

fn record(given: &mut Given, [from, to]: [&str; 2], summary: Summary<'_>) -> Result<()> {
    let pair = given.named(Side::Reader, from)?.zip(given.named(Side::Target, checked(to)?)?);
    let (cell, number) = summary.average;
    pair.map_or(Ok(()), |(from, to)| given.value(from, to, number)).map_err(|is| refusal(cell, is))
}

/// A line with `min/avg/max` or `min/avg/max/mdev` in it.
#[derive(Clone, Copy, Debug)]
struct Summary<'a> {
    average: (&'a str, Number),
    /// What follows a colon after the numbers, or precedes one before them.
    target: Option<&'a str>,
}

impl<'a> Summary<'a> {
    fn find(line: &'a str) -> Option<Self> {
        let (times, average) = line.rsplit([' ', '\t', ':', '=']).find_map(|word| {
            let parse = |cell| {
                number::parse(cell, Mark::Point).or_else(|| number::parse(cell, Mark::Comma))
            };
            let parts: Vec<_> =
                word.split('/').map(|cell| Some((cell, parse(cell)?))).collect::<Option<_>>()?;
            // Counts of packets sent, received and lost look much the same.
            ((3..=4).contains(&parts.len()) && !word.ends_with('%')).then(|| (word, parts[1]))
        })?;
        let (before, after) = line.rsplit_once(times)?;
        let after = after.split_once(':').map(|(_, name)| name);
        let before = before.split_once(": ").or(before.rsplit_once(':')).map(|(name, _)| name);
        Some(Self { average, target: after.or(before).map(str::trim) })
    }
}
