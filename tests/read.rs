//! Reading from standard input, which takes a process of its own to test.

#![cfg(feature = "cli")]

use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

fn plan(flags: &str, input: &[u8]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_geoplace"));
    command.args(["plan", "--format", "json"]).args(flags.split(' '));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

#[test]
fn a_table_may_come_through_a_pipe() {
    let output = plan("--rtt - --files 2", b"from,to,rtt\nA,B,12 ms\n");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["average_ms"].as_f64(), Some(6.0));
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(notes.contains("note: standard input: filled 1 missing RTT"), "{notes}");
}

#[test]
fn only_one_table_may() {
    let output = plan("--rtt - --demand -", b"");
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8(output.stderr).unwrap().contains("only one file"));
}
