//! The work on one node of the tree: classes, a bound, cuts, and at last a split.

use super::Prover;
use super::pricing::Round;
use crate::plan::store::context::Context;
use crate::plan::store::exact::{self, float};
use crate::plan::store::formulation::Goal;
use crate::plan::store::pricer::Effort;
use crate::plan::store::tuning;

/// How far that work has come.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) index: usize,
    rounds: usize,
    /// The master's value before the last cuts were added.
    before_cuts: f64,
    /// How many more rounds of cuts may gain too little.
    cut_tries: usize,
    /// How many nodes a file's own search may take.
    patience: usize,
}

impl Node {
    pub(super) fn new(index: usize, is_root: bool) -> Self {
        let cut_tries = if is_root { tuning::WEAK_CUT_ROUNDS } else { 0 };
        Self { index, rounds: 0, before_cuts: 0.0, cut_tries, patience: tuning::PRICER_NODES }
    }
}

/// Where a node stands once its master is solved.
#[derive(Clone, Copy)]
struct Standing {
    value: f64,
    /// How far that is below a bound that would close the node.
    gap: f64,
    /// What new classes may still have to gain when the node is split or closed.
    spare: f64,
}

impl Prover<'_> {
    /// Bars the columns that node `index` rules out, and sees that each file has another. Says whether
    /// that could be done.
    pub(super) async fn enter(&mut self, cx: &mut Context<'_>, index: usize) -> bool {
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
                let effort = Effort::rough(form);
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

    /// One round at `node`. Returns it, unless it is done with.
    pub(super) async fn work_on(&mut self, cx: &mut Context<'_>, mut node: Node) -> Option<Node> {
        node.rounds += 1;
        // The first prices are often nearly the best, and give a bound long before the master could.
        if self.tree.is_root(node.index) && node.rounds == 1 && self.goal != Goal::Any {
            let effort = Effort { precision: tuning::FIRST_PRECISION, nodes: tuning::FIRST_NODES };
            self.bound_node(cx, node.index, effort).await;
            return Some(node);
        }
        let value = self.master.solve(&cx.form, &mut self.program, cx.pace).await;
        if self.goal == Goal::Any && self.master.overrun().next().is_none()
            || node.rounds > tuning::NODE_ROUNDS
        {
            return self.split(cx, node).await;
        }
        let gap = float(self.cutoff(cx).saturating_sub(cx.form.cost_unit(self.goal))) - value;
        let spare = if gap < 0.0 { -gap / 2.0 } else { gap * tuning::SPARE_SHARE };
        let round = self.price(cx, None).await;
        let has_widened = self.goal != Goal::Any && self.master.widen();
        if round.gain > spare || has_widened && gap >= 0.0 {
            return Some(node);
        }

        let (may_cut, has_cuts) = (node.cut_tries > 0 && gap >= 0.0, self.program.cuts.count > 0);
        let wants_bound =
            !may_cut || !has_cuts || node.rounds.is_multiple_of(tuning::CUT_ROUNDS_PER_BOUND);
        if wants_bound
            && (self.tighten(cx, &mut node, Standing { value, gap, spare }).await || has_widened)
        {
            return Some(node);
        }
        self.master.floors.fill(0.0);
        if may_cut {
            node.cut_tries -= usize::from(value - node.before_cuts < gap * tuning::WEAK_CUT_SHARE);
            node.before_cuts = value;
            if self.cut(cx).await {
                return Some(node);
            }
            node.cut_tries = 0;
            if !wants_bound {
                return Some(node);
            }
        }
        self.split(cx, node).await
    }

    /// Bounds `node` as closely as its `standing` calls for. Says whether another round is worth it.
    async fn tighten(&mut self, cx: &mut Context<'_>, node: &mut Node, standing: Standing) -> bool {
        let Standing { value, gap, spare } = standing;
        let charge = |row| self.master.prices[row] * float(self.program.limit(&cx.form, row));
        let values = value + (0..self.program.rows(&cx.form)).map(charge).sum::<f64>();
        // The files' searches may lose half of what is spare.
        let precision = exact::magnitude((2.0 * values / spare).min(f64::MAX)).clamp(8, 63) as u32;
        let round =
            self.bound_node(cx, node.index, Effort { precision, nodes: node.patience }).await;
        let bound = self.tree.bound(node.index);
        let loss = value - round.gain - float(bound);
        let was_cut_short = loss > 1.5 * spare + self.master.scale * tuning::NUDGE
            && node.patience < tuning::MOST_PRICER_NODES;
        if was_cut_short {
            node.patience *= 8;
        }
        was_cut_short
            || bound >= self.cutoff(cx)
            || round.gain > spare
            || gap < 0.0 && round.columns > 0
    }

    /// Raises the bound of node `index` by an exact round.
    pub(super) async fn bound_node(
        &mut self,
        cx: &mut Context<'_>,
        index: usize,
        effort: Effort,
    ) -> Round {
        let round = self.price(cx, Some(effort)).await;
        if self.tree.is_root(index)
            && self.program.cuts.count == 0
            && round.bound > self.tree.bound(index)
        {
            self.prices.copy_from_slice(&self.master.prices[..self.prices.len()]);
        }
        self.tree.raise_bound(index, round.bound);
        round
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
            self.is_plunging = float(own) <= float(gap) * tuning::PLUNGE_SHARE;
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

    /// Records what the decision that made node `index` did for the bound.
    pub(super) fn learn(&mut self, cx: &Context<'_>, index: usize) {
        if let Some(decision) = self.tree.decision(index) {
            let gain = self.tree.rise(index).min(self.cutoff(cx).saturating_sub(self.bound));
            self.history.record(
                decision,
                cx.form.store.size(decision.file).max(1) as f64,
                float(gain),
            );
        }
    }

    pub(super) fn close(&mut self, index: usize) {
        self.tree.close(index);
        self.is_plunging = false;
    }
}
