//! The sites: what `--sites` says of each, and which of them are planned on.

use std::collections::BTreeMap;

use super::error::{Error, Note, Origin, Result, duplicate, quoted, some_of};
use super::names::{Matcher, Names, folded, is_total, report_spellings};
use super::number::{Unit, is_dash};
use super::prices::Price;
use super::shape::columns::{Columns, Record};
use super::size::{Measure, Size};
use super::source::{Reading, Source};
use super::{Coordinates, Groups, decode};
use crate::host::wording::spelt;
use crate::{MAX_SITES, Micros};

/// The headings that the column of sites may have, in any file.
pub const SITE: &[&str] = &[
    "site",
    "sitename",
    "siteid",
    "holder",
    "node",
    "location",
    "datacenter",
    "dc",
    "name",
    "region",
];

const COLUMNS: Columns<8> = Columns {
    headings: [
        SITE,
        &["capacity", "slots", "capacityslots"],
        &["zone", "failuredomain"],
        &["region"],
        &["max_latency_ms", "maxlatency"],
        &["latitude", "lat"],
        &["longitude", "lon", "lng", "long"],
        &["price"],
    ],
    required: 1,
    strict: 7,
};

/// A site's line of `--sites`.
#[derive(Clone, Debug, Default)]
pub struct Details {
    pub origin: Option<Origin>,
    pub capacity: Option<Size>,
    pub zone: Option<String>,
    pub region: Option<String>,
    pub max_latency: Option<Micros>,
    pub place: Option<Coordinates>,
    pub price: Option<Price>,
}

impl Details {
    fn new(record: &mut Record<'_>, reading: &Reading<'_>) -> Result<Self> {
        let name = |record: &Record<'_>, field| {
            let cell = record.text(field);
            (!cell.is_empty() && (reading.source.is_exact() || !is_dash(cell)))
                .then(|| record.name(field, |name| Ok(name.into())))
                .transpose()
        };
        let unit = record.time_unit(4).unwrap_or(Unit::MILLISECONDS);
        let latitude = record.number(5, |number| number.degrees(90.0, *b"NS"))?;
        let place = match (latitude, record.number(6, |number| number.degrees(180.0, *b"EW"))?) {
            (Some(latitude), Some(longitude)) => Some(Coordinates { latitude, longitude }),
            (None, None) => None,
            _ => {
                return Err(Error::new("a site needs both a latitude and a longitude, or neither"));
            }
        };
        Ok(Self {
            origin: Some(record.origin(reading)),
            capacity: record.size(1, Measure::Room)?,
            zone: name(record, 2)?,
            region: name(record, 3)?,
            max_latency: record.number(4, |number| number.micros(unit))?,
            place,
            price: record.price(7)?,
        })
    }
}

/// The details of the `measured` sites. If `may_add`, others with coordinates come after them.
pub fn read(
    reading: &Reading<'_>,
    measured: &Names,
    may_add: bool,
) -> Result<(Names, Vec<Details>)> {
    let matcher = Matcher::of(reading, "site", measured);
    let (mut sites, mut details) = (measured.clone(), vec![Details::default(); measured.len()]);
    let mut first_price = None;
    COLUMNS.read(decode::open(reading)?, reading, |mut record| {
        let name = record.text(0);
        if is_total(name) && !matcher.knows(name) && !reading.source.is_exact() {
            reading.note(format_args!("skipped the total on line {}", record.line()));
            return Ok(());
        }
        let line = Details::new(&mut record, reading)?;
        if let Some(price) = line.price
            && first_price.get_or_insert(price).per != price.per
        {
            let error = Error::new("this price is for another unit of size than those above it");
            return Err(record.placed(7, error));
        }
        let site = record.name(0, |name| match (matcher.find(name)?, line.place) {
            (Some(site), _) => Ok(site),
            (None, Some(_)) if !may_add => Err(matcher
                .unknown(name)
                .hint(spelt("--gaps=estimate adds it, with RTTs estimated from its coordinates"))),
            (None, Some(_)) if sites.len() < MAX_SITES => Ok(sites.add(name)),
            (None, _) => Err(matcher.unknown(name)),
        })?;
        details.resize(sites.len(), Details::default());
        match std::mem::replace(&mut details[site], line).origin {
            Some(first) => Err(duplicate(name, "line", first.line)),
            None => Ok(()),
        }
    })?;
    if details.iter().all(|site| site.origin.is_none()) {
        reading.warn("has no line for any site");
    }
    matcher.report(reading);
    if !reading.source.is_exact() {
        unify_spellings(&mut details, reading);
    }
    Ok((sites, details))
}

/// The zones or the regions that the sites have `names` for, if any has.
pub fn groups<'a>(names: impl Iterator<Item = Option<&'a str>> + Clone) -> Option<Groups> {
    let met: Names = names.clone().flatten().collect();
    let sorted = met.select(&met.order());
    let mut unnamed = sorted.len()..;
    let number =
        |name: Option<&str>| name.and_then(|name| sorted.position(name)).or_else(|| unnamed.next());
    let of_site = names.filter_map(number).map(|group| group as u32).collect();
    (!sorted.is_empty()).then_some(Groups { names: sorted, of_site })
}

/// Makes one of the zones, and of the regions, that differ only in spelling.
///
/// Were `EU` and `eu` two, a rule or a count of copies would quietly mean less than it says.
fn unify_spellings(details: &mut [Details], reading: &Reading<'_>) {
    let fields: [fn(&mut Details) -> &mut Option<String>; 2] =
        [|site| &mut site.zone, |site| &mut site.region];
    for field in fields {
        let mut uses = BTreeMap::<String, usize>::new();
        details
            .iter_mut()
            .filter_map(|site| field(site).clone())
            .for_each(|name| *uses.entry(name).or_default() += 1);
        let mut spellings: Vec<&String> = uses.keys().rev().collect();
        spellings.sort_by_key(|name| uses[*name]);
        let commonest: BTreeMap<_, _> =
            spellings.into_iter().map(|name| (folded(name), name)).collect();
        let mut changed = BTreeMap::new();
        for name in details.iter_mut().filter_map(|site| field(site).as_mut()) {
            let spelling = commonest[&folded(name)];
            if name != spelling {
                changed.insert(std::mem::replace(name, spelling.clone()), spelling);
            }
        }
        report_spellings(
            reading,
            changed.iter().map(|(typed, name)| (typed.as_str(), name.as_str())),
        );
    }
}

/// Says which of the `chosen` sites `--sites` leaves without a detail that it gives others.
pub fn report_absent(
    chosen: &[usize],
    sites: &Names,
    details: &[Details],
    capacity: Option<Size>,
    source: &Source,
    notes: &mut Vec<Note>,
) {
    let mut report = |has: fn(&Details) -> bool, warning: bool, what: &str| {
        let lacking = || chosen.iter().filter(|&&site| !has(&details[site]));
        if (1..chosen.len()).contains(&lacking().count()) {
            let names = some_of(lacking().map(|&site| quoted(&sites[site])));
            notes.push(Note { warning, ..Note::new(source, what.replace("{}", &names)) });
        }
    };
    let no_capacity = match capacity {
        Some(Size { count, .. }) => {
            format!(
                "these sites have no capacity, so they get {count} from {}: {{}}",
                spelt("--capacity")
            )
        }
        None => spelt(
            "these sites have no capacity, so each gets 1: {}; \
             give them theirs in the table, or give --capacity=0 if they hold nothing",
        ),
    };
    report(|site| site.capacity.is_some(), capacity.is_none(), &no_capacity);
    report(|site| site.price.is_some(), true, "these sites have no price, so theirs is 1: {}");
    let no_zone = "these sites have no zone, so each is a zone of its own: {}";
    report(|site| site.zone.is_some(), false, no_zone);
    report(|site| site.region.is_some(), false, "these sites are in no region: {}");
}
