//! Finding good plans. Each file keeps a valid class throughout, and the rows may be overrun at a charge.

mod annealing;
mod layout;
mod negotiation;

use annealing::Annealer;
pub(super) use layout::Layout;
use negotiation::Negotiation;

use super::context::Context;
use super::formulation::{Goal, Rows};
use super::memory::Memory;
use super::tuning;
use crate::Error;
use crate::model::bits;
use crate::workspace::Size;

pub(super) struct Improver<'a> {
    pub(super) layout: Layout<'a>,
    /// By row: the best estimate of its price.
    pub(super) prices: &'a mut [f64],
    negotiation: Negotiation<'a>,
    annealer: Annealer<'a>,
}

impl<'a> Improver<'a> {
    pub(super) const fn size(sites: usize, files: usize) -> Size {
        let methods = Negotiation::size(sites, files).plus(Annealer::size(sites));
        Layout::size(sites, files).plus(methods).and::<f64>(Rows::of(sites))
    }

    pub(super) async fn new(
        sites: usize,
        files: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            layout: Layout::new(sites, files, memory).await?,
            prices: memory.take(Rows::of(sites))?,
            negotiation: Negotiation::new(sites, files, memory).await?,
            annealer: Annealer::new(sites, memory).await?,
        })
    }

    /// Looks for prices at which the files' own choices about fit, from a guess if there are none.
    pub(super) async fn negotiate(&mut self, cx: &mut Context<'_>, sweeps: usize) {
        self.negotiation.find_prices(cx, &mut self.layout, self.prices, sweeps).await;
    }

    /// Makes the layout fit if it can, fills the room that is left, and offers it.
    pub(super) async fn settle(&mut self, cx: &mut Context<'_>) {
        if self.negotiation.evict(cx, &mut self.layout, self.prices).await {
            if self.layout.goal != Goal::Any {
                self.negotiation
                    .fill(cx, &mut self.layout, self.prices, &tuning::FILLING_SHARES)
                    .await;
            }
            self.layout.offer(cx).await;
        }
    }

    /// Anneals the layout for about `steps`, and offers the best that it comes by. A plan may be
    /// better than the best so far by as much as `gap`, if there is one.
    pub(super) async fn anneal(&mut self, cx: &mut Context<'_>, gap: Option<f64>, steps: u64) {
        self.annealer.run(cx, &mut self.layout, self.prices, gap, steps).await;
    }

    /// Makes the layout's classes those of `placement`, a table of sites by files that need not be
    /// valid. Says whether it differs from today's.
    pub(super) async fn load(&mut self, cx: &Context<'_>, placement: &[u8]) -> bool {
        let mut differs = false;
        for file in 0..cx.form.files {
            let class = &mut self.layout.classes[file];
            class.fill(0);
            let column = placement[file..].iter().step_by(cx.form.files).enumerate();
            column.filter(|&(_, &held)| held != 0).for_each(|(site, _)| bits::insert(class, site));
            differs |= cx.form.current(file) != Some(class);
            cx.pace.spend(2 * cx.form.sites).await;
        }
        differs
    }

    /// Makes the best plan the layout.
    pub(super) async fn take_up_best(&mut self, cx: &mut Context<'_>, goal: Goal) {
        cx.incumbent.recall(&mut self.layout.classes, cx.pace).await;
        _ = self.layout.adopt(cx, goal).await;
    }

    /// Lets each file of the best plan improve `goal` within the room that is left.
    pub(super) async fn top_up(&mut self, cx: &mut Context<'_>, goal: Goal) {
        self.take_up_best(cx, goal).await;
        self.negotiation.fill(cx, &mut self.layout, self.prices, &[0.0]).await;
        self.layout.offer(cx).await;
    }
}
