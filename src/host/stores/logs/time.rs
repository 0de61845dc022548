//! The times in logs, and the ends of a window.

use std::str::FromStr;

/// Whole seconds since 1970, in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(i64);

const MONTHS: [&[u8; 3]; 12] = [
    b"Jan", b"Feb", b"Mar", b"Apr", b"May", b"Jun", b"Jul", b"Aug", b"Sep", b"Oct", b"Nov", b"Dec",
];

impl Time {
    /// Reads `2026-03-14T09:00:01+01:00`, `14/Mar/2026:09:00:01 +0100`, or a count since 1970 of
    /// seconds or of a thousandth part. A date may stand alone, and a time with no offset is UTC.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let (date, clock) = match text {
            [_, _, _, _, b'-', ..] => text.split_at_checked(10)?,
            [_, _, b'/', ..] => text.split_at_checked(11)?,
            _ => return Self::counted(text),
        };
        match clock {
            [] => Self::on(date, b"00:00"),
            [b'T' | b' ' | b':', clock @ ..] => Self::on(date, clock),
            _ => None,
        }
    }

    /// For a log that gives the date and the time of day apart.
    pub fn on(date: &[u8], clock: &[u8]) -> Option<Self> {
        Some(Self(days(date)? * 86_400 + seconds(clock)?))
    }

    /// Seconds have ten digits from 2001 to 2286, so the length tells the unit.
    fn counted(text: &[u8]) -> Option<Self> {
        let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let is_count = matches!((digits, text.get(digits)), (10 | 13 | 16 | 19, None | Some(b'.')));
        is_count.then(|| number(&text[..10]).map(Self))?
    }
}

impl FromStr for Time {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text.as_bytes())
            .ok_or("give a time such as 2026-03-14, 2026-03-14T09:00 or 2026-03-14T09:00:00+01:00")
    }
}

fn number(digits: &[u8]) -> Option<i64> {
    let digit = |byte: u8| char::from(byte).to_digit(10).map(i64::from);
    digits.iter().try_fold(0, |sum, &byte| Some(sum * 10 + digit(byte)?))
}

/// The days from 1970 to `date`.
fn days(date: &[u8]) -> Option<i64> {
    let (year, month, day) = match date {
        [_, _, _, _, b'-', _, _, b'-', _, _] => (&date[..4], number(&date[5..7])?, &date[8..]),
        [_, _, b'/', _, _, _, b'/', _, _, _, _] => {
            let month = MONTHS.iter().position(|name| name[..] == date[3..6])?;
            (&date[7..], month as i64 + 1, &date[..2])
        }
        _ => return None,
    };
    let (year, day) = (number(year)?, number(day)?);
    let leap_days_before = |year: i64| (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    let february = 28 + leap_days_before(year + 1) - leap_days_before(year);
    let lengths = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (length, earlier) = lengths.get(..month as usize)?.split_last()?;
    let new_year = (year - 1970) * 365 + leap_days_before(year) - leap_days_before(1970);
    (1..=*length).contains(&day).then(|| new_year + earlier.iter().sum::<i64>() + day - 1)
}

/// The seconds from midnight in UTC to `clock`.
fn seconds(clock: &[u8]) -> Option<i64> {
    let [h, hh, b':', m, mm, ref rest @ ..] = *clock else { return None };
    let (second, rest) = match *rest {
        [b':', s, ss, ref rest @ ..] => (number(&[s, ss])?, rest),
        _ => (0, rest),
    };
    let fraction = match rest {
        [b'.' | b',', digits @ ..] => {
            1 + digits.iter().take_while(|it| it.is_ascii_digit()).count()
        }
        _ => 0,
    };
    let offset = match *rest[fraction..].trim_ascii() {
        [] | [b'Z'] => 0,
        [sign @ (b'+' | b'-'), h, hh, b':', m, mm] | [sign @ (b'+' | b'-'), h, hh, m, mm] => {
            let minutes = number(&[h, hh])? * 60 + number(&[m, mm])?;
            if sign == b'+' { minutes } else { -minutes }
        }
        _ => return None,
    };
    let (hour, minute) = (number(&[h, hh])?, number(&[m, mm])?);
    (hour < 24 && minute < 60 && second <= 60)
        .then_some((hour * 60 + minute - offset) * 60 + second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_moment_in_every_spelling() {
        for text in [
            "2024-03-01",
            "2024-03-01T00:00",
            "2024-03-01 00:00:00.999Z",
            "2024-02-29T18:30:00-05:30",
            "01/Mar/2024:01:00:00 +0100",
            "1709251200.5",
            "1709251200000000000",
        ] {
            assert_eq!(text.parse(), Ok(Time(1_709_251_200)), "{text}");
        }
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in ["", "2026", "20260314", "2100-02-29", "2026-00-01", "2026-03-14T24:00"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }
}
