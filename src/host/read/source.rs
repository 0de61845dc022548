//! Where a table comes from, and the state of reading it.

use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use super::dialect::Dialect;
use super::error::{Note, Result, no_part};
use super::memory::{InMemory, Pairs};
use crate::host::stores::folder::files_under;

/// A file, a folder, standard input or a table in memory, and the part of it to read.
#[derive(Clone, Debug)]
pub struct Source {
    /// For a table in memory, what to call it.
    pub(super) path: PathBuf,
    pub(super) memory: Option<Arc<InMemory>>,
    /// What follows a `#`: a sheet, a key or some columns.
    pick: Option<String>,
}

impl From<OsString> for Source {
    fn from(argument: OsString) -> Self {
        // A `#` in the name of a file that exists is part of that name.
        let cut = argument.to_str().filter(|text| !Path::new(text).exists()).and_then(|text| {
            let mut cuts = text.rmatch_indices('#').map(|(at, _)| (&text[..at], &text[at + 1..]));
            cuts.find(|(path, _)| *path == "-" || Path::new(path).exists())
        });
        match cut {
            Some((path, pick)) => Self { path: path.into(), memory: None, pick: Some(pick.into()) },
            None => Self { path: argument.into(), memory: None, pick: None },
        }
    }
}

impl Source {
    pub fn in_memory(name: &str, table: InMemory) -> Self {
        Self { path: name.into(), memory: Some(Arc::new(table)), pick: None }
    }

    /// Whether it is to be taken as it is.
    pub(super) fn is_exact(&self) -> bool {
        self.memory.as_deref().is_some_and(|table| {
            !matches!(table, InMemory::Text(_) | InMemory::Pairs(Pairs { is_typed: true, .. }))
        })
    }

    /// Every file that reading this will open.
    pub fn paths(&self) -> Vec<PathBuf> {
        match self.path.as_path() {
            _ if self.is_stdin() || self.memory.is_some() => Vec::new(),
            folder if folder.is_dir() => files_under(folder).unwrap_or_default(),
            file => vec![file.into()],
        }
    }

    /// Its path, if it is the whole of a folder or of a file that can be read twice.
    pub(super) fn on_disk(&self) -> Option<&Path> {
        let is_whole = self.memory.is_none() && self.pick.is_none() && !self.is_stdin();
        Some(&*self.path).filter(|path| is_whole && (path.is_file() || path.is_dir()))
    }

    pub(super) fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    /// Runs `read` on this source. Its errors and notes come to name the file.
    pub(super) fn read<T>(
        &self,
        role: Role,
        dialect: Dialect,
        notes: &mut Vec<Note>,
        read: impl FnOnce(&Reading<'_>) -> Result<T>,
    ) -> Result<T> {
        let reading = Reading {
            source: self,
            role,
            dialect,
            format: Cell::new(Format::Json),
            picked: Cell::new(false),
            notes: RefCell::default(),
        };
        let result = read(&reading).and_then(|value| match reading.pick() {
            Some(pick) => Err(no_part(pick)),
            None => Ok(value),
        });
        let value = result.map_err(|error| {
            let error = if self.is_exact() { error.in_table(self) } else { error.in_file(self) };
            error.after(reading.notes.take())
        })?;
        notes.append(&mut reading.notes.take());
        Ok(value)
    }
}

impl Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_stdin() { f.write_str("standard input") } else { self.path.display().fmt(f) }
    }
}

/// What a file is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Rtt,
    Demand,
    Writes,
    Sites,
    Catalog,
    Rules,
    Placement,
}

impl Role {
    /// Whether it gives a weight for each site and file.
    pub fn is_demand(self) -> bool {
        matches!(self, Self::Demand | Self::Writes)
    }
}

/// Where a file's rows come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Lines of text, with this byte between cells.
    Text(u8),
    Sheet,
    /// A JSON array.
    Json,
    /// JSON objects in an object. Each row is the outer key, the inner key and a value.
    Pairs,
    /// A Prometheus answer. Each row is a sample and then its labels, under a header.
    Series,
}

impl Format {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text(_))
    }

    pub fn is_json(self) -> bool {
        matches!(self, Self::Json | Self::Pairs | Self::Series)
    }
}

/// What the stages of reading one file share.
#[derive(Debug)]
pub struct Reading<'a> {
    pub source: &'a Source,
    pub role: Role,
    pub dialect: Dialect,
    /// Known by the time the first row is.
    pub format: Cell<Format>,
    /// Whether a stage has followed the source's pick.
    pub picked: Cell<bool>,
    notes: RefCell<Vec<Note>>,
}

impl Reading<'_> {
    /// The source's pick, until a stage has followed it.
    pub fn pick(&self) -> Option<&str> {
        self.source.pick.as_deref().filter(|_| !self.picked.get())
    }

    pub fn note(&self, text: impl Display) {
        self.notes.borrow_mut().push(Note::new(self.source, text));
    }

    pub fn warn(&self, text: impl Display) {
        self.notes.borrow_mut().push(Note::warning(self.source, text));
    }

    /// The argument that would pick `part` of this source.
    pub fn picking(&self, part: &str) -> String {
        format!("'{}#{part}'", self.source.path.display())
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
