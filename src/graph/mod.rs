//! The paper's graphs, and multi-hop shortest paths.

mod paths;

pub use paths::{Paths, shortest_paths};
