//! `geoplace_wide`: C has no portable integer of 128 bits.

/// The number `high * 2^64 + low`. Bills and sums of sizes can be that large, though they seldom are.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct geoplace_wide {
    pub low: u64,
    pub high: u64,
}

impl From<u128> for geoplace_wide {
    fn from(number: u128) -> Self {
        Self { low: number as u64, high: (number >> 64) as u64 }
    }
}

impl From<geoplace_wide> for u128 {
    fn from(number: geoplace_wide) -> Self {
        Self::from(number.high) << 64 | Self::from(number.low)
    }
}
