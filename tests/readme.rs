//! The README's snippets are the programs that other tests run, and its commands work.
//! Its Rust snippet is a doctest.

#![cfg(feature = "cli")]

use std::path::Path;
use std::process::Command;

const README: &str = include_str!("../README.md");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn blocks(language: &str) -> Vec<&'static str> {
    let fenced = README.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// Runs each shell line that starts with `prefix` as the command, and returns what they printed.
fn run(prefix: &str, folder: &Path) -> Vec<String> {
    let lines = blocks("sh").into_iter().flat_map(str::lines);
    let print = |arguments: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_geoplace"));
        let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    lines.filter_map(|line| line.strip_prefix(prefix)).map(print).collect()
}

#[test]
fn the_snippets_are_the_tested_programs() {
    for (language, path) in
        [("c", "c_examples/first_plan.c"), ("python", "bindings/python/first_plan.py")]
    {
        let program = std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap();
        assert_eq!(blocks(language), [program]);
    }
}

#[test]
fn the_first_command_proves_the_example() {
    let printed = run("cargo run --release -- ", Path::new(ROOT));
    assert!(matches!(&printed[..], [table] if table.starts_with("Optimal")), "{printed:?}");
}

#[test]
fn the_installed_command_makes_a_page_in_an_empty_folder() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run("geoplace ", folder.path()).len(), 2);
    let page = std::fs::read_to_string(folder.path().join("plan.html")).unwrap();
    assert!(page.contains("</html>"));
}
