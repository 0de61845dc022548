//! The proof: branch, cut and price.
//!
//! The [`master`] finds prices for the rows from a [`pool`] of classes, and [`pricing`] adds classes and
//! gives a bound. [`cuts`] and the [`tree`] close what prices leave. Floats only choose the prices: each
//! bound is worked out from them in whole numbers.

mod basis;
mod branching;
mod cuts;
mod history;
mod master;
mod node;
mod pool;
mod pricing;
mod program;
mod tree;

use cuts::Cuts;
use history::History;
use master::Master;
use node::Node;
use pool::Pool;
use program::Program;
use tree::Tree;

use super::context::Context;
use super::exact::float;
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
        (self.goal, self.bound, self.node) = (goal, 0, None);
        self.program.cuts.count = 0;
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
        self.master.begin(form, goal, scale, prices);
        self.prices.fill(0.0);
    }

    /// Bounds a search that has just begun, in one round at the estimated prices. They are taken to be
    /// good, so each file has the patience of a later round. The search must then begin again.
    pub(super) async fn bound_at_estimates(&mut self, cx: &mut Context<'_>) {
        // The first advance only enters the root.
        self.advance(cx).await;
        if let Some(root) = self.node {
            let effort = Effort { precision: tuning::FIRST_PRECISION, nodes: tuning::PRICER_NODES };
            self.bound = self.bound_node(cx, root.index, effort).await.bound;
        }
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
                    self.node = Some(Node::new(index, self.tree.is_root(index)));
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
}
