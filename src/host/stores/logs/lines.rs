//! Cuts a log into lines, and gives each to the parser of its format.

use std::io::{self, BufRead, Read};

use super::json::Fields;
use super::request::Request;
use super::{common, w3c};

/// No server takes a request of anything like this length, so no more of a line is kept.
const MAX_LINE: u64 = 1 << 17;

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
        loop {
            self.line.clear();
            match (&mut self.text).take(MAX_LINE).read_until(b'\n', &mut self.line)? as u64 {
                0 => return Ok(false),
                MAX_LINE if !self.line.ends_with(b"\n") => _ = self.text.skip_until(b'\n')?,
                _ => {}
            }
            self.number += 1;
            match self.line.trim_ascii() {
                [] => {}
                remark @ [b'#', ..] => self.header.remark(remark),
                _ => return Ok(true),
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
