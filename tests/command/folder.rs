//! An empty folder to run the command in.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_geoplace");
/// The flags for the problem of [`Folder::cities`].
pub const CITIES: &str = "--rtt rtt-estimated.csv --demand demand.csv --sites sites.csv";
/// The flags for the problem of [`Folder::paper`].
pub const PAPER: &str = "--rtt rtt.csv --demand demand.csv";

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Run {
    pub exit: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn cities() -> Self {
        let folder = Self::new();
        folder.run("example").exits(0);
        folder
    }

    /// Example 1 of the paper.
    pub fn paper() -> Self {
        let folder = Self::new();
        folder.write("rtt.csv", "site,A,B,C,D\nA,0,2,7,2\nB,2,0,5,2\nC,7,5,0,5\nD,2,2,5,0\n");
        folder.write("demand.csv", "site,W1,W2,W3\nA,8,1,1\nB,1,8,1\nC,1,1,8\nD,1,1,8\n");
        folder
    }

    /// In `rtt.csv`, five sites in a ring. At the floor, three files would need a 3-coloring of K5.
    pub fn ring() -> Self {
        let folder = Self::new();
        folder.table("rtt.csv", 5, ("s", 5), |a, b| [0, 10, 15, 15, 10][(5 + a - b) % 5]);
        folder
    }

    /// Sites and files with no pattern, so that a proof takes far longer than any test.
    pub fn scattered(sites: usize, files: usize) -> Self {
        let noise = |a: usize, b: usize| (a * 7919 + b * 104_729 + a * a * b * b) % 997;
        let folder = Self::new();
        folder
            .table("rtt.csv", sites, ("s", sites), |a, b| usize::from(a != b) * (20 + noise(a, b)));
        folder.table("demand.csv", sites, ("f", files), |a, b| noise(b + 3, a));
        folder
    }

    fn table(
        &self,
        name: &str,
        rows: usize,
        columns: (&str, usize),
        cell: impl Fn(usize, usize) -> usize,
    ) {
        let (prefix, columns) = columns;
        let mut text = String::from("site");
        text.extend((0..columns).map(|column| format!(",{prefix}{column}")));
        for row in 0..rows {
            text += &format!("\ns{row}");
            text.extend((0..columns).map(|column| format!(",{}", cell(row, column))));
        }
        self.write(name, &text);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `geoplace` with the words of `line`, ready to start.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(line.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    /// The JSON of a command that ends with the status `exit`.
    #[track_caller]
    pub fn json(&self, line: &str, exit: i32) -> Value {
        self.run(&format!("{line} --format json")).exits(exit).json()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Self { exit: output.status.code(), out, err }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, exit: i32) -> Self {
        assert_eq!(self.exit, Some(exit), "\n{}\n{}", self.out, self.err);
        self
    }

    /// Checks that `words` are in the output, however it is wrapped and aligned.
    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(squeezed(&self.out).contains(words), "no {words:?} in:\n{}", self.out);
        self
    }

    /// Checks that the command refused its input with these `words`, and printed nothing else.
    #[track_caller]
    pub fn refuses(self, words: &str) {
        assert!(self.err.contains(words), "no {words:?} in:\n{}", self.err);
        assert_eq!(self.exits(2).out, "");
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

/// The field `key` of each item of `array`.
pub fn column(array: &Value, key: &str) -> Value {
    items(array).iter().map(|item| item[key].clone()).collect()
}
