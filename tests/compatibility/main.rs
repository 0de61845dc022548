//! What 0.1.0 wrote in format 1 still opens, and today's output has all that it had.
//!
//! The files in `format-1/` never change. Each line of `commands.txt` there names one, and the
//! command that wrote it.

#![cfg(feature = "cli")]

#[allow(dead_code)]
#[path = "../command/folder.rs"]
mod folder;

use std::collections::BTreeSet;
use std::fs;

use folder::{Folder, Run};
use serde_json::Value;

const COMMANDS: &str = include_str!("format-1/commands.txt");
const RULED: &str = "--sites sites.csv --rules rules.csv --copies 2 --current current.csv";

fn recorded() -> Folder {
    let folder = Folder::new();
    for entry in fs::read_dir("tests/compatibility/format-1").unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    folder
}

fn run(folder: &Folder, line: &str) -> Run {
    // 0.1.0 deleted a file that only `current.csv` has without being asked to.
    let dropping = if line.contains("current.csv") { "--drop-unlisted" } else { "" };
    folder.run(&format!("{line} {dropping} --rtt rtt.csv --demand demand.csv"))
}

fn json(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(&folder.read(name)).unwrap()
}

/// Each value in `document` that is no array or object, with its JSON pointer.
fn leaves(document: &Value) -> Vec<(String, &Value)> {
    let (mut found, mut pending) = (Vec::new(), vec![(String::new(), document)]);
    while let Some((path, value)) = pending.pop() {
        match value {
            Value::Object(fields) if !fields.is_empty() => {
                pending.extend(fields.iter().map(|(key, it)| (format!("{path}/{key}"), it)));
            }
            Value::Array(items) if !items.is_empty() => {
                pending
                    .extend(items.iter().enumerate().map(|(at, it)| (format!("{path}/{at}"), it)));
            }
            _ => found.push((path, value)),
        }
    }
    found
}

/// Checks that `new` has every value of `old`, but those whose pointer has one of `except` in it.
#[track_caller]
fn agrees(old: &Value, new: &Value, except: &[&str]) {
    for (path, value) in leaves(old) {
        if !except.iter().any(|part| path.contains(part)) {
            assert_eq!(new.pointer(&path), Some(value), "{path}");
        }
    }
}

/// Every field and the kinds of value that it has, whichever site, file or item they are in.
fn fields(document: &Value) -> BTreeSet<String> {
    let is_data =
        |key: &str| key.parse::<usize>().is_ok() || ["maps", "news", "=sums"].contains(&key);
    let field = |(path, value): (String, &Value)| {
        let keys: Vec<_> =
            path.split('/').map(|key| if is_data(key) { "*" } else { key }).collect();
        let kind = match value {
            Value::Bool(_) => "a boolean",
            Value::Number(_) => "a number",
            Value::String(_) => "a string",
            _ => "",
        };
        // A field that was null or empty may hold something in another plan that is as good.
        let parents = (2..=keys.len()).map(|end| keys[..end].join("/")).collect::<Vec<_>>();
        parents
            .into_iter()
            .chain((!kind.is_empty()).then(|| format!("{} is {kind}", keys.join("/"))))
    };
    leaves(document).into_iter().flat_map(field).collect()
}

/// What only a search gives, what is worded for a person, and the choice among safe orders.
const NOT_FROM_A_PLACEMENT: [&str; 9] = [
    "/status",
    "bound",
    "/search",
    "/plain",
    "/slot_price_ms",
    "/notes",
    "/migration/steps",
    "/migration/quarter",
    "/migration/half",
];

#[test]
fn a_plan_and_a_placement_give_the_recorded_figures() {
    let folder = recorded();
    for (placement, flags, figures) in [
        ("plain.json", RULED, "plain.json"),
        ("placement.csv", RULED, "plain.json"),
        ("coded.json", "", "coded.json"),
    ] {
        let line = format!("evaluate --placement {placement} {flags} --routes --format json");
        let found = run(&folder, &line).exits(0).json();
        agrees(&json(&folder, figures), &found, &NOT_FROM_A_PLACEMENT);
    }
}

#[test]
fn they_serve_as_the_current_placement() {
    let folder = recorded();
    for current in ["plain.json", "placement.csv"] {
        let line =
            format!("plan {} --max-moves 0 --format json", RULED.replace("current.csv", current));
        let found = run(&folder, &line).exits(0).json();
        assert_eq!(found["exact"]["cost"], json(&folder, "plain.json")["exact"]["cost"]);
    }
}

#[test]
fn the_csv_of_a_placement_is_as_it_was() {
    let folder = recorded();
    for (name, flag) in [("placement.csv", ""), ("routes.csv", "--routes")] {
        let line = format!("evaluate --placement plain.json {RULED} {flag} --format csv");
        let (old, new) = (folder.read(name), run(&folder, &line).exits(0).out);
        assert_eq!(old.lines().count(), new.lines().count());
        for (old, new) in old.lines().zip(new.lines()) {
            assert!(format!("{new},").starts_with(&format!("{old},")), "{old} became {new}");
        }
    }
}

#[test]
fn the_same_commands_write_every_field_that_they_did() {
    let folder = recorded();
    let commands = COMMANDS.lines().filter_map(|line| line.split_once(".json "));
    let mut checked = 0;
    for (name, line) in commands {
        let (old, new) = (json(&folder, &format!("{name}.json")), run(&folder, line).json());
        let (had, has) = (fields(&old), fields(&new));
        assert_eq!(had.difference(&has).collect::<Vec<_>>(), [""; 0], "{name} lost these");
        assert_eq!((&old["format"], &old["status"]), (&new["format"], &new["status"]), "{name}");
        if old["status"] == "optimal" {
            assert_eq!(old["average_ms"], new["average_ms"], "{name}");
        }
        checked += 1;
    }
    assert_eq!(checked, 6);
}
