//! One line of an access log, whatever its format.

use std::borrow::Cow;

/// The user agent of a read that one site passes to another. It is demand only at the first.
pub const FORWARDED: &str = "geoplace-forwarded";

/// How a format spells a path, beyond the escapes of a URL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spelling {
    #[default]
    Url,
    /// The URL is itself escaped with backslashes, as by nginx and Apache.
    Backslashed,
    /// The URL is escaped once more, as by CloudFront.
    Twice,
    /// The path is decoded, and has `+` for a space, as in IIS.
    Plus,
}

/// A field that the log lacks is empty.
#[derive(Debug, Default)]
pub struct Request<'a> {
    pub client: &'a [u8],
    pub time: &'a [u8],
    /// Where the time of day is a field of its own.
    pub date: &'a [u8],
    pub method: &'a [u8],
    pub target: &'a [u8],
    pub spelling: Spelling,
    pub status: u16,
    pub is_forwarded: bool,
    /// The server that answered, in a log of several.
    pub server: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

impl<'a> Request<'a> {
    /// Takes the method and the target from a line such as `GET /a HTTP/1.1`.
    pub fn set_line(&mut self, line: &'a [u8]) {
        let (method, rest) = cut(line, b' ').unwrap_or((line, b""));
        let version =
            memchr::memrchr(b' ', rest).filter(|&at| rest[at + 1..].starts_with(b"HTTP/"));
        (self.method, self.target) = (method, &rest[..version.unwrap_or(rest.len())]);
    }

    /// A 304 is a read, since a holder had to say that the file is unchanged.
    pub fn access(&self) -> Option<Access> {
        match (self.method, self.status) {
            (b"GET", 200..=299 | 304) => Some(Access::Read),
            (b"PUT" | b"POST", 200..=299) => Some(Access::Write),
            _ => None,
        }
    }

    /// The path that a server would look up, with no leading slash. There is none if it is not
    /// UTF-8, or climbs out of the root.
    pub fn path(&self) -> Option<Cow<'a, str>> {
        let mut target = self.target;
        if !target.starts_with(b"/")
            && let Some(at) = memchr::memmem::find(target, b"://")
        {
            target = cut(&target[at + 3..], b'/').map_or(b"", |(_host, path)| path);
        }
        let target = cut(target, b'?').map_or(target, |(path, _query)| path);
        let target = Cow::Borrowed(target.strip_prefix(b"/").unwrap_or(target));
        let path = match self.spelling {
            Spelling::Url => unescaped(target, b'%', percent),
            Spelling::Backslashed => unescaped(unescaped(target, b'\\', backslash), b'%', percent),
            Spelling::Twice => unescaped(unescaped(target, b'%', percent), b'%', percent),
            Spelling::Plus => unescaped(target, b'+', |_| Some((b' ', 0))),
        };
        resolved(match path {
            Cow::Borrowed(path) => str::from_utf8(path).ok()?.into(),
            Cow::Owned(path) => String::from_utf8(path).ok()?.into(),
        })
    }
}

/// What comes before and after the first `mark`.
pub fn cut(text: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    memchr::memchr(mark, text).map(|at| (&text[..at], &text[at + 1..]))
}

/// A status of `-`, `0` or `000` says that the client went away.
pub fn status(text: &[u8]) -> Option<u16> {
    match text.strip_suffix(b".0").unwrap_or(text) {
        b"-" | b"0" => Some(0),
        code @ [_, _, _] => str::from_utf8(code).ok()?.parse().ok(),
        _ => None,
    }
}

/// Given what follows a mark: the byte that is meant, and how many more spell it.
type Escape = fn(&[u8]) -> Option<(u8, usize)>;

fn unescaped(text: Cow<'_, [u8]>, mark: u8, escape: Escape) -> Cow<'_, [u8]> {
    if !text.contains(&mark) {
        return text;
    }
    let (mut plain, mut rest) = (Vec::with_capacity(text.len()), &*text);
    while let Some((before, after)) = cut(rest, mark) {
        let (byte, length) = escape(after).unwrap_or((mark, 0));
        plain.extend_from_slice(before);
        plain.push(byte);
        rest = &after[length..];
    }
    plain.extend_from_slice(rest);
    plain.into()
}

fn percent(text: &[u8]) -> Option<(u8, usize)> {
    let digit = |at: usize| char::from(*text.get(at)?).to_digit(16);
    Some(((digit(0)? * 16 + digit(1)?) as u8, 2))
}

fn backslash(text: &[u8]) -> Option<(u8, usize)> {
    match text {
        [b'x', digits @ ..] => percent(digits).map(|(byte, length)| (byte, length + 1)),
        [byte @ (b'"' | b'\\'), ..] => Some((*byte, 1)),
        [b't', ..] => Some((b'\t', 1)),
        _ => None,
    }
}

/// `path` without `.`, `..` and doubled slashes. A folder stands for its `index.html`.
fn resolved(path: Cow<'_, str>) -> Option<Cow<'_, str>> {
    let is_odd = |part: &[u8]| matches!(part, b"" | b"." | b"..");
    if !path.as_bytes().split(|&byte| byte == b'/').any(is_odd) {
        return Some(path);
    }
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            part => parts.push(part),
        }
    }
    if path.rsplit('/').next().is_some_and(|last| is_odd(last.as_bytes())) {
        parts.push("index.html");
    }
    Some(parts.join("/").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_target_becomes_the_path_that_a_server_looks_up() {
        use Spelling::*;
        for (spelling, target, path) in [
            (Url, "/a%20b+c%3F?d=/e", Some("a b+c?")),
            (Url, "/100%/%2520", Some("100%/%20")),
            (Url, "https://example.org:8443/a", Some("a")),
            (Url, "//a/./b/../c", Some("a/c")),
            (Url, "/", Some("index.html")),
            (Url, "/a/?b", Some("a/index.html")),
            (Url, "/../a", None),
            (Url, "/%ff", None),
            (Backslashed, r#"/\xC3\xA9\x22\"\\%0A"#, Some("é\"\"\\\n")),
            (Twice, "/a%2520b", Some("a b")),
            (Plus, "/a+b%20", Some("a b%20")),
        ] {
            let request = Request { target: target.as_bytes(), spelling, ..Request::default() };
            assert_eq!(request.path().as_deref(), path, "{target}");
        }
    }
}
