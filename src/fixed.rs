//! A planner for firmware: it owns its buffers, whose sizes are fixed at compile time.
//!
//! ```
//! use geoplace::fixed::Planner;
//! use geoplace::{Budget, Demand, Network, Problem, Stretch, plan};
//!
//! let mut planner = Planner::<3, 2, { plan::workspace_size(3, 2, 0) }>::new();
//!
//! let network = Network::new(&[0, 10, 30, 10, 0, 20, 30, 20, 0], &[1, 1, 1])?;
//! let problem = Problem::new(network, Demand::new(2, &[5, 1, 1, 5, 5, 1]))?;
//! planner.plan(&problem, Stretch::Least, &mut Budget::max_steps(1_000_000))?;
//! assert_eq!(planner.route(1, 0).map(|route| route.holder), Some(0));
//!
//! planner.reroute(&problem, &[0])?;
//! assert_eq!(planner.route(1, 0).map(|route| route.holder), Some(2));
//! # Ok::<(), geoplace::Error>(())
//! ```

use core::mem::MaybeUninit;

use heapless::Vec;

use crate::evaluate::{self, Route};
use crate::{Budget, Error, Input, NO_SITE, Outcome, Problem, Site, Stretch, Workspace, plan};

/// Plans problems of up to `SITES` sites and `FILES` files, and keeps the routes of the last plan.
///
/// `WORKSPACE` is in bytes: [`plan::workspace_size`], or as little as [`plan::min_workspace_size`].
/// With less than that, it does not compile:
///
/// ```compile_fail,E0080
/// let planner = geoplace::fixed::Planner::<16, 8, 100>::new();
/// ```
///
/// Keep it in a `static`, since it is far larger than the stack that it needs. There it takes no
/// flash.
#[derive(Debug)]
pub struct Planner<const SITES: usize, const FILES: usize, const WORKSPACE: usize> {
    workspace: [MaybeUninit<u8>; WORKSPACE],
    served: Served<SITES, FILES>,
}

/// The plan in service. It lies outside the workspace, so that a search that fails leaves it whole.
#[derive(Debug)]
struct Served<const SITES: usize, const FILES: usize> {
    /// The sites and files of its problem, or zeros before the first plan.
    shape: (usize, usize),
    /// Flattened, it starts with the placement.
    cells: [[u8; FILES]; SITES],
    /// One row a reader. Those past the problem's sites are empty.
    routes: [Vec<Route, FILES>; SITES],
}

impl<const SITES: usize, const FILES: usize, const WORKSPACE: usize>
    Planner<SITES, FILES, WORKSPACE>
{
    /// A planner with no plan yet.
    pub const fn new() -> Self {
        const {
            let least = plan::min_workspace_size(SITES, FILES, 0);
            assert!(WORKSPACE >= least, "WORKSPACE is below plan::min_workspace_size");
        }
        let routes = [const { Vec::new() }; SITES];
        let served = Served { shape: (0, 0), cells: [[0; FILES]; SITES], routes };
        Self { workspace: [MaybeUninit::uninit(); WORKSPACE], served }
    }

    /// Searches as [`plan`](crate::plan()) does. A plan replaces the last one, with routes that take
    /// every site to be working. After any other outcome, or an error, the last one stays.
    ///
    /// # Errors
    ///
    /// The problem has more than `SITES` sites or `FILES` files ([`Error::Length`]), or
    /// [`plan`](crate::plan()) refuses it.
    pub fn plan(
        &mut self,
        problem: &Problem<'_>,
        stretch: Stretch,
        budget: &mut Budget<'_>,
    ) -> Result<Outcome<'_>, Error> {
        if problem.sites() > SITES {
            return Err(Error::Length(Input::Capacity));
        }
        if problem.files() > FILES {
            return Err(Error::Length(Input::Demand));
        }
        let outcome = plan(problem, stretch, budget, Workspace::uninit(&mut self.workspace))?;
        if let Outcome::Plan(plan) = &outcome {
            let served = &mut self.served;
            served.shape = (problem.sites(), problem.files());
            served.cells.as_flattened_mut()[..plan.placement.len()].copy_from_slice(plan.placement);
            served.reroute(problem, &[])?;
        }
        Ok(outcome)
    }

    /// Keeps the placement, and works out its routes anew: over the RTTs that `problem` has now, and
    /// round the `failed` sites.
    ///
    /// # Errors
    ///
    /// There is no plan with the sites and files of `problem`, or one of `failed` is not a site.
    pub fn reroute(&mut self, problem: &Problem<'_>, failed: &[Site]) -> Result<(), Error> {
        if self.served.shape != (problem.sites(), problem.files()) {
            return Err(Error::Length(Input::Placement));
        }
        self.served.reroute(problem, failed)
    }

    /// Where `reader` finds `file`, in constant time. There is none without a plan that has such a
    /// reader and file, or when every holder has failed.
    pub fn route(&self, reader: usize, file: usize) -> Option<Route> {
        let route = self.served.routes.get(reader)?.get(file)?;
        (route.holder != NO_SITE).then_some(*route)
    }

    /// The last plan's [`placement`](crate::Plan::placement), which is empty before the first.
    pub fn placement(&self) -> &[u8] {
        let (sites, files) = self.served.shape;
        &self.served.cells.as_flattened()[..sites * files]
    }
}

impl<const SITES: usize, const FILES: usize, const WORKSPACE: usize> Default
    for Planner<SITES, FILES, WORKSPACE>
{
    fn default() -> Self {
        Self::new()
    }
}

impl<const SITES: usize, const FILES: usize> Served<SITES, FILES> {
    fn reroute(&mut self, problem: &Problem<'_>, failed: &[Site]) -> Result<(), Error> {
        let (sites, files) = self.shape;
        let placement = &self.cells.as_flattened()[..sites * files];
        // A bad list is refused before any route is dropped.
        evaluate::route(problem, placement, failed, 0, 0)?;
        self.routes.iter_mut().for_each(|row| row.clear());
        for (reader, row) in self.routes[..sites].iter_mut().enumerate() {
            for file in 0..files {
                let route = evaluate::route(problem, placement, failed, reader, file)?;
                row.push(route).map_err(|_| Error::Length(Input::Demand))?;
            }
        }
        Ok(())
    }
}
