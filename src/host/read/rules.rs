//! Pins and bans, with regions looked up and patterns expanded.

use std::collections::BTreeMap;

use super::error::{Error, Origin, Result, quoted, some_of};
use super::escape::from_cell;
use super::names::{Matcher, Names, folded, nearest};
use super::patterns::{MAX_MATCHES, Patterns};
use super::placement::FILE;
use super::shape::columns::Columns;
use super::source::Reading;
use super::{Input, decode};
use crate::host::wording::spelt;
use crate::{Place, Rule, RuleKind};

const COLUMNS: Columns<3> = Columns {
    headings: [
        &["rule", "kind", "type", "action"],
        &["site", "region", "place", "location", "where"],
        FILE,
    ],
    required: 3,
    strict: 3,
};
const KINDS: [(&str, RuleKind); 3] =
    [("pin", RuleKind::Pin), ("forbid", RuleKind::Forbid), ("only", RuleKind::Only)];

#[derive(Debug, Default)]
pub struct Rules {
    pub list: Vec<Rule>,
    /// Each line that made rules, and where in the list they end.
    pub origins: Vec<(usize, Origin)>,
}

/// `regions` names those of all sites, planned on or not.
pub fn read(reading: &Reading<'_>, input: &Input, regions: &Names) -> Result<Rules> {
    let places = Places {
        input,
        sites: Matcher::of(reading, "site", &input.roster.all),
        regions: Matcher::of(reading, "region", regions),
    };
    let files = Patterns::new(reading, &input.files);
    let mut rules = Rules::default();
    // The lines for places that are not planned on, and the first line to confine each file to one.
    let (mut idle, mut confined) = (Vec::new(), BTreeMap::new());
    COLUMNS.read(decode::open(reading)?, reading, |record| {
        if record.text(0).starts_with('#') {
            return Ok(());
        }
        let kind = record.name(0, kind)?;
        let place = record.escaped_name(1, |name| places.find(name, reading))?;
        let files = record.escaped_name(2, |name| files.fitting(name))?;
        match (place, kind) {
            (Some(_), _) if rules.list.len() + files.len() > MAX_MATCHES => {
                return Err(Error::new(format_args!(
                    "the patterns make more rules than the limit of {MAX_MATCHES}"
                ))
                .hint("one rule for a region does the work of one for each of its sites"));
            }
            (Some(place), _) => {
                rules.list.extend(files.iter().map(|&file| Rule::new(kind, place, file as u32)));
                rules.origins.push((rules.list.len(), record.origin(reading)));
                return Ok(());
            }
            (None, RuleKind::Pin) => return Err(left_out(record.text(1))),
            (None, RuleKind::Only) => {
                files.iter().for_each(|&file| _ = confined.entry(file).or_insert(record.line()))
            }
            (None, _) => {}
        }
        idle.push(record.line());
        Ok(())
    })?;
    for rule in rules.list.iter().filter(|rule| rule.kind() == RuleKind::Only) {
        confined.remove(&(rule.file() as usize));
    }
    if let Some((file, line)) = confined.pop_first() {
        let cause =
            format!("{} is allowed only at sites that are left out", quoted(&input.files[file]));
        return Err(Error::new(cause).on_line(line));
    }
    if rules.origins.is_empty() && idle.is_empty() && !reading.source.is_exact() {
        reading.warn("has no rules in it");
    }
    if !idle.is_empty() {
        reading.note(format_args!("skipped line {}, for sites that are left out", some_of(idle)));
    }
    [places.sites, places.regions, files.matcher]
        .iter()
        .for_each(|matcher| matcher.report(reading));
    Ok(rules)
}

fn kind(name: &str) -> Result<RuleKind> {
    let found = KINDS.iter().find(|(word, _)| *word == folded(name));
    found.map(|&(_, kind)| kind).ok_or_else(|| {
        Error::new(format_args!("the rules are pin, forbid and only, not {}", quoted(name)))
            .near(nearest(name, KINDS.map(|(word, _)| word)))
    })
}

fn left_out(place: &str) -> Error {
    Error::new(format_args!("a file is pinned to {}, which is left out", quoted(place)))
}

struct Places<'a> {
    input: &'a Input,
    sites: Matcher<'a>,
    regions: Matcher<'a>,
}

impl Places<'_> {
    /// The site or else the region named, unless it is left out of the problem.
    fn find(&self, name: &str, reading: &Reading<'_>) -> Result<Option<Place>> {
        let Input { roster, regions, zones, .. } = self.input;
        let name = if reading.source.is_exact() { name } else { &*from_cell(name) };
        let is_region = self.regions.names.position(name).is_some();
        if (!is_region || roster.all.position(name).is_some())
            && let Some(site) = self.sites.find(name)?
        {
            if is_region {
                reading.warn(format_args!(
                    "{} names a site and a region, and was taken for the site",
                    quoted(name)
                ));
            }
            return Ok(roster.site(site).map(|site| Place::Site(site as u32)));
        }
        if let Some(region) = self.regions.find(name)? {
            let number = regions
                .as_ref()
                .and_then(|regions| regions.names.position(&self.regions.names[region]));
            return Ok(number.map(|number| Place::Region(number as u32)));
        }
        let error = Error::new(format_args!("no site or region named {}", quoted(name)));
        Err(match nearest(name, roster.all.iter().chain(self.regions.names.iter())) {
            _ if zones.as_ref().is_some_and(|zones| zones.names.position(name).is_some()) => {
                error.hint("it is a zone, and a rule names a site or a region")
            }
            None if regions.is_none() => {
                error.hint(spelt("regions come from the region column of --sites"))
            }
            near => error.near(near),
        })
    }
}
