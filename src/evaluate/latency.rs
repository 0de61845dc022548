//! The latencies of a placement.

use core::ops::Range;

use super::limits::Limits;
use super::nearest::Nearest;
use super::table::{TILE, Table, every_file, ones};
use crate::workspace::Size;
use crate::{Cost, Error, Micros, NO_LIMIT, Problem, Ratio, Site, Weight, Workspace};

/// What a placement gives its readers. Its tables live in the workspace.
///
/// The files in `lost` cannot be read, and are left out of every other figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evaluation<'w> {
    /// The sum of weight times latency.
    pub cost: Cost,
    /// The demand that is served. `cost` over this is the average in microseconds.
    pub weight: Weight,
    /// The largest ratio of a read's latency to its reader's floor, among the readers that have no
    /// service level. There is none where there are fewer slots than files, and so no floors.
    pub stretch: Option<Ratio>,
    /// Each reader's floor, or [`NO_LIMIT`] where there are fewer slots than files.
    pub floors: &'w [Micros],
    /// Each reader's longest read, whether or not it asks for that file.
    pub worst: &'w [Micros],
    /// Each reader's part of `cost`.
    pub site_costs: &'w [Cost],
    /// Each reader's part of `weight`.
    pub site_weights: &'w [Weight],
    /// The files that no working site holds, lowest first.
    pub lost: &'w [u32],
    /// The moves from [`Rules::current`](crate::Rules::current), or 0 without one. Copies at failed
    /// sites count too.
    pub moves: u64,
    /// The pairs of a reader and a file whose working holders it has no link to. Such reads are not
    /// served, and are left out of every other figure.
    pub cut_off: u64,
}

pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
    let results = Size::ZERO.and::<Micros>(sites).and::<Micros>(sites);
    let results = results.and::<Cost>(sites).and::<Weight>(sites).and::<u32>(files);
    let allowed = Limits::size(sites, files, rules);
    results.plus(Table::size(sites, files)).plus(Nearest::size(sites)).plus(allowed)
}

/// Measures `placement` without the copies at the `failed` sites.
///
/// # Errors
///
/// `placement` is not a table of zeros and ones for `problem`, `failed` names no site, or the
/// workspace is below [`workspace_size`](super::workspace_size).
#[inline(never)] // Its frame is off the stack while the C interface checks the problem.
pub fn evaluate<'w>(
    problem: &Problem<'_>,
    placement: &[u8],
    failed: &[Site],
    mut workspace: Workspace<'w>,
) -> Result<Evaluation<'w>, Error> {
    let store = problem.as_store();
    let copies = Table::of_copies(problem, placement, failed, &mut workspace)?;
    let mut limits = Limits::new(&store, &mut workspace)?;
    measure(problem, placement, &copies, &mut limits, &mut workspace, |limits, order, floor| {
        let reads = reads(problem, &copies, order);
        (reads, floor.map(|floor| limits.stretch(&copies, order, floor, reads.longest, false)))
    })
}

/// What one reader gets.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reads {
    pub(crate) cost: Cost,
    pub(crate) served: Weight,
    pub(crate) longest: Micros,
    /// How many files lie only at sites that it has no link to.
    pub(crate) cut_off: u32,
}

/// Adds up the readers. `of_reader` is given one's sites in order and its floor, and returns its reads
/// and its stretch.
fn measure<'w>(
    problem: &Problem<'_>,
    placement: &[u8],
    copies: &Table<'_>,
    limits: &mut Limits<'_>,
    workspace: &mut Workspace<'w>,
    mut of_reader: impl FnMut(&mut Limits<'_>, &[Site], Option<Micros>) -> (Reads, Option<Ratio>),
) -> Result<Evaluation<'w>, Error> {
    let sites = problem.sites();
    let mut nearest = Nearest::new(sites, workspace)?;
    let (floors, worst) = (workspace.take::<Micros>(sites)?, workspace.take::<Micros>(sites)?);
    let (costs, weights) = (workspace.take::<Cost>(sites)?, workspace.take::<Weight>(sites)?);
    let lost = lost(copies, problem.files(), workspace)?;

    let (mut stretch, mut cut_off) = (None, 0);
    for reader in 0..sites {
        let order = nearest.order(&problem.network, reader);
        let floor = limits.floor(order);
        let (reads, own_stretch) = of_reader(limits, order, floor);
        (costs[reader], weights[reader], worst[reader]) = (reads.cost, reads.served, reads.longest);
        cut_off += u64::from(reads.cut_off);
        floors[reader] = floor.unwrap_or(NO_LIMIT);
        stretch = stretch.max(own_stretch);
    }
    Ok(Evaluation {
        cost: costs.iter().sum(),
        weight: weights.iter().sum(),
        stretch,
        floors,
        worst,
        site_costs: costs,
        site_weights: weights,
        lost,
        moves: moves(problem, placement),
        cut_off,
    })
}

/// The reads of the reader whose sites are in `order`.
pub(super) fn reads(problem: &Problem<'_>, copies: &Table<'_>, order: &[Site]) -> Reads {
    reads_in(problem, copies, order, 0..copies.tiles(), |_, _| {})
}

/// The same for the files of some `tiles`. `serves` is told of each holder and some demand that it
/// serves.
#[inline]
pub(crate) fn reads_in(
    problem: &Problem<'_>,
    copies: &Table<'_>,
    order: &[Site],
    tiles: Range<usize>,
    mut serves: impl FnMut(usize, Weight),
) -> Reads {
    let (Problem { network, demand, .. }, reader) = (problem, usize::from(order[0]));
    let mut reads = Reads::default();
    for tile in tiles {
        let cut_off = copies.first(tile, order, |holder, files| {
            let latency = network.rtt(reader, holder);
            let weight: Weight =
                ones(files).map(|bit| demand.weight(reader, tile * TILE + bit)).sum();
            serves(holder, weight);
            reads.cost += weight * Cost::from(latency);
            reads.served += weight;
            reads.longest = reads.longest.max(latency);
        });
        reads.cut_off += cut_off.count_ones();
    }
    reads
}

fn lost<'w>(
    copies: &Table<'_>,
    files: usize,
    workspace: &mut Workspace<'w>,
) -> Result<&'w [u32], Error> {
    let unheld = || {
        (0..copies.tiles()).flat_map(|tile| {
            ones(every_file(tile, files) & !copies.anywhere(tile)).map(move |bit| tile * TILE + bit)
        })
    };
    // Room for every file is set aside, so that the size needed does not depend on the placement.
    let lost = workspace.split(files * size_of::<u32>())?.take(unheld().count())?;
    lost.iter_mut().zip(unheld()).for_each(|(entry, file)| *entry = file as u32);
    Ok(lost)
}

/// The copies that `placement` has and today's placement lacks.
pub(super) fn moves(problem: &Problem<'_>, placement: &[u8]) -> u64 {
    let current = problem.rules.current.unwrap_or_default();
    let moved =
        placement.iter().zip(current).map(|(&new, &old)| u32::from(new & u8::from(old == 0)));
    moved.sum::<u32>().into()
}
