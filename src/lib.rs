//! Decides which files each site of a geo-distributed store should hold.
//!
//! A plan first makes every site's worst read as fast as it can be, then makes the demand-weighted
//! average least, and carries a lower bound that says how good it is. The crate is `no_std` and
//! allocates nothing: ask a call for its workspace size, then lend it a buffer.
//!
//! State a [`Problem`] from a [`Network`], a [`Demand`] and any [`Rules`], and give it to [`plan()`]
//! with a [`Budget`] and a [`Workspace`]. Misuse is an [`Error`]; a proven "impossible" and a spent
//! budget are kinds of [`Outcome`].
//!
//! | To | Use |
//! | --- | --- |
//! | measure a placement, route reads, try failures | [`evaluate`] |
//! | go from today's placement to a plan | [`migration`] |
//! | ship a plan, look up holders, count reads | [`serve`] |
//! | plan with sizes, writes, failure and budgets | [`Store`], [`plan::store`] |
//! | plan millions of files, from lists and on every core | [`Bulk`], [`plan::bulk`] |
//! | learn which rules conflict | [`plan::conflict`] |
//! | let slots mix files | [`plan::coded`], [`code`] |
//! | size everything at compile time | [`fixed`] |
//! | follow the paper step by step | [`graph`], [`coloring`], [`plan::paper`] |
//! | solve an assignment problem | [`assignment`] |

#![no_std]

#[cfg(test)]
extern crate std;

// Each module uses only those above it.
mod error;

mod workspace;

mod budget;

mod pace;

mod threads;

mod vectors;

mod model;

pub mod graph;

pub mod assignment;

pub mod coloring;

pub mod code;

pub mod evaluate;

pub mod migration;

pub mod serve;

pub mod plan;

mod conflict;

pub mod fixed;

#[cfg(feature = "ffi")]
mod ffi;

pub use budget::{Budget, Ended, Progress};
pub use error::{Error, Input};
pub use model::{
    Bulk, Copies, Cost, Demand, Entries, MAX_CELLS, MAX_FILES, MAX_RTT, MAX_SITES, MAX_WEIGHT,
    Micros, Minimise, NO_LIMIT, NO_LINK, NO_SITE, Network, Place, Problem, Quorum, Ratio, Rule,
    RuleKind, Rules, Site, Slo, Store, Stretch, Tables, Terms, Weight, units,
};
pub use plan::{Outcome, Plan, plan};
pub use threads::{Job, MAX_THREADS, OneThread, Threads};
pub use workspace::Workspace;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/store.md")]
struct StoreManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/bulk.md")]
struct BulkManual;
