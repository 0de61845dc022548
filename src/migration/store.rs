//! The way to a new placement of a [`Store`]: by size, and with its leaders.
//!
//! The steps are those of [`migration`](super), and handovers. Their order keeps three promises.
//!
//! - A copy goes only to a site that has room for its size.
//! - No deletion leaves a file fewer copies that count than its least or, if it is written, than its
//!   quorum; nor one zone under [`Terms::survive`](crate::Terms::survive). Where today's or the new
//!   placement has fewer than that, it is theirs that is kept.
//! - A leader hands its file over before its copy goes, unless that is the last.
//!
//! A new copy comes before the one that it replaces goes, so the caps on copies hold only at the two
//! ends. So do the limits on latency.
//!
//! Where the files that change have one size and a zone counts once, [`Migration::spare`] is the least
//! room that any order must borrow. Otherwise finding an order is as hard as packing. Then the one for
//! most gain is tried first and some more careful ones after it, and [`Migration::spare_proven`] tells
//! "there is none" from "none was found".
//!
//! ```
//! use geoplace::migration::store;
//! use geoplace::{Demand, Network, Problem, Rules, Store, Terms, Workspace};
//!
//! // Two sites exchange files of 70 and 50 bytes, and each has room for 100.
//! let (mut rules, mut terms) = (Rules::default(), Terms::default());
//! rules.current = Some(&[1, 0, 0, 1]);
//! terms.sizes = Some(&[70, 50]);
//! terms.capacity = Some(&[100, 100]);
//! let network = Network::new(&[0, 10, 10, 0], &[1, 1])?;
//! let store = Store::new(Problem::new(network, Demand::uniform(2))?.with_rules(rules)?, terms)?;
//!
//! let new = [0, 1, 1, 0];
//! let mut memory = vec![0; store::workspace_size(2, 2, store::count_steps(&store, &new)?)];
//! let way = store::migrate(&store, &new, None, Workspace::new(&mut memory))?;
//! assert_eq!((way.spare.iter().sum::<u64>(), way.spare_proven, way.moved), (20, true, 120));
//! # Ok::<(), geoplace::Error>(())
//! ```

use super::paced::{self, PIECE};
use super::replay::Leaders;
use super::steps::{self, Packed, Stage, Step, Steps, unpack};
use super::work::{self, Work};
use crate::pace::Pace;
use crate::workspace::Size;
use crate::{Error, Input, NO_SITE, Site, Store, Workspace};

/// The way from a store's placement today to a new one. Its tables live in the workspace.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Migration<'w> {
    /// The room that the steps use at each site beyond its capacity.
    pub spare: &'w [u64],
    /// It is proven that no order does without spare room, though one may do with less. Where this is
    /// false and there is some, no such order was found.
    pub spare_proven: bool,
    /// The size of all copies made.
    pub moved: u128,
    /// Before the first step.
    pub current: Stage,
    /// Just after the copy that brings the size moved to a quarter of all.
    pub quarter: Stage,
    /// The same for half.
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

    /// The files whose last copy the steps delete, in that order.
    pub fn dropped(&self) -> impl Iterator<Item = u32> + Clone + use<'w> {
        self.steps.iter().filter_map(steps::dropped)
    }

    /// The steps, each with the file that it drops, if it does.
    #[cfg(feature = "ffi")]
    pub(crate) fn steps_and_losses(&self) -> impl Iterator<Item = (Step, Option<u32>)> + use<'w> {
        self.steps().zip(self.steps.iter().map(steps::dropped))
    }
}

/// The most steps from [`Rules::current`](crate::Rules::current) to `placement`. It is their number
/// unless there are [`Terms::current_leaders`](crate::Terms::current_leaders).
///
/// # Errors
///
/// The problem has no current placement, or `placement` has the wrong length.
pub fn count_steps(store: &Store<'_>, placement: &[u8]) -> Result<usize, Error> {
    super::count_steps(&store.problem, placement).map(|changes| most_steps(store, changes))
}

/// A file is handed over at most before each of its deletions, and at its end.
pub(crate) fn most_steps(store: &Store<'_>, changes: usize) -> usize {
    if store.terms.current_leaders.is_some() { 2 * changes + store.files() } else { changes }
}

/// The workspace that [`migrate`] needs for up to `steps` steps, in bytes. [`count_steps`] gives
/// their number.
pub const fn workspace_size(sites: usize, files: usize, steps: usize) -> usize {
    let results = Size::ZERO.and::<u64>(sites).and::<Packed>(steps);
    results.and::<Site>(files).plus(Work::size(sites, files, steps)).buffer()
}

/// Orders the steps from [`Rules::current`](crate::Rules::current) to `placement`.
///
/// `leaders` has each file's leader in the end, or [`NO_SITE`] where any holder will do, as it does
/// without them. Only a file that has a leader in
/// [`Terms::current_leaders`](crate::Terms::current_leaders) is handed over.
///
/// # Errors
///
/// The problem has no current placement, that or `placement` is not a table of zeros and ones for it,
/// a leader does not hold its file in `placement`, or the workspace is below [`workspace_size`].
pub fn migrate<'w>(
    store: &Store<'_>,
    placement: &[u8],
    leaders: Option<&[Site]>,
    workspace: Workspace<'w>,
) -> Result<Migration<'w>, Error> {
    let (count, pace) = (super::count_steps(&store.problem, placement)?, Pace::default());
    work::at_once(&pace, order(store, placement, leaders, count, &pace, workspace))
}

/// [`migrate`], about `steps` of work at each poll, as [the plain call](super::migrate_in_slices).
///
/// # Errors
///
/// As [`migrate`].
pub async fn migrate_in_slices<'w>(
    store: &Store<'_>,
    placement: &[u8],
    leaders: Option<&[Site]>,
    steps: u64,
    workspace: Workspace<'w>,
) -> Result<Migration<'w>, Error> {
    let pace = Pace::default();
    let work = async {
        let count = paced::count_changes(&store.problem, placement, &pace).await?;
        order(store, placement, leaders, count, &pace, workspace).await
    };
    work::in_slices(&pace, steps, work).await
}

/// Orders the `count` changes to `placement`, which has the right length.
pub(crate) async fn order<'w>(
    store: &Store<'_>,
    placement: &[u8],
    leaders: Option<&[Site]>,
    count: usize,
    pace: &Pace,
    mut workspace: Workspace<'w>,
) -> Result<Migration<'w>, Error> {
    let spare = workspace.take::<u64>(store.sites())?;
    let mut steps = Steps(workspace.list(most_steps(store, count))?);
    let leaders = handovers(store, placement, leaders, pace, &mut workspace).await?;
    let mut work = Work::new(store, placement, count, pace, workspace).await?;

    let zones_count_once = store.counted_per_zone() == 1 || store.problem.rules.zones.is_none();
    let spare_proven = if zones_count_once && work.changes.is_even {
        work.order_by_last_exits(spare, pace).await?;
        spare.iter().any(|&spare| spare > 0)
    } else {
        work.order_by_attempts(zones_count_once, spare, pace).await?
    };
    let [current, quarter, half, end] = work.replay(leaders, &mut steps, pace).await;
    let (moved, steps) = (work.changes.moved, steps.0.into_slice());
    Ok(Migration { spare, spare_proven, moved, current, quarter, half, end, steps })
}

/// Checks the new leaders. There is nothing to hand over without today's.
async fn handovers<'a, 'w: 'a>(
    store: &Store<'_>,
    placement: &'a [u8],
    then: Option<&'a [Site]>,
    pace: &Pace,
    workspace: &mut Workspace<'w>,
) -> Result<Option<Leaders<'a>>, Error> {
    let files = store.files();
    then.map_or(Ok(()), |then| Error::expect_length(Input::Leaders, then, files))?;
    for (file, &leader) in then.unwrap_or_default().iter().enumerate() {
        let is_site = usize::from(leader) < store.sites();
        if leader != NO_SITE && !(is_site && placement[usize::from(leader) * files + file] != 0) {
            return Err(Error::Range(Input::Leaders, file));
        }
        pace.spend(4).await;
    }
    let Some(today) = store.terms.current_leaders else { return Ok(None) };
    let now = paced::zeros(files, pace, workspace).await?;
    for (now, today) in now.chunks_mut(PIECE).zip(today.chunks(PIECE)) {
        now.copy_from_slice(today);
        pace.spend(today.len()).await;
    }
    Ok(Some(Leaders { now, then, placement }))
}
