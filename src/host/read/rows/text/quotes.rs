//! Settles the quotes that a CSV parser would take otherwise than a person does.

use std::io::{self, Read};

use memchr::memrchr;

use crate::host::read::error::Error;

/// Text in which a quote after spaces opens a cell, and one in a comment opens nothing.
///
/// It ends with an error where two stray quotes would make one cell of the lines between them, and
/// where a quote closes within a word or number, whose halves the parser would join.
pub struct Quotes<R> {
    pub stream: R,
    delimiter: u8,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    LineStart,
    Hash,
    Comment,
    CellStart,
    Bare,
    /// Within quotes, and whether they hold a line break.
    Open(bool),
    Closed(bool),
    /// Past the closing quote of several lines, and some padding.
    Padded,
    /// At fault, and whether the quotes hold a line break.
    Stray(bool),
}

impl<R> Quotes<R> {
    pub fn new(stream: R, delimiter: u8) -> Self {
        Self { stream, delimiter, state: State::LineStart }
    }

    /// Whether to keep `byte`.
    fn step(&mut self, byte: u8) -> bool {
        use State::*;
        self.state = match (self.state, byte) {
            (Stray(_), _) => self.state,
            (Open(is_long), b'"') => Closed(is_long),
            (Open(is_long), _) => Open(is_long || byte == b'\n'),
            (_, b'\n') => LineStart,
            (Comment, b'"') => return false,
            (Hash, b' ' | b'#') | (Comment, _) => Comment,
            _ if byte == self.delimiter => CellStart,
            (LineStart | CellStart, b' ') => return false,
            (LineStart, b'#') => Hash,
            (LineStart | CellStart, b'"') => Open(false),
            (Closed(is_long), b'"') => Open(is_long),
            (Closed(true) | Padded, b' ' | b'\r') => Padded,
            (Closed(true) | Padded, _) => Stray(true),
            (Closed(false), b'!'..) => Stray(false),
            _ => Bare,
        };
        !matches!(self.state, Stray(_))
    }

    /// Settles `bytes` in place, and returns how many are left.
    fn settle(&mut self, bytes: &mut [u8]) -> usize {
        let mut start = 0;
        // With no quotes about, only the line that goes on in the next bytes matters.
        if !matches!(self.state, State::Open(_) | State::Closed(_) | State::Padded)
            && !bytes.contains(&b'"')
        {
            // Within a line that is no comment, only its last cell does.
            let is_table = matches!(self.state, State::CellStart | State::Bare);
            let last_cell = || memrchr(self.delimiter, bytes).filter(|_| is_table);
            start = memrchr(b'\n', bytes).or_else(last_cell).unwrap_or(0);
        }
        let mut kept = start;
        for at in start..bytes.len() {
            bytes[kept] = bytes[at];
            kept += usize::from(self.step(bytes[at]));
        }
        kept
    }
}

impl<R: Read> Read for Quotes<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !matches!(self.state, State::Stray(_)) {
            let length = self.stream.read(buffer)?;
            let kept = self.settle(&mut buffer[..length]);
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
        Err(io::Error::other(match self.state {
            State::Stray(true) => {
                Error::new("a quote is closed in the middle of a cell on a later line")
                    .hint("close it on its own line")
            }
            _ => Error::new("a quote is closed in the middle of a cell")
                .hint("quote the whole cell, and write each quote within it twice"),
        }))
    }
}
