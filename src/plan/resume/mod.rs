//! The search of [`plan`](super::plan), a slice at a time, for a program that must not block.
//!
//! However it is sliced, it takes the same path as one call. Between slices it has the plan and the
//! bounds that one call ends with, if that is given the same steps.
//!
//! ```
//! use geoplace::plan::resume::{self, Options, Planning};
//! use geoplace::{Demand, Network, Problem};
//!
//! let network = Network::new(&[0, 10, 10, 0], &[1, 1])?;
//! let problem = Problem::new(network, Demand::new(2, &[5, 1, 3, 2]))?;
//!
//! let mut memory = Box::new_uninit_slice(resume::workspace_size(2, 2, 0));
//! let mut planning = Planning::begin(&problem, &Options::default(), &mut memory)?;
//! while planning.step(500_000)?.is_none() {
//!     // Serve requests. `planning.outcome()` is the best plan so far.
//! }
//! assert_eq!(planning.outcome().plan().unwrap().cost, 40);
//! # Ok::<(), geoplace::Error>(())
//! ```

mod budget;
mod check;
mod paused;
mod standing;

use core::cell::{Ref, RefCell};
use core::fmt;
use core::mem::MaybeUninit;
use core::pin::Pin;
use core::task::{Context, Waker};

use budget::Budget;
use standing::{Standing, Tables};

use super::Outcome;
use crate::model::paced;
use crate::workspace::Space;
use crate::{
    Cost, Demand, Ended, Error, Input, Network, Problem, Progress, Ratio, Rules, Stretch, Weight,
    Workspace,
};

/// The bytes for the paused search's own state, which are the same on every target.
const STATE: usize = 16 << 10;

/// The workspace that a [`Planning`] is meant to have, in bytes. It is [`plan::workspace_size`](super::workspace_size)
/// and room for the paused state; with any other size, it searches as one call does that has as much
/// more or less. Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    super::workspace_size(sites, files, rules).saturating_add(own_size(sites, files))
}

/// The least workspace that a [`Planning`] accepts.
pub const fn min_workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    super::min_workspace_size(sites, files, rules).saturating_add(own_size(sites, files))
}

const fn own_size(sites: usize, files: usize) -> usize {
    Tables::size(sites, files).buffer().saturating_add(STATE)
}

/// What a [`Planning`] is after, and where it starts. Start from [`Options::default`] and set what applies.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Which limits the plan must keep.
    pub stretch: Stretch,
    /// The steps of all slices together. By default there is no limit.
    pub max_steps: u64,
    /// The placement of a plan for much the same problem, to start from. It is only a hint: it need
    /// not be valid, and unlike [`Rules::current`] it has no bearing on which plan is best.
    pub last_placement: Option<&'a [u8]>,
    /// That plan's [`slot_prices`](super::Plan::slot_prices), likewise. They are in units of cost, so
    /// they help most if the total demand is about what it was.
    pub last_prices: Option<&'a [Cost]>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            stretch: Stretch::Least,
            max_steps: u64::MAX,
            last_placement: None,
            last_prices: None,
        }
    }
}

/// What the [`Options`] have of the last plan.
#[derive(Clone, Copy)]
pub(super) struct Last<'a> {
    pub(super) placement: Option<&'a [u8]>,
    pub(super) prices: Option<&'a [Cost]>,
}

/// A search that is under way. All its state is in the workspace, and to drop it is to abandon it.
pub struct Planning<'w> {
    search: Pin<&'w mut (dyn Future<Output = ()> + 'w)>,
    standing: &'w RefCell<Standing<'w>>,
    /// Held between slices, so that results can borrow from it.
    view: Option<Ref<'w, Standing<'w>>>,
}

#[allow(unsafe_code)]
// SAFETY: nothing but this value leads to the cell or the search, so they move with it. Of the caller's
// data they hold only tables of numbers, unless the C interface has made them.
unsafe impl Send for Planning<'_> {}

/// A callback that may end the search.
pub(crate) type Stop<'w> = &'w mut dyn FnMut(&Progress) -> bool;

impl<'w> Planning<'w> {
    /// A search that has taken no step. This takes next to no time, whatever the problem's size.
    ///
    /// It leaves pointers and padding in `workspace`, which therefore is not a `[u8]`. Lend it a
    /// `Box::new_uninit_slice`, a `Vec`'s spare capacity or a static array.
    ///
    /// # Errors
    ///
    /// The stretch is below 1, the last plan is of another shape, or the workspace is below
    /// [`min_workspace_size`].
    #[inline] // So only a program that calls it has the paused search compiled.
    pub fn begin(
        problem: &Problem<'w>,
        options: &Options<'w>,
        workspace: &'w mut [MaybeUninit<u8>],
    ) -> Result<Self, Error> {
        Self::begin_from_parts(problem.network, problem.demand, problem.rules, options, workspace)
    }

    /// The same without [`Problem::new`], which takes a millisecond for each million entries of the
    /// demand. The first slices make its checks.
    ///
    /// # Errors
    ///
    /// As for [`Self::begin`], or a table has the wrong length.
    #[inline] // As for `begin`.
    pub fn begin_from_parts(
        network: Network<'w>,
        demand: Demand<'w>,
        rules: Rules<'w>,
        options: &Options<'w>,
        workspace: &'w mut [MaybeUninit<u8>],
    ) -> Result<Self, Error> {
        Self::begin_with(&(network, demand, rules), options, workspace, |_| Ok(None)).map(|it| it.0)
    }

    /// `stop` may keep a callback in the space for the state. What is left of that space is returned.
    pub(crate) fn begin_with(
        parts: &(Network<'w>, Demand<'w>, Rules<'w>),
        options: &Options<'w>,
        workspace: &'w mut [MaybeUninit<u8>],
        stop: impl FnOnce(&mut Space<'w>) -> Result<Option<Stop<'w>>, Error>,
    ) -> Result<(Self, Space<'w>), Error> {
        check::outline(parts)?;
        let (sites, files) = (parts.0.sites(), parts.1.files());
        options.check(sites, files)?;
        if workspace.len() < min_workspace_size(sites, files, parts.2.list.len()) {
            return Err(Error::Workspace);
        }
        let (own, workspace) = workspace.split_at_mut(own_size(sites, files));
        let (state, tables) = own.split_at_mut(STATE);
        let mut space = Space::over(state);
        let standing =
            &*space.keep(|_| Ok::<_, Error>(RefCell::new(Standing::new(options.stretch))))?;
        let (stop, rooms) = (stop(&mut space)?, [tables, workspace].map(Workspace::uninit));
        let search = space.pin(|| run(*parts, *options, stop, standing, rooms))?;
        Ok((Self { search, standing, view: Some(standing.borrow()) }, space))
    }

    /// Ends the search at a proven `gap`, as [`Budget::with_gap`](crate::Budget::with_gap) does. After
    /// the first step it has no effect.
    #[must_use]
    pub fn with_gap(mut self, gap: Ratio) -> Self {
        self.view = None;
        self.standing.borrow_mut().gap = Some(gap);
        self.view = Some(self.standing.borrow());
        self
    }

    /// Works for about so many `steps`, each a nanosecond or two on a server. Once the search is over,
    /// it says what ended it and does nothing more.
    ///
    /// Checking the problem and copying tables count towards a slice, but not in [`Self::steps`].
    /// Where steps are slow, in fresh memory or on many hundreds of sites, a slice takes fewer.
    ///
    /// # Errors
    ///
    /// The parts given to [`Self::begin_from_parts`] do not make a [`Problem`].
    pub fn step(&mut self, steps: u64) -> Result<Option<Ended>, Error> {
        if steps > 0 && self.view().end.is_none() {
            self.view = None;
            self.standing.borrow_mut().slice = steps;
            // Whether it has ended is in the standing.
            _ = self.search.as_mut().poll(&mut Context::from_waker(Waker::noop()));
            self.view = Some(self.standing.borrow());
        }
        self.view().end.map(|(outcome, ended)| outcome.map(|_| ended)).transpose()
    }

    /// The best plan and bounds so far, or else how the search has ended.
    pub fn outcome(&self) -> Outcome<'_> {
        self.view().outcome()
    }

    /// The steps so far, as [`Budget::steps`](crate::Budget::steps) counts them in one call.
    pub fn steps(&self) -> u64 {
        self.view().steps
    }

    /// The total demand, as [`Problem::weight`] gives it, or 0 until the first slices have added it up.
    pub fn weight(&self) -> Weight {
        self.view().weight
    }

    fn view(&self) -> &Standing<'w> {
        self.view.as_ref().expect("it is put back after each slice")
    }
}

impl fmt::Debug for Planning<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Planning").field("steps", &self.steps()).finish_non_exhaustive()
    }
}

impl Options<'_> {
    fn check(&self, sites: usize, files: usize) -> Result<(), Error> {
        if matches!(self.stretch, Stretch::AtMost(ratio) if ratio < Ratio::ONE) {
            return Err(Error::Range(Input::Stretch, 0));
        }
        self.last_placement
            .map_or(Ok(()), |it| Error::expect_length(Input::Placement, it, sites * files))?;
        self.last_prices.map_or(Ok(()), |it| Error::expect_length(Input::Prices, it, sites))
    }
}

/// The whole search. It leaves its end in `standing`.
async fn run<'w>(
    parts: (Network<'w>, Demand<'w>, Rules<'w>),
    options: Options<'w>,
    stop: Option<Stop<'w>>,
    standing: &'w RefCell<Standing<'w>>,
    [mut room, workspace]: [Workspace<'w>; 2],
) {
    let mut whole = crate::Budget::max_steps(options.max_steps);
    if let Some(stop) = stop {
        whole = whole.with_stop(stop);
    }
    if let Some(gap) = standing.borrow().gap {
        whole = whole.with_gap(gap);
    }
    let last = Last { placement: options.last_placement, prices: options.last_prices };
    let budget = &mut Budget::new(whole, standing, last);
    let outcome = async {
        let problem = paced::problem(parts, async |steps| budget.rest(steps).await).await?;
        let (sites, files) = (problem.sites(), problem.files());
        let placement = zeros(sites * files, &mut room, budget).await?;
        let draft = zeros(sites * files, &mut room, budget).await?;
        standing.borrow_mut().tables =
            Tables { files, placement, draft, prices: room.take(sites)? };
        standing.borrow_mut().weight = problem.weight();
        paused::plan(&problem, options.stretch, budget, workspace).await
    }
    .await;
    let standing = &mut *standing.borrow_mut();
    (standing.steps, standing.end) = (budget.steps(), Some((outcome, budget.ended())));
}

async fn zeros<'w>(
    length: usize,
    room: &mut Workspace<'w>,
    budget: &mut Budget<'_>,
) -> Result<&'w mut [u8], Error> {
    let mut zeros = room.list(length)?;
    budget.in_pieces(length, |piece| zeros.extend(piece.len(), 0)).await;
    Ok(zeros.into_slice())
}
