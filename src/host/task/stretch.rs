//! The value of `--stretch`.

use crate::{Ratio, Stretch};

/// A stretch, with the leeway that `least+5%` gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub stretch: Stretch,
    pub leeway: Ratio,
}

impl From<Stretch> for Limits {
    fn from(stretch: Stretch) -> Self {
        Self { stretch, leeway: Ratio::ONE }
    }
}

/// Reads `least+5%`, or what [`parse`] does.
pub fn parse_limits(text: &str) -> Result<Limits, &'static str> {
    let Some(margin) = text.strip_prefix("least").and_then(|it| it.trim_start().strip_prefix('+'))
    else {
        return parse(text).map(Limits::from);
    };
    let percent = margin.strip_suffix('%').and_then(|percent| decimal(percent.trim()).ok());
    let leeway = percent.and_then(|(parts, scale)| {
        let whole = scale.checked_mul(100)?;
        Ratio::new(whole.checked_add(parts)?, whole)
    });
    let leeway = leeway.ok_or("expected a percentage of up to 7 decimals, as in least+5%")?;
    Ok(Limits { stretch: Stretch::Least, leeway })
}

/// Reads `least`, `none`, a decimal or a fraction, exactly.
pub fn parse(text: &str) -> Result<Stretch, &'static str> {
    let (numerator, denominator) = match (text, text.split_once('/')) {
        ("least", _) => return Ok(Stretch::Least),
        ("none", _) => return Ok(Stretch::None),
        (_, Some((above, below))) => (whole(above)?, whole(below)?),
        _ => decimal(text)?,
    };
    match Ratio::new(numerator, denominator) {
        Some(ratio) if ratio >= Ratio::ONE => Ok(Stretch::AtMost(ratio)),
        Some(_) => Err("a stretch is at least 1, since no scheme can beat a site's floor"),
        None => Err("a fraction cannot be over 0"),
    }
}

/// A decimal as a fraction.
fn decimal(text: &str) -> Result<(u32, u32), &'static str> {
    let (units, decimals) = text.split_once('.').unwrap_or((text, ""));
    let decimals = decimals.trim_end_matches('0');
    let scale = format!("1{}", "0".repeat(decimals.len()));
    Ok((whole(&format!("{units}{decimals}"))?, whole(&scale)?))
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

    #[test]
    fn the_least_stretch_may_have_leeway() {
        let leeway = |text| parse_limits(text).map(|it| (it.stretch, it.leeway.to_string()));
        assert_eq!(leeway("least+5%"), Ok((Stretch::Least, "21/20".into())));
        assert_eq!(leeway("least + 0.5 %"), Ok((Stretch::Least, "201/200".into())));
        assert_eq!(leeway("none"), Ok((Stretch::None, "1/1".into())));
        for bad in ["least+5", "least+%", "least-5%", "least+-5%", "2+5%", "least+4294967295%"] {
            assert!(parse_limits(bad).is_err(), "{bad}");
        }
    }
}
