//! `geoplace_uint128`: C has no portable integer of 128 bits.

/// The number `high * 2^64 + low`. Bills and sums of sizes can be that large, though they seldom are.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct geoplace_uint128 {
    pub low: u64,
    pub high: u64,
}

impl From<u128> for geoplace_uint128 {
    fn from(number: u128) -> Self {
        Self { low: number as u64, high: (number >> 64) as u64 }
    }
}

impl From<geoplace_uint128> for u128 {
    fn from(number: geoplace_uint128) -> Self {
        Self::from(number.high) << 64 | Self::from(number.low)
    }
}
