//! Whole numbers side by side, in the plain form that the compiler turns into vector instructions.

use core::array::from_fn;

/// One register of AVX2, or two of NEON.
pub(super) const LANES: usize = 4;
pub(super) type Wide = [i64; LANES];

pub(super) const ZERO: Wide = [0; LANES];

#[inline(always)]
pub(super) fn zip(a: Wide, b: Wide, join: impl Fn(i64, i64) -> i64) -> Wide {
    from_fn(|lane| join(a[lane], b[lane]))
}

#[inline(always)]
pub(super) fn add(a: Wide, b: Wide) -> Wide {
    zip(a, b, |a, b| a + b)
}

#[inline(always)]
pub(super) fn sub(a: Wide, b: Wide) -> Wide {
    zip(a, b, |a, b| a - b)
}

#[inline(always)]
pub(super) fn min(a: Wide, b: Wide) -> Wide {
    zip(a, b, |a, b| if a < b { a } else { b })
}

#[inline(always)]
pub(super) fn max(a: Wide, b: Wide) -> Wide {
    zip(a, b, |a, b| if a < b { b } else { a })
}

/// `then` where `mask` is all ones, and `otherwise` where it is 0.
#[inline(always)]
pub(super) fn select(mask: Wide, then: Wide, otherwise: Wide) -> Wide {
    from_fn(|lane| mask[lane] & then[lane] | !mask[lane] & otherwise[lane])
}

#[inline(always)]
pub(super) fn any_below(a: Wide, b: Wide) -> bool {
    sub(a, b).iter().fold(0, |signs, it| signs | it) < 0
}

/// One part in 2^`shift` of the way from `low` up to `high`.
#[inline(always)]
pub(super) fn within(low: Wide, high: Wide, shift: u32) -> Wide {
    zip(low, high, |low, high| low + ((high - low) as u64 >> shift) as i64)
}
