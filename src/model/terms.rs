//! The inputs that a real store has and the paper's problem lacks.

use super::{Micros, Ratio, Site, Weight};

/// Sizes, writes, failure and budgets. Start from [`Terms::default`] and set what applies.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Terms<'a> {
    /// Each site's capacity in the unit of the sizes, in place of the network's slots. A site with
    /// none holds nothing, not even an empty file.
    pub capacity: Option<&'a [u64]>,
    /// Each file's size, or else 1. Their sum must fit in 64 bits.
    pub sizes: Option<&'a [u64]>,
    /// Each file's least copies, 1 or more, in place of [`Rules::copies`](crate::Rules::copies).
    pub copies: Option<&'a [u32]>,
    /// Each file's most copies, 1 or more.
    pub max_copies: Option<&'a [u32]>,
    /// No zone holds more copies of a file than this, which is 1 or more, and all of them count toward
    /// its copies and its quorum. Without it a zone may hold any number, and counts once.
    pub max_per_zone: Option<u32>,
    /// `writes[writer * files + file]`, in the unit of the demand. A write waits the writer's RTT to
    /// the file's leader, and then the leader's to its quorum.
    pub writes: Option<&'a [Weight]>,
    /// Whom a leader waits for.
    pub quorum: Quorum,
    /// Each file's leader today, or [`NO_SITE`](crate::NO_SITE). It stays if no holder is better.
    pub current_leaders: Option<&'a [Site]>,
    /// Every limit holds whichever one zone is lost. Costs stay those of normal times.
    pub survive: bool,
    /// A share of the reads that must be fast.
    pub slo: Option<Slo>,
    /// Each site's price for one unit of size, or else 1. The bill is the sum of size times price over
    /// all copies.
    pub prices: Option<&'a [u32]>,
    /// The largest bill.
    pub max_bill: Option<u128>,
    /// The most that the sizes of the moves from [`Rules::current`](crate::Rules::current) add up to.
    pub max_moved: Option<u64>,
    /// A move is made only where it takes this much off the average, since each adds this times the
    /// total weight to the objective. It is at most [`MAX_RTT`](crate::MAX_RTT).
    pub min_gain: Micros,
    /// What the objective is.
    pub minimise: Minimise,
    /// Under [`Stretch::Least`](crate::Stretch), the limits are those of the least stretch times this,
    /// which is at least 1. A few percent keep jitter in the RTTs from moving the plan.
    pub leeway: Ratio,
}

impl Default for Terms<'_> {
    fn default() -> Self {
        Self {
            capacity: None,
            sizes: None,
            copies: None,
            max_copies: None,
            max_per_zone: None,
            writes: None,
            quorum: Quorum::default(),
            current_leaders: None,
            survive: false,
            slo: None,
            prices: None,
            max_bill: None,
            max_moved: None,
            min_gain: 0,
            minimise: Minimise::default(),
            leeway: Ratio::ONE,
        }
    }
}

/// Whom a file's leader waits for before a write is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quorum {
    /// [`Self::Zones`], with one more than half the file's least copies. Further copies only serve reads.
    #[default]
    Majority,
    /// The nearest holders in this many zones, 1 or more, its own among them.
    Zones(u32),
    /// Every holder.
    All,
}

/// A service level for the reads as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slo {
    /// This share of the reads, at most 1,
    pub share: Ratio,
    /// waits no longer than this.
    pub latency: Micros,
}

impl Slo {
    /// `share` of the reads wait no longer than `latency`.
    pub const fn new(share: Ratio, latency: Micros) -> Self {
        Self { share, latency }
    }
}

/// What a store's plan makes least, within its limits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Minimise {
    /// The cost of the reads and of the writes, and what [`Terms::min_gain`] adds.
    #[default]
    Latency,
    /// The bill; among equal bills, the latency as far as the budget goes.
    Bill,
}
