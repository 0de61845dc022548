//! The C interface. Each file converts the arguments of one C object and calls the core.
//!
//! Items carry their C names, and their docs are the text of `include/geoplace.h`, which `build.rs`
//! puts together from `geoplace.h.in`.
//!
//! # Safety
//!
//! Every export has the one contract that the header opens with: a pointer that is not null leads to
//! as many items as its shape says, nothing else writes them during the call, and what the call
//! writes overlaps no other argument. Each `unsafe fn` here asks that of its caller.

#![allow(unsafe_code, non_camel_case_types)]

mod assignment;
mod bulk;
mod bulk_evaluation;
mod change;
mod code;
mod coded;
mod coloring;
mod conflict;
mod counters;
mod error;
mod evaluation;
mod findings;
mod graph;
mod handle;
mod lists;
mod migration;
mod options;
mod packed;
mod paper;
mod plan;
mod pointer;
mod problem;
mod resume;
#[cfg(all(feature = "c-runtime", panic = "abort"))]
mod runtime;
mod small;
mod store_evaluation;
mod store_migration;
mod store_plan;
mod store_resume;
mod task;
mod terms;
mod text;
mod threads;
mod uint128;
mod units;
mod versioned;
