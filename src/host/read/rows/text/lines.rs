//! Cuts text into rows, given the byte between its cells.

use std::io::{self, Read};

use csv::{ReaderBuilder, Terminator};

use super::quotes::Quotes;
use crate::host::read::error::{Error, Result};
use crate::host::read::names::MAX_NAME;
use crate::host::read::rows::Row;
use crate::host::read::source::Role;
use crate::{Bulk, MAX_SITES};

const BUFFER: usize = 1 << 16;
/// The longest line, in bytes.
const MAX_LINE: usize = 1 << 28;

pub struct Lines<R> {
    reader: csv::Reader<Quotes<Guard<R>>>,
}

impl<R: Read> Lines<R> {
    pub fn new(stream: R, ahead: &str, delimiter: u8, role: Role) -> Self {
        let guard = Guard {
            stream: stream.chain(&b"\n"[..]),
            delimiter,
            ends_with_return: ahead.trim_end().contains('\r') && !ahead.contains('\n'),
            most: if role.is_demand() { (Bulk::MAX_FILES, "files") } else { (MAX_SITES, "sites") },
            cells: 0,
            bytes: 0,
            ended: false,
        };
        // With one terminator the reader counts lines truly; the CR before it is padding.
        let reader = ReaderBuilder::new()
            .delimiter(delimiter)
            .terminator(Terminator::Any(b'\n'))
            .has_headers(false)
            .flexible(true)
            .buffer_capacity(BUFFER)
            .from_reader(Quotes::new(guard, delimiter));
        Self { reader }
    }

    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        row.line = self.reader.position().line();
        let more =
            self.reader.read_record(&mut row.record).map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => Error::from(error).on_line(row.line),
                _ => Error::new("this is not text").on_line(row.line),
            })?;
        let lines = self.reader.position().line() - row.line;
        let guard = &mut self.reader.get_mut().stream;
        (guard.cells, guard.bytes) = (0, 0);
        if lines > 1 {
            // Empty lines came first, or a quoted cell holds line breaks.
            let inside = row.record.as_slice().matches('\n').count() as u64;
            row.line += lines - inside - u64::from(!guard.ended);
        }
        if more && guard.ended {
            return Err(Error::new("a quote is never closed").on_line(row.line));
        }
        if guard.delimiter == b' ' {
            row.record = row.filled().map(|(_, cell)| cell).collect();
        }
        Ok(more)
    }
}

/// Stops a line that is past the limits before all of it is in memory.
struct Guard<R> {
    /// The text, and a line break to end its last line.
    stream: io::Chain<R, &'static [u8]>,
    delimiter: u8,
    /// Whether lines end with a bare CR.
    ends_with_return: bool,
    /// The most columns, and what they are.
    most: (usize, &'static str),
    /// Read since the last row, give or take a buffer.
    cells: usize,
    bytes: usize,
    ended: bool,
}

impl<R: Read> Read for Guard<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (most, noun) = self.most;
        if self.cells > most + BUFFER {
            let cause = format!("the line is too wide: the limit is {most} {noun}");
            return Err(io::Error::other(Error::new(cause)));
        }
        if self.bytes > MAX_LINE.min((self.cells + 256) * MAX_NAME) {
            let error = Error::new("the line is too long").hint("is a quote left open?");
            return Err(io::Error::other(error));
        }
        let length = self.stream.read(buffer)?;
        let fresh = &mut buffer[..length];
        let mut replace =
            |from, to| fresh.iter_mut().filter(|byte| **byte == from).for_each(|byte| *byte = to);
        if self.ends_with_return {
            replace(b'\r', b'\n');
        }
        if self.delimiter == b' ' {
            replace(b'\t', b' ');
        }
        self.cells += fresh.iter().filter(|&&byte| byte == self.delimiter).count();
        self.bytes += length;
        self.ended = length == 0;
        Ok(length)
    }
}
