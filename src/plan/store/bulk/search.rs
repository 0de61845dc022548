//! The parts of the search, and its stages: a first plan within the limits, then the least objective.

use super::batch::Batch;
use super::crew::{Crew, Workers, finish};
use super::incumbent::Incumbent;
use super::kinds::Kinds;
use super::layout::Layout;
use super::relaxation::Relaxation;
use super::sample::Sample;
use super::tuning;
use super::worker::Worker;
use crate::budget::Stopped;
use crate::model::RuleIndex;
use crate::pace::Pace;
use crate::plan::store::exact::{self, product_up};
use crate::plan::store::formulation::{Rows, Window};
use crate::plan::store::memory::Memory;
use crate::plan::store::{Witness, witness};
use crate::vectors::Vectors;
use crate::workspace::{Shelf, Size, Space};
use crate::{Budget, Bulk, Error, Stretch, Threads, Workspace};

/// The bytes of shelf for one worker, which are the same on every target.
const WORKER_SHELF: usize = 3200;
const _: () = assert!(size_of::<Worker>() + 128 <= WORKER_SHELF);

/// The bits of a bound that the price of all rows takes up. The rest keep its fractions.
const BOUND_BITS: i32 = 80;

pub(super) struct Search<'a, 'w, 'b> {
    pub(super) crew: Crew<'a, 'b>,
    pub(super) incumbent: &'a mut Incumbent<'w>,
    pub(super) layout: Layout<'a>,
    pub(super) relaxation: Relaxation<'a>,
    pub(super) kinds: Kinds,
    pub(super) small: Sample<'a>,
    pub(super) large: Sample<'a>,
}

/// Why a search ended early.
pub(super) enum Halt {
    Stopped,
    Refuted(Witness),
    Misuse(Error),
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Misuse(error)
    }
}

/// How many files the large sample has, about.
pub(super) const fn large_count(files: usize) -> usize {
    let (least, most) = tuning::LARGE_SAMPLE;
    match files / tuning::FILES_PER_ITEM {
        count if count < least => least,
        count if count > most => most,
        count => count,
    }
}

pub(super) const fn size(bulk: &Bulk<'_>, workers: usize) -> Size {
    let (sites, files) = (bulk.sites(), bulk.files());
    RuleIndex::size(files, bulk.rules().list.len())
        .plus(Rows::size(sites))
        .plus(Window::size(bulk, true))
        .plus(Batch::size(sites))
        .plus(Layout::size(sites, files))
        .plus(Relaxation::size(sites, Sample::room(large_count(files))))
        .plus(Sample::size(sites, tuning::SMALL_SAMPLE))
        .plus(Sample::size(sites, large_count(files)))
        .plus(Worker::size(bulk).and::<u8>(WORKER_SHELF).times(workers))
}

/// The whole search, with so many `workers`. It keeps `incumbent` up to date.
pub(super) fn run(
    bulk: &Bulk<'_>,
    stretch: Stretch,
    (threads, workers): (&dyn Threads, usize),
    incumbent: &mut Incumbent<'_>,
    budget: &mut Budget<'_>,
    mut workspace: Workspace<'_>,
) -> Result<(), Halt> {
    let (pace, unpaid) = (&Pace::default(), &Pace::default());
    if let Some(witness) = finish(pace, budget, witness::too_little_room(&bulk.store, pace))? {
        return Err(Halt::Refuted(witness));
    }
    let mut shelf = Shelf::new(&mut workspace, workers * WORKER_SHELF)?;
    let memory = &mut Memory { workspace: workspace.scratch(), pace };
    let rows = finish(pace, budget, Rows::new(&bulk.store, memory))??;
    let indexes = (rows, RuleIndex::new(&bulk.store.problem, &mut memory.workspace)?);

    let (mut space, mut crew, vectors) = (Space::on(&mut shelf), Workers::new(), Vectors::detect());
    memory.pace = unpaid;
    for _ in 0..workers {
        _ = crew.push(space.keep(|_| Worker::new(bulk, indexes, vectors, memory))?);
    }
    memory.pace = pace;
    run_on(bulk, stretch, indexes, (threads, crew), incumbent, budget, memory)
}

#[inline(never)] // Its frame must stay off the stack that the workers are made on.
fn run_on<'a>(
    bulk: &'a Bulk<'a>,
    stretch: Stretch,
    indexes: (Rows<'a>, RuleIndex<'a>),
    (threads, workers): (&'a dyn Threads, Workers<'a>),
    incumbent: &'a mut Incumbent<'_>,
    budget: &'a mut Budget<'_>,
    memory: &mut Memory<'a>,
) -> Result<(), Halt> {
    let (sites, files, pace) = (bulk.sites(), bulk.files(), memory.pace);
    let window = finish(pace, budget, Window::new(bulk, indexes, true, memory))??;
    let batch = finish(pace, budget, Batch::new(sites, memory))??;
    let layout = finish(pace, budget, Layout::new(sites, files, memory))??;
    let relaxation =
        finish(pace, budget, Relaxation::new(sites, Sample::room(large_count(files)), memory))??;
    let small = finish(pace, budget, Sample::new(sites, tuning::SMALL_SAMPLE, memory))??;
    let large = finish(pace, budget, Sample::new(sites, large_count(files), memory))??;

    let batch_files = tuning::BATCH_FILES.0;
    let mut crew = Crew { window, batch, budget, workers, threads, batch_files };
    let kinds = Kinds::find(&mut crew)?;
    let mut search = Search { crew, incumbent, layout, relaxation, kinds, small, large };
    search.find_first(stretch)?;
    Ok(search.find_best()?)
}

/// The power of two by which bounds are multiplied at these `prices`, where plans cost about `cost`, and
/// the price of all rows on that scale, rounded up.
pub(super) fn charge(rows: &Rows<'_>, prices: &[f64], cost: f64) -> (i32, u128) {
    let limits = || prices.iter().enumerate().map(|(row, &price)| (price, rows.limit(row)));
    let roughly = cost + limits().map(|(price, limit)| price * exact::float(limit)).sum::<f64>();
    let exponent = BOUND_BITS - exact::magnitude(roughly);
    (
        exponent,
        limits()
            .map(|(price, limit)| product_up(price, limit, exponent))
            .fold(0, u128::saturating_add),
    )
}
