//! Diving: settling files a few at a time on the classes that the mix favours, and solving again for
//! the rest. It finds the placements that rounding misses.

use super::bounds::Bounds;
use super::convergence::{Tolerance, Verdict};
use super::groups::Cursor;
use super::node::Node;
use super::planner::bisync;
use super::planner::formulation::{Formulation, Rows};
use super::planner::memory::{Halt, Memory};
use super::pool::Pool;
use super::relaxation::{Relaxation, Reply, Request, Rounds};
use super::{Context, Mode, Steering, rounding};
use crate::budget::Stopped;
use crate::plan::tuning;
use crate::workspace::Size;

pub(super) struct Dive<'w> {
    /// The next dive is due once the tree has had this many nodes.
    pub(super) due: u64,
    stage: Stage,
    origin: Origin,
    /// The stability centre before the dive, and before its last step.
    node_centre: &'w mut [i64],
    step_centre: &'w mut [i64],
    /// The value of the mix after the last step.
    value: i64,
    /// What a step may lose unnoticed: little more than the node's own relaxation left open.
    precision: f64,
}

/// What a dive is waiting for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Idle,
    /// A mix with fewer files divided. This many were open before the step.
    BreakingTies {
        open_files: usize,
    },
    /// A mix for the open files, from the pool alone.
    Mixing,
    /// One with new classes, since the pool's could not keep the value as it was.
    Pricing,
}

/// How things stood at the node that a dive starts from.
#[derive(Clone, Copy, Default)]
struct Origin {
    /// The bound of its own relaxation, and the best that is known for it.
    own_bound: i64,
    bound: i64,
    target: i64,
    proximal_step: f64,
}

#[bisync]
impl<'w> Dive<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i64>(2 * Rows::most(sites))
    }

    /// It is due at the root.
    pub(super) async fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let rows = formulation.rows().count();
        let (node_centre, step_centre) = (memory.take(rows).await?, memory.take(rows).await?);
        Ok(Self {
            due: 0,
            node_centre,
            step_centre,
            stage: Stage::Idle,
            origin: Origin::default(),
            value: 0,
            precision: 0.0,
        })
    }

    /// Drops any dive under way, and makes the next due at once.
    pub(super) fn clear(&mut self) {
        (self.stage, self.due) = (Stage::Idle, 0);
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.stage != Stage::Idle
    }

    /// Notes how things stand at `node`, which has `bound`.
    pub(super) fn prepare(
        &mut self,
        node: &Node<'_>,
        relaxation: &Relaxation<'_>,
        bounds: &Bounds<'_>,
        bound: i64,
    ) {
        let Relaxation { duals, state, .. } = relaxation;
        self.node_centre.copy_from_slice(duals.centre);
        self.value = state.bound.max(0);
        let (target, proximal_step) = (bounds.target(), state.proximal_step);
        self.origin = Origin { own_bound: self.value, bound, target, proximal_step };
        let (magnitude, (finest, roughest)) = (duals.magnitude(node.room), tuning::DIVE_PRECISION);
        self.precision = (tuning::DIVE_PRECISION_GAINS * state.possible_gain)
            .min(roughest * magnitude)
            .max(finest * magnitude)
            .max(tuning::UNIT_TOLERANCE * bounds.scale.unit() as f64);
    }

    /// Begins a step, which settles at least one file. The last few are settled one by one.
    pub(super) async fn step(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &mut Node<'_>,
        relaxation: &mut Relaxation<'_>,
        bounds: &mut Bounds<'_>,
    ) -> Steering {
        if bounds.closes(self.origin.own_bound) {
            return Ok(None);
        }
        let (open_files, reserve) = (node.open_files, reserve(context.formulation));
        if open_files > reserve {
            settle_whole(context, node, &mut relaxation.pool, reserve).await?;
        }
        if node.open_files > reserve {
            self.stage = Stage::BreakingTies { open_files };
            return Ok(Some(Request::BreakTies));
        }
        self.mix_rest(context, node, relaxation, bounds, open_files).await
    }

    /// Goes on from the `reply` to the dive's last request.
    pub(super) async fn steer(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &mut Node<'_>,
        relaxation: &mut Relaxation<'_>,
        bounds: &mut Bounds<'_>,
        reply: Reply,
    ) -> Steering {
        debug_assert!(self.is_under_way());
        bounds.aim(context.incumbent.cutoff);
        let closed = reply == Reply::Solved(Verdict::Closed);
        match self.stage {
            Stage::BreakingTies { open_files } => {
                settle_whole(context, node, &mut relaxation.pool, reserve(context.formulation))
                    .await?;
                self.mix_rest(context, node, relaxation, bounds, open_files).await
            }
            Stage::Mixing if closed && self.value < bounds.target() => {
                Ok(Some(self.price_rest(node, relaxation, bounds)))
            }
            _ if closed => Ok(None),
            _ => {
                let gain = relaxation.state.possible_gain.min(self.precision) as i64;
                self.value = self.value.max(relaxation.state.bound.saturating_add(gain));
                self.step(context, node, relaxation, bounds).await
            }
        }
    }

    /// Ends a step that began with `open_files`, and asks for a mix of the rest from the pool alone.
    /// That ends as closed if the value rises noticeably.
    async fn mix_rest(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &mut Node<'_>,
        relaxation: &mut Relaxation<'_>,
        bounds: &mut Bounds<'_>,
        open_files: usize,
    ) -> Steering {
        if node.open_files == open_files {
            settle_largest(context, node, &mut relaxation.pool).await?;
        }
        node.groups.skip_settled();
        if node.open_files == 0 {
            rounding::offer(context, node, bounds).await?;
            return Ok(None);
        } else if node.open_files == open_files || !node.find_full(context).await? {
            return Ok(None);
        }
        self.stage = Stage::Mixing;
        self.step_centre.copy_from_slice(relaxation.duals.centre);
        relaxation.restart_near(self.value, node, bounds);
        let loss = (tuning::MIXING_LOSS * self.precision + 1.0) as i64;
        bounds.aim_below(self.value.saturating_add(loss));
        Ok(Some(Request::Solve(Rounds { mode: Mode::Mixing, tolerance: Tolerance::of_gap(1.0) })))
    }

    /// Asks for rounds that look for new classes, from the prices that the mixing started with.
    fn price_rest(
        &mut self,
        node: &Node<'_>,
        relaxation: &mut Relaxation<'_>,
        bounds: &Bounds<'_>,
    ) -> Request {
        self.stage = Stage::Pricing;
        relaxation.duals.centre.copy_from_slice(self.step_centre);
        relaxation.restart_near(self.value, node, bounds);
        let least = tuning::DIVE_TOLERANCE * relaxation.duals.magnitude(node.room);
        let absolute = self.precision.max(least);
        let tolerance = Tolerance { of_gap: tuning::DIVE_GAP_TOLERANCE, of_bound: 0.0, absolute };
        Request::Solve(Rounds { mode: Mode::Diving, tolerance })
    }

    /// Puts the node and the stability centre back as they were. If more rounds may now close the node,
    /// it restarts the relaxation and says so.
    pub(super) fn finish(
        &mut self,
        formulation: &Formulation<'_>,
        node: &mut Node<'_>,
        relaxation: &mut Relaxation<'_>,
        bounds: &Bounds<'_>,
    ) -> bool {
        relaxation.duals.centre.copy_from_slice(self.node_centre);
        node.reopen(formulation);
        let again = bounds.target() < self.origin.target;
        if again {
            relaxation.restart_near(self.origin.bound, node, bounds);
            relaxation.state.proximal_step = self.origin.proximal_step.min(tuning::FIRST_STEP);
        }
        self.clear();
        again
    }
}

/// How many files are left to be settled one by one.
fn reserve(formulation: &Formulation<'_>) -> usize {
    formulation.sites + tuning::DIVE_RESERVE
}

/// Settles the files that the mix gives one class whole, until `keep` are left.
#[bisync]
async fn settle_whole(
    context: &mut Context<'_, '_, '_>,
    node: &mut Node<'_>,
    pool: &mut Pool<'_>,
    keep: usize,
) -> Result<(), Stopped> {
    let mut cursor = Cursor::default();
    while let Some(group) = cursor.next(&node.groups) {
        for column in pool.active(group) {
            while node.open_files > keep
                && node.groups.open[group] > 0
                && pool.share[column] > tuning::WHOLE_SHARE
                && node.fits(context.formulation, group, &pool.class[column])
            {
                settle(context, node, pool, group, column).await?;
            }
        }
        context.budget.spend(2 * pool.active(group).len()).await?;
    }
    Ok(())
}

/// Settles one file on the column with the largest share, if any fits.
#[bisync]
async fn settle_largest(
    context: &mut Context<'_, '_, '_>,
    node: &mut Node<'_>,
    pool: &mut Pool<'_>,
) -> Result<(), Stopped> {
    let (mut choice, mut most) = (None, -1.0);
    for group in node.groups.iter() {
        for column in pool.active(group) {
            let share = pool.share[column];
            let whole = share > tuning::WHOLE_SHARE && node.groups.open[group] == 1;
            let score = if whole { tuning::WHOLE_SCORE } else { share };
            if score > most && node.fits(context.formulation, group, &pool.class[column]) {
                (choice, most) = (Some((group, column)), score);
            }
        }
        context.budget.spend(8 * pool.active(group).len()).await?;
    }
    let Some((group, column)) = choice else { return Ok(()) };
    settle(context, node, pool, group, column).await
}

#[bisync]
async fn settle(
    context: &mut Context<'_, '_, '_>,
    node: &mut Node<'_>,
    pool: &mut Pool<'_>,
    group: usize,
    column: usize,
) -> Result<(), Stopped> {
    node.settle(context.formulation, group, &pool.class[column], pool.cost[column]);
    pool.share[column] -= 1.0;
    context.budget.spend(context.formulation.sites).await
}
