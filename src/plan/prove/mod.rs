//! The exact search: branch and price over classes. `docs/proof.md` tells the whole story.
//!
//! It answers two questions with one method: whether any placement keeps the limits (every read then
//! counts as free), and which placement within them is cheapest.

mod basis;
mod bids;
mod branch;
mod dive;
mod groups;
mod master;
mod matrix;
mod pool;
mod pricer;
mod relax;
mod simplex;
mod snapshots;

use bids::NEVER;
use groups::{Groups, gcd};
use master::Master;
use pool::Pool;
pub(super) use pricer::Pricer;
use relax::Relaxation;

use super::best::Best;
use super::chains::Chains;
use super::improve::Improver;
use super::memory::{Halt, Memory, Sets};
use super::setting::Setting;
use crate::budget::Stopped;
use crate::model::bits;
use crate::workspace::{List, Size};
use crate::{Budget, Cost};

/// The highest price when reads are free, and prices have no scale of their own.
const FREE_PRICE: f64 = (1u64 << 30) as f64;

/// What the parts of the search share.
pub(super) struct Context<'a, 'w, 'b> {
    pub(super) setting: &'a Setting<'a>,
    pub(super) best: &'a mut Best<'w>,
    pub(super) improver: Option<&'a mut Improver<'w>>,
    pub(super) budget: &'a mut Budget<'b>,
}

pub(super) struct Prover<'w> {
    groups: Groups<'w>,
    pool: Pool<'w>,
    pricer: Pricer<'w>,
    master: Master<'w>,
    chains: Chains<'w>,
    /// Two classes, as scratch.
    pair: Sets<'w>,
    /// Costs are multiplied by this, so that whole-number prices are fine enough. It is 0 when only
    /// the limits matter.
    scale: i64,
    /// Every scaled cost is a multiple of this.
    unit: i64,
    /// The least scaled bound that rules out any plan better than the best one.
    target: i64,
    /// No plan has a lower scaled cost, unless this is past the target.
    proven: i64,
    /// The least bound of any node that the trail had no room to search.
    abandoned: i64,

    /// By row: this round's prices, those of the node's best bound, and those put by during a dive.
    prices: &'w mut [i64],
    centre: &'w mut [i64],
    saved: &'w mut [i64],
    last: &'w mut [i64],
    /// By row: the prices of the root's best bound.
    root: &'w mut [i64],
    /// By row: the slots, or the moves, left for the open files.
    room: &'w mut [i64],
    /// The sites with no room beyond what decisions have promised.
    full: &'w mut [u64],
    /// Scratch, by site.
    tally: &'w mut [f64],
    pricer_nodes: u32,
    /// A guess at how far a new node's first bound is from its last.
    typical_gap: f64,

    trail: List<'w, branch::Packed>,
    node: Relaxation,
    nodes: u64,
    next_dive: u64,

    diving: bool,
    /// Whether rounds make do with the classes in the pool.
    pool_only: bool,
    /// The classes that the dive has given, by file, and their scaled cost.
    settled: Sets<'w>,
    settled_cost: i64,
    open_files: usize,
}

impl<'w> Prover<'w> {
    /// The columns for each file that the search is meant to have, and the least that it works with.
    pub(super) const fn depth(sites: usize, files: usize) -> usize {
        8 + 12 * sites / files
    }
    const MIN_DEPTH: usize = 2;

    const fn trail_length(sites: usize, files: usize) -> usize {
        let (all, plenty) = (sites * files, 16 * sites + files);
        if all < plenty { all } else { plenty }
    }

    pub(super) const fn size(sites: usize, files: usize, depth: usize) -> Size {
        let (rows, words) = (sites + 1, bits::words(sites));
        Groups::size(sites, files)
            .plus(Pricer::size(sites))
            .plus(Chains::size(sites))
            .plus(Pool::size(sites, files, depth))
            .plus(Master::size(rows, files.saturating_mul(depth)))
            .and::<i64>(7 * rows)
            .and::<u64>((files + 3) * words)
            .and::<branch::Packed>(Self::trail_length(sites, files))
    }

    /// A search within the limits now set: for the cheapest plan if `weighted`, or else for any.
    #[inline(never)]
    pub(super) fn new(
        setting: &Setting<'_>,
        weighted: bool,
        memory: &mut Memory<'_, 'w, '_>,
    ) -> Result<Self, Halt> {
        let (sites, files) = (setting.sites, setting.files);
        let spare = memory.workspace.free().saturating_sub(Self::size(sites, files, 0).bytes());
        let depth = (spare / files / (Pool::column_bytes(sites) + Master::COLUMN_BYTES))
            .min(Self::depth(sites, files));
        if depth < Self::MIN_DEPTH {
            return Err(Halt::NoRoom);
        }
        let rows = sites + usize::from(setting.current(0).is_some());
        let groups = Groups::new(setting, weighted, memory)?;

        let (mut farthest, mut rtt_unit) = (0, 0);
        for reader in 0..sites {
            for &rtt in setting.distances(reader).iter().take(if rtt_unit == 1 { 0 } else { sites })
            {
                rtt_unit = gcd(rtt_unit, rtt.into());
            }
            farthest = setting.distances(reader).last().map_or(farthest, |&rtt| rtt.max(farthest));
            memory.budget.spend(if rtt_unit == 1 { 4 } else { 8 * sites })?;
        }
        let dearest = setting.problem.weight().max(1) * u64::from(farthest.max(1));
        let scale =
            if weighted { 1 << dearest.leading_zeros().saturating_sub(4).min(20) } else { 0 };
        let mut prover = Self {
            scale,
            unit: ((groups.weight_unit * rtt_unit) as i64).max(1) * scale.max(1),
            groups,
            pool: Pool::new(files, setting.words, depth, memory)?,
            pricer: Pricer::new(setting, memory)?,
            master: Master::new(rows, files * depth, memory)?,
            chains: Chains::new(sites, memory)?,
            pair: memory.sets(2, setting.words)?,
            target: 1,
            proven: 0,
            abandoned: NEVER,
            prices: memory.take(rows)?,
            centre: memory.take(rows)?,
            saved: memory.take(rows)?,
            last: memory.take(rows)?,
            root: memory.take(rows)?,
            room: memory.take(rows)?,
            full: memory.take(setting.words)?,
            tally: memory.take(sites)?,
            pricer_nodes: 1,
            typical_gap: 0.0,
            trail: memory.workspace.list(Self::trail_length(sites, files))?,
            node: Relaxation::START,
            nodes: 0,
            next_dive: 0,
            diving: false,
            pool_only: false,
            settled: memory.sets(files, setting.words)?,
            settled_cost: 0,
            open_files: files,
        };
        prover.restore_room(setting);
        Ok(prover)
    }

    /// Sets the first prices, and puts the best plan's classes in the pool where they are still valid.
    #[inline(never)]
    pub(super) fn start(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let setting = context.setting;
        let slots = setting.capacity.iter().map(|&slots| f64::from(slots)).sum::<f64>();
        let cost = context.best.score.map_or(0, |score| score.cost) as f64 * self.scale as f64;
        let price = if self.scale == 0 { FREE_PRICE / 2.0 } else { 0.7 * cost / slots };
        self.centre[..setting.sites].fill(price as i64);
        if let Some(improver) = context.improver.as_ref().filter(|_| self.scale == 0 && 0.1 < 5.0) {
            improver.blame(setting, self.tally);
            let most = self.tally.iter().fold(1.0, |most, &blame| blame.max(most));
            for (centre, blame) in self.centre.iter_mut().zip(&*self.tally) {
                *centre = (price * (blame / most + 0.1)) as i64;
            }
        }
        let price = self.rent() / slots;
        self.typical_gap = (0.3 * price * slots).max(1.0);
        self.take_best(context)
    }

    /// Puts the best plan's classes in the pool.
    fn take_best(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let setting = context.setting;
        for group in self.groups.iter().filter(|_| context.best.score.is_some()) {
            for position in (group..self.groups.end(group)).take(setting.sites) {
                let class = &context.best.classes[self.groups.file(position)];
                if let Some(cost) = setting.cost(self.groups.file(group), class) {
                    self.pool.add(&self.groups, group, class, cost as i64 * self.scale);
                }
                context.budget.spend(2 * setting.file_steps())?;
            }
        }
        Ok(())
    }

    /// Searches until the step count passes `until`, and says whether it is finished. It can be
    /// called again, and takes up any better plan found in the meantime.
    pub(super) fn run(
        &mut self,
        context: &mut Context<'_, '_, '_>,
        until: u64,
    ) -> Result<bool, Stopped> {
        self.read_target(context.best);
        self.search(context, until)
    }

    /// Starts again under a lower cap on moves, for a plan that costs no more than `cost`, the least.
    pub(super) fn restart(&mut self, setting: &Setting<'_>, cost: Cost) {
        self.target = -NEVER;
        self.backtrack();
        self.restore_room(setting);
        self.centre.copy_from_slice(self.root);
        (self.proven, self.abandoned) = (cost as i64 * self.scale, NEVER);
        (self.node, self.next_dive, self.typical_gap) =
            (Relaxation::START, self.nodes, self.dive_gap());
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

    fn read_target(&mut self, best: &Best<'_>) {
        let cutoff = match self.scale {
            0 => i64::from(best.to_beat == super::best::ANY),
            scale => best.to_beat.0 as i64 * scale,
        };
        self.target = (cutoff - 1).div_euclid(self.unit) * self.unit + 1;
    }

    /// Offers the trial placement, with the classes that a dive has settled.
    fn offer(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        self.write_settled(context)?;
        context.best.offer(context.setting, context.budget)?;
        self.read_target(context.best);
        Ok(())
    }

    fn write_settled(&mut self, context: &mut Context<'_, '_, '_>) -> Result<(), Stopped> {
        let mut group = 0;
        while self.diving && group < context.setting.files {
            for position in group + self.groups.open[group] as usize..self.groups.end(group) {
                let file = self.groups.file(position);
                context.best.trial[file].copy_from_slice(&self.settled[file]);
                context.budget.spend(4 * context.setting.words)?;
            }
            group = self.groups.end(group);
        }
        Ok(())
    }

    /// Records a bound of the present node.
    fn note_bound(&mut self, context: &mut Context<'_, '_, '_>, bound: i64) {
        if self.trail.is_empty() && !self.diving {
            self.root.copy_from_slice(self.centre);
            self.raise_proven(context, bound);
        }
    }

    fn raise_proven(&mut self, context: &mut Context<'_, '_, '_>, bound: i64) {
        self.proven = self.proven.max(bound);
        if let Some(score) = context.best.score.filter(|_| self.scale > 0) {
            let progress = &mut context.budget.progress;
            progress.bound = progress.bound.max(self.bound().min(score.cost));
        }
    }

    fn restore_room(&mut self, setting: &Setting<'_>) {
        for (room, &slots) in self.room.iter_mut().zip(setting.capacity) {
            *room = slots.into();
        }
        let slots = self.room[..setting.sites].iter().sum::<i64>() as u64;
        if let Some(moves) = self.room.get_mut(setting.sites) {
            *moves = setting.max_moves.map_or(slots, |most| most.min(slots)) as i64;
        }
        (self.settled_cost, self.open_files) = (0, setting.files);
    }
}
