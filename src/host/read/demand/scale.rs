//! Exact decimals to whole weights.

use crate::MAX_WEIGHT;
use crate::host::read::decimal::Decimal;
use crate::host::read::source::Reading;
use crate::host::text;

/// Turns [`Decimal`]s into weights, and returns whether that took scaling.
pub fn make_whole(cells: &mut [u64], reading: &Reading<'_>) -> bool {
    // Only whole numbers have bits that add up to so little.
    match cells.iter().fold(0, |sum: u64, &cell| sum.saturating_add(cell)) {
        0 => reading.warn("nothing is asked for, so every placement has an average of 0"),
        1..=MAX_WEIGHT => {}
        _ => return scale(cells, reading),
    }
    false
}

/// Scales by the least power of ten that makes every cell whole or, where their total would then be
/// over [`MAX_WEIGHT`], by the greatest that keeps it within. Returns whether any number changed.
fn scale(cells: &mut [u64], reading: &Reading<'_>) -> bool {
    let amounts = || cells.iter().map(|&cell| Decimal(cell));
    let places = amounts().map(Decimal::places).max().unwrap_or(0);
    let order = amounts().map(Decimal::order).max().unwrap_or(0);
    // Any higher, and the largest cell alone is over the limit.
    let mut power = places.min(MAX_WEIGHT.ilog10() as i32 + 1 - order);
    while amounts().map(|amount| amount.rounded(power)).fold(0, u64::saturating_add) > MAX_WEIGHT {
        power -= 1;
    }
    let mut lost = 0;
    for cell in cells.iter_mut().filter(|cell| **cell != 0) {
        *cell = Decimal(*cell).rounded(power);
        lost += usize::from(*cell == 0);
    }
    let rounding = match lost {
        _ if power == places => String::new(),
        0 => ", with rounding".into(),
        _ => format!(", which rounds {} to 0", text::count(lost, "cell")),
    };
    let scaled = (power, places) != (0, 0);
    if scaled {
        reading.note(format_args!("scaled the demand by 1e{power} to whole weights{rounding}"));
    }
    scaled
}
