//! The copies and deletions that lead from today's placement to a new one, in a safe order.
//!
//! The steps are the difference between the two placements: nothing is parked at a third site on the
//! way. Their order keeps two promises.
//!
//! - A copy goes only to a site that has a free slot. A site that is over its capacity today deletes
//!   until it has one.
//! - No deletion leaves a file in fewer zones than [`Rules::copies`](crate::Rules::copies), or than
//!   today's or the new placement has it in, if that is fewer.
//!
//! So a file loses its last copy only if the new placement has none, which no plan does. A caller that
//! makes its own placement should look at [`Migration::dropped`] before it takes a step.
//!
//! Full sites can wait on each other so that no order keeps both. Then [`Migration::spare`] lends
//! them slots, and no smaller number would do.
//!
//! [`store`] does the same for sizes and leaders, and [`migrate_in_slices`] never blocks for long.
//!
//! Within those promises, sites that are over capacity drain first, files that are short of copies
//! come next, and then the copies that gain most. Other deletions wait until their slot is wanted.
//!
//! ```
//! use geoplace::migration::{self, Step};
//! use geoplace::{Demand, Network, Problem, Rules, Workspace};
//!
//! // Two sites exchange their files, and only the second has a free slot.
//! let (today, new) = ([1, 0, 0, 1], [0, 1, 1, 0]);
//! let mut rules = Rules::default();
//! rules.current = Some(&today);
//! let network = Network::new(&[0, 10, 10, 0], &[1, 2])?;
//! let problem = Problem::new(network, Demand::uniform(2))?.with_rules(rules)?;
//!
//! let steps = migration::count_steps(&problem, &new)?;
//! let mut memory = vec![0; migration::workspace_size(2, 2, steps)];
//! let migration = migration::migrate(&problem, &new, Workspace::new(&mut memory))?;
//! assert_eq!(migration.spare, [0, 0]);
//! let orders = migration.steps().map(|step| match step {
//!     Step::Copy { file, site, .. } => format!("copy {file} to {site}"),
//!     Step::Delete { file, site, .. } => format!("delete {file} at {site}"),
//!     other => panic!("{other:?} is a new kind of step"),
//! });
//! assert!(orders.eq(["copy 0 to 1", "delete 0 at 0", "copy 1 to 0", "delete 1 at 1"]));
//! # Ok::<(), geoplace::Error>(())
//! ```

mod attempts;
mod changes;
mod deadlock;
mod difference;
mod order;
mod paced;
mod queues;
mod replay;
mod steps;
pub mod store;
mod work;

pub use steps::{Stage, Step};

pub(crate) use paced::count_changes;
pub(crate) use work::{at_once, in_slices};

use crate::pace::Pace;
use crate::workspace::{Shelf, Size, Space};
use crate::{Error, Problem, Store, Workspace};
use steps::{Packed, Steps, unpack};
use work::Work;

/// The bytes of workspace in which [`migrate`] keeps its state, which is too large for a small stack.
const SHELF: usize = 2048;

/// The way from today's placement to a new one. Its tables live in the workspace.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Migration<'w> {
    /// The slots that the steps use at each site beyond its capacity. Their sum is the least with
    /// which any order keeps the promises, so they are all 0 whenever that is possible.
    pub spare: &'w [u32],
    /// Before the first step.
    pub current: Stage,
    /// Just after a quarter of the moves, rounded up.
    pub quarter: Stage,
    /// Just after half of the moves, rounded up.
    pub half: Stage,
    /// After the last step.
    pub end: Stage,
    steps: &'w [Packed],
}

impl<'w> Migration<'w> {
    /// The steps, in the order to take them.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step> + Clone + use<'w> {
        self.steps.iter().copied().map(unpack)
    }

    /// The step with this index, counted from 0.
    pub fn step(&self, index: usize) -> Option<Step> {
        self.steps.get(index).copied().map(unpack)
    }

    /// The files whose last copy the steps delete, in that order: those that some site holds today
    /// and none does in the new placement.
    pub fn dropped(&self) -> impl Iterator<Item = u32> + Clone + use<'w> {
        self.steps.iter().filter_map(steps::dropped)
    }

    /// The steps, each with the file that it drops, if it does.
    #[cfg(feature = "ffi")]
    pub(crate) fn steps_and_losses(&self) -> impl Iterator<Item = (Step, Option<u32>)> + use<'w> {
        self.steps().zip(self.steps.iter().map(steps::dropped))
    }
}

/// The number of steps from [`Rules::current`](crate::Rules::current) to `placement`.
///
/// # Errors
///
/// The problem has no current placement, or `placement` has the wrong length.
pub fn count_steps(problem: &Problem<'_>, placement: &[u8]) -> Result<usize, Error> {
    Ok(paced::differences(paced::current(problem, placement)?, placement))
}

/// The workspace that [`migrate`] needs for up to `steps` steps, in bytes. [`count_steps`] gives
/// their number, which is never more than sites times files.
pub const fn workspace_size(sites: usize, files: usize, steps: usize) -> usize {
    let results = Size::ZERO.and::<u32>(sites).and::<Packed>(steps);
    results.and::<u8>(SHELF).and::<u64>(sites).plus(Work::size(sites, files, steps)).buffer()
}

/// Orders the steps from [`Rules::current`](crate::Rules::current) to `placement`. It takes about a
/// dozen evaluations, and a few looks at each site for each step.
///
/// # Errors
///
/// The problem has no current placement, that or `placement` is not a table of zeros and ones for
/// it, or the workspace is below [`workspace_size`].
pub fn migrate<'w>(
    problem: &Problem<'_>,
    placement: &[u8],
    mut workspace: Workspace<'w>,
) -> Result<Migration<'w>, Error> {
    let (count, pace) = (count_steps(problem, placement)?, Pace::default());
    let mut shelf = Shelf::new(&mut workspace, SHELF)?;
    let mut space = Space::on(&mut shelf);
    let store = space.keep(|_| Ok::<_, Error>(problem.as_store()))?;
    work::finish(&pace, space.pin(|| order(store, placement, count, &pace, workspace))?)
}

/// [`migrate`], for a thread that must not block. Each poll does about `steps` of work, counted as a
/// [`Budget`](crate::Budget)'s are, and asks to be polled again. To stop, drop it.
///
/// It needs no executor, and any slicing gives the same result.
///
/// ```
/// # use geoplace::{Demand, Network, Problem, Rules, Workspace, migration};
/// use std::task::{Context, Poll, Waker};
/// # let mut rules = Rules::default();
/// # rules.current = Some(&[1, 0]);
/// # let network = Network::new(&[0, 10, 10, 0], &[1, 1])?;
/// # let problem = Problem::new(network, Demand::uniform(1))?.with_rules(rules)?;
/// # let mut memory = [0; migration::workspace_size(2, 1, 2)];
///
/// let workspace = Workspace::new(&mut memory);
/// let mut work = std::pin::pin!(migration::migrate_in_slices(&problem, &[0, 1], 500_000, workspace));
/// let way = loop {
///     match work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
///         Poll::Ready(way) => break way?,
///         Poll::Pending => { /* serve some reads */ }
///     }
/// };
/// assert_eq!(way.steps().len(), 2);
/// # Ok::<(), geoplace::Error>(())
/// ```
///
/// # Errors
///
/// As [`migrate`].
pub async fn migrate_in_slices<'w>(
    problem: &Problem<'_>,
    placement: &[u8],
    steps: u64,
    workspace: Workspace<'w>,
) -> Result<Migration<'w>, Error> {
    let pace = Pace::default();
    let work = async {
        let count = count_changes(problem, placement, &pace).await?;
        order(&problem.as_store(), placement, count, &pace, workspace).await
    };
    work::in_slices(&pace, steps, work).await
}

/// Orders the `count` changes to `placement`, in a `store` that has no terms.
pub(crate) async fn order<'w>(
    store: &Store<'_>,
    placement: &[u8],
    count: usize,
    pace: &Pace,
    mut workspace: Workspace<'w>,
) -> Result<Migration<'w>, Error> {
    let (slots, spare) = (workspace.take::<u32>(store.sites())?, workspace.take(store.sites())?);
    let mut steps = Steps(workspace.list(count)?);
    let mut work = Work::new(store, placement, count, pace, workspace).await?;
    work.order_by_last_exits(spare, pace).await?;
    let [current, quarter, half, end] = work.replay(None, &mut steps, pace).await;
    slots.iter_mut().zip(spare).for_each(|(slots, spare)| *slots = *spare as u32);
    Ok(Migration { spare: slots, current, quarter, half, end, steps: steps.0.into_slice() })
}
