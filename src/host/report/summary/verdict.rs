//! The answer, in a sentence or two.

use crate::host::report::{Answer, Reads, Report, Search, Subject, WhyNot};
use crate::host::run::Ended;
use crate::host::text::{count, list, number};
use crate::host::wording::spelt;
use crate::{Ratio, Stretch};

/// The heading of the requirements that conflict.
pub fn causes(subject: Subject<'_>, why: &WhyNot<'_>) -> &'static str {
    match (subject.has_sizes(), why.causes.len()) {
        (false, 1) => "With the slots there are, this cannot hold",
        (false, _) => "With the slots there are, these cannot all hold",
        (true, 1) => "With the room there is, this cannot hold",
        (true, _) => "With the room there is, these cannot all hold",
    }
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
        Some(Ended::Gap) => ("It is within the gap that was asked for", ""),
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
        Answer::Placed(placed) => {
            match (&placed.proof, placed.violations.iter().map(|it| it.count).sum::<usize>()) {
                (Some(proof), _) if proof.optimal => {
                    match report.subject.input.rounded.as_slice() {
                        [] => format!("Optimal {kind} for {what}."),
                        rounded => {
                            format!(
                                "Optimal {kind} for {what}, for the rounded {}.",
                                list(rounded, 3)
                            )
                        }
                    }
                }
                (Some(_), _) if cause == Some(Ended::Finished) => {
                    format!("The best {kind} found for {what}. It is not proven optimal.")
                }
                (Some(_), _) => format!("A {kind} for {what}, not proven optimal. {ended}.{more}"),
                (None, broken) => {
                    let rules = match broken {
                        0 => "keeps every rule.".to_owned(),
                        n => format!(
                            "breaks the rules in {}.{}",
                            count(n, "way"),
                            spelt(hint(report))
                        ),
                    };
                    match placed.store.failed.len() {
                        0 => format!("This placement of {what} {rules}"),
                        failed => format!(
                            "With {} failed, {}. Before the failure, this placement of {what} {rules}",
                            count(failed, "site"),
                            harm(&placed.reads)
                        ),
                    }
                }
            }
        }
    }
}

/// What a failure takes away.
fn harm(reads: &Reads) -> String {
    let lost = match reads.lost.len() {
        0 => "no file is lost".to_owned(),
        1 => "1 file is lost".to_owned(),
        lost => format!("{} files are lost", number(lost)),
    };
    let lost =
        if reads.cut_off > 0 { lost + ", but some sites are cut off from files" } else { lost };
    match reads.writes.as_ref().map_or(0, |writes| writes.unwritable.len()) {
        0 => lost,
        stuck => format!("{lost}, and {} cannot be written", count(stuck, "file")),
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
    if lacks_slots && report.subject.room.iter().all(|&slots| slots == 1) {
        " A site has 1 slot unless --capacity or --sites gives it more."
    } else if lacks_stretch && report.search.is_some_and(is_coded_at_floor) {
        " With --coded the stretch is 1 unless given; --stretch=least may find a plan."
    } else {
        ""
    }
}
