//! The sites' prices: exact decimals, made whole by one power of ten.

use super::decimal::Decimal;
use super::error::Note;
use super::number::{Number, Verdict};
use super::size::{split_unit, without_currency};
use super::source::Source;

/// With the largest unit of bytes, this many decimals keep the divisor within 128 bits.
const MAX_PLACES: i32 = 20;

/// What a site charges.
#[derive(Clone, Copy, Debug)]
pub struct Price {
    amount: Decimal,
    /// The bytes that it is for, if they are stated.
    pub per: Option<u64>,
}

impl Price {
    pub fn new(number: Number, per: Option<u64>) -> Verdict<Self> {
        match number.amount()? {
            amount if amount.rounded(0) > u32::MAX.into() => Err("is over the limit of 4294967295"),
            amount => Ok(Self { amount, per }),
        }
    }
}

/// The number in a `cell` such as `$0.023/GB`, and the bytes that it is for.
pub fn split(cell: &str) -> (&str, Option<u64>) {
    let (rest, per) = split_unit(cell);
    match rest.strip_suffix('/').or(rest.strip_suffix(" per")).filter(|_| per.is_some()) {
        Some(amount) => (without_currency(amount.trim_end()), per),
        None => (without_currency(cell), None),
    }
}

/// Prices as the core takes them.
#[derive(Debug)]
pub struct Prices {
    pub whole: Vec<u32>,
    /// What a bill in those is divided by to give the user's.
    pub divisor: u128,
    pub is_rounded: bool,
}

/// Scales by the least power of ten that makes every price whole, or else the greatest that fits.
/// A site with no price has 1.
pub fn make_whole(given: &[Option<Price>], source: &Source, notes: &mut Vec<Note>) -> Prices {
    let amounts = || given.iter().map(|price| price.map_or(Decimal(1), |price| price.amount));
    let places = amounts().map(Decimal::places).max().unwrap_or(0);
    let fits = |&power: &i32| amounts().all(|amount| amount.rounded(power) <= u32::MAX.into());
    let power = (0..=places.min(MAX_PLACES)).rev().find(fits).unwrap_or(0);
    if power < places {
        let text = format_args!(
            "rounded the prices to {power} decimals, which is what fits beside the highest; \
             the bill and its proof are for the rounded prices"
        );
        notes.push(Note::warning(source, text));
    }
    let per = given.iter().flatten().find_map(|price| price.per).unwrap_or(1);
    Prices {
        whole: amounts().map(|amount| amount.rounded(power) as u32).collect(),
        divisor: 10u128.pow(power as u32) * u128::from(per),
        is_rounded: power < places,
    }
}
