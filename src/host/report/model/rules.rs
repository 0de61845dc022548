//! The rules in the user's own words: those that a placement breaks, and those that slow a read.

use std::borrow::Cow;
use std::collections::HashMap;
use std::mem::discriminant;

use super::{Reads, Store, Subject};
use crate::evaluate::store::Violation as Broken;
use crate::evaluate::{self, Detour, Violation as BrokenRule};
use crate::host::failure::Failure;
use crate::host::read::Origin;
use crate::host::run::Memory;
use crate::host::tables::Held;
use crate::host::text::{self, count, ms, percent};
use crate::host::wording::spelt;
use crate::{Micros, RuleKind, Site, Stretch};

/// In a problem that is too large for whole tables, only so many of each kind are spelt out.
const MOST_OF_A_KIND: usize = 1000;

/// One way in which a placement breaks its capacities or rules.
#[derive(Debug)]
pub struct Violation<'a> {
    pub kind: &'static str,
    pub site: Option<Site>,
    pub file: Option<usize>,
    /// The line that states the rule.
    pub origin: Option<Cow<'a, Origin>>,
    pub text: String,
    /// More than 1, if it stands for the rest of its kind.
    pub count: usize,
}

/// The reads that one line of `--rules` puts beyond their readers' floors.
#[derive(Debug)]
pub struct Detours<'a> {
    pub origin: &'a Origin,
    pub readers: Vec<Site>,
    pub files: Vec<u32>,
    /// The one that must go farthest.
    pub farthest: Detour,
}

impl<'a> Violation<'a> {
    fn new(kind: &'static str, text: String) -> Self {
        Self { kind, site: None, file: None, origin: None, text, count: 1 }
    }

    fn of_rule(subject: Subject<'a>, rule: usize, site: Option<Site>) -> Self {
        let file = subject.input.rules[rule].file() as usize;
        let (origin, name) = (subject.input.rule_origin(rule), subject.file(file));
        let (kind, fact) = match (subject.input.rules[rule].kind(), site) {
            (RuleKind::Pin, _) => ("pin", format!("{name} has no copy where it is pinned")),
            (_, Some(site)) => ("ban", format!("{} holds {name}", subject.site(site))),
            (_, None) => ("ban", format!("a slot holds {name} where it is banned")),
        };
        let text = format!("{fact}, against {}", cite(origin));
        Self {
            site,
            file: Some(file),
            origin: Some(Cow::Borrowed(origin)),
            ..Self::new(kind, text)
        }
    }

    fn of_file(subject: Subject<'a>, kind: &'static str, file: u32, fact: String) -> Self {
        let text = format!("{} {fact}", subject.file(file as usize));
        Self { file: Some(file as usize), ..Self::new(kind, text) }
    }

    fn of_copies(subject: Subject<'a>, file: usize, counted: Option<u32>) -> Self {
        let (input, name) = (subject.input, subject.file(file));
        let (copies, unit) = (input.copies_of(file), counted_as(subject));
        let origin = input.catalog_origin(file).filter(|_| copies != input.copies);
        let asked = match &origin {
            Some(origin) => format!("{origin} asks for {copies}"),
            None => format!("{} is {copies}", spelt("--copies")),
        };
        let text = match counted {
            Some(0) => format!("no site holds {name}"),
            Some(counted) => format!("{name} lies in {}; {asked}", count(counted, unit)),
            None => format!("{name} has plain copies in fewer than {}", count(copies, unit)),
        };
        Self { file: Some(file), origin: origin.map(Cow::Owned), ..Self::new("copies", text) }
    }

    fn of_links(subject: Subject<'a>, reader: Site, files: u32, when: &str) -> Self {
        let (name, files) = (subject.site(reader), count(files, "file"));
        let text = format!("{name} has no link to any holder of {files}{when}");
        Self { site: Some(reader), ..Self::new("no_link", text) }
    }

    fn of_latency(subject: Subject<'a>, reader: Site, worst: Micros) -> Self {
        let limit = subject.service_level(reader.into()).unwrap_or(0);
        let (name, worst, limit) = (subject.site(reader), ms(worst), ms(limit));
        let when = if subject.terms().survive { " once a zone is lost" } else { "" };
        let level = subject.level_name(reader.into());
        let text = format!("{name} waits up to {worst}{when}; {level} is {limit}");
        let origin = subject.input.site_origin(reader.into()).map(Cow::Borrowed);
        let origin = origin.filter(|_| subject.input.has_own_latency(reader.into()));
        Self { site: Some(reader), origin, ..Self::new("max_latency", text) }
    }

    fn of_plain(subject: Subject<'a>, broken: Broken) -> Self {
        let (input, terms) = (subject.input, subject.terms());
        let over = |kind, fact: String, flag, most: String| {
            Self::new(kind, format!("{fact}; {} is {most}", spelt(flag)))
        };
        match broken {
            Broken::Rule(BrokenRule::Pin { rule }) => Self::of_rule(subject, rule, None),
            Broken::Rule(BrokenRule::Ban { rule, site }) => {
                Self::of_rule(subject, rule, Some(site))
            }
            Broken::Rule(BrokenRule::MaxLatency { reader, worst }) => {
                Self::of_latency(subject, reader, worst)
            }
            Broken::Rule(BrokenRule::MaxMoves { moves }) => {
                let most = input.max_moves.unwrap_or(0).to_string();
                over("max_moves", format!("it takes {}", count(moves, "move")), "--max-moves", most)
            }
            Broken::Rule(BrokenRule::CutOff { reader, files }) => {
                Self::of_links(subject, reader, files, "")
            }
            Broken::CutOffAfterLoss { reader, files } => {
                Self::of_links(subject, reader, files, " once a zone is lost")
            }
            Broken::Unwritable { file } => {
                let fact = "has no holder with links to all its writers and to a quorum".into();
                Self::of_file(subject, "quorum", file, fact)
            }
            Broken::Capacity { site, stored } => {
                let room = subject.exact_amount(subject.room[usize::from(site)]);
                let fact = match subject.has_sizes() {
                    true => format!("{}, and has room for {room}", subject.exact_amount(stored)),
                    false => format!("{} in {room}", count(stored, "file")),
                };
                let text = format!("{} holds {fact}", subject.site(site));
                Self { site: Some(site), ..Self::new("capacity", text) }
            }
            Broken::Copies { file, counted } => {
                Self::of_copies(subject, file as usize, Some(counted))
            }
            Broken::MaxCopies { file, copies } => {
                let most = terms.max_copies.map_or(0, |most| most[file as usize]);
                let fact = format!("has {}; it may have {most}", count(copies, "copy"));
                Self::of_file(subject, "max_copies", file, fact)
            }
            Broken::MaxPerZone { file, zone, copies } => {
                let zones = input.zones.as_ref().map(|zones| &zones.names[zone as usize]);
                let (most, flag) = (terms.max_per_zone.unwrap_or(0), spelt("--max-per-zone"));
                let (copies, zone) = (count(copies, "copy"), zones.unwrap_or_default());
                let fact = format!("has {copies} in zone {zone}; {flag} is {most}");
                Self::of_file(subject, "max_per_zone", file, fact)
            }
            Broken::Survive { file } => {
                let unit = if input.zones.is_some() { "in one zone" } else { "at one site" };
                let fact = format!("lies {unit} only, against {}", spelt("--survive"));
                Self::of_file(subject, "survive", file, fact)
            }
            Broken::Quorum { file, counted } => {
                let counted = count(counted, counted_as(subject));
                Self::of_file(
                    subject,
                    "quorum",
                    file,
                    format!("lies in {counted}, too few for a quorum"),
                )
            }
            Broken::Leader { file, site } => {
                let fact = format!("is led by {}, which does not hold it", subject.site(site));
                Self { site: Some(site), ..Self::of_file(subject, "leader", file, fact) }
            }
            Broken::Slo { slow, .. } => {
                let share = percent(slow as f64, subject.problem.read_weight() as f64);
                let (latency, slo) =
                    terms.slo.map(|it| (ms(it.latency), text::slo(it))).unwrap_or_default();
                over("slo", format!("{share} of reads take over {latency}"), "--slo", slo)
            }
            Broken::MaxBill { bill } => {
                let [bill, most] =
                    [bill, terms.max_bill.unwrap_or(0)].map(|it| subject.money(it).decimal());
                over("max_bill", format!("its bill is {bill}"), "--max-bill", most)
            }
            Broken::MaxMoved { moved } => {
                let most = subject.exact_amount(terms.max_moved.unwrap_or(0));
                over(
                    "max_moved",
                    format!("it moves {}", subject.exact_amount(moved)),
                    "--max-moved",
                    most,
                )
            }
            other => Self::new("other", format!("{other:?}")),
        }
    }
}

/// What counts toward a file's copies and its quorum.
fn counted_as(subject: Subject<'_>) -> &'static str {
    let is_by_zone = subject.input.zones.is_some() && subject.terms().max_per_zone.is_none();
    if is_by_zone { "zone" } else { "site" }
}

/// A line of a file as a sentence refers to it: `rules.csv, line 2 (only,EU,customers/*)`.
pub fn cite(origin: &Origin) -> String {
    format!("{origin} ({})", origin.text)
}

/// Every way in which `store`, whose `reads` are those with no failed site, breaks the rules.
pub(super) fn violations<'a>(
    store: &Store<'a>,
    reads: &Reads,
    stretch: Stretch,
) -> Result<Vec<Violation<'a>>, Failure> {
    let subject = store.subject;
    let mut found = Vec::new();
    if let Some(coded) = reads.coded {
        found.extend(coded.short_of_copies.map(|file| Violation::of_copies(subject, file, None)));
        found.extend(coded.broken_rule.map(|rule| Violation::of_rule(subject, rule, None)));
        for (reader, site) in reads.sites.iter().enumerate() {
            if subject.service_level(reader).is_some_and(|level| site.worst > level) {
                found.push(Violation::of_latency(subject, reader as Site, site.worst));
            }
        }
    } else {
        found = of_plain(subject, &store.placement.held, store.placement.leaders.as_deref())?;
    }
    found.extend(of_stretch(reads, stretch));
    Ok(found)
}

/// Every capacity, rule and budget that the plain copies `held` break.
pub(super) fn of_plain<'a>(
    subject: Subject<'a>,
    held: &Held,
    leaders: Option<&[Site]>,
) -> Result<Vec<Violation<'a>>, Failure> {
    let most = if subject.input.fits_whole() { usize::MAX } else { MOST_OF_A_KIND };
    // Of each kind: the first, and how many there are.
    let (mut found, mut kinds) = (Vec::new(), Vec::<(Broken, usize)>::new());
    let kind = |it: &Broken| match it {
        Broken::Rule(rule) => (discriminant(it), Some(discriminant(rule))),
        _ => (discriminant(it), None),
    };
    let (problem, mut memory) = (&subject.problem, Memory::for_measuring(&subject.problem)?);
    evaluate::bulk::violations(problem, held.copies(), leaders, memory.workspace(), |broken| {
        let at = kinds.iter().position(|(first, _)| kind(first) == kind(&broken));
        let at = at.unwrap_or_else(|| {
            kinds.push((broken, 0));
            kinds.len() - 1
        });
        kinds[at].1 += 1;
        if kinds[at].1 <= most {
            found.push(Violation::of_plain(subject, broken));
        }
    })?;
    for (first, all) in kinds.into_iter().filter(|&(_, all)| all > most) {
        let (first, count) = (Violation::of_plain(subject, first), all - most);
        let text = format!("{} more are like this: {}", text::number(count), first.text);
        found.push(Violation { count, ..Violation::new(first.kind, text) });
    }
    Ok(found)
}

pub(super) fn of_stretch<'a>(reads: &Reads, limits: Stretch) -> Option<Violation<'a>> {
    let Stretch::AtMost(most) = limits else { return None };
    let stretch = reads.stretch.filter(|&stretch| stretch > most)?;
    let (own, allowed) = match (text::stretch(stretch), text::stretch(most)) {
        (own, allowed) if own == allowed => (stretch.to_string(), most.to_string()),
        rounded => rounded,
    };
    Some(Violation::new("stretch", format!("its stretch is {own}; the limits allow {allowed}")))
}

/// The lines of `--rules` that keep a file from every site within some reader's floor.
pub(super) fn detours(subject: Subject<'_>) -> Result<Vec<Detours<'_>>, Failure> {
    let mut lines: Vec<Detours<'_>> = Vec::new();
    let mut by_text = HashMap::new();
    // A pattern makes one rule for each of its files, and a rule is met once for each reader.
    let mut by_rule = vec![None; subject.input.rules.len()];
    let mut memory = Memory::for_measuring(&subject.problem)?;
    evaluate::bulk::detours(&subject.problem, memory.workspace(), |detour| {
        let index = *by_rule[detour.rule].get_or_insert_with(|| {
            let origin = subject.input.rule_origin(detour.rule);
            let index = *by_text.entry(&origin.text).or_insert_with(|| {
                lines.push(Detours { origin, readers: vec![], files: vec![], farthest: detour });
                lines.len() - 1
            });
            lines[index].files.push(detour.file);
            index
        });
        let line = &mut lines[index];
        if let Err(at) = line.readers.binary_search(&detour.reader) {
            line.readers.insert(at, detour.reader);
        }
        if (detour.rtt, line.farthest.reader) > (line.farthest.rtt, detour.reader) {
            line.farthest = detour;
        }
    })?;
    lines.iter_mut().for_each(|line| line.files.sort_unstable());
    lines.sort_by_key(|line| line.origin.line);
    Ok(lines)
}
