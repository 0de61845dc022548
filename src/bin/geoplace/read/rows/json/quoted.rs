//! Keeps the numbers of a JSON document as they were written.

use std::cell::Cell;
use std::io::{self, BufReader, Bytes, Read};

use crate::read::error::Error;
use crate::read::names::MAX_NAME;

/// JSON with quotes put round each number and bare word, so that no decimal passes through a float.
///
/// It also drops comments and code fences. It yields a byte at a time, so `line` keeps step.
pub struct Quoted<'a, R> {
    bytes: Bytes<BufReader<R>>,
    line: &'a Cell<u64>,
    state: State,
    /// A byte that waits behind a quote.
    held: Option<u8>,
    /// The length of the string or word so far.
    length: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Between,
    Word,
    String,
    Escape,
    Comment,
}

impl<'a, R: Read> Quoted<'a, R> {
    pub fn new(stream: R, line: &'a Cell<u64>) -> Self {
        Self {
            bytes: BufReader::new(stream).bytes(),
            line,
            state: State::Between,
            held: None,
            length: 0,
        }
    }
}

impl<R: Read> Read for Quoted<'_, R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(byte) = self.held.take().map(Ok).or_else(|| self.bytes.next()).transpose()? else {
            return Ok(0);
        };
        let in_word = byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
        (self.state, buffer[0]) = match (self.state, byte) {
            (State::Between, _) if in_word => (State::Word, b'"'),
            (State::Word, _) if !in_word => (State::Between, b'"'),
            (State::Between, b'"') | (State::Escape, _) => (State::String, byte),
            (State::String, b'"') | (State::Comment, b'\n') => (State::Between, byte),
            (State::String, b'\\') => (State::Escape, byte),
            (State::Between, b'/' | b'`') | (State::Comment, _) => (State::Comment, b' '),
            (state, _) => (state, byte),
        };
        self.held = (buffer[0] == b'"' && byte != b'"').then_some(byte);
        self.line.set(self.line.get() + u64::from(buffer[0] == b'\n'));
        self.length = if self.state == State::Between { 0 } else { self.length + 1 };
        if self.length > 256 * MAX_NAME {
            let error = Error::new("a string is too long").on_line(self.line.get());
            return Err(io::Error::other(error));
        }
        Ok(1)
    }
}
