//! The rules in the user's own words: those that a placement breaks, and those that slow a read.

use std::collections::HashMap;

use super::{Reads, Store, Subject};
use crate::evaluate::{self, Detour, Violation as Broken};
use crate::host::failure::Failure;
use crate::host::read::Origin;
use crate::host::run::Memory;
use crate::host::text::{self, count, ms};
use crate::host::wording::spelt;
use crate::{Micros, RuleKind, Site, Stretch};

/// One way in which a placement breaks its capacities or rules.
#[derive(Debug)]
pub struct Violation<'a> {
    pub kind: &'static str,
    pub site: Option<Site>,
    pub file: Option<usize>,
    /// The line that states the rule.
    pub origin: Option<&'a Origin>,
    pub text: String,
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
        Self { kind, site: None, file: None, origin: None, text }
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
        Self { kind, site, file: Some(file), origin: Some(origin), text }
    }

    fn of_copies(subject: Subject<'a>, file: usize, zones: Option<u32>) -> Self {
        let (name, copies) = (subject.file(file), subject.input.copies);
        let unit = if subject.input.zones.is_some() { "zone" } else { "site" };
        let text = match zones {
            Some(0) => format!("no site holds {name}"),
            Some(zones) => {
                format!("{name} lies in {}; {} is {copies}", count(zones, unit), spelt("--copies"))
            }
            None => format!("{name} has plain copies in fewer than {}", count(copies, unit)),
        };
        Self { file: Some(file), ..Self::new("copies", text) }
    }

    fn of_latency(subject: Subject<'a>, reader: Site, worst: Micros) -> Self {
        let limit = subject.service_level(reader.into()).unwrap_or(0);
        let (name, worst, limit) = (subject.site(reader), ms(worst), ms(limit));
        let text = format!("{name} waits up to {worst}; its max_latency_ms is {limit}");
        let origin = subject.input.site_origin(reader.into());
        Self { site: Some(reader), origin, ..Self::new("max_latency", text) }
    }

    fn of_plain(subject: Subject<'a>, broken: Broken) -> Self {
        let input = subject.input;
        match broken {
            Broken::Capacity { site, held } => {
                let (held, slots) = (count(held, "file"), input.capacity[usize::from(site)]);
                let text =
                    format!("{} holds {held} in {}", subject.site(site), count(slots, "slot"));
                Self { site: Some(site), ..Self::new("capacity", text) }
            }
            Broken::Copies { file, zones } => Self::of_copies(subject, file as usize, Some(zones)),
            Broken::Pin { rule } => Self::of_rule(subject, rule, None),
            Broken::Ban { rule, site } => Self::of_rule(subject, rule, Some(site)),
            Broken::MaxLatency { reader, worst } => Self::of_latency(subject, reader, worst),
            Broken::MaxMoves { moves } => {
                let (moves, most) = (count(moves, "move"), input.max_moves.unwrap_or(0));
                Self::new(
                    "max_moves",
                    format!("it takes {moves}; {} is {most}", spelt("--max-moves")),
                )
            }
            other => Self::new("other", format!("{other:?}")),
        }
    }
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
        let mut memory = Memory::for_problem(&subject.problem, evaluate::workspace_size)?;
        evaluate::violations(&subject.problem, &store.placement.held, memory.workspace(), |it| {
            found.push(Violation::of_plain(subject, it));
        })?;
    }
    if let (Stretch::AtMost(most), Some(stretch)) = (stretch, reads.stretch)
        && stretch > most
    {
        let (stretch, most) = (text::stretch(stretch), f64::from(most));
        found.push(Violation::new(
            "stretch",
            format!("its stretch is {stretch}; {} is {most}", spelt("--stretch")),
        ));
    }
    Ok(found)
}

/// The lines of `--rules` that keep a file from every site within some reader's floor.
pub(super) fn detours(subject: Subject<'_>) -> Result<Vec<Detours<'_>>, Failure> {
    let mut lines: Vec<Detours<'_>> = Vec::new();
    let mut by_text = HashMap::new();
    // A pattern makes one rule for each of its files, and a rule is met once for each reader.
    let mut by_rule = vec![None; subject.input.rules.len()];
    let mut memory = Memory::for_problem(&subject.problem, evaluate::workspace_size)?;
    evaluate::detours(&subject.problem, memory.workspace(), |detour| {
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
        if line.readers.last() != Some(&detour.reader) {
            line.readers.push(detour.reader);
        }
        if detour.rtt > line.farthest.rtt {
            line.farthest = detour;
        }
    })?;
    lines.iter_mut().for_each(|line| line.files.sort_unstable());
    lines.sort_by_key(|line| line.origin.line);
    Ok(lines)
}
