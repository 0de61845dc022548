//! Sizes and sums of money, which are exact to more digits than a [`Decimal`] has.

use std::str::FromStr;

use super::decimal::Decimal;
use super::dialect::Mark;
use super::number::{self, Number, Unit, Verdict};

/// A size or a capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub count: u64,
    /// Whether it was stated with a unit of bytes.
    pub in_bytes: bool,
}

/// What becomes of a fraction of a byte, as in `1.2 KiB`. Neither way can overfill a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// It is rounded up.
    File,
    /// It is rounded down.
    Room,
}

impl Size {
    /// `number`, which was written as `text`, of units that have this many `bytes`.
    pub(super) fn new(
        text: &str,
        number: Number,
        bytes: Option<u64>,
        measure: Measure,
    ) -> Verdict<Self> {
        const TOO_LARGE: &str = "is over the limit of 18446744073709551615";
        // `du -h` and `ls -h` mean powers of 1,024 by these, and a capacity has always meant 1,000.
        if number.unit.is_some() && (bytes.is_some() || measure == Measure::File) {
            return Err(match number.unit {
                Some(Unit::Factor(3 | 6)) => "could be in powers of 1000 or 1024; write kB or KiB",
                _ => "is not a size",
            });
        }
        let exact = Exact::new(text, number.amount()?);
        let (whole, has_fraction) = exact.times(bytes.unwrap_or(1).into()).ok_or(TOO_LARGE)?;
        if has_fraction && bytes.is_none() {
            return Err("is not a whole number");
        }
        let count = whole.saturating_add((has_fraction && measure == Measure::File).into());
        Ok(Self { count: count.try_into().or(Err(TOO_LARGE))?, in_bytes: bytes.is_some() })
    }
}

/// Room, as a flag gives it.
impl FromStr for Size {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (digits, bytes) = split_unit(text.trim());
        let size = number::parse(digits, Mark::Point).ok_or("is not a number");
        size.and_then(|number| Self::new(digits, number, bytes, Measure::Room)).map_err(|is| {
            format!("it {is}; give a whole number of 0 or more, or a size such as 40TB or 512MiB")
        })
    }
}

/// The bytes in a unit such as `GB`, `GiB`, `Gi` or `gigabytes`, in any case.
pub fn bytes_in(unit: &str) -> Option<u64> {
    const PREFIXES: [[&str; 3]; 6] = [
        ["k", "kilo", "kibi"],
        ["m", "mega", "mebi"],
        ["g", "giga", "gibi"],
        ["t", "tera", "tebi"],
        ["p", "peta", "pebi"],
        ["e", "exa", "exbi"],
    ];
    let unit = unit.to_ascii_lowercase();
    let prefix = ["bytes", "byte", "b"].iter().find_map(|noun| unit.strip_suffix(noun));
    let prefix = prefix.or(unit.ends_with('i').then_some(&unit))?;
    if prefix.is_empty() {
        return Some(1);
    }
    (1..).zip(PREFIXES).find_map(|(power, [letter, decimal, binary])| {
        if prefix == letter || prefix == decimal {
            return Some(1000u64.pow(power));
        }
        (prefix == binary || prefix.strip_suffix('i') == Some(letter)).then(|| 1024u64.pow(power))
    })
}

/// `cell` without the unit of bytes at its end, and the bytes in that.
pub fn split_unit(cell: &str) -> (&str, Option<u64>) {
    let number = cell.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    match bytes_in(&cell[number.len()..]) {
        Some(bytes) if !number.is_empty() => (number.trim_end(), Some(bytes)),
        _ => (cell, None),
    }
}

const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];

/// Whether `cell` is a currency and nothing else.
pub fn is_currency(cell: &str) -> bool {
    cell.strip_prefix(CURRENCIES) == Some("") || ["USD", "EUR", "GBP", "JPY", "INR"].contains(&cell)
}

/// `cell` without a sign of currency at either end.
pub fn without_currency(cell: &str) -> &str {
    let bare = cell.trim_matches(CURRENCIES).trim();
    if bare.is_empty() { cell } else { bare }
}

/// A number of 0 or more, to 38 digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exact {
    digits: u128,
    exponent: i32,
}

impl Exact {
    /// `amount`, with the further digits of the `text` that it was read from.
    fn new(text: &str, amount: Decimal) -> Self {
        let mantissa =
            text.chars().map(super::names::plain).take_while(|c| !matches!(c, 'e' | 'E'));
        let significant = mantissa.filter_map(|c| c.to_digit(10)).skip_while(|&digit| digit == 0);
        let (digits, count) = significant
            .take(38)
            .fold((0, 0), |(digits, count), digit| (digits * 10 + u128::from(digit), count + 1));
        Self { digits, exponent: if digits == 0 { 0 } else { amount.order() - count } }
    }

    /// The whole part of this times `factor`, if it fits, and whether there is a fraction too.
    pub(super) fn times(self, factor: u128) -> Option<(u128, bool)> {
        let Self { mut digits, mut exponent } = self;
        let mut has_fraction = false;
        while exponent < 0 && digits.checked_mul(factor).is_none() {
            has_fraction |= !digits.is_multiple_of(10);
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        let product = digits.checked_mul(factor)?;
        match (10u128.checked_pow(exponent.unsigned_abs()), exponent) {
            (power, 0..) => Some((product.checked_mul(power?)?, has_fraction)),
            (Some(power), _) => {
                Some((product / power, has_fraction || !product.is_multiple_of(power)))
            }
            (None, _) => Some((0, true)),
        }
    }
}

/// A sum of money, as a flag gives it.
impl FromStr for Exact {
    type Err = &'static str;

    fn from_str(text: &str) -> Verdict<Self> {
        let text = without_currency(text);
        let amount = number::parse(text, Mark::Point).and_then(|number| number.amount().ok());
        Ok(Self::new(text, amount.ok_or("give a number of 0 or more")?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_exact_to_the_last_of_64_bits() {
        for (text, count, in_bytes) in [
            ("18446744073709551615", u64::MAX, false),
            ("18,446,744,073,709,551,614 B", u64::MAX - 1, true),
            ("9007199254740993", (1 << 53) + 1, false),
            ("40 TB", 40_000_000_000_000, true),
            ("512MiB", 512 << 20, true),
            ("10Gi", 10 << 30, true),
            ("1.5e3 kilobytes", 1_500_000, true),
            ("2EB", 2_000_000_000_000_000_000, true),
            ("15.999999999999999999 EiB", u64::MAX - 1, true),
            ("1.2 KiB", 1228, true),
            ("0.0 GB", 0, true),
            ("2k", 2000, false),
        ] {
            assert_eq!(text.parse(), Ok(Size { count, in_bytes }), "{text}");
        }
        for bad in ["18446744073709551616", "16 EiB", "1e300", "-1 GB", "1.5", "GB", "2k GB", "5G"]
        {
            assert!(bad.parse::<Size>().is_err(), "{bad}");
        }
    }
}
