//! A FILE argument.

use std::ffi::OsString;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// A file, a folder or standard input, and the part of it to read.
#[derive(Clone, Debug)]
pub struct Source {
    pub(super) path: PathBuf,
    /// What follows each `#`: a sheet, a column, or one of each.
    pub(super) picks: Vec<String>,
}

impl From<OsString> for Source {
    fn from(argument: OsString) -> Self {
        // A `#` in the name of a file that exists is part of that name.
        let cut = argument.to_str().filter(|text| !Path::new(text).exists()).and_then(|text| {
            let mut cuts = text.rmatch_indices('#').map(|(at, _)| (&text[..at], &text[at + 1..]));
            cuts.find(|(path, _)| *path == "-" || Path::new(path).exists())
        });
        match cut {
            Some((path, picks)) => {
                Self { path: path.into(), picks: picks.split('#').map(Into::into).collect() }
            }
            None => Self { path: argument.into(), picks: Vec::new() },
        }
    }
}

impl Source {
    /// Every file that reading this will open.
    pub fn paths(&self) -> Vec<PathBuf> {
        match self.path.as_path() {
            _ if self.is_stdin() => Vec::new(),
            folder if folder.is_dir() => files_in(folder).unwrap_or_default(),
            file => vec![file.into()],
        }
    }

    pub(super) fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }
}

impl Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_stdin() { f.write_str("standard input") } else { self.path.display().fmt(f) }
    }
}

/// The files in `folder` that are not hidden, sorted by name.
pub(super) fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".") && entry.path().is_file() {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}
