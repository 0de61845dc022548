//! The exact search: branch and price over classes. `docs/proof.md` tells the whole story.
//!
//! It answers two questions with one method: whether any placement keeps the limits (every read then
//! counts as free), and which placement within them is cheapest.

mod basis;
mod bids;
mod branch;
mod columns;
mod dive;
mod effects;
mod groups;
mod ladder;
mod master;
mod matrix;
mod nearest;
mod pool;
mod pricer;
mod relax;
mod rounding;
mod simplex;
mod snapshots;
mod start;
#[cfg(test)]
mod tests;

use groups::Groups;
use master::Master;
use pool::Pool;
pub(super) use pricer::Pricer;
use relax::Relaxation;

use super::chains::Chains;
use super::formulation::{Formulation, FullRows, Objective, Rows};
use super::improve::Improver;
use super::incumbent::{Cutoff, Incumbent};
use super::memory::{Halt, Memory, Sets, skip_without_room};
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::{List, Shelf, Size, Space, Workspace};
use crate::{Budget, Cost};

/// More than any class is worth. Prices add up to at most 2^60, and so do reads.
const NEVER: i64 = 1 << 62;

/// What the parts of the search share.
pub(super) struct Context<'a, 'w, 'b> {
    pub(super) formulation: &'a Formulation<'a>,
    pub(super) incumbent: &'a mut Incumbent<'w>,
    pub(super) improver: Option<&'a mut Improver<'w>>,
    pub(super) budget: &'a mut Budget<'b>,
}

/// What rounds are run for. Only those that prove give true bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Proving,
    /// First prices, from a few files that stand for all.
    Sampling,
    /// A placement, with some files settled.
    Diving,
    /// The same, from the classes in the pool alone.
    Mixing,
}

pub(super) struct Prover<'w> {
    groups: &'w mut Groups<'w>,
    pool: &'w mut Pool<'w>,
    pricer: &'w mut Pricer<'w>,
    master: &'w mut Master<'w>,
    /// Scratch: chains, two classes, and a number for each site.
    chains: Chains<'w>,
    pair: Sets<'w>,
    tally: &'w mut [f64],

    /// Costs are multiplied by this, so that whole-number prices are fine enough. It is 0 when only
    /// the limits matter.
    scale: i64,
    /// Every scaled cost is a multiple of this.
    unit: i64,
    /// The least scaled bound that rules out any plan better than the best one.
    target: i64,
    /// No plan has a lower scaled cost, unless this is past the target.
    proven: i64,
    /// The best bound before any branching, and by row the prices that gave it.
    root_bound: i64,
    root: &'w mut [i64],

    mode: Mode,
    state: Relaxation,
    /// By row: this round's prices, and those of the relaxation's best bound.
    prices: &'w mut [i64],
    centre: &'w mut [i64],
    /// By row: the slots, or the moves, left for the open files.
    room: &'w mut [i64],
    /// The rows that have no room beyond what decisions have promised.
    full: FullRows<'w>,
    /// The nodes that the pricer may search. It grows whenever that holds the bound back.
    pricer_nodes: u32,

    trail: List<'w, branch::Packed>,
    /// The decision to branch on next.
    choice: Option<branch::Decision>,
    /// The least bound of any node that the trail had no room to search.
    abandoned: i64,
    nodes: u64,

    /// The count of nodes at which to dive again.
    next_dive: u64,
    /// Whether the next dive is a rough one, to have a good plan soon. With thousands of files there is
    /// no local search, and an exact root is far off.
    /// It counts the tries left at a mix that fits.
    hurried: u32,
    /// The centre before the dive, and before its last step.
    saved: [&'w mut [i64]; 2],
    /// The classes that the dive has given, by file, and their scaled cost.
    settled: Sets<'w>,
    settled_cost: i64,
    open_files: usize,
}

const _: () = assert!(size_of::<(Prover, Groups, Pool, Pricer, Master)>() + 32 <= Prover::SHELF);

impl<'w> Prover<'w> {
    /// The bytes of the [`Shelf`] that holds a prover and its larger parts.
    pub(super) const SHELF: usize = 2048;

    /// The columns for each file that the search is meant to have. It works with half as many.
    pub(super) const fn depth(sites: usize, files: usize) -> usize {
        8 + 4 * sites / files
    }

    const fn trail_length(sites: usize, files: usize) -> usize {
        let (all, plenty) = (sites * files, 16 * sites + files);
        if all < plenty { all } else { plenty }
    }

    pub(super) const fn size(sites: usize, files: usize, depth: usize) -> Size {
        let (rows, words) = (Rows::most(sites), bits::words(sites));
        Groups::size(sites, files)
            .and::<u8>(Self::SHELF)
            .plus(Pricer::size(sites))
            .plus(Chains::size(sites))
            .plus(Pool::size(sites, files, depth))
            .plus(Master::size(rows, files.saturating_mul(depth)))
            .and::<i64>(7 * rows)
            .plus(FullRows::size(sites))
            .and::<u64>((files + 2) * words)
            .and::<branch::Packed>(Self::trail_length(sites, files))
    }

    /// A search within the limits now set. There is none without room for it.
    #[inline(never)]
    pub(super) fn on(
        shelf: &'w mut Option<Shelf<'_>>,
        formulation: &Formulation<'_>,
        objective: Objective,
        mut workspace: Workspace<'w>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<&'w mut Self>, Stopped> {
        let Some(shelf) = shelf else { return Ok(None) };
        let memory = &mut Memory { workspace: &mut workspace, budget };
        skip_without_room(
            shelf.space().keep(|space| Self::new(formulation, objective, space, memory)),
        )
    }

    fn new(
        formulation: &Formulation<'_>,
        objective: Objective,
        space: &mut Space<'w>,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (sites, files) = (formulation.sites, formulation.files);
        let spare = (memory.workspace.free() + Self::SHELF)
            .saturating_sub(Self::size(sites, files, 0).bytes());
        let depth = (spare / files / (Pool::column_bytes(sites) + Master::COLUMN_BYTES))
            .min(Self::depth(sites, files));
        if depth < Self::depth(sites, files) / 2 {
            return Err(Halt::NoRoom);
        }
        let rows = formulation.rows().count();
        let groups = space.keep(|_| Groups::new(formulation, objective, memory))?;

        // The scale is as large as keeps the dearest placement under 2^60.
        let (scale, unit) = match objective {
            Objective::Feasibility => (0, 1),
            Objective::Cost => {
                let scale =
                    1 << formulation.cost_ceiling().leading_zeros().saturating_sub(4).min(20);
                (scale, formulation.cost_unit(memory.budget)? as i64 * scale)
            }
        };
        Ok(Self {
            scale,
            unit,
            groups,
            pool: space.keep(|_| Pool::new(files, formulation.words, depth, memory))?,
            pricer: Pricer::on(space, formulation, memory)?,
            master: space.keep(|_| Master::new(rows, files * depth, memory))?,
            chains: Chains::new(sites, memory)?,
            pair: memory.sets(2, formulation.words)?,
            target: 1,
            proven: 0,
            abandoned: NEVER,
            prices: memory.take(rows)?,
            centre: memory.take(rows)?,
            saved: [memory.take(rows)?, memory.take(rows)?],
            root_bound: -NEVER,
            hurried: 0,
            root: memory.take(rows)?,
            room: memory.take(rows)?,
            full: FullRows::new(sites, memory)?,
            tally: memory.take(sites)?,
            pricer_nodes: 4,
            trail: memory.workspace.list(Self::trail_length(sites, files))?,
            state: Relaxation::new(1.0),
            choice: None,
            nodes: 0,
            next_dive: 0,
            mode: Mode::Proving,
            settled: memory.sets(files, formulation.words)?,
            settled_cost: 0,
            open_files: files,
        })
    }

    /// Starts again under a lower cap on moves, for a plan that costs no more than `cost`, the least.
    pub(super) fn restart(&mut self, formulation: &Formulation<'_>, cost: Cost) {
        self.target = -NEVER;
        self.backtrack();
        self.restore_room(formulation);
        self.centre.copy_from_slice(self.root);
        (self.proven, self.abandoned, self.next_dive) =
            (cost as i64 * self.scale, NEVER, self.nodes);
        self.target = self.proven + 1;
        self.restart_near(self.proven);
    }

    /// Writes the slot prices that gave the best bound before any branching.
    pub(super) fn write_prices(&self, prices: &mut [Cost]) {
        for (price, &scaled) in prices.iter_mut().zip(&*self.root) {
            *price = ((scaled + self.scale / 2) / self.scale.max(1)) as Cost;
        }
    }

    /// Whether it is proven that no placement within the limits beats the best one.
    pub(super) fn is_proven(&self) -> bool {
        self.proven >= self.target
    }

    /// No plan within the limits costs less.
    pub(super) fn bound(&self) -> Cost {
        let units = (self.proven.min(self.target).max(0) as u64).div_ceil(self.unit as u64);
        units * (self.unit / self.scale.max(1)) as u64
    }

    fn read_target(&mut self, incumbent: &Incumbent<'_>) {
        let cutoff = match self.scale {
            0 => i64::from(incumbent.cutoff == Cutoff::Any),
            scale => incumbent.cutoff.cost().map_or(NEVER - 1, |cost| cost as i64 * scale),
        };
        self.target = (cutoff - 1).div_euclid(self.unit) * self.unit + 1;
    }

    fn raise_proven(&mut self, context: &mut Context<'_, '_, '_>, bound: i64) {
        self.proven = self.proven.max(bound);
        if let Some(score) = context.incumbent.score.filter(|_| self.scale > 0) {
            let progress = &mut context.budget.progress;
            progress.bound = progress.bound.max(self.bound().min(score.cost));
        }
    }

    fn restore_room(&mut self, formulation: &Formulation<'_>) {
        formulation.rows().write_limits(self.room);
        (self.settled_cost, self.open_files) = (0, formulation.files);
    }
}
