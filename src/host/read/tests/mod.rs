//! Loads small files as the command would, and looks at the problem that comes out.

mod demand;
mod json;
mod operations;
mod rtt;
mod sheets;
mod text;

use std::ffi::OsString;
use std::fs;

use serde::de::DeserializeOwned;
use tempfile::TempDir;

use super::{Files, Input, Options, Source, encoding};

const RTT: &str =
    "site,Lima,Oslo,São Paulo\nLima,0,210.5,61\nOslo,1209.25,0,190\nSão Paulo,62,191,0\n";
const SITES: [&str; 3] = ["Lima", "Oslo", "São Paulo"];

/// A folder of input files, which starts with [`RTT`] as `rtt`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap()).with("rtt", RTT)
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    fn source(&self, name: &str) -> Source {
        self.0.path().join(name).into_os_string().into()
    }

    /// Loads with `flags`, in which `@name` is a file of the folder.
    fn load(&self, flags: &str) -> Result<Input, String> {
        let folder = format!("{}{}", self.0.path().display(), std::path::MAIN_SEPARATOR);
        let options = options(&flags.replace('@', &folder));
        let input = options.load().map_err(|error| error.to_string().replace(&folder, ""))?;
        input.problem().unwrap();
        Ok(input)
    }
}

/// The options that the command makes of `flags`.
fn options(flags: &str) -> Options {
    fn named<T: DeserializeOwned>(word: &str) -> T {
        serde_json::from_value(word.into()).unwrap()
    }
    let source = |path: &str| Source::from(OsString::from(path));
    let mut options = Options::new(source(""), Files::Numbered(1));
    for flag in format!(" {flags}").split(" --").skip(1).map(str::trim) {
        let (name, value) = flag.split_once(' ').unwrap_or((flag, ""));
        match name {
            "rtt" => options.rtt = source(value),
            "demand" => options.files = Files::Demand(source(value)),
            "files" => options.files = Files::Numbered(value.parse().unwrap()),
            "capacity" => options.capacity = value.parse().unwrap(),
            "sites" => options.sites = Some(source(value)),
            "rules" => options.rules = Some(source(value)),
            "current" => options.current = Some(source(value)),
            "drop-unlisted" => options.drop_unlisted = true,
            "rtt-unit" => options.rtt_unit = Some(named(value)),
            "symmetric" if value.is_empty() => options.symmetric = Some(super::Symmetric::Mean),
            "symmetric" => options.symmetric = Some(named(value)),
            "multi-hop" => options.multi_hop = true,
            "gaps" => options.gaps.extend(value.split(',').map(named::<super::Gaps>)),
            "only" => options.only.push(value.into()),
            "encoding" => options.dialect.encoding = Some(encoding(value).unwrap()),
            "decimal" => options.dialect.decimal = Some(named(value)),
            _ => panic!("no flag named {name}"),
        }
    }
    options
}

/// Loads `content` as the demand on [`RTT`], with `flags` straight after the file's name.
fn load_demand(content: impl AsRef<[u8]>, flags: &str) -> Result<Input, String> {
    Folder::new().with("demand", content).load(&format!("--rtt @rtt --demand @demand{flags}"))
}

/// Each file of the demand in `content`, and how much Lima asks for it.
#[track_caller]
fn assert_lima_asks(content: impl AsRef<[u8]>, expected: &[(&str, u64)]) -> Input {
    let input = load_demand(content, "").unwrap();
    let asked: Vec<_> = input.files.iter().zip(input.demand.clone().unwrap()).collect();
    assert_eq!(asked, expected);
    input
}

fn names(names: &super::Names) -> Vec<&str> {
    names.iter().collect()
}

#[track_caller]
fn assert_refused<T>(result: Result<T, String>, message: &str) {
    let error = result.err().unwrap_or_else(|| panic!("accepted, in place of: {message}"));
    assert!(error.contains(message), "{error:?} lacks {message:?}");
}

#[track_caller]
fn assert_noted(input: &Input, text: &str) {
    assert!(
        input.notes.iter().any(|note| note.text.contains(text)),
        "{:?} lack {text:?}",
        input.notes
    );
}

/// A workbook of named sheets, each given as CSV without quotes and set one cell in from the corner.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    for (name, table) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (1..).zip(table.lines()) {
            for (column, cell) in (1..).zip(line.split(',')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}
