//! Keeps the numbers of a JSON document as they were written.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

use crate::host::read::error::Error;
use crate::host::read::names::MAX_NAME;

/// The longest string or number, in bytes.
const MAX_TOKEN: usize = 256 * MAX_NAME;

/// JSON with quotes put round each number and bare word but `null`, so that no decimal passes through
/// a float.
///
/// It also drops `//` comments and code fences. It yields a byte at a time, so `line` keeps step.
pub struct Quoted<'a, R> {
    stream: BufReader<R>,
    line: &'a Cell<u64>,
    state: State,
    /// The rest of a word.
    ready: VecDeque<u8>,
    /// The length of the string so far.
    length: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Between,
    String,
    Escape,
    Comment,
}

impl<'a, R: Read> Quoted<'a, R> {
    pub fn new(stream: R, line: &'a Cell<u64>) -> Self {
        let stream = BufReader::new(stream);
        Self { stream, line, state: State::Between, ready: VecDeque::new(), length: 0 }
    }

    #[inline]
    fn next_if(&mut self, test: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        let byte = self.stream.fill_buf()?.first().copied().filter(|&byte| test(byte));
        self.stream.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    /// Makes ready the word that starts with `first`, and returns the byte to put before it.
    fn word(&mut self, first: u8) -> io::Result<u8> {
        self.ready.push_back(first);
        while let Some(byte) = self.next_if(is_in_word)? {
            self.ready.push_back(byte);
            self.check(self.ready.len())?;
        }
        if self.ready == b"null" {
            return Ok(b' ');
        }
        self.ready.push_back(b'"');
        Ok(b'"')
    }

    #[inline]
    fn check(&self, length: usize) -> io::Result<()> {
        if length <= MAX_TOKEN {
            return Ok(());
        }
        Err(io::Error::other(Error::new("a string is too long").on_line(self.line.get())))
    }
}

impl<R: Read> Read for Quoted<'_, R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(out) = buffer.first_mut() else {
            return Ok(0);
        };
        if let Some(byte) = self.ready.pop_front() {
            *out = byte;
            return Ok(1);
        }
        let Some(byte) = self.next_if(|_| true)? else {
            return Ok(0);
        };
        (self.state, *out) = match (self.state, byte) {
            (State::Between, _) if is_in_word(byte) => (State::Between, self.word(byte)?),
            (State::Between, b'/' | b'`') if self.next_if(|next| next == byte)?.is_some() => {
                (State::Comment, b' ')
            }
            (State::Between, b'"') | (State::Escape, _) => (State::String, byte),
            (State::String, b'"') | (State::Comment, b'\n') => (State::Between, byte),
            (State::String, b'\\') => (State::Escape, byte),
            (State::Comment, _) => (State::Comment, b' '),
            (state, _) => (state, byte),
        };
        self.line.set(self.line.get() + u64::from(byte == b'\n'));
        self.length = if self.state == State::Between { 0 } else { self.length + 1 };
        self.check(self.length).map(|()| 1)
    }
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.')
}
