//! What the command and the Python package share: all that needs files, a clock or a heap.
//!
//! Data goes one way: [`read`] makes a problem of the user's tables, [`run`] lends the core its time
//! and memory, [`report`] makes one model of the answer and renders it, and [`output`] writes it.
//! [`task`] joins them into the calls that a front offers.
//!
//! This layer serves the project's own fronts. The command mounts it as a module, and
//! `bindings/host` makes a crate of it. Its interface is not promised.

// Each module uses only those above it.
pub mod wording;

pub mod text;

pub mod heap;

pub mod tables;

pub mod stores;

pub mod read;

pub mod failure;

pub mod output;

pub mod run;

pub mod report;

pub mod task;
