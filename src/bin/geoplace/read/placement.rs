//! A placement: lines of `site,file`, or a JSON plan.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;
use serde_json::Value;

use super::decode::{self, Content};
use super::error::{Error, Result, quoted, some_of};
use super::escape::from_cell;
use super::names::{Matcher, nearest};
use super::shape::columns::Columns;
use super::sites::SITE;
use super::source::Reading;
use super::{CodedSlot, Input, Placement};

/// The headings that the column of files may have.
pub const FILE: &[&str] = &[
    "file",
    "files",
    "filename",
    "fileid",
    "pattern",
    "object",
    "shard",
    "partition",
    "bucket",
    "key",
];

const COLUMNS: Columns<2> = Columns { headings: [SITE, FILE], required: 2 };

/// What a placement is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To plan from: it is plain, and its sites and files may since have gone.
    Current,
    /// To be judged: every name must be known.
    Evaluate,
}

pub fn read(reading: &Reading<'_>, input: &Input, purpose: Purpose) -> Result<Placement> {
    let mut copies = Copies {
        input,
        purpose,
        sites: input.roster.matcher(),
        files: Matcher::new("file", &input.files),
        placement: Placement {
            held: vec![0; input.sites.len() * input.files.len()],
            ..Placement::default()
        },
        removed: BTreeSet::new(),
    };
    match decode::open(reading)? {
        Content::Json(text) if text.ahead.matches(['{', '[']).next() == Some("{") => {
            copies.add_plan(&decode::whole(text.stream)?)?
        }
        content => COLUMNS.read(content, reading, |record| {
            // A spreadsheet may have dropped the apostrophe that guards a name, or a name may have one.
            let name = |cell, matcher: &Matcher<'_>| match from_cell(cell) {
                name if matcher.names.position(&name).is_none()
                    && matcher.names.position(cell).is_some() =>
                {
                    cell.into()
                }
                name => name,
            };
            let [site, file] = [(0, &copies.sites), (1, &copies.files)]
                .map(|(field, matcher)| name(record.text(field), matcher));
            let site_number = record.name(0, |_| copies.site(&site))?;
            if file.is_empty() {
                return Ok(());
            }
            let file_number = record.name(1, |_| copies.file(&file))?;
            copies.add((&site, site_number), (&file, file_number))
        })?,
    }
    Ok(copies.finish(reading))
}

#[derive(Deserialize)]
struct Version {
    format: Option<Value>,
}

#[derive(Deserialize)]
struct Plan {
    status: Option<String>,
    #[serde(default)]
    sites: Vec<Holder>,
}

#[derive(Deserialize)]
struct Holder {
    name: String,
    holds: Option<Vec<String>>,
    #[serde(default)]
    coded: Vec<BTreeMap<String, u8>>,
}

struct Copies<'a> {
    input: &'a Input,
    purpose: Purpose,
    sites: Matcher<'a>,
    files: Matcher<'a>,
    placement: Placement,
    removed: BTreeSet<(String, String)>,
}

/// A name, and its number if it is part of the problem.
type Named<'a> = (&'a str, Option<usize>);

impl Copies<'_> {
    fn find(&self, matcher: &Matcher<'_>, name: &str) -> Result<Option<usize>> {
        match self.purpose {
            Purpose::Current => matcher.find(name),
            Purpose::Evaluate => matcher.require(name).map(Some),
        }
    }

    fn site(&self, name: &str) -> Result<Option<usize>> {
        Ok(self.find(&self.sites, name)?.and_then(|position| self.input.roster.site(position)))
    }

    fn file(&self, name: &str) -> Result<Option<usize>> {
        self.find(&self.files, name)
    }

    fn add(&mut self, site: Named<'_>, file: Named<'_>) -> Result<()> {
        let is_new = match site.1.zip(file.1) {
            Some((site, file)) => {
                std::mem::replace(&mut self.placement.held[site * self.input.files.len() + file], 1)
                    == 0
            }
            None => self.removed.insert((site.0.into(), file.0.into())),
        };
        if is_new {
            Ok(())
        } else {
            Err(Error::new(format_args!(
                "the copy of {} at {} is a duplicate",
                quoted(file.0),
                quoted(site.0)
            )))
        }
    }

    fn add_plan(&mut self, json: &[u8]) -> Result<()> {
        // The version comes first, since a later format may differ in anything else.
        match serde_json::from_slice::<Version>(json)?.format {
            Some(format) if format.as_f64() == Some(1.0) => {}
            Some(format) => {
                let cause = format!(
                    "this plan is in format {format}, and this version of geoplace reads format 1"
                );
                return Err(Error::new(cause));
            }
            None => {
                return Err(Error::new("this is not a plan: it has no \"format\"")
                    .hint("give what --format json wrote, or lines of site,file"));
            }
        }
        let plan: Plan = serde_json::from_slice(json)?;
        if plan.sites.iter().all(|holder| holder.holds.is_none() && holder.coded.is_empty())
            || matches!(plan.status.as_deref(), Some("impossible" | "undecided"))
        {
            let status = quoted(plan.status.as_deref().unwrap_or("unknown"));
            return Err(Error::new(format_args!(
                "there is no placement in this plan, whose status is {status}"
            )));
        }
        for Holder { name, holds, coded } in plan.sites {
            let site = self.site(&name)?;
            for file in holds.iter().flatten() {
                self.add((&name, site), (file, self.file(file)?))?;
            }
            if self.purpose == Purpose::Current && !coded.is_empty() {
                return Err(Error::new(format_args!(
                    "{} has coded slots, and --current takes plain copies only",
                    quoted(&name)
                )));
            }
            for mix in coded {
                let terms = mix.iter().filter(|(_, factor)| **factor != 0);
                let terms = terms.map(|(file, &factor)| Ok((self.files.require(file)?, factor)));
                let mut coefficients = terms.collect::<Result<Vec<_>>>()?;
                coefficients.sort_unstable();
                self.placement.coded.extend(site.map(|site| CodedSlot { site, coefficients }));
            }
        }
        self.placement.coded.sort_by_key(|slot| slot.site);
        Ok(())
    }

    fn finish(mut self, reading: &Reading<'_>) -> Placement {
        if !self.removed.is_empty() {
            let sites: BTreeSet<&str> = self
                .removed
                .iter()
                .map(|(site, _)| &**site)
                .filter(|site| matches!(self.site(site), Ok(None)))
                .collect();
            let files: BTreeSet<&str> = self
                .removed
                .iter()
                .map(|(_, file)| &**file)
                .filter(|file| !self.files.knows(file))
                .collect();
            // A site that holds nothing may be a misspelt one's real name.
            let idle = || {
                self.input
                    .sites
                    .iter()
                    .zip(self.placement.held.chunks(self.input.files.len()))
                    .filter(|(_, held)| !held.contains(&1))
                    .map(|(name, _)| name)
            };
            let site = |(at, name): (usize, &&str)| match (at < 6)
                .then(|| nearest(name, idle()))
                .flatten()
            {
                Some(near) => format!("site {} (did you mean {}?)", quoted(name), quoted(near)),
                None => format!("site {}", quoted(name)),
            };
            let gone = some_of(
                sites
                    .iter()
                    .enumerate()
                    .map(site)
                    .chain(files.iter().map(|file| format!("file {}", quoted(file)))),
            );
            reading
                .note(format_args!("set aside the copies for what is not in the problem: {gone}"));
        }
        self.sites.report(reading);
        self.files.report(reading);
        if self.purpose == Purpose::Current {
            self.placement.removed.extend(self.removed);
        }
        self.placement
    }
}
