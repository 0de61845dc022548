//! Plans with coded slots.
