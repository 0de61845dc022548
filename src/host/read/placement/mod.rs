//! A placement: lines of `site,file`, or a JSON plan.

mod plan;

use std::collections::BTreeSet;

use super::decode::{self, Content};
use super::error::{Error, Result, SHOWN, quoted, some_of};
use super::escape::from_cell;
use super::names::{Matcher, nearest};
use super::shape::columns::Columns;
use super::sites::SITE;
use super::source::Reading;
use super::{Input, Placement};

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
            let site_number = record.escaped_name(0, |_| copies.site(&site))?;
            if file.is_empty() {
                return Ok(());
            }
            let file_number = record.escaped_name(1, |_| copies.file(&file))?;
            copies.add((&site, site_number), (&file, file_number))
        })?,
    }
    Ok(copies.finish(reading))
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

    fn finish(mut self, reading: &Reading<'_>) -> Placement {
        if !self.removed.is_empty() {
            let gone = self.gone();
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

    /// The sites and files of removed copies that are not in the problem.
    fn gone(&self) -> String {
        let (sites, files): (BTreeSet<_>, BTreeSet<_>) =
            self.removed.iter().map(|(site, file)| (&**site, &**file)).unzip();
        // A site that holds nothing may be a misspelt one's real name.
        let rows = self.input.sites.iter().zip(self.placement.held.chunks(self.input.files.len()));
        let idle: Vec<_> = rows.filter(|(_, held)| !held.contains(&1)).map(|row| row.0).collect();
        let site = |(at, name)| match (at < SHOWN).then(|| nearest(name, idle.clone())).flatten() {
            Some(near) => format!("site {} (did you mean {}?)", quoted(name), quoted(near)),
            None => format!("site {}", quoted(name)),
        };
        let sites = sites.into_iter().filter(|site| matches!(self.site(site), Ok(None)));
        let files = files.into_iter().filter(|file| !self.files.knows(file));
        some_of(
            sites.enumerate().map(site).chain(files.map(|file| format!("file {}", quoted(file)))),
        )
    }
}
