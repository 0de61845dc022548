//! Exact decimal numbers in eight bytes.

use std::ops::Add;

/// A number of 0 or more: up to 16 digits, times a power of ten.
///
/// Further digits are cut off, which never changes how a number rounds half up to fewer. The bits of
/// a whole number are that number, so a table of counts is its own table of weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal(pub u64);

const DIGIT_BITS: u32 = 54;
const DIGITS_END: u64 = 10u64.pow(16);

impl Decimal {
    /// The widest power of ten that a number may be written with. Sums stay within ten bits.
    pub const MAX_EXPONENT: u32 = 400;

    pub fn new(mut digits: u64, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self(0);
        }
        while digits >= DIGITS_END || (exponent < 0 && digits.is_multiple_of(10)) {
            digits /= 10;
            exponent += 1;
        }
        Self(digits | (exponent as u64) << DIGIT_BITS)
    }

    fn digits(self) -> u64 {
        self.0 & ((1 << DIGIT_BITS) - 1)
    }

    fn exponent(self) -> i32 {
        (self.0 as i64 >> DIGIT_BITS) as i32
    }

    /// How many digits follow the decimal mark.
    pub fn places(self) -> i32 {
        (-self.exponent()).max(0)
    }

    /// The least power of ten that is greater than this.
    pub fn order(self) -> i32 {
        self.digits().checked_ilog10().map_or(i32::MIN, |log| log as i32 + 1 + self.exponent())
    }

    /// This times ten to the `power`.
    pub fn shifted(self, power: i32) -> Self {
        Self::new(self.digits(), self.exponent() + power)
    }

    /// This times ten to the `power`, rounded half up, or `u64::MAX` if that is less.
    #[inline]
    pub fn rounded(self, power: i32) -> u64 {
        let (digits, exponent) = (self.digits(), self.exponent() + power);
        let factor = || 10u64.saturating_pow(exponent.unsigned_abs());
        match exponent {
            0 => digits,
            1.. => digits.saturating_mul(factor()),
            _ => (digits + factor() / 2) / factor(),
        }
    }

    pub fn to_f64(self) -> f64 {
        let (digits, factor) = (self.digits() as f64, 10f64.powi(self.exponent().abs()));
        if self.exponent() < 0 { digits / factor } else { digits * factor }
    }
}

impl Add for Decimal {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.0 == 0 || other.0 == 0 {
            return Self(self.0 | other.0);
        }
        let (coarse, fine) =
            if self.exponent() < other.exponent() { (other, self) } else { (self, other) };
        // Line the two up as far as 18 digits allow.
        let (mut digits, mut exponent) = (coarse.digits(), coarse.exponent());
        while exponent > fine.exponent() && digits < 10 * DIGITS_END {
            digits *= 10;
            exponent -= 1;
        }
        Self::new(digits + fine.rounded(-exponent), exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::Decimal;

    #[test]
    fn sums_are_exact() {
        assert_eq!(Decimal::new(1, -1) + Decimal::new(2, -1), Decimal::new(3, -1));
        assert_eq!(Decimal::new(25, -2) + Decimal::new(75, -2), Decimal(1));
        assert_eq!(Decimal::new(7, 3) + Decimal::new(5, -4), Decimal::new(70_000_005, -4));
        assert_eq!((Decimal::new(1, 300) + Decimal::new(1, -300)).rounded(-298), 100);
    }

    #[test]
    fn halves_round_up_and_extremes_saturate() {
        assert_eq!(Decimal::new(10_005, -4).rounded(3), 1001);
        assert_eq!(Decimal::new(1_000_499_999_999_999_999, -18).rounded(3), 1000);
        assert_eq!(Decimal::new(9, 300).rounded(0), u64::MAX);
        assert_eq!(Decimal::new(9, -300).rounded(0), 0);
    }
}
