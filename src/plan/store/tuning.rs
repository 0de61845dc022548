//! Every tuned number, with its reason. None bears on what is true: a poor one costs only time.

// One file's search.

/// A bid goes one part in this many up its range. Higher ones stall where the copies are counted.
pub(super) const BID_PARTS: i64 = 4;
/// A node is swept again while each sweep closes one part in this many of its gap,
pub(super) const SWEEP_GAIN_PARTS: i128 = 4;
/// but no more often than this: by then a split gains more.
pub(super) const BID_SWEEPS: usize = 12;
/// The writes are decided first if they cost more than one part in this many of the gap.
pub(super) const WRITE_PARTS: i128 = 4;
/// A reader is served first if one part in this many of the sites, or fewer, can serve it.
pub(super) const SCARCE_PARTS: usize = 3;
/// The nodes that a file may take at first. Nearly all need far fewer.
pub(super) const PRICER_NODES: usize = 512;
/// Past this, it is quicker to branch on the whole placement.
pub(super) const MOST_PRICER_NODES: usize = 1 << 15;
/// The first bound is from rough prices, so it may lose 2^-this of each file's value,
pub(super) const FIRST_PRECISION: u32 = 9;
/// and take only so many nodes a file.
pub(super) const FIRST_NODES: usize = 48;

// Negotiation.

/// The rows together are taken to be worth at least this share of the cost.
pub(super) const LEAST_WORTH: f64 = 0.05;
/// The first prices are this many times that. High prices mean few copies, which are quick to weigh.
pub(super) const FIRST_PRICES: f64 = 4.0;
/// Prices from the last plan are dropped if their bound is below this share of the cost: a guess does as well.
pub(super) const LEAST_HINTED_BOUND: f64 = 0.5;
/// How many times its price a row gains when it is used twice over. Stiffer prices jam the files.
pub(super) const STIFFNESS: f64 = 2.0;
/// A price falls to no less than this share in one sweep, or every file would take every empty site.
pub(super) const LEAST_SHARE: f64 = 0.4;
/// The sweeps before the first plan, and those before the first bound.
pub(super) const FIRST_SWEEPS: usize = 3;
pub(super) const SWEEPS: usize = 6;
/// With many files the loads are smooth, and the prices settle sooner.
pub(super) const SWEEPS_OF_MANY_FILES: usize = 3;
/// The most sweeps that drive the excess out, and the most in a row that change nothing.
pub(super) const EVICTIONS: usize = 40;
pub(super) const IDLE_EVICTIONS: usize = 6;
/// How much stiffer each makes the prices. Slowly enough that the cheapest copies leave first.
pub(super) const STIFFENING: f64 = 1.7;
/// Keeps prices that rise in vain far from the end of a float's range.
pub(super) const MAX_PRICE: f64 = 1e80;
/// The room that is left goes first to the copies that are nearly worth their price.
pub(super) const FILLING_SHARES: [f64; 3] = [0.8, 0.4, 0.0];

// Annealing.

/// With more files, small ones fill what the large ones leave, and rounding loses next to nothing.
pub(super) const ANNEALER_FILES: usize = 1024;
/// The most links in a chain. Longer ones are hardly ever kept.
pub(super) const CHAIN: usize = 3;
/// The first temperature: this share of a site's part of the gap, but at most this share of the price of
/// a typical copy.
pub(super) const HOTTEST_OF_GAP: f64 = 0.3;
pub(super) const HOTTEST_OF_COPY: f64 = 0.1;
/// With no plan there is no gap, and it is this share of that price.
pub(super) const HOTTEST_WITHOUT_PLAN: f64 = 0.3;
/// The temperature falls by e to this power.
pub(super) const COOLING: f64 = 3.0;
/// After this many chains, a fine rises or falls by these factors. So each row is overrun about a tenth
/// of the time, and all are often kept at once.
pub(super) const CHAINS_PER_FINE: usize = 64;
pub(super) const FINE_RISE: f64 = 1.05;
pub(super) const FINE_FALL: f64 = 0.995;

// The master.

/// The least and the most columns of a file, and how many the pool aims at in all.
pub(super) const POOL_DEPTHS: (usize, usize) = (6, 32);
pub(super) const POOL_COLUMNS: usize = 1 << 13;
/// A price may at first stray by this share from its estimate,
pub(super) const BOX_WIDTH: f64 = 0.2;
/// and upward by this share of a typical file's cost more, since the estimate may be 0.
pub(super) const FIRST_CAP: f64 = 0.05;
pub(super) const CAP_RISE: f64 = 1.5;
/// No cap makes a typical file's overflow cost more than this many times the whole program.
pub(super) const MOST_CAP: f64 = 1e4;
/// A share this near 0 or 1 is whole. It is well above the nudge.
pub(super) const WHOLE: f64 = 1e-5;
/// How much each row is loosened, in typical files. It is well above the noise of a fresh inverse.
pub(super) const NUDGE: f64 = 1e-8;
/// A gain below this share of the whole cost is that noise.
pub(super) const LEAST_TOLERANCE: f64 = 1e-14;
/// Smaller pivots would spoil the inverse. The dual method has more to choose from.
pub(super) const LEAST_PIVOT: f64 = 1e-9;
pub(super) const LEAST_DUAL_PIVOT: f64 = 1e-7;
/// More pivots than this for each row and file mean a cycle.
pub(super) const PIVOTS_EACH: usize = 50;
/// The basis is inverted afresh after this many pivots, and as many more as that costs.
pub(super) const REBUILD_PIVOTS: usize = 100;
/// How many files are priced before the best column so far enters.
pub(super) const WINDOW: usize = 16;

// Cuts and branches.

/// Room for cuts. Each is a row of the inverse, whose pivots cost the square of the rows.
pub(super) const CUTS_PER_SITE: usize = 6;
pub(super) const MOST_CUTS: usize = 200;
pub(super) const CUT_FILES: usize = 4096;
/// How many of a site's split files are tried as the divisor of a cut.
pub(super) const CUT_TRIES: usize = 8;
/// A cut must lie this far from the mix to be worth its row.
pub(super) const LEAST_DEPTH: f64 = 0.005;
/// Cutting ends after this many rounds that each close less than this share of the gap.
pub(super) const WEAK_CUT_ROUNDS: usize = 3;
pub(super) const WEAK_CUT_SHARE: f64 = 0.01;
/// While cuts are added, the bound is worked out about once in this many rounds.
pub(super) const CUT_ROUNDS_PER_BOUND: usize = 4;
/// A node is split once new classes would gain less than this share of its gap.
pub(super) const SPARE_SHARE: f64 = 0.05;
/// It is split after this many rounds in any case, so that rounding cannot hold up the search.
pub(super) const NODE_ROUNDS: usize = 1000;
/// A child is searched next while its bound lies within this share of the gap: its master is quick.
pub(super) const PLUNGE_SHARE: f64 = 0.25;
/// Room for nodes. Small stores need little, and the most takes minutes to fill.
pub(super) const NODES_PER_COPY: usize = 256;
pub(super) const MOST_NODES: usize = 1 << 16;

// Turns.

/// The proof has this many steps for each site and file before the first turn: a few rounds.
pub(super) const FIRST_WAIT: u64 = 2000;
/// A turn is one part in this many of all steps so far, up to a length past which restarts do better.
pub(super) const TURN_PARTS: u64 = 4;
pub(super) const LONGEST_TURN: u64 = 400_000_000;
/// The proof has at most this many times the steps of the search for plans.
pub(super) const MOST_PROOF_SHARE: u64 = 3;
/// The steps for which a stretch is first tried in earnest, and how many times shorter a try is that only
/// narrows the range.
pub(super) const FIRST_TURN: u64 = 50_000_000;
pub(super) const SHORT_PARTS: u64 = 32;
