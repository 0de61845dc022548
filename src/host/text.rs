//! Numbers and lists in words, for a person.

use std::fmt;

use crate::{Cost, Micros, Quorum, Ratio, Slo, Stretch, Weight};

/// A whole number with its thousands set apart.
pub fn number(value: impl TryInto<u128>) -> String {
    let mut digits = value.try_into().unwrap_or(u128::MAX).to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// "1 file", "2 copies", "5,000 sites".
pub fn count(value: impl TryInto<u128>, noun: &str) -> String {
    let stem = noun.strip_suffix('y').filter(|stem| !stem.ends_with('a'));
    match (value.try_into().unwrap_or(u128::MAX), stem) {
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
pub fn limits(limits: Stretch, leeway: Ratio) -> String {
    match limits {
        Stretch::AtMost(ratio) => stretch(ratio),
        Stretch::None => "none".into(),
        _ if leeway == Ratio::ONE => "least".into(),
        _ => format!("least+{}%", hundredths(leeway.numerator() - leeway.denominator(), leeway)),
    }
}

/// The value of `--quorum`.
pub fn quorum(quorum: Quorum) -> String {
    match quorum {
        Quorum::Zones(zones) => zones.to_string(),
        Quorum::All => "all".into(),
        _ => "majority".into(),
    }
}

/// A share as `--slo` takes it.
pub fn share(share: Ratio) -> String {
    format!("{}%", hundredths(share.numerator(), share))
}

/// The value of `--slo`.
pub fn slo(slo: Slo) -> String {
    format!("{}:{}ms", share(slo.share), Millis(slo.latency))
}

/// `part` over the denominator of `ratio`, in percent. It is cut after seven decimals.
fn hundredths(part: u32, ratio: Ratio) -> f64 {
    (1_000_000_000 * u64::from(part) / u64::from(ratio.denominator())) as f64 / 1e7
}

const BYTE_UNITS: [&str; 7] = ["B", "kB", "MB", "GB", "TB", "PB", "EB"];

/// The power of 1,000 in which to state `size` bytes.
fn byte_unit(size: u128) -> usize {
    (size.checked_ilog10().unwrap_or(0) as usize / 3).min(BYTE_UNITS.len() - 1)
}

/// A size to three digits: "40.3 TB".
pub fn bytes(size: u128) -> String {
    let unit = byte_unit(size);
    format!("{} {}", three_digits(size as f64 / 1e3_f64.powi(unit as i32)), BYTE_UNITS[unit])
}

/// A size to the byte: "40.25 TB" where three decimals can say it, and otherwise "1,234,567 B".
pub fn exact_bytes(size: u128) -> String {
    let unit = byte_unit(size);
    let thousandth = 1000_u128.pow(unit.saturating_sub(1) as u32);
    match unit > 0 && size.is_multiple_of(thousandth) {
        true => format!("{} {}", (size / thousandth) as f64 / 1e3, BYTE_UNITS[unit]),
        false => format!("{} B", number(size)),
    }
}

/// `value` to three digits, or to the unit if it has more.
pub fn three_digits(value: f64) -> f64 {
    let scale = 10_f64.powf((2.0 - value.log10().floor()).clamp(0.0, 18.0));
    (value * scale).round() / scale
}

/// The library's `bill`, which is the user's times `divisor`. It displays rounded, for a glance.
#[derive(Clone, Copy, Debug)]
pub struct Money {
    pub bill: u128,
    pub divisor: u128,
}

impl Money {
    pub fn value(self) -> f64 {
        self.bill as f64 / self.divisor as f64
    }

    /// With every decimal that it has, as `--max-bill` takes it. Past 24 it is rounded up.
    pub fn decimal(self) -> String {
        let (mut rest, mut decimals, mut places) = (self.bill % self.divisor, 0, 0);
        while rest > 0 && places < 24 {
            (decimals, places) = (10 * decimals + 10 * rest / self.divisor, places + 1);
            rest = 10 * rest % self.divisor;
        }
        let (units, decimals) = (self.bill / self.divisor, decimals + u128::from(rest > 0));
        if places == 0 { units.to_string() } else { format!("{units}.{decimals:0places$}") }
    }

    /// A whole number, or a fraction in lowest terms.
    pub fn exact(self) -> String {
        let (mut common, mut rest) = (self.divisor, self.bill);
        while rest != 0 {
            (common, rest) = (rest, common % rest);
        }
        match (self.bill / common, self.divisor / common) {
            (whole, 1) => whole.to_string(),
            (above, below) => format!("{above}/{below}"),
        }
    }
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cents = (100.0 * self.value()).round() as u128;
        match self.divisor {
            1 => f.write_str(&number(self.bill)),
            _ if cents < 100 => three_digits(self.value()).fmt(f),
            _ => write!(f, "{}.{:02}", number(cents / 100), cents % 100),
        }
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
    fn sizes_and_bills_are_rounded_only_for_a_glance() {
        let sizes = [0, 999, 1500, 40_250_000_000_000, 1_234_567];
        assert_eq!(sizes.map(bytes), ["0 B", "999 B", "1.5 kB", "40.3 TB", "1.23 MB"]);
        assert_eq!(sizes.map(exact_bytes), ["0 B", "999 B", "1.5 kB", "40.25 TB", "1,234,567 B"]);
        let shown = |bill, divisor| {
            let money = Money { bill, divisor };
            [money.to_string(), money.decimal(), money.exact()]
        };
        assert_eq!(shown(1200, 1), ["1,200", "1200", "1200"]);
        assert_eq!(shown(1_234_005, 1000), ["1,234.01", "1234.005", "246801/200"]);
        assert_eq!(shown(23, 1_000_000), ["0.000023", "0.000023", "23/1000000"]);
        assert_eq!(shown(0, 1000), ["0", "0", "0"]);
        assert_eq!(limits(Stretch::Least, Ratio::new(41, 40).unwrap()), "least+2.5%");
        assert_eq!(slo(Slo::new(Ratio::new(999, 1000).unwrap(), 80_500)), "99.9%:80.5ms");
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
