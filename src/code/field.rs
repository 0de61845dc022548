//! GF(2^8) with the polynomial 0x11D, as in ISA-L. Adding and subtracting are both XOR.

/// x^8 + x^4 + x^3 + x^2 + 1, less its top bit.
const POLYNOMIAL: u8 = 0x1D;

/// The powers of x, twice over, so that a sum of two logarithms needs no remainder.
static POWER: [u8; 512] = {
    let mut table = [1; 512];
    let mut exponent = 1;
    while exponent < table.len() {
        table[exponent] = double(table[exponent - 1]);
        exponent += 1;
    }
    table
};

static LOGARITHM: [u8; 256] = {
    let mut table = [0; 256];
    let mut exponent = 0;
    while exponent < 255 {
        table[POWER[exponent] as usize] = exponent as u8;
        exponent += 1;
    }
    table
};

const fn double(value: u8) -> u8 {
    (value << 1) ^ ((value >> 7) * POLYNOMIAL)
}

/// `a` times `b`.
#[inline]
pub const fn multiply(a: u8, b: u8) -> u8 {
    if a == 0 || b == 0 {
        return 0;
    }
    POWER[LOGARITHM[a as usize] as usize + LOGARITHM[b as usize] as usize]
}

/// What `a` must be multiplied by to give 1. There is nothing such for 0.
pub const fn inverse(a: u8) -> Option<u8> {
    if a == 0 { None } else { Some(divide(1, a)) }
}

/// `a` over `b`, neither of which is 0.
#[inline]
pub(crate) const fn divide(a: u8, b: u8) -> u8 {
    POWER[LOGARITHM[a as usize] as usize + 255 - LOGARITHM[b as usize] as usize]
}

/// Adds `factor` times `source` to `sum`, byte by byte.
pub(crate) fn add_scaled(sum: &mut [u8], factor: u8, source: &[u8]) {
    let pairs = sum.iter_mut().zip(source);
    match factor {
        0 => {}
        1 => pairs.for_each(|(sum, byte)| *sum ^= byte),
        _ => {
            // Masks in place of table look-ups: the compiler turns these into vector instructions.
            let mut multiples = [factor; 8];
            for bit in 1..8 {
                multiples[bit] = double(multiples[bit - 1]);
            }
            for (sum, &byte) in pairs {
                let mut rest = byte;
                for multiple in multiples.iter().rev() {
                    *sum ^= multiple & (rest.cast_signed() >> 7).cast_unsigned();
                    rest <<= 1;
                }
            }
        }
    }
}
