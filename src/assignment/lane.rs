//! The integer types that a search computes in. All give the same result; narrow ones are faster.

use core::cmp::Ordering;
use core::ops::{Add, Sub};

use crate::workspace::Plain;

/// An integer type for costs, prices and distances.
pub(super) trait Lane: Plain + Ord + Add<Output = Self> + Sub<Output = Self> {
    const ONE: Self;

    /// The largest magnitude of a cost that this type can search on.
    ///
    /// With costs within ±M, prices stay from 0 to 8M (see `Search`), so no sum that a search forms
    /// is beyond ±20M, or ±40M once doubled. `FAR` is 64 times this limit, and half the type's.
    const LIMIT: i128;

    /// More than any distance, with room to add one to it.
    const FAR: Self;

    /// `value`, which must fit.
    fn narrow(value: i128) -> Self;

    fn widen(self) -> i128;

    /// With the lowest bit cleared.
    fn even(self) -> Self;
}

macro_rules! lane {
    ($($type:ty),*) => {$(
        impl Lane for $type {
            const ONE: Self = 1;
            const LIMIT: i128 = 1 << (Self::BITS - 8);
            const FAR: Self = 1 << (Self::BITS - 2);

            #[inline]
            fn narrow(value: i128) -> Self {
                value as Self
            }

            #[inline]
            fn widen(self) -> i128 {
                self.into()
            }

            #[inline]
            fn even(self) -> Self {
                self & !1
            }
        }
    )*};
}

lane!(i32, i64);

/// An `i128` with the alignment that a workspace offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(8))]
pub(super) struct Wide(i128);

// SAFETY: it is one integer, with no padding.
#[allow(unsafe_code)]
unsafe impl Plain for Wide {
    const ZERO: Self = Self(0);
}

// The derived `min` and `max` pass through memory, which makes a scan several times slower.
impl Ord for Wide {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.widen().cmp(&other.widen())
    }

    #[inline]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
}

impl PartialOrd for Wide {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Lane for Wide {
    const ONE: Self = Self(1);
    const LIMIT: i128 = 1 << 120;
    const FAR: Self = Self(1 << 126);

    #[inline]
    fn narrow(value: i128) -> Self {
        Self(value)
    }

    #[inline]
    fn widen(self) -> i128 {
        self.0
    }

    #[inline]
    fn even(self) -> Self {
        Self(self.0 & !1)
    }
}
