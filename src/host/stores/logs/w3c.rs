//! The W3C format of CloudFront and IIS, whose `#Fields` line names its columns.

use super::request::{FORWARDED, Request, Spelling, status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Column {
    Date,
    Time,
    Client,
    Method,
    Target,
    Status,
    Agent,
    Server,
    Other,
}

/// What the remarks have said so far. A server writes them again whenever it starts.
#[derive(Debug, Default)]
pub struct Header {
    columns: Vec<Column>,
    spelling: Spelling,
}

impl Header {
    pub fn is_known(&self) -> bool {
        !self.columns.is_empty()
    }

    /// Whether the columns are those of an access log.
    pub fn is_complete(&self) -> bool {
        [Column::Method, Column::Target, Column::Status].iter().all(|it| self.columns.contains(it))
    }

    /// Takes in a line that starts with `#`.
    pub fn remark(&mut self, line: &[u8]) {
        let line = String::from_utf8_lossy(line).to_ascii_lowercase();
        if line.starts_with("#software: microsoft internet information") {
            self.spelling = Spelling::Plus;
        }
        let Some(names) = line.strip_prefix("#fields:") else { return };
        if names.contains("x-edge-location") {
            self.spelling = Spelling::Twice;
        }
        let column = |name| match name {
            "date" => Column::Date,
            "time" => Column::Time,
            "c-ip" => Column::Client,
            "cs-method" => Column::Method,
            "cs-uri-stem" | "cs-uri" => Column::Target,
            "sc-status" => Column::Status,
            "cs(user-agent)" => Column::Agent,
            "x-edge-location" | "s-computername" => Column::Server,
            _ => Column::Other,
        };
        self.columns = names.split_ascii_whitespace().map(column).collect();
    }

    pub fn parse<'a>(&self, line: &'a [u8]) -> Option<Request<'a>> {
        let separator = if line.contains(&b'\t') { b'\t' } else { b' ' };
        let mut ends = memchr::memchr_iter(separator, line).chain([line.len()]);
        let mut request = Request { spelling: self.spelling, ..Request::default() };
        let mut start = 0;
        for column in &self.columns {
            let end = ends.next()?;
            let cell = &line[start..end];
            start = end + 1;
            match column {
                Column::Date => request.date = cell,
                Column::Time => request.time = cell,
                Column::Client => request.client = cell,
                Column::Method => request.method = cell,
                Column::Target => request.target = cell,
                Column::Status => request.status = status(cell)?,
                Column::Agent => request.is_forwarded = cell == FORWARDED.as_bytes(),
                Column::Server => request.server = cell,
                Column::Other => {}
            }
        }
        // With a cell too many, any of them may have slipped.
        ends.next().is_none().then_some(request)
    }
}
