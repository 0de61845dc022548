//! Numbers as people and spreadsheets write them.

use std::net::Ipv4Addr;

use super::decimal::Decimal;
use super::dialect::Mark;
use super::error::{Error, Result, quoted};
use super::names::plain;
use super::source::{Format, Reading, Role};
use crate::host::wording::spelt;
use crate::{MAX_RTT, Micros};

/// What may follow a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// Ten to this power of microseconds.
    Time(i32),
    /// A factor of ten to this power, such as `%` or `k`.
    Factor(i32),
    /// Degrees, with the letter of their hemisphere.
    Degrees(Option<u8>),
}

impl Unit {
    pub const SECONDS: Self = Self::Time(6);
    pub const MILLISECONDS: Self = Self::Time(3);
    pub const MICROSECONDS: Self = Self::Time(0);
    pub const NANOSECONDS: Self = Self::Time(-3);

    pub fn named(name: &str) -> Option<Self> {
        Some(match name.trim_start_matches(['°', ' ']) {
            "" if !name.is_empty() => Self::Degrees(None),
            letter @ ("N" | "E" | "S" | "W") => Self::Degrees(letter.bytes().next()),
            "M" => Self::Factor(6),
            name => match name.to_lowercase().as_str() {
                "s" | "sec" | "secs" | "seconds" => Self::SECONDS,
                "ms" | "msec" | "millis" | "milliseconds" => Self::MILLISECONDS,
                "us" | "µs" | "μs" | "usec" | "micros" | "microseconds" => Self::MICROSECONDS,
                "ns" | "nanos" | "nanoseconds" => Self::NANOSECONDS,
                "%" => Self::Factor(-2),
                "k" => Self::Factor(3),
                "req" | "reqs" | "requests" | "req/s" | "rps" | "/s" => Self::Factor(0),
                _ => return None,
            },
        })
    }
}

/// A cell's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    magnitude: Decimal,
    negative: bool,
    pub unit: Option<Unit>,
}

impl Number {
    pub const ONE: Self = Self::whole(1);

    const fn whole(value: u64) -> Self {
        Self { magnitude: Decimal(value), negative: false, unit: None }
    }

    pub fn of_micros(micros: Micros) -> Self {
        Self { unit: Some(Unit::MICROSECONDS), ..Self::whole(micros.into()) }
    }

    /// The decimal that `value` prints as, unless it is not finite.
    pub fn of_float(value: f64) -> Option<Self> {
        if value.fract() == 0.0 && (0.0..1e15).contains(&value) {
            return Some(Self::whole(value as u64));
        }
        parse(&format!("{value:e}"), Mark::Point)
    }

    pub fn is_zero(self) -> bool {
        self.magnitude == Decimal(0)
    }

    // Each of these fails with what is wrong, in words that follow the cell's text.

    #[inline]
    pub fn amount(self) -> Verdict<Decimal> {
        match self.unit {
            _ if self.negative => Err("is negative"),
            None => Ok(self.magnitude),
            Some(Unit::Factor(power)) => Ok(self.magnitude.shifted(power)),
            Some(_) => Err("is not a count, rate or share"),
        }
    }

    pub fn count(self) -> Verdict<u32> {
        match self.amount()? {
            amount if amount.places() > 0 => Err("is not a whole number"),
            amount => amount.rounded(0).try_into().or(Err("is over the limit of 4294967295")),
        }
    }

    pub fn micros(self, default: Unit) -> Verdict<Micros> {
        match self.unit.unwrap_or(default) {
            _ if self.negative => Err("is negative; leave the cell empty where there is no value"),
            Unit::Time(power) => match Micros::try_from(self.magnitude.rounded(power)) {
                Ok(micros @ ..=MAX_RTT) => Ok(micros),
                _ => Err("is over the limit of 16.777 s"),
            },
            _ => Err("is not a time"),
        }
    }

    /// Degrees up to `most`, in the hemisphere that counts as `plus` or as `minus`.
    pub fn degrees(self, most: f64, [plus, minus]: [u8; 2]) -> Verdict<f64> {
        let sign = match self.unit {
            None | Some(Unit::Degrees(None)) => 1.0,
            Some(Unit::Degrees(Some(letter))) if letter == plus => 1.0,
            Some(Unit::Degrees(Some(letter))) if letter == minus => -1.0,
            Some(Unit::Degrees(_)) => return Err("is on the other axis; are the columns swapped?"),
            Some(_) => return Err("is not in degrees"),
        };
        match self.magnitude.to_f64() {
            degrees if degrees > most => Err("is not on Earth; are the columns swapped?"),
            degrees => Ok(if self.negative { -degrees } else { sign * degrees }),
        }
    }
}

pub type Verdict<T> = std::result::Result<T, &'static str>;

/// The error for a `cell` that `is` something it should not be.
pub fn refusal(cell: &str, is: &'static str) -> Error {
    Error::new(format_args!("{} {}", quoted(cell), spelt(is)))
}

/// Whether `cell` says that it has no value.
pub fn is_gap(cell: &str) -> bool {
    const WORDS: [&str; 8] = ["n/a", "#n/a", "na", "null", "none", "?", "x", "\\n"];
    is_dash(cell) || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether `cell` says that one site cannot reach another.
pub fn is_no_link(cell: &str) -> bool {
    ["inf", "infinity", "∞", "unreachable"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether `cell` is empty or a dash, as a table draws it.
pub fn is_dash(cell: &str) -> bool {
    cell.chars().all(|character| matches!(character, '-' | '–' | '—'))
}

/// Whether `cell` is a number, or a failed one, and so probably not a name.
pub fn is_numeric(cell: &str) -> bool {
    const FAILED: [&str; 4] = ["nan", "#div/0!", "#value!", "#ref!"];
    let unsigned = cell.trim_start_matches(['+', '-']);
    if unsigned.starts_with(|first: char| first.is_ascii_alphabetic() || matches!(first, '#' | '∞'))
    {
        return is_no_link(unsigned)
            || FAILED.iter().any(|word| unsigned.eq_ignore_ascii_case(word));
    }
    (!cell.is_empty() && is_digits(cell))
        || parse(cell, Mark::Point).is_some()
        || (parse(cell, Mark::Comma).is_some() && cell.parse::<Ipv4Addr>().is_err())
}

/// Reads the numbers of one file, which all have the same decimal mark.
#[derive(Debug)]
pub struct Numbers {
    mark: Option<Mark>,
    /// The mark to assume for `1.234`, and for `1,234`.
    assumed: [Option<Mark>; 2],
}

impl Numbers {
    /// `sample` is some of the file's numbers, any of which may show its mark.
    pub fn new<'a>(reading: &Reading<'_>, sample: impl Iterator<Item = &'a str>) -> Self {
        let mut sample = sample.filter(|cell| !is_digits(cell));
        let (chosen, point) = (reading.dialect.decimal, Some(Mark::Point));
        let mark = match reading.format.get() {
            Format::Text(_) => sample.find_map(|cell| match readings(cell) {
                [Some(_), None] => point,
                [None, Some(_)] => Some(Mark::Comma),
                _ => None,
            }),
            Format::Sheet => chosen.or(point),
            Format::Json | Format::Pairs | Format::Series => point,
        };
        // Where the comma is the decimal mark, spreadsheets put semicolons between cells.
        let assumed = match (reading.format.get(), reading.role) {
            (Format::Text(b','), _) => [point, point],
            (Format::Text(b';'), Role::Rtt) => [None, Some(Mark::Comma)],
            (Format::Text(b';'), _) => [None, None],
            _ => [point, None],
        };
        Self { mark: mark.or(chosen), assumed }
    }

    /// The number in `cell`, unless it is a gap.
    #[inline]
    pub fn read(&mut self, cell: &str) -> Result<Option<Number>> {
        if (1..16).contains(&cell.len()) && cell.bytes().all(|byte| byte.is_ascii_digit()) {
            let value = cell.bytes().fold(0, |value, byte| value * 10 + u64::from(byte - b'0'));
            return Ok(Some(Number::whole(value)));
        }
        match self.mark.and_then(|mark| parse(cell, mark)) {
            None if !is_gap(cell) => self.settle(cell).map(Some),
            number => Ok(number),
        }
    }

    /// Reads `cell` when the mark is not yet known, or does not fit.
    fn settle(&mut self, cell: &str) -> Result<Number> {
        const OPTION: &str = "--decimal=point or --decimal=comma says which is the decimal mark";
        let mark = match readings(cell) {
            [None, None] => return Err(refusal(cell, "is not a number")),
            _ if self.mark.is_some() => {
                let is = "does not fit the decimal mark that the file is read with";
                return Err(refusal(cell, is).hint(spelt(OPTION)));
            }
            [Some(point), Some(comma)] if point == comma => return Ok(point),
            [Some(_), Some(_)] => {
                self.assumed[usize::from(cell.contains(','))].ok_or_else(|| {
                    refusal(cell, "could be a fraction or a number of thousands")
                        .hint(spelt(OPTION))
                })?
            }
            [Some(_), None] => Mark::Point,
            [None, Some(_)] => Mark::Comma,
        };
        self.mark = Some(mark);
        parse(cell, mark).ok_or_else(|| refusal(cell, "is not a number"))
    }
}

fn readings(cell: &str) -> [Option<Number>; 2] {
    [parse(cell, Mark::Point), parse(cell, Mark::Comma)]
}

/// A sign, digits with their separators, an exponent and a unit.
pub fn parse(cell: &str, mark: Mark) -> Option<Number> {
    let narrowed: String;
    let mut text = cell;
    if !cell.is_ascii() {
        narrowed = cell.chars().map(plain).collect();
        text = &narrowed;
    }
    let negative = text.starts_with('-');
    let text = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (body, rest) = split_where(text, |byte| !byte.is_ascii_digit() && !b".,' ".contains(&byte));
    let (whole, fraction) = split_where(body.trim_ascii_end(), |byte| byte == mark.byte());
    let fraction = fraction.get(1..).unwrap_or("");
    if !is_digits(fraction) || !is_grouped(whole) || whole.len() + fraction.len() == 0 {
        return None;
    }
    let (mut exponent, unit) = match rest.strip_prefix(['e', 'E']) {
        Some(rest) if !rest.is_empty() => {
            let (power, unit) =
                split_where(rest, |byte| !matches!(byte, b'0'..=b'9' | b'+' | b'-'));
            (i64::from(power.parse::<i32>().ok()?), unit.trim_ascii_start())
        }
        _ => (0, rest),
    };
    exponent -= fraction.len() as i64;
    let mut digits = 0;
    for byte in whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit) {
        if digits < 10u64.pow(17) {
            digits = digits * 10 + u64::from(byte - b'0');
        } else {
            exponent += 1;
        }
    }
    (exponent.unsigned_abs() <= Decimal::MAX_EXPONENT.into()).then_some(Number {
        magnitude: Decimal::new(digits, exponent as i32),
        negative: negative && digits > 0,
        unit: if unit.is_empty() { None } else { Some(Unit::named(unit)?) },
    })
}

fn split_where(text: &str, test: impl Fn(u8) -> bool) -> (&str, &str) {
    text.split_at(text.bytes().position(test).unwrap_or(text.len()))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `whole` is bare digits, or groups of thousands, or of lakhs as in `12,34,567`.
fn is_grouped(whole: &str) -> bool {
    let (first, rest) = split_where(whole, |byte| !byte.is_ascii_digit());
    let Some(separator) = rest.chars().next() else {
        return true;
    };
    let fits = |(from_end, group): (usize, &str)| {
        is_digits(group)
            && (group.len() == 3 || (group.len() == 2 && from_end > 0 && separator == ','))
    };
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest[1..].rsplit(separator).enumerate().all(fits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_however_they_are_written() {
        for (cell, mark, micros) in [
            ("1.0005", Mark::Point, 1001),
            ("1.00049999999999999999999999", Mark::Point, 1000),
            ("4.4559999999999995", Mark::Point, 4456),
            (".5", Mark::Point, 500),
            ("1,234.5", Mark::Point, 1_234_500),
            ("1.234,5", Mark::Comma, 1_234_500),
            ("1\u{202f}234,5\u{a0}ms", Mark::Comma, 1_234_500),
            ("1’234", Mark::Point, 1_234_000),
            ("12,34,567 µs", Mark::Point, 1_234_567),
            ("1.2E-02 s", Mark::Point, 12_000),
            ("１２ms", Mark::Point, 12_000),
            ("-0.0", Mark::Point, 0),
        ] {
            assert_eq!(parse(cell, mark).unwrap().micros(Unit::MILLISECONDS), Ok(micros), "{cell}");
        }
    }

    #[test]
    fn near_misses_are_not_numbers() {
        for cell in ["", ".", "1,5", "0,123", "1 2", "1.2.3", "1e", "1e999", "12 m", "<1", "0x10"] {
            assert_eq!(parse(cell, Mark::Point), None, "{cell}");
        }
        assert!(!is_numeric("192.168.100.200"));
    }
}
