//! The proof: branch, cut and price.

mod basis;
mod branching;
mod cuts;
mod history;
mod master;
mod pool;
mod pricing;
mod program;
mod tree;

use cuts::Cuts;
use history::History;
use master::Master;
use pool::Pool;
use program::Program;
use tree::Tree;

use super::context::Context;
use super::exact::{self, float};
use super::formulation::{Goal, Rows};
use super::memory::{Memory, Sets};
use super::pricer::Effort;
use super::tuning;
use crate::Error;
use crate::model::bits;
use crate::workspace::Size;

pub(super) struct Prover<'a> {
    goal: Goal,
    program: Program<'a>,
    master: Master<'a>,
    tree: Tree<'a>,
    history: History<'a>,
    /// By file, if there is room for cuts: the share of it that one site holds.
    shares: &'a mut [f64],
    /// The best class of the file that was priced last.
    last_class: &'a mut [u64],
    /// The node in hand.
    node: Option<Node>,
    is_plunging: bool,
    /// By row of the formulation: its price at the best bound before any cut or branch.
    pub(super) prices: &'a mut [f64],
    /// No plan costs less, unless it is the best so far.
    bound: u128,
    nodes: usize,
}

/// How far the search of one node has come.
#[derive(Clone, Copy)]
struct Node {
    index: usize,
    rounds: usize,
    /// The master's value before the last cuts were added, and how often cuts have gained too little.
    before_cuts: f64,
    weak_cuts: usize,
    /// How many nodes a file's own search may take.
    patience: usize,
}

impl<'a> Prover<'a> {
    const fn most_rows(sites: usize, files: usize) -> usize {
        Rows::of(sites) + Cuts::most(sites, files)
    }

    const fn shares(sites: usize, files: usize) -> usize {
        if Cuts::most(sites, files) > 0 { files } else { 0 }
    }

    pub(super) const fn size(sites: usize, files: usize) -> Size {
        Pool::size(sites, files)
            .plus(Cuts::size(sites, files))
            .plus(Master::size(sites, Self::most_rows(sites, files), files))
            .plus(Tree::size(sites, files))
            .plus(History::size(files))
            .and::<f64>(Self::shares(sites, files) + Rows::of(sites) + bits::words(sites))
    }

    pub(super) async fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            goal: Goal::Any,
            program: Program {
                pool: Pool::new(sites, files, memory).await?,
                cuts: Cuts::new(sites, files, memory).await?,
            },
            master: Master::new(sites, Self::most_rows(sites, files), files, memory).await?,
            tree: Tree::new(sites, files, memory).await?,
            history: History::new(files, memory).await?,
            shares: memory.take(Self::shares(sites, files))?,
            last_class: memory.set(sites)?,
            node: None,
            is_plunging: false,
            prices: memory.take(Rows::of(sites))?,
            bound: 0,
            nodes: 0,
        })
    }

    /// The least cost that is not worth searching for.
    fn cutoff(&self, cx: &Context<'_>) -> u128 {
        cx.incumbent.cutoff(self.goal).filter(|_| self.goal != Goal::Any).unwrap_or(1)
    }

    /// No plan costs less.
    pub(super) fn bound(&self, cx: &Context<'_>) -> u128 {
        self.bound.min(self.cutoff(cx))
    }

    /// Whether it is proven that no plan beats the best so far; under [`Goal::Any`], that there is none.
    pub(super) fn has_proof(&self, cx: &Context<'_>) -> bool {
        self.bound >= self.cutoff(cx)
    }

    /// Starts from valid `classes` and an estimate of the `prices`. Any goal but [`Goal::Any`] needs a
    /// plan to beat.
    pub(super) async fn begin(
        &mut self,
        cx: &mut Context<'_>,
        goal: Goal,
        classes: &Sets<'_>,
        prices: &[f64],
    ) {
        (self.goal, self.bound, self.node, self.nodes) = (goal, 0, None, 0);
        (self.program.cuts.count, self.master.basis.rows) = (0, 0);
        self.tree.reset();
        let (form, pool, master) = (&cx.form, &mut self.program.pool, &mut self.master);
        for file in 0..form.files {
            pool.forget(file);
            self.history.forget(file);
            let figures = form.measure(file, &classes[file]).unwrap_or_default();
            pool.add(form, goal, file, (&classes[file], figures));
            master.basis.keys[file] = pool.of(file).start as u32;
            pool.mark(pool.of(file).start, true);
            cx.pace.spend(form.measure_steps(file, &classes[file])).await;
        }
        let scale = float(self.cutoff(cx)).max(1.0);
        let (master, files) = (&mut self.master, form.files as f64);
        master.scale = scale;
        master.tolerance = match goal {
            Goal::Any => tuning::NUDGE / 100.0,
            _ => (float(form.cost_unit(goal)) / (16.0 * files))
                .min(scale * tuning::NUDGE / files)
                .max(scale * 1e-14),
        };
        for row in 0..form.rows.count() {
            let typical = form.rows.typical(row);
            master.prices[row] = if goal == Goal::Any { 0.0 } else { prices[row] };
            master.caps[row] = match goal {
                Goal::Any => 1.0 / typical,
                _ => tuning::CAP_RISE * prices[row] + scale * tuning::FIRST_CAP / (files * typical),
            };
        }
        self.prices.fill(0.0);
    }

    /// Takes the search a little further. Says whether there is more of it.
    pub(super) async fn advance(&mut self, cx: &mut Context<'_>) -> bool {
        match self.node.take() {
            Some(node) if self.tree.bound(node.index) >= self.cutoff(cx) => {
                self.learn(cx, node.index);
                self.close(node.index);
            }
            Some(node) => self.node = self.work_on(cx, node).await,
            None => {
                let Some(index) = self.tree.take(self.is_plunging) else { return false };
                if self.tree.bound(index) < self.cutoff(cx) && self.enter(cx, index).await {
                    self.nodes += 1;
                    let patience = tuning::PRICER_NODES;
                    self.node =
                        Some(Node { index, rounds: 0, before_cuts: 0.0, weak_cuts: 0, patience });
                } else {
                    self.close(index);
                }
            }
        }
        let in_hand = self.node.map(|node| self.tree.bound(node.index));
        self.bound =
            self.tree.least_bound(cx.pace).into_iter().chain(in_hand).min().unwrap_or(u128::MAX);
        !self.has_proof(cx)
    }

    /// Records what the decision that made node `index` did for the bound.
    fn learn(&mut self, cx: &Context<'_>, index: usize) {
        if let Some(decision) = self.tree.decision(index) {
            let gain = self.tree.rise(index).min(self.cutoff(cx).saturating_sub(self.bound));
            self.history.record(
                decision,
                cx.form.store.size(decision.file).max(1) as f64,
                float(gain),
            );
        }
    }

    fn close(&mut self, index: usize) {
        self.tree.close(index);
        self.is_plunging = false;
    }

    /// Writes the class that the master's mix favours for each file.
    pub(super) async fn round(&self, cx: &Context<'_>, classes: &mut Sets<'_>) {
        let (pool, basis) = (&self.program.pool, &self.master.basis);
        for (file, &key) in basis.keys.iter().enumerate() {
            classes[file].copy_from_slice(&pool.classes[key as usize]);
            cx.pace.spend(8).await;
        }
        for file in basis.columns().map(|(_, column)| pool.file(column)) {
            let mut most = 0.0;
            self.master.mix(&self.program, file, |column, share| {
                if share > most {
                    most = share;
                    classes[file].copy_from_slice(&pool.classes[column]);
                }
            });
            cx.pace.spend(basis.rows).await;
        }
    }

    /// Bars the columns that node `index` rules out, and sees that each file has another. Says whether
    /// that could be done.
    async fn enter(&mut self, cx: &mut Context<'_>, index: usize) -> bool {
        if !self.tree.enter(&cx.form, self.goal, index, cx.pace).await {
            return false;
        }
        for file in 0..cx.form.files {
            let pool = &mut self.program.pool;
            for column in pool.of(file) {
                pool.barred[column] = !self.tree.admits(file, &pool.classes[column]);
            }
            cx.pace.spend(8 * pool.of(file).len()).await;
            if pool.of(file).all(|column| pool.barred[column]) {
                self.load(cx, file, false);
                let Context { form, pricer, pace, .. } = cx;
                let effort = Effort { precision: 8, nodes: form.sites };
                pricer.solve(form, self.tree.sites(file), effort, pace).await;
                if !pricer.has_class() {
                    return false;
                }
                self.program.pool.add(
                    form,
                    self.goal,
                    file,
                    (pricer.best.class, pricer.best.figures),
                );
            }
        }
        true
    }

    /// One round at `node`: new classes, a bound, cuts, or a split. Returns it unless it is done with.
    async fn work_on(&mut self, cx: &mut Context<'_>, mut node: Node) -> Option<Node> {
        let is_root = self.tree.depth(node.index) == 0;
        node.rounds += 1;
        // The first prices are often nearly the best, and give a bound long before the master could.
        if is_root && node.rounds == 1 && self.goal != Goal::Any {
            let effort = Effort { precision: tuning::FIRST_PRECISION, nodes: tuning::FIRST_NODES };
            self.bound_node(cx, node.index, effort).await;
            return Some(node);
        }
        let value = self.master.solve(&cx.form, &mut self.program, cx.pace).await;
        let (cutoff, unit) = (self.cutoff(cx), cx.form.cost_unit(self.goal));
        // A bound above this closes the node.
        let closing = float(cutoff.saturating_sub(unit));
        let is_overrun = self.master.overrun().next().is_some();
        if self.goal == Goal::Any && !is_overrun {
            return self.split(cx, node).await;
        }
        // What may be left to gain when the node is split or closed.
        let spare = if value > closing {
            (value - closing) / 2.0
        } else {
            (closing - value) * tuning::SPARE_SHARE
        };
        let has_time = node.rounds < tuning::NODE_ROUNDS;
        let round = self.price(cx, None).await;
        let has_risen = self.goal != Goal::Any && self.master.raise_caps();
        if has_time && (round.gain > spare || has_risen && value <= closing) {
            return Some(node);
        }

        let may_cut = self.tree.depth(node.index) <= tuning::CUT_DEPTH
            && has_time
            && value <= closing
            && node.weak_cuts < if is_root { tuning::WEAK_CUTS } else { 1 };
        let is_first = self.program.cuts.count == 0;
        if !may_cut || is_first || node.rounds % 4 == 0 {
            let effort =
                Effort { precision: self.precision(&cx.form, value, spare), nodes: node.patience };
            let (bound, round) = self.bound_node(cx, node.index, effort).await;
            let is_short = bound < cutoff
                && value - round.gain - float(bound)
                    > 1.5 * spare + self.master.scale * tuning::NUDGE;
            if is_short && node.patience < tuning::MOST_PRICER_NODES {
                node.patience *= 8;
                return Some(node);
            }
            let may_close = value > closing && (round.columns > 0 || has_risen);
            if bound >= cutoff || has_time && (round.gain > spare || may_close) {
                return Some(node);
            }
        }
        if may_cut {
            node.weak_cuts += usize::from(
                !is_root || value - node.before_cuts < (closing - value) * tuning::WEAK_CUT,
            );
            node.before_cuts = value;
            if self.cut(cx).await {
                return Some(node);
            }
            if !is_first {
                node.weak_cuts = usize::MAX;
                return Some(node);
            }
        }
        self.split(cx, node).await
    }

    /// The precision at which the files' searches lose about `spare` in all.
    fn precision(&self, form: &super::formulation::Formulation<'_>, value: f64, spare: f64) -> u32 {
        let charge = |row| self.master.prices[row] * float(self.program.limit(form, row));
        let values = value + (0..self.program.rows(form)).map(charge).sum::<f64>();
        let share = (values / (spare / 2.0)).min(f64::MAX);
        exact::magnitude(share).clamp(8, 63) as u32
    }

    /// Raises the bound of node `index` by an exact round, and returns both.
    async fn bound_node(
        &mut self,
        cx: &mut Context<'_>,
        index: usize,
        effort: Effort,
    ) -> (u128, pricing::Round) {
        let round = self.price(cx, Some(effort)).await;
        let is_plain = self.tree.depth(index) == 0 && self.program.cuts.count == 0;
        if is_plain && round.bound > self.tree.bound(index) {
            self.prices.copy_from_slice(&self.master.prices[..self.prices.len()]);
        }
        self.tree.raise_bound(index, round.bound);
        (self.tree.bound(index), round)
    }

    /// Splits `node`, unless its mix is a plan that is better than the best so far.
    async fn split(&mut self, cx: &mut Context<'_>, node: Node) -> Option<Node> {
        let mut decision = self.most_in_doubt(cx).await;
        if decision.is_none() {
            let mut trial = core::mem::take(&mut cx.incumbent.trial);
            self.round(cx, &mut trial).await;
            cx.incumbent.trial = trial;
            if cx.offer().await {
                return Some(node);
            }
            decision = self.any_undecided(cx).await;
        }
        if let Some(decision) = decision {
            self.learn(cx, node.index);
            self.tree.branch(node.index, decision);
            let (own, gap) = (
                self.tree.bound(node.index).saturating_sub(self.bound),
                self.cutoff(cx).saturating_sub(self.bound),
            );
            self.is_plunging = float(own) <= float(gap) * tuning::PLUNGE;
        } else {
            // Every copy is decided, so this is the branch's only placement.
            for file in 0..cx.form.files {
                cx.incumbent.trial[file].copy_from_slice(&self.tree.held[file]);
            }
            cx.offer().await;
            self.close(node.index);
        }
        None
    }
}
