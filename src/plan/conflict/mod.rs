//! Which rules conflict, when a problem is impossible.
