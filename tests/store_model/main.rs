//! What follows from a store's terms, apart from its plan: figures, the order of moves and conflicts.

#[path = "../common/mod.rs"]
mod common;

mod conflict;
mod evaluate;
mod generate;
mod migration;
mod naive;
mod plan;
mod slices;
