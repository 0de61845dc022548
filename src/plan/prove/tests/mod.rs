//! Each part of the exact search, against brute force.
//!
//! On small problems the search finds the best plan at once, and no bound is reported above the best
//! plan's cost. So a bound that is too high seldom shows from outside, and is looked for here.

mod first;
mod parts;
mod search;

use crate::plan::formulation::bench::{Bench, classes, fits, for_all, pick, placements};
