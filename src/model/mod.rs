//! The problem: a network, a demand and the operator's rules.
//!
//! Every table is row-major with one row a site. A placement is such a table of bytes, with one
//! column a file: 1 where the site holds the file, and 0 where it does not.

pub(crate) mod bits;
mod bulk;
mod demand;
pub(crate) mod limits;
mod lists;
mod network;
pub(crate) mod paced;
mod plain;
mod problem;
pub(crate) mod random;
mod rule_index;
mod rules;
pub(crate) mod sort;
mod store;
mod stretch;
mod terms;
pub mod units;

pub use bulk::{Bulk, Tables};
pub use demand::Demand;
pub use limits::{MAX_CELLS, MAX_FILES, MAX_RTT, MAX_SITES, MAX_WEIGHT};
pub use lists::{Copies, Entries};
pub use network::Network;
pub use problem::Problem;
pub(crate) use rule_index::RuleIndex;
pub use rules::{Place, Rule, RuleKind, Rules};
pub use store::Store;
pub(crate) use stretch::Divisor;
pub use stretch::{Ratio, Stretch};
pub use terms::{Minimise, Quorum, Slo, Terms};

/// A time in whole microseconds.
pub type Micros = u32;
/// How much a reader asks for a file, in any one unit.
pub type Weight = u64;
/// A sum of weights times latencies in microseconds. Over the total weight, it is the average.
pub type Cost = u64;
/// A site's index, as tables of sites store it.
pub type Site = u16;

/// In a table of sites: none.
pub const NO_SITE: Site = Site::MAX;
/// In a table of latencies: no limit, or no way to read.
pub const NO_LIMIT: Micros = Micros::MAX;
/// In a table of RTTs: the reader has no link to this holder, and never reads from it.
pub const NO_LINK: Micros = Micros::MAX;
