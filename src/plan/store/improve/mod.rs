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
use crate::Error;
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
            self.negotiation.fill(cx, &mut self.layout, self.prices).await;
            self.layout.offer(cx).await;
        }
    }

    /// Anneals the layout for about `steps`, and offers the best that it comes by. A plan may be
    /// better than the best so far by as much as `gap`.
    pub(super) async fn anneal(&mut self, cx: &mut Context<'_>, gap: f64, steps: u64) {
        self.annealer.run(cx, &mut self.layout, self.prices, gap, steps).await;
    }

    /// Lowers the best plan's latency at no more than its bill.
    pub(super) async fn hasten(&mut self, cx: &mut Context<'_>) {
        let Some(score) = cx.incumbent.score else { return };
        let (old, goal) = (cx.form.rows.limit_bill(Some(score.bill)), self.layout.goal);
        cx.incumbent.recall(&mut self.layout.classes, cx.pace).await;
        if self.layout.adopt(cx, Goal::Latency).await.is_ok() {
            self.negotiation.fill(cx, &mut self.layout, &[]).await;
            self.layout.offer(cx).await;
        }
        cx.form.rows.limit_bill(old);
        _ = self.layout.adopt(cx, goal).await;
    }
}
