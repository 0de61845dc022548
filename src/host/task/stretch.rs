//! The value of `--stretch`.

use crate::{Ratio, Stretch};

/// Reads `least`, `none`, a decimal or a fraction, exactly.
pub fn parse(text: &str) -> Result<Stretch, &'static str> {
    let (numerator, denominator) = match (text, text.split_once('/'), text.split_once('.')) {
        ("least", ..) => return Ok(Stretch::Least),
        ("none", ..) => return Ok(Stretch::None),
        (_, Some((above, below)), _) => (whole(above)?, whole(below)?),
        (_, _, Some((units, decimals))) => {
            let decimals = decimals.trim_end_matches('0');
            let scale = format!("1{}", "0".repeat(decimals.len()));
            (whole(&format!("{units}{decimals}"))?, whole(&scale)?)
        }
        _ => (whole(text)?, 1),
    };
    match Ratio::new(numerator, denominator) {
        Some(ratio) if ratio >= Ratio::ONE => Ok(Stretch::AtMost(ratio)),
        Some(_) => Err("a stretch is at least 1, since no scheme can beat a site's floor"),
        None => Err("a fraction cannot be over 0"),
    }
}

fn whole(digits: &str) -> Result<u32, &'static str> {
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err("expected least, none, or a ratio such as 1.25 or 5/4");
    }
    digits.parse().map_err(|_| "too many digits; give at most 9, or a fraction such as 13/12")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_are_read_exactly() {
        let at_most = |above, below| Ok(Stretch::AtMost(Ratio::new(above, below).unwrap()));
        assert_eq!(parse("1.1"), at_most(11, 10));
        assert_eq!(parse("1.250000000000"), at_most(5, 4));
        assert_eq!(parse("2.0"), at_most(2, 1));
        assert_eq!(parse("13/12"), at_most(13, 12));
        for bad in ["", ".", "0.99", "1/0", "-1", "+2", "1e1", "NaN", "1.2.3", "1.08333333333333"] {
            assert!(parse(bad).is_err(), "{bad}");
        }
    }
}
