//! Why a task gave no answer.

use std::fmt;

use crate::host::heap::Shortage;
use crate::host::read::printable;

/// Bad input, or output that could not be written. It names the place, the cause and the way out.
#[derive(Debug)]
pub struct Failure {
    message: String,
    /// Whether the system refused memory.
    pub is_shortage: bool,
}

impl Failure {
    pub fn new(message: impl AsRef<str>) -> Self {
        Self { message: printable(message.as_ref()).into_owned(), is_shortage: false }
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self { message: error.to_string(), is_shortage: false }
    }
}

impl From<Shortage> for Failure {
    fn from(shortage: Shortage) -> Self {
        Self { message: shortage.to_string(), is_shortage: true }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// For a renderer that asks the library as it writes.
impl From<Failure> for std::io::Error {
    fn from(failure: Failure) -> Self {
        Self::other(failure.message)
    }
}
