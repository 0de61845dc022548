//! Cuts a log into lines, and gives each to the parser of its format.

use std::io::{self, BufRead};

use super::json::Fields;
use super::request::Request;
use super::{common, w3c};

/// No server takes a request of anything like this length, so no more of a line is kept.
const MAX_LINE: usize = 1 << 17;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Common,
    Json,
    W3c,
}

pub struct Lines<R> {
    text: R,
    line: Vec<u8>,
    /// Of the current line, counted from 1.
    pub number: u64,
    header: w3c::Header,
}

impl<R: BufRead> Lines<R> {
    pub fn new(text: R) -> Self {
        Self { text, line: Vec::new(), number: 0, header: w3c::Header::default() }
    }

    /// Goes to the next line that is neither blank nor a remark, if there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        while self.read_line()? {
            self.number += 1;
            match self.line.trim_ascii() {
                [] => {}
                remark @ [b'#', ..] => self.header.remark(remark),
                _ => return Ok(true),
            }
        }
        Ok(false)
    }

    /// Reads up to the next LF, CRLF or CR. Returns whether there was a line.
    fn read_line(&mut self) -> io::Result<bool> {
        self.line.clear();
        loop {
            let buffer = self.text.fill_buf()?;
            if buffer.is_empty() {
                return Ok(!self.line.is_empty());
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let (length, is_return) =
                (end.unwrap_or(buffer.len()), end.map(|at| buffer[at]) == Some(b'\r'));
            self.line.extend_from_slice(&buffer[..length.min(MAX_LINE - self.line.len())]);
            self.text.consume(length + usize::from(end.is_some()));
            if is_return && self.text.fill_buf()?.starts_with(b"\n") {
                self.text.consume(1);
            }
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    pub fn line(&self) -> &[u8] {
        self.line.trim_ascii()
    }

    pub fn format(&self) -> Format {
        match self.line() {
            [b'{', ..] => Format::Json,
            _ if self.header.is_known() => Format::W3c,
            _ => Format::Common,
        }
    }

    /// Whether the line is a request, or lies under the header of an access log.
    pub fn is_logged(&self) -> bool {
        self.header.is_complete() || self.with_request(|_| ()).is_some()
    }

    /// Calls `take` with the line's request, if it can be read.
    pub fn with_request<T>(&self, take: impl FnOnce(&Request<'_>) -> T) -> Option<T> {
        match self.format() {
            Format::Json => Some(take(&Fields::parse(self.line())?.request()?)),
            Format::W3c if !self.header.is_complete() => None,
            Format::W3c => Some(take(&self.header.parse(self.line())?)),
            Format::Common => Some(take(&common::parse(self.line())?)),
        }
    }
}
