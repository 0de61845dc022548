//! The requirements that conflict, and the changes that would do, in the user's names and lines.

use std::collections::BTreeMap;

use super::Subject;
use super::rules::cite;
use crate::host::read::Origin;
use crate::host::text::{self, count, limits, list, ms};
use crate::host::wording::{setting, spelt};
use crate::plan::conflict::{Cause, Conflict, Remedy};
use crate::{RuleKind, Site, Stretch};

/// The most sites, files or rules that one clause names.
const NAMED: usize = 8;

/// One requirement, or one change.
#[derive(Debug)]
pub struct Clause<'a> {
    pub kind: &'static str,
    /// The line that it is about.
    pub origin: Option<&'a Origin>,
    pub text: String,
}

impl Clause<'_> {
    fn new(kind: &'static str, text: impl Into<String>) -> Self {
        Self { kind, origin: None, text: text.into() }
    }
}

/// `causes` as the user stated them. The rules that come from one line make one clause.
pub(super) fn requirements<'a>(
    subject: Subject<'a>,
    stretch: Stretch,
    causes: impl Iterator<Item = Cause>,
) -> Vec<Clause<'a>> {
    let input = subject.input;
    let (mut clauses, mut rules) = (Vec::new(), Vec::new());
    for cause in causes {
        clauses.push(match cause {
            Cause::Rule(rule) => {
                rules.push(rule);
                continue;
            }
            Cause::Stretch => Clause::new(
                "stretch",
                setting("--stretch", limits(stretch, subject.terms().leeway)),
            ),
            Cause::MaxMoves => {
                Clause::new("max_moves", setting("--max-moves", input.max_moves.unwrap_or(0)))
            }
            Cause::Zones => {
                Clause::new("zones", spelt("the zones of --sites, which keep copies apart"))
            }
            Cause::Copies => Clause::new("copies", setting("--copies", input.copies)),
            Cause::MaxLatency(site) => {
                let level = subject.service_level(site.into()).map(ms).unwrap_or_default();
                service_level(subject, site, "", &format!("of {level}"))
            }
            other => Clause::new("other", format!("{other:?}")),
        });
    }
    clauses.extend(lines(subject, &rules));
    clauses
}

fn service_level<'a>(subject: Subject<'a>, site: Site, verb: &str, value: &str) -> Clause<'a> {
    let origin = subject.input.site_origin(site.into());
    let place = origin.map(|origin| format!(" ({origin})")).unwrap_or_default();
    let text = format!("{verb}{}'s max_latency_ms {value}{place}", subject.site(site));
    Clause { kind: "max_latency", origin, text }
}

/// The lines that `rules` come from. A line with a pattern says which of its files are meant.
fn lines<'a>(subject: Subject<'a>, rules: &[usize]) -> Vec<Clause<'a>> {
    let input = subject.input;
    let key = |rule| (input.rule_origin(rule).line, &input.rule_origin(rule).text);
    let mut lines = BTreeMap::new();
    for &rule in rules {
        let (_, files, _) = lines.entry(key(rule)).or_insert((input.rule_origin(rule), vec![], 0));
        files.push(subject.file(input.rules[rule].file() as usize));
    }
    for rule in 0..input.rules.len() {
        lines.entry(key(rule)).and_modify(|(_, _, matched)| *matched += 1);
    }
    let clause = |(origin, files, matched): (&'a Origin, Vec<&str>, usize)| {
        let text = match files.len() == matched {
            true => cite(origin),
            false => format!("{}, for {}", cite(origin), list(&files, NAMED)),
        };
        Clause { kind: "rule", origin: Some(origin), text }
    };
    lines.into_values().map(clause).collect()
}

/// Changes of which any one gives the problem a plan.
pub(super) fn remedies<'a>(
    subject: Subject<'a>,
    stretch: Stretch,
    conflict: &Conflict<'_>,
) -> Vec<Clause<'a>> {
    let mut remedies: Vec<_> = conflict.remedies().filter_map(|it| remedy(subject, it)).collect();
    let waivers = requirements(subject, stretch, conflict.waivers());
    if !waivers.is_empty() {
        remedies.push(Clause::new("waivers", without(&waivers)));
    }
    remedies
}

fn without(clauses: &[Clause<'_>]) -> String {
    let texts: Vec<_> = clauses.iter().map(|clause| &clause.text).collect();
    format!("do without {}", list(&texts, NAMED))
}

fn remedy<'a>(subject: Subject<'a>, remedy: Remedy<'_>) -> Option<Clause<'a>> {
    Some(match remedy {
        Remedy::Stretch(ratio) => {
            Clause::new("stretch", format!("allow {}", setting("--stretch", text::stretch(ratio))))
        }
        Remedy::MaxMoves(moves) => {
            Clause::new("max_moves", format!("allow {}", setting("--max-moves", moves)))
        }
        Remedy::Zones => Clause::new("zones", "let copies share a zone: leave out the zone column"),
        Remedy::Copies(copies) => {
            Clause::new("copies", format!("ask for {}", setting("--copies", copies)))
        }
        Remedy::MaxLatency { site, level } => {
            service_level(subject, site, "raise ", &format!("to {}", ms(level)))
        }
        Remedy::Rule(rule) => {
            // A file's `only` rules form a union, and go together.
            let rules = &subject.input.rules;
            let is_only = |index: usize| rules[index].kind() == RuleKind::Only;
            let goes = |&other: &usize| {
                other == rule
                    || is_only(rule) && is_only(other) && rules[other].file() == rules[rule].file()
            };
            let lines = lines(subject, &(0..rules.len()).filter(goes).collect::<Vec<_>>());
            let origin = Some(subject.input.rule_origin(rule));
            Clause { kind: "rule", origin, text: without(&lines) }
        }
        Remedy::Slots(extra) => Clause::new("slots", more_slots(subject, extra)),
        _ => return None,
    })
}

fn more_slots(subject: Subject<'_>, extra: &[u32]) -> String {
    if extra.iter().all(|&slots| slots == extra[0]) {
        return format!("add {} at every site", count(extra[0], "slot"));
    }
    let mut by_slots = BTreeMap::<_, Vec<_>>::new();
    for &site in subject.input.row_order.iter().filter(|&&site| extra[site] > 0) {
        by_slots.entry(extra[site]).or_default().push(subject.site(site));
    }
    // Every site is named, since the change is no use in part.
    let groups = by_slots.iter().rev().map(|(&slots, sites)| {
        let each = if sites.len() > 1 { "each of " } else { "" };
        format!("{} at {each}{}", count(slots, "slot"), list(sites, usize::MAX))
    });
    format!("add {}", groups.collect::<Vec<_>>().join(", and "))
}
