//! Every tuned number of the planner, with its reason.
//!
//! They decide how soon a plan or a proof is found, and never whether it is true. What a piece of work
//! is charged in steps is an estimate of its time, and stays beside that work.

// ---- Sizes at which the methods change ----

/// From this many files, negotiation and estimated prices bring a good plan sooner than exact rounds.
pub(super) const MANY_FILES: usize = 48;
/// Provided that (sites × copies)² × files is at least this. Below it, the whole proof takes milliseconds.
pub(super) const SLOW_ROUND: u64 = 1 << 19;
/// Or that less than one of this many parts of the slots is spare, which puts the prices far from any guess.
pub(super) const NEARLY_FULL_PARTS: u64 = 4;
/// From this many sites, one exact round takes longer than a whole local search.
pub(super) const MANY_SITES: usize = 65;
/// With more files than this, changing one slot at a time is too slow to be worth its memory.
pub(super) const ANNEALER_FILES: usize = 512;
/// Past this many sites × sites × files the greedy plan can take a second, so a hasty one comes first.
pub(super) const SLOW_GREEDY: u64 = 1 << 27;
/// Once a class's size squared is this many times the sites, each reader meets a holder so soon that
/// searching beats a pass for each holder.
pub(super) const DENSE_CLASS: usize = 24;

// ---- Turns ----

/// A first turn has this many steps for each site and file: about ten exact rounds.
pub(super) const EFFORT_PER_CELL: u64 = 4000;
/// And this many more for each, up to this many in all, so that most small problems end within it.
pub(super) const SMALL_EFFORT: (u64, u64) = (200_000, 20_000_000);
/// Whether any plan exists needs this many for each, to check the few placements that it offers.
pub(super) const PROBE_STEPS_PER_CELL: u64 = 100;
/// While the least stretch is in doubt, each turn is this many times as long as the last.
pub(super) const STRETCH_GROWTH: u64 = 4;
/// Without room for a proof, the search for a plan within some limits gets this many more turns.
pub(super) const BLIND_TURNS: u32 = 2;
/// A descent of the stretch ends at this many failures. The annealer on few sites is quicker to try
/// the last ratios one by one; on many sites, or by negotiation, the descent must come close.
pub(super) const DESCENT_FAILURES: (u32, u32) = (2, 6);
/// On many sites a later descent starts from the top of the range, halved this many times.
pub(super) const LATER_HALVINGS: u32 = 3;
/// And ends at this many failures.
pub(super) const LATER_FAILURES: u32 = 1;
/// There an exact search gets this many times the effort, since one that runs out starts afresh.
pub(super) const LONG_PROOF: u64 = 2;
/// On many sites, a turn at the stretch ends after this many times the effort of one exact search.
pub(super) const STRETCH_TURN: u64 = 3;
/// A turn at the stretch ends once more than this many exact searches have run out of effort.
pub(super) const STRETCH_MISSES: u32 = 2;
/// After the first of those, each gets one of this many parts of the effort.
pub(super) const DOUBT_DISCOUNT: u64 = 8;
/// On many sites, annealing first gets one of this many parts of a turn.
pub(super) const FIRST_ANNEALING_PARTS: u64 = 8;
/// And no more than this many quick efforts, since a few files are soon proven.
pub(super) const FIRST_ANNEALING_TRIES: u64 = 50;
/// Local search's share of a turn is the square of the sites over the first of these, and stops growing
/// at the second, where it is half.
pub(super) const LOCAL_SHARE_SITES: (u64, u64) = (128, 90);
/// A gap under one of this many parts of the bound is narrow.
pub(super) const NARROW_GAP_PARTS: u64 = 100;
/// The sites then count for one of this many parts.
pub(super) const NARROW_GAP_DISCOUNT: u64 = 3;
/// A turn of local search has helped if it gains one of this many parts of the gap, or of the cost.
pub(super) const HELP_PARTS: (u64, u64) = (16, 1024);
/// Each that has not halves its share, this many times at most.
pub(super) const MAX_HALVINGS: u32 = 3;
/// With no proof to wait for, the search ends after this many such turns in a row.
pub(super) const MAX_IDLE_TURNS: u32 = 6;
/// Those turns grow to this many times the first. Past that, another run gains more than a longer one.
pub(super) const LONGEST_BLIND_TURN: u64 = 4;

// ---- Slices ----

/// While the tables are laid out, a step counts this many times in a slice: fresh pages are slow.
pub(super) const FRESH_MEMORY_DRAG: usize = 4;
/// Later it counts once more for each this many sites, as tables of sites by sites outgrow the caches.
pub(super) const SITES_PER_DRAG: usize = 600;

// ---- Exchanges ----

/// A greedy plan is polished with this many pairs for each file, which makes it better than a plain greedy's.
pub(super) const FIRST_EXCHANGES: usize = 24;
/// Up to the first of these many sites × files, that is so quick that the first plan waits for it. Past
/// the second, the time is better spent on negotiation.
pub(super) const POLISHED_CELLS: (usize, usize) = (1 << 17, 1 << 21);
/// A plan that was found for the limits alone needs this many.
pub(super) const BLIND_EXCHANGES: usize = 64;
/// There are no more than this many in all, or else one for each file. The busy files gain most.
pub(super) const MAX_EXCHANGES: usize = 200_000;
/// The busy file of a pair is drawn this many times, each among those busier than the last: its share
/// of the tries is then near its share of the demand.
pub(super) const BUSY_DRAWS: u32 = 3;

// ---- Negotiation ----

/// At first a row that is full twice over costs this many mean slots more: prices are right in a few sweeps.
pub(super) const FIRST_STIFFNESS: f64 = 1.0;
/// At this stiffness the penalties no longer keep files from their best sites.
pub(super) const LAST_STIFFNESS: f64 = 0.15;
/// So a run softens them by about e to this power.
pub(super) const SOFTENING: f64 = 2.0;
/// A whole quench hardens them by about e to this power, which makes an excess dearer than any file. The
/// more sweeps it has for that, the less the files that give way lose.
pub(super) const HARDENING: f64 = 18.0;
/// The price level doubles with this many copies too many, beyond the spare slots.
pub(super) const LEVEL_COPIES: f64 = 4.0;
/// An excess of one in this many slots is passed on by the flow at next to no cost.
pub(super) const NEGLIGIBLE_EXCESS: u64 = 1000;
/// A file borrows from one within this many places in demand, which wants about as many copies.
pub(super) const LENDER_RANGE: usize = 32;
/// A kick drops up to this many holders: enough to cover a region in another way.
pub(super) const KICK_HOLDERS: usize = 3;
/// The first run has this many sweeps, which bring the cost within about 1% of the bound.
pub(super) const FIRST_SWEEPS: u32 = 10;
/// It has as few as this many where more would take over this many steps, since the bound is waiting.
pub(super) const DEAR_SWEEPS: (u32, u64) = (5, 3_500_000_000);
/// And this many of the quench. Where they do not suffice, the master's prices are needed anyway.
pub(super) const FIRST_QUENCH_SWEEPS: u32 = 14;
/// With few files it has only this many, and no quench. Its prices spare the exact search a few rounds.
pub(super) const PRICING_SWEEPS: u32 = 4;
/// A run that only has to keep the limits has between this many sweeps: rough prices will do.
pub(super) const PROBE_SWEEPS: (u32, u32) = (3, 16);
/// And up to this many of the quench.
pub(super) const PROBE_QUENCH_SWEEPS: u32 = 120;
/// A whole quench has at least this many.
pub(super) const QUENCH_SWEEPS: u32 = 30;
/// A short run gives up unless each sweep of its quench leaves this share of the excess, on the whole.
pub(super) const QUENCH_PACE: f32 = 0.9;
/// It may start this many times behind that pace, since the first sweeps are soft.
pub(super) const QUENCH_GRACE: f32 = 1.3;
/// Under limits, the flow is not tried on an excess of more than one in this many slots.
pub(super) const HOPELESS_EXCESS: u64 = 50;
/// A longer run gains less than another from its result.
pub(super) const MAX_SWEEPS: u64 = 512;
/// A sweep takes about this many steps for each site and file, and three more for each site.
pub(super) const SWEEP_STEPS: u64 = 60;

// ---- The annealer ----

/// The shortest repair worth trying has this many steps for each site and file: a quick effort.
pub(super) const REPAIR_STEPS_PER_CELL: u64 = 75;
/// A first turn's repairs get this many quick efforts.
pub(super) const FIRST_REPAIRS: u64 = 4;
/// One step of the search gives the annealer no more than this many.
pub(super) const ANNEALER_STEP: u64 = 8;
/// A repair leaves a changed slot alone for up to this many moves, or it would undo itself.
pub(super) const MAX_TENURE: usize = 3;
/// When it is stuck, this many unmet needs grow heavier.
pub(super) const REPAIR_RAISES: usize = 16;
/// The temperature starts at this share of the mean cost of a slot.
pub(super) const FIRST_TEMPERATURE: f64 = 0.15;
/// It falls in this many stages.
pub(super) const ANNEALING_STAGES: u64 = 64;
/// By this at each, which ends at a twentieth.
pub(super) const COOLING: f64 = 0.952;
/// An unmet need costs this many temperatures at first, so it is rare but not barred.
pub(super) const ANNEALING_PENALTY: f64 = 4.0;
/// After each sweep, up to this many unmet needs grow heavier.
pub(super) const ANNEALING_RAISES: usize = 32;
/// By this share of the temperature.
pub(super) const PENALTY_RISE: f64 = 0.1;
/// And by one of this many parts of themselves, so that the hardest get there in time.
pub(super) const PENALTY_GROWTH_PARTS: i64 = 64;
/// A reader that is hard to serve one file is hard to serve the others, so this many rise together.
pub(super) const RAISED_TOGETHER: usize = 3;
/// And this many penalties sink, each by one of this many parts.
pub(super) const SINKING: (usize, i64) = (20, 16);
/// They do so in this many stages out of this many. In the rest, the layout comes back within the limits.
pub(super) const SINKING_STAGES: (u64, u64) = (6, 8);
/// The layout's better parts are taken after this many sweeps for each file, by when all have changed.
pub(super) const GRAFT_SWEEPS: u32 = 4;
/// A stage ends with a repair of one of this many parts of its steps.
pub(super) const SETTLING_PARTS: u64 = 4;
/// Its needs rise by this share of the temperature, gently enough that the cost still counts.
pub(super) const SETTLING_RISE: f64 = 0.5;
/// A cheap layout that breaks a limit gets this many rescues, each with twice the penalty.
pub(super) const RESCUES: u64 = 8;
/// And one of this many parts of the steps.
pub(super) const RESCUE_PARTS: u64 = 32;

// ---- The exact search: room and scale ----

/// The pool has this many columns for each file: most files settle among a few classes.
pub(super) const COLUMNS_PER_FILE: usize = 8;
/// And this many for each site, since a mix divides as many files as there are rows.
pub(super) const COLUMNS_PER_SITE: usize = 4;
/// The trail has this many decisions for each site, and one for each file. A deeper tree never ends.
pub(super) const DECISIONS_PER_SITE: usize = 16;
/// Costs are scaled by at most 2 to this power: rounding a price then loses a millionth of a unit.
pub(super) const MAX_SCALE_BITS: u32 = 20;
/// With free reads the best prices are all 0 if the limits can be kept, so tolerances need a floor.
pub(super) const LEAST_FEASIBILITY_PRICE: f64 = 1e6;

// ---- The first dual prices ----
//
// Here and below, the *magnitude* is what all the room costs at the stability centre's prices.

/// With free reads, the first price of the hardest site: far above that floor, and far from overflow.
pub(super) const BOTTLENECK_PRICE: f64 = 5e8;
/// Every site gets this share of it, since a price moves in proportion to itself.
pub(super) const EASY_SITE_SHARE: f64 = 0.1;
/// A guess is rough: better prices may add this share of the magnitude to its bound.
pub(super) const FIRST_GAIN: f64 = 0.3;
/// Prices from negotiation are nearer.
pub(super) const NEGOTIATED_GAIN: f64 = 0.1;
/// The share that the incumbent's classes start with. They then outlast the first new columns, and
/// the pool keeps a mix that fits.
pub(super) const INCUMBENT_SHARE: f64 = 0.1;
/// After a decision, prices are expected to gain the gap, within these shares of the magnitude.
pub(super) const RESTART_GAIN: (f64, f64) = (1e-4, 0.02);

// ---- The opening ----

/// With twice this many files, the first prices come from about this many.
pub(super) const SAMPLE_FILES: usize = 1024;
/// Prices are estimated to this share of their bound. The error of local search is larger.
pub(super) const ESTIMATE_TOLERANCE: f64 = 1e-3;
/// An estimate makes progress while its bound rises by one part in this many.
pub(super) const ESTIMATE_PROGRESS: i64 = 1024;
/// It ends after this many rounds in any case. Limits that leave no slot to spare can take half as many
/// on few sites. On many, local search has waited long enough by then.
pub(super) const ESTIMATE_ROUNDS: (u32, u32) = (100, 30);
/// After a sample, this many rounds over all files give each its classes. They are too dear for more.
pub(super) const ROUNDS_AFTER_SAMPLE: u32 = 4;
/// A dive from exact rounds needs a mix that overfills no row by more than this.
pub(super) const FIT_VIOLATION: f64 = 0.01;
/// It waits this many more rounds for one.
pub(super) const FIT_TRIES: u32 = 4;
/// Each stage starts near the best prices, and may gain this share of the cost.
pub(super) const OPENING_GAIN: f64 = 0.01;
/// So the proximal step starts at this, times the cost over the magnitude.
pub(super) const OPENING_STEP: f64 = 0.3;
/// On few sites the pricer then gets this many times the nodes: a round is too dear to cut short.
pub(super) const NODES_AFTER_OPENING: u32 = 16;
/// A file may borrow from this many of those that were priced last.
pub(super) const LENDERS: usize = 16;
/// It rates the classes of this many, and searches from the best.
pub(super) const LENDERS_ASKED: usize = 4;
/// In each round the pricer looks at about this many files, on few sites and on many.
pub(super) const SCOUTS: (usize, usize) = (24, 4);
/// Negotiation from a rounded mix can gain nothing on a plan within one of this many parts of it.
pub(super) const MEND_WORTH_PARTS: i64 = 1000;
/// A dive is slower, and waits for the exact root if a plan is within one of this many: on few sites,
/// and on many, where it is slower still.
pub(super) const DIVE_WORTH_PARTS: (i64, i64) = (250, 50);

// ---- The rough bound ----

/// The first has this many iterations for each file, at this share of the prices. Without limits
/// that comes within about 1% of the best.
pub(super) const FIRST_ROUGH_BOUND: (u32, f64) = (50, 1.0);
/// The second has enough for limits too. Fractions of classes need fewer slots than whole ones, so its
/// best prices are a little lower than the master's.
pub(super) const SECOND_ROUGH_BOUND: (u32, f64) = (200, 0.93);
/// It is worth its time if the gap is still over one of this many parts of the cost.
pub(super) const WIDE_ROUGH_PARTS: i64 = 50;
/// All files together may fall short by one of this many parts of the cost.
pub(super) const ROUGH_TOLERANCE_PARTS: i64 = 500;
/// Readers first bid this share of what would pay their holder, since they pay nearer sites too.
pub(super) const FIRST_BID: f64 = 0.5;
/// The first step aims at this share of the gap.
pub(super) const SUBGRADIENT_STEP: f64 = 0.3;
/// Over all iterations, steps would grow by e to the first power if each gained, and shrink by e to
/// the second if none did.
pub(super) const SUBGRADIENT_PACE: (f64, f64) = (8.0, 10.0);
/// A direction keeps this share of the last, which damps the zigzag.
pub(super) const SUBGRADIENT_MEMORY: f64 = 0.7;
/// Every bid moves as if it offered this share of a mean bid more, or one of 0 would never start.
pub(super) const LEAST_BID_SCALE: f64 = 0.1;

// ---- Tight limits on many sites ----

/// Limits are tight where they ask for over this many copies of each file, which take over this share
/// of the slots.
pub(super) const TIGHT: (f64, f64) = (2.0, 0.4);
/// With fewer files than this, a cover is not shared by enough to pay.
pub(super) const COVER_FILES: usize = 12;
/// The search for a cover has this many nodes in a round of estimates, and this many for a bound.
pub(super) const COVER_NODES: (u32, u32) = (128, 4096);
/// With free reads on many sites, each round has this many local searches for covers.
pub(super) const COVER_TRIES: usize = 24;
/// All files' covers together may fall short by one of this many parts of the cost.
pub(super) const COVER_TOLERANCE_PARTS: i64 = 200;
/// Prices are estimated for this many rounds before the second rough bound, and this many after. In those
/// they drift up together, which a dive needs, but at which a rough bound falls far shorter.
pub(super) const TIGHT_ROUNDS: (u32, u32) = (24, 26);
/// Prices that have drifted before start again at a magnitude of no more than this many times the cost.
pub(super) const TIGHT_MAGNITUDE: f64 = 1.2;
/// An exact round is as loose as if it might gain this many times what it can, which spares most nodes.
pub(super) const TIGHT_GAIN: f64 = 1.5;
/// One that is cut short gives no bound worth having, so the next has this many times the nodes.
pub(super) const TIGHT_DEEPENING: u32 = 4;
/// Dives find better plans than local search, for whose share the sites count for one of this many parts.
pub(super) const TIGHT_DISCOUNT: u64 = 2;

// ---- When column generation stops ----

/// After this many rounds with no progress, branching is the better way on.
pub(super) const MAX_STALL: u32 = 8;
/// A round makes progress if it brings the possible gain under this share of its least so far.
pub(super) const GAIN_PROGRESS: f64 = 0.99;
/// Or the gap under this share of its least. The gap also creeps down while a search tails off.
pub(super) const GAP_PROGRESS: f64 = 0.9;
/// The root goes on while it may close this share of the gap: its bound is the one reported.
pub(super) const ROOT_GAP_TOLERANCE: f64 = 0.05;
/// And while it may gain this share of the magnitude, so that a dive starts from the best mix.
pub(super) const ROOT_TOLERANCE: f64 = 1e-7;
/// Any other node branches once it can close no more than this share of the gap.
pub(super) const BRANCH_GAP_TOLERANCE: f64 = 0.2;
/// The possible gain is taken over prices within this share of the centre's. Over all, it is endless.
pub(super) const NEARBY: f64 = 0.05;
/// With free reads, a mix that overfills no row by this much counts as a fractional placement.
pub(super) const FEASIBLE_VIOLATION: f64 = 1e-3;
/// A mix that overfills a row by more than this is no guide to a placement.
pub(super) const MAX_VIOLATION: f64 = 0.05;

// ---- The proximal step ----

/// At first a price may move by about itself.
pub(super) const FIRST_STEP: f64 = 1.0;
/// After a decision it is no more than this, times the gain expected over the magnitude.
pub(super) const BRANCH_STEP: f64 = 300.0;
/// From this share of the predicted gain, the pool is as good as complete near the centre.
pub(super) const EXACT_PREDICTION: f64 = 0.95;
/// Then only the step holds the prices back, and it grows fast.
pub(super) const STEP_AFTER_EXACT: f64 = 4.0;
/// From this share, the pool can be trusted further.
pub(super) const GOOD_PREDICTION: f64 = 0.5;
/// Then the step grows by this.
pub(super) const STEP_AFTER_GOOD: f64 = 2.0;
/// Below this share, the prices went past what the pool knows.
pub(super) const BAD_PREDICTION: f64 = -0.5;
/// Then the step shrinks, but gently: the new columns correct the master as well.
pub(super) const STEP_AFTER_BAD: f64 = 0.7;
/// With a shorter step the prices would stand still, and look converged.
pub(super) const MIN_STEP: f64 = 1e-4;
/// With a longer one the proximal term has no effect on a few files.
pub(super) const MAX_STEP: f64 = 1e3;
/// One copy is a smaller share of a row among many files, so each allows this much more.
pub(super) const MAX_STEP_PER_FILE: f64 = 10.0;

// ---- The master ----

/// A rough solve is followed by another round anyway.
pub(super) const MASTER_ITERATIONS: u32 = 30;
/// One that is to reach a vertex is not.
pub(super) const VERTEX_ITERATIONS: u32 = 120;
/// A solve may leave this many times the last prediction's relative error: no model is better.
pub(super) const ACCURACY_PER_ERROR: f64 = 2.0;
/// But no less and no more than these shares of the gain.
pub(super) const MASTER_ACCURACY: (f64, f64) = (1e-3, 0.5);
/// A solve starts with a duality gap of this many times the gain guessed, so well inside.
pub(super) const START_GAP: f64 = 3.0;
/// Each group's reduced costs start this many mean products above 0, as it has about so many columns.
pub(super) const START_LIFT: f64 = 5.0;
/// Each iteration aims at no less than this share of the complementarity, to stay near the central path.
pub(super) const MIN_CENTRING: f64 = 0.03;
/// And goes this share of the way to the boundary, to stay inside it.
pub(super) const STEP_TO_BOUNDARY: f64 = 0.99;
/// A pivot below this share of its diagonal is rounding noise.
pub(super) const LEAST_PIVOT: f64 = 1e-15;
/// Ties are broken by this share of the cost in all, too little to change which mix is best.
pub(super) const PERTURBATION: f64 = 1e-5;
/// A mix that does not fit is far from the best anyway, and a larger share reaches a vertex sooner.
pub(super) const UNFIT_PERTURBATION: f64 = 4e-3;
/// Its prices have far to go: they are expected to gain this share of the magnitude.
pub(super) const UNFIT_GAIN: f64 = 0.01;
/// With a duality gap of this share of one column's perturbation, the ties are broken.
pub(super) const VERTEX_ACCURACY: f64 = 0.01;

// ---- The pool ----

/// A column whose reduced cost is over this many times a file's part of the gain will not be used.
pub(super) const SET_ASIDE_GAINS: f64 = 15.0;
/// Unless it has this share already: without it the mix might not fit.
pub(super) const SET_ASIDE_SHARE: f64 = 0.01;
/// A column with less than this share is in the mix only because the method stays inside.
pub(super) const VERTEX_SHARE: f64 = 1e-4;
/// When a group splits, the columns with more than this share are the first to be kept.
pub(super) const SPLIT_SHARE: f64 = 1e-3;
/// A full pool drops the most reduced cost for each share. This keeps that finite for new columns.
pub(super) const EVICTION_SHARE: f64 = 1e-9;

// ---- Pricing ----

/// Early prices are rough, so the pricer starts with this many nodes.
pub(super) const FIRST_PRICER_NODES: u32 = 4;
/// They double once short searches may have lost this share of the predicted gain.
pub(super) const MAX_PRICING_GAP: f64 = 0.7;
/// With many files, a search that loses one of this many parts of its file's cost is done again at once,
/// since a round of such searches would give no bound worth having.
pub(super) const WIDE_GAP_PARTS: i64 = 8;
/// It then has this many times the nodes, as do all after it, up to this many times in a round.
pub(super) const RETRY_DEEPENING: (u32, u32) = (4, 4);
/// A bound that is known for a round's prices stands in for it, if within this share of the gain.
pub(super) const RECALLED_GAP: f64 = 0.2;
/// The last plan's prices are first bounded as if a round might gain this share of the cost: on few
/// sites, and on many. A tenth of that may be lost.
pub(super) const QUICK_GAIN: (f64, f64) = (0.07, 0.15);
/// A dive proves nothing, so its pricer stops after this many nodes.
pub(super) const DIVE_NODES: u32 = 16;
/// A witness is priced once, so it can have this many.
pub(super) const WITNESS_NODES: u32 = 1 << 14;
/// A witness's highest weight is the first of these that will do: small, and with many divisors.
pub(super) const WITNESS_LEVELS: [u64; 8] = [1, 2, 3, 4, 6, 12, 60, 1000];
/// All files together may miss this share of the predicted gain, which still leaves most of it.
pub(super) const PRICING_TOLERANCE: f64 = 0.1;
/// This share of a unit of cost is always allowed, since rounding the bound up wins it back.
pub(super) const UNIT_TOLERANCE: f64 = 0.25;
/// The allowance for the rounding of one file's bids is at most one of this many parts of a unit.
pub(super) const ROUNDING_PARTS: i64 = 64;

// ---- The pricer ----

/// In the ascent's first pass, each bid rises to the cost of the site of this rank.
pub(super) const FIRST_LEVEL: usize = 3;
/// The rank then grows by one and this many eighths. Longer strides leave more to the simplex method.
pub(super) const LEVEL_EIGHTHS: usize = 2;
/// The basis grows no larger, since its inverse is dense. A relaxation that needs more is weaker.
pub(super) const MAX_BASIS: usize = 256;
/// Room is kept for this many saved bids. Few searches go deeper, and those start their bids afresh.
pub(super) const SNAPSHOTS: usize = 12;
/// This many pivots for each site are more than a solve needs, unless it cycles.
pub(super) const PIVOTS_PER_SITE: usize = 4;
/// Slower than this, a bid or a payment counts as standing still.
pub(super) const STILL: f64 = 1e-6;
/// A smaller entry in the inverse is rounding noise, and not worth eliminating.
pub(super) const LEAST_ELIMINATION: f64 = 1e-12;
/// A pivot that gains less than one of this many parts of a site is not worth making.
pub(super) const OPTIMALITY_PARTS: i32 = 10_000;
/// A site that has been decided has to leave the basis anyway, so its gain counts this many times.
pub(super) const DECIDED_SITE_PRIORITY: f64 = 4.0;
/// A reader makes the basis larger, so it must gain this many times what a site does.
pub(super) const READER_HANDICAP: i32 = 2;
/// Rounding takes the sites that are more than this many fifths open. Of two halves, one is enough.
pub(super) const OPEN_FIFTHS: i32 = 3;
/// Rounding ignores this many low bits of a site's reduced cost, which come from the bids' rounding.
pub(super) const PRICE_NOISE_BITS: u32 = 4;
/// And this many of its openness.
pub(super) const OPENNESS_NOISE_BITS: u32 = 8;
/// With more holders than this, each reader meets one so soon that searching beats a pass for each.
pub(super) const FEW_HOLDERS: usize = 48;
/// Until a site has been branched on, deciding it is taken to gain this share of its price.
pub(super) const FIRST_PSEUDO_COST: f64 = 0.3;
/// Each branch moves a pseudo-cost this share of the way, since files and prices keep changing.
pub(super) const LEARNING_RATE: f64 = 0.1;
/// A branch that moves a site by less than one of this many parts tells only noise.
pub(super) const LEARNING_PARTS: i32 = 100;
/// A site within one of this many parts of open or closed is not divided.
pub(super) const FRACTIONAL_PARTS: i32 = 1000;

// ---- Rounding, diving and branching ----

/// A share above this is a whole file: the master's mix never quite reaches a vertex.
pub(super) const WHOLE_SHARE: f64 = 0.99;
/// Mending starts each unmet need at this share of a mean price, so that cost still counts.
pub(super) const MEND_PENALTY: f64 = 0.3;
/// A rounded mix is nearly a placement, so mending gets only this many quick efforts.
pub(super) const MEND_TRIES: u64 = 4;
/// After a dive that finds nothing, the next waits for this many times the nodes.
pub(super) const DIVE_BACKOFF: u64 = 2;
/// And this many more, so that it starts from another mix.
pub(super) const DIVE_INTERVAL: u64 = 8;
/// This many files more than there are sites are settled one by one, to make room for each other.
pub(super) const DIVE_RESERVE: usize = 8;
/// Settling a file that is whole already changes nothing, so it ranks as a share of this.
pub(super) const WHOLE_SCORE: f64 = 0.01;
/// A dive need not be more precise than this many times what its node could still gain.
pub(super) const DIVE_PRECISION_GAINS: f64 = 4.0;
/// Its precision stays within these shares of the magnitude.
pub(super) const DIVE_PRECISION: (f64, f64) = (1e-8, 0.05);
/// A step looks for new classes only if the pool's lose this many times that precision.
pub(super) const MIXING_LOSS: f64 = 2.0;
/// It then stops once it can close no more than this share of the gap: it has nothing to prove.
pub(super) const DIVE_GAP_TOLERANCE: f64 = 0.3;
/// And gain no more than its precision, or this share of the magnitude.
pub(super) const DIVE_TOLERANCE: f64 = 1e-4;
/// A site that holds a whole number of a group's files, but not all, ranks as this fraction: splitting
/// them off lets later decisions bite.
pub(super) const SPLIT_SCORE: f64 = 0.05;
/// From this fraction the branch that holds goes first. It decides far more than the other.
pub(super) const HOLD_FIRST: f64 = 0.3;

/// The search for coded plans. A *cell* is one entry of the generator: a slot and a file.
pub(super) mod coded {
    /// No one part of the search takes more steps than this, some seconds' worth.
    pub const MOST_STEPS: u64 = 1 << 32;
    /// Annealing gets this many steps for each pair of cells: small problems settle fast.
    pub const SMALL_EFFORT: u64 = 12_000;
    /// Large ones never settle, and get this many, most of a second's worth.
    pub const LARGE_EFFORT: u64 = 500_000_000;
    /// And this many for each cell, so that each is still tried.
    pub const LARGE_EFFORT_PER_CELL: u64 = 60_000;
    /// The plain plan is only a start, and gets one of this many parts of that.
    pub const PLAIN_PARTS: u64 = 3;
    /// But at least this many steps, which prove it on a small problem.
    pub const LEAST_PLAIN_STEPS: u64 = 1 << 27;

    /// A problem of up to this many cells has steps to start over.
    pub const SMALL: u64 = 400;
    /// It gets this many sweeps.
    pub const SWEEPS: u64 = 16;
    /// Those before this one start afresh, and the rest refine the best.
    pub const FRESH_SWEEPS: u64 = 12;
    /// A sweep reads the whole generator several times, which must not outweigh its annealing.
    pub const SWEEP_STEPS_PER_CELL: u64 = 64;
    /// A second sweep lets files meet that the first kept in different windows.
    pub const FEWEST_SWEEPS: u64 = 2;
    /// With more, each is too short to cool.
    pub const MOST_SWEEPS: u64 = 64;
    /// The files in a window once the draft has no faults, if there are more than twice as many.
    pub const NARROW: usize = 8;
    /// Starting afresh rewrites a random slot this many times for each, which misses very few.
    pub const SCRAMBLES: usize = 4;
    /// Repair gives up after this many passes. A pass rarely leaves a fault.
    pub const REPAIR_PASSES: usize = 16;

    /// One cooling in this many takes all slots, so that changes can span neighbourhoods.
    pub const WHOLE_ODDS: usize = 4;
    /// A neighbourhood has a slot for each file, and up to this many more, so that they can trade.
    pub const FOCUS_SPREAD: usize = 2;
    /// And at least this many in all.
    pub const LEAST_FOCUS: usize = 8;
    /// The steps that a cooling gets for each slot in focus and each file.
    pub const PACE: u64 = 1 << 14;
    /// A cooling starts at a slot's mean cost, halved at least this many times: hotter only scrambles.
    pub const HOTTEST_SHIFT: usize = 4;
    /// No one heat suits every problem, so it picks among this many halvings.
    pub const HEAT_LEVELS: usize = 4;
    /// It lowers the temperature this many times, which ends at a sixtieth.
    pub const STAGES: u64 = 64;
    /// Each time by one of this many parts.
    pub const COOLING_PARTS: i64 = 16;

    /// A fine starts at this many temperatures, so that a fault is rare but possible.
    pub const FIRST_FINE: i64 = 4;
    /// Fines change after this many moves for each slot in focus, when each has had its chance.
    pub const MOVES_PER_SLOT: usize = 2;
    /// Or after this many, so that they keep up on a large network.
    pub const MOST_MOVES: usize = 128;
    /// A reader's fine then grows by one of this many parts, if it has a fault.
    pub const RISING_PARTS: i64 = 8;
    /// Otherwise it fades by one of this many: more slowly, so that most states have no fault.
    pub const FADING_PARTS: i64 = 32;
    /// With more faults than this, no fine fades. Otherwise a large network would always have some.
    pub const FEW_FAULTS: u32 = 3;

    /// A move is one of this many draws. Each kind below takes those up to its number, and a rewrite of
    /// one slot takes the rest.
    pub const DRAWS: usize = 50;
    /// Exchanging two files over a region is dear to measure, and rare.
    pub const FILE_EXCHANGES: usize = 1;
    /// Kempe chains keep the limits, and are the most common.
    pub const CHAINS: usize = 21;
    /// Exchanging two neighbours' slots keeps most readers' ranks.
    pub const SLOT_EXCHANGES: usize = 29;
    /// Adding one slot to another seldom pays.
    pub const SUMS: usize = 33;
    /// A chain ends at each link with odds of 1 in a power of 2 below this, so all lengths are tried.
    pub const CHAIN_LENGTHS: usize = 5;
    /// A coefficient is 1 in this many more draws, a third of all, so that XOR is tried.
    pub const EXTRA_ONES: usize = 128;
}
