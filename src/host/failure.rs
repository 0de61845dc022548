//! Why a task gave no answer.

use std::fmt;

use crate::host::read::printable;

/// Bad input, or output that could not be written. It names the place, the cause and the way out.
#[derive(Debug)]
pub struct Failure(String);

impl Failure {
    pub fn new(message: impl AsRef<str>) -> Self {
        Self(printable(message.as_ref()).into_owned())
    }
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// For a renderer that asks the library as it writes.
impl From<Failure> for std::io::Error {
    fn from(failure: Failure) -> Self {
        Self::other(failure.0)
    }
}
