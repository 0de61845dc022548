//! The search of [`plan`](super::plan), a slice at a time, as [`plan::resume`](crate::plan::resume) is
//! for a plain problem. However it is sliced, it takes the same path as one call.

use core::cell::{Cell, OnceCell, Ref, RefCell};
use core::fmt;
use core::mem::MaybeUninit;
use core::pin::Pin;

use super::incumbent::Findings;
use super::memory::Memory;
use super::search::{self, Request, Wanted};
use super::{Outcome, Witness, best_plan};
use crate::model::{limits, paced};
use crate::pace::Pace;
use crate::workspace::Space;
use crate::{
    Budget, Demand, Ended, Error, Input, Network, Ratio, Rules, Store, Stretch, Terms, Workspace,
};

/// The bytes for the paused search's own state, which are the same on every target.
const STATE: usize = 32 << 10;

/// The workspace that a [`Planning`] needs, in bytes. Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    if !crate::plan::within_limits(sites, files) {
        return usize::MAX;
    }
    search::size(sites, files, rules).buffer().saturating_add(STATE)
}

/// A witness, if the search has proven that there is no plan.
type End = Result<Option<Witness>, Error>;

type Paused<'w, T> = Pin<&'w mut (dyn Future<Output = T> + 'w)>;

/// A search that is under way. All its state is in the workspace, and to drop it is to abandon it.
pub struct Planning<'w> {
    /// The checks that have yet to make the store, and their own count of steps.
    checks: Option<(Paused<'w, Result<Store<'w>, Error>>, &'w Pace)>,
    search: Paused<'w, End>,
    shared: &'w Shared<'w>,
    /// Held between slices, so that results can borrow from it.
    view: Option<Ref<'w, Findings<'w>>>,
    max_steps: u64,
    end: Option<End>,
}

/// What a [`Planning`] and its search both refer to.
struct Shared<'w> {
    /// The sites and the files.
    shape: (usize, usize),
    store: OnceCell<Store<'w>>,
    request: Cell<Request<'w>>,
    pace: Pace,
    findings: RefCell<Findings<'w>>,
}

#[allow(unsafe_code)]
// SAFETY: nothing but this value leads to the cells or the search, so they move with it. Of the caller's
// data they hold only tables of numbers.
unsafe impl Send for Planning<'_> {}

impl<'w> Planning<'w> {
    /// A search that has taken no step, and may take `max_steps` in all. It leaves pointers and padding
    /// in `workspace`, which therefore is not a `[u8]`.
    ///
    /// # Errors
    ///
    /// The stretch is below 1, or the workspace is below [`workspace_size`].
    #[inline] // So only a program that calls it has the search compiled once more.
    pub fn begin(
        store: &Store<'w>,
        stretch: Stretch,
        max_steps: u64,
        workspace: &'w mut [MaybeUninit<u8>],
    ) -> Result<Self, Error> {
        let shape = (store.sites(), store.files(), store.problem.rules.list.len());
        let (planning, _) = Self::without_store(shape, stretch, max_steps, workspace)?;
        _ = planning.shared.store.set(*store);
        Ok(planning)
    }

    /// The same without [`Problem::new`](crate::Problem::new) and [`Store::new`], which take a millisecond
    /// for each million entries. The first slices make their checks.
    ///
    /// # Errors
    ///
    /// As for [`Self::begin`], or the sites or files are past the crate's limits.
    #[inline] // As for `begin`.
    pub fn begin_from_parts(
        (network, demand, rules): (Network<'w>, Demand<'w>, Rules<'w>),
        terms: &Terms<'w>,
        stretch: Stretch,
        max_steps: u64,
        workspace: &'w mut [MaybeUninit<u8>],
    ) -> Result<Self, Error> {
        let shape = (network.sites(), demand.files(), rules.list.len());
        limits::check_shape(shape.0, shape.1)?;
        let (planning, mut space) = Self::without_store(shape, stretch, max_steps, workspace)?;
        let pace = &*space.keep(|_| Ok::<_, Error>(Pace::default()))?;
        let checks = space.pin(|| paced::store((network, demand, rules), *terms, pace))?;
        Ok(Self { checks: Some((checks, pace)), ..planning })
    }

    /// Also returns what is left of the space for the state.
    #[inline] // As for `begin`.
    fn without_store(
        (sites, files, rules): (usize, usize, usize),
        stretch: Stretch,
        max_steps: u64,
        workspace: &'w mut [MaybeUninit<u8>],
    ) -> Result<(Self, Space<'w>), Error> {
        let request = Cell::new(Request::new(stretch, Wanted::BestPlan)?);
        if workspace.len() < workspace_size(sites, files, rules) {
            return Err(Error::Workspace);
        }
        let (state, workspace) = workspace.split_at_mut(STATE);
        let mut space = Space::over(state);
        let shared = &*space.keep(|_| {
            let (store, pace, findings) = Default::default();
            Ok::<_, Error>(Shared { shape: (sites, files), store, request, pace, findings })
        })?;
        let search = space.pin(|| async {
            let store = shared.store.get().expect("the checks come first");
            let memory = Memory { workspace: Workspace::uninit(workspace), pace: &shared.pace };
            search::run(store, &shared.request, &shared.findings, memory).await
        })?;
        let view = Some(shared.findings.borrow());
        Ok((Self { checks: None, search, shared, view, max_steps, end: None }, space))
    }

    /// Also ends the search once its plan is proven to be within `gap`, as [`Budget::with_gap`] does.
    #[must_use]
    pub fn with_gap(self, gap: Ratio) -> Self {
        self.asking(|request| request.gap = Some(gap))
    }

    /// Starts from the placement of a plan for much the same store. It is only a hint: it need not be
    /// valid, and unlike [`Rules::current`] it has no bearing on which plan is best. Give it before the
    /// first step.
    ///
    /// # Errors
    ///
    /// It has the wrong length.
    pub fn with_last_placement(self, placement: &'w [u8]) -> Result<Self, Error> {
        let (sites, files) = self.shared.shape;
        Error::expect_length(Input::Placement, placement, sites * files)?;
        Ok(self.asking(|request| request.last_placement = Some(placement)))
    }

    /// Starts from that plan's [`slot_prices`](super::Plan::slot_prices), likewise. They are in units of
    /// the objective, so they help most if the total demand is about what it was.
    ///
    /// # Errors
    ///
    /// They are not one for each site.
    pub fn with_last_prices(self, prices: &'w [f64]) -> Result<Self, Error> {
        Error::expect_length(Input::Prices, prices, self.shared.shape.0)?;
        Ok(self.asking(|request| request.last_prices = Some(prices)))
    }

    fn asking(self, change: impl FnOnce(&mut Request<'w>)) -> Self {
        let mut request = self.shared.request.get();
        change(&mut request);
        self.shared.request.set(request);
        self
    }

    /// Works for about so many `steps`. Once the search is over, it says what ended it and does nothing more.
    ///
    /// Checking the tables counts towards a slice, but not in [`Self::steps`].
    ///
    /// # Errors
    ///
    /// The parts given to [`Self::begin_from_parts`] do not make a [`Store`].
    pub fn step(&mut self, steps: u64) -> Result<Option<Ended>, Error> {
        let steps = self.check(steps);
        if let (None, Some(left), 1..) = (self.end, self.max_steps.checked_sub(self.steps()), steps)
        {
            let slice = &mut Budget::max_steps(left.min(steps));
            self.view = None;
            self.end = self.shared.pace.run(self.search.as_mut(), slice, |_| {}).ok();
            self.view = Some(self.shared.findings.borrow());
        }
        Ok(match self.end.transpose()? {
            _ if self.steps() > self.max_steps => Some(Ended::Steps),
            None => None,
            Some(None) => Some(self.findings().ending(self.shared.request.get().gap)),
            Some(Some(_)) => Some(Ended::Finished),
        })
    }

    /// Goes on with the checks, if any are left. Returns what is left of `steps` once they are over.
    fn check(&mut self, steps: u64) -> u64 {
        let (Some((checks, pace)), 1..) = (&mut self.checks, steps) else { return steps };
        let slice = &mut Budget::max_steps(steps);
        let Ok(store) = pace.run(checks.as_mut(), slice, |_| {}) else { return 0 };
        self.checks = None;
        match store {
            Ok(store) => _ = self.shared.store.set(store),
            Err(error) => self.end = Some(Err(error)),
        }
        steps.saturating_sub(slice.steps())
    }

    /// The best plan and bounds so far, or else how the search has ended. It takes no time.
    pub fn outcome(&self) -> Outcome<'_> {
        if let Some(Ok(Some(witness))) = self.end {
            return Outcome::Impossible(witness);
        }
        let plan = self.store().and_then(|store| best_plan(store, self.findings()));
        plan.map_or(Outcome::Undecided, Outcome::Plan)
    }

    /// The objective of the best plan so far and the bound on it, once there is a plan.
    pub fn objective(&self) -> Option<(u128, u128)> {
        self.outcome().plan().map(|plan| (plan.objective, plan.objective_bound))
    }

    /// What it plans, once that has been checked.
    pub fn store(&self) -> Option<&'w Store<'w>> {
        self.shared.store.get()
    }

    /// The steps so far, as [`Budget::steps`] counts them in one call.
    pub fn steps(&self) -> u64 {
        self.shared.pace.steps()
    }

    fn findings(&self) -> &Findings<'w> {
        self.view.as_ref().expect("it is put back after each slice")
    }
}

impl fmt::Debug for Planning<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Planning").field("steps", &self.steps()).finish_non_exhaustive()
    }
}
