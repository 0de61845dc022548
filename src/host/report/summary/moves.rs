//! The way from today's placement.

use super::{Finding, LISTED, mean};
use crate::host::report::{Action, Migration, Store};
use crate::host::text::{count, list, percent};

/// What the way from today's placement takes, and what part of it would gain.
pub fn migration(store: &Store<'_>, migration: &Migration<'_>) -> Vec<Finding> {
    let Migration { today, quarter, half, end, .. } = *migration;
    let subject = store.subject;
    let mut steps =
        vec![count(migration.moves(), "copy"), count(migration.deletions(), "deletion")];
    if subject.has_sizes() {
        steps[0] += &format!(" ({})", subject.amount(migration.moved));
    }
    steps.extend((migration.handovers() > 0).then(|| count(migration.handovers(), "handover")));
    let text = match migration.total() {
        0 => "none: today's placement stays as it is".to_owned(),
        _ => list(&steps, 3),
    };
    let mut findings = vec![Finding { label: "Moves", text }];

    let spare = migration.spare_by_site(store);
    let spare: Vec<_> =
        spare.map(|(site, room)| format!("{} at {site}", subject.exact_amount(room))).collect();
    if !spare.is_empty() {
        let why = match (subject.is_plain, migration.spare_proven) {
            (true, _) => "With less, full sites would wait on each other for ever",
            (_, true) => "With none, full sites would wait on each other for ever",
            (_, false) => "No order was found that does without it",
        };
        let text = format!("{}, while the moves last. {why}", list(&spare, LISTED));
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
        } else if subject.has_writes() {
            text += " for reads";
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
        Action::Lead { site, file, source } => format!("hand {file} over from {source} to {site}"),
        Action::Delete { site, file, retired: false } => format!("delete {file} at {site}"),
        Action::Delete { site, file, retired: true } => {
            format!("delete {file} at {site}: it is no longer in the demand")
        }
    }
}
