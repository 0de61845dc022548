//! Every tuned number, with its reason. None bears on what is true: a poor one costs only time.

// Batches.

/// The least and the most files of a batch.
pub(super) const BATCH_FILES: (usize, usize) = (16, 1 << 14);
/// A batch takes some tens of milliseconds: long beside waking a thread, and short beside a user's patience.
pub(super) const BATCH_STEPS: u64 = 1 << 24;
/// The files that a tour takes together: two lines of the cache in a dense table.
pub(super) const BLOCK_FILES: usize = 16;
/// A file that has no class after this many steps is given up, or it would hold up its batch.
pub(super) const MOST_FILE_STEPS: u64 = 1 << 26;
/// The most rounds of bids for one file: in a sample, which proves nothing; in a sweep; and in a probe, whose
/// few files all but tie.
pub(super) const SAMPLE_EFFORT: u32 = 256;
pub(super) const SWEEP_EFFORT: u32 = 512;
pub(super) const PROBE_EFFORT: u32 = 1 << 13;
/// Of what all files may miss, this share is dealt out by demand and the rest by size. Busy files are few,
/// so it is cheap to search them closely.
pub(super) const DEMAND_SLACK: f64 = 0.15;

// Samples.

/// More kinds than this are strays.
pub(super) const KINDS: usize = 16;
/// The first prices take dozens of rounds, so they come from this many files.
pub(super) const SMALL_SAMPLE: usize = 256;
/// The large sample has one in this many files, within these bounds. Its rounds then take a tenth of a sweep.
pub(super) const FILES_PER_ITEM: usize = 160;
pub(super) const LARGE_SAMPLE: (usize, usize) = (3072, 1 << 16);
/// The strays of a probe.
pub(super) const PROBE_STRAYS: usize = 64;
/// An item's columns in the large sample. The small one has twice as many, and a probe this many for each row.
pub(super) const POOL_DEPTH: usize = 8;
pub(super) const PROBE_DEPTH: usize = 2;
/// No item's barrier is lighter than this share of all, or an empty file would have none.
pub(super) const LEAST_SHARE: f64 = 1e-6;

// The master.

/// Newton's method ends after this many steps, or where a step gains this share of one row's blur.
pub(super) const NEWTON_STEPS: u32 = 30;
pub(super) const NEWTON_GAIN: f64 = 0.5;
/// A pivot below this share of its diagonal is rounding noise.
pub(super) const LEAST_PIVOT: f64 = 1e-15;
/// A step goes no more than this share of the way to a wall.
pub(super) const STEP_TO_WALL: f64 = 0.95;
/// The tries at a step's length. A step that runs into a steep corner needs many.
pub(super) const LENGTH_TRIES: u32 = 30;
/// An item's shares may add up to this much over 1 before they are scaled, and take this many tries.
pub(super) const LEVEL_ERROR: f64 = 1e-4;
pub(super) const LEVEL_TRIES: u32 = 16;
/// The first blur, and the most that it is divided by in one round: Newton's method then needs few steps.
pub(super) const FIRST_BLUR: f64 = 0.1;
pub(super) const SHARPENING: f64 = 4.0;

// Probes.

/// A probe ends after this many rounds for each row, or at a blur that floats can no longer tell.
pub(super) const PROBE_ROUNDS: usize = 12;
pub(super) const LEAST_PROBE_BLUR: f64 = 1e-10;
/// A new column that gains much raises the blur to this share of that.
pub(super) const PROBE_BLUR_PER_GAIN: f64 = 0.01;
/// A mix fits if it overfills no row by more than this many typical files, or this share.
pub(super) const FIT_FILES: f64 = 0.1;
pub(super) const FIT_SHARE: f64 = 1e-6;
/// Where no plan can be made of a mix, the next must leave this many times that to spare.
pub(super) const MARGINS: [f64; 4] = [0.0, 40.0, 640.0, 10240.0];
/// Until some stretch fits, each try is this many times the square of the last.
pub(super) const STRETCH_LEAP: f64 = 1.25;
/// A class with less than this share of a mix is there only for the barrier's sake.
pub(super) const LEAST_DEAL: f64 = 1e-4;
/// A first plan's fines start at this share of the probe's prices, and its files may miss this share of those.
pub(super) const PROBE_WORTH: f64 = 0.05;
pub(super) const PROBE_SLACK: f64 = 1e-4;
/// Files of one kind are all the same to a first plan, so if this many do not help it, no others will.
pub(super) const BLIND_PATIENCE: usize = 1 << 16;

// Prices from a sample.

/// At first all rows together are worth this share of a blind plan's cost.
pub(super) const FIRST_PRICES: f64 = 0.3;
/// The cost is taken to be at least this share of that, so that the scale never vanishes.
pub(super) const LEAST_COST: f64 = 1e-4;
/// What the rows are worth beyond this many times the cost is a level, which all classes pay alike.
pub(super) const FELT_COSTS: f64 = 4.0;
/// The most rounds on the small sample and on the large. A level a million times the cost takes about 25.
pub(super) const SMALL_ROUNDS: u32 = 100;
pub(super) const LARGE_ROUNDS: u32 = 24;
/// The small sample is solved no closer than this, since its own error is larger.
pub(super) const SMALL_LOSS: f64 = 0.003;
/// The large one is solved this many times closer than a sweep, since the rows' use follows the root of that.
pub(super) const SAMPLE_PRECISION: f64 = 4.0;
/// Its blur is then cut so many more times, within this width.
pub(super) const SHARPENINGS: (u32, f64) = (2, 0.02);
/// The box's first width, in scales: for a guess, and for the small sample's prices.
pub(super) const FIRST_WIDTH: f64 = 0.7;
pub(super) const NEAR_WIDTH: f64 = 0.2;
/// The large sample's files are first priced on this many sides of those, and may then miss this share.
pub(super) const SIDES: u32 = 4;
pub(super) const SIDE_LOSS: f64 = 0.003;
/// The box narrows by this after a step that lost, and widens by this after one whose error was no more than
/// this share of its predicted gain.
pub(super) const NARROWING: f64 = 0.5;
pub(super) const WIDENING: f64 = 4.0;
pub(super) const GOOD_ERROR: f64 = 0.5;
/// No price rises by more than this many times itself in one round.
pub(super) const WIDEST: f64 = 3.0;
/// The box holds the prices back if the mix's misfit is worth over this many times the blur.
pub(super) const MISFIT_BLURS: f64 = 4.0;
/// The blur follows this share of what a round gains.
pub(super) const BLUR_PER_GAIN: f64 = 0.2;
/// Each row is looser by this many typical files, times the blur. A level then ends a few times above what
/// the busiest file would pay.
pub(super) const NUDGE_FILES: f64 = 0.1;

// Sweeps.

/// Unless another is asked for, the first sweep aims at this gap. Its *loss* is one of this many parts of that.
pub(super) const FIRST_GAP: f64 = 0.01;
pub(super) const LOSS_PARTS: f64 = 6.0;
/// The discounts and the files' searches may lose this many times that. On average each loses half.
pub(super) const DISCOUNT_LOSSES: f64 = 3.0;
pub(super) const SLACK_LOSSES: f64 = 2.0;
/// Each further sweep aims at one of this many parts of the gap, down to this least loss.
pub(super) const REFINEMENT: f64 = 3.0;
pub(super) const LEAST_LOSS: f64 = 1e-7;
/// The search ends after this many rounds in a row that leave more than this share of the gap.
pub(super) const IDLE_SWEEPS: u32 = 3;
pub(super) const NARROWER: f64 = 0.9;
/// A sweep has at least this many batches, each of which answers the last.
pub(super) const SWEEP_BATCHES: usize = 128;

// The quench. A push is in scales.

/// Balancing ends where no row is off by more than this many typical files, if not before.
pub(super) const LEAST_NEAR: f64 = 3.0;
/// A tour of balancing has at least this many batches.
pub(super) const BALANCE_BATCHES: usize = 256;
/// The first push, which moves only the files that all but tie, and the last.
pub(super) const FIRST_PUSH: f64 = 0.01;
pub(super) const LAST_PUSH: f64 = 4.0;
/// Up to this push, the files that move all but tie.
pub(super) const TIE_PUSH: f64 = 0.03;
/// A quench is slow if it would take over this share of a tour, unless it moves this share of its files.
pub(super) const BALANCE_TOURS: f64 = 0.2;
pub(super) const BALANCE_PACE: f64 = 0.06;
/// The push then grows by e to this power in a tour.
pub(super) const PUSH_GROWTH: f64 = 30.0;
/// Eviction starts at no more than this push, grows it within these factors for each batch, and stops at this.
pub(super) const EVICTING_PUSH: f64 = 0.1;
pub(super) const EVICTING_GROWTH: (f64, f64) = (1.02, 1.1);
pub(super) const MOST_PUSH: f64 = 1e4;
/// Few proposals of a batch can be taken, so it has no more files than this. A tour counts as no fewer batches
/// than this.
pub(super) const EVICTING_FILES: usize = 512;
pub(super) const LEAST_EVICTIONS: usize = 64;
/// One in this many batches that make no headway is of the heavy files.
pub(super) const HEAVY_TURNS: u32 = 4;
/// Headway takes the excess below this share of the least so far.
pub(super) const HEADWAY: f64 = 0.9;
/// A stuck row's fine rises by this share of the first. With an excess of fewer files than this in all, every
/// overfull row counts as stuck, since that excess only goes round.
pub(super) const FINE_RISE: f64 = 0.5;
pub(super) const FEW_EXCESS: f64 = 64.0;
/// Changes are taken up in turns, as they lose no more than these shares of the fines that they save.
pub(super) const EVICTING_SHARES: [f64; 3] = [0.02, 0.15, 1.0];
