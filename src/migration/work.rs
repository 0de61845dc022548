//! The phases of a migration, and the two ways to run them.

use core::future::poll_fn;
use core::pin::{Pin, pin};
use core::task::Poll;

use super::changes::Changes;
use super::order::{self, Aim, Order};
use super::paced::{self, zeros};
use super::replay::{Leaders, Replay};
use super::steps::{Stage, Steps};
use super::{attempts, deadlock, difference};
use crate::evaluate::Nearest;
use crate::evaluate::table::Table;
use crate::pace::Pace;
use crate::workspace::Size;
use crate::{Budget, Error, Input, Store, Workspace};

pub(super) struct Work<'a> {
    pub(super) changes: Changes<'a>,
    /// Today's copies, until the replay.
    copies: Table<'a>,
    nearest: Nearest<'a>,
    /// The changes in the order to make them.
    sequence: &'a mut [u32],
    scratch: Workspace<'a>,
}

impl<'a> Work<'a> {
    pub(super) const fn size(sites: usize, files: usize, steps: usize) -> Size {
        let store = Table::size(sites, files).plus(Nearest::size(sites));
        let phases = difference::scratch_size(sites, files)
            .or(deadlock::size(sites))
            .or(order::size(sites, steps));
        store.plus(Changes::size(sites, steps)).and::<u32>(steps).plus(phases)
    }

    /// Lists the `count` changes from today's placement to `placement`.
    pub(super) async fn new(
        store: &'a Store<'a>,
        placement: &[u8],
        count: usize,
        pace: &Pace,
        mut scratch: Workspace<'a>,
    ) -> Result<Self, Error> {
        let today = (Input::Current, paced::current(&store.problem, placement)?);
        let copies = paced::table(&store.problem, today, pace, &mut scratch).await?;
        let mut nearest = Nearest::new(store.sites(), &mut scratch)?;
        let sequence = zeros(count, pace, &mut scratch).await?;
        let ends = (&copies, placement, count);
        let changes = difference::list(store, ends, &mut nearest, pace, &mut scratch).await?;
        Ok(Self { changes, copies, nearest, sequence, scratch })
    }

    /// Orders changes of one size, where a zone counts once, with the least `spare` room.
    pub(super) async fn order_by_last_exits(
        &mut self,
        spare: &mut [u64],
        pace: &Pace,
    ) -> Result<(), Error> {
        let Self { changes, sequence, scratch, .. } = self;
        deadlock::prevent(changes, spare, pace, scratch.scratch()).await?;
        let mut order = Order::new(changes, spare, sequence, pace, &mut scratch.scratch()).await?;
        order.start(Aim::Gain, true, pace).await;
        // The last exits see to it that some site can always go on.
        order.advance(pace).await;
        Ok(())
    }

    /// Orders any changes, and says whether it is proven that no order does without `spare` room.
    pub(super) async fn order_by_attempts(
        &mut self,
        zones_count_once: bool,
        spare: &mut [u64],
        pace: &Pace,
    ) -> Result<bool, Error> {
        let Self { changes, sequence, scratch, .. } = self;
        attempts::sort_copies(changes, pace).await;
        if zones_count_once {
            deadlock::prevent(changes, spare, pace, scratch.scratch()).await?;
        }
        let mut order = Order::new(changes, spare, sequence, pace, &mut scratch.scratch()).await?;
        Ok(attempts::find(&mut order, zones_count_once, pace).await)
    }

    /// See [`Replay::run`].
    pub(super) async fn replay(
        &mut self,
        leaders: Option<Leaders<'_>>,
        steps: &mut Steps<'_>,
        pace: &Pace,
    ) -> [Stage; 4] {
        let Self { changes, copies, nearest, sequence, .. } = self;
        Replay { changes, copies, nearest, leaders, steps }.run(sequence, pace).await
    }
}

/// Does all of `work`, which counts its steps on `pace`.
pub(crate) fn at_once<T>(pace: &Pace, work: impl Future<Output = T>) -> T {
    finish(pace, pin!(work))
}

/// The same, for work that is kept elsewhere than on the stack.
pub(super) fn finish<T>(pace: &Pace, mut work: Pin<&mut impl Future<Output = T>>) -> T {
    loop {
        if let Ok(result) = pace.run(work.as_mut(), &mut Budget::unlimited(), |_| {}) {
            return result;
        }
    }
}

/// Does `work`, which counts its steps on `pace`, about `steps` at each poll.
pub(crate) async fn in_slices<T>(pace: &Pace, steps: u64, work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    poll_fn(|context| match pace.run(work.as_mut(), &mut Budget::max_steps(steps), |_| {}) {
        Ok(result) => Poll::Ready(result),
        Err(_) => {
            context.waker().wake_by_ref();
            Poll::Pending
        }
    })
    .await
}
