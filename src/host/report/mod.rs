//! One model of an answer, and its renderers.

// Each module uses only those above it.
mod model;

// What renderers share.
mod encoding;
mod summary;
mod terminal;

// The renderers of `plan` and `evaluate`.
pub mod csv;
pub mod json;
pub mod packed;
pub mod table;

// The reports of the other subcommands, each with a model and renderers of its own.
pub mod explain;
pub mod sweep;

// The pages of `plan`, `evaluate` and `sweep`.
pub mod html;

pub use model::*;
