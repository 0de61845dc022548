//! The command, run as a user runs it.

#![cfg(feature = "cli")]

mod budgets;
mod coded;
#[cfg(unix)]
mod docs;
mod evaluate;
mod explain;
mod export;
mod fair;
mod folder;
mod large;
mod last_copy;
mod logs;
mod output;
mod packed;
mod plan;
mod rules;
mod store;
mod sweep;
