//! Conversions from everyday units to the whole numbers that the crate works in.
