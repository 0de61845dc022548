//! The host layer as a crate, for the Python package and the fuzz targets.
//!
//! It is no module of `geoplace`, whose dependents would then see `serde_json`'s `PartialEq` for
//! integers: that stops type inference in code which compiles today.

#[path = "../../src/host/mod.rs"]
mod host;

// The host layer names the core's items from the root.
use geoplace::*;
pub use host::{failure, heap, output, read, report, run, stores, tables, task, text, wording};
