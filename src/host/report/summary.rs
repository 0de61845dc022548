//! A report in sentences, for the renderers that a person reads. Names in them are unescaped.

use super::{
    Action, Answer, Detours, Migration, Outage, Placed, Reads, Report, Route, Search, SiteReads,
    Store, Subject, WhyNot, cite,
};
use crate::host::run::Ended;
use crate::host::text::{self, average_ms, count, list, ms, number, percent};
use crate::host::wording::spelt;
use crate::{Cost, Ratio, Site, Stretch, Weight};

/// The most sites or files that one sentence names.
const NAMED: usize = 5;
/// The same, where the names are what the sentence is for.
const LISTED: usize = 20;

/// The headings of the lists that a table and a page both have.
pub const REMEDIES: &str = "Any one of these changes gives a plan";
pub const DETOURS: &str = "Bans that put reads beyond a floor";
pub const STEPS: &str = "In this order, which keeps every file's copies and fits the room";

/// The heading of the requirements that conflict.
pub fn causes(why: &WhyNot<'_>) -> &'static str {
    match why.causes.len() {
        1 => "With the slots there are, this cannot hold",
        _ => "With the slots there are, these cannot all hold",
    }
}

/// One labelled finding.
#[derive(Debug)]
pub struct Finding {
    pub label: &'static str,
    pub text: String,
}

/// The answer in a sentence or two.
pub fn verdict(report: &Report<'_>) -> String {
    let what = report.subject.size();
    let kind = if report.search.is_some_and(|search| search.coded) { "coded plan" } else { "plan" };
    let cause = report.search.map(|search| search.effort.ended);
    let (ended, more) = match cause {
        Some(Ended::TimeLimit) => ("The time ran out", " A longer --time-limit may help."),
        Some(Ended::MaxSteps) => ("The steps ran out", " A higher --max-steps may help."),
        Some(Ended::Interrupted) => ("The search was interrupted", ""),
        Some(Ended::Memory) => ("The search used up its memory", ""),
        _ => ("The search ended", ""),
    };
    let more = spelt(more);
    match &report.answer {
        Answer::Impossible(why) => format!("Impossible: {}.{}", why.reason, spelt(hint(report))),
        Answer::Undecided => {
            format!(
                "Undecided. {ended} with neither a {kind} nor a proof that there is none.{more}"
            )
        }
        Answer::Placed(placed) => match (&placed.proof, placed.violations.len()) {
            (Some(proof), _) if proof.optimal => format!("Optimal {kind} for {what}."),
            (Some(_), _) if cause == Some(Ended::Finished) => {
                format!("The best {kind} found for {what}. It is not proven optimal.")
            }
            (Some(_), _) => format!("A {kind} for {what}, not proven optimal. {ended}.{more}"),
            (None, 0) => format!("This placement of {what} keeps every rule."),
            (None, n) => {
                format!(
                    "This placement of {what} breaks the rules in {}.{}",
                    count(n, "way"),
                    spelt(hint(report))
                )
            }
        },
    }
}

/// A word on a default that is the likely cause of a "no".
fn hint(report: &Report<'_>) -> &'static str {
    let (lacks_slots, lacks_stretch) = match &report.answer {
        Answer::Placed(placed) => (placed.violations.iter().any(|it| it.kind == "capacity"), false),
        Answer::Impossible(why) => (why.kind == "slots", !matches!(why.kind, "slots" | "reader")),
        Answer::Undecided => (false, false),
    };
    let is_coded_at_floor = |it: Search| it.coded && it.stretch == Stretch::AtMost(Ratio::ONE);
    if lacks_slots && report.subject.input.capacity.iter().all(|&slots| slots == 1) {
        " A site has 1 slot unless --capacity or --sites gives it more."
    } else if lacks_stretch && report.search.is_some_and(is_coded_at_floor) {
        " With --coded the stretch is 1 unless given; --stretch=least may find a plan."
    } else {
        ""
    }
}

/// What a placement is called beside those that it is compared with.
pub fn own_name(placed: &Placed<'_>) -> &'static str {
    if placed.proof.is_some() { "This plan" } else { "This placement" }
}

/// The main figures of a placement, and what they compare with.
pub fn findings(report: &Report<'_>, placed: &Placed<'_>) -> Vec<Finding> {
    let Placed { store, reads, proof, baselines, .. } = placed;
    let subject = store.subject;
    let is_least = report.search.is_some_and(|search| search.stretch == Stretch::Least);
    let lost = |reads: &Reads| {
        let names = subject.file_names(&reads.lost);
        match names.len() {
            0 => "no file".to_owned(),
            n => format!(
                "{}: {}. The figures leave them out",
                count(n, "file"),
                list(&names, LISTED)
            ),
        }
    };
    let bound = proof.as_ref().map(|proof| proof.bound);
    let is_read = reads.lost.len() < subject.problem.files();
    let is_outage = !store.failed.is_empty();
    let flaw = if baselines.current_is_invalid { ". It breaks the rules" } else { "" };
    let findings = [
        ("Failed", is_outage.then(|| sites(subject, &store.failed, LISTED))),
        ("Lost", (is_outage || !reads.lost.is_empty()).then(|| lost(reads))),
        ("Average read", is_read.then(|| average(reads.cost, reads.weight, bound))),
        ("Worst read", is_read.then(|| worst(subject, reads))),
        (
            "Stretch",
            reads.stretch.filter(|_| is_read).map(|ratio| stretch(placed, ratio, is_least)),
        ),
        ("Coding", coding(placed)),
        ("Best plain plan", plain(placed)),
        ("Before failure", placed.intact.as_ref().map(figures)),
        ("Today", baselines.current.as_ref().map(|current| compared(placed, current, flaw))),
        ("Dealt blindly", (!is_outage).then(|| compared(placed, &baselines.blind, ""))),
        ("Worst failure", placed.worst_failure.as_ref().map(|it| outage(subject, it))),
    ];
    let found = findings.into_iter().filter_map(|(label, text)| Some((label, text?)));
    found.map(|(label, text)| Finding { label, text }).collect()
}

/// A site's own average in a column of milliseconds, or a dash if it asks for nothing.
pub fn site_average(own: SiteReads, decimals: usize) -> String {
    match own.weight {
        0 => "-".to_owned(),
        weight => format!("{:.*}", decimals.max(1), average_ms(own.cost, weight)),
    }
}

fn mean(cost: Cost, weight: Weight) -> String {
    format!("{:.3} ms", average_ms(cost, weight))
}

fn sites(subject: Subject<'_>, sites: &[Site], most: usize) -> String {
    list(&subject.site_names(sites), most)
}

fn average(cost: Cost, weight: Weight, bound: Option<Cost>) -> String {
    let average = mean(cost, weight);
    match bound {
        None => average,
        Some(bound) if bound >= cost => format!("{average}, proven least within the limits"),
        Some(0) => format!("{average}, with no lower bound yet"),
        Some(bound) => {
            let (least, gap) = (mean(bound, weight), percent((cost - bound) as f64, cost as f64));
            format!("{average}. No plan within the limits beats {least}: a gap of {gap}")
        }
    }
}

fn worst(subject: Subject<'_>, reads: &Reads) -> String {
    let worst = reads.worst();
    let rows = subject.input.row_order.iter().filter(|&&site| reads.sites[site].worst == worst);
    match rows.map(|&site| site as Site).collect::<Vec<_>>() {
        slowest if slowest.len() == reads.sites.len() => format!("{}, at every site", ms(worst)),
        slowest => format!("{}, at {}", ms(worst), sites(subject, &slowest, 3)),
    }
}

fn stretch(placed: &Placed<'_>, ratio: Ratio, is_least: bool) -> String {
    let aside = match (placed.detours.is_empty(), &placed.store.subject.input.max_latency) {
        (true, None) => "",
        (false, None) => ", bans aside",
        (true, Some(_)) => ", service levels aside",
        (false, Some(_)) => ", bans and service levels aside",
    };
    let shown = text::stretch(ratio);
    match &placed.proof {
        _ if ratio == Ratio::ONE => format!("1: no read goes past its site's floor{aside}"),
        Some(proof) if !placed.stretch_proven() && is_least => {
            // Rounded down, since no plan goes below it.
            let low = (f64::from(proof.stretch_bound) * 1e3).floor() / 1e3;
            format!("{shown}, not proven least: the least lies between {low} and {shown}")
        }
        _ => {
            let proven = if placed.stretch_proven() { ", proven least" } else { "" };
            format!("{shown}{proven}: no read takes over {shown} times its site's floor{aside}")
        }
    }
}

fn coding(placed: &Placed<'_>) -> Option<String> {
    let (coded, weight) = (placed.reads.coded?, placed.reads.weight.max(1) as f64);
    Some(format!(
        "{}. {} of reads decode, which adds {:.3} fetches to the average read; none takes over {}",
        count(placed.store.placement.coded.len(), "coded slot"),
        percent(coded.weight as f64, weight),
        coded.extra_fetches as f64 / weight,
        coded.most_fetches
    ))
}

fn plain(placed: &Placed<'_>) -> Option<String> {
    let plain = placed.proof.as_ref()?.plain?;
    let outside = if plain.within_limits { "" } else { ", past the limits" };
    let unproven = if plain.optimal { "" } else { " (the best found, not proven)" };
    Some(format!(
        "{} on average, stretch {}{outside}{unproven}{}",
        mean(plain.cost, placed.reads.weight),
        text::stretch(plain.stretch),
        gain(placed, plain.cost)
    ))
}

fn figures(reads: &Reads) -> String {
    let mut text =
        format!("{} on average, {} at worst", mean(reads.cost, reads.weight), ms(reads.worst()));
    if let Some(stretch) = reads.stretch {
        text += &format!(", stretch {}", text::stretch(stretch));
    }
    if !reads.lost.is_empty() {
        text += &format!(", leaving out {} that no site holds", count(reads.lost.len(), "file"));
    }
    text
}

fn compared(placed: &Placed<'_>, other: &Reads, remark: &str) -> String {
    if other.lost.len() == placed.store.subject.problem.files() {
        return "no site holds any of the files".into();
    }
    // Averages over different files do not compare.
    let gain =
        if other.lost == placed.reads.lost { gain(placed, other.cost) } else { String::new() };
    figures(other) + remark + &gain
}

fn gain(placed: &Placed<'_>, other: Cost) -> String {
    let (name, cost) = (own_name(placed), placed.reads.cost);
    let share = percent(other.abs_diff(cost) as f64, other as f64);
    match cost {
        _ if other == 0 || cost == other => String::new(),
        _ if cost < other => format!(". {name} saves {share}"),
        _ => format!(". {name} costs {share} more"),
    }
}

fn outage(subject: Subject<'_>, outage: &Outage) -> String {
    let what = match outage.zone(subject) {
        Some(zone) => format!("zone {zone}"),
        None => sites(subject, &outage.sites, NAMED),
    };
    let left =
        format!("{} on average, {} at worst", mean(outage.cost, outage.weight), ms(outage.worst));
    match outage.lost as usize {
        0 => format!("without {what}, no file is lost and reads take {left}"),
        lost if lost == subject.problem.files() => format!("without {what}, every file is lost"),
        1 => format!("without {what}, 1 file is lost and the rest take {left}"),
        lost => format!(
            "without {what}, {} files are lost and the rest take {left}",
            number(lost as u64)
        ),
    }
}

/// What the way from today's placement takes, and what part of it would gain.
pub fn migration(store: &Store<'_>, migration: &Migration<'_>) -> Vec<Finding> {
    let Migration { today, quarter, half, end, .. } = *migration;
    let steps = match (migration.moves(), migration.deletions()) {
        (0, 0) => "none: today's placement stays as it is".to_owned(),
        (moves, deletions) => {
            format!("{} and {}", count(moves, "copy"), count(deletions, "deletion"))
        }
    };
    let mut findings = vec![Finding { label: "Moves", text: steps }];

    let spare = migration
        .spare_by_site(store)
        .map(|(site, slots)| format!("{} at {site}", count(slots, "slot")));
    let spare: Vec<_> = spare.collect();
    if !spare.is_empty() {
        let text = format!(
            "{}, while the moves last. With less, full sites would wait on each other for ever",
            list(&spare, LISTED)
        );
        findings.push(Finding { label: "Spare room", text });
    }

    let parts = [("After a quarter", quarter, today), ("After half", half, quarter)];
    for (label, stage, before) in parts {
        if before.moves == stage.moves || stage.moves == end.moves {
            continue;
        }
        let mut text = format!(
            "{}: {} on average",
            count(stage.moves, "copy"),
            mean(stage.cost, stage.weight)
        );
        if stage.weight < end.weight {
            text += ", leaving out the files that no site holds yet";
        } else if stage.cost < end.cost {
            text += ", lower than at the end: the later moves serve the limits and rules";
        } else if today.weight == end.weight && today.cost > stage.cost {
            let share = percent((today.cost - stage.cost) as f64, (today.cost - end.cost) as f64);
            text += &format!(", which is {share} of the gain");
        }
        findings.push(Finding { label, text });
    }
    findings
}

/// One step of a migration.
pub fn action(action: Action<'_>) -> String {
    match action {
        Action::Copy { site, file, source: Some(from) } => {
            format!("copy {file} from {from} to {site}")
        }
        Action::Copy { site, file, source: None } => {
            format!("load {file} at {site}: no site holds it")
        }
        Action::Delete { site, file, retired: false } => format!("delete {file} at {site}"),
        Action::Delete { site, file, retired: true } => {
            format!("delete {file} at {site}: it is no longer in the demand")
        }
    }
}

/// What one ban does to its readers.
pub fn detours(subject: Subject<'_>, detours: &Detours<'_>) -> String {
    let Detours { origin, readers, files, farthest } = detours;
    format!(
        "{} keeps {} beyond the floor of {}. The farthest is {}, {} from {}.",
        cite(origin),
        list(&subject.file_names(files), 3),
        sites(subject, readers, NAMED),
        subject.site(farthest.reader),
        ms(farthest.rtt),
        subject.site(farthest.site)
    )
}

/// A sum of `terms`, each with its coefficient unless that is 1.
fn sum(terms: impl Iterator<Item = (String, u8)>) -> String {
    let term = |(name, factor)| if factor == 1 { name } else { format!("{factor}*{name}") };
    terms.map(term).collect::<Vec<_>>().join(" + ")
}

/// A coded slot: `books + 7*films`.
pub fn mix(subject: Subject<'_>, terms: &[(usize, u8)]) -> String {
    sum(terms.iter().map(|&(file, coefficient)| (subject.file(file).to_owned(), coefficient)))
}

/// The slots that give a file: `Dublin[0] + 7*Tokyo[2]`.
pub fn recovery(subject: Subject<'_>, route: &Route) -> String {
    let fetches = route.recovery.iter();
    sum(fetches.map(|it| (format!("{}[{}]", subject.site(it.site), it.slot), it.coefficient)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_average_is_called_proven_only_when_its_bound_meets_it() {
        let with = |bound| average(8_000_000, 1000, Some(bound));
        assert_eq!(with(8_000_000), "8.000 ms, proven least within the limits");
        assert!(with(7_999_999).ends_with("a gap of under 0.01%"));
        assert_eq!(
            with(6_000_000),
            "8.000 ms. No plan within the limits beats 6.000 ms: a gap of 25.0%"
        );
        assert_eq!(with(0), "8.000 ms, with no lower bound yet");
    }
}
