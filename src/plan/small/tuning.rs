//! The tuned numbers of the planners for small parts, with their reasons.

/// When the local search gives up.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// On the stretch, after so many failures just below the best plan's.
    pub(super) last_probes: u32,
    /// On the cost, after so many sweeps that have not helped.
    pub(super) sweeps: u32,
}

/// Costs are shifted left by at most so many bits, which makes prices finer than any proof needs.
pub(super) const MAX_SCALE: u32 = 30;

// ---- Local search ----

/// A row's stiffness is in so many parts.
pub(super) const STIFFNESS_PARTS: u32 = 1024;
/// A run starts with a row that is full twice over costing twice a mean slot and its dual price more. Any
/// stiffer, and files give way with no regard to the cost, and find the limits less often too.
pub(super) const MOST_STIFFNESS: u32 = 2 * STIFFNESS_PARTS;
/// A sweep that leaves an excess raises the stiffness by one of this many parts.
pub(super) const HARDENING_PARTS: u32 = 32;
/// It stays high enough that this still raises it.
pub(super) const LEAST_STIFFNESS: u32 = 2 * HARDENING_PARTS;

/// A probe only has to keep the limits, so it tries the flow on an excess of up to this.
pub(super) const PROBE_EXCESS: u64 = 4;
/// The flow takes no notice of prices. At the cost it gets only the last copy, which can take hundreds
/// of sweeps.
pub(super) const COST_EXCESS: u64 = 1;
/// A probe of the stretch has this many sweeps. Most that fail could not succeed.
pub(super) const PROBE_SWEEPS: u32 = 40;
/// Where a failure ends the search for a plan or for a lower stretch, it has this many.
pub(super) const LAST_PROBE_SWEEPS: u32 = 120;

/// A plan has helped if it gains one of this many parts of the cost.
pub(super) const HELP_PARTS: u64 = 1024;
/// A sweep that ends in a plan uses up the patience of this many, since plans are hard to come by only
/// where there is much to gain.
pub(super) const PLAN_SWEEPS: u32 = 20;
/// With no proof to follow, the search holds on for about forty plans.
pub(super) const ALONE: Patience = Patience { last_probes: 2, sweeps: 800 };
/// The proof finds the last gains sooner.
pub(super) const BEFORE_PROOF: Patience = Patience { last_probes: 0, sweeps: 40 };

// ---- The proof ----

/// Where every read is free, this is the price of breaking a limit. Only its fineness matters.
pub(super) const FEASIBILITY_PENALTY: i64 = 1 << 36;
/// Each row's limit is loosened by one to two times this, so that every pivot gains and none repeats.
pub(super) const PERTURBATION: f64 = 1e-7;
/// Numbers in the master's tableau that are smaller than this are rounding errors of 0.
pub(super) const NEGLIGIBLE: f64 = 1e-10;
/// A pivot smaller than this would magnify those errors too much.
pub(super) const LEAST_PIVOT: f64 = 1e-7;
/// A share of a copy within this of 0 or 1 is whole, but for the perturbation.
pub(super) const WHOLE: f64 = 1e-4;
/// The master starts afresh after this many pivots for each row and each column, before errors pile up.
pub(super) const PIVOTS: usize = 16;
