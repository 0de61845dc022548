//! What one line from `ping`, `ping6`, Windows' `ping` or `fping` says.

use crate::host::read::dialect::Mark;
use crate::host::read::number::{self, Number, Unit};

/// A time, and the text that it was read from.
pub type Time<'a> = (&'a str, Number);

#[derive(Debug)]
pub enum Line<'a> {
    /// A run against this host starts.
    Start(&'a str),
    /// The statistics of a run start. Windows names the host by its address here.
    Statistics { host: &'a str, is_address: bool },
    /// The times to this host, or else to that of the run. With none, it never answered.
    Times(Option<&'a str>, Vec<Time<'a>>),
}

impl<'a> Line<'a> {
    pub fn parse(line: &'a str) -> Option<Self> {
        let kinds = [heading, failure, windows_summary, summary, fping];
        kinds.into_iter().find_map(|kind| kind(unstamped(line)))
    }
}

/// `line` without the time that a logger put before it: `[1773478800.1]` or `2026-03-14 09:00:01`.
fn unstamped(line: &str) -> &str {
    let is_stamp =
        |stamp: &str| stamp.chars().all(|mark| mark.is_ascii_digit() || " -:.,/+TZ".contains(mark));
    let bracketed = line.strip_prefix('[').and_then(|rest| rest.split_once("] "));
    let dated = match line.as_bytes() {
        [_, _, _, _, b'-', _, _, b'-', _, _, b' ' | b'T', _, _, b':', ..] => {
            line[14..].find(' ').map(|space| line.split_at(14 + space))
        }
        _ => None,
    };
    bracketed.or(dated).filter(|(stamp, _)| is_stamp(stamp)).map_or(line, |it| it.1.trim_start())
}

fn time(cell: &str, unit: Option<Unit>) -> Option<Time<'_>> {
    let mut number =
        number::parse(cell, Mark::Point).or_else(|| number::parse(cell, Mark::Comma))?;
    number.unit = number.unit.or(unit);
    matches!(number.unit, None | Some(Unit::Time(_))).then_some((cell, number))
}

fn heading(line: &str) -> Option<Line<'_>> {
    if let Some(title) = line.strip_prefix("--").and_then(|rest| rest.strip_suffix("--")) {
        let (title, last) = title.trim_matches(['-', ' ']).rsplit_once(' ')?;
        let is_tool =
            |word: &str| ["ping", "ping4", "ping6", "hping"].contains(&&*word.to_lowercase());
        let host = title.rsplit_once(' ').filter(|it| is_tool(it.1)).map_or(title, |it| it.0);
        let is_statistics = last.eq_ignore_ascii_case("statistics");
        return is_statistics.then_some(Line::Statistics { host, is_address: false });
    }
    if let Some(rest) = line.strip_prefix("PING ").or(line.strip_prefix("Pinging ")) {
        return rest.split([' ', '(']).next().map(Line::Start);
    }
    // Windows speaks the user's language, in which a host still stands before its address.
    let is_windows = line.ends_with(':') && line.to_lowercase().contains("ping");
    let line = line.trim_end_matches([':', ' ', '\u{a0}']);
    match line.split_once(" [").filter(|_| is_windows) {
        Some((before, _)) => before.rsplit(' ').next().map(Line::Start),
        None => {
            let host = line.rsplit(' ').next()?;
            let is_address = host.split('%').next()?.parse::<std::net::IpAddr>().is_ok();
            (is_windows && is_address).then_some(Line::Statistics { host, is_address })
        }
    }
}

/// A host whose name could not be resolved.
fn failure(line: &str) -> Option<Line<'_>> {
    const CAUSES: [&str; 4] = [
        ": Name or service not known",
        ": Temporary failure in name resolution",
        ": No address associated with hostname",
        ": Unknown host",
    ];
    let host = match line.strip_prefix("Ping request could not find host ") {
        Some(rest) => rest.split(". ").next()?,
        None => CAUSES.iter().find_map(|cause| line.strip_suffix(cause))?.rsplit(' ').next()?,
    };
    Some(Line::Times(Some(host), Vec::new()))
}

/// `Minimum = 7ms, Maximum = 9ms, Average = 8ms`, in any language.
fn windows_summary(line: &str) -> Option<Line<'_>> {
    let times = line.split(',').map(|part| time(part.split_once('=')?.1.trim(), None));
    match times.collect::<Option<Vec<_>>>()?[..] {
        [_, _, average] if average.1.unit.is_some() => Some(Line::Times(None, vec![average])),
        _ => None,
    }
}

/// `min/avg/max` or `min/avg/max/mdev`, with any host after a colon or before one.
fn summary(line: &str) -> Option<Line<'_>> {
    let is_labelled = line.contains("min/avg/max");
    let (word, parts) = line.rsplit([' ', '\t', ':', '=']).find_map(|word| {
        let parts: Vec<_> = word.split('/').map(|cell| time(cell, None)).collect::<Option<_>>()?;
        (3..=4).contains(&parts.len()).then_some((word, parts))
    })?;
    let (before, after) = line.rsplit_once(word)?;
    let stated = after.trim_start().split([' ', ',', ':']).next().and_then(Unit::named);
    let unit =
        stated.or(parts[parts.len() - 1].1.unit).or(is_labelled.then_some(Unit::MILLISECONDS));
    // A time of day has colons too.
    let is_clock = |lead: &str| lead.ends_with(|last: char| last.is_ascii_digit());
    let after = after.split_once(':').filter(|it| !is_clock(it.0)).map(|(_, name)| name);
    let before = before.split_once(": ").or(before.rsplit_once(':')).map(|(name, _)| name);
    let host = after.or(before).map(str::trim);
    if !is_labelled && stated.is_none() && (host.is_none() || is_date(word, host)) {
        return None;
    }
    Some(Line::Times(host, vec![time(parts[1].0, unit)?]))
}

/// Whether three numbers, beside this `label`, are a day, a month and a year in some order.
fn is_date(word: &str, label: Option<&str>) -> bool {
    let parts: Option<Vec<u32>> = word.split('/').map(|part| part.parse().ok()).collect();
    let Some(&[first, middle @ 1..=31, last]) = parts.as_deref() else {
        return false;
    };
    let is_padded = word.split('/').any(|part| part.len() == 2 && part.starts_with('0'));
    let is_labelled =
        label.is_some_and(|label| label.to_lowercase().split(' ').any(|it| it == "date"));
    let has_year = matches!((first, last), (1970..=2100, 1..=31) | (1..=31, 1970..=2100));
    has_year || is_padded || is_labelled || first > middle || middle > last
}

/// The loss of a host that never answered, or each sample of `fping -C`.
fn fping(line: &str) -> Option<Line<'_>> {
    let (host, rest) = line.split_once(" : ").or(line.strip_prefix(':').map(|host| (host, "-")))?;
    let host = Some(host.trim()).filter(|host| !host.is_empty())?;
    if rest.starts_with("xmt/rcv/%loss") {
        return Some(Line::Times(Some(host), Vec::new()));
    }
    // It prints a decimal mark in every time, which sets them apart from a remark such as `count : 3`.
    let answered = rest.split_whitespace().filter(|&word| word != "-");
    let times = answered.map(|word| time(word, Some(Unit::MILLISECONDS)));
    let times = times.collect::<Option<Vec<_>>>()?;
    let is_remark =
        matches!(times[..], [(only, _)] if only == rest.trim() && !only.contains(['.', ',']));
    (!is_remark).then_some(Line::Times(Some(host), times))
}
