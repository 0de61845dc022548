//! The search of [`plan`](super::plan), a slice at a time, as [`plan::resume`](crate::plan::resume) is
//! for a plain problem. However it is sliced, it takes the same path as one call.

use core::cell::{Cell, RefCell};
use core::fmt;
use core::mem::MaybeUninit;
use core::pin::Pin;

use super::incumbent::Findings;
use super::memory::Memory;
use super::search::{self, Request, Wanted};
use super::{Outcome, Witness, results_size, write_plan};
use crate::pace::Pace;
use crate::workspace::Space;
use crate::{Budget, Ended, Error, Ratio, Store, Stretch, Workspace};

/// The bytes for the paused search's own state, which are the same on every target.
const STATE: usize = 32 << 10;

/// The workspace that a [`Planning`] needs, in bytes. Past the crate's limits it is `usize::MAX`.
pub const fn workspace_size(sites: usize, files: usize, rules: usize) -> usize {
    super::workspace_size(sites, files, rules).saturating_add(STATE)
}

/// A witness, if the search has proven that there is no plan.
type End = Result<Option<Witness>, Error>;

/// A search that is under way. All its state is in the workspace, and to drop it is to abandon it.
pub struct Planning<'w> {
    search: Pin<&'w mut (dyn Future<Output = End> + 'w)>,
    store: &'w Store<'w>,
    request: &'w Cell<Request>,
    pace: &'w Pace,
    findings: &'w RefCell<Findings<'w>>,
    results: Workspace<'w>,
    max_steps: u64,
    end: Option<End>,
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
        let (sites, files) = (store.sites(), store.files());
        let request = Cell::new(Request::new(stretch, Wanted::BestPlan)?);
        if workspace.len() < workspace_size(sites, files, store.problem.rules.list.len()) {
            return Err(Error::Workspace);
        }
        let (state, workspace) = workspace.split_at_mut(STATE);
        let (mut space, mut workspace) = (Space::over(state), Workspace::uninit(workspace));
        let results = workspace.split(results_size(sites, files).bytes())?;
        let (store, request, pace, findings) = &*space
            .keep(|_| Ok::<_, Error>((*store, request, Pace::default(), RefCell::default())))?;
        let memory = Memory { workspace, pace };
        let search = space.pin(|| search::run(store, request, findings, memory))?;
        Ok(Self { search, store, request, pace, findings, results, max_steps, end: None })
    }

    /// Also ends the search once its plan is proven to be within `gap`, as [`Budget::with_gap`] does.
    #[must_use]
    pub fn with_gap(self, gap: Ratio) -> Self {
        self.request.set(Request { gap: Some(gap), ..self.request.get() });
        self
    }

    /// Works for about so many `steps`. Once the search is over, it says what ended it and does nothing more.
    ///
    /// # Errors
    ///
    /// There are none that [`Self::begin`] has not ruled out.
    pub fn step(&mut self, steps: u64) -> Result<Option<Ended>, Error> {
        if let (None, Some(left), 1..) = (self.end, self.max_steps.checked_sub(self.steps()), steps)
        {
            let slice = &mut Budget::max_steps(left.min(steps));
            self.end = self.pace.run(self.search.as_mut(), slice, |_| {}).ok();
        }
        Ok(match self.end.transpose()? {
            _ if self.steps() > self.max_steps => Some(Ended::Steps),
            None => None,
            Some(None) => Some(self.findings.borrow().ending(self.request.get().gap)),
            Some(_) => Some(Ended::Finished),
        })
    }

    /// The best plan and bounds so far, or else how the search has ended. It writes the plan's tables
    /// out, which takes time in proportion to sites times files, so ask only for a plan that is wanted.
    pub fn outcome(&mut self) -> Outcome<'_> {
        if let Some(Ok(Some(witness))) = self.end {
            return Outcome::Impossible(witness);
        }
        match write_plan(self.store, &self.findings.borrow(), self.results.scratch()) {
            Ok(Some(plan)) => Outcome::Plan(plan),
            _ => Outcome::Undecided,
        }
    }

    /// The objective of the best plan so far and the bound on it, once there is a plan. It takes no time.
    pub fn objective(&self) -> Option<(u128, u128)> {
        let findings = self.findings.borrow();
        findings.score.map(|score| (score.objective, findings.bound.min(score.objective)))
    }

    /// What it plans.
    pub fn store(&self) -> &'w Store<'w> {
        self.store
    }

    /// The steps so far, as [`Budget::steps`] counts them in one call.
    pub fn steps(&self) -> u64 {
        self.pace.steps()
    }
}

impl fmt::Debug for Planning<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Planning").field("steps", &self.steps()).finish_non_exhaustive()
    }
}
