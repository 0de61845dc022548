//! The command, run as a user runs it.

#![cfg(feature = "cli")]

mod budgets;
mod coded;
#[cfg(unix)]
mod docs;
mod evaluate;
mod explain;
mod folder;
mod last_copy;
mod output;
mod packed;
mod plan;
mod rules;
mod sweep;
