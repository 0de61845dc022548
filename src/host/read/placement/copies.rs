//! The copies that a placement lists, with their names looked up.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::{packed, plan};
use crate::host::read::decode::{self, Content};
use crate::host::read::demand::check_size;
use crate::host::read::error::{Error, Result, quoted};
use crate::host::read::escape::from_cell;
use crate::host::read::names::{Cursor, Matcher, Names, checked, folded};
use crate::host::read::number::{is_dash, refusal};
use crate::host::read::shape::columns::{Columns, Record};
use crate::host::read::sites::SITE;
use crate::host::read::source::Reading;
use crate::host::read::{CodedSlot, Holder, InMemory, Input, Pairs};
use crate::host::tables::Marks;
use crate::host::wording::spelt;
use crate::{NO_SITE, Site};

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

const COLUMNS: Columns<3> =
    Columns { headings: [SITE, FILE, &["leader", "isleader", "leads"]], required: 2, strict: 2 };

/// What a placement is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To plan from: it is plain, and its sites and files need not be known.
    Current,
    /// To be judged: every name must be known.
    Evaluate,
}

pub struct Copies<'a> {
    input: &'a Input,
    purpose: Purpose,
    pub sites: Matcher<'a>,
    pub files: Matcher<'a>,
    /// The copies whose site and file are both part of the problem.
    pub held: Marks,
    pub coded: Vec<CodedSlot>,
    cursor: Cursor,
    /// The sites and the files that are not. They are numbered on from those that are.
    pub other_sites: Names,
    pub other_files: Names,
    /// The site and file of every other copy.
    pub others: HashSet<(u32, u32)>,
    /// The site that leads each file. Without writes nothing is led, and none is read.
    pub leaders: HashMap<u32, u32>,
}

/// One leader for each of `input`'s files, if `pairs` of file and site name any at its sites.
pub fn leader_table(pairs: impl Iterator<Item = (usize, u32)>, input: &Input) -> Option<Vec<Site>> {
    let mut table = None;
    for (file, site) in pairs.filter(|&(_, site)| (site as usize) < input.sites.len()) {
        table.get_or_insert_with(|| vec![NO_SITE; input.files.len()])[file] = site as Site;
    }
    table
}

impl<'a> Copies<'a> {
    pub fn read(reading: &Reading<'_>, input: &'a Input, purpose: Purpose) -> Result<Self> {
        let mut copies = Self {
            input,
            purpose,
            sites: Matcher::of(reading, "site", &input.roster.all),
            files: Matcher::of(reading, "file", &input.files),
            held: Marks::new(input.sites.len(), input.files.len()),
            coded: Vec::new(),
            cursor: Cursor::default(),
            other_sites: Names::default(),
            other_files: Names::default(),
            others: HashSet::new(),
            leaders: HashMap::new(),
        };
        let mut add = |holder: &Holder| copies.add_holder(holder, reading);
        match decode::open(reading)? {
            Content::Exact(InMemory::Holders(holders)) => holders.iter().try_for_each(add)?,
            Content::Exact(InMemory::Pairs(pairs)) => copies.add_pairs(pairs)?,
            Content::Json(text) if text.ahead.matches(['{', '[']).next() == Some("{") => {
                plan::holders(text, &mut add)?;
            }
            Content::Packed(bytes) => packed::holders(&bytes, &mut add)?,
            content => COLUMNS.read(content, reading, |record| copies.add_line(&record))?,
        }
        copies.coded.sort_by_key(|slot| slot.site);
        let is_empty = copies.held.count() + copies.coded.len() + copies.others.len() == 0;
        if is_empty && !reading.source.is_exact() {
            reading.warn("has no copies in it");
        }
        Ok(copies)
    }

    fn add_line(&mut self, record: &Record<'_>) -> Result<()> {
        // A spreadsheet may have dropped the apostrophe that guards a name, or a name may have one.
        let name = |cell, known: &Names| match from_cell(cell) {
            Cow::Owned(name)
                if known.position(&name).is_none() && known.position(cell).is_some() =>
            {
                cell.into()
            }
            name => name,
        };
        let site = name(record.text(0), self.sites.names);
        let file = name(record.text(1), self.files.names);
        let site_number = record.escaped_name(0, |_| self.site(&site))?;
        if file.is_empty() {
            return Ok(());
        }
        let file_number = record.escaped_name(1, |_| self.file(&file))?;
        self.add((&site, site_number), (&file, file_number))?;
        if self.input.writes.is_none() {
            return Ok(());
        }
        let led = match &*folded(record.text(2)) {
            "true" | "yes" | "y" | "1" | "leader" | "primary" | "x" | "*" => {
                self.lead(site_number, (&file, file_number))
            }
            "false" | "no" | "n" | "0" | "follower" | "replica" => Ok(()),
            _ if is_dash(record.text(2)) => Ok(()),
            _ => Err(refusal(record.text(2), "is neither true nor false")),
        };
        led.map_err(|error| record.placed(2, error))
    }

    fn lead(&mut self, site: usize, (name, file): (&str, usize)) -> Result<()> {
        match self.leaders.insert(file as u32, site as u32) {
            Some(_) => Err(Error::new(format_args!("{} has a second leader", quoted(name)))),
            None => Ok(()),
        }
    }

    /// Each pair whose value is not 0 is a copy.
    fn add_pairs(&mut self, Pairs { rows, columns, cells, .. }: &Pairs) -> Result<()> {
        for &(row, column, _) in cells.iter().filter(|cell| cell.2 != 0.0) {
            let (site, file) = (checked(&rows[row as usize])?, checked(&columns[column as usize])?);
            let numbers = (self.site(site)?, self.file(file)?);
            self.add((site, numbers.0), (file, numbers.1))?;
        }
        Ok(())
    }

    fn add_holder(&mut self, holder: &Holder, reading: &Reading<'_>) -> Result<()> {
        let name = quoted(&holder.name);
        if self.purpose == Purpose::Current && !holder.coded.is_empty() {
            let cause = spelt("has a coded slot, and --current takes plain copies only");
            return Err(Error::new(format_args!("{name} {cause}")));
        }
        let site = self.site(checked(&holder.name)?)?;
        self.add_slots(site, holder).map_err(|error| match reading.source.is_exact() {
            true => error.in_file(format_args!("{}[{name}]", reading.source)),
            false => error,
        })
    }

    fn add_slots(&mut self, site: usize, holder: &Holder) -> Result<()> {
        let Holder { name, holds, leads, coded } = holder;
        for file in holds {
            let number = self.file(checked(file)?)?;
            self.add((name, site), (file, number))?;
        }
        for file in leads.iter().filter(|_| self.input.writes.is_some()) {
            let number = self.file(checked(file)?)?;
            let (sites, files) = (self.input.sites.len(), self.input.files.len());
            let is_held = match site < sites && number < files {
                true => self.held.contains(site, number),
                false => self.others.contains(&(site as u32, number as u32)),
            };
            if !is_held {
                let (site, file) = (quoted(name), quoted(file));
                return Err(Error::new(format_args!("{site} leads {file} but does not hold it")));
            }
            self.lead(site, (file, number))?;
        }
        for mix in coded {
            let terms = mix.iter().filter(|(_, factor)| **factor != 0);
            let terms = terms.map(|(file, &factor)| Ok((self.files.require(file)?, factor)));
            let mut coefficients = terms.collect::<Result<Vec<_>>>()?;
            coefficients.sort_unstable();
            if let Some(pair) = coefficients.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let (site, file) = (quoted(name), quoted(&self.input.files[pair[0].0]));
                return Err(Error::new(format_args!("a slot of {site} names {file} twice")));
            }
            if site < self.input.sites.len() {
                self.coded.push(CodedSlot { site, coefficients });
            }
        }
        Ok(())
    }

    fn site(&mut self, name: &str) -> Result<usize> {
        let position = match self.purpose {
            Purpose::Current => self.sites.find(name)?,
            Purpose::Evaluate => Some(self.sites.require(name)?),
        };
        let number = position.and_then(|position| self.input.roster.site(position));
        Ok(number.unwrap_or_else(|| self.input.sites.len() + self.other_sites.add(name)))
    }

    fn file(&mut self, name: &str) -> Result<usize> {
        let files = &self.input.files;
        if let Some(file) = self.cursor.find(files, name) {
            return Ok(file);
        }
        match self.purpose {
            // What a near miss stands for depends on the other names, so it waits until all are read.
            Purpose::Current => {
                let file = files.len() + self.other_files.add(name);
                check_size(self.input.sites.len(), self.other_files.len()).map(|()| file)
            }
            Purpose::Evaluate => self.files.require(name).map_err(|error| {
                error.hint(spelt("a file that nobody asks for must be in --current too"))
            }),
        }
    }

    fn add(&mut self, site: (&str, usize), file: (&str, usize)) -> Result<()> {
        let (sites, files) = (self.input.sites.len(), self.input.files.len());
        let is_new = match site.1 < sites && file.1 < files {
            true => self.held.insert(site.1, file.1),
            false => self.others.insert((site.1 as u32, file.1 as u32)),
        };
        if is_new {
            return Ok(());
        }
        let (site, file) = (quoted(site.0), quoted(file.0));
        Err(Error::new(format_args!("the copy of {file} at {site} is a duplicate")))
    }
}
