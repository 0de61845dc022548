//! Exact decimals to whole weights.

use crate::MAX_WEIGHT;
use crate::host::read::Input;
use crate::host::read::decimal::Decimal;
use crate::host::read::error::Note;
use crate::host::read::source::Source;
use crate::host::tables::Weights;
use crate::host::text;

/// Turns the [`Decimal`]s of the reads and the writes into weights, by one factor.
///
/// That is the least power of ten that makes every cell whole or, where their total would then be over
/// [`MAX_WEIGHT`], the greatest that keeps it within.
pub fn make_whole(input: &mut Input, source: &Source, notes: &mut Vec<Note>) {
    let mut tables = [("demand", &mut input.demand), ("writes", &mut input.writes)];
    let cells =
        || tables.iter().flat_map(|(_, table)| table.iter().flat_map(Weights::values)).copied();
    // Only whole numbers have bits that add up to so little.
    match cells().fold(0, u64::saturating_add) {
        0 => {
            let text = "nothing is asked for, so every placement has an average of 0";
            return notes.push(Note::warning(source, text));
        }
        1..=MAX_WEIGHT => return,
        _ => {}
    }
    let amounts = || cells().map(Decimal);
    let places = amounts().map(Decimal::places).max().unwrap_or(0);
    let order = amounts().map(Decimal::order).max().unwrap_or(0);
    // Any higher, and the largest cell alone is over the limit.
    let mut power = places.min(MAX_WEIGHT.ilog10() as i32 + 1 - order);
    while amounts().map(|amount| amount.rounded(power)).fold(0, u64::saturating_add) > MAX_WEIGHT {
        power -= 1;
    }

    let (mut lost, rounded_before) = (0, input.rounded.len());
    for (name, table) in &mut tables {
        let mut is_rounded = false;
        for cell in table.iter_mut().flat_map(Weights::values_mut).filter(|cell| **cell != 0) {
            is_rounded |= Decimal(*cell).shifted(power).places() > 0;
            *cell = Decimal(*cell).rounded(power);
            lost += usize::from(*cell == 0);
        }
        input.rounded.extend(is_rounded.then_some(*name));
    }
    input.demand_scaled = (power, places) != (0, 0);
    let what = if input.writes.is_some() { "the demand and the writes" } else { "the demand" };
    let scaled = format!("scaled {what} by 1e{power} to whole weights");
    notes.extend(match lost {
        _ if !input.demand_scaled => None,
        0 if input.rounded.len() > rounded_before => {
            Some(Note::new(source, format_args!("{scaled}, with rounding")))
        }
        0 => Some(Note::new(source, scaled)),
        _ => {
            let cells = text::count(lost, "cell");
            let text =
                format_args!("{scaled}, which rounds {cells} to 0, so the plan ignores them");
            Some(Note::warning(source, text))
        }
    });
}
