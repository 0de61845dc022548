//! The requirements that conflict, and the changes that would do, in the user's names and lines.

use std::collections::BTreeMap;

use super::Subject;
use super::rules::cite;
use crate::host::read::Origin;
use crate::host::text::{self, count, limits, list, ms};
use crate::host::wording::{setting, spelt};
use crate::plan::conflict::{Cause, Remedy};
use crate::{RuleKind, Site, Slo, Stretch};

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
    let (input, terms) = (subject.input, subject.terms());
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
            Cause::Copies if is_copies_flag(subject) => {
                Clause::new("copies", setting("--copies", input.copies))
            }
            Cause::Copies => Clause::new("copies", spelt("the copies that --catalog asks for")),
            Cause::MaxCopies => Clause::new(
                "max_copies",
                match common_max_copies(subject) {
                    Some(most) => setting("--max-copies", most),
                    None => spelt("the max_copies of --catalog"),
                },
            ),
            Cause::MaxPerZone => Clause::new(
                "max_per_zone",
                setting("--max-per-zone", terms.max_per_zone.unwrap_or(0)),
            ),
            Cause::Quorum => Clause::new("quorum", setting("--quorum", text::quorum(terms.quorum))),
            Cause::Survive => Clause::new("survive", spelt("--survive")),
            Cause::Slo => {
                Clause::new("slo", setting("--slo", terms.slo.map(text::slo).unwrap_or_default()))
            }
            Cause::MaxBill => {
                Clause::new("max_bill", max_bill(subject, terms.max_bill.unwrap_or(0)))
            }
            Cause::MaxMoved => {
                Clause::new("max_moved", max_moved(subject, terms.max_moved.unwrap_or(0)))
            }
            Cause::MaxLatency(site) if !input.has_own_latency(site.into()) => {
                let level = text::Millis(subject.service_level(site.into()).unwrap_or(0));
                let flag = setting("--max-latency", level);
                Clause::new("max_latency", format!("{flag}, at {}", subject.site(site)))
            }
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

/// Whether every file has the copies of `--copies`, and none has its own.
fn is_copies_flag(subject: Subject<'_>) -> bool {
    subject.terms().copies.unwrap_or_default().iter().all(|&it| it == subject.input.copies)
}

/// The most copies, if every file has the same.
fn common_max_copies(subject: Subject<'_>) -> Option<u32> {
    let (&first, rest) = subject.terms().max_copies?.split_first()?;
    rest.iter().all(|&it| it == first).then_some(first)
}

fn max_bill(subject: Subject<'_>, bill: u128) -> String {
    setting("--max-bill", subject.money(bill).decimal())
}

fn max_moved(subject: Subject<'_>, size: u64) -> String {
    let size =
        if subject.input.in_bytes { text::exact_bytes(size.into()) } else { size.to_string() };
    setting("--max-moved", size.replace([' ', ','], ""))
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
pub(super) fn remedies<'a, 'w>(
    subject: Subject<'a>,
    stretch: Stretch,
    remedies: impl Iterator<Item = Remedy<'w>>,
    waivers: impl Iterator<Item = Cause>,
) -> Vec<Clause<'a>> {
    let mut remedies: Vec<_> = remedies.filter_map(|it| remedy(subject, it)).collect();
    let waivers = requirements(subject, stretch, waivers);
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
    let terms = subject.terms();
    let allow = |kind, setting: String| Clause::new(kind, format!("allow {setting}"));
    let slo = |slo| Clause::new("slo", format!("ask for {}", setting("--slo", text::slo(slo))));
    Some(match remedy {
        Remedy::Stretch(ratio) => allow("stretch", setting("--stretch", text::stretch(ratio))),
        Remedy::MaxMoves(moves) => allow("max_moves", setting("--max-moves", moves)),
        Remedy::MaxMoved(size) => allow("max_moved", max_moved(subject, size)),
        Remedy::MaxBill(bill) => allow("max_bill", max_bill(subject, bill)),
        Remedy::MaxPerZone(most) => allow("max_per_zone", setting("--max-per-zone", most)),
        Remedy::MaxCopies(most) if common_max_copies(subject).is_some() => {
            allow("max_copies", setting("--max-copies", most))
        }
        Remedy::MaxCopies(most) => {
            allow("max_copies", format!("every file {} or more", count(most, "copy")))
        }
        Remedy::Quorum(zones) => {
            Clause::new("quorum", format!("ask for {}", setting("--quorum", zones)))
        }
        Remedy::Survive => Clause::new("survive", spelt("do without --survive")),
        Remedy::SloLatency(latency) => slo(Slo::new(terms.slo?.share, latency)),
        Remedy::SloShare(share) => slo(Slo::new(share, terms.slo?.latency)),
        Remedy::EveryMaxLatency(level) => {
            let flag = setting("--max-latency", text::Millis(level));
            let has_own = (0..subject.problem.sites()).any(|it| subject.input.has_own_latency(it));
            let rest = if has_own { ", and no site a lower max_latency_ms" } else { "" };
            allow("max_latency", flag + rest)
        }
        Remedy::Copies(copies) if !is_copies_flag(subject) => {
            Clause::new("copies", format!("ask for at most {} of any file", count(copies, "copy")))
        }
        Remedy::Zones => Clause::new("zones", "let copies share a zone: leave out the zone column"),
        Remedy::Copies(copies) => {
            Clause::new("copies", format!("ask for {}", setting("--copies", copies)))
        }
        Remedy::MaxLatency { site, level } if !subject.input.has_own_latency(site.into()) => {
            let text =
                format!("give {} a max_latency_ms of {}", subject.site(site), text::Millis(level));
            Clause::new("max_latency", text)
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
        Remedy::Slots(extra) => {
            more_room(subject, &extra.iter().map(|&it| it.into()).collect::<Vec<_>>())
        }
        Remedy::Capacity(extra) => more_room(subject, extra),
        _ => return None,
    })
}

fn more_room<'a>(subject: Subject<'a>, extra: &[u64]) -> Clause<'a> {
    // It is not rounded up: more room lowers the floors, and so may tighten the limits.
    let amount = |room: u64| subject.exact_amount(room);
    if extra.iter().all(|&room| room == extra[0]) {
        return Clause::new("slots", format!("add {} at every site", amount(extra[0])));
    }
    let mut by_room = BTreeMap::<_, Vec<_>>::new();
    for &site in subject.input.row_order.iter().filter(|&&site| extra[site] > 0) {
        by_room.entry(extra[site]).or_default().push(subject.site(site));
    }
    // Every site is named, since the change is no use in part.
    let groups = by_room.iter().rev().map(|(&room, sites)| {
        let each = if sites.len() > 1 { "each of " } else { "" };
        format!("{} at {each}{}", amount(room), list(sites, usize::MAX))
    });
    Clause::new("slots", format!("add {}", groups.collect::<Vec<_>>().join(", and ")))
}
