//! The tuned numbers of the planner for small parts, with their reasons.

/// A run that only has to keep the limits has this many sweeps, and this many of the quench.
pub(super) const PROBE_SWEEPS: (u32, u32) = (8, 40);
/// Where a failure ends the search for a plan or for a lower stretch, it takes this many.
pub(super) const LAST_TRIES: u32 = 4;
/// A run at the cost has this many sweeps, and this many of the quench.
pub(super) const SWEEPS: (u32, u32) = (40, 60);
/// Before each, the best plan is polished with this many pairs for each file.
pub(super) const EXCHANGES: usize = 24;
/// A run has helped if it gains one of this many parts of the cost.
pub(super) const HELP_PARTS: u64 = 1024;
/// The search ends after this many in a row that have not.
pub(super) const IDLE_RUNS: u32 = 4;
