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

mod changes;
mod deadlock;
mod order;

use crate::evaluate::table::{TILE, Table};
use crate::evaluate::{self, Nearest};
use crate::workspace::Size;
use crate::{Cost, Error, Input, NO_SITE, Problem, Site, Weight, Workspace};
use changes::Changes;

/// One step of a [`Migration`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// A move: `site` takes a copy of `file`.
    #[non_exhaustive]
    Copy {
        /// The file.
        file: u32,
        /// The site that takes it.
        site: Site,
        /// The holder nearest to `site` at that time. There is none for a new file's first copy.
        source: Option<Site>,
    },
    /// `site` drops its copy of `file`.
    #[non_exhaustive]
    Delete {
        /// The file.
        file: u32,
        /// The site that drops it.
        site: Site,
    },
}

/// The store, part of the way through a [`Migration`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// The steps taken.
    pub steps: usize,
    /// How many of them are copies.
    pub moves: u64,
    /// The sum of weight times latency, over the files that some site holds.
    pub cost: Cost,
    /// The demand for those files. `cost` over this is the average in microseconds.
    pub weight: Weight,
}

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
        let last = self.steps.iter().filter(|[_, sites]| *sites as Site == LAST_DELETION);
        last.map(|&[file, _]| file)
    }
}

/// A step as the workspace keeps it: its file, then its site and its source or one of these marks.
type Packed = [u32; 2];
const NEW: Site = NO_SITE;
const DELETION: Site = NO_SITE - 1;
const LAST_DELETION: Site = NO_SITE - 2;

fn pack(file: usize, site: usize, source: Site) -> Packed {
    [file as u32, (site as u32) << 16 | u32::from(source)]
}

fn unpack([file, sites]: Packed) -> Step {
    let site = (sites >> 16) as Site;
    match sites as Site {
        DELETION | LAST_DELETION => Step::Delete { file, site },
        source => Step::Copy { file, site, source: (source != NEW).then_some(source) },
    }
}

/// The number of steps from [`Rules::current`](crate::Rules::current) to `placement`.
///
/// # Errors
///
/// The problem has no current placement, or `placement` has the wrong length.
pub fn count_steps(problem: &Problem<'_>, placement: &[u8]) -> Result<usize, Error> {
    let current = problem.rules.current.ok_or(Error::Length(Input::Current))?;
    Error::expect_length(Input::Placement, placement, current.len())?;
    let changed = current.iter().zip(placement).map(|(old, new)| u32::from(old != new));
    Ok(changed.sum::<u32>() as usize)
}

/// The workspace that [`migrate`] needs for up to `steps` steps, in bytes. [`count_steps`] gives
/// their number, which is never more than sites times files.
pub const fn workspace_size(sites: usize, files: usize, steps: usize) -> usize {
    let results = Size::ZERO.and::<u32>(sites).and::<Packed>(steps);
    let store = Table::size(sites, files).plus(Nearest::size(sites));
    let phases = Changes::scratch_size(sites, files)
        .or(deadlock::size(sites, steps))
        .or(order::size(sites, steps));
    results.plus(store).plus(Changes::size(sites, steps)).plus(phases).buffer()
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
    let count = count_steps(problem, placement)?;
    let (spare, steps) = (workspace.take(problem.sites())?, workspace.take(count)?);
    let current = problem.rules.current.unwrap_or_default();
    let store = Table::of_copies(problem, current, &[], &mut workspace);
    let store = store.map_err(|error| match error {
        Error::Range(_, cell) => Error::Range(Input::Current, cell),
        other => other,
    })?;
    let nearest = Nearest::new(problem.sites(), &mut workspace)?;
    let mut replay = Replay { problem, store, nearest, steps: 0, moves: 0 };

    let Replay { store, nearest, .. } = &mut replay;
    let mut changes = Changes::new(problem, store, placement, count, nearest, &mut workspace)?;
    deadlock::prevent(&mut changes, spare, workspace.scratch())?;
    order::fill(&mut changes, spare, steps, workspace)?;

    let moves = changes.moves();
    let today = replay.stage();
    let [quarter, half] = [4, 2].map(|part| {
        replay.advance(steps, moves.div_ceil(part));
        replay.stage()
    });
    replay.advance(steps, u64::MAX);
    Ok(Migration { spare, current: today, quarter, half, end: replay.stage(), steps })
}

/// The store as the steps change it.
struct Replay<'a> {
    problem: &'a Problem<'a>,
    store: Table<'a>,
    nearest: Nearest<'a>,
    steps: usize,
    moves: u64,
}

impl Replay<'_> {
    /// Takes steps until `moves` copies are made or none is left. It writes in each copy's source,
    /// and marks each deletion that leaves no copy.
    fn advance(&mut self, steps: &mut [Packed], moves: u64) {
        while self.moves < moves
            && let Some(packed) = steps.get_mut(self.steps)
        {
            let step = unpack(*packed);
            let (Step::Copy { file, site, .. } | Step::Delete { file, site }) = step;
            let (file, site) = (file as usize, usize::from(site));
            if matches!(step, Step::Copy { .. }) {
                *packed = pack(file, site, self.source(file, site));
                self.moves += 1;
            }
            self.store.flip(site, file);
            if self.holders(file).next().is_none() {
                *packed = pack(file, site, LAST_DELETION);
            }
            self.steps += 1;
        }
    }

    fn holders(&self, file: usize) -> impl Iterator<Item = usize> {
        let words = self.store.tile(file / TILE).iter().enumerate();
        words.filter(move |(_, word)| *word >> (file % TILE) & 1 == 1).map(|(site, _)| site)
    }

    fn source(&self, file: usize, site: usize) -> Site {
        let rtt = |&holder: &usize| self.problem.network.rtt(site, holder);
        self.holders(file).min_by_key(rtt).map_or(NEW, |holder| holder as Site)
    }

    fn stage(&mut self) -> Stage {
        let mut stage = Stage { steps: self.steps, moves: self.moves, cost: 0, weight: 0 };
        for reader in 0..self.problem.sites() {
            let order = self.nearest.order(&self.problem.network, reader);
            let reads = evaluate::reads(self.problem, &self.store, order);
            stage.cost += reads.cost;
            stage.weight += reads.served;
        }
        stage
    }
}
