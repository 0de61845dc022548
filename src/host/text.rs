//! Numbers and lists in words, for a person.

use std::fmt;

use crate::{Cost, Micros, Ratio, Stretch, Weight};

/// A whole number with its thousands set apart.
pub fn number(value: u64) -> String {
    let mut digits = value.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// "1 file", "2 copies", "5,000 sites".
pub fn count(value: impl TryInto<u64>, noun: &str) -> String {
    let stem = noun.strip_suffix('y').filter(|stem| !stem.ends_with('a'));
    match (value.try_into().unwrap_or(u64::MAX), stem) {
        (1, _) => format!("1 {noun}"),
        (value, Some(stem)) => format!("{} {stem}ies", number(value)),
        (value, None) => format!("{} {noun}s", number(value)),
    }
}

/// "a", "a and b", "a, b and c" or, past `most` names, "a, b, c and 12 more".
pub fn list(names: &[impl AsRef<str>], most: usize) -> String {
    let mut words: Vec<_> = names.iter().take(most).map(|name| name.as_ref().to_owned()).collect();
    if names.len() > most {
        words.push(format!("{} more", number((names.len() - most) as u64)));
    }
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => words.concat(),
    }
}

/// `part` of `whole` in percent. What is neither nothing nor all never rounds to either.
pub fn percent(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        _ if part == 0.0 => "0%".to_owned(),
        ..0.01 => "under 0.01%".to_owned(),
        share @ ..1.0 => format!("{share:.2}%"),
        99.95..100.0 => "99.9%".to_owned(),
        share => format!("{share:.1}%"),
    }
}

pub fn in_ms(micros: Micros) -> f64 {
    f64::from(micros) / 1e3
}

/// `cost` over `weight` in milliseconds, or 0 when nothing is asked for.
pub fn average_ms(cost: Cost, weight: Weight) -> f64 {
    cost as f64 / weight.max(1) as f64 / 1e3
}

/// Displays a latency in milliseconds: with no trailing zeros, or cut to the precision asked for.
///
/// A table of routes has millions, and whole numbers print several times faster than floats.
#[derive(Clone, Copy, Debug)]
pub struct Millis(pub Micros);

impl fmt::Display for Millis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (whole, part) = (self.0 / 1000, self.0 % 1000);
        match f.precision().unwrap_or_else(|| decimals([self.0])) {
            0 => write!(f, "{whole}"),
            1 => write!(f, "{whole}.{}", part / 100),
            2 => write!(f, "{whole}.{:02}", part / 10),
            _ => write!(f, "{whole}.{part:03}"),
        }
    }
}

/// The decimals that show every one of `times` exactly in milliseconds.
pub fn decimals(times: impl IntoIterator<Item = Micros>) -> usize {
    let needed = |time| [1000, 100, 10].iter().filter(|&unit| time % unit != 0).count();
    times.into_iter().map(needed).max().unwrap_or(0)
}

/// A latency in a column of milliseconds, or a dash.
pub fn time(micros: Option<Micros>, decimals: usize) -> String {
    micros.map_or_else(|| "-".into(), |micros| format!("{:.decimals$}", Millis(micros)))
}

/// A latency in a sentence.
pub fn ms(micros: Micros) -> String {
    format!("{} ms", Millis(micros))
}

/// A stretch to three decimals. It is rounded up, so that `--stretch` with it admits the same plan.
pub fn stretch(ratio: Ratio) -> String {
    let thousandths = (1000 * u64::from(ratio.numerator())).div_ceil(ratio.denominator().into());
    (thousandths as f64 / 1e3).to_string()
}

/// The limits as `--stretch` takes them.
pub fn limits(limits: Stretch) -> String {
    match limits {
        Stretch::AtMost(ratio) => stretch(ratio),
        Stretch::None => "none".into(),
        _ => "least".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_lists_read_as_prose() {
        assert_eq!([999, 1000, 1234567].map(number), ["999", "1,000", "1,234,567"]);
        assert_eq!([count(1, "copy"), count(0, "copy")], ["1 copy", "0 copies"]);
        assert_eq!(list(&["a"], 2), "a");
        assert_eq!(list(&["a", "b", "c"], 3), "a, b and c");
        assert_eq!(list(&["a", "b", "c", "d"], 2), "a, b and 2 more");
        assert_eq!([ms(2000), ms(1)], ["2 ms", "0.001 ms"]);
        assert_eq!([Ratio::ONE, Ratio::new(4, 3).unwrap()].map(stretch), ["1", "1.334"]);
        let shares = [0.0, 1e-6, 0.005, 0.99999, 1.0].map(|part| percent(part, 1.0));
        assert_eq!(shares, ["0%", "under 0.01%", "0.50%", "99.9%", "100.0%"]);
    }

    #[test]
    fn latencies_print_as_floats_would() {
        for micros in (0..2100).chain([crate::MAX_RTT]) {
            assert_eq!(Millis(micros).to_string(), in_ms(micros).to_string());
            for decimals in decimals([micros])..=3 {
                assert_eq!(time(Some(micros), decimals), format!("{:.decimals$}", in_ms(micros)));
            }
        }
    }
}
