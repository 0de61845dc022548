//! The Common and Combined formats of nginx and Apache, with any fields added before or after.
//!
//! `192.0.2.1 - - [14/Mar/2026:09:00:01 +0000] "GET /a HTTP/1.1" 200 512 "-" "curl/8"`

use super::request::{FORWARDED, Request, Spelling, cut, status};

pub fn parse(line: &[u8]) -> Option<Request<'_>> {
    let (head, rest) = cut(line, b'"')?;
    let head = head.strip_suffix(b"] ")?;
    let bracket = memchr::memrchr(b'[', head)?;
    // Apache may put the virtual host first, so the client is counted back from the time.
    let client = head[..bracket].trim_ascii_end().rsplit(|&byte| byte == b' ').take(3).last()?;
    let (request_line, rest) = quoted(rest)?;
    let (code, rest) = cut(rest.strip_prefix(b" ")?, b' ')?;
    let agent = || {
        let (_referrer, rest) = quoted(cut(rest, b'"')?.1)?;
        rest.strip_prefix(b" \"")
    };
    let mut request = Request {
        client,
        time: &head[bracket + 1..],
        spelling: Spelling::Backslashed,
        status: status(code)?,
        is_forwarded: agent().is_some_and(|agent| agent.starts_with(FORWARDED.as_bytes())),
        ..Request::default()
    };
    request.set_line(request_line);
    Some(request)
}

/// What comes before and after the first quote that is not escaped.
fn quoted(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let mut from = 0;
    loop {
        let at = from + memchr::memchr2(b'"', b'\\', text.get(from..)?)?;
        if text[at] == b'"' {
            return Some((&text[..at], &text[at + 1..]));
        }
        from = at + 2;
    }
}
