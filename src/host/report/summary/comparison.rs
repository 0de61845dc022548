//! How a placement compares with others.

use super::mean;
use crate::host::report::{Placed, Reads, Rival, Subject, Violation};
use crate::host::text::{self, count, ms, percent};
use crate::host::wording::setting;

/// What a placement is called beside those that it is compared with.
pub fn own_name(placed: &Placed<'_>) -> &'static str {
    if placed.proof.is_some() { "This plan" } else { "This placement" }
}

/// What the placement that it is compared with is called.
pub fn rival_name(rival: &Rival<'_>) -> &'static str {
    if rival.is_today { "Today" } else { "Own favourites" }
}

/// What the limits cost, if that is over a tenth of the average.
pub fn looser(placed: &Placed<'_>) -> Option<String> {
    let (own, other) = (&placed.reads, placed.looser.as_ref()?);
    Some(format!(
        "{} cuts the average{} by {}, to {}; the worst read becomes {}",
        setting("--stretch", "none"),
        if own.writes.is_some() { " of reads and writes" } else { "" },
        percent((own.total_cost() - other.total_cost()) as f64, own.total_cost() as f64),
        mean(other.total_cost(), other.total_weight()),
        ms(other.worst())
    ))
}

pub(super) fn plain(placed: &Placed<'_>) -> Option<String> {
    let plain = placed.proof.as_ref()?.plain?;
    let outside = if plain.within_limits { "" } else { ", past the limits" };
    let unproven = if plain.optimal { "" } else { " (the best found, not proven)" };
    Some(format!(
        "{} on average, stretch {}{outside}{unproven}{}",
        mean(plain.cost, placed.reads.weight),
        text::stretch(plain.stretch),
        gain(placed, placed.reads.cost.into(), plain.cost.into())
    ))
}

pub(super) fn figures(subject: Subject<'_>, reads: &Reads) -> String {
    let mut text =
        format!("{} on average, {} at worst", mean(reads.cost, reads.weight), ms(reads.worst()));
    if let Some(stretch) = reads.stretch {
        text += &format!(", stretch {}", text::stretch(stretch));
    }
    if let Some(writes) = reads.writes.as_ref().filter(|writes| writes.weight > 0) {
        text += &format!(", writes {}", mean(writes.cost, writes.weight));
    }
    if subject.has_bill() {
        text += &format!(", bill {}", subject.money(reads.bill));
    }
    if !reads.lost.is_empty() {
        text += &format!(", leaving out {} that no site holds", count(reads.lost.len(), "file"));
    }
    text
}

pub(super) fn compared(placed: &Placed<'_>, rival: &Rival<'_>) -> String {
    let (subject, other) = (placed.store.subject, &rival.reads);
    if other.lost.len() == subject.problem.files() {
        return "no site holds any of the files".into();
    }
    let standing = standing(placed).map(|it| format!(". It {it}")).unwrap_or_default();
    let gain = objectives(placed).map(|(own, other)| gain(placed, own, other));
    figures(subject, other) + &standing + &gain.unwrap_or_default()
}

/// The bills or else the latency costs of a placement and of its rival, if the two serve the same
/// requests: averages over different files do not compare.
fn objectives(placed: &Placed<'_>) -> Option<(u128, u128)> {
    let (own, other) = (&placed.reads, &placed.baselines.rival.as_ref()?.reads);
    let is_alike = own.lost == other.lost && own.total_weight() == other.total_weight();
    is_alike.then(|| match placed.store.subject.minimises_bill() {
        true => (own.bill, other.bill),
        false => (own.total_cost().into(), other.total_cost().into()),
    })
}

/// Whether the rival breaks a limit or a rule, and whether it wins: the end of a sentence about it.
pub fn standing(placed: &Placed<'_>) -> Option<String> {
    let violations = &placed.baselines.rival.as_ref()?.violations;
    let is_limit = |it: &Violation<'_>| matches!(it.kind, "stretch" | "max_latency" | "slo");
    let breaks = match (violations.iter().any(is_limit), violations.iter().all(is_limit)) {
        _ if violations.is_empty() => None,
        (true, true) => Some("breaks the limits"),
        (true, false) => Some("breaks the rules and the limits"),
        (false, _) => Some("breaks the rules"),
    };
    let on = if placed.store.subject.minimises_bill() { "the bill" } else { "the average" };
    match (breaks, objectives(placed).is_some_and(|(own, other)| other < own)) {
        (Some(breaks), true) => Some(format!("wins on {on}, but {breaks}")),
        (None, true) => Some(format!("wins on {on}")),
        (breaks, false) => breaks.map(Into::into),
    }
}

fn gain(placed: &Placed<'_>, own: u128, other: u128) -> String {
    let name = own_name(placed);
    let share = percent(other.abs_diff(own) as f64, other as f64);
    let of = match (placed.store.subject.minimises_bill(), placed.store.subject.has_writes()) {
        (true, _) => " on the bill",
        (_, true) => " on reads and writes together",
        _ => "",
    };
    match own {
        _ if other == 0 || own == other => String::new(),
        _ if own < other => format!(". {name} saves {share}{of}"),
        _ => format!(". {name} costs {share} more{of}"),
    }
}

/// The rules and limits that today's placement breaks.
pub fn broken_today(placed: &Placed<'_>) -> impl ExactSizeIterator<Item = String> {
    let rival = placed.baselines.rival.as_ref().filter(|rival| rival.is_today);
    let violations = rival.map_or(&[][..], |rival| &rival.violations);
    violations.iter().map(|it| it.text.clone())
}
