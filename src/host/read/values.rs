//! The values of the store's flags, which Python takes as the same text.

use super::dialect::Mark;
use super::number::{self, Unit};
use crate::{Micros, Minimise, Quorum, Ratio, Slo};

type Parsed<T> = Result<T, &'static str>;

/// A time, in milliseconds unless it states a unit.
pub fn time(text: &str) -> Parsed<Micros> {
    const EXPECTED: &str = "give a time from 0 to 16.777 s, such as 100ms";
    let number = number::parse(text.trim(), Mark::Point).ok_or(EXPECTED)?;
    match number.micros(Unit::MILLISECONDS).or(Err(EXPECTED))? {
        0 if !number.is_zero() => Err("times are whole microseconds, so the least is 0.001ms"),
        micros => Ok(micros),
    }
}

/// `99%:100ms` or `0.99:100`.
pub fn slo(text: &str) -> Parsed<Slo> {
    const EXPECTED: &str = "give a share of the reads up to 100% and a time, as in 99%:100ms";
    let (part, latency) = text.split_once(':').ok_or(EXPECTED)?;
    Ok(Slo::new(share(part, EXPECTED)?, time(latency)?))
}

/// `1%` or `0.01`.
pub fn gap(text: &str) -> Parsed<Ratio> {
    const EXPECTED: &str = "give a share below 100%, such as 1% or 0.01";
    // A bare 1 is likelier a slip for 1% than a wish for any plan at all.
    Some(share(text, EXPECTED)?).filter(|&gap| gap < Ratio::ONE).ok_or(EXPECTED)
}

/// A share of up to 100%, exactly.
fn share(text: &str, expected: &'static str) -> Parsed<Ratio> {
    const PLACES: i32 = 9;
    let share = number::parse(text.trim(), Mark::Point).and_then(|number| number.amount().ok());
    let share = share.ok_or(expected)?;
    if share.places() > PLACES {
        return Err("the share has too many digits; the finest is 99.9999999%");
    }
    let parts = u32::try_from(share.rounded(PLACES)).ok();
    let share = parts.and_then(|parts| Ratio::new(parts, 10u32.pow(PLACES as u32)));
    share.filter(|&share| share <= Ratio::ONE).ok_or(expected)
}

pub fn quorum(text: &str) -> Parsed<Quorum> {
    match (text, text.parse()) {
        ("majority", _) => Ok(Quorum::Majority),
        ("all", _) => Ok(Quorum::All),
        (_, Ok(zones @ 1..)) => Ok(Quorum::Zones(zones)),
        _ => Err("give majority, all, or a whole number of 1 or more"),
    }
}

pub fn minimise(text: &str) -> Parsed<Minimise> {
    match text {
        "latency" => Ok(Minimise::Latency),
        "bill" => Ok(Minimise::Bill),
        _ => Err("give latency or bill"),
    }
}
