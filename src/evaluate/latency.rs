//! The latencies of a placement.

use super::bans;
use super::nearest::{self, Nearest};
use super::table::{TILE, Table, every_file, ones};
use crate::model::Divisor;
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
}

pub(super) const fn size(sites: usize, files: usize, rules: usize) -> Size {
    let results = Size::ZERO.and::<Micros>(sites).and::<Micros>(sites);
    let results = results.and::<Cost>(sites).and::<Weight>(sites).and::<u32>(files);
    let allowed = if rules == 0 { Size::ZERO } else { Table::size(sites, files) };
    results.plus(Table::size(sites, files)).plus(Nearest::size(sites)).plus(allowed)
}

/// Measures `placement` without the copies at the `failed` sites.
///
/// # Errors
///
/// `placement` is not a table of zeros and ones for `problem`, `failed` names no site, or the
/// workspace is below [`workspace_size`](super::workspace_size).
pub fn evaluate<'w>(
    problem: &Problem<'_>,
    placement: &[u8],
    failed: &[Site],
    mut workspace: Workspace<'w>,
) -> Result<Evaluation<'w>, Error> {
    let Problem { network, rules, .. } = problem;
    let sites = problem.sites();
    let copies = Table::of_copies(problem, placement, failed, &mut workspace)?;
    let allowed = bans::allowed(problem, &mut workspace)?;
    let mut nearest = Nearest::new(sites, &mut workspace)?;
    let (floors, worst) = (workspace.take::<Micros>(sites)?, workspace.take::<Micros>(sites)?);
    let (costs, weights) = (workspace.take::<Cost>(sites)?, workspace.take::<Weight>(sites)?);
    let lost = lost(&copies, problem.files(), &mut workspace)?;

    let mut stretch = None;
    for reader in 0..sites {
        let order = nearest.order(network, reader);
        let (cost, served, longest) = reads(problem, &copies, order);
        (costs[reader], weights[reader], worst[reader]) = (cost, served, longest);

        let floor = nearest::floor(network, order, problem.files());
        floors[reader] = floor.unwrap_or(NO_LIMIT);
        stretch = stretch.max(floor.map(|floor| match &allowed {
            _ if longest <= floor || rules.service_level(reader).is_some() => Ratio::ONE,
            None => Divisor::new(network, reader, floor).stretch(longest),
            Some(allowed) => stretch_under_bans(problem, &copies, allowed, order, floor),
        }));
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
    })
}

/// The cost, the demand served and the longest read of the reader whose sites are in `order`.
pub(crate) fn reads(
    problem: &Problem<'_>,
    copies: &Table<'_>,
    order: &[Site],
) -> (Cost, Weight, Micros) {
    let (Problem { network, demand, .. }, reader) = (problem, usize::from(order[0]));
    let (mut cost, mut served, mut longest) = (0, 0, 0);
    for tile in 0..copies.tiles() {
        copies.first(tile, order, |holder, files| {
            let latency = network.rtt(reader, holder);
            let weight: Weight =
                ones(files).map(|bit| demand.weight(reader, tile * TILE + bit)).sum();
            cost += weight * Cost::from(latency);
            served += weight;
            longest = longest.max(latency);
        });
    }
    (cost, served, longest)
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

/// The stretch of the reader whose sites are in `order`, where each file has a divisor of its own.
fn stretch_under_bans(
    problem: &Problem<'_>,
    copies: &Table<'_>,
    allowed: &Table<'_>,
    order: &[Site],
    floor: Micros,
) -> Ratio {
    let (network, reader) = (&problem.network, usize::from(order[0]));
    // The longest read that is measured against the floor, and the worst that is not.
    let (mut longest, mut detour) = (0, (1, 1));
    let mut reach = [0; TILE];
    for tile in 0..copies.tiles() {
        let mut beyond = 0;
        allowed.first(tile, order, |site, files| {
            let rtt = network.rtt(reader, site);
            if rtt > floor {
                beyond |= files;
                ones(files).for_each(|bit| reach[bit] = rtt);
            }
        });
        copies.first(tile, order, |holder, files| {
            let latency = network.rtt(reader, holder);
            if files & !beyond != 0 {
                longest = longest.max(latency);
            }
            for reach in ones(files & beyond).map(|bit| reach[bit]) {
                if u64::from(latency) * u64::from(detour.1) > u64::from(detour.0) * u64::from(reach)
                {
                    detour = (latency, reach);
                }
            }
        });
    }
    let stretch = |latency, reach| Divisor::new(network, reader, reach).stretch(latency);
    stretch(longest, floor).max(stretch(detour.0, detour.1))
}

/// The copies that `placement` has and today's placement lacks.
pub(super) fn moves(problem: &Problem<'_>, placement: &[u8]) -> u64 {
    let current = problem.rules.current.unwrap_or_default();
    let moved =
        placement.iter().zip(current).map(|(&new, &old)| u32::from(new & u8::from(old == 0)));
    moved.sum::<u32>().into()
}
