//! What reading has to tell the user: an error that stops it, and notes that do not.

use std::fmt::{self, Display};

use super::escape::printable;
pub(super) use crate::host::wording::quoted;

pub type Result<T> = std::result::Result<T, Error>;

/// Bad input: where it is, why it is bad, and the way out.
#[derive(Debug)]
pub struct Error(Box<Parts>);

#[derive(Debug, Default)]
struct Parts {
    file: Option<String>,
    line: Option<u64>,
    /// Counted from 0.
    column: Option<usize>,
    cause: String,
    hints: Vec<String>,
    notes: Vec<Note>,
}

impl Error {
    pub fn new(cause: impl Display) -> Self {
        Self(Box::new(Parts { cause: cause.to_string(), ..Parts::default() }))
    }

    // Each layer adds what it knows of the place as the error passes, and the innermost wins.

    pub(super) fn in_file(mut self, file: impl Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(super) fn on_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    pub(super) fn in_column(mut self, column: usize) -> Self {
        self.0.column.get_or_insert(column);
        self
    }

    /// For a table in memory, whose rows are known by their index.
    pub(super) fn in_table(mut self, name: impl Display) -> Self {
        match self.0.line.take() {
            Some(line) => self.in_file(format_args!("{name}[{}]", line - 1)),
            None => self.in_file(name),
        }
    }

    pub(super) fn in_no_column(mut self) -> Self {
        self.0.column = None;
        self
    }

    /// Adds what was assumed of the file on the way here, which may be the real cause.
    pub(super) fn after(mut self, notes: Vec<Note>) -> Self {
        self.0.notes = notes;
        self
    }

    /// Adds a way out.
    pub(super) fn hint(mut self, hint: impl Display) -> Self {
        self.0.hints.push(hint.to_string());
        self
    }

    /// Adds the name that was probably meant, if there is one.
    pub(super) fn near(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.hint(format_args!("did you mean {}?", quoted(name))),
            None => self,
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parts { file, line, column, cause, hints, notes } = &*self.0;
        if let Some(file) = file {
            f.write_str(&printable(file))?;
            if let Some(line) = line {
                write!(f, ", line {line}")?;
                if let Some(column) = column {
                    write!(f, ", column {}", column + 1)?;
                }
            }
            f.write_str(": ")?;
        }
        f.write_str(&printable(cause))?;
        match hints.as_slice() {
            [hint] => write!(f, "; {}", printable(hint))?,
            hints => hints.iter().try_for_each(|hint| write!(f, "\n  {}", printable(hint)))?,
        }
        notes.iter().try_for_each(|note| write!(f, "\n{note}"))
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::new)
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        if error.is_io() {
            return std::io::Error::from(error).into();
        }
        let text = error.to_string();
        let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
        Self::new(format_args!("bad JSON: {cause}")).on_line(error.line() as u64)
    }
}

/// Something that was filled in, dropped or looks wrong.
#[derive(Clone, Debug)]
pub struct Note {
    /// Whether the input is probably not what the user meant.
    pub warning: bool,
    pub text: String,
}

impl Note {
    pub(super) fn new(file: impl Display, text: impl Display) -> Self {
        Self { warning: false, text: format!("{file}: {text}") }
    }

    pub(super) fn warning(file: impl Display, text: impl Display) -> Self {
        Self { warning: true, ..Self::new(file, text) }
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.warning { "warning" } else { "note" };
        write!(f, "{kind}: {}", printable(&self.text))
    }
}

/// The line of a file that said something.
#[derive(Clone, Debug)]
pub struct Origin {
    pub file: String,
    pub line: u64,
    /// The line's cells, with commas between them.
    pub text: String,
    /// Whether it is a row of a table in memory, which is known by its index.
    pub is_row: bool,
}

impl Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_row {
            true => write!(f, "{}[{}]", self.file, self.line - 1),
            false => write!(f, "{}, line {}", printable(&self.file), self.line),
        }
    }
}

/// How many items of a list a message shows.
pub(super) const SHOWN: usize = 6;

/// The first few `items`, and how many more there are.
pub(super) fn some_of<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    first_of(items, SHOWN)
}

/// The first `most` of `items`, and how many more there are.
pub(super) fn first_of<T: Display>(items: impl IntoIterator<Item = T>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<_> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The error for a `name` that an earlier line or column has too.
pub(super) fn duplicate(name: &str, kind: &str, first: u64) -> Error {
    Error::new(format_args!("{} is a duplicate of the name in {kind} {first}", quoted(name)))
}

/// The error for a `FILE#NAME` that picks nothing.
pub(super) fn no_part(name: &str) -> Error {
    Error::new(format_args!("has no part named {}", quoted(name)))
}
