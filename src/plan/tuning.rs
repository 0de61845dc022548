//! Every tuned number of the planner, with its reason.
//!
//! They decide how soon a plan or a proof is found, and never whether it is true. What a piece of work
//! is charged in steps is an estimate of its time, and stays beside that work.

// ---- The exact search ----

/// A dive proves nothing, so its pricer stops after this many nodes.
pub(super) const DIVE_NODES: u32 = 16;
