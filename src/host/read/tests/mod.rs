//! Loads small files as the command would, and looks at the problem that comes out.

mod demand;
mod graphs;
mod guesses;
mod json;
mod operations;
mod ping;
mod rtt;
mod sheets;
mod store;
mod text;

use std::fs;

use clap::Parser;
use tempfile::TempDir;

use super::{Input, Options, Source};
use crate::flags::InputArgs;

const RTT: &str =
    "site,Lima,Oslo,São Paulo\nLima,0,210.5,61\nOslo,1209.25,0,190\nSão Paulo,62,191,0\n";
const SITES: [&str; 3] = ["Lima", "Oslo", "São Paulo"];

#[derive(Parser)]
struct Command {
    #[command(flatten)]
    input: InputArgs,
}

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
        let flags = ["geoplace"].into_iter().chain(flags.split_whitespace());
        let options =
            Options::from(Command::parse_from(flags.map(|it| it.replace('@', &folder))).input);
        let input = options.load().map_err(|error| error.to_string().replace(&folder, ""))?;
        input.store().unwrap();
        Ok(input)
    }
}

/// Loads `content` as the demand on [`RTT`], with `flags` straight after the file's name.
fn load_demand(content: impl AsRef<[u8]>, flags: &str) -> Result<Input, String> {
    Folder::new().with("demand", content).load(&format!("--rtt @rtt --demand @demand{flags}"))
}

/// Each file of the demand in `content`, and how much Lima asks for it.
#[track_caller]
fn assert_lima_asks(content: impl AsRef<[u8]>, expected: &[(&str, u64)]) -> Input {
    let input = load_demand(content, "").unwrap();
    let asked: Vec<_> =
        input.files.iter().zip(input.demand.as_ref().unwrap().table().to_vec()).collect();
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
