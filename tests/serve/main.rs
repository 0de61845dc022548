//! The packed placement, its lookups, counters and carrying over, against naive models.

#[path = "../common/mod.rs"]
mod common;

mod bulk;
mod change;
mod counters;
mod fingerprint;
mod packed;
