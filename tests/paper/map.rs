//! `docs/paper.md` has a row for each result of the main text, with calls and tests that exist.

use std::fs;

const PAGE: &str = include_str!("../../docs/paper.md");
const PUBLIC: &str = include_str!("../compatibility/snapshots/rust.txt");

fn rows() -> Vec<Vec<&'static str>> {
    let table = PAGE.lines().skip_while(|line| !line.starts_with("| In the paper")).skip(2);
    table.map_while(|line| line.strip_prefix("| ")).map(|row| row.split(" | ").collect()).collect()
}

fn names(cell: &str) -> Vec<&str> {
    let names: Vec<_> = cell.split('`').skip(1).step_by(2).collect();
    assert!(!names.is_empty(), "{cell:?} names nothing");
    names
}

#[test]
fn every_result_of_the_main_text_has_a_row() {
    let numbered = [
        ("Definition", &["1", "2", "3"][..]),
        ("Proposition", &["1", "2"]),
        ("Theorem", &["III.1"]),
        ("Table", &["I", "II", "III"]),
    ];
    for (kind, numbers) in numbered {
        for result in numbers.iter().map(|number| format!("{kind} {number},")) {
            assert!(rows().iter().any(|row| format!("{},", row[0]).contains(&result)), "{result}");
        }
    }
}

#[test]
fn every_call_and_test_exists() {
    let public =
        ["<'a>", "<'w>", "<'_>"].iter().fold(PUBLIC.to_owned(), |all, it| all.replace(it, ""));
    let items: Vec<_> =
        public.split([' ', '(', '<', '\n']).map(|it| it.trim_end_matches(':')).collect();
    for row in rows() {
        for call in names(row[1]) {
            let path = format!("::{call}");
            assert!(items.iter().any(|&it| it == call || it.ends_with(&path)), "{call}");
        }
        for (file, test) in names(row[2]).iter().map(|name| name.split_once("::").unwrap()) {
            let source = fs::read_to_string(format!("tests/paper/{file}.rs")).unwrap();
            assert!(source.contains(&format!("fn {test}(")), "{file}::{test}");
        }
    }
}
