//! Diving: settling files a few at a time on the classes that the mix favours, and solving again for
//! the rest. It finds the placements that rounding misses.

use super::bounds::Bounds;
use super::convergence::{Tolerance, Verdict};
use super::groups::Cursor;
use super::node::Node;
use super::pool::Pool;
use super::relaxation::{Relaxation, Rounds};
use super::scale::Scale;
use super::{Context, Mode, rounding};
use crate::budget::Stopped;
use crate::plan::formulation::{Formulation, Rows};
use crate::plan::memory::{Halt, Memory};
use crate::plan::tuning;
use crate::workspace::Size;

pub(super) struct Dive<'w> {
    next: Schedule,
    /// The stability centre before the dive, and before its last step.
    node_centre: &'w mut [i64],
    step_centre: &'w mut [i64],
}

/// When the next dive is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Schedule {
    /// From a rough root, to have a good plan soon: with thousands of files there is no local search,
    /// and an exact root is far off. There are this many more tries at a mix that fits.
    Early { tries: u32 },
    /// Once the tree has had this many nodes.
    AtNode(u64),
}

impl<'w> Dive<'w> {
    pub(super) const fn size(sites: usize) -> Size {
        Size::ZERO.and::<i64>(2 * Rows::most(sites))
    }

    /// It is due at the root.
    pub(super) fn new(
        formulation: &Formulation<'_>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let rows = formulation.rows().count();
        let (node_centre, step_centre) = (memory.take(rows)?, memory.take(rows)?);
        Ok(Self { next: Schedule::AtNode(0), node_centre, step_centre })
    }

    pub(super) fn schedule_early(&mut self) {
        self.next = Schedule::Early { tries: tuning::EARLY_DIVE_TRIES };
    }

    /// Makes it due once the tree has had `nodes` nodes, unless an early one is still to come.
    pub(super) fn schedule_at(&mut self, nodes: u64) {
        if !self.is_early() {
            self.next = Schedule::AtNode(nodes);
        }
    }

    pub(super) fn is_early(&self) -> bool {
        matches!(self.next, Schedule::Early { .. })
    }

    pub(super) fn is_due(&self, nodes: u64) -> bool {
        match self.next {
            Schedule::Early { .. } => true,
            Schedule::AtNode(due) => nodes >= due,
        }
    }

    /// Whether an early dive waits for a mix with less than this `violation`. That takes one of its
    /// tries, and after the last it waits for the exact root.
    pub(super) fn waits_for_fit(&mut self, violation: f64) -> bool {
        match self.next {
            Schedule::Early { tries } if violation > tuning::EARLY_DIVE_VIOLATION => {
                self.next = match tries - 1 {
                    0 => Schedule::AtNode(0),
                    tries => Schedule::Early { tries },
                };
                true
            }
            _ => false,
        }
    }

    /// Looks for a good placement below `node`. It leaves the node and the stability centre as they
    /// were, but not the rest of the relaxation.
    pub(super) fn run(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &mut Node<'_>,
        relaxation: &mut Relaxation<'_>,
        bounds: &mut Bounds<'_>,
    ) -> Result<(), Stopped> {
        self.next = Schedule::AtNode(0);
        self.node_centre.copy_from_slice(relaxation.duals.centre);
        let precision = precision(node, relaxation, bounds.scale);
        let node_bound = relaxation.state.bound.max(0);
        let mut value = node_bound;
        while !bounds.closes(node_bound) && settle_some(context, node, relaxation, bounds.scale)? {
            if node.open_files == 0 {
                rounding::offer(context, node, bounds)?;
                break;
            }
            if !node.find_full(context)?
                || self.solve_rest(context, node, relaxation, bounds, value, precision)?
                    == Verdict::Closed
            {
                break;
            }
            let state = &relaxation.state;
            value =
                value.max(state.bound.saturating_add(state.possible_gain.min(precision) as i64));
        }
        relaxation.duals.centre.copy_from_slice(self.node_centre);
        node.reopen(context.formulation);
        Ok(())
    }

    /// Solves for the open files. New classes are looked for only if those in the pool cannot keep the
    /// cost within about `precision` of `value`, what it was before.
    fn solve_rest(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        node: &Node<'_>,
        relaxation: &mut Relaxation<'_>,
        bounds: &mut Bounds<'_>,
        value: i64,
        precision: f64,
    ) -> Result<Verdict, Stopped> {
        self.step_centre.copy_from_slice(relaxation.duals.centre);
        relaxation.restart_near(value, node, bounds);
        bounds.aim_below(value.saturating_add((tuning::MIXING_LOSS * precision + 1.0) as i64));
        let rounds = &Rounds::without_pause(Mode::Mixing, Tolerance::of_gap(1.0));
        let verdict = relaxation.solve(context, node, bounds, rounds)?;
        bounds.aim(context.incumbent.cutoff);
        if verdict != Verdict::Closed || value >= bounds.target() {
            return Ok(verdict);
        }
        relaxation.duals.centre.copy_from_slice(self.step_centre);
        relaxation.restart_near(value, node, bounds);
        let absolute =
            precision.max(tuning::DIVE_TOLERANCE * relaxation.duals.magnitude(node.room));
        let tolerance = Tolerance { of_gap: tuning::DIVE_GAP_TOLERANCE, of_bound: 0.0, absolute };
        relaxation.solve(context, node, bounds, &Rounds::without_pause(Mode::Diving, tolerance))
    }
}

/// What a step of the dive may lose unnoticed: little more than the node's own relaxation left open.
fn precision(node: &Node<'_>, relaxation: &Relaxation<'_>, scale: Scale) -> f64 {
    let magnitude = relaxation.duals.magnitude(node.room);
    let (finest, roughest) = tuning::DIVE_PRECISION;
    (tuning::DIVE_PRECISION_GAINS * relaxation.state.possible_gain)
        .min(roughest * magnitude)
        .max(finest * magnitude)
        .max(tuning::UNIT_TOLERANCE * scale.unit() as f64)
}

/// Settles at least one file, unless none can be.
fn settle_some(
    context: &mut Context<'_, '_, '_>,
    node: &mut Node<'_>,
    relaxation: &mut Relaxation<'_>,
    scale: Scale,
) -> Result<bool, Stopped> {
    let (before, reserve) = (node.open_files, context.formulation.sites + tuning::DIVE_RESERVE);
    if before > reserve {
        settle_whole(context, node, &mut relaxation.pool, reserve)?;
        if node.open_files > reserve {
            relaxation.break_ties(context, node, scale)?;
            settle_whole(context, node, &mut relaxation.pool, reserve)?;
        }
    }
    if node.open_files == before {
        settle_largest(context, node, &mut relaxation.pool)?;
    }
    Ok(node.open_files < before)
}

/// Settles the files that the mix gives one class whole, until `keep` are left.
fn settle_whole(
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
                settle(context, node, pool, group, column)?;
            }
        }
        context.budget.spend(2 * pool.active(group).len())?;
    }
    Ok(())
}

/// Settles one file on the column with the largest share, if any fits.
fn settle_largest(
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
        context.budget.spend(8 * pool.active(group).len())?;
    }
    choice.map_or(Ok(()), |(group, column)| settle(context, node, pool, group, column))
}

fn settle(
    context: &mut Context<'_, '_, '_>,
    node: &mut Node<'_>,
    pool: &mut Pool<'_>,
    group: usize,
    column: usize,
) -> Result<(), Stopped> {
    node.settle(context.formulation, group, &pool.class[column], pool.cost[column]);
    pool.share[column] -= 1.0;
    context.budget.spend(context.formulation.sites)
}
