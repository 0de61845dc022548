//! Whole-number arithmetic on prices. A price is a float, which is a whole number times a power of
//! two, so its products can be rounded in whichever direction keeps a bound true.

/// `amount` times 2^`exponent`, rounded down, and at most `u128::MAX`.
#[inline]
pub(super) fn shifted(amount: u128, exponent: i32) -> u128 {
    match exponent.unsigned_abs() {
        _ if amount == 0 => 0,
        down if exponent < 0 => amount.checked_shr(down).unwrap_or(0),
        up if up <= amount.leading_zeros() => amount << up,
        _ => u128::MAX,
    }
}

/// The same, rounded up.
pub(super) fn shifted_up(amount: u128, exponent: i32) -> u128 {
    let down = shifted(amount, exponent);
    if exponent < 0 && shifted(down, -exponent) < amount { down + 1 } else { down }
}

/// `price` times `amount` times 2^`exponent`, or a little less. A price that is not above 0 counts as 0.
#[inline]
pub(super) fn product(price: f64, amount: u128, exponent: i32) -> u128 {
    let ((mantissa, power), cut) = (split(price), excess_bits(amount));
    shifted(mantissa * (amount >> cut), exponent + power + cut)
}

/// The same or a little more, unless that is past `u128::MAX`.
pub(super) fn product_up(price: f64, amount: u128, exponent: i32) -> u128 {
    let ((mantissa, power), cut) = (split(price), excess_bits(amount));
    shifted_up(mantissa * shifted_up(amount, -cut), exponent + power + cut)
}

/// The least power of two above `number`, as its exponent.
pub(super) fn magnitude(number: f64) -> i32 {
    split(number).1 + f64::MANTISSA_DIGITS as i32
}

/// `amount` as a float. It spares nearly every call the slow conversion of 128 bits.
#[inline]
pub(super) fn float(amount: u128) -> f64 {
    i64::try_from(amount).map_or_else(|_| wide_float(amount), |narrow| narrow as f64)
}

#[cold]
fn wide_float(amount: u128) -> f64 {
    amount as f64
}

pub(super) fn common_divisor(mut a: u64, mut b: u64) -> u64 {
    while a != 0 {
        (a, b) = (b % a, a);
    }
    b
}

/// `number` as a mantissa and a power of two.
#[inline]
fn split(number: f64) -> (u128, i32) {
    const FRACTION: u32 = f64::MANTISSA_DIGITS - 1;
    if !(f64::MIN_POSITIVE..=f64::MAX).contains(&number) {
        return (0, -(f64::MANTISSA_DIGITS as i32));
    }
    let mantissa = number.to_bits() & ((1 << FRACTION) - 1) | 1 << FRACTION;
    (mantissa.into(), (number.to_bits() >> FRACTION) as i32 - 1023 - FRACTION as i32)
}

/// The low bits that `amount` must lose for its product with a mantissa to fit.
#[inline]
fn excess_bits(amount: u128) -> i32 {
    64u32.saturating_sub(amount.leading_zeros()) as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_lie_on_either_side_of_the_true_one() {
        assert_eq!((product(0.75, 7, 0), product_up(0.75, 7, 0)), (5, 6));
        assert_eq!((product(0.75, 7, 2), product_up(0.75, 7, 2)), (21, 21));
        assert_eq!((product(0.75, 7, -300), product_up(0.75, 7, -300)), (0, 1));
        let wide = (1 << 100) + 1;
        assert_eq!(product(0.5, wide, 0), 1 << 99);
        assert_eq!(product_up(0.5, wide, 0), (1 << 99) + (1 << 36));
        assert_eq!(product_up(1e300, wide, 0), u128::MAX);
        for price in [0.0, -1.0, f64::NAN, f64::INFINITY] {
            assert_eq!((product(price, 9, 9), product_up(price, 9, 9)), (0, 0));
        }
    }
}
